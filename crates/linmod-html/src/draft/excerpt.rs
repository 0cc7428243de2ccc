//! A window as a page of its own: its text, after the start tags of its ancestors.

use std::ops::Range;

use super::window::{Border, Window, ends_firmly, is_fragment, is_paired, starts_firmly};
use super::{Draft, Scope};
use crate::code::within;
use crate::dom::{Dialect, Dom, Form, NodeId};
use crate::lines::line_of;
use crate::names::is_formatting;
use crate::node::Visit;
use crate::{EditError, Harm, Kind, Node, Page, Refusal, Syntax};

/// Stands for the siblings that are left out. Its line end keeps the parent's line apart from the window's.
const FILLER: &str = "<!--\n-->";

pub(super) struct Excerpt {
    pub(super) page: Page,
    pub(super) window: Window,
    /// Where the window is in it.
    pub(super) range: Range<usize>,
    /// How many elements the window lies in, below the body.
    depth: usize,
    /// The draft's node for each position at which one starts.
    pub(super) nodes: Vec<(usize, NodeId)>,
    targets: [NodeId; 2],
}

/// Tells the lines of an excerpt as those of its page.
#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    /// The window's first line in the excerpt, and in the page.
    first: [usize; 2],
    of_parent: usize,
}

impl Relocation {
    pub(super) fn line(self, line: usize) -> usize {
        line.checked_sub(self.first[0]).map_or(self.of_parent, |further| self.first[1] + further)
    }

    /// A refusal as the page's; `None` if something outside the window may lift it.
    pub fn refusal(self, error: &EditError) -> Option<EditError> {
        let is_sure = !matches!(
            error.cause(),
            Refusal::Excess(_)
                | Refusal::Unpaired
                | Refusal::Harm(
                    Harm::NotXml(_) | Harm::UndeclaredPrefix(_) | Harm::Unpaired | Harm::ChangesCode | Harm::Integrity
                )
        );
        is_sure.then(|| error.clone().on_line(self.line(error.line())))
    }
}

impl Draft {
    /// The smallest window around `scope` that reads by itself as it does in the page.
    pub(super) fn excerpt(&self, scope: Scope) -> Option<Excerpt> {
        self.windows(scope).find_map(|window| self.cut(window, scope))
    }

    pub(super) fn relocation(&self, excerpt: &Excerpt) -> Relocation {
        let Window { parent, range, .. } = &excerpt.window;
        let first = [line_of(excerpt.page.text(), excerpt.range.start), self.line(range.start)];
        let spelled = self.dom().node(*parent).descendants().find_map(|node| node.open().explicit());
        Relocation { first, of_parent: self.line(spelled.map_or(0, |tag| self.placed(tag).start())) }
    }

    fn cut(&self, window: Window, scope: Scope) -> Option<Excerpt> {
        let (dom, outside) = (self.dom(), &self.surroundings()?.outside);
        let parent = dom.node(window.parent);
        let mut around: Vec<_> =
            [parent].into_iter().chain(parent.ancestors()).take_while(|node| !node.is_skeleton()).collect();
        around.reverse();
        // A stray `</form>` makes the parser forget a form that stays open.
        if dom
            .far_reaching
            .iter()
            .any(|&at| self.base.text()[at..].get(2..6).is_some_and(|name| name.eq_ignore_ascii_case("form")))
            && around.iter().any(|node| node.name() == "form")
        {
            return None;
        }

        let (mut text, dialect) = opening(dom, around.is_empty())?;
        around.iter().for_each(|&node| push_start_tag(&mut text, node));
        text += if window.left == Border::Edge { "" } else { FILLER };
        let range = text.len()..text.len() + window.range.len();
        self.rope().push_to(&mut text, &dom.source, &window.range);
        match window.right {
            Border::Edge => {}
            Border::Neighbour | Border::Guard => text += FILLER,
            Border::Stub(id) => {
                text += &dom.source[dom[id].open.range()];
                push_end_tag(&mut text, dom.node(id));
            }
        }
        around.iter().rev().for_each(|&node| push_end_tag(&mut text, node));
        if text[range.clone()].contains("integrity") {
            return None;
        }

        let page = self.base.excerpt(text.into(), dialect, outside.clone()).ok()?;
        let mut excerpt =
            Excerpt { page, window, range, depth: around.len(), nodes: Vec::new(), targets: [NodeId::DOCUMENT; 2] };
        let (own_parent, own) = excerpt.content(excerpt.page.dom(), excerpt.range.end)?;
        let mut targets = scope.nodes().map(|id| (id == parent.id).then_some(own_parent.id));
        let mut nodes = Vec::new();
        let mut ours = own.iter().flat_map(|node| node.walk());
        for visit in excerpt.window.nodes.iter().flat_map(|&id| dom.node(id).walk()) {
            match (visit, ours.next()?) {
                (Visit::Enter(node), Visit::Enter(twin)) if is_twin(node, twin) => {
                    nodes.extend(twin.open().explicit().map(|open| (open.start(), node.id)));
                    (0..2)
                        .filter(|&index| scope.nodes()[index] == node.id)
                        .for_each(|index| targets[index] = Some(twin.id));
                }
                (Visit::Leave(_), Visit::Leave(_)) => {}
                _ => return None,
            }
        }
        let targets = [targets[0]?, targets[1]?];
        ours.next().is_none().then_some(())?;
        drop(ours);
        (excerpt.nodes, excerpt.targets) = (nodes, targets);
        Some(excerpt)
    }
}

impl Excerpt {
    pub(super) fn targets(&self) -> [Node<'_>; 2] {
        self.targets.map(|id| self.page.dom().node(id))
    }

    /// The window's parent and its nodes in a version of the excerpt where the window ends at `end`. `None` if the window has
    /// had an effect on what is around it.
    pub(super) fn content<'a>(&self, dom: &'a Dom, end: usize) -> Option<(Node<'a>, Vec<Node<'a>>)> {
        let only_child =
            |node: &Node<'a>| node.first_child().filter(|child| child.is_element() && child.next_sibling().is_none());
        let parent = std::iter::successors(Some(dom.body()), only_child).nth(self.depth)?;
        let mut nodes: Vec<_> = parent.children().collect();
        let is_filler = |node: &Node<'_>, start: usize| node.kind() == Kind::Comment && node.open().start() == start;
        if self.window.left != Border::Edge {
            nodes.first().filter(|node| is_filler(node, self.range.start - FILLER.len()))?;
            nodes.remove(0);
        }
        let is_cut_cleanly = match self.window.right {
            Border::Edge if self.depth == 0 => parent.next_sibling().or(parent.parent()?.next_sibling()).is_none(),
            Border::Edge => parent.close().start() == end && ends_firmly(parent),
            Border::Neighbour => is_filler(&nodes.pop()?, end),
            Border::Guard => {
                is_filler(&nodes.pop()?, end)
                    && nodes.last().is_some_and(|&last| ends_firmly(last) && last.close().end() == end)
            }
            Border::Stub(_) => nodes.pop().is_some_and(|stub| stub.open().start() == end && starts_firmly(stub)),
        };
        let is_guarded = self.window.left != Border::Guard
            || nodes.first().is_some_and(|&first| first.open().start() == self.range.start && starts_firmly(first));
        // Only a window that ends with the page takes the end tags of the page along.
        let ends =
            [Some(dom.body()), dom.body().parent()].map(|node| node.and_then(Node::end_tag).map(|tag| tag.start));
        let ends_page = self.window.right == Border::Edge && self.depth == 0;
        let is_stray = |&at: &usize| at >= self.range.start && !(ends_page && ends.contains(&Some(at)));
        let is_paired = nodes.iter().flat_map(|node| node.descendants()).all(is_paired);
        let is_alike = dom.dialect.is_literal == self.page.dialect().is_literal
            && (dom.ends_settled || !dom.dialect.syntax.is_dialect());
        (is_cut_cleanly && is_guarded && is_paired && is_alike && !dom.far_reaching.iter().any(is_stray))
            .then_some((parent, nodes))
    }
}

/// What an excerpt starts with, and how it is read.
fn opening(dom: &Dom, is_in_body: bool) -> Option<(String, Dialect)> {
    let body = dom.body();
    match dom.dialect.syntax {
        _ if is_fragment(body) => Some((String::new(), dom.dialect)),
        Syntax::Xhtml => {
            let mut text = String::from(if dom.dialect.is_quirky { "" } else { "<!DOCTYPE html>" });
            for element in [body.parent()?, body] {
                element.start_tag()?;
                push_start_tag(&mut text, element);
            }
            Some((text, dom.dialect))
        }
        _ if is_in_body => {
            Some((if dom.dialect.is_quirky { "<body\n>" } else { "<!DOCTYPE html><body\n>" }.into(), dom.dialect))
        }
        _ => Some((String::new(), Dialect { form: Form::Fragment("body"), ..dom.dialect })),
    }
}

fn push_start_tag(text: &mut String, element: Node<'_>) {
    let has_telling_attributes = element.html_name().is_none_or(is_formatting)
        || matches!(element.dom.dialect.syntax, Syntax::Xhtml | Syntax::Vue | Syntax::Angular)
        || element.name() == "pre";
    let spelled = element.start_tag().filter(|_| has_telling_attributes && element.is_spelled_as_named());
    let rest = spelled.map_or(">", |tag| &element.dom.source[tag][1 + element.name().len()..]);
    // The line end keeps the line of the parent apart from those of the window.
    text.extend(["<", element.name(), "\n", rest]);
}

fn push_end_tag(text: &mut String, element: Node<'_>) {
    // In a template, an element that has its end tag holds whatever it is spelled with.
    let is_left_out = element.dom.dialect.syntax.is_dialect() && element.close().is_implied();
    if element.is_unclosed() || (element.takes_end_tag() && !is_left_out) {
        text.extend(["</", element.name(), ">"]);
    }
}

fn is_twin(node: Node<'_>, twin: Node<'_>) -> bool {
    let shape =
        |node: Node<'_>| (node.kind(), node.open().range().len(), node.close().range().len(), node.attributes().len());
    let [ours, theirs] = [node, twin]
        .map(|node| within(&node.dom.code, node.open().range()).iter().map(|code| (code.range.len(), code.role)));
    shape(node) == shape(twin)
        && node.name() == twin.name()
        && is_paired(node)
        && (node.open().is_implied() || ours.eq(theirs))
}
