//! A document as lines, and a line as tokens.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use linmod_core::{AnnotationSet, Document, Element, Item, Name, NodeSpec, utf16_len};
use linmod_words::html_tokens;

use crate::Strictness;
use crate::keys::{Depth, Keys, hash_of};

/// The key of all whitespace, which is alike however it is spelled.
pub(crate) const SPACE_KEY: u64 = 0;

/// A whole content branch, a whole leaf, or one tag of another branch.
#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) range: Range<usize>,
    pub(crate) key: u64,
    /// It is also equal for lines that differ only in how their text is wrapped. Only keys of meaning have one of their own.
    pub(crate) loose_key: u64,
    /// How much deeper it leaves the tree.
    pub(crate) nesting: i8,
    pub(crate) has_text: bool,
}

#[derive(Clone)]
pub(crate) struct Token<'a> {
    pub(crate) offset: usize,
    pub(crate) width: usize,
    pub(crate) shape: Shape<'a>,
    pub(crate) annotations: &'a AnnotationSet,
}

#[derive(Clone)]
pub(crate) enum Shape<'a> {
    Word(Cow<'a, str>),
    /// Whitespace that shows as one space.
    Space(Cow<'a, str>),
    /// Whitespace that does not show.
    Unseen(Cow<'a, str>),
    Open(&'a Element),
    Close(&'a Name),
    Leaf(&'a Element),
}

impl<'a> Token<'a> {
    pub(crate) fn end(&self) -> usize {
        self.offset + self.width
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Shape::Word(text) | Shape::Space(text) | Shape::Unseen(text) = &self.shape { Some(text) } else { None }
    }

    pub(crate) fn element(&self) -> Option<&'a Element> {
        if let Shape::Open(element) | Shape::Leaf(element) = self.shape { Some(element) } else { None }
    }

    pub(crate) fn nesting(&self) -> i8 {
        i8::from(matches!(self.shape, Shape::Open(_))) - i8::from(matches!(self.shape, Shape::Close(_)))
    }

    /// The annotations around it in the HTML, which for a hoisted meta item are those of its note.
    pub(crate) fn surroundings(&self) -> &'a AnnotationSet {
        match self.shape {
            Shape::Leaf(element) if let Some(note) = &element.internal().hoisted => &note.annotations,
            _ => self.annotations,
        }
    }

    /// Equal for tokens of which one can be made into the other by a change of markup.
    pub(crate) fn key(&self) -> u64 {
        match &self.shape {
            Shape::Word(text) => hash_of(text),
            Shape::Space(_) | Shape::Unseen(_) => SPACE_KEY,
            Shape::Open(element) => hash_of((1, element.name(), element.internal().generated.map(|why| why as u8))),
            Shape::Close(name) => hash_of((2, name)),
            Shape::Leaf(element) => hash_of((3, element.name(), element.internal().hoisted.is_some())),
        }
    }
}

fn spec<'a>(document: &'a Document, name: &Name) -> &'a NodeSpec {
    document.schema().node(name).unwrap_or(document.schema().root())
}

/// The lines of a range that starts and ends between lines.
pub(crate) fn lines(document: &Document, range: Range<usize>, keys: &mut Keys) -> Vec<Line> {
    let Ok(mut items) = document.items_in(range) else { return Vec::new() };
    let mut lines = Vec::new();
    let mut opened = Vec::new();
    while let (start, Some(first)) = (items.offset(), items.clone().next()) {
        let nesting = match first {
            Item::Open(element) if spec(document, element.name()).kind() == linmod_core::NodeKind::Branch => 1,
            Item::Close(_) => -1,
            _ => 0,
        };
        let mut hasher = DefaultHasher::new();
        let is_loose = keys.depth == Depth::Meaning
            && matches!(first, Item::Open(element) if !spec(document, element.name()).has_significant_whitespace());
        let mut words = Words::default();
        let mut previous = AnnotationSet::EMPTY;
        let mut has_text = false;
        let mut depth = 0;
        for item in items.by_ref() {
            if !item.annotations().is_identical(previous) {
                hash_annotations(item.annotations(), previous, keys, &mut hasher);
                previous = item.annotations();
            }
            has_text |= item.is_text();
            match item {
                Item::Text(run) if is_loose => words.take(run.text(), &mut hasher),
                Item::Text(run) => hasher.write(run.text().as_bytes()),
                Item::Open(element) => {
                    hasher.write_u64(keys.element(element));
                    let noted =
                        element.internal().hoisted.as_ref().filter(|_| spec(document, element.name()).is_leaf());
                    noted
                        .into_iter()
                        .for_each(|note| hash_annotations(&note.annotations, AnnotationSet::EMPTY, keys, &mut hasher));
                    words.is_after_space = false;
                    depth += 1;
                }
                Item::Close(name) => {
                    name.hash(&mut hasher);
                    depth -= 1;
                }
            }
            if depth <= 0 || nesting != 0 {
                break;
            }
        }
        // An end tag is alike only to that of an element that is alike.
        (nesting < 0).then(|| opened.pop()).hash(&mut hasher);
        opened.extend((nesting > 0).then(|| hasher.finish()));
        let loose_key = hasher.finish();
        lines.push(Line { range: start..items.offset(), key: loose_key ^ words.spacing, loose_key, nesting, has_text });
    }
    lines
}

/// Hashes text with each run of whitespace as one space.
#[derive(Default)]
struct Words {
    is_after_space: bool,
    /// How many bytes have been hashed.
    count: usize,
    /// A hash of what that leaves out.
    spacing: u64,
}

impl Words {
    fn take(&mut self, text: &str, hasher: &mut DefaultHasher) {
        for byte in text.bytes() {
            let is_space = byte.is_ascii_whitespace();
            if is_space && (byte != b' ' || self.is_after_space) {
                self.spacing = hash_of((self.spacing, self.count, byte));
            }
            if !(is_space && self.is_after_space) {
                hasher.write_u8(if is_space { b' ' } else { byte });
                self.count += 1;
            }
            self.is_after_space = is_space;
        }
    }
}

fn hash_annotations(set: &AnnotationSet, previous: &AnnotationSet, keys: &mut Keys, hasher: &mut DefaultHasher) {
    hasher.write_u8(0xff);
    hasher.write_usize(set.common_elements(previous));
    set.iter().for_each(|annotation| hasher.write_u64(keys.annotation(annotation)));
}

/// The tokens of whole lines.
pub(crate) fn tokens(document: &Document, range: Range<usize>, strictness: Strictness) -> Vec<Token<'_>> {
    let Ok(items) = document.items_in(range) else { return Vec::new() };
    let mut items = items.with_offsets().peekable();
    let mut tokens = Vec::new();
    let mut is_verbatim = strictness == Strictness::Exact;
    while let Some((offset, item)) = items.next() {
        let annotations = item.annotations();
        let (shape, width) = match item {
            Item::Text(run) => {
                let mut text = Cow::from(run.text());
                let continues =
                    |(_, next): &(usize, Item<'_>)| next.is_text() && next.annotations().is_identical(annotations);
                while let Some((_, Item::Text(more))) = items.next_if(continues) {
                    text.to_mut().push_str(more.text());
                }
                push_words(&mut tokens, text, offset, annotations, is_verbatim);
                continue;
            }
            Item::Open(element) if spec(document, element.name()).is_leaf() => {
                items.next();
                (Shape::Leaf(element), 2)
            }
            Item::Open(element) => {
                is_verbatim =
                    strictness == Strictness::Exact || spec(document, element.name()).has_significant_whitespace();
                (Shape::Open(element), 1)
            }
            Item::Close(name) => (Shape::Close(name), 1),
        };
        tokens.push(Token { offset, width, shape, annotations });
    }
    hide_spaces(&mut tokens);
    tokens
}

fn push_words<'a>(
    tokens: &mut Vec<Token<'a>>,
    text: Cow<'a, str>,
    mut offset: usize,
    annotations: &'a AnnotationSet,
    is_verbatim: bool,
) {
    let mut start = 0;
    // A no-break space is a character to a browser.
    let is_soft = |c: char| c.is_ascii_whitespace();
    for word in html_tokens(&text) {
        let own = match text {
            Cow::Borrowed(whole) => whole[start..start + word.len()].into(),
            Cow::Owned(_) => word.to_owned().into(),
        };
        let shape = if !is_verbatim && word.starts_with(is_soft) { Shape::Space(own) } else { Shape::Word(own) };
        let width = utf16_len(word);
        tokens.push(Token { offset, width, shape, annotations });
        offset += width;
        start += word.len();
    }
}

/// Whitespace does not show at the edge of a line or after other whitespace. Where it is all of an element, it counts.
fn hide_spaces(tokens: &mut [Token<'_>]) {
    let is_edge =
        |token: &Token<'_>| token.nesting() != 0 || token.element().is_some_and(|leaf| leaf.name() == "break");
    let mut ends_line = vec![true; tokens.len() + 1];
    for (index, token) in tokens.iter().enumerate().rev() {
        ends_line[index] = if matches!(token.shape, Shape::Space(_)) { ends_line[index + 1] } else { is_edge(token) };
    }
    for index in 1..tokens.len() {
        let previous = &tokens[index - 1];
        let own = tokens[index].annotations;
        let Shape::Space(text) = &tokens[index].shape else { continue };
        let follows_gap = is_edge(previous) || matches!(previous.shape, Shape::Space(_) | Shape::Unseen(_));
        let is_part = [Some(previous), tokens.get(index + 1)]
            .into_iter()
            .flatten()
            .any(|next| own.common_elements(next.annotations) == own.len());
        if (follows_gap || ends_line[index]) && is_part {
            tokens[index].shape = Shape::Unseen(text.clone());
        }
    }
}
