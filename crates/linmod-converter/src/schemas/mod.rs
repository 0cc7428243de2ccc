//! The built-in schemas. They register their types through the public API, as a user's own would.

#[cfg(feature = "mediawiki")]
pub(crate) mod mediawiki;
mod names;
mod presence;
mod visualeditor;
mod web;

pub(crate) use self::visualeditor::alien;
