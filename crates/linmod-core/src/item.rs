//! Items as callers see them, and the iterator that yields them.

use std::fmt;

use smallvec::SmallVec;

use crate::piece::{Origin, Piece, Position, cut, utf16_len};
use crate::tree::Tree;
use crate::{AnnotationSet, Element, Name};

/// One step through linear data: a run of text, or a tag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Item<'a> {
    /// Text that shares one annotation set. The next item may well be more of the same.
    Text(Run<'a>),
    /// The start of a node.
    Open(&'a Element),
    /// The end of a node of this type.
    Close(&'a Name),
}

impl<'a> Item<'a> {
    /// How many offsets it spans: its UTF-16 units, or 1 for a tag.
    #[inline]
    pub fn width(&self) -> usize {
        match self {
            Item::Text(run) => run.units,
            _ => 1,
        }
    }

    /// Its annotations. A close tag has none.
    #[inline]
    pub fn annotations(&self) -> &'a AnnotationSet {
        match self {
            Item::Text(run) => run.annotations,
            Item::Open(element) => element.annotations(),
            Item::Close(_) => AnnotationSet::EMPTY,
        }
    }

    /// Whether it is text.
    #[inline]
    pub fn is_text(&self) -> bool {
        matches!(self, Item::Text(_))
    }
}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Item::Text(run) if run.annotations.is_empty() => write!(f, "{:?}", run.text),
            Item::Text(run) => write!(f, "{:?}{:?}", run.text, run.annotations),
            Item::Open(element) => write!(f, "{element:?}"),
            Item::Close(name) => write!(f, "</{name}>"),
        }
    }
}

/// Text with one annotation set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run<'a> {
    pub(crate) units: usize,
    pub(crate) text: &'a str,
    pub(crate) annotations: &'a AnnotationSet,
}

impl<'a> Run<'a> {
    /// A run of `text`.
    #[inline]
    pub fn new(text: &'a str, annotations: &'a AnnotationSet) -> Self {
        Self { units: utf16_len(text), text, annotations }
    }

    /// The text.
    #[inline]
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// Its annotations.
    #[inline]
    pub fn annotations(&self) -> &'a AnnotationSet {
        self.annotations
    }

    /// Splits after `units` UTF-16 units; `None` past the end or inside a surrogate pair.
    pub fn split_at(self, units: usize) -> Option<(Self, Self)> {
        let (bytes, reached) = cut(self.text, self.units, units);
        let (head, tail) = self.text.split_at(bytes);
        (reached == units)
            .then(|| (Self { units, text: head, ..self }, Self { units: self.units - units, text: tail, ..self }))
    }
}

/// An iterator over the items of a document or of [`Data`](crate::Data). Cheap to clone.
#[derive(Clone)]
pub struct Items<'a> {
    /// The text from the current position to the end of the current leaf.
    text: &'a str,
    pieces: &'a [Piece],
    /// The units and bytes of the first piece that lie behind us.
    consumed: (usize, usize),
    offset: usize,
    end: usize,
    tree: Option<&'a Tree>,
}

impl<'a> Items<'a> {
    #[inline]
    pub(crate) fn over(text: &'a str, pieces: &'a [Piece], len: usize) -> Self {
        Self { text, pieces, consumed: (0, 0), offset: 0, end: len, tree: None }
    }

    /// Starts at `position` in a leaf of `tree`, which is `range.start` in the whole.
    #[inline]
    pub(crate) fn in_tree(
        tree: &'a Tree,
        (text, pieces): (&'a str, &'a [Piece]),
        position: Position,
        range: std::ops::Range<usize>,
    ) -> Self {
        Self {
            text: &text[position.byte..],
            pieces: &pieces[position.piece..],
            consumed: position.inside,
            offset: range.start,
            end: range.end,
            tree: Some(tree),
        }
    }

    /// The offset of the next item.
    #[inline]
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The piece that the next item comes from.
    #[inline]
    fn piece(&mut self) -> Option<&'a Piece> {
        if self.offset >= self.end {
            return None;
        }
        if self.pieces.is_empty() {
            *self = self.tree?.items(self.offset..self.end)?;
        }
        self.pieces.first()
    }

    /// Where the next item stood when its document was loaded, or `None` if it was made since.
    ///
    /// An origin travels with its item through removal and undo. It is a hint: data moved in from another document
    /// can bring its own.
    #[inline]
    pub fn origin(&mut self) -> Option<usize> {
        self.next_origin().get()
    }

    #[doc(hidden)]
    #[inline]
    pub fn next_origin(&mut self) -> Origin {
        self.piece().map_or(Origin::NONE, |piece| piece.origin.plus(self.consumed.0))
    }

    #[inline]
    fn next_width(&mut self) -> Option<usize> {
        let piece = self.piece()?;
        Some((usize::from(piece.units) - self.consumed.0).min(self.end - self.offset))
    }

    /// The next item, cut to at most `max` offsets. A surrogate pair is never cut, so the item can be one wider.
    #[inline]
    pub fn next_up_to(&mut self, max: usize) -> Option<Item<'a>> {
        let piece = self.piece().filter(|_| max > 0)?;
        let item = match piece {
            Piece::Open(element, _) => Item::Open(element),
            Piece::Close(name, _) => Item::Close(name),
            Piece::Text(annotations, _) => {
                let left = usize::from(piece.units) - self.consumed.0;
                let rest = &self.text[..usize::from(piece.bytes) - self.consumed.1];
                let (bytes, units) = cut(rest, left, max.min(self.end - self.offset));
                let (text, after) = self.text.split_at(bytes);
                self.text = after;
                let item = Item::Text(Run { units, text, annotations });
                if units < left {
                    self.consumed = (self.consumed.0 + units, self.consumed.1 + bytes);
                    self.offset += units;
                    return Some(item);
                }
                item
            }
        };
        (self.pieces, self.consumed) = (&self.pieces[1..], (0, 0));
        self.offset += item.width();
        Some(item)
    }

    /// Steps through both iterators at once, cutting text so that the two items have one width wherever they can.
    #[inline]
    pub fn next_pair<'b>(&mut self, other: &mut Items<'b>) -> Option<(Item<'a>, Item<'b>)> {
        let width = self.next_width()?.min(other.next_width()?);
        self.next_up_to(width).zip(other.next_up_to(width))
    }

    /// Goes to the start of `range`, and gives the items in it. `None` inside a surrogate pair, or past its end.
    /// O(log n), and quicker than that a little way ahead.
    #[doc(hidden)]
    #[inline]
    pub fn seek(&mut self, range: std::ops::Range<usize>) -> Option<Self> {
        const NEAR: usize = 512;
        if let Some(tree) = self.tree.filter(|_| range.start.wrapping_sub(self.offset) > NEAR) {
            *self = tree.items(range.start..self.end)?;
        }
        while self.next_up_to(range.start.saturating_sub(self.offset)).is_some() {}
        (self.offset == range.start && range.end <= self.end).then(|| Self { end: range.end, ..self.clone() })
    }

    /// Goes to where a part of it has got.
    #[doc(hidden)]
    #[inline]
    pub fn resume_from(&mut self, part: Self) {
        *self = Self { end: self.end, ..part };
    }

    /// See [`Data::common_ends`](crate::Data::common_ends).
    #[doc(hidden)]
    pub fn common_ends(self, other: Items<'_>, alike: impl Fn(Item<'_>, Item<'_>) -> bool) -> (usize, usize) {
        let room = (self.end - self.offset).min(other.end - other.offset);
        let (ours, theirs): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) = (self.collect(), other.collect());
        let common = |room: usize, pairs: &mut dyn Iterator<Item = (Item<'_>, Item<'_>)>| {
            let totals = pairs.take_while(|&(a, b)| alike(a, b)).scan(0, |total, (item, _)| {
                *total += item.width();
                Some(*total)
            });
            totals.take_while(|&total| total <= room).last().unwrap_or(0)
        };
        let head = common(room, &mut characters(&ours).zip(characters(&theirs)));
        (head, common(room - head, &mut characters(&ours).rev().zip(characters(&theirs).rev())))
    }

    /// Yields each item with its offset.
    pub fn with_offsets(mut self) -> impl Iterator<Item = (usize, Item<'a>)> {
        std::iter::from_fn(move || Some((self.offset, self.next()?)))
    }
}

/// The items, with text cut into single characters.
fn characters<'a>(items: &[Item<'a>]) -> impl DoubleEndedIterator<Item = Item<'a>> {
    items.iter().flat_map(|&item| {
        let text = if let Item::Text(run) = item { run.text } else { "" };
        let character =
            move |(at, c): (usize, char)| Item::Text(Run::new(&text[at..at + c.len_utf8()], item.annotations()));
        text.char_indices().map(character).chain((!item.is_text()).then_some(item))
    })
}

impl<'a> Iterator for Items<'a> {
    type Item = Item<'a>;

    #[inline]
    fn next(&mut self) -> Option<Item<'a>> {
        self.next_up_to(usize::MAX)
    }
}

impl fmt::Debug for Items<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
