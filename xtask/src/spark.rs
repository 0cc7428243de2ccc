//! Running `contrib/spark_job.py` in local mode, beside one process.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::json;

use crate::{cargo, root};

const LINES: usize = 20_000;
const SCRIPT: &str = r#"[{"op": "replaceText", "find": "grey tea", "with": "green $tea's"}]"#;

pub(crate) fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let path = |name: &str| scratch.path().join(name);
    crate::run(&mut cargo("build --quiet --release"))?;
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from);
    let linmod = target.join("release/linmod").canonicalize()?;
    crate::run(
        Command::new("python3")
            .args(["-m", "pip", "install", "--quiet", "pyspark>=3.5,<5", "--target"])
            .arg(path("python")),
    )?;
    write_dump(&path("dump.ndjson"))?;
    fs::create_dir(path("scripts"))?;
    fs::write(path("scripts/bot.json"), SCRIPT)?;

    let mut alone = Command::new(&linmod);
    alone.current_dir(scratch.path()).args(["edit", "dump.ndjson", "--script", "scripts/bot.json"]);
    let alone = alone.args(["--jsonl", "article_body.html", "--schema", "parsoid"]).output()?;
    ensure!(alone.status.code() == Some(1), "the dump's bad line was not reported");

    let edited = job(scratch.path(), &linmod, "edited", "article_body.html").output()?;
    let said = String::from_utf8_lossy(&edited.stderr);
    ensure!(
        edited.status.code() == Some(1) && said.contains("were passed on"),
        "the bad line did not fail the job: {said}"
    );
    let parts = read_parts(&path("edited"))?;
    ensure!(
        parts.concat() == alone.stdout && alone.stdout != fs::read(path("dump.ndjson"))?,
        "Spark's result differs from one process's"
    );
    let misspelled = job(scratch.path(), &linmod, "unedited", "article.html").output()?;
    let is_reported = String::from_utf8_lossy(&misspelled.stderr).contains("no line could be edited");
    ensure!(is_reported && !misspelled.status.success(), "a misspelled field did not fail the job");
    println!("{LINES} lines in {} parts: the same bytes as from one process", parts.len());
    Ok(())
}

/// Only the workers' environment says where the command is, and only `--files` brings them the script.
fn job(folder: &Path, linmod: &Path, output: &str, field: &str) -> Command {
    let mut job = Command::new("python3");
    job.arg(root().join("contrib/spark_job.py")).args(["dump.ndjson", output]);
    job.args(["--jsonl", field, "--schema", "parsoid", "--script", "bot.json"]);
    let options = format!(
        "--master local[2] --conf spark.driver.host=127.0.0.1 --conf spark.ui.enabled=false --files scripts/bot.json \
         --conf spark.executorEnv.LINMOD={} pyspark-shell",
        linmod.display()
    );
    job.current_dir(folder).env("PYTHONPATH", folder.join("python")).env("SPARK_LOCAL_IP", "127.0.0.1");
    job.env("LINMOD", "only-on-the-driver").env("PYSPARK_SUBMIT_ARGS", options);
    job
}

fn read_parts(folder: &Path) -> Result<Vec<Vec<u8>>> {
    let mut parts = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    parts.retain(|part| part.file_name().is_some_and(|name| name.to_string_lossy().starts_with("part-")));
    parts.sort();
    Ok(parts.iter().map(fs::read).collect::<Result<_, _>>()?)
}

fn write_dump(path: &Path) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for id in 0..LINES {
        let html = format!("<p id=\"p{id}\">Thé {id} 🍵: <a rel=\"mw:WikiLink\" href=\"./Grey\">grey</a>\ntea</p>")
            .repeat(id % 9);
        match id {
            77 => writeln!(file, "{{\"cut off\": ")?,
            _ => writeln!(file, "{}", json!({"identifier": id, "article_body": {"html": html}}))?,
        }
    }
    Ok(file.flush()?)
}
