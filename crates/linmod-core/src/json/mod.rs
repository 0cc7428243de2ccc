//! VisualEditor's JSON, in and out.
//!
//! Its arrays hold one string for each UTF-16 unit, so half of an emoji is a lone surrogate. `serde_json` refuses those
//! as a `String` or a `Value`. Everything that can hold text therefore goes through `RawValue`, and works only with
//! `serde_json` reading from or writing to text.

mod data;
mod document;
mod element;
mod operation;
mod store;

use serde::Deserialize;
use serde_json::value::RawValue;

pub use self::document::JsonError;
pub(crate) use self::element::canonical;

/// Parses part of a larger text. The line and column are dropped from an error, as they would count from that part.
///
/// For crates that build their JSON formats on ours.
pub fn parse_part<'a, T: Deserialize<'a>>(raw: &'a RawValue) -> Result<T, String> {
    serde_json::from_str(raw.get()).map_err(|error| {
        let message = error.to_string();
        let place = format!(" at line {} column {}", error.line(), error.column());
        message.strip_suffix(&place).unwrap_or(&message).to_owned()
    })
}
