//! Reading a file, and replacing it safely.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use linmod::files::{Access, FileError, Prepared};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::errors::{self, Failure, FileChangedError, Result};
use crate::reading::Reading;

/// Reads at most one byte past the limit, which is enough for the page to be refused.
#[pyfunction]
pub(crate) fn read_file(py: Python<'_>, path: PathBuf, reading: Reading) -> Result<Vec<u8>> {
    let limit = (reading.limits().input_bytes as u64).saturating_add(1);
    let read = || {
        let file = File::open(&path)?;
        let mut content = Vec::new();
        content.try_reserve(usize::try_from(file.metadata()?.len().min(limit)).unwrap_or(0))?;
        file.take(limit).read_to_end(&mut content)?;
        Ok(content)
    };
    errors::detached(py, || read().map_err(|error| os_error(&path, &error)))
}

#[pyfunction]
pub(crate) fn write_file(py: Python<'_>, path: PathBuf, content: &[u8], source: Option<PathBuf>) -> Result<()> {
    let write = || Prepared::with(&path, content, Access::of(source).unless_there(&path))?.put_in_place();
    errors::detached(py, || write().map_err(|error| refusal(&path, error)))
}

#[pyfunction]
pub(crate) fn replace_file(py: Python<'_>, path: PathBuf, old: &[u8], new: &[u8]) -> Result<()> {
    errors::detached(py, || linmod::files::replace(&path, old, new).map_err(|error| refusal(&path, error)))
}

fn refusal(path: &Path, error: FileError) -> Failure {
    match error {
        FileError::Io { path, source } => os_error(&path, &source),
        FileError::Changed => FileChangedError::new_err(format!("{}: {error}", path.display())).into(),
        _ => Failure::of(error),
    }
}

/// Given the system's number, `OSError` becomes the subclass for it, such as `FileNotFoundError`.
fn os_error(path: &Path, error: &io::Error) -> Failure {
    let message = error.to_string();
    match error.raw_os_error() {
        Some(number) if cfg!(unix) => {
            let cause = message.trim_end_matches(&format!(" (os error {number})")).to_owned();
            PyOSError::new_err((number, cause, path.as_os_str().to_owned())).into()
        }
        _ => PyErr::from(io::Error::new(error.kind(), format!("{}: {message}", path.display()))).into(),
    }
}
