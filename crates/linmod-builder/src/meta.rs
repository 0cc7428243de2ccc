//! Keeping meta items through a removal.

use linmod_core::{Data, Document, DocumentError, Item, Node, NodeKind, Operation, Schema};
use linmod_transaction::Draft;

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

/// The operations with meta items inserted, each at its offset in the document after or, if it may not stand there,
/// before the nearest ancestor that it may stand beside.
pub(crate) fn with_meta(
    document: &Document,
    operations: &[Operation],
    mut meta: Vec<(usize, Data)>,
) -> Result<Draft, DocumentError> {
    let mut after = document.clone();
    after.apply(operations)?;
    for (offset, _) in &mut meta {
        let is_closed_to_meta =
            |node: &Node<'_>| node.spec().kind() != NodeKind::Branch || node.spec().child_types().is_some();
        *offset = after
            .node_around(*offset)?
            .path()
            .take_while(is_closed_to_meta)
            .last()
            .map_or(*offset, |node| node.offset());
    }
    meta.sort_by_key(|(offset, _)| *offset);

    let (mut draft, mut meta, mut start) = (Draft::new(), meta.into_iter().peekable(), 0);
    for operation in operations {
        let end = start + operation.len_after();
        let inside = std::iter::from_fn(|| meta.next_if(|(offset, _)| *offset < end))
            .map(|(offset, items)| (offset - start, items));
        push_around(&mut draft, operation, inside);
        while let Some((_, items)) = meta.next_if(|(offset, _)| *offset == end) {
            draft.push(Operation::replace("", items));
        }
        start = end;
    }
    draft.extend(meta.map(|(_, items)| Operation::replace("", items)));
    Ok(draft)
}

/// Pushes `operation` with items inserted at these offsets of what it retains or inserts.
fn push_around(draft: &mut Draft, operation: &Operation, inside: impl Iterator<Item = (usize, Data)>) {
    match operation {
        Operation::Retain(len) => {
            let mut passed = 0;
            for (offset, items) in inside {
                draft.extend([Operation::Retain(offset - passed), Operation::replace("", items)]);
                passed = offset;
            }
            draft.push(Operation::Retain(len - passed));
        }
        Operation::Replace(old) => {
            let (mut new, mut inserted) = (old.clone(), old.insert.items());
            new.insert = Data::new();
            for (offset, items) in inside {
                let len = offset - inserted.offset();
                new.insert.take_from(&mut inserted, len);
                new.insert.append(&items);
            }
            new.insert.take_from(&mut inserted, usize::MAX);
            draft.push(Operation::Replace(new));
        }
        Operation::Attribute(_) => draft.push(operation.clone()),
    }
}
