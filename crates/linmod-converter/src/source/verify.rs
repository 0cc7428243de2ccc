//! Making sure that patched source reads as the edited document, and writing more of it afresh until it does.

use std::cell::LazyCell;
use std::ops::Range;

use linmod_core::{Document, Node};

use super::align::Alignment;
use super::excerpt::Excerpt;
use super::line_up::top_node;
use super::splice::splice;
use super::{Loaded, Patched};
use crate::Converter;
use crate::write::{Order, Renderer, Style, Written};

/// Each attempt reads the whole result, so a large document gets fewer.
const ATTEMPTS: Range<usize> = 8..40;
const BYTES_FOR_ATTEMPTS: usize = 32 << 20;

/// The source, patched to stand for `document`. `None` if only normalized HTML will do.
pub(crate) fn patch_source<'a>(converter: &Converter, loaded: &'a Loaded, document: &Document) -> Option<Patched<'a>> {
    let compared = |document: &Document, order| Renderer::new(converter, document, Style::Comparison(order)).body();
    let read_back = |html: &str| converter.reread(html, &loaded.options).ok().map(|(document, _)| document);
    let wanted = LazyCell::new(|| compared(document, Order::Minded));
    // HTML cannot express every model. Then the source has to say what the normalized writer does.
    let expressible = LazyCell::new(|| {
        let normalized = compared(&read_back(&converter.normalized(document, Style::Normal))?, Order::Ignored);
        Some((first_difference(&compared(document, Order::Ignored), &normalized), normalized))
    });

    let (mut alignment, mut rewritten) = (Alignment::new(&loaded.baseline, document), Vec::new());
    for _ in 0..(BYTES_FOR_ATTEMPTS / loaded.text.len().max(1)).clamp(ATTEMPTS.start, ATTEMPTS.end) {
        let patched = splice(converter, loaded, document, &alignment, &rewritten)?;
        let is_right = |Excerpt { wanted, found }| {
            first_difference(&compared(&wanted, Order::Minded), &compared(&found, Order::Minded)).is_none()
        };
        let excerpt = || Excerpt::new(converter, loaded, document, &alignment.changes, &patched);
        if !patched.is_doubtful || (rewritten.is_empty() && excerpt().is_some_and(is_right)) {
            return Some(patched);
        }
        let read = read_back(&patched.text)?;
        let Some(mut mismatch) = first_difference(&wanted, &compared(&read, Order::Minded)) else {
            return Some(patched);
        };
        let found = compared(&read, Order::Ignored);
        if let (Some(lost_at), normalized) = expressible.as_ref()?
            && *lost_at <= mismatch
        {
            let Some(other) = first_difference(normalized, &found) else { return Some(patched) };
            mismatch = other;
        }
        let wider = widen(document, &alignment, &rewritten, mismatch)?;
        tracing::debug!(?wider, "the patched source reads differently; writing a stretch from the model");
        alignment = alignment.without(wider.clone());
        rewritten.retain(|range| range.end <= wider.start || wider.end <= range.start);
        rewritten.insert(rewritten.partition_point(|range| range.start < wider.start), wider);
    }
    None
}

/// The offset of the block of `wanted` in which `found` first differs.
fn first_difference(wanted: &Written, found: &Written) -> Option<usize> {
    (wanted.html != found.html).then(|| {
        let same = wanted.html.bytes().zip(found.html.bytes()).take_while(|(a, b)| a == b).count();
        let landmark = wanted.landmarks.iter().take_while(|(position, _)| *position <= same).last();
        landmark.map_or(0, |(_, offset)| *offset)
    })
}

/// The whole blocks to write afresh next: those of the change nearest to `mismatch`, or more if they were already.
fn widen(
    document: &Document,
    alignment: &Alignment,
    rewritten: &[Range<usize>],
    mismatch: usize,
) -> Option<Range<usize>> {
    let body = document.body_range().to;
    let mismatch = document.node_at(mismatch).map_or(mismatch..mismatch, |node| mismatch..node.range().to);
    let distance =
        |range: &Range<usize>| mismatch.start.saturating_sub(range.end).max(range.start.saturating_sub(mismatch.end));
    let changes = alignment.changes.iter().map(|hunk| &hunk.new).filter(|range| range.start <= body);
    let nearest = changes.min_by_key(|range| distance(range))?;
    let mut range = blocks_around(document, nearest.start..nearest.end.min(body))?;
    if let Some(tried) = rewritten.iter().find(|tried| tried.start <= range.end && range.start <= tried.end) {
        let (start, end) = (range.start.min(tried.start).min(mismatch.start), range.end.max(tried.end));
        range = blocks_around(document, start..end.max(mismatch.start + 1).min(body))?;
        if range == *tried {
            range = blocks_around(document, range.start.saturating_sub(1)..(range.end + 1).min(body))?;
        }
        if range == *tried {
            return None;
        }
    }
    let overlapping = rewritten.iter().filter(|tried| tried.start < range.end && range.start < tried.end);
    let whole = overlapping.fold(range.clone(), |whole, tried| whole.start.min(tried.start)..whole.end.max(tried.end));
    blocks_around(document, whole)
}

/// The fewest sibling blocks that cover `range`, with the meta items that follow them.
fn blocks_around(document: &Document, range: Range<usize>) -> Option<Range<usize>> {
    let body = document.body_range().to;
    let start = range.start.min(body.checked_sub(1)?);
    let end = range.end.clamp(start + 1, body);
    let (mut parent, mut first) = (document.root(), top_node(document, Some(start))?);
    while first.spec().kind() == linmod_core::NodeKind::Branch
        && first.offset() < start
        && end <= first.inner_range().to
    {
        let Some(child) = first.children().find(|child| start < child.range().to) else { break };
        (parent, first) = (first, child);
    }
    let is_covered = |node: &Node<'_>| node.offset() < end || node.spec().is_meta();
    let last = parent.children().skip_while(|node| *node != first).take_while(is_covered).last()?;
    Some(first.offset()..last.range().to)
}
