//! Changing the JSON in `data-mw`, so that all that stays keeps its bytes and its order.

use std::collections::BTreeMap;
use std::ops::Range;

use linmod_core::Value;
use serde_json::value::RawValue;

use crate::Tag;

/// On a template, the names of the parameters that were added, in that order. JSON values keep no order.
pub const KEY_ORDER: &str = "addedParameters";

pub(super) fn parse(json: Option<&str>) -> Option<Value> {
    serde_json::from_str(json?).ok()
}

/// `tag` with `data-mw` saying `mw`. New keys come last: those in `order` by that.
pub(super) fn saying(tag: Tag, mw: &Value, order: &[&str]) -> Tag {
    let json = respelled(tag.get("data-mw").unwrap_or("null"), mw, order);
    tag.with("data-mw", &*json)
}

fn respelled(old: &str, new: &Value, order: &[&str]) -> String {
    match new {
        _ if parse(Some(old)).as_ref() == Some(new) => old.into(),
        Value::Object(fields) => object(if old.trim_start().starts_with('{') { old } else { "{}" }, fields, order),
        Value::Array(items) => array(old, items, order),
        _ => new.to_string(),
    }
}

fn range_in(whole: &str, part: &RawValue) -> Range<usize> {
    let start = part.get().as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.get().len()
}

fn array(old: &str, new: &[Value], order: &[&str]) -> String {
    let items: Vec<&RawValue> = serde_json::from_str(old).unwrap_or_default();
    if items.len() != new.len() || new.is_empty() {
        let spelled = |item| items.iter().map(|own| own.get()).find(|&own| parse(Some(own)).as_ref() == Some(item));
        let items: Vec<_> = new.iter().map(|item| respelled(spelled(item).unwrap_or("null"), item, order)).collect();
        return format!("[{}]", items.join(","));
    }
    let mut json = String::new();
    let mut copied = 0;
    for (own, item) in items.into_iter().zip(new) {
        let range = range_in(old, own);
        json.extend([&old[copied..range.start], &respelled(own.get(), item, order)]);
        copied = range.end;
    }
    json + &old[copied..]
}

fn object(old: &str, new: &serde_json::Map<String, Value>, order: &[&str]) -> String {
    let Ok(fields) = serde_json::from_str::<BTreeMap<String, &RawValue>>(old) else { return object("{}", new, order) };
    let mut spans: Vec<_> = fields.iter().map(|(key, value)| (range_in(old, value), key)).collect();
    spans.sort_by_cached_key(|(range, _)| range.start);
    let open = old.find('{').map_or(0, |brace| brace + 1);
    let mut entries = Vec::new();
    let mut copied = open;
    for (range, key) in spans {
        // What leads from the value before to this one: a comma, the key and a colon.
        let lead = &old[copied..range.start];
        let lead = lead.trim_start().strip_prefix(',').unwrap_or(lead);
        entries.extend(new.get(key).map(|value| lead.to_owned() + &respelled(&old[range.clone()], value, order)));
        copied = range.end;
    }
    let mut added: Vec<_> = new.iter().filter(|(key, _)| !fields.contains_key(*key)).collect();
    added.sort_by_cached_key(|(key, _)| order.iter().position(|other| other == key));
    entries.extend(
        added.into_iter().map(|(key, value)| format!("{}:{}", Value::from(&**key), respelled("null", value, order))),
    );
    [&old[..open], &entries.join(","), &old[copied..]].concat()
}

/// `tag` without a word of one of its attributes, and without the attribute if that was its last.
pub(super) fn without_word(tag: Tag, name: &str, word: &str) -> Tag {
    let words = tag.get(name).unwrap_or_default().split_ascii_whitespace();
    if words.clone().all(|own| own != word) {
        return tag;
    }
    let rest = words.filter(|&own| own != word).collect::<Vec<_>>().join(" ");
    tag.with(name, Some(&*rest).filter(|rest| !rest.is_empty()))
}

/// `tag` without the generated value of an attribute, which would overrule the real one when the page is saved.
pub(super) fn without_expansion(tag: Tag, attribute: &str) -> Tag {
    let Some(mut mw) = parse(tag.get("data-mw")) else { return tag };
    let Some(pairs) = mw.get_mut("attribs").and_then(Value::as_array_mut) else { return tag };
    let count = pairs.len();
    pairs.retain(|pair| pair[0]["txt"] != attribute && pair[0] != attribute);
    match pairs.len() {
        left if left == count => tag,
        0 if mw.as_object().is_some_and(|fields| fields.len() == 1) => {
            without_word(tag, "typeof", "mw:ExpandedAttrs").with("about", None).with("data-mw", None)
        }
        _ => saying(tag, &mw, &[]),
    }
}
