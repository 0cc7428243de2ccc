//! The attributes of elements and annotations.

use std::collections::BTreeMap;
use std::fmt;

use compact_str::CompactString;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use smallvec::SmallVec;
use triomphe::Arc;

/// Model attributes, such as a heading's `level`: JSON values by key, in key order.
///
/// These are not HTML attributes. Those that a type does not model stay with the [`Original`](crate::Original).
///
/// ```
/// let attributes = linmod_core::Attributes::from([("href", "/tea")]);
/// assert_eq!(attributes.text("href"), Some("/tea"));
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Attributes(Option<Arc<Entries>>);

/// Never empty. Elements with equal attributes can share them.
type Entries = SmallVec<[(CompactString, Value); 1]>;

impl Attributes {
    /// No attributes.
    pub const fn new() -> Self {
        Self(None)
    }

    fn entries(&self) -> &[(CompactString, Value)] {
        self.0.as_deref().map_or(&[], |entries| entries)
    }

    fn position(&self, key: &str) -> Result<usize, usize> {
        self.entries().binary_search_by(|(other, _)| other.as_str().cmp(key))
    }

    /// The value under `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.position(key).ok().map(|index| &self.entries()[index].1)
    }

    /// The value under `key`, if it is a string.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    /// Sets `key`.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        let position = self.position(key);
        let entries = Arc::make_mut(self.0.get_or_insert_default());
        match position {
            Ok(index) => entries[index].1 = value.into(),
            Err(index) => entries.insert(index, (key.into(), value.into())),
        }
    }

    /// Unsets `key`, and gives its value.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        let index = self.position(key).ok()?;
        let (_, value) = Arc::make_mut(self.0.as_mut()?).remove(index);
        self.0.take_if(|entries| entries.is_empty());
        Some(value)
    }

    /// The keys and values, in key order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.entries().iter().map(|(key, value)| (key.as_str(), value))
    }

    /// Whether no key is set.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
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
        Ok(BTreeMap::<CompactString, Value>::deserialize(deserializer)?.into_iter().collect())
    }
}

impl fmt::Debug for Attributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|(key, value)| write!(f, " {key}={value}"))
    }
}
