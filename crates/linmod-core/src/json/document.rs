//! The document as JSON.

use serde::{Deserialize, Serialize, Serializer};

use crate::{Data, Document, DocumentError, Item, Properties, Schema, Store, is_whitespace};

/// The version of the format that this release writes, and the newest that it reads.
const FORMAT: u64 = 1;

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
}

impl Serialize for Document {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Properties { lang, dir, inner_whitespace, shell, encoding, bom } = self.properties().clone();
        let inner_whitespace = inner_whitespace.map(|text| Some(text).filter(|text| !text.is_empty())).into();
        let (data, store) = (self.items(), self.store().clone());
        Json { format: FORMAT, data, store, inner_whitespace, lang, dir, shell, encoding, bom }.serialize(serializer)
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
        let Json { format, data, mut store, inner_whitespace, lang, dir, shell, encoding, bom } =
            serde_json::from_str::<Json<Data>>(json)?;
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
        let properties = Properties { lang, dir, inner_whitespace, shell, encoding, bom };
        Ok(Self::with_store(schema, data, store)?.with_properties(properties))
    }
}
