//! Judging a result by itself, whichever way it was found.

use linmod_html::Syntax;
use linmod_html::plumbing::flaws;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Outline, id_in};
use super::source::Source;

/// So many words in a row, each of which the base has once, are a passage.
const PASSAGE: usize = 3;

/// The elements that a result must have as often as the sides say, by their hashes.
#[derive(Default)]
pub(super) struct Expected {
    /// Items of lists that both sides changed. Words that are merged across two of them would make a third.
    pub(super) whole: FxHashSet<u64>,
    /// Elements that both sides added.
    pub(super) once: FxHashSet<u64>,
}

/// How often base, ours, theirs and the result have something.
type Counts = [isize; 4];

/// Whether the last of the texts has every change of either side, and no fault that is new.
pub(super) fn hold(texts: [&str; 4], syntax: Syntax, expected: &Expected) -> bool {
    if !is_no_worse(texts.map(|text| flaws(text, syntax))) || !accounts_for_words(texts) {
        return false;
    }
    let sources = texts.map(|text| Source::new(text, syntax));
    repeats_no_id(&sources) && has_its_elements(&sources, expected)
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

fn repeats_no_id(sources: &[Source<'_>; 4]) -> bool {
    let ids = sources
        .each_ref()
        .map(|source| source.words.iter().filter(|word| word.is_tag()).filter_map(|word| id_in(source.spelling(word))));
    count(ids).into_values().all(|[_, ours, theirs, merged]| merged <= 1 || ours.max(theirs) > 1)
}

fn has_its_elements(sources: &[Source<'_>; 4], expected: &Expected) -> bool {
    if expected.whole.is_empty() && expected.once.is_empty() {
        return true;
    }
    let outlines = sources.each_ref().map(Outline::new);
    let hashes = outlines.each_ref().map(|outline| outline.elements[1..].iter().map(|element| element.hash));
    count(hashes).into_iter().all(|(hash, counts @ [base, ours, theirs, merged])| {
        let is_whole =
            if base == ours || base == theirs { merged == ours + theirs - base } else { is_explained(counts, 0) };
        (is_whole || !expected.whole.contains(&hash)) && (merged <= ours.max(theirs) || !expected.once.contains(&hash))
    })
}
