//! Making sure that the file which gets replaced is still the one that was read.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{Access, FileError, Prepared};

/// A file that is being edited in place. Another run of linmod waits until the claim is dropped. Other programs take no
/// such lock, so [`check`](Self::check) looks for their work.
#[derive(Debug)]
pub struct Claim {
    path: PathBuf,
    stamp: Stamp,
    _lock: File,
}

#[derive(Debug, PartialEq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    /// Its device and its inode, where there are such.
    identity: Option<(u64, u64)>,
}

impl Stamp {
    fn of(metadata: &fs::Metadata) -> Self {
        #[cfg(unix)]
        let identity =
            Some((std::os::unix::fs::MetadataExt::dev(metadata), std::os::unix::fs::MetadataExt::ino(metadata)));
        #[cfg(not(unix))]
        let identity = None;
        Self { len: metadata.len(), modified: metadata.modified().ok(), identity }
    }
}

impl Claim {
    /// Waits for other claims on the file.
    ///
    /// # Errors
    /// The file cannot be opened.
    pub fn of(path: &Path) -> io::Result<Self> {
        loop {
            let file = File::open(path)?;
            // Some file systems have no locks, and Windows's would keep us from reading. The check still holds there.
            if cfg!(unix) {
                let _ = file.lock();
            }
            // The run that we waited for has put another file in this one's place.
            let stamp = Stamp::of(&fs::metadata(path)?);
            if stamp.identity == Stamp::of(&file.metadata()?).identity {
                return Ok(Self { path: path.into(), stamp, _lock: file });
            }
        }
    }

    /// Refuses a file whose length, time or identity has changed since the claim.
    pub fn check(&self) -> Result<(), FileError> {
        let is_same = fs::metadata(&self.path).is_ok_and(|now| Stamp::of(&now) == self.stamp);
        if is_same { Ok(()) } else { Err(FileError::Changed) }
    }

    /// Gives the file the content `new`, if it still has `old`. Its time may be too coarse to tell, so it is read again.
    pub fn replace(self, old: &[u8], new: &[u8]) -> Result<(), FileError> {
        let prepared = Prepared::with(&self.path, new, Access::Usual)?;
        // The slow part comes first, so that little time passes between the check and the change.
        prepared.sync()?;
        self.check()?;
        let mut now = Vec::with_capacity(old.len());
        let read = File::open(&self.path).and_then(|file| file.take(old.len() as u64 + 1).read_to_end(&mut now));
        if read.is_ok() && now == old { prepared.put_synced_in_place() } else { Err(FileError::Changed) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_that_keeps_the_length_and_the_time_is_seen() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "grey").unwrap();
        let claim = Claim::of(file.path()).unwrap();

        fs::write(&file, "blue").unwrap();
        file.as_file().set_modified(claim.stamp.modified.unwrap()).unwrap();
        assert!(claim.check().is_ok());
        assert!(matches!(claim.replace(b"grey", b"pink"), Err(FileError::Changed)));
        assert_eq!(fs::read(&file).unwrap(), b"blue");
    }
}
