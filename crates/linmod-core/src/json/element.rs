//! Tags and annotations as JSON.

use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;

use crate::{Annotation, AnnotationSet, Attributes, Element, Generated, Hash, Hoisted, Internal, Name, Original};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with a type")]
pub(super) struct TagJson {
    #[serde(rename = "type")]
    pub(super) name: compact_str::CompactString,
    #[serde(default)]
    attributes: Option<Attributes>,
    #[serde(default)]
    annotations: Vec<Hash>,
    original_dom_elements_hash: Option<Hash>,
    internal: Option<InternalJson>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct InternalJson {
    generated: Option<String>,
    #[serde(default)]
    whitespace: Vec<Option<compact_str::CompactString>>,
    load_meta_parent_hash: Option<Hash>,
    load_meta_parent_offset: Option<usize>,
    #[serde(default)]
    preserved_annotations: Vec<Hash>,
    #[serde(flatten)]
    other: Attributes,
}

pub(super) fn references(hashes: Vec<Hash>) -> AnnotationSet {
    hashes.into_iter().map(Annotation::reference).collect()
}

impl TagJson {
    pub(super) fn into_element(self, name: Name) -> Result<Element, String> {
        let mut element = Element::new(name)
            .with_attributes(self.attributes.unwrap_or_default())
            .with_annotations(references(self.annotations));
        if let Some(hash) = self.original_dom_elements_hash {
            element = element.with_original(Original::own(None, Some(hash)));
        }
        if let Some(internal) = self.internal {
            *element.internal_mut() = internal.try_into()?;
        }
        Ok(element)
    }
}

impl TryFrom<InternalJson> for Internal {
    type Error = String;

    fn try_from(json: InternalJson) -> Result<Self, String> {
        let mut internal = Internal { other: json.other, ..Internal::default() };
        match json.generated.as_deref() {
            Some("wrapper") => internal.generated = Some(Generated::Wrapper),
            Some("empty") => internal.generated = Some(Generated::Empty),
            Some(other) => internal.other.set("generated", other),
            None => {}
        }
        for (slot, whitespace) in internal.whitespace.iter_mut().zip(json.whitespace) {
            *slot = whitespace.filter(|whitespace| !whitespace.is_empty());
            // It is written into HTML as it is.
            if let Some(text) = slot.as_ref().filter(|text| !text.chars().all(crate::is_whitespace)) {
                return Err(format!("internal.whitespace holds {text:?}, which is not whitespace"));
            }
        }
        if let (Some(branch), Some(offset)) = (json.load_meta_parent_hash, json.load_meta_parent_offset) {
            internal.hoisted = Some(Box::new(Hoisted::new(branch, offset, references(json.preserved_annotations))));
        }
        Ok(internal)
    }
}

impl<'de> Deserialize<'de> for Internal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        InternalJson::deserialize(deserializer)?.try_into().map_err(de::Error::custom)
    }
}

impl Serialize for Internal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        if let Some(generated) = self.generated {
            map.serialize_entry("generated", if generated == Generated::Wrapper { "wrapper" } else { "empty" })?;
        }
        if let Some(last) = self.whitespace.iter().rposition(Option::is_some) {
            map.serialize_entry("whitespace", &self.whitespace[..=last])?;
        }
        if let Some(hoisted) = &self.hoisted {
            map.serialize_entry("loadMetaParentHash", &hoisted.branch)?;
            map.serialize_entry("loadMetaParentOffset", &hoisted.offset)?;
            if !hoisted.annotations.is_empty() {
                map.serialize_entry("preservedAnnotations", &Hashes(&hoisted.annotations))?;
            }
        }
        let is_overruled = |key: &str| key == "generated" && self.generated.is_some();
        self.other
            .iter()
            .filter(|(key, _)| !is_overruled(key))
            .try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        map.end()
    }
}

impl<'de> Deserialize<'de> for Element {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let tag = TagJson::deserialize(deserializer)?;
        let name = Name::from(tag.name.as_str());
        tag.into_element(name).map_err(de::Error::custom)
    }
}

impl Serialize for Element {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        common_entries(&mut map, self.name(), self.attributes(), self.original())?;
        let internal = self.internal();
        if *internal != Internal::default() || internal.hoisted.is_some() || !internal.other.is_empty() {
            map.serialize_entry("internal", internal)?;
        }
        if !self.annotations().is_empty() {
            map.serialize_entry("annotations", &Hashes(self.annotations()))?;
        }
        map.end()
    }
}

fn common_entries<M: SerializeMap>(
    map: &mut M,
    name: &str,
    attributes: &Attributes,
    original: Option<&Original>,
) -> Result<(), M::Error> {
    map.serialize_entry("type", name)?;
    if !attributes.is_empty() {
        map.serialize_entry("attributes", attributes)?;
    }
    original.map_or(Ok(()), |original| map.serialize_entry("originalDomElementsHash", original.hash()))
}

pub(super) struct Hashes<'a>(pub(super) &'a AnnotationSet);

impl Serialize for Hashes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Annotation::hash))
    }
}

impl<'de> Deserialize<'de> for Annotation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let tag = TagJson::deserialize(deserializer)?;
        let annotation = Annotation::new(tag.name.as_str()).with_attributes(tag.attributes.unwrap_or_default());
        Ok(match tag.original_dom_elements_hash {
            Some(hash) => annotation.with_original(Original::own(None, Some(hash))),
            None => annotation,
        })
    }
}

impl Serialize for Annotation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        common_entries(&mut map, self.name(), self.attributes(), self.original())?;
        map.end()
    }
}

/// The text that an annotation's hash is taken of: compact JSON, with the keys sorted at every level.
pub(crate) fn canonical(annotation: &Annotation) -> String {
    let mut value = serde_json::to_value(annotation).unwrap_or(Value::Null);
    // They are sorted already, unless another crate in the build turns on serde_json's `preserve_order`.
    value.sort_all_objects();
    value.to_string()
}
