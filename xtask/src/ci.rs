//! Everything that has to hold before a change lands.

use anyhow::Result;

use crate::{cargo, conformance, root};

const LIBRARIES: [&str; 9] = [
    "linmod-words",
    "linmod-html",
    "linmod-diff",
    "linmod-core",
    "linmod-transaction",
    "linmod-builder",
    "linmod-converter",
    "linmod-filibuster",
    "linmod",
];

pub(crate) fn run() -> Result<()> {
    let step = |arguments: &str| {
        eprintln!("cargo {arguments}");
        crate::run(cargo(arguments).env("RUSTDOCFLAGS", "--deny warnings").env("INSTA_UPDATE", "no"))
    };
    step("fmt --all --check")?;
    for folder in ["crates/linmod-js", "xtask/bench", "xtask/fuzz", "xtask/glue"] {
        step(&format!("fmt --check --manifest-path {folder}/Cargo.toml"))?;
    }
    step("clippy --quiet --workspace --all-targets --all-features -- --deny warnings")?;
    for folder in ["crates/linmod-js", "xtask/glue"] {
        step(&format!("clippy --quiet --manifest-path {folder}/Cargo.toml -- --deny warnings"))?;
    }
    for library in LIBRARIES {
        step(&format!("check --quiet --package {library} --no-default-features"))?;
    }
    step("doc --quiet --workspace --no-deps --all-features")?;
    step("test --quiet --workspace --all-features")?;
    conformance::run(&["cases.jsonl", "sessions.jsonl"].map(|name| root().join("fixtures").join(name)))
}
