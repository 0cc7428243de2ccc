//! Edits as data: the edit script.

mod entry;
pub(crate) mod fields;
mod kinds;
mod make;
mod ops;
pub(crate) mod request;

use std::error::Error;

use linmod_core::{Document, Range};
use linmod_transaction::Transaction;
use serde_json::value::RawValue;

use self::ops::ModelEdit;
use self::request::{FoundEdit, Keystroke, Method, Request, Source};
use crate::aim::{Aim, Pick};
use crate::commands::Command;
use crate::search::Matcher;
use crate::{BuildError, Found, Search, replace_matches};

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
#[derive(Clone)]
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

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a script has few edits")]
enum Op {
    Model(ModelEdit),
    Request(Request),
    Keystroke(Keystroke, Option<Range>),
}

impl Edit {
    /// The name of each op that a script can have.
    pub const OPS: &[&str] = ops::NAMES;

    /// Reads a script: a JSON array of edits. A field that an edit does not have is a mistake.
    pub fn parse_script(json: &str) -> Result<Vec<Edit>, ScriptError> {
        let parse = |(index, raw): (usize, &RawValue)| {
            entry::read(raw).map(Edit).map_err(|cause| {
                let before = &json[..raw.get().as_ptr().addr() - json.as_ptr().addr()];
                ScriptError::Edit { number: index + 1, line: before.matches('\n').count() + 1, cause }
            })
        };
        let edits: Vec<&RawValue> = serde_json::from_str(json).map_err(ScriptError::Syntax)?;
        edits.into_iter().enumerate().map(parse).collect()
    }

    /// The text that it looks for, if it is a `replaceText`.
    pub fn search(&self) -> Option<&str> {
        if let Op::Request(Request::Found(search, FoundEdit::Replace(_))) = &self.0 {
            Some(search.pattern())
        } else {
            None
        }
    }

    /// The text, regex, selector or title that it looks for; `None` for an edit by offset.
    pub fn target(&self) -> Option<&str> {
        self.request().map(Request::target)
    }

    /// Whether it names places by their offsets.
    pub fn is_by_offset(&self) -> bool {
        !matches!(self.0, Op::Request(_) | Op::Model(ModelEdit::Undo | ModelEdit::Redo))
    }

    /// What it comes to for any document, if it is `undo` or `redo`.
    #[doc(hidden)]
    pub fn history_step(&self) -> Option<Step> {
        match self.0 {
            Op::Model(ModelEdit::Undo) => Some(Step::Undo),
            Op::Model(ModelEdit::Redo) => Some(Step::Redo),
            _ => None,
        }
    }

    /// Its command, if it is one of an editor's keys and has no range. `read_html` is called for pasted HTML.
    pub fn command<E>(&self, read_html: impl FnOnce(&str) -> Result<Document, E>) -> Option<Result<Command, E>> {
        if let Op::Keystroke(keystroke, None) = &self.0 { Some(keystroke.command(read_html)) } else { None }
    }

    #[doc(hidden)]
    pub fn keystroke(&self) -> Option<(&Keystroke, Option<Range>)> {
        if let Op::Keystroke(keystroke, range) = &self.0 { Some((keystroke, *range)) } else { None }
    }

    #[doc(hidden)]
    pub fn request(&self) -> Option<&Request> {
        if let Op::Request(request) = &self.0 { Some(request) } else { None }
    }

    /// Whether it takes only one of its matches.
    #[doc(hidden)]
    pub fn picks_one(&self) -> bool {
        self.aim().quota.pick != Pick::All
    }

    /// Whether it has a part, a pick or an expected count.
    #[doc(hidden)]
    pub fn is_aimed(&self) -> bool {
        self.aim() != Aim::default()
    }

    fn aim(&self) -> Aim {
        self.request().cloned().and_then(|mut own| own.aim_mut().cloned()).unwrap_or_default()
    }

    /// Works out what the edit does to `document`. `read_html` is called for an `insertDocument` that gives HTML.
    ///
    /// # Errors
    ///
    /// The edit makes no sense for the document, or it has a selector or inserts HTML: those go through `Editor::edit`.
    pub fn build(
        &self,
        document: &Document,
        read_html: impl FnOnce(&str) -> Result<Document, Box<dyn Error + Send + Sync>>,
    ) -> Result<Step, BuildError> {
        match &self.0 {
            Op::Model(edit) => edit_model(document, edit, read_html),
            Op::Request(Request::Found(search, edit)) => edit_matches(document, search, edit).map(Step::Commit),
            Op::Keystroke(keystroke, Some(range)) => {
                let command = keystroke.command(|_| Err(BuildError::NeedsEditor))?;
                Ok(Step::Commit(command.run(document, &(*range).into())?.transaction))
            }
            Op::Request(_) | Op::Keystroke(..) => Err(BuildError::NeedsEditor),
        }
    }
}

fn edit_model(
    document: &Document,
    edit: &ModelEdit,
    read_html: impl FnOnce(&str) -> Result<Document, Box<dyn Error + Send + Sync>>,
) -> Result<Step, BuildError> {
    let transaction = match edit {
        ModelEdit::Undo => return Ok(Step::Undo),
        ModelEdit::Redo => return Ok(Step::Redo),
        ModelEdit::Insert(offset, data) => crate::insert(document, *offset, data.clone()),
        ModelEdit::Remove(range, metadata) => crate::remove(document, *range, *metadata),
        ModelEdit::Replace(range, data, metadata) => crate::replace(document, *range, data.clone(), *metadata),
        ModelEdit::Attributes(offset, set, unset) => {
            let set = set.0.iter().map(|(key, value)| (key.as_str(), Some(value.clone())));
            crate::change_attributes(document, *offset, set.chain(unset.iter().map(|key| (key.as_str(), None))))
        }
        ModelEdit::Annotate(range, Method::Set, annotation) => crate::annotate(document, *range, annotation),
        ModelEdit::Annotate(range, Method::Clear, annotation) => crate::clear_annotation(document, *range, annotation),
        ModelEdit::Convert(range, element) => crate::convert(document, *range, element),
        ModelEdit::Wrap(range, wrapping) => crate::wrap(document, *range, wrapping),
        ModelEdit::InsertText(offset, text) => crate::insert_text(document, *offset, text),
        ModelEdit::InsertDocument(offset, source, range) => {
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

fn edit_matches(document: &Document, search: &Search, edit: &FoundEdit) -> Result<Transaction, BuildError> {
    match edit {
        FoundEdit::Replace(with) => {
            let template = Matcher::new(search)?.template(with)?;
            replace_matches(document, search, |found| template.expand(found))
        }
        FoundEdit::ReplaceList => replace_matches(document, search, |found| search.replacement(found).into()),
        FoundEdit::Remove => replace_matches(document, search, |_| String::new()),
        FoundEdit::Annotate(method, annotation) => {
            method.apply(document, &search.find(document)?.iter().map(Found::range).collect::<Vec<_>>(), annotation)
        }
        FoundEdit::WrapIn(_) | FoundEdit::InsertHtml(..) => Err(BuildError::NeedsEditor),
    }
}

#[doc(hidden)]
impl From<Request> for Edit {
    fn from(request: Request) -> Self {
        Self(Op::Request(request))
    }
}
