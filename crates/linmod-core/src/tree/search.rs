//! Finding the tags around an offset, by skipping subtrees whose depth never gets there.

use super::{Node, Tree};
use crate::Element;
use crate::piece::Piece;

impl Tree {
    /// The innermost open tag before `offset` that is not closed before it, with its own offset.
    pub(crate) fn enclosing(&self, offset: usize) -> Option<(usize, &Element)> {
        self.search_back(offset, &mut 0)
    }

    /// The offset of the first close tag from `offset` on that was not opened there.
    pub(crate) fn closing(&self, offset: usize) -> Option<usize> {
        self.search_on(offset, &mut 0)
    }

    /// How many elements are open at `offset`.
    pub(crate) fn depth_at(&self, mut offset: usize) -> isize {
        let mut depth = 0;
        match &self.node {
            Node::Branch(children) => {
                for child in children.iter() {
                    if offset < child.len() {
                        return depth + child.depth_at(offset);
                    }
                    offset -= child.len();
                    depth += child.summary.depth as isize;
                }
            }
            Node::Leaf(leaf) => {
                for piece in &leaf.pieces {
                    let Some(rest) = offset.checked_sub(piece.units.into()) else { break };
                    offset = rest;
                    depth += piece.depth_change();
                }
            }
        }
        depth
    }

    /// `closed` counts the close tags passed whose open tags are still to come.
    fn search_back(&self, offset: usize, closed: &mut isize) -> Option<(usize, &Element)> {
        let depth = self.summary.depth as isize;
        let lowest = self.summary.lowest as isize;
        if offset >= self.len() && depth - lowest <= *closed {
            *closed -= depth;
            return None;
        }
        let mut start = self.len();
        match &self.node {
            Node::Branch(children) => children.iter().rev().find_map(|child| {
                start -= child.len();
                let (found, element) =
                    child.search_back(offset.checked_sub(start).filter(|&left| left > 0)?, closed)?;
                Some((start + found, element))
            }),
            Node::Leaf(leaf) => leaf.pieces.iter().rev().find_map(|piece| {
                start -= usize::from(piece.units);
                if start < offset {
                    *closed -= piece.depth_change();
                }
                match piece {
                    Piece::Open(element, _) if *closed < 0 => Some((start, element)),
                    _ => None,
                }
            }),
        }
    }

    /// `opened` counts the open tags passed whose close tags are still to come.
    fn search_on(&self, offset: usize, opened: &mut isize) -> Option<usize> {
        if offset == 0 && *opened + self.summary.lowest as isize >= 0 {
            *opened += self.summary.depth as isize;
            return None;
        }
        let mut end = 0;
        match &self.node {
            Node::Branch(children) => children.iter().find_map(|child| {
                let start = end;
                end += child.len();
                (offset < end).then(|| Some(start + child.search_on(offset.saturating_sub(start), opened)?))?
            }),
            Node::Leaf(leaf) => leaf.pieces.iter().find_map(|piece| {
                end += usize::from(piece.units);
                if offset < end {
                    *opened += piece.depth_change();
                }
                (*opened < 0).then(|| end - 1)
            }),
        }
    }
}
