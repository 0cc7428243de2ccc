//! A document with its converter and its undo history.

mod chosen;
mod element;
mod elements;
mod matches;
mod outcome;
mod page;
mod scope;
mod script;
#[cfg(feature = "mediawiki")]
pub(crate) mod wiki;

use std::fmt;

use linmod_diff::Diff;
use linmod_html::{EditError, SelectorError};

pub use self::element::{ElementMut, ElementRef};
pub use self::elements::Elements;
pub use self::matches::Matches;
pub use self::outcome::{Note, Outcome};
pub use self::script::edit_page;
use crate::build::{self, BuildError, Edit, Metadata, PlainText, Search};
use crate::{
    Annotation, Change, Converter, Data, Document, DocumentError, History, Range, ReadError, ReadOptions, Saved,
    Transaction, TransactionError, WriteError, WriteMode,
};

/// Why an [`Editor`] refuses something. The document is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The HTML cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The edit makes no sense for the document.
    #[error(transparent)]
    Build(#[from] BuildError),
    /// The transaction does not fit the document.
    #[error(transparent)]
    Document(#[from] DocumentError),
    /// A Change does not fit, or an undo conflicts with someone else's edit.
    #[error(transparent)]
    Transaction(#[from] TransactionError),
    /// A selector is malformed.
    #[error(transparent)]
    Selector(#[from] SelectorError),
    /// An edit of elements would not give the page that it asks for.
    #[error(transparent)]
    Element(#[from] EditError),
    /// The document cannot be written as it stands.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The place to move elements to is not there.
    #[error("no element matches {0:?}, so there is nowhere to move to")]
    NoTarget(String),
    /// A verb for wikis was used with another schema.
    #[error("this edit needs the schema parsoid or mediawiki")]
    NotAWiki,
    /// A title or a name is empty, or has characters that a wiki does not allow in it.
    #[error("{0:?} is not a valid title or name")]
    BadTitle(String),
}

type Listener = Box<dyn FnMut(&Document, &Transaction) + Send + Sync>;

/// Joins loading, editing, undo and saving. Each edit is one step of the history, unless it is in a group.
///
/// Edit by phrase with [`search`](Self::search), and by CSS selector with [`select`](Self::select). The commonest edits
/// by offset have methods too. For the others, [`commit`](Self::commit) what a function of [`build`] gives:
///
/// ```
/// use linmod::{Editor, Element, build};
///
/// let mut editor = Editor::parse("<p>Tea</p>")?;
/// let heading = Element::new("heading").with_attribute("level", 2);
/// editor.commit(build::convert(editor.document(), 1..1, &heading)?)?;
/// assert_eq!(editor.render(), "<h2>Tea</h2>");
/// # Ok::<(), linmod::Error>(())
/// ```
pub struct Editor {
    converter: Converter,
    document: Document,
    /// The document as it was handed in, if it has no source for the schema's check to compare it with.
    opened: Option<Document>,
    history: History,
    listeners: Vec<Listener>,
}

impl Editor {
    /// Edits a document of the converter's schema.
    pub fn new(converter: Converter, document: Document) -> Self {
        let opened = (!converter.is_plain() && document.sources().first().is_none()).then(|| document.clone());
        Self { converter, document, opened, history: History::new(), listeners: Vec::new() }
    }

    /// Loads HTML with the [`web`](Converter::web) schema.
    pub fn parse(html: &str) -> Result<Self, Error> {
        let converter = Converter::web();
        Ok(Self::new(converter.clone(), converter.parse(html)?))
    }

    /// Loads the bytes of a file with the [`web`](Converter::web) schema; see [`Converter::read`].
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let converter = Converter::web();
        Ok(Self::new(converter.clone(), converter.read(bytes, &ReadOptions::new())?))
    }

    /// The same with another history, such as one with a cap.
    pub fn with_history(self, history: History) -> Self {
        Self { history, ..self }
    }

    /// The document as it stands. A clone of it is O(1).
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// Its converter.
    pub fn converter(&self) -> &Converter {
        &self.converter
    }

    /// Its undo history.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Calls `listener` with each transaction and the document after it, undo and redo included.
    pub fn on_change(&mut self, listener: impl FnMut(&Document, &Transaction) + Send + Sync + 'static) {
        self.listeners.push(Box::new(listener));
    }

    /// The ranges that have `text` as the page reads; see [`Search`]. Linear.
    pub fn find(&self, text: &str) -> Vec<Range> {
        Search::text(text).find(&self.document).unwrap_or_default().iter().map(build::Found::range).collect()
    }

    /// The visible text; see [`PlainText`]. Linear.
    pub fn text(&self) -> String {
        PlainText::of(&self.document).as_str().to_owned()
    }

    /// Takes over the changes that were made to the [`text`](Self::text); see [`PlainText::replace`].
    pub fn take_over_text(&mut self, text: &str) -> Result<Outcome, Error> {
        let transaction = PlainText::of(&self.document).replace(text)?;
        self.commit_text(transaction, None)
    }

    /// Takes over the real changes from a copy that some other tool has edited and respelled; see [`Diff`]. All else
    /// keeps its bytes.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<P CLASS='a'>Caf&eacute; and grey tea")?;
    /// editor.take_over(r#"<p class="a">Café and green tea</p>"#)?;
    /// assert_eq!(editor.render(), "<P CLASS='a'>Caf&eacute; and green tea");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn take_over(&mut self, html: &str) -> Result<Outcome, Error> {
        let options = ReadOptions::new().encoding("utf-8");
        let options = match self.document.properties().syntax.as_deref() {
            Some("xhtml") => options.syntax(crate::Syntax::Xhtml),
            Some("template") => options.syntax(crate::Syntax::Template),
            _ => options,
        };
        let copy = self.converter.read(html.as_bytes(), &options)?;
        let transaction = Diff::new(&self.document, &copy).transaction()?;
        self.commit(transaction.clone())?;
        Ok(Outcome::of(transaction, None))
    }

    /// See [`build::set_text`].
    pub fn set_text(&mut self, range: impl Into<Range>, text: &str) -> Result<(), Error> {
        self.commit(build::set_text(&self.document, range, text)?)
    }

    /// See [`build::toggle_annotation`].
    pub fn toggle_annotation(&mut self, range: impl Into<Range>, annotation: &Annotation) -> Result<(), Error> {
        self.commit(build::toggle_annotation(&self.document, range, annotation)?)
    }

    /// See [`build::split_block`].
    pub fn split_block(&mut self, offset: usize) -> Result<(), Error> {
        self.commit(build::split_block(&self.document, offset)?)
    }

    /// See [`build::insert_text`].
    pub fn insert_text(&mut self, offset: usize, text: &str) -> Result<(), Error> {
        self.commit(build::insert_text(&self.document, offset, text)?)
    }

    /// See [`build::replace_text`].
    pub fn replace_text(&mut self, find: &str, with: &str) -> Result<(), Error> {
        self.commit(build::replace_text(&self.document, find, with)?)
    }

    /// See [`build::insert`].
    pub fn insert(&mut self, offset: usize, data: impl Into<Data>) -> Result<(), Error> {
        self.commit(build::insert(&self.document, offset, data)?)
    }

    /// See [`build::remove`]. Meta items are kept.
    pub fn remove(&mut self, range: impl Into<Range>) -> Result<(), Error> {
        self.commit(build::remove(&self.document, range, Metadata::Keep)?)
    }

    /// See [`build::annotate`].
    pub fn annotate(&mut self, range: impl Into<Range>, annotation: &Annotation) -> Result<(), Error> {
        self.commit(build::annotate(&self.document, range, annotation)?)
    }

    /// See [`build::clear_annotation`].
    pub fn clear_annotation(&mut self, range: impl Into<Range>, annotation: &Annotation) -> Result<(), Error> {
        self.commit(build::clear_annotation(&self.document, range, annotation)?)
    }

    /// See [`build::replace_annotation`].
    pub fn replace_annotation(
        &mut self,
        range: impl Into<Range>,
        old: &Annotation,
        new: &Annotation,
    ) -> Result<(), Error> {
        self.commit(build::replace_annotation(&self.document, range, old, new)?)
    }

    /// Commits one's own transaction.
    #[tracing::instrument(name = "Editor::commit", level = "debug", skip_all, err(level = "debug"))]
    pub fn commit(&mut self, transaction: Transaction) -> Result<(), Error> {
        let heard = (!self.listeners.is_empty()).then(|| transaction.clone());
        self.history.commit(&mut self.document, transaction)?;
        self.notify(heard.as_ref());
        Ok(())
    }

    /// Makes one edit of a script, and gives its transaction: a no-op if there is nothing to undo or redo.
    pub fn edit(&mut self, edit: &Edit) -> Result<Transaction, Error> {
        Ok(self.run(edit)?.transaction)
    }

    /// Applies someone else's Change, whole or not at all. Undo leaves it in place. Listeners get the final document
    /// with each of its transactions.
    #[tracing::instrument(name = "Editor::apply", level = "debug", skip_all, err(level = "debug"))]
    pub fn apply(&mut self, change: &Change) -> Result<(), Error> {
        change.apply(&mut self.document)?;
        for transaction in change.transactions() {
            self.history.record_foreign(transaction);
            self.notify(Some(transaction));
        }
        Ok(())
    }

    /// Makes one step of the history of all that `edits` does. If it fails, its edits so far stay, as one step.
    pub fn group<T>(&mut self, edits: impl FnOnce(&mut Self) -> T) -> T {
        self.history.begin_group();
        let value = edits(self);
        self.history.end_group();
        value
    }

    /// See [`History::undo`].
    #[tracing::instrument(name = "Editor::undo", level = "debug", skip_all)]
    pub fn undo(&mut self) -> Result<Option<Transaction>, Error> {
        let undone = self.history.undo(&mut self.document)?;
        self.notify(undone.as_ref());
        Ok(undone)
    }

    /// See [`History::redo`].
    #[tracing::instrument(name = "Editor::redo", level = "debug", skip_all)]
    pub fn redo(&mut self) -> Result<Option<Transaction>, Error> {
        let redone = self.history.redo(&mut self.document)?;
        self.notify(redone.as_ref());
        Ok(redone)
    }

    /// See [`History::forget_last`].
    pub fn forget_last(&mut self) {
        self.history.forget_last();
    }

    /// The HTML as text, with only the edited parts changed.
    pub fn render(&self) -> String {
        self.converter.render(&self.document)
    }

    /// The HTML as bytes for a file: in the encoding it had, with only the edited bytes changed.
    pub fn write(&self) -> Vec<u8> {
        self.converter.write(&self.document, WriteMode::Source)
    }

    /// As [`write`](Self::write), with what a person should know before they replace a file; see [`Converter::save`].
    /// A document without a source, such as one from JSON, is checked against the one that the editor began with.
    pub fn save(&self) -> Result<Saved, Error> {
        if let Some(opened) = &self.opened {
            self.converter.check_edits(opened, &self.document)?;
        }
        Ok(self.converter.save(&self.document, WriteMode::Source)?)
    }

    fn notify(&mut self, transaction: Option<&Transaction>) {
        if let Some(transaction) = transaction {
            self.listeners.iter_mut().for_each(|listener| listener(&self.document, transaction));
        }
    }
}

impl fmt::Debug for Editor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Editor").field("document", &self.document).finish_non_exhaustive()
    }
}
