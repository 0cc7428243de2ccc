//! Choosing the window of an edit: a run of siblings that reads the same without the rest of the page.
//!
//! It ends where the parser is [settled](Node::settles_at_start), and it reaches far enough for the gate: to the next text on each
//! side, so that joined words show, and around all of a bracket such as a WordPress block.

use std::ops::Range;

use super::{Draft, Scope};
use crate::code::within;
use crate::dom::NodeId;
use crate::gate::{MOST_TAGS, keeps_words_apart};
use crate::names::holds_no_tags;
use crate::{Kind, Node, Syntax};

pub(super) struct Window {
    pub(super) parent: NodeId,
    pub(super) nodes: Vec<NodeId>,
    /// Their positions.
    pub(super) range: Range<usize>,
    pub(super) left: Border,
    pub(super) right: Border,
}

/// How a window ends on one side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Border {
    /// With its parent's content.
    Edge,
    /// Before a sibling that cannot be affected.
    Neighbour,
    /// With a node of its own, whose outer tag has to stay as it is.
    Guard,
    /// Before this sibling, whose start tag may be what ends the window's last element.
    Stub(NodeId),
}

impl Draft {
    /// The smallest window around `scope`, and then ever larger ones.
    pub(super) fn windows(&self, scope: Scope) -> impl Iterator<Item = Window> {
        let [first, last] = scope.nodes().map(|id| self.dom().node(id));
        let (inside, around) = match scope {
            Scope::Start(_) => (self.window(first, [None, first.first_child()], Vec::new()), Some(vec![first])),
            Scope::End(_) => (self.window(first, [first.last_child(), None], Vec::new()), Some(vec![first])),
            _ => (None, self.siblings_around(first, last)),
        };
        let runs = std::iter::successors(around, |run| Some(vec![run[0].parent()?]));
        let runs = runs.take_while(|run| !run[0].is_skeleton() && run[0].kind() != Kind::Document);
        inside.into_iter().chain(runs.filter_map(|run| {
            self.window(run[0].parent()?, [run[0].previous_sibling(), run[run.len() - 1].next_sibling()], run)
        }))
    }

    /// The shortest run of siblings that has both nodes in it.
    fn siblings_around<'a>(&self, one: Node<'a>, other: Node<'a>) -> Option<Vec<Node<'a>>> {
        if one == other {
            return Some(vec![one]);
        }
        let [ours, theirs] = [one, other].map(|node| [node].into_iter().chain(node.ancestors()).collect::<Vec<_>>());
        let shared = ours.iter().rev().zip(theirs.iter().rev()).take_while(|(a, b)| a == b).count();
        let below = |path: &[Node<'a>]| Some(path[path.len().checked_sub(shared + 1)?]);
        let Some((one, other)) = below(&ours).zip(below(&theirs)) else { return Some(vec![ours[ours.len() - shared]]) };
        let is_in_order = self.range(one)?.start < self.range(other)?.start;
        let [first, last] = if is_in_order { [one, other] } else { [other, one] };
        let run: Vec<_> =
            std::iter::successors(Some(first), |&node| node.next_sibling().filter(|_| node != last)).collect();
        (run.last() == Some(&last)).then_some(run)
    }

    /// `beside` has the siblings of `core` on each side.
    fn window<'a>(&self, parent: Node<'a>, beside: [Option<Node<'a>>; 2], core: Vec<Node<'a>>) -> Option<Window> {
        let body = self.dom().body();
        let is_in_body = parent == body || parent.ancestors().any(|above| above == body);
        if !is_in_body || parent.html_name().is_some_and(holds_no_tags) || body.name() != "body" {
            return None;
        }
        let mut nodes = Vec::new();
        let (left, start) = self.left_border(parent, beside[0], &mut nodes)?;
        nodes.reverse();
        nodes.extend(core.iter().map(|node| node.id));
        let (right, end) = self.right_border(parent, beside[1], &mut nodes)?;
        let ends = [Some(body), body.parent()].into_iter().flatten().filter_map(|node| node.close().explicit());
        let has_early_end = || ends.map(|tag| self.placed(tag).start()).any(|position| position < start);
        let is_sound = start <= end && !(parent == body && right == Border::Edge && has_early_end());
        is_sound.then_some(Window { parent: parent.id, nodes, range: start..end, left, right })
    }

    fn left_border(
        &self,
        parent: Node<'_>,
        mut next: Option<Node<'_>>,
        nodes: &mut Vec<NodeId>,
    ) -> Option<(Border, usize)> {
        let mut sight = Sight::default();
        while let Some(node) = next {
            let last_tag = node.close().explicit().unwrap_or(node.open());
            if ends_firmly(node) && sight.may_stop_at(node) && self.may_cut(last_tag.end() - 1) && !is_continued(node) {
                return Some((Border::Neighbour, self.placed(last_tag).end()));
            }
            nodes.push(node.id);
            sight.take(node);
            if starts_firmly(node) && sight.is_enough && self.may_cut(node.open().start()) && !continues_chain(node) {
                return Some((Border::Guard, self.placed(node.open()).start()));
            }
            next = node.previous_sibling();
        }
        if is_fragment(parent) {
            return Some((Border::Edge, 0));
        }
        let is_sure = starts_firmly(parent) && sight.may_stop_at(parent) && self.may_cut(parent.open().start());
        is_sure.then(|| (Border::Edge, self.placed(parent.open()).end()))
    }

    fn right_border(
        &self,
        parent: Node<'_>,
        mut next: Option<Node<'_>>,
        nodes: &mut Vec<NodeId>,
    ) -> Option<(Border, usize)> {
        let mut sight = Sight::default();
        while let Some(node) = next {
            if sight.may_stop_at(node) && self.may_cut(node.open().start()) && !continues_chain(node) {
                let border = if is_block_tag(node) {
                    Some(Border::Neighbour)
                } else {
                    starts_firmly(node).then_some(Border::Stub(node.id))
                };
                if let Some(border) = border {
                    return Some((border, self.placed(node.open()).start()));
                }
            }
            nodes.push(node.id);
            sight.take(node);
            let close = node.close();
            if !close.is_implied()
                && ends_firmly(node)
                && sight.is_enough
                && self.may_cut(close.start())
                && !is_continued(node)
            {
                return Some((Border::Guard, self.placed(close).end()));
            }
            next = node.next_sibling();
        }
        if parent == self.dom().body() {
            let is_last = parent.next_sibling().or(parent.parent()?.next_sibling()).is_none();
            return is_last.then(|| (Border::Edge, self.rope().len()));
        }
        let close = parent.close().explicit()?;
        let is_sure = ends_firmly(parent) && sight.may_stop_at(parent) && self.may_cut(close.start());
        is_sure.then(|| (Border::Edge, self.placed(close).start()))
    }

    /// Whether the byte at an address is outside all brackets.
    pub(super) fn may_cut(&self, address: usize) -> bool {
        let brackets = self.surroundings().map_or(&[][..], |surroundings| &surroundings.brackets);
        brackets.get(brackets.partition_point(|bracket| bracket.end <= address)).is_none_or(|next| address < next.start)
    }
}

/// Whether a window has enough on one side to tell if an edit joins two words.
#[derive(Default)]
struct Sight {
    is_enough: bool,
    passed: usize,
}

impl Sight {
    fn take(&mut self, node: Node<'_>) {
        self.passed += 1;
        let shows = |inner: Node<'_>| matches!(inner.kind(), Kind::Text | Kind::TemplateTag) || is_barrier(inner);
        self.is_enough |= self.passed > MOST_TAGS || node.descendants().any(shows);
    }

    fn may_stop_at(&self, node: Node<'_>) -> bool {
        self.is_enough || is_barrier(node)
    }
}

fn is_barrier(node: Node<'_>) -> bool {
    is_block_tag(node) || (node.start_tag().is_some() && keeps_words_apart(node.name()))
}

fn is_block_tag(node: Node<'_>) -> bool {
    // One without delimiters, as Blade's, would run on into new text.
    node.kind() == Kind::TemplateTag
        && node.data().starts_with(['{', '<'])
        && node.data().ends_with(['}', '>'])
        && matches!(within(&node.dom.code, node.open().range()), [code] if code.role.is_of_block() && !code.role.gives_output)
}

/// Whether it is the body that stands in for a fragment.
pub(super) fn is_fragment(node: Node<'_>) -> bool {
    !node.dom.is_page() && node == node.dom.body()
}

/// Whether all after its start tag reads the same, whatever stands before that.
pub(super) fn starts_firmly(node: Node<'_>) -> bool {
    let is_firm = if node.dom.dialect.syntax.is_dialect() { is_paired(node) } else { node.settles_at_start() };
    is_firm && node.start_tag().is_some() && node.is_spelled_as_named()
}

/// Whether all after it reads the same, whatever it and all before it have.
pub(super) fn ends_firmly(node: Node<'_>) -> bool {
    match () {
        () if !node.takes_end_tag() => starts_firmly(node) || is_block_tag(node),
        () if node.dom.dialect.syntax.is_dialect() => is_paired(node) && node.end_tag().is_some(),
        () => node.settles_at_end() && node.end_tag().is_some(),
    }
}

pub(super) fn is_paired(node: Node<'_>) -> bool {
    !node.is_unclosed() && !node.shares_tags()
}

/// Whether it is a branch of Vue's that depends on the element before it.
fn continues_chain(node: Node<'_>) -> bool {
    node.dom.dialect.syntax == Syntax::Vue && node.attribute("v-else").or(node.attribute("v-else-if")).is_some()
}

fn is_continued(node: Node<'_>) -> bool {
    let mut later = std::iter::successors(node.next_sibling(), |next| next.next_sibling());
    node.dom.dialect.syntax == Syntax::Vue && later.find(|next| next.is_element()).is_some_and(continues_chain)
}
