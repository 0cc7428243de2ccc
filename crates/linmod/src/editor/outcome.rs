//! What an edit has to say about itself.

use std::fmt;

use linmod_html::{Finding, Page};

use super::{Editor, Left, Sought};
use crate::{Error, Transaction, Warning};

/// What came of an edit that finds its own targets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The transaction that was committed. That of an edit by selector is worked out when it is first looked at.
    pub transaction: Transaction,
    /// How many targets it found; `None` if it looked for none.
    pub matches: Option<usize>,
    /// Its warnings and its notes.
    pub notes: Vec<Note>,
    /// See [`Editor::left_by`].
    pub(crate) sought: Option<Box<Sought>>,
}

impl Outcome {
    pub(crate) fn new(transaction: Transaction, matches: Option<usize>, notes: Vec<Note>) -> Self {
        Self { transaction, matches, notes, sought: None }
    }
}

/// Something that an edit did or left undone, which its author may not expect: a [warning](Self::is_warning) or a note.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The gate has let the edit through, with this to say.
    Gate(Finding),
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
    /// What an edit has replaced is left in other places.
    Left(Left),
    /// gettext's messages have changed, so their translations have to get the new keys.
    Catalogues,
    /// This many translations were passed over, because their source text is gone.
    Stale(usize),
    /// This many units of XLIFF were passed over, because they are unfinished.
    Unfinished(usize),
    /// The language was not set, because the page has no `html` tag, or its template decides it.
    NoLanguage,
    /// This member of a book has a match, and is of a kind that cannot be edited.
    OutOfReach,
    /// This many comments were left, because a program reads them.
    Directives(usize),
    /// The selector matches a `tbody` that a browser supplies, and that the template has no tags for.
    Supplied,
    /// A new reference has this name, because the one that was asked for is taken.
    Renamed(String),
    /// These elements of a clipboard could be seen there, and were left out. Each is given by its name.
    NotPasted(Vec<String>),
    /// There was no step to undo.
    NothingToUndo,
    /// There was no step to redo.
    NothingToRedo,
    /// Writing took more than the edits, or gave less.
    Written(Warning),
    /// The edits changed the model, but nothing in the HTML.
    NoEffect,
}

impl Note {
    /// Whether it is a warning: the result may be other than its author meant, so a [strict](crate::Job::strict) job
    /// refuses it. Any other is a note, which only tells.
    pub fn is_warning(&self) -> bool {
        match self {
            Note::Gate(finding) => finding.remark.is_warning(),
            Note::Written(_) | Note::NoEffect => true,
            _ => false,
        }
    }

    pub(crate) fn finding(&self) -> Option<&Finding> {
        if let Note::Gate(finding) = self { Some(finding) } else { None }
    }
}

impl Editor {
    /// What came of the last edit, with all that the gate has said of it.
    pub(crate) fn outcome(
        &mut self,
        transaction: Transaction,
        matches: Option<usize>,
        notes: impl IntoIterator<Item = Note>,
    ) -> Outcome {
        let mut all = self.take_findings();
        all.extend(notes);
        Outcome::new(transaction, matches, all)
    }

    /// Makes an edited page the current one, as one step of the history.
    pub(crate) fn conclude(
        &mut self,
        page: Page,
        matches: usize,
        notes: impl IntoIterator<Item = Note>,
    ) -> Result<Outcome, Error> {
        let transaction = self.commit_page(page)?;
        Ok(self.outcome(transaction, Some(matches), notes))
    }
}

fn matches(count: usize) -> String {
    counted(count, "match", "matches")
}

fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Note::Gate(finding) => finding.fmt(f),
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
            Note::Left(left) => left.fmt(f),
            Note::Catalogues => f.write_str("gettext's messages have changed, so the catalogues have to follow"),
            Note::Stale(count) => {
                write!(f, "passed over {} whose source text is gone", counted(*count, "translation", "translations"))
            }
            Note::Unfinished(count) => {
                write!(f, "passed over {}", counted(*count, "unfinished unit", "unfinished units"))
            }
            Note::NoLanguage => f.write_str("lang is not set: there is no <html> tag, or the template's code gives it"),
            Note::OutOfReach => f.write_str("passed over: it is of a kind that cannot be edited, and has a match"),
            Note::NotPasted(names) => {
                let kinds: std::collections::BTreeSet<_> = names.iter().map(|name| format!("<{name}>")).collect();
                write!(
                    f,
                    "the paste left out {} of the clipboard's elements: {}",
                    names.len(),
                    Vec::from_iter(kinds).join(", ")
                )
            }
            Note::Directives(count) => write!(
                f,
                "passed over {} that a program reads; a search of comments reaches those",
                counted(*count, "comment", "comments")
            ),
            Note::Supplied => f.write_str("passed over a tbody that the template has no tags for"),
            Note::NothingToUndo => f.write_str("there is nothing to undo"),
            Note::NothingToRedo => f.write_str("there is nothing to redo"),
            Note::Written(warning) => warning.fmt(f),
            Note::NoEffect => f.write_str("the edits changed the model, but nothing in the HTML"),
            Note::Renamed(name) => write!(f, "the name of the new reference is taken, so it is called {name:?}"),
        }
    }
}
