//! Finding the pages of folders, and counting what is passed over.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use linmod::Syntax;
use linmod::html::Resource;

use crate::files::identity;
use crate::task::Task;

/// Why something in a folder is left alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Template,
    Link,
    OtherKind,
    Ignored,
}

/// The files that some paths name, and the pages of the folders among them, `.gitignore` minded.
///
/// Each file comes once: in the order of the paths, and in a folder by name. Only the names in the folders that are
/// open are in memory.
pub(crate) struct Candidates<'a> {
    paths: std::slice::Iter<'a, PathBuf>,
    task: &'a Task<'a>,
    open: Vec<Listing>,
    /// Those of the files so far that may come again.
    seen: HashSet<Result<(u64, u64), PathBuf>>,
    has_several_paths: bool,
    pub(crate) passed_over: BTreeMap<Reason, usize>,
}

pub(crate) struct Candidate {
    pub(crate) path: PathBuf,
    /// Whether a path names it, or else it lies in a folder.
    pub(crate) is_named: bool,
}

/// What is still to come of one folder.
struct Listing {
    folder: PathBuf,
    /// The names, run together, as a folder can have millions. That of a folder ends in a slash.
    names: String,
    /// Where each is, from the last to the first.
    ranges: Vec<Range<u32>>,
    /// The entries whose names are not Unicode.
    others: Vec<PathBuf>,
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

impl<'a> Candidates<'a> {
    pub(crate) fn new(paths: &'a [PathBuf], task: &'a Task<'a>) -> Self {
        Self {
            paths: paths.iter(),
            task,
            open: Vec::new(),
            seen: HashSet::new(),
            has_several_paths: paths.len() > 1,
            passed_over: BTreeMap::new(),
        }
    }

    pub(crate) fn pass_over(&mut self, reason: Reason, count: usize) {
        if count > 0 {
            *self.passed_over.entry(reason).or_default() += count;
        }
    }

    fn list(&mut self, folder: PathBuf) -> Result<Listing> {
        let mut listing = Listing { folder, names: String::new(), ranges: Vec::new(), others: Vec::new() };
        let mut visited = 0;
        let walk = ignore::WalkBuilder::new(&listing.folder).require_git(false).max_depth(Some(1)).build();
        for entry in walk.filter(|entry| !entry.as_ref().is_ok_and(|entry| entry.depth() == 0)) {
            let entry = entry?;
            visited += 1;
            match entry.file_type() {
                Some(kind) if kind.is_dir() && self.is_output(entry.path()) => {}
                Some(kind) if kind.is_dir() => listing.add(entry.path(), "/")?,
                Some(kind) if kind.is_symlink() => self.pass_over(Reason::Link, 1),
                Some(kind) if !kind.is_file() => self.pass_over(Reason::OtherKind, 1),
                _ if self.task.takes_resources() && is_resource(entry.path()) => listing.add(entry.path(), "")?,
                _ if let Some(reason) = reason_by_name(entry.path(), self.task.cli.input.syntax) => {
                    self.pass_over(reason, 1)
                }
                _ => listing.add(entry.path(), "")?,
            }
        }
        self.pass_over(Reason::Ignored, fs::read_dir(&listing.folder)?.count().saturating_sub(visited));
        let name = |range: &Range<u32>| listing.names[range.start as usize..range.end as usize].trim_end_matches('/');
        listing.ranges.sort_unstable_by(|a, b| name(b).cmp(name(a)));
        listing.others.sort_unstable_by(|a, b| b.cmp(a));
        Ok(listing)
    }

    fn is_output(&self, folder: &Path) -> bool {
        self.task.cli.folders().is_some_and(|[_, output]| identity(output) == identity(folder))
    }

    fn is_new(&mut self, path: &Path) -> bool {
        #[cfg(unix)]
        let has_other_names = || fs::metadata(path).is_ok_and(|own| std::os::unix::fs::MetadataExt::nlink(&own) > 1);
        #[cfg(not(unix))]
        let has_other_names = || false;
        !(self.has_several_paths || has_other_names()) || self.seen.insert(identity(path))
    }
}

impl Iterator for Candidates<'_> {
    type Item = Result<Candidate>;

    fn next(&mut self) -> Option<Result<Candidate>> {
        loop {
            let (path, is_folder) = match self.open.last_mut().map(Listing::pop) {
                Some(Some(entry)) => entry,
                Some(None) => {
                    self.open.pop();
                    continue;
                }
                None => self.paths.next().map(|path| (path.clone(), path.is_dir()))?,
            };
            if is_folder {
                match self.list(path) {
                    Ok(listing) => self.open.push(listing),
                    Err(error) => return Some(Err(error)),
                }
            } else if self.is_new(&path) {
                return Some(Ok(Candidate { path, is_named: self.open.is_empty() }));
            }
        }
    }
}

impl Listing {
    fn add(&mut self, path: &Path, ending: &str) -> Result<()> {
        let Some(name) = path.file_name().and_then(|name| name.to_str()) else {
            self.others.push(path.into());
            return Ok(());
        };
        let start = self.names.len().try_into()?;
        self.names.extend([name, ending]);
        self.ranges.push(start..self.names.len().try_into()?);
        Ok(())
    }

    /// The next entry, and whether it is a folder.
    fn pop(&mut self) -> Option<(PathBuf, bool)> {
        let Some(range) = self.ranges.pop() else { return self.others.pop().map(|path| (path.clone(), path.is_dir())) };
        let name = &self.names[range.start as usize..range.end as usize];
        Some((self.folder.join(name.trim_end_matches('/')), name.ends_with('/')))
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

/// One that cannot be read is taken, and then refused with its cause.
fn is_resource(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || fs::File::open(path)?.take(4096).read_to_end(&mut start);
    Resource::may_be_named(path) && (read().is_err() || Resource::is_one(&start, Some(path)))
}
