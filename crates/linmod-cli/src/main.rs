//! The `linmod` command: arguments, files and messages. The work is the library's.

mod args;
mod claim;
mod dump;
mod edit_args;
mod files;
mod folders;
mod listing;
mod many;
mod messages;
mod revisions;
mod saving;
mod show;
mod task;
mod trace;
mod unified;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{ColorChoice, CommandFactory};

use self::args::{Cli, Command};
use self::task::Task;
use self::unified::Colour;

fn main() -> ExitCode {
    run(&Cli::from_env()).unwrap_or_else(|error| {
        messages::refusal(&error);
        ExitCode::FAILURE
    })
}

fn run(cli: &Cli) -> Result<ExitCode> {
    cli.check_outputs(cli.files())?;
    let task = Task::new(cli, colour(cli))?;
    match (&cli.command, cli.files()) {
        (Command::Merge(arguments), _) => return revisions::merge(&task, arguments),
        (Command::Diff { files }, _) => deliver(cli, &revisions::diff(&task, files)?)?,
        (Command::Completions { shell }, _) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "linmod", &mut script);
            deliver(cli, &script)?;
        }
        (Command::Edit(edit), [file]) if let Some(field) = &edit.jsonl => dump::run(&task, file, field)?,
        (command, [file]) if !(file.is_dir() && matches!(command, Command::Edit(_))) => {
            let outcome = task.run(file)?;
            messages::unmatched(&files::name(file), &outcome.unmatched);
            messages::warnings(&files::name(file), &outcome.warnings);
            if cli.output.in_place || !task.replaces(file) {
                deliver(cli, &outcome.output)?;
            }
            outcome.change.map_or(Ok(()), saving::Prepared::put_in_place)?;
        }
        (_, paths) => many::run(&task, paths)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn colour(cli: &Cli) -> Colour {
    let is_terminal = anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
    // git's pager shows colours, though our output is a pipe to it.
    let is_paged = std::env::var_os("GIT_PAGER_IN_USE").is_some() && std::env::var_os("NO_COLOR").is_none();
    match cli.output.color {
        ColorChoice::Always => Colour::On,
        ColorChoice::Auto if output_path(cli).is_none() && (is_terminal || is_paged) => Colour::On,
        _ => Colour::Off,
    }
}

fn output_path(cli: &Cli) -> Option<&Path> {
    cli.output.path.as_deref().filter(|path| !files::is_standard_stream(path))
}

fn deliver(cli: &Cli, output: &[u8]) -> Result<()> {
    output_path(cli).map_or_else(|| files::print(output), |path| saving::write(path, output))
}
