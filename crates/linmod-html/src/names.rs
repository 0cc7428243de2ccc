//! What HTML's syntax says of elements, by name.

/// Whether an element of this name has no children and no end tag.
pub fn is_void(name: &str) -> bool {
    matches!(
        name,
        "area"
            | "base"
            | "basefont"
            | "bgsound"
            | "br"
            | "col"
            | "embed"
            | "frame"
            | "hr"
            | "img"
            | "input"
            | "keygen"
            | "link"
            | "meta"
            | "param"
            | "source"
            | "track"
            | "wbr"
    )
}

/// Whether a parser drops a newline right after the start tag of this name.
pub fn swallows_newline(name: &str) -> bool {
    matches!(name, "pre" | "listing" | "textarea")
}

/// Whether neither tags nor references mean anything in an element of this name.
pub fn holds_raw_text(name: &str) -> bool {
    matches!(name, "script" | "style" | "xmp" | "iframe" | "noembed" | "noframes" | "plaintext")
}

/// Whether references mean something in an element of this name, but tags do not.
pub(crate) fn holds_plain_text(name: &str) -> bool {
    matches!(name, "title" | "textarea")
}

/// Whether tags mean nothing in an element of this name.
pub fn holds_no_tags(name: &str) -> bool {
    holds_raw_text(name) || holds_plain_text(name)
}

/// Whether a parser reopens an element of this name after an implied end.
pub(crate) fn is_formatting(name: &str) -> bool {
    matches!(
        name,
        "a" | "b" | "big" | "code" | "em" | "font" | "i" | "nobr" | "s" | "small" | "strike" | "strong" | "tt" | "u"
    )
}

/// Whether every page has one element of this name, whatever its tags say.
pub fn is_skeleton(name: &str) -> bool {
    matches!(name, "html" | "head" | "body")
}

/// The element that a part of a table has to stand in.
pub(crate) fn table_parent(name: &str) -> Option<&'static str> {
    match name {
        "caption" | "colgroup" | "col" | "thead" | "tbody" | "tfoot" => Some("table"),
        "tr" => Some("tbody"),
        "td" | "th" => Some("tr"),
        _ => None,
    }
}

/// Whether a browser shows an element of this name on lines of its own, and no whitespace beside it.
pub fn is_block(name: &str) -> bool {
    matches!(
        name,
        "address"
            | "article"
            | "aside"
            | "blockquote"
            | "body"
            | "caption"
            | "center"
            | "col"
            | "colgroup"
            | "dd"
            | "details"
            | "dialog"
            | "dir"
            | "div"
            | "dl"
            | "dt"
            | "fieldset"
            | "figcaption"
            | "figure"
            | "footer"
            | "form"
            | "h1"
            | "h2"
            | "h3"
            | "h4"
            | "h5"
            | "h6"
            | "head"
            | "header"
            | "hgroup"
            | "hr"
            | "html"
            | "legend"
            | "li"
            | "listing"
            | "main"
            | "menu"
            | "nav"
            | "ol"
            | "optgroup"
            | "option"
            | "p"
            | "pre"
            | "search"
            | "section"
            | "summary"
            | "ul"
            | "table"
    ) || table_parent(name).is_some()
}

/// Whether whitespace in an element of this name counts as it stands.
pub fn keeps_whitespace(name: &str) -> bool {
    swallows_newline(name) || holds_raw_text(name)
}

/// Whether `name` can be written as the name of a tag.
pub fn is_tag_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && !name.bytes().any(|byte| byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>' | 0))
}

/// Whether HTML lets an element of this name go without its end tag.
pub(crate) fn may_lack_end_tag(name: &str) -> bool {
    matches!(name, "p" | "li" | "dt" | "dd" | "option" | "optgroup" | "rt" | "rp" | "head")
        || table_parent(name).is_some()
}

/// Whether the start tag of this name ends an open paragraph.
pub(crate) fn ends_paragraph(name: &str) -> bool {
    is_block(name)
        && !is_skeleton(name)
        && table_parent(name).is_none()
        && !matches!(name, "legend" | "option" | "optgroup")
}

/// Whether an open element that lacks its end tag ends at the start tag of `name`.
pub(crate) fn is_ended_by(open: &str, name: &str) -> bool {
    let is = |names: &[&str]| names.iter().any(|own| own.eq_ignore_ascii_case(open));
    match name {
        _ if is(&["p"]) => ends_paragraph(name) || table_parent(name).is_some(),
        "li" => is(&["li"]),
        "dt" | "dd" => is(&["dt", "dd"]),
        "option" => is(&["option"]),
        "optgroup" => is(&["option", "optgroup"]),
        "rt" | "rp" => is(&["rt", "rp"]),
        "td" | "th" => is(&["td", "th"]),
        "tr" => is(&["td", "th", "tr", "caption", "colgroup"]),
        "thead" | "tbody" | "tfoot" => is(&["td", "th", "tr", "caption", "colgroup", "thead", "tbody"]),
        "body" => is(&["head"]),
        _ => false,
    }
}
