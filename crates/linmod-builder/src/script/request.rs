//! The edits of a script that name their targets by text or by selector. `Editor` carries them out.

#![allow(missing_docs, reason = "each mirrors an op of the script, with its fields in the manual's order")]

use linmod_core::{Annotation, Document, Range};
use linmod_transaction::Transaction;
use serde::{Deserialize, Serialize};

use crate::annotate::{annotate_all, clear_all};
use crate::commands::{Command, TableEdit};
use crate::search::Quota;
use crate::{BuildError, Search};

#[derive(Clone, Debug)]
pub enum Request {
    Found(Search, FoundEdit),
    Elements(String, Quota, ElementEdit),
    /// With the selector of the opposite corners, for merging.
    Cells(String, Quota, TableEdit, Option<String>),
    Page(PageEdit),
    Wiki(WikiEdit),
}

#[derive(Clone, Debug)]
pub enum PageEdit {
    RemoveComments(Option<Search>),
    ReplaceUrl(String, String),
}

/// A command of an editor, where pasted HTML is yet to be read.
#[derive(Clone, Debug)]
pub enum Keystroke {
    Command(Command),
    PasteHtml(String),
}

/// The selector of an edit that is for the whole page unless it names one.
pub const EVERY_ELEMENT: &str = "*, template *";

#[derive(Clone, Debug)]
pub enum FoundEdit {
    Replace(String),
    ReplaceList,
    Remove,
    Annotate(Method, Annotation),
    WrapIn(String),
    InsertHtml(Position, String),
}

#[derive(Clone, Debug)]
pub enum ElementEdit {
    SetAttribute(String, String),
    SetRawAttribute(String, String),
    RemoveAttribute(String),
    ReplaceInAttribute(String, Search, String),
    ReplaceRawInAttribute(String, Search, String),
    AddClass(String),
    RemoveClass(String),
    RenameClass(String, String),
    RenameAttribute(String, String),
    Rename(String),
    Unwrap,
    Remove,
    SetText(String),
    InsertHtml(Position, String),
    WrapIn(String),
    Move(Position, String),
}

#[derive(Clone, Debug)]
pub enum WikiEdit {
    RetargetLink(String, String),
    AddCategory(String, Option<String>),
    RemoveCategory(String),
    ReplaceCategory(String, String),
    Calls(Calls, CallEdit),
    InsertTemplate(Search, String, Vec<(String, String)>),
    InsertReference(Search, Citation, Option<String>),
}

/// Which calls of a template are meant.
#[derive(Clone, Debug, Default)]
pub struct Calls {
    pub template: String,
    /// The values that parameters must have; `None` for one that must be missing.
    pub having: Vec<(String, Option<String>)>,
    pub quota: Quota,
}

#[derive(Clone, Debug)]
pub enum CallEdit {
    SetParameter(String, Option<String>),
    RenameParameter(String, String),
    Rename(String),
    Remove,
}

#[derive(Clone, Debug)]
pub enum Citation {
    Html(String),
    Wikitext(String),
}

/// Where an [`Edit`](crate::Edit) puts something, seen from its match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Position {
    /// Before it.
    Before,
    /// In it, before its content.
    Start,
    /// In it, after its content.
    End,
    /// After it.
    After,
    /// In place of its content.
    Inner,
    /// In its place.
    Replace,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    #[default]
    Set,
    Clear,
}

impl Request {
    /// What it looks for, as a message names it.
    pub fn target(&self) -> &str {
        match self {
            Request::Found(search, _)
            | Request::Elements(
                _,
                _,
                ElementEdit::ReplaceInAttribute(_, search, _) | ElementEdit::ReplaceRawInAttribute(_, search, _),
            ) => search.pattern(),
            Request::Elements(_, _, ElementEdit::RenameClass(name, _) | ElementEdit::RenameAttribute(name, _)) => name,
            Request::Elements(selector, ..) | Request::Cells(selector, ..) => selector,
            Request::Page(PageEdit::RemoveComments(search)) => search.as_ref().map_or("<!--", Search::pattern),
            Request::Page(PageEdit::ReplaceUrl(from, _)) => from,
            Request::Wiki(WikiEdit::InsertTemplate(search, ..) | WikiEdit::InsertReference(search, ..)) => {
                search.pattern()
            }
            Request::Wiki(WikiEdit::RetargetLink(title, _) | WikiEdit::AddCategory(title, _)) => title,
            Request::Wiki(WikiEdit::RemoveCategory(title) | WikiEdit::ReplaceCategory(title, _)) => title,
            Request::Wiki(WikiEdit::Calls(_, CallEdit::RenameParameter(name, _))) => name,
            Request::Wiki(WikiEdit::Calls(calls, _)) => &calls.template,
        }
    }
}

impl ElementEdit {
    /// What it looks for in a value.
    pub fn search(&self) -> Option<&Search> {
        match self {
            Self::ReplaceInAttribute(_, search, _) | Self::ReplaceRawInAttribute(_, search, _) => Some(search),
            _ => None,
        }
    }

    /// The same, where a value is written as typed.
    pub(crate) fn raw(self) -> Self {
        match self {
            Self::SetAttribute(name, value) => Self::SetRawAttribute(name, value),
            Self::ReplaceInAttribute(name, search, with) => Self::ReplaceRawInAttribute(name, search, with),
            other => other,
        }
    }
}

impl Method {
    /// Sets or clears `annotation` on ranges in order.
    pub fn apply(
        self,
        document: &Document,
        ranges: &[Range],
        annotation: &Annotation,
    ) -> Result<Transaction, BuildError> {
        match self {
            Method::Set => annotate_all(document, ranges, annotation),
            Method::Clear => clear_all(document, ranges, annotation),
        }
    }
}
