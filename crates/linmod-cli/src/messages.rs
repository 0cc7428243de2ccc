//! What the command says on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use crate::show::visible;

/// More warnings than this about one page are only counted.
const MOST_WARNINGS: usize = 20;

/// The words by which a refusal names a limit, and the flag that raises it.
const LIMITS: [(&str, &str); 4] = [
    ("the size limit", "--max-bytes"),
    ("the depth limit", "--max-depth"),
    ("more attributes than the limit", "--max-attributes"),
    ("more markup than the limit", "--max-extra-elements"),
];

/// If standard error is closed, there is nobody to tell.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "linmod: {message}");
}

pub(crate) fn refusal(error: &anyhow::Error) {
    let cause = error.root_cause().to_string();
    let flag = LIMITS.iter().find(|(words, _)| cause.contains(words));
    say(format_args!("{error:#}{}", flag.map(|(_, flag)| format!("; {flag} raises it")).unwrap_or_default()));
}

pub(crate) fn unmatched(place: &str, targets: &[String]) {
    targets.iter().for_each(|target| say(format_args!("{place}: no match for {target:?}")));
}

pub(crate) fn warnings(place: &str, warnings: &[String]) {
    warnings.iter().take(MOST_WARNINGS).for_each(|warning| say(format_args!("{place}: {}", visible(warning))));
    if warnings.len() > MOST_WARNINGS {
        say(format_args!("{place}: and {}", counted(warnings.len() - MOST_WARNINGS, "more warning", "s")));
    }
}

pub(crate) fn counted(count: usize, noun: &str, plural: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { plural })
}

/// What came of many pages.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) pages: usize,
    pub(crate) refused: usize,
    matches: usize,
    changed: usize,
    /// What has matched in no page so far.
    unmatched: Option<Vec<String>>,
}

impl Tally {
    pub(crate) fn add(&mut self, outcome: Option<&crate::job::Outcome>) {
        self.pages += 1;
        let Some(outcome) = outcome else { return self.refused += 1 };
        self.matches += outcome.matches;
        self.changed += usize::from(outcome.is_changed);
        self.unmatched
            .get_or_insert_with(|| outcome.unmatched.clone())
            .retain(|target| outcome.unmatched.contains(target));
    }

    pub(crate) fn sum_up(&self, noun: &str, verb: &str) {
        let never: Vec<_> =
            self.unmatched.iter().flatten().map(|target| format!("; no match for {target:?}")).collect();
        let matches = counted(self.matches, "match", "es");
        let pages = counted(self.pages, noun, "s");
        say(format_args!("{matches}; {} of {pages} {verb}{}", self.changed, never.concat()));
    }
}
