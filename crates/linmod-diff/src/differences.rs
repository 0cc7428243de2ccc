//! The changes between two documents, for a person to read.

use std::ops::Range;

use linmod_converter::{SourceMap, head_differences};
use linmod_core::{Annotation, Document, Element, Original};
use linmod_html::plumbing::serialize::leading_tag;
use linmod_html::{Syntax, Tag};

use crate::Diff;
use crate::align::{Region, Step};
use crate::excerpt::{self, CONTEXT, Passage};
use crate::keys::canonical;
use crate::reading::Reading;
use crate::tokens::{Shape, Token};

/// One change.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What changed.
    pub kind: DifferenceKind,
    /// Its line in the old source, and in the new; `None` where there is no source, and in the head.
    pub lines: [Option<usize>; 2],
    /// The words or the markup that went.
    pub old: String,
    /// Those that came.
    pub new: String,
    /// Some unchanged text before it and after it. For a change of formatting, the first is the text concerned.
    pub context: [String; 2],
    /// For a change of content in the block of the last such change, the unchanged text between the two.
    pub since_last: Option<String>,
}

impl Difference {
    /// Its old and its new text compared by words, in about linear time. That shows a change in a long script or value.
    pub fn passages(&self) -> Vec<Passage> {
        excerpt::passages(&self.old, &self.new)
    }
}

/// What a [`Difference`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// Words and elements came or went.
    Content,
    /// A block is somewhere else.
    Move,
    /// The same words are in other inline elements.
    Formatting,
    /// A tag has other attributes, or something opaque or a comment says something else.
    Markup,
    /// Something in the head, or a tag of the page's skeleton.
    Head,
}

struct Lister<'a, 'b> {
    diff: &'b Diff<'a>,
    reading: &'b Reading,
    /// Where the last change of content ends in the new document.
    last_end: Option<usize>,
    /// Each with its offsets in both documents.
    found: Vec<([usize; 2], Difference)>,
}

/// Each with its offset in the new document, unless it is in the head.
pub(crate) fn list(diff: &Diff<'_>, reading: &Reading) -> Vec<(Option<usize>, Difference)> {
    let mut lister = Lister { diff, reading, last_end: None, found: Vec::new() };
    diff.alignment.regions.iter().for_each(|region| lister.region(region));
    let mut found = lister.found;
    for (side, document) in diff.documents.into_iter().enumerate() {
        let Some(map) = SourceMap::of(document) else { continue };
        let locations =
            map.locations(found.iter().map(|(offsets, _)| offsets[side].min(document.len().saturating_sub(1))));
        for ((_, difference), location) in found.iter_mut().zip(locations) {
            difference.lines[side] = location.map(|location| location.line);
        }
    }
    let head = head_differences(diff.documents, canonical).into_iter().map(|sides| {
        let [old, new] = sides.map(|markup| markup.trim().to_owned());
        (None, difference(DifferenceKind::Head, [old, new]))
    });
    head.chain(found.into_iter().map(|([_, offset], difference)| (Some(offset), difference))).collect()
}

fn difference(kind: DifferenceKind, [old, new]: [String; 2]) -> Difference {
    Difference { kind, lines: [None; 2], old, new, context: Default::default(), since_last: None }
}

impl<'a> Lister<'a, '_> {
    fn region(&mut self, region: &Region<'a>) {
        let mut extends_formatting = false;
        for step in &self.reading.steps(region) {
            match step {
                Step::Unseen(_) => {}
                Step::Swap(hunk) => {
                    self.swap(region, hunk);
                    extends_formatting = false;
                }
                &Step::Pair(old, new) => {
                    let tokens = [&region.tokens[0][old], &region.tokens[1][new]];
                    self.markup(tokens);
                    extends_formatting = self.formatting(tokens, extends_formatting);
                }
            }
        }
    }

    fn swap(&mut self, region: &Region<'a>, hunk: &[Range<usize>; 2]) {
        let alignment = &self.diff.alignment;
        let offsets = [0, 1].map(|side| region.offsets(side, &hunk[side]));
        let moves = &alignment.moves;
        let arrived = &moves[moves.partition_point(|[_, new]| new.start < offsets[1].start)..];
        for [old, new] in arrived.iter().take_while(|[_, new]| new.end <= offsets[1].end) {
            let text = self.diff.documents[1].text(new.clone()).unwrap_or_default();
            self.found
                .push(([old.start, new.start], difference(DifferenceKind::Move, [String::new(), collapsed(&text)])));
        }
        let sides = [0, 1].map(|side| {
            let tokens = region.tokens[side][hunk[side].clone()].iter();
            all_shown(self.diff.documents[side], tokens.filter(|token| !alignment.is_moved(side, token.offset)))
        });
        if sides.iter().any(|side| !side.is_empty()) {
            let mut difference = difference(DifferenceKind::Content, sides);
            difference.context = context(self.diff.documents[1], &offsets[1]);
            let last_end = self.last_end.replace(offsets[1].end);
            difference.since_last =
                last_end.and_then(|end| text_between(self.diff.documents[1], end..offsets[1].start));
            self.found.push(([offsets[0].start, offsets[1].start], difference));
        }
    }

    fn markup(&mut self, [old, new]: [&Token<'a>; 2]) {
        let Some((was, is)) = old
            .element()
            .zip(new.element())
            .filter(|(was, is)| self.reading.keys.element(was) != self.reading.keys.element(is))
        else {
            return;
        };
        let sides = [(old, was), (new, is)].map(|(token, element)| markup_of(element, &token.shape));
        if sides[0] != sides[1] {
            self.found.push(([old.offset, new.offset], difference(DifferenceKind::Markup, sides)));
        }
    }

    /// Says whether the formatting differs.
    fn formatting(&mut self, [old, new]: [&Token<'a>; 2], extends_last: bool) -> bool {
        let sets = [old.surroundings().clone(), self.reading.counterparts.of(new.surroundings())];
        let sides = [0, 1].map(|side| {
            let own = sets[side].iter().filter(|own| !sets[1 - side].iter().any(|other| other.is_identical(own)));
            own.map(tag_of).collect::<String>()
        });
        if sides[0] == sides[1] {
            return false;
        }
        let last = self.found.last().map(|(_, last)| [&last.old, &last.new]);
        if !extends_last || last != Some(sides.each_ref()) {
            self.found.push(([old.offset, new.offset], difference(DifferenceKind::Formatting, sides)));
        }
        self.found.last_mut().into_iter().for_each(|(_, last)| last.context[0] += &shown(new));
        true
    }
}

fn start_tag(original: Option<&Original>) -> Option<String> {
    Some(leading_tag(&original?.html()?, Syntax::Html).to_owned())
}

fn tag_of(annotation: &Annotation) -> String {
    start_tag(annotation.original()).unwrap_or_else(|| format!("{annotation:?}"))
}

pub(crate) fn markup_of(element: &Element, shape: &Shape<'_>) -> String {
    let whole = element.original().and_then(Original::html).map(|html| html.into_owned());
    let is_figure = || whole.as_ref().is_some_and(|html| html.starts_with("<figure"));
    let markup = match shape {
        Shape::Open(_) if is_figure() => whole.map(|html| html.split("<figcaption").next().unwrap_or_default().into()),
        Shape::Open(_) => start_tag(element.original()),
        _ => whole,
    };
    markup
        .unwrap_or_else(|| if element.internal().generated.is_some() { String::new() } else { format!("{element:?}") })
}

fn shown(token: &Token<'_>) -> String {
    match (&token.shape, token.element()) {
        (Shape::Word(text), _) => text.to_string(),
        (shape, Some(element)) => markup_of(element, shape),
        _ => " ".into(),
    }
}

/// An end tag is shown where its start tag is not, because it has then moved by itself.
fn all_shown<'a>(document: &Document, tokens: impl Iterator<Item = &'a Token<'a>>) -> String {
    let mut text = String::new();
    let mut depth = 0_usize;
    for token in tokens {
        match depth.checked_add_signed(token.nesting().into()) {
            Some(next) => {
                depth = next;
                text += &shown(token);
            }
            None => text += end_tag(document, token.offset).as_deref().unwrap_or(" "),
        }
    }
    collapsed(&text)
}

fn end_tag(document: &Document, offset: usize) -> Option<String> {
    let start = start_tag(document.node_around(offset).ok()?.element()?.original())?;
    Some(Tag::parse(&start, Syntax::Html)?.0.end_tag())
}

fn collapsed(text: &str) -> String {
    let mut collapsed = String::with_capacity(text.len());
    for c in text.chars().map(|c| if c.is_ascii_whitespace() { ' ' } else { c }) {
        collapsed.extend((c != ' ' || !collapsed.ends_with(' ')).then_some(c));
    }
    collapsed
}

/// The inside of the block of text that has `offset`.
fn block_at(document: &Document, offset: usize) -> Option<linmod_core::Range> {
    document.node_around(offset).ok().filter(|node| node.spec().holds_content()).map(|node| node.inner_range())
}

fn text_between(document: &Document, range: Range<usize>) -> Option<String> {
    block_at(document, range.start).filter(|block| (range.start..=block.to).contains(&range.end))?;
    Some(excerpt::both_ends(&collapsed(&document.text(range).ok()?)))
}

/// The text of the block around `range`, as far as it is near.
fn context(document: &Document, range: &Range<usize>) -> [String; 2] {
    // Whitespace collapses, so more is read than is shown.
    const REACH: usize = 8 * CONTEXT;
    let start =
        block_at(document, range.start).map_or(range.start, |block| range.start.saturating_sub(REACH).max(block.from));
    let end = block_at(document, range.end).map_or(range.end, |block| (range.end + REACH).min(block.to));
    // One unit less, if that is the middle of a character.
    let text = |ranges: [Range<usize>; 2]| {
        collapsed(&ranges.into_iter().find_map(|range| document.text(range).ok()).unwrap_or_default())
    };
    [
        excerpt::tail(&text([start..range.start, start + 1..range.start])),
        excerpt::head(&text([range.end..end, range.end..end.saturating_sub(1)])),
    ]
}
