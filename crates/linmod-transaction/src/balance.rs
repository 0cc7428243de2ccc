//! Transactions in the form that VisualEditor's own client can apply.

use std::ops::Range;

use linmod_core::{Data, Document, Item, Operation};

use crate::{Draft, Transaction};

/// How many more nodes are open after `data` than before it.
#[doc(hidden)]
pub fn depth_change(data: &Data) -> isize {
    data.items()
        .map(|item| isize::from(matches!(item, Item::Open(_))) - isize::from(matches!(item, Item::Close(_))))
        .sum()
}

/// The offsets of the tags in a stretch whose partners are outside it, in order.
fn unmatched(document: &Document, stretch: Range<usize>) -> Vec<usize> {
    let closes = document.elements_around(stretch.start).map(|node| node.inner_range().to);
    let opens = document.elements_around(stretch.end).map(|node| node.offset());
    let mut all: Vec<_> = closes.chain(opens).filter(|tag| stretch.contains(tag)).collect();
    all.sort_unstable();
    all
}

impl Transaction {
    /// Whether as many nodes open as close in what it removes from `document`, in what it inserts, and in what it retains
    /// between the two halves of such a pair. VisualEditor's client throws on any other. Linear in its operations.
    pub fn is_balanced(&self, document: &Document) -> bool {
        let [mut removed, mut inserted, mut retained] = [0; 3];
        let mut offset = 0;
        let depth = |offset| document.elements_around(offset).count().cast_signed();
        for operation in self.operations() {
            match operation {
                Operation::Retain(len) if [removed, inserted, retained] != [0; 3] => {
                    retained += depth(offset + len) - depth(offset);
                }
                Operation::Replace(replacement) => {
                    removed += depth_change(&replacement.remove);
                    inserted += depth_change(&replacement.insert);
                }
                _ => {}
            }
            offset += operation.len_before();
        }
        [removed, inserted, retained] == [0; 3]
    }

    /// The same edit of `document`, [balanced](Self::is_balanced): each tag that was retained without its partner is
    /// replaced by itself. O(log n) for each operation and each such tag.
    pub fn balanced(self, document: &Document) -> Self {
        if self.is_balanced(document) { self } else { self.with_all_partners(document).unwrap_or(self) }
    }

    fn with_all_partners(&self, document: &Document) -> Option<Self> {
        let extent = self.whole_nodes(document)?;
        let mut draft = Draft::new();
        let mut attributes = Vec::new();
        let mut offset = 0;
        for operation in self.operations() {
            let end = offset + operation.len_before();
            match operation {
                Operation::Attribute(change) => attributes.push(change),
                Operation::Replace(_) => draft.push(operation.clone()),
                Operation::Retain(_) => {
                    let tags = unmatched(document, offset.max(extent.start)..end.min(extent.end));
                    let mut changes = std::mem::take(&mut attributes);
                    if tags.first() != Some(&offset) {
                        draft.extend(changes.drain(..).cloned().map(Operation::Attribute));
                    }
                    for tag in tags {
                        let old = document.data(tag..tag + 1).ok()?;
                        let mut new = Data::new();
                        match document.element_at(tag).filter(|_| !changes.is_empty()) {
                            Some(element) => {
                                let changed =
                                    changes.drain(..).fold(element.clone(), |own, change| change.applied_to(own));
                                new.push_with_origin(Item::Open(&changed), old.items().next_origin());
                            }
                            None => new.append(&old),
                        }
                        draft.extend([Operation::Retain(tag - offset), Operation::replace(old, new)]);
                        offset = tag + 1;
                    }
                    draft.push(Operation::Retain(end - offset));
                }
            }
            offset = end;
        }
        Some(draft.finish().ok()?.with_author(self.author))
    }

    /// The range of the siblings that have all its replacements.
    fn whole_nodes(&self, document: &Document) -> Option<Range<usize>> {
        let mut offset = 0;
        let mut replaced = self.operations().iter().filter_map(|operation| {
            offset += operation.len_before();
            matches!(operation, Operation::Replace(_)).then(|| offset - operation.len_before()..offset)
        });
        let first = replaced.next()?;
        let (start, end) = (first.start, replaced.last().unwrap_or(first).end);
        let before = document.elements_around(start).take_while(|node| node.inner_range().to < end).last();
        let after = document.elements_around(end).take_while(|node| node.offset() >= start).last();
        Some(before.map_or(start, |node| node.offset())..after.map_or(end, |node| node.range().to))
    }
}
