//! The WebAssembly module of the JavaScript package.
//!
//! It turns JavaScript's values into the library's and back, and has no rules of its own. Options and records cross as
//! JSON. What users see, with its names and its comments, is the TypeScript in `js`.

pub mod authority;
pub mod errors;
pub mod nodes;
pub mod page;
pub mod reading;
mod records;
pub mod resource;
pub mod revisions;
pub mod search;
pub mod surface;
mod translating;

use wasm_bindgen::prelude::*;

/// Has a panic throw its message. The package then starts a new instance.
#[wasm_bindgen(js_name = throwPanics)]
pub fn throw_panics() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}
