//! Editing many files.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use rayon::prelude::*;

use crate::files;
use crate::messages::{self, Tally};
use crate::task::Task;

/// Works in parallel, and goes on past a file that is refused.
pub(crate) fn run(task: &Task<'_>, paths: &[PathBuf]) -> Result<()> {
    let paths = files::expand(paths, task.job.syntax_of(None))?;
    let progress = ProgressBar::new(paths.len() as u64);
    let run = |path: &PathBuf| {
        let result = task.run(path);
        progress.inc(1);
        match &result {
            Ok(outcome) if outcome.warnings.is_empty() => {}
            Ok(outcome) => progress.suspend(|| messages::warnings(&files::name(path), &outcome.warnings)),
            Err(error) => progress.suspend(|| messages::refusal(error)),
        }
        result.ok()
    };
    let outcomes: Vec<_> = paths.par_iter().map(run).collect();
    progress.finish_and_clear();
    let mut tally = Tally::default();
    outcomes.iter().for_each(|outcome| tally.add(outcome.as_ref()));
    crate::deliver(task.cli, &outcomes.into_iter().flatten().flat_map(|outcome| outcome.output).collect::<Vec<_>>())?;
    tally.sum_up("file", if task.cli.output.in_place { "changed" } else { "would change" });
    ensure!(tally.refused == 0, "{} of {} files were refused", tally.refused, tally.pages);
    Ok(())
}
