//! Prints `heap_per_byte`. It is a program of its own, as counting allocations would slow the timings down.

use std::alloc::System;

use clap::Parser;
use linmod::{Converter, ReadOptions, WriteMode};
use linmod_bench::{Inputs, page, timing};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() -> anyhow::Result<()> {
    let inputs = Inputs::parse();
    let Some(folder) = &inputs.pages else {
        println!("heap_per_byte {:.3}", held(&page::load(&inputs)?)?);
        return Ok(());
    };
    let pages = page::load_folder(folder)?;
    let ratios = pages.iter().map(|(name, page)| Ok((held(page)?, name.as_str())));
    timing::print_median("pages_heap_per_byte", ratios.collect::<anyhow::Result<_>>()?);
    Ok(())
}

fn held(page: &[u8]) -> anyhow::Result<f64> {
    let converter = Converter::web();
    let region = Region::new(ALLOCATOR);
    let document = converter.read(page, &ReadOptions::new())?;
    let held = region.change().bytes_allocated - region.change().bytes_deallocated;
    anyhow::ensure!(converter.write(&document, WriteMode::Source) == page, "the page does not come back");
    Ok(held as f64 / page.len() as f64)
}
