//! What an editor's view needs to build a page's DOM from its model.

use linmod_core::{Annotation, Document, Node};

use crate::Converter;
use crate::write::{Renderer, Style};

/// The tags of the nodes and the annotations of one version of a document, as they would be saved.
///
/// ```
/// let converter = linmod_converter::Converter::web();
/// let document = converter.parse("<UL CLASS=menu><li>Tea</UL>")?;
/// let mut tags = converter.tags_of(&document);
/// let starts: Vec<_> = (0..3).map(|offset| tags.of_node(document.node_at(offset)?)).collect();
/// assert_eq!(starts, [Some(r#"<ul class="menu">"#.into()), Some("<li>".into()), None]);
/// # Ok::<(), linmod_converter::ReadError>(())
/// ```
pub struct StartTags<'a>(Renderer<'a>);

impl Converter {
    /// Those of a document. O(1), but the first tag that has an `id` costs a pass over the document.
    pub fn tags_of<'a>(&'a self, document: &'a Document) -> StartTags<'a> {
        StartTags(Renderer::new(self, document, Style::Normal))
    }
}

impl StartTags<'_> {
    /// The start tag of a branch, or all the markup of a leaf. `None` for text, and for a line that has no tags of its own.
    pub fn of_node(&mut self, node: Node<'_>) -> Option<String> {
        let element = node.element().filter(|element| self.0.has_tags(element, node.offset(), false))?;
        let markup = self.0.element(element, node.offset());
        Some(if node.spec().is_leaf() { markup.open + &markup.close } else { markup.open })
            .filter(|tag| !tag.is_empty())
    }

    /// The start tag of an annotation that opens at `offset`.
    pub fn of_annotation(&mut self, annotation: &Annotation, offset: usize) -> String {
        let mut tag = String::new();
        self.0.open_annotation(annotation, offset, &mut tag);
        tag
    }
}

impl std::fmt::Debug for StartTags<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("StartTags").finish_non_exhaustive()
    }
}
