//! Reading translations from JSON.

use linmod_html::Translation;
use serde_json::{Deserializer, Value};

use super::FileError;

pub(super) fn read(text: &str) -> Result<Vec<Translation>, FileError> {
    let json = inside_fences(text);
    let mut values = Deserializer::from_str(&json).into_iter::<Value>();
    let mut translations = Vec::new();
    while let Some(value) = values.next() {
        let value = value.map_err(|error| FileError {
            line: error.line(),
            cause: format!("bad JSON at column {}", error.column()),
        })?;
        let refusal = |cause| FileError { line: json[..values.byte_offset()].matches('\n').count() + 1, cause };
        for entry in value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice) {
            translations.push(translation(entry).map_err(refusal)?);
        }
    }
    Ok(translations)
}

/// If a text has code fences, the lines outside them are made blank. No line of JSON starts like one.
fn inside_fences(text: &str) -> String {
    let is_fence = |line: &str| line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~");
    let lines = || text.lines().flat_map(|line| line.split('\r'));
    let mut is_inside = !lines().any(is_fence);
    let kept = |line| {
        is_inside ^= is_fence(line);
        // Files that were joined each have their own byte-order mark.
        [if is_inside && !is_fence(line) { line.trim_start_matches('\u{feff}') } else { "" }, "\n"]
    };
    lines().flat_map(kept).collect::<String>().trim_end().into()
}

fn translation(entry: &Value) -> Result<Translation, String> {
    let field = |name| entry.get(name).and_then(Value::as_str).ok_or_else(|| format!("expected a string in `{name}`"));
    Ok(field("file").into_iter().fold(Translation::new(field("id")?, field("text")?), Translation::in_file))
}
