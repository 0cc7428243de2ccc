//! What the command says on standard error.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use linmod::epub::BookError;
use linmod::{Left, Limit, Note, Remedy};

use crate::done::{Done, Totals};
use crate::folders::Reason;
use crate::show::visible;
use crate::task::Task;

/// More warnings than this about one page are only counted.
const MOST_WARNINGS: usize = 20;

/// Says something on one line. A page or a file name in it cannot steer the terminal. If standard error is closed, there is
/// nobody to tell.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "linmod: {}", visible(&message.to_string()));
}

pub(crate) fn refusal(error: &anyhow::Error) {
    let of_book = error.downcast_ref().map(BookError::remedies);
    let remedies = of_book.or_else(|| error.downcast_ref().map(linmod::Error::remedies)).unwrap_or_default();
    say(format_args!("{error:#}{}", remedies.into_iter().map(advice).collect::<String>()));
}

pub(crate) fn labelled(note: &Note) -> String {
    let label = if note.is_warning() { "warning" } else { "note" };
    format!("{label}: {note}{}", note.remedy().map_or("", advice))
}

/// A remedy in the command's flags, as the end of a message.
fn advice(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Force => "; --force makes it all the same",
        Remedy::Raw => "; --raw writes it as typed",
        Remedy::Segments => "; use segments and --from-segments to place it",
        Remedy::Syntax => "; name a --syntax to say what the file is",
        Remedy::SyntaxHtml => "; --syntax html reads it as a page all the same",
        Remedy::Encoding => "; name its --encoding",
        Remedy::Namespace => "; give that word with --namespace",
        Remedy::SamePart => "; give the same --within and --except",
        Remedy::SkipStale => "; --skip-stale passes over it",
        Remedy::JsonField => "; give --jsonl FIELD to edit the HTML in a field",
        Remedy::CsvField => "; convert it to JSON Lines, and give --jsonl FIELD",
        Remedy::XmlField => "; give --xml ELEMENT to edit that HTML",
        Remedy::Everywhere => "; --everywhere reaches what people read there",
        Remedy::Messages => "; --messages edits it",
        Remedy::Lenience => "; it passes without --strict",
        Remedy::Raise(Limit::Bytes) => "; --max-bytes raises it",
        Remedy::Raise(Limit::Depth) => "; --max-depth raises it",
        Remedy::Raise(Limit::Attributes) => "; --max-attributes raises it",
        Remedy::Raise(Limit::Elements) => "; --max-extra-elements raises it",
        _ => "",
    }
}

pub(crate) fn unmatched(place: &str, targets: &[String]) {
    targets.iter().for_each(|target| say(format_args!("{place}: note: no match for {target:?}")));
}

pub(crate) fn left(prefix: &str, left: &[Left]) {
    left.iter().for_each(|left| say(format_args!("{prefix}{}", labelled(&Note::Left(left.clone())))));
}

pub(crate) fn warnings(place: &str, warnings: &[String]) {
    warnings.iter().take(MOST_WARNINGS).for_each(|warning| say(format_args!("{place}: {warning}")));
    if warnings.len() > MOST_WARNINGS {
        say(format_args!("{place}: and {}", counted(warnings.len() - MOST_WARNINGS, "more message", "s")));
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
    pub(crate) matches: Option<usize>,
    pub(crate) changed: usize,
    pub(crate) totals: Totals,
    /// What has matched in no page so far.
    unmatched: Option<Vec<String>>,
}

impl Tally {
    /// It takes the totals out of `outcome`, which is of the page `name`.
    pub(crate) fn add(&mut self, outcome: Option<&mut Done>, name: &str) {
        self.pages += 1;
        let Some(outcome) = outcome else { return self.refused += 1 };
        self.matches = outcome.matches.map(|count| count + self.matches.unwrap_or(0)).or(self.matches);
        self.totals.add(std::mem::take(&mut outcome.totals).in_page(name));
        self.refused += usize::from(!outcome.refusals.is_empty());
        self.changed += usize::from(outcome.is_changed);
        if outcome.matches.is_none() {
            return;
        }
        self.unmatched
            .get_or_insert_with(|| outcome.unmatched.clone())
            .retain(|target| outcome.unmatched.contains(target));
    }

    /// Whether `--check` has cause to fail.
    pub(crate) fn has_findings(&self, task: &Task<'_>) -> bool {
        if task.query.is_some() { self.matches.is_some_and(|count| count > 0) } else { self.changed > 0 }
    }

    pub(crate) fn sum_up(&self, task: &Task<'_>, noun: &str) {
        let output = &task.cli.output;
        let is_brief = task.cli.edit().is_none() || output.check;
        left("", &self.totals.left);
        let mut parts = Vec::new();
        if !is_brief {
            let is_tried = output.diff.is_some() && !output.in_place;
            let verb = if is_tried { "would change" } else { "changed" };
            parts.extend(self.matches.map(|count| counted(count, "match", "es")));
            parts.push(format!("{} of {} {verb}", self.changed, counted(self.pages, noun, "s")));
        }
        let never = self.unmatched.iter().flatten().filter(|_| !output.check);
        parts.extend(never.map(|target| format!("no match for {target:?}")));
        // Whoever asks a site a question would expect its templates to answer too, but not its images.
        let reasons = self.passed_over.iter().filter(|(reason, _)| !is_brief || **reason == Reason::Template);
        let reasons: Vec<_> = reasons.map(|(reason, &count)| reason.describe(count)).collect();
        parts.extend((!reasons.is_empty()).then(|| format!("passed over {}", reasons.join(", "))));
        if !parts.is_empty() {
            say(parts.join("; "));
        }
    }
}
