//! The changes between two documents, for a person to read.

use std::ops::Range;

use linmod_converter::{SourceMap, head_differences};
use linmod_core::{Annotation, AnnotationSet, Document, Element, Original};
use linmod_html::plumbing::serialize::leading_tag;
use linmod_html::{Syntax, Tag};
use linmod_words::{Hunk, Side, Sides};

use crate::align::{Region, TokenStep};
use crate::excerpt::{self, CONTEXT, Passage};
use crate::reading::Reading;
use crate::residue::{self, Residue};
use crate::tokens::{Shape, Token};
use crate::{Diff, whitespace};

/// How many differences are looked at for one that says the same.
const MOST_ON_A_LINE: usize = 16;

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
    /// If only whitespace changed, that in words, such as `a space became a line break`. The context is then around it.
    pub whitespace: Option<String>,
}

impl Difference {
    /// Its old and its new text compared by words, in about linear time. That shows a change in a long script or value.
    pub fn passages(&self) -> Vec<Passage> {
        excerpt::passages(&self.old, &self.new)
    }

    /// Its new text, with `…` for the middle of a long one.
    pub fn summary(&self) -> String {
        excerpt::both_ends(&self.new)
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

impl DifferenceKind {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Content => "content",
            Self::Move => "move",
            Self::Formatting => "formatting",
            Self::Markup => "markup",
            Self::Head => "head",
        }
    }
}

struct Lister<'a, 'b> {
    diff: &'b Diff<'a>,
    reading: &'b Reading,
    /// Where the last change of content ends in the new document.
    last_end: Option<usize>,
    /// Each with its offsets in both documents.
    found: Vec<(Sides<usize>, Difference)>,
}

/// Each with its offset in the new document, unless it is in the head.
pub(crate) fn list(diff: &Diff<'_>, reading: &Reading) -> Vec<(Option<usize>, Difference)> {
    let mut lister = Lister { diff, reading, last_end: None, found: Vec::new() };
    diff.alignment.regions.iter().for_each(|region| lister.region(region));
    let Sides { old: old_lines, new: new_lines } =
        Sides::from_fn(|side| lines_of(diff.documents[side], lister.found.iter().map(|(offsets, _)| offsets[side])));
    let body = lister.found.into_iter().zip(old_lines.into_iter().zip(new_lines));
    let body = body.map(|((offsets, own), (old, new))| (Some(offsets.new), Difference { lines: [old, new], ..own }));
    let head = head_differences(diff.documents, |slot| reading.keys.slot(slot)).into_iter();
    let head = head.map(|markup| (None, difference(DifferenceKind::Head, markup.map(|own| own.trim().to_owned()))));
    let mut all: Vec<_> = head.chain(body).collect();
    add_residue(&mut all, residue::of(diff).unwrap_or_default());
    all.iter_mut().for_each(|(_, difference)| put_whitespace_in_words(difference));
    all
}

/// Each goes before the first difference that is on a later line.
fn add_residue(all: &mut Vec<(Option<usize>, Difference)>, residue: Vec<Residue>) {
    let mut rest = std::mem::take(all).into_iter().peekable();
    for Residue { markup, lines } in residue {
        all.extend(std::iter::from_fn(|| rest.next_if(|(_, next)| next.lines[1] <= Some(lines.new))));
        // The writer has kept what is the same to a browser, and only a compiler tells apart.
        let is_listed = |(_, own): &(_, Difference)| {
            let name = |markup: &str| markup.split([' ', '/', '>']).next().map(str::to_owned);
            own.kind == DifferenceKind::Markup
                && name(&own.old) == name(&markup.old)
                && name(&own.new) == name(&markup.new)
        };
        let on_its_line =
            all.iter().rev().take_while(|(offset, own)| offset.is_some() && own.lines[1] == Some(lines.new));
        if on_its_line.take(MOST_ON_A_LINE).any(is_listed) {
            continue;
        }
        all.push((
            None,
            Difference { lines: [Some(lines.old), Some(lines.new)], ..difference(DifferenceKind::Markup, markup) },
        ));
    }
    all.extend(rest);
}

fn put_whitespace_in_words(difference: &mut Difference) {
    let Some(respacing) = whitespace::between(&difference.old, &difference.new) else { return };
    let ([outer_before, outer_after], [before, after]) =
        (&difference.context, respacing.context.map(|text| collapsed(&text)));
    if difference.kind == DifferenceKind::Content {
        difference.context = [excerpt::tail(&(outer_before.clone() + &before)), excerpt::head(&(after + outer_after))];
        difference.since_last.iter_mut().for_each(|between| *between += &before);
    } else {
        difference.context = [before, after];
    }
    difference.whitespace = Some(respacing.words);
}

fn lines_of(document: &Document, offsets: impl Iterator<Item = usize>) -> Vec<Option<usize>> {
    let Some(map) = SourceMap::of(document) else { return offsets.map(|_| None).collect() };
    let locations = map.locations(offsets.map(|offset| offset.min(document.len().saturating_sub(1))));
    locations.into_iter().map(|location| Some(location?.line)).collect()
}

fn difference(kind: DifferenceKind, Sides { old, new }: Sides<String>) -> Difference {
    Difference { kind, lines: [None; 2], old, new, context: Default::default(), since_last: None, whitespace: None }
}

impl<'a> Lister<'a, '_> {
    fn region(&mut self, region: &Region<'a>) {
        let mut extends_formatting = false;
        let mut last_pair = None;
        for step in &self.reading.steps(region) {
            match step {
                TokenStep::Unseen(_) => {}
                TokenStep::Swap(hunk) => {
                    self.swap(region, hunk);
                    extends_formatting = false;
                    last_pair = None;
                }
                &TokenStep::Pair(old, new) => {
                    let tokens = region.pair(old, new);
                    self.markup(tokens);
                    last_pair.replace(tokens).into_iter().for_each(|last| self.seam(last, tokens));
                    extends_formatting = self.formatting(tokens, extends_formatting);
                }
            }
        }
    }

    fn swap(&mut self, region: &Region<'a>, hunk: &Hunk) {
        let alignment = &self.diff.alignment;
        let offsets = Sides::from_fn(|side| region.offsets(side, &hunk[side]));
        let moves = &alignment.moves;
        let arrived = &moves[moves.partition_point(|both| both.new.start < offsets.new.start)..];
        for Hunk { old, new } in arrived.iter().take_while(|both| both.new.start < offsets.new.end) {
            let first = region.tokens.new.partition_point(|token| token.offset < new.start);
            let tokens = region.tokens.new[first..].iter().take_while(|token| token.offset < new.end);
            let text = collapsed(&tokens.map(|token| token.text().unwrap_or(" ")).collect::<String>());
            let moved = difference(DifferenceKind::Move, Sides { old: String::new(), new: text.trim().into() });
            self.found.push((Sides { old: old.start, new: new.start }, moved));
        }
        let tokens = |side: Side| {
            region.tokens[side][hunk[side].clone()].iter().filter(move |token| !alignment.is_moved(side, token.offset))
        };
        // Where only whitespace differs, it is kept as it is.
        let texts = Sides::from_fn(|side| tokens(side).map(Token::text).collect::<Option<String>>());
        let sides = match (texts.old, texts.new) {
            (Some(old), Some(new)) if whitespace::between(&old, &new).is_some() => Sides { old, new },
            // Only tags have come into a word, or gone.
            (Some(old), Some(new)) if old == new => Sides::from_fn(|side| with_tags(&tokens(side).collect::<Vec<_>>())),
            _ => Sides::from_fn(|side| all_shown(self.diff.documents[side], tokens(side))),
        };
        if !sides.old.is_empty() || !sides.new.is_empty() {
            let mut difference = difference(DifferenceKind::Content, sides);
            difference.context = context(self.diff.documents.new, &offsets.new);
            let last_end = self.last_end.replace(offsets.new.end);
            difference.since_last =
                last_end.and_then(|end| text_between(self.diff.documents.new, end..offsets.new.start));
            self.found.push((offsets.map(|range| range.start), difference));
        }
    }

    fn markup(&mut self, Sides { old, new }: Sides<&Token<'a>>) {
        let Some((was, is)) = old
            .element()
            .zip(new.element())
            .filter(|(was, is)| self.reading.keys.element(was) != self.reading.keys.element(is))
        else {
            return;
        };
        let sides = Sides { old: markup_of(was, &old.shape), new: markup_of(is, &new.shape) };
        if sides.old != sides.new {
            self.found.push((Sides { old: old.offset, new: new.offset }, difference(DifferenceKind::Markup, sides)));
        }
    }

    /// Finds an element that is cut in two between two tokens, or two that are joined there.
    fn seam(&mut self, last: Sides<&Token<'a>>, next: Sides<&Token<'a>>) {
        let seams = Sides::from_fn(|side| {
            let (before, after) = (last[side].annotations, next[side].annotations);
            let both = before.iter().zip(after.iter()).skip(before.common_elements(after));
            let twins =
                both.map(|(before, after)| [before, after].map(tag_of)).take_while(|[before, after]| before == after);
            let tags: Vec<_> = twins.map(|[tag, _]| tag).collect();
            let ends = tags.iter().rev().filter_map(|tag| end_of(tag));
            ends.chain(tags.iter().cloned()).collect::<String>()
        });
        let is_alike = |pair: Sides<&Token<'a>>| pair.old.annotations.len() == pair.new.annotations.len();
        if seams.old.is_empty() != seams.new.is_empty() && is_alike(last) && is_alike(next) {
            let mut difference = difference(DifferenceKind::Markup, seams);
            difference.context = context(self.diff.documents.new, &(next.new.offset..next.new.offset));
            self.found.push((next.map(|token| token.offset), difference));
        }
    }

    /// Says whether the formatting differs.
    fn formatting(&mut self, Sides { old, new }: Sides<&Token<'a>>, extends_last: bool) -> bool {
        let sets = Sides { old: old.surroundings().clone(), new: self.reading.counterparts.of(new.surroundings()) };
        let sides = Sides::from_fn(|side| {
            let own = sets[side].iter().filter(|own| !sets[side.other()].iter().any(|other| other.is_identical(own)));
            own.map(tag_of).collect::<String>()
        });
        if sides.old == sides.new {
            return false;
        }
        let last = self.found.last().map(|(_, last)| Sides { old: &last.old, new: &last.new });
        if !extends_last || last != Some(sides.as_ref()) {
            self.found
                .push((Sides { old: old.offset, new: new.offset }, difference(DifferenceKind::Formatting, sides)));
        }
        if let Some((_, Difference { context: [concerned, _], .. })) = self.found.last_mut() {
            *concerned += &shown(new);
        }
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

/// Some text with the tags of its inline elements.
fn with_tags(tokens: &[&Token<'_>]) -> String {
    let mut text = String::new();
    let mut open = AnnotationSet::EMPTY;
    for (next, word) in
        tokens.iter().map(|token| (token.annotations, token.text())).chain([(AnnotationSet::EMPTY, None)])
    {
        let common = open.common_elements(next);
        let closed: Vec<_> = open.iter().skip(common).map(tag_of).collect();
        text.extend(closed.iter().rev().filter_map(|tag| end_of(tag)).chain(next.iter().skip(common).map(tag_of)));
        text += word.unwrap_or_default();
        open = next;
    }
    collapsed(&text)
}

fn end_of(start_tag: &str) -> Option<String> {
    Some(Tag::parse(start_tag, Syntax::Html)?.0.end_tag())
}

fn end_tag(document: &Document, offset: usize) -> Option<String> {
    end_of(&start_tag(document.node_around(offset).ok()?.element()?.original())?)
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
