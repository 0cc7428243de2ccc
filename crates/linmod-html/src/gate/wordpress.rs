//! Holding the markup of a WordPress block to the comments around it.
//!
//! The editor makes a block's markup anew from its comment, and calls the block invalid if the post has other markup. Only
//! text, inline formatting and a few attributes are read from the markup itself.

use std::ops::Range;

use memchr::memmem;
use rustc_hash::FxHashMap;

use super::guarded::Sign;
use super::inventory::{Piece, Tagged, for_each_piece};
use super::{Case, Fault, Harm, Verdict};
use crate::Page;
use crate::write::patches::{Patch, Untouched};

/// These hold any markup.
const FREE_BLOCKS: [&str; 4] = ["wp:html", "wp:freeform", "wp:shortcode", "wp:missing"];
const FREE_ATTRIBUTES: [&str; 10] = ["href", "src", "alt", "title", "id", "rel", "target", "poster", "cite", "srcset"];
const FORMATTING: [&str; 22] = [
    "a", "abbr", "b", "bdo", "br", "cite", "code", "del", "em", "font", "i", "ins", "kbd", "mark", "q", "s", "small",
    "span", "strong", "sub", "sup", "u",
];
/// The number of these is the author's to choose.
const TABLE_PARTS: [&str; 6] = ["thead", "tbody", "tfoot", "tr", "td", "th"];

struct Block<'a> {
    name: &'a str,
    opener: Range<usize>,
    closer: Option<Range<usize>>,
    /// The tags that the comment describes: not those of inner blocks, and no formatting.
    tags: Vec<(Range<usize>, Frame<'a>)>,
}

/// The name of a tag, and the attributes that have to stay.
type Frame<'a> = (String, Vec<(String, &'a str)>);

pub(super) fn has_blocks(text: &str) -> bool {
    memmem::find(text.as_bytes(), b"<!-- wp:").is_some()
}

/// Each block from the start of its first comment. One that has no end reaches past the page's.
pub(super) fn extents(page: &Page) -> Vec<Range<usize>> {
    let all = if page.may_have(Sign::Blocks) { blocks(page) } else { Vec::new() };
    let end_of = |block: &Block<'_>| match &block.closer {
        Some(closer) => closer.end,
        None if page.text()[block.opener.clone()].trim_end_matches("-->").trim_ascii().ends_with('/') => {
            block.opener.end
        }
        None => page.text().len() + 1,
    };
    all.iter().map(|block| block.opener.start..end_of(block)).collect()
}

/// The patches that keep comments true: a heading's gets its new level, and those of a block that is removed go with it.
pub(super) fn comments(case: &Case<'_>) -> Vec<Patch> {
    let mut patches = Vec::new();
    for (old, new) in pairs(case) {
        let (Some(new), Some(closer)) = (new, &old.closer) else { continue };
        let is_emptied =
            new.closer.as_ref().is_some_and(|end| case.new_text()[new.opener.end..end.start].trim_ascii().is_empty());
        if is_emptied && !old.tags.is_empty() && !case.touches(&old.opener) && !case.touches(closer) {
            let rest = &case.old()[closer.end..];
            patches.push((old.opener.start..case.old().len() - rest.trim_ascii_start().len(), String::new()));
        } else if let Some(level) = level_of(&new).filter(|level| level_of(&old).is_some_and(|old| old != *level)) {
            patches.push(with_level(case.old(), &old.opener, level));
        }
    }
    patches
}

pub(super) fn judge(case: &Case<'_>, verdict: &mut Verdict) {
    for (old, new) in pairs(case) {
        let fault = |range: &Range<usize>| Fault::new(range.clone(), Harm::Block(old.name.into()));
        let Some(new) = new else {
            let keeps_closer = old.closer.as_ref().is_some_and(|closer| !case.touches(closer));
            verdict.faults.extend(keeps_closer.then(|| fault(&old.opener)));
            continue;
        };
        if old.closer.is_some() && new.closer.is_none() {
            verdict.faults.extend(old.closer.as_ref().map(fault));
        }
        let frames = |block: &Block<'_>| block.tags.iter().map(|(_, frame)| format!("{frame:?}")).collect::<Vec<_>>();
        let is_other_level = level_of(&old).is_some() && level_of(&new).is_some();
        let is_described_anew = case.touches(&old.opener) && (is_other_level || case.named.writes_code);
        if FREE_BLOCKS.contains(&old.name) || is_described_anew || frames(&old) == frames(&new) {
            continue;
        }
        let count = verdict.faults.len();
        verdict.faults.extend(old.tags.iter().map(|(tag, _)| tag).filter(|tag| case.touches(tag)).map(fault));
        if verdict.faults.len() == count {
            let added =
                new.tags.iter().filter(|(tag, _)| case.is_new(tag)).map(|(tag, _)| case.old_position(tag.start));
            verdict.faults.extend(added.map(|position| fault(&(position..position))));
        }
    }
}

/// Each block that a patch touches, with what has become of it.
fn pairs<'a>(case: &Case<'a>) -> Vec<(Block<'a>, Option<Block<'a>>)> {
    if !case.before.may_have(Sign::Blocks) {
        return Vec::new();
    }
    let mut new: FxHashMap<_, _> = blocks(case.after).into_iter().map(|block| (block.opener.start, block)).collect();
    let is_touched =
        |block: &Block<'_>| case.touches(&(block.opener.start..block.closer.as_ref().unwrap_or(&block.opener).end));
    let pair = |old: Block<'a>| {
        let partner = Untouched::position_after(&case.untouched, old.opener.start).and_then(|start| new.remove(&start));
        (old, partner)
    };
    blocks(case.before).into_iter().filter(is_touched).map(pair).collect()
}

fn blocks(page: &Page) -> Vec<Block<'_>> {
    let text = page.text();
    let mut blocks: Vec<Block<'_>> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    for_each_piece(page, 0..text.len(), |piece| match piece {
        Piece::Comment(range) => {
            let inside = text[range.clone()].trim_start_matches("<!--").trim_end_matches("-->").trim_ascii();
            let name = inside.split_ascii_whitespace().next().unwrap_or_default();
            if name.starts_with("wp:") {
                open.extend((!inside.ends_with('/')).then_some(blocks.len()));
                blocks.push(Block { name, opener: range, closer: None, tags: Vec::new() });
            } else if let Some(index) = open.pop_if(|&mut index| name.strip_prefix('/') == Some(blocks[index].name)) {
                blocks[index].closer = Some(range);
            }
        }
        Piece::Start(tag) if let Some(&index) = open.last() => {
            let block = &mut blocks[index];
            let is_text = matches!(block.name, "wp:paragraph" | "wp:heading" | "wp:list-item") && tag.name == "img";
            let is_free =
                FORMATTING.contains(&&*tag.name) && tag.value("class").is_none_or(|class| !class.contains("wp-block-"));
            let is_plain_cell = TABLE_PARTS.contains(&&*tag.name) && tag.attributes.is_empty();
            if !(is_text || is_free || is_plain_cell) {
                let has_own_classes = block.tags.is_empty() && !text[block.opener.clone()].contains("\"className\"");
                block.tags.push((tag.range.clone(), frame_of(tag, has_own_classes)));
            }
        }
        _ => {}
    });
    blocks
}

/// The editor reads the classes of a block's outermost tag that are not its own, unless the comment lists those.
fn frame_of(tag: Tagged<'_>, has_own_classes: bool) -> Frame<'_> {
    let is_of_editor = |class: &&str| {
        !has_own_classes || ["wp-", "has-", "is-", "align", "size-"].iter().any(|start| class.starts_with(start))
    };
    let mut attributes = Vec::new();
    for (name, value) in tag.attributes {
        match name.to_ascii_lowercase() {
            name if name == "class" => attributes
                .extend(value.split_ascii_whitespace().filter(is_of_editor).map(|class| (name.clone(), class))),
            name if FREE_ATTRIBUTES.contains(&&*name) => {}
            name => attributes.push((name, value)),
        }
    }
    attributes.sort();
    (tag.name, attributes)
}

fn level_of(block: &Block<'_>) -> Option<char> {
    match (block.name, &block.tags[..]) {
        ("wp:heading", [(_, (name, _))]) if name.len() == 2 => {
            name.strip_prefix('h')?.chars().next().filter(char::is_ascii_digit)
        }
        _ => None,
    }
}

fn with_level(text: &str, opener: &Range<usize>, level: char) -> Patch {
    let comment = &text[opener.clone()];
    let after = |mark: &str| comment.find(mark).map(|at| opener.start + at + mark.len());
    match (after("\"level\":"), after("{")) {
        (Some(at), _) => (at..text.ceil_char_boundary(at + 1), level.into()),
        (None, Some(at)) => {
            (at..at, format!("\"level\":{level}{}", if text[at..].starts_with('}') { "" } else { "," }))
        }
        (None, None) => {
            let at = after("wp:heading").unwrap_or(opener.start);
            (at..at, format!(" {{\"level\":{level}}}"))
        }
    }
}
