//! What `show` and `text` say about one page.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use linmod::build::Found;
use linmod::html::Lines;
use linmod::{Document, Editor, ElementRef, Location, Purpose, Range, Search};
use serde_json::Value;

use crate::args::{Cli, Command};
use crate::files::{self, Format};
use crate::query_args::ShowArgs;
use crate::show::{self, visible};
use crate::task::Done;

pub(crate) struct Query {
    target: Target,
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
    Elements(String, Option<String>, linmod::Part),
    Addresses(linmod::Part),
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
    /// A line of a dump, and a field of that.
    Record(usize, &'a str),
}

/// One match, in each of the forms that may be asked for.
enum Match<'a> {
    Phrase(&'a Found, &'a Document),
    Element(&'a ElementRef<'a>),
    Address(&'a linmod::Address),
}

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
        let (target, answer, sources) = match &cli.command {
            Command::Show(show) => (target_of(show), answer_of(show, cli), &show.sources),
            Command::Text(sources) => (Target::Text, Answer::Lines, sources),
            _ => return None,
        };
        let names_files = sources.with_filename || cli.has_many_files();
        Some(Self { target, answer, names_files, guesses_syntax: cli.input.syntax.is_none() })
    }

    pub(crate) fn purpose(&self) -> Purpose {
        let has_offsets = self.answer == Answer::WithOffsets || matches!(self.target, Target::Outline);
        if has_offsets { Purpose::Offsets } else { Purpose::Content }
    }

    pub(crate) fn ask(&self, editor: &mut Editor, origin: Origin<'_>) -> Result<Done> {
        let mut done = Done::default();
        let mut lines = String::new();
        let mut count = 0;
        let mut add = |location, found: Match<'_>| {
            count += 1;
            self.write(&mut lines, origin, location, found);
        };
        let sought = match &self.target {
            Target::Text => return Ok(self.prefixed(&editor.model().map(|_| editor.text())?, origin)),
            Target::Outline => return Ok(self.prefixed(&show::outline(editor.model()?), origin)),
            Target::Phrase(text, search) => {
                let all = editor.search(search.clone())?.list()?;
                let document = editor.document();
                for (found, location) in all.iter().zip(editor.locations(&all)) {
                    add(location, Match::Phrase(found, document));
                }
                Some(text)
            }
            Target::Elements(selector, attribute, part) => {
                if self.has_offsets(origin) {
                    editor.model()?;
                }
                let elements = editor.select(selector)?.in_part(part)?;
                let has_it = |element: &&ElementRef<'_>| attribute.iter().all(|name| value_of(element, name).is_some());
                elements
                    .list()?
                    .iter()
                    .filter(has_it)
                    .for_each(|element| add(element.location(), Match::Element(element)));
                done.warnings.extend(elements.hidden().as_ref().map(crate::messages::labelled));
                Some(selector)
            }
            Target::Addresses(part) => {
                let mut lines = Lines::new(editor.page()?.text());
                editor
                    .addresses_in(part)?
                    .iter()
                    .for_each(|own| add(Some(lines.locate(own.range.start)), Match::Address(own)));
                None
            }
        };
        if self.has_offsets(origin) && self.guesses_syntax {
            done.warnings.extend(plain_reading_warning(editor));
        }
        let is_told = matches!(self.answer, Answer::Count | Answer::FileName);
        done.unmatched.extend(sought.filter(|_| count == 0 && !is_told).cloned());
        Ok(Done { output: lines.into(), matches: Some(count), ..done })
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
        let _ = match (self.answer, found, &self.target) {
            (Answer::Count | Answer::FileName, ..) => Ok(()),
            (Answer::Json, found, _) => writeln!(lines, "{}", as_json(origin, location, found)),
            (_, Match::Element(element), Target::Elements(_, Some(name), _)) => {
                writeln!(lines, "{}{}", self.prefix(origin), visible(value_of(element, name).unwrap_or_default()))
            }
            (_, Match::Address(address), _) => writeln!(lines, "{}{}", self.prefix(origin), visible(&address.url)),
            (_, Match::Element(element), _) => {
                writeln!(lines, "{} {}", place(&|| element.offsets()), show::element(element))
            }
            (_, Match::Phrase(found, document), _) => {
                let context = show::in_context(document, found);
                writeln!(lines, "{} {context}", place(&|| Some(found.range()).filter(|range| !range.is_empty())))
            }
        };
    }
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
        (_, Some(selector)) => Target::Elements(selector.clone(), show.attr.clone(), show.search.part.part()),
        _ if show.urls => Target::Addresses(show.search.part.part()),
        _ => Target::Outline,
    }
}

fn answer_of(show: &ShowArgs, cli: &Cli) -> Answer {
    match () {
        () if show.count => Answer::Count,
        () if show.files_with_matches => Answer::FileName,
        () if cli.output.to == Some(Format::Json) => Answer::Json,
        () if cli.has_many_files() || show.sources.with_filename => Answer::Lines,
        () if cli.output.check || show.urls || show.attr.is_some() => Answer::Lines,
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

fn as_json(origin: Origin<'_>, location: Option<Location>, found: Match<'_>) -> String {
    let mut fields = vec![("file", json(origin.file.to_string_lossy()))];
    match origin.part {
        Part::Whole => {}
        Part::Member(member) => fields.push(("member", json(member))),
        Part::Record(number, field) => fields.extend([("record", json(number)), ("field", json(field))]),
    }
    fields.extend([("line", json(location.map(|own| own.line))), ("column", json(location.map(|own| own.column)))]);
    match found {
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
