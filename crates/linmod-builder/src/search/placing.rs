//! Giving each link its word, where comparing the words in order would not.

use std::ops::Range;

use linmod_core::ElementId;
use linmod_words::{is_space, words};
use rustc_hash::FxHashMap;

use super::stretch::Stretch;
use super::words::{Change, Placement};

/// A token of the old text, with its range in the stretch.
pub(super) type Token<'t> = (&'t str, Range<usize>);

/// The changes that make `old` say `new`, if its words change places, or all become one word and have one link between them.
pub(super) fn changes<'a>(stretch: &Stretch<'_>, old: &[Token<'_>], new: &'a str) -> Option<Vec<Change<'a>>> {
    let whole = old.first()?.1.start..old.last()?.1.end;
    let new: Vec<_> = words(new);
    match new[..] {
        [word] if old.iter().all(|(token, _)| *token != word) && is_word(word) => joined(stretch, old, whole, word),
        _ => reordered(stretch, old, whole, &new),
    }
}

fn is_word(token: &str) -> bool {
    token.contains(char::is_alphanumeric)
}

/// The one word is the only one that the link can be on.
fn joined<'a>(stretch: &Stretch<'_>, old: &[Token<'_>], whole: Range<usize>, word: &'a str) -> Option<Vec<Change<'a>>> {
    let mut linked = old.iter().filter_map(|(_, range)| Some((stretch.link_at(range.start)?, range.start)));
    let (link, start) = linked.next()?;
    let is_alone = linked.all(|(other, _)| other == link) && is_inside(stretch, link, &whole);
    if !is_alone
        || old.iter().filter(|(token, _)| is_word(token)).count() < 2
        || !stretch.has_differing_links(whole.clone())
    {
        return None;
    }
    let has_formatting = old.iter().any(|(_, range)| {
        stretch.annotations_at(range.start).len() > usize::from(stretch.link_at(range.start).is_some())
    });
    let before = (whole.start < start).then(|| Change::new(whole.start..start, "", [whole.start; 2]));
    let rewritten = has_formatting.then(|| whole.clone());
    let change = Change { rewritten, placement: Placement::Sure, ..Change::new(start..whole.end, word, [start; 2]) };
    Some(before.into_iter().chain([change]).collect())
}

fn is_inside(stretch: &Stretch<'_>, link: ElementId, whole: &Range<usize>) -> bool {
    let beyond = [whole.start.checked_sub(1), Some(whole.end).filter(|&end| end < stretch.text.len())];
    beyond.into_iter().flatten().all(|position| stretch.link_at(position) != Some(link))
}

/// Each token that stands once on both sides takes its markup along. The others get what their neighbours share.
fn reordered<'a>(
    stretch: &Stretch<'_>,
    old: &[Token<'_>],
    whole: Range<usize>,
    new: &[&'a str],
) -> Option<Vec<Change<'a>>> {
    let mut places = FxHashMap::<&str, (Vec<&Range<usize>>, usize)>::default();
    old.iter().for_each(|(token, range)| places.entry(token).or_default().0.push(range));
    new.iter().for_each(|token| places.entry(token).or_default().1 += 1);
    let source_of = |token: &str| match places.get(token) {
        Some((ranges, 1)) if ranges.len() == 1 && !is_space(token) => Some(ranges[0]),
        _ => None,
    };
    if new
        .iter()
        .filter(|token| is_word(token))
        .filter_map(|token| source_of(token))
        .is_sorted_by_key(|range| range.start)
    {
        return None;
    }

    let sources: Vec<_> = new.iter().map(|token| source_of(token).map(|range| range.start)).collect();
    let markup_of = |index: usize| match sources[index] {
        Some(position) => Some([position; 2]),
        None => sources[..index]
            .iter()
            .flatten()
            .next_back()
            .copied()
            .zip(sources[index..].iter().flatten().next().copied())
            .map(Into::into),
    };
    let bare =
        old.iter().map(|(_, range)| range.start).min_by_key(|&position| stretch.annotations_at(position).len())?;
    let insertion = |(index, token): (usize, &&'a str)| {
        let change = Change::new(whole.end..whole.end, token, markup_of(index).unwrap_or([bare; 2]));
        Change { placement: Placement::Sure, ..change }
    };
    let mut changes = vec![Change::new(whole.clone(), "", [whole.start; 2])];
    changes.extend(new.iter().enumerate().map(insertion));

    let is_carried = |(token, range): &Token<'_>| {
        !is_word(token)
            || (stretch.is_one_run(range.clone())
                && (source_of(token).is_some()
                    || stretch.annotations_at(range.start).is_identical(stretch.annotations_at(bare))))
    };
    let mut links: Vec<_> = sources.iter().flatten().map(|&position| stretch.link_at(position)).collect();
    links.dedup();
    let links: Vec<_> = links.into_iter().flatten().collect();
    let is_whole = |(index, link): (usize, &ElementId)| {
        !links[..index].contains(link)
            && (is_inside(stretch, *link, &whole) || !stretch.has_differing_links(whole.clone()))
    };
    if !(old.iter().all(is_carried) && links.iter().enumerate().all(is_whole)) {
        changes[0].rewritten = Some(whole);
    }
    Some(changes)
}
