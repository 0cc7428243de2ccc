//! The Change of a job, and whether it gives another copy of the page what the job gave this one.

use crate::{Change, Document, Editor, Note, Transaction};

/// A Change holds only what the model has. An edit of the HTML can do more, such as remove an element that the schema
/// ignores. So the Change is tried as its reader will get it: through JSON, on the page as it was.
pub(super) fn checked(editor: &Editor, original: &Document, transactions: Vec<Transaction>) -> (Change, Option<Note>) {
    let is_of_model = transactions.iter().all(|transaction| transaction.revision().is_none());
    let change = Change::new(0, transactions, original);
    let is_whole = is_of_model || gives_the_same(editor, original, &change).unwrap_or(false);
    (change, (!is_whole).then_some(Note::InexactChange))
}

fn gives_the_same(editor: &Editor, original: &Document, change: &Change) -> Option<bool> {
    let received: Change = serde_json::from_str(&serde_json::to_string(change).ok()?).ok()?;
    let mut copy = Editor::new(editor.converter().clone(), original.clone());
    copy.apply(&received).ok()?;
    Some(copy.page().ok()?.reads_like(editor.page().ok()?))
}
