//! One run of a job: reading, editing, writing and judging.

use linmod_builder::plumbing::Request;

use super::input::{Input, Start};
use super::{Format, Job, Purpose, Report, Texts, change};
use crate::build::Edit;
use crate::editor::Memory;
use crate::{Document, Editor, Error, Note, Outcome, Transaction, Warning, WarningKind, WriteMode};

pub(super) struct Run<'a> {
    job: &'a Job,
    input: Input<'a>,
    format: Format,
    /// The document before the edits, if anything is compared with that.
    original: Option<Document>,
    transactions: Vec<Transaction>,
    report: Report,
}

impl<'a> Run<'a> {
    pub(super) fn new(job: &'a Job, input: Input<'a>) -> Self {
        let format = job.format.unwrap_or(input.format);
        Self { job, input, format, original: None, transactions: Vec::new(), report: Report::default() }
    }

    pub(super) fn finish(mut self, observe: impl FnOnce(&mut Editor)) -> Result<Report, Error> {
        let mut editor = self.open()?;
        observe(&mut editor);
        if self.wants_only_bytes() && !editor.has_listeners() {
            editor = editor.with_memory(Memory::Forgets(self.input.options.clone()));
        }
        let before = self.job.wants_texts.then(|| editor.render());
        self.edit(&mut editor)?;
        self.job.check_unknown_dialect(self.input.name, &editor)?;
        self.write(&editor)?;
        self.report.texts = before.map(|before| Texts { before, after: editor.render_as(self.job.mode) });
        if let Some(original) = self.original.as_ref().filter(|_| self.job.wants_change) {
            let (change, note) = change::checked(&editor, original, std::mem::take(&mut self.transactions));
            self.report.change = Some(change);
            self.warn(note)?;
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
        let is_by_selector = |edit: &Edit| matches!(edit.request(), Some(Request::Elements(..) | Request::Page(_)));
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
        if let Some((translations, part)) = &self.job.translations {
            self.take(editor.take_over_segments(translations, part)?)?;
        }
        if let Some(text) = &self.job.text {
            self.take(editor.take_over_text(text)?)?;
        }
        for (edit, number) in self.job.edits.iter().zip(1..) {
            let outcome = editor.run(edit).map_err(|error| error.in_edit(number))?;
            self.report.matches.push(outcome.matches);
            self.take(outcome)?;
        }
        Ok(())
    }

    fn take(&mut self, outcome: Outcome) -> Result<(), Error> {
        if self.job.wants_change {
            self.transactions.push(outcome.transaction);
        }
        self.warn(outcome.notes)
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
                self.job.converter.check_edits(original, document)?;
                self.report.bytes = document.to_json().into();
                // The JSON is of the plain reading, in which an edit can reach a template's code.
                let page = (self.input.format == Format::Html && !self.job.edits.is_empty())
                    .then(|| editor.page().ok())
                    .flatten();
                self.warn(page.and_then(|page| page.code_warning()).map(Note::Written))?;
            }
            _ => self.write_html(editor)?,
        }
        // JSON comes out in our own spelling even when nothing was edited.
        let is_same_model = self.input.format == Format::Json && self.original.as_ref() == Some(editor.document());
        self.report.is_changed = self.report.bytes != self.input.bytes && !is_same_model;
        Ok(())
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
        let is_meant =
            |warning: &Warning| matches!(warning.kind, WarningKind::ChangedCode(_)) && self.job.spells_code();
        let warnings: Vec<_> = saved.warnings.into_iter().filter(|warning| !is_meant(warning)).collect();
        self.warn(warnings.into_iter().map(Note::Written))
    }
}
