//! The arguments of `edit`, and the edits that its flags stand for.

use std::path::PathBuf;

use clap::{ArgMatches, Args};
use linmod::Search;
use linmod::build::Edit;

/// The flags that are edits, each with the number of its values.
const FLAGS: [(&str, usize); 7] = [
    ("replace", 2),
    ("set_attr", 3),
    ("remove_attr", 2),
    ("replace_attr", 4),
    ("rename", 2),
    ("unwrap", 1),
    ("remove", 1),
];

#[derive(Args)]
pub(crate) struct EditArgs {
    /// Files or folders; more than one file needs --in-place or --diff
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Take over the changes to what `linmod text` printed, before any other edit
    #[arg(long, value_name = "TEXT")]
    pub(crate) from_text: Option<PathBuf>,
    /// Make these edits, and then those of the flags in the order given
    #[arg(long, value_name = "EDITS.json")]
    pub(crate) script: Option<PathBuf>,
    /// Replace every match in the visible text, word by word, keeping its markup
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], allow_hyphen_values = true)]
    replace: Vec<String>,
    /// Set an attribute
    #[arg(long, num_args = 3, value_names = ["SELECTOR", "NAME", "VALUE"], allow_hyphen_values = true)]
    set_attr: Vec<String>,
    /// Remove an attribute
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "NAME"])]
    remove_attr: Vec<String>,
    /// Replace every match in the value of an attribute
    #[arg(long, num_args = 4, value_names = ["SELECTOR", "NAME", "OLD", "NEW"], allow_hyphen_values = true)]
    replace_attr: Vec<String>,
    /// Give elements another tag
    #[arg(long, num_args = 2, value_names = ["SELECTOR", "TAG"])]
    rename: Vec<String>,
    /// Take elements' tags away, and keep their content
    #[arg(long, value_name = "SELECTOR")]
    unwrap: Vec<String>,
    /// Remove elements with their content
    #[arg(long, value_name = "SELECTOR")]
    remove: Vec<String>,
    /// Write the values of --set-attr and --replace-attr as typed, so that they can be template code
    #[arg(long)]
    raw: bool,
    /// Read JSON Lines, and edit the HTML at this dotted path of each line
    #[arg(long, value_name = "FIELD")]
    pub(crate) jsonl: Option<String>,
    /// Save the transactions as a Change, for `linmod apply`
    #[arg(long, value_name = "CHANGE.json")]
    pub(crate) save_change: Option<PathBuf>,
    /// Write a report of which call changed the document, also when an edit is refused
    #[arg(long, value_name = "REPORT.html")]
    pub(crate) trace: Option<PathBuf>,
    #[command(flatten)]
    search: SearchArgs,
    /// The name of each flag that is an edit, with its values, in the order given.
    #[arg(skip)]
    in_order: Vec<(&'static str, Vec<String>)>,
}

#[derive(Args)]
#[command(next_help_heading = "Searching")]
pub(crate) struct SearchArgs {
    /// The text to find is a regex; $1 and ${name} work in what replaces it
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
    /// Look only in these elements
    #[arg(long, value_name = "SELECTOR")]
    within: Option<String>,
    /// Leave out these elements
    #[arg(long, value_name = "SELECTOR")]
    except: Option<String>,
}

impl SearchArgs {
    pub(crate) fn search(&self, pattern: &str) -> Search {
        let mut search = if self.regex { Search::regex(pattern) } else { Search::text(pattern) };
        if self.ignore_case {
            search = search.ignore_case();
        }
        if self.whole_word {
            search = search.whole_word();
        }
        if self.exact {
            search = search.exact();
        }
        if let Some(selector) = &self.within {
            search = search.within(selector);
        }
        if let Some(selector) = &self.except {
            search = search.except(selector);
        }
        search
    }
}

impl EditArgs {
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

    pub(crate) fn edits(&self) -> impl Iterator<Item = Edit> {
        let edits = self.in_order.iter().map(|(flag, values)| match *flag {
            "replace" => Edit::replace(self.search.search(&values[0]), &values[1]),
            "set_attr" => Edit::set_attribute(&values[0], &values[1], &values[2]),
            "remove_attr" => Edit::remove_attribute(&values[0], &values[1]),
            "replace_attr" => {
                Edit::replace_in_attribute(&values[0], &values[1], self.search.search(&values[2]), &values[3])
            }
            "rename" => Edit::rename(&values[0], &values[1]),
            "unwrap" => Edit::unwrap(&values[0]),
            _ => Edit::remove(&values[0]),
        });
        edits.map(|edit| if self.raw { edit.raw() } else { edit })
    }
}
