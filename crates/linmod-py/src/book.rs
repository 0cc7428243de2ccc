//! An EPUB.

use std::sync::{Mutex, MutexGuard, PoisonError};

use linmod::build::Edit;
use linmod::{Expected, Job, Report, epub};
use pyo3::prelude::*;

use crate::errors::{self, Failure, Result};
use crate::reading::Reading;
use crate::translating::{Listing, SegmentFields, Taking, segment_fields};

#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct Book {
    book: Mutex<epub::Book>,
    job: Job,
}

#[pymethods]
impl Book {
    #[new]
    fn new(py: Python<'_>, content: &[u8], reading: Reading) -> Result<Self> {
        let book = errors::detached(py, || Ok(epub::Book::read(content, reading.limits().input_bytes)?))?;
        Ok(Self { book: Mutex::new(book), job: reading.job()? })
    }

    fn to_bytes(&self, py: Python<'_>) -> Result<Vec<u8>> {
        errors::detached(py, || Ok(self.book().to_bytes()?))
    }

    fn pages(&self, py: Python<'_>) -> Vec<(String, Vec<u8>)> {
        py.detach(|| self.book().documents().iter().map(|page| (page.name().into(), page.bytes().into())).collect())
    }

    /// The number of matches of each edit.
    fn run(&self, py: Python<'_>, script: &str, expect: Option<&str>) -> Result<Vec<usize>> {
        let expected = expect.map(str::parse::<Expected>).transpose().map_err(Failure::of)?;
        let job = self.job.clone().edits(Edit::parse_script(script).map_err(Failure::of)?)?;
        let reports = self.edit(py, &expected.into_iter().fold(job.clone(), |job, _| job.with_census()), expected)?;
        Ok((0..job.script().len())
            .map(|index| reports.iter().filter_map(|report| report.matches[index]).sum())
            .collect())
    }

    fn segments(&self, py: Python<'_>, listing: Listing) -> Result<Vec<SegmentFields>> {
        errors::detached(py, || {
            Ok(segment_fields(self.book().untranslated(&self.job, &listing.done()?.translations, &listing.part())?))
        })
    }

    fn xliff(&self, py: Python<'_>, listing: Listing, name: &str) -> Result<String> {
        errors::detached(py, || {
            let book = self.book();
            listing.xliff(
                name,
                book.language(),
                book.untranslated(&self.job, &listing.done()?.translations, &listing.part())?,
            )
        })
    }

    fn take_over_segments(&self, py: Python<'_>, taking: Taking) -> Result<()> {
        let (job, note) = taking.added_to(self.job.clone(), None)?;
        errors::warn(py, None, note.as_slice())?;
        self.edit(py, &job, None).map(drop)
    }
}

impl Book {
    fn book(&self) -> MutexGuard<'_, epub::Book> {
        self.book.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A warning that raises leaves the book as it was.
    fn edit(&self, py: Python<'_>, job: &Job, expected: Option<Expected>) -> Result<Vec<Report>> {
        let (before, after, reports) = errors::detached(py, || {
            let before = self.book().clone();
            let mut after = before.clone();
            let reports = after.edit(job)?;
            expected.into_iter().try_for_each(|expected| after.check_counts(&reports, expected))?;
            Ok((before, after, reports))
        })?;
        for (member, report) in after.members().iter().zip(&reports) {
            errors::warn(py, Some(member.name()), &report.warnings)?;
        }
        errors::detached(py, || {
            let mut book = self.book();
            if !book.members().iter().map(epub::Member::bytes).eq(before.members().iter().map(epub::Member::bytes)) {
                return Err(Failure::of("the book was edited meanwhile, so this edit is not made"));
            }
            *book = after;
            Ok(reports)
        })
    }
}
