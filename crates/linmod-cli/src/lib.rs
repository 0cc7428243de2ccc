//! The `linmod` command: arguments, files and messages. The work is the library's.
//!
//! It is a library only so that another program, such as the Python package, can carry the command.

mod args;
mod done;
mod dump;
mod edit_args;
mod escapes;
mod export;
mod fields;
mod files;
mod folders;
mod listing;
mod manual;
mod many;
mod messages;
mod output;
mod query;
mod query_args;
mod revisions;
mod shared_flags;
mod show;
mod signals;
mod task;
mod trace;
mod translating;
mod trees;
mod unified;
mod usage;

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;
use clap::{ColorChoice, CommandFactory};

use self::args::{Cli, Command};
use self::messages::Tally;
use self::task::Task;
use self::unified::Colour;

/// The exit statuses. A mistake of usage has clap's, which is 2.
mod status {
    pub(crate) const DONE: u8 = 0;
    pub(crate) const REFUSED: u8 = 1;
    pub(crate) const CONFLICTS: u8 = 3;
    /// `--check` has something to show.
    pub(crate) const FOUND: u8 = 4;
}

/// Runs the command, and gives its exit status. The first argument is the name of the program.
///
/// Call it once, as all that a process does: it ends the process after `--help`, a mistake of usage or an interrupt.
pub fn main(arguments: Vec<OsString>) -> u8 {
    run(&Cli::of(arguments)).unwrap_or_else(|error| {
        messages::refusal(&error);
        status::REFUSED
    })
}

fn run(cli: &Cli) -> Result<u8> {
    cli.check_outputs(cli.files().iter())?;
    if cli.writes_files() {
        signals::watch();
    }
    let task = Task::new(cli, colour(cli))?;
    let has_findings = match (&cli.command, cli.files()) {
        (Command::Merge(arguments), _) => return revisions::merge(&task, arguments),
        (Command::Diff { files }, _) => {
            let (text, differs) = revisions::diff(&task, files)?;
            output::deliver(cli, &text).map(|()| differs)?
        }
        (Command::Completions { shell }, _) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "linmod", &mut script);
            output::deliver(cli, &script).map(|()| false)?
        }
        (Command::Man, _) => {
            output::stream(output::path(cli), cli.access(), |output| Ok(manual::write(output)?)).map(|()| false)?
        }
        (_, paths) if !cli.fields().is_empty() => dump::run(&task, paths)?.has_findings(&task),
        (_, [file]) if !cli.has_many_files() => run_on_one(&task, file)?.has_findings(&task),
        (_, paths) => many::run(&task, paths)?.has_findings(&task),
    };
    Ok(if has_findings && cli.output.check { status::FOUND } else { status::DONE })
}

fn run_on_one(task: &Task<'_>, file: &Path) -> Result<Tally> {
    let cli = task.cli;
    let mut done = task.run(file)?;
    if !cli.output.check {
        messages::unmatched(&files::name(file), &done.unmatched);
    }
    messages::warnings(&files::name(file), &done.warnings);
    messages::left(&format!("{}: ", files::name(file)), &done.totals.left);
    done.refusals.iter().for_each(messages::refusal);
    if cli.output.in_place || !task.replaces(file) {
        output::deliver(cli, &done.output)?;
    }
    let mut tally = Tally::default();
    anyhow::ensure!(done.refusals.is_empty(), "{} of the elements stay as they are", done.refusals.len());
    tally.add(Some(&mut done), "");
    done.change.map_or(Ok(()), linmod::files::Prepared::put_in_place)?;
    Ok(tally)
}

fn colour(cli: &Cli) -> Colour {
    let is_terminal = anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
    // git's pager shows colours, though our output is a pipe to it.
    let is_paged = std::env::var_os("GIT_PAGER_IN_USE").is_some() && std::env::var_os("NO_COLOR").is_none();
    match cli.output.color {
        ColorChoice::Always => Colour::On,
        ColorChoice::Auto if output::path(cli).is_none() && (is_terminal || is_paged) => Colour::On,
        _ => Colour::Off,
    }
}
