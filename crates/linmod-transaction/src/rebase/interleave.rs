//! Merging two transactions whose spans overlap, operation by operation.

use std::borrow::Cow;

use linmod_core::{Data, Document, Operation, Range, Replacement};

use super::overlap;
use crate::{Conflict, Draft, Transaction, TransactionError};

/// An operation other than a retain, with the items of the common document that it changes.
struct Claimed<'a> {
    /// Which of the two transactions it is from.
    side: usize,
    range: Range,
    operation: Cow<'a, Operation>,
}

/// Rebases each over the other. `spans` is the conflict to report if only the tree stands in the way.
pub(super) fn merge(
    first: &Transaction,
    second: &Transaction,
    base: &Document,
    spans: Conflict,
) -> Result<(Transaction, Transaction), TransactionError> {
    let mut hunks: Vec<_> = hunks(0, first, second).into_iter().chain(hunks(1, second, first)).collect();
    let mut after_first = base.clone();
    first.commit(&mut after_first).map_err(|error| TransactionError::Refused { index: 0, error })?;
    // Insertions at one offset go in the authors' order if that is valid, and else in the other.
    for leader in [0, 1] {
        hunks.sort_by_cached_key(|hunk| (hunk.range.start(), !hunk.range.is_empty(), hunk.side != leader));
        find_clash(&hunks).map_or(Ok(()), Err)?;
        let rebased = |side, old: &Transaction| {
            Ok::<_, TransactionError>(Transaction {
                operations: replay(&hunks, side, base.len())?.operations,
                ..old.clone()
            })
        };
        let pair = (rebased(0, first)?, rebased(1, second)?);
        if after_first.check(pair.1.operations()).is_ok() {
            return Ok(pair);
        }
    }
    Err(spans.into())
}

/// The hunks of `own`, cut wherever `other` inserts in the middle of one.
fn hunks<'a>(side: usize, own: &'a Transaction, other: &Transaction) -> Vec<Claimed<'a>> {
    let is_insertion =
        |operation: &Operation| matches!(operation, Operation::Replace(change) if change.remove.is_empty());
    let cuts: Vec<_> =
        other.with_offsets().filter(|(_, operation)| is_insertion(operation)).map(|(at, _)| at).collect();
    let mut hunks = Vec::new();
    for (start, operation) in own.with_offsets() {
        let end = start + if matches!(operation, Operation::Attribute(_)) { 1 } else { operation.len_before() };
        let inside = cuts.get(cuts.partition_point(|&at| at <= start)..cuts.partition_point(|&at| at < end));
        match (operation, inside) {
            (Operation::Retain(_), _) => {}
            (Operation::Replace(replacement), Some(inside @ [_, ..])) => {
                let parts = cut(replacement, start, inside.iter().copied().chain([end]));
                hunks.extend(parts.map(|(range, part)| Claimed { side, range, operation: Cow::Owned(part) }));
            }
            _ => hunks.push(Claimed { side, range: Range::new(start, end), operation: Cow::Borrowed(operation) }),
        }
    }
    hunks
}

/// Cuts a replacement into parts that end at `ends`. One that keeps its shape is cut on both sides; of any other, the
/// first part inserts everything.
fn cut(
    whole: &Replacement,
    mut start: usize,
    ends: impl Iterator<Item = usize>,
) -> impl Iterator<Item = (Range, Operation)> {
    let mut removed = whole.remove.items();
    let mut inserted = whole.insert.items();
    let keeps_shape = whole.keeps_shape();
    ends.map(move |end| {
        let range = Range::new(std::mem::replace(&mut start, end), end);
        let mut remove = Data::new();
        let mut insert = Data::new();
        remove.take_from(&mut removed, range.len());
        insert.take_from(&mut inserted, if keeps_shape { range.len() } else { usize::MAX });
        (range, Operation::replace(remove, insert))
    })
}

/// The first place where sorted hunks of different sides change one item, other than in different attributes.
fn find_clash(hunks: &[Claimed<'_>]) -> Option<Conflict> {
    hunks.iter().enumerate().find_map(|(index, hunk)| {
        let mut overlapping = hunks[index + 1..].iter().take_while(|later| later.range.start() < hunk.range.end());
        let clashes = |later: &&Claimed<'_>| match (&*hunk.operation, &*later.operation) {
            _ if later.side == hunk.side => false,
            (Operation::Attribute(a), Operation::Attribute(b)) => a.key() == b.key(),
            _ => true,
        };
        overlapping.find(clashes).map(|later| Conflict { range: overlap(hunk.range, later.range) })
    })
}

/// The hunks of one side, for the document that those of the other side have changed.
fn replay(hunks: &[Claimed<'_>], side: usize, len: usize) -> Result<Transaction, TransactionError> {
    let mut draft = Draft::new();
    let mut offset = 0;
    for hunk in hunks {
        draft.push(Operation::Retain(hunk.range.start().saturating_sub(offset)));
        offset = hunk.range.start() + hunk.operation.len_before();
        draft.push(if hunk.side == side {
            hunk.operation.clone().into_owned()
        } else {
            Operation::Retain(hunk.operation.len_after())
        });
    }
    draft.push(Operation::Retain(len.saturating_sub(offset)));
    draft.finish()
}
