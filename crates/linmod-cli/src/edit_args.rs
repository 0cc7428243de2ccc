//! The arguments of `edit`, and the edits that its flags stand for.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{ArgMatches, Args};
use linmod::build::{Edit, WordList};
use linmod::segments::Language;
use linmod::{Expected, Part, Search};

use crate::files;

/// The flags that are edits, each with the number of its values.
const FLAGS: [(&str, usize); 17] = [
    ("rename_class", 2),
    ("rename_attr", 2),
    ("replace_url", 2),
    ("remove_comments", 1),
    ("replace", 2),
    ("replace_list", 1),
    ("set_attr", 3),
    ("remove_attr", 2),
    ("replace_attr", 4),
    ("rename", 2),
    ("unwrap", 1),
    ("remove", 1),
    ("set_text", 2),
    ("insert", 3),
    ("wrap", 2),
    ("add_class", 2),
    ("remove_class", 2),
];

#[derive(Args)]
pub(crate) struct EditArgs {
    /// Files or folders; more than one file needs --in-place, --diff, --check or -o FOLDER
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Take over the changes to what `linmod text` printed, before any other edit
    #[arg(long, value_name = "TEXT")]
    pub(crate) from_text: Option<PathBuf>,
    /// Take back what `linmod segments` printed, as JSON Lines or XLIFF, before any other edit
    #[arg(long, value_name = "SEGMENTS", conflicts_with = "from_text")]
    pub(crate) from_segments: Option<PathBuf>,
    /// With --from-segments, pass over the translations whose source text is gone
    #[arg(long, requires = "from_segments")]
    pub(crate) skip_stale: bool,
    /// With --from-segments, set the language of what is translated
    #[arg(long, value_name = "CODE", requires = "from_segments")]
    pub(crate) lang: Option<Language>,
    /// Make these edits, and then those of the flags in the order given
    #[arg(long, value_name = "EDITS.json")]
    pub(crate) script: Option<PathBuf>,
    /// Replace every match in the visible text, word by word, keeping its markup
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], allow_hyphen_values = true)]
    replace: Vec<String>,
    /// Replace many phrases in one pass; each line has the old and the new text, parted by a tab or as CSV
    #[arg(long, value_name = "FILE", conflicts_with = "regex")]
    pub(crate) replace_list: Vec<String>,
    /// Set an attribute
    #[arg(long, num_args = 3, value_names = ["SELECTOR", "NAME", "VALUE"], allow_hyphen_values = true)]
    set_attr: Vec<String>,
    /// Remove an attribute
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "NAME"])]
    remove_attr: Vec<String>,
    /// Replace every match in the value of an attribute
    #[arg(long, num_args = 4, value_names = ["SELECTOR", "NAME", "OLD", "NEW"], allow_hyphen_values = true)]
    replace_attr: Vec<String>,
    /// Rename a class on every element
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], allow_hyphen_values = true)]
    rename_class: Vec<String>,
    /// Rename an attribute on every element
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"])]
    rename_attr: Vec<String>,
    /// Change the start of every address, also in CSS, sitemaps and feeds; // stands for any scheme
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"])]
    replace_url: Vec<String>,
    /// Remove all comments but those that a program reads
    #[arg(long, num_args = 0, default_missing_value = "")]
    remove_comments: Vec<String>,
    /// Give elements another tag
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "TAG"])]
    rename: Vec<String>,
    /// Take elements' tags away, and keep their content
    #[arg(long, value_name = "SELECTOR")]
    unwrap: Vec<String>,
    /// Remove elements with their content
    #[arg(long, value_name = "SELECTOR")]
    remove: Vec<String>,
    /// Replace the content of elements by text
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "TEXT"], allow_hyphen_values = true)]
    set_text: Vec<String>,
    /// Insert HTML; AT is before, start, end, after, inner or replace
    #[arg(long, num_args = 3, value_names = ["SELECTOR", "AT", "HTML"], allow_hyphen_values = true)]
    insert: Vec<String>,
    /// Put each element in a new one
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "START_TAG"])]
    wrap: Vec<String>,
    /// Add a class
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "NAME"], allow_hyphen_values = true)]
    add_class: Vec<String>,
    /// Remove a class
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "NAME"], allow_hyphen_values = true)]
    remove_class: Vec<String>,
    /// Write the values of --set-attr and --replace-attr as typed, so that they can be template code
    #[arg(long)]
    raw: bool,
    /// Read JSON Lines, and edit the HTML at this dotted path of each line; * stands for each item of an array
    #[arg(long, value_name = "FIELD")]
    pub(crate) jsonl: Vec<String>,
    /// Read XML, and edit the HTML in each such element, escaped or in CDATA
    #[arg(long, value_name = "ELEMENT", conflicts_with = "jsonl")]
    pub(crate) xml: Vec<String>,
    /// Write nothing unless each edit has N matches in all the files together; N+ is at least N
    #[arg(long, value_name = "N")]
    pub(crate) expect: Option<Expected>,
    /// Edit only the Nth match in each file, from 1
    #[arg(long, value_name = "N")]
    pub(crate) nth: Option<NonZeroUsize>,
    /// With --jsonl, print only the lines that change
    #[arg(long, requires = "jsonl")]
    pub(crate) changed_only: bool,
    /// Save the transactions as a Change, for `linmod apply`
    #[arg(long, value_name = "CHANGE.json")]
    pub(crate) save_change: Option<PathBuf>,
    /// Write a report of which call changed the document, also when an edit is refused
    #[arg(long, value_name = "REPORT.html")]
    pub(crate) trace: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
    /// The name of each flag that is an edit, with its values, in the order given.
    #[arg(skip)]
    in_order: Vec<(&'static str, Vec<String>)>,
}

#[derive(Args)]
#[command(next_help_heading = "Searching")]
pub(crate) struct SearchArgs {
    /// The text or the class to find is a regex; $1 and ${name} work in what replaces it
    #[arg(long)]
    regex: bool,
    /// Match letters of either case
    #[arg(short, long)]
    ignore_case: bool,
    /// Match whole words only
    #[arg(short, long)]
    whole_word: bool,
    /// Match character for character, whitespace included
    #[arg(long)]
    exact: bool,
    /// Match in any case, and give the new text the capitals of the match
    #[arg(long)]
    keep_case: bool,
    /// Pass over accents and vowel marks
    #[arg(long)]
    ignore_accents: bool,
    /// Also look in the title, in attributes such as alt, in options, SVG, templates and Outlook's comments
    #[arg(long)]
    everywhere: bool,
    /// Also look in a template's gettext strings and blocks
    #[arg(long)]
    messages: bool,
    #[command(flatten)]
    pub(crate) part: PartArgs,
}

#[derive(Args)]
pub(crate) struct PartArgs {
    /// Look only in these elements
    #[arg(long, value_name = "SELECTOR")]
    within: Option<String>,
    /// Leave out these elements
    #[arg(long, value_name = "SELECTOR")]
    except: Option<String>,
}

/// What a command searches in. Each has a use for the options of those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    Nothing,
    Classes,
    Values,
    Text,
}

impl PartArgs {
    pub(crate) fn part(&self) -> Part {
        let part = self.within.iter().fold(Part::all(), |part, selector| part.within(selector));
        self.except.iter().fold(part, |part, selector| part.except(selector))
    }
}

impl SearchArgs {
    /// The message for a flag that the command has no use for, if it searches in no more than `reach`.
    pub(crate) fn idle_option(&self, reach: Reach) -> Option<&'static str> {
        let needs = [
            (
                self.regex,
                Reach::Classes,
                "--regex goes with --replace, --replace-attr, --rename-class and --find; in a script, each edit has its own options",
            ),
            (
                self.ignore_case || self.whole_word || self.exact || self.keep_case,
                Reach::Values,
                "-i, -w, --exact and --keep-case go with --replace, --replace-list, --replace-attr and --find; in a script, each edit has its own options",
            ),
            (
                self.ignore_accents || self.everywhere || self.messages,
                Reach::Text,
                "--ignore-accents, --everywhere and --messages go with --replace, --replace-list and --find; in a script, each edit has its own options",
            ),
        ];
        needs.into_iter().find_map(|(is_given, needed, message)| (is_given && reach < needed).then_some(message))
    }

    pub(crate) fn has_part(&self) -> bool {
        self.part.part() != Part::all()
    }

    pub(crate) fn search(&self, pattern: &str) -> Search {
        self.shape(if self.regex { Search::regex(pattern) } else { Search::text(pattern) })
    }

    fn shape(&self, mut search: Search) -> Search {
        if self.keep_case {
            search = search.keep_case();
        }
        if self.ignore_accents {
            search = search.ignore_accents();
        }
        if self.everywhere {
            search = search.everywhere();
        }
        if self.ignore_case {
            search = search.ignore_case();
        }
        if self.whole_word {
            search = search.whole_word();
        }
        if self.exact {
            search = search.exact();
        }
        if self.messages { search.in_messages() } else { search }
    }
}

impl EditArgs {
    pub(crate) fn reach(&self) -> Reach {
        let reach = |(flag, _): &(&str, _)| match *flag {
            "replace" | "replace_list" => Reach::Text,
            "replace_attr" => Reach::Values,
            "rename_class" => Reach::Classes,
            _ => Reach::Nothing,
        };
        self.in_order.iter().map(reach).max().unwrap_or(Reach::Nothing)
    }

    pub(crate) fn has_file_of_one_page(&self) -> bool {
        [&self.from_text, &self.save_change, &self.trace].into_iter().any(Option::is_some)
    }

    /// Whether it has a flag that is an edit, or a script.
    pub(crate) fn has_edits(&self) -> bool {
        !self.in_order.is_empty() || self.script.is_some()
    }

    pub(crate) fn has_idle_raw(&self) -> bool {
        self.raw && self.set_attr.is_empty() && self.replace_attr.is_empty()
    }

    pub(crate) fn note_order(&mut self, matches: &ArgMatches) {
        let mut found = Vec::new();
        for (flag, count) in FLAGS {
            let values: Vec<String> = matches.get_many(flag).into_iter().flatten().cloned().collect();
            let indexes = matches.indices_of(flag).into_iter().flatten().step_by(count);
            found.extend(indexes.zip(values.chunks(count)).map(|(index, values)| (index, flag, values.to_vec())));
        }
        found.sort();
        self.in_order = found.into_iter().map(|(_, flag, values)| (flag, values)).collect();
    }

    /// `limit` is for the files of word lists.
    pub(crate) fn edits(&self, limit: usize) -> Result<Vec<Edit>> {
        let edits = self.in_order.iter().map(|(flag, values)| self.edit(flag, values, limit));
        edits.map(|edit| Ok(if self.raw { edit?.raw() } else { edit? })).collect()
    }

    fn edit(&self, flag: &str, values: &[String], limit: usize) -> Result<Edit> {
        Ok(match (flag, values) {
            ("replace_list", [path]) => {
                let path = Path::new(path);
                let list = WordList::parse(&files::read_text(path, limit)?).with_context(|| files::name(path))?;
                Edit::replace_list(self.search.shape(Search::list(list)))
            }
            ("replace", [old, new]) => Edit::replace(self.search.search(old), new),
            ("set_attr", [selector, name, value]) => Edit::set_attribute(selector, name, value),
            ("remove_attr", [selector, name]) => Edit::remove_attribute(selector, name),
            ("replace_attr", [selector, name, old, new]) => {
                Edit::replace_in_attribute(selector, name, self.search.search(old), new)
            }
            ("rename_class", [old, new]) if self.search.regex => Edit::rename_classes(old, new),
            ("rename_class", [old, new]) => Edit::rename_class(old, new),
            ("rename_attr", [old, new]) => Edit::rename_attribute(old, new),
            ("replace_url", [old, new]) => Edit::replace_url(old, new),
            ("remove_comments", _) => Edit::remove_comments(None),
            ("rename", [selector, tag]) => Edit::rename(selector, tag),
            ("unwrap", [selector]) => Edit::unwrap(selector),
            ("remove", [selector]) => Edit::remove(selector),
            ("set_text", [selector, text]) => Edit::set_text(selector, text),
            ("insert", [selector, at, html]) => {
                Edit::insert_html(selector, at.parse().map_err(anyhow::Error::msg).context("--insert")?, html)
            }
            ("wrap", [selector, start_tag]) => Edit::wrap_in(selector, start_tag),
            ("add_class", [selector, name]) => Edit::add_class(selector, name),
            ("remove_class", [selector, name]) => Edit::remove_class(selector, name),
            _ => bail!("--{} has the wrong number of values", flag.replace('_', "-")),
        })
    }
}
