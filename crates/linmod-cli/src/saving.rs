//! Replacing files so that nobody sees half of one, and nothing is left behind.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// The temporary files that exist. An interrupt waits for this lock, and so for a file that is being put in place.
static TEMPORARY: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn temporary() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_on_interrupt() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // Without a handler, a file is still replaced whole or not at all.
        let _ = ctrlc::set_handler(|| {
            let paths = temporary();
            paths.iter().for_each(|path| drop(fs::remove_file(path)));
            std::process::exit(130);
        });
    });
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Prepared::with(path, bytes)?.put_in_place()
}

/// The new content of a file, written out beside it. Dropping it leaves the file as it was.
pub(crate) struct Prepared {
    path: PathBuf,
    /// `None` for a device or a pipe, which has got the content already.
    new: Option<NamedTempFile>,
    old: Option<fs::Metadata>,
}

impl Prepared {
    pub(crate) fn with(path: &Path, bytes: &[u8]) -> Result<Self> {
        Self::by(path, |file| Ok(file.write_all(bytes)?))
    }

    /// A file that exists keeps its permissions, and its symbolic and hard links. One that is read-only is refused.
    pub(crate) fn by(path: &Path, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<Self> {
        Self::attempt(path, fill).with_context(|| format!("cannot write {}", path.display()))
    }

    fn attempt(path: &Path, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<Self> {
        let old = fs::metadata(path).ok();
        let is_dangling_link = old.is_none() && path.is_symlink();
        if is_dangling_link || old.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&mut File::create(path)?).map(|()| Self { path: path.into(), new: None, old });
        }
        ensure!(!old.as_ref().is_some_and(|old| old.permissions().readonly()), "it is read-only");
        let path = if old.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };

        clean_up_on_interrupt();
        let mut paths = temporary();
        // A file that is new gets the permissions that any new file would. An old one may be private.
        let create = |name: &Path| private_if(old.is_some()).read(true).write(true).create_new(true).open(name);
        let new = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
        paths.insert(new.path().to_owned());
        drop(paths);
        let mut prepared = Self { path, new: Some(new), old };
        if let Some(new) = &mut prepared.new {
            fill(new.as_file_mut())?;
            new.as_file().sync_all()?;
        }
        Ok(prepared)
    }

    pub(crate) fn put_in_place(mut self) -> Result<()> {
        let Some(new) = self.new.take() else { return Ok(()) };
        let mut paths = temporary();
        paths.remove(new.path());
        let result = match &self.old {
            Some(old) => replace(new, &self.path, old),
            None => new.persist(&self.path).map(drop).map_err(|failure| failure.error),
        };
        result.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

impl Drop for Prepared {
    fn drop(&mut self) {
        if let Some(new) = &self.new {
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
