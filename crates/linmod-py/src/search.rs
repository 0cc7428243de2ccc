//! What to look for, and where to insert.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::mpsc::{Receiver, channel};

use linmod::build;
use pyo3::prelude::*;

use crate::errors::{Failure, Result};

/// A `linmod._search.Search`.
#[derive(FromPyObject)]
pub(crate) struct Search {
    target: Target,
    regex: bool,
    ignore_case: bool,
    keep_case: bool,
    ignore_accents: bool,
    whole_word: bool,
    exact: bool,
    everywhere: bool,
    messages: bool,
    within: Option<String>,
    exclude: Option<String>,
    first: bool,
    nth: Option<usize>,
    #[pyo3(attribute("expected"))]
    expect: Option<String>,
}

#[derive(FromPyObject)]
enum Target {
    #[pyo3(annotation = "str")]
    Text(String),
    #[pyo3(annotation = "WordList")]
    List(Py<WordList>),
    /// A compiled pattern, and its matches in each text: their start and end in characters, and their number.
    #[pyo3(annotation = "Pattern")]
    Matched(String, HashMap<String, Vec<(usize, usize, usize)>>),
}

#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct WordList(build::WordList);

impl Search {
    /// A search that matches nothing, and sends each text that it looks in.
    pub(crate) fn build_for_texts(self) -> Result<(build::Search, Receiver<String>)> {
        let (sender, texts) = channel();
        let search = build::Search::with_engine("", move |text| {
            sender.send(text.into()).map(|()| Vec::new()).unwrap_or_default()
        });
        Ok((Self { expect: None, nth: None, ..self }.with_options(search)?, texts))
    }

    pub(crate) fn build(mut self) -> Result<build::Search> {
        let search = match &mut self.target {
            Target::Matched(pattern, matches) => {
                let matches = std::mem::take(matches);
                build::Search::with_engine(pattern, move |text| {
                    matches.get(text).map(|own| in_bytes(text, own)).unwrap_or_default()
                })
            }
            Target::List(_) if self.regex => {
                return Err(Failure::of("a list has phrases, so regex=True does not apply"));
            }
            Target::List(list) => build::Search::list(list.get().0.clone()),
            Target::Text(pattern) if self.regex => build::Search::regex(pattern),
            Target::Text(text) => build::Search::text(text),
        };
        self.with_options(search)
    }

    fn with_options(&self, mut search: build::Search) -> Result<build::Search> {
        let options: [(bool, fn(_) -> _); _] = [
            (self.ignore_case, build::Search::ignore_case),
            (self.keep_case, build::Search::keep_case),
            (self.ignore_accents, build::Search::ignore_accents),
            (self.whole_word, build::Search::whole_word),
            (self.exact, build::Search::exact),
            (self.everywhere, build::Search::everywhere),
            (self.messages, build::Search::in_messages),
            (self.first, build::Search::first),
        ];
        for (_, with_option) in options.into_iter().filter(|(is_set, _)| *is_set) {
            search = with_option(search);
        }
        if let Some(selector) = &self.within {
            search = search.within(selector);
        }
        if let Some(selector) = &self.exclude {
            search = search.except(selector);
        }
        if let Some(number) = self.nth {
            search = search.nth(number);
        }
        if let Some(count) = &self.expect {
            search = search.expect(count.parse::<linmod::Expected>().map_err(Failure::of)?);
        }
        Ok(search)
    }
}

fn in_bytes(text: &str, matches: &[(usize, usize, usize)]) -> Vec<(Range<usize>, usize)> {
    let starts: Vec<_> = text.char_indices().map(|(start, _)| start).chain([text.len()]).collect();
    matches.iter().filter_map(|&(start, end, number)| Some((*starts.get(start)?..*starts.get(end)?, number))).collect()
}

#[pymethods]
impl WordList {
    #[new]
    fn new(pairs: Vec<(String, String)>) -> Result<Self> {
        let refused = |error: build::ListError| Failure::of(format_args!("pair {}: {}", error.line, error.cause));
        build::WordList::new(pairs).map(Self).map_err(refused)
    }

    #[staticmethod]
    fn parse(text: &str) -> Result<Self> {
        build::WordList::parse(text).map(Self).map_err(Failure::of)
    }

    fn pairs(&self) -> Vec<(String, String)> {
        self.0.pairs().to_vec()
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

pub(crate) fn position(name: &str) -> Result<build::Position> {
    name.parse().map_err(Failure::of)
}
