//! Running `contrib/spark_job.py` in local mode, beside one process.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::json;

use crate::{cargo, root};

const LINES: usize = 20_000;
const EDIT: [&str; 7] =
    ["--jsonl", "article_body.html", "--schema", "parsoid", "--replace", "grey tea", "green $tea's"];

pub(crate) fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let path = |name: &str| scratch.path().join(name);
    crate::run(cargo("install --quiet --locked --path crates/linmod-cli --root").arg(path("linmod")))?;
    crate::run(
        Command::new("python3")
            .args(["-m", "pip", "install", "--quiet", "pyspark>=3.5,<5", "--target"])
            .arg(path("python")),
    )?;
    write_dump(&path("dump.ndjson"))?;

    let linmod = path("linmod/bin/linmod");
    let alone = Command::new(&linmod).arg("edit").arg(path("dump.ndjson")).args(EDIT).output()?;
    ensure!(alone.status.code() == Some(1), "the dump's bad line was not reported");
    let mut job = Command::new("python3");
    job.arg(root().join("contrib/spark_job.py")).args([path("dump.ndjson"), path("edited")]).args(EDIT);
    job.current_dir(scratch.path())
        .env("PYTHONPATH", path("python"))
        .env("LINMOD", &linmod)
        .env("SPARK_LOCAL_IP", "127.0.0.1");
    let options = "--master local[2] --conf spark.driver.host=127.0.0.1 --conf spark.ui.enabled=false pyspark-shell";
    crate::run(job.env("PYSPARK_SUBMIT_ARGS", options))?;

    let mut parts = fs::read_dir(path("edited"))?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    parts.retain(|part| part.file_name().is_some_and(|name| name.to_string_lossy().starts_with("part-")));
    parts.sort();
    let together = parts.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?.concat();
    ensure!(
        together == alone.stdout && together != fs::read(path("dump.ndjson"))?,
        "Spark's result differs from one process's"
    );
    println!("{LINES} lines in {} parts: the same bytes as from one process", parts.len());
    Ok(())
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
