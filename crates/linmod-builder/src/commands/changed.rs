//! Which parts of a view are out of date.

use linmod_core::{Document, Operation, Range};
use linmod_transaction::Transaction;
use linmod_transaction::revisions::depth_change;

/// Some top-level nodes, and those that have taken their place. Either range may be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changed {
    /// The old nodes, in the document before.
    pub before: Range,
    /// The new nodes, in the document after.
    pub after: Range,
}

/// The top-level nodes that a transaction has changed, in order, given the document `after` it. All other nodes are as
/// they were. O(log n) for each operation, plus its data.
///
/// ```
/// use linmod_builder::commands::{Caret, changed_nodes, enter};
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "teapot"))?;
/// let split = enter(&document, &Caret::at(4))?.transaction;
/// split.commit(&mut document)?;
/// let changed = changed_nodes(&document, &split)[0];
/// assert_eq!((changed.before, changed.after), ((0..8).into(), (0..10).into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn changed_nodes(after: &Document, transaction: &Transaction) -> Vec<Changed> {
    let mut all: Vec<Changed> = Vec::new();
    let (mut old, mut new) = (0, 0);
    let mut depth = 0;
    for operation in transaction.operations() {
        let (old_end, new_end) = (old + operation.len_before(), new + operation.len_after());
        if !matches!(operation, Operation::Retain(_)) {
            let from = top_around(after, new).from;
            let to = top_around(after, new_end + usize::from(matches!(operation, Operation::Attribute(_)))).to;
            // While the two documents differ in depth, an edge between nodes in one is none in the other.
            let goes_on = all.last().is_some_and(|last| depth != 0 || from < last.after.to);
            let (old_from, new_from) = match all.pop_if(|_| goes_on) {
                Some(last) => (last.before.from, last.after.from),
                None => (old - (new - from).min(old), from),
            };
            let old_to = old_end + (to - new_end);
            all.push(Changed { before: Range::new(old_from, old_to), after: Range::new(new_from, to) });
        }
        if let Operation::Replace(replacement) = operation {
            depth += depth_change(&replacement.insert) - depth_change(&replacement.remove);
        }
        (old, new) = (old_end, new_end);
    }
    all
}

/// The range of the top-level node that has `offset`, or an empty one if that is between two.
fn top_around(document: &Document, offset: usize) -> Range {
    let inside_leaf = || document.node_at(offset.checked_sub(1)?);
    let around = document.node_around(offset).ok().or_else(inside_leaf);
    let top = around.and_then(|node| node.path().take_while(|own| own.element().is_some()).last());
    top.map_or(Range::at(offset), |node| node.range())
}
