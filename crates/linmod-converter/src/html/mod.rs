//! HTML as rules see it and make it.

mod markup;
mod node;

use linmod_core::{Document, Properties};
use linmod_html::Syntax;
use linmod_html::plumbing::Encoded;

pub use self::markup::Html;
pub(crate) use self::node::COMPONENT;
pub use self::node::{DomNode, Fragment, Rewrite};

pub(crate) fn syntax_of(properties: &Properties) -> Syntax {
    properties.syntax.as_deref().and_then(Syntax::named).filter(|&syntax| syntax != Syntax::Html).unwrap_or_default()
}

/// What a document's properties call a syntax. They name none for plain HTML.
pub(crate) fn name_of(syntax: Syntax) -> Option<String> {
    (!matches!(syntax, Syntax::Detect | Syntax::Html)).then(|| syntax.name().into())
}

/// The encoding that a document's properties name.
pub(crate) fn encoding_of(document: &Document) -> Encoded {
    match document.properties() {
        properties if properties.ascii && properties.encoding.is_none() && !properties.bom => Encoded::undeclared(),
        properties => Encoded::named(properties.encoding.as_deref(), properties.bom),
    }
}
