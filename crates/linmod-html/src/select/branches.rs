//! What a selector matches in the pages that a template gives, where that differs from the template as it is spelled.
//!
//! Each question is put to a variant of the template's text, and the answer is taken back by the positions of the tags.

use rustc_hash::FxHashSet;

use super::Selector;
use crate::Node;
use crate::code::{blocks_of, within};
use crate::dom::Dom;
use crate::write::patches::{Patch, Patches, Untouched};

/// For the crates that build on this one.
#[doc(hidden)]
impl Selector {
    /// Those of its `matches` that match only if a condition inside some tag holds. Linear.
    pub fn unsure_among<'a>(&self, matches: &[Node<'a>]) -> Vec<Node<'a>> {
        let Some(dom) = matches.first().map(|first| first.dom).filter(|dom| !dom.code.is_empty()) else {
            return Vec::new();
        };
        let tags = dom.root().descendants().filter_map(Node::start_tag);
        let blocks = tags.flat_map(|tag| blocks_of(within(&dom.code, tag))).map(|block| (block, " ".into()));
        let Some(sure) = self.starts_in_variant(dom, blocks.collect()) else { return Vec::new() };
        matches
            .iter()
            .copied()
            .filter(|node| node.start_tag().is_some_and(|tag| !sure.contains(&Some(tag.start))))
            .collect()
    }

    /// Whether it matches a `tbody` that a browser will supply for a template.
    pub fn matches_supplied(&self, dom: &Dom) -> bool {
        self.starts_in_variant(dom, self.missing_bodies(dom)).is_some_and(|starts| starts.contains(&None))
    }
}

impl Selector {
    /// `found`, and what matches only by way of a `tbody` that the template leaves to the browser.
    pub(super) fn with_supplied_bodies<'a>(&self, dom: &'a Dom, found: Vec<Node<'a>>) -> Vec<Node<'a>> {
        let Some(starts) = self.starts_in_variant(dom, self.missing_bodies(dom)) else { return found };
        let ids: FxHashSet<_> = found.iter().map(|node| node.id).collect();
        let is_match = |node: &Node<'_>| {
            ids.contains(&node.id) || node.start_tag().is_some_and(|tag| starts.contains(&Some(tag.start)))
        };
        dom.root().descendants().filter(is_match).collect()
    }

    pub(crate) fn minds_supplied_bodies(&self, dom: &Dom) -> bool {
        dom.dialect.syntax.is_dialect() && self.text.to_ascii_lowercase().contains("tbody")
    }

    fn missing_bodies(&self, dom: &Dom) -> Vec<Patch> {
        if !self.minds_supplied_bodies(dom) {
            return Vec::new();
        }
        let tags_for = |table: Node<'_>| {
            let mut rows = table.children().filter(|child| child.name() == "tr").filter_map(Node::range);
            let first = rows.next()?;
            let end = rows.last().map_or(first.end, |last| last.end);
            Some([(first.start..first.start, "<tbody>".into()), (end..end, "</tbody>".into())])
        };
        dom.root().descendants().filter(|node| node.name() == "table").filter_map(tags_for).flatten().collect()
    }

    /// Where the matches in the patched text start in the text of `dom`; `None` for one that is new. Nothing without patches.
    fn starts_in_variant(&self, dom: &Dom, patches: Vec<Patch>) -> Option<FxHashSet<Option<usize>>> {
        let patches = Some(Patches::new(patches)).filter(|patches| !patches.is_empty())?;
        let variant = Dom::parse_unlimited(patches.apply(&dom.source).into(), dom.dialect);
        let kept: Vec<_> = patches.untouched().collect();
        let tags = self.select_as_spelled(&variant).0.into_iter().filter_map(Node::start_tag);
        Some(tags.map(|tag| Untouched::position_before(&kept, tag.start)).collect())
    }
}
