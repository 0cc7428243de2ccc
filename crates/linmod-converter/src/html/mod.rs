//! HTML as rules see it and make it.

mod markup;
mod node;

use linmod_core::Properties;
use linmod_html::Syntax;

pub use self::markup::Html;
pub use self::node::{DomNode, Fragment, Rewrite};

/// The syntaxes that a document's properties name.
const SYNTAXES: [(&str, Syntax); 2] = [("xhtml", Syntax::Xhtml), ("template", Syntax::Template)];

pub(crate) fn syntax_of(properties: &Properties) -> Syntax {
    let named = SYNTAXES.iter().find(|(name, _)| properties.syntax.as_deref() == Some(name));
    named.map_or(Syntax::Detect, |&(_, syntax)| syntax)
}

pub(crate) fn name_of(syntax: Syntax) -> Option<String> {
    SYNTAXES.iter().find(|&&(_, other)| other == syntax).map(|&(name, _)| name.into())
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
