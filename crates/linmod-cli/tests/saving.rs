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
    check_refused("edit a.html --replace tea x --to json -o a.html", "would overwrite");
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

/// Runs a line of the shell in a folder that has `a.html`, and gives what it prints.
#[cfg(unix)]
fn shell(folder: &TempDir, line: &str) -> String {
    let line = format!("umask 022; {}", line.replace("linmod", env!("CARGO_BIN_EXE_linmod")));
    let output = Command::new("sh").current_dir(folder).args(["-c", &line]).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[track_caller]
#[cfg(unix)]
fn check_shell(line: &str, wanted: &str) {
    let printed = shell(&folder(&[("a.html", PAGE)]), line);
    assert!(printed.starts_with(wanted), "{printed}");
}

#[test]
#[cfg(unix)]
fn a_descriptor_is_appended_to() {
    for name in ["/dev/stdout", "/dev/fd/1"] {
        check_shell(&format!("echo old >log; linmod text a.html -o {name} >>log; cat log"), "old\ngrey tea\n");
    }
}

#[test]
#[cfg(unix)]
fn what_is_made_from_a_private_page_is_private() {
    let edit = "edit a.html --replace tea x >/dev/null";
    let commands = [
        &*format!("{edit} -o"),
        &format!("{edit} --trace"),
        &format!("{edit} --save-change"),
        "text . -o",
        "parse - <a.html -o",
        "diff a.html a.html -o",
    ]
    .map(String::from);
    for command in commands {
        check_shell(&format!("chmod 640 a.html; linmod {command} made 2>/dev/null; ls -l made"), "-rw-------");
        check_shell(&format!("chmod 644 a.html; linmod {command} made 2>/dev/null; ls -l made"), "-rw-r--r--");
    }
    check_shell(&format!("chmod 600 a.html; touch made; linmod {edit} --trace made; ls -l made"), "-rw-------");
    check_shell(&format!("chmod 600 a.html; touch made; linmod {edit} -o made; ls -l made"), "-rw-r--r--");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_keeps_its_acl_and_gets_none_from_its_folder() {
    // The owner and user 7 may write, and the group and all others may do nothing.
    let entries = [(1_u16, 6_u16, u32::MAX), (2, 6, 7), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let entry = |(tag, rights, id): (u16, u16, u32)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    };
    let acl = [2_u32.to_le_bytes().to_vec(), entries.map(entry).concat()].concat();
    let folder = folder(&[("a.html", PAGE), ("b.html", PAGE)]);
    let [with, without] = ["a.html", "b.html"].map(|name| folder.path().join(name));
    if xattr::set(&with, "system.posix_acl_access", &acl).is_err() {
        return eprintln!("this file system has no ACLs");
    }
    xattr::set(&folder, "system.posix_acl_default", &acl).unwrap();

    assert_eq!(finish(start(&folder, "edit . --in-place --replace tea x")).0, 0);
    assert_eq!([with, without].map(|path| xattr::get(path, "system.posix_acl_access").unwrap()), [Some(acl), None]);
}

#[test]
#[cfg(unix)]
fn a_run_that_ignores_hang_ups_survives_one() {
    let run = "mkfifo in; trap '' HUP; linmod edit - --jsonl h --replace a b -o out <in 2>/dev/null & exec 3>in";
    let wait = "until ls -A | grep -q '^[.]tmp'; do sleep 0.01; done";
    check_shell(
        &format!(r#"{run}; {wait}; kill -HUP $!; sleep 0.1; echo '{{"h":"a"}}' >&3; exec 3>&-; wait; cat out"#),
        r#"{"h":"b"}"#,
    );
}

#[test]
#[cfg(unix)]
fn csv_on_standard_input_is_refused() {
    for table in ["id,body\\n1,<b>a</b>\\n", "1;\"<b id=\"\"a\"\">a</b>\"\\n"] {
        check_shell(
            &format!("printf '{table}' | linmod edit - --replace a b"),
            "linmod: standard input: this seems to be CSV",
        );
    }
    check_shell("printf 'Dear Ann,\\nsee <b>x</b>, now' | linmod edit - --replace x y", "Dear Ann,\nsee <b>y</b>");
}
