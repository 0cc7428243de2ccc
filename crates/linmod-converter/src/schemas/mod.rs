//! The built-in schemas. They register their types through the public API, as a user's own would.

#[cfg(feature = "mediawiki")]
pub(crate) mod mediawiki;
mod names;
mod presence;
mod visualeditor;
mod web;

use std::sync::OnceLock;

pub(crate) use self::visualeditor::alien;
use crate::Converter;

type Named = (&'static str, fn() -> Converter);

const NAMED: &[Named] = &[
    ("web", Converter::web),
    ("visualeditor", Converter::visualeditor),
    #[cfg(feature = "mediawiki")]
    ("parsoid", Converter::parsoid),
    #[cfg(feature = "mediawiki")]
    ("mediawiki", Converter::mediawiki),
];

impl Converter {
    /// The built-in schema of this name, such as `web`. It is made once, and later calls are O(1).
    ///
    /// # Errors
    /// There is none. The message lists the names.
    pub fn named(name: &str) -> Result<Self, String> {
        static MADE: [OnceLock<Converter>; NAMED.len()] = [const { OnceLock::new() }; NAMED.len()];
        let names = || Vec::from_iter(NAMED.iter().map(|(name, _)| *name)).join(", ");
        let found = NAMED.iter().zip(&MADE).find(|((own, _), _)| *own == name);
        let ((_, make), made) = found.ok_or_else(|| format!("there is no schema {name:?}; use one of {}", names()))?;
        let converter = made.get_or_init(make);
        // Clones that are made after this share it.
        converter.schema();
        Ok(converter.clone())
    }
}
