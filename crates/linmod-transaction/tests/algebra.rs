//! Reshaping transactions, Changes, and undo among other people's edits.

use linmod_core::{Data, Document, Element, Operation, Range, Schema};
use linmod_transaction::{Change, End, History, Modifications, Policy, Selection, Transaction, TransactionError};

fn transaction(json: &str) -> Transaction {
    serde_json::from_str(json).unwrap()
}

fn paragraph(text: &str) -> Document {
    Document::new(&Schema::new(), Data::node(Element::new("paragraph"), text)).unwrap()
}

#[track_caller]
fn check(
    before: &str,
    change: impl FnOnce(&mut Transaction) -> Result<(), TransactionError>,
    after: Result<&str, &str>,
) {
    let mut subject = transaction(before);
    let result =
        change(&mut subject).map(|()| serde_json::to_string(&subject).unwrap()).map_err(|error| error.to_string());
    assert_eq!(result.as_deref().map_err(String::as_str), after);
    assert!(result.is_ok() || subject == transaction(before));
}

#[test]
fn operations_are_adjusted_split_and_inserted() {
    check(r#"[["a",""],2]"#, |t| t.adjust_retain(End::Front, 3), Ok(r#"[3,["a",""],2]"#));
    check(r#"[["a",""],2]"#, |t| t.adjust_retain(End::Back, -2), Ok(r#"[["a",""]]"#));
    check(r#"[["a",""],2]"#, |t| t.adjust_retain(End::Back, -3), Err("a retain of 2 cannot shrink by 3"));
    check("[5]", |t| t.split_at(2).map(drop), Ok("[2,3]"));
    check("[2,3]", |t| Ok(()).inspect(|()| t.unsplit_at(1)), Ok("[5]"));
    check(r#"[["ab",""]]"#, |t| t.split_at(1).map(drop), Err("offset 1: inside the data that a replacement removes"));
    check(r#"[1,["","a"],1]"#, |t| t.insert_operations(1, [Operation::replace("", "b")]), Ok(r#"[1,["","ba"],1]"#));
}

#[test]
fn the_modified_range_counts_what_it_is_told_to() {
    let json = r#"{"data": [{"type":"paragraph"}, "a", "b", {"type":"/paragraph"}, {"type":"internalList"}, {"type":"internalItem"}, {"type":"/internalItem"}, {"type":"/internalList"}]}"#;
    let document = Document::from_json(&Schema::new(), json).unwrap();
    let subject = transaction(r#"[{"type":"attribute","key":"k","to":1}, 2, ["b", [["b", ["h1"]]]], 3, ["", "x"], 2]"#);
    let all = Modifications::default();
    let counted = [all, all.include_internal_list(), all.exclude_attributes(), all.exclude_annotations()];
    assert_eq!(
        counted.map(|counted| subject.modified_range(&document, counted)),
        [0..3, 0..7, 2..3, 0..1].map(|range| Some(range.into()))
    );
    assert_eq!(subject.modified_range(&document, all.exclude_attributes().exclude_annotations()), None);
}

#[test]
fn a_change_uses_the_shorthand_only_where_it_reads_back() {
    for json in [
        r#"{"start":3,"transactions":[{"o":[1,["","a"],1],"a":2},"b",{"o":[2,["b","c"],1],"a":2}]}"#,
        r#"{"start":0,"transactions":[],"selections":{"1":{"type":"null"},"2":{"from":0,"type":"table"}}}"#,
    ] {
        let change: Change = serde_json::from_str(json).unwrap();
        assert_eq!(serde_json::to_string(&change).unwrap(), json);
        assert!(change.transactions().iter().all(|transaction| transaction.author() == Some(2)));
    }
}

#[test]
fn a_change_applies_whole_or_not_at_all() {
    let store = r#"{"hashes":["h1"],"hashStore":{"h1":{"type":"plain","value":1}}}"#;
    let json = format!(r#"{{"start":0,"transactions":[[1,["a","b"],1],[1,["x",""],1]],"stores":[{store},null]}}"#);
    let change = serde_json::from_str::<Change>(&json).unwrap();
    let mut document = paragraph("a");
    assert!(matches!(change.apply(&mut document), Err(TransactionError::Refused { index: 1, .. })));
    assert!(document == paragraph("a") && document.store().is_empty());

    let mut first = change.slice(..1);
    first.append(&first.reversed()).unwrap();
    assert!(first.squashed().unwrap().transactions()[0].is_no_op());
}

#[test]
fn the_finer_policy_merges_around_a_replace_all_and_moves_selections() {
    let base = paragraph("a-b-a");
    let history = Change::new(0, [transaction(r#"{"o":[1,["a","xx"],3,["a","xx"],1],"a":1}"#)], &base);
    let ours = Change::new(0, [transaction(r#"{"o":[3,["b","c"],3],"a":2}"#)], &base)
        .with_selection(2, Selection::Linear(Range::at(4)));
    let (_, conflict) = ours.rebase(&history, Policy::Spans).unwrap().rejected.unwrap();
    assert_eq!(conflict.range, Range::new(3, 4));

    let rebased = ours.rebase(&history, Policy::Items(&base)).unwrap().rebased;
    let mut document = base.clone();
    history.apply(&mut document).and_then(|()| rebased.apply(&mut document)).unwrap();
    assert_eq!(
        (document.root().text().as_str(), &rebased.selections()[&2]),
        ("xx-c-xx", &Selection::Linear(Range::at(5)))
    );
}

#[test]
fn undo_takes_back_only_ones_own_edit() {
    let mut document = paragraph("tea");
    let mut history = History::new();
    let foreign = |json, document: &mut Document, history: &mut History| {
        transaction(json).commit(document).unwrap();
        history.record_foreign(&transaction(json));
    };
    history.commit(&mut document, transaction(r#"[4,["","pot"],1]"#)).unwrap();
    foreign(r#"[1,["","my "],6,["","!"],1]"#, &mut document, &mut history);
    history.undo(&mut document).unwrap();
    assert_eq!(document.root().text(), "my tea!");
    history.redo(&mut document).unwrap();
    foreign(r#"[8,["o","i"],3]"#, &mut document, &mut history);
    assert!(matches!(history.undo(&mut document), Err(TransactionError::Conflict(_))));
    assert_eq!(document.root().text(), "my teapit!");
}

#[test]
fn a_capped_history_forgets_the_oldest_steps() {
    let mut document = paragraph("");
    let mut history = History::with_cap(2);
    for len in 1..5 {
        history.commit(&mut document, transaction(&format!(r#"[1,["","a"],{len}]"#))).unwrap();
    }
    while history.undo(&mut document).unwrap().is_some() {}
    assert_eq!(document.root().text(), "aa");
}
