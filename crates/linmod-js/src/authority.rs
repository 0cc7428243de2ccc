//! The server's side of editing together.

use linmod::{Converter, Message, Rebasing};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::errors::{Refusal, Result};
use crate::reading::Reading;

#[wasm_bindgen]
pub struct Authority {
    authority: linmod::Authority,
    converter: Converter,
}

/// What a client starts from.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Welcome {
    pub(crate) author: u64,
    pub(crate) id: String,
    pub(crate) rebasing: Rebasing,
    pub(crate) history_len: usize,
    pub(crate) document: Box<serde_json::value::RawValue>,
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Refusal::of)
}

#[wasm_bindgen]
impl Authority {
    #[wasm_bindgen(constructor)]
    pub fn new(input: &[u8], reading: &str, is_by_items: bool) -> Result<Authority> {
        let editor = Reading::of(reading)?.editor(input)?;
        let rebasing = if is_by_items { Rebasing::Items } else { Rebasing::Spans };
        let authority = linmod::Authority::new(editor.document().clone(), rebasing);
        Ok(Self { authority, converter: editor.converter().clone() })
    }

    pub fn restore(state: &str, reading: &str) -> Result<Authority> {
        let converter = Reading::of(reading)?.converter()?;
        Ok(Self { authority: linmod::Authority::from_json(converter.schema(), state).map_err(Refusal::of)?, converter })
    }

    pub fn state(&self) -> String {
        self.authority.to_json()
    }

    pub fn text(&self) -> String {
        self.converter.render(self.authority.document())
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        Ok(self.converter.save(self.authority.document(), linmod::WriteMode::Source)?.bytes)
    }

    #[wasm_bindgen(js_name = historyLength)]
    pub fn history_len(&self) -> usize {
        self.authority.history_len()
    }

    pub fn join(&mut self, author: u32) -> Result<String> {
        self.leave(author);
        let authority = &self.authority;
        to_json(&Welcome {
            author: author.into(),
            id: authority.id().into(),
            rebasing: authority.rebasing(),
            history_len: authority.history_len(),
            document: serde_json::value::RawValue::from_string(authority.document().to_json()).map_err(Refusal::of)?,
        })
    }

    pub fn leave(&mut self, author: u32) {
        self.authority.leave(author.into());
    }

    pub fn receive(&mut self, author: u32, message: &str) -> Result<Option<String>> {
        let message: Message = serde_json::from_str(message).map_err(Refusal::of)?;
        self.authority.receive(author.into(), &message).map_err(Refusal::of)?.as_ref().map(to_json).transpose()
    }

    pub fn since(&self, start: usize) -> Result<String> {
        to_json(&self.authority.since(start).map_err(Refusal::of)?)
    }

    #[wasm_bindgen(js_name = keepLast)]
    pub fn keep_last(&mut self, len: usize) {
        self.authority.keep_last(len);
    }
}
