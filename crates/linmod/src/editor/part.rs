//! Binding any edit or query to a part of the page.

use std::ops::Range;

use linmod_html::{Heading, Node, Page};

use super::scope::Scope;
use super::{Editor, Error, Part};

impl Editor {
    /// The [headings](linmod_html::Page::headings) in a part of the page. Linear.
    pub fn headings(&self, part: &Part) -> Result<Vec<Heading>, Error> {
        let is_in_part = self.positions_in(part)?;
        Ok(self.page()?.headings().into_iter().filter(|heading| is_in_part(heading.range.start)).collect())
    }

    pub(super) fn scope_of(&self, part: &Part) -> Result<Scope, Error> {
        Scope::new(part.selectors(), &self.selectors)
    }

    /// Tells whether a position of the page's text is in a part.
    pub(super) fn positions_in(&self, part: &Part) -> Result<impl Fn(usize) -> bool + use<>, Error> {
        Ok(self.scope_of(part)?.positions(self.page()?))
    }
}

impl Scope {
    pub(super) fn positions(&self, page: &Page) -> impl Fn(usize) -> bool + use<> {
        let is_narrowed = self.is_narrowed();
        let ids = if self.is_everything() { Default::default() } else { self.ids(page.dom()) };
        let [within, except] =
            [ids.within, ids.except].map(|ids| joined(ids.into_iter().map(|id| page.dom().node(id))));
        let has = |ranges: &[Range<usize>], position: usize| {
            ranges
                .get(ranges.partition_point(|range| range.end <= position))
                .is_some_and(|range| range.start <= position)
        };
        move |position| (!is_narrowed || has(&within, position)) && !has(&except, position)
    }
}

/// The source of some elements, in order and without overlaps.
fn joined<'a>(elements: impl Iterator<Item = Node<'a>>) -> Vec<Range<usize>> {
    let mut ranges: Vec<_> = elements.filter_map(Node::range).collect();
    ranges.sort_by_cached_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let overlaps = next.start < last.end;
        last.end = if overlaps { last.end.max(next.end) } else { last.end };
        overlaps
    });
    ranges
}
