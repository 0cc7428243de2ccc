//! The arguments of `show` and `text`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use crate::edit_args::{PartArgs, SearchArgs};

#[derive(Args)]
pub(crate) struct Sources {
    /// Files or folders; with several files, each line starts with the file's name
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Read JSON Lines, and take the HTML at this dotted path of each line; * stands for each item of an array
    #[arg(long, value_name = "FIELD")]
    pub(crate) jsonl: Vec<String>,
    /// Read XML, and take the HTML in each such element, escaped or in CDATA
    #[arg(long, value_name = "ELEMENT", conflicts_with = "jsonl")]
    pub(crate) xml: Vec<String>,
    /// Start each line with the file's name, even if there is only one file
    #[arg(short = 'H', long)]
    pub(crate) with_filename: bool,
}

#[derive(Args)]
pub(crate) struct TextArgs {
    #[command(flatten)]
    pub(crate) sources: Sources,
    #[command(flatten)]
    pub(crate) part: PartArgs,
}

#[derive(Args)]
#[command(group(ArgGroup::new("target")))]
pub(crate) struct ShowArgs {
    #[command(flatten)]
    pub(crate) sources: Sources,
    /// List the places that have this text
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, group = "target")]
    pub(crate) find: Option<String>,
    /// List the elements that match
    #[arg(long, value_name = "SELECTOR", group = "target")]
    pub(crate) select: Option<String>,
    /// List the addresses: of links, images, styles and more
    #[arg(long, group = "target")]
    pub(crate) urls: bool,
    /// List the headings, each with a selector and the size of its section
    #[arg(long, group = "target")]
    pub(crate) headings: bool,
    /// Print this attribute's value for each element that has it
    #[arg(long, value_name = "NAME", requires = "select", conflicts_with_all = ["find", "urls", "headings"])]
    pub(crate) attr: Option<String>,
    /// Print only the number of matches
    #[arg(long, requires = "target")]
    pub(crate) count: bool,
    /// Print only the names of the files that have a match
    #[arg(short = 'l', long, requires = "target", conflicts_with = "count")]
    pub(crate) files_with_matches: bool,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
}

impl ShowArgs {
    pub(crate) fn has_target(&self) -> bool {
        self.find.is_some() || self.select.is_some() || self.urls || self.headings
    }
}
