//! What the built-in schemas make of an element by its name alone.

use linmod_html::plumbing::{is_tag_name, is_void};

/// Whether an element of this name stands between paragraphs rather than in them, by VisualEditor's list.
///
/// That is not a browser's list, which `linmod-html` has. Offsets depend on this one, so it must not change.
pub(super) fn is_block(name: &str) -> bool {
    matches!(
        name,
        "div"
            | "p"
            | "table"
            | "tbody"
            | "thead"
            | "tfoot"
            | "caption"
            | "th"
            | "tr"
            | "td"
            | "ul"
            | "ol"
            | "li"
            | "dl"
            | "dt"
            | "dd"
            | "h1"
            | "h2"
            | "h3"
            | "h4"
            | "h5"
            | "h6"
            | "hgroup"
            | "article"
            | "aside"
            | "body"
            | "nav"
            | "section"
            | "footer"
            | "header"
            | "figure"
            | "figcaption"
            | "fieldset"
            | "details"
            | "blockquote"
            | "hr"
            | "button"
            | "canvas"
            | "center"
            | "col"
            | "colgroup"
            | "embed"
            | "map"
            | "object"
            | "pre"
            | "progress"
            | "video"
    )
}

pub(super) fn is_opaque_name(name: &str) -> bool {
    matches!(
        name,
        "script"
            | "style"
            | "template"
            | "noscript"
            | "svg"
            | "math"
            | "select"
            | "datalist"
            | "textarea"
            | "iframe"
            | "object"
            | "applet"
            | "video"
            | "audio"
            | "canvas"
            | "xml"
            | "title"
            | "xmp"
            | "plaintext"
            | "noembed"
            | "noframes"
            | "frameset"
            | "colgroup"
    )
}

/// Whether an element of this name ends a line of text.
pub(super) fn is_block_name(name: &str) -> bool {
    match name {
        "button" | "canvas" | "embed" | "map" | "object" | "progress" | "video" => false,
        "address" | "dialog" | "dir" | "form" | "legend" | "listing" | "main" | "menu" | "search" | "summary" => true,
        _ => is_block(name),
    }
}

/// Whether text in an element of this name is ordinary text, wherever the element stands.
pub(super) fn is_container_name(name: &str) -> bool {
    let is_bound = matches!(
        name,
        "html" | "head" | "body" | "image" | "table" | "caption" | "thead" | "tbody" | "tfoot" | "tr" | "td" | "th"
    );
    is_tag_name(name)
        && !name.contains(|c: char| c.is_ascii_uppercase())
        && !is_bound
        && !is_void(name)
        && !is_opaque_name(name)
}

pub(super) fn is_annotation_name(name: &str) -> bool {
    is_container_name(name) && !is_block_name(name)
}
