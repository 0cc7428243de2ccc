//! The arguments.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use linmod::{Converter, Job, Limits, Syntax, WriteMode};

use crate::edit_args::EditArgs;
use crate::files::Format;
use crate::query_args::{ShowArgs, TextArgs};
use crate::revisions::{self, MergeArgs};
use crate::shared_flags;
use crate::translating::SegmentsArgs;

const EXAMPLES: &str = "\
Examples:
  linmod edit page.html --replace 'grey tea' 'green tea'      print the edited page
  linmod edit site/ --replace grey green --diff               see what would change
  linmod edit site/ --set-attr 'a[href^=http]' rel noopener --in-place
  linmod show page.html --select 'img:not([alt])'             list elements
  linmod show site/ --select 'img:not([alt])' --check         fail if there are any
  linmod edit site/ --replace-url //old.test //new.test --in-place
  linmod text page.html                                       print the visible text
  linmod segments page.html --to xliff                        print the text to translate
  linmod diff old.html new.html                               show the changes by words
  linmod merge base.html ours.html theirs.html

Exit status: 0 on success, 1 for refused input, 2 for wrong usage, 3 for a merge with conflicts,
4 if --check finds something.";

const SCRIPT_EXAMPLE: &str = r#"A script is a JSON array. Each edit sees the result of the one before:
  [{"op": "replaceText", "find": "grey tea", "with": "green tea", "except": "code"},
   {"op": "addClass", "select": "table", "name": "wide"}]

By text:     replaceText, replaceList, remove, annotate, wrapIn, insertHtml
By selector: setAttribute, removeAttribute, replaceInAttribute, addClass, removeClass,
             renameClass, renameAttribute, rename, unwrap, remove, setText, insertHtml, wrapIn, move
Anywhere:    replaceUrl, removeComments
On tables:   insertRow, insertColumn, removeRow, removeColumn, mergeCells, splitCell
As keys do:  type, enter, backspace, delete, indent, outdent, toggleList, paste
For wikis:   retargetLink, addCategory, removeCategory, replaceCategory, insertReference,
             insertTemplate, removeTemplate, renameTemplate, setParameter, renameParameter
By offset:   insert, remove, replace, attributes, annotate, convert, wrap, insertDocument, insertText
History:     undo, redo"#;

/// Edit HTML as a rich-text document, changing only the bytes that an edit touches.
///
/// FILE is HTML, an EPUB, a document in a .json file, or - for standard input.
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
    /// Edit files by text, by selector or with a script
    #[command(after_help = SCRIPT_EXAMPLE)]
    Edit(Box<EditArgs>),
    /// Apply a stored Change, or one that VisualEditor has sent
    Apply {
        file: PathBuf,
        #[arg(value_name = "CHANGE.json")]
        change: PathBuf,
    },
    /// Print the document as JSON
    Parse { file: PathBuf },
    /// Print the document as HTML
    Render { file: PathBuf },
    /// Print the matches of a search or a selector, the addresses, the headings, or an outline
    Show(Box<ShowArgs>),
    /// Print the visible text, a line for each block; `edit --from-text` takes it back
    Text(TextArgs),
    /// Print the text with its inline tags, to translate; `edit --from-segments` takes it back
    Segments(SegmentsArgs),
    /// Print the changes by words and attributes; --to json gives a Change, --to html a picture
    Diff {
        /// Two pages, two books or two folders, or the arguments that git gives a diff driver
        #[arg(value_names = ["OLD", "NEW"], num_args = 1..=9, required = true)]
        files: Vec<PathBuf>,
    },
    /// Merge two revisions of one base, by words where git gives up
    Merge(MergeArgs),
    /// Print a script that completes the commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Input {
    /// Which elements are editable
    #[arg(long, global = true, default_value = "web")]
    schema: SchemaName,
    /// A wiki's own name for a namespace, as in Kategorie=Category, or the name of one that only this wiki has
    #[arg(long, global = true, value_name = "NAME[=ENGLISH]", hide_short_help = true)]
    namespace: Vec<String>,
    /// How the markup is read [default: by the name and the content]
    #[arg(long, global = true, value_parser = syntaxes())]
    pub(crate) syntax: Option<Syntax>,
    /// Read pasted HTML
    #[arg(long, global = true)]
    from_clipboard: bool,
    /// The encoding, unless there is a byte-order mark
    #[arg(long, global = true, value_name = "NAME", value_parser = known_encoding)]
    pub(crate) encoding: Option<String>,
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
    #[arg(long, global = true, conflicts_with = "normalize")]
    for_clipboard: bool,
    /// Print the changes in place of the result: as a unified diff, or with =words as `linmod diff` does
    #[arg(long, global = true, value_name = "STYLE", num_args = 0..=1, require_equals = true, default_missing_value = "lines")]
    pub(crate) diff: Option<DiffStyle>,
    /// Exit with 4 if show finds something, diff finds a change, or edit would change a file; edit then only names the files
    #[arg(long, global = true, conflicts_with = "in_place")]
    pub(crate) check: bool,
    /// When to colour a diff
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "always")]
    pub(crate) color: clap::ColorChoice,
    /// Refuse an edit that would get a warning; a note refuses nothing
    #[arg(long, global = true)]
    pub(crate) strict: bool,
    /// Make an edit although it does harm, such as losing a link or changing code, and warn of that
    #[arg(long, global = true)]
    force: bool,
    /// Replace each file that changes, atomically
    #[arg(long, global = true, conflicts_with = "path")]
    pub(crate) in_place: bool,
    /// Write to this file in place of standard output; an edit of a folder writes each page into this folder
    #[arg(short = 'o', long = "output", global = true, value_name = "FILE")]
    pub(crate) path: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum DiffStyle {
    Lines,
    Words,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchemaName {
    /// All visible text
    Web,
    /// Exactly VisualEditor's types
    Visualeditor,
    /// Parsoid's HTML, with template output opaque
    Parsoid,
    /// The earlier reading of Parsoid's HTML, for stored Changes and scripts
    Mediawiki,
}

fn syntaxes() -> impl TypedValueParser<Value = Syntax> {
    let plain = [
        PossibleValue::new("html").help("Exactly a browser's reading"),
        PossibleValue::new("xhtml").help("Well-formed XML, where `<a/>` is empty"),
        PossibleValue::new("template").help("The dialect that each file has; a folder then gives its templates too"),
    ];
    let dialects = Syntax::DIALECTS.map(|dialect| PossibleValue::new(dialect.name()));
    PossibleValuesParser::new(plain.into_iter().chain(dialects)).map(|name| Syntax::named(&name).unwrap_or_default())
}

fn known_encoding(label: &str) -> Result<String, &'static str> {
    encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(|_| label.into()).ok_or("unknown encoding")
}

impl Cli {
    /// Parses the arguments, and exits with status 2 if they are wrong.
    pub(crate) fn of(arguments: Vec<std::ffi::OsString>) -> Self {
        let mut command = shared_flags::hide_idle(Self::command());
        let matches: ArgMatches = command
            .try_get_matches_from_mut(revisions::with_paths_apart(arguments))
            .unwrap_or_else(|error| error.exit());
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if let (Command::Edit(edit), Some(own)) = (&mut cli.command, matches.subcommand_matches("edit")) {
            edit.note_order(own);
        }
        if let Some(mistake) = shared_flags::idle(&command, &matches).or_else(|| cli.mistake().map(String::from)) {
            Self::command().error(ErrorKind::ArgumentConflict, mistake).exit();
        }
        cli
    }

    /// The files that are each read, edited and written by themselves.
    pub(crate) fn files(&self) -> &[PathBuf] {
        match &self.command {
            Command::Edit(edit) => &edit.files,
            Command::Apply { file, .. } | Command::Parse { file } | Command::Render { file } => {
                std::slice::from_ref(file)
            }
            Command::Segments(segments) => &segments.files,
            Command::Show(show) => &show.sources.files,
            Command::Text(text) => &text.sources.files,
            Command::Diff { .. } | Command::Merge(_) | Command::Completions { .. } | Command::Man => &[],
        }
    }

    pub(crate) fn writes_files(&self) -> bool {
        let has_side_files = |edit: &EditArgs| edit.save_change.is_some() || edit.trace.is_some();
        self.output.in_place || self.output.path.is_some() || self.edit().is_some_and(has_side_files)
    }

    pub(crate) fn edit(&self) -> Option<&EditArgs> {
        if let Command::Edit(edit) = &self.command { Some(edit) } else { None }
    }

    pub(crate) fn has_many_files(&self) -> bool {
        let takes_folders =
            matches!(self.command, Command::Edit(_) | Command::Show(_) | Command::Text(_) | Command::Segments(_));
        takes_folders && !matches!(self.files(), [file] if !file.is_dir())
    }

    /// The paths that `--jsonl` names.
    pub(crate) fn fields(&self) -> &[String] {
        match &self.command {
            Command::Edit(edit) => &edit.jsonl,
            Command::Show(show) => &show.sources.jsonl,
            Command::Text(text) => &text.sources.jsonl,
            _ => &[],
        }
    }

    /// The elements that `--xml` names.
    pub(crate) fn elements(&self) -> &[String] {
        match &self.command {
            Command::Edit(edit) => &edit.xml,
            Command::Show(show) => &show.sources.xml,
            Command::Text(text) => &text.sources.xml,
            _ => &[],
        }
    }

    /// Whether there is more than one page to read, books aside.
    pub(crate) fn has_many_pages(&self) -> bool {
        self.has_many_files() || !self.fields().is_empty() || !self.elements().is_empty()
    }

    /// The folder that is edited, and the one that its pages are written to.
    pub(crate) fn folders(&self) -> Option<[&Path; 2]> {
        let ([input], true) = (&self.edit()?.files[..], self.output.diff.is_none()) else { return None };
        Some([input, crate::output::path(self).filter(|_| input.is_dir())?])
    }
}

impl Input {
    pub(crate) fn has_idle_namespace(&self) -> bool {
        !self.namespace.is_empty() && !matches!(self.schema, SchemaName::Parsoid | SchemaName::Mediawiki)
    }

    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.input_bytes = self.max_bytes;
        limits.depth = self.max_depth;
        limits.attributes = self.max_attributes;
        limits.extra_elements = self.max_extra_elements;
        limits
    }

    /// A job that reads as the flags say.
    pub(crate) fn job(&self) -> Job {
        let converter = match self.schema {
            SchemaName::Web => Converter::web(),
            SchemaName::Visualeditor => Converter::visualeditor(),
            SchemaName::Parsoid => Converter::parsoid(),
            SchemaName::Mediawiki => Converter::mediawiki(),
        };
        let names = self.namespace.iter().map(|name| name.split_once('=').unwrap_or((name, name)));
        let converter =
            names.fold(converter, |converter, (local, canonical)| converter.with_namespace(local, canonical));
        let mut job = Job::new(converter.with_limits(self.limits()));
        if let Some(syntax) = self.syntax {
            job = job.syntax(syntax);
        }
        if let Some(label) = &self.encoding {
            job = job.encoding(label);
        }
        if self.from_clipboard { job.pasted() } else { job }
    }
}

impl Output {
    /// The job, writing as the flags say.
    pub(crate) fn shape(&self, job: Job, command: &Command) -> Job {
        let usual = if matches!(command, Command::Parse { .. }) { Format::Json } else { Format::Html };
        let mut job = job.mode(self.mode());
        if !self.in_place {
            job = job.format(self.to.unwrap_or(usual).into());
        }
        if self.strict {
            job = job.strict();
        }
        if self.force {
            job = job.force();
        }
        if self.diff.is_some() { job.with_texts() } else { job }
    }

    pub(crate) fn mode(&self) -> WriteMode {
        match (self.for_clipboard, self.normalize) {
            (true, _) => WriteMode::Clipboard,
            (_, true) => WriteMode::Normalized,
            _ => WriteMode::Source,
        }
    }
}
