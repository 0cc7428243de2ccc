//! Committing, grouping, undoing and redoing.

use linmod_builder::commands::Caret;
use linmod_html::Harm;
use linmod_transaction::revisions::Direction;

use super::gate::Intent;
use super::page::Unsettled;
use super::version::Version;
use super::{Editor, Error};
use crate::{Change, Document, History, Transaction, TransactionError};

impl Editor {
    /// Commits one's own transaction. It names the ranges that it replaces.
    ///
    /// # Errors
    /// It does not fit the document, or does some [harm](crate::html::Harm), as by cutting a template's code.
    pub fn commit(&mut self, transaction: Transaction) -> Result<(), Error> {
        self.commit_as(transaction, Unsettled::Offsets, &Intent::Offsets).map(drop)
    }

    /// Applies someone else's Change, whole or not at all. Undo leaves it in place. Listeners get the final document
    /// with each of its transactions.
    #[tracing::instrument(name = "Editor::apply", level = "debug", skip_all, err(level = "debug"))]
    pub fn apply(&mut self, change: &Change) -> Result<(), Error> {
        self.build_model()?;
        self.forget_undone();
        let mut document = self.document().clone();
        let applied = match change.source_edit().map(|edit| self.after_source_edit(edit)).transpose()? {
            Some(Some((document, transaction))) => return self.take_foreign(document, &[transaction]),
            Some(None) => Err(TransactionError::OtherBase),
            None => change.apply(&mut document),
        };
        let warning = match applied {
            Err(TransactionError::OtherBase) => {
                let warning = self.answer(Harm::OtherBase)?;
                change.clone().for_any().apply(&mut document)?;
                Some(warning)
            }
            applied => applied.map(|()| None)?,
        };
        self.take_foreign(document, change.transactions())?;
        self.note_findings(Vec::from_iter(warning));
        Ok(())
    }

    /// Makes `document` the current one, where `transactions` are someone else's way to it.
    fn take_foreign(&mut self, document: Document, transactions: &[Transaction]) -> Result<(), Error> {
        self.adopt(document, &Intent::Revision)?;
        self.unsettled = Unsettled::Offsets;
        self.has_offset_edits = true;
        for transaction in transactions {
            self.history.record_foreign(transaction);
            self.notify(Some(transaction));
        }
        Ok(())
    }

    /// Makes one step of the history of all that `edits` does. If it fails, its edits so far stay, as one step.
    pub fn group<T>(&mut self, edits: impl FnOnce(&mut Self) -> T) -> T {
        self.begin_group();
        let value = edits(self);
        self.end_group();
        value
    }

    /// Makes one step of the history of all edits until the matching [`end_group`](Self::end_group). Groups may nest.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<p>grey tea")?;
    /// editor.begin_group();
    /// editor.replace_text("grey", "green")?;
    /// editor.select("p")?.add_class("new")?;
    /// editor.end_group();
    /// editor.undo()?;
    /// assert_eq!(editor.render(), "<p>grey tea");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn begin_group(&mut self) {
        self.history.begin_group();
    }

    /// Ends the innermost group, if there is one.
    pub fn end_group(&mut self) {
        self.history.end_group();
    }

    /// See [`History::undo`]. Undoing edits by selector builds no model.
    #[tracing::instrument(name = "Editor::undo", level = "debug", skip_all)]
    pub fn undo(&mut self) -> Result<Option<Transaction>, Error> {
        self.revert(Direction::Backward)
    }

    /// See [`History::redo`].
    #[tracing::instrument(name = "Editor::redo", level = "debug", skip_all)]
    pub fn redo(&mut self) -> Result<Option<Transaction>, Error> {
        self.revert(Direction::Forward)
    }

    /// See [`History::forget_last`].
    pub fn forget_last(&mut self) {
        self.history.forget_last();
    }

    fn revert(&mut self, direction: Direction) -> Result<Option<Transaction>, Error> {
        let reverted = match self.history.revert_revisions(direction, |own| Version::after(own).is_some()) {
            Some(reversals) => {
                if let Some((version, page)) = reversals.last().and_then(Version::after) {
                    self.version = version;
                    self.forget_delicacy();
                    self.page = self.in_force(page).into();
                }
                Transaction::of_steps(reversals)
            }
            None if direction == Direction::Backward => {
                self.change_model(|document, history| Ok(history.undo(document)?))?
            }
            None => self.change_model(|document, history| Ok(history.redo(document)?))?,
        };
        self.unsettled = if self.has_offset_edits { Unsettled::Offsets } else { Unsettled::Phrases };
        self.notify(reverted.as_ref());
        self.caret = self.history.restored_selection().and_then(Caret::of).or(self.caret.take());
        Ok(reverted)
    }

    #[inline]
    pub(super) fn change_model<T>(
        &mut self,
        change: impl FnOnce(&mut Document, &mut History) -> Result<T, Error>,
    ) -> Result<T, Error> {
        loop {
            if let Version::Model(document) = &mut self.version {
                let value = change(document, &mut self.history)?;
                self.page.take();
                return Ok(value);
            }
            self.build_model()?;
        }
    }

    pub(super) fn notify(&mut self, transaction: Option<&Transaction>) {
        if let Some(transaction) = transaction.filter(|_| self.caret.is_some()) {
            self.move_caret(transaction);
        }
        if let Some(transaction) = transaction.filter(|_| !self.listeners.is_empty()) {
            let (document, _) = self.version.model(self.page.get());
            self.listeners.iter_mut().for_each(|listener| listener(document, transaction));
        }
    }
}
