//! Tables.

use linmod_core::{Element, NodeKind, NodeSpec, Role, Value};

use super::{number, saying, string, tagged};
use crate::{DomNode, Markup, Match, NodeRule, Tag};

/// An HTML attribute, and the key that keeps its spelling.
const SPANS: [(&str, &str); 2] = [("colspan", "originalColspan"), ("rowspan", "originalRowspan")];
/// A CSS property, its key, and the key that keeps its first value.
const ALIGNMENTS: [(&str, &str, &str); 2] =
    [("text-align", "textAlign", "originalTextAlign"), ("vertical-align", "verticalAlign", "originalVerticalAlign")];

pub(super) fn rules() -> Vec<NodeRule> {
    let branch = |name| NodeSpec::new(name, NodeKind::Branch);
    let section = branch("tableSection").parents(["table"]).children(["tableRow"]);
    let row = branch("tableRow").parents(["tableSection"]).children(["tableCell", "alienTableCell"]).playing(Role::Row);
    let cell = branch("tableCell").parents(["tableRow"]).default_attribute("style", "data").playing(Role::Cell);
    vec![
        NodeRule::new(
            branch("table").children(["tableSection", "tableCaption"]).playing(Role::Table),
            Match::tags(["table"]),
        ),
        NodeRule::new(branch("tableCaption").parents(["table"]), Match::tags(["caption"])),
        tagged(section, "style", &[("tbody", "body"), ("thead", "header"), ("tfoot", "footer")]),
        NodeRule::new(row, Match::tags(["tr"]))
            .read(|node, cx| Some(read_alignment(node, cx.element())))
            .write(|element, cx| Markup::element(&write_alignment(element, cx.tag()))),
        NodeRule::new(cell.guard("style", |style| style == "data" || style == "header"), Match::tags(["td", "th"]))
            .read(|node, cx| Some(read_cell(node, cx.element())))
            .write(|element, cx| Markup::element(&write_cell(element, cx.tag()))),
    ]
}

fn read_cell(cell: DomNode<'_>, element: Element) -> Element {
    let mut element = element.with_attribute("style", if cell.name() == "th" { "header" } else { "data" });
    for (name, spelling_key) in SPANS {
        if let Some(spelling) = cell.attribute(name) {
            element = number(spelling).into_iter().fold(element, |element, span| element.with_attribute(name, span));
            element = element.with_attribute(spelling_key, spelling);
        }
    }
    read_alignment(cell, element)
}

fn write_cell(element: &Element, tag: Tag) -> Tag {
    let attributes = element.attributes();
    let tag = tag.renamed(if attributes.text("style") == Some("header") { "th" } else { "td" });
    let tag = SPANS.iter().fold(tag, |tag, (name, _)| {
        let is_default = |span: &&Value| **span == 1 && tag.get(name).and_then(number).is_none_or(|old| old != 1);
        let span = attributes.get(name).filter(|span| !is_default(span)).unwrap_or(&Value::Null);
        saying(tag, name, span, number)
    });
    write_alignment(element, tag)
}

/// A cell that no rule takes still has to fill its columns and rows.
pub(super) fn alien_cell(cell: DomNode<'_>) -> Element {
    let span = |cell: DomNode<'_>, name| cell.attribute(name).and_then(number).and_then(|span| span.as_u64());
    let columns = cell.about_group().map(|cell| span(cell, "colspan").unwrap_or(1)).sum::<u64>();
    let spans = [
        ("colspan", span(cell, "colspan").map(|_| columns).or((columns > 1).then_some(columns))),
        ("rowspan", span(cell, "rowspan")),
    ];
    Element::new("alienTableCell")
        .with_attributes(spans.into_iter().filter_map(|(key, span)| Some((key, span?))).collect())
}

fn read_alignment(node: DomNode<'_>, mut element: Element) -> Element {
    for name in ["align", "valign"] {
        if let Some(value) = node.attribute(name).filter(|value| !value.is_empty()) {
            element = element.with_attribute(name, value);
        }
    }
    for (property, key, original_key) in ALIGNMENTS {
        if let Some(value) = node.attribute("style").and_then(|style| declared(style, property)) {
            element = element.with_attribute(key, &*value).with_attribute(original_key, value);
        }
    }
    element
}

fn write_alignment(element: &Element, mut tag: Tag) -> Tag {
    for name in ["align", "valign"] {
        let value = element.attributes().get(name).unwrap_or(&Value::Null);
        tag = saying(tag, name, value, |text| string(text).filter(|_| !text.is_empty()));
    }
    for (property, key, _) in ALIGNMENTS {
        let style = tag.get("style").unwrap_or_default();
        let value = element.attributes().text(key).filter(|value| is_keyword(value));
        if declared(style, property).as_deref() != value {
            let others = style.split(';').filter(|part| !part.trim().is_empty() && value_in(part, property).is_none());
            let parts = others.map(str::to_owned).chain(value.map(|value| format!(" {property}: {value}")));
            let style = parts.map(|part| part + ";").collect::<String>();
            tag = tag.with("style", Some(style.trim_start()).filter(|style| !style.is_empty()));
        }
    }
    tag
}

/// The value that a `style` attribute gives `property`.
fn declared(style: &str, property: &str) -> Option<String> {
    let is_valid = |value: &&str| is_keyword(value) && is_known(property, &value.to_ascii_lowercase());
    style.rsplit(';').filter_map(|part| value_in(part, property)).find(is_valid).map(str::to_ascii_lowercase)
}

fn value_in<'a>(declaration: &'a str, property: &str) -> Option<&'a str> {
    let (name, value) = declaration.split_once(':')?;
    name.trim().eq_ignore_ascii_case(property).then(|| value.split('!').next().unwrap_or(value).trim())
}

/// Whether `value` is one word or length, which cannot end its declaration.
fn is_keyword(value: &str) -> bool {
    !value.is_empty() && value.chars().all(|c| c.is_ascii_alphanumeric() || "-.%".contains(c))
}

/// A browser ignores other values, such as Excel's `general`.
fn is_known(property: &str, value: &str) -> bool {
    let own = match value.strip_prefix("-webkit-").unwrap_or(value) {
        "inherit" | "initial" | "unset" | "revert" => return true,
        "left" | "right" | "center" | "justify" | "start" | "end" | "match-parent" => "text-align",
        "baseline" | "sub" | "super" | "text-top" | "text-bottom" | "middle" | "top" | "bottom" => "vertical-align",
        length if length.trim_start_matches(['-', '.']).starts_with(|c: char| c.is_ascii_digit()) => "vertical-align",
        _ => return false,
    };
    own == property
}
