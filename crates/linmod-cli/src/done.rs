//! What came of one page, or of the pages of one file.

use linmod::files::Prepared;
use linmod::segments::Listed;
use linmod::{Census, Left};

#[derive(Default)]
pub(crate) struct Done {
    pub(crate) output: Vec<u8>,
    /// `None` if nothing was looked for.
    pub(crate) matches: Option<usize>,
    pub(crate) is_changed: bool,
    /// The searches and the selectors that matched nothing.
    pub(crate) unmatched: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) totals: Totals,
    /// Its segments, if those of all pages go into one XLIFF file.
    pub(crate) listed: Option<Listed>,
    /// Why some of its pages stay as they are.
    pub(crate) refusals: Vec<anyhow::Error>,
    /// It is put in place last, so that a job that fails leaves none.
    pub(crate) change: Option<Prepared>,
}

/// What is told once for all pages. Its size does not grow with their number.
#[derive(Default)]
pub(crate) struct Totals {
    pub(crate) left: Vec<Left>,
    /// One for each edit, with `--expect`.
    pub(crate) censuses: Vec<Census>,
}

impl Done {
    /// That of two pages together.
    pub(crate) fn and(mut self, other: Self) -> Self {
        self.output.extend(other.output);
        self.matches = self.matches.into_iter().chain(other.matches).reduce(|sum, count| sum + count);
        self.is_changed |= other.is_changed;
        self.unmatched.retain(|target| other.unmatched.contains(target));
        self.warnings.extend(other.warnings);
        self.totals.add(other.totals);
        self
    }

    /// The same, where each message names a part of the file.
    pub(crate) fn within(mut self, part: &str) -> Self {
        self.warnings.iter_mut().for_each(|warning| *warning = format!("{part}: {warning}"));
        Self { totals: self.totals.in_page(part), ..self }
    }
}

impl Totals {
    pub(crate) fn in_page(self, name: &str) -> Self {
        Self {
            left: self.left.into_iter().map(|left| left.in_page(name)).collect(),
            censuses: self.censuses.into_iter().map(|census| census.in_page(name)).collect(),
        }
    }

    pub(crate) fn add(&mut self, other: Self) {
        other.left.into_iter().for_each(|left| left.add_to(&mut self.left));
        self.censuses.resize_with(self.censuses.len().max(other.censuses.len()), Census::default);
        self.censuses.iter_mut().zip(other.censuses).for_each(|(sum, census)| sum.add(census));
    }
}
