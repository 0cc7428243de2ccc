//! The job that the arguments ask for, and the files around one run of it.

use std::path::Path;

use anyhow::{Context, Result};
use linmod::build::Edit;
use linmod::{Job, Note, Purpose, Report, Texts};

use crate::args::{Cli, Command};
use crate::claim::Claim;
use crate::edit_args::EditArgs;
use crate::saving::Prepared;
use crate::trace::Trace;
use crate::unified::{self, Colour};
use crate::{files, show};

/// A command with all that its files share.
pub(crate) struct Task<'a> {
    pub(crate) cli: &'a Cli,
    pub(crate) job: Job,
    pub(crate) colour: Colour,
}

/// What there is to print and to say about one page.
#[derive(Default)]
pub(crate) struct Done {
    pub(crate) output: Vec<u8>,
    /// `None` if no edit looks for anything.
    pub(crate) matches: Option<usize>,
    pub(crate) is_changed: bool,
    /// The searches and the selectors that matched nothing.
    pub(crate) unmatched: Vec<String>,
    pub(crate) warnings: Vec<Note>,
    /// It is put in place last, so that a job that fails leaves none.
    pub(crate) change: Option<Prepared>,
}

impl<'a> Task<'a> {
    /// Reads the script or the Change, so that a mistake in it is found before any file is touched.
    pub(crate) fn new(cli: &'a Cli, colour: Colour) -> Result<Self> {
        let read = |path: &Path| files::read_text(path, cli.input.max_bytes);
        let mut job = cli.output.shape(cli.input.job(), &cli.command);
        match &cli.command {
            Command::Edit(edit) => {
                if let Some(script) = &edit.script {
                    job = job.edits(Edit::parse_script(&read(script)?).with_context(|| files::name(script))?)?;
                }
                if let Some(path) = &edit.from_segments {
                    let translations = linmod::segments::read(&read(path)?).with_context(|| files::name(path))?;
                    job = job.take_over_segments(translations, edit.search.part.part());
                }
                if let Some(text) = &edit.from_text {
                    job = job.take_over_text(&read(text)?);
                }
                if edit.save_change.is_some() {
                    job = job.with_change();
                }
                job = job.edits(edit.edits(cli.input.max_bytes)?)?;
            }
            Command::Apply { change, .. } => {
                job = job.apply(serde_json::from_str(&read(change)?).with_context(|| files::name(change))?);
            }
            _ => {}
        }
        Ok(Self { cli, job, colour })
    }

    fn edit_args(&self) -> Option<&EditArgs> {
        if let Command::Edit(edit) = &self.cli.command { Some(edit) } else { None }
    }

    pub(crate) fn run(&self, file: &Path) -> Result<Done> {
        let result = match (&self.cli.command, self.edit_args().and_then(|edit| edit.trace.as_ref())) {
            (Command::Show { .. } | Command::Text { .. } | Command::Segments { .. }, _) => self.show(file),
            (_, Some(report)) => {
                let trace = Trace::default();
                trace.run(report, || self.edit(file, Some(&trace)))
            }
            (_, None) => self.edit(file, None),
        };
        result.with_context(|| files::name(file))
    }

    fn show(&self, file: &Path) -> Result<Done> {
        let purpose =
            if matches!(self.cli.command, Command::Show { .. }) { Purpose::Offsets } else { Purpose::Content };
        let mut editor =
            self.job.open(&files::read(file, self.cli.input.max_bytes)?, files::own_name(file), purpose)?;
        let mut done = Done::default();
        let output = match &self.cli.command {
            Command::Segments { part, .. } => show::segments(&editor, &part.part(), self.cli.output.to, file)?,
            command => show::run(command, &mut editor, &mut done.unmatched)?,
        };
        done.output = output.into_bytes();
        Ok(done)
    }

    fn edit(&self, file: &Path, trace: Option<&Trace>) -> Result<Done> {
        let claim = self.replaces(file).then(|| Claim::of(file)).transpose()?;
        let input = files::read(file, self.cli.input.max_bytes)?;
        let observe = |editor: &mut _| trace.into_iter().for_each(|trace| trace.observe(editor));
        let mut report = self.job.run_observed(&input, files::own_name(file), observe)?;
        let change = self.edit_args().and_then(|edit| edit.save_change.as_ref()).zip(report.change.take());
        let change = change.map(|(path, change)| Prepared::with(path, &serde_json::to_vec(&change)?)).transpose()?;
        if let Some(claim) = claim {
            let bytes = std::mem::take(&mut report.bytes);
            if report.is_changed || !self.cli.output.in_place {
                let page = Prepared::with(file, &bytes)?;
                claim.check(Some(&input))?;
                page.put_in_place()?;
            }
        }
        if let Some(Texts { before, after }) = report.texts.take() {
            report.bytes = unified::diff(&files::name(file), &before, &after, self.colour).into();
        }
        Ok(Done { change, ..self.sum_up(report) })
    }

    /// Whether the result takes the place of `file`.
    pub(crate) fn replaces(&self, file: &Path) -> bool {
        self.cli.output.in_place || crate::output_path(self.cli).is_some_and(|path| files::is_same_file(path, file))
    }

    pub(crate) fn sum_up(&self, mut report: Report) -> Done {
        // No one page of many is expected to have a whole list.
        let is_one_page = |edit: &EditArgs| edit.jsonl.is_none() && matches!(&edit.files[..], [file] if !file.is_dir());
        report
            .warnings
            .retain(|note| !matches!(note, Note::UnusedPairs(..)) || self.edit_args().is_some_and(is_one_page));
        let missed = self.job.script().iter().zip(&report.matches).filter(|(_, matches)| **matches == Some(0));
        Done {
            unmatched: missed.filter_map(|(edit, _)| edit.target()).map(str::to_owned).collect(),
            matches: report.matches.iter().flatten().copied().reduce(|sum, count| sum + count),
            is_changed: report.is_changed,
            warnings: report.warnings,
            output: report.bytes,
            change: None,
        }
    }
}
