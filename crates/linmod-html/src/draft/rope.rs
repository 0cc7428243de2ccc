//! The text of a draft, as a row of stretches of a buffer that only grows.
//!
//! An *address* is a place in that buffer, and a *position* one in the text. The row is a treap, so going from one to the
//! other is O(log n), and so is an edit.

use std::collections::BTreeMap;
use std::ops::{Add, Range};

use crate::lex::scan::count;

/// How far apart the milestones are.
const STEP: usize = 224;

/// The size of some text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Measure {
    pub(super) bytes: usize,
    pub(super) characters: usize,
    /// The characters that are two units in UTF-16.
    pub(super) pairs: usize,
    pub(super) line_ends: usize,
}

struct Stretch {
    address: usize,
    own: Measure,
    /// With the stretches below it.
    total: Measure,
    parent: Option<usize>,
    children: [Option<usize>; 2],
}

#[derive(Default)]
pub(super) struct Rope {
    stretches: Vec<Stretch>,
    root: Option<usize>,
    by_address: BTreeMap<usize, usize>,
    /// The size of the buffer up to each multiple of [`STEP`], so that a long stretch is measured without reading it.
    milestones: Vec<Measure>,
}

impl Measure {
    /// That of at most [`STEP`] bytes, which need not be whole characters.
    fn of(buffer: &str, range: Range<usize>) -> Self {
        let bytes = &buffer.as_bytes()[range.clone()];
        let mut line_ends = count(bytes, 0xff, b'\n');
        let from_previous = &buffer.as_bytes()[range.start.saturating_sub(1)..range.end];
        if count(from_previous, 0xff, b'\r') > 0 {
            line_ends = line_ends + count(bytes, 0xff, b'\r')
                - from_previous.array_windows().filter(|&pair| pair == b"\r\n").count();
        }
        let (characters, pairs) = (bytes.len() - count(bytes, 0xc0, 0x80), count(bytes, 0xf0, 0xf0));
        Self { bytes: bytes.len(), characters, pairs, line_ends }
    }

    fn minus(self, other: Self) -> Self {
        Self {
            bytes: self.bytes - other.bytes,
            characters: self.characters - other.characters,
            pairs: self.pairs - other.pairs,
            line_ends: self.line_ends - other.line_ends,
        }
    }
}

impl Add for Measure {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            characters: self.characters + other.characters,
            pairs: self.pairs + other.pairs,
            line_ends: self.line_ends + other.line_ends,
        }
    }
}

impl Rope {
    /// All of `buffer`.
    pub(super) fn of(buffer: &str) -> Self {
        let mut rope = Self::default();
        rope.splice(buffer, 0..0, 0..buffer.len());
        rope
    }

    pub(super) fn len(&self) -> usize {
        self.total(self.root).bytes
    }

    /// The position of a byte that the text has.
    pub(super) fn position(&self, address: usize) -> usize {
        let (before, start) = self.before_stretch_of(address);
        before.bytes + address - start
    }

    /// The size of the text before a position.
    pub(super) fn measure(&self, buffer: &str, position: usize) -> Measure {
        let mut before = Measure::default();
        let mut next = self.root;
        while let Some(Stretch { address, own, children: [left, right], .. }) = next.map(|index| &self.stretches[index])
        {
            let start = before + self.total(*left);
            if position < start.bytes {
                next = *left;
            } else if position <= start.bytes + own.bytes {
                return start + self.size_of(buffer, *address..address + position - start.bytes);
            } else {
                (before, next) = (start + *own, *right);
            }
        }
        before
    }

    /// Appends the text between two positions.
    pub(super) fn push_to(&self, text: &mut String, buffer: &str, range: &Range<usize>) {
        self.visit(self.root, 0, range, &mut |addresses| text.push_str(&buffer[addresses]));
    }

    /// Puts the addresses `new` in place of the positions `old`.
    pub(super) fn splice(&mut self, buffer: &str, old: Range<usize>, new: Range<usize>) {
        while self.milestones.len() * STEP <= buffer.len() {
            let end = self.milestones.len() * STEP;
            let next = self.milestones.last().map(|&last| last + Measure::of(buffer, end - STEP..end));
            self.milestones.push(next.unwrap_or_default());
        }
        let [rest, after] = self.split(buffer, self.root, old.end);
        let [mut row, _] = self.split(buffer, rest, old.start);
        if !new.is_empty() {
            let stretch = self.create(new.start, self.size_of(buffer, new));
            row = self.join(row, Some(stretch));
        }
        self.root = self.join(row, after);
        self.root.into_iter().for_each(|root| self.stretches[root].parent = None);
    }

    fn size_of(&self, buffer: &str, addresses: Range<usize>) -> Measure {
        let up_to = |end: usize| self.milestones[end / STEP] + Measure::of(buffer, end - end % STEP..end);
        if addresses.len() <= STEP {
            Measure::of(buffer, addresses)
        } else {
            up_to(addresses.end).minus(up_to(addresses.start))
        }
    }

    fn total(&self, tree: Option<usize>) -> Measure {
        tree.map(|index| self.stretches[index].total).unwrap_or_default()
    }

    /// The size of all before the stretch that has an address, and where that stretch starts.
    fn before_stretch_of(&self, address: usize) -> (Measure, usize) {
        let Some((&start, &index)) = self.by_address.range(..=address).next_back() else { return Default::default() };
        let mut before = self.total(self.stretches[index].children[0]);
        let mut child = index;
        while let Some(parent) = self.stretches[child].parent {
            let Stretch { own, children: [left, right], .. } = self.stretches[parent];
            if right == Some(child) {
                before = before + self.total(left) + own;
            }
            child = parent;
        }
        (before, start)
    }

    fn visit(&self, tree: Option<usize>, start: usize, range: &Range<usize>, take: &mut impl FnMut(Range<usize>)) {
        let Some(Stretch { address, own, children: [left, right], .. }) = tree.map(|index| &self.stretches[index])
        else {
            return;
        };
        let from = start + self.total(*left).bytes;
        let to = from + own.bytes;
        if range.start < from {
            self.visit(*left, start, range, take);
        }
        if range.start < to && from < range.end {
            take(address + range.start.max(from) - from..address + range.end.min(to) - from);
        }
        if to < range.end {
            self.visit(*right, to, range, take);
        }
    }

    fn create(&mut self, address: usize, own: Measure) -> usize {
        self.by_address.insert(address, self.stretches.len());
        self.stretches.push(Stretch { address, own, total: own, parent: None, children: [None; 2] });
        self.stretches.len() - 1
    }

    fn with_children(&mut self, index: usize, children: [Option<usize>; 2]) -> Option<usize> {
        children.into_iter().flatten().for_each(|child| self.stretches[child].parent = Some(index));
        let total = self.total(children[0]) + self.stretches[index].own + self.total(children[1]);
        self.stretches[index].children = children;
        self.stretches[index].total = total;
        Some(index)
    }

    fn split(&mut self, buffer: &str, tree: Option<usize>, position: usize) -> [Option<usize>; 2] {
        let Some(index) = tree else { return [None; 2] };
        let Stretch { address, own, children: [left, right], .. } = self.stretches[index];
        let start = self.total(left).bytes;
        if position <= start {
            let [before, rest] = self.split(buffer, left, position);
            [before, self.with_children(index, [rest, right])]
        } else if position >= start + own.bytes {
            let [rest, after] = self.split(buffer, right, position - start - own.bytes);
            [self.with_children(index, [left, rest]), after]
        } else {
            let head = self.size_of(buffer, address..address + position - start);
            self.stretches[index].own = head;
            let tail = self.create(address + head.bytes, own.minus(head));
            [self.with_children(index, [left, None]), self.join(Some(tail), right)]
        }
    }

    fn join(&mut self, first: Option<usize>, second: Option<usize>) -> Option<usize> {
        let (Some(one), Some(other)) = (first, second) else { return first.or(second) };
        if priority(one) > priority(other) {
            let [left, right] = self.stretches[one].children;
            let right = self.join(right, second);
            self.with_children(one, [left, right])
        } else {
            let [left, right] = self.stretches[other].children;
            let left = self.join(first, left);
            self.with_children(other, [left, right])
        }
    }
}

/// As good as random, and the same in every run.
fn priority(index: usize) -> u64 {
    let mixed = (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ (mixed >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}
