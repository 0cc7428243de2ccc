//! The whitespace that comes and goes with nodes that have their lines to themselves.

use std::ops::Range;

use super::At;
use super::snippet::{Insert, Role};
use crate::names::{is_block, keeps_whitespace};
use crate::{Kind, Node};

/// The line end and the indentation for a new neighbour of `extent`, if that has its lines to itself. This decides the
/// layout of every new block. Linear in the whitespace around it.
pub fn own_line(source: &str, extent: Range<usize>) -> Option<String> {
    let extent = extent.start..extent.start + source[extent].trim_ascii_end().len();
    let line = line_of(source, extent.clone()).or_else(|| line_of_only_block(source, extent.clone()))?;
    let ending = |text: &str| ["\r\n", "\n", "\r"].into_iter().find(|end| text.ends_with(end));
    let line_end = ending(&source[..line.start]).or_else(|| ending(&source[..line.end]))?;
    Some([line_end, &source[line.start..extent.start]].concat())
}

/// The start of a line and the block there, if no other block starts right after that.
fn line_of_only_block(source: &str, extent: Range<usize>) -> Option<Range<usize>> {
    let start = source[..extent.start].trim_end_matches([' ', '\t']).len();
    let is_followed =
        tag_name(source[extent.end..].trim_start_matches([' ', '\t'])).is_some_and(|name| stands_apart(&name));
    (source[..start].ends_with(['\n', '\r']) && !is_followed).then_some(start..extent.end)
}

/// That of the start tag which some markup begins with, in lower case.
fn tag_name(markup: &str) -> Option<String> {
    Some(markup.strip_prefix('<')?.split([' ', '\t', '\n', '\r', '/', '>']).next()?.to_ascii_lowercase())
}

/// Where some elements go that are to be put `at` a node, and their markup with the whitespace that gives each a line.
pub(super) fn laid_out<'a>(node: Node<'a>, at: At, elements: Vec<Vec<Insert>>) -> (Node<'a>, At, Vec<Insert>) {
    let beside = match at {
        At::Before | At::After => Some((node, at)),
        At::Start => node.children().find(|child| !is_blank_text(*child)).map(|first| (first, At::Before)),
        At::End => {
            let mut backwards = std::iter::successors(node.last_child(), |child| child.previous_sibling());
            backwards.find(|child| !is_blank_text(*child)).map(|last| (last, At::After))
        }
        At::Inner | At::Replace => None,
    };
    let Some(((neighbour, at), [before, after])) = beside.and_then(|beside| Some((beside, spaces(beside, &elements)?)))
    else {
        return (node, at, elements.into_iter().flatten().collect());
    };
    let space = |text: &str| Insert::new(text.to_owned(), Role::Text);
    let with_line = |markup: Vec<Insert>| [space(&before)].into_iter().chain(markup).chain([space(&after)]);
    (neighbour, at, elements.into_iter().flat_map(with_line).collect())
}

/// Those before and after each of the elements; `None` where whitespace would show, or was typed.
fn spaces((neighbour, at): (Node<'_>, At), elements: &[Vec<Insert>]) -> Option<[String; 2]> {
    let is_in_head = neighbour.parent()?.name() == "head";
    let is_free = |name: &str| is_in_head || stands_apart(name);
    let is_apart = |markup: &Vec<Insert>| {
        let text = markup.first().map_or("", |first| &first.text);
        text.trim_ascii_end() == text && tag_name(text).is_some_and(|name| !name.is_empty() && is_free(&name))
    };
    let fits = neighbour.is_element() && is_free(neighbour.name()) && !is_verbatim(neighbour);
    let extent = neighbour.range().filter(|_| fits && elements.iter().all(is_apart))?;
    let (own, line) = (&neighbour.dom.source[extent.clone()], own_line(&neighbour.dom.source, extent)?);
    // Without an end tag, the neighbour has the start of the next line.
    let tail = &own[own.trim_ascii_end().len()..];
    Some(match at {
        At::Before => [String::new(), line],
        _ if tail.is_empty() => [line, String::new()],
        _ => [line.strip_prefix(tail).unwrap_or_default().into(), tail.into()],
    })
}

/// Whether whitespace beside an element of this name never shows.
pub(crate) fn stands_apart(name: &str) -> bool {
    is_block(name) || matches!(name, "option" | "optgroup" | "col")
}

pub(crate) fn is_blank_text(node: Node<'_>) -> bool {
    node.kind() == Kind::Text && node.data().trim_ascii().is_empty()
}

fn is_verbatim(node: Node<'_>) -> bool {
    node.ancestors().any(|above| above.html_name().is_some_and(keeps_whitespace))
}

/// The ranges of whitespace to drop around the nodes that are `leaving`, and around the tags of the `unwrapped`, in order.
pub(super) fn blanks(source: &str, leaving: &[Node<'_>], unwrapped: &[Node<'_>]) -> Vec<Range<usize>> {
    let whole = leaving.iter().filter(|node| !is_verbatim(**node)).filter_map(|node| node.range());
    let has_lines = |node: &&Node<'_>| !is_verbatim(**node) && !node.html_name().is_some_and(keeps_whitespace);
    let tags = unwrapped.iter().filter(has_lines).flat_map(|node| [node.open(), node.close()]);
    let mut extents: Vec<_> = whole.chain(tags.filter_map(|tag| Some(tag.explicit()?.range()))).collect();
    extents.sort_by_cached_key(|extent| extent.start);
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
