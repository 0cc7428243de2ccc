//! The log, as plain data.

use std::sync::Arc;
use std::time::Duration;

use serde::{Serialize, Serializer};

/// What a [`Filibuster`](crate::Filibuster) has recorded. Every entry and exit has a log number, counted from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Log {
    /// The calls, in the order they started. Their `parent`s make a tree of them.
    pub calls: Vec<Call>,
    /// The changes that observers saw, in order.
    pub observations: Vec<Observation>,
    /// How many calls came after the cap was reached.
    pub dropped_calls: u64,
    /// How many observations did.
    pub dropped_observations: u64,
}

/// One call: a span, from its entry to its exit. An async span makes one for each poll.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Call {
    /// The log number of its entry.
    pub number: u64,
    /// The index of the watched call that it was made in.
    pub parent: Option<usize>,
    /// The name of the span.
    pub name: String,
    /// The module of the span.
    pub module: String,
    /// The name of its thread, or the id of one without a name.
    pub thread: String,
    /// Its fields by name, as `Debug` printed them at the time. A long one is cut off.
    pub arguments: Vec<(String, String)>,
    /// How it ended.
    pub outcome: Outcome,
    /// How long it took, not counting observers. In JSON, `nanoseconds`.
    #[serde(rename = "nanoseconds", serialize_with = "nanoseconds")]
    pub duration: Duration,
}

fn nanoseconds<S: Serializer>(duration: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_u128(duration.as_nanos())
}

/// How a call ended.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase", tag = "kind", content = "value")]
#[non_exhaustive]
pub enum Outcome {
    /// It had not, when the log was taken or stopped.
    #[default]
    Unfinished,
    /// It returned, with this value if the span has `ret`.
    Returned(Option<String>),
    /// It returned this `Err`. The span has to have `err`.
    Failed(String),
    /// A panic went through it.
    Panicked,
}

/// A change in what an observer returns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Observation {
    /// The log number of the entry or exit at which it was seen.
    pub number: u64,
    /// Which of those that was.
    pub phase: Phase,
    /// The name of the observer.
    pub observer: String,
    /// What it returned before.
    pub old: Arc<str>,
    /// What it returned now.
    pub new: Arc<str>,
    /// The watched calls that were running when it changed, the outermost first. The last is the one that did it.
    pub stack: Vec<String>,
    /// The index of the innermost of them that is in the log.
    pub call: Option<usize>,
}

/// When observers are asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Phase {
    /// Before a call starts. A change seen then was made by its caller.
    Call,
    /// When a call returns.
    Return,
    /// When a call fails or panics.
    Throw,
    /// When logging stops.
    Stop,
}

impl Log {
    /// The log as JSON, with the fields of these types in camel case.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("all keys are strings")
    }
}
