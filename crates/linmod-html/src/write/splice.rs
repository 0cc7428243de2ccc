//! The piece table: a new version of a source, told as the parts that stay, go and come.
//!
//! A writer goes through the tree that it wants, and says of each tag and text what it is to the source. It cuts that
//! list at tags after which the parser is [settled](crate::Node::settles_at_start). Each window between two cuts then
//! becomes patches by itself, is checked by itself, and is mended by itself.

use std::ops::Range;

use super::part::{Body, Closing, Damage, Opening, Part};
use super::patches::{Patch, Patches};
use super::window::Window;
use crate::ReadError;
use crate::dom::Dialect;

/// The outcome of a [`Splice`].
#[derive(Debug, Default)]
pub struct Spliced {
    /// What to do to the source.
    pub patches: Patches,
    /// The stretches of the source that took more than the edit.
    pub damage: Vec<(Range<usize>, Damage)>,
    /// The first limit that the result is past.
    pub excess: Option<ReadError>,
}

/// Gathers parts, and turns them into patches a window at a time.
#[derive(Debug)]
pub struct Splice<'a, K> {
    source: &'a str,
    dialect: Dialect,
    start: usize,
    opening: Opening<K>,
    parts: Vec<Part<K>>,
    has_changes: bool,
    patches: Vec<Patch>,
    outcome: Spliced,
}

impl<'a, K: Copy> Splice<'a, K> {
    /// Starts at the top of `source`.
    pub fn new(source: &'a str, dialect: Dialect) -> Self {
        Self {
            source,
            dialect,
            start: 0,
            opening: Opening::Source,
            parts: Vec::new(),
            has_changes: false,
            patches: Vec::new(),
            outcome: Spliced::default(),
        }
    }

    /// Starts a window at `position`. Any window before it has to be closed.
    #[inline]
    pub fn open(&mut self, position: usize, opening: Opening<K>) {
        self.start = position;
        self.opening = opening;
        self.has_changes = matches!(opening, Opening::WithinAltered(_));
    }

    /// Whether the window has anything to patch or to check so far.
    #[inline]
    pub(crate) fn has_changes(&self) -> bool {
        self.has_changes
    }

    /// Adds a part to the window.
    #[inline]
    pub fn push(&mut self, part: impl Into<Part<K>>) {
        let part = part.into();
        self.has_changes |= !matches!(part.body, Body::Kept(..) | Body::Implied(_));
        self.parts.push(part);
    }

    /// Ends the window at `position`.
    #[inline]
    pub fn close(&mut self, position: usize, closing: Closing, meaning: &mut dyn FnMut(K) -> String) {
        if self.has_changes {
            self.realize(position, closing, meaning);
        }
        self.parts.clear();
    }

    fn realize(&mut self, position: usize, closing: Closing, meaning: &mut dyn FnMut(K) -> String) {
        let window = Window::new(self.source, self.dialect, self.start..position, self.opening, closing, &self.parts);
        let realized = window.realize(meaning);
        self.outcome.damage.extend(realized.damage.map(|damage| {
            let first = realized.patches.first().map_or(self.start, |(range, _)| range.start);
            let last = realized.patches.last().map_or(position, |(range, _)| range.end);
            (first..last, damage)
        }));
        self.outcome.excess = self.outcome.excess.take().or(realized.excess);
        self.patches.extend(realized.patches);
    }

    /// The patches of all windows that were closed.
    pub fn finish(self) -> Spliced {
        Spliced { patches: Patches::new(self.patches), ..self.outcome }
    }
}
