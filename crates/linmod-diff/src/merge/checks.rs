//! Judging a result by itself, whichever way it was found.

use linmod_converter::Converter;
use linmod_html::plumbing::{Named, Nesting};
use linmod_html::{Options, Page};
use rustc_hash::{FxHashMap, FxHashSet};

use super::matched::Matched;
use super::outline::{Outline, id_in};
use super::source::{Reading, Source};

/// So many words in a row, each of which the base has once, are a passage.
const PASSAGE: usize = 3;

/// The elements that a result must have as often as the sides say, by their hashes.
#[derive(Clone, Default)]
pub(super) struct Expected {
    /// Items of lists that both sides changed. Words that are merged across two of them would make a third.
    pub(super) whole: FxHashSet<u64>,
    /// Elements that both sides added.
    pub(super) once: FxHashSet<u64>,
}

/// How often base, ours, theirs and the result have something.
type Counts = [isize; 4];

/// What the texts of a merge are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Page,
    /// The gate cannot judge that by itself.
    Piece,
}

/// Whether the last of the texts has every change of either side, and no fault that is new. The other three are mostly
/// those that are `matched`.
pub(super) fn hold(texts: [&str; 4], matched: &Matched<'_>, expected: &Expected, scope: Scope) -> bool {
    if !accounts_for_words(texts) || !is_well_made(texts, matched, scope) {
        return false;
    }
    let is_known = |side: usize| matched.texts().get(side) == Some(&texts[side]);
    let read = [0, 1, 2, 3].map(|side| (!is_known(side)).then(|| Source::new(texts[side], matched.reading())));
    let sources = [0, 1, 2, 3].map(|side| read[side].as_ref().unwrap_or_else(|| matched.sources()[side]));
    repeats_no_id(sources) && has_its_elements(sources, expected)
}

/// Whether the last of the texts nests no worse than the others, and passes the gate if they do.
pub(super) fn is_well_made(texts: [&str; 4], matched: &Matched<'_>, scope: Scope) -> bool {
    let Reading { syntax, limits } = matched.reading();
    let flaws = [0, 1, 2, 3].map(|side| match matched.outlines.get(side) {
        Some(outline) if outline.source.text == texts[side] => outline.flaws,
        _ => Nesting::of(texts[side], syntax, limits).flaws,
    });
    is_no_worse(flaws) && (scope == Scope::Piece || passes_gate(texts, matched.reading()))
}

/// Two sound edits can do harm together, as when one removes a citation's text and the other starts to use it.
fn passes_gate(texts: [&str; 4], Reading { syntax, limits }: Reading) -> bool {
    let options = Options::new().encoding("utf-8").syntax(syntax).limits(limits);
    let [Ok(base), Ok(ours), Ok(theirs), Ok(merged)] = texts.map(|text| Page::read(text.as_bytes(), &options)) else {
        return true;
    };
    let harms = |before: &Page, after: &Page| {
        before.patched_as(after.patches_since(before), &Named::markup()).is_err()
            || Converter::harm_to_citations_of(before, after).is_some()
    };
    [(&ours, &theirs), (&theirs, &ours)].into_iter().all(|(side, other)| !harms(side, &merged) || harms(&base, other))
}

/// A result may have the faults of the worse side, or all that the sides added.
fn is_no_worse([base, ours, theirs, merged]: [usize; 4]) -> bool {
    merged <= ours.max(theirs).max((ours + theirs).saturating_sub(base))
}

fn count<K: std::hash::Hash + Eq>(lists: [impl Iterator<Item = K>; 4]) -> FxHashMap<K, Counts> {
    let mut counts = FxHashMap::<K, Counts>::default();
    for (side, list) in lists.into_iter().enumerate() {
        list.for_each(|key| counts.entry(key).or_default()[side] += 1);
    }
    counts
}

fn is_explained([base, ours, theirs, merged]: Counts, slack: isize) -> bool {
    let both = ours + theirs - base;
    (ours.min(theirs).min(both) - slack..=ours.max(theirs).max(both) + slack).contains(&merged)
}

/// Whether each word stands in the result as often as the sides can explain. It does not if both moved one passage, or
/// one moved what the other removed. Common words get some slack.
fn accounts_for_words(texts: [&str; 4]) -> bool {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        let runs = text.split(|c: char| !c.is_ascii_alphanumeric() && c.is_ascii()).filter(|word| !word.is_empty());
        runs.flat_map(linmod_words::tokens)
    }
    let counts = count(texts.map(words));
    let [.., merged] = texts;
    let rare = words(merged).map(|word| counts[word]).filter(|[base, ..]| *base == 1);
    let was_removed: Vec<_> = rare.map(|[_, ours, theirs, _]| ours + theirs == 1).collect();
    let keeps_removed_passage = was_removed.windows(PASSAGE).any(|run| run == [true; PASSAGE]);
    !keeps_removed_passage
        && counts.into_values().all(|counts @ [_, ours, theirs, _]| is_explained(counts, ours.min(theirs) / 20))
}

fn repeats_no_id(sources: [&Source<'_>; 4]) -> bool {
    let ids = sources
        .map(|source| source.words.iter().filter(|word| word.is_tag()).filter_map(|word| id_in(source.spelling(word))));
    count(ids).into_values().all(|[_, ours, theirs, merged]| merged <= 1 || ours.max(theirs) > 1)
}

fn has_its_elements(sources: [&Source<'_>; 4], expected: &Expected) -> bool {
    if expected.whole.is_empty() && expected.once.is_empty() {
        return true;
    }
    let outlines = sources.map(Outline::new);
    let hashes = outlines.each_ref().map(|outline| outline.units[1..].iter().map(|unit| unit.hash));
    count(hashes).into_iter().all(|(hash, counts @ [base, ours, theirs, merged])| {
        let is_whole =
            if base == ours || base == theirs { merged == ours + theirs - base } else { is_explained(counts, 0) };
        (is_whole || !expected.whole.contains(&hash)) && (merged <= ours.max(theirs) || !expected.once.contains(&hash))
    })
}
