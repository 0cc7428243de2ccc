//! The library's refusals as exceptions, and its notes as warnings.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use linmod::{ErrorKind, Note};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(linmod._errors, Error);
import_exception!(linmod._errors, FileChangedError);
import_exception!(linmod._errors, LimitError);
import_exception!(linmod._errors, SelectorError);
import_exception!(linmod._errors, StaleElementError);

/// The library's advice names flags of the command. This is the same advice for Python.
const ADVICE: [(&str, &str); 11] = [
    ("--force", "force=True"),
    ("name its --encoding", "pass encoding="),
    ("refused under --strict", "refused under strict=True"),
    ("name a --syntax", "pass syntax="),
    ("give --syntax html", "pass syntax=\"html\""),
    ("--raw writes it", "set_raw() writes it"),
    ("with --namespace", "in namespaces="),
    ("use segments and --from-segments", "use segments() and take_segments()"),
    ("another --within or --except", "another within= or exclude="),
    ("convert it to JSON Lines, and give --jsonl FIELD", "read it with the csv module, and parse() each field"),
    ("give --jsonl FIELD to edit the HTML in a field", "read it with the json module, and parse() each field"),
];

/// Why a call fails. It can be made without the GIL.
pub(crate) struct Failure(PyErr);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// A plain `linmod.Error`.
    pub(crate) fn of(cause: impl Display) -> Self {
        Self(Error::new_err(for_python(cause)))
    }
}

impl From<linmod::Error> for Failure {
    fn from(error: linmod::Error) -> Self {
        let message = for_python(&error);
        Self(match error.kind() {
            ErrorKind::Selector => SelectorError::new_err(message),
            ErrorKind::Gone => StaleElementError::new_err(message),
            ErrorKind::Limit(_) => LimitError::new_err(message),
            _ => Error::new_err(message),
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

fn for_python(message: impl Display) -> String {
    ADVICE.iter().fold(message.to_string(), |message, (flag, argument)| message.replace(flag, argument))
}

pub(crate) fn warn(py: Python<'_>, page: Option<&str>, notes: &[Note]) -> PyResult<()> {
    // A list is made for many pages, and none is expected to have all its phrases.
    for note in notes.iter().filter(|note| !matches!(note, Note::UnusedPairs(..))) {
        let message = page.map(|name| format!("{name}: ")).unwrap_or_default() + &for_python(note);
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
