//! The man page, from the definitions that `--help` has.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use crate::args::Cli;

/// One page: the options that all commands share, and a section for each command.
pub(crate) fn write(output: &mut dyn Write) -> io::Result<()> {
    let command = Cli::command();
    let page = Man::new(command.clone().after_help(None));
    page.render_title(output)?;
    page.render_name_section(output)?;
    page.render_synopsis_section(output)?;
    page.render_description_section(output)?;
    for own in command.get_subcommands() {
        write_command(own, output)?;
    }
    page.render_options_section(output)?;
    writeln!(output, ".SH EXAMPLES")?;
    write_verbatim(&command, output)
}

fn write_command(command: &Command, output: &mut dyn Write) -> io::Result<()> {
    let name = command.get_name();
    let page = Man::new(command.clone().bin_name(format!("linmod {name}")).disable_help_flag(true));
    let mut sections = Vec::new();
    page.render_synopsis_section(&mut sections)?;
    page.render_description_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    writeln!(output, ".SH \"LINMOD {}\"", name.to_uppercase())?;
    for line in String::from_utf8_lossy(&sections).lines() {
        writeln!(output, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    write_verbatim(command, output)
}

fn write_verbatim(command: &Command, output: &mut dyn Write) -> io::Result<()> {
    let Some(text) = command.get_after_help() else { return Ok(()) };
    let text = text.to_string().replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
    writeln!(output, ".PP\n.nf\n{}\n.fi", text.trim_start_matches("Examples:\n"))
}
