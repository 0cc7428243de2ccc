//! The commands `diff` and `merge`, which are git's drivers too.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use linmod::diff::{ConflictStyle, Diff, MergeOptions};
use linmod::epub::Book;
use linmod::words::{Side, Sides};
use linmod::{Document, Version};

use crate::files;
use crate::files::Format;
use crate::listing::Listing;
use crate::messages::{self, counted};
use crate::show::visible;
use crate::status;
use crate::task::Task;
use crate::trees;

#[derive(Args)]
pub(crate) struct MergeArgs {
    pub(crate) base: PathBuf,
    pub(crate) ours: PathBuf,
    pub(crate) theirs: PathBuf,
    /// The file's real name, which tells its syntax; git's %P
    #[arg(long = "path", id = "name", value_name = "NAME", allow_hyphen_values = true)]
    name: Option<PathBuf>,
    /// Name ours, then the base, then theirs in the markers; git's %X, %S and %Y
    #[arg(short = 'L', long = "label", value_name = "LABEL", allow_hyphen_values = true)]
    pub(crate) labels: Vec<String>,
    /// How many signs a marker has; git's %L
    #[arg(long, value_name = "N", default_value_t = 7)]
    marker_size: usize,
    /// Show the base in each conflict
    #[arg(long)]
    diff3: bool,
}

/// One version of a file that is compared. git gives its content in a temporary file.
#[derive(Clone, Copy)]
struct Revision<'a> {
    name: &'a Path,
    content: &'a Path,
}

/// Whether git has started this process as its diff driver.
pub(crate) fn is_diff_driver() -> bool {
    std::env::var_os("GIT_DIFF_PATH_COUNTER").is_some()
}

/// Puts `--` before the arguments that git gives a diff driver, because a file's name may start with a hyphen.
pub(crate) fn with_paths_apart(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let Some(command) = arguments.iter().position(|argument| argument == "diff") else { return arguments };
    let own = &arguments[command + 1..];
    let is_mode = |argument: &OsString| {
        argument
            .to_str()
            .is_some_and(|mode| mode == "." || (mode.len() == 6 && mode.bytes().all(|c| c.is_ascii_digit())))
    };
    let has_modes = |start: &usize| is_mode(&own[start + 3]) && is_mode(&own[start + 6]);
    let start = [7, 8, 9].into_iter().filter_map(|count| own.len().checked_sub(count)).find(has_modes);
    let is_unmerged = is_diff_driver() && own.last().is_some_and(|last| Path::new(last).symlink_metadata().is_ok());
    if let Some(start) = start.or_else(|| is_unmerged.then(|| own.len() - 1))
        && !own[..start].iter().any(|argument| argument == "--")
    {
        arguments.insert(command + 1 + start, "--".into());
    }
    arguments
}

/// Also says whether `--check` has found a change.
pub(crate) fn diff(task: &Task<'_>, arguments: &[PathBuf]) -> Result<(Vec<u8>, bool)> {
    match arguments {
        [name, old, _, old_mode, new, _, new_mode, renamed @ ..] => {
            let old = Revision { name, content: old };
            let new = Revision { name: renamed.first().unwrap_or(name), content: new };
            let text = as_driver(task, Sides { old, new }, Sides { old: old_mode, new: new_mode });
            let differs = !text.is_empty();
            Ok((text, differs))
        }
        [old, new] if old.is_dir() || new.is_dir() => Ok(with_verdict(trees::of_folders(task, Sides { old, new })?)),
        [old, new] => {
            let sides = Sides { old, new }.map(|path| Revision { name: path, content: path });
            compared(task, sides, "")
        }
        _ => Ok((format!("* Unmerged path {}\n", files::name(&arguments[0])).into(), true)),
    }
}

fn with_verdict(text: String) -> (Vec<u8>, bool) {
    let differs = !text.is_empty();
    (text.into(), differs)
}

/// A failure would end all of `git diff`, so it is told in the file's place.
fn as_driver(task: &Task<'_>, sides: Sides<Revision<'_>>, modes: Sides<&PathBuf>) -> Vec<u8> {
    let Sides { old: from, new: to } = sides.map(|side| files::name(side.name));
    let Sides { old: old_mode, new: new_mode } = modes.map(|mode| files::name(mode));
    let mut notes = String::new();
    if from != to {
        notes += &format!("renamed from {from} to {to}\n");
    }
    if old_mode != new_mode && old_mode != "." && new_mode != "." {
        notes += &format!("mode changed from {old_mode} to {new_mode}\n");
    }
    compared(task, sides, &notes).map(|(text, _)| text).unwrap_or_else(|error| {
        let header = Listing(task.colour).header([&from, &to]);
        let cause = visible(&error.root_cause().to_string());
        format!("{header}{notes}not compared, so see git diff --no-ext-diff: {cause}\n").into()
    })
}

/// What to print, and whether `--check` has found a change.
fn compared(task: &Task<'_>, sides: Sides<Revision<'_>>, notes: &str) -> Result<(Vec<u8>, bool)> {
    let read = |path: &Path| files::read(path, task.cli.input.max_bytes).with_context(|| files::name(path));
    let inputs = Sides { old: read(sides.old.content)?, new: read(sides.new.content)? };
    if Book::is_one(&inputs.old) || Book::is_one(&inputs.new) {
        let text = trees::of_books(task, Sides { old: &inputs.old, new: &inputs.new }, sides.map(|side| side.name))?;
        return Ok(with_verdict(notes.to_owned() + &text));
    }
    let versions = Sides::from_fn(|side| Version { bytes: &inputs[side], name: files::own_name(sides[side].name) });
    let load = |side: Side| -> Result<Document> {
        task.job
            .read_to_compare(versions[side], versions[side.other()])
            .with_context(|| files::name(sides[side].content))
    };
    let (old, new) = rayon::join(|| load(Side::Old), || load(Side::New));
    let (old, new) = (old?, new?);
    let diff = LazyCell::new(|| Diff::new(&old, &new));
    let differences = LazyCell::new(|| diff.differences());

    let Sides { old: from, new: to } = sides.map(|side| files::name(side.name));
    let output = match task.cli.output.to {
        Some(Format::Json) => serde_json::to_vec(&task.job.change_between(versions)?)?,
        Some(Format::Html) => diff.to_html(&if from == to { from } else { format!("{from} → {to}") }).into(),
        _ => Listing(task.colour).under([&from, &to], notes, &differences).into(),
    };
    Ok((output, task.cli.output.check && !differences.is_empty()))
}

pub(crate) fn merge(task: &Task<'_>, arguments: &MergeArgs) -> Result<u8> {
    let cli = task.cli;
    let name = arguments.name.as_ref().unwrap_or(&arguments.ours);
    let read = |path: &Path| files::read(path, cli.input.max_bytes).with_context(|| files::name(path));
    let [base, ours, theirs] = [read(&arguments.base)?, read(&arguments.ours)?, read(&arguments.theirs)?];

    let label = |index: usize, usual| arguments.labels.get(index).map_or(usual, String::as_str);
    let mut options = MergeOptions::new()
        .syntax(task.job.syntax_of_versions(&[&base, &ours, &theirs], Some(name)))
        .limits(cli.input.limits())
        .labels(label(0, "ours"), label(2, "theirs"))
        .base_label(label(1, "base"))
        .marker_size(arguments.marker_size)
        .conflict_style(if arguments.diff3 { ConflictStyle::Diff3 } else { ConflictStyle::Merge });
    if let Some(label) = &cli.input.encoding {
        options = options.encoding(label);
    }

    let merged = linmod::diff::merge(&base, &ours, &theirs, &options).with_context(|| files::name(name))?;
    crate::output::deliver(cli, &merged.bytes)?;
    if merged.conflicts == 0 {
        return Ok(status::DONE);
    }
    messages::say(format_args!("{}: {}", files::name(name), counted(merged.conflicts, "conflict", "s")));
    Ok(status::CONFLICTS)
}
