//! Where the page's text has the matches of a search.

use std::ops::Range;

use linmod_builder::plumbing::Matcher;
use linmod_converter::Snapshot;
use linmod_html::{Lines, Page};

use super::page::difference;
use super::{Editor, Error};
use crate::build::{Found, Search};
use crate::{Insertions, Location};

impl Editor {
    /// The range of the page's [text](Page::text) for each match that was just [listed](super::Matches::list); `None` for one
    /// that has no source of its own, as in some of a wiki's references. Linear.
    pub fn sources(&self, found: &[Found]) -> Result<Vec<Option<Range<usize>>>, Error> {
        if found.iter().all(|own| own.range().is_empty()) {
            return Ok(found.iter().map(Found::source).collect());
        }
        let snapshot = Snapshot::of(&self.converter, self.model()?, self.page()?)?;
        let difference = difference(self.document(), snapshot.document())?;
        let source = |own: &Found| {
            let range = Some(own.range()).filter(|range| !range.is_empty())?;
            snapshot.source_of(difference.as_ref().map_or(range, |own| own.translate_range(range, Insertions::Exclude)))
        };
        Ok(found.iter().map(|own| own.source().or_else(|| source(own))).collect())
    }

    /// The line and the column at which each of them starts. Linear.
    pub fn locations(&self, found: &[Found]) -> Vec<Option<Location>> {
        let (Ok(sources), Ok(page)) = (self.sources(found), self.page()) else { return vec![None; found.len()] };
        let mut lines = Lines::new(page.text());
        sources.into_iter().map(|source| Some(lines.locate(source?.start))).collect()
    }
}

/// Matches whose source is all of the text or the value that they are in, each with only its own where that is sure.
pub(super) fn narrowed(page: &Page, search: &Search, found: &mut [Found]) -> Result<(), Error> {
    let mut starts: Vec<_> = found.iter().filter_map(|own| Some(own.source()?.start)).collect();
    starts.sort_unstable();
    let mut matcher = Matcher::new(search)?.without_quota();
    let all =
        page.remnants(Some(&starts), &|_| true, &mut |passage| matcher.find_in_plain(passage.text).unwrap_or_default());
    for group in found.chunk_by_mut(|a, b| a.source() == b.source()) {
        let Some(field) = group[0].source() else { continue };
        let index_of = |position: usize| all.partition_point(|own| own.range.start < position);
        let inside = &all[index_of(field.start)..index_of(field.end)];
        if inside.len() == group.len() {
            group.iter_mut().zip(inside).for_each(|(own, exact)| *own = own.clone().with_source(exact.range.clone()));
        }
    }
    Ok(())
}
