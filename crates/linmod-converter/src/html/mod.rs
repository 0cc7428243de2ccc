//! HTML as such: parsing with source positions, scanning and serializing. Nothing here knows the model.

pub(crate) mod dom;
pub(crate) mod entities;
mod markup;
mod node;
pub(crate) mod parse;
mod plain;
pub(crate) mod rcdom;
pub(crate) mod scan;
pub(crate) mod serialize;
mod sink;

pub use self::markup::{Html, Tag};
pub use self::node::{DomNode, Fragment, Rewrite};

/// Whether an element of this name has no children and no end tag.
pub(crate) fn is_void(name: &str) -> bool {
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
pub(crate) fn swallows_newline(name: &str) -> bool {
    matches!(name, "pre" | "listing" | "textarea")
}

/// Whether an element of this name stands between paragraphs rather than in them, by VisualEditor's list.
pub(crate) fn is_block(name: &str) -> bool {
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
