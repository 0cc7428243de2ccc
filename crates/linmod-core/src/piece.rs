//! Items as they are stored: a list of pieces beside one string that holds the text of them all.

use std::ops::{Deref, DerefMut};

use crate::{AnnotationSet, Element, Name};

/// The most bytes in one piece of text. It bounds the scan that turns UTF-16 units into bytes.
pub(crate) const MAX_RUN: usize = if cfg!(test) { 6 } else { u8::MAX as usize };

/// Pieces are most of a document's memory. With the extent in each variant, the discriminant shares its word.
#[derive(Clone)]
pub(crate) enum Piece {
    Text(AnnotationSet, Extent),
    Open(Element, Extent),
    Close(Name, Extent),
}

const _: () = assert!(size_of::<Piece>() <= 16);

#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) units: u8,
    pub(crate) bytes: u8,
    pub(crate) origin: Origin,
}

impl Extent {
    #[inline]
    pub(crate) fn of_tag(origin: Origin) -> Self {
        Self { units: 1, bytes: 0, origin }
    }
}

impl Deref for Piece {
    type Target = Extent;

    #[inline]
    fn deref(&self) -> &Extent {
        let (Piece::Text(_, extent) | Piece::Open(_, extent) | Piece::Close(_, extent)) = self;
        extent
    }
}

impl DerefMut for Piece {
    #[inline]
    fn deref_mut(&mut self) -> &mut Extent {
        let (Piece::Text(_, extent) | Piece::Open(_, extent) | Piece::Close(_, extent)) = self;
        extent
    }
}

impl Piece {
    #[inline]
    pub(crate) fn depth_change(&self) -> isize {
        match self {
            Piece::Text(..) => 0,
            Piece::Open(..) => 1,
            Piece::Close(..) => -1,
        }
    }

    #[inline]
    pub(crate) fn is_text(&self) -> bool {
        matches!(self, Piece::Text(..))
    }

    /// Whether `next`, standing right after this piece, can become part of it.
    #[inline]
    pub(crate) fn can_absorb(&self, next: &Piece) -> bool {
        self.origin.plus(self.units.into()) == next.origin
            && usize::from(self.bytes) + usize::from(next.bytes) <= MAX_RUN
            && matches!((self, next), (Piece::Text(a, _), Piece::Text(b, _)) if a.is_identical(b))
    }

    #[inline]
    pub(crate) fn absorb(&mut self, next: &Piece) {
        self.units += next.units;
        self.bytes += next.bytes;
    }
}

/// Where an item comes from. Origins count the offsets of a document as it was loaded.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(2))]
pub struct Origin(u32);

impl Origin {
    /// That of a new item.
    pub const NONE: Self = Self(u32::MAX);
    const STANDS_IN: u32 = 1 << 31;

    /// That of the item that was loaded at `offset`.
    #[inline]
    pub fn at(offset: usize) -> Self {
        u32::try_from(offset).ok().filter(|&offset| offset < Self::STANDS_IN - 1).map_or(Self::NONE, Self)
    }

    /// That of a new item which took the place of one with this origin.
    #[inline]
    pub fn stand_in(self) -> Self {
        Self(self.0 | Self::STANDS_IN)
    }

    /// That of the item `units` further on in one run.
    #[inline]
    pub fn plus(self, units: usize) -> Self {
        self.get().map_or(self, |offset| Self::at(offset.saturating_add(units)))
    }

    /// Where the item itself was loaded.
    #[inline]
    pub fn get(self) -> Option<usize> {
        (self.0 < Self::STANDS_IN).then_some(self.0 as usize)
    }

    /// Where the item was loaded, or the one whose place it took.
    #[inline]
    pub fn place(self) -> Option<usize> {
        (self != Self::NONE).then_some((self.0 & !Self::STANDS_IN) as usize)
    }
}

/// An offset resolved within a list of pieces.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// The piece that starts at the offset or holds it.
    pub(crate) piece: usize,
    /// The units and bytes of that piece before the offset.
    pub(crate) inside: (usize, usize),
    /// The offset's place in the text of all pieces.
    pub(crate) byte: usize,
}

/// Resolves `offset`; `None` inside a surrogate pair.
#[inline]
pub(crate) fn locate(text: &str, pieces: &[Piece], mut offset: usize) -> Option<Position> {
    let mut byte = 0;
    for (index, piece) in pieces.iter().enumerate() {
        let units = usize::from(piece.units);
        let bytes = usize::from(piece.bytes);
        if offset < units {
            // Equal counts mean ASCII, and then the text, which is seldom in the cache, need not be read.
            let inside = if offset == 0 || units == bytes {
                offset
            } else {
                let (inside, reached) = cut(&text[byte..byte + bytes], units, offset);
                (reached == offset).then_some(inside)?
            };
            return Some(Position { piece: index, inside: (offset, inside), byte: byte + inside });
        }
        offset -= units;
        byte += bytes;
    }
    Some(Position { piece: pieces.len(), inside: (0, 0), byte })
}

/// The bytes and units of the shortest prefix of `text`, itself `units` long, that has `wanted` units or all of them.
#[inline]
pub(crate) fn cut(text: &str, units: usize, wanted: usize) -> (usize, usize) {
    if wanted >= units {
        return (text.len(), units);
    }
    if units == text.len() {
        return (wanted, wanted);
    }
    let mut reached = 0;
    for (byte, c) in text.char_indices() {
        if reached >= wanted {
            return (byte, reached);
        }
        reached += c.len_utf16();
    }
    (text.len(), reached)
}

/// The number of offsets that `text` spans: its length in UTF-16 units.
///
/// ```
/// assert_eq!(linmod_core::utf16_len("é🌲"), 3);
/// ```
#[inline]
pub fn utf16_len(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    // Every byte but a continuation starts a unit, and a four-byte sequence makes two.
    let units = |&byte: &u8| u8::from(byte & 0xc0 != 0x80) + u8::from(byte >= 0xf0);
    // The sum of a chunk fits a byte, so the compiler can add many at once.
    text.as_bytes().chunks(96).map(|chunk| usize::from(chunk.iter().map(units).sum::<u8>())).sum()
}
