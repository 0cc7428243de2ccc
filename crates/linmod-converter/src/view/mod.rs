//! What an editor's view needs to build a page's DOM from its model, and to map that DOM to offsets.

mod blocks;
mod line;
mod reach;

use linmod_core::{Document, Range};
use linmod_html::Tag;
use serde::Serialize;

use crate::{Converter, shell};

/// One step in drawing some blocks. The steps nest as tags do, and each says how many offsets it stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
#[non_exhaustive]
pub enum Stroke {
    /// A block begins. It has one offset at each end, and no element of its own. Its first step is a `Space`.
    Block,
    /// An element begins. It has no offsets of its own.
    Element {
        /// Its tag name.
        name: String,
        /// The name and the value of each attribute.
        attributes: Vec<(String, String)>,
    },
    /// The innermost block or element ends.
    End,
    /// Text of the model, with one offset for each UTF-16 unit.
    Text {
        /// A space that was typed at the end of a line is U+00A0, as it would not show otherwise.
        text: String,
    },
    /// Whitespace around a block or its children. It has no offsets.
    Space {
        /// It may be empty.
        text: String,
    },
    /// Markup that cannot be edited inside.
    Opaque {
        /// It is the page's own, and may have scripts.
        html: String,
        /// Its offsets.
        len: usize,
    },
    /// A template's code.
    Code {
        /// As the page spells it.
        text: String,
        /// Its offsets.
        len: usize,
    },
    /// A line break that only gives an emptied line its height. It has no offsets.
    Filler,
}

impl Converter {
    /// The steps that draw a run of sibling blocks, such as `0..document.len()`. Linear in the run.
    ///
    /// ```
    /// use linmod_converter::{Converter, Stroke};
    ///
    /// let converter = Converter::web();
    /// let document = converter.parse("<P CLASS=hot>Tea")?;
    /// let strokes = converter.draw(&document, (0..5).into());
    /// assert_eq!(strokes[2], Stroke::Element { name: "p".into(), attributes: vec![("class".into(), "hot".into())] });
    /// assert_eq!(strokes[3], Stroke::Text { text: "Tea".into() });
    /// # Ok::<(), linmod_converter::ReadError>(())
    /// ```
    pub fn draw(&self, document: &Document, blocks: Range) -> Vec<Stroke> {
        blocks::draw(self, document, blocks)
    }

    /// The markup before the body's content, which has the page's doctype and its styles. `None` for a fragment.
    pub fn head_of(&self, document: &Document) -> Option<String> {
        shell::head_of(document)
    }

    /// What else may be drawn differently when a run of sibling blocks changes.
    #[doc(hidden)]
    pub fn drawn_with(&self, document: &Document, blocks: Range) -> Range {
        reach::of(document, blocks)
    }
}

impl Stroke {
    fn element(tag: &Tag) -> Self {
        let attributes = tag.attributes().map(|(name, value)| (name.into(), value.into())).collect();
        Self::Element { name: tag.name().into(), attributes }
    }

    fn space(text: &str) -> Self {
        Self::Space { text: text.into() }
    }
}
