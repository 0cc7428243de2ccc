//! Making a source say what another DOM says, while all that is the same keeps its bytes.

use std::hash::{Hash, Hasher};

use linmod_words::{Hunk, Side, Sides, differences};
use rustc_hash::FxHasher;

use super::snippet::{self, Insert, Role};
use super::{At, Done, EditError, Edits, Fate, Revision};
use crate::dom::Dom;
use crate::names::{holds_raw_text, is_skeleton};
use crate::node::Visit;
use crate::write::retext::changes;
use crate::write::serialize;
use crate::{Kind, Node};

/// The patches that give `spelled` the tree of `wanted`, up to the end of the body. Linear, but for the comparison of
/// lists of children.
pub fn carry_over(spelled: &Dom, wanted: &Dom) -> Result<Revision, EditError> {
    let mut carrier = Carrier {
        edits: Edits::new(spelled),
        digests: Sides { old: spelled, new: wanted }.map(digests),
        pairs: Vec::new(),
    };
    carrier.pairs.push(if spelled.is_page() {
        [spelled.root(), wanted.root()]
    } else {
        [spelled.body(), wanted.body()]
    });
    while let Some([old, new]) = carrier.pairs.pop() {
        carrier.carry(old, new)?;
    }
    carrier.edits.finish()
}

/// By node, a hash of all that its subtree says.
fn digests(dom: &Dom) -> Vec<u64> {
    let mut digests = vec![0; dom.node_count()];
    for visit in dom.root().walk() {
        let Visit::Leave(node) = visit else { continue };
        let mut hasher = std::hash::DefaultHasher::new();
        node.name().hash(&mut hasher);
        if !node.is_element() {
            node.data().hash(&mut hasher);
        }
        node.attributes().for_each(|attribute| (attribute.name(), attribute.value()).hash(&mut hasher));
        node.children().for_each(|child| hasher.write_u64(digests[child.id.index()]));
        digests[node.id.index()] = hasher.finish();
    }
    digests
}

struct Carrier<'a> {
    edits: Edits<'a>,
    digests: Sides<Vec<u64>>,
    /// Nodes that stand for each other, and have yet to be compared.
    pairs: Vec<[Node<'a>; 2]>,
}

impl<'a> Carrier<'a> {
    fn carry(&mut self, old: Node<'a>, new: Node<'a>) -> Done {
        if old.kind() == Kind::Text {
            return self.carry_text(old, new);
        }
        for attribute in old.attributes().filter(|attribute| new.attribute(attribute.name()).is_none()) {
            self.edits.edit_tag(old, attribute.name(), |tag| {
                tag.remove(attribute.name());
                Ok(())
            })?;
        }
        for attribute in new.attributes().filter(|attribute| old.attribute(attribute.name()) != Some(attribute.value()))
        {
            self.edits.set_unchecked(old, attribute.name(), attribute.value())?;
        }

        let children = Sides { old, new }.map(|parent| parent.children().collect::<Vec<_>>());
        let keys = Sides::from_fn(|side| {
            children[side].iter().map(|child| self.digests[side][child.id.index()]).collect::<Vec<_>>()
        });
        for Hunk { old: was, new: is } in differences(&keys.old, &keys.new) {
            let follower = children.old.get(was.end).copied();
            self.carry_children(old, &children.old[was], &children.new[is], follower)?;
        }
        Ok(())
    }

    /// Pairs up children of one name, and removes and inserts the rest.
    fn carry_children(
        &mut self,
        parent: Node<'a>,
        old: &[Node<'a>],
        new: &[Node<'a>],
        follower: Option<Node<'a>>,
    ) -> Done {
        let key = |node: &Node<'_>, side: Side| {
            let mut hasher = FxHasher::default();
            node.name().hash(&mut hasher);
            let has_parts = matches!(node.kind(), Kind::Element | Kind::Text);
            (hasher.finish(), if has_parts { 0 } else { self.digests[side][node.id.index()] })
        };
        let keys =
            Sides::from_fn(|side| Sides { old, new }[side].iter().map(|node| key(node, side)).collect::<Vec<_>>());
        let ends = Hunk::at(old.len(), new.len());
        let mut reached = Sides { old: 0, new: 0 };
        for Hunk { old: was, new: is } in differences(&keys.old, &keys.new).into_iter().chain([ends]) {
            let pairs = old[reached.old..was.start].iter().zip(&new[reached.new..is.start]);
            self.pairs.extend(
                pairs
                    .filter(|(old, _)| matches!(old.kind(), Kind::Element | Kind::Text))
                    .map(|(&old, &new)| [old, new]),
            );
            reached = Sides { old: was.end, new: is.end };

            let inserts: Vec<_> = new[is].iter().flat_map(|&node| snippet::copy(node)).collect();
            match old.get(was.start).copied().or(follower) {
                Some(next) => self.edits.of(next).before.extend(inserts),
                None if inserts.is_empty() => {}
                None => self.edits.put(parent, At::End, inserts)?,
            }
            for &node in old[was].iter().filter(|node| !is_skeleton(node.name())) {
                self.edits.doom(node, Fate::Removed);
            }
        }
        Ok(())
    }

    fn carry_text(&mut self, old: Node<'a>, new: Node<'a>) -> Done {
        let is_raw = old.parent().and_then(Node::html_name).is_some_and(holds_raw_text);
        let is_plain = !is_raw && !self.edits.syntax().is_template();
        if is_plain && self.edits.retext(old, new.data()).is_ok() {
            return Ok(());
        }
        // A script is compared as it is spelled. Its line ends may differ, but not what it says.
        let spelled = old.outer_html();
        let wanted =
            if is_raw && spelled.contains("\r\n") { new.data().replace('\n', "\r\n") } else { serialize::outer(new) };
        let whole = vec![(0..spelled.len(), wanted.as_str())];
        let start = old.open().start();
        for (range, text) in if is_raw { changes(spelled, &wanted, self.edits.syntax()) } else { whole } {
            self.edits
                .of(old)
                .cuts
                .push((start + range.start..start + range.end, Insert::new(text.into(), Role::Nodes)));
        }
        Ok(())
    }
}
