//! Building the JavaScript package, checking it, and packing it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{cargo, root};

const TARGET: &str = "wasm32-unknown-unknown";

const FLAGS: [&str; 3] = [
    // Every engine that can run the package's JavaScript has SIMD.
    "-Ctarget-feature=+simd128",
    // Room for the deepest page.
    "-Clink-arg=-zstack-size=4194304",
    // By default, `#[inline]` outweighs the wish for small code.
    "-Cllvm-args=-inlinehint-threshold=25",
];

/// `pages` asks for the benchmark in place of the checks. `pack` is a folder for the tarball.
pub(crate) fn run(pages: Option<&Path>, pack: Option<&Path>) -> Result<()> {
    let package = root().join("crates/linmod-js").canonicalize()?;
    let npm = |words: &str| {
        eprintln!("npm {words}");
        let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        command.current_dir(&package).args(words.split(' '));
        command
    };
    build_module(&package.join("generated"))?;
    crate::run(&mut npm("install --silent --no-package-lock --no-audit --no-fund"))?;
    crate::run(&mut npm("run --silent build"))?;
    match pages {
        Some(pages) => crate::run(npm("run --silent bench --").arg(pages.canonicalize()?))?,
        None => ["run --silent lint", "test --silent"].into_iter().try_for_each(|words| crate::run(&mut npm(words)))?,
    }
    let Some(folder) = pack else { return Ok(()) };
    fs::create_dir_all(folder)?;
    crate::run(npm("pack --silent --pack-destination").arg(folder.canonicalize()?))
}

fn build_module(folder: &Path) -> Result<()> {
    let printed =
        Command::new("rustc").current_dir(root()).args(["--print", "target-libdir", "--target", TARGET]).output()?;
    let has_target = Path::new(String::from_utf8(printed.stdout)?.trim()).exists();
    ensure!(has_target, "this Rust cannot build WebAssembly; run `rustup target add {TARGET}`");

    // A folder of its own, as the compiler may be another than that of the other builds.
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from);
    let target = std::path::absolute(target)?.join("js");
    eprintln!("cargo build --release --target {TARGET}");
    let mut build = cargo("build --quiet --release --manifest-path crates/linmod-js/Cargo.toml --target");
    crate::run(build.arg(TARGET).arg("--target-dir").arg(&target).env("CARGO_ENCODED_RUSTFLAGS", flags()?))?;
    let mut glue = cargo("run --quiet --manifest-path xtask/glue/Cargo.toml --target-dir");
    crate::run(glue.arg(&target).arg(target.join(TARGET).join("release/linmod_js.wasm")).arg(folder))
}

/// The messages of panics name source files, and would give away the builder's folders.
fn flags() -> Result<String> {
    let folders = std::env::home_dir().into_iter().chain([root().canonicalize()?]);
    let hidden = folders.map(|folder| format!("--remap-path-prefix={}=", folder.display()));
    Ok(FLAGS.map(String::from).into_iter().chain(hidden).collect::<Vec<_>>().join("\x1f"))
}
