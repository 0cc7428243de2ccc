//! Many phrases, each with its replacement.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Compiled, table};

/// Pairs of an old and a new text, for [`Search::list`](crate::Search::list). A clone shares them, and what they are
/// compiled to, so a list is compiled once however many searches use it.
///
/// ```
/// use linmod_builder::WordList;
///
/// assert_eq!(WordList::parse("color\tcolour\n")?, WordList::new([("color", "colour")])?);
/// # Ok::<(), linmod_builder::ListError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WordList {
    pairs: Arc<[(String, String)]>,
    pub(super) compiled: Compiled,
}

/// Why some pairs make no list.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct ListError {
    /// The line of the text, or the number of the pair, from 1.
    pub line: usize,
    /// What is wrong there.
    pub cause: &'static str,
}

impl WordList {
    /// A list of these pairs.
    ///
    /// # Errors
    /// An old text is empty, or has two replacements.
    pub fn new<T: Into<String>>(pairs: impl IntoIterator<Item = (T, T)>) -> Result<Self, ListError> {
        Self::of_rows((1..).zip(pairs.into_iter().map(|(old, new)| [old.into(), new.into()])))
    }

    /// Reads CSV with two columns, parted by tabs, commas or semicolons. Blank lines and the spaces that pad a word do not
    /// count. Linear.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or a line can be read in two ways.
    pub fn parse(text: &str) -> Result<Self, ListError> {
        Self::of_rows(table::pairs(text)?)
    }

    /// Its pairs, in order.
    pub fn pairs(&self) -> &[(String, String)] {
        &self.pairs
    }

    /// How many pairs it has.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Whether it has no pairs.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    fn of_rows(rows: impl IntoIterator<Item = (usize, [String; 2])>) -> Result<Self, ListError> {
        let mut pairs = Vec::new();
        let mut known = FxHashMap::default();
        for (line, [old, new]) in rows {
            let error = |cause| ListError { line, cause };
            match known.insert(old.clone(), new.clone()) {
                _ if old.trim().is_empty() => return Err(error("the old text is empty")),
                Some(earlier) if earlier != new => return Err(error("the old text already has another replacement")),
                Some(_) => {}
                None => pairs.push((old, new)),
            }
        }
        Ok(Self { pairs: pairs.into(), compiled: Compiled::default() })
    }
}
