//! Matching a selector from left to right, with one pass over the page for each compound.
//!
//! The usual way, from right to left, looks at all earlier siblings of each `p` for `h1 ~ p`, which is quadratic.

use selectors::Element;
use selectors::context::MatchingContext;
use selectors::matching::{CompoundSelectorMatchingResult, matches_compound_selector_from};
use selectors::parser::{Combinator, Component, Selector};

use super::element::{Candidate, elements};
use super::grammar::Types;
use crate::dom::Dom;

pub(super) fn is_needed(selector: &Selector<Types>) -> bool {
    selector.iter_raw_match_order().any(|part| matches!(part, Component::Combinator(Combinator::LaterSibling)))
}

/// For each node, by its index, whether it matches.
pub(super) fn matches(selector: &Selector<Types>, dom: &Dom, context: &mut MatchingContext<'_, Types>) -> Vec<bool> {
    let mut matching = |start: usize, mut candidates: Vec<bool>| {
        for node in elements(dom.root()) {
            let is_in = &mut candidates[node.id().index()];
            *is_in = *is_in
                && !matches!(
                    matches_compound_selector_from(selector, start, context, Candidate(node)),
                    CompoundSelectorMatchingResult::NotMatched
                );
        }
        candidates
    };
    let mut found = matching(0, vec![true; dom.node_count()]);
    for (index, part) in selector.iter_raw_parse_order_from(0).enumerate() {
        if let Component::Combinator(combinator) = part {
            found = matching(index + 1, reached(dom, &found, *combinator));
        }
    }
    found
}

/// The elements that `combinator` leads to from those that were `found`.
fn reached(dom: &Dom, found: &[bool], combinator: Combinator) -> Vec<bool> {
    let goes_on = matches!(combinator, Combinator::Descendant | Combinator::LaterSibling);
    let mut reached = vec![false; found.len()];
    for node in elements(dom.root()) {
        let element = Candidate(node);
        let from = if combinator.is_sibling() { element.prev_sibling_element() } else { element.parent_element() };
        let Some(from) = from.map(|from| from.0.id().index()) else { continue };
        reached[node.id().index()] = found[from] || (goes_on && reached[from]);
    }
    reached
}
