//! The fields of one entry of a script: taking them one by one, and writing them in order.

use std::collections::BTreeMap;
use std::fmt;

use linmod_core::parse_part;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::aim::{Aim, Pick};

/// The key of a text, and what to make of that text.
pub(super) type Choice<T> = (&'static str, fn(String) -> T);

fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<(usize, &'a str)> {
    let name = name[..name.floor_char_boundary(64)].to_lowercase();
    let distance = |other: &str| match other.to_lowercase() {
        other if other.starts_with(&name) || name.starts_with(&other) => other.len().abs_diff(name.len()).min(1),
        other => strsim::damerau_levenshtein(&name, &other),
    };
    known
        .into_iter()
        .map(|other| (distance(other), other))
        .min_by_key(|&(distance, other)| (distance, other.len().abs_diff(name.len())))
}

pub(super) fn hint<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, known).map(|(_, other)| format!("; the nearest is `{other}`")).unwrap_or_default()
}

/// The fields of one edit, unparsed: serde's tagged enums go through a buffer that cannot hold half a surrogate pair.
pub(super) struct Fields<'a> {
    rest: BTreeMap<String, &'a RawValue>,
    /// The names that were asked for.
    known: Vec<&'static str>,
}

impl<'a> Fields<'a> {
    pub(super) fn of(raw: &'a RawValue) -> Result<Self, String> {
        parse_part(raw)
            .map(|rest| Self { rest, known: Vec::new() })
            .map_err(|_| "expected an object with an `op`".into())
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.rest.contains_key(key)
    }

    pub(super) fn optional<T: Deserialize<'a>>(&mut self, key: &'static str) -> Result<Option<T>, String> {
        self.known.push(key);
        self.rest.remove(key).map_or(Ok(None), parse_part).map_err(|cause| format!("field `{key}`: {cause}"))
    }

    pub(super) fn take<T: Deserialize<'a>>(&mut self, key: &'static str) -> Result<T, String> {
        self.optional(key)?.ok_or_else(|| self.missing(&[key]))
    }

    /// One of `keys` is needed. A field that nearly has such a name is the likelier mistake.
    pub(super) fn missing(&self, keys: &[&str]) -> String {
        let slips = self.rest.keys().filter_map(|own| Some((nearest(own, keys.iter().copied())?, own)));
        match slips.min().filter(|((distance, _), _)| *distance <= 2) {
            Some(((_, key), own)) => format!("unknown field `{own}`; the nearest is `{key}`, which is missing"),
            None => format!("missing field `{}`", keys.join("` or `")),
        }
    }

    pub(super) fn or_default<T: Deserialize<'a> + Default>(&mut self, key: &'static str) -> Result<T, String> {
        self.optional(key).map(Option::unwrap_or_default)
    }

    pub(super) fn has_pattern(&self) -> bool {
        self.has("find") || self.has("regex")
    }

    /// Exactly one of two texts has to be there.
    pub(super) fn either<T>(&mut self, [(first, of_first), (second, of_second)]: [Choice<T>; 2]) -> Result<T, String> {
        match (self.optional(first)?, self.optional(second)?) {
            (Some(text), None) => Ok(of_first(text)),
            (None, Some(text)) => Ok(of_second(text)),
            (None, None) => Err(self.missing(&[first, second])),
            _ => Err(format!("give `{first}` or `{second}`, not both")),
        }
    }

    /// Refuses a field that nothing has asked for.
    pub(super) fn finish(self) -> Result<(), String> {
        self.rest.keys().next().map_or(Ok(()), |key| Err(format!("unknown field `{key}`{}", hint(key, self.known))))
    }
}

/// A JSON object whose fields stay in the order that they were added in. Those with their default are left out.
#[derive(Default)]
pub(crate) struct Object(Vec<String>);

impl Object {
    pub(crate) fn with(self, key: &str, value: impl Serialize) -> Self {
        self.with_json(key, serde_json::to_string(&value).unwrap_or_default())
    }

    pub(crate) fn with_some(self, key: &str, value: Option<impl Serialize>) -> Self {
        value.into_iter().fold(self, |object, value| object.with(key, value))
    }

    pub(crate) fn with_flag(self, key: &str, is_set: bool) -> Self {
        self.with_some(key, is_set.then_some(true))
    }

    pub(crate) fn with_list(self, key: &str, items: &[impl Serialize]) -> Self {
        self.with_some(key, Some(items).filter(|items| !items.is_empty()))
    }

    pub(crate) fn with_aim(self, Aim { part, quota }: &Aim) -> Self {
        self.with_some("within", part.within.as_ref())
            .with_some("except", part.except.as_ref())
            .with_flag("first", quota.pick == Pick::First)
            .with_some("nth", if let Pick::Nth(number) = quota.pick { Some(number) } else { None })
            .with_some("expect", quota.expect)
    }

    pub(super) fn with_entries(self, key: &str, entries: &[(String, impl Serialize)]) -> Self {
        let inner = entries.iter().fold(Self::default(), |inner, (key, value)| inner.with(key, value));
        if entries.is_empty() { self } else { self.with_json(key, inner) }
    }

    pub(super) fn with_json(mut self, key: &str, json: impl fmt::Display) -> Self {
        self.0.push(format!("{}: {json}", serde_json::Value::from(key)));
        self
    }

    pub(crate) fn with_all(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}}}", self.0.join(", "))
    }
}
