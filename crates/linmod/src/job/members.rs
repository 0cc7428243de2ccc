//! A job as it is for one member of a book.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Format, Job, Report};
use crate::build::Edit;
use crate::{Census, Error, Syntax, Translation};

impl Job {
    /// With its share of the translations.
    pub(crate) fn for_member(&self, share: Vec<Translation>) -> Self {
        let syntax = self.syntax.or(Some(Syntax::Xhtml));
        Self { syntax, format: Some(Format::Html), is_among_many: true, ..self.clone() }.with_share(share)
    }

    pub(crate) fn with_referrers(self, referrers: Arc<HashMap<String, String>>) -> Self {
        Self { referrers: Some(referrers), ..self }
    }

    pub(crate) fn wants_texts(&self) -> bool {
        self.wants_texts
    }

    /// Has `run` do the job with the edits that `adapt` gives for its own. The others have no matches in the report.
    pub(crate) fn run_some(
        &self,
        adapt: impl Fn(&Edit) -> Option<Edit>,
        run: impl FnOnce(&Self) -> Result<Report, Error>,
    ) -> Result<Report, Error> {
        let (indexes, edits): (Vec<_>, _) =
            self.edits.iter().enumerate().filter_map(|(index, edit)| Some((index, adapt(edit)?))).unzip();
        let mut report = run(&Self { edits, ..self.clone() }).map_err(|error| match error {
            Error::InEdit { number, cause } => Error::InEdit { number: indexes[number - 1] + 1, cause },
            error => error,
        })?;
        let mut matches: Vec<_> = self.edits.iter().map(|edit| edit.target().map(|_| 0)).collect();
        let mut censuses = vec![Census::default(); if self.wants_census { self.edits.len() } else { 0 }];
        indexes.iter().zip(report.matches.drain(..)).for_each(|(&index, count)| matches[index] = count);
        indexes.iter().zip(report.censuses.drain(..)).for_each(|(&index, census)| censuses[index] = census);
        Ok(Report { matches, censuses, ..report })
    }
}
