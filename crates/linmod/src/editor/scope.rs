//! Which text a search may look at.

use std::collections::HashSet;

use linmod_converter::Snapshot;
use linmod_html::plumbing::{Code, Dom, NodeId, Visit, holds_raw_text, scan};
use linmod_html::{Kind, Node, Selector};

use super::page::translated;
use super::{Error, Selectors};
use crate::build::Search;
use crate::{Document, Range};

/// Where to look.
#[derive(Debug)]
pub(super) struct Scope {
    within: Option<Selector>,
    except: Option<Selector>,
    is_everywhere: bool,
}

impl Scope {
    pub(super) fn of(search: &Search, selectors: &Selectors) -> Result<Self, Error> {
        Ok(Self { is_everywhere: search.is_everywhere(), ..Self::new(search.selectors(), selectors)? })
    }

    pub(super) fn new(texts: [Option<&str>; 2], selectors: &Selectors) -> Result<Self, Error> {
        let [within, except] = texts.map(|selector| selector.map(|text| selectors.get(text)).transpose());
        Ok(Self { within: within?, except: except?, is_everywhere: false })
    }

    pub(super) fn is_narrowed(&self) -> bool {
        self.within.is_some()
    }

    /// Whether it has `node`, given its [`ids`](Self::ids).
    pub(super) fn holds(&self, [within, except]: &[HashSet<NodeId>; 2], node: Node<'_>) -> bool {
        let is_in = |ids: &HashSet<NodeId>| {
            !ids.is_empty() && node.ancestors().chain([node]).any(|node| ids.contains(&node.id()))
        };
        (self.within.is_none() || is_in(within)) && !is_in(except)
    }

    pub(super) fn is_everything(&self) -> bool {
        self.within.is_none() && self.except.is_none() && !self.is_everywhere
    }

    pub(super) fn ids(&self, dom: &Dom) -> [HashSet<NodeId>; 2] {
        [&self.within, &self.except]
            .map(|selector| selector.iter().flat_map(|own| own.select(dom)).map(Node::id).collect())
    }

    pub(super) fn is_everywhere(&self) -> bool {
        self.is_everywhere
    }

    /// The texts in it that the model does not have. For a search everywhere, also its elements and its comments.
    pub(super) fn fields<'a>(&self, dom: &'a Dom) -> Vec<Node<'a>> {
        let ids = self.ids(dom);
        let is_named = |parent: Node<'_>| {
            ids[0].contains(&parent.id())
                && matches!(parent.name(), "title" | "option" | "textarea" | "script" | "style")
        };
        let is_beyond_body = |parent: Node<'_>| {
            let is_template = |node: Node<'_>| node.name() == "template" && !node.is_component();
            matches!(parent.name(), "title" | "option")
                || (!holds_raw_text(parent.name()) && parent.ancestors().chain([parent]).any(is_template))
        };
        let is_field = |node: &Node<'_>| match (node.kind(), node.parent()) {
            (Kind::Text, Some(parent)) => is_named(parent) || (self.is_everywhere && is_beyond_body(parent)),
            (kind, _) => self.is_everywhere && matches!(kind, Kind::Element | Kind::Comment),
        };
        dom.root().descendants().filter(is_field).filter(|&node| self.holds(&ids, node)).collect()
    }

    /// The ranges of `document` to look in; `None` for all of it.
    pub(super) fn ranges_in(
        &self,
        dom: &Dom,
        snapshot: &Snapshot,
        document: &Document,
    ) -> Result<Option<Vec<Range>>, Error> {
        if self.within.is_none() && self.except.is_none() {
            return Ok(None);
        }
        let ids = self.ids(dom);
        // How many of the open elements each selector matches.
        let mut depths = [usize::from(self.within.is_none()), 0];
        let texts = dom.root().walk().filter_map(|visit| {
            let (Visit::Enter(node) | Visit::Leave(node)) = visit;
            let is_entering = matches!(visit, Visit::Enter(_));
            for (depth, _) in depths.iter_mut().zip(&ids).filter(|(_, ids)| ids.contains(&node.id())) {
                *depth = if is_entering { *depth + 1 } else { *depth - 1 };
            }
            (is_entering && node.kind() == Kind::Text && depths[0] > 0 && depths[1] == 0).then_some(node)
        });
        let mut ranges = snapshot.ranges_of(texts);
        if self.within.is_none() {
            ranges.extend(snapshot.ranges_without_source());
            ranges.sort_by_key(|range| range.from);
        }
        translated(snapshot, document, &mut ranges)?;
        Ok(Some(ranges))
    }
}

/// Maps the parts of a text node that are not template code. `map` is told whether a part is the first, and the last.
pub(super) fn around_code<E>(
    node: Node<'_>,
    mut map: impl FnMut(&str, [bool; 2]) -> Result<String, E>,
) -> Result<String, E> {
    let text = node.data();
    let mut mapped = String::with_capacity(text.len());
    let mut copied = 0;
    for Code { range, .. } in scan(text, node.dom().dialect().syntax) {
        mapped.extend([&map(&text[copied..range.start], [copied == 0, false])?, &text[range.clone()]]);
        copied = range.end;
    }
    Ok(mapped + &map(&text[copied..], [copied == 0, true])?)
}
