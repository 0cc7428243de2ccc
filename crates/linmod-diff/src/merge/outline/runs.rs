//! Finding the runs of words that belong together although no element holds them.

use linmod_html::plumbing::Piece;

use super::{Extent, Kind, Outline, Source, Unit};

/// That of a term, which is below every heading's.
const TERM: u8 = 7;

/// A heading's reaches to the next heading of its level or a higher one.
pub(super) fn sections(outline: &Outline<'_>) -> Vec<Extent> {
    let mut sections = Vec::new();
    for outer in &outline.units {
        // The level and the start of each.
        let mut open: Vec<(u8, usize)> = Vec::new();
        let mut follows_term = false;
        for child in outer.children.iter().map(|&child| &outline.units[child]) {
            let level = level_of(outline, child);
            let is_synonym = std::mem::replace(&mut follows_term, level == Some(TERM)) && level == Some(TERM);
            let Some(level) = level.filter(|_| !is_synonym) else { continue };
            while let Some((_, start)) = open.pop_if(|(open, _)| *open >= level) {
                sections.push(Extent::of(Kind::Section, start..child.words.start));
            }
            open.push((level, child.words.start));
        }
        sections.extend(open.into_iter().map(|(_, start)| Extent::of(Kind::Section, start..outer.content.end)));
    }
    sections
}

/// The level of a heading, or of a wrapper that has one and no other block.
fn level_of(outline: &Outline<'_>, unit: &Unit<'_>) -> Option<u8> {
    let own = |unit: &Unit<'_>| match unit.name.as_bytes() {
        b"dt" => Some(TERM),
        [b'h', level @ b'1'..=b'6'] => Some(level - b'0'),
        _ => None,
    };
    own(unit).or_else(|| {
        let mut inner = unit.children.iter().map(|&child| &outline.units[child]).filter(|inner| inner.stands_apart());
        let only = inner.next().filter(|_| inner.next().is_none() && matches!(&*unit.name, "div" | "header"))?;
        own(only).filter(|&level| level != TERM)
    })
}

/// What lies between rules.
pub(super) fn parts(outline: &Outline<'_>) -> Vec<Extent> {
    let mut parts = Vec::new();
    for outer in &outline.units {
        // A heading stays the first child of its section.
        let heading = outer.children.first().filter(|_| outer.kind == Kind::Section);
        let first = heading.map_or(outer.content.start, |&heading| outline.units[heading].words.end);
        let mut start = first;
        for rule in outer.children.iter().map(|&child| &outline.units[child]).filter(|child| child.name == "hr") {
            parts.push(Extent::of(Kind::Line, std::mem::replace(&mut start, rule.words.end)..rule.words.start));
        }
        parts.extend((start > first).then(|| Extent::of(Kind::Line, start..outer.content.end)));
    }
    parts
}

pub(super) fn lines(outline: &Outline<'_>) -> Vec<Extent> {
    let mut lines = Vec::new();
    for outer in &outline.units {
        let children = || outer.children.iter().map(|&child| &outline.units[child]);
        if outer.kind == Kind::Group || !(outer.is_verbatim || children().any(|child| child.name == "br")) {
            continue;
        }
        let mut children = children().peekable();
        let mut start = outer.content.start;
        let mut next = start;
        while next < outer.content.end {
            let child = children.next_if(|child| child.words.start <= next);
            let after = child.map_or(next + 1, |child| child.words.end).max(next + 1);
            if child.is_some_and(|child| child.name == "br" || (child.stands_apart() && child.kind != Kind::Block)) {
                lines.push(Extent::of(Kind::Line, std::mem::replace(&mut start, after)..next));
            } else if outer.is_verbatim && outline.source.starts_line(next) {
                lines.push(Extent::of(Kind::Line, std::mem::replace(&mut start, next)..next));
            }
            next = after;
        }
        // The one line of a token in highlighted code is no unit.
        lines.extend((start > outer.content.start).then(|| Extent::of(Kind::Line, start..outer.content.end)));
    }
    lines
}

/// In code, each word is a line.
pub(super) fn groups(source: &Source<'_>) -> Vec<Extent> {
    let mut groups = Vec::new();
    let mut open = Vec::new();
    for (index, word) in source.words.iter().enumerate().filter(|(_, word)| word.piece == Piece::Code) {
        let line = source.spelling(word);
        let is_closed = line.starts_with(['}', ']', ')']);
        let is_opened = line.ends_with(['{', '[', '(']);
        // A line such as `} else {` goes on with its group.
        if is_closed && !is_opened {
            groups.extend(open.pop().map(|start| Extent::of(Kind::Group, start..index + 1)));
        } else if is_opened && !is_closed {
            // A brace on a line of its own belongs to the line before it.
            let has_head = line == "{" && index > 0 && source.words[index - 1].left == word.left + 1;
            let is_head = || !source.spelling(&source.words[index - 1]).ends_with([',', '[', '{', '}', ';', '(']);
            open.push(index - usize::from(has_head && is_head()));
        }
        if word.left == 1 {
            open.clear();
        }
    }
    groups
}
