//! Which parts of a view are out of date.

use linmod_core::{AnnotationSet, Document, Element, Item, Name, Node, Operation, Range};
use linmod_transaction::Transaction;
use linmod_transaction::revisions::depth_change;

/// Some siblings, and those that have taken their place. Either range may be empty.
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
    path(document, offset).first().map_or(Range::at(offset), Node::range)
}

/// The deepest runs of sibling blocks that a transaction has changed, in order. A change of content gives its line. All
/// other nodes are as they were, apart from their lengths. O(log n) for each operation, plus its data.
///
/// ```
/// use linmod_builder::commands::{Caret, changed_blocks, type_text};
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let before = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "tea"))?;
/// let typed = type_text(&before, &Caret::at(4), "pot")?.transaction;
/// let mut after = before.clone();
/// typed.commit(&mut after)?;
/// let changed = changed_blocks(&before, &after, &typed)[0];
/// assert_eq!((changed.before, changed.after), ((0..5).into(), (0..8).into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn changed_blocks(before: &Document, after: &Document, transaction: &Transaction) -> Vec<Changed> {
    // Each as its operations have it, and in whole nodes.
    let mut all = Vec::<(Changed, Changed)>::new();
    let (mut old, mut new, mut depth) = (0, 0, 0);
    for operation in transaction.operations() {
        let (old_end, new_end) = (old + operation.len_before(), new + operation.len_after());
        if !matches!(operation, Operation::Retain(_)) {
            let tag = usize::from(matches!(operation, Operation::Attribute(_)));
            let mut own = Changed { before: Range::new(old, old_end + tag), after: Range::new(new, new_end + tag) };
            let mut whole = in_whole_nodes([before, after], own);
            let mut goes_on = depth != 0;
            while let Some((last, _)) = all.pop_if(|(_, last)| goes_on || last.overlaps(whole)) {
                (own.before.from, own.after.from, goes_on) = (last.before.from, last.after.from, false);
                whole = in_whole_nodes([before, after], own);
            }
            all.push((own, whole));
        }
        if let Operation::Replace(replacement) = operation {
            depth += depth_change(&replacement.insert) - depth_change(&replacement.remove);
        }
        (old, new) = (old_end, new_end);
    }
    all.into_iter().map(|(_, whole)| whole).collect()
}

/// The one run of sibling blocks that has all that differs between two documents, with the origins of their items.
/// `reach` gives what else belongs to a run. What the two share in memory costs nothing, and the rest is linear.
#[doc(hidden)]
pub fn changed_between(
    before: &Document,
    after: &Document,
    reach: impl Fn(&Document, Range) -> Range,
) -> Option<Changed> {
    let between = |[head, tail]: [usize; 2]| {
        let [old, new] = [before, after].map(|document| Range::new(head, document.len() - tail));
        in_whole_nodes([before, after], Changed { before: old, after: new })
    };
    let mut changed = between(common_ends(before, after)?);
    loop {
        let (old, new) = (reach(before, changed.before), reach(after, changed.after));
        let wider = between([old.from.min(new.from), (before.len() - old.to).min(after.len() - new.to)]);
        if std::mem::replace(&mut changed, wider) == wider {
            return Some(wider);
        }
    }
}

/// A character or a tag.
#[derive(PartialEq)]
enum Atom<'a> {
    Character(char),
    Open(&'a Element),
    Close(&'a Name),
}

/// How many offsets at the start and at the end are the same in both; `None` if all are.
fn common_ends(before: &Document, after: &Document) -> Option<[usize; 2]> {
    type Placed<'a> = (Atom<'a>, &'a AnnotationSet, Option<usize>);
    let (head, tail) = before.shared_ends(after);
    let [old, new] = [before, after].map(|document| {
        let mut atoms = Vec::<Placed<'_>>::new();
        let Ok(mut items) = document.items_in(head..document.len() - tail) else { return atoms };
        while let (mut origin, Some(item)) = (items.origin(), items.next()) {
            match item {
                Item::Text(run) => atoms.extend(run.text().chars().map(|c| {
                    let own = origin;
                    origin = own.map(|own| own + c.len_utf16());
                    (Atom::Character(c), run.annotations(), own)
                })),
                Item::Open(element) => atoms.push((Atom::Open(element), item.annotations(), origin)),
                Item::Close(name) => atoms.push((Atom::Close(name), item.annotations(), origin)),
            }
        }
        atoms
    });
    let is_same = |(a, b): &(&Placed<'_>, &Placed<'_>)| a.0 == b.0 && a.1.is_identical(b.1) && a.2 == b.2;
    let first = old.iter().zip(&new).take_while(is_same).count();
    let last = old[first..].iter().rev().zip(new[first..].iter().rev()).take_while(is_same).count();
    let len = |atoms: &[Placed<'_>]| {
        atoms.iter().map(|(atom, ..)| if let Atom::Character(c) = atom { c.len_utf16() } else { 1 }).sum::<usize>()
    };
    (first < old.len().max(new.len())).then(|| [head + len(&old[..first]), tail + len(&old[old.len() - last..])])
}

impl Changed {
    fn overlaps(self, next: Self) -> bool {
        next.before.from < self.before.to || next.after.from < self.after.to
    }
}

/// Widens both ranges to the children of a block that has them in both documents.
fn in_whole_nodes(documents: [&Document; 2], Changed { before, after }: Changed) -> Changed {
    let paths = [(documents[0], before), (documents[1], after)]
        .map(|(document, range)| [range.from, range.to].map(|end| path(document, end)));
    let holds_blocks = |node: &Node<'_>| !node.spec().holds_content() && !node.spec().is_leaf();
    let shared = |[start, end]: &[Vec<Node<'_>>; 2]| {
        start.iter().zip(end).take_while(|(a, b)| a == b && holds_blocks(a)).count()
    };
    let level = shared(&paths[0]).min(shared(&paths[1]));
    let widened = |range: Range, [start, end]: &[Vec<Node<'_>>; 2]| {
        Range::new(
            start.get(level).map_or(range.from, Node::offset),
            end.get(level).map_or(range.to, |node| node.range().to),
        )
    };
    Changed { before: widened(before, &paths[0]), after: widened(after, &paths[1]) }
}

/// The elements around an offset, the outermost first. The last may be a leaf.
fn path(document: &Document, offset: usize) -> Vec<Node<'_>> {
    let mut path: Vec<_> = document.elements_around(offset).collect();
    path.reverse();
    path
}
