//! The store as JSON.

use std::fmt;

use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;

use crate::{Annotation, Hash, Original, Store, StoreValue};

impl Serialize for StoreValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn entry<S: Serializer>(serializer: S, kind: &str, value: impl Serialize) -> Result<S::Ok, S::Error> {
            let mut map = serializer.serialize_map(Some(2))?;
            map.serialize_entry("type", kind)?;
            map.serialize_entry("value", &value)?;
            map.end()
        }
        match self {
            StoreValue::Annotation(annotation) => entry(serializer, "annotation", annotation),
            StoreValue::Original(original) => entry(serializer, "domNodes", original.html()),
            StoreValue::Plain(value) => entry(serializer, "plain", value),
        }
    }
}

impl Serialize for Store {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}

#[derive(Deserialize)]
#[serde(tag = "type", content = "value", rename_all = "camelCase")]
enum Entry {
    Annotation(Annotation),
    DomNodes(String),
    Plain(Value),
}

impl<'de> Deserialize<'de> for Store {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(StoreVisitor)
    }
}

struct StoreVisitor;

impl<'de> de::Visitor<'de> for StoreVisitor {
    type Value = Store;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of store values by hash")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Store, A::Error> {
        let mut store = Store::new();
        while let Some((hash, entry)) = map.next_entry::<Hash, Entry>()? {
            let value = match entry {
                Entry::Annotation(annotation) => StoreValue::Annotation(annotation.with_given_hash(hash.clone())),
                Entry::DomNodes(html) => StoreValue::Original(Original::own(Some(&html), Some(hash.clone()))),
                Entry::Plain(value) => StoreValue::Plain(value),
            };
            store.define(hash, value);
        }
        Ok(store)
    }
}
