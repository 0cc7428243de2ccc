//! Making sure that the file which gets replaced is still the one that was read.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, ensure};

use crate::files;

/// A file that is being edited in place. Another run of linmod waits until the claim is dropped. Other programs take no
/// such lock, so [`check`](Self::check) looks for their work.
pub(crate) struct Claim {
    path: PathBuf,
    stamp: Stamp,
    _lock: File,
}

#[derive(PartialEq)]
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
    pub(crate) fn of(path: &Path) -> Result<Self> {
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

    /// Refuses a file that has changed. Its time may be too coarse to tell, so it is compared with the bytes that were
    /// `read`, if those are at hand.
    pub(crate) fn check(&self, read: Option<&[u8]>) -> Result<()> {
        let has_same_stamp = fs::metadata(&self.path).is_ok_and(|now| Stamp::of(&now) == self.stamp);
        let has_same_bytes =
            || read.is_none_or(|read| files::read(&self.path, read.len()).is_ok_and(|now| now == read));
        ensure!(
            has_same_stamp && has_same_bytes(),
            "another program has changed it since it was read, so it is left as it is"
        );
        Ok(())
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
        assert!(claim.check(Some(b"grey")).is_ok());

        fs::write(&file, "blue").unwrap();
        file.as_file().set_modified(claim.stamp.modified.unwrap()).unwrap();
        assert!(claim.check(Some(b"grey")).is_err());
    }
}
