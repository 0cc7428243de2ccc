//! Squash and rebase.

use std::collections::VecDeque;

use fastrand::Rng;
use linmod::{Change, Converter, Document, Policy, Transaction, TransactionError};

use crate::editing::violations;
use crate::edits::good_edit;
use crate::{for_seeds, soup};

fn start(rng: &mut Rng) -> (&'static Converter, Document) {
    let converter = soup::converter(rng);
    (converter, converter.parse(&soup::blocks(rng, 2)).unwrap())
}

fn after<'a>(document: &Document, transactions: impl IntoIterator<Item = &'a Transaction>) -> Document {
    let mut document = document.clone();
    transactions.into_iter().for_each(|transaction| transaction.commit(&mut document).unwrap());
    document
}

fn run(rng: &mut Rng, converter: &Converter, base: &Document, len: usize) -> Vec<Transaction> {
    let mut document = base.clone();
    let mut next = || {
        let transaction = good_edit(rng, converter, &document);
        transaction.commit(&mut document).unwrap();
        transaction
    };
    (0..len).map(|_| next()).collect()
}

#[test]
fn squash_equals_applying_in_turn_and_is_associative() {
    for_seeds(800, |rng| {
        let (converter, base) = start(rng);
        let all = run(rng, converter, &base, 6);
        let cut = rng.usize(1..6);
        let squash = |transactions: &[Transaction]| Transaction::squash(transactions).unwrap();
        let whole = squash(&all);
        let in_halves = squash(&[squash(&all[..cut]), squash(&all[cut..])]);
        assert_eq!(after(&base, [&whole]), after(&base, &all));
        assert_eq!(after(&base, [&in_halves]), after(&base, &all));
        assert_eq!(after(&base, [&whole, &whole.reversed()]), base);
        assert!(squash(&[whole.clone(), whole.reversed()]).is_no_op());
    });
}

#[test]
fn both_orders_agree_and_conflict_is_symmetric() {
    let mut merged = [0, 0];
    for_seeds(3000, |rng| {
        let (converter, base) = start(rng);
        let [ours, theirs] = [1, 2].map(|author| good_edit(rng, converter, &base).with_author(author));
        for (policy, count) in [Policy::Spans, Policy::Items(&base)].into_iter().zip(&mut merged) {
            match (ours.rebase(&theirs, policy), theirs.rebase(&ours, policy)) {
                (Ok((ours_later, theirs_later)), Ok(mirrored)) => {
                    assert_eq!((&theirs_later, &ours_later), (&mirrored.0, &mirrored.1));
                    let document = after(&base, [&ours, &theirs_later]);
                    assert_eq!(document, after(&base, [&theirs, &ours_later]));
                    assert!(violations(&document).is_subset(&violations(&base)));
                    *count += 1;
                }
                (Err(TransactionError::Conflict(one)), Err(TransactionError::Conflict(other))) => {
                    assert_eq!(one, other)
                }
                other => panic!("not symmetric: {other:?}"),
            }
        }
    });
    assert!(merged[0] <= merged[1]);
}

/// A client has at most one change in flight, and rebases what it has not sent over what it hears.
struct Client {
    /// The history that it has heard of, applied.
    confirmed: Document,
    heard: usize,
    pending: Vec<Transaction>,
    is_waiting: bool,
    inbox: VecDeque<(usize, String)>,
}

#[test]
fn five_clients_converge() {
    for is_fine in [false, true] {
        let rng = &mut Rng::with_seed(7);
        let converter = Converter::web();
        let base = converter.parse(&(0..20).map(|_| soup::blocks(rng, 2)).collect::<String>()).unwrap();
        let rebase = |ours: &Change, history: &Change, base: &Document| {
            ours.rebase(history, if is_fine { Policy::Items(base) } else { Policy::Spans }).unwrap()
        };
        let new_client = |_| Client {
            confirmed: base.clone(),
            heard: 0,
            pending: Vec::new(),
            is_waiting: false,
            inbox: VecDeque::new(),
        };
        let mut clients: Vec<_> = (0..5).map(new_client).collect();
        let mut history = Change::empty(0);
        let mut versions = vec![base.clone()];
        let mut requests = VecDeque::<(usize, String)>::new();
        let mut made = 0;
        let mut handed_back = 0;
        while made < 10_000
            || !requests.is_empty()
            || clients.iter().any(|client| !client.pending.is_empty() || !client.inbox.is_empty())
        {
            let id = rng.usize(..5);
            let client = &mut clients[id];
            match rng.u8(..8) {
                0 if made < 10_000 => {
                    let transaction = good_edit(rng, &converter, &after(&client.confirmed, &client.pending));
                    client.pending.push(transaction.with_author(id as u64 + 1));
                    made += 1;
                }
                1 if !client.is_waiting && !client.pending.is_empty() => {
                    client.is_waiting = true;
                    let change = Change::new(client.heard, client.pending.clone(), &client.confirmed);
                    requests.push_back((id, serde_json::to_string(&change).unwrap()));
                }
                2 if let Some((sender, json)) = requests.pop_front() => {
                    let change: Change = serde_json::from_str(&json).unwrap();
                    let accepted = rebase(&change, &history.slice(change.start()..), &versions[change.start()]).rebased;
                    for index in 0..accepted.len() {
                        let mut next = versions[versions.len() - 1].clone();
                        accepted.slice(index..=index).apply(&mut next).unwrap();
                        versions.push(next);
                    }
                    history.append(&accepted).unwrap();
                    clients
                        .iter_mut()
                        .for_each(|client| client.inbox.push_back((sender, serde_json::to_string(&accepted).unwrap())));
                }
                3.. if let Some((sender, json)) = client.inbox.pop_front() => {
                    let change: Change = serde_json::from_str(&json).unwrap();
                    if sender == id {
                        client.is_waiting = false;
                        client.pending.drain(..change.len());
                    } else {
                        let ours = Change::new(client.heard, client.pending.clone(), &client.confirmed);
                        let result = rebase(&ours, &change, &client.confirmed);
                        handed_back += result.rejected.map_or(0, |(rejected, _)| rejected.len());
                        client.pending = result.rebased.transactions().to_vec();
                    }
                    change.apply(&mut client.confirmed).unwrap();
                    client.heard += change.len();
                }
                _ => {}
            }
        }
        assert!(clients.iter().all(|client| client.confirmed == versions[history.len()]));
        assert!(violations(&versions[history.len()]).is_subset(&violations(&base)));
        assert_eq!(history.len() + handed_back, made);
        assert!(handed_back > 0 && history.len() > handed_back);
    }
}
