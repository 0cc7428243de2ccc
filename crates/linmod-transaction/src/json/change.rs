//! The Change as JSON.

use std::borrow::Cow;
use std::collections::BTreeMap;

use linmod_core::{Hash, Operation, Range, Store, Value, parse_part};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::json;
use serde_json::value::RawValue;

use super::{Authored, read_transaction, shorthand};
use crate::revision::SourceEdit;
use crate::{AuthorId, Change, Selection, Transaction};

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a Change: an object with `start` and `transactions`")]
struct ChangeJson<T> {
    #[serde(default)]
    start: usize,
    transactions: Vec<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stores: Option<Vec<Option<StoreJson>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    selections: Option<BTreeMap<AuthorId, Selection>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<SourceEdit>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct StoreJson {
    #[serde(default)]
    hashes: Vec<Hash>,
    hash_store: Store,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Written<'a> {
    Typed(&'a str),
    Whole(&'a Transaction),
    /// With an explicit `null` for an author, where a bare list would inherit one.
    Anonymous(Authored<&'a [Operation]>),
}

impl Serialize for Change {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let previous = std::iter::once(None).chain(self.transactions.iter().map(Some));
        let transactions = self.transactions.iter().zip(previous).map(|(transaction, previous)| {
            match previous.and_then(|previous| shorthand::abbreviate(previous, transaction)) {
                Some(text) => Written::Typed(text),
                None if transaction.author.is_none() && previous.is_some_and(|previous| previous.author.is_some()) => {
                    Written::Anonymous(Authored { o: transaction.operations(), a: None })
                }
                None => Written::Whole(transaction),
            }
        });
        let store = |store: &Store| {
            let hashes: Vec<_> = store.entries().into_iter().map(|(hash, _)| hash).collect();
            (!hashes.is_empty()).then(|| StoreJson { hashes, hash_store: store.clone() })
        };
        let stores: Vec<_> = self.stores.iter().map(store).collect();
        let json = ChangeJson {
            start: self.start,
            transactions: transactions.collect(),
            stores: stores.iter().any(Option::is_some).then_some(stores),
            selections: (!self.selections.is_empty()).then(|| self.selections.clone()),
            base: self.base.clone(),
            source: self.source_edit.clone(),
        };
        json.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Change {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = ChangeJson::<Box<RawValue>>::deserialize(deserializer)?;
        let mut change = Change::empty(json.start);
        let mut stores = json.stores.unwrap_or_default().into_iter().map(|json| json.map(|json| json.hash_store));
        for (index, raw) in json.transactions.iter().enumerate() {
            let transaction = read_following(change.transactions.last(), raw)
                .map_err(|cause| de::Error::custom(format!("transaction {index}: {cause}")))?;
            change.push(transaction, stores.next().flatten().unwrap_or_default());
        }
        if stores.any(|store| store.is_some_and(|store| !store.is_empty())) {
            return Err(de::Error::custom("there are more stores than transactions"));
        }
        change.base = json.base;
        change.source_edit = json.source;
        change.selections = json.selections.unwrap_or_default();
        Ok(change)
    }
}

fn read_following(previous: Option<&Transaction>, raw: &RawValue) -> Result<Transaction, String> {
    if !raw.get().starts_with('"') {
        return read_transaction(raw, previous.and_then(Transaction::author));
    }
    let text: Cow<'_, str> = parse_part(raw)?;
    let expanded = previous.and_then(|previous| shorthand::expand(previous, &text));
    expanded.ok_or_else(|| "a bare string has to follow a transaction with a single replacement".to_owned())
}

impl Serialize for Selection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Selection::Null => json!({"type": "null"}).serialize(serializer),
            Selection::Linear(Range { from, to }) => {
                json!({"type": "linear", "range": {"type": "range", "from": from, "to": to}}).serialize(serializer)
            }
            Selection::Other(value) => value.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Selection {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let offset = |key| {
            usize::deserialize(&value["range"][key]).map_err(|error| de::Error::custom(format!("selection: {error}")))
        };
        Ok(match value["type"].as_str() {
            Some("null") => Selection::Null,
            Some("linear") => Selection::Linear(Range::new(offset("from")?, offset("to")?)),
            _ => Selection::Other(value),
        })
    }
}
