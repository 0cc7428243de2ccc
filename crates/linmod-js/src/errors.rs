//! The library's refusals and notes, with their remedies in JavaScript's options.

use std::fmt::Display;

use linmod::{ErrorKind, Note, Remedy};
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::JsValue;

/// Why a call fails. It is thrown as a string of JSON, which tells it from a trap.
pub struct Refusal {
    kind: &'static str,
    reason: String,
    advice: String,
}

pub type Result<T> = std::result::Result<T, Refusal>;

impl Refusal {
    pub(crate) fn of(cause: impl Display) -> Self {
        Self { kind: "input", reason: cause.to_string(), advice: String::new() }
    }
}

impl<E: Into<linmod::Error>> From<E> for Refusal {
    fn from(error: E) -> Self {
        let error = error.into();
        let kind = match error.kind() {
            ErrorKind::Limit(_) => "limit",
            ErrorKind::Input => "input",
            ErrorKind::Selector => "selector",
            ErrorKind::Regex => "regex",
            ErrorKind::Harm => "harm",
            ErrorKind::Gone => "gone",
            ErrorKind::Output => "output",
            ErrorKind::Strict => "strict",
            _ => "edit",
        };
        Self { kind, reason: error.to_string(), advice: error.remedies().into_iter().map(advice).collect() }
    }
}

impl From<Refusal> for JsValue {
    fn from(Refusal { kind, reason, advice }: Refusal) -> Self {
        json!([kind, reason, advice]).to_string().into()
    }
}

/// A remedy as the end of a message.
fn advice(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Force => "; the option force makes it all the same",
        Remedy::Raw => "; setRawAttribute() writes it as typed",
        Remedy::Segments => "; use segments() and takeSegments() to place it",
        Remedy::Syntax => "; the option syntax says what the file is",
        Remedy::SyntaxHtml => "; syntax: \"html\" reads it as a page all the same",
        Remedy::Encoding => "; give the option encoding",
        Remedy::Namespace => "; give that word in the option namespaces",
        Remedy::SamePart => "; give the same within and exclude",
        Remedy::SkipStale => "; the option skipStale passes over it",
        Remedy::JsonField | Remedy::CsvField => "; parse() each field by itself",
        Remedy::XmlField => "; read it as a Resource",
        Remedy::Everywhere => "; the option everywhere reaches what people read there",
        Remedy::Messages => "; the option messages edits it",
        Remedy::Lenience => "; it passes without the option strict",
        Remedy::Raise(_) => "; the option limits raises it",
        _ => "",
    }
}

/// Each note's text, and whether it is a warning. `None` if there are none.
pub(crate) fn said(notes: &[Note]) -> Option<String> {
    // A list is made for many pages, and none is expected to have all its phrases.
    let told = notes.iter().filter(|note| !matches!(note, Note::UnusedPairs(..)));
    let all: Vec<_> =
        told.map(|note| (format!("{note}{}", note.remedy().map_or("", advice)), note.is_warning())).collect();
    (!all.is_empty()).then(|| json!(all).to_string())
}

/// Reads options. A place in their JSON would mean nothing to the caller.
pub(crate) fn options<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| {
        let message = error.to_string();
        Refusal::of(message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause))
    })
}
