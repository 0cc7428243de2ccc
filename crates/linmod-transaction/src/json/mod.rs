//! Transactions and Changes as VisualEditor's JSON. As with all that holds text, only `serde_json` can read them.

mod change;
mod shorthand;

use linmod_core::{Operation, parse_part};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::value::RawValue;

use crate::{AuthorId, Transaction};

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a transaction: a list of operations, or an object with `o` and `a`")]
struct Authored<O> {
    #[serde(alias = "operations")]
    o: O,
    #[serde(alias = "authorId")]
    a: Option<AuthorId>,
}

impl Serialize for Transaction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.author {
            None => self.operations().serialize(serializer),
            a => Authored { o: self.operations(), a }.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Transaction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_transaction(&Box::<RawValue>::deserialize(deserializer)?, None).map_err(de::Error::custom)
    }
}

/// A bare list of operations gets `default_author`.
fn read_transaction(raw: &RawValue, default_author: Option<AuthorId>) -> Result<Transaction, String> {
    let Authored::<Vec<&RawValue>> { o, a } =
        if raw.get().starts_with('[') { Authored { o: parse_part(raw)?, a: default_author } } else { parse_part(raw)? };
    let read = |(index, raw)| parse_part::<Operation>(raw).map_err(|cause| format!("operation {index}: {cause}"));
    let operations = o.into_iter().enumerate().map(read).collect::<Result<_, _>>()?;
    Ok(Transaction::checked(operations).map_err(|error| error.to_string())?.with_author(a))
}
