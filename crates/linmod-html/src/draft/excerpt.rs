//! A window as a page of its own: its text, after the start tags of its ancestors.

use std::ops::Range;

use super::window::{Border, Window, ends_firmly, follows_firmly, is_fragment, is_paired, starts_firmly};
use super::{Draft, Scope};
use crate::code::within;
use crate::dom::{Dialect, Dom, Form, NodeId};
use crate::lines::line_of;
use crate::names::is_formatting;
use crate::node::Visit;
use crate::{EditError, Harm, Kind, Node, Page, Refusal, Syntax};

/// Stands for the siblings that are left out. Its line end keeps the parent's line apart from the window's.
const FILLER: &str = "<!--\n-->";

/// A position at which a node starts, and the draft's node for that.
type Known = (usize, NodeId);

pub(super) struct Excerpt {
    pub(super) page: Page,
    pub(super) window: Window,
    /// Where the window is in it.
    pub(super) range: Range<usize>,
    /// How many elements the window lies in, below the body.
    depth: usize,
    pub(super) nodes: Vec<Known>,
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
                    Harm::NotXml(_)
                        | Harm::Inexpressible
                        | Harm::UndeclaredPrefix(_)
                        | Harm::Unpaired
                        | Harm::ChangesCode
                        | Harm::Integrity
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
        let parent = self.dom().node(window.parent);
        let mut around: Vec<_> =
            [parent].into_iter().chain(parent.ancestors()).take_while(|node| !node.is_skeleton()).collect();
        around.reverse();
        // A stray `</form>` makes the parser forget a form that stays open.
        let ends_form =
            |&at: &usize| self.base.text().get(at + 2..at + 6).is_some_and(|name| name.eq_ignore_ascii_case("form"));
        if around.iter().any(|node| node.name() == "form") && self.dom().far_reaching.iter().any(ends_form) {
            return None;
        }
        let (text, range, dialect) = self.spelled(&window, &around)?;
        // Whether one is stale depends on the page as it was read.
        let text = Some(text).filter(|text| !text[range.clone()].contains("integrity"))?;
        let page = self.base.excerpt(text.into(), dialect, self.surroundings()?.outside.clone()).ok()?;
        let mut excerpt =
            Excerpt { page, window, range, depth: around.len(), nodes: Vec::new(), targets: [NodeId::DOCUMENT; 2] };
        (excerpt.nodes, excerpt.targets) = self.paired(&excerpt, scope)?;
        Some(excerpt)
    }

    /// The text of an excerpt, where the window is in that, and how it is read.
    fn spelled(&self, window: &Window, around: &[Node<'_>]) -> Option<(String, Range<usize>, Dialect)> {
        let dom = self.dom();
        let (mut text, dialect) = match (window.left, around) {
            (Border::Opening, []) => (String::new(), dom.dialect),
            _ => opening(dom, around.is_empty())?,
        };
        let opened = around.len().saturating_sub(usize::from(window.left == Border::Opening));
        around[..opened].iter().for_each(|&node| push_start_tag(&mut text, node));
        text += if matches!(window.left, Border::Edge | Border::Opening) { "" } else { FILLER };
        let range = text.len()..text.len() + window.range.len();
        self.rope().push_to(&mut text, &dom.source, &window.range);
        match window.right {
            Border::Edge | Border::Opening if around.is_empty() => return Some((text, range, dialect)),
            Border::Edge | Border::Opening => {}
            Border::Neighbour | Border::Directive | Border::Guard => text += FILLER,
            Border::Stub(id) => {
                text += &dom.source[dom[id].open.range()];
                push_end_tag(&mut text, dom.node(id));
            }
        }
        around.iter().rev().for_each(|&node| push_end_tag(&mut text, node));
        text += if dialect.is_literal && dialect.form == Form::Page { "</body></html>" } else { "" };
        Some((text, range, dialect))
    }

    /// An excerpt's `nodes` and `targets`, if it has the same nodes as its window.
    fn paired(&self, excerpt: &Excerpt, scope: Scope) -> Option<(Vec<Known>, [NodeId; 2])> {
        let (dom, window) = (self.dom(), &excerpt.window);
        let (parent, nodes) = excerpt.content(excerpt.page.dom(), excerpt.range.end)?;
        let mut targets = scope.nodes().map(|id| (id == window.parent).then_some(parent.id));
        let mut twins = window.with_earlier(parent, nodes).flat_map(Node::walk);
        let mut known = Vec::new();
        for visit in window
            .with_earlier(dom.node(window.parent), window.nodes.iter().map(|&id| dom.node(id)))
            .flat_map(Node::walk)
        {
            match (visit, twins.next()?) {
                (Visit::Enter(node), Visit::Enter(twin)) if is_twin(node, twin) => {
                    known.extend(twin.open().explicit().map(|open| (open.start(), node.id)));
                    (0..2)
                        .filter(|&index| scope.nodes()[index] == node.id)
                        .for_each(|index| targets[index] = Some(twin.id));
                }
                (Visit::Leave(_), Visit::Leave(_)) => {}
                _ => return None,
            }
        }
        // A second `html` or `body` tag, far from here, can have given them attributes.
        let is_opened_alike = window.opened(dom.node(window.parent)).zip(window.opened(parent)).all(|(node, twin)| {
            node.attributes().len() == twin.attributes().len() && node.open().range().len() == twin.open().range().len()
        });
        (twins.next().is_none() && is_opened_alike).then_some((known, [targets[0]?, targets[1]?]))
    }
}

impl Excerpt {
    pub(super) fn targets(&self) -> [Node<'_>; 2] {
        self.targets.map(|id| self.page.dom().node(id))
    }

    /// The window's parent and its nodes in a version of the excerpt where the window ends at `end`. `None` if the window has
    /// had an effect on what is around it.
    pub(super) fn content<'a>(&self, dom: &'a Dom, end: usize) -> Option<(Node<'a>, Vec<Node<'a>>)> {
        let parent = self.parent_in(dom)?;
        let mut nodes: Vec<_> = parent.children().collect();
        let is_cut_cleanly = self.ends_cleanly(parent, &mut nodes, end)? && self.starts_cleanly(&mut nodes)?;
        // Only a window that starts or ends with the page takes the page's own tags along.
        let ends_page = self.window.right == Border::Edge && self.depth == 0;
        let ends =
            [Some(dom.body()), dom.body().parent()].map(|node| Some(node?.end_tag().filter(|_| ends_page)?.start));
        let is_doctype =
            |at: usize| dom.root().children().any(|node| node.kind() == Kind::Doctype && node.open().start() == at);
        let is_stray = |&at: &usize| at >= self.range.start && !ends.contains(&Some(at)) && !is_doctype(at);
        let is_paired = nodes.iter().flat_map(|node| node.descendants()).all(is_paired);
        let is_alike = dom.dialect.is_literal == self.page.dialect().is_literal
            && (dom.ends_settled || !dom.dialect.syntax.is_dialect());
        (is_cut_cleanly && is_paired && is_alike && !dom.far_reaching.iter().any(is_stray)).then_some((parent, nodes))
    }

    fn parent_in<'a>(&self, dom: &'a Dom) -> Option<Node<'a>> {
        let only_child =
            |node: &Node<'a>| node.first_child().filter(|child| child.is_element() && child.next_sibling().is_none());
        let mut path = std::iter::successors(Some(dom.body()).filter(|body| body.name() == "body"), only_child);
        if self.window.left != Border::Opening || self.depth == 0 {
            return path.nth(self.depth);
        }
        path.nth(self.depth - 1)?.last_child().filter(|parent| parent.name() == "tbody" && parent.open().is_implied())
    }

    /// Takes the filler off the start of `nodes`.
    fn starts_cleanly(&self, nodes: &mut Vec<Node<'_>>) -> Option<bool> {
        if matches!(self.window.left, Border::Edge | Border::Opening) {
            return Some(true);
        }
        let filler = Some(*nodes.first()?).filter(|node| is_filler(*node, self.range.start - FILLER.len()))?;
        nodes.remove(0);
        let text = &filler.dom.source[self.range.start..];
        Some(match self.window.left {
            Border::Guard => {
                nodes.first().is_some_and(|&first| first.open().start() == self.range.start && starts_firmly(first))
            }
            Border::Directive => {
                text.starts_with(['\n', '\r', ' ', '\t']) && !text.trim_ascii_start().starts_with(['(', '{'])
            }
            _ => true,
        })
    }

    /// Takes the filler or the stub off the end of `nodes`.
    fn ends_cleanly(&self, parent: Node<'_>, nodes: &mut Vec<Node<'_>>, end: usize) -> Option<bool> {
        Some(match self.window.right {
            Border::Edge | Border::Opening if self.depth == 0 => {
                parent.next_sibling().or(parent.parent()?.next_sibling()).is_none()
            }
            Border::Edge | Border::Opening => parent.close().start() == end && ends_firmly(parent),
            Border::Neighbour => {
                let filler = nodes.pop()?;
                is_filler(filler, end) && (parent.dom.dialect.syntax.is_dialect() || follows_firmly(filler))
            }
            Border::Directive => {
                is_filler(nodes.pop()?, end) && parent.dom.source[..end].ends_with(['\n', '\r', ' ', '\t'])
            }
            Border::Guard => {
                is_filler(nodes.pop()?, end)
                    && nodes.last().is_some_and(|&last| ends_firmly(last) && last.close().end() == end)
            }
            Border::Stub(_) => nodes.pop().is_some_and(|stub| stub.open().start() == end && starts_firmly(stub)),
        })
    }
}

fn is_filler(node: Node<'_>, start: usize) -> bool {
    node.kind() == Kind::Comment && node.open().start() == start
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
