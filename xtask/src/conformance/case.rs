//! The fields of a case. They stay raw until they are asked for, as they may hold lone surrogates.

use std::collections::HashMap;

use anyhow::{Context, Result};
use linmod::{Converter, Document, ReadOptions, Store};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::compare;

pub(super) struct Case<'a> {
    pub(super) converter: &'a Converter,
    fields: HashMap<String, &'a RawValue>,
}

impl<'a> Case<'a> {
    pub(super) fn parse(converter: &'a Converter, json: &'a str) -> Result<Self> {
        Ok(Self { converter, fields: serde_json::from_str(json)? })
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.raw(key).is_ok_and(|raw| raw != "false")
    }

    pub(super) fn raw(&self, key: &str) -> Result<&'a str> {
        Ok(self.fields.get(key).with_context(|| format!("the case has no {key}"))?.get())
    }

    pub(super) fn get<T: Deserialize<'a>>(&self, key: &str) -> Result<T> {
        serde_json::from_str(self.raw(key)?).with_context(|| format!("cannot read {key}"))
    }

    /// Its `document` or its `html`, with its `store` if it has one.
    pub(super) fn document(&self) -> Result<Document> {
        let mut document = match self.raw("document") {
            Ok(json) if Self::parse(self.converter, json)?.has("data") => {
                Document::from_json(self.converter.schema(), json)?
            }
            Ok(json) => Self::parse(self.converter, json)?.document()?,
            Err(_) => {
                let options = ReadOptions::new().encoding("utf-8");
                let options = if self.has("fromClipboard") { options.clipboard() } else { options };
                self.converter.read(self.get::<String>("html")?.as_bytes(), &options)?
            }
        };
        if self.has("store") {
            document.merge_store(&self.get::<Store>("store")?);
        }
        Ok(document)
    }

    /// Checks that the field `key` has the value `ours`.
    pub(super) fn expect(&self, key: &str, ours: impl Serialize) -> Result<()> {
        compare::json(&serde_json::to_string(&ours)?, self.raw(key)?).with_context(|| key.to_owned())
    }
}
