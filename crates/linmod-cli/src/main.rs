//! The `linmod` command: arguments, files and messages. The work is the library's.

mod args;
mod claim;
mod dump;
mod edit_args;
mod files;
mod folders;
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
use clap::CommandFactory;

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
    let is_plain =
        output_path(cli).is_some() || anstream::AutoStream::choice(&std::io::stdout()) == anstream::ColorChoice::Never;
    let task = Task::new(cli, if is_plain { Colour::Off } else { Colour::On })?;
    match (&cli.command, cli.files()) {
        (Command::Merge { base, ours, theirs }, _) => return revisions::merge(&task, [base, ours, theirs]),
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

fn output_path(cli: &Cli) -> Option<&Path> {
    cli.output.path.as_deref().filter(|path| !files::is_standard_stream(path))
}

fn deliver(cli: &Cli, output: &[u8]) -> Result<()> {
    output_path(cli).map_or_else(|| files::print(output), |path| saving::write(path, output))
}
