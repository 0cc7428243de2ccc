//! Each flag with each edit and each query: it has an effect, or is wrong usage.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use tempfile::TempDir;

/// It has something for each edit, and for each way to search, once in `nav` and once in `main`.
const PART: &str = r#"<h2>my t.a</h2><!-- draft -->
<P class="c.d cxd" data-x="my t.a, My T.a, my t.as, my tea" title="my t.a">my t.a, My T.a, my t.as, my  t.a, my t.á, my tea
<A HREF=/old/a>é</A> {% trans "my t.a" %} <span data-ve-ignore>own</span></P>"#;

const EDITS: [&[&str]; 18] = [
    &["--replace", "my t.a", "our soup"],
    &["--replace-list", "list.csv"],
    &["--set-attr", "p", "id", "a&amp;b"],
    &["--remove-attr", "p", "data-x"],
    &["--replace-attr", "p", "data-x", "my t.a", "a&amp;b"],
    &["--rename-class", "c.d", "e"],
    &["--rename-attr", "data-x", "data-y"],
    &["--replace-url", "/old", "/new"],
    &["--remove-comments"],
    &["--rename", "h2", "h3"],
    &["--unwrap", "a"],
    &["--remove", "h2"],
    &["--set-text", "h2", "Soup"],
    &["--insert", "h2", "after", "<hr>"],
    &["--wrap", "h2", "<div>"],
    &["--add-class", "p", "e"],
    &["--remove-class", "p", "cxd"],
    &["--script", "script.json"],
];

const QUERIES: [&[&str]; 6] = [
    &["show", "--find", "my t.a", "--syntax=jinja"],
    &["show", "--select", "a"],
    &["show", "--urls"],
    &["show", "--headings"],
    &["text"],
    &["segments"],
];

/// Each flag with its values, and what else a command needs for it to matter.
const FLAGS: [(&[&str], &[&str]); 43] = [
    (&["--regex"], &[]),
    (&["--ignore-case"], &[]),
    (&["--whole-word"], &[]),
    (&["--exact"], &[]),
    (&["--keep-case"], &[]),
    (&["--ignore-accents"], &[]),
    (&["--everywhere"], &[]),
    (&["--messages"], &[]),
    (&["--within", "main"], &[]),
    (&["--except", "main"], &[]),
    (&["--nth", "2"], &[]),
    (&["--expect", "99+"], &[]),
    (&["--raw"], &[]),
    (&["--jsonl", "html"], &[]),
    (&["--xml", "html"], &[]),
    (&["--changed-only"], &[]),
    (&["--save-change", "out"], &[]),
    (&["--trace", "out"], &[]),
    (&["--from-text", "list.csv"], &[]),
    (&["--from-segments", "list.csv"], &[]),
    (&["--skip-stale"], &[]),
    (&["--lang", "de"], &[]),
    (&["--untranslated", "list.csv"], &[]),
    (&["--attr", "href"], &[]),
    (&["--count"], &[]),
    (&["--files-with-matches"], &[]),
    (&["--with-filename"], &[]),
    (&["--namespace", "Kategorie=Category"], &[]),
    (&["--syntax", "nothing"], &[]),
    (&["--encoding", "utf-16le"], &[]),
    (&["--max-bytes", "9"], &[]),
    (&["--max-depth", "2"], &[]),
    (&["--max-attributes", "1"], &[]),
    (&["--to", "json"], &[]),
    (&["--normalize"], &[]),
    (&["--for-clipboard"], &[]),
    (&["--diff"], &[]),
    (&["--check"], &[]),
    (&["--color=always"], &[]),
    (&["--strict"], &["--force", "--set-text", "main", "x"]),
    (&["--force"], &["--set-text", "main", "x"]),
    (&["--in-place"], &[]),
    (&["--output", "out"], &[]),
];

/// These flags decide how a page is read, so only some pages show them. Other tests have those.
const BY_PAGE: [&str; 3] = ["--schema", "--from-clipboard", "--max-extra-elements"];

/// What a flag asks for holds without it: a value is always matched exactly, and `segments` always prints JSON.
const ALREADY_SO: [[&str; 2]; 2] = [["--replace-attr", "--exact"], ["segments", "--to"]];

/// The exit status, the output, and the files afterwards.
fn run(arguments: &[&str]) -> (i32, String, [Option<Vec<u8>>; 2]) {
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("a.html"), format!("<nav>{PART}</nav><main>{PART}</main>")).unwrap();
    fs::write(path("list.csv"), "my t.a,our soup\n").unwrap();
    fs::write(path("script.json"), r#"[{"op": "addClass", "select": "p", "name": "e"}]"#).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_linmod"));
    let output =
        command.current_dir(&folder).args(&arguments[..1]).arg("a.html").args(&arguments[1..]).output().unwrap();
    let files = ["a.html", "out"].map(|name| fs::read(path(name)).ok());
    (output.status.code().unwrap(), String::from_utf8_lossy(&output.stdout).into(), files)
}

fn commands() -> impl Iterator<Item = Vec<&'static str>> {
    EDITS.into_iter().map(|edit| [&["edit"], edit].concat()).chain(QUERIES.map(<[_]>::to_vec))
}

#[test]
fn no_flag_is_passed_over() {
    let mut idle = Vec::new();
    for command in commands() {
        let plain = run(&command);
        assert_eq!(plain.0, 0, "{command:?}");
        for (flag, context) in FLAGS {
            let is_excused = ALREADY_SO.iter().any(|[own, other]| command.contains(own) && *other == flag[0]);
            let without = if context.is_empty() { plain.clone() } else { run(&[&command, context].concat()) };
            let with = run(&[&command, context, flag].concat());
            idle.extend((with.0 != 2 && with == without && !is_excused).then(|| format!("{command:?} {flag:?}")));
        }
    }
    assert!(idle.is_empty(), "{idle:#?}");
}

#[test]
fn each_flag_in_the_help_is_tried_and_taken() {
    let tried: BTreeSet<_> = commands().flatten().chain(FLAGS.map(|(flag, _)| flag[0])).chain(BY_PAGE).collect();
    let is_tried = |flag: &str| flag == "--help" || tried.iter().any(|own| own.split('=').next() == Some(flag));
    for (command, idle) in [("edit", "--count"), ("show", "--in-place"), ("text", "--to"), ("segments", "--strict")] {
        let help = run(&[command, "--help"]).1;
        let lines = help.lines().map(str::trim_start).filter(|line| line.starts_with('-') && !line.starts_with("- "));
        let flags: Vec<_> =
            lines.filter_map(|line| line.split([' ', '[']).find(|word| word.starts_with("--"))).collect();
        assert!(flags.contains(&"--encoding") && !flags.contains(&idle), "{help}");
        flags.iter().for_each(|flag| assert!(is_tried(flag), "{command} {flag}"));
    }
}
