//! Keeping meta items through a removal.

use linmod_core::{Data, Item, Name, NodeKind, Operation, Schema};

use crate::{BuildError, TransactionBuilder};

/// The meta items in `removed` that outlive it.
pub(crate) fn surviving_meta(schema: &Schema, removed: &Data) -> Data {
    let (mut items, mut survivors) = (removed.items(), Data::new());
    while let (origin, Some(item)) = (items.origin(), items.next()) {
        if let Item::Open(element) = item
            && schema.node(element.name()).is_some_and(|spec| spec.kind() == NodeKind::Meta)
        {
            survivors.push_from(item, origin);
            survivors.push_from(Item::Close(element.name()), origin.map(|origin| origin + 1));
        }
    }
    survivors
}

/// A tag in the document that the operations so far make.
enum Tag {
    /// With the index of its operation, and its offset in what that retains or inserts.
    Open(Name, (usize, usize)),
    Close,
}

impl TransactionBuilder<'_> {
    /// Inserts meta items here or, if they may not stand here, before the nearest ancestor that they may stand beside.
    pub fn insert_meta(&mut self, items: Data) -> Result<&mut Self, BuildError> {
        if items.is_empty() {
            return Ok(self);
        }
        let Some((index, inside)) = self.place_for_meta()? else {
            return Ok(self.push(Operation::replace("", items)));
        };
        let earlier = std::mem::take(&mut self.draft);
        let (before, rest) = earlier.operations().split_at(index);
        self.draft.extend(before.iter().cloned());
        match &rest[0] {
            Operation::Replace(old) => {
                let (mut new, mut inserted) = (old.clone(), old.insert.items());
                new.insert = Data::new();
                new.insert.take_from(&mut inserted, inside);
                new.insert.append(&items);
                new.insert.take_from(&mut inserted, usize::MAX);
                self.draft.push(Operation::Replace(new));
            }
            retain => self.draft.extend([
                Operation::Retain(inside),
                Operation::replace("", items),
                Operation::Retain(retain.len_before() - inside),
            ]),
        }
        self.draft.extend(rest[1..].iter().cloned());
        Ok(self)
    }

    /// The open tag that meta items have to go before; `None` if they may stand at the end of the operations.
    fn place_for_meta(&self) -> Result<Option<(usize, usize)>, BuildError> {
        let (mut end, mut closed, mut place) = (self.offset(), 0, None);
        for (index, operation) in self.draft.operations().iter().enumerate().rev() {
            for tag in self.tags_backwards(index, operation, end)? {
                match tag {
                    Tag::Close => closed += 1,
                    Tag::Open(..) if closed > 0 => closed -= 1,
                    Tag::Open(name, _) if self.welcomes_meta(&name) => return Ok(place),
                    Tag::Open(_, at) => place = Some(at),
                }
            }
            end -= operation.len_before();
        }
        Ok(place)
    }

    fn welcomes_meta(&self, name: &Name) -> bool {
        let spec = self.document.schema().node(name);
        spec.is_some_and(|spec| spec.kind() == NodeKind::Branch && spec.child_types().is_none())
    }

    /// The tags of an operation that ends at `end`, the last first. Of a retain, only those without a partner in it.
    fn tags_backwards(&self, index: usize, operation: &Operation, end: usize) -> Result<Vec<Tag>, BuildError> {
        if let Operation::Replace(replacement) = operation {
            let tags = replacement.insert.items().with_offsets().filter_map(|(offset, item)| match item {
                Item::Open(element) => Some(Tag::Open(element.name().clone(), (index, offset))),
                Item::Close(_) => Some(Tag::Close),
                Item::Text(_) => None,
            });
            return Ok(tags.collect::<Vec<_>>().into_iter().rev().collect());
        }
        let start = end - operation.len_before();
        let entered = self.document.node_around(end)?.path();
        let entered = entered.take_while(|node| node.element().is_some() && node.offset() >= start);
        let left = self.document.node_around(start)?.path().take_while(|node| node.inner_range().to < end);
        let opens = entered.map(|node| Tag::Open(node.name().clone(), (index, node.offset() - start)));
        Ok(opens.chain(left.map(|_| Tag::Close)).collect())
    }
}
