//! What changed between two values, short enough to read.

use std::time::Duration;

use serde::Serialize;
use similar::{ChangeTag, TextDiff};

/// The most bytes, and whole lines, shown on each side of a change.
const CONTEXT: usize = 160;
const CONTEXT_LINES: usize = 1;
/// Less than this is not worth leaving out.
const MIN_GAP: usize = 30;
const MAX_CHANGE: usize = 1000;
const MAX_PARTS: usize = 200;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Same,
    Del,
    Ins,
    /// Stands for text that is left out.
    Gap,
}

pub(super) fn parts(old: &str, new: &str) -> Vec<(Kind, String)> {
    // Most changes are small, and the values can be whole documents.
    let head = old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count());
    let head = head.min(old[..head].trim_end_matches(char::is_alphanumeric).len());
    let tail = old[head..].bytes().rev().zip(new[head..].bytes().rev()).take_while(|(a, b)| a == b).count();
    let tail = old[old.ceil_char_boundary(old.len() - tail)..].trim_start_matches(char::is_alphanumeric);
    let [removed, inserted] = [old, new].map(|text| words(&text[head..text.len() - tail.len()]));
    let diff = TextDiff::configure().timeout(Duration::from_millis(500)).diff_slices(&removed, &inserted);

    let mut runs = vec![(ChangeTag::Equal, old[..head].to_owned())];
    let changes = diff.iter_all_changes().map(|change| (change.tag(), change.value()));
    for (tag, text) in changes.chain([(ChangeTag::Equal, tail)]) {
        match runs.last_mut() {
            Some((last, run)) if *last == tag => run.push_str(text),
            _ => runs.push((tag, text.into())),
        }
    }
    let mut parts = Vec::new();
    for (index, (tag, text)) in runs.iter().enumerate() {
        if parts.len() >= MAX_PARTS {
            let left = runs[index..].iter().filter(|(tag, _)| *tag != ChangeTag::Equal).count();
            parts.push((Kind::Gap, format!("{left} more changes")));
            break;
        }
        let after = text.match_indices('\n').nth(CONTEXT_LINES).map_or(CONTEXT, |(at, _)| at + 1);
        let before = text.rmatch_indices('\n').nth(CONTEXT_LINES).map_or(CONTEXT, |(at, _)| text.len() - at);
        let context = [(index > 0, after), (index + 1 < runs.len(), before)]
            .map(|(is_shown, len)| if is_shown { len.min(CONTEXT) } else { 0 });
        match tag {
            ChangeTag::Equal => shorten(text, context, || Kind::Same, &mut parts),
            ChangeTag::Delete => shorten(text, [MAX_CHANGE / 2; 2], || Kind::Del, &mut parts),
            ChangeTag::Insert => shorten(text, [MAX_CHANGE / 2; 2], || Kind::Ins, &mut parts),
        }
    }
    parts.retain(|(_, text)| !text.is_empty());
    parts
}

/// Runs of letters and digits, and each other character.
fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let len = text.len() - text.trim_start_matches(char::is_alphanumeric).len();
        let word;
        (word, text) = text.split_at(len.max(first.len_utf8()));
        words.push(word);
    }
    words
}

/// Adds `text`, of which only so many bytes at the start and the end if it is long.
fn shorten(text: &str, [head, tail]: [usize; 2], kind: fn() -> Kind, parts: &mut Vec<(Kind, String)>) {
    if text.len() <= head + tail + MIN_GAP {
        return parts.push((kind(), text.into()));
    }
    let from = text.floor_char_boundary(head);
    let to = text.ceil_char_boundary(text.len() - tail);
    let gap = format!("{} characters", text[from..to].chars().count());
    parts.extend([(kind(), text[..from].into()), (Kind::Gap, gap), (kind(), text[to..].into())]);
}
