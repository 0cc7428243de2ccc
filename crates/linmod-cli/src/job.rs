//! What a command does to one page.

use std::path::Path;

use anyhow::{Context, Result, bail};
use linmod::build::Edit;
use linmod::build::plumbing::{FoundEdit, Matcher, Request};
use linmod::html::{Page, Selector};
use linmod::{Change, Converter, Document, Editor, Note, ReadOptions, Syntax, Warning, WarningKind, WriteMode};

use crate::args::{Cli, Command};
use crate::edit_args::EditArgs;
use crate::files::Format;
use crate::trace::Trace;
use crate::unified::{self, Colour};
use crate::{files, saving, show};

/// A command with all that its files share.
pub(crate) struct Job<'a> {
    pub(crate) cli: &'a Cli,
    converter: Converter,
    text: Option<String>,
    edits: Vec<Edit>,
    change: Option<Change>,
    pub(crate) colour: Colour,
}

/// What came of a page.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) output: Vec<u8>,
    pub(crate) matches: usize,
    pub(crate) is_changed: bool,
    /// The searches and the selectors that matched nothing.
    pub(crate) unmatched: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// The edits, if they are to be saved.
    change: Option<Change>,
}

/// A page before and after its edits.
enum Edited {
    Model(Box<[Document; 2]>),
    /// Edits by selector alone need no model.
    Page(Box<[Page; 2]>),
}

impl<'a> Job<'a> {
    /// Reads the script or the Change, so that a mistake in it is found before any file is touched.
    pub(crate) fn new(cli: &'a Cli, colour: Colour) -> Result<Self> {
        let read = |path: &Path| files::read_text(path, cli.input.max_bytes);
        let mut job =
            Self { cli, converter: cli.input.converter(), text: None, edits: Vec::new(), change: None, colour };
        match &cli.command {
            Command::Edit(edit) => {
                if let Some(script) = &edit.script {
                    job.edits = Edit::parse_script(&read(script)?).with_context(|| files::name(script))?;
                }
                job.text = edit.from_text.as_deref().map(read).transpose()?;
                job.edits.extend(edit.edits());
                for (index, request) in job.edits.iter().map(Edit::request).enumerate() {
                    request.map_or(Ok(()), check).with_context(|| format!("edit {}", index + 1))?;
                }
            }
            Command::Apply { change, .. } => {
                job.change = Some(serde_json::from_str(&read(change)?).with_context(|| files::name(change))?);
            }
            _ => {}
        }
        Ok(job)
    }

    fn edit_args(&self) -> Option<&EditArgs> {
        if let Command::Edit(edit) = &self.cli.command { Some(edit) } else { None }
    }

    fn change_path(&self) -> Option<&Path> {
        self.edit_args()?.save_change.as_deref()
    }

    pub(crate) fn run(&self, file: &Path) -> Result<Outcome> {
        let result = match self.edit_args().and_then(|edit| edit.trace.as_ref()) {
            Some(report) => {
                let trace = Trace::default();
                trace.run(report, || self.process(file, Some(&trace)))
            }
            None => self.process(file, None),
        };
        result.with_context(|| files::name(file))
    }

    /// Edits HTML that is text already.
    pub(crate) fn run_on_text(&self, html: &str) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        let nameless = Path::new("");
        let edited = if self.needs_no_model() {
            self.edit_page(
                Page::read(html.as_bytes(), &self.cli.input.page_options(nameless).encoding("utf-8"))?,
                &mut outcome,
            )?
        } else {
            let document = self.converter.read(html.as_bytes(), &self.cli.input.options(nameless).encoding("utf-8"))?;
            self.edit(document, None, &mut outcome)?
        };
        outcome.output = self.encode(&edited, Format::Html, &mut outcome)?;
        outcome.is_changed = outcome.output != html.as_bytes();
        Ok(outcome)
    }

    fn process(&self, file: &Path, trace: Option<&Trace>) -> Result<Outcome> {
        let input = files::read(file, self.cli.input.max_bytes)?;
        let format = format_of(file, &input);
        let mut outcome = Outcome::default();
        let edited = match format {
            Format::Html if self.needs_no_model() => {
                self.edit_page(Page::read(&input, &self.cli.input.page_options(file))?, &mut outcome)?
            }
            _ => self.edit(self.load(file, &input)?, trace, &mut outcome)?,
        };
        let output = &self.cli.output;
        // Only these two ask whether the file changes, and a large input is worth freeing.
        let input = (output.in_place || output.diff).then_some(input);
        let target = match (&self.cli.command, &edited) {
            (Command::Show { .. } | Command::Text { .. }, Edited::Model(documents)) => {
                let mut editor = Editor::new(self.converter.clone(), documents[1].clone());
                outcome.output = show::run(&self.cli.command, &mut editor, &mut outcome.unmatched)?.into_bytes();
                return Ok(outcome);
            }
            _ if output.in_place => format,
            (Command::Parse { .. }, _) => output.to.unwrap_or(Format::Json),
            _ => output.to.unwrap_or(Format::Html),
        };
        let result = self.encode(&edited, target, &mut outcome)?;
        if let Some((path, change)) = self.change_path().zip(outcome.change.take()) {
            saving::write(path, &serde_json::to_vec(&change)?)?;
        }
        // JSON comes out in our own spelling even when nothing was edited.
        let is_same_model =
            matches!(&edited, Edited::Model(documents) if format == Format::Json && documents[0] == documents[1]);
        outcome.is_changed = input.is_some_and(|input| result != input) && !is_same_model;
        if output.in_place && outcome.is_changed {
            saving::write(file, &result)?;
        }
        outcome.output = match &edited {
            _ if !output.diff && !output.in_place => result,
            _ if !output.diff => Vec::new(),
            Edited::Page(pages) => {
                unified::diff(&files::name(file), pages[0].text(), pages[1].text(), self.colour).into()
            }
            Edited::Model(documents) => {
                let [old, new] = &**documents;
                let new = self.converter.render_as(new, output.mode());
                unified::diff(&files::name(file), &self.converter.render(old), &new, self.colour).into()
            }
        };
        Ok(outcome)
    }

    pub(crate) fn load(&self, file: &Path, input: &[u8]) -> Result<Document> {
        if format_of(file, input) == Format::Json {
            return Ok(Document::from_json(self.converter.schema(), &files::text(input)?)?);
        }
        let options = self.cli.input.options(file);
        let document = self.converter.read(input, &options)?;
        Ok(self.as_the_change_knew_it(&document, input, options).unwrap_or(document))
    }

    /// A Change may have been made for a browser's reading of XHTML, of a template or of bare rows.
    fn as_the_change_knew_it(&self, document: &Document, input: &[u8], options: ReadOptions) -> Option<Document> {
        let change = self.change.as_ref().filter(|_| self.cli.input.syntax.is_none())?;
        let fits = |document: &Document| change.apply(&mut document.clone()).is_ok();
        (!fits(document)).then(|| self.converter.read(input, &options.syntax(Syntax::Html)).ok().filter(fits))?
    }

    fn needs_no_model(&self) -> bool {
        let is_by_selector = |edit: &Edit| matches!(edit.request(), Some(Request::Elements(..)));
        let is_plain = |edit: &EditArgs| edit.save_change.is_none() && edit.trace.is_none() && edit.from_text.is_none();
        let gives_source = self.cli.output.mode() == WriteMode::Source && self.cli.output.to != Some(Format::Json);
        gives_source
            && self.converter.is_plain()
            && self.edit_args().is_some_and(is_plain)
            && self.edits.iter().all(is_by_selector)
    }

    fn edit_page(&self, original: Page, outcome: &mut Outcome) -> Result<Edited> {
        let mut page = original.clone();
        for (index, edit) in self.edits.iter().enumerate() {
            let Some(edited) = linmod::edit_page(&self.converter, &page, edit) else { continue };
            let matches;
            (page, matches) = edited.with_context(|| format!("edit {}", index + 1))?;
            outcome.count(edit, Some(matches));
        }
        Ok(Edited::Page(Box::new([original, page])))
    }

    fn edit(&self, original: Document, trace: Option<&Trace>, outcome: &mut Outcome) -> Result<Edited> {
        let mut editor = Editor::new(self.converter.clone(), original.clone());
        if let Some(trace) = trace {
            trace.observe(&mut editor);
        }
        if let Some(change) = &self.change {
            editor.apply(change)?;
        }
        let mut done = Vec::from_iter(self.text.as_deref().map(|text| editor.take_over_text(text)).transpose()?);
        for (index, edit) in self.edits.iter().enumerate() {
            let own = editor.run(edit).with_context(|| format!("edit {}", index + 1))?;
            outcome.count(edit, own.matches);
            done.push(own);
        }
        for note in done.iter().flat_map(|own| &own.notes) {
            if self.cli.output.strict && matches!(note, Note::Lost(_)) {
                bail!("refused under --strict: {note}");
            }
            outcome.warnings.push(note.to_string());
        }
        outcome.change =
            self.change_path().map(|_| Change::new(0, done.into_iter().map(|own| own.transaction), &original));
        Ok(Edited::Model(Box::new([original, editor.document().clone()])))
    }

    fn encode(&self, edited: &Edited, format: Format, outcome: &mut Outcome) -> Result<Vec<u8>> {
        if let Edited::Model(documents) = edited
            && (format == Format::Json || documents[0].sources().first().is_none())
        {
            self.converter.check_edits(&documents[0], &documents[1])?;
        }
        let (bytes, warnings): (_, Vec<_>) = match edited {
            Edited::Model(documents) if format == Format::Json => return Ok(documents[1].to_json().into()),
            Edited::Model(documents) => {
                let [old, new] = &**documents;
                let saved = self.converter.save(new, self.cli.output.mode())?;
                let mut warnings: Vec<_> = saved.warnings.iter().map(Warning::to_string).collect();
                if warnings.is_empty() && self.has_no_effect(old, new, &saved.bytes) {
                    warnings.push("the edits changed the model, but nothing in the HTML".into());
                }
                (saved.bytes, warnings)
            }
            Edited::Page(pages) => {
                let warning = |&line| Warning::new(line, WarningKind::Rewritten).to_string();
                (pages[1].to_bytes()?, pages[1].rewritten_lines().iter().map(warning).collect())
            }
        };
        match warnings.first() {
            Some(first) if self.cli.output.strict => bail!("refused under --strict: {first}"),
            _ => outcome.warnings.extend(warnings),
        }
        Ok(bytes)
    }

    /// An edit by text or by selector always shows in the HTML, so that is not written twice for them.
    fn has_no_effect(&self, old: &Document, new: &Document, bytes: &[u8]) -> bool {
        let is_by_offset = self.change.is_some() || self.edits.iter().any(|edit| edit.request().is_none());
        is_by_offset && self.converter.write(old, self.cli.output.mode()) == bytes && old != new
    }
}

/// Finds a bad selector, regex or group.
fn check(request: &Request) -> Result<()> {
    match request {
        Request::Elements(selector, ..) => drop(selector.parse::<Selector>()?),
        Request::Found(search, edit) => {
            search.selectors().into_iter().flatten().try_for_each(|selector| selector.parse::<Selector>().map(drop))?;
            Matcher::new(search)?.template(if let FoundEdit::Replace(with) = edit { with } else { "" })?;
        }
        Request::Wiki(_) => {}
    }
    Ok(())
}

fn format_of(file: &Path, input: &[u8]) -> Format {
    let starts_document =
        |rest: &[u8]| [&b"\"format\""[..], b"\"data\""].iter().any(|key| rest.trim_ascii_start().starts_with(key));
    let is_piped_document =
        files::is_standard_stream(file) && input.trim_ascii_start().strip_prefix(b"{").is_some_and(starts_document);
    if is_piped_document { Format::Json } else { files::format_of(file) }
}

impl Outcome {
    fn count(&mut self, edit: &Edit, matches: Option<usize>) {
        self.matches += matches.unwrap_or(0);
        self.unmatched.extend(edit.request().filter(|_| matches == Some(0)).map(|request| request.target().into()));
    }
}
