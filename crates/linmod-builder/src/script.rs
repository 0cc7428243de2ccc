//! Edits as data: the edit script.

use std::collections::BTreeMap;
use std::error::Error;

use linmod_core::{Annotation, Data, Document, Element, Internal, Range, Value, parse_part};
use linmod_transaction::Transaction;
use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use crate::{BuildError, Metadata, Wrapping};

/// One entry of an edit script: a call of a builder, or of the history, as JSON spells it.
///
/// ```
/// use linmod_builder::{Edit, Step};
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "tea"))?;
/// for edit in Edit::parse_script(r#"[{"op": "insertText", "offset": 4, "text": "pot"}]"#)? {
///     if let Step::Commit(transaction) = edit.build(&document, |_| Err("no HTML here".into()))? {
///         transaction.commit(&mut document)?;
///     }
/// }
/// assert_eq!(document.root().text(), "teapot");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Edit(Op);

/// What an [`Edit`] comes to for one document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Commit this.
    Commit(Transaction),
    /// Undo the last step.
    Undo,
    /// Redo the last step that was undone.
    Redo,
}

/// A mistake in an edit script, with its place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ScriptError {
    #[error("not a JSON array of edits: {0}")]
    Syntax(serde_json::Error),
    #[error("edit {number} (line {line}): {cause}")]
    Edit { number: usize, line: usize, cause: String },
}

#[derive(Clone, Debug)]
enum Op {
    Insert(usize, Data),
    Remove(Range, Metadata),
    Replace(Range, Data, Metadata),
    Attributes(usize, InOrder, Vec<String>),
    Annotate(Range, Method, Annotation),
    Convert(Range, Element),
    Wrap(Range, Wrapping),
    InsertDocument(usize, Source, Option<Range>),
    InsertText(usize, String),
    ReplaceText(String, String),
    Undo,
    Redo,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Method {
    Set,
    Clear,
}

#[derive(Clone, Debug)]
enum Source {
    Html(String),
    Json(Box<RawValue>),
}

impl Edit {
    /// Reads a script: a JSON array of edits. A field that an edit does not have is a mistake.
    pub fn parse_script(json: &str) -> Result<Vec<Edit>, ScriptError> {
        let parse = |(index, raw): (usize, &RawValue)| {
            Fields::of(raw).and_then(Fields::into_op).map(Edit).map_err(|cause| {
                let before = &json[..raw.get().as_ptr().addr() - json.as_ptr().addr()];
                ScriptError::Edit { number: index + 1, line: before.matches('\n').count() + 1, cause }
            })
        };
        let edits: Vec<&RawValue> = serde_json::from_str(json).map_err(ScriptError::Syntax)?;
        edits.into_iter().enumerate().map(parse).collect()
    }

    /// The `replaceText` edit.
    pub fn replace_text(find: &str, with: &str) -> Self {
        Self(Op::ReplaceText(find.into(), with.into()))
    }

    /// The text that it looks for, if it is a `replaceText`.
    pub fn search(&self) -> Option<&str> {
        if let Op::ReplaceText(find, _) = &self.0 { Some(find) } else { None }
    }

    /// Works out what the edit does to `document`. `read_html` is called for an `insertDocument` that gives HTML.
    pub fn build(
        &self,
        document: &Document,
        read_html: impl FnOnce(&str) -> Result<Document, Box<dyn Error + Send + Sync>>,
    ) -> Result<Step, BuildError> {
        let transaction = match &self.0 {
            Op::Undo => return Ok(Step::Undo),
            Op::Redo => return Ok(Step::Redo),
            Op::Insert(offset, data) => crate::insert(document, *offset, data.clone()),
            Op::Remove(range, metadata) => crate::remove(document, *range, *metadata),
            Op::Replace(range, data, metadata) => crate::replace(document, *range, data.clone(), *metadata),
            Op::Attributes(offset, set, unset) => {
                let set = set.0.iter().map(|(key, value)| (key.as_str(), Some(value.clone())));
                crate::change_attributes(document, *offset, set.chain(unset.iter().map(|key| (key.as_str(), None))))
            }
            Op::Annotate(range, Method::Set, annotation) => crate::annotate(document, *range, annotation),
            Op::Annotate(range, Method::Clear, annotation) => crate::clear_annotation(document, *range, annotation),
            Op::Convert(range, element) => crate::convert(document, *range, element),
            Op::Wrap(range, wrapping) => crate::wrap(document, *range, wrapping),
            Op::InsertText(offset, text) => crate::insert_text(document, *offset, text),
            Op::ReplaceText(find, with) => crate::replace_text(document, find, with),
            Op::InsertDocument(offset, source, range) => {
                let source = match source {
                    Source::Html(html) => read_html(html),
                    Source::Json(json) => Document::from_json(document.schema(), json.get()).map_err(Into::into),
                };
                let source = source.map_err(|error| BuildError::Unreadable { offset: *offset, error })?;
                crate::insert_document(document, *offset, &source, *range)
            }
        };
        transaction.map(Step::Commit)
    }
}

/// The fields of one edit, unparsed: serde's tagged enums go through a buffer that cannot hold half a surrogate pair.
struct Fields<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> Fields<'a> {
    fn of(raw: &'a RawValue) -> Result<Self, String> {
        parse_part(raw).map(Self).map_err(|_| "expected an object with an `op`".into())
    }

    fn optional<T: Deserialize<'a>>(&mut self, key: &str) -> Result<Option<T>, String> {
        self.0.remove(key).map_or(Ok(None), parse_part).map_err(|cause| format!("field `{key}`: {cause}"))
    }

    fn take<T: Deserialize<'a>>(&mut self, key: &str) -> Result<T, String> {
        self.optional(key)?.ok_or_else(|| format!("missing field `{key}`"))
    }

    fn or_default<T: Deserialize<'a> + Default>(&mut self, key: &str) -> Result<T, String> {
        self.optional(key).map(Option::unwrap_or_default)
    }

    fn into_op(mut self) -> Result<Op, String> {
        let op = match self.take::<String>("op")?.as_str() {
            "insert" => Op::Insert(self.take("offset")?, self.take("data")?),
            "remove" => Op::Remove(self.take("range")?, self.metadata()?),
            "replace" => Op::Replace(self.take("range")?, self.take("data")?, self.metadata()?),
            "attributes" => Op::Attributes(self.take("offset")?, self.or_default("set")?, self.or_default("unset")?),
            "annotate" => Op::Annotate(self.take("range")?, self.take("method")?, self.take("annotation")?),
            "convert" => Op::Convert(self.take("range")?, self.element()?),
            "wrap" => Op::Wrap(self.take("range")?, self.wrapping()?),
            "insertDocument" => Op::InsertDocument(self.take("offset")?, self.source()?, self.optional("range")?),
            "insertText" => Op::InsertText(self.take("offset")?, self.take("text")?),
            "replaceText" => Op::ReplaceText(self.take("find")?, self.take("with")?),
            "undo" => Op::Undo,
            "redo" => Op::Redo,
            other => return Err(format!("unknown op `{other}`")),
        };
        self.0.keys().next().map_or(Ok(op), |key| Err(format!("unknown field `{key}`")))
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
struct InOrder(Vec<(String, Value)>);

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
