//! The report of `--trace`.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use linmod::files::{Access, Prepared};
use linmod::filibuster::Filibuster;
use linmod::words::{Side, Sides};
use linmod::{Document, Editor, Operation, Transaction};

use crate::show;

/// How many items are shown on each side of a change. Showing all would make the report quadratic.
const CONTEXT: usize = 160;

/// Logs the calls of one run, and observes the document.
#[derive(Default)]
pub(crate) struct Trace(Filibuster);

impl Trace {
    /// Runs `body`, and writes the report whether that succeeds or not.
    pub(crate) fn run<T>(&self, report: &Path, access: Access, body: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = self.0.run(body);
        let written =
            Prepared::with(report, self.0.log().to_html().as_bytes(), access).and_then(Prepared::put_in_place);
        result.and_then(|value| Ok(written.map(|()| value)?))
    }

    pub(crate) fn observe(&self, editor: &mut Editor) {
        let unseen = Arc::new(Mutex::new(None::<Sides<String>>));
        let seen = unseen.clone();
        self.0.observe_changes("document", move || {
            let Sides { old, new } = seen.lock().unwrap_or_else(PoisonError::into_inner).take()?;
            Some([old, new])
        });
        let mut before = editor.document().clone();
        editor.on_change(move |last, transaction| {
            // The transactions of a Change all come with the document after the last.
            let mut after = before.clone();
            let after = if transaction.commit(&mut after).is_ok() { after } else { last.clone() };
            let documents = Sides { old: &before, new: &after };
            let ranges = touched(transaction);
            let mut unseen = unseen.lock().unwrap_or_else(PoisonError::into_inner);
            let excerpts = unseen.get_or_insert_default();
            for side in Side::BOTH {
                excerpts[side].extend(ranges[side].iter().map(|range| outline(documents[side], range.clone())));
            }
            before = after;
        });
    }
}

/// The ranges that a transaction changes, with some context, in the document before it and in the one after.
fn touched(transaction: &Transaction) -> Sides<Vec<Range<usize>>> {
    let mut ranges = Sides::<Vec<Range<usize>>>::default();
    let mut offsets = Sides::<usize>::default();
    for operation in transaction.operations() {
        let lengths = Sides { old: operation.len_before(), new: operation.len_after() };
        let is_near = ranges.old.last().is_some_and(|last| offsets.old <= last.end + CONTEXT);
        for side in Side::BOTH {
            let range = offsets[side].saturating_sub(CONTEXT)..offsets[side] + lengths[side] + CONTEXT;
            offsets[side] += lengths[side];
            match ranges[side].last_mut().filter(|_| is_near) {
                _ if matches!(operation, Operation::Retain(_)) => {}
                Some(last) => last.end = range.end,
                None => ranges[side].push(range),
            }
        }
    }
    ranges
}

/// Without offsets, which one typed letter would change on every later line.
fn outline(document: &Document, range: Range<usize>) -> String {
    // An end may be inside a character.
    let fitting = |offset: usize| (offset.min(document.len())..).find(|&at| document.around(at).is_ok()).unwrap_or(0);
    show::lines(document, fitting(range.start)..fitting(range.end)).into_iter().map(|(_, line)| line + "\n").collect()
}
