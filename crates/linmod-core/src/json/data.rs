//! Linear data as JSON: one array entry for each UTF-16 unit and each tag.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use serde::ser::{self, SerializeSeq};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::value::RawValue;

use super::element::{Hashes, TagJson, references};
use super::parse_part;
use crate::{AnnotationSet, Data, Item, Items, Name, Run};

impl Serialize for Data {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.items().serialize(serializer)
    }
}

impl Serialize for Items<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct CloseTag {
            r#type: compact_str::CompactString,
        }

        let mut seq = serializer.serialize_seq(None)?;
        for item in self.clone() {
            match item {
                Item::Open(element) => seq.serialize_element(element)?,
                Item::Close(name) => {
                    seq.serialize_element(&CloseTag { r#type: compact_str::format_compact!("/{name}") })?
                }
                Item::Text(run) if run.annotations.is_empty() => {
                    run.text.encode_utf16().try_for_each(|unit| seq.serialize_element(&Unit(unit)))?;
                }
                Item::Text(run) => {
                    let hashes = Hashes(run.annotations);
                    run.text.encode_utf16().try_for_each(|unit| seq.serialize_element(&(Unit(unit), &hashes)))?;
                }
            }
        }
        seq.end()
    }
}

struct Unit(u16);

impl Serialize for Unit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match char::from_u32(self.0.into()) {
            Some(c) => serializer.serialize_char(c),
            None => RawValue::from_string(format!("\"\\u{:04x}\"", self.0))
                .map_err(ser::Error::custom)?
                .serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let data = if raw.get().starts_with('"') {
            let half = |_| "the text has half of a surrogate pair".to_owned();
            parse_part::<Cow<'_, str>>(&raw).map(|text| Data::from(&*text)).map_err(half)
        } else {
            parse_part(&raw).and_then(read_items)
        };
        data.map_err(de::Error::custom)
    }
}

fn read_items(items: Vec<&RawValue>) -> Result<Data, String> {
    let mut reader = Reader::default();
    for (index, item) in items.iter().enumerate() {
        reader.read(item).map_err(|cause| format!("item {index}: {cause}"))?;
    }
    reader.end_of_text().map_err(|cause| format!("item {}: {cause}", items.len()))?;
    Ok(reader.data)
}

#[derive(Default)]
struct Reader<'a> {
    data: Data,
    names: FxHashMap<compact_str::CompactString, Name>,
    /// Sets by their JSON text, so that equal sets are one.
    sets: FxHashMap<&'a str, AnnotationSet>,
    /// The first half of a surrogate pair.
    high: Option<(u16, AnnotationSet)>,
}

impl<'a> Reader<'a> {
    fn read(&mut self, item: &'a RawValue) -> Result<(), String> {
        match item.get().as_bytes().first() {
            Some(b'"') => self.read_text(item, AnnotationSet::EMPTY),
            Some(b'[') => {
                let (text, hashes): (&RawValue, &RawValue) = parse_part(item)?;
                if !self.sets.contains_key(hashes.get()) {
                    self.sets.insert(hashes.get(), references(parse_part(hashes)?));
                }
                self.read_text(text, &self.sets[hashes.get()].clone())
            }
            _ => self.read_tag(parse_part(item)?),
        }
    }

    fn read_tag(&mut self, tag: TagJson) -> Result<(), String> {
        self.end_of_text()?;
        let bare = tag.name.strip_prefix('/');
        let name = self.names.entry(tag.name.clone()).or_insert_with(|| bare.unwrap_or(&tag.name).into()).clone();
        match bare {
            // VisualEditor annotates close tags in its transactions. That says nothing, and is dropped.
            Some(_) => self.data.push(Item::Close(&name)),
            None => self.data.push(Item::Open(&tag.into_element(name)?)),
        }
        Ok(())
    }

    fn read_text(&mut self, text: &RawValue, annotations: &AnnotationSet) -> Result<(), String> {
        let json = text.get();
        let surrogate = json.strip_prefix("\"\\u").and_then(|hex| u16::from_str_radix(hex.strip_suffix('"')?, 16).ok());
        let c = match (surrogate, self.high.take()) {
            (Some(high @ 0xd800..=0xdbff), None) => {
                self.high = Some((high, annotations.clone()));
                return Ok(());
            }
            (Some(low @ 0xdc00..=0xdfff), Some((high, set))) if set == *annotations => {
                char::decode_utf16([high, low]).find_map(Result::ok).ok_or(HALF_A_PAIR)?
            }
            (Some(0xd800..=0xdfff), _) | (_, Some(_)) => return Err(HALF_A_PAIR.into()),
            (_, None) => match json.as_bytes() {
                [b'"', ascii, b'"'] => char::from(*ascii),
                _ => parse_part(text)?,
            },
        };
        self.data.push(Item::Text(Run::new(c.encode_utf8(&mut [0; 4]), annotations)));
        Ok(())
    }

    fn end_of_text(&self) -> Result<(), String> {
        if self.high.is_some() { Err(HALF_A_PAIR.into()) } else { Ok(()) }
    }
}

const HALF_A_PAIR: &str = "half of a surrogate pair; both halves of a character must come together, annotated alike";
