//! Working through JSON Lines: in parallel, in order and in bounded memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use linmod::files::Claim;
use rayon::prelude::*;

use crate::done::Done;
use crate::fields::{self, Field};
use crate::messages::{self, Tally};
use crate::query::{Origin, Part};
use crate::task::Task;
use crate::{escapes, files, output};

/// How many bytes of lines each thread is handed at a time.
const BATCH: usize = 8 << 20;

const TAR_HEADER: u64 = 512;

struct Dump<'a> {
    task: &'a Task<'a>,
    file: &'a Path,
    progress: ProgressBar,
    tally: &'a mut Tally,
    lines: usize,
}

/// What is printed for the lines of a dump.
#[derive(Clone, Copy, PartialEq)]
enum Printing {
    AllLines,
    ChangedLines,
    /// A diff, or the answers to a query.
    Reports,
}

pub(crate) fn run(task: &Task<'_>, paths: &[impl AsRef<Path>]) -> Result<Tally> {
    let replaced = paths.first().map(AsRef::as_ref).filter(|file| task.replaces(file));
    let claim = replaced.map(|file| Claim::of(file).with_context(|| files::name(file))).transpose()?;
    let mut tally = Tally::default();
    let write_all = |output: &mut dyn Write| {
        paths.iter().try_for_each(|file| write(task, file.as_ref(), &mut tally, output))?;
        task.check_counts(&tally.totals)?;
        let is_unchanged = claim.as_ref().map_or(Ok(()), Claim::check);
        is_unchanged.with_context(|| replaced.map(files::name).unwrap_or_default())
    };
    let path = replaced.or(output::path(task.cli));
    match task.expected() {
        Some(_) => output::held(path, task.cli.access(), write_all)?,
        None => output::stream(path, task.cli.access(), write_all)?,
    }
    tally.sum_up(task, "line");
    let fate = if printing(task) == Printing::AllLines { "passed on as they are" } else { "refused" };
    ensure!(tally.refused == 0, "{} of {} lines were {fate}", tally.refused, tally.pages);
    Ok(tally)
}

fn printing(task: &Task<'_>) -> Printing {
    match task.cli.edit() {
        _ if task.cli.output.diff.is_some() || task.cli.output.check => Printing::Reports,
        Some(edit) if edit.changed_only => Printing::ChangedLines,
        Some(_) => Printing::AllLines,
        None => Printing::Reports,
    }
}

fn write(task: &Task<'_>, file: &Path, tally: &mut Tally, output: &mut dyn Write) -> Result<()> {
    let (input, progress): (Box<dyn Read>, _) = if files::is_standard_stream(file) {
        let style = ProgressStyle::with_template("{bytes} at {bytes_per_sec}")?;
        (Box::new(io::stdin()), ProgressBar::new_spinner().with_style(style))
    } else {
        let input = File::open(file).with_context(|| files::name(file))?;
        let style = ProgressStyle::with_template("{wide_bar} {bytes} of {total_bytes}, {eta} left")?;
        let progress = ProgressBar::new(input.metadata()?.len()).with_style(style);
        (Box::new(input), progress)
    };
    let mut input = BufReader::with_capacity(1 << 20, progress.wrap_read(input));
    let mut start = Vec::new();
    input.by_ref().take(TAR_HEADER).read_to_end(&mut start).with_context(|| files::name(file))?;
    check_unpacked(&start).with_context(|| files::name(file))?;

    let (matches_before, changed_before) = (tally.matches.unwrap_or(0), tally.changed);
    let mut dump = Dump { task, file, progress, tally, lines: 0 };
    let result = dump.copy(&mut io::Cursor::new(start).chain(input), output);
    dump.progress.finish_and_clear();
    result?;
    let last_line = match &task.query {
        Some(query) => query.sum_up(file, tally.matches.unwrap_or(0) - matches_before),
        None => task.name_if_changed(file, tally.changed > changed_before),
    };
    Ok(output.write_all(last_line.as_bytes())?)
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
    fn copy(&mut self, input: &mut impl BufRead, output: &mut dyn Write) -> io::Result<()> {
        let limit = self.task.cli.input.max_bytes;
        let mut batch = Vec::new();
        let mut size = 0;
        loop {
            let mut line = Vec::new();
            let len = input.take((limit as u64).saturating_add(1)).read_until(b'\n', &mut line)?;
            let is_cut_off = len > limit && !line.ends_with(b"\n");
            size += len + 256;
            batch.extend((len > 0).then_some(line));
            if len == 0 || is_cut_off || size >= BATCH * rayon::current_num_threads() {
                self.do_all(std::mem::take(&mut batch), output)?;
                size = 0;
            }
            match printing(self.task) {
                _ if len == 0 => return Ok(()),
                _ if !is_cut_off => {}
                Printing::AllLines => copy_rest_of_line(input, output)?,
                _ => copy_rest_of_line(input, &mut io::sink())?,
            }
        }
    }

    fn do_all(&mut self, lines: Vec<Vec<u8>>, output: &mut dyn Write) -> io::Result<()> {
        let Self { task, file, lines: before, .. } = *self;
        let run = |(index, line): (usize, &Vec<u8>)| {
            (!line.trim_ascii().is_empty()).then(|| do_line(task, file, before + index + 1, line))
        };
        let results: Vec<_> = lines.par_iter().enumerate().with_max_len(1).map(run).collect();
        for (line, result) in lines.iter().zip(results) {
            self.lines += 1;
            match (printing(task), &result) {
                (Printing::Reports, Some(Ok((_, done)))) => output.write_all(&done.output)?,
                (_, Some(Ok((new, done)))) if done.is_changed => output.write_all(new.as_bytes())?,
                (Printing::AllLines, _) => output.write_all(line)?,
                _ => {}
            }
            let Some(mut result) = result else { continue };
            self.tally.add(result.as_mut().ok().map(|(_, done)| done), &format!("record {}", self.lines));
            let place = || format!("{}: line {}", files::name(file), self.lines);
            match result {
                Ok((_, done)) if done.warnings.is_empty() => {}
                Ok((_, done)) => self.progress.suspend(|| messages::warnings(&place(), &done.warnings)),
                Err(error) => self.progress.suspend(|| messages::refusal(&error.context(place()))),
            }
        }
        Ok(())
    }
}

fn copy_rest_of_line(input: &mut impl BufRead, output: &mut dyn Write) -> io::Result<()> {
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

/// Also gives the new line, if it has changed.
fn do_line(task: &Task<'_>, file: &Path, number: usize, line: &[u8]) -> Result<(String, Done)> {
    let limit = task.cli.input.max_bytes;
    ensure!(line.len() <= limit, linmod::Error::from(linmod::ReadError::TooLarge { limit }));
    let line = std::str::from_utf8(line).context("it is not UTF-8")?;
    let fields = fields::find(line, task.cli.fields())?;
    let has_several = fields.len() > 1;
    let mut new = String::new();
    let mut copied = 0;
    let mut all = Vec::new();
    for Field { path, range, html } in fields {
        let (result, done) = match task.run_on_field(Origin { file, part: Part::Record(number, &path) }, &html) {
            Ok((result, done)) if has_several => (result, done.within(&path)),
            Err(error) if has_several => return Err(error.context(path)),
            alone => alone?,
        };
        if done.is_changed {
            new += &line[copied..range.start];
            new += &escapes::respelled(&line[range.clone()], &html, std::str::from_utf8(&result)?)?;
            copied = range.end;
        }
        all.push(done);
    }
    new.extend((copied > 0).then(|| &line[copied..]));
    Ok((new, all.into_iter().reduce(Done::and).unwrap_or_default()))
}
