//! Offsets as byte positions of the source, and back.

use linmod_core::{Document, Range, Sources, utf16_len};
use linmod_html::{Lines, Location};

use super::Loaded;
use super::align::{Alignment, old_offset};
use crate::layout::{Mark, MarkKind};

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
        let loaded = Loaded::first_of(document)?;
        Some(Self { loaded, alignment: Alignment::new(loaded, document, &Sources::default()) })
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
        self.loaded.page.encoded().byte_positions(&[self.text_position(offset)?]).pop()
    }

    /// The line and the column of the item after each offset; `None` for a new item. About linear.
    pub fn locations(&self, offsets: impl IntoIterator<Item = usize>) -> Vec<Option<Location>> {
        let mut positions: Vec<_> = offsets.into_iter().map(|offset| self.text_position(offset)).zip(0..).collect();
        positions.sort_unstable();
        let mut lines = Lines::new(&self.loaded.text);
        let mut locations = vec![None; positions.len()];
        positions
            .into_iter()
            .for_each(|(position, index)| locations[index] = position.map(|position| lines.locate(position)));
        locations
    }

    fn text_position(&self, offset: usize) -> Option<usize> {
        Some(self.loaded.layout.position(old_offset(&self.alignment.kept, offset)?, &self.loaded.text))
    }

    /// The offset before the item that the byte at `position` is part of; `None` if that item is gone, or the byte is
    /// outside the body. The tags of annotations and whitespace between blocks go with the next item. O(n).
    pub fn offset(&self, position: usize) -> Option<usize> {
        let layout = &self.loaded.layout;
        let text = &*self.loaded.text;
        let position = text.floor_char_boundary(self.loaded.page.encoded().text_position(position)?);
        let holds = |(_, mark): &(usize, &Mark)| mark.span.range().contains(&position);
        // An internal item lies inside the source of the node that holds it.
        let (index, mark) =
            layout.marks.iter().enumerate().filter(holds).min_by_key(|(_, mark)| mark.span.range().len())?;
        let old = match mark.kind {
            MarkKind::Literal => mark.offset() + utf16_len(&text[mark.span.start()..position]),
            MarkKind::Hoisted => layout.hoisted.iter().find(|(_, own)| *own == index)?.0,
            _ => mark.offset(),
        };
        self.alignment.new_offset(old)
    }
}

impl std::fmt::Debug for SourceMap<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SourceMap").field("changes", &self.changes()).finish_non_exhaustive()
    }
}
