//! Seeing through a unit that one version has around some children, where the other has those children bare.

use linmod_words::{Side, Sides};
use rustc_hash::FxHashMap;

use super::super::outline::{Outline, Unit};
use crate::keys::hash_of;

/// How many wrappers may lie around each other.
const MOST_LEVELS: usize = 3;

/// What a unit is known by when it turns up one level down.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mark {
    Tag(u64),
    Content(u64),
    /// All of one that has no content.
    Empty(u64),
    /// Its start tag and its first word.
    Face(u64),
}

/// The children of two partners, each wrapper replaced by what it holds.
pub(super) fn children_of(outlines: Sides<&Outline<'_>>, parents: Sides<&Unit<'_>>) -> Sides<Vec<usize>> {
    let mut children = parents.map(|parent| parent.children.clone());
    for _ in 0..MOST_LEVELS {
        // How many more of the new children have each mark, than of the old.
        let mut gains = FxHashMap::<Mark, isize>::default();
        for (side, step) in [(Side::Old, -1), (Side::New, 1)] {
            let marks = children[side].iter().flat_map(|&child| marks_of(outlines[side], child));
            marks.for_each(|mark| *gains.entry(mark).or_default() += step);
        }
        let mut has_wrappers = false;
        for (side, sign) in [(Side::Old, -1), (Side::New, 1)] {
            let surplus = |mark: Mark| sign * gains.get(&mark).unwrap_or(&0);
            let outline = outlines[side];
            let opened = |&child: &usize| {
                let is_wrapper = is_wrapper(outline, child, &surplus);
                has_wrappers |= is_wrapper;
                if is_wrapper { outline.units[child].children.clone() } else { vec![child] }
            };
            children[side] = children[side].iter().flat_map(opened).collect();
        }
        if !has_wrappers {
            break;
        }
    }
    children
}

fn marks_of(outline: &Outline<'_>, index: usize) -> [Mark; 3] {
    let unit = &outline.units[index];
    let first = outline.source.first_prose_in(&unit.content).map(|word| outline.source.spelling(word));
    let content = if unit.content.is_empty() { Mark::Empty(unit.hash) } else { Mark::Content(unit.content_hash) };
    [Mark::Tag(unit.tag_hash), content, Mark::Face(hash_of((unit.tag_hash, first)))]
}

/// Whether the other version lacks the unit, and has beside its place what this one has inside it.
fn is_wrapper(outline: &Outline<'_>, index: usize, surplus: &impl Fn(Mark) -> isize) -> bool {
    let [tag, content, _] = marks_of(outline, index);
    let mut level = outline.units[index].children.clone();
    let is_missed = |inner: usize| match marks_of(outline, inner) {
        [_, content, face] if surplus(tag) > 0 => surplus(content) < 0 || surplus(face) < 0,
        [own, content, _] => own == tag && surplus(content) < 0,
    };
    surplus(content) > 0
        && (0..MOST_LEVELS).any(|_| {
            let is_found = level.iter().any(|&inner| is_missed(inner));
            level = level.iter().flat_map(|&inner| &outline.units[inner].children).copied().collect();
            is_found
        })
}
