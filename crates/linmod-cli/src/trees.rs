//! The differences of two books, or of two folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use linmod::Version;
use linmod::epub::Book;
use linmod::html::{Resource, decode_text};
use linmod::words::Sides;
use rayon::prelude::*;

use crate::folders::Candidates;
use crate::show::visible;
use crate::task::Task;
use crate::{files, unified};

/// The files of one side, by their names in it.
type Tree = BTreeMap<PathBuf, Entry>;

enum Entry {
    OnDisk(PathBuf),
    Page(Vec<u8>),
    Other(Vec<u8>),
}

pub(crate) fn of_folders(task: &Task<'_>, folders: Sides<&PathBuf>) -> Result<String> {
    ensure!(folders.old.is_dir() && folders.new.is_dir(), "a folder can be compared only with a folder");
    let tree = |folder: &PathBuf| {
        let entry = |path: PathBuf| Ok((path.strip_prefix(folder)?.to_owned(), Entry::OnDisk(path)));
        Candidates::new(std::slice::from_ref(folder), task).map(|page| entry(page?.path)).collect::<Result<Tree>>()
    };
    compared(task, Sides { old: tree(folders.old)?, new: tree(folders.new)? }, folders.map(|own| &**own))
}

/// An empty side is a book that is not there yet, or no longer.
pub(crate) fn of_books(task: &Task<'_>, inputs: Sides<&[u8]>, names: Sides<&Path>) -> Result<String> {
    let tree = |input: &[u8]| {
        let Some(book) = (!input.is_empty()).then(|| Book::read(input, task.cli.input.max_bytes)).transpose()? else {
            return Ok(Tree::new());
        };
        let pages: BTreeSet<_> = book.documents().iter().map(|page| page.name()).collect();
        let entry = |(name, bytes): (String, _)| {
            (PathBuf::from(&name), if pages.contains(&*name) { Entry::Page(bytes) } else { Entry::Other(bytes) })
        };
        anyhow::Ok(book.files()?.into_iter().map(entry).collect())
    };
    let read = |input, name| tree(input).with_context(|| files::name(name));
    compared(task, Sides { old: read(inputs.old, names.old)?, new: read(inputs.new, names.new)? }, names)
}

fn compared(task: &Task<'_>, trees: Sides<Tree>, roots: Sides<&Path>) -> Result<String> {
    ensure!(task.cli.output.to.is_none(), "--to compares two pages, not books or folders");
    let names: BTreeSet<_> = trees.old.keys().chain(trees.new.keys()).collect();
    let compare = |name: &PathBuf| {
        let only_in =
            |root: &Path| Ok(format!("only in {}: {}\n", files::name(root), visible(&name.to_string_lossy())));
        match (trees.old.get(name), trees.new.get(name)) {
            (Some(old), Some(new)) => entries(task, Sides { old, new }, name, roots).with_context(|| files::name(name)),
            (Some(_), None) => only_in(roots.old),
            _ => only_in(roots.new),
        }
    };
    Vec::from_iter(names).into_par_iter().map(compare).collect()
}

fn entries(task: &Task<'_>, entries: Sides<&Entry>, name: &Path, roots: Sides<&Path>) -> Result<String> {
    let read = |entry: &Entry| match entry {
        Entry::OnDisk(path) => files::read(path, task.cli.input.max_bytes),
        Entry::Page(bytes) | Entry::Other(bytes) => Ok(bytes.clone()),
    };
    let (old, new) = (read(entries.old)?, read(entries.new)?);
    let names = roots.map(|root| files::name(&root.join(name)));
    let read_as = if matches!(entries.new, Entry::Page(_)) { Path::new("a.xhtml") } else { name };
    if old == new {
        return Ok(String::new());
    }
    if !matches!(entries.new, Entry::Other(_)) && !Resource::is_one(&new, Some(name)) {
        let versions = Sides { old: &old, new: &new }.map(|bytes| Version { bytes, name: Some(read_as) });
        return task.listing(&task.job, versions, [&names.old, &names.new]);
    }
    Ok(match (decode_text(&old), decode_text(&new)) {
        (Ok(old), Ok(new)) => unified::diff(&names.new, &old, &new, task.colour),
        _ => format!("{} and {} differ\n", names.old, names.new),
    })
}
