//! Who may read a file, and passing that on to the file that takes its place.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// Who may read a file that is made from others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    /// Whoever could read it so far; or, if it is new, whoever may read any new file.
    #[default]
    Usual,
    /// Only its owner.
    Private,
}

impl Access {
    /// For what is made from `sources`: private, unless everyone may read each of them.
    pub fn of(sources: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let is_private = |path: &Path| fs::metadata(path).is_ok_and(|file| file.is_file() && !is_public(&file));
        if sources.into_iter().any(|path| is_private(path.as_ref())) { Self::Private } else { Self::Usual }
    }

    /// For a page that is written to `path`. One that is there already keeps its readers, such as a web server.
    pub fn unless_there(self, path: &Path) -> Self {
        if path.exists() { Self::Usual } else { self }
    }

    pub(super) fn create(self, path: &Path) -> io::Result<File> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if self == Self::Private { 0o600 } else { 0o666 });
        options.read(true).write(true).create_new(true).open(path)
    }
}

#[cfg(unix)]
fn is_public(file: &fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(file) & 0o004 != 0
}

#[cfg(not(unix))]
fn is_public(_: &fs::Metadata) -> bool {
    true
}

/// Gives `new` the owner, the permissions and the extended attributes of the file at `path`, and so its ACL too.
///
/// # Errors
/// Only root may give a file away, and a rename would part a file from its other names.
#[cfg(unix)]
pub(super) fn hand_over(path: &Path, old: &fs::Metadata, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    if old.nlink() > 1 {
        return Err(io::ErrorKind::TooManyLinks.into());
    }
    let own = new.metadata()?;
    if (own.uid(), own.gid()) != (old.uid(), old.gid()) {
        fchown(new, Some(old.uid()), Some(old.gid()))?;
    }
    // A file system without extended attributes has none to list.
    let names: Vec<_> = xattr::list(path).into_iter().flatten().collect();
    for inherited in new.list_xattr().into_iter().flatten().filter(|name| !names.contains(name)) {
        new.remove_xattr(inherited)?;
    }
    for name in names {
        let value = xattr::get(path, &name)?.unwrap_or_default();
        if new.get_xattr(&name)?.as_ref() != Some(&value) {
            new.set_xattr(name, &value)?;
        }
    }
    new.set_permissions(old.permissions())
}

#[cfg(not(unix))]
pub(super) fn hand_over(_: &Path, old: &fs::Metadata, new: &File) -> io::Result<()> {
    new.set_permissions(old.permissions())
}
