//! The command, as its users meet it.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const PAGE: &str = "<P class='x'>grey <b>tea</b>\n";

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let utf16 = "\u{feff}[{\"op\": \"replaceText\", \"find\": \"tea\", \"with\": \"thé\"}]"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    let files: [(&str, Vec<u8>); 6] = [
        ("a.html", PAGE.into()),
        ("other.html", "<p>coffee".into()),
        ("deep.html", "<div>".repeat(600).into()),
        ("utf16.json", utf16.collect()),
        (
            "typo.json",
            "[\n{\"op\": \"undo\"},\n{\"op\": \"insertText\", \"offset\": 1, \"text\": \"a\", \"ofset\": 2}]".into(),
        ),
        (
            "far.json",
            r#"[{"op": "insertText", "offset": 1, "text": "x"}, {"op": "insertText", "offset": 99, "text": "x"}]"#
                .into(),
        ),
    ];
    files.into_iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

fn command(folder: &TempDir, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_linmod"));
    command.current_dir(folder).args(arguments.split(' ')).env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn run(folder: &TempDir, arguments: &str, input: &str) -> (i32, String, String) {
    let mut child = command(folder, arguments).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[track_caller]
fn check(arguments: &str, status: i32, stdout: &str, stderr: &str) {
    let (found_status, found_stdout, found_stderr) = run(&folder(), arguments, "");
    assert_eq!(
        (found_status, found_stdout.as_str(), found_stderr.lines().next().unwrap_or_default()),
        (status, stdout, stderr)
    );
}

#[test]
fn results_go_to_standard_output() {
    check("edit a.html --replace grey -green", 0, "<P class='x'>-green <b>tea</b>\n", "");
    check("edit a.html --script utf16.json --normalize", 0, "<p class=\"x\">grey <b>thé</b>\n</p>", "");
    check(
        "edit a.html --replace tea x --diff",
        0,
        &format!("--- a.html\n+++ a.html\n@@ -1 +1 @@\n-{PAGE}+{}", PAGE.replace("tea", "x")),
        "",
    );
    check("show a.html", 0, " 0  paragraph\n 1    \"grey \"\n 6    \"tea\"  [textStyle/bold]\n10  internalList\n", "");
    check("show a.html --find y", 0, "[4, 5]  1:17  gre«y» tea\n", "");
    check("edit a.html --replace nope x", 0, PAGE, "linmod: a.html: note: no match for \"nope\"");
}

#[test]
fn a_cause_is_given_once() {
    for arguments in ["edit a.html --script a.html", "apply a.html a.html", "render far.json"] {
        let (status, _, message) = run(&folder(), arguments, "");
        assert_eq!((status, message.matches(" at line ").count()), (1, 1), "{message}");
    }
}

#[test]
fn refusals_name_the_file_the_edit_and_the_cause() {
    check(
        "edit a.html --script far.json",
        1,
        "",
        "linmod: a.html: edit 2: offset 99: past the end of the document, whose length is 13",
    );
    check(
        "edit a.html --script typo.json",
        1,
        "",
        "linmod: typo.json: edit 2 (line 3): unknown field `ofset`; the nearest is `offset`",
    );
    check(
        "render a.html --max-bytes 9",
        1,
        "",
        "linmod: a.html: the input is over the size limit of 9 bytes; --max-bytes raises it",
    );
    check(
        "edit a.html other.html",
        2,
        "",
        "error: several files need --in-place, --diff or --check; one folder can have -o FOLDER",
    );
    check("edit a.html --in-place --to json", 2, "", "error: --in-place cannot change the format of a file");
}

#[test]
fn json_and_changes_go_round() {
    let folder = folder();
    let (_, json, _) = run(&folder, "parse -", PAGE);
    assert_eq!(run(&folder, "render -", &json).1, "<p class=\"x\">grey <b>tea</b>\n</p>");
    let edited = run(&folder, "edit a.html --replace grey green --replace tea x --save-change change.json", "");
    assert_eq!(run(&folder, "apply a.html change.json", ""), edited);
}

#[test]
fn edits_that_are_refused_leave_no_change() {
    let folder = folder();
    fs::write(folder.path().join("old.html"), b"<meta charset=windows-1252><p>\xe9<script>a</script>").unwrap();
    fs::write(folder.path().join("arrow.json"), r#"[{"op": "setText", "select": "script", "text": "→"}]"#).unwrap();
    for edits in ["a.html --script far.json", "old.html --script arrow.json"] {
        assert_eq!(run(&folder, &format!("edit {edits} --save-change change.json"), "").0, 1);
        assert!(!folder.path().join("change.json").exists(), "{edits}");
    }
}

#[test]
fn a_citation_is_not_lost_on_the_way_from_or_to_json() {
    let folder = folder();
    let page = r#"<p>a<sup id=x typeof="mw:Extension/ref" data-mw='{"attrs":{"name":"n"},"body":{"html":"b"}}'></sup>
        <span typeof="mw:Transclusion"><sup typeof="mw:Extension/ref" data-mw='{"attrs":{"name":"n"}}'></sup></span>"#;
    let (_, json, _) = run(&folder, "parse - --schema parsoid", page);
    for (input, format) in [(page, "html"), (page, "json"), (&json, "html"), (&json, "json")] {
        let (status, _, message) = run(&folder, &format!("edit - --schema parsoid --remove #x --to {format}"), input);
        assert!(status == 1 && message.contains("would be lost"), "to {format}: {message}");
    }
}

#[cfg(unix)]
#[test]
fn in_place_keeps_permissions_and_links_and_goes_on_past_a_bad_file() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    let folder = folder();
    let path = |name| folder.path().join(name);
    fs::set_permissions(path("a.html"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("a.html", path("link.html")).unwrap();
    let untouched = path("other.html").metadata().unwrap().ino();

    let (status, stdout, stderr) =
        run(&folder, "edit deep.html link.html a.html other.html --replace tea teas --in-place", "");
    assert_eq!((status, stdout.as_str(), stderr.lines().last()), (1, "", Some("linmod: 1 of 3 files were refused")));
    assert_eq!(fs::read_to_string(path("a.html")).unwrap(), PAGE.replace("tea", "teas"));
    assert_eq!(path("a.html").metadata().unwrap().mode() & 0o777, 0o640);
    assert!(path("link.html").is_symlink());
    assert_eq!(path("other.html").metadata().unwrap().ino(), untouched);
}

#[cfg(unix)]
#[test]
fn in_place_refuses_a_read_only_file_and_keeps_hard_links() {
    use std::os::unix::fs::PermissionsExt;
    let folder = folder();
    let path = |name| folder.path().join(name);
    fs::hard_link(path("a.html"), path("twin.html")).unwrap();
    fs::set_permissions(path("other.html"), fs::Permissions::from_mode(0o444)).unwrap();

    let (status, _, stderr) = run(&folder, "edit a.html other.html --replace tea t --replace coffee c --in-place", "");
    assert!(status == 1 && stderr.contains("other.html: it is read-only"), "{stderr}");
    assert_eq!(fs::read_to_string(path("other.html")).unwrap(), "<p>coffee");
    assert_eq!(fs::read_to_string(path("twin.html")).unwrap(), PAGE.replace("tea", "t"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_temporary_file() {
    let folder = folder();
    let count = || fs::read_dir(&folder).unwrap().count();
    let before = count();
    // It waits for its input with the temporary file open.
    let mut child = command(&folder, "edit - --jsonl html --replace a b -o a.html").spawn().unwrap();
    let input = child.stdin.take();
    while count() == before {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    // Not SIGINT, which is ignored if the tests run in a shell's background.
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert_eq!((std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()), count()), (Some(15), before));
    assert_eq!(fs::read_to_string(folder.path().join("a.html")).unwrap(), PAGE);
    drop(input);
}

#[test]
fn a_folder_gives_its_pages_but_for_ignored_ones() {
    let folder = folder();
    fs::write(folder.path().join(".gitignore"), "deep.html\n").unwrap();
    let (status, _, stderr) = run(&folder, "edit . --replace tea chai --in-place", "");
    assert_eq!(
        (status, &*stderr),
        (
            0,
            "linmod: 1 match; 1 of 2 files changed; passed over 3 files that are no pages, 2 hidden or ignored files or folders\n"
        )
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = folder();
    let mut child = command(&folder, "parse -").spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(PAGE.repeat(5000).as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_trace_shows_the_change_also_when_a_later_edit_is_refused() {
    let folder = folder();
    assert_eq!(run(&folder, "edit a.html --script far.json --trace report.html", "").0, 1);
    let report = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(report.contains(r#""stack":["Editor::edit","Editor::commit"]"#) && report.contains(r#"["ins","xgrey"]"#));
}
