//! Runs wasm-bindgen on a module. Its glue is wrapped in a function, so that each call of that gives a new instance.
//!
//! The arguments are the module, and the folder for `linmod.wasm` and `glue.js`.

mod order;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use wasm_bindgen_cli_support::Bindgen;

/// The parameters after the first hide two globals. The package frees its objects itself, and a finalizer would run
/// in an instance that a trap has broken.
const START: &str = "function instantiate(module, FinalizationRegistry, document) {\n";
const END: &str = "\nwasm_bindgen.initSync({ module });\nreturn wasm_bindgen;\n}\n";
const TYPES: &str = "\nexport type { wasm_bindgen as native };
export function instantiate(module: WebAssembly.Module): typeof wasm_bindgen;\n";

fn main() -> Result<()> {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let (module, folder) = paths.next().zip(paths.next()).context("give the module and a folder")?;
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).no_modules(true)?.typescript(true).omit_default_module_path(true);
    let mut output = bindgen.generate_output()?;
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("glue.js"), [START, output.js(), END].concat())?;
    fs::write(folder.join("glue.d.ts"), [output.ts().context("there are no types")?, TYPES].concat())?;
    Ok(fs::write(folder.join("linmod.wasm"), order::by_name(&output.wasm_mut().emit_wasm())?)?)
}
