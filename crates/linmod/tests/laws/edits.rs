//! Random edits of every kind.

use fastrand::Rng;
use linmod::build::{self, BuildError, Metadata, Wrapping};
use linmod::{Annotation, Converter, Data, Document, Element, Item, Range, Transaction};

use crate::{pick, soup};

const TYPED: &[&str] = &["x", "new words", " ", "\n", "<b>&amp;", "m", ";", "#1", "🌿", "-->", "\r", "/"];

/// Mostly a place where a cursor can stand.
pub(crate) fn offset(rng: &mut Rng, document: &Document) -> usize {
    let offset = rng.usize(..document.len().max(1));
    if document.check_offset(offset).is_ok() || rng.u8(..20) == 0 { offset } else { offset - 1 }
}

pub(crate) fn range(rng: &mut Rng, document: &Document) -> Range {
    let from = offset(rng, document);
    let to = if rng.u8(..4) == 0 && document.len() < 1000 { offset(rng, document) } else { from + rng.usize(..9) };
    Range::new(from, to.min(document.len()))
}

fn element(rng: &mut Rng) -> Element {
    match pick(rng, &["paragraph", "paragraph", "heading", "preformatted", "list", "listItem", "div", "tableCell"]) {
        "heading" => Element::new("heading").with_attribute("level", rng.u8(1..=6)),
        "list" => Element::new("list").with_attribute("style", "number"),
        "tableCell" => Element::new("tableCell").with_attribute("style", "data"),
        name => Element::new(name),
    }
}

pub(crate) fn data(rng: &mut Rng, document: &Document) -> Data {
    let mut data = Data::new();
    for _ in 0..rng.usize(1..3) {
        let text = pick(rng, TYPED);
        let element = element(rng);
        data.append(&match rng.u8(..8) {
            0 | 1 => text.into(),
            2 => Data::node(element, if rng.bool() { text } else { "" }),
            3 => Data::node(Element::new(pick(rng, &["break", "horizontalRule"])), ""),
            4 => Data::node(Element::new("comment").with_attribute("text", text), ""),
            5 => [Item::Close(&"paragraph".into()), Item::Open(&Element::new("paragraph"))].into_iter().collect(),
            6 => [Item::Open(&element)].into_iter().collect(),
            _ => document.data(range(rng, document)).unwrap_or_default(),
        });
    }
    data
}

fn wrapping(rng: &mut Rng, document: &Document) -> Result<Transaction, BuildError> {
    let node = document.node_around(offset(rng, document))?;
    let list = Element::new("list").with_attribute("style", "bullet");
    let item = Element::new("listItem");
    let (range, wrapping) = match rng.u8(..5) {
        0 => (node.range(), Wrapping::new().wrap_outer([list]).wrap_each([item])),
        1 => (node.range(), Wrapping::new().wrap_outer([Element::new("blockquote")])),
        2 => (node.inner_range(), Wrapping::new().unwrap_outer([node.name()])),
        3 => (node.inner_range(), Wrapping::new().unwrap_outer(["list"]).unwrap_each(["listItem"])),
        _ => (range(rng, document), Wrapping::new().wrap_each([element(rng)])),
    };
    build::wrap(document, range, &wrapping)
}

fn attribute_change(rng: &mut Rng, document: &Document) -> Result<Transaction, BuildError> {
    let start = offset(rng, document);
    let elements = document.items_in(start..document.len())?.with_offsets().filter_map(|(offset, item)| {
        let Item::Open(element) = item else { return None };
        let (key, value) = match element.name().as_str() {
            "heading" => ("level", 5.into()),
            "list" => ("style", "number".into()),
            "tableCell" => ("colspan", 3.into()),
            "inlineImage" | "blockImage" => ("alt", "it's \"new\" >".into()),
            "comment" | "commentMeta" => ("text", "--> <b>".into()),
            _ => return None,
        };
        Some((offset, key, value))
    });
    let (offset, key, value) = elements.into_iter().next().unwrap_or((start, "unwritten", 9.into()));
    build::change_attributes(document, offset, [(key, Some(value))])
}

/// What `document` has at the start of `range`, to clear it.
fn present(document: &Document, range: Range) -> Option<Annotation> {
    document.items_in(range).ok()?.find_map(|item| item.annotations().first().cloned())
}

/// An edit, which may well make no sense.
pub(crate) fn edit(rng: &mut Rng, converter: &Converter, document: &Document) -> Result<Transaction, BuildError> {
    let at = offset(rng, document);
    let span = range(rng, document);
    let metadata = pick(rng, &[Metadata::Keep, Metadata::Remove]);
    match rng.u8(..14) {
        0..=2 => build::insert_text(document, at, pick(rng, TYPED)),
        3 => build::insert(document, at, data(rng, document)),
        4 | 5 => build::remove(document, span, metadata),
        6 => build::replace(document, span, data(rng, document), metadata),
        7 => {
            let retargeted = present(document, span)
                .filter(|old| old.name() == "link")
                .map(|old| old.with_attribute("href", "/n'ew"));
            let choices =
                [Annotation::bold(), Annotation::italic(), retargeted.unwrap_or_else(|| Annotation::link("/a?b&c"))];
            build::annotate(document, span, &choices[rng.usize(..3)])
        }
        8 => build::clear_annotation(document, span, &present(document, span).unwrap_or_else(Annotation::bold)),
        9 => build::convert(document, span, &element(rng)),
        10 => wrapping(rng, document),
        11 => attribute_change(rng, document),
        12 => build::replace_text(
            document,
            pick(rng, &["tea", "a", "grey c", "&", "note"]),
            pick(rng, &["", "am", "Tea <"]),
        ),
        _ => {
            let source =
                if rng.bool() { document.slice(span)? } else { converter.parse(&soup::blocks(rng, 1)).expect("small") };
            build::insert_document(document, at, &source, None)
        }
    }
}

/// An edit that changes something.
pub(crate) fn good_edit(rng: &mut Rng, converter: &Converter, document: &Document) -> Transaction {
    std::iter::repeat_with(|| edit(rng, converter, document).ok())
        .flatten()
        .find(|edit| !edit.is_no_op())
        .expect("it is endless")
}
