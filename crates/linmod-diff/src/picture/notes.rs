//! The list beside the text, of the changes that do not show in it. Like changes share an entry.

use rustc_hash::FxHashMap;

use super::{markup, stop, text};
use crate::{Difference, DifferenceKind, Passage, excerpt};

/// Changes that say the same, each with its index among all.
struct Entry<'a> {
    passages: Vec<Passage>,
    changes: Vec<(usize, &'a Difference)>,
}

/// The entries, in the order of the text. Each difference comes with its offset there, if it has one.
pub(super) fn list(differences: &[(Option<usize>, Difference)]) -> String {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    let mut by_key = FxHashMap::default();
    for (index, (_, difference)) in differences.iter().enumerate() {
        let passages = match (&difference.whitespace, difference.kind) {
            (Some(words), _) => vec![Passage::Same(words.clone())],
            (None, DifferenceKind::Content | DifferenceKind::Move) => continue,
            (None, _) => markup::changes(&difference.old, &difference.new),
        };
        let changed = passages.iter().filter(|passage| !matches!(passage, Passage::Same(_)));
        let key = format!("{:?} {:?}", difference.whitespace, changed.collect::<Vec<_>>());
        let place = *by_key.entry(key).or_insert(entries.len());
        entries.extend((place == entries.len()).then(|| Entry { passages, changes: Vec::new() }));
        entries[place].changes.push((index, difference));
    }
    // A change that has no place in the text has its stop here.
    let stop_of =
        |index: usize| if differences[index].0.is_none() { stop(index, differences.len()) } else { String::new() };
    entries.into_iter().map(|entry| written(entry, &stop_of)).collect()
}

fn written(Entry { passages, changes }: Entry<'_>, stop_of: &impl Fn(usize) -> String) -> String {
    let link = |index: usize, label: &str| format!("{}<a href=\"#c{index}\">{label}</a>", stop_of(index));
    let line_of = |difference: &Difference| difference.lines[1].map(|line| line.to_string());
    let places = match changes[..] {
        [(index, only)] => {
            link(index, &(label(only) + &line_of(only).map(|line| format!(", line {line}")).unwrap_or_default()))
        }
        _ => {
            let links =
                changes.iter().map(|&(index, change)| link(index, &line_of(change).unwrap_or_else(|| "head".into())));
            format!("{} times, at {}", changes.len(), links.collect::<Vec<_>>().join(" "))
        }
    };
    let marked = |passage| match passage {
        Passage::Same(words) => text(&words),
        Passage::Removed(words) => format!("<del>{}</del>", text(&words)),
        Passage::Added(words) => format!("<ins>{}</ins>", text(&words)),
    };
    format!("<li><p>{places}</p><code>{}</code></li>", passages.into_iter().map(marked).collect::<String>())
}

fn label(difference: &Difference) -> String {
    match difference.kind {
        DifferenceKind::Head => "In the head".into(),
        DifferenceKind::Formatting => format!("Around “{}”", text(&excerpt::head(&difference.context[0]))),
        _ => "Changed".into(),
    }
}
