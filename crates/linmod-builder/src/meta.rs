//! Keeping meta items through a removal.

use linmod_core::{Data, Document, DocumentError, Item, Node, NodeKind, Operation, Range};
use linmod_transaction::Draft;

use crate::is_preserving;

/// The offset and the place of each hoisted meta item that may stand or belong in `range`.
pub(crate) fn places_around(document: &Document, range: Range) -> Vec<(usize, usize)> {
    let after_meta = |mut offset| {
        while document.node_at(offset).is_some_and(|node| node.spec().is_meta()) {
            offset += 2;
        }
        offset
    };
    // Those that trail a wrapper follow the branch around that.
    let branch = document.node_around(range.end()).ok().filter(|node| node.spec().holds_content());
    let is_wrapper = |node: &Node<'_>| node.element().is_some_and(|element| element.internal().generated.is_some());
    let outer = branch.filter(is_wrapper).and_then(|wrapper| wrapper.parent());
    let home =
        outer.filter(|node| node.element().is_some_and(|element| element.internal().hoisted.is_some())).or(branch);
    document.meta_places(range.start()..after_meta(home.map_or(range.end(), |node| node.range().to)))
}

/// The meta items in `removed`, which starts at `start`, that outlive it. A removable one does only if it is `spared`.
pub(crate) fn surviving_meta(document: &Document, start: usize, removed: &Data, spared: &[usize]) -> Data {
    let mut items = removed.items();
    let mut survivors = Data::new();
    while let (offset, origin, Some(item)) = (start + items.offset(), items.next_origin(), items.next()) {
        if let Item::Open(element) = item
            && let Some(spec) = document.schema().node(element.name())
            && (spec.kind() == NodeKind::Meta || spared.binary_search(&offset).is_ok())
        {
            survivors.push_with_origin(item, origin);
            survivors.push_with_origin(Item::Close(element.name()), origin.plus(1));
        }
    }
    survivors
}

/// The operations with meta items inserted, each at its offset in the document after or, if it may not stand there,
/// before the nearest ancestor that it may stand beside. Those that belong in a line of content follow its branch.
pub(crate) fn with_meta(
    document: &Document,
    operations: &[Operation],
    mut meta: Vec<(usize, Data)>,
) -> Result<Draft, DocumentError> {
    let mut after = document.clone();
    after.apply(operations)?;
    for (offset, items) in &mut meta {
        let is_hoisted = |item| matches!(item, Item::Open(element) if element.internal().hoisted.is_some());
        let parent = after.node_around(*offset)?;
        if is_preserving(document) && parent.spec().holds_content() && items.items().any(is_hoisted) {
            *offset = parent.range().to;
            continue;
        }
        let is_closed_to_meta =
            |node: &Node<'_>| node.spec().kind() != NodeKind::Branch || node.spec().child_types().is_some();
        *offset = after
            .node_around(*offset)?
            .path()
            .take_while(is_closed_to_meta)
            .last()
            .map_or(*offset, |node| node.offset());
    }
    meta.sort_by_cached_key(|(offset, _)| *offset);

    let mut draft = Draft::new();
    let mut meta = meta.into_iter().peekable();
    let mut start = 0;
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
            let mut new = old.clone();
            let mut inserted = old.insert.items();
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
