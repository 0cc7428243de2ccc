//! What the command says on standard error.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use linmod::{ErrorKind, Limit, Note};

use crate::folders::Reason;
use crate::show::visible;

/// More warnings than this about one page are only counted.
const MOST_WARNINGS: usize = 20;

/// Says something on one line. A page or a file name in it cannot steer the terminal. If standard error is closed, there is
/// nobody to tell.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "linmod: {}", visible(&message.to_string()));
}

pub(crate) fn refusal(error: &anyhow::Error) {
    let advice = match error.downcast_ref().map(linmod::Error::kind) {
        Some(ErrorKind::Limit(Limit::Bytes)) => "; --max-bytes raises it",
        Some(ErrorKind::Limit(Limit::Depth)) => "; --max-depth raises it",
        Some(ErrorKind::Limit(Limit::Attributes)) => "; --max-attributes raises it",
        Some(ErrorKind::Limit(Limit::Elements)) => "; --max-extra-elements raises it",
        _ => "",
    };
    say(format_args!("{error:#}{advice}"));
}

pub(crate) fn unmatched(place: &str, targets: &[String]) {
    targets.iter().for_each(|target| say(format_args!("{place}: no match for {target:?}")));
}

pub(crate) fn warnings(place: &str, warnings: &[Note]) {
    warnings.iter().take(MOST_WARNINGS).for_each(|warning| say(format_args!("{place}: {warning}")));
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
    pub(crate) passed_over: BTreeMap<Reason, usize>,
    matches: Option<usize>,
    changed: usize,
    /// What has matched in no page so far.
    unmatched: Option<Vec<String>>,
}

impl Tally {
    pub(crate) fn add(&mut self, outcome: Option<&crate::task::Done>) {
        self.pages += 1;
        let Some(outcome) = outcome else { return self.refused += 1 };
        self.matches = outcome.matches.map(|count| count + self.matches.unwrap_or(0)).or(self.matches);
        self.changed += usize::from(outcome.is_changed);
        self.unmatched
            .get_or_insert_with(|| outcome.unmatched.clone())
            .retain(|target| outcome.unmatched.contains(target));
    }

    pub(crate) fn sum_up(&self, noun: &str, verb: &str) {
        let never: Vec<_> =
            self.unmatched.iter().flatten().map(|target| format!("; no match for {target:?}")).collect();
        let matches = self.matches.map(|count| counted(count, "match", "es") + "; ").unwrap_or_default();
        let pages = counted(self.pages, noun, "s");
        let reasons: Vec<_> = self.passed_over.iter().map(|(reason, &count)| reason.describe(count)).collect();
        let passed_over =
            if reasons.is_empty() { String::new() } else { format!("; passed over {}", reasons.join(", ")) };
        say(format_args!("{matches}{} of {pages} {verb}{}{passed_over}", self.changed, never.concat()));
    }
}
