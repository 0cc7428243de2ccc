//! Keeping edits within the depth limit, so that what is written can be read again.

use super::Document;
use crate::{Cause, DocumentError, Item, Items, Operation};

/// How deep the new document is where a check has come to.
struct Level {
    depth: isize,
    /// Whether the innermost element is a wrapper, which has no tags. `None` until that is needed.
    is_in_wrapper: Option<bool>,
}

impl Document {
    /// Refuses a document that is already deeper than its [limit](Self::with_depth_limit), as one from JSON can be.
    /// Linear.
    pub fn check_depth_limit(&self) -> Result<(), DocumentError> {
        let top = Level { depth: 0, is_in_wrapper: Some(false) };
        match self.shared.depth_limit {
            Some(limit) if self.passes(limit, 0, top, self.items()) => {
                Err(DocumentError::new(0, Cause::TooDeep { limit }))
            }
            _ => Ok(()),
        }
    }

    /// O(log n) for each operation, plus its data, plus the items that it moves deeper.
    pub(super) fn check_depth(&self, operations: &[Operation]) -> Result<(), DocumentError> {
        let Some(limit) = self.shared.depth_limit else { return Ok(()) };
        let mut offset = 0;
        let mut gained = 0;
        for operation in operations {
            let items = match operation {
                Operation::Replace(replacement) => Some(replacement.insert.items()),
                Operation::Retain(len) if gained > 0 => self.items_in(offset..offset + len).ok(),
                _ => None,
            };
            if let Some(items) = items {
                let level = Level { depth: self.tree.depth_at(offset) + gained, is_in_wrapper: None };
                if self.passes(limit, offset, level, items) {
                    return Err(DocumentError::new(offset, Cause::TooDeep { limit }));
                }
            }
            if let Operation::Replace(replacement) = operation {
                gained += depth_change(replacement.insert.items()) - depth_change(replacement.remove.items());
            }
            offset += operation.len_before();
        }
        Ok(())
    }

    /// Whether any of `items`, which start at `offset`, is deeper than `limit`. A leaf counts as text does.
    fn passes(&self, limit: usize, offset: usize, mut level: Level, items: Items<'_>) -> bool {
        let is_past = |depth: isize| usize::try_from(depth).is_ok_and(|depth| depth > limit);
        items.into_iter().any(|item| match item {
            Item::Open(element) if !self.spec(element.name()).is_leaf() => {
                let is_wrapper = element.internal().generated.is_some();
                level = Level { depth: level.depth + 1, is_in_wrapper: Some(is_wrapper) };
                !is_wrapper && is_past(level.depth)
            }
            Item::Close(name) => {
                level.depth -= isize::from(!self.spec(name).is_leaf());
                false
            }
            _ => {
                let depth = level.depth + item.annotations().len() as isize;
                let in_wrapper =
                    || self.enclosing(offset).element().is_some_and(|parent| parent.internal().generated.is_some());
                is_past(depth) && is_past(depth - isize::from(*level.is_in_wrapper.get_or_insert_with(in_wrapper)))
            }
        })
    }
}

fn depth_change(items: Items<'_>) -> isize {
    items.map(|item| isize::from(matches!(item, Item::Open(_))) - isize::from(matches!(item, Item::Close(_)))).sum()
}
