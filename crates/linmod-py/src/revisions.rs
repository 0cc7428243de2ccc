//! Diff and merge.

use std::path::PathBuf;

use linmod::diff::{self, ConflictStyle, Difference};
use linmod::{Document, Version};
use pyo3::prelude::*;

use crate::errors::{self, Failure, Result};
use crate::reading::{Html, Reading};

/// The fields of a `linmod.Difference`: its kind, the old and the new text, their lines, the text on either side,
/// and the words for a change of whitespace.
type DifferenceFields = (&'static str, String, String, Option<usize>, Option<usize>, String, String, Option<String>);

#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct Diff {
    old: Document,
    new: Document,
}

#[pymethods]
impl Diff {
    #[new]
    fn new(py: Python<'_>, old: Html, new: Html, name: Option<PathBuf>, reading: Reading) -> Result<Self> {
        errors::detached(py, || {
            let job = reading.job()?;
            let model = |html: &Html, other: &Html| {
                let job = if matches!(html, Html::Text(_)) { job.clone().encoding("utf-8") } else { job.clone() };
                let [own, other] = [html, other].map(|html| Version { bytes: html.as_bytes(), name: name.as_deref() });
                job.read_to_compare(own, other)
            };
            Ok(Self { old: model(&old, &new)?, new: model(&new, &old)? })
        })
    }

    fn differences(&self, py: Python<'_>) -> Result<Vec<DifferenceFields>> {
        errors::detached(py, || {
            Ok(diff::Diff::new(&self.old, &self.new).differences().into_iter().map(fields).collect())
        })
    }

    fn to_html(&self, py: Python<'_>, title: &str) -> Result<String> {
        errors::detached(py, || Ok(diff::Diff::new(&self.old, &self.new).to_html(title)))
    }
}

fn fields(difference: Difference) -> DifferenceFields {
    let Difference { kind, old, new, lines: [old_line, new_line], context: [before, after], whitespace, .. } =
        difference;
    (kind.name(), old, new, old_line, new_line, before, after, whitespace)
}

/// Gives the merged text, the number of conflicts, and the merged bytes.
#[pyfunction]
pub(crate) fn merge(
    py: Python<'_>,
    versions: [Html; 3],
    labels: [String; 3],
    diff3: bool,
    name: Option<PathBuf>,
    reading: Reading,
) -> Result<(String, usize, Vec<u8>)> {
    errors::detached(py, || {
        let is_text = versions.iter().all(|version| matches!(version, Html::Text(_)));
        let job = if is_text { reading.job()?.encoding("utf-8") } else { reading.job()? };
        let contents @ [base, ours, theirs] = versions.each_ref().map(Html::as_bytes);
        let [base_label, our_label, their_label] = &labels;
        let options = job
            .merge_options(&contents, name.as_deref())
            .labels(our_label, their_label)
            .base_label(base_label)
            .conflict_style(if diff3 { ConflictStyle::Diff3 } else { ConflictStyle::Merge });
        let merged = diff::merge(base, ours, theirs, &options).map_err(Failure::of)?;
        let text =
            if is_text { String::from_utf8_lossy(&merged.bytes).into_owned() } else { job.decoded(&merged.bytes)? };
        Ok((text, merged.conflicts, merged.bytes))
    })
}
