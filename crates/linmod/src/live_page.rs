//! A file or a text that is open for editing: an editor, with the way in which a job reads and writes.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

use linmod_html::Page;

use crate::build::Edit;
use crate::editor::Sought;
use crate::{
    Checkpoint, Document, Editor, ElementHandle, Error, Job, Left, LiveElement, Note, Outcome, ReadOptions, Syntax,
};

/// A page for programs that walk over elements and edit them one by one, as in a DOM. The Python package wraps it.
///
/// It is the front of one [`Editor`], whose history it has. A node is held as an [`ElementHandle`], and edited as
/// [`Editor::live`] says. All other work goes through [`edit`](Self::edit) and [`read`](Self::read), which lend an editor of the page as
/// it now stands.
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
pub struct LivePage {
    editor: Editor,
    job: Job,
    name: Option<PathBuf>,
    given_as: GivenAs,
    options: ReadOptions,
    /// The page as it was read. It is [shelved](Page::shelved).
    first: Page,
    /// Where each open group began.
    groups: Vec<Checkpoint>,
    /// What the last edit or script was to replace.
    sought: Vec<Sought>,
}

#[derive(Clone, Copy, PartialEq)]
enum GivenAs {
    Bytes,
    Text,
}

impl LivePage {
    /// Reads the bytes of a file as `job` would. Of the job, only the way of reading, [`strict`](Job::strict) and
    /// [`force`](Job::force) count.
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
        let first = page.shelved();
        let editor = job.in_force(Editor::of_page(job.converter().clone(), page, &options)).strict(job.is_strict());
        Self {
            editor,
            job: job.clone(),
            name: name.map(Into::into),
            given_as,
            options,
            first,
            groups: Vec::new(),
            sought: Vec::new(),
        }
    }

    /// The page as it now stands. O(1); its text and its DOM are made when they are asked for.
    pub fn page(&mut self) -> Result<&Page, Error> {
        self.editor.page()
    }

    /// The name of its encoding.
    pub fn encoding(&self) -> &'static str {
        self.first.encoding()
    }

    /// The syntax that it is read in.
    pub fn syntax(&self) -> Syntax {
        self.first.syntax()
    }

    /// See [`Editor::handles`].
    pub fn select(&mut self, selector: &str) -> Result<Vec<ElementHandle>, Error> {
        self.editor.handles(selector)
    }

    /// See [`Editor::first_handle`].
    pub fn select_first(&mut self, selector: &str) -> Result<Option<ElementHandle>, Error> {
        self.editor.first_handle(selector)
    }

    /// See [`Editor::comment_handles`].
    pub fn comments(&mut self) -> Result<Vec<ElementHandle>, Error> {
        self.editor.comment_handles()
    }

    /// See [`Editor::live`].
    pub fn element<'a>(&'a mut self, handle: &'a ElementHandle) -> Result<LiveElement<'a>, Error> {
        self.editor.live(handle)
    }

    /// See [`Editor::remove_if_there`].
    pub fn remove_if_there(&mut self, handle: &ElementHandle) -> Result<(), Error> {
        self.editor.remove_if_there(handle)
    }

    /// How many characters [`render`](Self::render) has before the page's text, in which [spans](LiveElement::span) count.
    pub fn mark_len(&self) -> usize {
        usize::from(self.given_as == GivenAs::Text && self.first.encoded().has_bom())
    }

    /// Lends an editor of the page to ask it things. Edits of that editor do not reach this page.
    pub fn read<T>(&mut self, read: impl FnOnce(&mut Editor) -> Result<T, Error>) -> Result<T, Error> {
        read(&mut self.editor.lend(&self.options)?)
    }

    /// Lends an editor of the page for one edit, which is one step of the history. Gives the number of its matches.
    ///
    /// It costs a reading of the page, besides the edit. If `edit` fails, nothing has changed.
    pub fn edit<E: From<Error>>(&mut self, edit: impl FnOnce(&mut Editor) -> Result<Outcome, E>) -> Result<usize, E> {
        let mut editor = self.editor.lend_forgetful(&self.options)?;
        let outcome = edit(&mut editor)?;
        self.take_over(&editor, outcome.notes, Vec::from_iter(outcome.sought.map(|own| *own)))?;
        Ok(outcome.matches.unwrap_or(0))
    }

    /// Makes the edits of a script, all or none, as one step of the history. Gives the number of matches of each.
    ///
    /// # Errors
    /// An edit is refused, or counts offsets in another reading than this page has.
    pub fn run(&mut self, script: &[Edit]) -> Result<Vec<Option<usize>>, Error> {
        let needs_history = script.iter().any(|edit| edit.request().is_none());
        let mut editor =
            if needs_history { self.editor.lend(&self.options)? } else { self.editor.lend_forgetful(&self.options)? };
        if script.iter().any(Edit::is_by_offset) {
            self.check_offsets(editor.model()?)?;
        }
        let mut notes = Vec::new();
        let mut matches = Vec::new();
        let mut sought = Vec::new();
        for (edit, number) in script.iter().zip(1..) {
            let outcome =
                editor.run(edit).map_err(|error| if script.len() > 1 { error.in_edit(number) } else { error })?;
            notes.extend(outcome.notes);
            matches.push(outcome.matches);
            sought.extend(outcome.sought.map(|own| *own));
        }
        self.take_over(&editor, notes, sought)?;
        Ok(matches)
    }

    /// What [is left](Editor::left_by) of the old names of the last [`edit`](Self::edit) or [`run`](Self::run). After a move of
    /// addresses that is among the notes too. Linear.
    pub fn left(&self) -> Result<Vec<Left>, Error> {
        self.sought.iter().filter_map(|sought| self.editor.left_of(sought).transpose()).collect()
    }

    /// The HTML as text, with only the edited parts changed. It starts with a byte-order mark if the given text did.
    ///
    /// # Errors
    /// The schema [objects](crate::Converter::check_edits) to the edits, as a wiki does to a footnote without a text.
    pub fn render(&mut self) -> Result<Cow<'_, str>, Error> {
        self.check_result()?;
        let page = self.editor.page()?;
        Ok(if self.mark_len() > 0 { format!("\u{feff}{}", page.text()).into() } else { page.text().into() })
    }

    /// The HTML as bytes, in the encoding that it had.
    ///
    /// # Errors
    /// As for [`render`](Self::render), or the encoding cannot hold a character where it stands, or the page was given as
    /// text and [declares another encoding](Error::OtherEncoding) than UTF-8.
    pub fn to_bytes(&mut self) -> Result<Vec<u8>, Error> {
        self.check_result()?;
        let page = self.editor.page()?;
        // A byte-order mark overrules the declaration, and ASCII reads the same either way.
        let may_be_misread = self.given_as == GivenAs::Text && !page.encoded().has_bom() && !page.text().is_ascii();
        if may_be_misread && let Some(declared) = page.declared_encoding().filter(|&name| name != "UTF-8") {
            return Err(Error::OtherEncoding(declared));
        }
        Ok(page.to_bytes().map_err(crate::WriteError::from)?)
    }

    /// The warnings and the notes that have come up since the last call of this.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.editor.take_notes()
    }

    /// Takes back the last edit or group, and says whether there was one. The next use reads the page again.
    ///
    /// # Errors
    /// A group is open.
    pub fn undo(&mut self) -> Result<bool, Error> {
        self.check_no_group()?;
        Ok(self.editor.undo()?.is_some())
    }

    /// Makes the last undone step again, and says whether there was one.
    ///
    /// # Errors
    /// A group is open.
    pub fn redo(&mut self) -> Result<bool, Error> {
        self.check_no_group()?;
        Ok(self.editor.redo()?.is_some())
    }

    /// See [`Editor::begin_group`].
    pub fn begin_group(&mut self) {
        self.groups.push(self.editor.checkpoint());
        self.editor.begin_group();
    }

    /// Ends the innermost group, if there is one.
    pub fn end_group(&mut self) {
        self.groups.pop();
        self.editor.end_group();
    }

    /// Ends the innermost group, and takes back its edits.
    pub fn cancel_group(&mut self) {
        self.groups.pop().into_iter().for_each(|start| self.editor.return_to(start));
        self.editor.end_group();
    }

    /// The present point in its history. O(1).
    pub fn checkpoint(&self) -> Checkpoint {
        self.editor.checkpoint()
    }

    /// Takes back the edits since `checkpoint`, so that they cannot be redone. Nothing may have been undone since.
    pub fn return_to(&mut self, checkpoint: Checkpoint) {
        self.editor.return_to(checkpoint);
    }

    fn check_no_group(&self) -> Result<(), Error> {
        if self.groups.is_empty() { Ok(()) } else { Err(Error::OpenGroup) }
    }

    fn take_over(&mut self, lent: &Editor, mut notes: Vec<Note>, sought: Vec<Sought>) -> Result<(), Error> {
        for own in sought.iter().filter(|own| own.is_move()) {
            notes.extend(lent.left_of(own)?.map(Note::Left));
        }
        let [old, new] = [self.editor.page()?, lent.page()?];
        self.editor.take_page(if new.text() == old.text() { old } else { new }.clone(), notes)?;
        self.sought = sought;
        Ok(())
    }

    /// A template's offsets are counted in its plain reading, and this page has the reading in its dialect.
    fn check_offsets(&self, own: &Document) -> Result<(), Error> {
        let options = ReadOptions::new().encoding("utf-8").syntax(self.job.syntax_of(self.name.as_deref()));
        let counted = self.job.converter().read(self.editor.page()?.text().as_bytes(), &options)?;
        let is_same = counted.len() == own.len() && counted.text(0..counted.len()) == own.text(0..own.len());
        if is_same { Ok(()) } else { Err(Error::OtherOffsets) }
    }

    /// The schema judges all edits together, since one may mend what another breaks.
    fn check_result(&mut self) -> Result<(), Error> {
        let converter = self.job.converter();
        if !converter.follows_edits() || self.editor.page()?.is(&self.first) {
            return Ok(());
        }
        let before = converter.read_page(self.first.shelved(), &self.options)?;
        let editor = self.editor.lend(&self.options)?;
        let warning = editor.harm_since(&before)?.map(|harm| editor.answer(harm)).transpose()?.map(Note::Gate);
        warning.iter().try_for_each(|warning| self.job.check_note(warning))?;
        self.editor.add_notes(warning);
        Ok(())
    }
}

impl fmt::Debug for LivePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LivePage").field("name", &self.name).field("page", &self.first).finish_non_exhaustive()
    }
}
