//! The small jobs in `fixtures/jobs`, each a test of its own. [`Job`] is the format of a line.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use encoding_rs::Encoding;
use libtest_mimic::{Arguments, Trial};
use linmod::html::Page;
use regex::RegexBuilder;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;
use tempfile::TempDir;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
struct Job {
    id: String,
    /// The input, unless there are several `files`. The first of those comes before `args`, and the others after.
    html: Option<String>,
    files: Vec<String>,
    name: Option<String>,
    encoding: Option<String>,
    /// `edit` unless stated. `patch` is `diff --to json`, and then `apply` of that to the first file.
    command: Option<String>,
    args: Vec<String>,
    /// For `translate`, which is `segments` and then `edit --from-segments`: the new text for each old one.
    translations: BTreeMap<String, String>,
    /// Some fields of each line of JSON.
    lines: Option<Vec<BTreeMap<String, Value>>>,
    script: Option<Box<RawValue>>,
    /// The exact output, or a list of outputs that are all right.
    want: Value,
    contains: Vec<String>,
    lacks: Vec<String>,
    has: Vec<Has>,
    /// A pattern for the one message of a refusal.
    refused: Option<String>,
    /// Patterns for the messages. Each has to match one, and a message that none matches fails the job.
    warns: Vec<String>,
    /// Whether even a note on what is left fails the job.
    nothing_is_left: bool,
    status: i32,
}

/// What a selector matches in the DOM of the output. All but `count` are about the first match.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Has {
    select: String,
    count: Option<usize>,
    text: Option<String>,
    attribute: Option<(String, String)>,
    json: Option<JsonAt>,
}

#[derive(Deserialize)]
struct JsonAt {
    attribute: String,
    path: Vec<Value>,
    equals: Value,
}

fn main() {
    let mut trials = Vec::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/jobs")).unwrap() {
        let path = entry.unwrap().path();
        for line in fs::read_to_string(&path).unwrap().lines() {
            let job: Job = serde_json::from_str(line).unwrap_or_else(|error| panic!("{line}: {error}"));
            let name = format!("{}::{}", path.file_stem().unwrap().display(), job.id);
            trials.push(Trial::test(name, move || {
                job.judge(&job.run());
                Ok(())
            }));
        }
    }
    assert!(!trials.is_empty());
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn linmod(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_linmod")).current_dir(folder).args(arguments).output().unwrap()
}

fn matches(pattern: &str, message: &str) -> bool {
    RegexBuilder::new(pattern).case_insensitive(true).build().unwrap().is_match(message)
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

impl Job {
    fn encoding(&self) -> &'static Encoding {
        let label =
            self.encoding.as_deref().unwrap_or("utf-8").replace("latin-1", "latin1").replace("iso8859_", "iso-8859-");
        Encoding::for_label(label.as_bytes()).unwrap()
    }

    fn run(&self) -> Output {
        let folder = TempDir::new().unwrap();
        let folder = folder.path();
        let mut files = Vec::new();
        for (index, text) in self.html.iter().chain(&self.files).enumerate() {
            let name = format!("{index}{}", self.name.as_deref().unwrap_or("a.html"));
            fs::write(folder.join(&name), self.encoding().encode(text).0).unwrap();
            files.push(name);
        }

        let command = self.command.as_deref().unwrap_or("edit");
        if command == "patch" {
            assert!(
                linmod(folder, &["diff", &files[0], &files[1], "--to", "json", "-o", "change.json"]).status.success()
            );
            return linmod(folder, &["apply", &files[0], "change.json"]);
        }
        if command == "translate" {
            let segments = json_lines(&String::from_utf8(linmod(folder, &["segments", &files[0]]).stdout).unwrap());
            let line = |(old, new): (&String, &String)| {
                let segment = segments.iter().find(|segment| segment["text"] == **old).expect(old);
                serde_json::json!({"id": segment["id"], "text": new}).to_string() + "\n"
            };
            fs::write(folder.join("new.jsonl"), self.translations.iter().map(line).collect::<String>()).unwrap();
            return linmod(folder, &["edit", &files[0], "--from-segments", "new.jsonl"]);
        }
        let mut arguments = vec![command, &files[0]];
        arguments.extend(self.args.iter().chain(&files[1..]).map(String::as_str));
        if let Some(script) = &self.script {
            fs::write(folder.join("script.json"), script.get()).unwrap();
            arguments.extend(["--script", "script.json"]);
        }
        linmod(folder, &arguments)
    }

    fn judge(&self, output: &Output) {
        let status = output.status.code().unwrap();
        let text = self.encoding().decode_without_bom_handling(&output.stdout).0;
        let message = String::from_utf8_lossy(&output.stderr);
        if let Some(pattern) = &self.refused {
            assert!(matches!(status, 1 | 2) && text.is_empty(), "exit status {status}: {text}");
            assert!(matches(pattern, &message) && !message.contains("unexpected argument"), "{message}");
            // A mistake of usage comes with lines of advice.
            assert!(status == 2 || message.lines().count() == 1, "{message}");
            return;
        }

        assert_eq!(status, self.status, "{message}");
        match &self.want {
            Value::String(want) => assert_eq!(text, *want),
            Value::Array(wants) => assert!(wants.iter().any(|want| *want == *text), "{text:?}"),
            _ => {}
        }
        self.contains.iter().for_each(|part| assert!(text.contains(part), "{text:?} lacks {part:?}"));
        self.lacks.iter().for_each(|part| assert!(!text.contains(part), "{text:?} has {part:?}"));
        self.judge_messages(&message);
        if let Some(wanted) = &self.lines {
            let lines = json_lines(&text);
            let fits =
                |(line, fields): (&Value, &BTreeMap<_, _>)| fields.iter().all(|(key, value)| line[key] == *value);
            assert!(lines.len() == wanted.len() && lines.iter().zip(wanted).all(fits), "{text}");
        }
        self.has.iter().for_each(|has| has.check(&text));
    }

    fn judge_messages(&self, messages: &str) {
        for line in messages.lines() {
            let is_beside_the_point = line.contains(" is left in ") && !self.nothing_is_left;
            assert!(
                is_beside_the_point || self.warns.iter().any(|pattern| matches(pattern, line)),
                "unexpected: {line}"
            );
        }
        for pattern in &self.warns {
            assert!(messages.lines().any(|line| matches(pattern, line)), "nothing matches {pattern:?}: {messages}");
        }
    }
}

impl Has {
    fn check(&self, html: &str) {
        let page = Page::parse(html).unwrap();
        let matches = page.select(&self.select.parse().unwrap());
        let count = matches.len();
        assert!(self.count.map_or(count > 0, |wanted| count == wanted), "{count} match {} in {html}", self.select);
        if let Some(text) = &self.text {
            assert_eq!(matches[0].text(), *text);
        }
        if let Some((name, value)) = &self.attribute {
            assert_eq!(matches[0].attribute(name).unwrap_or_default(), value);
        }
        if let Some(JsonAt { attribute, path, equals }) = &self.json {
            let root: Value = serde_json::from_str(matches[0].attribute(attribute).unwrap()).unwrap();
            let found = path.iter().fold(&root, |value, step| match step.as_u64() {
                Some(index) => &value[index as usize],
                None => &value[step.as_str().unwrap()],
            });
            assert_eq!(found, equals);
        }
    }
}
