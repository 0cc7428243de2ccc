//! Comparing JSON as values and HTML as DOM, and naming the first difference.

use anyhow::{Result, bail, ensure};
use html5ever::tendril::TendrilSink;
use markup5ever_rcdom::{Handle, NodeData, RcDom};
use serde_json::Value;

const BOOKKEEPING: [&str; 5] =
    ["changesSinceLoad", "metaItems", "loadMetaParentHash", "loadMetaParentOffset", "preservedAnnotations"];

pub(super) fn json(ours: &str, theirs: &str) -> Result<()> {
    difference(&value(ours)?, &value(theirs)?, "")
}

fn value(json: &str) -> Result<Value> {
    let mut value = serde_json::from_str(&without_lone_surrogates(json))?;
    tidy(&mut value);
    Ok(value)
}

/// Spells each lone surrogate as its number in braces, which a `Value` can hold.
fn without_lone_surrogates(mut json: &str) -> String {
    let surrogate = |text: &str| {
        u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok().filter(|unit| unit >> 11 == 0x1b)
    };
    let mut result = String::new();
    while let Some(at) = json.find('\\') {
        result += &json[..at];
        json = &json[at..];
        let len = match (surrogate(json), json.get(6..).and_then(surrogate)) {
            (Some(..0xdc00), Some(0xdc00..)) => 12,
            (Some(unit), _) => {
                result += &format!("{{{unit:x}}}");
                json = &json[6..];
                0
            }
            (None, _) => json.ceil_char_boundary(2),
        };
        result += &json[..len];
        json = &json[len..];
    }
    result + json
}

/// Drops VisualEditor's bookkeeping, and the nulls at the end of whitespace records.
fn tidy(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Object(fields) => {
            fields.retain(|key, _| !BOOKKEEPING.contains(&key.as_str()));
            fields.values_mut().for_each(tidy);
            if let Some(Value::Array(places)) = fields.get_mut("whitespace") {
                while places.pop_if(|place| place.is_null()).is_some() {}
            }
            fields.retain(|key, value| key != "internal" || value.as_object().is_none_or(|notes| !notes.is_empty()));
        }
        _ => {}
    }
}

fn difference(ours: &Value, theirs: &Value, path: &str) -> Result<()> {
    if let (Value::Array(a), Value::Array(b)) = (ours, theirs)
        && let Some(index) = (0..a.len().min(b.len())).find(|&index| a[index] != b[index])
    {
        return difference(&a[index], &b[index], &format!("{path}[{index}]"));
    }
    ensure!(ours == theirs, "at {path}: got {ours}, want {theirs}");
    Ok(())
}

/// Checks that `ours` has the DOM of one of `allowed`, whatever the order of attributes.
pub(super) fn html(ours: &str, allowed: &[String]) -> Result<()> {
    if allowed.iter().all(|theirs| dom(theirs) != dom(ours)) {
        bail!("rendered {ours:?}, want {:?}", allowed[0]);
    }
    Ok(())
}

fn dom(html: &str) -> String {
    fn describe(node: &Handle) -> String {
        let own = match &node.data {
            NodeData::Text { contents } => format!("{:?}", &**contents.borrow()),
            NodeData::Comment { contents } => format!("!{:?}", &**contents),
            NodeData::Element { name, attrs, template_contents, .. } => {
                let mut attributes: Vec<_> =
                    attrs.borrow().iter().map(|a| (a.name.local.to_string(), a.value.to_string())).collect();
                attributes.sort();
                format!("{}{attributes:?}{:?}", name.local, template_contents.borrow().as_ref().map(describe))
            }
            _ => String::new(),
        };
        format!("{own}({})", node.children.borrow().iter().map(describe).collect::<String>())
    }
    describe(&html5ever::parse_document(RcDom::default(), Default::default()).one(format!("<body>{html}")).document)
}
