//! The diff driver and the merge driver, in a real repository.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

const LINMOD: &str = env!("CARGO_BIN_EXE_linmod");

struct Repository(TempDir);

impl Repository {
    /// On the branch `base`, with one page.
    fn new(name: &str, html: &str) -> Self {
        let repository = Self(TempDir::new().unwrap());
        repository.git("init -b base");
        repository.drive("merge.linmod.driver", "merge %O %A %B -o %A --marker-size %L --path %P");
        repository.drive("diff.linmod.command", "diff");
        repository.commit(".gitattributes", "*.html merge=linmod diff=linmod conflict-marker-size=9\n");
        repository.commit(name, html);
        repository
    }

    fn run(&self, arguments: &[&str]) -> (bool, String) {
        let mut command = Command::new("git");
        command.current_dir(&self.0).env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
        command.env_remove("CLICOLOR_FORCE").args(["-c", "user.name=test", "-c", "user.email=test@example.test"]);
        let output = command.args(arguments).output().unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap())
    }

    #[track_caller]
    fn git(&self, arguments: &str) -> String {
        let (succeeds, output) = self.run(&arguments.split(' ').collect::<Vec<_>>());
        assert!(succeeds, "git {arguments}: {output}");
        output
    }

    fn drive(&self, key: &str, arguments: &str) {
        assert!(self.run(&["config", key, &format!("'{LINMOD}' {arguments}")]).0);
    }

    fn commit(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
        self.git("add .");
        self.git("commit -m Edit");
    }

    /// Whether the merge of two new branches is clean, and the page after it.
    fn merge(&self, name: &str, ours: &str, theirs: &str) -> (bool, String) {
        for (branch, html) in [("theirs", theirs), ("ours", ours)] {
            self.git(&format!("checkout -B {branch} base"));
            self.commit(name, html);
        }
        (self.run(&["merge", "--no-edit", "theirs"]).0, fs::read_to_string(self.0.path().join(name)).unwrap())
    }
}

#[test]
fn words_merge_and_are_shown_whatever_the_name() {
    for name in ["page.html", "-x.html"] {
        let repository = Repository::new(name, "<p>one two\n");
        assert_eq!(repository.merge(name, "<p>ONE two\n", "<p>one TWO\n"), (true, "<p>ONE TWO\n".into()));
        assert_eq!(repository.git("diff base theirs"), format!("--- {name}\n+++ {name}\n1: one [-two-]{{+TWO+}}\n"));
    }
}

#[test]
fn a_conflict_has_the_markers_that_git_asks_for_and_diff_goes_on() {
    let repository = Repository::new("-x.html", "<p>one\n");
    repository.drive("merge.linmod.driver", "merge %O %A %B -o %A --marker-size %L -L a -L b -L c --diff3");
    let marked = "<<<<<<<<< a\n<p>uno\n||||||||| b\n<p>one\n=========\n<p>eins\n>>>>>>>>> c\n";
    assert_eq!(repository.merge("-x.html", "<p>uno\n", "<p>eins\n"), (false, marked.into()));
    assert_eq!(repository.git("diff --cached"), "* Unmerged path -x.html\n");
}

#[test]
fn a_template_is_merged_in_its_dialect() {
    let repository = Repository::new("a.html", "<p>a b c d e</p>\n");
    let crossing = ["<p>{% if x %}a b c{% endif %} d e</p>\n", "<p>a b {% if y %}c d e{% endif %}</p>\n"];
    assert!(!repository.merge("a.html", crossing[0], crossing[1]).0);
}

#[test]
fn a_rename_is_shown_in_colour() {
    let repository = Repository::new("a.html", "<p>one\n");
    repository.drive("diff.linmod.command", "diff --color");
    repository.git("mv a.html b.html");
    let want = "\u{1b}[1m--- a.html\n+++ b.html\u{1b}[0m\nrenamed from a.html to b.html\n";
    assert_eq!(repository.git("diff --cached -M"), want);
}

#[test]
fn a_file_past_a_limit_does_not_end_the_diff() {
    let repository = Repository::new("a.html", &"<div>".repeat(600));
    repository.commit("b.html", "<p>tea");
    repository.commit("a.html", "<p>");
    let output = repository.git("diff HEAD~2");
    assert!(output.contains("not compared") && output.contains("{+<p>tea"), "{output}");
}

#[test]
fn the_help_of_merge_has_only_its_own_flags() {
    let help = String::from_utf8(Command::new(LINMOD).args(["merge", "--help"]).output().unwrap().stdout).unwrap();
    assert!(help.contains("--diff3") && help.contains("--syntax") && !help.contains("--in-place"), "{help}");
}
