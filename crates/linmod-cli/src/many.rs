//! Editing many files.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use linmod::html::NotAPage;
use rayon::prelude::*;

use crate::files;
use crate::folders::{self, Reason};
use crate::messages::{self, Tally};
use crate::task::{Done, Task};

enum Fate {
    Done(Box<Done>),
    PassedOver,
    Refused,
}

/// Works in parallel, and goes on past a file that is refused.
pub(crate) fn run(task: &Task<'_>, paths: &[PathBuf]) -> Result<()> {
    let mut found = folders::expand(paths, task.cli.input.syntax)?;
    task.cli.check_outputs(&found.files)?;
    let progress = ProgressBar::new(found.files.len() as u64);
    let run = |path: &PathBuf| {
        let result = task.run(path);
        progress.inc(1);
        match result {
            Ok(done) => {
                if !done.warnings.is_empty() {
                    progress.suspend(|| messages::warnings(&files::name(path), &done.warnings));
                }
                Fate::Done(Box::new(done))
            }
            Err(error) if is_other_text(&error) && found.unnamed.contains(path) => Fate::PassedOver,
            Err(error) => {
                progress.suspend(|| messages::refusal(&error));
                Fate::Refused
            }
        }
    };
    let fates: Vec<_> = found.files.par_iter().map(run).collect();
    progress.finish_and_clear();

    let mut tally = Tally::default();
    let mut output = Vec::new();
    for fate in fates {
        match fate {
            Fate::Done(done) => {
                tally.add(Some(&done));
                output.extend(done.output);
            }
            Fate::PassedOver => found.pass_over(Reason::OtherKind, 1),
            Fate::Refused => tally.add(None),
        }
    }
    crate::deliver(task.cli, &output)?;
    tally.passed_over = found.passed_over;
    tally.sum_up("file", if task.cli.output.in_place { "changed" } else { "would change" });
    ensure!(tally.refused == 0, "{} of {} files were refused", tally.refused, tally.pages);
    Ok(())
}

/// Binary data under a page's name is worth a message of its own.
fn is_other_text(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(linmod::Error::NotAPage(kind)) if !matches!(kind, NotAPage::Binary(_)))
}
