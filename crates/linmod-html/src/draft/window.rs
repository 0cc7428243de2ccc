//! Choosing the window of an edit: a run of siblings that reads the same without the rest of the page.
//!
//! It ends where the parser is [settled](Node::settles_at_start), and it reaches far enough for the gate: to the next text on each
//! side, so that joined words show, and around all of a bracket such as a WordPress block.

use std::ops::Range;

use super::{Draft, Scope};
use crate::code::within;
use crate::dom::NodeId;
use crate::edit::{is_blank_text, stands_apart};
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
    /// With all that stands before its parent, which may have no start tag: in its table, or for a body in the page.
    Opening,
    /// Before a sibling that cannot be affected.
    Neighbour,
    /// Before a directive such as Blade's, which would run on into a word.
    Directive,
    /// With a node of its own, whose outer tag has to stay as it is.
    Guard,
    /// Before this sibling, whose start tag may be what ends the window's last element.
    Stub(NodeId),
}

impl Window {
    /// The elements around it whose start it has, in a DOM where `parent` is its parent.
    pub(super) fn opened<'a>(&self, parent: Node<'a>) -> impl Iterator<Item = Node<'a>> + use<'a> {
        (self.left == Border::Opening).then(|| opened_with(parent)).into_iter().flatten()
    }

    /// All its outermost nodes in order, given those in `parent`.
    pub(super) fn with_earlier<'a>(
        &self,
        parent: Node<'a>,
        nodes: impl IntoIterator<Item = Node<'a>>,
    ) -> impl Iterator<Item = Node<'a>> {
        self.opened(parent).flat_map(earlier_siblings).chain(nodes)
    }
}

impl Draft {
    /// The smallest window around `scope`, and then ever larger ones.
    pub(super) fn windows(&self, scope: Scope) -> impl Iterator<Item = Window> {
        let [first, last] = scope.nodes().map(|id| self.dom().node(id));
        let (inside, around) = match scope {
            Scope::Start(_) => {
                let (core, next) = edge_of(first.first_child(), Node::next_sibling);
                (self.window(first, [None, next], core), Some(vec![first]))
            }
            Scope::End(_) => {
                let (core, next) = edge_of(first.last_child(), Node::previous_sibling);
                (self.window(first, [next, None], core.into_iter().rev().collect()), Some(vec![first]))
            }
            _ => (None, self.siblings_around(first, last)),
        };
        let runs = std::iter::successors(around, |run| Some(vec![run[0].parent()?]));
        let runs = runs.take_while(|run| !run[0].is_skeleton() && run[0].kind() != Kind::Document);
        let around = runs.filter_map(|run| {
            self.window(run[0].parent()?, [run[0].previous_sibling(), run[run.len() - 1].next_sibling()], run)
        });
        inside.into_iter().chain(around).chain(std::iter::once_with(move || self.head_window([first, last])).flatten())
    }

    /// The one that starts with the page, if that has some nodes which stand before the body.
    fn head_window(&self, nodes: [Node<'_>; 2]) -> Option<Window> {
        let body = Some(self.dom().body()).filter(|body| self.dom().is_page() && body.name() == "body")?;
        let before: Vec<_> = opened_with(body).flat_map(earlier_siblings).collect();
        nodes.iter().all(|&node| node.ancestors().chain([node]).any(|above| before.contains(&above))).then_some(())?;
        let mut nodes = Vec::new();
        let (right, end) = self.right_border(body, body.first_child(), &mut nodes)?;
        Some(Window { parent: body.id, nodes, range: 0..end, left: Border::Opening, right })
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
            if sight.may_stop_at(node) && self.may_cut(last_tag.end()) && !is_continued(node) {
                let border = border_at_leaf(node).or_else(|| ends_firmly(node).then_some(Border::Neighbour));
                if let Some(border) = border {
                    return Some((border, self.placed(last_tag).end()));
                }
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
        if parent.open().is_implied() && parent == self.dom().body() {
            return Some((Border::Opening, 0));
        }
        let is_supplied = parent.open().is_implied()
            && parent.name() == "tbody"
            && earlier_siblings(parent).all(|node| !node.is_element());
        let (border, opener) = if is_supplied { (Border::Opening, parent.parent()?) } else { (Border::Edge, parent) };
        let is_sure = starts_firmly(opener) && sight.may_stop_at(opener) && self.may_cut(opener.open().end());
        is_sure.then(|| (border, self.placed(opener.open()).end()))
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
                let border = border_at_leaf(node).or_else(|| starts_firmly(node).then_some(Border::Stub(node.id)));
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
                && self.may_cut(close.end())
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

    /// Whether no bracket has bytes on both sides of an address.
    pub(super) fn may_cut(&self, address: usize) -> bool {
        let brackets = self.surroundings().map_or(&[][..], |surroundings| &surroundings.brackets);
        brackets
            .get(brackets.partition_point(|bracket| bracket.end <= address))
            .is_none_or(|next| address <= next.start)
    }
}

/// The children from an edge to the first element, whose layout a new block follows, and the child after them.
fn edge_of<'a>(
    outermost: Option<Node<'a>>,
    step: fn(Node<'a>) -> Option<Node<'a>>,
) -> (Vec<Node<'a>>, Option<Node<'a>>) {
    let (mut core, mut next) = (Vec::new(), outermost);
    while let Some(node) = next.filter(|node| stands_apart(node.name()) || is_blank_text(*node)) {
        core.push(node);
        next = step(node);
        if node.is_element() {
            break;
        }
    }
    (core, next)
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
    node.kind() == Kind::TemplateTag
        && matches!(within(&node.dom.code, node.open().range()), [code] if code.role.is_of_block() && !code.role.gives_output)
}

/// The border beside a tag of a block or a comment, if that makes one.
fn border_at_leaf(node: Node<'_>) -> Option<Border> {
    match node.kind() {
        Kind::TemplateTag if is_block_tag(node) => {
            let has_delimiters = node.data().starts_with(['{', '<']) && node.data().ends_with(['}', '>']);
            Some(if has_delimiters { Border::Neighbour } else { Border::Directive })
        }
        Kind::Comment if node.data().trim_ascii_start().trim_start_matches('/').starts_with("wp:") => {
            follows_firmly(node).then_some(Border::Neighbour)
        }
        _ => None,
    }
}

/// Whether the parser is settled at a comment. Text and comments leave it as it is, outside a table.
pub(super) fn follows_firmly(comment: Node<'_>) -> bool {
    let earlier = std::iter::successors(comment.previous_sibling(), |node| node.previous_sibling()).take(MOST_TAGS);
    let is_first =
        |parent: Node<'_>| earlier.clone().count() < MOST_TAGS && (starts_firmly(parent) || is_fragment(parent));
    comment.parent().is_some_and(|parent| {
        !matches!(parent.name(), "table" | "thead" | "tbody" | "tfoot" | "tr" | "colgroup")
            && earlier.clone().find(|node| node.is_element()).map_or_else(|| is_first(parent), ends_firmly)
    })
}

/// The elements whose start a window with the border [`Opening`](Border::Opening) has, the outermost first.
fn opened_with(parent: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    parent.parent().filter(|_| parent == parent.dom.body()).into_iter().chain([parent])
}

pub(super) fn earlier_siblings(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.parent().into_iter().flat_map(Node::children).take_while(move |&sibling| sibling != node)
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
        () if !node.takes_end_tag() => starts_firmly(node),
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
