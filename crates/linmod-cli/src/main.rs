//! The `linmod` command: arguments, files and messages. The work is the library's.

mod args;
mod diff;
mod files;
mod job;
mod show;
mod trace;

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use rayon::prelude::*;

use self::args::Cli;
use self::diff::Colour;
use self::job::{Job, Outcome};

fn main() -> ExitCode {
    match run(&Cli::from_env()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            files::say(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(cli: &Cli) -> Result<()> {
    let path = cli.output.path.as_ref().filter(|path| !files::is_standard_stream(path));
    let is_plain = path.is_some() || anstream::AutoStream::choice(&std::io::stdout()) == anstream::ColorChoice::Never;
    let job = Job::new(cli, if is_plain { Colour::Off } else { Colour::On })?;
    let deliver = |output: &[u8]| path.map_or_else(|| files::print(output), |path| files::write(path, output));
    if let [file] = cli.files() {
        return deliver(&report(file, job.run(file)?));
    }
    let outputs = run_many(&job, cli.files());
    let (count, refused) = (outputs.len(), outputs.iter().filter(|output| output.is_none()).count());
    deliver(&outputs.into_iter().flatten().flatten().collect::<Vec<u8>>())?;
    ensure!(refused == 0, "{refused} of {count} files were refused");
    Ok(())
}

/// Works in parallel, and goes on past a file that is refused.
fn run_many(job: &Job<'_>, paths: &[PathBuf]) -> Vec<Option<Vec<u8>>> {
    // A file that is named twice, or also through a link, is edited once.
    let mut seen = HashSet::new();
    let paths: Vec<_> =
        paths.iter().filter(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()))).collect();
    let progress = ProgressBar::new(paths.len() as u64);
    let run = |path: &PathBuf| {
        let result = job.run(path);
        progress.inc(1);
        match result {
            Ok(outcome) if outcome.unmatched.is_empty() => Some(outcome.output),
            Ok(outcome) => Some(progress.suspend(|| report(path, outcome))),
            Err(error) => {
                progress.suspend(|| files::say(format_args!("{error:#}")));
                None
            }
        }
    };
    let outputs = paths.into_par_iter().map(run).collect();
    progress.finish_and_clear();
    outputs
}

/// Says what the user should know of a file, and gives its output.
fn report(file: &std::path::Path, outcome: Outcome) -> Vec<u8> {
    for text in outcome.unmatched {
        files::say(format_args!("{}: no match for {text:?}", files::name(file)));
    }
    outcome.output
}
