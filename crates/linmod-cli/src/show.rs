//! Showing a document, an element or a match on a terminal.

use std::fmt::Write;

use linmod::build::Found;
use linmod::{Annotation, Attributes, Document, Element, ElementRef, Item, Range};

/// The characters shown of an attribute or an opaque node, and on each side of a match.
const EXCERPT: usize = 48;

/// A range as a script spells it, and a line and a column.
pub(crate) fn place(range: Option<Range>, location: Option<String>) -> String {
    let range = range.map_or("-".into(), |range| format!("[{}, {}]", range.from, range.to));
    location.map_or_else(|| range.clone(), |location| format!("{range}  {location}"))
}

/// Its whole start tag, and as much of the rest as fits a line.
pub(crate) fn element(element: &ElementRef<'_>) -> String {
    let tag_len = element.start_tag().map_or(0, |tag| tag.len());
    let html = element.outer_html();
    let words: Vec<_> = html[..html.floor_char_boundary(tag_len + 8 * EXCERPT)].split_ascii_whitespace().collect();
    let name = if tag_len == 0 { format!("({}) ", element.name()) } else { String::new() };
    name + &visible_up_to(&words.join(" "), tag_len.max(2 * EXCERPT))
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

pub(crate) fn outline(document: &Document) -> String {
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

/// A match with the text around it.
pub(crate) fn in_context(document: &Document, found: &Found) -> String {
    let range = found.range();
    if range.is_empty() {
        return format!("«{}»", visible(found.text()));
    }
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
    format!("{before}«{found}»{after}")
}
