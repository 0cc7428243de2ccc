//! Building the Python package's wheel in a scratch environment, and checking it as installed.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::root;

/// Jinja compiles the templates that the tests edit.
const TOOLS: &str = "maturin ruff mypy pytest jinja2";

/// What the benchmark compares linmod with.
const PEERS: &str = "beautifulsoup4 lxml selectolax turbohtml";

/// A virtual environment outside the checkout, so that only the installed package can be imported.
struct Environment(PathBuf);

/// `pages` asks for the benchmark in place of the checks. `wheels` is a folder to keep the wheel in.
pub(crate) fn run(pages: Option<&Path>, wheels: Option<&Path>) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let package = root().join("crates/linmod-py").canonicalize()?;
    let environment = Environment::create(scratch.path())?;
    let wheel = environment.build(&package)?;
    environment.run("pip install --quiet", [&wheel])?;
    if let Some(folder) = wheels {
        fs::create_dir_all(folder)?;
        fs::copy(&wheel, folder.join(wheel.file_name().context("the wheel has no name")?))?;
    }
    match pages {
        Some(pages) => environment.bench(&package, &pages.canonicalize()?),
        None => environment.check(&package),
    }
}

impl Environment {
    fn create(folder: &Path) -> Result<Self> {
        crate::run(Command::new("python3").args(["-m", "venv"]).arg(folder))?;
        let environment = Self(folder.into());
        environment.run("pip install --quiet", TOOLS.split(' '))?;
        Ok(environment)
    }

    fn build(&self, package: &Path) -> Result<PathBuf> {
        let folder = self.0.join("wheel");
        let manifest = package.join("Cargo.toml");
        self.run("maturin build --quiet --release --out", [&*folder, "--manifest-path".as_ref(), &manifest])?;
        Ok(fs::read_dir(folder)?.next().context("maturin has built no wheel")??.path())
    }

    fn check(&self, package: &Path) -> Result<()> {
        self.run("ruff check --no-cache", [package])?;
        self.run("ruff format --no-cache --check --exclude *.md", [package])?;
        self.run("mypy --strict --python-version 3.10", [package.join("python/linmod")])?;
        self.run("mypy --strict --ignore-missing-imports --follow-imports=skip", [package.join("bench.py")])?;
        self.run("mypy.stubtest", ["linmod._native"])?;
        self.run("pytest --quiet -p no:cacheprovider", [package.join("tests")])
    }

    fn bench(&self, package: &Path, pages: &Path) -> Result<()> {
        self.run("pip install --quiet", PEERS.split(' '))?;
        crate::run(self.python().arg(package.join("bench.py")).arg(pages))
    }

    /// Runs a module, whose name is the first of the words.
    fn run(&self, words: &str, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<()> {
        eprintln!("python -m {words}");
        crate::run(self.python().arg("-m").args(words.split(' ')).args(arguments))
    }

    fn python(&self) -> Command {
        let mut python = Command::new(self.0.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" }));
        python.current_dir(&self.0).env_remove("PYTHONPATH");
        python.env("PYTHONDONTWRITEBYTECODE", "1").env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
        python
    }
}
