//! Where the result goes.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};
use linmod::files::{Access, Prepared};

use crate::args::Cli;
use crate::files;

/// The file that `-o` names.
pub(crate) fn path(cli: &Cli) -> Option<&Path> {
    cli.output.path.as_deref().filter(|path| !files::is_standard_stream(path))
}

pub(crate) fn deliver(cli: &Cli, bytes: &[u8]) -> Result<()> {
    stream(path(cli), cli.access(), |output| Ok(output.write_all(bytes)?))
}

/// Has `write` fill a file, whole or not at all, or else standard output. A reader that has stopped reading, such as
/// `head`, is no error.
pub(crate) fn stream(
    path: Option<&Path>,
    access: Access,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let buffered = |output: &mut dyn Write| {
        let mut output = BufWriter::new(output);
        write(&mut output)?;
        Ok(output.flush()?)
    };
    match path {
        Some(path) => {
            let mut prepared = Prepared::empty(path, access.unless_there(path))?;
            buffered(&mut prepared).with_context(|| format!("cannot write {}", path.display()))?;
            Ok(prepared.put_in_place()?)
        }
        None => buffered(&mut io::stdout().lock()).or_else(|error: anyhow::Error| {
            match error.downcast_ref::<io::Error>().filter(|_| error.chain().len() == 1).map(io::Error::kind) {
                Some(io::ErrorKind::BrokenPipe) => Ok(()),
                Some(_) => Err(error.context("cannot write to standard output")),
                None => Err(error),
            }
        }),
    }
}

/// As [`stream`], where standard output too gets all or nothing.
pub(crate) fn held(
    path: Option<&Path>,
    access: Access,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if path.is_some() {
        return stream(path, access, write);
    }
    let mut spool = tempfile::spooled_tempfile(1 << 20);
    write(&mut spool)?;
    spool.rewind()?;
    stream(None, access, |output| Ok(io::copy(&mut spool, output).map(drop)?))
}
