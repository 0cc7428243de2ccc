//! The one [`LivePage`] that a Python page and its elements share, between threads too.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread::{self, ThreadId};
use std::time::Duration;

use linmod::{Checkpoint, Editor, LivePage, Note, Outcome};
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::errors::{self, Failure, Result};

/// How long a call waits for another thread's group. That thread may be waiting for this one.
const PATIENCE: Duration = Duration::from_secs(30);

/// No Python code runs while the lock is held, so a callback or a warning filter may use the page.
#[derive(Clone)]
pub(crate) struct Shared(Arc<Inner>);

struct Inner {
    state: Mutex<State>,
    group_has_ended: Condvar,
    /// What messages call the page.
    name: Option<String>,
}

struct State {
    page: LivePage,
    /// For each open group, the one thread that may use the page.
    groups: Vec<ThreadId>,
}

/// What a call has had to say, and the points before it and after it.
type Said = Option<(Vec<Note>, [Checkpoint; 2])>;

impl Shared {
    pub(crate) fn new(page: LivePage, name: Option<String>) -> Self {
        let state = Mutex::new(State { page, groups: Vec::new() });
        Self(Arc::new(Inner { state, group_has_ended: Condvar::new(), name }))
    }

    /// Does work that takes a pass over the page, without the GIL.
    pub(crate) fn long<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut LivePage) -> Result<T> + Send,
    ) -> Result<T> {
        let mut said = None;
        let result = errors::detached(py, || noting(&mut self.turn()?.page, &mut said, work));
        self.tell(py, said).and(result)
    }

    /// Does work on one element. It keeps the GIL, since getting that back can take longer than the work.
    pub(crate) fn short<T>(&self, py: Python<'_>, work: impl FnOnce(&mut LivePage) -> Result<T>) -> Result<T> {
        let mut said = None;
        let result = errors::guarded(|| noting(&mut self.turn_attached(py)?.page, &mut said, work));
        self.tell(py, said).and(result)
    }

    pub(crate) fn read<T: Send>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&mut Editor) -> std::result::Result<T, linmod::Error> + Send,
    ) -> Result<T> {
        self.long(py, |page| Ok(page.read(read)?))
    }

    /// Gives the number of matches.
    pub(crate) fn edit(
        &self,
        py: Python<'_>,
        edit: impl FnOnce(&mut Editor) -> std::result::Result<Outcome, linmod::Error> + Send,
    ) -> Result<usize> {
        self.long(py, |page| Ok(page.edit(edit)?))
    }

    /// Other threads wait until it ends, so that it can be taken back without their edits.
    pub(crate) fn begin_group(&self, py: Python<'_>) -> Result<()> {
        let mut state = self.turn_attached(py)?;
        state.groups.push(thread::current().id());
        state.page.begin_group();
        Ok(())
    }

    pub(crate) fn end_group(&self, py: Python<'_>, end: fn(&mut LivePage)) -> Result<()> {
        let mut state = self.0.state.lock_py_attached(py).map_err(|_| unusable())?;
        state.groups.pop();
        end(&mut state.page);
        self.0.group_has_ended.notify_all();
        Ok(())
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn turn(&self) -> Result<MutexGuard<'_, State>> {
        let state = self.0.state.lock().map_err(|_| unusable())?;
        let waited = self.0.group_has_ended.wait_timeout_while(state, PATIENCE, |state| !state.is_ours());
        let state = Some(waited.map_err(|_| unusable())?.0).filter(|state| state.is_ours());
        state.ok_or_else(|| Failure::of("another thread keeps a group of this page open"))
    }

    fn turn_attached(&self, py: Python<'_>) -> Result<MutexGuard<'_, State>> {
        loop {
            let state = self.0.state.lock_py_attached(py).map_err(|_| unusable())?;
            if state.is_ours() {
                return Ok(state);
            }
            drop(state);
            py.detach(|| self.turn().map(drop))?;
        }
    }

    /// A warning that raises takes its edit back, unless another edit has followed.
    fn tell(&self, py: Python<'_>, said: Said) -> Result<()> {
        let Some((notes, [before, after])) = said else { return Ok(()) };
        errors::warn(py, self.0.name.as_deref(), &notes).or_else(|raised| {
            let page = &mut self.turn_attached(py)?.page;
            if page.checkpoint() == after {
                page.return_to(before);
            }
            Err(raised.into())
        })
    }
}

impl State {
    fn is_ours(&self) -> bool {
        self.groups.first().is_none_or(|&owner| owner == thread::current().id())
    }
}

/// A panic may have left an edit half made, and that must never be saved.
fn unusable() -> Failure {
    Failure::of("an earlier bug in linmod has left this page unusable")
}

fn noting<T>(page: &mut LivePage, said: &mut Said, work: impl FnOnce(&mut LivePage) -> Result<T>) -> Result<T> {
    let before = page.checkpoint();
    let result = work(page);
    let notes = page.take_notes();
    *said = (!notes.is_empty()).then(|| (notes, [before, page.checkpoint()]));
    result
}
