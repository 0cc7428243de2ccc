//! Working through many files: in parallel, in order and in bounded memory.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use linmod::files::Access;
use linmod::html::NotAPage;
use linmod::segments::Listed;
use rayon::prelude::*;

use crate::done::Done;
use crate::folders::{Candidate, Candidates, Reason};
use crate::messages::{self, Tally};
use crate::task::Task;
use crate::{files, output, translating};

/// How many files each thread is handed at a time.
const BATCH: usize = 128;

struct Run<'a> {
    task: &'a Task<'a>,
    progress: ProgressBar,
    tally: Tally,
    /// The files in folders that turned out to be no pages.
    others: usize,
    listed: Vec<Listed>,
}

/// It goes on past a file that is refused.
pub(crate) fn run(task: &Task<'_>, paths: &[PathBuf]) -> Result<Tally> {
    let mut pages = Candidates::new(paths, task);
    let mut run = Run::of(task);
    task.translations.iter().try_for_each(|all| all.check_pages(task))?;
    if task.expected().is_some() {
        count_first(task, paths)?;
    }
    if task.cli.output.in_place || task.cli.folders().is_some() {
        // No file is changed until all are found, and no reader that stops reading can stop the work halfway.
        run.progress =
            ProgressBar::new(Candidates::new(paths, task).try_fold(0, |count, page| page.map(|_| count + 1))?);
        output::held(None, Access::of(paths), |diffs| run.do_all(&mut pages, diffs))?;
        run.progress.finish_and_clear();
    } else {
        let sources = output::path(task.cli).map(|_| Candidates::new(paths, task).flatten());
        let access = Access::of(sources.into_iter().flatten().map(|page| page.path));
        output::stream(output::path(task.cli), access, |output| run.do_all(&mut pages, output))?;
    }
    pages.pass_over(Reason::OtherKind, run.others);
    let mut tally = run.tally;
    tally.passed_over = pages.passed_over;
    tally.sum_up(task, "file");
    ensure!(tally.refused == 0, "{} of {} files were refused", tally.refused, tally.pages);
    Ok(tally)
}

/// Makes all edits once without writing. Keeping the results instead would take memory for each file.
fn count_first(task: &Task<'_>, paths: &[PathBuf]) -> Result<()> {
    let trial = task.trial();
    let mut run = Run::of(&trial);
    run.do_all(&mut Candidates::new(paths, task), &mut std::io::sink())?;
    let Tally { refused, pages, totals, .. } = run.tally;
    ensure!(
        refused == 0,
        "{refused} of {pages} files were refused, so the matches cannot be counted; nothing was written"
    );
    task.check_counts(&totals)
}

impl<'a> Run<'a> {
    fn of(task: &'a Task<'a>) -> Self {
        Self { task, progress: ProgressBar::hidden(), tally: Tally::default(), others: 0, listed: Vec::new() }
    }

    fn do_all(&mut self, pages: &mut impl Iterator<Item = Result<Candidate>>, output: &mut dyn Write) -> Result<()> {
        loop {
            let mut batch = Vec::new();
            for page in pages.take(BATCH * rayon::current_num_threads()) {
                page.map_or_else(|error| self.refuse(&error), |page| batch.push(page));
            }
            if batch.is_empty() {
                return Ok(output.write_all(translating::joined(self.task.cli, &self.listed).as_bytes())?);
            }
            self.task.cli.check_outputs(batch.iter().map(|page| &page.path))?;
            let Self { task, progress, .. } = &*self;
            let run = |page: &Candidate| {
                let result = task.run(&page.path);
                progress.inc(1);
                result
            };
            let results: Vec<_> = batch.par_iter().map(run).collect();
            batch.iter().zip(results).try_for_each(|(page, result)| self.take(page, result, output))?;
        }
    }

    fn take(&mut self, page: &Candidate, result: Result<Done>, output: &mut dyn Write) -> Result<()> {
        match result {
            Ok(mut done) => {
                done.refusals.iter().for_each(|error| self.progress.suspend(|| messages::refusal(error)));
                if !done.warnings.is_empty() && !self.task.is_trial {
                    self.progress.suspend(|| messages::warnings(&files::name(&page.path), &done.warnings));
                }
                self.tally.add(Some(&mut done), &files::name(&page.path));
                self.listed.extend(done.listed);
                output.write_all(&done.output)?;
            }
            Err(error) if is_other_text(&error) && !page.is_named => self.others += 1,
            Err(error) => self.refuse(&error),
        }
        Ok(())
    }

    fn refuse(&mut self, error: &anyhow::Error) {
        self.progress.suspend(|| messages::refusal(error));
        self.tally.add(None, "");
    }
}

/// Binary data under a page's name is worth a message of its own.
fn is_other_text(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(linmod::Error::NotAPage(kind)) if !matches!(kind, NotAPage::Binary(_)))
}
