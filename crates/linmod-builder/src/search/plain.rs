//! A document as plain text, and changes of that text as edits of the document.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::convert::Infallible;
use std::ops::Range;

use linmod_core::{Document, Element};
use linmod_transaction::Transaction;

use super::Doubts;
use super::replace::{Asked, Spelled, changes};
use super::rewriter::Rewriter;
use super::stretch::{self, Ends, Stretch};
use super::view::{Reading, View};
use crate::BuildError;

/// The visible text of a document, for a spell checker or a word count.
///
/// It has a line for each stretch between the edges of blocks, line breaks and the newlines of preformatted text, with
/// its whitespace collapsed. An empty stretch has no line.
///
/// ```
/// use linmod_builder::PlainText;
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "teh\n  tea"))?;
/// let plain = PlainText::of(&document);
/// assert_eq!((plain.as_str(), plain.offset(4)), ("teh tea\n", Some(7)));
/// plain.replace("the tea\n")?.commit(&mut document)?;
/// assert_eq!(document.text(0..document.len())?, "the\n  tea");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PlainText<'a> {
    document: &'a Document,
    text: String,
    stretches: Vec<Stretch<'a>>,
    lines: Vec<Line>,
}

/// What stands for an opaque node in plain text.
#[derive(Clone, Debug)]
pub enum Shown {
    /// No character.
    Nothing,
    /// The end of the line.
    LineEnd,
    /// This text, which may not be changed.
    Code(String),
}

#[derive(Clone, Debug)]
struct Line {
    /// Where it starts in the plain text.
    start: usize,
    stretch: usize,
    /// Its part of that stretch.
    spelled: Range<usize>,
    view: View,
}

impl<'a> PlainText<'a> {
    /// The text of `document`, in linear time.
    pub fn of(document: &'a Document) -> Self {
        Self::showing(document, None, &|_| Shown::Nothing)
    }

    /// The same for the ranges of `scope`, where `shown` says what stands for an opaque node in a line.
    #[doc(hidden)]
    pub fn showing(
        document: &'a Document,
        scope: Option<&[linmod_core::Range]>,
        shown: &dyn Fn(&Element) -> Shown,
    ) -> Self {
        let mut plain = Self { document, text: String::new(), stretches: Vec::new(), lines: Vec::new() };
        let Ok(()) = stretch::for_each(document, document.items(), Ends::Line(shown), scope, |stretch| {
            plain.push(stretch);
            Ok::<_, Infallible>(())
        });
        plain
    }

    fn push(&mut self, stretch: &Stretch<'a>) {
        let mut end = 0;
        for part in stretch.text.split_inclusive(|c| c == '\n' && stretch.is_preformatted) {
            end += part.len();
            let view = View::of(part, Reading::Collapsed);
            let start = self.text.len();
            let shown = &view.text[view.trimmed([true; 2])];
            if !shown.is_empty() {
                self.text.extend([shown, "\n"]);
                self.lines.push(Line { start, stretch: self.stretches.len(), spelled: end - part.len()..end, view });
            }
        }
        self.stretches.push(stretch.clone());
    }

    /// The lines, each with a newline after it.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The offset in the document of the character at a byte `position` of the text, or of the end of its line.
    /// `None` past the end or inside a character. O(log n).
    pub fn offset(&self, position: usize) -> Option<usize> {
        let rest = self.text.get(position..).filter(|rest| !rest.is_empty())?;
        let line = &self.lines[self.lines.partition_point(|line| line.start <= position) - 1];
        let inside = line.view.trimmed([true; 2]).start + position - line.start;
        let stretch = &self.stretches[line.stretch];
        Some(if rest.starts_with('\n') {
            stretch.offset_after(line.spelled.start + line.view.end(inside))
        } else {
            stretch.offset_before(line.spelled.start + line.view.start(inside))
        })
    }

    /// The transaction that makes each line say what that of `text` does, word by word as
    /// [`replace_matches`](crate::replace_matches) does. Linear.
    ///
    /// # Errors
    ///
    /// `text` has another number of lines.
    pub fn replace(&self, text: &str) -> Result<Transaction, BuildError> {
        self.replace_guessing(text).map(|(transaction, _)| transaction)
    }

    /// The same, with the runs of words whose markup was a guess.
    #[doc(hidden)]
    pub fn replace_guessing(&self, text: &str) -> Result<(Transaction, Doubts), BuildError> {
        let mut new: Vec<_> = text.lines().map(str::trim).collect();
        while new.len() > self.lines.len() && new.pop_if(|line| line.is_empty()).is_some() {}
        if new.len() != self.lines.len() {
            return Err(BuildError::WrongLineCount { expected: self.lines.len(), found: new.len() });
        }
        let mut rewriter = Rewriter::default();
        for ((Line { stretch, spelled, view, .. }, new), line) in self.lines.iter().zip(new).zip(1..) {
            let stretch = &self.stretches[*stretch];
            let shown = view.trimmed([true; 2]);
            let old = view.text[shown.clone()].trim();
            if old == new || Self::printable(old) == new {
                continue;
            }
            let controls: BTreeSet<_> = old.chars().filter(|&c| steers_terminals(c)).collect();
            let new = &controls
                .into_iter()
                .fold(new.to_owned(), |new, c| new.replace(&c.escape_unicode().to_string(), &c.to_string()));
            let spelled =
                Spelled { text: &stretch.text[spelled.clone()], start: spelled.start, stretch: Some(stretch) };
            let changes = changes(spelled, view, shown, new, Asked::default());
            let reaches_code = |range: &Range<usize>| {
                let next = stretch.code.get(stretch.code.partition_point(|code| code.end <= range.start));
                next.is_some_and(|code| code.start < range.end)
            };
            if changes.iter().any(|change| reaches_code(&change.range)) {
                return Err(BuildError::ChangesCode { line });
            }
            rewriter.push_all(stretch, changes);
        }
        let doubts = Doubts { guesses: std::mem::take(&mut rewriter.guesses), deleted: Vec::new() };
        Ok((rewriter.finish(self.document)?, doubts))
    }

    /// A line with nothing in it that a terminal would obey: a control character is spelled as `\u{1b}`.
    /// [`replace`](Self::replace) takes a line back in that spelling too.
    pub fn printable(line: &str) -> Cow<'_, str> {
        let spelled = |c: char| if steers_terminals(c) { c.escape_unicode().to_string() } else { c.into() };
        if line.contains(steers_terminals) { line.chars().map(spelled).collect() } else { line.into() }
    }
}

fn steers_terminals(c: char) -> bool {
    c.is_control() && c != '\t'
}
