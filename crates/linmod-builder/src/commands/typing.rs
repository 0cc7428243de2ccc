//! Typing.

use linmod_core::{Annotation, AnnotationSet, Data, Document, Item, Range};

use super::deleting::clear_to_line;
use super::enter::break_line;
use super::tree::line_at;
use super::work::Work;
use super::{Caret, Edited};
use crate::{BuildError, insert};

/// The annotations that text gets if it is typed at the caret. O(log n).
///
/// They are those of the text before a cursor, or at the start of a line those of the text after it. Over a range they are
/// those of its first character. The edges of a link are outside it, but what replaces its whole text is in it.
pub fn typing_annotations(document: &Document, caret: &Caret) -> AnnotationSet {
    if let Some(chosen) = caret.typing() {
        return chosen.clone();
    }
    let Some(range) = caret.range() else { return AnnotationSet::default() };
    let before = document.annotations_before(range.start());
    let after = annotations_after(document, range.end());
    let starts_line = matches!(document.around(range.start()), Ok([Some(Item::Open(_)), _]));
    let first = match document.around(range.start()) {
        Ok([_, Some(Item::Text(_) | Item::Open(_))]) if starts_line || !range.is_empty() => {
            annotations_after(document, range.start())
        }
        _ => before,
    };
    // What replaces a part of a link is in the link.
    let is_on_last =
        |own: &Annotation| document.annotations_before(range.end()).iter().any(|other| other.is_identical(own));
    if !range.is_empty() && first.iter().all(is_on_last) {
        return first.clone();
    }
    let sides_needed = if range.is_empty() { 2 } else { 1 };
    without_ended_links(document, first, [before, after], sides_needed)
}

/// What typing takes once `removed` is gone: the annotations of its first character.
pub(super) fn after_removing(document: &Document, removed: Range) -> AnnotationSet {
    let sides = [document.annotations_before(removed.start()), annotations_after(document, removed.end())];
    without_ended_links(document, annotations_after(document, removed.start()), sides, 2)
}

fn annotations_after(document: &Document, offset: usize) -> &AnnotationSet {
    document.around(offset).ok().and_then(|[_, after]| after).map_or(AnnotationSet::EMPTY, |item| item.annotations())
}

/// A link is an annotation that cannot nest in another of its kind.
fn without_ended_links(
    document: &Document,
    set: &AnnotationSet,
    sides: [&AnnotationSet; 2],
    needed: usize,
) -> AnnotationSet {
    let goes_on = |own: &&Annotation| {
        let on_sides = sides.iter().filter(|side| side.iter().any(|other| other.is_identical(own))).count();
        !document.schema().excludes(own, own) || on_sides >= needed
    };
    if set.iter().all(|own| goes_on(&own)) { set.clone() } else { set.iter().filter(goes_on).cloned().collect() }
}

/// Types text in the place of the selection. A newline in it is the Enter key.
///
/// # Errors
/// The caret is not one of this document.
pub fn type_text(document: &Document, caret: &Caret, text: &str) -> Result<Edited, BuildError> {
    let annotations = typing_annotations(document, caret);
    let is_cursor = |range: &Range| range.is_empty() && line_at(document, range.from).is_some();
    if let Some(Range { from, .. }) = caret.range().filter(is_cursor).filter(|_| !text.contains(['\n', '\r'])) {
        let typed = Data::annotated(text, &annotations);
        let caret = if typed.is_empty() { caret.clone() } else { Caret::at(from + typed.len()) };
        return Ok(Edited { transaction: insert(document, from, typed)?, caret });
    }

    let mut work = Work::new(document);
    let mut offset = clear_to_line(&mut work, caret)?;
    for (index, line) in with_plain_newlines(text).split('\n').enumerate() {
        if index > 0 {
            offset = break_line(&mut work, offset)?;
        }
        let typed = Data::annotated(line, &annotations);
        let len = typed.len();
        work.replace(offset..offset, typed)?;
        offset += len;
    }
    work.finish_at(offset)
}

pub(super) fn with_plain_newlines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
