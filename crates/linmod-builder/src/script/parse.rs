//! Reading one edit of a script.

use std::collections::BTreeMap;

use linmod_core::{Element, Internal, Value, parse_part};
use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use super::request::{
    CallEdit, Calls, Citation, EVERY_ELEMENT, ElementEdit, FoundEdit, Keystroke, PageEdit, Position, Request, WikiEdit,
};
use super::{Op, Source};
use crate::commands::{Command, TableEdit};
use crate::search::Quota;
use crate::{Metadata, Search, WordList, Wrapping};

pub(super) const OPS: &[&str] = &[
    "insert",
    "remove",
    "replace",
    "attributes",
    "annotate",
    "convert",
    "wrap",
    "insertDocument",
    "insertText",
    "replaceText",
    "replaceList",
    "undo",
    "redo",
    "setAttribute",
    "removeAttribute",
    "replaceInAttribute",
    "addClass",
    "removeClass",
    "renameClass",
    "renameAttribute",
    "removeComments",
    "replaceUrl",
    "rename",
    "unwrap",
    "setText",
    "insertHtml",
    "wrapIn",
    "move",
    "type",
    "enter",
    "backspace",
    "delete",
    "indent",
    "outdent",
    "paste",
    "toggleList",
    "insertRow",
    "insertColumn",
    "removeRow",
    "removeColumn",
    "splitCell",
    "mergeCells",
    "retargetLink",
    "addCategory",
    "removeCategory",
    "setParameter",
    "insertTemplate",
    "insertReference",
    "replaceCategory",
    "removeTemplate",
    "renameTemplate",
    "renameParameter",
];

pub(super) fn op(raw: &RawValue) -> Result<Op, String> {
    let mut fields = Fields::of(raw)?;
    let name: String = fields.take("op")?;
    let op = fields.op(&name)?;
    match fields.rest.keys().next() {
        Some(key) => Err(format!("unknown field `{key}`{}", hint(key, fields.known))),
        None => Ok(op),
    }
}

fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<(usize, &'a str)> {
    let name = name[..name.floor_char_boundary(64)].to_lowercase();
    let distance = |other: &str| match other.to_lowercase() {
        other if other.starts_with(&name) || name.starts_with(&other) => other.len().abs_diff(name.len()).min(1),
        other => strsim::damerau_levenshtein(&name, &other),
    };
    known
        .into_iter()
        .map(|other| (distance(other), other))
        .min_by_key(|&(distance, other)| (distance, other.len().abs_diff(name.len())))
}

fn hint<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, known).map(|(_, other)| format!("; the nearest is `{other}`")).unwrap_or_default()
}

/// The fields of one edit, unparsed: serde's tagged enums go through a buffer that cannot hold half a surrogate pair.
struct Fields<'a> {
    rest: BTreeMap<String, &'a RawValue>,
    /// The names that were asked for.
    known: Vec<&'static str>,
}

impl<'a> Fields<'a> {
    fn of(raw: &'a RawValue) -> Result<Self, String> {
        parse_part(raw)
            .map(|rest| Self { rest, known: Vec::new() })
            .map_err(|_| "expected an object with an `op`".into())
    }

    fn has(&self, key: &str) -> bool {
        self.rest.contains_key(key)
    }

    fn optional<T: Deserialize<'a>>(&mut self, key: &'static str) -> Result<Option<T>, String> {
        self.known.push(key);
        self.rest.remove(key).map_or(Ok(None), parse_part).map_err(|cause| format!("field `{key}`: {cause}"))
    }

    fn take<T: Deserialize<'a>>(&mut self, key: &'static str) -> Result<T, String> {
        self.optional(key)?.ok_or_else(|| self.missing(&[key]))
    }

    /// One of `keys` is needed. A field that nearly has such a name is the likelier mistake.
    fn missing(&self, keys: &[&str]) -> String {
        let slips = self.rest.keys().filter_map(|own| Some((nearest(own, keys.iter().copied())?, own)));
        match slips.min().filter(|((distance, _), _)| *distance <= 2) {
            Some(((_, key), own)) => format!("unknown field `{own}`; the nearest is `{key}`, which is missing"),
            None => format!("missing field `{}`", keys.join("` or `")),
        }
    }

    fn or_default<T: Deserialize<'a> + Default>(&mut self, key: &'static str) -> Result<T, String> {
        self.optional(key).map(Option::unwrap_or_default)
    }

    fn op(&mut self, name: &str) -> Result<Op, String> {
        let searches = self.has("find") || self.has("regex");
        Ok(match name {
            "remove" | "annotate" | "wrapIn" | "insertHtml" | "replaceText" if searches || name == "replaceText" => {
                Op::Request(Request::Found(self.search()?, self.found_edit(name)?))
            }
            "replaceList" => {
                let list = WordList::new(self.take::<Vec<(String, String)>>("pairs")?);
                let list = list.map_err(|error| format!("field `pairs`: pair {}: {}", error.line, error.cause))?;
                let search = self.with_likeness(Search::list(list))?;
                Op::Request(Request::Found(self.with_scope(search)?, FoundEdit::ReplaceList))
            }
            "remove" if !self.has("select") && !self.has("range") => {
                return Err(self.missing(&["range", "select", "find", "regex"]));
            }
            "insert" => Op::Insert(self.take("offset")?, self.take("data")?),
            "remove" if self.has("range") => Op::Remove(self.take("range")?, self.metadata()?),
            "replace" => Op::Replace(self.take("range")?, self.take("data")?, self.metadata()?),
            "attributes" => Op::Attributes(self.take("offset")?, self.or_default("set")?, self.or_default("unset")?),
            "annotate" => Op::Annotate(self.take("range")?, self.take("method")?, self.take("annotation")?),
            "convert" => Op::Convert(self.take("range")?, self.element()?),
            "wrap" => Op::Wrap(self.take("range")?, self.wrapping()?),
            "insertDocument" => Op::InsertDocument(self.take("offset")?, self.source()?, self.optional("range")?),
            "insertText" => Op::InsertText(self.take("offset")?, self.take("text")?),
            "undo" => Op::Undo,
            "redo" => Op::Redo,
            "removeComments" => {
                let search = searches.then(|| self.pattern()).transpose()?;
                Op::Request(Request::Page(PageEdit::RemoveComments(search)))
            }
            "replaceUrl" => Op::Request(Request::Page(PageEdit::ReplaceUrl(self.take("from")?, self.take("to")?))),
            _ if let Some(keystroke) = self.keystroke(name)? => Op::Keystroke(keystroke, self.optional("range")?),
            _ if let Some(edit) = self.table_edit(name)? => {
                let to = (edit == TableEdit::MergeCells).then(|| self.take("to")).transpose()?;
                Op::Request(Request::Cells(self.take("select")?, self.quota()?, edit, to))
            }
            _ if let Some(edit) = self.wiki_edit(name)? => Op::Request(Request::Wiki(edit)),
            _ if OPS.contains(&name) => {
                let selector = match name {
                    "renameClass" | "renameAttribute" => {
                        self.optional("select")?.unwrap_or_else(|| EVERY_ELEMENT.into())
                    }
                    _ => self.take("select")?,
                };
                let quota = self.quota()?;
                let edit = self.element_edit(name)?;
                let is_raw = matches!(name, "setAttribute" | "replaceInAttribute") && self.or_default("raw")?;
                Op::Request(Request::Elements(selector, quota, if is_raw { edit.raw() } else { edit }))
            }
            _ => return Err(format!("unknown op `{name}`{}", hint(name, OPS.iter().copied()))),
        })
    }

    fn found_edit(&mut self, name: &str) -> Result<FoundEdit, String> {
        Ok(match name {
            "remove" => FoundEdit::Remove,
            "annotate" => FoundEdit::Annotate(self.or_default("method")?, self.take("annotation")?),
            "wrapIn" => FoundEdit::WrapIn(self.take("html")?),
            "insertHtml" => FoundEdit::InsertHtml(self.take("at")?, self.take("html")?),
            _ => FoundEdit::Replace(self.take("with")?),
        })
    }

    fn element_edit(&mut self, name: &str) -> Result<ElementEdit, String> {
        Ok(match name {
            "setAttribute" => ElementEdit::SetAttribute(self.take("name")?, self.take("value")?),
            "removeAttribute" => ElementEdit::RemoveAttribute(self.take("name")?),
            "replaceInAttribute" => {
                ElementEdit::ReplaceInAttribute(self.take("name")?, self.pattern()?.exact(), self.take("with")?)
            }
            "addClass" => ElementEdit::AddClass(self.take("name")?),
            "removeClass" => ElementEdit::RemoveClass(self.take("name")?),
            "renameClass" => ElementEdit::RenameClass(self.take("from")?, self.take("to")?),
            "renameAttribute" => ElementEdit::RenameAttribute(self.take("from")?, self.take("to")?),
            "rename" => ElementEdit::Rename(self.take("tag")?),
            "unwrap" => ElementEdit::Unwrap,
            "setText" => ElementEdit::SetText(self.take("text")?),
            "insertHtml" => ElementEdit::InsertHtml(self.take("at")?, self.take("html")?),
            "wrapIn" => ElementEdit::WrapIn(self.take("html")?),
            "move" => ElementEdit::Move(self.take("at")?, self.take("to")?),
            _ => ElementEdit::Remove,
        })
    }

    fn keystroke(&mut self, name: &str) -> Result<Option<Keystroke>, String> {
        Ok(Some(Keystroke::Command(match name {
            "type" => Command::Type(self.take("text")?),
            "enter" => Command::Enter,
            "backspace" => Command::Backspace,
            "delete" => Command::Delete,
            "indent" => Command::Indent,
            "outdent" => Command::Outdent,
            "toggleList" => Command::ToggleList(self.take("style")?),
            "paste" => match (self.optional("html")?, self.optional("text")?) {
                (Some(html), None) => return Ok(Some(Keystroke::PasteHtml(html))),
                (None, Some(text)) => Command::PasteText(text),
                (None, None) => return Err(self.missing(&["html", "text"])),
                _ => return Err("give `html` or `text`, not both".into()),
            },
            _ => return Ok(None),
        })))
    }

    fn table_edit(&mut self, name: &str) -> Result<Option<TableEdit>, String> {
        let mut by_side = |before, after| match self.take("at")? {
            Position::Before => Ok(before),
            Position::After => Ok(after),
            _ => Err("field `at`: expected `before` or `after`".to_owned()),
        };
        Ok(Some(match name {
            "insertRow" => by_side(TableEdit::InsertRowBefore, TableEdit::InsertRowAfter)?,
            "insertColumn" => by_side(TableEdit::InsertColumnBefore, TableEdit::InsertColumnAfter)?,
            "removeRow" => TableEdit::RemoveRows,
            "removeColumn" => TableEdit::RemoveColumns,
            "splitCell" => TableEdit::SplitCells,
            "mergeCells" => TableEdit::MergeCells,
            _ => return Ok(None),
        }))
    }

    fn wiki_edit(&mut self, name: &str) -> Result<Option<WikiEdit>, String> {
        Ok(Some(match name {
            "retargetLink" => WikiEdit::RetargetLink(self.take("from")?, self.take("to")?),
            "addCategory" => WikiEdit::AddCategory(self.take("title")?, self.optional("sortKey")?),
            "removeCategory" => WikiEdit::RemoveCategory(self.take("title")?),
            "setParameter" if !self.has("value") => return Err(self.missing(&["value"])),
            "setParameter" => WikiEdit::Calls(
                self.calls("template")?,
                CallEdit::SetParameter(self.take("name")?, self.optional("value")?),
            ),
            "renameParameter" => WikiEdit::Calls(
                self.calls("template")?,
                CallEdit::RenameParameter(self.take("from")?, self.take("to")?),
            ),
            "renameTemplate" => WikiEdit::Calls(self.calls("from")?, CallEdit::Rename(self.take("to")?)),
            "removeTemplate" => WikiEdit::Calls(self.calls("template")?, CallEdit::Remove),
            "replaceCategory" => WikiEdit::ReplaceCategory(self.take("from")?, self.take("to")?),
            "insertTemplate" => WikiEdit::InsertTemplate(self.search()?, self.take("template")?, self.parameters()?),
            "insertReference" => WikiEdit::InsertReference(self.search()?, self.citation()?, self.optional("name")?),
            _ => return Ok(None),
        }))
    }

    fn calls(&mut self, key: &'static str) -> Result<Calls, String> {
        let having = self.or_default::<BTreeMap<String, Option<String>>>("where")?.into_iter().collect();
        Ok(Calls { template: self.take(key)?, having, quota: self.quota()? })
    }

    fn citation(&mut self) -> Result<Citation, String> {
        match (self.optional("html")?, self.optional("wikitext")?) {
            (Some(html), None) => Ok(Citation::Html(html)),
            (None, Some(wikitext)) => Ok(Citation::Wikitext(wikitext)),
            (None, None) => Err(self.missing(&["html", "wikitext"])),
            _ => Err("give `html` or `wikitext`, not both".into()),
        }
    }

    fn parameters(&mut self) -> Result<Vec<(String, String)>, String> {
        let text = |(name, value): (String, Value)| match value {
            Value::String(text) => Ok((name, text)),
            _ => Err(format!("field `parameters`: the value of `{name}` has to be a string")),
        };
        self.or_default::<InOrder>("parameters")?.0.into_iter().map(text).collect()
    }

    fn quota(&mut self) -> Result<Quota, String> {
        Ok(Quota { first: self.or_default("first")?, expect: self.optional("expect")? })
    }

    /// A search without its quota and its selectors.
    fn pattern(&mut self) -> Result<Search, String> {
        let search = match (self.optional::<String>("find")?, self.optional::<String>("regex")?) {
            (Some(text), None) => Search::text(&text),
            (None, Some(regex)) => Search::regex(&regex),
            (None, None) => return Err(self.missing(&["find", "regex"])),
            _ => return Err("give `find` or `regex`, not both".into()),
        };
        self.with_likeness(search)
    }

    fn with_likeness(&mut self, mut search: Search) -> Result<Search, String> {
        if self.or_default("keepCase")? {
            search = search.keep_case();
        }
        if self.or_default("ignoreAccents")? {
            search = search.ignore_accents();
        }
        if self.or_default("ignoreCase")? {
            search = search.ignore_case();
        }
        if self.or_default("wholeWord")? {
            search = search.whole_word();
        }
        if self.or_default("exact")? {
            search = search.exact();
        }
        crate::search::Matcher::new(&search).map_err(|error| error.to_string())?;
        Ok(search)
    }

    fn search(&mut self) -> Result<Search, String> {
        let search = self.pattern()?;
        self.with_scope(search)
    }

    fn with_scope(&mut self, mut search: Search) -> Result<Search, String> {
        if self.or_default("everywhere")? {
            search = search.everywhere();
        }
        let quota = self.quota()?;
        if quota.first {
            search = search.first();
        }
        if let Some(count) = quota.expect {
            search = search.expect(count);
        }
        if let Some(selector) = self.optional::<String>("within")? {
            search = search.within(&selector);
        }
        if let Some(selector) = self.optional::<String>("except")? {
            search = search.except(&selector);
        }
        Ok(search)
    }

    fn metadata(&mut self) -> Result<Metadata, String> {
        Ok(if self.or_default("removeMetadata")? { Metadata::Remove } else { Metadata::Keep })
    }

    fn element(&mut self) -> Result<Element, String> {
        let mut element = Element::new(&*self.take::<String>("type")?).with_attributes(self.or_default("attributes")?);
        if let Some(internal) = self.optional::<Internal>("internal")? {
            *element.internal_mut() = internal;
        }
        Ok(element)
    }

    fn wrapping(&mut self) -> Result<Wrapping, String> {
        let mut elements = |key| self.or_default::<Vec<Element>>(key);
        Ok(Wrapping::new()
            .unwrap_outer(elements("unwrapOuter")?.iter().map(Element::name))
            .wrap_outer(elements("wrapOuter")?)
            .unwrap_each(elements("unwrapEach")?.iter().map(Element::name))
            .wrap_each(elements("wrapEach")?))
    }

    fn source(&mut self) -> Result<Source, String> {
        let raw: &RawValue = self.take("document")?;
        let mut fields = Self::of(raw).map_err(|_| "field `document`: expected an object with `html` or `data`")?;
        Ok(fields.optional("html")?.map_or_else(|| Source::Json(raw.to_owned()), Source::Html))
    }
}

/// An object's entries in the order that they were written, which becomes that of the operations.
#[derive(Clone, Debug, Default)]
pub(super) struct InOrder(pub(super) Vec<(String, Value)>);

impl<'de> Deserialize<'de> for InOrder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> de::Visitor<'de> for InOrder {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Self)
    }
}
