//! No edit can corrupt a document.

use std::collections::HashSet;

use fastrand::Rng;
use linmod::{Converter, Document, History, Item, Operation, ReadError, Transaction};

use crate::edits::{data, edit, good_edit, range};
use crate::{for_seeds, soup};

/// Walks all items with a plain stack, and gives the parent and child pairs that the schema forbids.
pub(crate) fn violations(document: &Document) -> HashSet<(String, String)> {
    let schema = document.schema();
    let mut found = HashSet::new();
    let mut open = vec![schema.root()];
    for item in document.items() {
        let parent = *open.last().expect("the root is never closed");
        let child = match item {
            Item::Text(_) => schema.text(),
            Item::Open(element) => schema.node(element.name()).expect("a known type"),
            Item::Close(name) => {
                assert_eq!(open.pop().map(|spec| spec.name()), Some(name), "unbalanced: {document:?}");
                continue;
            }
        };
        let is_listed = |list: Option<&[linmod::Name]>, name| list.is_none_or(|list| list.contains(name));
        let is_placed = is_listed(parent.child_types(), child.name()) && is_listed(child.parent_types(), parent.name());
        assert!(!parent.is_leaf(), "a leaf has children: {document:?}");
        if child.is_content() != parent.holds_content() || !(is_placed || child.is_meta()) {
            found.insert((parent.name().to_string(), child.name().to_string()));
        }
        open.extend((!item.is_text()).then_some(child));
    }
    assert_eq!(open.len(), 1, "unbalanced: {document:?}");
    found
}

fn load(rng: &mut Rng) -> (&'static Converter, Document) {
    let converter = soup::converter(rng);
    let html = if rng.bool() { soup::soup(rng) } else { soup::blocks(rng, 3) };
    (converter, converter.parse(&html).unwrap())
}

#[test]
fn tag_soup_loads_balanced_or_hits_a_limit() {
    for_seeds(2000, |rng| {
        let mut limits = linmod::Limits::default();
        limits.depth = rng.usize(2..12);
        match soup::converter(rng).clone().with_limits(limits).parse(&soup::soup(rng)) {
            Ok(document) => drop(violations(&document)),
            Err(error) => assert!(matches!(error, ReadError::TooDeep { .. }), "{error}"),
        }
    });
}

#[test]
fn a_built_transaction_commits_stays_valid_and_reverses() {
    for_seeds(1500, |rng| {
        let (converter, mut document) = load(rng);
        let tolerated = violations(&document);
        for _ in 0..6 {
            let (Ok(transaction), before) = (edit(rng, converter, &document), document.clone()) else { continue };
            transaction.commit(&mut document).unwrap();
            assert!(violations(&document).is_subset(&tolerated), "{before:?} by {transaction:?}");
            let mut undone = document.clone();
            transaction.reversed().commit(&mut undone).unwrap();
            assert_eq!(undone, before);
        }
    });
}

#[test]
fn json_round_trips() {
    for_seeds(500, |rng| {
        let (converter, before) = load(rng);
        let transaction = good_edit(rng, converter, &before);
        let mut after = before.clone();
        transaction.commit(&mut after).unwrap();

        let change = linmod::Change::new(0, [transaction], &before);
        let sent = serde_json::to_string(&change).unwrap();
        let mut reloaded = Document::from_json(converter.schema(), &before.to_json()).unwrap();
        let received: linmod::Change = serde_json::from_str(&sent).unwrap();
        assert_eq!(serde_json::to_string(&received).unwrap(), sent);
        // A `plaintext` would swallow the rest of the page, so a Change may not bring one.
        if converter.render(&before).contains("<plaintext") {
            return;
        }
        received.apply(&mut reloaded).unwrap();
        assert_eq!(reloaded, after);

        let normalized = |document: &Document| {
            converter
                .render_as(document, linmod::WriteMode::Normalized)
                .replace(" id=\"x\"", "")
                .replace(" id=\"s\"", "")
                .replace(" id=\"l\"", "")
        };
        assert_eq!(
            normalized(&Document::from_json(converter.schema(), &before.to_json()).unwrap()),
            normalized(&before)
        );
    });
}

#[test]
fn an_arbitrary_transaction_is_refused_whole_or_leaves_a_valid_tree() {
    let mut accepted = 0;
    for_seeds(5000, |rng| {
        let (_, mut document) = load(rng);
        let before = document.clone();
        let tolerated = violations(&document);
        let mut ranges: Vec<_> = (0..rng.usize(1..4)).map(|_| range(rng, &document)).collect();
        ranges.sort_by_key(|range| range.start());
        let mut operations = Vec::new();
        let mut offset = 0;
        for range in ranges {
            let Ok(removed) = document.data(range.start().max(offset)..range.end().max(offset)) else { continue };
            operations.push(Operation::Retain(range.start().saturating_sub(offset)));
            offset = range.end().max(offset);
            operations.push(Operation::replace(removed, if rng.bool() { data(rng, &document) } else { "".into() }));
        }
        operations.push(Operation::Retain(document.len() - offset));
        let transaction = Transaction::new(operations).unwrap();
        if transaction.commit(&mut document).is_ok() {
            accepted += 1;
            assert!(violations(&document).is_subset(&tolerated), "{before:?} by {transaction:?}");
        } else {
            assert_eq!(document, before);
        }
    });
    assert!(accepted > 0);
}

#[test]
fn undo_and_redo_walk_through_the_versions() {
    for_seeds(300, |rng| {
        let ((converter, mut document), mut history) = (load(rng), History::new());
        let mut versions = vec![document.clone()];
        for _ in 0..4 {
            history.begin_group();
            for _ in 0..rng.usize(1..3) {
                let transaction = good_edit(rng, converter, &document);
                history.commit(&mut document, transaction).unwrap();
            }
            history.end_group();
            versions.push(document.clone());
        }
        for version in versions.iter().rev().skip(1) {
            history.undo(&mut document).unwrap();
            assert_eq!(document, *version);
        }
        for version in &versions[1..] {
            history.redo(&mut document).unwrap();
            assert_eq!(document, *version);
        }
    });
}
