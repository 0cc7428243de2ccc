//! What an edit has to say about itself.

use std::fmt;

use super::Editor;
use super::page::Staged;
use crate::{Document, Error, Transaction, Warning, build};

/// What came of an edit that finds its own targets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The transaction that was committed. That of an edit by selector is worked out when it is first looked at.
    pub transaction: Transaction,
    /// How many targets it found; `None` if it looked for none.
    pub matches: Option<usize>,
    /// What else a person should know.
    pub notes: Vec<Note>,
}

/// Something that an edit did or left undone, which its author may not expect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The element with this start tag lost all its text, and is gone.
    Lost(String),
    /// A translation lacks a tag of its segment.
    LostTag(linmod_html::LostTag),
    /// These words had differing markup and were rewritten, so which of the new words has which is a guess.
    Guess(String),
    /// So many pairs of a list, out of so many, matched nothing.
    UnusedPairs(usize, usize),
    /// This many matches were passed over, because a template made them.
    PassedOver(usize),
    /// This many matches were left, because they are in the parameters of a wiki's templates.
    InParameters(usize),
    /// This many matches were not made links, because they are parts of links.
    InLinks(usize),
    /// This many matches were passed over, because they are inside `template` elements.
    InTemplates(usize),
    /// This old start of addresses is left in places that are no addresses.
    Mentioned(String, linmod_html::Mention),
    /// A comment that starts like this was removed, though a program may act on it.
    RemovedDirective(String),
    /// A new reference has this name, because the one that was asked for is taken.
    Renamed(String),
    /// This value looks like template code, and was written as text.
    EscapedCode(String),
    /// There was no step to undo.
    NothingToUndo,
    /// There was no step to redo.
    NothingToRedo,
    /// Writing took more than the edits, or gave less.
    Written(Warning),
    /// The edits changed the model, but nothing in the HTML.
    NoEffect,
    /// Applied to the page as it was, the job's Change does not give the DOM that the job gave.
    InexactChange,
}

impl Note {
    /// Whether the result may be other than its author meant, so that a [strict](crate::Job::strict) job refuses it.
    pub fn is_damage(&self) -> bool {
        !matches!(
            self,
            Note::PassedOver(_)
                | Note::InParameters(_)
                | Note::InLinks(_)
                | Note::InTemplates(_)
                | Note::Mentioned(..)
                | Note::UnusedPairs(..)
                | Note::Renamed(_)
                | Note::EscapedCode(_)
                | Note::NothingToUndo
                | Note::NothingToRedo
        )
    }
}

impl Editor {
    /// Commits a replacement of text, and notes the elements that it empties.
    pub(super) fn commit_text(
        &mut self,
        staged: Staged,
        transaction: Transaction,
        guesses: Vec<String>,
        matches: Option<usize>,
    ) -> Result<Outcome, Error> {
        let mut notes: Vec<_> = guesses.into_iter().map(Note::Guess).collect();
        notes.extend(losses(&staged.document, &transaction));
        Ok(Outcome { transaction: self.commit_staged(staged, Some(transaction))?, matches, notes })
    }
}

impl Outcome {
    pub(super) fn of(transaction: Transaction, matches: Option<usize>) -> Self {
        Self { transaction, matches, notes: Vec::new() }
    }
}

/// The elements that `transaction` would take all the text of.
fn losses(document: &Document, transaction: &Transaction) -> Vec<Note> {
    let start_tag = |(_, annotation): (usize, crate::Annotation)| {
        let html = annotation.original().and_then(|original| original.html());
        let tag = html.as_deref().and_then(|html| Some(html.rsplit_once("</")?.0.to_owned()));
        Note::Lost(tag.unwrap_or_else(|| format!("{annotation:?}")))
    };
    build::lost_annotations(document, transaction).into_iter().map(start_tag).collect()
}

fn matches(count: usize) -> String {
    format!("{count} {}", if count == 1 { "match" } else { "matches" })
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Note::Lost(tag) => write!(f, "{tag} lost all its text, and is gone"),
            Note::LostTag(lost) => write!(f, "segment {:?} has lost the tag <{}>", lost.segment, lost.tag),
            Note::Guess(words) => write!(
                f,
                "which new word gets which markup of {words:?} is a guess; to be sure, use segments and --from-segments"
            ),
            Note::UnusedPairs(unused, all) => write!(f, "{unused} of the list's {all} pairs matched nothing"),
            Note::PassedOver(count) => write!(f, "passed over {} that a template made", matches(*count)),
            Note::InParameters(count) => write!(f, "left {} in the parameters of templates", matches(*count)),
            Note::InLinks(count) => write!(f, "passed over {} inside other links", matches(*count)),
            Note::InTemplates(count) => {
                write!(
                    f,
                    "passed over {} inside <template>; a selector that names template reaches those",
                    matches(*count)
                )
            }
            Note::Mentioned(from, linmod_html::Mention { holder, count, line, .. }) => {
                write!(f, "line {line}: left {} for {from} in {holder}", matches(*count))
            }
            Note::RemovedDirective(start) => write!(f, "removed the comment {start:?}, which a program may act on"),
            Note::EscapedCode(value) => {
                write!(f, "{value:?} looks like template code, and is written as text; --raw writes it as typed")
            }
            Note::NothingToUndo => f.write_str("there is nothing to undo"),
            Note::NothingToRedo => f.write_str("there is nothing to redo"),
            Note::Written(warning) => warning.fmt(f),
            Note::NoEffect => f.write_str("the edits changed the model, but nothing in the HTML"),
            Note::InexactChange => f.write_str(
                "the Change cannot hold all that the edits did to the HTML, so applying it gives another page",
            ),
            Note::Renamed(name) => write!(f, "the name of the new reference is taken, so it is called {name:?}"),
        }
    }
}
