//! What a toolbar shows.

use linmod_core::{Annotation, Document, Node, Role};

use super::formatting::link_around;
use super::lists::style_around;
use super::tree::{line_at, plays};
use super::{Caret, ListStyle, typing_annotations};
use crate::covering_annotations;

/// What a caret is in.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Standing<'a> {
    /// Those that toggling would clear.
    pub annotations: Vec<Annotation>,
    /// The link that [`set_link`](super::set_link) would change.
    pub link: Option<&'a Annotation>,
    /// The line that it starts in.
    pub line: Option<Node<'a>>,
    /// The style of the innermost list around that.
    pub list: Option<ListStyle>,
    /// Whether it is in a cell of a table.
    pub is_in_table: bool,
    /// The one element that it selects, such as an image.
    pub selected: Option<Node<'a>>,
}

/// What a caret is in. Linear in its line and in what it selects.
///
/// ```
/// use linmod_builder::commands::{Caret, standing};
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "tea"))?;
/// assert_eq!(standing(&document, &Caret::at(2)).line, document.node_at(0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn standing<'a>(document: &'a Document, caret: &Caret) -> Standing<'a> {
    let Some(range) = caret.range() else { return Standing { is_in_table: true, ..Standing::default() } };
    let line = line_at(document, range.start());
    let annotations = match range.is_empty() {
        true => typing_annotations(document, caret).to_vec(),
        false => covering_annotations(document, range).unwrap_or_default(),
    };
    Standing {
        annotations,
        link: link_around(document, range, &Annotation::link("")).map(|(link, _)| link),
        line,
        list: line.and_then(style_around),
        is_in_table: document.elements_around(range.start()).any(|node| plays(node, Role::Cell)),
        selected: document.node_at(range.start()).filter(|node| !node.is_text() && node.range().to == range.end()),
    }
}
