//! The arguments, and which of them go together.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use linmod::{Converter, Limits, ReadOptions, WriteMode};

const EXAMPLES: &str = "\
Examples:
  linmod edit page.html --replace grey green             print the edited page
  linmod edit *.html --replace grey green --diff         see what would change
  linmod edit *.html --replace grey green --in-place     change the files
  linmod show page.html --find tea                       find the offsets for a script
  linmod edit page.html --script edits.json -o new.html
  linmod parse page.html | linmod render -

Exit status: 0 on success, 1 for refused input, 2 for wrong usage.";

const SCRIPT_EXAMPLE: &str = r#"A script is a JSON array. Each edit sees the result of the one before:
  [{"op": "insertText", "offset": 1, "text": "Green "},
   {"op": "annotate", "range": [1, 6], "method": "set", "annotation": {"type": "textStyle/bold"}}]

The ops: insert, remove, replace, attributes, annotate, convert, wrap, insertDocument, insertText, replaceText, undo, redo."#;

/// Edit HTML as a rich-text document, changing only the bytes that an edit touches.
///
/// FILE is HTML, a document in a .json file, or - for standard input.
#[derive(Parser)]
#[command(name = "linmod", version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) input: Input,
    #[command(flatten)]
    pub(crate) output: Output,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Edit files with a script, or by replacing text
    #[command(after_help = SCRIPT_EXAMPLE)]
    Edit(EditArgs),
    /// Apply a Change as VisualEditor sends it; its `start` is not checked
    Apply {
        file: PathBuf,
        #[arg(value_name = "CHANGE.json")]
        change: PathBuf,
    },
    /// Print the document as JSON
    Parse { file: PathBuf },
    /// Print the document as HTML
    Render { file: PathBuf },
    /// Print an outline, or the matches of a search, with offsets
    Show {
        file: PathBuf,
        /// List the places that have this text
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        find: Option<String>,
    },
}

#[derive(Args)]
pub(crate) struct EditArgs {
    /// More than one needs --in-place or --diff
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Make these edits, before any --replace
    #[arg(long, value_name = "EDITS.json")]
    pub(crate) script: Option<PathBuf>,
    /// Replace every match in the editable text, across inline markup; may be repeated
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], allow_hyphen_values = true)]
    pub(crate) replace: Vec<String>,
    /// Save the transactions as a Change, for `linmod apply`
    #[arg(long, value_name = "CHANGE.json")]
    pub(crate) save_change: Option<PathBuf>,
    /// Write a report of which call changed the document, also when an edit is refused
    #[arg(long, value_name = "REPORT.html")]
    pub(crate) trace: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Input {
    /// Which elements are editable
    #[arg(long, global = true, default_value = "web")]
    schema: SchemaName,
    /// Read pasted HTML
    #[arg(long, global = true)]
    from_clipboard: bool,
    /// The encoding, unless there is a byte-order mark
    #[arg(long, global = true, value_name = "NAME", value_parser = known_encoding)]
    encoding: Option<String>,
    /// Refuse more input than this
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().input_bytes, hide_short_help = true)]
    pub(crate) max_bytes: usize,
    /// Refuse deeper nesting than this
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().depth, hide_short_help = true)]
    max_depth: usize,
    /// Refuse more attributes on one tag than this
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().attributes, hide_short_help = true)]
    max_attributes: usize,
    /// Refuse more elements than the input has bytes, plus this
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().extra_elements, hide_short_help = true)]
    max_extra_elements: usize,
}

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub(crate) struct Output {
    /// The format [default: json for `parse` and for a .json file edited in place, else html]
    #[arg(long, global = true, value_name = "FORMAT")]
    pub(crate) to: Option<Format>,
    /// Write from the model alone, without reusing the source
    #[arg(long, global = true)]
    normalize: bool,
    /// Write HTML for the clipboard
    #[arg(long, global = true)]
    for_clipboard: bool,
    /// Print a unified diff of the HTML in place of the result
    #[arg(long, global = true)]
    pub(crate) diff: bool,
    /// Replace each file that changes, atomically
    #[arg(long, global = true, conflicts_with = "path")]
    pub(crate) in_place: bool,
    /// Write to this file in place of standard output
    #[arg(short = 'o', long = "output", global = true, value_name = "FILE")]
    pub(crate) path: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchemaName {
    /// All visible text
    Web,
    /// Exactly VisualEditor's types
    Visualeditor,
    /// Parsoid's HTML, with template output opaque
    Mediawiki,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Format {
    Html,
    Json,
}

fn known_encoding(label: &str) -> Result<String, &'static str> {
    encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(|_| label.into()).ok_or("unknown encoding")
}

impl Cli {
    /// Parses the process's arguments, and exits with status 2 if they are wrong.
    pub(crate) fn from_env() -> Self {
        let cli = Self::parse();
        if let Some(mistake) = cli.mistake() {
            Self::command().error(ErrorKind::ArgumentConflict, mistake).exit();
        }
        cli
    }

    pub(crate) fn files(&self) -> &[PathBuf] {
        match &self.command {
            Command::Edit(edit) => &edit.files,
            Command::Apply { file, .. }
            | Command::Parse { file }
            | Command::Render { file }
            | Command::Show { file, .. } => std::slice::from_ref(file),
        }
    }

    fn mistake(&self) -> Option<&'static str> {
        let (files, output) = (self.files(), &self.output);
        let (second_input, has_side_files) = match &self.command {
            Command::Edit(edit) => (edit.script.as_ref(), edit.save_change.is_some() || edit.trace.is_some()),
            Command::Apply { change, .. } => (Some(change), false),
            _ => (None, false),
        };
        let is_stdin = |path: &&PathBuf| crate::files::is_standard_stream(path);
        let changes_format = |file: &PathBuf| output.to.is_some_and(|to| to != crate::files::format_of(file));
        let only_reads = matches!(self.command, Command::Parse { .. } | Command::Show { .. });
        let mistakes = [
            (files.len() > 1 && !output.in_place && !output.diff, "several files need --in-place or --diff"),
            (files.len() > 1 && has_side_files, "--save-change and --trace take one file at a time"),
            (files.iter().chain(second_input).filter(is_stdin).count() > 1, "standard input can be read only once"),
            (output.in_place && files.iter().any(|file| is_stdin(&file)), "--in-place cannot change standard input"),
            (output.in_place && files.iter().any(changes_format), "--in-place cannot change the format of a file"),
            (only_reads && (output.in_place || output.diff), "--in-place and --diff go with edit, apply and render"),
            (output.diff && output.to == Some(Format::Json), "--diff compares HTML, so it cannot go with --to json"),
        ];
        mistakes.into_iter().find_map(|(is_made, mistake)| is_made.then_some(mistake))
    }
}

impl Input {
    pub(crate) fn converter(&self) -> Converter {
        let mut limits = Limits::default();
        (limits.input_bytes, limits.depth) = (self.max_bytes, self.max_depth);
        (limits.attributes, limits.extra_elements) = (self.max_attributes, self.max_extra_elements);
        let converter = match self.schema {
            SchemaName::Web => Converter::web(),
            SchemaName::Visualeditor => Converter::visualeditor(),
            SchemaName::Mediawiki => Converter::mediawiki(),
        };
        converter.with_limits(limits)
    }

    pub(crate) fn options(&self) -> ReadOptions {
        let options = if self.from_clipboard { ReadOptions::new().clipboard() } else { ReadOptions::new() };
        self.encoding.iter().fold(options, |options, label| options.encoding(label))
    }
}

impl Output {
    pub(crate) fn mode(&self) -> WriteMode {
        match (self.for_clipboard, self.normalize) {
            (true, _) => WriteMode::Clipboard,
            (_, true) => WriteMode::Normalized,
            _ => WriteMode::Source,
        }
    }
}
