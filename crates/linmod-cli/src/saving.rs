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
    write_with(path, |file| Ok(file.write_all(bytes)?))
}

/// A file that exists keeps its permissions, and its symbolic and hard links. One that is read-only is refused.
pub(crate) fn write_with<T>(path: &Path, fill: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let attempt = || match fs::metadata(path) {
        Ok(old) if old.is_file() => {
            ensure!(!old.permissions().readonly(), "it is read-only");
            replace(&fs::canonicalize(path)?, &old, fill)
        }
        _ => fill(&mut File::create(path)?),
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

fn replace<T>(path: &Path, old: &fs::Metadata, fill: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    clean_up_on_interrupt();
    let mut paths = temporary();
    let mut new = NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    let name = new.path().to_owned();
    paths.insert(name.clone());
    drop(paths);
    let filled = fill(new.as_file_mut()).and_then(|value| Ok(new.as_file().sync_all().map(|()| value)?));
    let mut paths = temporary();
    paths.remove(&name);
    let value = filled?;
    put_in_place(new, path, old)?;
    Ok(value)
}

fn put_in_place(mut new: NamedTempFile, path: &Path, old: &fs::Metadata) -> io::Result<()> {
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
