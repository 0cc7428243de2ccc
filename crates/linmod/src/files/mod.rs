//! Replacing a file as `linmod edit --in-place` does: whole or not at all, and never over someone else's work.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("tea.html");
//! # std::fs::write(&path, "<p>grey tea")?;
//! let old = std::fs::read(&path)?;
//! linmod::files::replace(&path, &old, b"<p>green tea")?;
//!
//! let again = linmod::files::replace(&path, &old, b"<p>black tea");
//! assert!(matches!(again, Err(linmod::files::FileError::Changed)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod access;
mod claim;
mod prepared;

use std::io;
use std::path::{Path, PathBuf};

pub use self::access::Access;
pub use self::claim::Claim;
pub use self::prepared::{Prepared, abandon_and};

/// Why a file is left as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The system refuses.
    #[error("cannot write {}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system says.
        source: io::Error,
    },
    /// The file no longer has what was read from it.
    #[error("another program has changed it since it was read, so it is left as it is")]
    Changed,
}

impl FileError {
    fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io { path: path.into(), source }
    }
}

/// Gives a file new content, whole or not at all; see [`Prepared`].
///
/// # Errors
/// The file cannot be written.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    Prepared::with(path, bytes, Access::Usual)?.put_in_place()
}

/// As [`write`](fn@write), if the file still has the bytes `old`.
///
/// # Errors
/// The file has changed, or cannot be written.
pub fn replace(path: &Path, old: &[u8], new: &[u8]) -> Result<(), FileError> {
    Claim::of(path).map_err(FileError::at(path))?.replace(old, new)
}
