//! Keeping a view of a document up to date.

use crate::build::commands::changed_between;
use crate::{Converter, Document, Range, Stroke};

/// Some sibling blocks of a view that are out of date, and what takes their place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redrawn {
    /// Their offsets in the document that was drawn. It may be empty.
    pub replaced: Range,
    /// The new blocks.
    pub strokes: Vec<Stroke>,
}

/// What makes a [drawing](Converter::draw) of `drawn` one of `document`; `None` if they are alike.
///
/// If one is an edited clone of the other, it costs the deepest blocks that have changed. Otherwise it is linear.
///
/// ```
/// let mut editor = linmod::Editor::parse("<h1>Tea</h1><p>Hot</p>")?;
/// let drawn = editor.document().clone();
/// editor.insert_text(9, "!")?;
///
/// let redrawn = linmod::redraw(editor.converter(), &drawn, editor.document()).expect("it has changed");
/// assert_eq!(redrawn.replaced, (5..10).into());
/// assert!(redrawn.strokes.contains(&linmod::Stroke::Text { text: "Hot!".into() }));
/// # Ok::<(), linmod::Error>(())
/// ```
pub fn redraw(converter: &Converter, drawn: &Document, document: &Document) -> Option<Redrawn> {
    let changed = changed_between(drawn, document, |document, blocks| converter.drawn_with(document, blocks))?;
    Some(Redrawn { replaced: changed.before, strokes: converter.draw(document, changed.after) })
}
