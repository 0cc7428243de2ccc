//! Telling quickly where some markup may have a match, however it is escaped.

use std::ops::Range;

use aho_corasick::AhoCorasick;
use regex_syntax::hir::literal::Extractor;

use super::Search;
use super::matcher::phrases_of;

/// Letters and digits of ASCII are hardly ever escaped.
fn longest_plain_run(phrase: &[u8]) -> Option<Vec<u8>> {
    let runs = phrase.split(|byte| !byte.is_ascii_alphanumeric());
    runs.max_by_key(|run| run.len()).filter(|run| !run.is_empty()).map(<[u8]>::to_vec)
}

impl Search {
    /// Ranges of `markup`, in order, of which each match in its decoded text has one; `None` if that cannot be told. Linear.
    #[doc(hidden)]
    pub fn clues_in(&self, markup: &str) -> Option<Vec<Range<usize>>> {
        let known = self.needles.0.clues.get(usize::from(self.ignores_case)).filter(|_| !self.ignores_accents)?;
        Some(known.get_or_init(|| self.clues()).as_ref()?.find_iter(markup).map(|found| found.range()).collect())
    }

    fn clues(&self) -> Option<AhoCorasick> {
        let runs: Option<Vec<_>> = match self.is_regex {
            _ if self.finder.is_some() => None,
            true => {
                let starts = Extractor::new().extract(&regex_syntax::parse(&self.pattern).ok()?);
                starts.literals()?.iter().map(|start| longest_plain_run(start.as_bytes())).collect()
            }
            false => phrases_of(self).map(|phrase| longest_plain_run(phrase.as_bytes())).collect(),
        };
        let mut builder = AhoCorasick::builder();
        builder
            .match_kind(aho_corasick::MatchKind::LeftmostFirst)
            .ascii_case_insensitive(self.ignores_case)
            .build(runs?)
            .ok()
    }
}
