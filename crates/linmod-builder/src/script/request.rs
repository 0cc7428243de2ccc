//! The edits of a script that name their targets by text or by selector, and the values that ops have. `Editor` carries them out.

#![allow(missing_docs, reason = "each mirrors an op of the script, with its fields in the manual's order")]

use linmod_core::{Annotation, Document, Range};
use linmod_transaction::Transaction;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

pub use super::kinds::InOrder;
pub use super::ops::{CallEdit, CellEdit, ElementEdit, FoundEdit, Keystroke, ModelEdit, PageEdit, WikiEdit};
use crate::aim::Aim;
use crate::annotate::{annotate_all, clear_all};
use crate::commands::{Command, TableEdit, Unit};
use crate::{BuildError, Search};

#[derive(Clone, Debug)]
pub enum Request {
    Found(Search, FoundEdit),
    Elements(String, Aim, ElementEdit),
    Cells(String, Aim, CellEdit),
    Page(Aim, PageEdit),
    Wiki(WikiEdit),
    Calls(Calls, CallEdit),
}

/// The classes that are to be renamed.
#[derive(Clone, Debug)]
pub enum Classes {
    Named(String),
    /// A regex as it was typed, and the search for all of a name.
    Matching(String, Search),
}

impl Classes {
    pub(super) fn matching(regex: String) -> Self {
        let search = Search::regex(&format!("^(?:{regex})$")).exact();
        Self::Matching(regex, search)
    }

    pub fn typed(&self) -> &str {
        let (Self::Named(typed) | Self::Matching(typed, _)) = self;
        typed
    }
}

#[derive(Clone, Debug)]
pub enum Clipboard {
    Html(String),
    Text(String),
}

#[derive(Clone, Debug)]
pub enum Source {
    Html(String),
    Json(Box<RawValue>),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Before,
    After,
}

/// The selector of an edit that is for the whole page unless it names one.
pub const EVERY_ELEMENT: &str = "*, template *";

/// Which calls of a template are meant.
#[derive(Clone, Debug, Default)]
pub struct Calls {
    pub template: String,
    /// The values that parameters must have; `None` for one that must be missing.
    pub having: Vec<(String, Option<String>)>,
    pub aim: Aim,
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

impl std::str::FromStr for Position {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = "before, start, end, after, inner or replace";
        serde_json::from_value(name.into()).map_err(|_| format!("there is no position {name:?}; use {known}"))
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    #[default]
    Set,
    Clear,
}

impl Request {
    /// `None` for a verb that has only one target.
    pub(super) fn aim_mut(&mut self) -> Option<&mut Aim> {
        match self {
            Self::Elements(_, aim, _) | Self::Cells(_, aim, _) | Self::Page(aim, _) => Some(aim),
            Self::Calls(calls, _) => Some(&mut calls.aim),
            Self::Found(search, _)
            | Self::Wiki(WikiEdit::InsertTemplate(search, ..) | WikiEdit::InsertReference(search, ..)) => {
                Some(&mut search.aim)
            }
            Self::Wiki(_) => None,
        }
    }

    /// What it looks for, as a message names it.
    pub fn target(&self) -> &str {
        match self {
            Request::Found(search, _) | Request::Elements(_, _, ElementEdit::ReplaceInAttribute(_, search, ..)) => {
                search.pattern()
            }
            Request::Elements(_, _, ElementEdit::RenameClass(classes, _)) => classes.typed(),
            Request::Elements(_, _, ElementEdit::RenameAttribute(name, _)) => name,
            Request::Elements(selector, ..) | Request::Cells(selector, ..) => selector,
            Request::Page(_, PageEdit::RemoveComments(search)) => search.as_ref().map_or("<!--", Search::pattern),
            Request::Page(_, PageEdit::ReplaceUrl(from, _)) => from,
            Request::Wiki(WikiEdit::InsertTemplate(search, ..) | WikiEdit::InsertReference(search, ..)) => {
                search.pattern()
            }
            Request::Wiki(WikiEdit::RetargetLink(title, _) | WikiEdit::AddCategory(title, _)) => title,
            Request::Wiki(WikiEdit::RemoveCategory(title) | WikiEdit::ReplaceCategory(title, _)) => title,
            Request::Calls(_, CallEdit::RenameParameter(name, _)) => name,
            Request::Calls(calls, _) => &calls.template,
        }
    }
}

impl ElementEdit {
    /// What it looks for in a value.
    pub fn search(&self) -> Option<&Search> {
        match self {
            Self::ReplaceInAttribute(_, search, ..) => Some(search),
            _ => None,
        }
    }
}

impl CellEdit {
    pub fn of_table(&self) -> TableEdit {
        match self {
            Self::InsertRow(Side::Before) => TableEdit::InsertRowBefore,
            Self::InsertRow(Side::After) => TableEdit::InsertRowAfter,
            Self::InsertColumn(Side::Before) => TableEdit::InsertColumnBefore,
            Self::InsertColumn(Side::After) => TableEdit::InsertColumnAfter,
            Self::RemoveRow => TableEdit::RemoveRows,
            Self::RemoveColumn => TableEdit::RemoveColumns,
            Self::Split => TableEdit::SplitCells,
            Self::Merge(_) => TableEdit::MergeCells,
        }
    }

    /// The selector of the opposite corners.
    pub fn corners(&self) -> Option<&str> {
        if let Self::Merge(to) = self { Some(to) } else { None }
    }
}

impl Keystroke {
    /// Its command. `read_html` is called for pasted HTML.
    pub fn command<E>(&self, read_html: impl FnOnce(&str) -> Result<Document, E>) -> Result<Command, E> {
        Ok(match self {
            Self::Type(text) => Command::Type(text.clone()),
            Self::Enter => Command::Enter,
            Self::Backspace(Unit::Grapheme) => Command::Backspace,
            Self::Backspace(Unit::Word) => Command::BackspaceWord,
            Self::Delete(Unit::Grapheme) => Command::Delete,
            Self::Delete(Unit::Word) => Command::DeleteWord,
            Self::LineBreak => Command::LineBreak,
            Self::ToggleAnnotation(annotation) => Command::ToggleAnnotation(annotation.clone()),
            Self::SetLink(href) => Command::SetLink(href.clone()),
            Self::SetBlock(element) => Command::SetBlock(element.clone()),
            Self::Indent => Command::Indent,
            Self::Outdent => Command::Outdent,
            Self::Paste(Clipboard::Html(html)) => Command::Paste(read_html(html)?),
            Self::Paste(Clipboard::Text(text)) => Command::PasteText(text.clone()),
            Self::ToggleList(style) => Command::ToggleList(*style),
        })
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
