//! Replacing files so that nobody sees half of one, and nothing is left behind.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::access::hand_over;
use super::{Access, FileError};

/// The temporary files that exist. An interrupt waits for this lock, and so for a file that is being put in place.
static TEMPORARY: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn temporary() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files of all that is [prepared](Prepared), and calls `end`, which should end the process. No file is
/// replaced meanwhile. Call it on an interrupt.
pub fn abandon_and(end: impl FnOnce()) {
    let paths = temporary();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    end();
}

/// The new content of a file, written out beside it. Dropping it leaves the file as it was.
///
/// A file that exists keeps its owner, its permissions, its ACL and other extended attributes, and its symbolic and hard links.
/// One that is read-only is refused.
#[derive(Debug)]
pub struct Prepared {
    /// The name that the caller knows it by.
    name: PathBuf,
    /// Where links lead.
    path: PathBuf,
    new: Content,
    /// That of the file which it takes after.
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
    pub fn with(path: &Path, bytes: &[u8], access: Access) -> Result<Self, FileError> {
        let mut prepared = Self::empty(path, access)?;
        prepared.write_all(bytes).map_err(FileError::at(path))?;
        Ok(prepared)
    }

    /// As [`with`](Self::with), to be filled through [`Write`].
    pub fn empty(path: &Path, access: Access) -> Result<Self, FileError> {
        Self::create(path, access).map_err(FileError::at(path))
    }

    fn create(name: &Path, access: Access) -> io::Result<Self> {
        let old = fs::metadata(name).ok();
        let (path, is_descriptor) = followed(name)?;
        if is_descriptor || old.as_ref().is_some_and(|old| !old.is_file()) {
            let new = Content::Direct(File::options().append(true).open(name)?);
            return Ok(Self { name: name.into(), path, new, old });
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }

        let mut paths = temporary();
        // The file that is there may be private, so its successor starts out so.
        let create = |name: &Path| if old.is_some() { Access::Private } else { access }.create(name);
        let new = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
        paths.insert(new.path().to_owned());
        Ok(Self { name: name.into(), path, new: Content::Beside(new), old: old.filter(|_| access == Access::Usual) })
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

/// Where symbolic links lead, even if nothing is there; and whether they lead through an open descriptor, as `/dev/stdout` does.
/// Such a file is the shell's, which may be appending to it.
fn followed(name: &Path) -> io::Result<(PathBuf, bool)> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(name)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        let is_descriptor = folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"));
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor => path = folder.join(target),
            _ => return Ok((path, is_descriptor)),
        }
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

fn replace(mut new: NamedTempFile, path: &Path, old: &fs::Metadata) -> io::Result<()> {
    if hand_over(path, old, new.as_file()).is_ok() {
        return new.persist(path).map(drop).map_err(|failure| failure.error);
    }
    // No other file can stand in for this one, so the finished content is copied into it.
    let mut file = File::options().write(true).open(path)?;
    let copy = new.rewind().and_then(|()| io::copy(new.as_file_mut(), &mut file));
    copy.and_then(|len| file.set_len(len)).and_then(|()| file.sync_all()).map_err(|error| {
        let kept = new.keep().map(|(_, kept)| format!("; its new content is in {}", kept.display()));
        io::Error::new(error.kind(), format!("{error}{}", kept.unwrap_or_default()))
    })
}
