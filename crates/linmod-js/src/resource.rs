//! A style sheet, a sitemap, a feed or an export. Each call reads it from its bytes.

use linmod::build::Edit;
use linmod::html::Resource;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::errors::{self, Refusal, Result};
use crate::reading::Reading;
use crate::records;

/// A file, and a record about it as JSON.
#[wasm_bindgen(getter_with_clone)]
pub struct Written {
    pub bytes: Vec<u8>,
    pub record: String,
}

fn with_addresses(content: &[u8], reading: &Reading) -> Result<Resource> {
    let none = || Refusal::of("this is no sitemap or feed; for a style sheet, give a name that ends in .css");
    reading.job()?.open_resource(content, reading.name())?.ok_or_else(none)
}

#[wasm_bindgen(js_name = resourceAddresses)]
pub fn addresses(content: &[u8], reading: &str) -> Result<String> {
    let resource = with_addresses(content, &Reading::of(reading)?)?;
    Ok(records::addresses(resource.text(), 0, &resource.addresses()).to_string())
}

/// The record has the number of addresses, and what there is to say.
#[wasm_bindgen(js_name = resourceReplaceUrl)]
pub fn replace_url(content: &[u8], reading: &str, from: &str, to: &str) -> Result<Written> {
    let reading = Reading::of(reading)?;
    with_addresses(content, &reading)?;
    let report = reading.job()?.edits([Edit::replace_url(from, to)])?.run(content, reading.name())?;
    let record = json!([report.matches.iter().flatten().sum::<usize>(), errors::said(&report.warnings)]);
    Ok(Written { bytes: report.bytes, record: record.to_string() })
}

#[wasm_bindgen(js_name = resourceFields)]
pub fn fields(content: &[u8], reading: &str, element: &str) -> Result<String> {
    let resource = Reading::of(reading)?.job()?.open_xml(content)?;
    Ok(json!(Vec::from_iter(resource.fields(element)?.iter().map(|field| field.html()))).to_string())
}

/// `new` has the HTML for each of the `fields`.
#[wasm_bindgen(js_name = resourceWithFields)]
pub fn with_fields(content: &[u8], reading: &str, element: &str, new: &str) -> Result<Vec<u8>> {
    let resource = Reading::of(reading)?.job()?.open_xml(content)?;
    let (fields, new) = (resource.fields(element)?, errors::options::<Vec<String>>(new)?);
    Ok(resource.with_fields(fields.iter().zip(new.iter().map(String::as_str)))?.bytes().into())
}

/// The text of a file of translations.
#[wasm_bindgen(js_name = textOfFile)]
pub fn text_of_file(bytes: &[u8]) -> Result<String> {
    Ok(linmod::html::decode_text(bytes)?)
}
