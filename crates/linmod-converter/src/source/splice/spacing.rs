//! Giving a new block a line of its own, where its neighbour has one.

use std::ops::Range;

use linmod_core::Node;
use linmod_html::plumbing::{Body, Lean, Matter, own_line};

use super::Splicer;
use super::pen::Written;
use crate::layout::MarkKind;
use crate::source::align::old_offset;

/// The whitespace around the tags of a new block. Each is a line end and an indentation, or empty.
#[derive(Default)]
pub(super) struct Spacing {
    pub(super) before: String,
    pub(super) inside_end: String,
    pub(super) after: String,
}

impl Splicer<'_> {
    /// That of the new branch at `offset`. One that wraps blocks of the source leaves them their lines, and gets none.
    pub(super) fn spacing_for(&mut self, offset: usize) -> Option<Spacing> {
        let node = self.document.node_at(offset).filter(|_| self.new.is_preserving())?;
        let next_kept = self.alignment.kept[self.run..].iter().find(|run| run.len > 0 && run.new > offset);
        let next_node =
            next_kept.filter(|run| run.new < node.range().to).and_then(|run| self.document.node_at(run.new));
        if next_node.is_some_and(|inner| !inner.spec().is_content() && !inner.spec().is_meta()) {
            return None;
        }
        let (pattern, is_ahead) = self.pattern_for(node)?;
        self.patterns.insert(offset, pattern);
        let extent = self.extent_of(pattern)?;
        let line = own_line(&self.loaded.text, extent.clone())?;
        // Its end tag has a line too, if its children have.
        let has_lines = node.children().next().is_some_and(|first| self.has_line_in(pattern, first));
        let inside_end = if has_lines && !node.spec().holds_content() { line.clone() } else { String::new() };
        Some(match is_ahead {
            true => Spacing { inside_end, after: line, ..Spacing::default() },
            false => Spacing { inside_end, before: line, ..Spacing::default() },
        })
    }

    /// The offset of the loaded node that a new one is laid out like, and whether that is its next sibling.
    fn pattern_for(&self, node: Node<'_>) -> Option<(usize, bool)> {
        let kept = |offset| old_offset(&self.alignment.kept, offset);
        let before = |node: &Node<'_>| self.document.element_before(node.offset());
        if let Some(previous) = std::iter::successors(before(&node), before).find(|own| !own.spec().is_meta()) {
            let offset = previous.offset();
            return Some((kept(offset).or_else(|| self.patterns.get(&offset).copied())?, false));
        }
        let parent = node.parent()?;
        match self.patterns.get(&parent.offset()).filter(|_| parent.element().is_some()) {
            Some(&pattern) => Some((self.first_like(pattern, node)?, false)),
            None => Some((kept(node.next_sibling()?.offset())?, true)),
        }
    }

    fn first_like(&self, pattern: usize, node: Node<'_>) -> Option<usize> {
        let first = self.loaded.baseline.node_at(pattern)?.children().find(|own| !own.spec().is_meta())?;
        (first.name() == node.name()).then(|| first.offset())
    }

    fn has_line_in(&self, pattern: usize, child: Node<'_>) -> bool {
        let extent = self.first_like(pattern, child).and_then(|first| self.extent_of(first));
        extent.is_some_and(|extent| own_line(&self.loaded.text, extent).is_some())
    }

    /// The source of a loaded block that has tags.
    fn extent_of(&self, old: usize) -> Option<Range<usize>> {
        let layout = &self.loaded.layout;
        let node = self.loaded.baseline.node_at(old).filter(|node| !node.spec().is_content())?;
        let mut own = layout.marks[layout.index_of(old)..].iter().take_while(|mark| mark.offset() <= old);
        let first = own.find(|mark| matches!(mark.kind, MarkKind::Open | MarkKind::Leaf))?.span.explicit()?;
        let mut inner = layout.marks[..layout.index_of(node.range().to)].iter().rev();
        let last = inner.find_map(|mark| mark.span.explicit().filter(|_| mark.kind != MarkKind::Space))?;
        Some(first.start()..last.end().max(first.end()))
    }

    /// Writes some of a [`Spacing`], unless there is whitespace here already.
    pub(super) fn space(&mut self, space: &str) {
        if !space.is_empty() && self.pen.last != Written::Space {
            self.pen.splice.push(Body::New(space.into(), Matter::Text, Lean::Back));
            self.pen.last = Written::Space;
        }
    }
}
