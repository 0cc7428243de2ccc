//! The library's refusals as exceptions, and its notes as warnings.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use linmod::epub::BookError;
use linmod::{ErrorKind, Note, Remedy};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(linmod._errors, Error);
import_exception!(linmod._errors, FileChangedError);
import_exception!(linmod._errors, LimitError);
import_exception!(linmod._errors, SelectorError);
import_exception!(linmod._errors, StaleElementError);

/// Why a call fails. It can be made without the GIL.
pub(crate) struct Failure(PyErr);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// A plain `linmod.Error`.
    pub(crate) fn of(cause: impl Display) -> Self {
        Self(Error::new_err(cause.to_string()))
    }
}

impl From<linmod::Error> for Failure {
    fn from(error: linmod::Error) -> Self {
        let message = format!("{error}{}", error.remedies().into_iter().map(advice).collect::<String>());
        Self(match error.kind() {
            ErrorKind::Selector => SelectorError::new_err(message),
            ErrorKind::Gone => StaleElementError::new_err(message),
            ErrorKind::Limit(_) => LimitError::new_err(message),
            _ => Error::new_err(message),
        })
    }
}

impl From<BookError> for Failure {
    fn from(error: BookError) -> Self {
        let remedies = error.remedies();
        let message = format!("{error}{}", remedies.iter().copied().map(advice).collect::<String>());
        Self(if matches!(remedies[..], [Remedy::Raise(_)]) {
            LimitError::new_err(message)
        } else {
            Error::new_err(message)
        })
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

/// A remedy in Python's arguments, as the end of a message.
fn advice(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Force => "; force=True makes it all the same",
        Remedy::Raw => "; set_raw() writes it as typed",
        Remedy::Segments => "; use segments() and take_segments() to place it",
        Remedy::Syntax => "; pass syntax= to say what the file is",
        Remedy::SyntaxHtml => "; syntax=\"html\" reads it as a page all the same",
        Remedy::Encoding => "; pass encoding=",
        Remedy::Namespace => "; give that word in namespaces=",
        Remedy::SamePart => "; pass the same within= and exclude=",
        Remedy::SkipStale => "; skip_stale=True passes over it",
        Remedy::JsonField => "; read it with the json module, and parse() each field",
        Remedy::CsvField => "; read it with the csv module, and parse() each field",
        Remedy::XmlField => "; read it with linmod.Resource",
        Remedy::Everywhere => "; everywhere=True reaches what people read there",
        Remedy::Messages => "; messages=True edits it",
        Remedy::Lenience => "; it passes without strict=True",
        Remedy::Raise(_) => "; limits= raises it",
        _ => "",
    }
}

pub(crate) fn warn(py: Python<'_>, page: Option<&str>, notes: &[Note]) -> PyResult<()> {
    // A list is made for many pages, and none is expected to have all its phrases.
    for note in notes.iter().filter(|note| !matches!(note, Note::UnusedPairs(..))) {
        let place = page.map(|name| format!("{name}: ")).unwrap_or_default();
        let message = format!("{place}{note}{}", note.remedy().map_or("", advice));
        py.import("linmod._errors")?.call_method1("warn", (message, note.is_warning()))?;
    }
    Ok(())
}

/// Turns a panic into a `linmod.Error`. PyO3's own exception for it would pass through `except Exception`.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<&str>().copied();
        let cause = text.or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("unknown cause");
        Err(Failure::of(format_args!("this is a bug in linmod: {cause}")))
    })
}

/// Does long work without the GIL, so that other threads can run.
pub(crate) fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    py.detach(|| guarded(work))
}
