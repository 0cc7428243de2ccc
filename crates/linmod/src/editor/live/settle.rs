//! Putting edits of elements in the queue, and making them.

use std::ops::Range;

use linmod_html::Page;

use super::queue::Queued;
use super::{Current, Editor, Error, LivePage, Note};
use crate::ElementMut;

/// How many risky edits are made at once. Each costs a pass over the page, so a large page gets fewer.
pub(super) fn eager_edits(page: &Page) -> usize {
    (8_000_000 / page.text().len().max(1)).clamp(4, 64)
}

impl LivePage {
    /// Queues an edit, unless it can be seen to be refused, or to change nothing.
    pub(super) fn enqueue(&mut self, edit: Queued) -> Result<(), Error> {
        let verdict = match self.current.try_out(self.job.converter(), &edit) {
            // It was tried on the page under the queue, and the queued edits may be what makes it fit.
            Err(_) if !self.state.queued.is_empty() => {
                self.settle()?;
                self.current.try_out(self.job.converter(), &edit)
            }
            verdict => verdict,
        };
        let Some(trial) = verdict? else { return Ok(()) };
        let is_eager = self.eager_edits > 0 && self.is_risky(&edit);
        let before = self.state.clone();
        if is_eager {
            self.eager_edits -= 1;
            self.make_now(edit)?;
        } else {
            self.current.queue.add(&self.current.page, trial, &edit.effect);
            // Only the steps that were undone have edits beyond the queued ones.
            self.log.truncate(self.state.queued.end);
            self.log.push(edit);
            self.state.queued.end += 1;
        }
        self.record(before);
        Ok(())
    }

    /// Whether only making the edit tells if it is refused.
    fn is_risky(&self, edit: &Queued) -> bool {
        !edit.effect.is_of_attribute()
            || self.job.is_strict()
            || self.first.syntax().is_dialect()
            || edit.effect.concerns_gate()
    }

    fn make_now(&mut self, edit: Queued) -> Result<(), Error> {
        self.settle()?;
        match self.made(&[edit]) {
            Ok((page, notes)) => {
                self.notes.extend(notes);
                self.rest_on(page);
                Ok(())
            }
            Err(error) => {
                // Where one is refused, more will be.
                self.eager_edits = eager_edits(&self.current.page);
                Err(error)
            }
        }
    }

    /// Makes the queued edits.
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        let queued = self.state.queued.clone();
        if queued.is_empty() {
            return Ok(());
        }
        match self.made(&self.log[queued.clone()]) {
            Ok((page, notes)) => {
                self.notes.extend(notes);
                self.rest_on(page);
                Ok(())
            }
            Err(error) => Err(self.drop_first_refused(queued, error)),
        }
    }

    /// Makes `page` the current one, with no edits queued.
    pub(super) fn rest_on(&mut self, page: Page) {
        self.current = Current::of(page);
        self.state.page = self.current.shelved.clone();
        self.state.queued.start = self.state.queued.end;
    }

    /// Finds the edit by bisection. `error` is what all of `queued` give together.
    fn drop_first_refused(&mut self, queued: Range<usize>, mut error: Error) -> Error {
        let (mut accepted, mut refused) = (queued.start, queued.end);
        while accepted + 1 < refused {
            let middle = accepted.midpoint(refused);
            match self.made(&self.log[queued.start..middle]) {
                Ok(_) => accepted = middle,
                Err(earlier) => (refused, error) = (middle, earlier),
            }
        }
        self.log[accepted].is_dropped = true;
        self.current.queue = Default::default();
        self.eager_edits = eager_edits(&self.current.page);
        Error::Queued(error.into())
    }

    /// The current page after `queued`, and what there is to say about that.
    fn made(&self, queued: &[Queued]) -> Result<(Page, Vec<Note>), Error> {
        let converter = self.job.converter();
        let page = self.current.page.edited(|edits| {
            queued.iter().filter(|edit| !edit.is_dropped).try_for_each(|edit| {
                let node = self.current.find(&edit.element).ok_or(Error::Gone)?;
                (edit.make)(&mut ElementMut { node, edits, converter })
            })
        })?;
        let mut editor = self.forgetful_editor();
        let notes = editor.conclude(page, 0, [])?.notes;
        self.judge(&editor, notes)
    }

    /// The page that an editor has come to, and `notes` with the warnings of writing it; or why a job would refuse it.
    pub(super) fn judge(&self, editor: &Editor, mut notes: Vec<Note>) -> Result<(Page, Vec<Note>), Error> {
        let (old, new) = (&self.current.page, editor.page()?);
        notes.extend(new.warnings().iter().skip(old.warnings().len()).cloned().map(Note::Written));
        notes.iter().try_for_each(|note| self.job.check_note(note))?;
        Ok((new.clone(), notes))
    }
}
