//! The tags that a picture is made of, and which may hold which.

use linmod_core::Element;

pub(super) const INLINE_TAGS: [(&str, &str); 9] = [
    ("textStyle/bold", "b"),
    ("textStyle/italic", "i"),
    ("textStyle/underline", "u"),
    ("textStyle/strikethrough", "s"),
    ("textStyle/code", "code"),
    ("textStyle/subscript", "sub"),
    ("textStyle/superscript", "sup"),
    ("textStyle/small", "small"),
    ("link", "a"),
];

pub(super) fn tag_of(element: &Element) -> &'static str {
    let style = element.attributes().text("style").unwrap_or_default();
    match (element.name().as_str(), style) {
        ("paragraph", _) if element.internal().generated.is_none() => "p",
        ("heading", _) => {
            let level = element.attributes().get("level").and_then(|level| level.as_u64()).unwrap_or(1);
            ["h1", "h2", "h3", "h4", "h5", "h6"][level.clamp(1, 6) as usize - 1]
        }
        ("preformatted", _) => "pre",
        ("list", "number") => "ol",
        ("list" | "checkList", _) => "ul",
        ("listItem" | "checkListItem", _) => "li",
        ("definitionList", _) => "dl",
        ("definitionListItem", "term") => "dt",
        ("definitionListItem", _) => "dd",
        ("table", _) => "table",
        ("tableCaption", _) => "caption",
        ("tableSection", _) => "tbody",
        ("tableRow", _) => "tr",
        ("tableCell", "header") => "th",
        ("tableCell", _) => "td",
        ("blockquote", _) => "blockquote",
        _ => "div",
    }
}

/// The elements that content needs around it in `parent`.
pub(super) fn wrappers(parent: &str) -> &'static [&'static str] {
    match parent {
        "table" => &["tbody", "tr", "td"],
        "tbody" => &["tr", "td"],
        "tr" => &["td"],
        "ul" | "ol" => &["li"],
        "dl" => &["dd"],
        _ => &[],
    }
}

pub(super) fn may_hold(parent: &str, child: &str) -> bool {
    match (child, wrappers(parent).first()) {
        ("li" | "tbody" | "tr" | "td" | "dd", needed) => needed == Some(&child),
        ("th", _) => parent == "tr",
        ("dt", _) => parent == "dl",
        ("caption", _) | (_, Some(_)) => false,
        _ => !matches!(parent, "p" | "pre" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6"),
    }
}
