//! Putting a change of whitespace alone in words, since it cannot be seen.

use linmod_words::{differences, is_space, tokens};

use crate::excerpt;

/// A change of whitespace, with some of the text on its two sides.
pub(crate) struct Respacing {
    pub(crate) words: String,
    pub(crate) context: [String; 2],
}

/// `None` if the two texts differ in more than whitespace, or not at all.
pub(crate) fn between(old: &str, new: &str) -> Option<Respacing> {
    let is_shown = |c: &char| !c.is_whitespace();
    (old != new && old.chars().filter(is_shown).eq(new.chars().filter(is_shown))).then_some(())?;
    let [was, is] = [old, new].map(|text| tokens(text).collect::<Vec<_>>());
    let hunks = differences(&was, &is);
    let first = hunks.first()?;
    let [gone, come] = [&was[first.old.clone()], &is[first.new.clone()]].map(<[_]>::concat);
    // A space that has parted a word comes with the word's halves.
    let spaces = |text: &str| tokens(text).find(|token| is_space(token)).map(counted);
    let mut words = match (spaces(&gone), spaces(&come)) {
        (Some(gone), Some(come)) => format!("{gone} became {come}"),
        (Some(gone), None) => format!("{gone} removed"),
        (None, come) => format!("{} added", come?),
    };
    if hunks.len() > 1 {
        words += &format!(
            ", and whitespace changed in {} more {}",
            hunks.len() - 1,
            if hunks.len() > 2 { "places" } else { "place" }
        );
    }
    let split = come.find(char::is_whitespace).unwrap_or(0);
    let before = is[..first.new.start].concat() + &come[..split];
    let after = come[split..].trim_start().to_owned() + &is[first.new.end..].concat();
    Some(Respacing { words, context: [excerpt::tail(&before), excerpt::head(&after)] })
}

/// As in "a line break and 4 spaces".
fn counted(whitespace: &str) -> String {
    const NAMES: [(char, &str); 4] =
        [('\n', "line break"), ('\t', "tab"), (' ', "space"), ('\u{a0}', "no-break space")];
    let others = whitespace.chars().filter(|&c| NAMES.iter().all(|(named, _)| c != *named)).count();
    let counts =
        NAMES.iter().map(|&(c, name)| (whitespace.matches(c).count(), name)).chain([(others, "special space")]);
    let parts = counts
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| if count == 1 { format!("a {name}") } else { format!("{count} {name}s") });
    parts.collect::<Vec<_>>().join(" and ")
}
