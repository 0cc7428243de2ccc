//! Counting an edit's matches, so as to say why there are not as many as expected.

use std::fmt;
use std::ops::Range;

use linmod_builder::plumbing::{Aim, ElementEdit, PageEdit, Quota, Request};
use linmod_html::{Lines, Move};

use super::chosen::Concern;
use super::{Editor, Error};
use crate::SourceMap;
use crate::build::{Edit, Expected, Search};

/// So many matches are quoted.
const MOST_QUOTED: usize = 8;

/// So many bytes are quoted on each side of one.
const CONTEXT: usize = 24;

/// The matches of one edit, in one page or in many. Its size is bounded.
///
/// ```
/// use linmod::{Editor, build::Edit};
///
/// let mut census = Editor::parse("<p>The best basket")?.census(&Edit::replace_text("bset basket", "box"))?;
/// assert!(census.check(1..).unwrap_err().to_string().contains(r#"the nearest text is "best basket""#));
/// census.add(Editor::parse("<p>A bset basket")?.census(&Edit::replace_text("bset basket", "box"))?);
/// assert!(census.check(1).is_ok());
/// # Ok::<(), linmod::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Census {
    pub(crate) count: usize,
    first: Vec<Quote>,
    /// With its likeness to the phrase.
    nearest: Option<(u16, Quote)>,
}

/// A line of a page, which may be one of many.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Whereabouts {
    pub(super) page: Option<String>,
    pub(super) line: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Quote {
    at: Whereabouts,
    text: String,
}

impl Whereabouts {
    pub(super) fn in_page(&mut self, name: &str) {
        self.page = Some(self.page.take().map_or_else(|| name.into(), |inner| format!("{name}: {inner}")));
    }
}

impl Census {
    /// That of ranges of a text.
    pub(crate) fn of(text: &str, matches: &[Range<usize>]) -> Self {
        let mut lines = Lines::new(text);
        let quote = |range: &Range<usize>| {
            let start = text.floor_char_boundary(range.start.saturating_sub(CONTEXT));
            let start = text[start..range.start].rfind('\n').map_or(start, |len| start + len);
            let cut = text.ceil_char_boundary(range.end.min(range.start + 2 * CONTEXT));
            let after = &text[range.end..text.ceil_char_boundary(range.end + CONTEXT)];
            let after =
                if cut < range.end { "…»" } else { &format!("»{}", after.lines().next().unwrap_or_default()) };
            let marked = [&text[start..range.start], "«", &text[range.start..cut], after].concat();
            let words: Vec<_> = marked.split_whitespace().collect();
            Quote { at: Whereabouts { page: None, line: lines.locate(range.start).line }, text: words.join(" ") }
        };
        Self { count: matches.len(), first: matches.iter().take(MOST_QUOTED).map(quote).collect(), nearest: None }
    }

    /// How many matches there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The same, where its messages name the page.
    pub fn in_page(mut self, name: &str) -> Self {
        let quotes = self.first.iter_mut().chain(self.nearest.as_mut().map(|(_, quote)| quote));
        quotes.for_each(|quote| quote.at.in_page(name));
        self
    }

    /// Adds that of the same edit in another page.
    pub fn add(&mut self, other: Self) {
        self.count += other.count;
        self.first.extend(other.first.into_iter().take(MOST_QUOTED - self.first.len()));
        let likeness = |nearest: &Option<(u16, Quote)>| nearest.as_ref().map(|(likeness, _)| *likeness);
        if likeness(&other.nearest) > likeness(&self.nearest) {
            self.nearest = other.nearest;
        }
    }

    /// Refuses any other number of matches than `2`, or than `2..`.
    ///
    /// # Errors
    /// [`Error::Unexpected`], which quotes the first matches, or else the text that is nearest to a phrase.
    pub fn check(&self, expected: impl Into<Expected>) -> Result<(), Error> {
        let expected = expected.into();
        if expected.allows(self.count) { Ok(()) } else { Err(Error::Unexpected(expected, self.clone().into())) }
    }
}

impl Editor {
    /// The matches that an edit would have here, before any is picked. One by offset and most verbs for wikis have none. Linear.
    ///
    /// # Errors
    /// It has a bad selector or regex.
    pub fn census(&mut self, edit: &Edit) -> Result<Census, Error> {
        let matches = match edit.request() {
            Some(Request::Found(search, _)) => return self.census_of(search),
            Some(Request::Elements(selector, aim, edit)) => self.tags_of(selector, aim, Some(edit))?,
            Some(Request::Cells(selector, aim, _)) => self.tags_of(selector, aim, None)?,
            Some(Request::Page(aim, PageEdit::ReplaceUrl(from, to))) => {
                let (change, all) = (Move::new(from, to), self.addresses_in(&aim.part)?);
                all.into_iter().filter(|own| change.apply(&own.url).is_some()).map(|own| own.range).collect()
            }
            Some(Request::Page(aim, PageEdit::RemoveComments(search))) => {
                self.removable_comments(search.as_ref(), &aim.part)?.0.iter().filter_map(|own| own.range()).collect()
            }
            Some(Request::Wiki(_) | Request::Calls(..)) | None => Vec::new(),
        };
        Ok(Census::of(self.page()?.text(), &matches))
    }

    pub(super) fn census_of(&mut self, search: &Search) -> Result<Census, Error> {
        let part = search.aim().part.clone();
        let found = self.search(search.clone().aimed(Aim { part: part.clone(), quota: Quota::default() }))?.list()?;
        let mut sources: Vec<_> = self.sources(&found)?.into_iter().flatten().collect();
        sources.sort_by_cached_key(|range| range.start);
        let mut census = Census { count: found.len(), ..Census::of(self.page()?.text(), &sources) };
        if found.is_empty() {
            let plain = self.plain_text_in(&part)?;
            census.nearest = search.nearest_in(plain.as_str()).and_then(|(likeness, range)| {
                let line = SourceMap::of(self.document())?.locations(plain.offset(range.start)).pop()??.line;
                Some((likeness, Quote { at: Whereabouts { page: None, line }, text: plain.as_str()[range].into() }))
            });
        }
        Ok(census)
    }

    /// The start tag of each match.
    fn tags_of(&mut self, selector: &str, aim: &Aim, edit: Option<&ElementEdit>) -> Result<Vec<Range<usize>>, Error> {
        let elements = self.select(selector)?.in_part(&aim.part)?;
        let concern = edit.map(|edit| Concern::of(&elements, edit)).transpose()?;
        let chosen = elements.chosen(|node| concern.as_ref().is_none_or(|own| own.holds(node)))?;
        let mut matcher =
            edit.and_then(ElementEdit::search).map(|search| elements.editor.value_matcher(search)).transpose()?;
        let mut tags = Vec::new();
        for node in chosen.nodes {
            let count = match (edit, &mut matcher) {
                (Some(ElementEdit::ReplaceInAttribute(name, ..)), Some(matcher)) => node
                    .attribute(&name.to_ascii_lowercase())
                    .map_or(Ok(0), |value| matcher.find_in_plain(value).map(|all| all.len()))?,
                _ => 1,
            };
            tags.extend(std::iter::repeat_n(node.open().range(), count));
        }
        Ok(tags)
    }
}

impl fmt::Display for Whereabouts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.page.iter().try_for_each(|page| write!(f, "{page}: "))?;
        write!(f, "line {}", self.line)
    }
}

/// The end of a message about the number of matches.
impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (Quote { at, text }, seam) in self.first.iter().zip([":"].into_iter().chain(std::iter::repeat(","))) {
            write!(f, "{seam} {text:?} ({at})")?;
        }
        match &self.nearest {
            Some((_, Quote { at, text })) if self.count == 0 => write!(f, "; the nearest text is {text:?} ({at})"),
            _ if self.first.len() == MOST_QUOTED && self.count > MOST_QUOTED => {
                write!(f, " and {} more", self.count - MOST_QUOTED)
            }
            _ => Ok(()),
        }
    }
}
