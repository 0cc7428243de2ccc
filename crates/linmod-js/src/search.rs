//! What to look for, and in which part of a page.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use linmod::build::{ListError, WordList};
use linmod::{Part, Search};
use serde::Deserialize;
use serde_json::json;
use serde_json::value::RawValue;
use wasm_bindgen::prelude::*;

use crate::errors::{self, Refusal, Result};

thread_local! {
    /// The list that was last used, by its JSON. Compiling one costs more than a small page does.
    static LAST_LIST: RefCell<Option<(String, WordList)>> = const { RefCell::new(None) };
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Target<'a> {
    Text(String),
    Regex(String),
    #[serde(borrow)]
    List(&'a RawValue),
    /// A `RegExp`, and its matches in each text: their start and end in UTF-16 units, and their number.
    Matched(String, Vec<(String, Vec<[usize; 3]>)>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenPart {
    within: Option<String>,
    exclude: Option<String>,
}

/// `json` has a target, and the options as a script spells them.
pub(crate) fn search(json: &str) -> Result<Search> {
    let (target, options): (Target<'_>, &RawValue) = errors::options(json)?;
    let search = match target {
        Target::Text(text) => Search::text(&text),
        Target::Regex(pattern) => Search::regex(&pattern),
        Target::List(pairs) => Search::list(list(pairs.get())?),
        Target::Matched(pattern, matches) => {
            let matches: HashMap<_, _> = matches.into_iter().collect();
            Search::with_engine(&pattern, move |text| {
                matches.get(text).map(|own| in_bytes(text, own)).unwrap_or_default()
            })
        }
    };
    search.with_options(options.get()).map_err(Refusal::of)
}

fn in_bytes(text: &str, matches: &[[usize; 3]]) -> Vec<(Range<usize>, usize)> {
    let units = text.char_indices().flat_map(|(start, c)| std::iter::repeat_n(start, c.len_utf16()));
    let starts: Vec<_> = units.chain([text.len()]).collect();
    matches.iter().filter_map(|&[start, end, number]| Some((*starts.get(start)?..*starts.get(end)?, number))).collect()
}

fn list(json: &str) -> Result<WordList> {
    if let Some((_, known)) = LAST_LIST.with_borrow(|last| last.clone().filter(|(own, _)| own == json)) {
        return Ok(known);
    }
    let refused = |error: ListError| Refusal::of(format_args!("pair {}: {}", error.line, error.cause));
    let list = WordList::new(errors::options::<Vec<(String, String)>>(json)?).map_err(refused)?;
    LAST_LIST.set(Some((json.into(), list.clone())));
    Ok(list)
}

/// The pairs of a list file.
#[wasm_bindgen(js_name = parseList)]
pub fn parse_list(text: &str) -> Result<String> {
    Ok(json!(WordList::parse(text).map_err(Refusal::of)?.pairs()).to_string())
}

pub(crate) fn part(json: &str) -> Result<Part> {
    let GivenPart { within, exclude } = errors::options(json)?;
    Ok(part_of(within.as_deref(), exclude.as_deref()))
}

pub(crate) fn part_of(within: Option<&str>, exclude: Option<&str>) -> Part {
    exclude.into_iter().fold(within.into_iter().fold(Part::all(), Part::within), Part::except)
}
