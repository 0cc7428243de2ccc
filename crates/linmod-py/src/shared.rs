//! The one [`LivePage`] that a Python page and its elements share, between threads too.

use std::sync::{Arc, LockResult, Mutex, MutexGuard};

use linmod::{Editor, LivePage, Note, Outcome};
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::errors::{self, Failure, Result};

/// No Python code runs while the lock is held, so a callback or a warning filter may use the page.
#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<LivePage>>);

impl Shared {
    pub(crate) fn new(page: LivePage) -> Self {
        Self(Arc::new(Mutex::new(page)))
    }

    /// Does work that takes a pass over the page, without the GIL.
    pub(crate) fn long<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut LivePage) -> Result<T> + Send,
    ) -> Result<T> {
        let mut notes = Vec::new();
        let result = errors::detached(py, || noting(self.0.lock(), &mut notes, work));
        errors::warn(py, &notes)?;
        result
    }

    /// Does work on one element. It keeps the GIL, since getting that back can take longer than the work.
    pub(crate) fn short<T>(&self, py: Python<'_>, work: impl FnOnce(&mut LivePage) -> Result<T>) -> Result<T> {
        let mut notes = Vec::new();
        let result = errors::guarded(|| noting(self.0.lock_py_attached(py), &mut notes, work));
        errors::warn(py, &notes)?;
        result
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

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

fn noting<T>(
    lock: LockResult<MutexGuard<'_, LivePage>>,
    notes: &mut Vec<Note>,
    work: impl FnOnce(&mut LivePage) -> Result<T>,
) -> Result<T> {
    // A panic may have left an edit half made, and that must never be saved.
    let mut page = lock.map_err(|_| Failure::of("an earlier bug in linmod has left this page unusable"))?;
    let result = work(&mut page);
    *notes = page.take_notes();
    result
}
