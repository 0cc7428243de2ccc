//! Markup with only its changes left in it. A picture gets passed around, and what has not changed may be a key or a token.

use linmod_words::{Hunk, differences};

use crate::Passage;

/// The pieces of some markup. An address is one, and so is a value without spaces.
pub(super) fn pieces(markup: &str) -> impl Iterator<Item = &str> {
    let is_edge = |c: char| c.is_whitespace() || "\"'`<>;,(){}".contains(c);
    let halves = move |piece| {
        let piece: &str = piece;
        let (word, edge) = piece.split_at(piece.trim_end_matches(is_edge).len());
        // An attribute without quotes.
        let name_len = word.find('=').filter(|&at| is_name(&word[..at])).map_or(0, |at| at + 1);
        [&word[..name_len], &word[name_len..], edge]
    };
    markup.split_inclusive(is_edge).flat_map(halves).filter(|piece| !piece.is_empty())
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic())
        && word.bytes().all(|byte| byte.is_ascii_alphabetic() || b"-:".contains(&byte))
}

/// The pieces that `is_shown` takes, and the names of tags and attributes. A `…` stands for the rest.
pub(super) fn outline(all: &[&str], range: std::ops::Range<usize>, is_shown: impl Fn(&str) -> bool) -> String {
    let mut shown = String::new();
    for index in range {
        let piece = all[index];
        let is_tag_name = index > 0 && all[index - 1] == "<" && piece.trim_start_matches('/').len() <= 12;
        let is_frame =
            is_tag_name || piece.strip_suffix('=').is_some_and(is_name) || !piece.contains(char::is_alphanumeric);
        if is_frame || is_shown(piece) {
            shown += piece;
        } else if shown.trim_end().ends_with('…') {
            shown.truncate(shown.trim_end().len());
        } else {
            shown.push('…');
        }
    }
    shown
}

pub(super) fn changes(old: &str, new: &str) -> Vec<Passage> {
    let [old, new] = [old, new].map(|markup| pieces(markup).collect::<Vec<_>>());
    let same = |range| Passage::Same(crate::excerpt::both_ends(&outline(&old, range, |_| false)));
    let mut passages = Vec::new();
    let mut reached = 0;
    for Hunk { old: gone, new: come } in differences(&old, &new) {
        passages.push(same(reached..gone.start));
        reached = gone.end;
        passages.extend([Passage::Removed(old[gone].concat()), Passage::Added(new[come].concat())]);
    }
    passages.push(same(reached..old.len()));
    passages.retain(|(Passage::Same(text) | Passage::Removed(text) | Passage::Added(text))| !text.is_empty());
    passages
}
