//! The units of one side: its elements as the parser nests them, and what belongs together although no element holds it.

mod runs;

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::ops::Range;

use linmod_html::plumbing::{Nesting, Piece, is_block, swallows_newline};
use rustc_hash::FxBuildHasher;

use super::source::{Source, Word, name_of};

/// Deeper units count as words. Matching reads each word once for each level.
const DEEPEST: usize = 96;

/// The index of the unit that stands for the whole text.
pub(super) const ROOT: usize = 0;

/// The units, in the order of their starts.
pub(super) struct Outline<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) units: Vec<Unit<'a>>,
    /// For each word, the innermost unit that has it.
    owners: Vec<u32>,
    pub(super) flaws: usize,
}

/// Of two units with the same words, the earlier kind holds the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    #[default]
    Root,
    /// A tag of a template's block, with all up to the next.
    Branch,
    /// A heading or a term, with what stands under it.
    Section,
    /// What lies between two `br`s or two `hr`s, or on one line of a `pre`.
    Line,
    /// A template's block, with its tags.
    Block,
    Element,
    /// A line of a script or a style sheet that opens a bracket, with the lines up to its end.
    Group,
}

/// What is known of a unit before it has its place among the others. Ranges are of the source's words.
#[derive(Clone, Default)]
pub(super) struct Extent {
    pub(super) kind: Kind,
    pub(super) words: Range<usize>,
    /// Without an element's tags.
    pub(super) content: Range<usize>,
    /// An element's name, or else one that no element has.
    pub(super) name: String,
    pub(super) column: Option<usize>,
}

#[derive(Default)]
pub(super) struct Unit<'a> {
    pub(super) extent: Extent,
    pub(super) id: Option<&'a str>,
    /// Of its name and its words, without the whitespace between them.
    pub(super) hash: u64,
    /// The same of its start tag alone, and of its content alone.
    pub(super) tag_hash: u64,
    pub(super) content_hash: u64,
    /// For a section, the hash of its heading.
    pub(super) heading_hash: Option<u64>,
    /// How many of its words are text with a letter or a digit.
    pub(super) prose: usize,
    pub(super) has_own_prose: bool,
    /// How many levels of blocks it holds.
    pub(super) height: usize,
    pub(super) depth: usize,
    pub(super) parent: usize,
    pub(super) children: Vec<usize>,
    /// Whether the whitespace in it counts.
    pub(super) is_verbatim: bool,
}

impl std::ops::Deref for Unit<'_> {
    type Target = Extent;

    fn deref(&self) -> &Extent {
        &self.extent
    }
}

impl Extent {
    /// That of a unit which is no element.
    fn of(kind: Kind, words: Range<usize>) -> Self {
        Self { kind, content: words.clone(), words, name: format!("#{kind:?}"), column: None }
    }

    pub(super) fn is_cell(&self) -> bool {
        matches!(&*self.name, "td" | "th")
    }

    /// Whether it has the words of `range`, or has the place of an empty range between two of its words.
    pub(super) fn holds(&self, range: &Range<usize>) -> bool {
        let is_at_edge = range.is_empty() && (range.start == self.words.start || range.end == self.words.end);
        self.kind == Kind::Root || (self.touches(range) && !is_at_edge)
    }

    /// The same, where a place at its edge will do.
    pub(super) fn touches(&self, range: &Range<usize>) -> bool {
        self.words.start <= range.start && range.end <= self.words.end
    }

    /// Whether the range is in it or at an edge of it that has no tag, as an element that is left open has at its end.
    pub(super) fn has_open_edge_at(&self, range: &Range<usize>) -> bool {
        let is_left_open = self.content.end == self.words.end && range.start == self.words.end;
        self.touches(range) && (self.kind != Kind::Element || is_left_open)
    }

    fn stands_apart(&self) -> bool {
        is_block(&self.name) || matches!(self.kind, Kind::Section | Kind::Block | Kind::Group)
    }
}

impl<'a> Outline<'a> {
    pub(super) fn new(source: &'a Source<'a>) -> Self {
        let Nesting { elements, blocks, branches, flaws } =
            Nesting::of(source.text, source.reading.syntax, source.reading.limits);
        let words = |range: Range<usize>| source.word_at(range.start)..source.word_at(range.end);
        let elements = elements.into_iter().map(|element| Extent {
            kind: Kind::Element,
            name: name_of(&source.text[element.range.clone()]),
            words: words(element.range),
            content: words(element.content),
            column: element.column,
        });
        let of_code = [(Kind::Block, blocks), (Kind::Branch, branches)]
            .into_iter()
            .flat_map(|(kind, ranges)| ranges.into_iter().map(move |range| Extent::of(kind, words(range))));

        let mut outline = Self { source, units: Vec::new(), owners: Vec::new(), flaws };
        outline.nest(elements.collect());
        outline.add(of_code.chain(runs::groups(source)).collect());
        outline.add(runs::sections(&outline));
        outline.add(runs::parts(&outline));
        outline.add(runs::lines(&outline));
        outline.summarize();
        outline
    }

    /// Whether a unit is a thing of its own, and no part of a sentence.
    pub(super) fn is_item(&self, index: usize) -> bool {
        let unit = &self.units[index];
        index != ROOT && (unit.kind == Kind::Line || unit.stands_apart() || !self.units[unit.parent].has_own_prose)
    }

    pub(super) fn words_of(&self, index: usize) -> &'a [Word] {
        &self.source.words[self.units[index].words.clone()]
    }

    /// The bytes of a unit.
    pub(super) fn range(&self, index: usize) -> Range<usize> {
        self.source.bytes_of(&self.units[index].words)
    }

    pub(super) fn start_tag(&self, index: usize) -> Range<usize> {
        let unit = &self.units[index];
        self.source.bytes_of(&(unit.words.start..unit.content.start))
    }

    /// A unit, its parent, and so on to the root.
    pub(super) fn path(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&index| (index != ROOT).then(|| self.units[index].parent))
    }

    /// The innermost unit that [holds](Extent::holds) some words, or a place. O(depth).
    pub(super) fn around(&self, words: &Range<usize>) -> usize {
        let first = self.owners.get(words.start).map_or(ROOT, |&owner| owner as usize);
        self.path(first).find(|&index| self.units[index].holds(words)).unwrap_or(ROOT)
    }

    /// Adds those of some extents that cross no unit.
    fn add(&mut self, mut extents: Vec<Extent>) {
        let around = |gap: usize| self.around(&(gap..gap));
        extents.retain(|new| !new.words.is_empty() && around(new.words.start) == around(new.words.end));
        if !extents.is_empty() {
            extents.extend(self.units.drain(..).skip(1).map(|unit| unit.extent));
            self.nest(extents);
        }
    }

    /// An element that reaches out of another ends with that.
    fn nest(&mut self, mut extents: Vec<Extent>) {
        extents.sort_by_cached_key(|extent| (extent.words.start, Reverse(extent.words.end), extent.kind));
        let all = 0..self.source.words.len();
        self.units = vec![Unit { extent: Extent::of(Kind::Root, all.clone()), ..Unit::default() }];
        self.owners = Vec::with_capacity(all.len());
        let mut current = ROOT;
        for mut extent in extents.into_iter().filter(|extent| !extent.words.is_empty()) {
            current = self.own_up_to(extent.words.start, current);
            let index = self.units.len();
            let outer = &mut self.units[current];
            if outer.depth < DEEPEST {
                extent.words.end = extent.words.end.min(outer.words.end);
                extent.content = extent.content.start.min(extent.words.end)..extent.content.end.min(extent.words.end);
                outer.children.push(index);
                let (depth, is_verbatim) = (outer.depth + 1, outer.is_verbatim || swallows_newline(&extent.name));
                self.units.push(Unit { extent, depth, parent: current, is_verbatim, ..Unit::default() });
                current = index;
            }
        }
        self.own_up_to(all.end, current);
    }

    /// Gives the words before `end` their owners, and finds the unit that is open after them.
    fn own_up_to(&mut self, end: usize, mut current: usize) -> usize {
        loop {
            let unit = &self.units[current];
            self.owners.resize(unit.words.end.min(end).max(self.owners.len()), current as u32);
            if unit.words.end > end || current == ROOT {
                return current;
            }
            current = unit.parent;
        }
    }

    fn summarize(&mut self) {
        let source = self.source;
        for (word, &owner) in source.words.iter().zip(&self.owners) {
            self.units[owner as usize].prose += usize::from(word.is_telling_prose);
        }
        self.units.iter_mut().for_each(|unit| unit.has_own_prose = unit.prose > 0);
        for index in (ROOT..self.units.len()).rev() {
            let unit = &mut self.units[index];
            let tag = unit.words.start..unit.content.start;
            unit.id = source.words[tag.clone()].iter().find_map(|word| id_in(source.spelling(word)));
            [unit.hash, unit.tag_hash, unit.content_hash] =
                [unit.words.clone(), tag, unit.content.clone()].map(|words| hash_in(source, words, &unit.name));

            let Unit { prose, parent, hash, .. } = *unit;
            let height = unit.height + usize::from(unit.stands_apart());
            let shares_prose = unit.has_own_prose && unit.kind != Kind::Element;
            let outer = &mut self.units[parent];
            if index != ROOT {
                outer.heading_hash = (outer.kind == Kind::Section).then_some(hash);
                outer.prose += prose;
                outer.has_own_prose |= shares_prose;
                outer.height = outer.height.max(height);
            }
        }
    }

    /// What a unit's text has to follow, so that it is read alike by itself.
    pub(super) fn opener_for(&self, index: usize) -> &'static str {
        match self.words_of(index).first().map(|word| word.piece) {
            Some(Piece::Code) if self.units[index].kind == Kind::Group => "<script>",
            _ if self.units[self.units[index].parent].is_verbatim => "<pre>",
            _ => "",
        }
    }
}

/// The hash that a unit has, given its words and its name.
pub(super) fn hash_in(source: &Source<'_>, words: Range<usize>, name: &str) -> u64 {
    FxBuildHasher.hash_one((source.hash_of(words), name))
}

/// The value of an attribute, if it is an `id`.
pub(super) fn id_in(attribute: &str) -> Option<&str> {
    let (name, value) = attribute.split_once('=')?;
    name.trim_end().eq_ignore_ascii_case("id").then(|| value.trim().trim_matches(['"', '\'']))
}
