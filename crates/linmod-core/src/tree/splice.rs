//! Changing the tree, and restoring its shape afterwards.

use std::mem;
use std::ops::Range;

use triomphe::Arc;

use super::{Children, Leaf, MAX_CHILDREN, Node, Tree, child_at};
use crate::Data;

/// What a splice leaves for the parent to do.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    /// Only the length changed, so ancestors need not look at siblings.
    Resized,
    /// Depths may have changed, and the node may be too full or too empty.
    Reshaped,
}

impl Tree {
    /// Replaces `range`, whose ends must lie between characters. O(log n + the items that come and go).
    #[inline]
    pub(crate) fn splice(&mut self, range: Range<usize>, insert: &Data) {
        if self.splice_below(range, insert) == Effect::Resized {
            return;
        }
        if self.is_overfull() || self.len() == 0 {
            *self = Self::rooted(self.split());
        }
        while let Node::Branch(children) = &self.node
            && let [only] = &children[..]
        {
            *self = only.clone();
        }
    }

    fn splice_below(&mut self, range: Range<usize>, insert: &Data) -> Effect {
        self.summary.len = self.summary.len - range.len() + insert.len();
        let effect = match &mut self.node {
            Node::Leaf(leaf) => {
                let leaf = Arc::make_mut(leaf);
                let shrinks = insert.len() < range.len();
                let only_text = leaf.splice(range, insert);
                let misshapen = leaf.is_overfull() || (shrinks && leaf.is_underfull());
                if only_text && !misshapen { Effect::Resized } else { Effect::Reshaped }
            }
            Node::Branch(children) => splice_children(Arc::make_mut(children), range, insert),
        };
        if effect == Effect::Reshaped {
            self.summary = self.node.summarize();
        }
        effect
    }

    pub(super) fn is_overfull(&self) -> bool {
        match &self.node {
            Node::Leaf(leaf) => leaf.is_overfull(),
            Node::Branch(children) => children.len() > MAX_CHILDREN,
        }
    }

    fn is_underfull(&self) -> bool {
        match &self.node {
            Node::Leaf(leaf) => leaf.is_underfull(),
            Node::Branch(children) => children.len() <= MAX_CHILDREN / 4,
        }
    }

    /// Moves the node's contents into as many nodes as they need: none, if it is empty.
    fn split(&mut self) -> Vec<Tree> {
        match &mut self.node {
            Node::Leaf(leaf) => {
                let Leaf { text, pieces } = mem::take(Arc::make_mut(leaf));
                Leaf::pack(&text, pieces.into_vec())
            }
            Node::Branch(children) => Self::pack(mem::take(Arc::make_mut(children)).into_vec()),
        }
    }

    fn append(&mut self, sibling: Tree) {
        self.summary = self.summary.then(sibling.summary);
        match (&mut self.node, sibling.node) {
            (Node::Leaf(leaf), Node::Leaf(next)) => Arc::make_mut(leaf).append(Arc::unwrap_or_clone(next)),
            (Node::Branch(children), Node::Branch(next)) => Arc::make_mut(children).extend(Arc::unwrap_or_clone(next)),
            _ => unreachable!("siblings have one height"),
        }
    }
}

#[inline]
fn splice_children(children: &mut Children, range: Range<usize>, insert: &Data) -> Effect {
    // An insertion goes to the child on its left, where the text that it continues is.
    let lean = usize::from(range.is_empty() && range.start > 0);
    let (first, start) = child_at(children, range.start - lean);
    let start = start + lean;
    let first_len = children[first].len();
    if start + range.len() <= first_len {
        let effect = children[first].splice_below(start..start + range.len(), insert);
        if effect == Effect::Reshaped {
            reshape(children, first);
        }
        return effect;
    }
    let (skipped, end) = child_at(&children[first..], start + range.len() - 1);
    children[first + skipped].splice_below(0..end + 1, &Data::new());
    children[first].splice_below(start..first_len, insert);
    children.drain(first + 1..first + skipped);
    if children[first + 1].len() == 0 {
        children.remove(first + 1);
    } else if children[first + 1].is_underfull() {
        let last = children.remove(first + 1);
        children[first].append(last);
    }
    reshape(children, first);
    Effect::Reshaped
}

/// Drops, merges or splits the child at `index` until it has a fair size.
fn reshape(children: &mut Children, mut index: usize) {
    if children[index].len() == 0 {
        children.remove(index);
        return;
    }
    if children[index].is_underfull() && children.len() > 1 {
        index = index.saturating_sub(1);
        let next = children.remove(index + 1);
        children[index].append(next);
    }
    if children[index].is_overfull() {
        let parts = children.remove(index).split();
        children.insert_many(index, parts);
    }
}
