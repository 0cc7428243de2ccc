//! The attributes of elements and annotations.

use std::collections::BTreeMap;
use std::fmt;

use compact_str::CompactString;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

/// Model attributes, such as a heading's `level`: JSON values by key, in key order.
///
/// These are not HTML attributes. Those that a type does not model stay with the [`Original`](crate::Original).
///
/// ```
/// let attributes = linmod_core::Attributes::from([("href", "/tea")]);
/// assert_eq!(attributes.text("href"), Some("/tea"));
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Attributes(Vec<(CompactString, Value)>);

impl Attributes {
    /// No attributes.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    fn position(&self, key: &str) -> Result<usize, usize> {
        self.0.binary_search_by(|(other, _)| other.as_str().cmp(key))
    }

    /// The value under `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.position(key).ok().map(|index| &self.0[index].1)
    }

    /// The value under `key`, if it is a string.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    /// Sets `key`.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        match self.position(key) {
            Ok(index) => self.0[index].1 = value.into(),
            Err(index) => {
                // Most lists hold one or two entries for good, so `Vec`'s first step to four would be waste.
                if self.0.len() < 2 {
                    self.0.reserve_exact(1);
                }
                self.0.insert(index, (key.into(), value.into()));
            }
        }
    }

    /// Unsets `key`, and gives its value.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.position(key).ok().map(|index| self.0.remove(index).1)
    }

    /// The keys and values, in key order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// Whether no key is set.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<K: AsRef<str>, V: Into<Value>> FromIterator<(K, V)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut attributes = Self::new();
        pairs.into_iter().for_each(|(key, value)| attributes.set(key.as_ref(), value));
        attributes
    }
}

impl<V: Into<Value>, const N: usize> From<[(&str, V); N]> for Attributes {
    fn from(pairs: [(&str, V); N]) -> Self {
        pairs.into_iter().collect()
    }
}

impl Serialize for Attributes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Attributes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(BTreeMap::deserialize(deserializer)?.into_iter().collect()))
    }
}

impl fmt::Debug for Attributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|(key, value)| write!(f, " {key}={value}"))
    }
}
