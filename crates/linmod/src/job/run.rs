//! One run of a job: reading, editing, writing and judging.

use std::collections::HashMap;

use linmod_builder::plumbing::Request;
use linmod_html::Harm;

use super::input::{Input, Start};
use super::{Format, Job, Purpose, Report, Texts, change};
use crate::build::Edit;
use crate::editor::{Memory, Sought};
use crate::{Document, Editor, Error, Note, Outcome, Syntax, Transaction, Warning, WriteMode};

pub(super) struct Run<'a> {
    job: &'a Job,
    input: Input<'a>,
    format: Format,
    /// The document before the edits, if anything is compared with that.
    original: Option<Document>,
    transactions: Vec<Transaction>,
    sought: Vec<Sought>,
    report: Report,
}

impl<'a> Run<'a> {
    pub(super) fn new(job: &'a Job, input: Input<'a>) -> Self {
        let format = job.format.unwrap_or(input.format);
        Self {
            job,
            input,
            format,
            original: None,
            transactions: Vec::new(),
            sought: Vec::new(),
            report: Report::default(),
        }
    }

    pub(super) fn finish(mut self, observe: impl FnOnce(&mut Editor)) -> Result<Report, Error> {
        let mut editor = self.open()?;
        observe(&mut editor);
        if self.wants_only_bytes() && !editor.has_listeners() {
            editor = editor.with_memory(Memory::Forgets(self.input.options.clone()));
        }
        let before = self.job.wants_texts.then(|| editor.render());
        self.edit(&mut editor)?;
        self.write(&editor)?;
        self.note_what_is_left(&editor)?;
        self.report.texts = before.map(|before| Texts { before, after: editor.render_as(self.job.mode) });
        if let Some(original) = self.original.as_ref().filter(|_| self.job.wants_change) {
            let (change, harm) = change::checked(&editor, original, std::mem::take(&mut self.transactions));
            self.report.change = Some(change.only_for(original));
            self.answer(&editor, harm)?;
        }
        Ok(self.report)
    }

    /// Whether it has an edit that counts offsets, or undoes.
    fn needs_same_model(&self) -> bool {
        self.job.change.is_some() || self.job.edits.iter().any(|edit| edit.request().is_none())
    }

    fn wants_only_bytes(&self) -> bool {
        let is_html = self.input.format == Format::Html && self.format == Format::Html;
        is_html
            && self.job.mode == WriteMode::Source
            && !self.job.wants_change
            && !self.needs_same_model()
            && !self.job.converter.follows_edits()
    }

    fn open(&mut self) -> Result<Editor, Error> {
        let is_by_selector = |edit: &Edit| matches!(edit.request(), Some(Request::Elements(..) | Request::Page(..)));
        let starts_with_page = self.job.text.is_none() && self.job.edits.first().is_none_or(is_by_selector);
        let counts_offsets =
            self.job.change.is_some() || self.format == Format::Json || self.job.edits.iter().any(Edit::is_by_offset);
        let purpose = if counts_offsets { Purpose::Offsets } else { Purpose::Content };
        if self.wants_only_bytes() {
            return self.job.editor_for(
                &self.input,
                purpose,
                if starts_with_page { Start::WithPage } else { Start::WithModel },
            );
        }
        let editor = self.job.editor_for(&self.input, purpose, Start::WithModel)?;
        self.original = Some(editor.model()?.clone());
        Ok(editor)
    }

    fn edit(&mut self, editor: &mut Editor) -> Result<(), Error> {
        if let Some(change) = &self.job.change {
            editor.apply(change)?;
        }
        self.job.translating_steps(editor)?.into_iter().try_for_each(|outcome| self.take(outcome))?;
        if let Some(text) = &self.job.text {
            self.take(editor.take_over_text(text)?)?;
        }
        for (edit, number) in self.job.edits.iter().zip(1..) {
            self.make(editor, edit)
                .map_err(|error| if let Error::Strict(_) = error { error } else { error.in_edit(number) })?;
        }
        Ok(())
    }

    fn make(&mut self, editor: &mut Editor, edit: &Edit) -> Result<(), Error> {
        let census = self.job.wants_census.then(|| editor.census(edit)).transpose()?;
        let outcome = self.job.unless_too_few(editor.run(edit))?;
        let matches = outcome.as_ref().map_or(Some(0), |outcome| outcome.matches);
        self.report.matches.push(matches);
        if let Some(mut census) = census {
            census.count = matches.filter(|&count| !edit.picks_one() || count > census.count).unwrap_or(census.count);
            self.report.censuses.push(census);
        }
        outcome.map_or(Ok(()), |outcome| self.take(outcome))
    }

    /// One edit may have taken what another has left.
    fn note_what_is_left(&mut self, editor: &Editor) -> Result<(), Error> {
        for sought in std::mem::take(&mut self.sought) {
            let note = editor.left_of(&sought)?.map(Note::Left).filter(|note| !self.report.warnings.contains(note));
            self.report.warnings.extend(note);
        }
        Ok(())
    }

    fn take(&mut self, outcome: Outcome) -> Result<(), Error> {
        if self.job.wants_change {
            self.transactions.push(outcome.transaction);
        }
        self.sought.extend(outcome.sought.map(|sought| *sought));
        self.warn(outcome.notes)
    }

    fn answer(&mut self, editor: &Editor, harms: impl IntoIterator<Item = Harm>) -> Result<(), Error> {
        harms.into_iter().try_for_each(|harm| self.warn([Note::Gate(editor.answer(harm)?)]))
    }

    fn warn(&mut self, notes: impl IntoIterator<Item = Note>) -> Result<(), Error> {
        for note in notes {
            self.job.check_note(&note)?;
            self.report.warnings.push(note);
        }
        Ok(())
    }

    fn write(&mut self, editor: &Editor) -> Result<(), Error> {
        match (self.format, &self.original) {
            (Format::Json, Some(original)) => {
                let document = editor.model()?;
                let mut harms = Vec::from_iter(editor.harm_since(original)?);
                if self.input.format == Format::Html {
                    harms.extend(self.harm_of_storing(editor)?);
                }
                self.report.bytes = document.to_json().into();
                self.answer(editor, harms)?;
            }
            _ => self.write_html(editor)?,
        }
        // JSON comes out in our own spelling even when nothing was edited.
        let is_same_model = self.input.format == Format::Json && self.original.as_ref() == Some(editor.document());
        self.report.is_changed = self.report.bytes != self.input.bytes && !is_same_model;
        Ok(())
    }

    /// JSON has the model alone, and no source.
    fn harm_of_storing(&self, editor: &Editor) -> Result<Option<Harm>, Error> {
        let (converter, document) = (&self.job.converter, editor.model()?);
        let Some(source) = converter.source_page(document) else { return Ok(None) };
        if source.encoded().has_lost_bytes(source.text()) {
            return Ok(Some(Harm::Undecoded));
        }
        let is_at_risk = source.syntax_of_code().is_some() || source.syntax() == Syntax::Xhtml;
        let page = is_at_risk.then(|| editor.page()).transpose()?;
        Ok(page.and_then(|page| converter.harm_of_model_alone(document, page, WriteMode::Normalized)))
    }

    fn write_html(&mut self, editor: &Editor) -> Result<(), Error> {
        let saved = editor.save_as(self.job.mode)?;
        // An edit by phrase or by selector always shows in the HTML, so that is not written twice for them.
        let has_no_effect = |original: &Document| {
            self.job.converter.write(original, self.job.mode) == saved.bytes && original != editor.document()
        };
        if saved.warnings.is_empty() && self.needs_same_model() && self.original.as_ref().is_some_and(has_no_effect) {
            self.warn([Note::NoEffect])?;
        }
        self.report.bytes = saved.bytes;
        // The gate's warnings have come with their edits, but for those that only the end shows.
        let mut told: HashMap<_, usize> = HashMap::new();
        self.report.warnings.iter().for_each(|note| *told.entry(note.to_string()).or_default() += 1);
        let is_new = |warning: &Warning| {
            told.get_mut(&warning.to_string()).filter(|count| **count > 0).map(|count| *count -= 1).is_none()
        };
        self.warn(saved.warnings.into_iter().filter(is_new).map(Note::Written))
    }
}
