//! Undo, redo and groups for a [`LivePage`]. A step is the state before it, which holds patches and no text.

use std::ops::Range;
use std::sync::Arc;

use linmod_html::Page;

use super::{Current, Error, LivePage};

/// A page, and the edits that are queued on it.
#[derive(Clone)]
pub(super) struct State {
    /// It is [shelved](Page::shelved).
    pub(super) page: Arc<Page>,
    /// Their indexes in the log.
    pub(super) queued: Range<usize>,
    /// How many edits have led to it. Making the queued edits leaves this as it is.
    edits: usize,
}

#[derive(Default)]
pub(super) struct History {
    undone: Vec<State>,
    done: Vec<State>,
    /// The state at the start of each open group.
    groups: Vec<State>,
}

impl State {
    pub(super) fn first(current: &Current) -> Self {
        Self { page: current.shelved.clone(), queued: 0..0, edits: 0 }
    }
}

impl LivePage {
    /// Takes back the last edit or group, and says whether there was one. O(1); the next use reads the page again.
    ///
    /// # Errors
    /// A group is open.
    pub fn undo(&mut self) -> Result<bool, Error> {
        self.check_no_group()?;
        let Some(earlier) = self.history.done.pop() else { return Ok(false) };
        let left = self.go_to(earlier);
        self.history.undone.push(left);
        Ok(true)
    }

    /// Makes the last undone step again, and says whether there was one.
    ///
    /// # Errors
    /// A group is open.
    pub fn redo(&mut self) -> Result<bool, Error> {
        self.check_no_group()?;
        let Some(later) = self.history.undone.pop() else { return Ok(false) };
        let left = self.go_to(later);
        self.history.done.push(left);
        Ok(true)
    }

    /// Makes one step of all edits until the matching [`end_group`](Self::end_group). Groups may nest.
    pub fn begin_group(&mut self) {
        self.history.groups.push(self.state.clone());
    }

    /// Ends the innermost group, if there is one.
    pub fn end_group(&mut self) {
        let start = self.history.groups.pop();
        let is_step = |start: &State| self.history.groups.is_empty() && start.edits != self.state.edits;
        self.history.done.extend(start.filter(is_step));
    }

    /// Ends the innermost group, and takes back its edits.
    pub fn cancel_group(&mut self) {
        if let Some(start) = self.history.groups.pop() {
            self.go_to(start);
        }
    }

    /// Notes that an edit has led from `before` to the present state.
    pub(super) fn record(&mut self, before: State) {
        self.state.edits = before.edits + 1;
        self.history.undone.clear();
        if self.history.groups.is_empty() {
            self.history.done.push(before);
        }
    }

    /// Gives the state that it leaves.
    pub(super) fn go_to(&mut self, state: State) -> State {
        if self.current.page.is(&state.page) {
            self.current.queue = Default::default();
        } else {
            self.current = Current::of(state.page.shelved());
        }
        std::mem::replace(&mut self.state, state)
    }

    fn check_no_group(&self) -> Result<(), Error> {
        if self.history.groups.is_empty() { Ok(()) } else { Err(Error::OpenGroup) }
    }
}
