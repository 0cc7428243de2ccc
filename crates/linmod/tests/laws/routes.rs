//! No op and no route gets past the gate.
//!
//! The page here is one gettext message, so the gate objects to any change of it. An edit that changes it without force, or
//! with force and no warning, has not been judged.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use linmod::build::Edit;
use linmod::{Converter, Job, Purpose, Syntax};

use crate::ops;

fn message(content: &str) -> String {
    format!("{{% blocktrans %}}{content}{{% endblocktrans %}}")
}

#[track_caller]
fn check(job: Job, html: &str, what: &str, harm: &str) {
    let output = job.run_on_text(html).map_or(html.into(), |report| report.bytes);
    assert!(output == html.as_bytes(), "{what} gave {}", String::from_utf8_lossy(&output));

    let forced = job.force().run_on_text(html).expect(what);
    assert!(forced.bytes != html.as_bytes(), "{what} does nothing");
    assert!(format!("{forced:?}").contains(&format!("Forced({harm}")), "{what} was not judged: {:?}", forced.warnings);
}

#[test]
fn each_op_is_judged() {
    let html = message(&[ops::FURNITURE, "<div><p>pot tea cup<br>pot</p></div>"].concat());
    let job = Job::new(Converter::web()).syntax(Syntax::Jinja);
    // A wiki page is no template, so the ops of a wiki are left to the last test here.
    for (_, op) in ops::all(false) {
        let op = op.replace("RANGE", "[ITEM, ITEM_END]").replace("SEL", "\"b\"");
        let mut counter = job.clone().force().open_text(&html, Purpose::Offsets).unwrap();
        let edit = ops::filled(&mut Rng::with_seed(0), &op, &mut counter, &["mug"]);
        check(job.clone().edits([edit]).unwrap(), &html, &op, "Message");
    }
}

#[test]
fn each_other_route_of_a_job_is_judged() {
    let html = format!("<p>{}</p>", message("green tea"));
    let job = Job::new(Converter::web()).syntax(Syntax::Jinja);
    let editor = job.open_text(&html, Purpose::Content).unwrap();
    check(job.take_over_text(&editor.text().replace("tea", "mate")), &html, "a text", "Message");

    // A Change names the messages that it changes, but no XML parser reads this one's result.
    let html =
        "<html xmlns='http://www.w3.org/1999/xhtml' xmlns:shop='s'><body><p shop:kind='green'>tea</p></body></html>";
    let job = Job::new(Converter::web()).syntax(Syntax::Xhtml);
    let edit = Edit::remove_attribute("html", "xmlns:shop");
    let report = job.clone().force().with_change().edits([edit]).unwrap().run_on_text(html).unwrap();
    check(job.apply(report.change.unwrap()), html, "a Change", "UndeclaredPrefix");
}

/// The places that can make an edited page, or record an edit, without the gate. Each of these hands its result to it.
#[test]
fn no_new_code_edits_a_page_unjudged() {
    fn visit(folder: &Path, found: &mut Vec<String>) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.to_string_lossy().replace('\\', "/");
            if path.is_dir() {
                visit(&path, found);
            } else if name.contains("/src/") && name.ends_with(".rs") {
                let source = fs::read_to_string(&path).unwrap();
                let is_call = |line: &&str| {
                    [".revised(", ".followed_by(", "history.record(", "history.commit("]
                        .iter()
                        .any(|call| line.contains(call))
                };
                let calls = source.lines().filter(|line| !line.trim_start().starts_with("//")).filter(is_call);
                found.extend(calls.map(|_| name.rsplit("../").next().unwrap().to_owned()));
            }
        }
    }
    let mut found = Vec::new();
    visit(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../"), &mut found);
    found.sort();
    let known = [
        "linmod-converter/src/source/mod.rs",
        "linmod-html/src/draft/graft.rs",
        "linmod-html/src/draft/graft.rs",
        "linmod-html/src/gate/mod.rs",
        "linmod-html/src/gate/mod.rs",
        // Only its patches are used, which `Editor::take_over` and `Editor::apply` put through the gate.
        "linmod-html/src/likeness/mod.rs",
        "linmod-html/src/likeness/mod.rs",
        "linmod/src/editor/gate.rs",
        "linmod/src/editor/gate.rs",
        "linmod/src/editor/page.rs",
    ];
    assert_eq!(found, known, "a new way to change a page has to go through `Page::admit` or `Editor::commit_as`");
}
