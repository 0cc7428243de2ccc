//! Having another editor make an edit, and taking its page as one step.
//!
//! An editor tells each edit as a transaction from one document to the next, and so has to read every page in between. One that
//! starts from the present page reads only that.

use linmod_html::Page;
use linmod_transaction::HistoryMark;

use super::version::Version;
use super::{Editor, Error, Memory, Note};
use crate::ReadOptions;

/// A point in the history of a [`LivePage`](crate::LivePage), to [go back to](crate::LivePage::return_to).
#[derive(Clone)]
pub struct Checkpoint {
    history: HistoryMark,
    version: Version,
}

impl Editor {
    /// An editor of the page as it now stands, without its history.
    pub(crate) fn lend(&self, options: &ReadOptions) -> Result<Self, Error> {
        let editor = Self::of_page(self.converter.clone(), self.page()?.clone(), options);
        Ok(if self.is_forced { editor.force() } else { editor })
    }

    /// One that spares itself the work for undo, if the schema allows that.
    pub(crate) fn lend_forgetful(&self, options: &ReadOptions) -> Result<Self, Error> {
        let editor = self.lend(options)?;
        Ok(if self.converter.follows_edits() { editor } else { editor.with_memory(Memory::Forgets(options.clone())) })
    }

    /// Makes a page that has passed the gate the current one, as one step unless it is that already. `notes` is what its edit had
    /// to say.
    pub(crate) fn take_page(&mut self, page: Page, mut notes: Vec<Note>) -> Result<(), Error> {
        let old = self.page()?;
        notes.extend(page.warnings().iter().skip(old.warnings().len()).cloned().map(Note::Written));
        if let Some(warning) = notes.iter().find(|note| self.is_strict && note.is_warning()) {
            return Err(Error::Strict(warning.clone()));
        }
        if !page.is(old) {
            self.forget_undone();
            self.record_revision(page)?;
            self.forget_delicacy();
            self.note_findings(notes.iter().filter_map(Note::finding).cloned().collect());
        }
        self.add_notes(notes);
        Ok(())
    }

    pub(crate) fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// O(1). It is for an editor whose steps are all [taken](Self::take_page) from others.
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { history: self.history.mark(), version: self.version.clone() }
    }

    pub(crate) fn return_to(&mut self, Checkpoint { history, version }: Checkpoint) {
        if !self.version.is(&version) {
            self.history.cut_back_to(history);
            self.version = version;
            self.page.take();
        }
    }
}

impl PartialEq for Checkpoint {
    fn eq(&self, other: &Self) -> bool {
        self.version.is(&other.version)
    }
}

impl std::fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Checkpoint").finish_non_exhaustive()
    }
}
