//! A document with its converter and its undo history.

mod addresses;
mod census;
mod chosen;
mod columns;
mod commands;
mod comments;
mod copies;
mod element;
mod elements;
mod fields;
mod gate;
mod history;
mod left;
mod lending;
mod live;
mod locating;
mod lookout;
mod matches;
mod outcome;
mod page;
mod part;
#[cfg(feature = "mediawiki")]
mod reference_bodies;
mod scope;
mod script;
mod segments;
mod text;
mod version;

use std::fmt;
use std::sync::{Arc, OnceLock};

use linmod_builder::commands::Caret;
use linmod_builder::plumbing::Matcher;
use linmod_html::{ElementHandle, Harm, Page};

pub use self::census::Census;
pub use self::chosen::at;
pub(crate) use self::copies::source_edit;
pub use self::element::{ElementMut, ElementRef};
pub use self::elements::Elements;
use self::gate::Findings;
pub use self::left::Left;
pub(crate) use self::left::Sought;
pub use self::lending::Checkpoint;
use self::live::Live;
pub use self::live::{Counting, LiveElement};
pub use self::matches::Matches;
pub use self::outcome::{Note, Outcome};
pub(crate) use self::page::Memory;
use self::page::Unsettled;
#[cfg(feature = "mediawiki")]
pub(crate) use self::page::offsets_of;
pub(crate) use self::script::Selectors;
use self::version::Version;
use crate::build::{self, Edit, Metadata, Part, Search};
use crate::{Annotation, Converter, Data, Document, Error, History, Range, ReadOptions, Saved, Transaction, WriteMode};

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
    version: Version,
    /// The version's page. Only a model can be without it.
    page: OnceLock<Page>,
    unsettled: Unsettled,
    has_offset_edits: bool,
    is_forced: bool,
    /// Whether an edit of a handle is refused if it gets a warning.
    is_strict: bool,
    /// Whether its edits are asked for by spelling some code.
    means_code: bool,
    findings: Findings,
    memory: Memory,
    /// The document as it was handed in, if it has no source for the schema's check to compare it with.
    opened: Option<Document>,
    history: History,
    caret: Option<Caret>,
    listeners: Vec<Listener>,
    selectors: Arc<Selectors>,
    live: Live,
}

impl Editor {
    /// Edits a document of the converter's schema.
    pub fn new(converter: Converter, document: Document) -> Self {
        let opened = (converter.follows_edits() && document.sources().first().is_none()).then(|| document.clone());
        let has_offset_edits = !converter.is_unedited(&document);
        let unsettled = if has_offset_edits { Unsettled::Offsets } else { Unsettled::Words };
        Self { opened, unsettled, has_offset_edits, ..Self::at(converter, Version::Model(document)) }
    }

    /// Parses the bytes of a file; see [`Converter::read`]. The model is made when something first needs it, which edits by
    /// selector, their undo and saving do not.
    ///
    /// # Errors
    /// The input is past a limit, or the options name an unknown encoding.
    pub fn open(converter: Converter, bytes: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        let page = converter.open(bytes, options)?;
        Ok(Self::of_page(converter, page, options))
    }

    pub(crate) fn of_page(converter: Converter, page: Page, options: &ReadOptions) -> Self {
        let version = Version::unread(&converter, options, &page);
        Self { page: page.into(), ..Self::at(converter, version) }
    }

    /// [Opens](Self::open) HTML with the [`web`](Converter::web) schema.
    pub fn parse(html: &str) -> Result<Self, Error> {
        Self::open(Converter::web(), html.as_bytes(), &ReadOptions::new().encoding("utf-8"))
    }

    /// [Opens](Self::open) the bytes of a file with the [`web`](Converter::web) schema.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        Self::open(Converter::web(), bytes, &ReadOptions::new())
    }

    fn at(converter: Converter, version: Version) -> Self {
        Self {
            converter,
            version,
            page: OnceLock::new(),
            unsettled: Unsettled::Words,
            has_offset_edits: false,
            is_forced: false,
            is_strict: false,
            means_code: false,
            findings: Findings::default(),
            memory: Memory::Keeps,
            opened: None,
            history: History::new(),
            caret: None,
            listeners: Vec::new(),
            selectors: Arc::default(),
            live: Live::default(),
        }
    }

    pub(crate) fn with_memory(self, memory: Memory) -> Self {
        Self { memory, history: History::with_cap(0), ..self }
    }

    pub(crate) fn with_selectors(self, selectors: Arc<Selectors>) -> Self {
        Self { selectors, ..self }
    }

    pub(crate) fn has_listeners(&self) -> bool {
        !self.listeners.is_empty()
    }

    /// The same with another history, such as one with a cap.
    pub fn with_history(self, history: History) -> Self {
        Self { history, ..self }
    }

    /// The document as it stands. A clone of it is O(1). The first call after edits by selector reads the page once for
    /// each of them.
    ///
    /// It is empty if the page is past a limit that only its model has. [`model`](Self::model) gives the reason, and all
    /// edits that need the model are refused.
    #[inline]
    pub fn document(&self) -> &Document {
        self.version.model(self.page.get()).0
    }

    /// As [`document`](Self::document).
    ///
    /// # Errors
    /// The page cannot be read as a document.
    #[inline]
    pub fn model(&self) -> Result<&Document, Error> {
        let (document, failure) = self.version.model(self.page.get());
        failure.map_or(Ok(document), |failure| Err(failure.clone().into()))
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
        let scope = self.searchable(self.document(), None);
        let find = || {
            let mut matcher = Matcher::new(&Search::text(text))?.with_guard(self.lookout(Some(self.document()))?);
            Ok::<_, Error>(matcher.find(self.document(), scope.as_deref())?)
        };
        find().unwrap_or_default().iter().map(build::Found::range).collect()
    }

    /// See [`build::set_text`].
    pub fn set_text(&mut self, range: impl Into<Range>, text: &str) -> Result<(), Error> {
        self.commit(build::set_text(self.model()?, range, text)?)
    }

    /// See [`build::toggle_annotation`].
    pub fn toggle_annotation(&mut self, range: impl Into<Range>, annotation: &Annotation) -> Result<(), Error> {
        self.commit(build::toggle_annotation(self.model()?, range, annotation)?)
    }

    /// See [`build::split_block`].
    pub fn split_block(&mut self, offset: usize) -> Result<(), Error> {
        self.commit(build::split_block(self.model()?, offset)?)
    }

    /// See [`build::insert_text`].
    pub fn insert_text(&mut self, offset: usize, text: &str) -> Result<(), Error> {
        self.commit(build::insert_text(self.model()?, offset, text)?)
    }

    /// Replaces each match of a phrase; see [`Matches::replace`]. [`save`](Self::save) gives any warnings.
    pub fn replace_text(&mut self, find: &str, with: &str) -> Result<(), Error> {
        self.search(Search::text(find))?.replace(with).map(drop)
    }

    /// See [`build::insert`].
    pub fn insert(&mut self, offset: usize, data: impl Into<Data>) -> Result<(), Error> {
        self.commit(build::insert(self.model()?, offset, data)?)
    }

    /// See [`build::remove`]. Meta items are kept.
    pub fn remove(&mut self, range: impl Into<Range>) -> Result<(), Error> {
        self.commit(build::remove(self.model()?, range, Metadata::Keep)?)
    }

    /// See [`build::annotate`].
    pub fn annotate(&mut self, range: impl Into<Range>, annotation: &Annotation) -> Result<(), Error> {
        self.commit(build::annotate(self.model()?, range, annotation)?)
    }

    /// See [`build::clear_annotation`].
    pub fn clear_annotation(&mut self, range: impl Into<Range>, annotation: &Annotation) -> Result<(), Error> {
        self.commit(build::clear_annotation(self.model()?, range, annotation)?)
    }

    /// See [`build::replace_annotation`].
    pub fn replace_annotation(
        &mut self,
        range: impl Into<Range>,
        old: &Annotation,
        new: &Annotation,
    ) -> Result<(), Error> {
        self.commit(build::replace_annotation(self.model()?, range, old, new)?)
    }

    /// Makes one edit of a script, and gives its transaction: a no-op if there is nothing to undo or redo.
    pub fn edit(&mut self, edit: &Edit) -> Result<Transaction, Error> {
        Ok(self.run(edit)?.transaction)
    }

    /// The HTML as text, with only the edited parts changed.
    pub fn render(&self) -> String {
        self.render_as(WriteMode::Source)
    }

    /// The HTML as text; see [`Converter::render_as`].
    pub fn render_as(&self, mode: WriteMode) -> String {
        match self.written_page().filter(|_| mode == WriteMode::Source) {
            Some(page) => page.text().into(),
            None => self.converter.render_as(self.document(), mode),
        }
    }

    /// The HTML as bytes for a file: in the encoding it had, with only the edited bytes changed.
    pub fn write(&self) -> Vec<u8> {
        match self.written_page() {
            Some(page) => page.output().bytes,
            None => self.converter.write(self.document(), WriteMode::Source),
        }
    }

    /// As [`write`](Self::write), with the warnings of all the edits that stand. A document without a source, such as one
    /// from JSON, is checked against the one that the editor began with.
    ///
    /// # Errors
    /// The result is past a limit, the encoding cannot hold it, or the edits together do some [harm](crate::html::Harm),
    /// as by leaving a citation without its text.
    pub fn save(&self) -> Result<Saved, Error> {
        self.save_as(WriteMode::Source)
    }

    /// As [`save`](Self::save), written in another way.
    pub fn save_as(&self, mode: WriteMode) -> Result<Saved, Error> {
        if let Some(page) = self.leading_page().filter(|_| mode == WriteMode::Source) {
            let saved = Saved::new(page.to_bytes().map_err(crate::WriteError::from)?, page.warnings().to_vec());
            return self.finish_saving(saved, None, Vec::new());
        }
        let document = self.model()?;
        let page = document.sources().first().map(|_| self.page()).transpose()?;
        let (saved, mut harms) = self.converter.written(document, page, mode)?;
        if let Some(opened) = &self.opened {
            harms.extend(self.harm_since(opened)?);
        }
        self.finish_saving(saved, page, harms)
    }

    /// The schema's objection to the edits since `earlier`.
    pub(crate) fn harm_since(&self, earlier: &Document) -> Result<Option<Harm>, Error> {
        match self.converter.check_edits(earlier, self.model()?) {
            Err(crate::WriteError::Refused(cause)) if self.converter.is_wiki() => Ok(Some(Harm::Citation(cause))),
            checked => Ok(checked.map(|()| None)?),
        }
    }
}

impl fmt::Debug for Editor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Editor").field("document", self.document()).finish_non_exhaustive()
    }
}
