//! Telling documents and messages apart.

use linmod_core::{Document, Hash, Item};

use super::Message;

/// Equal for documents with the same text and the same types of tags. Linear.
pub(crate) fn of_document(document: &Document) -> String {
    let parts = document.items().flat_map(|item| match item {
        Item::Text(run) => ["", run.text()],
        Item::Open(element) => ["\0", element.name().as_str()],
        Item::Close(_) => ["\0", "/"],
    });
    Hash::of_parts(parts).to_string()
}

/// `None` for a message without transactions, which does no harm twice.
pub(super) fn of_message(Message { backtrack, change, .. }: &Message) -> Option<Hash> {
    let json = serde_json::to_string(&(change.start, &change.transactions)).ok().filter(|_| !change.is_empty())?;
    // Someone who types a rejected edit again may send the same transactions with the same start.
    Some(if *backtrack == 0 { Hash::of(&json) } else { Hash::of(&format!("{json}{backtrack}")) })
}
