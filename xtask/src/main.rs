//! The project's chores. Run `cargo xtask --help`.

mod browser;
mod ci;
mod conformance;
mod js;
mod python;
mod spark;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check formatting, lints, each crate alone, the docs, the tests and the sample of recorded cases
    Ci,
    /// Write the converter's snapshots anew
    Snapshots,
    /// Run files of cases that were recorded from VisualEditor
    Conformance {
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Measure linmod beside its peers
    Bench {
        /// An HTML page, in place of the generated one
        #[arg(long)]
        page: Option<PathBuf>,
        /// An editing trace as JSON, gzipped or not, in place of the generated one
        #[arg(long)]
        trace: Option<PathBuf>,
        /// Measure whole jobs on each page of a folder instead, and print the medians
        #[arg(long, value_name = "FOLDER")]
        pages: Option<PathBuf>,
    },
    /// Build the Python package in a scratch environment, and run its linter, its type checker and its tests
    Python {
        /// Time it beside other Python libraries on the pages of a folder instead
        #[arg(long, value_name = "FOLDER")]
        pages: Option<PathBuf>,
        /// Also keep the wheel in this folder
        #[arg(long, value_name = "FOLDER")]
        wheels: Option<PathBuf>,
    },
    /// Build the JavaScript package, and run its linter, its type checker and its tests
    Js {
        /// Time it, and its view in Chromium, on the pages of a folder instead
        #[arg(long, value_name = "FOLDER")]
        pages: Option<PathBuf>,
        /// Also write the tarball to this folder
        #[arg(long, value_name = "FOLDER")]
        pack: Option<PathBuf>,
    },
    /// Run the PySpark job over a generated dump, and compare the result with one process's
    Spark,
    /// Check trace reports and the picture of a diff in headless Chromium
    Browser {
        /// Also save screenshots there, as the manual has them
        #[arg(long, value_name = "FOLDER")]
        screenshots: Option<PathBuf>,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Ci => ci::run(),
        Task::Snapshots => {
            run(cargo("test --package linmod-converter --all-features --test snapshots").env("INSTA_UPDATE", "always"))
        }
        Task::Conformance { files } => conformance::run(&files),
        Task::Bench { page, trace, pages } => {
            let timings = if pages.is_some() { "jobs" } else { "timings" };
            [timings, "heap"]
                .into_iter()
                .try_for_each(|binary| bench(binary, [("--page", &page), ("--trace", &trace), ("--pages", &pages)]))
        }
        Task::Python { pages, wheels } => python::run(pages.as_deref(), wheels.as_deref()),
        Task::Js { pages, pack } => js::run(pages.as_deref(), pack.as_deref()),
        Task::Spark => spark::run(),
        Task::Browser { screenshots } => browser::run(screenshots.as_deref()),
    }
}

fn bench(binary: &str, inputs: [(&str, &Option<PathBuf>); 3]) -> Result<()> {
    let mut command = cargo("run --quiet --release --manifest-path xtask/bench/Cargo.toml --bin");
    command.args([binary, "--"]);
    for (flag, path) in inputs.into_iter().filter_map(|(flag, path)| Some((flag, path.as_ref()?))) {
        command.arg(flag).arg(std::path::absolute(path)?);
    }
    run(&mut command)
}

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root()).args(arguments.split(' '));
    command
}

fn run(command: &mut Command) -> Result<()> {
    let words: Vec<_> = command.get_args().map(|word| word.to_string_lossy()).collect();
    let shown = format!("{} {}", command.get_program().display(), words.join(" "));
    ensure!(command.status().with_context(|| shown.clone())?.success(), "failed: {shown}");
    Ok(())
}
