//! Files of [segments](crate::Segment): JSON Lines, and XLIFF 1.2 and 2.0.
//!
//! ```
//! use linmod::{Translation, segments};
//!
//! assert_eq!(segments::read(r#"{"id": "3-1f", "text": "Tee"}"#)?, [Translation::new("3-1f", "Tee")]);
//! # Ok::<(), segments::FileError>(())
//! ```

mod from_json;
mod from_xliff;
mod write;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use linmod_html::Translation;

pub use self::write::{Form, Language, Listed, to_json_lines, to_xliff, write};

/// Why a file has no translations to give.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct FileError {
    /// Where, from 1.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
}

/// A file of segments as it has come back.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Returned {
    /// Those that are finished.
    pub translations: Vec<Translation>,
    /// How many units of XLIFF are not: their state says so, or a sentence has no target.
    pub unfinished: usize,
}

impl Returned {
    /// Reads XLIFF or JSON. The JSON may be lines or one array, and may stand in code fences, as language models answer. Linear.
    ///
    /// # Errors
    /// An entry lacks `id` or `text`, or the XML is malformed, or has a tag that no segment has.
    pub fn read(text: &str) -> Result<Self, FileError> {
        let text = text.trim_start_matches('\u{feff}');
        if text.trim_start().starts_with('<') {
            return from_xliff::read(text.trim_start());
        }
        Ok(from_json::read(text)?.into_iter().collect())
    }

    /// Its translations by the [file](Translation::file) that they name, which is empty for those that name none.
    pub fn by_file(self) -> HashMap<String, Vec<Translation>> {
        let mut files = HashMap::<_, Vec<_>>::new();
        for translation in self.translations {
            files.entry(translation.file().unwrap_or_default().replace('\\', "/")).or_default().push(translation);
        }
        files
    }

    /// Its translations for one page. If they are for several files, those are the ones for the file that the page's path ends in.
    pub fn for_page(mut self, page: &Path) -> Vec<Translation> {
        let files: BTreeSet<_> = self.translations.iter().filter_map(Translation::file).collect();
        if files.len() > 1 {
            let own =
                files.into_iter().filter(|file| page.ends_with(file)).max_by_key(|file| file.len()).map(String::from);
            if own.is_some() {
                self.translations.retain(|translation| translation.file() == own.as_deref());
            }
        }
        self.translations
    }
}

impl FromIterator<Translation> for Returned {
    fn from_iter<I: IntoIterator<Item = Translation>>(translations: I) -> Self {
        Self { translations: translations.into_iter().collect(), unfinished: 0 }
    }
}

/// The finished translations of a file; see [`Returned::read`].
///
/// # Errors
/// As for that.
pub fn read(text: &str) -> Result<Vec<Translation>, FileError> {
    Ok(Returned::read(text)?.translations)
}
