//! Words in the scripts that have no spaces.

use crate::tokens;

/// How many bytes on each side of a place the dictionary gets to see.
const REACH: usize = 60;

fn is_unspaced(c: char) -> bool {
    let is_ideograph = matches!(c, '\u{3041}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}');
    is_ideograph || matches!(c, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}')
}

/// As [`tokens`]. With the feature `dictionary`, Chinese, Japanese, Thai, Lao, Khmer and Burmese are cut into words too.
pub fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let all: Vec<_> = tokens(text).collect();
    for run in all.chunk_by(|last, next| last.starts_with(is_unspaced) && next.starts_with(is_unspaced)) {
        let start = run[0].as_ptr().addr() - text.as_ptr().addr();
        let own = &text[start..start + run.iter().map(|token| token.len()).sum::<usize>()];
        match own.starts_with(is_unspaced).then(|| edges(own)).flatten() {
            Some(edges) => words.extend(edges.array_windows().map(|&[start, end]| &own[start..end])),
            None => words.extend(run),
        }
    }
    words
}

/// Whether the byte at `position` continues a word of such a script. `None` in other scripts, or without the dictionary.
pub fn is_inside_known_word(text: &str, position: usize) -> Option<bool> {
    let (before, after) = text.split_at_checked(position)?;
    if !before.ends_with(is_unspaced) || !after.starts_with(is_unspaced) {
        return None;
    }
    let start = text.floor_char_boundary(position.saturating_sub(REACH));
    let end = text.floor_char_boundary(position + REACH);
    Some(!edges(&text[start..end])?.contains(&(position - start)))
}

#[cfg(feature = "dictionary")]
fn edges(text: &str) -> Option<Vec<usize>> {
    /// Longer runs are cut, which bounds the work for each letter.
    const LONGEST: usize = 3000;
    let segmenter = icu_segmenter::WordSegmenter::new_dictionary(Default::default());
    let mut edges = vec![0];
    while let Some(&start) = edges.last().filter(|&&start| start < text.len()) {
        let part = &text[start..text.floor_char_boundary(start + LONGEST)];
        edges.extend(segmenter.segment_str(part).skip(1).map(|edge| start + edge));
    }
    Some(edges)
}

#[cfg(not(feature = "dictionary"))]
fn edges(_: &str) -> Option<Vec<usize>> {
    None
}
