//! Diff and merge.

use linmod::diff::{self, ConflictStyle, Diff, Difference};
use linmod::words::Sides;
use linmod::{Document, Version};
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::errors::{self, Refusal, Result};
use crate::reading::Reading;
use crate::resource::Written;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Markers {
    labels: [String; 3],
    diff3: bool,
    marker_size: usize,
}

fn documents(old: &[u8], new: &[u8], reading: &str) -> Result<[Document; 2]> {
    let reading = Reading::of(reading)?;
    let (job, [old, new]) = (reading.job()?, [old, new].map(|bytes| Version { bytes, name: reading.name() }));
    Ok([job.read_to_compare(old, new)?, job.read_to_compare(new, old)?])
}

#[wasm_bindgen]
pub fn diff(old: &[u8], new: &[u8], reading: &str) -> Result<String> {
    let [old, new] = documents(old, new, reading)?;
    let record = |Difference { kind, old, new, lines, context, whitespace, .. }| {
        json!({
            "kind": kind.name(), "old": old, "new": new, "oldLine": lines[0], "newLine": lines[1],
            "before": context[0], "after": context[1], "whitespace": whitespace,
        })
    };
    Ok(json!(Vec::from_iter(Diff::new(&old, &new).differences().into_iter().map(record))).to_string())
}

#[wasm_bindgen(js_name = diffHtml)]
pub fn diff_html(old: &[u8], new: &[u8], reading: &str, title: &str) -> Result<String> {
    let [old, new] = documents(old, new, reading)?;
    Ok(Diff::new(&old, &new).to_html(title))
}

#[wasm_bindgen(js_name = changeBetween)]
pub fn change_between(old: &[u8], new: &[u8], reading: &str) -> Result<String> {
    let reading = Reading::of(reading)?;
    let change =
        reading.job()?.change_between(Sides { old, new }.map(|bytes| Version { bytes, name: reading.name() }))?;
    serde_json::to_string(&change).map_err(Refusal::of)
}

/// The record has the merged text, and the number of conflicts.
#[wasm_bindgen]
pub fn merge(base: &[u8], ours: &[u8], theirs: &[u8], reading: &str, markers: &str) -> Result<Written> {
    let reading = Reading::of(reading)?;
    let Markers { labels: [base_label, our_label, their_label], diff3, marker_size } = errors::options(markers)?;
    let job = reading.job()?;
    let options = job
        .merge_options(&[base, ours, theirs], reading.name())
        .labels(&our_label, &their_label)
        .base_label(&base_label)
        .marker_size(marker_size.min(1000))
        .conflict_style(if diff3 { ConflictStyle::Diff3 } else { ConflictStyle::Merge });
    let diff::Merged { bytes, conflicts, .. } = diff::merge(base, ours, theirs, &options).map_err(Refusal::of)?;
    let text = if reading.is_text { String::from_utf8_lossy(&bytes).into() } else { job.decoded(&bytes)? };
    Ok(Written { record: json!([text, conflicts]).to_string(), bytes })
}
