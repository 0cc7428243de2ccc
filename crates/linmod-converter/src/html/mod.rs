//! HTML as rules see it and make it.

mod markup;
mod node;

use linmod_core::{Document, Properties};
use linmod_html::Syntax;
use linmod_html::plumbing::Encoded;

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

/// The encoding that a document's properties name.
pub(crate) fn encoding_of(document: &Document) -> Encoded {
    match document.properties() {
        properties if properties.ascii && properties.encoding.is_none() && !properties.bom => Encoded::undeclared(),
        properties => Encoded::named(properties.encoding.as_deref(), properties.bom),
    }
}
