//! Removal.

use linmod_core::{Data, Document, Element, Item, Node, NodeKind, Operation, Range, SelectMode, Selected};
use linmod_transaction::Transaction;

use crate::builder::splice_text;
use crate::meta::places_around;
use crate::{BuildError, Metadata, TransactionBuilder, is_preserving};

/// Removes `range`. If it starts and ends in nodes that are alike, they merge; otherwise every node that it covers
/// whole goes, and the covered part of the others. Removing everything leaves an empty paragraph.
///
/// Except under VisualEditor's conventions, what follows the merged nodes stays in its own parents, and an empty
/// element goes only if the range covers its place.
///
/// O(log n) for each top node in the range, plus the data removed.
///
/// # Errors
/// A cursor cannot stand at one end of the range.
#[tracing::instrument(level = "debug", skip_all, fields(range), err(level = "debug"))]
pub fn remove(document: &Document, range: impl Into<Range>, metadata: Metadata) -> Result<Transaction, BuildError> {
    let range = crate::traced(range);
    if range.len() <= LONGEST_KEYSTROKE {
        let removed = document.data(range)?;
        if removed.is_text() && (range.len() == 1 || (!range.is_empty() && places_around(document, range).is_empty())) {
            return splice_text(document, range.start(), removed, Data::new());
        }
    }
    let mut builder = TransactionBuilder::new(document);
    builder.push_removal(range, metadata)?;
    if range.start() == 0 && !range.is_empty() && range.end() >= document.body_range().end() {
        builder.insert_placeholder()?;
    }
    builder.finish()
}

/// A longer range is not copied just to see whether it is all text.
const LONGEST_KEYSTROKE: usize = 256;

impl TransactionBuilder<'_> {
    pub(crate) fn push_removal(&mut self, range: Range, metadata: Metadata) -> Result<(), BuildError> {
        self.document.check_offset(range.start()).and(self.document.check_offset(range.end()))?;
        if range.is_empty() {
            return self.retain_to(range.start()).map(drop);
        }
        let stretches = stretches(&self.document.select(range, SelectMode::Covered)?);
        if is_preserving(self.document) {
            if let [joined] = stretches[..] {
                self.keep_later_siblings(joined)?;
            }
            self.settle_empty_elements(range)?;
        }
        for stretch in stretches {
            self.retain_to(stretch.from)?.remove_to(stretch.to, metadata)?;
        }
        Ok(())
    }

    /// Spares the empty elements that belong outside `range`, and dooms those that stand outside it but belong in it.
    fn settle_empty_elements(&mut self, range: Range) -> Result<(), BuildError> {
        let document = self.document;
        let is_removable =
            |offset| document.node_at(offset).is_some_and(|node| node.spec().kind() == NodeKind::RemovableMeta);
        for (offset, place) in places_around(document, range).into_iter().filter(|&(offset, _)| is_removable(offset)) {
            match (range.start() < place && place < range.end(), offset < range.end()) {
                (false, true) => self.spared.push(offset),
                (true, false) => {
                    self.deferred.push((offset, Operation::replace(document.data(offset..offset + 2)?, "")))
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A join takes the open tags of the second node's ancestors away. Those that hold more than it are opened again.
    fn keep_later_siblings(&mut self, joined: Range) -> Result<(), BuildError> {
        let document = self.document;
        let is_cut = |node: &Node<'_>| node.element().is_some() && node.offset() >= joined.from;
        let second: Vec<_> = document.node_around(joined.to)?.path().take_while(is_cut).collect();
        let next_after = |node: &Node<'_>| {
            let mut siblings = std::iter::successors(node.next_sibling(), Node::next_sibling);
            siblings.find(|sibling| !sibling.spec().is_meta()).map(|sibling| sibling.offset())
        };
        let mut levels = second.windows(2).enumerate().filter(|_| second[0].spec().holds_content());
        let Some((index, offset)) = levels.find_map(|(index, pair)| Some((index + 1, next_after(&pair[0])?))) else {
            return Ok(());
        };

        if second.iter().any(|node| node.spec().is_undeletable()) {
            return Ok(());
        }
        let mut tags: Data = second[index..].iter().map(|node| Item::Close(node.name())).collect();
        for node in second[index..].iter().rev() {
            tags.append(&document.data(node.offset()..node.offset() + 1)?);
        }
        self.deferred.push((offset, Operation::replace("", tags)));
        Ok(())
    }

    /// Gives an emptied document a paragraph, before the internal list.
    fn insert_placeholder(&mut self) -> Result<(), BuildError> {
        let paragraph = Operation::replace("", Data::node(Element::new("paragraph"), ""));
        Ok(self.draft.insert(self.offset().min(self.document.body_range().end()), [paragraph])?)
    }
}

/// The ranges that go, in order.
fn stretches(selection: &[Selected<'_>]) -> Vec<Range> {
    let (Some(first), Some(last)) = (selection.first(), selection.last()) else { return Vec::new() };
    let covered = |selected: &Selected<'_>| selected.part.unwrap_or_else(|| selected.node.range());
    if can_merge(first.node, last.node) {
        let is_whole = first.part.is_none() && last.part.is_none();
        let edge = |selected: &Selected<'_>| match selected.node {
            node if is_whole || node.spec().is_leaf() => covered(selected),
            node => selected.part.unwrap_or_else(|| node.inner_range()),
        };
        return vec![Range::new(edge(first).from, edge(last).to)];
    }
    let mut stretches: Vec<Range> = Vec::new();
    for range in selection.iter().map(covered) {
        match stretches.last_mut() {
            Some(last) if last.to == range.from => last.to = range.to,
            _ => stretches.push(range),
        }
    }
    stretches
}

/// Whether both have chains of like ancestors up to a common one.
fn can_merge<'a>(a: Node<'a>, b: Node<'a>) -> bool {
    let lifted = |node: Node<'a>, other: Node<'a>| match node.parent() {
        Some(parent) if node.spec().is_content() && other.spec().holds_content() => parent,
        _ => node,
    };
    let alike = |a: Node<'_>, b: Node<'_>| {
        a.name() == b.name() && a.element().zip(b.element()).is_none_or(|(x, y)| a.spec().merges(x, y))
    };
    let parting = lifted(a, b).path().zip(lifted(b, a).path()).find(|&(a, b)| a == b || !alike(a, b));
    parting.is_some_and(|(a, b)| a == b)
}
