//! What `show` and `text` say about one page.

use std::fmt::Write;
use std::ops;
use std::path::Path;

use anyhow::Result;
use linmod::build::Found;
use linmod::html::{Heading, Lines, Resource};
use linmod::{Document, Editor, ElementRef, Location, Purpose, Range, Search};
use serde_json::Value;

use crate::args::{Cli, Command};
use crate::done::Done;
use crate::files::{self, Format};
use crate::query_args::ShowArgs;
use crate::show::{self, visible};

pub(crate) struct Query {
    target: Target,
    part: linmod::Part,
    answer: Answer,
    /// Whether each line starts with its file's name.
    names_files: bool,
    guesses_syntax: bool,
}

enum Target {
    Text,
    Outline,
    Phrase(String, Search),
    /// With the attribute that they must have.
    Elements(String, Option<String>),
    Addresses,
    Headings,
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    /// A line for each match, with its offsets. Only this needs a model for elements.
    WithOffsets,
    Lines,
    Json,
    Count,
    FileName,
}

/// Where a page comes from.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub(crate) file: &'a Path,
    pub(crate) part: Part<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Whole,
    /// A document of a book.
    Member(&'a str),
    /// A line of a dump or an export, and a field there.
    Record(usize, &'a str),
}

/// One match, in each of the forms that may be asked for.
enum Match<'a> {
    Phrase(&'a Found, &'a Document),
    Element(&'a ElementRef<'a>),
    Address(&'a linmod::Address),
    Heading(&'a Heading),
}

/// Gives the bytes of the file for ranges of its text.
type InBytes<'a> = dyn Fn(&[ops::Range<usize>]) -> Vec<ops::Range<usize>> + 'a;

/// A match with its range of the text.
type Placed<'a> = (Option<ops::Range<usize>>, Match<'a>);

impl Origin<'_> {
    pub(crate) fn name(self) -> String {
        let file = files::name(self.file);
        match self.part {
            Part::Whole => file,
            Part::Member(member) => format!("{file}/{}", visible(member)),
            Part::Record(number, _) => format!("{file}:{number}"),
        }
    }
}

impl Query {
    pub(crate) fn of(cli: &Cli) -> Option<Self> {
        let (target, answer, sources, part) = match &cli.command {
            Command::Show(show) => (target_of(show), answer_of(show, cli), &show.sources, &show.search.part),
            Command::Text(text) => (Target::Text, Answer::Lines, &text.sources, &text.part),
            _ => return None,
        };
        let names_files = sources.with_filename || cli.has_many_files();
        Some(Self { target, part: part.part(), answer, names_files, guesses_syntax: cli.input.syntax.is_none() })
    }

    pub(crate) fn purpose(&self) -> Purpose {
        let has_offsets = self.answer == Answer::WithOffsets || matches!(self.target, Target::Outline);
        if has_offsets { Purpose::Offsets } else { Purpose::Content }
    }

    pub(crate) fn is_for_addresses(&self) -> bool {
        matches!(self.target, Target::Addresses)
    }

    pub(crate) fn ask(&self, editor: &mut Editor, origin: Origin<'_>) -> Result<Done> {
        let page = editor.page()?.clone();
        let listed = |matches: Vec<Placed<'_>>| {
            self.list(matches, origin, page.text(), &|ranges| page.byte_ranges(ranges).unwrap_or_default())
        };
        let (mut done, sought) = match &self.target {
            Target::Text => return Ok(self.prefixed(&editor.text_in(&self.part)?, origin)),
            Target::Outline => return Ok(self.prefixed(&show::outline(editor.model()?), origin)),
            Target::Phrase(text, search) => {
                let all = editor.search(search.clone().in_part(&self.part))?.list()?;
                let found = all.iter().map(|found| Match::Phrase(found, editor.document()));
                let mut matches: Vec<_> = editor.sources(&all)?.into_iter().zip(found).collect();
                matches.sort_by_key(|(source, _)| source.as_ref().map_or(usize::MAX, |range| range.start));
                (listed(matches), Some(text))
            }
            Target::Elements(selector, attribute) => {
                if self.has_offsets(origin) {
                    editor.model()?;
                }
                let elements = editor.select(selector)?.in_part(&self.part)?;
                let has_it = |element: &&ElementRef<'_>| attribute.iter().all(|name| value_of(element, name).is_some());
                let done = listed(
                    elements.list()?.iter().filter(has_it).map(|own| (own.range(), Match::Element(own))).collect(),
                );
                (
                    Done { warnings: elements.hidden().iter().map(crate::messages::labelled).collect(), ..done },
                    Some(selector),
                )
            }
            Target::Addresses => (listed(placed(&editor.addresses_in(&self.part)?)), None),
            Target::Headings => (
                listed(
                    editor
                        .headings(&self.part)?
                        .iter()
                        .map(|own| (Some(own.range.clone()), Match::Heading(own)))
                        .collect(),
                ),
                None,
            ),
        };
        if self.has_offsets(origin) && self.guesses_syntax {
            done.warnings.extend(plain_reading_warning(editor));
        }
        let is_told = matches!(self.answer, Answer::Count | Answer::FileName);
        done.unmatched.extend(sought.filter(|_| done.matches == Some(0) && !is_told).cloned());
        Ok(done)
    }

    pub(crate) fn ask_resource(&self, resource: &Resource, origin: Origin<'_>) -> Done {
        // Nothing of such a file is within an element.
        let addresses = if self.part.is_narrowed() { Vec::new() } else { resource.addresses() };
        self.list(placed(&addresses), origin, resource.text(), &|ranges| resource.byte_ranges(ranges))
    }

    fn list(&self, matches: Vec<Placed<'_>>, origin: Origin<'_>, text: &str, in_bytes: &InBytes<'_>) -> Done {
        let ranges = matches.iter().filter_map(|(range, _)| range.clone());
        let mut bytes =
            if self.answer == Answer::Json { in_bytes(&ranges.collect::<Vec<_>>()) } else { Vec::new() }.into_iter();
        let (mut lines, mut output, count) = (Lines::new(text), String::new(), matches.len());
        for (range, found) in matches {
            let location = range.as_ref().map(|range| lines.locate(range.start));
            match self.answer {
                Answer::Count | Answer::FileName => {}
                Answer::Json => output += &(as_json(origin, location, range.and_then(|_| bytes.next()), found) + "\n"),
                _ => self.write(&mut output, origin, location, found),
            }
        }
        Done { output: output.into(), matches: Some(count), ..Done::default() }
    }

    /// What there is to print once all the pages of a file have been asked.
    pub(crate) fn sum_up(&self, file: &Path, count: usize) -> String {
        match self.answer {
            Answer::Count if self.names_files => format!("{}:{count}\n", files::name(file)),
            Answer::Count => format!("{count}\n"),
            Answer::FileName if count > 0 => files::name(file) + "\n",
            _ => String::new(),
        }
    }

    fn has_offsets(&self, origin: Origin<'_>) -> bool {
        self.answer == Answer::WithOffsets && matches!(origin.part, Part::Whole)
    }

    fn prefix(&self, origin: Origin<'_>) -> String {
        if self.names_files { origin.name() + ":" } else { String::new() }
    }

    fn prefixed(&self, text: &str, origin: Origin<'_>) -> Done {
        let prefix = self.prefix(origin);
        let output = text
            .lines()
            .map(|line| format!("{prefix}{}\n", linmod::build::PlainText::printable(line)))
            .collect::<String>()
            .into();
        Done { output, ..Done::default() }
    }

    fn write(&self, lines: &mut String, origin: Origin<'_>, location: Option<Location>, found: Match<'_>) {
        let place = |offsets: &dyn Fn() -> Option<Range>| {
            let location = location.map(|location| location.to_string());
            match origin.part {
                _ if self.has_offsets(origin) => show::place(offsets(), location) + " ",
                Part::Whole if !self.names_files => location.unwrap_or("-".into()) + ":",
                _ => format!("{}:{}:", origin.name(), location.as_deref().unwrap_or("-")),
            }
        };
        let _ = match (found, &self.target) {
            (Match::Element(element), Target::Elements(_, Some(name))) => {
                writeln!(lines, "{}{}", self.prefix(origin), visible(value_of(element, name).unwrap_or_default()))
            }
            (Match::Address(address), _) => writeln!(lines, "{}{}", self.prefix(origin), visible(&address.url)),
            (Match::Heading(Heading { level, text, selector, size, .. }), _) => {
                let marks = "#".repeat((*level).into());
                writeln!(lines, "{} {marks} {}  ({}, {size} bytes)", place(&|| None), visible(text), visible(selector))
            }
            (Match::Element(element), _) => {
                writeln!(lines, "{} {}", place(&|| element.offsets()), show::element(element))
            }
            (Match::Phrase(found, document), _) => {
                let context = show::in_context(document, found);
                writeln!(lines, "{} {context}", place(&|| Some(found.range()).filter(|range| !range.is_empty())))
            }
        };
    }
}

fn placed(addresses: &[linmod::Address]) -> Vec<Placed<'_>> {
    addresses.iter().map(|own| (Some(own.range.clone()), Match::Address(own))).collect()
}

/// Offsets are counted in a template's plain HTML, where its code is text. An edit would not find those matches.
fn plain_reading_warning(editor: &Editor) -> Option<String> {
    let dialect = editor.page().ok().filter(|_| !editor.converter().is_wiki())?.dialect_of_code()?.name();
    Some(format!(
        "note: this looks like a template, but is read as plain HTML to count offsets; --syntax {dialect} reads it as an edit does"
    ))
}

fn target_of(show: &ShowArgs) -> Target {
    match (&show.find, &show.select) {
        (Some(text), _) => Target::Phrase(text.clone(), show.search.search(text)),
        (_, Some(selector)) => Target::Elements(selector.clone(), show.attr.clone()),
        _ if show.urls => Target::Addresses,
        _ if show.headings => Target::Headings,
        _ => Target::Outline,
    }
}

fn answer_of(show: &ShowArgs, cli: &Cli) -> Answer {
    match () {
        () if show.count => Answer::Count,
        () if show.files_with_matches => Answer::FileName,
        () if cli.output.to == Some(Format::Json) => Answer::Json,
        () if cli.has_many_files() || show.sources.with_filename => Answer::Lines,
        () if cli.output.check || show.urls || show.headings || show.attr.is_some() => Answer::Lines,
        () => Answer::WithOffsets,
    }
}

fn value_of<'a>(element: &ElementRef<'a>, name: &str) -> Option<&'a str> {
    element.attributes().find(|own| own.name().eq_ignore_ascii_case(name)).map(|own| own.value())
}

/// An object whose fields keep their order. Each value is JSON already.
fn object<'a>(fields: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let fields: Vec<_> = fields.into_iter().map(|(key, value)| format!("{}:{value}", json(key))).collect();
    format!("{{{}}}", fields.join(","))
}

fn json(value: impl Into<Value>) -> String {
    value.into().to_string()
}

fn as_json(
    origin: Origin<'_>,
    location: Option<Location>,
    bytes: Option<ops::Range<usize>>,
    found: Match<'_>,
) -> String {
    let mut fields = vec![("file", json(origin.file.to_string_lossy()))];
    match origin.part {
        Part::Whole => {}
        Part::Member(member) => fields.push(("member", json(member))),
        Part::Record(number, field) => fields.extend([("record", json(number)), ("field", json(field))]),
    }
    fields.extend([("line", json(location.map(|own| own.line))), ("column", json(location.map(|own| own.column)))]);
    fields.extend([("start", json(bytes.as_ref().map(|own| own.start))), ("end", json(bytes.map(|own| own.end)))]);
    match found {
        Match::Heading(heading) => fields.extend([
            ("level", json(heading.level)),
            ("text", json(&*heading.text)),
            ("size", json(heading.size)),
            ("selector", json(&*heading.selector)),
        ]),
        Match::Phrase(found, _) => fields.push(("text", json(found.text()))),
        Match::Address(address) => fields.extend([("url", json(&*address.url)), ("in", json(&*address.holder))]),
        Match::Element(element) => fields.extend([
            ("name", json(element.name())),
            ("attributes", object(element.attributes().map(|own| (own.name(), json(own.value()))))),
            ("text", json(element.text())),
            ("html", json(element.outer_html())),
        ]),
    }
    object(fields)
}
