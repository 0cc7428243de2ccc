//! Which of its matches an edit is for: where it looks, which it takes, and how many there have to be.

use std::fmt;
use std::ops::{Range, RangeFrom};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::BuildError;

/// A part of a page. An element is in it if it is, or is inside, one that `within` names, and none that `except` does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Part {
    pub(crate) within: Option<String>,
    pub(crate) except: Option<String>,
}

/// How many matches an edit has to have. It is made from `2` or `2..`, and is spelled `2` or `2+`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// This many.
    Exactly(usize),
    /// This many or more.
    AtLeast(usize),
}

/// Which matches are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pick {
    /// Each.
    #[default]
    All,
    /// The first, if there is one.
    First,
    /// The one with this number, from 1, which has to be there.
    Nth(usize),
}

/// Which matches are taken, and how many there have to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quota {
    /// Which are taken.
    pub pick: Pick,
    /// They are counted before any is picked.
    pub expect: Option<Expected>,
}

/// All that narrows an edit, whatever its op.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Aim {
    /// Where it looks.
    pub part: Part,
    /// What it takes there.
    pub quota: Quota,
}

impl Part {
    /// The whole page.
    pub fn all() -> Self {
        Self::default()
    }

    /// Only the elements that a CSS selector matches.
    pub fn within(self, selector: &str) -> Self {
        Self { within: Some(selector.into()), ..self }
    }

    /// Not the elements that a CSS selector matches. Inside a segment, each is one empty tag.
    pub fn except(self, selector: &str) -> Self {
        Self { except: Some(selector.into()), ..self }
    }

    /// Whether it is kept [within](Self::within) some elements.
    pub fn is_narrowed(&self) -> bool {
        self.within.is_some()
    }

    /// The selectors of `within` and `except`.
    #[doc(hidden)]
    pub fn selectors(&self) -> [Option<&str>; 2] {
        [self.within.as_deref(), self.except.as_deref()]
    }

    /// What is in both parts.
    pub(crate) fn and(&self, other: &Self) -> Self {
        let both = |own: &Option<String>, other: &Option<String>, join: fn(&str, &str) -> String| match (own, other) {
            (Some(own), Some(other)) if own != other => Some(join(own, other)),
            _ => own.clone().or_else(|| other.clone()),
        };
        let inside_both = |a: &str, b: &str| format!(":is({a}) :is({b}), :is({b}) :is({a}), :is({a}):is({b})");
        Self {
            within: both(&self.within, &other.within, inside_both),
            except: both(&self.except, &other.except, |a, b| format!("{a}, {b}")),
        }
    }
}

impl Expected {
    /// Whether `count` matches will do.
    pub fn allows(self, count: usize) -> bool {
        match self {
            Self::Exactly(expected) => count == expected,
            Self::AtLeast(least) => count >= least,
        }
    }
}

impl Quota {
    /// Refuses a count that will not do, and gives the indexes of the matches that are taken.
    pub fn check(self, found: usize) -> Result<Range<usize>, BuildError> {
        match (self.expect, self.pick) {
            (Some(expected), _) if !expected.allows(found) => Err(BuildError::UnexpectedCount { expected, found }),
            (_, Pick::Nth(number)) if !(1..=found).contains(&number) => Err(BuildError::NoSuchMatch { number, found }),
            (_, Pick::Nth(number)) => Ok(number - 1..number),
            (_, Pick::First) => Ok(0..found.min(1)),
            (_, Pick::All) => Ok(0..found),
        }
    }

    /// The matches that are taken, out of all.
    pub fn taken<T>(self, mut all: Vec<T>) -> Result<Vec<T>, BuildError> {
        let taken = self.check(all.len())?;
        all.truncate(taken.end);
        all.drain(..taken.start);
        Ok(all)
    }

    /// Whether the match with this number is taken.
    pub(crate) fn takes(self, number: usize) -> bool {
        match self.pick {
            Pick::All => true,
            Pick::First => number == 1,
            Pick::Nth(wanted) => number == wanted,
        }
    }
}

impl From<usize> for Expected {
    fn from(count: usize) -> Self {
        Self::Exactly(count)
    }
}

impl From<RangeFrom<usize>> for Expected {
    fn from(counts: RangeFrom<usize>) -> Self {
        Self::AtLeast(counts.start)
    }
}

impl FromStr for Expected {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = match text.strip_suffix('+') {
            Some(least) => least.parse().map(Self::AtLeast),
            None => text.parse().map(Self::Exactly),
        };
        parsed.map_err(|_| "expected a number, as in 2, or 2+ for at least two")
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(count) => write!(f, "{count}"),
            Self::AtLeast(least) => write!(f, "{least}+"),
        }
    }
}

impl Serialize for Expected {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Exactly(count) => count.serialize(serializer),
            Self::AtLeast(_) => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Expected {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        value.as_str().map_or_else(|| value.to_string().parse(), str::parse).map_err(de::Error::custom)
    }
}
