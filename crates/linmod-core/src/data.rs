//! Linear data outside a document.

use std::fmt;

use compact_str::CompactString;
use smallvec::SmallVec;

use crate::piece::{Extent, MAX_RUN, Origin, Piece, utf16_len};
use crate::{AnnotationSet, Element, Item, Items, Name, Run};

/// A stretch of linear data: what a transaction removes or inserts. Its tags need not balance.
///
/// A short run of text is held without allocating. In JSON it is VisualEditor's array of items, or a string.
///
/// ```
/// use linmod_core::{Data, Element};
///
/// let paragraph = Data::node(Element::new("paragraph"), "tea 🌲");
/// assert_eq!(paragraph.len(), 8);
/// assert_eq!(paragraph.text(), "tea 🌲");
/// ```
#[derive(Clone, Default)]
pub struct Data {
    pub(crate) text: CompactString,
    pub(crate) pieces: SmallVec<[Piece; 1]>,
    len: usize,
}

impl Data {
    /// No items.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// A whole node: the open tag, the children and the close tag.
    pub fn node(element: Element, children: impl Into<Data>) -> Self {
        let mut data = Self::new();
        data.push(Item::Open(&element));
        data.append(&children.into());
        data.push(Item::Close(element.name()));
        data
    }

    /// Text with annotations.
    #[inline]
    pub fn annotated(text: &str, annotations: &AnnotationSet) -> Self {
        let mut data = Self::new();
        data.push(Item::Text(Run::new(text, annotations)));
        data
    }

    /// The number of offsets it spans.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no items.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Its text, without the tags. O(1).
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it has no tags.
    #[inline]
    pub fn is_text(&self) -> bool {
        self.pieces.iter().all(Piece::is_text)
    }

    /// Whether it has neither tags nor annotations.
    pub fn is_plain_text(&self) -> bool {
        self.pieces.iter().all(|piece| matches!(piece, Piece::Text(annotations, _) if annotations.is_empty()))
    }

    /// Its items.
    #[inline]
    pub fn items(&self) -> Items<'_> {
        Items::over(&self.text, &self.pieces, self.len)
    }

    /// Adds a new item.
    #[inline]
    pub fn push(&mut self, item: Item<'_>) {
        self.push_with_origin(item, Origin::NONE);
    }

    /// Adds an item that stands in for the one loaded at `origin`; see [`Items::origin`].
    #[inline]
    pub fn push_from(&mut self, item: Item<'_>, origin: Option<usize>) {
        self.push_with_origin(item, origin.map_or(Origin::NONE, Origin::at));
    }

    /// Adds all of `other`.
    pub fn append(&mut self, other: &Data) {
        self.take_from(&mut other.items(), other.len);
    }

    /// Moves the next `len` offsets of `items` here, with their origins. It takes one more rather than cut a
    /// surrogate pair.
    #[inline]
    pub fn take_from(&mut self, items: &mut Items<'_>, len: usize) {
        let end = self.len.saturating_add(len);
        while self.len < end {
            let origin = items.next_origin();
            let Some(item) = items.next_up_to(end - self.len) else { break };
            self.push_with_origin(item, origin);
        }
    }

    #[doc(hidden)]
    pub fn with_capacity(items: usize) -> Self {
        Self { pieces: SmallVec::with_capacity(items), ..Self::default() }
    }

    #[doc(hidden)]
    #[inline]
    pub fn push_open(&mut self, element: Element) {
        self.len += 1;
        self.pieces.push(Piece::Open(element, Extent::of_tag(Origin::NONE)));
    }

    #[doc(hidden)]
    #[inline]
    pub fn push_close(&mut self, name: Name) {
        self.len += 1;
        self.pieces.push(Piece::Close(name, Extent::of_tag(Origin::NONE)));
    }

    #[doc(hidden)]
    #[inline]
    pub fn push_with_origin(&mut self, item: Item<'_>, origin: Origin) {
        self.len += item.width();
        match item {
            Item::Text(run) => self.push_run(run, origin),
            Item::Open(element) => self.pieces.push(Piece::Open(element.clone(), Extent::of_tag(origin))),
            Item::Close(name) => self.pieces.push(Piece::Close(name.clone(), Extent::of_tag(origin))),
        }
    }

    #[inline]
    fn push_run(&mut self, run: Run<'_>, mut origin: Origin) {
        self.text.push_str(run.text);
        let mut rest = run.text;
        while !rest.is_empty() {
            let (head, tail) = rest.split_at(rest.floor_char_boundary(MAX_RUN));
            let units = if head.len() == run.text.len() { run.units } else { utf16_len(head) };
            let piece =
                Piece::Text(run.annotations.clone(), Extent { units: units as u8, bytes: head.len() as u8, origin });
            match self.pieces.last_mut() {
                Some(last) if last.can_absorb(&piece) => last.absorb(&piece),
                _ => self.pieces.push(piece),
            }
            (rest, origin) = (tail, origin.plus(units));
        }
    }

    /// A copy of part of it; `None` if an end of `range` is out of bounds or inside a surrogate pair.
    pub fn slice(&self, range: std::ops::Range<usize>) -> Option<Data> {
        let mut part = Data::new();
        part.take_from(&mut self.items().seek(range.clone())?, range.len());
        (part.len == range.len()).then_some(part)
    }

    /// The lengths of the longest start and the longest end in which both are `alike`. They do not overlap.
    pub fn common_ends(&self, other: &Data, alike: impl Fn(Item<'_>, Item<'_>) -> bool) -> (usize, usize) {
        self.items().common_ends(other.items(), alike)
    }

    /// Whether both have the same length and `alike` holds for each pair of items.
    pub fn matches(&self, other: &Data, mut alike: impl FnMut(Item<'_>, Item<'_>) -> bool) -> bool {
        let mut ours = self.items();
        let mut theirs = other.items();
        self.len == other.len && std::iter::from_fn(|| ours.next_pair(&mut theirs)).all(|(a, b)| alike(a, b))
    }
}

impl From<&str> for Data {
    #[inline]
    fn from(text: &str) -> Self {
        Self::annotated(text, AnnotationSet::EMPTY)
    }
}

impl<'a> Extend<Item<'a>> for Data {
    fn extend<I: IntoIterator<Item = Item<'a>>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

/// Collects items as new ones, without origins.
impl<'a> FromIterator<Item<'a>> for Data {
    fn from_iter<I: IntoIterator<Item = Item<'a>>>(items: I) -> Self {
        let mut data = Self::new();
        data.extend(items);
        data
    }
}

impl PartialEq for Data {
    fn eq(&self, other: &Self) -> bool {
        self.matches(other, |a, b| a == b)
    }
}

impl Eq for Data {}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.items())
    }
}
