//! What an edit has to say about itself.

use std::fmt;

use crate::{Document, Transaction, build};

/// What came of an edit that finds its own targets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The transaction that was committed.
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
    /// This many matches were passed over, because a template made them.
    PassedOver(usize),
    /// A new reference has this name, because the one that was asked for is taken.
    Renamed(String),
}

impl Outcome {
    pub(super) fn of(transaction: Transaction, matches: Option<usize>) -> Self {
        Self { transaction, matches, notes: Vec::new() }
    }
}

/// The elements that `transaction` would take all the text of.
pub(super) fn losses(document: &Document, transaction: &Transaction) -> Vec<Note> {
    let start_tag = |(_, annotation): (usize, crate::Annotation)| {
        let html = annotation.original().and_then(|original| original.html());
        let tag = html.as_deref().and_then(|html| Some(html.rsplit_once("</")?.0.to_owned()));
        Note::Lost(tag.unwrap_or_else(|| format!("{annotation:?}")))
    };
    build::lost_annotations(document, transaction).into_iter().map(start_tag).collect()
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Note::Lost(tag) => write!(f, "{tag} lost all its text, and is gone"),
            Note::PassedOver(1) => write!(f, "passed over 1 match that a template made"),
            Note::PassedOver(count) => write!(f, "passed over {count} matches that a template made"),
            Note::Renamed(name) => write!(f, "the name of the new reference is taken, so it is called {name:?}"),
        }
    }
}
