//! Replaying a recorded session of three clients and a server, on both sides.

use std::collections::{BTreeMap, VecDeque};

use anyhow::{Context, Result, bail, ensure};
use linmod::{AuthorId, Authority, Change, Client, Message, Rebasing};
use serde_json::value::RawValue;

use super::case::Case;
use super::compare;

struct Session {
    /// One takes the recorded messages, and the other those of our clients.
    authorities: [Authority; 2],
    authors: BTreeMap<AuthorId, Author>,
    broadcasts: Vec<Change>,
}

struct Author {
    client: Client,
    unserved: VecDeque<[Message; 2]>,
    received: usize,
}

pub(super) fn check(case: &Case<'_>) -> Result<()> {
    let mut authority = Authority::new(case.document()?, Rebasing::Spans);
    case.expect("start", authority.history_len())?;
    let authors =
        [1, 2, 3].map(|id| (id, Author { client: authority.join(id), unserved: VecDeque::new(), received: 0 }));
    let mut session =
        Session { authorities: [authority.clone(), authority], authors: authors.into(), broadcasts: Vec::new() };
    for (index, step) in case.get::<Vec<&RawValue>>("steps")?.into_iter().enumerate() {
        session.step(&Case::parse(case.converter, step.get())?).with_context(|| format!("step {index}"))?;
    }
    let documents = session.authorities.iter().map(Authority::document);
    documents
        .chain(session.authors.values().map(|author| author.client.document()))
        .try_for_each(|document| super::kinds::outcome(case, document))
}

impl Session {
    fn step(&mut self, step: &Case<'_>) -> Result<()> {
        let id = step.get("author")?;
        let author = self.authors.get_mut(&id).context("an unknown author")?;
        match step.get("do")? {
            "edit" => {
                let change: Change = step.get("change")?;
                change.stores().iter().for_each(|store| author.client.merge_store(store));
                change.transactions().iter().try_for_each(|transaction| author.client.edit(transaction.clone()))?;
            }
            "select" => author.client.select(step.get("selection")?),
            "send" => {
                let ours = author.client.send().context("the client has nothing to send")?;
                step.expect("backtrack", ours.backtrack)?;
                same_change(&ours.change, &step.get("change")?)?;
                let ours = serde_json::from_str(&serde_json::to_string(&ours)?)?;
                author.unserved.push_back([Message::new(step.get("backtrack")?, step.get("change")?), ours]);
            }
            "serve" => {
                let messages = author.unserved.pop_front().context("no message is waiting")?;
                let wanted: Option<Change> = step.get("accepted")?;
                let mut broadcast = None;
                for (authority, message) in self.authorities.iter_mut().zip(&messages) {
                    broadcast = authority.receive(id, message)?;
                    ensure!(broadcast.is_some() == wanted.is_some(), "got {broadcast:?}, want {wanted:?}");
                    broadcast.iter().zip(&wanted).try_for_each(|(ours, theirs)| same_change(ours, theirs))?;
                }
                self.broadcasts.extend(broadcast);
            }
            "receive" => {
                author.client.receive(self.broadcasts.get(author.received).context("no broadcast is waiting")?)?;
                author.received += 1;
                step.expect("length", author.client.document().len())?;
            }
            other => bail!("cannot do {other}"),
        }
        Ok(())
    }
}

/// The stores may repeat values that are known.
fn same_change(ours: &Change, theirs: &Change) -> Result<()> {
    let json = |change: &Change| serde_json::to_string(&(change.start(), change.transactions(), change.selections()));
    compare::json(&json(ours)?, &json(theirs)?)
}
