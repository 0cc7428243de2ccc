//! Two long texts as the words in which they differ, with a little of what is around those.

use linmod_words::{Hunk, differences, tokens};

use crate::slide::join_hunks;

/// How many bytes of unchanged text are shown on each side of a change.
pub(crate) const CONTEXT: usize = 40;

/// A stretch of the old and the new text of a [`Difference`](crate::Difference).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Passage {
    /// Both have it. Where it is long, `…` stands for most of it.
    Same(String),
    /// Only the old text has it.
    Removed(String),
    /// Only the new text has it.
    Added(String),
}

pub(crate) fn passages(old: &str, new: &str) -> Vec<Passage> {
    let [old, new] = [old, new].map(|text| tokens(text).collect::<Vec<_>>());
    let mut hunks = differences(&old, &new);
    join_hunks(&mut hunks, |last, next| next.old.start - last.old.end <= 2);

    let mut passages = Vec::new();
    let mut reached = 0;
    for Hunk { old: was, new: is } in hunks {
        let same = old[reached..was.start].concat();
        passages.push(Passage::Same(if passages.is_empty() { tail(&same) } else { both_ends(&same) }));
        reached = was.end;
        passages.extend([Passage::Removed(old[was].concat()), Passage::Added(new[is].concat())]);
    }
    passages.push(Passage::Same(head(&old[reached..].concat())));
    passages.retain(|(Passage::Same(text) | Passage::Removed(text) | Passage::Added(text))| !text.is_empty());
    passages
}

/// The start of a text, cut between words.
pub(crate) fn head(text: &str) -> String {
    let ends = tokens(text).scan(0, |end, token| {
        *end += token.len();
        Some(*end)
    });
    let end = ends.take_while(|&end| end <= CONTEXT).last().unwrap_or(0);
    if end == text.len() { text.into() } else { format!("{}…", text[..end].trim_end()) }
}

/// The end of a text, cut between words.
pub(crate) fn tail(text: &str) -> String {
    let mut starts = tokens(text).map(|token| token.as_ptr().addr() - text.as_ptr().addr());
    let start = starts.find(|start| start + CONTEXT >= text.len()).unwrap_or(text.len());
    if start == 0 { text.into() } else { format!("…{}", text[start..].trim_start()) }
}

pub(crate) fn both_ends(text: &str) -> String {
    if text.len() <= 3 * CONTEXT {
        text.into()
    } else {
        format!("{} {}", head(text), tail(text).trim_start_matches('…'))
    }
}
