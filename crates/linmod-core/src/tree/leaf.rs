//! The leaves of the tree.

use std::ops::Range;

use smallvec::SmallVec;
use triomphe::Arc;

use super::{Node, Summary, Tree};
use crate::piece::{Extent, MAX_RUN, Origin, Piece, locate};
use crate::{Data, Item, Run};

const MAX_PIECES: usize = if cfg!(test) { 4 } else { 24 };
const MAX_BYTES: usize = if cfg!(test) { 16 } else { 1536 };

#[derive(Clone, Default)]
pub(super) struct Leaf {
    pub(super) text: String,
    pub(super) pieces: SmallVec<[Piece; MAX_PIECES]>,
}

impl Leaf {
    /// Shares out pieces and their text evenly over leaves that have some room to spare.
    pub(super) fn pack(mut text: &str, pieces: Vec<Piece>) -> Vec<Tree> {
        // One measure for both limits: a piece weighs its bytes, but no less than its share of a full leaf.
        let weight = |piece: &Piece| usize::from(piece.bytes).max(MAX_BYTES / MAX_PIECES);
        let total: usize = pieces.iter().map(weight).sum();
        let target = total / total.div_ceil(MAX_BYTES * 7 / 8).max(1);
        let mut pieces = pieces.into_iter().peekable();
        let mut leaves = Vec::new();
        while pieces.peek().is_some() {
            let mut leaf = Leaf::default();
            let mut filled = 0;
            let mut bytes = 0;
            while let Some(piece) = pieces.next_if(|piece| filled < target && filled + weight(piece) <= MAX_BYTES) {
                filled += weight(&piece);
                bytes += usize::from(piece.bytes);
                leaf.pieces.push(piece);
            }
            let (head, tail) = text.split_at(bytes);
            (leaf.text, text) = (head.to_owned(), tail);
            leaves.push(Tree::new(Node::Leaf(Arc::new(leaf))));
        }
        leaves
    }

    #[inline]
    pub(super) fn is_overfull(&self) -> bool {
        self.pieces.len() > MAX_PIECES || self.text.len() > MAX_BYTES
    }

    #[inline]
    pub(super) fn is_underfull(&self) -> bool {
        self.pieces.len() <= MAX_PIECES / 4 && self.text.len() <= MAX_BYTES / 4
    }

    pub(super) fn summarize(&self) -> Summary {
        self.pieces.iter().fold(Summary::default(), |sum, piece| {
            let depth = piece.depth_change() as i32;
            sum.then(Summary { len: piece.units.into(), depth, lowest: depth.min(0) })
        })
    }

    /// What lies on either side of `offset` in this leaf. Text is the part of its piece on that side.
    #[inline]
    pub(super) fn around(&self, offset: usize) -> Option<[Option<Item<'_>>; 2]> {
        let at = locate(&self.text, &self.pieces, offset)?;
        let (units, bytes) = at.inside;
        let before = match (units, at.piece.checked_sub(1)) {
            (0, None) => None,
            (0, Some(previous)) => {
                let piece = &self.pieces[previous];
                Some(self.item(piece, piece.units.into(), at.byte - usize::from(piece.bytes)..at.byte))
            }
            _ => Some(self.item(&self.pieces[at.piece], units, at.byte - bytes..at.byte)),
        };
        let after = self.pieces.get(at.piece).map(|piece| {
            self.item(piece, usize::from(piece.units) - units, at.byte..at.byte + usize::from(piece.bytes) - bytes)
        });
        Some([before, after])
    }

    #[inline]
    fn item<'a>(&'a self, piece: &'a Piece, units: usize, bytes: Range<usize>) -> Item<'a> {
        match piece {
            Piece::Text(annotations, _) => Item::Text(Run { units, text: &self.text[bytes], annotations }),
            Piece::Open(element, _) => Item::Open(element),
            Piece::Close(name, _) => Item::Close(name),
        }
    }

    /// Replaces `range`, and says whether only text came and went.
    #[inline]
    pub(super) fn splice(&mut self, range: Range<usize>, insert: &Data) -> bool {
        if (range.is_empty() && self.type_on(range.start, insert)) || (insert.is_empty() && self.take_back(&range)) {
            return true;
        }
        let (first, first_byte) = self.split_at(range.start);
        let (last, last_byte) = if range.is_empty() { (first, first_byte) } else { self.split_at(range.end) };
        let only_text = insert.is_text() && self.pieces[first..last].iter().all(Piece::is_text);
        self.text.drain(first_byte..last_byte);
        self.pieces.drain(first..last);
        if !insert.is_empty() {
            self.text.insert_str(first_byte, &insert.text);
            self.pieces.insert_many(first, insert.pieces.iter().cloned());
            self.join_at(first + insert.pieces.len());
        }
        self.join_at(first);
        only_text
    }

    /// The usual keystroke: grows the typed text that ends at `offset` or holds it, if there is any with room.
    #[inline]
    fn type_on(&mut self, offset: usize, insert: &Data) -> bool {
        let ([typed], Some(at)) = (&insert.pieces[..], locate(&self.text, &self.pieces, offset)) else { return false };
        let index = if at.inside.0 == 0 { at.piece.wrapping_sub(1) } else { at.piece };
        match self.pieces.get_mut(index) {
            Some(piece) if piece.origin == Origin::NONE && piece.can_absorb(typed) => {
                piece.absorb(typed);
                self.text.insert_str(at.byte, &insert.text);
                true
            }
            _ => false,
        }
    }

    /// The usual backspace: shrinks the typed ASCII that holds `range` and more.
    #[inline]
    fn take_back(&mut self, range: &Range<usize>) -> bool {
        let Some(at) = locate(&self.text, &self.pieces, range.start) else { return false };
        let len = range.len();
        match self.pieces.get_mut(at.piece) {
            Some(piece) if piece.origin == Origin::NONE && piece.units == piece.bytes => {
                if at.inside.0 + len > usize::from(piece.units) || len == usize::from(piece.units) {
                    return false;
                }
                (piece.units, piece.bytes) = (piece.units - len as u8, piece.bytes - len as u8);
                self.text.drain(at.byte..at.byte + len);
                true
            }
            _ => false,
        }
    }

    /// Makes a piece start at `offset`, and gives its index and the place of its text.
    #[inline]
    fn split_at(&mut self, offset: usize) -> (usize, usize) {
        let at = locate(&self.text, &self.pieces, offset).expect("a splice was checked against surrogate pairs");
        let (units, bytes) = at.inside;
        if units == 0 {
            return (at.piece, at.byte);
        }
        let head = &mut self.pieces[at.piece];
        let mut tail = head.clone();
        *tail = Extent {
            units: head.units - units as u8,
            bytes: head.bytes - bytes as u8,
            origin: head.origin.plus(units),
        };
        (head.units, head.bytes) = (units as u8, bytes as u8);
        self.pieces.insert(at.piece + 1, tail);
        (at.piece + 1, at.byte)
    }

    #[inline]
    fn join_at(&mut self, index: usize) {
        if index > 0 && self.pieces.get(index).is_some_and(|next| self.pieces[index - 1].can_absorb(next)) {
            let next = self.pieces.remove(index);
            self.pieces[index - 1].absorb(&next);
        }
    }

    pub(super) fn append(&mut self, other: Leaf) {
        let seam = self.pieces.len();
        self.text.push_str(&other.text);
        self.pieces.extend(other.pieces);
        self.join_at(seam);
    }
}

const _: () = assert!(MAX_RUN <= MAX_BYTES, "any one piece has to fit a leaf");
