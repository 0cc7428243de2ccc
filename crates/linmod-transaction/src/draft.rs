//! Putting a list of operations together, and reshaping one.

use linmod_core::Operation;

use crate::operations::List;
use crate::{Transaction, TransactionError};

/// Operations on their way to a [`Transaction`]. Empty ones are dropped and neighbours joined as they come.
///
/// A draft knows no document. `TransactionBuilder` in `linmod-builder` does, and checks the result against it.
///
/// ```
/// use linmod_core::Operation;
/// use linmod_transaction::Draft;
///
/// let mut draft = Draft::new();
/// draft.extend([Operation::Retain(2), Operation::Retain(0), Operation::Retain(3)]);
/// assert_eq!(draft.finish()?.operations(), [Operation::Retain(5)]);
/// # Ok::<(), linmod_transaction::TransactionError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Draft(List);

/// The two ends of a list of operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Before the first operation.
    Front,
    /// After the last.
    Back,
}

impl Draft {
    /// No operations yet.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// The operations so far.
    pub fn operations(&self) -> &[Operation] {
        &self.0
    }

    /// Adds an operation. Retains join, and so do replacements unless fix-up put tags in front of one.
    #[inline]
    pub fn push(&mut self, operation: Operation) {
        let is_empty =
            !matches!(operation, Operation::Attribute(_)) && operation.len_before() == 0 && operation.len_after() == 0;
        if !is_empty && !self.0.last_mut().is_some_and(|last| absorb(last, &operation)) {
            self.0.push(operation);
        }
    }

    /// Inserts operations at `offset` of the document before; see [`Transaction::insert_operations`].
    pub fn insert(
        &mut self,
        offset: usize,
        operations: impl IntoIterator<Item = Operation>,
    ) -> Result<(), TransactionError> {
        let index = split(&mut self.0, offset)?;
        self.insert_at_index(index, operations);
        Ok(())
    }

    /// Inserts operations before the one at `index`, or at the end.
    pub fn insert_at_index(&mut self, index: usize, operations: impl IntoIterator<Item = Operation>) {
        let rest: Vec<_> = self.0.drain(index.min(self.0.len())..).collect();
        self.extend(operations.into_iter().chain(rest));
    }

    /// The transaction.
    ///
    /// # Errors
    /// As for [`Transaction::new`].
    #[inline]
    pub fn finish(self) -> Result<Transaction, TransactionError> {
        Transaction::checked(self.0)
    }
}

impl Extend<Operation> for Draft {
    #[inline]
    fn extend<I: IntoIterator<Item = Operation>>(&mut self, operations: I) {
        operations.into_iter().for_each(|operation| self.push(operation));
    }
}

/// Makes `next` part of `last`, if the two can be one.
#[inline]
pub(crate) fn absorb(last: &mut Operation, next: &Operation) -> bool {
    match (last, next) {
        (Operation::Retain(len), Operation::Retain(more)) => *len = len.saturating_add(*more),
        (Operation::Replace(last), Operation::Replace(next))
            if last.intended_offset.unwrap_or(0) == 0 && next.intended_offset.unwrap_or(0) == 0 =>
        {
            last.intended_len = next.intended_len.or(last.intended_len);
            last.append(next);
        }
        _ => return false,
    }
    true
}

fn split(operations: &mut List, offset: usize) -> Result<usize, TransactionError> {
    let mut start = 0;
    for index in 0..operations.len() {
        let len = operations[index].len_before();
        match &mut operations[index] {
            _ if start == offset => return Ok(index),
            Operation::Retain(head) if offset - start < len => {
                *head = offset - start;
                operations.insert(index + 1, Operation::Retain(len - (offset - start)));
                return Ok(index + 1);
            }
            _ if offset - start < len => return Err(TransactionError::InsideReplacement { offset }),
            _ => start += len,
        }
    }
    if start == offset { Ok(operations.len()) } else { Err(TransactionError::OutOfBounds { offset, len: start }) }
}

impl Transaction {
    /// Lengthens or shortens the retain at one end, for a document that changed there.
    ///
    /// # Errors
    /// The retain is too short, or the result too long.
    pub fn adjust_retain(&mut self, end: End, by: isize) -> Result<(), TransactionError> {
        let count = self.operations.len();
        let (edge, beyond) = if end == End::Front { (0, 0) } else { (count.wrapping_sub(1), count) };
        let len = if let Some(Operation::Retain(len)) = self.operations.get(edge) { Some(*len) } else { None };
        let too_short = TransactionError::NegativeRetain { len: len.unwrap_or(0), by: by.unsigned_abs() };
        let adjusted = len.unwrap_or(0).checked_add_signed(by).ok_or(too_short)?;
        Transaction::new([Operation::Retain(self.len_before()), Operation::Retain(by.max(0).unsigned_abs())])?;
        match (len, adjusted) {
            (None, 0) => {}
            (None, _) => self.operations.to_mut().insert(beyond, Operation::Retain(adjusted)),
            (Some(_), 0) => drop(self.operations.to_mut().remove(edge)),
            (Some(_), _) => self.operations.to_mut()[edge] = Operation::Retain(adjusted),
        }
        Ok(())
    }

    /// Makes an operation start at `offset`, by splitting a retain if need be, and gives its index.
    ///
    /// # Errors
    /// The offset is past the end or inside removed data.
    pub fn split_at(&mut self, offset: usize) -> Result<usize, TransactionError> {
        split(self.operations.to_mut(), offset)
    }

    /// Joins the operation at `index` to the one before it, if they can be one.
    pub fn unsplit_at(&mut self, index: usize) {
        if let Some([last, next]) = self.operations.to_mut().get_mut(index.wrapping_sub(1)..index.wrapping_add(1))
            && absorb(last, next)
        {
            self.operations.to_mut().remove(index);
        }
    }

    /// Inserts operations at `offset` of the document before, joining them to their neighbours where they can be.
    ///
    /// # Errors
    /// As for [`split_at`](Self::split_at) and [`new`](Self::new).
    pub fn insert_operations(
        &mut self,
        offset: usize,
        operations: impl IntoIterator<Item = Operation>,
    ) -> Result<(), TransactionError> {
        let mut draft = Draft(self.operations().iter().cloned().collect());
        draft.insert(offset, operations)?;
        self.operations = draft.finish()?.operations;
        Ok(())
    }
}
