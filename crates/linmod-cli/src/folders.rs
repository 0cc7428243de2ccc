//! Finding the pages of folders, and counting what is passed over.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use linmod::Syntax;

use crate::files::identity;

/// Why something in a folder is left alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Template,
    Link,
    OtherKind,
    Ignored,
}

#[derive(Default)]
pub(crate) struct Found {
    /// Each file comes once, in the order of the paths.
    pub(crate) files: Vec<PathBuf>,
    /// Those of them that were not named, but lie in a folder.
    pub(crate) unnamed: HashSet<PathBuf>,
    pub(crate) passed_over: BTreeMap<Reason, usize>,
}

impl Reason {
    pub(crate) fn describe(self, count: usize) -> String {
        let (one, several) = match self {
            Self::Template => ("template (--syntax template takes it)", "templates (--syntax template takes them)"),
            Self::Link => ("symbolic link", "symbolic links"),
            Self::OtherKind => ("file that is no page", "files that are no pages"),
            Self::Ignored => ("hidden or ignored file or folder", "hidden or ignored files or folders"),
        };
        format!("{count} {}", if count == 1 { one } else { several })
    }
}

/// The files that `paths` name, and the pages of the folders among them, `.gitignore` minded.
pub(crate) fn expand(paths: &[PathBuf], syntax: Option<Syntax>) -> Result<Found> {
    let mut found = Found::default();
    for path in paths {
        if path.is_dir() { found.walk(path, syntax)? } else { found.files.push(path.clone()) }
    }
    let mut seen = HashSet::new();
    found.files.retain(|path| seen.insert(identity(path)));
    Ok(found)
}

impl Found {
    pub(crate) fn pass_over(&mut self, reason: Reason, count: usize) {
        if count > 0 {
            *self.passed_over.entry(reason).or_default() += count;
        }
    }

    fn walk(&mut self, folder: &Path, syntax: Option<Syntax>) -> Result<()> {
        let mut present = 1;
        let mut visited = 0;
        for entry in ignore::WalkBuilder::new(folder).require_git(false).sort_by_file_path(Path::cmp).build() {
            let entry = entry?;
            visited += 1;
            match entry.file_type() {
                Some(kind) if kind.is_dir() => present += fs::read_dir(entry.path())?.count(),
                Some(kind) if kind.is_symlink() => self.pass_over(Reason::Link, 1),
                Some(kind) if !kind.is_file() => self.pass_over(Reason::OtherKind, 1),
                _ if let Some(reason) = reason_by_name(entry.path(), syntax) => self.pass_over(reason, 1),
                _ => {
                    self.unnamed.insert(entry.path().into());
                    self.files.push(entry.into_path());
                }
            }
        }
        self.pass_over(Reason::Ignored, present.saturating_sub(visited));
        Ok(())
    }
}

/// A template is taken only when it is asked for, because a `.php` file may be all code.
fn reason_by_name(path: &Path, syntax: Option<Syntax>) -> Option<Reason> {
    match (Syntax::of_path(path), Syntax::dialect_of_path(path)) {
        (Some(Syntax::Detect | Syntax::Xhtml), _) => None,
        (_, Some(dialect)) => (syntax != Some(Syntax::Template) && syntax != Some(dialect)).then_some(Reason::Template),
        _ => Some(Reason::OtherKind),
    }
}
