//! Undo and redo.

use std::collections::VecDeque;

use linmod_core::{Document, DocumentError};

use crate::revision::Direction;
use crate::{Policy, Selection, Transaction, TransactionError};

/// One user's undo and redo stacks for one document.
///
/// Every transaction that the document gets has to be reported here: one's own through [`commit`](Self::commit),
/// other people's through [`record_foreign`](Self::record_foreign). Undo then takes back one's own edits and leaves
/// the others in place.
///
/// ```
/// use linmod_core::{Data, Document, Element, Operation, Schema};
/// use linmod_transaction::{History, Transaction};
///
/// let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "a"))?;
/// let mut history = History::new();
/// let edit = Transaction::new([Operation::Retain(1), Operation::replace("", "te"), Operation::Retain(2)])?;
/// history.commit(&mut document, edit)?;
/// history.undo(&mut document)?;
/// assert_eq!(document.root().text(), "a");
/// history.redo(&mut document)?;
/// assert_eq!(document.root().text(), "tea");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct History {
    undo: Stack,
    redo: Stack,
    cap: Option<usize>,
    /// How many groups are open, and whether the outermost has a transaction yet.
    group: (usize, bool),
    restored: Option<Selection>,
}

/// What made a step of a [`History`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// Typing. It joins the step before, if that was typing too and the cursor has not moved since.
    Typing,
    /// Any other command.
    Other,
}

/// See [`History::mark`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct HistoryMark {
    entries: usize,
    steps: usize,
    is_in_step: bool,
}

#[derive(Clone, Debug, Default)]
struct Stack {
    /// Consecutive transactions that end at the current document. The first, if any, starts a step.
    entries: VecDeque<(Role, Transaction)>,
    /// One for each step.
    steps: VecDeque<Option<Box<Selections>>>,
}

/// The selections around a step.
#[derive(Clone, Debug)]
struct Selections {
    before: Selection,
    /// In the document after the step's last transaction.
    after: Selection,
    input: Input,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    StartsStep,
    ContinuesStep,
    Foreign,
}

impl History {
    /// An empty history without a cap.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty history that forgets all but the last `steps` steps.
    pub fn with_cap(steps: usize) -> Self {
        Self { cap: Some(steps), ..Self::default() }
    }

    /// How many steps can be undone.
    pub fn undo_len(&self) -> usize {
        self.undo.steps.len()
    }

    /// How many steps can be redone.
    pub fn redo_len(&self) -> usize {
        self.redo.steps.len()
    }

    /// Commits a transaction as a step, or as part of the open group. What was undone can no longer be redone.
    ///
    /// # Errors
    /// As for [`Transaction::commit`]. Nothing is recorded then.
    #[inline]
    pub fn commit(&mut self, document: &mut Document, transaction: Transaction) -> Result<(), DocumentError> {
        transaction.commit(document)?;
        self.record(transaction);
        Ok(())
    }

    /// Notes one's own transaction, which the document has already got.
    #[doc(hidden)]
    #[inline]
    pub fn record(&mut self, transaction: Transaction) {
        if !self.redo.steps.is_empty() {
            self.redo = Stack::default();
        }
        let (open, started) = self.group;
        self.undo.push(if started { Role::ContinuesStep } else { Role::StartsStep }, transaction);
        self.group.1 = open > 0;
        self.enforce_cap();
    }

    /// Notes the selections around the transaction that was just committed, so that undo and redo can
    /// [restore](Self::restored_selection) them.
    pub fn note_selections(&mut self, before: Selection, after: Selection, input: Input) {
        let Some((role, _)) = self.undo.entries.back() else { return };
        let is_in_group = self.group.0 > 0;
        if *role == Role::StartsStep && input == Input::Typing && !is_in_group && self.undo.was_typing_up_to(&before) {
            self.undo.steps.pop_back();
            self.undo.entries.back_mut().into_iter().for_each(|(role, _)| *role = Role::ContinuesStep);
        }
        let input = if is_in_group { Input::Other } else { input };
        let starts_step = self.undo.entries.back().is_some_and(|(role, _)| *role == Role::StartsStep);
        match self.undo.steps.back_mut() {
            Some(Some(step)) => step.after = after,
            Some(step) if starts_step => *step = Some(Box::new(Selections { before, after, input })),
            _ => {}
        }
    }

    /// The selection that the last undo or redo brings back, if one was [noted](Self::note_selections) for its step.
    pub fn restored_selection(&self) -> Option<&Selection> {
        self.restored.as_ref()
    }

    /// Notes someone else's transaction, which the document has already got.
    pub fn record_foreign(&mut self, transaction: &Transaction) {
        for stack in [&mut self.undo, &mut self.redo].into_iter().filter(|stack| !stack.steps.is_empty()) {
            stack.push(Role::Foreign, transaction.clone());
        }
    }

    /// Makes one step of all that is committed until the matching [`end_group`](Self::end_group). Groups may nest.
    pub fn begin_group(&mut self) {
        self.group.0 += 1;
    }

    /// Ends the innermost group.
    pub fn end_group(&mut self) {
        let open = self.group.0.saturating_sub(1);
        self.group = (open, self.group.1 && open > 0);
    }

    /// Takes back the last step, and gives the transaction that did so; `None` if there is no step.
    ///
    /// # Errors
    /// Someone else has since changed the same items, or the document has had transactions that were not reported.
    /// Nothing changes then. [`forget_last`](Self::forget_last) gets past such a step.
    #[tracing::instrument(name = "History::undo", level = "debug", skip_all, ret, err(level = "debug"))]
    pub fn undo(&mut self, document: &mut Document) -> Result<Option<Transaction>, TransactionError> {
        let undone = self.undo.revert(&mut self.redo, document)?;
        self.restored = self.redo.selection_after().filter(|_| undone.is_some());
        self.group.1 = false;
        Ok(undone)
    }

    /// Takes back the last undo; see [`undo`](Self::undo).
    #[tracing::instrument(name = "History::redo", level = "debug", skip_all, ret, err(level = "debug"))]
    pub fn redo(&mut self, document: &mut Document) -> Result<Option<Transaction>, TransactionError> {
        let redone = self.redo.revert(&mut self.undo, document)?;
        self.restored = self.undo.selection_after().filter(|_| redone.is_some());
        self.enforce_cap();
        Ok(redone)
    }

    /// Undoes or redoes a step without the document, if it has only [revisions](Transaction::revision) that pass
    /// `is_own`, and nobody else has edited since. Gives the transactions that the document then has to get.
    #[doc(hidden)]
    pub fn revert_revisions(
        &mut self,
        direction: Direction,
        is_own: impl Fn(&Transaction) -> bool,
    ) -> Option<Vec<Transaction>> {
        let (stack, opposite) = match direction {
            Direction::Backward => (&mut self.undo, &mut self.redo),
            Direction::Forward => (&mut self.redo, &mut self.undo),
        };
        let start = stack.last_step()?;
        if !stack.entries.range(start..).all(|(role, transaction)| *role != Role::Foreign && is_own(transaction)) {
            return None;
        }
        let reversals: Vec<_> =
            stack.entries.drain(start..).rev().map(|(_, transaction)| transaction.reversed()).collect();
        stack.steps.pop_back();
        opposite.push_step(reversals.iter().cloned());
        self.restored = None;
        self.group.1 &= direction == Direction::Forward;
        self.enforce_cap();
        Some(reversals)
    }

    /// The present point, to [cut back to](Self::cut_back_to).
    #[doc(hidden)]
    pub fn mark(&self) -> HistoryMark {
        HistoryMark { entries: self.undo.entries.len(), steps: self.undo.steps.len(), is_in_step: self.group.1 }
    }

    /// Forgets all that was recorded since `mark`. It is for a history without a cap, whose owner restores the document.
    #[doc(hidden)]
    pub fn cut_back_to(&mut self, mark: HistoryMark) {
        self.undo.entries.truncate(mark.entries);
        self.undo.steps.truncate(mark.steps);
        self.group.1 = mark.is_in_step && self.group.0 > 0;
    }

    /// Gives up on undoing the last step, as if someone else had made it.
    pub fn forget_last(&mut self) {
        if let Some(start) = self.undo.last_step() {
            self.undo.entries.range_mut(start..).for_each(|(role, _)| *role = Role::Foreign);
            self.undo.steps.pop_back();
            self.undo.drop_orphans();
            self.group.1 = false;
        }
    }

    /// Notes the reverses of one's last edits, which others have rejected. Those edits can no longer be undone, and as
    /// some of them may have been undos, nothing can be redone.
    pub(crate) fn forget_rejected(&mut self, reverses: &[Transaction]) {
        if reverses.is_empty() {
            return;
        }
        self.redo = Stack::default();
        for reverse in reverses {
            let is_last = self.undo.entries.back().is_some_and(|(role, last)| {
                *role != Role::Foreign && last.reversed().operations() == reverse.operations()
            });
            if is_last {
                if self.undo.entries.pop_back().is_some_and(|(role, _)| role == Role::StartsStep) {
                    self.undo.steps.pop_back();
                }
                self.undo.drop_orphans();
            } else {
                self.forget_last();
                self.record_foreign(reverse);
            }
        }
    }

    #[inline]
    fn enforce_cap(&mut self) {
        while self.cap.is_some_and(|cap| self.undo.steps.len() > cap) {
            self.undo.entries.pop_front();
            self.undo.steps.pop_front();
            self.undo.drop_orphans();
            self.group.1 &= !self.undo.steps.is_empty();
        }
    }
}

impl Stack {
    #[inline]
    fn push(&mut self, role: Role, transaction: Transaction) {
        if role == Role::StartsStep {
            self.steps.push_back(None);
        }
        self.entries.push_back((role, transaction));
    }

    fn push_step(&mut self, transactions: impl IntoIterator<Item = Transaction>) {
        for (index, transaction) in transactions.into_iter().enumerate() {
            self.push(if index == 0 { Role::StartsStep } else { Role::ContinuesStep }, transaction);
        }
    }

    fn selection_after(&self) -> Option<Selection> {
        Some(self.steps.back()?.as_ref()?.after.clone())
    }

    /// Whether the step before the last was typing, and left the cursor at what is now `selection`.
    fn was_typing_up_to(&self, selection: &Selection) -> bool {
        let previous = self.steps.iter().rev().nth(1).and_then(Option::as_ref);
        let between = self.entries.iter().rev().skip(1).take_while(|(role, _)| *role == Role::Foreign).count();
        let foreign = self.entries.range(self.entries.len() - 1 - between..self.entries.len() - 1);
        previous.is_some_and(|step| {
            step.input == Input::Typing && followed(&step.after, foreign.map(|own| &own.1)) == *selection
        })
    }

    fn last_step(&self) -> Option<usize> {
        self.entries.iter().rposition(|(role, _)| *role == Role::StartsStep)
    }

    /// Drops the entries before the first step, which nothing will be rebased over.
    fn drop_orphans(&mut self) {
        while self.entries.front().is_some_and(|(role, _)| *role != Role::StartsStep) {
            self.entries.pop_front();
        }
    }

    /// Reverses the last step in `document`, and makes that a step of `opposite`.
    fn revert(
        &mut self,
        opposite: &mut Stack,
        document: &mut Document,
    ) -> Result<Option<Transaction>, TransactionError> {
        let Some(start) = self.last_step() else { return Ok(None) };
        let refused = |error| TransactionError::Refused { index: 0, error };
        // `past` walks back through the entries. `foreign` leads from there to `result`.
        let mut past = document.clone();
        let mut result = document.clone();
        let mut foreign = VecDeque::new();
        let mut reversals = Vec::new();
        for (role, transaction) in self.entries.range(start..).rev() {
            let reversed = transaction.reversed();
            let before = past.clone();
            reversed.commit(&mut past).map_err(refused)?;
            if *role == Role::Foreign {
                foreign.push_front(transaction.clone());
            } else if foreign.is_empty() {
                result = past.clone();
                reversals.push(reversed);
            } else {
                let (rebased, transposed) = reversed.rebase_over(foreign.make_contiguous(), Policy::Items(&before))?;
                rebased.commit(&mut result).map_err(refused)?;
                foreign = transposed.into();
                reversals.push(rebased);
            }
        }
        let whole = if let [only] = &reversals[..] { only.clone() } else { Transaction::squash(&reversals)? };
        *document = result;
        let later = self.entries.iter().rev().take_while(|(role, _)| *role == Role::Foreign).count();
        let selections = self.steps.pop_back().flatten().map(|step| Selections {
            before: followed(&step.after, self.entries.range(self.entries.len() - later..).map(|own| &own.1)),
            after: followed(&step.before, foreign.iter()),
            input: Input::Other,
        });
        self.entries.truncate(start);
        self.entries.extend(foreign.into_iter().map(|transaction| (Role::Foreign, transaction)));
        self.drop_orphans();
        opposite.push_step(reversals);
        if let Some(step) = opposite.steps.back_mut() {
            *step = selections.map(Box::new);
        }
        // Typing after an undo is a step of its own.
        self.steps.back_mut().into_iter().flatten().for_each(|step| step.input = Input::Other);
        Ok(Some(whole))
    }
}

fn followed<'a>(selection: &Selection, transactions: impl Iterator<Item = &'a Transaction>) -> Selection {
    let mut selection = selection.clone();
    transactions.for_each(|transaction| selection.follow(transaction, None));
    selection
}
