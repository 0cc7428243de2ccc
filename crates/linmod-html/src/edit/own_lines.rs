//! The whitespace that goes with nodes that have their lines to themselves.

use std::ops::Range;

use crate::Node;
use crate::names::keeps_whitespace;

/// The ranges of whitespace to drop around `leaving`, in order.
pub(super) fn blanks(source: &str, leaving: &[Node<'_>]) -> Vec<Range<usize>> {
    let is_verbatim = |node: &Node<'_>| node.ancestors().any(|above| above.html_name().is_some_and(keeps_whitespace));
    let mut extents: Vec<_> =
        leaving.iter().filter(|node| !is_verbatim(node)).filter_map(|node| node.range()).collect();
    extents.sort_by_key(|extent| extent.start);
    // Nodes that share a line count as one.
    extents.dedup_by(|next, last| {
        let is_apart = next.start > last.end && !source[last.end..next.start].bytes().all(is_blank);
        let ends_line = source[..last.end].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
        let joins = next.start < last.end || !(is_apart || ends_line);
        last.end = if joins { last.end.max(next.end) } else { last.end };
        joins
    });
    extents.into_iter().filter_map(|extent| line_of(source, extent)).collect()
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// The line or lines of `extent`, if nothing else is on them.
fn line_of(source: &str, extent: Range<usize>) -> Option<Range<usize>> {
    let start = source[..extent.start].trim_end_matches([' ', '\t']).len();
    if start > 0 && !source[..start].ends_with(['\n', '\r']) {
        return None;
    }
    // Without an end tag, the node has the line end and the next line's indentation. Its own then stands in for that.
    let last_line = source[extent.clone()].trim_end_matches([' ', '\t']);
    if last_line.ends_with(['\n', '\r']) {
        let surplus = (extent.start - start).saturating_sub(extent.len() - last_line.len());
        return Some(extent.start - surplus..extent.start);
    }
    let rest = source[extent.end..].trim_start_matches([' ', '\t']);
    let line_end =
        ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end)).or(rest.is_empty().then_some(""))?;
    Some(start..source.len() - rest.len() + line_end.len())
}
