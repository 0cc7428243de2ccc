//! The job that the arguments ask for, and the files around one run of it.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use linmod::build::Edit;
use linmod::diff::Diff;
use linmod::epub::{Book, MemberKind};
use linmod::files::{Claim, Prepared};
use linmod::html::Resource;
use linmod::words::Sides;
use linmod::{Editor, Expected, Job, Note, Report, Texts, Version};

use crate::args::{Cli, Command, DiffStyle};
use crate::done::{Done, Totals};
use crate::export;
use crate::files;
use crate::listing::Listing;
use crate::query::{self, Origin, Query};
use crate::show::visible;
use crate::trace::Trace;
use crate::translating::{self, Translations};
use crate::unified::{self, Colour};

/// A command with all that its files share.
pub(crate) struct Task<'a> {
    pub(crate) cli: &'a Cli,
    pub(crate) job: Job,
    pub(crate) query: Option<Query>,
    pub(crate) colour: Colour,
    pub(crate) translations: Option<Arc<Translations>>,
    /// Whether its results are only counted.
    pub(crate) is_trial: bool,
    /// It reads the texts of a report, for `--diff=words`.
    comparer: Job,
}

/// What a result is, for its diff.
#[derive(Clone, Copy)]
enum Kind<'a> {
    /// With a name that tells its syntax.
    Page(Option<&'a Path>),
    Other,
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
                if edit.skip_stale {
                    job = job.skip_stale();
                }
                job = edit.lang.clone().into_iter().fold(job, Job::language);
                if let Some(text) = &edit.from_text {
                    job = job.take_over_text(&read(text)?);
                }
                if edit.save_change.is_some() {
                    job = job.with_change();
                }
                job = job.edits(edit.edits(cli.input.max_bytes)?)?.in_part(edit.search.part.part())?;
                if let Some(number) = edit.nth {
                    job = job.nth(number.get())?;
                }
                if edit.expect.is_some() {
                    ensure!(
                        job.script().iter().any(|edit| edit.target().is_some()),
                        "--expect needs an edit that looks for its matches"
                    );
                    job = job.with_census();
                }
                if cli.has_many_pages() {
                    job = job.among_many();
                }
                if let Some([input, output]) = cli.folders() {
                    ensure!(
                        files::identity(input) != files::identity(output),
                        "-o names the folder that is edited; give --in-place"
                    );
                }
            }
            Command::Apply { change, .. } => {
                job = job.apply(serde_json::from_str(&read(change)?).with_context(|| files::name(change))?);
            }
            // A mistake in what is looked for is told once, and not for each file.
            Command::Show(show) => {
                let mut empty = Editor::parse("")?;
                empty.text_in(&show.search.part.part())?;
                show.select.iter().try_for_each(|selector| empty.select(selector).map(drop))?;
                show.find.iter().try_for_each(|text| empty.search(show.search.search(text))?.list().map(drop))?;
            }
            Command::Text(text) => drop(Editor::parse("")?.text_in(&text.part.part())?),
            _ => {}
        }
        let translations = Translations::read(cli)?.map(Arc::new);
        Ok(Self {
            cli,
            job,
            translations,
            query: Query::of(cli),
            colour,
            is_trial: false,
            comparer: cli.input.job().encoding("utf-8"),
        })
    }

    pub(crate) fn trial(&self) -> Self {
        Self {
            job: self.job.clone(),
            translations: self.translations.clone(),
            query: None,
            is_trial: true,
            comparer: self.comparer.clone(),
            ..*self
        }
    }

    pub(crate) fn expected(&self) -> Option<Expected> {
        self.cli.edit()?.expect
    }

    /// Holds each edit that looks for something to `--expect`.
    pub(crate) fn check_counts(&self, totals: &Totals) -> Result<()> {
        let Some(expected) = self.expected() else { return Ok(()) };
        for (index, _) in self.job.script().iter().enumerate().filter(|(_, edit)| edit.target().is_some()) {
            let census = totals.censuses.get(index).cloned().unwrap_or_default();
            census.check(expected).with_context(|| format!("edit {}", index + 1))?;
        }
        Ok(())
    }

    /// Whether style sheets, sitemaps and feeds are among its inputs.
    pub(crate) fn takes_resources(&self) -> bool {
        self.job.moves_addresses()
            || matches!(self.cli.command, Command::Diff { .. })
            || self.query.as_ref().is_some_and(Query::is_for_addresses)
    }

    pub(crate) fn run(&self, file: &Path) -> Result<Done> {
        let result = match (&self.cli.command, &self.query, self.cli.edit().and_then(|edit| edit.trace.as_ref())) {
            (Command::Segments(arguments), ..) => translating::list(self, arguments, file),
            (_, Some(query), _) => self.ask(file, query),
            (.., Some(report)) => {
                let trace = Trace::default();
                trace.run(report, self.cli.access(), || self.edit(file, Some(&trace)))
            }
            _ => self.edit(file, None),
        };
        let mut done = result.with_context(|| files::name(file))?;
        done.refusals = done.refusals.into_iter().map(|error| error.context(files::name(file))).collect();
        Ok(done)
    }

    /// Also gives the new HTML.
    pub(crate) fn run_on_field(&self, origin: Origin<'_>, html: &str) -> Result<(Vec<u8>, Done)> {
        match (&self.query, origin.part) {
            (Some(query), _) => Ok((Vec::new(), query.ask(&mut self.job.open_text(html, query.purpose())?, origin)?)),
            (None, query::Part::Record(_, field)) if self.cli.output.diff.is_some() => {
                self.sum_up(self.job.run_on_text(html)?, &format!("{}:{field}", origin.name()), Kind::Page(None))
            }
            (None, _) => self.sum_up(self.job.run_on_text(html)?, "", Kind::Page(None)),
        }
    }

    pub(crate) fn read(&self, file: &Path) -> Result<(Vec<u8>, Option<Book>)> {
        let limit = self.cli.input.max_bytes;
        let input = files::read(file, limit)?;
        let is_named_so =
            file.extension().is_some_and(|own| own.eq_ignore_ascii_case("epub")) && input.starts_with(b"PK");
        let book = (is_named_so || Book::is_one(&input)).then(|| Book::read(&input, limit)).transpose()?;
        Ok((input, book))
    }

    fn ask(&self, file: &Path, query: &Query) -> Result<Done> {
        let mut done = match self.read(file)? {
            (input, None) if !self.cli.elements().is_empty() => export::run(self, file, &input)?.1,
            (input, None)
                if query.is_for_addresses()
                    && let Some(resource) = self.job.open_resource(&input, files::own_name(file))? =>
            {
                query.ask_resource(&resource, Origin { file, part: query::Part::Whole })
            }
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

    /// With the translations for a file.
    fn job_for(&self, file: &Path) -> Cow<'_, Job> {
        let Some((all, edit)) = self.translations.as_ref().zip(self.cli.edit()) else {
            return Cow::Borrowed(&self.job);
        };
        Cow::Owned(self.job.clone().take_over_segments(all.of(self.cli, file).into(), edit.search.part.part()))
    }

    fn edit(&self, file: &Path, trace: Option<&Trace>) -> Result<Done> {
        let claim = (self.replaces(file) && !self.is_trial).then(|| Claim::of(file)).transpose()?;
        let (input, book) = self.read(file)?;
        let (result, mut done) = match book {
            Some(book) => self.edit_book(file, book)?,
            None if !self.cli.elements().is_empty() => export::run(self, file, &input)?,
            None => self.edit_page(file, &input, trace)?,
        };
        if !self.cli.has_many_files() {
            self.check_counts(&done.totals)?;
        }
        match claim {
            _ if self.is_trial => {}
            None if let Some(folders) = self.cli.folders() => files::write_beside(file, folders, &result)?,
            Some(claim) if done.is_changed || !self.cli.output.in_place => claim.replace(&input, &result)?,
            Some(_) => {}
            None if self.cli.output.diff.is_some() => {}
            None if self.cli.output.check => done.output.extend(self.name_if_changed(file, done.is_changed).bytes()),
            None => done.output = result,
        }
        Ok(done)
    }

    /// What `--check` prints for a file, in place of the result.
    pub(crate) fn name_if_changed(&self, file: &Path, is_changed: bool) -> String {
        let is_asked = self.cli.output.check && self.cli.output.diff.is_none();
        if is_asked && is_changed { files::name(file) + "\n" } else { String::new() }
    }

    fn edit_page(&self, file: &Path, input: &[u8], trace: Option<&Trace>) -> Result<(Vec<u8>, Done)> {
        let observe = |editor: &mut _| trace.into_iter().for_each(|trace| trace.observe(editor));
        let mut report = self.job_for(file).run_observed(input, files::own_name(file), observe)?;
        let change = self.cli.edit().and_then(|edit| edit.save_change.as_ref()).zip(report.change.take());
        let change = change
            .map(|(path, change)| anyhow::Ok(Prepared::with(path, &serde_json::to_vec(&change)?, self.cli.access())?))
            .transpose()?;
        let name = files::own_name(file).filter(|name| linmod::Format::of_path(name) == linmod::Format::Html);
        let kind =
            if self.job.moves_addresses() && Resource::is_one(input, name) { Kind::Other } else { Kind::Page(name) };
        let (result, done) = self.sum_up(report, &files::name(file), kind)?;
        Ok((result, Done { change, ..done }))
    }

    fn edit_book(&self, file: &Path, mut book: Book) -> Result<(Vec<u8>, Done)> {
        ensure!(
            self.cli.output.to.is_none() && self.cli.edit().is_some_and(|edit| !edit.has_file_of_one_page()),
            "this is an EPUB, which has many pages: it takes `edit`, without --to, --from-text, --save-change or --trace"
        );
        let mut reports = book.edit(&self.job_for(file))?;
        let stale = reports.last_mut().and_then(|last| last.warnings.pop_if(|note| matches!(note, Note::Stale(_))));
        let sums = book.members().iter().zip(reports).map(|(member, mut report)| {
            report.warnings.retain(|note| !matches!(note, Note::UnusedPairs(..)));
            let origin = Origin { file, part: query::Part::Member(member.name()) };
            let kind =
                if member.kind() == MemberKind::Page { Kind::Page(Some("a.xhtml".as_ref())) } else { Kind::Other };
            Ok(self.sum_up(report, &origin.name(), kind)?.1.within(&visible(member.name())))
        });
        let mut done = sums.collect::<Result<Vec<_>>>()?.into_iter().reduce(Done::and).unwrap_or_default();
        done.warnings.extend(stale.as_ref().map(crate::messages::labelled));
        Ok((book.to_bytes()?, done))
    }

    /// Whether the result takes the place of `file`.
    pub(crate) fn replaces(&self, file: &Path) -> bool {
        self.cli.output.in_place || crate::output::path(self.cli).is_some_and(|path| files::is_same_file(path, file))
    }

    /// The result of a job, and the rest of its report. A diff has `name` at its head.
    fn sum_up(&self, report: Report, name: &str, kind: Kind<'_>) -> Result<(Vec<u8>, Done)> {
        let (mut warnings, mut left) = (Vec::new(), Vec::new());
        for note in report.warnings {
            match note {
                Note::Left(own) => left.push(own),
                // No one page of many is expected to have a whole list.
                Note::UnusedPairs(..) if self.cli.has_many_pages() => {}
                note => warnings.push(crate::messages::labelled(&note)),
            }
        }
        let missed = self.job.script().iter().zip(&report.matches).filter(|(_, matches)| **matches == Some(0));
        let diff = report
            .texts
            .filter(|_| report.is_changed && !self.is_trial)
            .map(|texts| self.diff(&texts, name, kind))
            .transpose()?;
        let done = Done {
            unmatched: missed.filter_map(|(edit, _)| edit.target()).map(str::to_owned).collect(),
            matches: report.matches.iter().flatten().copied().reduce(|sum, count| sum + count),
            is_changed: report.is_changed,
            warnings,
            totals: Totals { left, censuses: report.censuses },
            output: diff.unwrap_or_default().into(),
            ..Done::default()
        };
        Ok((report.bytes, done))
    }

    fn diff(&self, Texts { before, after }: &Texts, name: &str, kind: Kind<'_>) -> Result<String> {
        let (Kind::Page(path), Some(DiffStyle::Words)) = (kind, self.cli.output.diff) else {
            return Ok(unified::diff(name, before, after, self.colour));
        };
        let versions = Sides { old: before, new: after }.map(|text| Version { bytes: text.as_bytes(), name: path });
        self.listing(&self.comparer, versions, [name; 2])
    }

    /// The changes between two versions of a page, by words.
    pub(crate) fn listing(
        &self,
        reader: &Job,
        Sides { old, new }: Sides<Version<'_>>,
        names: [&str; 2],
    ) -> Result<String> {
        let (old, new) = (reader.read_to_compare(old, new)?, reader.read_to_compare(new, old)?);
        Ok(Listing(self.colour).under(names, "", &Diff::new(&old, &new).differences()))
    }
}
