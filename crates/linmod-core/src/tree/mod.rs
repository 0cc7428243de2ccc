//! The copy-on-write B+ tree that holds a document's items.
//!
//! Each subtree records its length, its net change of depth and its lowest depth. That is enough to find an offset,
//! the enclosing element and the matching close tag in O(log n), so no node tree has to be kept in step.
//!
//! Invariants: all leaves are equally deep; no node is overfull; only the root can be empty.

mod leaf;
mod search;
mod splice;
#[cfg(test)]
mod tests;

use std::ops::Range;

use smallvec::SmallVec;
use triomphe::Arc;

use self::leaf::Leaf;
use crate::piece::{Origin, locate};
use crate::{Data, Item, Items};

const MAX_CHILDREN: usize = if cfg!(test) { 4 } else { 16 };

#[derive(Clone)]
pub(crate) struct Tree {
    summary: Summary,
    node: Node,
}

#[derive(Clone)]
enum Node {
    Leaf(Arc<Leaf>),
    Branch(Arc<Children>),
}

/// Spills to the heap only between a splice and the split that follows it.
type Children = SmallVec<[Tree; MAX_CHILDREN]>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Summary {
    len: usize,
    /// Open tags less close tags.
    depth: i32,
    /// The lowest that count gets over all prefixes, the empty one included.
    lowest: i32,
}

impl Summary {
    #[inline]
    fn then(self, next: Self) -> Self {
        Self {
            len: self.len + next.len,
            depth: self.depth + next.depth,
            lowest: self.lowest.min(self.depth + next.lowest),
        }
    }
}

impl Tree {
    /// Builds a tree whose items have their offsets as origins.
    pub(crate) fn load(mut data: Data) -> Self {
        let mut offset = 0;
        for piece in &mut data.pieces {
            piece.origin = Origin::at(offset);
            offset += usize::from(piece.units);
        }
        Self::rooted(Leaf::pack(&data.text, data.pieces.into_vec()))
    }

    fn new(node: Node) -> Self {
        Self { summary: node.summarize(), node }
    }

    /// Stacks branches on `level` until one is left.
    fn rooted(mut level: Vec<Tree>) -> Self {
        while level.len() > 1 {
            level = Self::pack(level);
        }
        level.pop().unwrap_or_else(|| Self::new(Node::Leaf(Arc::default())))
    }

    /// Shares out `children` evenly over as few branches as hold them.
    fn pack(children: Vec<Tree>) -> Vec<Tree> {
        let count = children.len().div_ceil(MAX_CHILDREN);
        let mut children = children.into_iter();
        let take = |left: usize| {
            let share = children.len().div_ceil(left);
            Self::new(Node::Branch(Arc::new(children.by_ref().take(share).collect())))
        };
        (1..=count).rev().map(take).collect()
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.summary.len
    }

    /// The leaf with the item at `offset`, or the last leaf, and the offset within it.
    #[inline]
    fn leaf_at(&self, mut offset: usize) -> (&Leaf, usize) {
        let mut tree = self;
        loop {
            match &tree.node {
                Node::Leaf(leaf) => return (leaf, offset),
                Node::Branch(children) => {
                    let index;
                    (index, offset) = child_at(children, offset);
                    tree = &children[index];
                }
            }
        }
    }

    /// The items in `range`; `None` if it starts inside a surrogate pair.
    #[inline]
    pub(crate) fn items(&self, range: Range<usize>) -> Option<Items<'_>> {
        let (leaf, offset) = self.leaf_at(range.start);
        let position = locate(&leaf.text, &leaf.pieces, offset)?;
        Some(Items::in_tree(self, (&leaf.text, &leaf.pieces), position, range))
    }

    /// What lies on either side of `offset`; `None` inside a surrogate pair.
    #[inline]
    pub(crate) fn around(&self, offset: usize) -> Option<[Option<Item<'_>>; 2]> {
        let (leaf, inner) = self.leaf_at(offset);
        let [before, after] = leaf.around(inner)?;
        if before.is_some() || offset == 0 {
            return Some([before, after]);
        }
        let (previous, last) = self.leaf_at(offset - 1);
        let [before, _] = previous.around(last + 1)?;
        Some([before, after])
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Start,
    End,
}

impl Tree {
    /// The length of the subtrees at one side that both trees hold by the same pointers.
    pub(crate) fn shared_len(&self, other: &Tree, side: Side) -> usize {
        let (ours, theirs) = match (&self.node, &other.node) {
            (Node::Leaf(ours), Node::Leaf(theirs)) if Arc::ptr_eq(ours, theirs) => return self.len(),
            (Node::Branch(ours), Node::Branch(theirs)) if Arc::ptr_eq(ours, theirs) => return self.len(),
            (Node::Branch(ours), Node::Branch(theirs)) => (ours, theirs),
            _ => return 0,
        };
        let mut len = 0;
        for step in 0..ours.len().min(theirs.len()) {
            let [a, b] = [ours, theirs].map(|all| &all[if side == Side::Start { step } else { all.len() - 1 - step }]);
            let shared = a.shared_len(b, side);
            len += shared;
            if shared < a.len().max(b.len()) {
                break;
            }
        }
        len
    }
}

impl Node {
    fn summarize(&self) -> Summary {
        match self {
            Node::Leaf(leaf) => leaf.summarize(),
            Node::Branch(children) => children.iter().fold(Summary::default(), |sum, child| sum.then(child.summary)),
        }
    }
}

/// The child with the item at `offset`, or the last child, and the offset within it.
#[inline]
fn child_at(children: &[Tree], mut offset: usize) -> (usize, usize) {
    let last = children.len() - 1;
    for (index, child) in children[..last].iter().enumerate() {
        if offset < child.len() {
            return (index, offset);
        }
        offset -= child.len();
    }
    (last, offset)
}
