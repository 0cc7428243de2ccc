//! Finding the HTML in a line of JSON.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use serde_json::value::RawValue;

/// A string of a line.
pub(crate) struct Field {
    /// Its dotted path, with a number for each `*`.
    pub(crate) path: String,
    /// Where it is, with its quotes.
    pub(crate) range: Range<usize>,
    pub(crate) html: String,
}

/// The strings at some dotted paths, each once, in the order of the line. A number in a path picks an item of an array,
/// and `*` each item. A `null` on the way is passed over.
pub(crate) fn find(line: &str, paths: &[String]) -> Result<Vec<Field>> {
    let mut fields = Vec::new();
    for path in paths {
        let mut reached = vec![(String::new(), line.trim_start_matches('\u{feff}').trim_ascii())];
        for key in path.split('.') {
            let mut next = Vec::new();
            for (so_far, json) in reached {
                let values = step(json, key)?.with_context(|| format!("it has no field {path}"))?;
                let present = values.into_iter().filter(|(_, value)| *value != "null");
                next.extend(present.map(|(key, value)| (format!("{so_far}.{key}"), value)));
            }
            reached = next;
        }
        for (own_path, json) in reached {
            let path = own_path[1..].to_owned();
            let html = serde_json::from_str(json).map_err(|_| anyhow!("{path} is not a string of valid text"))?;
            let start = json.as_ptr().addr() - line.as_ptr().addr();
            fields.push(Field { path, range: start..start + json.len(), html });
        }
    }
    fields.sort_by_key(|field| field.range.start);
    fields.dedup_by_key(|field| field.range.start);
    Ok(fields)
}

/// The values that one key of a path leads to, each with its own key; `None` if there is no such field.
fn step<'a>(json: &'a str, key: &str) -> Result<Option<Vec<(String, &'a str)>>> {
    let malformed = |error: serde_json::Error| anyhow!("no JSON object has {key}: see column {}", error.column());
    let index = key.parse::<usize>().ok();
    if json.starts_with('[') && (key == "*" || index.is_some()) {
        let items: Vec<&RawValue> = serde_json::from_str(json).map_err(malformed)?;
        let has_it = index.is_none_or(|index| index < items.len());
        let chosen = items.into_iter().enumerate().filter(|&(own, _)| index.is_none_or(|index| index == own));
        return Ok(has_it.then(|| chosen.map(|(own, item)| (own.to_string(), item.get())).collect()));
    }
    let fields: HashMap<String, &RawValue> = serde_json::from_str(json).map_err(malformed)?;
    Ok(fields.get(key).map(|value| vec![(key.to_owned(), value.get())]))
}
