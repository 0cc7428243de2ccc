//! Where an old name is left after an edit that was to replace it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use linmod_builder::plumbing::{Aim, Classes, Pick};
use linmod_html::plumbing::{Passage, Remnant};
use linmod_html::{Lines, Move, Page, Place};
use memchr::memmem;

use super::census::Whereabouts;
use super::{Editor, Error, Outcome, Part};
use crate::build::Search;

/// The places that still have what an edit has replaced, in one page or in many; see [`Editor::left_by`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Left {
    what: String,
    /// How many there are in each kind of place, and the first.
    places: BTreeMap<Place, (usize, Whereabouts)>,
    /// Whether a search everywhere would have found some.
    pub(crate) is_in_reach: bool,
}

/// What an edit was to replace.
#[derive(Clone, Debug)]
pub(super) enum Old {
    Phrase(Search),
    Classes(Classes),
    Attribute(String),
    Start(String, Move),
}

#[derive(Clone, Debug)]
pub(crate) struct Sought {
    old: Old,
    part: Part,
    /// What has been written since is not left.
    before: Page,
}

impl Sought {
    pub(crate) fn is_move(&self) -> bool {
        matches!(self.old, Old::Start(..))
    }
}

impl Left {
    /// `None` if there are no `remnants`, which are positions in `text`, in order.
    pub(crate) fn of(what: &str, text: &str, remnants: impl IntoIterator<Item = (Place, usize)>) -> Option<Self> {
        let (mut lines, mut places) = (Lines::new(text), BTreeMap::new());
        for (place, position) in remnants {
            places
                .entry(place)
                .or_insert_with(|| (0, Whereabouts { page: None, line: lines.locate(position).line }))
                .0 += 1;
        }
        (!places.is_empty()).then(|| Self { what: what.into(), places, is_in_reach: false })
    }

    #[cfg(feature = "epub")]
    pub(crate) fn in_reach(self) -> Self {
        Self { is_in_reach: true, ..self }
    }

    /// What is left, as a message names it: `"Fernway"`, or `the class "card"`.
    pub fn name(&self) -> &str {
        &self.what
    }

    /// Each kind of place, with how often it has the old name and the line of the first.
    pub fn places(&self) -> impl Iterator<Item = (Place, usize, usize)> {
        self.places.iter().map(|(place, (count, first))| (*place, *count, first.line))
    }

    /// The same, where its message names the page.
    pub fn in_page(mut self, name: &str) -> Self {
        self.places.values_mut().for_each(|(_, first)| first.in_page(name));
        self
    }

    /// Adds it to the summary of other pages, which has one entry for each old name.
    pub fn add_to(self, summary: &mut Vec<Self>) {
        let Some(known) = summary.iter_mut().find(|own| own.what == self.what) else { return summary.push(self) };
        known.is_in_reach |= self.is_in_reach;
        for (place, (count, first)) in self.places {
            known.places.entry(place).or_insert((0, first)).0 += count;
        }
    }
}

impl Editor {
    /// Call it before the edit. An edit of one match is not meant to leave nothing, and a wiki's markup is not its author's.
    pub(super) fn sought(&self, old: Old, aim: &Aim) -> Option<Box<Sought>> {
        let before = (aim.quota.pick == Pick::All && !self.converter.is_wiki()).then(|| self.source().ok())??.shelved();
        Some(Box::new(Sought { old, part: aim.part.clone(), before }))
    }

    /// Where the page now has the old phrase, class, attribute or address of one of its edits. New text, plain comments and
    /// what the edit was kept out of do not count. A [`Job`](crate::Job) asks this once its edits are done. Linear.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<style>.card {}</style><p class=card>")?;
    /// let outcome = editor.select("p")?.rename_class("card", "tile")?;
    /// assert_eq!(editor.left_by(&outcome)?.unwrap().to_string(), r#"the class "card" is left in styles (1, line 1)"#);
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn left_by(&self, outcome: &Outcome) -> Result<Option<Left>, Error> {
        outcome.sought.as_deref().map_or(Ok(None), |sought| self.left_of(sought))
    }

    pub(crate) fn left_of(&self, Sought { old, part, before }: &Sought) -> Result<Option<Left>, Error> {
        let page = self.page()?;
        let written = std::cell::LazyCell::new(|| page.written_since(before));
        let is_old = |range: &Range<usize>| {
            written.get(written.partition_point(|own| own.end < range.start)).is_none_or(|own| own.start > range.end)
        };
        let hints =
            old.hints(page.text()).map(|all| all.into_iter().filter(is_old).map(|own| own.start).collect::<Vec<_>>());
        let mut matcher = old.search().map(|search| self.matcher(search)).transpose()?.map(|own| own.without_quota());
        let mut matches =
            |text: &str| matcher.as_mut().and_then(|own| own.find_in_plain(text).ok()).unwrap_or_default();
        let mut remnants = page
            .remnants(hints.as_deref(), &|kind| old.may_be_in(kind), &mut |passage| old.find(passage, &mut matches));
        remnants.retain(|remnant| is_old(&remnant.range));
        if !remnants.is_empty() {
            let is_in_part = self.positions_in(part)?;
            remnants.retain(|remnant| is_in_part(remnant.range.start));
        }
        let is_in_reach =
            matches!(old, Old::Phrase(search) if !search.is_everywhere()) && remnants.iter().any(|own| own.is_read);
        let places = remnants.into_iter().map(|Remnant { place, range, .. }| (place, range.start));
        Ok(Left::of(&old.to_string(), page.text(), places).map(|left| Left { is_in_reach, ..left }))
    }
}

impl Old {
    fn search(&self) -> Option<&Search> {
        if let Self::Phrase(search) | Self::Classes(Classes::Matching(_, search)) = self { Some(search) } else { None }
    }

    /// Ranges of a page's text, in order, of which each remnant has one; `None` if it cannot be told so quickly.
    fn hints(&self, text: &str) -> Option<Vec<Range<usize>>> {
        let mut hints = match self {
            Self::Phrase(search) => search.clues_in(text)?,
            Self::Classes(Classes::Named(name)) if name.bytes().all(is_in_name) => names_in(text, name),
            Self::Classes(Classes::Named(name)) => Search::text(name).clues_in(text)?,
            Self::Classes(Classes::Matching(_, search)) => search.clues_in(text)?,
            Self::Attribute(name) => {
                [Some(name.clone()), in_dataset(name)].iter().flatten().flat_map(|own| names_in(text, own)).collect()
            }
            Self::Start(_, change) => change.mentions(text),
        };
        hints.sort_by_cached_key(|range| range.start);
        Some(hints)
    }

    fn may_be_in(&self, kind: Passage<'_>) -> bool {
        match self {
            Self::Start(..) => !kind.is_name,
            _ if kind.place == Place::Text => false,
            Self::Phrase(_) => !kind.is_name,
            Self::Classes(_) => may_name_class(kind, '.'),
            Self::Attribute(_) => true,
        }
    }

    /// `matches` gives those of its [`search`](Self::search).
    fn find(&self, passage: Passage<'_>, matches: &mut dyn FnMut(&str) -> Vec<Range<usize>>) -> Vec<Range<usize>> {
        let Passage { place, text, is_name, .. } = passage;
        let mut found = match self {
            Self::Start(_, change) => return change.mentions(text),
            Self::Phrase(_) => matches(text),
            Self::Classes(Classes::Named(name)) => names_in(text, name),
            Self::Classes(Classes::Matching(..)) => {
                all_names(text).filter(|own| !matches(&text[own.clone()]).is_empty()).collect()
            }
            Self::Attribute(name) => {
                [Some(name.clone()), in_dataset(name)].iter().flatten().flat_map(|own| names_in(text, own)).collect()
            }
        };
        found.retain(|range| {
            let (before, after) = (text[..range.start].chars().next_back().unwrap_or(' '), &text[range.end..]);
            match self {
                Self::Phrase(_) => passage.is_read || stands_out(text, range),
                _ if after.starts_with('(') => false,
                Self::Attribute(_) => is_code(place) || before == '[' || (is_name && place == Place::Attributes),
                _ => may_name_class(passage, before),
            }
        });
        found
    }
}

fn is_code(place: Place) -> bool {
    matches!(place, Place::Scripts | Place::TemplateCode | Place::BoundAttributes | Place::Comments)
}

fn may_name_class(Passage { place, attribute, is_name, .. }: Passage<'_>, before: char) -> bool {
    match (place, attribute) {
        (Place::Styles, None) => ".\"'=".contains(before),
        (Place::Attributes, Some(name)) => {
            !is_name && (name.contains("class") || (before == '.' && name.starts_with("data-")))
        }
        _ => is_code(place),
    }
}

/// In code, a word counts in `myFernway`, and not in `application` for "cat".
fn stands_out(text: &str, range: &Range<usize>) -> bool {
    let is_small = |c: char| c.is_ascii_lowercase();
    let (before, own, after) = (&text[..range.start], &text[range.clone()], &text[range.end..]);
    let is_continued = own.starts_with(is_small) && before.ends_with(|c: char| c.is_ascii_alphabetic());
    let continues = own.ends_with(is_small) && after.strip_prefix('s').unwrap_or(after).starts_with(is_small);
    !is_continued && !continues
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_".contains(&byte) || !byte.is_ascii()
}

fn names_in(text: &str, name: &str) -> Vec<Range<usize>> {
    let is_edge = |at: Option<usize>| !at.and_then(|at| text.as_bytes().get(at).copied()).is_some_and(is_in_name);
    let found = memmem::find_iter(text.as_bytes(), name).map(|at| at..at + name.len()).filter(|own| !own.is_empty());
    found.filter(|own| is_edge(own.start.checked_sub(1)) && is_edge(Some(own.end))).collect()
}

fn all_names(text: &str) -> impl Iterator<Item = Range<usize>> {
    let names = text.as_bytes().split(|&byte| !is_in_name(byte)).filter(|name| !name.is_empty());
    names
        .map(|name| name.as_ptr_range())
        .map(|own| own.start.addr() - text.as_ptr().addr()..own.end.addr() - text.as_ptr().addr())
}

/// How a script reads a `data-` attribute.
fn in_dataset(attribute: &str) -> Option<String> {
    let mut words = attribute.strip_prefix("data-")?.split('-');
    let first = format!("dataset.{}", words.next()?);
    words.try_fold(first, |name, word| Some(name + &word.get(..1)?.to_ascii_uppercase() + &word[1..]))
}

impl fmt::Display for Old {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Phrase(search) => write!(f, "{:?}", search.pattern()),
            Self::Classes(classes) => write!(f, "the class {:?}", classes.typed()),
            Self::Attribute(name) => write!(f, "the attribute {name:?}"),
            Self::Start(from, _) => write!(f, "{from:?}"),
        }
    }
}

impl fmt::Display for Left {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |(place, (count, first)): (&Place, &(usize, Whereabouts))| {
            format!("{place} ({count}, {}{first})", if *count > 1 { "from " } else { "" })
        };
        write!(f, "{} is left in {}", self.what, self.places.iter().map(place).collect::<Vec<_>>().join(", "))
    }
}
