//! Following a position from one version of a page to another.

use std::sync::Arc;

use super::{Link, Page};
use crate::Node;
use crate::write::patches::Untouched;

/// Where a byte came from. It is the same in all versions that have the byte, as long as one of them exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The address of the input, or of the edit that wrote the byte.
    writer: usize,
    position: usize,
}

#[doc(hidden)]
impl Page {
    /// Where the byte at `position` of another version of this page is here; `None` if this version lacks it. Linear in
    /// the number of edits between the two.
    pub fn follow(&self, other: &Self, position: usize) -> Option<usize> {
        let mut position = Some(position).filter(|_| Arc::ptr_eq(&self.input, &other.input))?;
        let depth = |link: Option<&Arc<Link>>| link.map_or(0, |link| link.depth);
        let (mut ours, mut theirs) = (self.last_edit.as_ref(), other.last_edit.as_ref());
        let mut ahead = Vec::new();
        while ours.map(Arc::as_ptr) != theirs.map(Arc::as_ptr) {
            if depth(theirs) >= depth(ours) {
                position = Untouched::position_before(theirs?.untouched(), position)?;
                theirs = theirs?.earlier.as_ref();
            } else {
                ahead.push(ours?);
                ours = ours?.earlier.as_ref();
            }
        }
        ahead
            .into_iter()
            .rev()
            .try_fold(position, |position, link| Untouched::position_after(link.untouched(), position))
    }

    /// The origin of the byte at `position`. Linear in the number of edits.
    pub fn origin(&self, mut position: usize) -> Origin {
        for link in self.links() {
            match Untouched::position_before(link.untouched(), position) {
                Some(earlier) => position = earlier,
                None => return Origin { writer: Arc::as_ptr(link).addr(), position },
            }
        }
        Origin { position, ..self.origin_of_input() }
    }

    /// The origin of the first byte that was read.
    pub fn origin_of_input(&self) -> Origin {
        Origin { writer: Arc::as_ptr(&self.input).addr(), position: 0 }
    }

    /// The first node whose source starts at `position`. The first call is linear, and later ones are O(log n).
    pub fn node_at(&self, position: usize) -> Option<Node<'_>> {
        let starts = self.derived.starts.get_or_init(|| {
            let start = |node: Node<'_>| Some((node.open().explicit()?.start(), node.id()));
            let mut starts: Vec<_> = self.root().descendants().filter_map(start).collect();
            starts.sort_by_key(|&(start, _)| start);
            starts
        });
        let &(start, id) = starts.get(starts.partition_point(|&(start, _)| start < position))?;
        (start == position).then(|| self.dom().node(id))
    }
}

impl Page {
    /// How many edits it has in common with another version of its input.
    pub(super) fn shared_depth(&self, other: &Self) -> usize {
        let depth = |link: Option<&Arc<Link>>| link.map_or(0, |link| link.depth);
        let (mut ours, mut theirs) = (self.last_edit.as_ref(), other.last_edit.as_ref());
        while ours.map(Arc::as_ptr) != theirs.map(Arc::as_ptr) {
            let deeper = if depth(theirs) >= depth(ours) { &mut theirs } else { &mut ours };
            *deeper = deeper.and_then(|link| link.earlier.as_ref());
        }
        depth(ours)
    }
}

impl Link {
    fn untouched(&self) -> &[Untouched] {
        self.untouched.get_or_init(|| self.patches.untouched().collect())
    }
}
