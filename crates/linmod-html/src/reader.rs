//! What a reader gets to see or to hear beside the text of the body. Searches, segments and the count of what is left all ask here.

use crate::names::holds_raw_text;
use crate::{Attribute, Node};

/// The `meta` elements that search engines show.
const SUMMARIES: [&str; 4] = ["description", "keywords", "og:title", "og:description"];

/// Those that only the preview of a link shows.
const CARDS: [&str; 7] = [
    "twitter:title",
    "twitter:description",
    "twitter:image:alt",
    "og:image:alt",
    "og:site_name",
    "application-name",
    "apple-mobile-web-app-title",
];

/// `value_of` gives the values of the element's attributes.
pub(crate) fn is_read<'a>(element: &str, attribute: &str, value_of: impl Fn(&str) -> Option<&'a str>) -> bool {
    match (element, attribute) {
        ("link" | "style", _) => false,
        (_, "alt" | "title" | "placeholder" | "label" | "aria-label") => true,
        ("input", "value") => is_one_of(value_of("type"), &["button", "submit", "reset"]),
        ("meta", "content") => ["name", "property"]
            .into_iter()
            .map(value_of)
            .any(|own| is_one_of(own, &SUMMARIES) || is_one_of(own, &CARDS)),
        _ => false,
    }
}

fn is_one_of(value: Option<&str>, values: &[&str]) -> bool {
    value.is_some_and(|own| values.iter().any(|value| own.eq_ignore_ascii_case(value)))
}

/// Whether an element is a `meta` that only the preview of a link shows.
pub(crate) fn is_card(element: Node<'_>) -> bool {
    element.name() == "meta" && !["name", "property"].iter().any(|name| is_one_of(element.attribute(name), &SUMMARIES))
}

/// The attributes of an element that a reader gets to see or to hear.
pub fn read_attributes(element: Node<'_>) -> impl Iterator<Item = Attribute<'_>> {
    element.attributes().filter(move |own| is_read(element.name(), own.name(), |name| element.attribute(name)))
}

/// Whether an element of SVG with this name shows its text.
pub(crate) fn is_svg_text(name: &str) -> bool {
    matches!(name, "text" | "title" | "desc")
}

/// Whether a reader may get to see a text, though it is not of the running text of the body.
pub fn is_aside(text: Node<'_>) -> bool {
    let is_in = |is_it: &dyn Fn(Node<'_>) -> bool| text.ancestors().any(is_it);
    match text.parent().map(Node::name) {
        Some("title" | "option") => true,
        Some(name) if !holds_raw_text(name) => is_in(&|node| match node.name() {
            "template" => !node.is_component(),
            "noscript" | "select" | "datalist" => true,
            name => (is_svg_text(name) || name == "foreignObject") && node.ancestors().any(|own| own.name() == "svg"),
        }),
        _ => false,
    }
}
