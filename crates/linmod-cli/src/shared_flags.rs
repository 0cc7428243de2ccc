//! Which commands take which of the flags that may stand before the command's name too.

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

const DECODING: &[&str] = &["syntax", "encoding", "max_bytes", "max_depth", "max_attributes", "max_extra_elements"];
const MODELLING: &[&str] = &["schema", "namespace", "from_clipboard"];
const WRITING: &[&str] = &["to", "normalize", "for_clipboard", "strict", "force"];
const REPLACING: &[&str] = &["diff", "color", "in_place"];

fn takes(command: &str, flag: &str) -> bool {
    let groups: &[&[&str]] = match command {
        "edit" => &[DECODING, MODELLING, WRITING, REPLACING, &["check"]],
        "apply" | "render" => &[DECODING, MODELLING, WRITING, REPLACING],
        "parse" => &[DECODING, MODELLING, WRITING],
        "show" => &[DECODING, MODELLING, &["to", "check"]],
        "text" => &[DECODING, MODELLING],
        "segments" => &[DECODING, MODELLING, &["to"]],
        "diff" => &[DECODING, MODELLING, &["to", "check", "color"]],
        "merge" => &[DECODING, &["schema"]],
        _ => &[],
    };
    flag == "path" || groups.iter().any(|group| group.contains(&flag))
}

/// Has the help of each command show only what it takes.
pub(crate) fn hide_idle(mut program: Command) -> Command {
    program.build();
    program.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.mut_args(
            |arg| if arg.is_global_set() && !takes(&name, arg.get_id().as_str()) { arg.hide(true) } else { arg },
        )
    })
}

/// The message for a flag that was given to a command which does not take it.
pub(crate) fn idle(program: &Command, matches: &ArgMatches) -> Option<String> {
    let name = matches.subcommand_name()?;
    let is_given = |flag: &str| matches.value_source(flag) == Some(ValueSource::CommandLine);
    let mut shared = program.get_arguments().filter(|arg| arg.is_global_set());
    let flag = shared.find(|arg| is_given(arg.get_id().as_str()) && !takes(name, arg.get_id().as_str()))?;
    let takers = program.get_subcommands().map(Command::get_name).filter(|own| takes(own, flag.get_id().as_str()));
    Some(format!("--{} does not go with {name}, but with {}", flag.get_long()?, takers.collect::<Vec<_>>().join(", ")))
}
