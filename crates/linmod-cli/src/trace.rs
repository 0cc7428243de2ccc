//! The report of `--trace`.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use linmod::filibuster::Filibuster;
use linmod::{Document, Editor, Operation, Transaction};

use crate::show;

/// How many items are shown on each side of a change. Showing all would make the report quadratic.
const CONTEXT: usize = 160;

/// Logs the calls of one run, and observes the document.
#[derive(Default)]
pub(crate) struct Trace(Filibuster);

impl Trace {
    /// Runs `body`, and writes the report whether that succeeds or not.
    pub(crate) fn run<T>(&self, report: &Path, body: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = self.0.run(body);
        let written = linmod::files::write(report, self.0.log().to_html().as_bytes());
        result.and_then(|value| Ok(written.map(|()| value)?))
    }

    pub(crate) fn observe(&self, editor: &mut Editor) {
        let unseen = Arc::new(Mutex::new(None::<[String; 2]>));
        let seen = unseen.clone();
        self.0.observe_changes("document", move || seen.lock().unwrap_or_else(PoisonError::into_inner).take());
        let mut before = editor.document().clone();
        editor.on_change(move |after, transaction| {
            // The transactions of a Change all come with the document after the last.
            let mut next = before.clone();
            let next = if transaction.commit(&mut next).is_ok() { next } else { after.clone() };
            let mut unseen = unseen.lock().unwrap_or_else(PoisonError::into_inner);
            for ((excerpt, document), ranges) in
                unseen.get_or_insert_default().iter_mut().zip([&before, &next]).zip(touched(transaction))
            {
                excerpt.extend(ranges.into_iter().map(|range| outline(document, range)));
            }
            before = next;
        });
    }
}

/// The ranges that a transaction changes, with some context, in the document before it and in the one after.
fn touched(transaction: &Transaction) -> [Vec<Range<usize>>; 2] {
    let mut sides: [Vec<Range<usize>>; 2] = Default::default();
    let mut offsets = [0_usize; 2];
    for operation in transaction.operations() {
        let lengths = [operation.len_before(), operation.len_after()];
        let is_near = sides[0].last().is_some_and(|last| offsets[0] <= last.end + CONTEXT);
        for (ranges, (offset, len)) in sides.iter_mut().zip(offsets.iter_mut().zip(lengths)) {
            let range = offset.saturating_sub(CONTEXT)..*offset + len + CONTEXT;
            *offset += len;
            match ranges.last_mut().filter(|_| is_near) {
                _ if matches!(operation, Operation::Retain(_)) => {}
                Some(last) => last.end = range.end,
                None => ranges.push(range),
            }
        }
    }
    sides
}

/// Without offsets, which one typed letter would change on every later line.
fn outline(document: &Document, range: Range<usize>) -> String {
    // An end may be inside a character.
    let fitting = |offset: usize| (offset.min(document.len())..).find(|&at| document.around(at).is_ok()).unwrap_or(0);
    show::lines(document, fitting(range.start)..fitting(range.end)).into_iter().map(|(_, line)| line + "\n").collect()
}
