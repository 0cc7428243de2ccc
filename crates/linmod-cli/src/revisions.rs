//! The commands `diff` and `merge`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use linmod::diff::{Diff, Difference, DifferenceKind, MergeOptions};
use linmod::{Change, Purpose};

use crate::files;
use crate::files::Format;
use crate::messages::{self, counted};
use crate::show::{visible, visible_up_to};
use crate::task::Task;
use crate::unified::Colour;

/// The characters shown of one side of a change.
const LONGEST: usize = 2000;

pub(crate) fn diff(task: &Task<'_>, arguments: &[PathBuf]) -> Result<Vec<u8>> {
    // Each side is a name, and the file that has its content.
    let sides = match arguments {
        [name, old, _, _, new, ..] => [[name, old], [name, new]],
        _ => [[&arguments[0]; 2], [&arguments[1]; 2]],
    };
    let load = |[name, file]: [&PathBuf; 2]| {
        files::read(file, task.cli.input.max_bytes)
            .and_then(|input| Ok(task.job.open(&input, files::own_name(name), Purpose::Offsets)?.model()?.clone()))
            .with_context(|| files::name(file))
    };
    let (old, new) = rayon::join(|| load(sides[0]), || load(sides[1]));
    let old = old?;
    let new = new?;
    let diff = Diff::new(&old, &new);
    let [from, to] = sides.map(|[name, _]| files::name(name));
    Ok(match task.cli.output.to {
        Some(Format::Json) => serde_json::to_vec(&Change::new(0, [diff.transaction()?], &old))?,
        Some(Format::Html) => diff.to_html(&if from == to { from } else { format!("{from} → {to}") }).into(),
        None => listing([&from, &to], &diff.differences(), task.colour).into(),
    })
}

fn listing([from, to]: [&str; 2], differences: &[Difference], colour: Colour) -> String {
    let style = |style: Style| if colour == Colour::On { style } else { Style::new() };
    let [bold, cyan] = [Style::new().bold(), AnsiColor::Cyan.on_default()].map(style);
    let [red, green] = [AnsiColor::Red, AnsiColor::Green].map(|colour| style(colour.on_default()));
    let mut text = if differences.is_empty() { String::new() } else { format!("{bold}--- {from}\n+++ {to}{bold:#}\n") };
    for Difference { kind, lines, old, new, context: [before, after], .. } in differences {
        let marked = |style: Style, [open, close]: [&str; 2], side: &str| {
            if side.is_empty() { String::new() } else { format!("{style}{open}{}{close}{style:#}", shortened(side)) }
        };
        let change = marked(red, ["[-", "-]"], old) + &marked(green, ["{+", "+}"], new);
        let [was, is] = lines.map(|line| line.map_or("?".into(), |line| line.to_string()));
        let place = match kind {
            DifferenceKind::Head => "head".into(),
            _ if was == is => is,
            _ => format!("{was}→{is}"),
        };
        let _ = match kind {
            DifferenceKind::Move => writeln!(text, "{cyan}{place}:{cyan:#} moved «{}»", shortened(new)),
            DifferenceKind::Formatting => {
                writeln!(text, "{cyan}{place}:{cyan:#} {change} around «{}»", shortened(before))
            }
            _ => writeln!(text, "{cyan}{place}:{cyan:#} {}{change}{}", visible(before), visible(after)),
        };
    }
    text
}

fn shortened(text: &str) -> String {
    visible_up_to(text, LONGEST)
}

pub(crate) fn merge(task: &Task<'_>, paths: [&PathBuf; 3]) -> Result<ExitCode> {
    let cli = task.cli;
    let read = |path: &Path| files::read(path, cli.input.max_bytes).with_context(|| files::name(path));
    let [base, ours, theirs] = paths;
    let options = MergeOptions::new().syntax(task.job.syntax_of(Some(ours))).limits(cli.input.limits());
    let options = cli.input.encoding.iter().fold(options, |options, label| options.encoding(label));
    let merged = linmod::diff::merge(&read(base)?, &read(ours)?, &read(theirs)?, &options)?;
    crate::deliver(cli, &merged.bytes)?;
    if merged.conflicts == 0 {
        return Ok(ExitCode::SUCCESS);
    }
    messages::say(format_args!("{}: {}", files::name(ours), counted(merged.conflicts, "conflict", "s")));
    Ok(ExitCode::from(3))
}
