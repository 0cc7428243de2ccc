//! Finding and reading files, and the standard streams.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueEnum;
use linmod::ReadError;
use linmod::files::{Access, Prepared};
use linmod::html::decode_text;

use crate::show::visible;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Format {
    Html,
    Json,
    /// XLIFF 1.2, for `segments`
    Xliff,
    /// XLIFF 2.0, for `segments`
    Xliff2,
}

impl From<Format> for linmod::Format {
    fn from(format: Format) -> Self {
        if format == Format::Json { Self::Json } else { Self::Html }
    }
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// How messages and diffs name an input.
pub(crate) fn name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { visible(&path.to_string_lossy()) }
}

/// The name that tells what an input is, if it has one.
pub(crate) fn own_name(path: &Path) -> Option<&Path> {
    Some(path).filter(|path| !is_standard_stream(path))
}

/// Reads at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let (source, size): (Box<dyn Read>, _) = if is_standard_stream(path) {
        (Box::new(io::stdin().lock()), 0)
    } else {
        (Box::new(File::open(path)?), fs::metadata(path)?.len())
    };
    let too_large = || anyhow!(linmod::Error::from(ReadError::TooLarge { limit }));
    let mut bytes = Vec::with_capacity(usize::try_from(size).ok().filter(|&size| size <= limit).ok_or_else(too_large)?);
    source.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

pub(crate) fn read_text(path: &Path, limit: usize) -> Result<String> {
    read(path, limit).and_then(|bytes| Ok(decode_text(&bytes)?)).with_context(|| name(path))
}

/// Writes the result for a file of one folder under the same path in another.
pub(crate) fn write_beside(file: &Path, [input, output]: [&Path; 2], bytes: &[u8]) -> Result<()> {
    let target = output.join(file.strip_prefix(input)?);
    let folder = target.parent().unwrap_or(output);
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", name(folder)))?;
    let [inputs, outputs] = [input.canonicalize()?, output.canonicalize()?];
    let real = target.canonicalize().or_else(|_| folder.canonicalize())?;
    let is_input = real.starts_with(&inputs) && !(outputs.starts_with(&inputs) && real.starts_with(&outputs));
    ensure!(!is_input && !is_same_file(&target, file), "-o would write {} among the inputs", name(&target));
    Ok(Prepared::with(&target, bytes, Access::of([file]).unless_there(&target))?.put_in_place()?)
}

/// Whether two paths name one ordinary file, which need not exist yet.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    let is_ordinary = fs::metadata(a).map_or(!is_standard_stream(a), |metadata| metadata.is_file());
    is_ordinary && identity(a) == identity(b)
}

/// Equal for the names of one file, hard links included.
pub(crate) fn identity(path: &Path) -> Result<(u64, u64), PathBuf> {
    #[cfg(unix)]
    if let Ok(metadata) = fs::metadata(path) {
        use std::os::unix::fs::MetadataExt;
        return Ok((metadata.dev(), metadata.ino()));
    }
    Err(path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into()))
}
