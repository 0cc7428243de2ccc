//! Operations as JSON, in VisualEditor's shortest forms.

use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;
use serde_json::value::RawValue;

use super::parse_part;
use crate::operation::Twins;
use crate::{AttributeChange, Data, Operation, Replacement};

impl Serialize for Operation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Operation::Retain(len) => len.serialize(serializer),
            Operation::Replace(short)
                if short.intended_offset.is_none() && short.intended_len.is_none() && short.twins.0.is_none() =>
            {
                (Short(&short.remove), Short(&short.insert)).serialize(serializer)
            }
            Operation::Replace(full) => {
                let mut map = serializer.serialize_map(None)?;
                map.serialize_entry("type", "replace")?;
                map.serialize_entry("remove", &full.remove)?;
                map.serialize_entry("insert", &full.insert)?;
                optional_entry(&mut map, "insertedDataOffset", full.intended_offset)?;
                optional_entry(&mut map, "insertedDataLength", full.intended_len)?;
                optional_entry(&mut map, "twins", full.twins.0.as_ref())?;
                map.end()
            }
            Operation::Attribute(change) => {
                let mut map = serializer.serialize_map(None)?;
                map.serialize_entry("type", "attribute")?;
                map.serialize_entry("key", change.key())?;
                optional_entry(&mut map, "from", change.from())?;
                optional_entry(&mut map, "to", change.to())?;
                map.end()
            }
        }
    }
}

fn optional_entry<M: SerializeMap>(map: &mut M, key: &str, value: Option<impl Serialize>) -> Result<(), M::Error> {
    value.map_or(Ok(()), |value| map.serialize_entry(key, &value))
}

/// Data that is written as a string if it can be.
struct Short<'a>(&'a Data);

impl Serialize for Short<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_plain_text() { self.0.text().serialize(serializer) } else { self.0.serialize(serializer) }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an operation: a number, a pair or an object")]
struct Full {
    r#type: String,
    length: Option<usize>,
    remove: Option<Data>,
    insert: Option<Data>,
    inserted_data_offset: Option<u32>,
    inserted_data_length: Option<u32>,
    twins: Option<Box<[(usize, usize)]>>,
    key: Option<String>,
    #[serde(default, deserialize_with = "present")]
    from: Option<Value>,
    #[serde(default, deserialize_with = "present")]
    to: Option<Value>,
}

/// Tells `null`, which is a value, from an absent field.
fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(deserializer).map(Some)
}

impl Full {
    fn into_operation(self) -> Result<Operation, String> {
        let missing = |field| format!("a {} operation needs `{field}`", self.r#type);
        Ok(match self.r#type.as_str() {
            "retain" => Operation::Retain(self.length.ok_or_else(|| missing("length"))?),
            "attribute" => AttributeChange::new(&self.key.ok_or_else(|| missing("key"))?, self.from, self.to).into(),
            "replace" => Operation::from(Replacement {
                remove: self.remove.ok_or_else(|| missing("remove"))?,
                insert: self.insert.ok_or_else(|| missing("insert"))?,
                intended_offset: self.inserted_data_offset,
                intended_len: self.inserted_data_length,
                twins: Twins(self.twins),
            }),
            other => return Err(format!("unknown operation type `{other}`")),
        })
    }
}

impl<'de> Deserialize<'de> for Operation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let operation = match raw.get().as_bytes().first() {
            Some(b'[') => parse_part::<(Data, Data)>(&raw).map(|(remove, insert)| Operation::replace(remove, insert)),
            Some(b'0'..=b'9' | b'-') => {
                parse_part(&raw).map(Operation::Retain).map_err(|_| format!("{raw} is no length that can be retained"))
            }
            _ => parse_part(&raw).and_then(Full::into_operation),
        };
        operation.map_err(de::Error::custom)
    }
}
