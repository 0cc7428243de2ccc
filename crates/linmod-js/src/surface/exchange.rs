//! An editor's Changes, and a client's messages.

use linmod::build::commands::Caret;
use linmod::{Change, Selection};
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::Surface;
use crate::authority::to_json;
use crate::errors::{Refusal, Result};

fn change(json: &str) -> Result<Change> {
    serde_json::from_str(json).map_err(Refusal::of)
}

#[wasm_bindgen]
impl Surface {
    #[wasm_bindgen(js_name = takeChange)]
    pub fn take_change(&mut self) -> Result<String> {
        let (editor, untaken) = self.holder.editor()?;
        let change = Change::new(untaken.start, untaken.transactions.try_iter(), &untaken.base).only_for(&untaken.base);
        (untaken.start, untaken.base) = (change.end(), editor.document().clone());
        to_json(&change)
    }

    pub fn apply(&mut self, json: &str) -> Result<()> {
        Ok(self.holder.editor()?.0.apply(&change(json)?)?)
    }

    pub fn send(&mut self) -> Result<Option<String>> {
        self.holder.client()?.send().as_ref().map(to_json).transpose()
    }

    /// Gives the number of its own edits that were rejected.
    pub fn receive(&mut self, broadcast: &str) -> Result<usize> {
        Ok(self.holder.client()?.receive(&change(broadcast)?).map_err(Refusal::of)?.rejected.len())
    }

    /// How many transactions are confirmed, how many are not, and each author's range.
    pub fn progress(&mut self) -> Result<String> {
        let client = self.holder.client()?;
        let range = |(author, selection): (&u64, &Selection)| {
            Caret::of(selection)?.range().map(|range| json!([author, {"from": range.from, "to": range.to}]))
        };
        let carets: Vec<_> = client.selections().iter().filter_map(range).collect();
        Ok(json!([client.history_len(), client.pending_len(), carets]).to_string())
    }
}
