//! Editing the HTML in JSON Lines: in parallel, in order and in bounded memory.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use serde_json::value::RawValue;

use crate::claim::Claim;
use crate::files;
use crate::messages::{self, Tally};
use crate::saving::Prepared;
use crate::task::{Done, Task};

/// How many bytes of lines each thread is handed at a time.
const BATCH: usize = 8 << 20;

const TAR_HEADER: u64 = 512;

struct Dump<'a> {
    task: &'a Task<'a>,
    name: String,
    field: &'a str,
    progress: ProgressBar,
    tally: Tally,
    lines: usize,
}

pub(crate) fn run(task: &Task<'_>, file: &Path, field: &str) -> Result<()> {
    let claim = task.replaces(file).then(|| Claim::of(file)).transpose().with_context(|| files::name(file))?;
    let (input, progress): (Box<dyn Read>, _) = if files::is_standard_stream(file) {
        (
            Box::new(io::stdin()),
            ProgressBar::new_spinner().with_style(ProgressStyle::with_template("{bytes} at {bytes_per_sec}")?),
        )
    } else {
        let input = File::open(file).with_context(|| files::name(file))?;
        let style = ProgressStyle::with_template("{wide_bar} {bytes} of {total_bytes}, {eta} left")?;
        let progress = ProgressBar::new(input.metadata()?.len()).with_style(style);
        (Box::new(input), progress)
    };
    let mut input = BufReader::with_capacity(1 << 20, progress.wrap_read(input));
    let mut dump = Dump { task, name: files::name(file), field, progress, tally: Tally::default(), lines: 0 };
    let result = match crate::output_path(task.cli).or(task.cli.output.in_place.then_some(file)) {
        Some(path) => Prepared::by(path, |output| Ok(dump.copy(&mut input, output)?)).and_then(|prepared| {
            claim.as_ref().map_or(Ok(()), |claim| claim.check(None)).with_context(|| files::name(file))?;
            prepared.put_in_place()
        }),
        // A reader that has stopped reading, such as `head`, is no error.
        None => dump.copy(&mut input, io::stdout().lock()).or_else(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Ok(()),
            _ => Err(error.into()),
        }),
    };
    dump.progress.finish_and_clear();
    result?;
    dump.tally.sum_up("line", "changed");
    ensure!(dump.tally.refused == 0, "{} of {} lines were passed on as they are", dump.tally.refused, dump.tally.pages);
    Ok(())
}

/// An archive's headers would be glued to some lines, and those would be passed on unedited.
fn check_unpacked(start: &[u8]) -> Result<()> {
    let is_tar = start.get(257..262) == Some(b"ustar") && start.contains(&0);
    ensure!(!is_tar, "it is a tar archive, not JSON Lines; unpack it with `tar -xOf`, or `tar -xzOf` for a .tar.gz");
    ensure!(
        !start.starts_with(b"\x1f\x8b"),
        "it is compressed with gzip; unpack it with `zcat`, or `tar -xzOf` for a .tar.gz"
    );
    Ok(())
}

impl Dump<'_> {
    fn copy(&mut self, input: &mut impl BufRead, output: impl Write) -> io::Result<()> {
        let limit = self.task.cli.input.max_bytes;
        let mut start = Vec::new();
        input.take(TAR_HEADER).read_to_end(&mut start)?;
        check_unpacked(&start).map_err(|error| io::Error::other(format!("{}: {error}", self.name)))?;
        let input = &mut io::Cursor::new(start).chain(input);
        let mut output = BufWriter::new(output);
        let mut batch = Vec::new();
        let mut size = 0;
        loop {
            let mut line = Vec::new();
            let len = input.take((limit as u64).saturating_add(1)).read_until(b'\n', &mut line)?;
            let is_cut_off = len > limit && !line.ends_with(b"\n");
            size += len + 256;
            batch.extend((len > 0).then_some(line));
            if len == 0 || is_cut_off || size >= BATCH * rayon::current_num_threads() {
                self.edit_all(std::mem::take(&mut batch), &mut output)?;
                size = 0;
            }
            if is_cut_off {
                copy_rest_of_line(input, &mut output)?;
            }
            if len == 0 {
                return output.flush();
            }
        }
    }

    fn edit_all(&mut self, lines: Vec<Vec<u8>>, output: &mut impl Write) -> io::Result<()> {
        let task = self.task;
        let field = self.field;
        let edit = |line: &Vec<u8>| (!line.trim_ascii().is_empty()).then(|| edit(task, line, field));
        let results: Vec<_> = lines.par_iter().with_max_len(1).map(edit).collect();
        for (line, result) in lines.iter().zip(results) {
            self.lines += 1;
            let place = || format!("{}: line {}", self.name, self.lines);
            match &result {
                Some(Ok(outcome)) if outcome.is_changed => output.write_all(&outcome.output)?,
                _ => output.write_all(line)?,
            }
            let Some(result) = result else { continue };
            self.tally.add(result.as_ref().ok());
            match result {
                Ok(outcome) if outcome.warnings.is_empty() => {}
                Ok(outcome) => self.progress.suspend(|| messages::warnings(&place(), &outcome.warnings)),
                Err(error) => self.progress.suspend(|| messages::refusal(&error.context(place()))),
            }
        }
        Ok(())
    }
}

fn copy_rest_of_line(input: &mut impl BufRead, output: &mut impl Write) -> io::Result<()> {
    let mut part = Vec::new();
    while !part.ends_with(b"\n") {
        part.clear();
        if input.take(1 << 20).read_until(b'\n', &mut part)? == 0 {
            break;
        }
        output.write_all(&part)?;
    }
    Ok(())
}

/// The output is the new line, if it has changed.
fn edit(task: &Task<'_>, line: &[u8], field: &str) -> Result<Done> {
    let limit = task.cli.input.max_bytes;
    ensure!(line.len() <= limit, linmod::Error::from(linmod::ReadError::TooLarge { limit }));
    let line = std::str::from_utf8(line).context("it is not UTF-8")?;
    let range = locate(line, field)?;
    let html: String =
        serde_json::from_str(&line[range.clone()]).map_err(|_| anyhow!("{field} is not a string of valid text"))?;
    let mut outcome = task.sum_up(task.job.run_on_text(&html)?);
    let html = String::from_utf8(std::mem::take(&mut outcome.output))?;
    if outcome.is_changed {
        outcome.output = [&line[..range.start], &serde_json::to_string(&html)?, &line[range.end..]].concat().into();
    }
    Ok(outcome)
}

/// Where the value at a dotted path stands. A number in the path picks an item of an array.
fn locate(line: &str, path: &str) -> Result<Range<usize>> {
    let mut json = line.trim_start_matches('\u{feff}').trim_ascii();
    for key in path.split('.') {
        let value = match key.parse::<usize>() {
            Ok(index) if json.starts_with('[') => {
                serde_json::from_str::<Vec<&RawValue>>(json).map(|items| items.get(index).copied())
            }
            _ => serde_json::from_str::<HashMap<String, &RawValue>>(json).map(|mut fields| fields.remove(key)),
        };
        let value = value.map_err(|error| anyhow!("no JSON object has {key}: see column {}", error.column()))?;
        json = value.with_context(|| format!("it has no field {path}"))?.get();
    }
    let start = json.as_ptr().addr() - line.as_ptr().addr();
    Ok(start..start + json.len())
}
