//! Finding which end tags of a template go with which start tags.
//!
//! Only one branch of a block is ever output. So each starts with the elements that were open before the block, and
//! `{% if a %}<b id=a>{% else %}<b id=b>{% endif %}</b>` has two start tags for one end tag.

use rustc_hash::FxHashMap;

use crate::code::Turn;

/// How far down the open elements an end tag looks. That keeps the pairing linear.
const REACH: usize = 1024;

/// An open element, on a stack that branches share.
#[derive(Clone, Copy)]
struct Open<'a> {
    name: &'a str,
    /// The number of its start tag.
    tag: usize,
    below: Option<usize>,
}

struct Block {
    /// The top of the stack before it, and how many entries there were.
    start: Option<usize>,
    entries: usize,
    /// The top of the stack after each branch so far.
    ends: Vec<Option<usize>>,
}

/// Takes tags and turns in the order of the source. Start tags are numbered from 0.
#[derive(Default)]
pub(super) struct Pairing<'a> {
    entries: Vec<Open<'a>>,
    top: Option<usize>,
    blocks: Vec<Block>,
    /// By start tag: a later one that stands for it in another branch, or itself.
    twins: Vec<usize>,
}

impl<'a> Pairing<'a> {
    /// Gives the tag's number. `ends` says whether it ends an open element of some name.
    pub(super) fn start(&mut self, name: &'a str, ends: impl Fn(&str) -> bool) -> usize {
        while let Some(top) = self.top.map(|top| self.entries[top]).filter(|top| ends(top.name)) {
            self.top = top.below;
        }
        let tag = self.twins.len();
        self.twins.push(tag);
        self.push(name, tag);
        tag
    }

    fn push(&mut self, name: &'a str, tag: usize) {
        self.entries.push(Open { name, tag, below: self.top });
        self.top = Some(self.entries.len() - 1);
    }

    fn stack(&self, top: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(top, |&entry| self.entries[entry].below).take(REACH)
    }

    /// Gives the start tag that an end tag goes with.
    pub(super) fn end(&mut self, name: &str) -> Option<usize> {
        let open =
            self.stack(self.top).map(|entry| self.entries[entry]).find(|open| open.name.eq_ignore_ascii_case(name))?;
        self.top = open.below;
        Some(open.tag)
    }

    pub(super) fn turn(&mut self, turn: Turn) {
        match (turn, self.blocks.last_mut()) {
            (Turn::Open, _) => {
                self.blocks.push(Block { start: self.top, entries: self.entries.len(), ends: Vec::new() })
            }
            (Turn::Branch(_), Some(block)) => block.ends.push(std::mem::replace(&mut self.top, block.start)),
            (Turn::Close, Some(_)) => {
                self.blocks.pop().into_iter().filter(|block| !block.ends.is_empty()).for_each(|block| self.join(block))
            }
            (_, None) => {}
        }
    }

    /// After a block, what any branch has ended is ended, and what any has left open is open.
    fn join(&mut self, mut block: Block) {
        block.ends.push(self.top);
        let older = |&end: &Option<usize>| self.stack(end).find(|&entry| entry < block.entries);
        let base = block.ends.iter().map(older).min().flatten();
        let mut left: Vec<Open<'a>> = Vec::new();
        let mut places = FxHashMap::<(&str, usize), usize>::default();
        for &end in &block.ends {
            let own: Vec<_> =
                self.stack(end).take_while(|&entry| entry >= block.entries).map(|entry| self.entries[entry]).collect();
            let mut counts = FxHashMap::<&str, usize>::default();
            for open in own.into_iter().rev() {
                let count = counts.entry(open.name).and_modify(|count| *count += 1).or_default();
                let place = *places.entry((open.name, *count)).or_insert(left.len());
                match left.get_mut(place) {
                    Some(twin) => self.twins[std::mem::replace(twin, open).tag] = open.tag,
                    None => left.push(open),
                }
            }
        }
        self.top = base;
        // An entry is made for each at every level of blocks, so past a bound they are given up.
        let room = (4 * self.twins.len() + REACH).saturating_sub(self.entries.len());
        left.into_iter().take(room).for_each(|open| self.push(open.name, open.tag));
    }

    /// By start tag, the last of those that stand for one element.
    pub(super) fn finish(mut self) -> Vec<usize> {
        for tag in (0..self.twins.len()).rev() {
            self.twins[tag] = self.twins[self.twins[tag]];
        }
        self.twins
    }
}
