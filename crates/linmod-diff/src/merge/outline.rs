//! The elements of one side, nested as they are spelled.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use linmod_html::plumbing::{Piece, is_block, is_ended_by, keeps_whitespace};

use super::source::{Source, Word, name_of};

/// Deeper elements count as words. Matching reads each word once for each level.
const DEEPEST: usize = 64;

/// The index of the element that stands for the whole text.
pub(super) const ROOT: usize = 0;

/// The elements, in the order of their start tags.
pub(super) struct Outline<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) elements: Vec<Element<'a>>,
}

#[derive(Default)]
pub(super) struct Element<'a> {
    pub(super) name: String,
    pub(super) id: Option<&'a str>,
    pub(super) range: Range<usize>,
    pub(super) start_tag: Range<usize>,
    /// Indexes of the source's words.
    pub(super) words: Range<usize>,
    /// Of its words, without the whitespace between them.
    pub(super) hash: u64,
    /// How many of its words are text with a letter or a digit.
    pub(super) prose: usize,
    pub(super) has_own_prose: bool,
    /// How many levels of blocks it holds.
    pub(super) height: usize,
    pub(super) parent: usize,
    pub(super) previous: Option<usize>,
    pub(super) children: Vec<usize>,
    /// The heading or the term that it stands under, among its siblings.
    pub(super) leader: Option<usize>,
}

impl Element<'_> {
    fn leads(&self) -> bool {
        matches!(&*self.name, "dt" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6")
    }

    pub(super) fn is_cell(&self) -> bool {
        matches!(&*self.name, "td" | "th")
    }
}

impl<'a> Outline<'a> {
    pub(super) fn new(source: &'a Source<'a>) -> Self {
        let outline = Self { source, elements: vec![Element::default()] };
        let mut builder = Builder { outline, open: vec![(ROOT, DefaultHasher::new())], next: 0 };
        while let Some(word) = source.words.get(builder.next) {
            match word.piece {
                Piece::Tag(-1) => builder.end_tag(word),
                Piece::Tag(nesting) => builder.start_tag(word, nesting),
                _ => builder.take(word.left),
            }
        }
        while !builder.open.is_empty() {
            builder.close();
        }
        builder.outline
    }

    /// Whether an element is a thing of its own, and no part of a sentence.
    pub(super) fn is_item(&self, index: usize) -> bool {
        let element = &self.elements[index];
        index != ROOT && (is_block(&element.name) || !self.elements[element.parent].has_own_prose)
    }

    pub(super) fn words_of(&self, index: usize) -> &'a [Word] {
        &self.source.words[self.elements[index].words.clone()]
    }
}

struct Builder<'a> {
    outline: Outline<'a>,
    open: Vec<(usize, DefaultHasher)>,
    /// The index of the next word.
    next: usize,
}

impl Builder<'_> {
    fn top(&self) -> usize {
        self.open.last().map_or(ROOT, |(index, _)| *index)
    }

    fn start_tag(&mut self, first: &Word, nesting: i8) {
        let source = self.outline.source;
        let name = name_of(source.spelling(first));
        while self.open.len() > 1 && is_ended_by(&self.outline.elements[self.top()].name, &name) {
            self.close();
        }
        let parent = self.top();
        let elements = &mut self.outline.elements;
        if self.open.len() > DEEPEST || keeps_whitespace(&elements[parent].name) {
            return self.take(first.left);
        }

        let words = &source.words[self.next..self.next + first.left];
        let id = words.iter().find_map(|word| id_in(source.spelling(word)));
        let start_tag = first.range.start..words[first.left - 1].range.end;
        let previous = elements[parent].children.last().copied();
        let leader = previous.and_then(|index| if elements[index].leads() { previous } else { elements[index].leader });
        let mut element = Element { name, id, start_tag, parent, previous, ..Element::default() };
        element.words.start = self.next;
        element.leader = leader.filter(|_| !element.leads());

        let index = elements.len();
        elements[parent].children.push(index);
        elements.push(element);
        self.open.push((index, DefaultHasher::new()));
        self.take(first.left);
        if nesting == 0 {
            self.close();
        }
    }

    fn end_tag(&mut self, first: &Word) {
        let name = name_of(self.outline.source.spelling(first));
        let is_named = |(index, _): &(usize, _)| *index != ROOT && self.outline.elements[*index].name == name;
        let Some(depth) = self.open.iter().rposition(is_named) else { return self.take(first.left) };
        while self.open.len() > depth + 1 {
            self.close();
        }
        self.take(first.left);
        self.close();
    }

    /// Gives the next words to the element that is open.
    fn take(&mut self, count: usize) {
        let source = self.outline.source;
        let Some((index, hasher)) = self.open.last_mut() else { return };
        let element = &mut self.outline.elements[*index];
        for word in &source.words[self.next..self.next + count] {
            let spelling = source.spelling(word);
            spelling.hash(hasher);
            let is_prose = word.is_prose() && spelling.contains(char::is_alphanumeric);
            element.prose += usize::from(is_prose);
            element.has_own_prose |= is_prose;
        }
        self.next += count;
    }

    fn close(&mut self) {
        let Some((index, hasher)) = self.open.pop() else { return };
        let end = self.outline.source.words[..self.next].last().map_or(0, |last| last.range.end);
        let element = &mut self.outline.elements[index];
        element.words.end = self.next;
        element.range = element.start_tag.start..end;
        element.hash = hasher.finish();

        let Element { hash, prose, .. } = *element;
        let height = element.height + usize::from(is_block(&element.name));
        let Some((parent, hasher)) = self.open.last_mut() else { return };
        hasher.write_u64(hash);
        let parent = &mut self.outline.elements[*parent];
        parent.prose += prose;
        parent.height = parent.height.max(height);
    }
}

/// The value of an attribute, if it is an `id`.
pub(super) fn id_in(attribute: &str) -> Option<&str> {
    let (name, value) = attribute.split_once('=')?;
    name.trim_end().eq_ignore_ascii_case("id").then(|| value.trim().trim_matches(['"', '\'']))
}
