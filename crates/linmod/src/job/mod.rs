//! All that is done to one input, from its bytes to its bytes.

mod change;
mod input;
#[cfg(feature = "epub")]
mod members;
mod report;
mod resources;
mod revisions;
mod run;
mod translating;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

pub use self::input::Purpose;
pub use self::report::{Report, Texts};
pub use self::revisions::Version;
use self::run::Run;
use self::translating::Translating;
use crate::build::{BuildError, Edit};
use crate::editor::Selectors;
use crate::{Change, Converter, Editor, Error, Note, Part, Syntax, WriteMode};

/// How to read an input, what to do to it, and how to write it. It is what the `linmod` command runs on each file.
///
/// Its edits are checked and compiled when they are added, and threads can share it. It reads no file and writes none.
/// Edits by selector build no model, unless an option or another edit needs one; the bytes are the same either way.
///
/// ```
/// use linmod::build::Edit;
/// use linmod::{Converter, Job};
///
/// let edits = [Edit::replace_text("our terms", "the rules"), Edit::add_class("a", "legal")];
/// let job = Job::new(Converter::web()).edits(edits)?.strict();
///
/// let report = job.run(b"<P>Read our <a href=/terms>terms</a>", Some("shop.html".as_ref()))?;
/// assert_eq!(report.bytes, br#"<P>Read the <a href=/terms class="legal">rules</a>"#);
/// assert_eq!(report.matches, [Some(1), Some(1)]);
/// # Ok::<(), linmod::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Job {
    converter: Converter,
    syntax: Option<Syntax>,
    encoding: Option<String>,
    is_pasted: bool,
    change: Option<Change>,
    text: Option<String>,
    translating: Translating,
    /// For each id that another file links to, that file.
    referrers: Option<Arc<HashMap<String, String>>>,
    edits: Vec<Edit>,
    selectors: Arc<Selectors>,
    format: Option<Format>,
    mode: WriteMode,
    is_strict: bool,
    is_forced: bool,
    wants_change: bool,
    wants_texts: bool,
    wants_census: bool,
    is_among_many: bool,
}

/// What a document is kept as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A page or a fragment.
    Html,
    /// The document's JSON.
    Json,
}

impl Job {
    /// A job that changes nothing, and writes each input in the format that it came in.
    pub fn new(converter: Converter) -> Self {
        Self {
            converter,
            syntax: None,
            encoding: None,
            is_pasted: false,
            change: None,
            text: None,
            translating: Translating::default(),
            referrers: None,
            edits: Vec::new(),
            selectors: Arc::default(),
            format: None,
            mode: WriteMode::Source,
            is_strict: false,
            is_forced: false,
            wants_change: false,
            wants_texts: false,
            wants_census: false,
            is_among_many: false,
        }
    }

    /// Names the syntax, in place of the one that each input's name and content suggest. [`Syntax::Template`] asks for the
    /// dialect that each input has, unless offsets count.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    /// Names the encoding. Only a byte-order mark overrules it.
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Reads pasted HTML; see [`ReadOptions::clipboard`](crate::ReadOptions::clipboard).
    pub fn pasted(self) -> Self {
        Self { is_pasted: true, ..self }
    }

    /// Applies a Change before anything else. Unless a syntax is named, the input gets the reading that the Change fits.
    pub fn apply(self, change: Change) -> Self {
        Self { change: Some(change), ..self }
    }

    /// Takes over the changes to an input's [text](Editor::text), before the edits.
    pub fn take_over_text(self, text: &str) -> Self {
        Self { text: Some(text.into()), ..self }
    }

    /// Adds edits. Each sees the result of the one before.
    ///
    /// # Errors
    /// One has a bad selector, regex or group. The error says which.
    pub fn edits(mut self, edits: impl IntoIterator<Item = Edit>) -> Result<Self, Error> {
        for edit in edits {
            let number = self.edits.len() + 1;
            Arc::make_mut(&mut self.selectors).compile(&edit).map_err(|error| error.in_edit(number))?;
            self.edits.push(edit);
        }
        Ok(self)
    }

    /// Keeps the [`edits`](Self::edits) that it has to a part of each page; see [`Edit::in_part`].
    ///
    /// # Errors
    /// The part has a bad selector, or an edit has no matches to narrow.
    pub fn in_part(mut self, part: Part) -> Result<Self, Error> {
        Arc::make_mut(&mut self.selectors).add_part(&part)?;
        self.narrowed(|edit| edit.in_part(&part))
    }

    /// Has each of the [`edits`](Self::edits) that it has take only the match with this number; see [`Edit::nth`].
    ///
    /// # Errors
    /// An edit has no matches to pick from.
    pub fn nth(self, number: usize) -> Result<Self, Error> {
        self.narrowed(|edit| edit.nth(number))
    }

    fn narrowed(mut self, narrow: impl Fn(Edit) -> Result<Edit, BuildError>) -> Result<Self, Error> {
        let edits = std::mem::take(&mut self.edits).into_iter().zip(1..);
        let edits = edits.map(|(edit, number)| narrow(edit).map_err(|error| Error::from(error).in_edit(number)));
        self.edits(edits.collect::<Result<Vec<_>, _>>()?)
    }

    /// Takes each input for one of many: an edit of the [`nth`](Edit::nth) match passes over one that has fewer.
    pub fn among_many(self) -> Self {
        Self { is_among_many: true, ..self }
    }

    /// Has each report hold a [census](Report::censuses) of each edit, to hold the matches of many inputs to a number. Each
    /// edit then searches twice.
    pub fn with_census(self) -> Self {
        Self { wants_census: true, ..self }
    }

    /// Writes this format, whatever the input's is.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Writes HTML in this way.
    pub fn mode(self, mode: WriteMode) -> Self {
        Self { mode, ..self }
    }

    /// Refuses an input for which there would be a [warning](Note::is_warning).
    pub fn strict(self) -> Self {
        Self { is_strict: true, ..self }
    }

    /// Makes the edits although they do some [harm](crate::html::Harm), each with a warning; see [`Editor::force`].
    pub fn force(self) -> Self {
        Self { is_forced: true, ..self }
    }

    /// Has each report hold its edits as a [Change](Report::change).
    pub fn with_change(self) -> Self {
        Self { wants_change: true, ..self }
    }

    /// Has each report hold the [HTML before and after](Report::texts).
    pub fn with_texts(self) -> Self {
        Self { wants_texts: true, ..self }
    }

    /// Its edits, in the order of [`Report::matches`].
    pub fn script(&self) -> &[Edit] {
        &self.edits
    }

    /// Does the job on the bytes of a file. `name` tells the format and the syntax; the file is not opened.
    ///
    /// It takes time linear in the input for each edit.
    ///
    /// # Errors
    /// The input is [no page](crate::html::NotAPage) or cannot be read, an edit is refused, or the result cannot be written.
    pub fn run(&self, input: &[u8], name: Option<&Path>) -> Result<Report, Error> {
        self.run_observed(input, name, |_| {})
    }

    /// As [`run`](Self::run), where `observe` gets the editor before the first edit, to [listen](Editor::on_change) to it.
    pub fn run_observed(
        &self,
        input: &[u8],
        name: Option<&Path>,
        observe: impl FnOnce(&mut Editor),
    ) -> Result<Report, Error> {
        match self.moves_addresses().then(|| self.open_resource(input, name)).transpose()?.flatten() {
            Some(resource) => self.run_on_resource(&resource),
            None => Run::new(self, self.classify(input, name)?).finish(observe),
        }
    }

    /// As [`run`](Self::run) for HTML that is text already, such as a field of a database. The result is UTF-8.
    pub fn run_on_text(&self, html: &str) -> Result<Report, Error> {
        Run::new(self, self.classify_text(html)).finish(|_| {})
    }

    /// Reads HTML that is text already as [`run_on_text`](Self::run_on_text) would, and leaves the editing to the caller.
    ///
    /// # Errors
    /// The input is past a limit.
    pub fn open_text(&self, html: &str, purpose: Purpose) -> Result<Editor, Error> {
        self.editor_for(&self.classify_text(html), purpose, input::Start::WithPage)
    }

    /// Reads an input as [`run`](Self::run) would, and leaves the editing to the caller.
    ///
    /// # Errors
    /// The input cannot be read.
    pub fn open(&self, input: &[u8], name: Option<&Path>, purpose: Purpose) -> Result<Editor, Error> {
        self.editor_for(&self.classify(input, name)?, purpose, input::Start::WithPage)
    }
}

impl Job {
    pub(crate) fn converter(&self) -> &Converter {
        &self.converter
    }

    pub(crate) fn check_note(&self, note: &Note) -> Result<(), Error> {
        if self.is_strict && note.is_warning() { Err(Error::Strict(note.clone())) } else { Ok(()) }
    }

    /// `None` for an edit that passes over this input.
    fn unless_too_few<T>(&self, result: Result<T, Error>) -> Result<Option<T>, Error> {
        match result {
            Err(Error::Build(BuildError::NoSuchMatch { .. })) if self.is_among_many => Ok(None),
            result => result.map(Some),
        }
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.is_strict
    }

    pub(crate) fn in_force(&self, editor: Editor) -> Editor {
        if self.is_forced { editor.force() } else { editor }
    }
}
