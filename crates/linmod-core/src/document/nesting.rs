//! Checking that operations leave a valid tree, without looking at what they leave alone.
//!
//! At each point, the old and the new document have a stack of open nodes. Only the parts above their common base are
//! kept here. While both are empty, a retained stretch has the parents it always had and is skipped whole.

use std::collections::VecDeque;
use std::ops::Range;

use super::Document;
use crate::schema::INTERNAL_LIST;
use crate::{Cause, DocumentError, Item, NodeSpec, Replacement};

pub(super) struct Nesting<'a> {
    document: &'a Document,
    old: VecDeque<&'a NodeSpec>,
    new: VecDeque<&'a NodeSpec>,
    /// The answer of `base`, while it holds.
    base: Option<(Option<&'a NodeSpec>, usize)>,
    /// Internal lists inserted less those removed, and where the last one was.
    internal_lists: (isize, usize),
}

impl<'a> Nesting<'a> {
    #[inline]
    pub(super) fn new(document: &'a Document) -> Self {
        Self { document, old: VecDeque::new(), new: VecDeque::new(), base: None, internal_lists: (0, 0) }
    }

    #[inline]
    fn in_step(&self) -> bool {
        self.old.is_empty() && self.new.is_empty()
    }

    #[inline]
    pub(super) fn replace(&mut self, start: usize, replacement: &Replacement) -> Result<(), DocumentError> {
        let Replacement { remove, insert, .. } = replacement;
        let by_text = !remove.is_empty() || self.document.around(start)?.iter().flatten().any(Item::is_text);
        if by_text && self.in_step() && remove.is_text() && insert.is_text() {
            return Ok(());
        }
        self.base = None;
        remove.items().with_offsets().for_each(|(offset, item)| self.leave(start + offset, item));
        let end = start + remove.len();
        insert.items().try_for_each(|item| self.enter(end, item)).map_err(|cause| DocumentError::new(start, cause))?;
        self.rebase();
        Ok(())
    }

    #[inline]
    pub(super) fn retain(&mut self, range: Range<usize>) -> Result<(), DocumentError> {
        if self.in_step() { Ok(()) } else { self.retain_reparented(range) }
    }

    /// Visits the children that may have a new parent, and the close tags of those parents.
    fn retain_reparented(&mut self, Range { start: mut offset, end }: Range<usize>) -> Result<(), DocumentError> {
        let tree = &self.document.tree;
        self.base = None;
        while offset < end && !self.in_step() {
            if self.old.back().is_some_and(|old| self.new.back().is_some_and(|new| old.name() == new.name())) {
                let close = tree.closing(offset).unwrap_or(end);
                if close >= end {
                    self.descend(offset..end);
                    break;
                }
                offset = close;
            }
            let Some(item) = self.document.items_from(offset).next().filter(|_| offset < end) else { break };
            self.leave(offset, item);
            self.enter(offset + 1, item).map_err(|cause| DocumentError::new(offset, cause))?;
            self.rebase();
            offset += item.width();
        }
        Ok(())
    }

    /// Notes the nodes that a skipped stretch leaves open.
    fn descend(&mut self, skipped: Range<usize>) {
        let path = self.document.enclosing(skipped.end).path();
        let entered = path.take_while(|node| node.element().is_some() && node.offset() >= skipped.start);
        for node in entered.collect::<Vec<_>>().into_iter().rev() {
            self.old.push_back(node.spec());
            self.new.push_back(node.spec());
        }
    }

    pub(super) fn finish(self) -> Result<(), DocumentError> {
        match (self.new.back(), self.internal_lists) {
            (Some(open), _) => {
                Err(DocumentError::new(self.document.len(), Cause::Unclosed { open: open.name().clone() }))
            }
            (None, (0, _)) => Ok(()),
            (None, _) if !self.document.shared.needs_internal_list => Ok(()),
            (None, (_, offset)) => Err(DocumentError::new(offset, Cause::InternalList)),
        }
    }

    /// Passes an item of the old document.
    fn leave(&mut self, offset: usize, item: Item<'_>) {
        match item {
            Item::Text(_) => {}
            Item::Open(element) => {
                if element.name() == INTERNAL_LIST {
                    self.internal_lists = (self.internal_lists.0 - 1, offset);
                }
                self.old.push_back(self.document.spec(element.name()));
            }
            Item::Close(name) => {
                if self.old.pop_back().is_none() {
                    self.new.push_front(self.document.spec(name));
                    self.base = None;
                }
            }
        }
    }

    /// Passes an item of the new document. The old one has been passed up to `offset`.
    fn enter(&mut self, offset: usize, item: Item<'_>) -> Result<(), Cause> {
        let schema = self.document.schema();
        let open = self.new.back().copied().or_else(|| self.base(offset).0);
        let parent = open.unwrap_or(schema.root());
        let child = match item {
            Item::Text(_) => schema.text(),
            Item::Open(element) => self.document.spec(element.name()),
            Item::Close(name) if open.is_some_and(|open| open.name() == name) => {
                if self.new.pop_back().is_none() {
                    let start = self.base(offset).1;
                    self.old.push_front(parent);
                    self.base = Some(self.above(start));
                }
                return Ok(());
            }
            Item::Close(name) => {
                return Err(Cause::MismatchedClose { open: parent.name().clone(), close: name.clone() });
            }
        };
        if parent.is_leaf() {
            return Err(Cause::InsideLeaf { leaf: parent.name().clone() });
        }
        let is_among_blocks = !parent.holds_content() && !child.is_content() && !child.is_internal();
        let is_stray =
            || matches!(item, Item::Open(element) if is_among_blocks && element.internal().is_stray_in(parent.name()));
        if !self.document.allows(parent, child) && !is_stray() {
            return Err(Cause::ChildNotAllowed { parent: parent.name().clone(), child: child.name().clone() });
        }
        if child.name() == INTERNAL_LIST {
            self.internal_lists = (self.internal_lists.0 + 1, offset);
            if open.is_some() {
                return Err(Cause::InternalList);
            }
        }
        if !item.is_text() {
            self.new.push_back(child);
        }
        Ok(())
    }

    /// The top of the common base (`None` for the root) and the offset of its open tag.
    fn base(&mut self, offset: usize) -> (Option<&'a NodeSpec>, usize) {
        let found =
            self.base.unwrap_or_else(|| (0..self.old.len()).fold(self.above(offset), |(_, at), _| self.above(at)));
        *self.base.insert(found)
    }

    fn above(&self, offset: usize) -> (Option<&'a NodeSpec>, usize) {
        let document = self.document;
        document.tree.enclosing(offset).map_or((None, 0), |(at, element)| (Some(document.spec(element.name())), at))
    }

    /// Moves what both stacks start with into the base.
    fn rebase(&mut self) {
        while self.old.front().is_some_and(|old| self.new.front().is_some_and(|new| old.name() == new.name())) {
            self.old.pop_front();
            self.new.pop_front();
            self.base = None;
        }
    }
}
