//! The built-in schemas. They register their types through the public API, as a user's own would.

pub(crate) mod mediawiki;
#[cfg(feature = "mediawiki")]
mod names;
mod visualeditor;
mod web;

pub(crate) use self::visualeditor::alien;
