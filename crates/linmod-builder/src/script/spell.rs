//! Writing an edit as a script has it. That is its `Debug` form, and so what a trace shows.

use std::fmt;

use linmod_core::{Element, Internal};
use serde::Serialize;

use super::request::{
    CallEdit, Calls, Citation, EVERY_ELEMENT, ElementEdit, FoundEdit, Keystroke, PageEdit, Request, WikiEdit,
};
use super::{Edit, Op, Source};
use crate::commands::{Command, TableEdit};
use crate::search::Quota;
use crate::{Metadata, Position, Search};

/// A JSON object whose fields stay in the order that they were added in. Those with their default are left out.
#[derive(Default)]
pub(crate) struct Object(Vec<String>);

impl Object {
    pub(crate) fn with(self, key: &str, value: impl Serialize) -> Self {
        self.with_json(key, serde_json::to_string(&value).unwrap_or_default())
    }

    pub(crate) fn with_some(self, key: &str, value: Option<impl Serialize>) -> Self {
        value.into_iter().fold(self, |object, value| object.with(key, value))
    }

    pub(crate) fn with_flag(self, key: &str, is_set: bool) -> Self {
        self.with_some(key, is_set.then_some(true))
    }

    pub(crate) fn with_list(self, key: &str, items: &[impl Serialize]) -> Self {
        self.with_some(key, Some(items).filter(|items| !items.is_empty()))
    }

    pub(crate) fn with_quota(self, quota: Quota) -> Self {
        self.with_flag("first", quota.first).with_some("expect", quota.expect)
    }

    fn with_entries(self, key: &str, entries: &[(String, impl Serialize)]) -> Self {
        let inner = entries.iter().fold(Self::default(), |inner, (key, value)| inner.with(key, value));
        if entries.is_empty() { self } else { self.with_json(key, inner) }
    }

    fn with_json(mut self, key: &str, json: impl fmt::Display) -> Self {
        self.0.push(format!("{}: {json}", serde_json::Value::from(key)));
        self
    }

    pub(crate) fn with_all(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}}}", self.0.join(", "))
    }
}

/// Shows the edit as an entry of a script.
///
/// ```
/// let edit = linmod_builder::Edit::add_class("a", "legal").first();
/// assert_eq!(format!("{edit:?}"), r#"{"op": "addClass", "select": "a", "first": true, "name": "legal"}"#);
/// ```
impl fmt::Debug for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", entry(&self.0))
    }
}

/// Shows the search as the fields that a script has for it.
impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.fields())
    }
}

fn op(name: &str) -> Object {
    Object::default().with("op", name)
}

fn entry(edit: &Op) -> Object {
    let ranged = |name, range: &linmod_core::Range| op(name).with("range", [range.from, range.to]);
    match edit {
        Op::Insert(offset, data) => op("insert").with("offset", offset).with("data", data),
        Op::InsertText(offset, text) => op("insertText").with("offset", offset).with("text", text),
        Op::Remove(range, metadata) => {
            ranged("remove", range).with_flag("removeMetadata", *metadata == Metadata::Remove)
        }
        Op::Replace(range, data, metadata) => {
            ranged("replace", range).with("data", data).with_flag("removeMetadata", *metadata == Metadata::Remove)
        }
        Op::Attributes(offset, set, unset) => {
            op("attributes").with("offset", offset).with_entries("set", &set.0).with_list("unset", unset)
        }
        Op::Annotate(range, method, annotation) => {
            ranged("annotate", range).with("method", method).with("annotation", annotation)
        }
        Op::Convert(range, element) => ranged("convert", range).with_all(element_fields(element)),
        Op::Wrap(range, wrapping) => ranged("wrap", range).with_all(wrapping.fields()),
        Op::InsertDocument(offset, source, range) => {
            let document = match source {
                Source::Html(html) => Object::default().with("html", html).to_string(),
                Source::Json(json) => json.to_string(),
            };
            let range = range.map(|range| [range.from, range.to]);
            op("insertDocument").with("offset", offset).with_json("document", document).with_some("range", range)
        }
        Op::Keystroke(keystroke, range) => key(keystroke).with_some("range", range.map(|own| [own.from, own.to])),
        Op::Request(Request::Found(search, edit)) => of_matches(search, edit),
        Op::Request(Request::Elements(selector, quota, edit)) => of_elements(selector, *quota, edit),
        Op::Request(Request::Cells(selector, quota, edit, to)) => {
            of_cells(*edit).with("select", selector).with_quota(*quota).with_some("to", to.as_ref())
        }
        Op::Request(Request::Page(PageEdit::RemoveComments(search))) => {
            op("removeComments").with_all(search.as_ref().map(Search::fields).unwrap_or_default())
        }
        Op::Request(Request::Page(PageEdit::ReplaceUrl(from, to))) => {
            op("replaceUrl").with("from", from).with("to", to)
        }
        Op::Request(Request::Wiki(edit)) => of_wiki(edit),
        Op::Undo => op("undo"),
        Op::Redo => op("redo"),
    }
}

fn element_fields(element: &Element) -> Object {
    Object::default()
        .with("type", &**element.name())
        .with_some("attributes", Some(element.attributes()).filter(|own| !own.is_empty()))
        .with_some("internal", Some(element.internal()).filter(|own| **own != Internal::default()))
}

fn of_matches(search: &Search, edit: &FoundEdit) -> Object {
    let op = |name| op(name).with_all(search.fields());
    match edit {
        FoundEdit::Replace(with) => op("replaceText").with("with", with),
        FoundEdit::ReplaceList => op("replaceList"),
        FoundEdit::Remove => op("remove"),
        FoundEdit::Annotate(method, annotation) => op("annotate").with("method", method).with("annotation", annotation),
        FoundEdit::WrapIn(html) => op("wrapIn").with("html", html),
        FoundEdit::InsertHtml(at, html) => op("insertHtml").with("at", at).with("html", html),
    }
}

fn of_elements(selector: &str, quota: Quota, edit: &ElementEdit) -> Object {
    let is_renaming = matches!(edit, ElementEdit::RenameClass(..) | ElementEdit::RenameAttribute(..));
    let is_raw = matches!(edit, ElementEdit::SetRawAttribute(..) | ElementEdit::ReplaceRawInAttribute(..));
    let selector = Some(selector).filter(|&own| !is_renaming || own != EVERY_ELEMENT);
    let op = |name| op(name).with_some("select", selector).with_quota(quota).with_flag("raw", is_raw);
    match edit {
        ElementEdit::SetAttribute(name, value) | ElementEdit::SetRawAttribute(name, value) => {
            op("setAttribute").with("name", name).with("value", value)
        }
        ElementEdit::ReplaceInAttribute(name, search, with)
        | ElementEdit::ReplaceRawInAttribute(name, search, with) => {
            op("replaceInAttribute").with("name", name).with_all(search.fields()).with("with", with)
        }
        ElementEdit::RemoveAttribute(name) => op("removeAttribute").with("name", name),
        ElementEdit::AddClass(name) => op("addClass").with("name", name),
        ElementEdit::RemoveClass(name) => op("removeClass").with("name", name),
        ElementEdit::RenameClass(from, to) => op("renameClass").with("from", from).with("to", to),
        ElementEdit::RenameAttribute(from, to) => op("renameAttribute").with("from", from).with("to", to),
        ElementEdit::Rename(tag) => op("rename").with("tag", tag),
        ElementEdit::Unwrap => op("unwrap"),
        ElementEdit::Remove => op("remove"),
        ElementEdit::SetText(text) => op("setText").with("text", text),
        ElementEdit::InsertHtml(at, html) => op("insertHtml").with("at", at).with("html", html),
        ElementEdit::WrapIn(html) => op("wrapIn").with("html", html),
        ElementEdit::Move(at, to) => op("move").with("to", to).with("at", at),
    }
}

fn key(keystroke: &Keystroke) -> Object {
    match keystroke {
        Keystroke::PasteHtml(html) => op("paste").with("html", html),
        Keystroke::Command(Command::PasteText(text)) => op("paste").with("text", text),
        Keystroke::Command(Command::Paste(document)) => op("paste").with("document", document),
        Keystroke::Command(Command::Type(text)) => op("type").with("text", text),
        Keystroke::Command(Command::Enter) => op("enter"),
        Keystroke::Command(Command::Backspace) => op("backspace"),
        Keystroke::Command(Command::Delete) => op("delete"),
        Keystroke::Command(Command::Indent) => op("indent"),
        Keystroke::Command(Command::Outdent) => op("outdent"),
        Keystroke::Command(Command::ToggleList(style)) => op("toggleList").with("style", style.name()),
        Keystroke::Command(Command::Table(edit)) => of_cells(*edit),
    }
}

fn of_cells(edit: TableEdit) -> Object {
    match edit {
        TableEdit::InsertRowBefore => op("insertRow").with("at", Position::Before),
        TableEdit::InsertRowAfter => op("insertRow").with("at", Position::After),
        TableEdit::InsertColumnBefore => op("insertColumn").with("at", Position::Before),
        TableEdit::InsertColumnAfter => op("insertColumn").with("at", Position::After),
        TableEdit::RemoveRows => op("removeRow"),
        TableEdit::RemoveColumns => op("removeColumn"),
        TableEdit::SplitCells => op("splitCell"),
        TableEdit::MergeCells => op("mergeCells"),
    }
}

fn of_wiki(edit: &WikiEdit) -> Object {
    match edit {
        WikiEdit::RetargetLink(from, to) => op("retargetLink").with("from", from).with("to", to),
        WikiEdit::AddCategory(title, key) => op("addCategory").with("title", title).with_some("sortKey", key.as_ref()),
        WikiEdit::RemoveCategory(title) => op("removeCategory").with("title", title),
        WikiEdit::ReplaceCategory(from, to) => op("replaceCategory").with("from", from).with("to", to),
        WikiEdit::Calls(calls, edit) => {
            of_calls(calls, edit).with_entries("where", &calls.having).with_quota(calls.quota)
        }
        WikiEdit::InsertTemplate(search, template, parameters) => op("insertTemplate")
            .with_all(search.fields())
            .with("template", template)
            .with_entries("parameters", parameters),
        WikiEdit::InsertReference(search, citation, name) => {
            let (key, text) = match citation {
                Citation::Html(html) => ("html", html),
                Citation::Wikitext(wikitext) => ("wikitext", wikitext),
            };
            op("insertReference").with_all(search.fields()).with(key, text).with_some("name", name.as_ref())
        }
    }
}

fn of_calls(Calls { template, .. }: &Calls, edit: &CallEdit) -> Object {
    match edit {
        CallEdit::SetParameter(name, value) => {
            op("setParameter").with("template", template).with("name", name).with("value", value)
        }
        CallEdit::RenameParameter(from, to) => {
            op("renameParameter").with("template", template).with("from", from).with("to", to)
        }
        CallEdit::Rename(to) => op("renameTemplate").with("from", template).with("to", to),
        CallEdit::Remove => op("removeTemplate").with("template", template),
    }
}
