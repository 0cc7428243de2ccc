//! An edit shows itself as its script spells it.

use std::collections::BTreeSet;

use linmod_builder::Edit;
use serde_json::Value;

/// Every op, with every field that it may have.
const SCRIPT: &str = include_str!("../../../fixtures/format-2/every-op.json");

#[test]
fn an_edit_is_shown_as_the_entry_that_it_was_read_from() {
    let entries: Vec<Value> = serde_json::from_str(SCRIPT).unwrap();
    for (edit, entry) in Edit::parse_script(SCRIPT).unwrap().iter().zip(&entries) {
        assert_eq!(serde_json::from_str::<Value>(&format!("{edit:?}")).unwrap(), *entry);
    }
    let ops: BTreeSet<_> = entries.iter().filter_map(|entry| entry["op"].as_str()).collect();
    assert_eq!(ops, Edit::OPS.iter().copied().collect());
}
