//! The job that the arguments ask for, and the files around one run of it.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use linmod::build::Edit;
use linmod::epub::Book;
use linmod::files::{Claim, Prepared};
use linmod::{Editor, Job, Note, Part, Purpose, Report, Texts};

use crate::args::{Cli, Command};
use crate::edit_args::EditArgs;
use crate::files::{self, Format};
use crate::query::{self, Origin, Query};
use crate::show::visible;
use crate::trace::Trace;
use crate::unified::{self, Colour};

/// A command with all that its files share.
pub(crate) struct Task<'a> {
    pub(crate) cli: &'a Cli,
    pub(crate) job: Job,
    pub(crate) query: Option<Query>,
    pub(crate) colour: Colour,
}

/// What there is to print and to say about one page, or about the pages of one file.
#[derive(Default)]
pub(crate) struct Done {
    pub(crate) output: Vec<u8>,
    /// `None` if nothing was looked for.
    pub(crate) matches: Option<usize>,
    pub(crate) is_changed: bool,
    /// The searches and the selectors that matched nothing.
    pub(crate) unmatched: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// It is put in place last, so that a job that fails leaves none.
    pub(crate) change: Option<Prepared>,
}

impl Done {
    /// That of two pages together.
    pub(crate) fn and(mut self, other: Self) -> Self {
        self.output.extend(other.output);
        self.matches = self.matches.into_iter().chain(other.matches).reduce(|sum, count| sum + count);
        self.is_changed |= other.is_changed;
        self.unmatched.retain(|target| other.unmatched.contains(target));
        self.warnings.extend(other.warnings);
        self
    }

    /// The same, where each warning names a part of the file.
    pub(crate) fn within(mut self, part: &str) -> Self {
        self.warnings.iter_mut().for_each(|warning| *warning = format!("{part}: {warning}"));
        self
    }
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
                job = job.edits(edit.edits(cli.input.max_bytes)?)?.in_part(edit.search.part.part())?;
            }
            Command::Apply { change, .. } => {
                job = job.apply(serde_json::from_str(&read(change)?).with_context(|| files::name(change))?);
            }
            // A mistake in what is looked for is told once, and not for each file.
            Command::Show(show) => {
                let mut empty = Editor::parse("")?;
                show.select.iter().try_for_each(|selector| empty.select(selector).map(drop))?;
                show.find.iter().try_for_each(|text| empty.search(show.search.search(text))?.list().map(drop))?;
            }
            _ => {}
        }
        Ok(Self { cli, job, query: Query::of(cli), colour })
    }

    pub(crate) fn run(&self, file: &Path) -> Result<Done> {
        let result = match (&self.cli.command, &self.query, self.cli.edit().and_then(|edit| edit.trace.as_ref())) {
            (Command::Segments { part, .. }, ..) => self.segments(file, &part.part()),
            (_, Some(query), _) => self.ask(file, query),
            (.., Some(report)) => {
                let trace = Trace::default();
                trace.run(report, self.cli.access(), || self.edit(file, Some(&trace)))
            }
            _ => self.edit(file, None),
        };
        result.with_context(|| files::name(file))
    }

    fn read(&self, file: &Path) -> Result<(Vec<u8>, Option<Book>)> {
        let limit = self.cli.input.max_bytes;
        let input = files::read(file, limit)?;
        let is_named_so =
            file.extension().is_some_and(|own| own.eq_ignore_ascii_case("epub")) && input.starts_with(b"PK");
        let book = (is_named_so || Book::is_one(&input)).then(|| Book::read(&input, limit)).transpose()?;
        Ok((input, book))
    }

    fn ask(&self, file: &Path, query: &Query) -> Result<Done> {
        let mut done = match self.read(file)? {
            (input, None) => {
                let mut editor = self.job.open(&input, files::own_name(file), query.purpose())?;
                query.ask(&mut editor, Origin { file, part: query::Part::Whole })?
            }
            (_, Some(book)) => {
                let mut answers = Vec::new();
                for member in book.documents() {
                    let origin = Origin { file, part: query::Part::Member(member.name()) };
                    let answer = query.ask(&mut member.open(&self.job)?, origin);
                    answers.push(answer.with_context(|| member.name().to_owned())?.within(member.name()));
                }
                answers.into_iter().reduce(Done::and).unwrap_or_default()
            }
        };
        done.output.extend(query.sum_up(file, done.matches.unwrap_or(0)).bytes());
        Ok(done)
    }

    fn segments(&self, file: &Path, part: &Part) -> Result<Done> {
        let (segments, first_page) = match self.read(file)? {
            (input, None) => {
                let editor = self.job.open(&input, files::own_name(file), Purpose::Content)?;
                (editor.segments(part)?, Some(editor))
            }
            (_, Some(book)) => {
                (book.segments(&self.job, part)?, book.documents().first().map(|own| own.open(&self.job)).transpose()?)
            }
        };
        let output = if self.cli.output.to == Some(Format::Xliff) {
            linmod::segments::to_xliff(
                &segments,
                &files::name(file),
                first_page.as_ref().and_then(Editor::language).unwrap_or("und"),
            )
        } else {
            linmod::segments::to_json_lines(&segments)
        };
        Ok(Done { output: output.into(), ..Done::default() })
    }

    fn edit(&self, file: &Path, trace: Option<&Trace>) -> Result<Done> {
        let claim = self.replaces(file).then(|| Claim::of(file)).transpose()?;
        let (input, book) = self.read(file)?;
        let (result, mut done) = match book {
            Some(book) => self.edit_book(file, book)?,
            None => self.edit_page(file, &input, trace)?,
        };
        match claim {
            Some(claim) if done.is_changed || !self.cli.output.in_place => claim.replace(&input, &result)?,
            Some(_) => {}
            None if self.cli.output.diff => {}
            None if self.cli.output.check => done.output.extend(self.name_if_changed(file, done.is_changed).bytes()),
            None => done.output = result,
        }
        Ok(done)
    }

    /// What `--check` prints for a file, in place of the result.
    pub(crate) fn name_if_changed(&self, file: &Path, is_changed: bool) -> String {
        let is_asked = self.cli.output.check && !self.cli.output.diff;
        if is_asked && is_changed { files::name(file) + "\n" } else { String::new() }
    }

    fn edit_page(&self, file: &Path, input: &[u8], trace: Option<&Trace>) -> Result<(Vec<u8>, Done)> {
        let observe = |editor: &mut _| trace.into_iter().for_each(|trace| trace.observe(editor));
        let mut report = self.job.run_observed(input, files::own_name(file), observe)?;
        let change = self.cli.edit().and_then(|edit| edit.save_change.as_ref()).zip(report.change.take());
        let change = change
            .map(|(path, change)| anyhow::Ok(Prepared::with(path, &serde_json::to_vec(&change)?, self.cli.access())?))
            .transpose()?;
        let (result, done) = self.sum_up(report, &files::name(file));
        Ok((result, Done { change, ..done }))
    }

    fn edit_book(&self, file: &Path, mut book: Book) -> Result<(Vec<u8>, Done)> {
        let is_for_one_page =
            |edit: &EditArgs| [&edit.from_text, &edit.save_change, &edit.trace].into_iter().any(Option::is_some);
        ensure!(
            self.cli.output.to.is_none() && self.cli.edit().is_some_and(|edit| !is_for_one_page(edit)),
            "this is an EPUB, which has many pages: it takes `edit`, without --to, --from-text, --save-change or --trace"
        );
        let reports = book.edit(&self.job)?;
        let sums = book.documents().iter().zip(reports).map(|(member, mut report)| {
            report.warnings.retain(|note| !matches!(note, Note::UnusedPairs(..)));
            let origin = Origin { file, part: query::Part::Member(member.name()) };
            self.sum_up(report, &origin.name()).1.within(&visible(member.name()))
        });
        let done = sums.reduce(Done::and).unwrap_or_default();
        Ok((book.to_bytes()?, done))
    }

    /// Whether the result takes the place of `file`.
    pub(crate) fn replaces(&self, file: &Path) -> bool {
        self.cli.output.in_place || crate::output::path(self.cli).is_some_and(|path| files::is_same_file(path, file))
    }

    /// The result of a job, and the rest of its report. A diff has `name` at its head.
    pub(crate) fn sum_up(&self, report: Report, name: &str) -> (Vec<u8>, Done) {
        // No one page of many is expected to have a whole list.
        let is_one_page = || self.cli.fields().is_empty() && !self.cli.has_many_files();
        let warnings = report.warnings.iter().filter(|note| !matches!(note, Note::UnusedPairs(..)) || is_one_page());
        let missed = self.job.script().iter().zip(&report.matches).filter(|(_, matches)| **matches == Some(0));
        let diff = report.texts.map(|Texts { before, after }| unified::diff(name, &before, &after, self.colour));
        let done = Done {
            unmatched: missed.filter_map(|(edit, _)| edit.target()).map(str::to_owned).collect(),
            matches: report.matches.iter().flatten().copied().reduce(|sum, count| sum + count),
            is_changed: report.is_changed,
            warnings: warnings.map(crate::messages::labelled).collect(),
            output: diff.unwrap_or_default().into(),
            change: None,
        };
        (report.bytes, done)
    }
}
