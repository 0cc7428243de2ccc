//! What a search and the gate tell each other.

use std::{fmt, ops};

use linmod_core::Range;

/// Knows which text of a page is not a search's to find, such as code.
pub trait Guard: fmt::Debug {
    /// The ranges of `text` that are shaped like code.
    fn shapes_in(&self, text: &str) -> Vec<ops::Range<usize>>;

    /// Whether it has to be asked about the matches that lie in no shape, too.
    fn is_wary(&self) -> bool;

    /// Whether a match of what was `typed` is passed over. It has `offsets` if the model has its text, and may lie in a `shape`.
    fn passes_over(&self, typed: &str, offsets: Option<Range>, shape: Option<&str>) -> bool;
}

/// What the replacements of text have done that their transaction does not show.
#[derive(Clone, Debug, Default)]
pub struct Doubts {
    /// The runs of words with differing markup that were rewritten.
    pub guesses: Vec<Guess>,
    /// The matches that were replaced by nothing.
    pub deleted: Vec<Range>,
}

/// Words of which it is a guess which new word stands for which.
#[derive(Clone, Debug)]
pub struct Guess {
    /// How they start.
    pub words: String,
    /// Where they were.
    pub offsets: Range,
    /// Whether a link or a correction is on some of them, and not on others.
    pub places_link: bool,
}
