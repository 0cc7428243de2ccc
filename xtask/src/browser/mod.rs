//! Opening the pages that linmod writes in headless Chromium: trace reports, and the picture of a diff.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use linmod::Converter;
use linmod::diff::Diff;
use linmod::filibuster::{Filibuster, call};

use crate::{cargo, root};

const BROWSERS: [&str; 4] = ["chromium", "chromium-browser", "google-chrome", "chrome"];
const PAGE: &str =
    "<h1>Tea</h1>\n<p>Earl <i>Grey</i> is a grey tea with bergamot.</p>\n<ul><li>Boil water<li>Wait</ul>\n";
const SCRIPT: &str = r#"[
    {"op": "replaceText", "find": "grey", "with": "black"},
    {"op": "annotate", "range": [36, 44], "method": "set", "annotation": {"type": "textStyle/bold"}},
    {"op": "insertText", "offset": 4, "text": " <img src=x>"},
    {"op": "insertText", "offset": 999, "text": "Serve."}
]"#;

pub(crate) fn run(screenshots: Option<&Path>) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [report, large, picture] =
        ["report", "large", "picture"].map(|name| folder.path().join(name).with_extension("html"));
    trace_an_edit(folder.path(), &report)?;
    fs::write(&large, large_report())?;
    fs::write(&picture, picture_of_a_diff()?)?;
    if let Some(target) = screenshots {
        screenshot(&report, &target.join("report.png"))?;
        screenshot(&picture, &target.join("diff.png"))?;
    }

    check(&report, include_str!("report.js"), "the report of a traced edit")?;
    check(&large, include_str!("report.js"), "the report of 100,000 calls")?;
    check(&picture, include_str!("picture.js"), "the picture of a diff")
}

fn screenshot(page: &Path, target: &Path) -> Result<()> {
    let flag = format!("--screenshot={}", std::path::absolute(target)?.display());
    chromium(page, &["--window-size=1180,860", &flag]).map(drop)
}

/// Runs a script in the page, which sets the title to its verdict. The page's own policy would forbid that, and has to
/// go. So the check also shows that the page is harmless without it.
fn check(page: &Path, script: &str, name: &str) -> Result<()> {
    let html = fs::read_to_string(page)?.replace("Content-Security-Policy", "none");
    fs::write(page, html + "<script>" + script + "</script>")?;
    let dom = chromium(page, &["--dump-dom"])?;
    let title = dom.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).map(|(title, _)| title);
    ensure!(title == Some("passed"), "{name}: {}", title.unwrap_or("the page did not load"));
    println!("{name} works");
    Ok(())
}

fn picture_of_a_diff() -> Result<String> {
    let read = |name: &str| {
        let html = fs::read_to_string(root().join("fixtures/revisions").join(name))?;
        anyhow::Ok(Converter::web().parse(&html)?)
    };
    Ok(Diff::new(&read("old.html")?, &read("new.html")?).to_html("old.html → new.html"))
}

/// The last edit is refused, which must not keep the report from being written.
fn trace_an_edit(folder: &Path, report: &Path) -> Result<()> {
    let page = folder.join("page.html");
    let script = folder.join("edits.json");
    fs::write(&page, PAGE)?;
    fs::write(&script, SCRIPT)?;
    let mut command = cargo("run --quiet --package linmod-cli -- edit");
    let output = command.arg(page).arg("--script").arg(script).arg("--trace").arg(report).output()?;
    ensure!(output.status.code() == Some(1) && report.exists(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(())
}

fn large_report() -> String {
    let filibuster = Filibuster::new();
    let state = std::sync::Arc::new(std::sync::OnceLock::new());
    let seen = state.clone();
    filibuster.observe("state", move || format!("{:?}", seen.get()));
    let step = |index| call("inner", index, |index| index == 30_000 && state.set("</script><img src=x>").is_ok());
    filibuster.run(|| (0..50_000).for_each(|index| _ = call("outer", index, step)));
    filibuster.log().to_html()
}

fn chromium(page: &Path, flags: &[&str]) -> Result<String> {
    let paths = std::env::var_os("PATH").unwrap_or_default();
    let found = BROWSERS
        .iter()
        .find_map(|name| std::env::split_paths(&paths).map(|path| path.join(name)).find(|path| path.is_file()));
    let profile = tempfile::tempdir()?;
    let mut command = Command::new(found.context("Chromium is not on PATH")?);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    // Chromium refuses to start its sandbox as root, which is what a CI container runs as.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&profile.path().metadata()?) == 0 {
        command.arg("--no-sandbox");
    }
    let output = command.arg(format!("--user-data-dir={}", profile.path().display())).args(flags).arg(page).output()?;
    ensure!(output.status.success(), "Chromium failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}
