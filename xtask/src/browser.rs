//! Opening real trace reports in headless Chromium.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use linmod::filibuster::{Filibuster, call};

use crate::cargo;

const BROWSERS: [&str; 4] = ["chromium", "chromium-browser", "google-chrome", "chrome"];
const PAGE: &str =
    "<h1>Tea</h1>\n<p>Earl <i>Grey</i> is a grey tea with bergamot.</p>\n<ul><li>Boil water<li>Wait</ul>\n";
const SCRIPT: &str = r#"[
    {"op": "replaceText", "find": "grey", "with": "black"},
    {"op": "annotate", "range": [36, 44], "method": "set", "annotation": {"type": "textStyle/bold"}},
    {"op": "insertText", "offset": 4, "text": " <img src=x>"},
    {"op": "insertText", "offset": 999, "text": "Serve."}
]"#;

pub(crate) fn run(screenshot: Option<&Path>) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (edited, large) = (folder.path().join("edit.html"), folder.path().join("large.html"));
    trace_an_edit(folder.path(), &edited)?;
    fs::write(&large, large_report())?;
    if let Some(picture) = screenshot {
        chromium(
            &edited,
            &["--window-size=1180,860", &format!("--screenshot={}", std::path::absolute(picture)?.display())],
        )?;
    }
    for (report, name) in [(edited, "a traced edit"), (large, "100,000 calls")] {
        fs::write(&report, fs::read_to_string(&report)? + "<script>" + include_str!("browser.js") + "</script>")?;
        let dom = chromium(&report, &["--dump-dom"])?;
        let title = dom.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).map(|(title, _)| title);
        ensure!(title == Some("passed"), "the report of {name}: {}", title.unwrap_or("the page did not load"));
        println!("the report of {name} works");
    }
    Ok(())
}

/// The last edit is refused, which must not keep the report from being written.
fn trace_an_edit(folder: &Path, report: &Path) -> Result<()> {
    let (page, script) = (folder.join("page.html"), folder.join("edits.json"));
    fs::write(&page, PAGE)?;
    fs::write(&script, SCRIPT)?;
    let mut command = cargo("run --quiet --package linmod-cli -- edit");
    let output = command.arg(page).arg("--script").arg(script).arg("--trace").arg(report).output()?;
    ensure!(output.status.code() == Some(1) && report.exists(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(())
}

fn large_report() -> String {
    let (filibuster, state) = (Filibuster::new(), std::sync::Arc::new(std::sync::OnceLock::new()));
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
    let (mut command, profile) = (Command::new(found.context("Chromium is not on PATH")?), tempfile::tempdir()?);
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
