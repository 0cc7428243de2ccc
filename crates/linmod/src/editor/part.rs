//! Binding any edit or query to a part of the page.

use std::ops::Range;

use linmod_html::Node;

use super::scope::Scope;
use super::{Editor, Error};
use crate::build::Search;

/// A part of a page. An element is in it if it is, or is inside, one that `within` names, and none that `except` does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Part {
    within: Option<String>,
    except: Option<String>,
}

impl Part {
    /// The whole page.
    pub fn all() -> Self {
        Self::default()
    }

    /// Only the elements that a CSS selector matches.
    pub fn within(self, selector: &str) -> Self {
        Self { within: Some(selector.into()), ..self }
    }

    /// Not the elements that a CSS selector matches. Inside a segment, each is one empty tag.
    pub fn except(self, selector: &str) -> Self {
        Self { except: Some(selector.into()), ..self }
    }

    pub(crate) fn selectors(&self) -> [Option<&str>; 2] {
        [self.within.as_deref(), self.except.as_deref()]
    }

    /// A search that looks only where both it and this do.
    pub(super) fn narrow(&self, search: &Search) -> Search {
        let [within, except] = search.selectors();
        let both = |ours: Option<&str>, theirs: Option<&str>, join: fn(&str, &str) -> String| match (ours, theirs) {
            (Some(ours), Some(theirs)) if ours != theirs => Some(join(ours, theirs)),
            _ => ours.or(theirs).map(str::to_owned),
        };
        let within = both(self.within.as_deref(), within, |a, b| {
            format!(":is({a}) :is({b}), :is({b}) :is({a}), :is({a}):is({b})")
        });
        let except = both(self.except.as_deref(), except, |a, b| format!("{a}, {b}"));
        let search = within.iter().fold(search.clone(), |search, selector| search.within(selector));
        except.iter().fold(search, |search, selector| search.except(selector))
    }
}

impl Editor {
    pub(super) fn scope_of(&self, part: &Part) -> Result<Scope, Error> {
        Scope::new(part.selectors(), &self.selectors)
    }

    /// Tells whether a position of the page's text is in a part.
    pub(super) fn positions_in(&self, part: &Part) -> Result<impl Fn(usize) -> bool + use<>, Error> {
        let (scope, page) = (self.scope_of(part)?, self.page()?);
        let ids = scope.ids(page.dom());
        let [within, except] =
            [ids.within, ids.except].map(|ids| joined(ids.into_iter().map(|id| page.dom().node(id))));
        let has = |ranges: &[Range<usize>], position: usize| {
            ranges
                .get(ranges.partition_point(|range| range.end <= position))
                .is_some_and(|range| range.start <= position)
        };
        Ok(move |position| (!scope.is_narrowed() || has(&within, position)) && !has(&except, position))
    }
}

/// The source of some elements, in order and without overlaps.
fn joined<'a>(elements: impl Iterator<Item = Node<'a>>) -> Vec<Range<usize>> {
    let mut ranges: Vec<_> = elements.filter_map(Node::range).collect();
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let overlaps = next.start < last.end;
        last.end = if overlaps { last.end.max(next.end) } else { last.end };
        overlaps
    });
    ranges
}
