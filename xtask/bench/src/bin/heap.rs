//! Prints `heap_per_byte`. It is a program of its own, as counting allocations would slow the timings down.

use std::alloc::System;

use clap::Parser;
use linmod::{Converter, ReadOptions, WriteMode};
use linmod_bench::{Inputs, page};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() -> anyhow::Result<()> {
    let (page, converter) = (page::load(&Inputs::parse())?, Converter::web());
    let region = Region::new(ALLOCATOR);
    let document = converter.read(&page, &ReadOptions::new())?;
    let held = region.change().bytes_allocated - region.change().bytes_deallocated;
    anyhow::ensure!(converter.write(&document, WriteMode::Source) == page, "the page does not come back");
    println!("heap_per_byte {:.3}", held as f64 / page.len() as f64);
    Ok(())
}
