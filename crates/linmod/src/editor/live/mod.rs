//! A page whose elements can be held, and edited one by one.
//!
//! Each version of a [`Page`] costs a copy of its text, so a loop that made one for each element would be quadratic.
//! Edits of elements therefore wait in a queue, and are made together when something needs their result.

mod element;
mod history;
mod queue;
mod settle;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use linmod_html::plumbing::NodeId;
use linmod_html::{Node, Page, Selector};

pub use self::element::LiveElement;
use self::history::{History, State};
use self::queue::{Queue, Queued};
use super::{Editor, ElementHandle, Error, Memory, Note, Outcome};
use crate::build::Edit;
use crate::{Document, Job, ReadOptions, Syntax};

/// A page for programs that walk over elements and edit them one by one, as in a DOM. The Python package wraps it.
///
/// An element is held as an [`ElementHandle`]. It outlives other edits, and reads its own writes. A loop that edits each
/// element takes linear time, because the edits are queued and then made together. All other work goes through
/// [`edit`](Self::edit) and [`read`](Self::read), which lend an [`Editor`].
///
/// ```
/// use linmod::{Converter, Job, LivePage, Search};
///
/// let mut page = LivePage::parse(&Job::new(Converter::web()), "<P>Our <A HREF=/t>terms</A>", None)?;
/// let links = page.select("a")?;
/// page.edit(|editor| editor.search(Search::text("terms"))?.replace("rules"))?;
/// for link in &links {
///     let text = page.element(link)?.text()?;
///     page.element(link)?.set_attribute("title", &text)?;
/// }
/// assert_eq!(page.render()?, r#"<P>Our <A HREF=/t title="rules">rules</A>"#);
/// # Ok::<(), linmod::Error>(())
/// ```
///
/// # Late refusals
///
/// Some refusals take a whole page to find, such as a `div` that would end up in a `p`. After each call that costs
/// linear time anyway, the first few edits that could be refused are made at once: 64 on a page of up to 125 kB, and at
/// least 4. If a later one is refused, the next call that needs the page fails with [`Error::Queued`]. That edit is
/// dropped, and all others stay.
pub struct LivePage {
    job: Job,
    name: Option<PathBuf>,
    given_as: GivenAs,
    options: ReadOptions,
    /// The page as it was read. It is [shelved](Page::shelved).
    first: Page,
    current: Current,
    /// Every edit of an element that the history can reach. The state says which of them are queued.
    log: Vec<Queued>,
    state: State,
    history: History,
    /// How many more risky edits are made at once.
    eager_edits: usize,
    notes: Vec<Note>,
}

#[derive(Clone, Copy, PartialEq)]
enum GivenAs {
    Bytes,
    Text,
}

/// The page under the queue, and what has been worked out about it.
struct Current {
    page: Page,
    /// What the handles that were made on this DOM share.
    shelved: Arc<Page>,
    queue: Queue,
    line_starts: OnceLock<Vec<usize>>,
    passed_over: OnceLock<HashSet<NodeId>>,
    matches: HashMap<String, (Selector, HashSet<NodeId>)>,
}

impl Current {
    fn of(page: Page) -> Self {
        Self {
            shelved: page.shelved().into(),
            page,
            queue: Queue::default(),
            line_starts: OnceLock::new(),
            passed_over: OnceLock::new(),
            matches: HashMap::new(),
        }
    }

    fn handle(&self, element: Node<'_>) -> ElementHandle {
        ElementHandle::new(self.shelved.clone(), element)
    }

    fn find(&self, handle: &ElementHandle) -> Option<Node<'_>> {
        match handle.node_in(&self.shelved) {
            Some(id) => Some(self.page.dom().node(id)),
            None => handle.find(&self.page),
        }
    }
}

impl LivePage {
    /// Reads the bytes of a file as `job` would. Of the job, only the way of reading and [`strict`](Job::strict) count.
    ///
    /// # Errors
    /// The input is no page, or is past a limit.
    pub fn open(job: &Job, input: &[u8], name: Option<&Path>) -> Result<Self, Error> {
        Ok(Self::of(job, name, GivenAs::Bytes, job.read_page(input, name)?))
    }

    /// As [`open`](Self::open) for HTML that is text already. Its bytes are UTF-8.
    ///
    /// # Errors
    /// The input is past a limit.
    pub fn parse(job: &Job, html: &str, name: Option<&Path>) -> Result<Self, Error> {
        Ok(Self::of(job, name, GivenAs::Text, job.read_page_from_text(html, name)?))
    }

    fn of(job: &Job, name: Option<&Path>, given_as: GivenAs, (page, options): (Page, ReadOptions)) -> Self {
        let current = Current::of(page);
        Self {
            job: job.clone(),
            name: name.map(Into::into),
            given_as,
            options,
            first: current.page.shelved(),
            log: Vec::new(),
            state: State::first(&current),
            history: History::default(),
            eager_edits: settle::eager_edits(&current.page),
            current,
            notes: Vec::new(),
        }
    }

    /// The page as it now stands. O(1), unless edits are queued.
    ///
    /// # Errors
    /// A queued edit is refused. So it is for each other method.
    pub fn page(&mut self) -> Result<&Page, Error> {
        self.settle()?;
        Ok(&self.current.page)
    }

    /// The name of its encoding.
    pub fn encoding(&self) -> &'static str {
        self.first.encoding()
    }

    /// The syntax that it is read in.
    pub fn syntax(&self) -> Syntax {
        self.first.syntax()
    }

    /// The elements that match, in document order; see [`Editor::select`]. Linear.
    pub fn select(&mut self, selector: &str) -> Result<Vec<ElementHandle>, Error> {
        let selector: Selector = selector.parse()?;
        self.eager_edits = settle::eager_edits(self.page()?);
        let (found, hidden) = selector.select_with_hidden(self.current.page.dom());
        self.notes.extend((!hidden.is_empty()).then_some(Note::InTemplates(hidden.len())));
        Ok(found.into_iter().map(|element| self.current.handle(element)).collect())
    }

    /// An element, to read or to edit.
    ///
    /// # Errors
    /// It is [gone](Error::Gone).
    pub fn element<'a>(&'a mut self, handle: &'a ElementHandle) -> Result<LiveElement<'a>, Error> {
        LiveElement::new(self, handle)
    }

    /// Lends an editor of the page to ask it things. Edits of that editor do not reach this page.
    pub fn read<T>(&mut self, read: impl FnOnce(&mut Editor) -> Result<T, Error>) -> Result<T, Error> {
        self.settle()?;
        read(&mut self.editor())
    }

    /// Lends an editor of the page for one edit, which is one step of the history. Gives the number of its matches.
    ///
    /// It costs a reading of the page, besides the edit. If `edit` fails, nothing has changed.
    pub fn edit<E: From<Error>>(&mut self, edit: impl FnOnce(&mut Editor) -> Result<Outcome, E>) -> Result<usize, E> {
        self.settle()?;
        let mut editor = self.forgetful_editor();
        let outcome = edit(&mut editor)?;
        self.take_over(&editor, outcome.notes)?;
        Ok(outcome.matches.unwrap_or(0))
    }

    /// Makes the edits of a script, all or none, as one step of the history. Gives the number of matches of each.
    ///
    /// # Errors
    /// An edit is refused, or counts offsets in another reading than this page has.
    pub fn run(&mut self, script: &[Edit]) -> Result<Vec<Option<usize>>, Error> {
        self.settle()?;
        let needs_history = script.iter().any(|edit| edit.request().is_none());
        let mut editor = if needs_history { self.editor() } else { self.forgetful_editor() };
        if script.iter().any(Edit::is_by_offset) {
            self.check_offsets(editor.model()?)?;
        }
        let mut notes = Vec::new();
        let mut matches = Vec::new();
        for (edit, number) in script.iter().zip(1..) {
            let outcome =
                editor.run(edit).map_err(|error| if script.len() > 1 { error.in_edit(number) } else { error })?;
            notes.extend(outcome.notes);
            matches.push(outcome.matches);
        }
        self.take_over(&editor, notes)?;
        Ok(matches)
    }

    /// The HTML as text, with only the edited parts changed. It starts with a byte-order mark if the given text did.
    ///
    /// # Errors
    /// The schema [objects](crate::Converter::check_edits) to the edits, as a wiki does to a footnote without a text.
    pub fn render(&mut self) -> Result<Cow<'_, str>, Error> {
        self.check_result()?;
        let page = &self.current.page;
        let had_mark = self.given_as == GivenAs::Text && page.encoded().has_bom();
        Ok(if had_mark { format!("\u{feff}{}", page.text()).into() } else { page.text().into() })
    }

    /// The HTML as bytes, in the encoding that it had.
    ///
    /// # Errors
    /// As for [`render`](Self::render), or the encoding cannot hold a character where it stands, or the page was given as
    /// text and [declares another encoding](Error::OtherEncoding) than UTF-8.
    pub fn to_bytes(&mut self) -> Result<Vec<u8>, Error> {
        self.check_result()?;
        let page = &self.current.page;
        // A byte-order mark overrules the declaration, and ASCII reads the same either way.
        let may_be_misread = self.given_as == GivenAs::Text && !page.encoded().has_bom() && !page.text().is_ascii();
        if may_be_misread && let Some(declared) = page.declared_encoding().filter(|&name| name != "UTF-8") {
            return Err(Error::OtherEncoding(declared));
        }
        Ok(page.to_bytes().map_err(crate::WriteError::from)?)
    }

    /// The warnings that have come up since the last call of this.
    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }

    fn editor(&self) -> Editor {
        self.job.in_force(Editor::of_page(self.job.converter().clone(), self.current.page.clone(), &self.options))
    }

    /// An editor that spares itself the work for undo, if the schema allows that.
    fn forgetful_editor(&self) -> Editor {
        if self.job.converter().follows_edits() {
            return self.editor();
        }
        self.editor().with_memory(Memory::Forgets(self.options.clone()))
    }

    fn take_over(&mut self, editor: &Editor, notes: Vec<Note>) -> Result<(), Error> {
        let (page, notes) = self.judge(editor, notes)?;
        self.notes.extend(notes);
        self.eager_edits = settle::eager_edits(&page);
        if page.text() != self.current.page.text() {
            let before = self.state.clone();
            self.rest_on(page);
            self.record(before);
        }
        Ok(())
    }

    /// A template's offsets are counted in its plain reading, and this page has the reading in its dialect.
    fn check_offsets(&self, own: &Document) -> Result<(), Error> {
        let options = ReadOptions::new().encoding("utf-8").syntax(self.job.syntax_of(self.name.as_deref()));
        let counted = self.job.converter().read(self.current.page.text().as_bytes(), &options)?;
        let is_same = counted.len() == own.len() && counted.text(0..counted.len()) == own.text(0..own.len());
        if is_same { Ok(()) } else { Err(Error::OtherOffsets) }
    }

    /// The schema judges all edits together, since one may mend what another breaks.
    fn check_result(&mut self) -> Result<(), Error> {
        self.settle()?;
        let converter = self.job.converter();
        if !converter.follows_edits() || self.current.page.is(&self.first) {
            return Ok(());
        }
        let before = converter.read_page(self.first.shelved(), &self.options)?;
        let editor = self.editor();
        let warning = editor.harm_since(&before)?.map(|harm| editor.answer(harm)).transpose()?.map(Note::Gate);
        warning.iter().try_for_each(|warning| self.job.check_note(warning))?;
        self.notes.extend(warning);
        Ok(())
    }
}

impl fmt::Debug for LivePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LivePage").field("name", &self.name).field("page", &self.first).finish_non_exhaustive()
    }
}
