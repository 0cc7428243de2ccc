//! The document as JSON.

use serde::{Deserialize, Serialize, Serializer};

use crate::document::{Stored, Twin};
use crate::{Conventions, Data, Document, DocumentError, Item, Properties, Schema, Store, is_whitespace};

/// The newest version of the format. A document that needs none of its fields is written in the first.
const FORMAT: u64 = 2;

/// Why a text is not a document.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JsonError {
    /// It is not JSON of the right shape.
    #[error(transparent)]
    Syntax(#[from] serde_json::Error),
    /// It was written by a later release.
    #[error("the document has format {0}, and this release reads up to format {FORMAT}")]
    Format(u64),
    /// Its data is not a document under the schema.
    #[error(transparent)]
    Document(#[from] DocumentError),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a document: an object with `data`")]
struct Json<D> {
    #[serde(default)]
    format: u64,
    data: D,
    #[serde(default)]
    store: Store,
    #[serde(default)]
    inner_whitespace: Vec<Option<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lang: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dir: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shell: Option<[String; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    encoding: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    bom: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ascii: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    syntax: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    twins: Vec<Twin>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    places: Vec<(usize, usize)>,
}

impl Serialize for Document {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Properties { lang, dir, inner_whitespace, shell, encoding, bom, ascii, syntax } = self.properties().clone();
        let is_preserving = self.schema().conventions() == Conventions::Preserving;
        let twins = if is_preserving { self.twins() } else { Vec::new() };
        let places = if is_preserving { self.shifted_places() } else { Vec::new() };
        let holds_markup = |item| matches!(item, Item::Open(element) if element.attributes().iter().any(|(key, _)| key.starts_with('@')));
        let needs_newest =
            syntax.is_some() || !twins.is_empty() || !places.is_empty() || self.items().any(holds_markup);
        let json = Json {
            format: if needs_newest { FORMAT } else { 1 },
            data: self.items(),
            store: self.store().clone(),
            inner_whitespace: inner_whitespace.map(|text| Some(text).filter(|text| !text.is_empty())).into(),
            lang,
            dir,
            shell,
            encoding,
            bom,
            ascii,
            syntax,
            twins,
            places,
        };
        json.serialize(serializer)
    }
}

impl Document {
    /// The document as JSON. This is when hashes are computed, in O(size × depth).
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("all keys are strings")
    }

    /// Reads a document. Only `data` is required, and the store's entries for the annotations in it.
    ///
    /// ```
    /// use linmod_core::{Document, Schema};
    ///
    /// let json = r#"{"data": [{"type": "paragraph"}, "\ud83c", "\udf32", {"type": "/paragraph"}]}"#;
    /// assert_eq!(Document::from_json(&Schema::new(), json)?.root().text(), "🌲");
    /// # Ok::<(), linmod_core::JsonError>(())
    /// ```
    pub fn from_json(schema: &Schema, json: &str) -> Result<Self, JsonError> {
        let Json {
            format,
            data,
            mut store,
            inner_whitespace,
            lang,
            dir,
            shell,
            encoding,
            bom,
            ascii,
            syntax,
            twins,
            places,
        } = serde_json::from_str::<Json<Data>>(json)?;
        if format > FORMAT {
            return Err(JsonError::Format(format));
        }
        // An element whose markup the store lacks keeps its hash, and is written from the model alone.
        for item in data.items() {
            if let Item::Open(element) = item {
                store.insert_element(element);
            }
        }
        let inner_whitespace = [0, 1].map(|side| {
            inner_whitespace
                .get(side)
                .cloned()
                .flatten()
                .filter(|text| text.chars().all(is_whitespace))
                .unwrap_or_default()
        });
        let properties = Properties { lang, dir, inner_whitespace, shell, encoding, bom, ascii, syntax };
        Ok(Self::load(schema, data, store, Stored { properties, twins: Some(twins), places })?)
    }
}
