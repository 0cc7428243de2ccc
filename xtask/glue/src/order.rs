//! Sorting a module's functions by name. The copies of a generic function then stand together, where gzip can see that
//! they are alike. That takes a twentieth off the download.

use std::convert::Infallible;

use anyhow::Result;
use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{CodeSectionReader, CustomSectionReader, FunctionSectionReader, KnownCustom, Name, Parser, Payload};

type Step<T = ()> = Result<T, reencode::Error<Infallible>>;

struct Order {
    /// The old place of each function that is not imported, in the new order.
    sources: Vec<usize>,
    /// The new index of each function, by its old one.
    indexes: Vec<u32>,
}

/// The same module without its custom sections, such as the names.
pub(crate) fn by_name(wasm: &[u8]) -> Result<Vec<u8>> {
    let (mut imported, mut names) = (0, Vec::new());
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            // It imports nothing but functions.
            Payload::ImportSection(imports) => imported = imports.into_imports().count(),
            Payload::FunctionSection(functions) => names = vec![""; imported + functions.count() as usize],
            Payload::CustomSection(section) => read_names(&section, &mut names)?,
            _ => {}
        }
    }
    let mut sources: Vec<_> = (0..names.len() - imported).collect();
    // Functions come in the order of their size, which is kept among the copies of one.
    let without_hash =
        |name: &'_ str| name.rsplit_once("::h").map_or(name, |(path, _)| path).trim_start_matches('<').to_owned();
    sources.sort_by_cached_key(|&place| without_hash(names[imported + place]));
    let mut indexes: Vec<_> = (0..names.len() as u32).collect();
    for (new, &old) in sources.iter().enumerate() {
        indexes[imported + old] = (imported + new) as u32;
    }
    let mut module = Module::new();
    Order { sources, indexes }.parse_core_module(&mut module, Parser::new(0), wasm)?;
    let sorted = module.finish();
    wasmparser::validate(&sorted)?;
    Ok(sorted)
}

fn read_names<'a>(section: &CustomSectionReader<'a>, names: &mut [&'a str]) -> Result<()> {
    let KnownCustom::Name(parts) = section.as_known() else { return Ok(()) };
    for part in parts {
        let Name::Function(namings) = part? else { continue };
        for naming in namings {
            let naming = naming?;
            names[naming.index as usize] = naming.name;
        }
    }
    Ok(())
}

impl Reencode for Order {
    type Error = Infallible;

    fn function_index(&mut self, old: u32) -> Step<u32> {
        Ok(self.indexes[old as usize])
    }

    fn parse_function_section(&mut self, new: &mut FunctionSection, old: FunctionSectionReader<'_>) -> Step {
        let types = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        for &place in &self.sources {
            new.function(types[place]);
        }
        Ok(())
    }

    fn parse_code_section(&mut self, new: &mut CodeSection, old: CodeSectionReader<'_>) -> Step {
        let bodies = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.sources.clone().into_iter().try_for_each(|place| self.parse_function_body(new, bodies[place].clone()))
    }

    fn parse_custom_section(&mut self, _: &mut Module, _: CustomSectionReader<'_>) -> Step {
        Ok(())
    }
}
