//! An edit as an entry of a script: which target an op has, and the fields that name it.

use std::fmt;

use serde_json::value::RawValue;

use super::fields::{Fields, Object, hint};
use super::kinds::{AIM, CALLS, LIST, OPTIONAL_RANGE, SEARCH};
use super::ops::{CallEdit, CellEdit, ElementEdit, FoundEdit, Keystroke, ModelEdit, NAMES, PageEdit, WikiEdit};
use super::request::{EVERY_ELEMENT, Request};
use super::{Edit, Op};
use crate::Search;

pub(super) fn read(raw: &RawValue) -> Result<Op, String> {
    let mut fields = Fields::of(raw)?;
    let name: String = fields.take("op")?;
    let op = op(&name, &mut fields)?;
    fields.finish().map(|()| op)
}

fn op(name: &str, fields: &mut Fields<'_>) -> Result<Op, String> {
    let is_by_phrase = fields.has_pattern() || matches!(name, "replaceText" | "replaceList");
    Ok(match name {
        _ if is_by_phrase && let Some(edit) = FoundEdit::read(name, fields)? => {
            let kind = if matches!(edit, FoundEdit::ReplaceList) { LIST } else { SEARCH };
            Op::Request(Request::Found((kind.read)(fields, "pairs")?, edit))
        }
        "remove" if !fields.has("select") && !fields.has("range") => {
            return Err(fields.missing(&["range", "select", "find", "regex"]));
        }
        _ if (name != "remove" || fields.has("range"))
            && let Some(edit) = ModelEdit::read(name, fields)? =>
        {
            Op::Model(edit)
        }
        _ if let Some(key) = Keystroke::read(name, fields)? => {
            Op::Keystroke(key, (OPTIONAL_RANGE.read)(fields, "range")?)
        }
        _ => Op::Request(request(name, fields)?),
    })
}

fn request(name: &str, fields: &mut Fields<'_>) -> Result<Request, String> {
    Ok(match () {
        () if let Some(edit) = ElementEdit::read(name, fields)? => {
            let selector =
                if needs_no_selector(&edit) { fields.optional("select")? } else { Some(fields.take("select")?) };
            Request::Elements(selector.unwrap_or_else(|| EVERY_ELEMENT.into()), (AIM.read)(fields, "")?, edit)
        }
        () if let Some(edit) = CellEdit::read(name, fields)? => {
            Request::Cells(fields.take("select")?, (AIM.read)(fields, "")?, edit)
        }
        () if let Some(edit) = PageEdit::read(name, fields)? => Request::Page((AIM.read)(fields, "")?, edit),
        () if let Some(edit) = WikiEdit::read(name, fields)? => Request::Wiki(edit),
        () if let Some(edit) = CallEdit::read(name, fields)? => {
            Request::Calls((CALLS.read)(fields, key_of_template(&edit))?, edit)
        }
        () => return Err(format!("unknown op `{name}`{}", hint(name, NAMES.iter().copied()))),
    })
}

fn needs_no_selector(edit: &ElementEdit) -> bool {
    matches!(edit, ElementEdit::RenameClass(..) | ElementEdit::RenameAttribute(..))
}

fn key_of_template(edit: &CallEdit) -> &'static str {
    if matches!(edit, CallEdit::Rename(_)) { "from" } else { "template" }
}

fn entry(op: &Op) -> Object {
    let target = Object::default();
    match op {
        Op::Model(edit) => edit.entry(target),
        Op::Keystroke(key, range) => (OPTIONAL_RANGE.write)(key.entry(target), "range", range),
        Op::Request(Request::Found(search, edit)) => edit.entry(search.fields()),
        Op::Request(Request::Elements(selector, aim, edit)) => {
            let selector = Some(selector).filter(|&selector| selector != EVERY_ELEMENT || !needs_no_selector(edit));
            edit.entry(target.with_some("select", selector).with_aim(aim))
        }
        Op::Request(Request::Cells(selector, aim, edit)) => edit.entry(target.with("select", selector).with_aim(aim)),
        Op::Request(Request::Page(aim, edit)) => edit.entry(target.with_aim(aim)),
        Op::Request(Request::Wiki(edit)) => edit.entry(target),
        Op::Request(Request::Calls(calls, edit)) => edit.entry((CALLS.write)(target, key_of_template(edit), calls)),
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
