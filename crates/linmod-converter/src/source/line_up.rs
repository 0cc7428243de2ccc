//! Listing the marks of the edited part of the source, and the items that are there now, each linked to its mark.

use std::ops::Range;

use linmod_core::{Annotation, Document, Element, Item, Items, Node};

use super::align::{Alignment, Hunk};
use super::{Loaded, Mark, MarkKind};
use crate::html::dom::Span;

/// A mark, with what became of it.
pub(super) struct Token<'a> {
    pub(super) mark: Mark,
    /// Whether an item of the new document stands for it. Whitespace and annotation tags have no items.
    pub(super) is_kept: bool,
    /// For a tag, the index of the other one of its pair, or its own.
    pub(super) partner: usize,
    pub(super) annotation: Option<&'a Annotation>,
}

impl Token<'_> {
    pub(super) fn is_removed(&self) -> bool {
        !self.is_kept && self.mark.width() > 0
    }
}

pub(super) enum Step<'a> {
    /// An item of the new document, with its offset and the index of its token. A leaf's close tag is left out.
    Item(Item<'a>, usize, Option<usize>),
    /// A hoisted meta item that stays where it stands, with its offset.
    Hoisted(&'a Element, usize, Mark),
    /// Whole blocks that are written from the model.
    Rewritten(Range<usize>),
}

pub(super) struct LineUp<'a> {
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) steps: Vec<Step<'a>>,
    /// The source of the hoisted meta items that are gone. The others stay where they stand.
    pub(super) removed_meta: Vec<Span>,
    /// The position before the first token.
    pub(super) start: usize,
}

/// The top-level nodes that hold the changes, and a neighbour on each side that is not a meta item.
pub(super) fn extent(old: &Document, new: &Document, changes: &[Hunk]) -> Option<Hunk> {
    let (first, last) = (changes.first()?, changes.last()?);
    let is_settled = |node: &Node<'_>| !node.spec().is_meta();
    let before = std::iter::successors(top_node(new, first.new.start.checked_sub(1)), |node| {
        top_node(new, node.offset().checked_sub(1))
    });
    let after = std::iter::successors(top_node(new, Some(last.new.end)), Node::next_sibling);
    let start = before.filter(is_settled).nth(1).map_or(0, |node| node.offset());
    let end = after.filter(is_settled).nth(1).map_or(new.len(), |node| node.range().to);
    Some(Hunk { old: start..old.len() - (new.len() - end), new: start..end })
}

/// The child of the root that has the item at `offset`.
pub(super) fn top_node(document: &Document, offset: Option<usize>) -> Option<Node<'_>> {
    let offset = offset.filter(|&offset| offset < document.len())?;
    // An offset is refused inside a leaf and inside a surrogate pair. The one before it is then part of the same thing.
    let (offset, around) =
        [offset, offset.saturating_sub(1)].into_iter().find_map(|at| Some((at, document.node_around(at).ok()?)))?;
    around.path().take_while(|node| node.element().is_some()).last().or_else(|| document.node_at(offset))
}

struct Lister<'a, 'b> {
    loaded: &'a Loaded,
    list: LineUp<'a>,
    marks: &'b [Mark],
    /// What is left of a literal that was cut.
    rest: Option<Mark>,
    open: Vec<usize>,
}

pub(super) fn line_up<'a>(
    loaded: &'a Loaded,
    new: &'a Document,
    alignment: &Alignment,
    extent: &Hunk,
    rewritten: &[Range<usize>],
) -> Option<LineUp<'a>> {
    let layout = &loaded.layout;
    let (from, to) = (layout.index_of(extent.old.start), layout.index_of(extent.old.end));
    let list =
        LineUp { tokens: Vec::new(), steps: Vec::new(), removed_meta: Vec::new(), start: layout.position_before(from) };
    let mut lister = Lister { loaded, list, marks: &layout.marks[from..to], rest: None, open: Vec::new() };
    let (mut items, mut rewritten) = (new.items_in(extent.new.clone()).ok()?, rewritten.iter().peekable());
    let mut run = alignment.run_from(items.offset());
    while items.offset() < extent.new.end {
        let offset = items.offset();
        if offset >= run.new + run.len {
            run = alignment.run_from(offset);
        }
        if let Some(range) = rewritten.next_if(|range| range.start <= offset) {
            while items.next_up_to(range.end.saturating_sub(items.offset())).is_some() {}
            lister.list.steps.push(Step::Rewritten(range.clone()));
        } else if offset < run.new {
            let item = items.next_up_to(run.new - offset)?;
            lister.step(new, item, offset, None);
        } else {
            lister.kept(new, &mut items, run.old + offset - run.new, run.new + run.len - offset)?;
        }
    }
    lister.pass_to(usize::MAX);
    let is_gone = |mark: &&Mark| {
        let run = alignment.kept.get(alignment.kept.partition_point(|run| run.old + run.len <= mark.offset()));
        run.is_none_or(|run| mark.offset() < run.old)
    };
    let first = layout.hoisted.partition_point(|mark| mark.offset() < extent.old.start);
    let hoisted = layout.hoisted[first..].iter().take_while(|mark| mark.offset() < extent.old.end);
    lister.list.removed_meta = hoisted.filter(is_gone).map(|mark| mark.span).collect();
    Some(lister.list)
}

impl<'a> Lister<'a, '_> {
    fn peek(&self) -> Option<Mark> {
        self.rest.or(self.marks.first().copied())
    }

    /// Lists the next mark, or as much of it as `width` covers.
    fn take(&mut self, width: usize, is_kept: bool) -> Option<usize> {
        let mut mark = self.peek()?;
        if self.rest.take().is_none() {
            self.marks = &self.marks[1..];
        }
        if let Some([head, rest]) = mark.split(width, &self.loaded.text) {
            (mark, self.rest) = (head, Some(rest));
        }
        let (tokens, baseline) = (&mut self.list.tokens, &self.loaded.baseline);
        let index = tokens.len();
        let mut token = Token { mark, is_kept, partner: index, annotation: None };
        match mark.kind {
            MarkKind::Open if baseline.node_at(mark.offset())?.spec().is_leaf() => {}
            MarkKind::Open => self.open.push(index),
            MarkKind::AnnotationOpen(annotation) => {
                token.annotation = self.loaded.layout.annotations.get(annotation as usize);
                self.open.push(index);
            }
            MarkKind::Close | MarkKind::AnnotationClose => {
                token.partner = self.open.pop()?;
                token.annotation = tokens[token.partner].annotation;
                tokens[token.partner].partner = index;
            }
            _ => {}
        }
        tokens.push(token);
        Some(index)
    }

    /// Lists the marks before the item at `old`, none of which is kept.
    fn pass_to(&mut self, old: usize) {
        while let Some(mark) = self.peek() {
            let is_before = mark.offset() + mark.width() <= old;
            let is_cut = mark.offset() < old && matches!(mark.kind, MarkKind::Literal(_));
            if !(is_before || is_cut) || self.take(old - mark.offset(), false).is_none() {
                break;
            }
        }
    }

    /// Lists the next item, which was at `old` and starts a kept run of `len`.
    fn kept(&mut self, new: &Document, items: &mut Items<'a>, old: usize, len: usize) -> Option<()> {
        let offset = items.offset();
        self.pass_to(old);
        let mark = self.peek().filter(|mark| mark.offset() <= old);
        let item = items.next_up_to(mark.map_or(1, |mark| mark.offset() + mark.width() - old).min(len))?;
        let token = match mark {
            // A hoisted meta item, or the close tag of a leaf.
            None if !item.is_text() => {
                if let (Item::Open(element), Some(mark)) = (item, self.loaded.layout.hoisted_at(old)) {
                    self.list.steps.push(Step::Hoisted(element, offset, mark));
                }
                return Some(());
            }
            Some(mark) if matches!(mark.kind, MarkKind::Coded(_)) => {
                let (end, mut ahead) = (offset + mark.width(), items.clone());
                let mut rest = std::iter::from_fn(|| ahead.next_up_to(end.saturating_sub(ahead.offset())));
                let is_whole = mark.offset() == old && mark.width() <= len;
                (is_whole && rest.all(|more| more.annotations() == item.annotations())).then(|| {
                    *items = ahead;
                    self.take(usize::MAX, true)
                })
            }
            _ => mark.map(|_| self.take(item.width(), true)),
        };
        self.step(new, item, offset, token.flatten());
        Some(())
    }

    fn step(&mut self, new: &Document, item: Item<'a>, offset: usize, token: Option<usize>) {
        if !matches!(item, Item::Close(name) if new.schema().node(name).is_some_and(|spec| spec.is_leaf())) {
            self.list.steps.push(Step::Item(item, offset, token));
        }
    }
}
