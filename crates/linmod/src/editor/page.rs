//! The editor's page, and how edits of it and edits of the model take turns.
//!
//! After an edit by selector or by phrase, the next such edit finds the editor as if it had just read its own output. So
//! a script gives the bytes of one run for each of its edits.

use std::sync::{Arc, OnceLock};

use linmod_converter::Snapshot;
use linmod_diff::Diff;
use linmod_html::{Node, Page};
use linmod_transaction::revisions::Told;

use super::gate::Intent;
use super::version::{PageEdit, Version, revise};
use super::{Editor, Error};
use crate::{Converter, Data, Document, Insertions, Item, Operation, Range, ReadOptions, Transaction, is_whitespace};

/// The edits that the model has had since it was last like a reading of its text.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Unsettled {
    /// None, or words in place of words. Those read back as they are.
    Words,
    /// Other edits by phrase.
    Phrases,
    /// Edits by offset. Their authors count on the model to stay as they left it, so it is not read again.
    Offsets,
}

/// Whether an editor's transactions have to lead from one document to the next.
#[derive(Clone, Debug)]
pub(crate) enum Memory {
    Keeps,
    /// Nobody will undo, listen or count offsets, so it may read its page anew with these options.
    Forgets(ReadOptions),
}

/// Transactions that are to become one, and the document after them.
pub(super) struct Staged {
    pub(super) document: Document,
    steps: Vec<Transaction>,
}

impl Staged {
    pub(super) fn push(&mut self, transaction: Transaction) -> Result<(), Error> {
        transaction.commit(&mut self.document)?;
        self.steps.push(transaction);
        Ok(())
    }

    /// Adds an edit of the page, and whatever the schema needs after one.
    pub(super) fn push_page(&mut self, editor: &Editor, page: &Page) -> Result<(), Error> {
        let told = revise(&editor.converter, &self.document, page)?;
        let restoring = editor.converter.restoring(&told.before, &told.after);
        self.document = told.after.clone();
        self.steps.push(Transaction::of_revision(Arc::new(told)));
        restoring.map_or(Ok(()), |operations| self.push(Transaction::new(operations)?))
    }
}

impl Editor {
    /// The page as it now stands, with its DOM. O(1) after an edit by selector; after any other it is written first.
    ///
    /// # Errors
    /// Edits of the model have made a page that could not be [saved](Self::save).
    pub fn page(&self) -> Result<&Page, Error> {
        if let Some(page) = self.page.get() {
            return Ok(page);
        }
        let page = self.version.page().map_or_else(|| self.converter.page_of(self.document()), Ok)?;
        Ok(self.page.get_or_init(|| self.in_force(page)))
    }

    /// The page, if the model has had no edit that it lacks.
    pub(super) fn leading_page(&self) -> Option<&Page> {
        self.page.get().filter(|_| !matches!(self.version, Version::Model(_)))
    }

    /// The page, if it is at hand and is what gets written.
    pub(super) fn written_page(&self) -> Option<&Page> {
        let is_as_read = |_: &&Page| self.converter.is_written_as_read(self.document());
        self.leading_page().or_else(|| self.page.get().filter(is_as_read))
    }

    /// Makes the model, which from now on leads.
    #[inline]
    pub(crate) fn build_model(&mut self) -> Result<(), Error> {
        if matches!(self.version, Version::Model(_)) {
            return Ok(());
        }
        let document = match &self.memory {
            Memory::Keeps => self.model()?.clone(),
            Memory::Forgets(options) => self.converter.read_page(self.page()?.clone(), options)?,
        };
        self.version = Version::Model(document);
        Ok(())
    }

    /// Makes an edited page the current one, as one step of the history.
    pub(super) fn commit_page(&mut self, mut page: Page) -> Result<Transaction, Error> {
        let findings = self.admit(&mut page)?;
        self.forget_undone();
        let transaction = self.record_page(page)?;
        self.forget_delicacy();
        self.note_findings(findings);
        Ok(transaction)
    }

    fn record_page(&mut self, page: Page) -> Result<Transaction, Error> {
        if self.converter.follows_edits() {
            let mut staged = self.stage()?;
            if !page.is(self.page()?) {
                staged.push_page(self, &page)?;
            }
            let is_all = staged.steps.len() <= 1;
            let transaction = self.commit_staged(staged, None, &Intent::Revision)?;
            self.page = if is_all { page.into() } else { OnceLock::new() };
            return Ok(transaction);
        }
        self.record_revision(page)
    }

    /// Records a page that is all that its edit comes to, so that the model can wait.
    pub(super) fn record_revision(&mut self, page: Page) -> Result<Transaction, Error> {
        let is_changed = !page.is(self.page()?);
        let edit = PageEdit::new(&self.converter, self.version.clone(), self.page()?, &page);
        let transaction = Transaction::of_revision(edit.clone());
        // A model that has edits of its own is what knows how they are written.
        if is_changed || !matches!(self.version, Version::Model(_)) {
            self.version = Version::Edited(edit);
        }
        if is_changed {
            self.unsettled = Unsettled::Words;
        }
        self.page = page.into();
        self.history.record(transaction.clone());
        self.notify(Some(&transaction));
        Ok(transaction)
    }

    pub(super) fn stage(&mut self) -> Result<Staged, Error> {
        self.build_model()?;
        Ok(Staged { document: self.document().clone(), steps: Vec::new() })
    }

    /// Stages a document that is like a reading of the page, as far as an edit by phrase can tell. `reach` gives the
    /// ranges that the edit will touch, or `None` for any.
    pub(super) fn settled(&mut self, reach: impl FnOnce(&Document) -> Option<Vec<Range>>) -> Result<Staged, Error> {
        let mut staged = self.stage()?;
        let document = &staged.document;
        if self.converter.is_unedited(document) {
            self.unsettled = Unsettled::Words;
            return Ok(staged);
        }
        let is_apart = |ranges: Vec<Range>| ranges.into_iter().all(|range| is_as_read(document, range));
        let is_needed = match self.unsettled {
            Unsettled::Words => !reach(document).is_some_and(is_apart),
            Unsettled::Phrases => true,
            Unsettled::Offsets => false,
        };
        if !is_needed || document.sources().first().is_none() {
            return Ok(staged);
        }
        let page = self.page()?.clone();
        match &self.memory {
            Memory::Keeps => staged.push_page(self, &page)?,
            Memory::Forgets(options) => {
                staged.document = self.converter.read_page(page, options)?;
                self.version = Version::Model(staged.document.clone());
                self.unsettled = Unsettled::Words;
            }
        }
        Ok(staged)
    }

    /// Commits a transaction and then an edit of the page that it gives, if `edit` has one, as one step of the history.
    #[cfg(feature = "mediawiki")]
    pub(crate) fn commit_then_edit_page(
        &mut self,
        transaction: Transaction,
        edit: impl FnOnce(&Self, &Document) -> Result<Option<Page>, Error>,
    ) -> Result<Transaction, Error> {
        let mut staged = self.stage()?;
        staged.push(transaction)?;
        if let Some(page) = edit(self, &staged.document)? {
            staged.push_page(self, &page)?;
        }
        self.commit_staged(staged, None, &Intent::Revision)
    }

    /// Commits what is staged and then `last`, as one transaction.
    pub(super) fn commit_staged(
        &mut self,
        mut staged: Staged,
        last: Option<Transaction>,
        intent: &Intent,
    ) -> Result<Transaction, Error> {
        let own = if last.as_ref().is_none_or(is_word_for_word) { Unsettled::Words } else { Unsettled::Phrases };
        let (transaction, unsettled) = if staged.steps.is_empty() {
            // The commit changes the tree in place if nobody shares it.
            drop(staged);
            let so_far = self.unsettled;
            (last.unwrap_or_else(|| Transaction::no_op(self.document())), if own > so_far { own } else { so_far })
        } else {
            last.map_or(Ok(()), |last| staged.push(last))?;
            staged.steps.retain(|step| !step.is_no_op());
            let all = match &staged.steps[..] {
                [] => Transaction::no_op(&staged.document),
                [only] => only.clone(),
                steps => Transaction::squash(steps)?,
            };
            let told = Told::new(all.operations(), self.document().clone(), staged.document);
            (Transaction::of_revision(Arc::new(told)), own)
        };
        self.commit_as(transaction, unsettled, intent)
    }
}

/// Whether the items of a range and their two neighbours are those that were read.
fn is_as_read(document: &Document, range: Range) -> bool {
    // A neighbour can be a character of two units.
    let mut widened = [(1, 1), (2, 1), (1, 2), (2, 2)].into_iter().filter_map(|(before, after)| {
        document.items_in(range.from.saturating_sub(before)..document.len().min(range.to + after)).ok()
    });
    widened.next().is_some_and(|mut items| {
        std::iter::from_fn(|| Some(items.origin()).zip(items.next())).all(|(origin, _)| origin.is_some())
    })
}

/// Whether it only puts words where words were, in the same markup.
pub(super) fn is_word_for_word(transaction: &Transaction) -> bool {
    let is_words = |data: &Data| {
        let mut items = data.items();
        let Some(Item::Text(run)) = items.next() else { return false };
        let text = run.text();
        items.next().is_none()
            && text.trim_matches(is_whitespace).len() == text.len()
            && !text.contains(char::is_control)
    };
    let markup = |data: &Data| data.items().next().map(|item| item.annotations().clone());
    transaction.operations().iter().all(|operation| match operation {
        Operation::Retain(_) => true,
        Operation::Replace(change) => {
            is_words(&change.remove)
                && is_words(&change.insert)
                && markup(&change.remove).zip(markup(&change.insert)).is_some_and(|(old, new)| old.is_identical(&new))
        }
        Operation::Attribute(_) => false,
    })
}

/// For each node of the page that `document` is written as, the items that it is or lies in; `None` outside the body.
pub(crate) fn offsets_of(
    converter: &Converter,
    document: &Document,
    page: &Page,
    nodes: &[Node<'_>],
) -> Result<Vec<Option<Range>>, Error> {
    let snapshot = Snapshot::of(converter, document, page)?;
    let mut ranges = snapshot.offsets_of(nodes);
    translated(&snapshot, document, ranges.iter_mut().flatten())?;
    Ok(ranges)
}

/// Ranges of a snapshot's document as those of `document`. They differ where the HTML reads back differently, as
/// whitespace that was typed at the edge of a block does.
pub(super) fn translated<'a>(
    snapshot: &Snapshot,
    document: &Document,
    ranges: impl IntoIterator<Item = &'a mut Range>,
) -> Result<(), Error> {
    if let Some(difference) = difference(snapshot.document(), document)? {
        ranges.into_iter().for_each(|range| *range = difference.translate_range(*range, Insertions::Include));
    }
    Ok(())
}

/// What leads from one document to another that is written as the same page; `None` if their offsets are the same.
pub(super) fn difference(from: &Document, to: &Document) -> Result<Option<Transaction>, Error> {
    let text = |document: &Document| document.text(0..document.len());
    let differs = from.len() != to.len() || (from.shared_ends(to).0 != from.len() && text(from) != text(to));
    Ok(differs.then(|| Diff::exact(from, to).transaction()).transpose()?)
}
