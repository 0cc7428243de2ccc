//! Replacing files so that nobody sees half of one, and nothing is left behind.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::FileError;

/// The temporary files that exist. An interrupt waits for this lock, and so for a file that is being put in place.
static TEMPORARY: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn temporary() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files of all that is [prepared](Prepared), and ends the process. Call it on an interrupt.
pub fn abandon_and_exit(status: i32) -> ! {
    let paths = temporary();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    std::process::exit(status)
}

/// The new content of a file, written out beside it. Dropping it leaves the file as it was.
///
/// A file that exists keeps its permissions, and its symbolic and hard links. One that is read-only is refused.
#[derive(Debug)]
pub struct Prepared {
    /// The name that the caller knows it by.
    name: PathBuf,
    /// Where links lead.
    path: PathBuf,
    new: Content,
    old: Option<fs::Metadata>,
}

#[derive(Debug)]
enum Content {
    Beside(NamedTempFile),
    /// A device or a pipe gets its content directly.
    Direct(File),
    InPlace,
}

impl Prepared {
    /// Writes `bytes` beside the file.
    ///
    /// # Errors
    /// The file is read-only, or its folder cannot be written.
    pub fn with(path: &Path, bytes: &[u8]) -> Result<Self, FileError> {
        let mut prepared = Self::empty(path)?;
        prepared.write_all(bytes).map_err(FileError::at(path))?;
        Ok(prepared)
    }

    /// As [`with`](Self::with), to be filled through [`Write`].
    pub fn empty(path: &Path) -> Result<Self, FileError> {
        Self::create(path).map_err(FileError::at(path))
    }

    fn create(name: &Path) -> io::Result<Self> {
        let old = fs::metadata(name).ok();
        let is_dangling_link = old.is_none() && name.is_symlink();
        if is_dangling_link || old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self { name: name.into(), path: name.into(), new: Content::Direct(File::create(name)?), old });
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        let path = if old.is_some() { fs::canonicalize(name)? } else { std::path::absolute(name)? };

        let mut paths = temporary();
        // A file that is new gets the permissions that any new file would. An old one may be private.
        let create = |name: &Path| private_if(old.is_some()).read(true).write(true).create_new(true).open(name);
        let new = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
        paths.insert(new.path().to_owned());
        Ok(Self { name: name.into(), path, new: Content::Beside(new), old })
    }

    /// Waits until the content is on the disk.
    pub(super) fn sync(&self) -> Result<(), FileError> {
        let Content::Beside(new) = &self.new else { return Ok(()) };
        new.as_file().sync_all().map_err(FileError::at(&self.name))
    }

    /// Makes it the file's content.
    ///
    /// # Errors
    /// The system refuses.
    pub fn put_in_place(self) -> Result<(), FileError> {
        self.sync()?;
        self.put_synced_in_place()
    }

    pub(super) fn put_synced_in_place(mut self) -> Result<(), FileError> {
        let Content::Beside(new) = std::mem::replace(&mut self.new, Content::InPlace) else { return Ok(()) };
        let mut paths = temporary();
        paths.remove(new.path());
        let result = match &self.old {
            Some(old) => replace(new, &self.path, old),
            None => new.persist(&self.path).map(drop).map_err(|failure| failure.error),
        };
        result.map_err(FileError::at(&self.name))
    }
}

impl Write for Prepared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.new {
            Content::Beside(new) => new.as_file_mut().write(bytes),
            Content::Direct(file) => file.write(bytes),
            Content::InPlace => Ok(0),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Prepared {
    fn drop(&mut self) {
        if let Content::Beside(new) = &self.new {
            temporary().remove(new.path());
        }
    }
}

fn private_if(is_private: bool) -> fs::OpenOptions {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_private { 0o600 } else { 0o666 });
    options
}

fn replace(mut new: NamedTempFile, path: &Path, old: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 {
            return overwrite(path, &mut new).map_err(|error| {
                let kept = new.keep().map(|(_, kept)| format!("; its new content is in {}", kept.display()));
                io::Error::new(error.kind(), format!("{error}{}", kept.unwrap_or_default()))
            });
        }
        // Only root may give a file away. For others it becomes their own, as with any editor that saves safely.
        let _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new.as_file(), None, Some(old.gid())));
    }
    new.as_file().set_permissions(old.permissions())?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

/// A rename would part a file from its other names, so the finished content is copied into it.
#[cfg(unix)]
fn overwrite(path: &Path, new: &mut NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    new.rewind()?;
    let len = io::copy(new.as_file_mut(), &mut file)?;
    file.set_len(len)?;
    file.sync_all()
}
