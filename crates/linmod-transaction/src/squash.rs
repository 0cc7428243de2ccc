//! Turning consecutive transactions into one.

use std::sync::Arc;

use linmod_core::{AttributeChange, Data, Element, Item, Items, Operation, Origin, Replacement};

use crate::revision::Told;
use crate::{Draft, Transaction, TransactionError};

impl Transaction {
    /// The one transaction that does what these do in turn. It needs no document.
    ///
    /// Halves are squashed and then combined, so k transactions cost O(size × log k). What is inserted and removed
    /// again, or removed and put back, leaves no trace. The author is kept if all have the same.
    ///
    /// ```
    /// use linmod_transaction::Transaction;
    ///
    /// let typing: Vec<Transaction> = serde_json::from_str(r#"[[1,["","te"],1], [3,["","x"],1], [3,["x","a"],1]]"#).unwrap();
    /// assert_eq!(serde_json::to_string(&Transaction::squash(&typing)?).unwrap(), r#"[1,["","tea"],1]"#);
    /// # Ok::<(), linmod_transaction::TransactionError>(())
    /// ```
    ///
    /// # Errors
    /// There are none, or one does not fit what those before it leave.
    #[tracing::instrument(name = "Transaction::squash", level = "debug", skip_all, fields(count = transactions.len()))]
    pub fn squash(transactions: &[Transaction]) -> Result<Transaction, TransactionError> {
        let first = transactions.first().ok_or(TransactionError::NothingToSquash)?;
        for (index, [earlier, later]) in transactions.array_windows().enumerate() {
            let found = earlier.len_after();
            let expected = later.len_before();
            if found != expected {
                return Err(TransactionError::WrongLength { index: index + 1, expected, found });
            }
        }
        let mut draft = Draft::new();
        for stride in squash_halves(transactions, 0)?.0 {
            match stride {
                Stride::Keep(len) => draft.push(Operation::Retain(len)),
                Stride::Tweak(changes) => {
                    draft.extend(changes.into_iter().map(Into::into).chain([Operation::Retain(1)]))
                }
                Stride::Swap(replacement) => draft.extend(trimmed(&replacement)),
            }
        }
        let author = first.author.filter(|_| transactions.iter().all(|other| other.author == first.author));
        let squashed = draft.finish()?.with_author(author);
        let mut passages = transactions.iter().filter_map(|transaction| transaction.passage.as_ref());
        let Some(first) = passages.next() else { return Ok(squashed) };
        let last = passages.next_back().unwrap_or(first);
        let told = Told::new(squashed.operations(), first.start().clone(), last.end().clone());
        Ok(Self::of_revision(Arc::new(told)).with_author(author))
    }
}

fn squash_halves(transactions: &[Transaction], index: usize) -> Result<Strides, TransactionError> {
    let misfit = |index| move |offset| TransactionError::NotConsecutive { index, offset };
    if let [only] = transactions {
        return Strides::of(only).map_err(misfit(index));
    }
    let (earlier, later) = transactions.split_at(transactions.len() / 2);
    let middle = index + earlier.len();
    compose(&squash_halves(earlier, index)?, &squash_halves(later, middle)?).map_err(misfit(middle))
}

/// An operation in a form where attribute changes have the width of their tag.
enum Stride {
    Keep(usize),
    Tweak(Vec<AttributeChange>),
    Swap(Box<Replacement>),
}

/// Strides, with neighbours of a kind joined.
#[derive(Default)]
struct Strides(Vec<Stride>);

impl Strides {
    /// The error is the offset of an attribute change whose tag is not retained.
    fn of(transaction: &Transaction) -> Result<Self, usize> {
        let mut strides = Self::default();
        let mut changes = Vec::new();
        for (offset, operation) in transaction.with_offsets() {
            match operation {
                Operation::Attribute(change) => changes.push((**change).clone()),
                Operation::Retain(0) => {}
                Operation::Retain(len) if changes.is_empty() => strides.keep(*len),
                Operation::Retain(len) => {
                    strides.tweak(std::mem::take(&mut changes));
                    strides.keep(len - 1);
                }
                Operation::Replace(_) if !changes.is_empty() => return Err(offset),
                Operation::Replace(replacement) => {
                    strides.swap().remove.append(&replacement.remove);
                    strides.swap().insert.append(&replacement.insert);
                }
            }
        }
        if changes.is_empty() { Ok(strides) } else { Err(transaction.len_before()) }
    }

    fn keep(&mut self, len: usize) {
        match self.0.last_mut() {
            Some(Stride::Keep(last)) => *last += len,
            _ if len > 0 => self.0.push(Stride::Keep(len)),
            _ => {}
        }
    }

    fn tweak(&mut self, mut changes: Vec<AttributeChange>) {
        changes.retain(|change| change.from() != change.to());
        if changes.is_empty() { self.keep(1) } else { self.0.push(Stride::Tweak(changes)) }
    }

    /// The replacement at the end, made if there is none.
    fn swap(&mut self) -> &mut Replacement {
        if !matches!(self.0.last(), Some(Stride::Swap(_))) {
            self.0.push(Stride::Swap(Box::default()));
        }
        match self.0.last_mut() {
            Some(Stride::Swap(replacement)) => replacement,
            _ => unreachable!("one was just made"),
        }
    }
}

/// A piece of the document between two transactions, as the earlier one knows it.
enum Middle<'a> {
    Kept(usize),
    Tweaked(&'a [AttributeChange]),
    Inserted(Item<'a>, Origin),
}

/// Reads the document that some strides leave.
struct Reader<'a> {
    strides: std::slice::Iter<'a, Stride>,
    kept: usize,
    inserted: Option<Items<'a>>,
}

impl<'a> Reader<'a> {
    /// The next piece, at most `max` long. Removals on the way there go to `out`.
    fn next(&mut self, max: usize, out: &mut Strides) -> Option<Middle<'a>> {
        loop {
            if self.kept > 0 {
                let len = self.kept.min(max);
                self.kept -= len;
                return Some(Middle::Kept(len));
            }
            if let Some(items) = &mut self.inserted
                && let (origin, Some(item)) = (items.next_origin(), items.next_up_to(max))
            {
                return Some(Middle::Inserted(item, origin));
            }
            match self.strides.next()? {
                Stride::Keep(len) => self.kept = *len,
                Stride::Tweak(changes) => return Some(Middle::Tweaked(changes)),
                Stride::Swap(replacement) => {
                    out.swap().remove.append(&replacement.remove);
                    self.inserted = Some(replacement.insert.items());
                }
            }
        }
    }
}

/// The strides of `first` and then `second`. The error is the offset between them at which they disagree.
fn compose(first: &Strides, second: &Strides) -> Result<Strides, usize> {
    let mut reader = Reader { strides: first.0.iter(), kept: 0, inserted: None };
    let mut out = Strides::default();
    let mut offset = 0;
    for stride in &second.0 {
        let (len, mut removed) = match stride {
            Stride::Keep(len) => (*len, None),
            Stride::Tweak(_) => (1, None),
            Stride::Swap(replacement) => (replacement.remove.len(), Some(replacement.remove.items())),
        };
        let end = offset + len;
        while offset < end {
            let middle = reader.next(end - offset, &mut out).ok_or(offset)?;
            let width = match middle {
                Middle::Kept(len) => len,
                Middle::Tweaked(_) => 1,
                Middle::Inserted(item, _) => item.width(),
            };
            let fits = match (stride, &mut removed) {
                (_, Some(removed)) => remove(middle, removed, &mut out),
                (Stride::Tweak(changes), _) => tweak(middle, changes, &mut out),
                _ => keep(middle, &mut out),
            };
            // An item that is too wide is a surrogate pair, which the stride would cut.
            fits.filter(|()| offset + width <= end).ok_or(offset)?;
            offset += width;
        }
        if let Stride::Swap(replacement) = stride {
            out.swap().insert.append(&replacement.insert);
        }
    }
    reader.next(1, &mut out).map_or(Ok(out), |_| Err(offset))
}

fn keep(middle: Middle<'_>, out: &mut Strides) -> Option<()> {
    match middle {
        Middle::Kept(len) => out.keep(len),
        Middle::Tweaked(changes) => out.tweak(changes.to_vec()),
        Middle::Inserted(item, origin) => out.swap().insert.push_with_origin(item, origin),
    }
    Some(())
}

fn tweak(middle: Middle<'_>, changes: &[AttributeChange], out: &mut Strides) -> Option<()> {
    match middle {
        Middle::Kept(_) => out.tweak(changes.to_vec()),
        Middle::Tweaked(earlier) => {
            let mut all = earlier.to_vec();
            for change in changes {
                match all.iter_mut().find(|earlier| earlier.key() == change.key()) {
                    Some(earlier) if earlier.to() != change.from() => return None,
                    Some(earlier) => {
                        *earlier = AttributeChange::new(change.key(), earlier.from().cloned(), change.to().cloned());
                    }
                    None => all.push(change.clone()),
                }
            }
            out.tweak(all);
        }
        Middle::Inserted(item, origin) => {
            out.swap().insert.push_with_origin(Item::Open(&tweaked(item, changes.iter().cloned())?), origin);
        }
    }
    Some(())
}

fn remove(middle: Middle<'_>, removed: &mut Items<'_>, out: &mut Strides) -> Option<()> {
    match middle {
        Middle::Kept(len) => {
            let end = removed.offset() + len;
            out.swap().remove.take_from(removed, len);
            (removed.offset() == end).then_some(())
        }
        Middle::Tweaked(changes) => {
            let origin = removed.next_origin();
            let before = tweaked(removed.next()?, changes.iter().map(AttributeChange::reversed))?;
            out.swap().remove.push_with_origin(Item::Open(&before), origin);
            Some(())
        }
        Middle::Inserted(inserted, _) => {
            let mut again = Data::new();
            again.take_from(removed, inserted.width());
            let alike = |a: Item<'_>, b: Item<'_>| match (a, b) {
                (Item::Open(a), Item::Open(b)) => a.is_same_node(b) && a.annotations() == b.annotations(),
                _ => a == b,
            };
            again.matches(&Data::from_iter([inserted]), alike).then_some(())
        }
    }
}

/// `item` with the changes made, if it is an open tag with the values that they expect.
fn tweaked(item: Item<'_>, mut changes: impl Iterator<Item = AttributeChange>) -> Option<Element> {
    let Item::Open(element) = item else { return None };
    changes.try_fold(element.clone(), |element, change| {
        (element.attributes().get(change.key()) == change.from()).then(|| change.applied_to(element))
    })
}

/// The replacement, with what it puts back unchanged at either end retained instead.
fn trimmed(Replacement { remove, insert, .. }: &Replacement) -> [Operation; 3] {
    let (head, tail) = remove.common_ends(insert, |a, b| a == b);
    let middle = |data: &Data| data.slice(head..data.len() - tail).unwrap_or_default();
    [Operation::Retain(head), Operation::replace(middle(remove), middle(insert)), Operation::Retain(tail)]
}
