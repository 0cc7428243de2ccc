//! Offsets as byte positions of the source, and back.

use linmod_core::{Document, Range, utf16_len};

use super::align::Alignment;
use super::{Loaded, Mark, MarkKind};

/// Links a document, edited or not, to the bytes that it was read from.
///
/// ```
/// use linmod_converter::{Converter, SourceMap};
///
/// let document = Converter::web().parse("<p class=x>t&eacute;</p>")?;
/// let map = SourceMap::of(&document).unwrap();
/// assert_eq!(map.position(2), Some(12));
/// assert_eq!(map.offset(15), Some(2));
/// assert_eq!(map.changes(), []);
/// # Ok::<(), linmod_converter::ReadError>(())
/// ```
pub struct SourceMap<'a> {
    loaded: &'a Loaded,
    alignment: Alignment,
}

impl<'a> SourceMap<'a> {
    /// The map of a document; `None` if it was not read from HTML text. Linear in the stretch that was edited.
    pub fn of(document: &'a Document) -> Option<Self> {
        let loaded: &Loaded = document.attachment()?;
        Some(Self { loaded, alignment: Alignment::new(&loaded.baseline, document) })
    }

    /// The ranges that differ from the document as it was loaded, in order. A removal leaves an empty one.
    pub fn changes(&self) -> Vec<Range> {
        let mut ranges: Vec<Range> = self.alignment.changes.iter().map(|hunk| hunk.new.clone().into()).collect();
        ranges.dedup_by(|next, last| {
            let touches = next.from <= last.to;
            last.to = if touches { next.to } else { last.to };
            touches
        });
        ranges
    }

    /// The byte at which the item after `offset` starts; `None` if that item is new. A tag that the source leaves out
    /// is at the place where it is implied. O(log n), or O(n) if the source is not UTF-8.
    pub fn position(&self, offset: usize) -> Option<usize> {
        let (run, layout) = (self.alignment.run_from(offset), &self.loaded.layout);
        let old = run.old + offset.checked_sub(run.new).filter(|&inside| inside < run.len)?;
        let index = layout.index_of(old + 1);
        let mark = layout.hoisted_at(old).or(layout.marks[..index].last().copied())?;
        let position = match mark.split(old - mark.offset(), &self.loaded.text) {
            Some([_, rest]) => rest.span.start(),
            None if mark.span.is_implied() => layout.position_before(index),
            None if mark.offset() + mark.width() <= old => mark.span.end(),
            None => mark.span.start(),
        };
        self.loaded.encoded.byte_positions(&[position]).pop()
    }

    /// The offset before the item that the byte at `position` is part of; `None` if that item is gone, or the byte is
    /// outside the body. The tags of annotations and whitespace between blocks go with the next item. O(n).
    pub fn offset(&self, position: usize) -> Option<usize> {
        let (layout, text) = (&self.loaded.layout, &*self.loaded.text);
        let position = text.floor_char_boundary(self.loaded.encoded.text_position(position)?);
        let holds = |mark: &&Mark| mark.span.range().contains(&position);
        // An internal item lies inside the source of the node that holds it.
        let mark =
            layout.marks.iter().chain(&layout.hoisted).filter(holds).min_by_key(|mark| mark.span.range().len())?;
        let before = if let MarkKind::Literal(_) = mark.kind { &text[mark.span.start()..position] } else { "" };
        let old = mark.offset() + utf16_len(before);
        let run = self.alignment.kept.iter().find(|run| (run.old..run.old + run.len).contains(&old))?;
        Some(run.new + old - run.old)
    }
}

impl std::fmt::Debug for SourceMap<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SourceMap").field("changes", &self.changes()).finish_non_exhaustive()
    }
}
