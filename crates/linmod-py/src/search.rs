//! What to look for, and where to insert.

use linmod::{At, build};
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
    within: Option<String>,
    exclude: Option<String>,
    first: bool,
    expect: Option<usize>,
}

#[derive(FromPyObject)]
enum Target {
    #[pyo3(annotation = "str")]
    Text(String),
    #[pyo3(annotation = "WordList")]
    List(Py<WordList>),
}

#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct WordList {
    len: usize,
    /// Its clones share the automaton that it is compiled to.
    search: build::Search,
}

impl Search {
    pub(crate) fn build(self) -> Result<build::Search> {
        let mut search = match &self.target {
            Target::List(_) if self.regex => {
                return Err(Failure::of("a list has phrases, so regex=True does not apply"));
            }
            Target::List(list) => list.get().search.clone(),
            Target::Text(pattern) if self.regex => build::Search::regex(pattern),
            Target::Text(text) => build::Search::text(text),
        };
        let options: [(bool, fn(_) -> _); _] = [
            (self.ignore_case, build::Search::ignore_case),
            (self.keep_case, build::Search::keep_case),
            (self.ignore_accents, build::Search::ignore_accents),
            (self.whole_word, build::Search::whole_word),
            (self.exact, build::Search::exact),
            (self.everywhere, build::Search::everywhere),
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
        if let Some(count) = self.expect {
            search = search.expect(count);
        }
        Ok(search)
    }
}

#[pymethods]
impl WordList {
    #[new]
    fn new(pairs: Vec<(String, String)>) -> Result<Self> {
        let refused = |error: build::ListError| Failure::of(format_args!("pair {}: {}", error.line, error.cause));
        build::WordList::new(pairs).map(Self::of).map_err(refused)
    }

    #[staticmethod]
    fn parse(text: &str) -> Result<Self> {
        build::WordList::parse(text).map(Self::of).map_err(Failure::of)
    }

    fn __len__(&self) -> usize {
        self.len
    }
}

impl WordList {
    fn of(list: build::WordList) -> Self {
        Self { len: list.len(), search: build::Search::list(list) }
    }
}

pub(crate) fn position(name: &str) -> Result<At> {
    Ok(match name {
        "before" => At::Before,
        "start" => At::Start,
        "end" => At::End,
        "after" => At::After,
        "inner" => At::Inner,
        "replace" => At::Replace,
        _ => {
            let known = "before, start, end, after, inner or replace";
            return Err(Failure::of(format_args!("there is no position {name:?}; use {known}")));
        }
    })
}
