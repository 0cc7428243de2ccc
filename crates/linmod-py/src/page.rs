//! A page, and the edits that find their own targets.

use std::ops::Range;
use std::path::PathBuf;

use linmod::build::{Edit, Found};
use linmod::html::{Lines, recounted};
use linmod::segments::Language;
use linmod::{Address, Converter, Job, LivePage, Location, Part, Segment, Syntax};
use pyo3::prelude::*;

use crate::element::Element;
use crate::errors::{self, Failure, Result};
use crate::reading::{Html, Reading};
use crate::search::{self, Search};
use crate::shared::Shared;
use crate::translating::{Listing, SegmentFields, Taking, segment_fields};
use crate::wiki::Wiki;

/// The fields of a `linmod.Match`: its text, line and column, the texts and the names of its groups, its span and its number.
type MatchFields =
    (String, Option<usize>, Option<usize>, Vec<Option<String>>, Vec<Option<String>>, Option<Span>, usize);
/// A start and an end in characters.
type Span = (usize, usize);
/// Those of a `linmod.Heading`: its level, text, line, selector, size and span.
type HeadingFields = (u8, String, usize, String, usize, Span);
/// Those of a `linmod.Address`: its URL, holder, line and span.
pub(crate) type AddressFields = (String, String, usize, Span);

#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct Page {
    shared: Shared,
    #[pyo3(get)]
    encoding: &'static str,
    #[pyo3(get)]
    syntax: &'static str,
    mark_len: usize,
    name: Option<PathBuf>,
}

impl Page {
    fn listed(&self, py: Python<'_>, listing: &Listing) -> Result<(Option<Language>, Vec<Segment>)> {
        let (done, part) = (listing.done()?.for_page(self.name.as_deref().unwrap_or("".as_ref())), listing.part());
        self.shared.read(py, |editor| {
            Ok((editor.language().and_then(|own| own.parse().ok()), editor.fit(&done, &part)?.untranslated))
        })
    }

    fn make(&self, py: Python<'_>, edit: &Edit) -> Result<usize> {
        self.shared.edit(py, |editor| editor.run(edit))
    }
}

#[pymethods]
impl Page {
    #[new]
    fn new(py: Python<'_>, html: Html, name: Option<PathBuf>, reading: Reading) -> Result<Self> {
        let page = errors::detached(py, || match &html {
            Html::Text(text) => Ok(LivePage::parse(&reading.job()?, text, name.as_deref())?),
            Html::Bytes(bytes) => Ok(LivePage::open(&reading.job()?, bytes, name.as_deref())?),
        })?;
        let syntax = match page.syntax() {
            Syntax::Detect | Syntax::Scripted => Syntax::Html,
            syntax => syntax,
        };
        Ok(Self {
            encoding: page.encoding(),
            syntax: syntax.name(),
            mark_len: page.mark_len(),
            shared: Shared::new(page, name.as_ref().map(|name| name.display().to_string())),
            name,
        })
    }

    fn render(&self, py: Python<'_>) -> Result<String> {
        self.shared.long(py, |page| Ok(page.render()?.into_owned()))
    }

    fn to_bytes(&self, py: Python<'_>) -> Result<Vec<u8>> {
        self.shared.long(py, |page| Ok(page.to_bytes()?))
    }

    fn select(&self, py: Python<'_>, selector: &str) -> Result<Vec<Element>> {
        let handles = self.shared.long(py, |page| Ok(page.select(selector)?))?;
        Ok(Element::all(&self.shared, handles))
    }

    fn select_first(&self, py: Python<'_>, selector: &str) -> Result<Option<Element>> {
        Ok(Element::all(&self.shared, self.shared.short(py, |page| Ok(page.select_first(selector)?))?).pop())
    }

    fn comments(&self, py: Python<'_>) -> Result<Vec<Element>> {
        Ok(Element::all(&self.shared, self.shared.long(py, |page| Ok(page.comments()?))?))
    }

    /// The texts in which a search for a compiled pattern would look.
    fn haystacks(&self, py: Python<'_>, search: Search) -> Result<Vec<String>> {
        let (search, texts) = search.build_for_texts()?;
        self.shared.read(py, |editor| editor.search(search)?.list().map(drop))?;
        Ok(texts.try_iter().collect())
    }

    fn text(&self, py: Python<'_>, within: Option<&str>, exclude: Option<&str>) -> Result<String> {
        self.shared.read(py, |editor| editor.text_in(&part(within, exclude)))
    }

    fn headings(&self, py: Python<'_>, within: Option<&str>, exclude: Option<&str>) -> Result<Vec<HeadingFields>> {
        self.shared.read(py, |editor| {
            let headings = editor.headings(&part(within, exclude))?;
            let spans: Vec<_> =
                spans(editor.page()?.text(), self.mark_len, headings.iter().map(|own| own.range.clone())).collect();
            Ok(headings
                .into_iter()
                .zip(spans)
                .map(|(own, span)| (own.level, own.text, own.line, own.selector, own.size, span))
                .collect())
        })
    }

    fn find(&self, py: Python<'_>, search: Search) -> Result<Vec<MatchFields>> {
        let search = search.build()?;
        self.shared.read(py, |editor| {
            let found = editor.search(search)?.list()?;
            let (sources, text) = (editor.sources(&found)?, editor.page()?.text());
            let (mut lines, mut spans) =
                (Lines::new(text), spans(text, self.mark_len, sources.iter().flatten().cloned()));
            let places = sources.iter().map(|source| Some((lines.locate(source.as_ref()?.start), spans.next()?)));
            Ok(found.iter().zip(places).map(match_fields).collect())
        })
    }

    fn replace(&self, py: Python<'_>, search: Search, new: &str) -> Result<usize> {
        self.make(py, &Edit::replace(search.build()?, new))
    }

    /// `pairs` has the text of each match that `find` gave, and its replacement.
    fn replace_each(&self, py: Python<'_>, search: Search, pairs: Vec<(String, String)>) -> Result<usize> {
        let search = search.build()?;
        let mut answers = Answers::new(pairs);
        self.shared.long(py, |page| {
            page.edit(|editor| {
                let outcome = editor.search(search)?.replace_with(|found| answers.next(found.text()))?;
                answers.finish().map(|()| outcome)
            })
        })
    }

    fn replace_as_listed(&self, py: Python<'_>, search: Search) -> Result<usize> {
        self.make(py, &Edit::replace_list(search.build()?))
    }

    fn wrap_in(&self, py: Python<'_>, search: Search, start_tag: &str) -> Result<usize> {
        self.make(py, &Edit::wrap_matches(search.build()?, start_tag))
    }

    fn insert_html(&self, py: Python<'_>, search: Search, position: &str, html: &str) -> Result<usize> {
        self.make(py, &Edit::insert_at_matches(search.build()?, search::position(position)?, html))
    }

    fn addresses(&self, py: Python<'_>, within: Option<&str>, exclude: Option<&str>) -> Result<Vec<AddressFields>> {
        self.shared.read(py, |editor| {
            Ok(address_fields(editor.page()?.text(), self.mark_len, editor.addresses_in(&part(within, exclude))?))
        })
    }

    /// Those that `set_addresses` goes through. In a wiki, they are fewer than `addresses`.
    fn changeable_addresses(&self, py: Python<'_>) -> Result<Vec<AddressFields>> {
        self.shared.read(py, |editor| {
            let mut offered = Vec::new();
            editor.map_addresses(|address| {
                offered.push(address.clone());
                None
            })?;
            Ok(address_fields(editor.page()?.text(), self.mark_len, offered))
        })
    }

    /// `pairs` has each of the `changeable_addresses`, and what it becomes.
    fn set_addresses(&self, py: Python<'_>, pairs: Vec<(String, Option<String>)>) -> Result<usize> {
        let mut answers = Answers::new(pairs);
        self.shared.long(py, |page| {
            page.edit(|editor| {
                let outcome = editor.map_addresses(|address| answers.next(&address.url))?;
                answers.finish().map(|()| outcome)
            })
        })
    }

    fn segments(&self, py: Python<'_>, listing: Listing) -> Result<Vec<SegmentFields>> {
        Ok(segment_fields(self.listed(py, &listing)?.1))
    }

    fn xliff(&self, py: Python<'_>, listing: Listing, name: &str) -> Result<String> {
        let (language, segments) = self.listed(py, &listing)?;
        listing.xliff(name, language, segments)
    }

    fn take_over_segments(&self, py: Python<'_>, taking: Taking) -> Result<usize> {
        let (job, note) = taking.added_to(Job::new(Converter::web()), self.name.as_deref())?;
        self.shared.edit(py, |editor| {
            let mut outcome = job.translate(editor)?;
            outcome.notes.extend(note);
            Ok(outcome)
        })
    }

    fn take_over_text(&self, py: Python<'_>, text: &str) -> Result<()> {
        self.shared.edit(py, |editor| editor.take_over_text(text)).map(drop)
    }

    fn take_over(&self, py: Python<'_>, html: &str) -> Result<()> {
        self.shared.edit(py, |editor| editor.take_over(html)).map(drop)
    }

    fn run(&self, py: Python<'_>, script: &str) -> Result<Vec<Option<usize>>> {
        self.shared.long(py, |page| Ok(page.run(&Edit::parse_script(script).map_err(Failure::of)?)?))
    }

    fn left(&self, py: Python<'_>) -> Result<Vec<(String, String, usize, usize)>> {
        let all = self.shared.long(py, |page| Ok(page.left()?))?;
        Ok(all
            .iter()
            .flat_map(|left| {
                left.places().map(|(place, count, line)| (left.name().into(), place.to_string(), count, line))
            })
            .collect())
    }

    fn wiki(&self) -> Wiki {
        Wiki(self.shared.clone())
    }

    fn undo(&self, py: Python<'_>) -> Result<bool> {
        self.shared.short(py, |page| Ok(page.undo()?))
    }

    fn redo(&self, py: Python<'_>) -> Result<bool> {
        self.shared.short(py, |page| Ok(page.redo()?))
    }

    fn begin_group(&self, py: Python<'_>) -> Result<()> {
        self.shared.begin_group(py)
    }

    fn end_group(&self, py: Python<'_>) -> Result<()> {
        self.shared.end_group(py, LivePage::end_group)
    }

    fn cancel_group(&self, py: Python<'_>) -> Result<()> {
        self.shared.end_group(py, LivePage::cancel_group)
    }
}

/// What a Python function has returned for each target, with the text that it was asked about.
///
/// The function ran before the page was locked, so it or another thread may have edited the page since.
struct Answers<T> {
    rest: std::vec::IntoIter<(String, T)>,
    is_outdated: bool,
}

impl<T: Default> Answers<T> {
    fn new(pairs: Vec<(String, T)>) -> Self {
        Self { rest: pairs.into_iter(), is_outdated: false }
    }

    fn next(&mut self, target: &str) -> T {
        let answer = self.rest.next().filter(|(asked, _)| asked == target);
        self.is_outdated |= answer.is_none();
        answer.map(|(_, answer)| answer).unwrap_or_default()
    }

    fn finish(self) -> Result<()> {
        if self.is_outdated || self.rest.len() > 0 {
            return Err(Failure::of("the page was edited while its replacements were computed, so none is made"));
        }
        Ok(())
    }
}

fn match_fields((found, place): (&Found, Option<(Location, Span)>)) -> MatchFields {
    let (names, groups) = found.groups().map(|(name, text)| (name.map(String::from), text.map(String::from))).unzip();
    let (location, span) = place.unzip();
    (
        found.text().into(),
        location.map(|own| own.line),
        location.map(|own| own.column),
        groups,
        names,
        span,
        found.number(),
    )
}

/// `mark_len` characters come before the text.
fn spans<I: Iterator<Item = Range<usize>>>(
    text: &str,
    mark_len: usize,
    ranges: I,
) -> impl Iterator<Item = Span> + use<I> {
    let counted = recounted(text, &ranges.collect::<Vec<_>>(), |piece| piece.chars().count());
    counted.into_iter().map(move |range| (mark_len + range.start, mark_len + range.end))
}

pub(crate) fn address_fields(text: &str, mark_len: usize, addresses: Vec<Address>) -> Vec<AddressFields> {
    let spans: Vec<_> = spans(text, mark_len, addresses.iter().map(|own| own.range.clone())).collect();
    let mut lines = Lines::new(text);
    addresses
        .into_iter()
        .zip(spans)
        .map(|(own, span)| (own.url, own.holder, lines.locate(own.range.start).line, span))
        .collect()
}

pub(crate) fn part(within: Option<&str>, exclude: Option<&str>) -> Part {
    let part = within.into_iter().fold(Part::all(), Part::within);
    exclude.into_iter().fold(part, Part::except)
}
