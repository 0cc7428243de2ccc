//! What `show` and `text` print.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use linmod::build::Found;
use linmod::{Annotation, Attributes, Document, Editor, Element, ElementRef, Item, Part, Range, SourceMap};

use crate::args::Command;
use crate::files::{self, Format};

/// The characters shown of an attribute or an opaque node, and on each side of a match.
const EXCERPT: usize = 48;

/// Adds a search or a selector that matches nothing to `unmatched`.
pub(crate) fn run(command: &Command, editor: &mut Editor, unmatched: &mut Vec<String>) -> Result<String> {
    let (target, lines) = match command {
        Command::Show { find: Some(text), search, .. } => {
            let found = editor.search(search.search(text))?.list()?;
            (text, matches(editor.document(), &found))
        }
        Command::Show { select: Some(selector), .. } => {
            editor.model()?;
            (selector, editor.select(selector)?.list()?.iter().map(element).collect())
        }
        Command::Show { .. } => return Ok(outline(editor.model()?)),
        _ => return Ok(editor.model().map(|_| editor.text())?),
    };
    unmatched.extend(lines.is_empty().then(|| target.clone()));
    Ok(lines)
}

pub(crate) fn segments(editor: &Editor, part: &Part, format: Option<Format>, file: &Path) -> Result<String> {
    let segments = editor.segments(part)?;
    if format != Some(Format::Xliff) {
        return Ok(linmod::segments::to_json_lines(&segments));
    }
    let language = editor.page()?.body().parent().and_then(|html| html.attribute("lang"));
    let is_tag = |own: &&str| !own.is_empty() && own.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    Ok(linmod::segments::to_xliff(&segments, &files::name(file), language.filter(is_tag).unwrap_or("und")))
}

fn place(range: Option<Range>, location: Option<linmod::Location>) -> String {
    let range = range.map_or("-".into(), |range| format!("[{}, {}]", range.from, range.to));
    location.map_or_else(|| range.clone(), |location| format!("{range}  {location}"))
}

fn element(element: &ElementRef<'_>) -> String {
    let html = element.outer_html();
    let html = html[..html.floor_char_boundary(8 * EXCERPT)].split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    let name = if element.start_tag().is_none() { format!("({}) ", element.name()) } else { String::new() };
    let shown = visible_up_to(&html, 2 * EXCERPT);
    format!("{}  {name}{shown}\n", place(element.offsets(), element.location()))
}

/// A line for each node and each stretch of text with one set of annotations, with its offset.
pub(crate) fn lines(document: &Document, range: std::ops::Range<usize>) -> Vec<(usize, String)> {
    let mut lines = Vec::new();
    let mut depth = document
        .node_around(range.start)
        .or_else(|_| document.node_around(range.start + 1))
        .map_or(0, |node| node.ancestors().count());
    depth += usize::from(document.check_offset(range.start).is_err());
    let mut items = document.items_in(range).into_iter().flat_map(|items| items.with_offsets()).peekable();
    while let Some((offset, item)) = items.next() {
        let mut line = "  ".repeat(depth);
        match item {
            Item::Close(_) => {
                depth -= 1;
                continue;
            }
            Item::Open(element) => {
                depth += 1;
                line += &describe(document, element);
            }
            Item::Text(run) => {
                let mut text = run.text().to_owned();
                let continues =
                    |(_, next): &(usize, Item<'_>)| next.is_text() && next.annotations() == run.annotations();
                while let Some((_, Item::Text(more))) = items.next_if(continues) {
                    text += more.text();
                }
                let _ = write!(line, "\"{}\"", visible(&text));
            }
        }
        if !item.annotations().is_empty() {
            let _ = write!(line, "  [{}]", item.annotations().iter().map(label).collect::<Vec<_>>().join(", "));
        }
        lines.push((offset, line));
    }
    lines
}

fn outline(document: &Document) -> String {
    let width = document.len().to_string().len();
    lines(document, 0..document.len()).into_iter().map(|(offset, line)| format!("{offset:>width$}  {line}\n")).collect()
}

fn describe(document: &Document, element: &Element) -> String {
    let is_leaf = document.schema().node(element.name()).is_some_and(|spec| spec.is_leaf());
    let markup =
        element.original().filter(|_| is_leaf && element.attributes().is_empty()).and_then(|original| original.html());
    let note = match markup {
        Some(markup) => format!("  {}", excerpt(&markup)),
        None => element.internal().generated.map_or("", |_| " (generated)").into(),
    };
    format!("{}{}{note}", element.name(), attributes(element.attributes()))
}

fn label(annotation: &Annotation) -> String {
    let mut shown = annotation.attributes().clone();
    if annotation.name().starts_with("textStyle/") {
        shown.remove("nodeName");
    }
    format!("{}{}", annotation.name(), attributes(&shown))
}

fn attributes(attributes: &Attributes) -> String {
    let set = attributes.iter().filter(|(_, value)| !value.is_null());
    set.map(|(key, value)| format!(" {}={}", visible(key), excerpt(&value.to_string()))).collect()
}

fn excerpt(text: &str) -> String {
    visible_up_to(text, EXCERPT)
}

/// As [`visible`], cut off after `most` characters.
fn visible_up_to(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| visible(text), |(end, _)| visible(&text[..end]) + "…")
}

/// Text on one line, with nothing in it that a terminal would obey.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { shown.extend(c.escape_debug()) } else { shown.push(c) }
    }
    shown
}

/// A line for each match: its range as a script spells it, its line and column, and the text around it.
fn matches(document: &Document, found: &[Found]) -> String {
    let locations = SourceMap::of(document).map(|map| map.locations(found.iter().map(|found| found.range().from)));
    let line = |(index, found): (usize, &Found)| {
        let range = found.range();
        if range.is_empty() {
            return format!("-  «{}»\n", visible(found.text()));
        }
        let place = place(Some(range), locations.as_ref().and_then(|locations| locations[index]));
        let block = document.node_around(range.from).map_or(range, |node| node.inner_range());
        // One unit less, if that is the middle of a character.
        let text = |ranges: [std::ops::Range<usize>; 2]| ranges.into_iter().find_map(|range| document.text(range).ok());
        let start = range.from.saturating_sub(EXCERPT).max(block.from);
        let end = (range.to + EXCERPT).min(block.to);
        let [before, found, after] = [
            text([start..range.from, start + 1..range.from]),
            document.text(range).ok(),
            text([range.to..end, range.to..end - 1]),
        ]
        .map(|part| visible(&part.unwrap_or_default()));
        format!("{place}  {before}«{found}»{after}\n")
    };
    found.iter().enumerate().map(line).collect()
}
