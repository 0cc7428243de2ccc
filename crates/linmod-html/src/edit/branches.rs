//! Elements of a template whose tags stand in several branches, or in several files.

use super::{EditError, Edits, NodeEdit, Refusal};
use crate::Node;
use crate::code::front_matter;

impl Edits<'_> {
    /// Refuses the edits that need to know where such an element ends, and renames all the tags of one that is renamed.
    pub(super) fn mind_branches(&mut self) -> Result<(), EditError> {
        let dom = self.dom;
        let mut odd: Vec<_> = self
            .nodes
            .iter()
            .map(|(&id, edit)| (dom.node(id), edit))
            .filter(|(node, _)| node.is_unclosed() || node.shares_tags())
            .collect();
        odd.retain(|&(node, _)| !self.is_in_removed(node));
        odd.sort_by_cached_key(|(node, _)| node.open().start());
        for (node, edit) in odd {
            if edit.needs_both_tags() {
                return Err(EditError::new(node, Refusal::Unpaired));
            }
        }

        for shared in &dom.pairing.shared {
            let name_of = |id| self.nodes.get(id).and_then(|edit: &NodeEdit| edit.name.as_ref());
            let Some(name) = shared.elements.iter().find_map(name_of) else { continue };
            if let Some(&other) = shared.elements.iter().find(|id| name_of(id) != Some(name)) {
                return Err(EditError::new(dom.node(other), Refusal::Unpaired));
            }
            let patches = shared.end_tags.iter().map(|tag| (tag.start(), (tag.range(), format!("</{name}>"))));
            self.renamed_ends.extend(patches.collect::<Vec<_>>());
        }
        Ok(())
    }

    pub(super) fn is_in_removed(&self, node: Node<'_>) -> bool {
        node.ancestors().any(|above| self.nodes.get(&above.id).is_some_and(NodeEdit::loses_children))
    }
}

impl NodeEdit {
    pub(super) fn needs_both_tags(&self) -> bool {
        !self.stays_whole() || !self.end.is_empty() || !self.after.is_empty()
    }
}

/// The front matter of a template, if `node` is the body that holds it.
pub(super) fn front_matter_of(node: Node<'_>) -> Option<Node<'_>> {
    let may_have_one = node.dom.dialect.syntax.is_dialect() && node == node.dom.body();
    may_have_one.then(|| front_matter(&node.dom.source).and(node.first_child()))?
}
