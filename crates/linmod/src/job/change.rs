//! The Change of a job, and whether it gives another copy of the page what the job gave this one.

use linmod_converter::Snapshot;
use linmod_diff::Diff;
use linmod_html::Harm;

use crate::{Change, Document, Editor, Transaction};

/// A Change holds only what the model has. An edit of the HTML can do more, such as remove an element that the schema
/// ignores. So the Change is tried as its reader will get it: through JSON, on the page as it was.
pub(super) fn checked(editor: &Editor, original: &Document, transactions: Vec<Transaction>) -> (Change, Option<Harm>) {
    let is_of_model = transactions.iter().all(|transaction| transaction.revision().is_none());
    let is_exact = |change: &Change| gives_the_same(editor, original, change) == Some(true);
    let by_edit = Change::new(0, transactions, original);
    if is_of_model || is_exact(&by_edit) {
        return (by_edit, None);
    }
    // The reader does not read its page anew between two transactions, so it may need all the edits in one.
    match in_one(editor, original).filter(is_exact) {
        Some(change) => (change, None),
        None => (by_edit, Some(Harm::InexactChange)),
    }
}

fn in_one(editor: &Editor, original: &Document) -> Option<Change> {
    let result = Snapshot::read(editor.converter(), original, editor.page().ok()?).ok()?;
    Some(Change::new(0, [Diff::exact(original, result.document()).transaction().ok()?], original))
}

fn gives_the_same(editor: &Editor, original: &Document, change: &Change) -> Option<bool> {
    let received: Change = serde_json::from_str(&serde_json::to_string(change).ok()?).ok()?;
    let mut copy = Editor::new(editor.converter().clone(), original.clone()).force();
    copy.apply(&received).ok()?;
    Some(copy.page().ok()?.reads_like(editor.page().ok()?))
}
