//! Reading and writing files and the standard streams.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::args::Format;

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// How messages name an input.
pub(crate) fn name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn format_of(path: &Path) -> Format {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        Format::Json
    } else {
        Format::Html
    }
}

/// Reads at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let (source, size): (Box<dyn Read>, _) = if is_standard_stream(path) {
        (Box::new(io::stdin().lock()), 0)
    } else {
        (Box::new(File::open(path)?), fs::metadata(path)?.len())
    };
    let too_large = || anyhow!("the input is over the size limit of {limit} bytes");
    let mut bytes = Vec::with_capacity(usize::try_from(size).ok().filter(|&size| size <= limit).ok_or_else(too_large)?);
    source.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

/// JSON as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark.
pub(crate) fn json_text(bytes: &[u8]) -> Result<String> {
    let (encoding, bom_len) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, has_errors) = encoding.decode_without_bom_handling(&bytes[bom_len..]);
    if has_errors {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        return Err(anyhow!("line {line}: not valid {}; save the file as UTF-8", encoding.name()));
    }
    Ok(text.into_owned())
}

/// Writes a file so that nobody sees half of it. One that exists keeps its permissions, and a link stays a link.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let attempt = || match fs::metadata(path) {
        Ok(old) if old.is_file() => replace(&fs::canonicalize(path)?, &old, bytes),
        _ => fs::write(path, bytes),
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, old: &fs::Metadata, bytes: &[u8]) -> io::Result<()> {
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    new.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away. For others it becomes their own, as with any editor that saves safely.
        let _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new.as_file(), None, Some(old.gid())));
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Writes the result. A reader that has stopped reading, such as `head`, is no error.
pub(crate) fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

/// Tells the user something. If standard error is closed, there is nobody to tell.
pub(crate) fn say(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "linmod: {message}");
}
