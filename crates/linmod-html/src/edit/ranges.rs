//! Edits of a range of the source that starts and ends in text, and may cross the tags of inline elements.

use std::iter;
use std::ops::Range;

use super::snippet::{self, Insert, Role};
use super::{At, Done, EditError, Edits, Fate, Matches, Refusal};
use crate::dom::{Dom, NodeId};
use crate::names::is_block;
use crate::span::Span;
use crate::write::start_tag::StartTag;
use crate::{Kind, Node};

/// The texts and the elements of a page by their source, sorted when they are first needed.
#[derive(Debug, Default)]
pub(super) struct Anchors {
    starts: Vec<(Span, NodeId)>,
    ends: Vec<(Span, NodeId)>,
}

/// A place between nodes, or in a text.
#[derive(Clone, Copy, PartialEq)]
enum Point<'a> {
    InText(Node<'a>, usize),
    Before(Node<'a>),
    After(Node<'a>),
}

impl<'a> Point<'a> {
    fn node(self) -> Node<'a> {
        let (Point::InText(node, _) | Point::Before(node) | Point::After(node)) = self;
        node
    }
}

impl Anchors {
    fn index(&mut self, dom: &Dom) {
        for node in dom.body().descendants() {
            match node.kind() {
                Kind::Text => self.starts.extend(node.stretches().map(|(span, _)| (span, node.id))),
                _ => self.starts.push((node.open(), node.id)),
            }
            self.ends.push((node.close(), node.id));
        }
        self.ends.extend(self.starts.iter().filter(|(_, id)| !dom.node(*id).takes_end_tag()));
        for list in [&mut self.starts, &mut self.ends] {
            list.retain(|(span, _)| !span.is_implied());
            list.sort_by_cached_key(|(span, _)| span.start());
        }
    }

    fn points<'a>(&mut self, dom: &'a Dom, range: &Range<usize>) -> Option<[Point<'a>; 2]> {
        if self.starts.is_empty() {
            self.index(dom);
        }
        let first = self.starts.get(self.starts.partition_point(|(span, _)| span.end() <= range.start))?;
        let last = self.ends.get(self.ends.partition_point(|(span, _)| span.end() < range.end))?;
        let [first, last] = [first, last].map(|(_, id)| dom.node(*id));
        let is_inside = |node: Node<'_>, position| {
            node.kind() == Kind::Text && node.open().start() < position && position < node.open().end()
        };
        let start =
            if is_inside(first, range.start) { Point::InText(first, range.start) } else { Point::Before(first) };
        let end = if is_inside(last, range.end) { Point::InText(last, range.end) } else { Point::After(last) };
        (range.start < range.end && dom.source.get(range.clone()).is_some()).then_some([start, end])
    }
}

/// The same place outside the inline elements at whose edge it is, as far as `may_leave` allows.
fn lifted<'a>(mut point: Point<'a>, may_leave: impl Fn(Node<'a>) -> bool) -> Point<'a> {
    while let Some(parent) = point.node().parent().filter(|&parent| !is_block(parent.name()) && may_leave(parent)) {
        point = match point {
            Point::Before(node) if node.previous_sibling().is_none() => Point::Before(parent),
            Point::After(node) if node.next_sibling().is_none() => Point::After(parent),
            _ => break,
        };
    }
    point
}

fn holds(ancestor: Node<'_>, point: Point<'_>) -> bool {
    point.node().ancestors().any(|node| node == ancestor)
}

/// The fewest runs of siblings that cover a range, in order.
fn runs<'a>([start, end]: [Point<'a>; 2]) -> Option<Vec<[Point<'a>; 2]>> {
    let mut start = lifted(start, |parent| !holds(parent, end));
    let mut end = lifted(end, |parent| !holds(parent, start));
    let mut runs = Vec::new();
    let mut last_runs = Vec::new();
    while let Some(parent) = start.node().parent().filter(|&parent| !holds(parent, end)) {
        runs.push([start, Point::After(parent.last_child()?)]);
        start = Point::Before(iter::once(parent).chain(parent.ancestors()).find_map(Node::next_sibling)?);
    }
    while let Some(parent) = end.node().parent().filter(|&parent| !holds(parent, start)) {
        last_runs.push([Point::Before(parent.first_child()?), end]);
        let mut path = iter::once(parent).chain(parent.ancestors());
        let node = path.find(|&node| node == start.node() || node.previous_sibling().is_some())?;
        if node == start.node() {
            runs.extend(last_runs.into_iter().rev());
            return Some(runs);
        }
        end = Point::After(node.previous_sibling()?);
    }
    runs.push([start, end]);
    runs.extend(last_runs.into_iter().rev());
    Some(runs)
}

/// For the crates that build on this one. A range is one of the source.
#[doc(hidden)]
impl<'a> Edits<'a> {
    /// Puts a range in a new element, or in several if it cuts through others. Only the first has the `id`.
    pub fn wrap_range(&mut self, range: Range<usize>, start_tag: &str) -> Done {
        let (points, parent) = self.points(&range)?;
        let [mut open, close] = snippet::wrapper(parent, start_tag)?;
        self.told.writes_code = true;
        self.matches = Matches::Linked;
        let runs = runs(points).ok_or_else(|| self.bad_range(&range))?;
        for [start, end] in runs {
            self.spend(parent, start_tag.len())?;
            self.put_at(start, open.clone());
            self.put_at(end, close.clone());
            let mut next = StartTag::new(&open.text, self.syntax());
            next.remove("id");
            open.text = next.text().into();
        }
        Ok(())
    }

    /// Inserts HTML at an end of a range, or in its place. Before and after are outside the elements that end there.
    pub fn insert_html_at_range(&mut self, range: Range<usize>, at: At, html: &str) -> Done {
        let ([start, end], _) = self.points(&range)?;
        let point = match at {
            At::Before => lifted(start, |_| true),
            At::After => lifted(end, |_| true),
            At::End => end,
            At::Start => start,
            At::Inner | At::Replace => lifted(start, |parent| !holds(parent, end)),
        };
        let insert = self.snippets.read(self.parent_of(point.node())?, html)?;
        self.spend(point.node(), html.len())?;
        self.put_at(point, insert);
        self.told.writes_code = true;
        self.matches = Matches::Linked;
        if matches!(at, At::Inner | At::Replace) {
            runs([start, end]).ok_or_else(|| self.bad_range(&range))?.into_iter().for_each(|run| self.remove_run(run));
        }
        Ok(())
    }

    fn points(&mut self, range: &Range<usize>) -> Result<([Point<'a>; 2], Node<'a>), EditError> {
        let points = self.anchors.points(self.dom, range).ok_or_else(|| self.bad_range(range))?;
        Ok((points, self.parent_of(points[0].node())?))
    }

    fn bad_range(&self, range: &Range<usize>) -> EditError {
        EditError::at(&self.dom.source, range.start, Refusal::BadRange)
    }

    fn put_at(&mut self, point: Point<'a>, insert: Insert) {
        match point {
            Point::InText(node, position) => self.of(node).cuts.push((position..position, insert)),
            Point::Before(node) => self.of(node).before.push(insert),
            Point::After(node) => self.of(node).after.push(insert),
        }
    }

    fn remove_run(&mut self, [start, end]: [Point<'a>; 2]) {
        for node in iter::successors(Some(start.node()), |&node| node.next_sibling().filter(|_| node != end.node())) {
            let position = |point, otherwise| {
                if let Point::InText(text, position) = point
                    && text == node
                {
                    position
                } else {
                    otherwise
                }
            };
            match node.kind() {
                Kind::Text => {
                    let range = position(start, node.open().start())..position(end, node.open().end());
                    self.of(node).cuts.push((range, Insert::new(String::new(), Role::Text)));
                }
                // A match passes over comments and empty elements, which are not its to remove.
                Kind::Element if !node.text().is_empty() => self.doom(node, Fate::Removed),
                _ => {}
            }
        }
    }
}
