//! The lines of wikitext, as the page shows them. Parsoid saves the line breaks between nodes as they stand.

use std::iter::successors;
use std::ops::Range;

use linmod_html::{Kind, Node, Page};

use crate::Error;

fn is_blank(node: Node<'_>) -> bool {
    node.kind() == Kind::Text && node.data().trim_ascii().is_empty()
}

fn is_line_break(node: Node<'_>) -> bool {
    node.kind() == Kind::Text && node.data().contains('\n')
}

/// Whether a reader sees nothing of it.
fn is_unseen(node: Node<'_>) -> bool {
    is_blank(node) || node.kind() == Kind::Comment || matches!(node.name(), "link" | "meta")
}

fn extent(node: Node<'_>) -> Range<usize> {
    node.range().unwrap_or_default()
}

/// Where a new line can start after that of `node`; `None` if a reader sees something after it on that line.
pub(super) fn end_of_line(node: Node<'_>) -> Option<usize> {
    let mut end = extent(node).end;
    for next in successors(node.next_sibling(), |node| node.next_sibling()) {
        match next.outer_html().split_once('\n').filter(|_| next.kind() == Kind::Text) {
            Some((rest, _)) => return rest.trim_ascii().is_empty().then_some(end + rest.len()),
            // What follows `</noinclude>` would be part of every page that uses this one.
            None if next.name() == "section"
                || next.attribute("typeof").is_some_and(|own| own.starts_with("mw:Includes")) =>
            {
                break;
            }
            None if is_unseen(next) => end = extent(next).end,
            None => return None,
        }
    }
    Some(end)
}

/// The last thing on the page, other than whitespace.
pub(super) fn last_node(page: &Page) -> Option<Node<'_>> {
    let mut parent = page.body();
    loop {
        let last = parent.children().filter(|&node| !is_blank(node)).last()?;
        if last.name() != "section" || last.children().all(is_blank) {
            return Some(last);
        }
        parent = last;
    }
}

/// The page without some runs of siblings, each given by its first node and its last, in order.
pub(super) fn without(page: &Page, runs: &[(Node<'_>, Node<'_>)]) -> Result<Page, Error> {
    let mut joined: Vec<(Node<'_>, Node<'_>)> = Vec::new();
    for &(first, last) in runs {
        let before = first.previous_sibling();
        let before_gap = before.filter(|&node| is_blank(node) && is_line_break(node)).and_then(Node::previous_sibling);
        match joined.last_mut() {
            Some((_, end)) if [before, before_gap].contains(&Some(*end)) => *end = last,
            _ => joined.push((first, last)),
        }
    }
    Ok(page.patched(joined.into_iter().map(|(first, last)| (removal(page.text(), first, last), "")))?)
}

/// What goes with a run of siblings. If it has its lines to itself, the smaller of the gaps around it goes too, so that
/// a blank line above or below stays.
fn removal(source: &str, first: Node<'_>, last: Node<'_>) -> Range<usize> {
    let (before, after) = (first.previous_sibling(), last.next_sibling());
    let is_all = before.is_none() && after.is_none();
    if let Some(paragraph) = first.parent().filter(|parent| is_all && parent.name() == "p") {
        return removal(source, paragraph, paragraph);
    }
    let Range { start, end } = extent(first).start..extent(last).end;
    let gap_before = &source[source[..start].trim_ascii_end().len()..start];
    let gap_after = &source[end..source.len() - source[end..].trim_ascii_start().len()];
    // The spaces that start the next line are that line's.
    let breaks_after = gap_after.rfind('\n').map_or(0, |at| at + 1);
    let lines = |gap: &str| gap.matches('\n').count();
    let is_in_block = first.parent().is_some_and(|parent| matches!(parent.name(), "body" | "section" | "p"));
    let starts_line = lines(gap_before) > 0 || (before.is_none() && is_in_block);
    match () {
        () if !starts_line => start..end,
        () if after.is_none() => start - gap_before.len()..end,
        // A line that starts with a space is preformatted.
        () if breaks_after == 0 => start..end + gap_after.len(),
        () if before.is_some() && lines(gap_before) < lines(gap_after) => start - gap_before.len()..end,
        () => start..end + breaks_after,
    }
}
