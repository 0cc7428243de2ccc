//! Matching a selector from left to right, with one pass over the page for each compound.
//!
//! The usual way, from right to left, looks at all earlier siblings of each `p` for `h1 ~ p`, which is quadratic.

use selectors::Element;
use selectors::context::MatchingContext;
use selectors::matching::{CompoundSelectorMatchingResult, matches_compound_selector_from};
use selectors::parser::{Combinator, Component, Selector};

use super::element::{Candidate, elements};
use super::grammar::{Progress, Types};
use crate::Node;
use crate::dom::Dom;

pub(super) fn is_needed(selector: &Selector<Types>) -> bool {
    selector.iter_raw_match_order().any(|part| matches!(part, Component::Combinator(Combinator::LaterSibling)))
}

/// For each node, by its index, whether it matches.
pub(super) fn matches(selector: &Selector<Types>, dom: &Dom, context: &mut MatchingContext<'_, Types>) -> Vec<bool> {
    let first = matching(selector, 0, vec![true; dom.node_count()], dom, context);
    combinators(selector).fold(first, |found, (start, combinator)| {
        matching(selector, start, reached(dom, &found, combinator), dom, context)
    })
}

/// For each node, whether the relative selector of a `:has()` matches from there. This goes from right to left.
pub(super) fn anchors(selector: &Selector<Types>, dom: &Dom, context: &mut MatchingContext<'_, Types>) -> Vec<bool> {
    let steps: Vec<_> = combinators(selector).collect();
    steps.into_iter().rev().fold(vec![true; dom.node_count()], |candidates, (start, combinator)| {
        let found = matching(selector, start, candidates, dom, context);
        reaching(dom, &found, combinator, &context.extra_data)
    })
}

/// Each combinator, with the start of the compound after it.
fn combinators(selector: &Selector<Types>) -> impl Iterator<Item = (usize, Combinator)> {
    selector
        .iter_raw_parse_order_from(0)
        .enumerate()
        .filter_map(|(index, part)| Some((index + 1, part.as_combinator()?)))
}

/// Those of the `candidates` that match the compound at `start`.
fn matching(
    selector: &Selector<Types>,
    start: usize,
    candidates: Vec<bool>,
    dom: &Dom,
    context: &mut MatchingContext<'_, Types>,
) -> Vec<bool> {
    let mut found = vec![false; candidates.len()];
    for node in elements(dom.root()).filter(|node| candidates[node.id().index()]) {
        let result = matches_compound_selector_from(selector, start, context, Candidate(node));
        found[node.id().index()] = !matches!(result, CompoundSelectorMatchingResult::NotMatched);
    }
    found
}

/// The element that `combinator` looks back to first.
fn source_of(node: Node<'_>, combinator: Combinator) -> Option<usize> {
    let element = Candidate(node);
    let from = if combinator.is_sibling() { element.prev_sibling_element() } else { element.parent_element() };
    from.map(|from| from.0.id().index())
}

fn goes_on(combinator: Combinator) -> bool {
    matches!(combinator, Combinator::Descendant | Combinator::LaterSibling)
}

/// The elements from which `combinator` leads to one that was `found`.
fn reaching(dom: &Dom, found: &[bool], combinator: Combinator, progress: &Progress) -> Vec<bool> {
    let mut reaching = vec![false; found.len()];
    for node in elements(dom.root()).collect::<Vec<_>>().into_iter().rev() {
        let own = node.id().index();
        let is_hidden =
            !combinator.is_sibling() && !progress.enters_templates && node.parent().is_some_and(Node::is_html_template);
        if let Some(from) = source_of(node, combinator).filter(|_| !is_hidden) {
            reaching[from] |= found[own] || (goes_on(combinator) && reaching[own]);
        }
    }
    reaching
}

/// The elements that `combinator` leads to from those that were `found`.
fn reached(dom: &Dom, found: &[bool], combinator: Combinator) -> Vec<bool> {
    let mut reached = vec![false; found.len()];
    for node in elements(dom.root()) {
        if let Some(from) = source_of(node, combinator) {
            reached[node.id().index()] = found[from] || (goes_on(combinator) && reached[from]);
        }
    }
    reached
}
