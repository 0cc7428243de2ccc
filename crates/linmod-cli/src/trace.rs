//! The report of `--trace`.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use linmod::filibuster::Filibuster;
use linmod::{Document, Editor};

use crate::{saving, show};

/// Logs the calls of one run, and observes the document.
#[derive(Default)]
pub(crate) struct Trace(Filibuster);

impl Trace {
    /// Runs `body`, and writes the report whether that succeeds or not.
    pub(crate) fn run<T>(&self, report: &Path, body: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = self.0.run(body);
        let written = saving::write(report, self.0.log().to_html().as_bytes());
        result.and_then(|value| written.map(|()| value))
    }

    pub(crate) fn observe(&self, editor: &mut Editor) {
        let state = Arc::new(Mutex::new(outline(editor.document())));
        let seen = state.clone();
        self.0.observe("document", move || seen.lock().unwrap_or_else(PoisonError::into_inner).clone());
        editor.on_change(move |document, _| *state.lock().unwrap_or_else(PoisonError::into_inner) = outline(document));
    }
}

/// Without offsets, which one typed letter would change on every later line.
fn outline(document: &Document) -> String {
    show::lines(document).into_iter().map(|(_, line)| line + "\n").collect()
}
