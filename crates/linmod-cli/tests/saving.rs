//! What the command may overwrite, and what it leaves behind.

use std::fs;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

const PAGE: &str = "<p>grey tea</p>";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn start(folder: &TempDir, arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_linmod"));
    command.current_dir(folder).args(arguments.split(' '));
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(child: Child) -> (i32, String) {
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// The command fails for `cause`, and the folder is as it was.
#[track_caller]
fn check_refused(arguments: &str, cause: &str) {
    let folder = folder(&[("a.html", PAGE), ("old.txt", "old")]);
    let (status, message) = finish(start(&folder, arguments));
    assert!(status == 1 && message.contains(cause), "{status}: {message}");
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!([read("a.html"), read("old.txt")], [PAGE, "old"]);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn no_report_takes_the_place_of_an_input() {
    check_refused("edit a.html --replace tea x --save-change ./a.html", "would overwrite");
    check_refused("edit a.html --replace tea x --trace a.html", "would overwrite");
    check_refused("edit a.html --replace tea x --diff -o a.html", "would overwrite");
    check_refused("text a.html -o a.html", "would overwrite");
    check_refused("edit a.html --replace tea x --save-change old.txt -o old.txt", "would overwrite");
}

#[test]
fn a_failed_job_writes_nothing() {
    check_refused("edit a.html --replace tea x --rename p < --save-change c.json -o old.txt", "edit 2");
    check_refused("edit a.html --replace tea x --save-change c.json -o nowhere/b.html", "nowhere");
}

#[test]
fn two_runs_on_one_folder_lose_no_edit() {
    let page = PAGE.repeat(500);
    let names: Vec<_> = (0..20).map(|index| format!("{index}.html")).collect();
    let folder = folder(&names.iter().map(|name| (&**name, &*page)).collect::<Vec<_>>());
    let runs = ["grey green", "tea chai"].map(|pair| start(&folder, &format!("edit . --in-place --replace {pair}")));
    assert_eq!(runs.map(|run| finish(run).0), [0, 0]);
    for name in names {
        assert!(fs::read_to_string(folder.path().join(&name)).unwrap() == "<p>green chai</p>".repeat(500), "{name}");
    }
}

#[test]
#[cfg(unix)]
fn the_summary_counts_what_was_passed_over() {
    let folder =
        folder(&[("a.html", PAGE), ("b.php", PAGE), ("c.css", ""), ("d.html", "{\"a\": 1}"), (".e.html", PAGE)]);
    std::os::unix::fs::symlink("a.html", folder.path().join("f.html")).unwrap();
    let (status, message) = finish(start(&folder, "edit . --in-place --replace tea x"));
    assert_eq!(status, 0, "{message}");
    for part in ["1 template", "1 symbolic link", "2 files that are no pages", "1 hidden or ignored"] {
        assert!(message.contains(part), "{message}");
    }
}
