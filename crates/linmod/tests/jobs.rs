//! `Job`, the limits on results, and the editor that builds its model only when asked.

#![cfg(all(feature = "builder", feature = "converter"))]

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use linmod::build::{Edit, Position};
use linmod::{
    Change, Converter, Editor, Error, ErrorKind, Job, Limit, Limits, Match, NodeKind, NodeRule, NodeSpec, ReadOptions,
    Search,
};
use test_case::test_case;

fn job(edits: impl IntoIterator<Item = Edit>) -> Job {
    Job::new(Converter::web()).edits(edits).unwrap()
}

#[test]
fn a_job_can_be_shared_by_threads() {
    let job = job([Edit::replace(Search::regex("gr(a|e)y"), "green"), Edit::remove("i").first()]);
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert_eq!(job.run(b"<P>gray<i>a</i><i>b</i>", None).unwrap().bytes, b"<P>green<i>b</i>"));
        }
    });
}

#[test_case(Edit::remove("p[") => ErrorKind::Selector)]
#[test_case(Edit::move_to("p", ">", Position::End) => ErrorKind::Selector)]
#[test_case(Edit::replace(Search::text("a").within("["), "b") => ErrorKind::Selector)]
#[test_case(Edit::replace(Search::regex("("), "b") => ErrorKind::Regex)]
#[test_case(Edit::replace_in_attribute("a", "href", Search::regex("a"), "$1") => ErrorKind::Regex)]
fn a_mistake_is_found_before_any_input(edit: Edit) -> ErrorKind {
    let error = Job::new(Converter::web()).edits([Edit::undo(), edit]).unwrap_err();
    assert!(error.to_string().starts_with("edit 2: "), "{error}");
    error.kind()
}

#[test]
fn a_strict_job_refuses_what_another_warns_of() {
    let job = job([Edit::replace_text("our terms", "our")]);
    let html = b"<p>Read our <a href=/t>terms</a>";
    assert_eq!(job.run(html, None).unwrap_err().kind(), ErrorKind::Harm);
    let job = job.force();
    assert!(matches!(&job.run(html, None).unwrap().warnings[..], [warning] if warning.is_warning()));
    assert_eq!(job.strict().run(html, None).unwrap_err().kind(), ErrorKind::Strict);
}

#[test_case(Edit::replace_text("a", &"b".repeat(100)))]
#[test_case(Edit::replace(Search::text("a").within("title"), &"b".repeat(600)))]
#[test_case(Edit::set_attribute("p", "title", &"b".repeat(100)))]
#[test_case(Edit::set_text("p", &"b".repeat(100)))]
#[test_case(Edit::insert_html("p", Position::End, &"b".repeat(45)))]
#[test_case(Edit::insert_at_matches(Search::text("a"), Position::After, &"b".repeat(100)))]
#[test_case(Edit::replace_text("a", &"b".repeat(49)))]
fn a_result_is_held_to_the_size_limit(edit: Edit) {
    let mut limits = Limits::default();
    limits.input_bytes = 500;
    let job = Job::new(Converter::web().with_limits(limits)).edits([edit]).unwrap();
    let html = format!("<title>a</title>{}", "<p>a</p>".repeat(10));
    assert_eq!(job.run(html.as_bytes(), None).unwrap_err().kind(), ErrorKind::Limit(Limit::Bytes));
}

#[test]
fn a_page_whose_model_is_past_a_limit_can_still_be_edited_by_selector() {
    let html = "<span>".repeat(500) + &"<b>a</b>".repeat(5000);
    let mut editor = Editor::parse(&html).unwrap();
    editor.select("b").unwrap().first().remove().unwrap();
    assert_eq!(editor.replace_text("a", "b").unwrap_err().kind(), ErrorKind::Limit(Limit::Elements));
    assert!(editor.document().is_empty() && editor.model().is_err());
    assert_eq!(editor.save().unwrap().bytes.len(), html.len() - 8);
    editor.undo().unwrap();
    assert_eq!(editor.render(), html);
}

#[test]
fn edits_by_selector_and_their_undo_build_no_model() {
    let readings = Arc::new(AtomicUsize::new(0));
    let counter = readings.clone();
    let rule =
        NodeRule::new(NodeSpec::new("counted", NodeKind::Branch), Match::tags(["x-counted"])).read(move |_, cx| {
            counter.fetch_add(1, Ordering::Relaxed);
            Some(cx.element())
        });
    let mut editor =
        Editor::open(Converter::web().with_node(rule), b"<x-counted><p>a</x-counted>", &ReadOptions::new()).unwrap();
    let outcome = editor.select("p").unwrap().add_class("b").unwrap();
    editor.group(|editor| ["c", "d"].map(|class| editor.select("p").unwrap().add_class(class).unwrap()));
    editor.undo().unwrap();
    editor.redo().unwrap();
    assert_eq!(editor.select("p").unwrap().list().unwrap()[0].attribute("class"), Some("b c d"));
    assert!(editor.save().unwrap().warnings.is_empty());
    assert_eq!(readings.load(Ordering::Relaxed), 0);

    assert!(!outcome.transaction.is_no_op());
    assert_eq!(readings.load(Ordering::Relaxed), 2);
}

#[test]
fn a_long_history_needs_no_deep_stack() {
    let mut editor = Editor::parse("<p>a").unwrap();
    for number in 0..20_000 {
        editor.select("p").unwrap().set_attribute("id", &number.to_string()).unwrap();
    }
    assert_eq!(editor.document().len(), 5);
    assert_eq!(editor.render(), "<p id=\"19999\">a");
}

#[test]
fn a_handle_follows_its_element_through_edits_and_undo() {
    let mut editor = Editor::parse("<table><tr><td>a<td><b>b</b></table>").unwrap();
    let handles: Vec<_> = editor.select("tbody, b").unwrap().list().unwrap().iter().map(|own| own.handle()).collect();
    let html_of = |editor: &mut Editor, index: usize| {
        Ok::<_, Error>(editor.element(&handles[index])?.list()?[0].outer_html().to_owned())
    };
    editor.insert_text(6, "new ").unwrap();
    editor.element(&handles[1]).unwrap().rename("strong").unwrap();
    editor.select("strong").unwrap().insert_html(linmod::At::Before, "<b>c</b>").unwrap();
    assert_eq!(html_of(&mut editor, 1).unwrap(), "<strong>b</strong>");
    assert!(html_of(&mut editor, 0).unwrap().starts_with("<tr>"));

    editor.select("td + td").unwrap().remove().unwrap();
    assert_eq!(html_of(&mut editor, 1).unwrap_err().kind(), ErrorKind::Gone);
    while editor.undo().unwrap().is_some() {}
    assert_eq!(html_of(&mut editor, 1).unwrap(), "<b>b</b>");
}

#[test_case("<p>one two <i></i>three<p>four", r#"[{"op":"unwrap","select":"p"},{"op":"wrapIn","select":"i","html":"<a href=w>"}]"#; "an empty element")]
#[test_case("<p>a<br>b<br>c", r#"[{"op":"setAttribute","select":"br","name":"id","value":"x"}]"#; "one id twice")]
#[test_case("<p>one <b>two</b>", r#"[{"op":"wrapIn","find":"one two","html":"<b>"}]"#; "nested twins")]
#[test_case("<pre>a <svg> </svg>\n b</pre>", r#"[{"op":"setText","select":"svg","text":"  "},{"op":"insertHtml","select":"pre","at":"start","html":"\n "}]"#; "whitespace")]
fn its_change_gives_a_copy_the_same_dom(html: &str, script: &str) {
    let report = job(Edit::parse_script(script).unwrap()).with_change().strict().run_on_text(html).unwrap();
    let change: Change = serde_json::from_str(&serde_json::to_string(&report.change).unwrap()).unwrap();
    let applied = Job::new(Converter::web()).apply(change).run_on_text(html).unwrap();
    let normalized =
        |bytes: &[u8]| Job::new(Converter::web()).mode(linmod::WriteMode::Normalized).run(bytes, None).unwrap().bytes;
    assert_eq!(String::from_utf8(normalized(&applied.bytes)), String::from_utf8(normalized(&report.bytes)));
}

#[test]
fn a_change_that_cannot_hold_an_edit_is_refused() {
    let report = job([Edit::remove("[data-ve-ignore]")]).with_change().run_on_text("<p>a<i data-ve-ignore>b</i>");
    assert_eq!(report.unwrap_err().harm(), Some(&linmod::html::Harm::InexactChange));
}

#[test]
fn undoing_in_a_legacy_encoding_gives_back_bytes_that_did_not_decode() {
    let bytes = b"<meta charset=shift_jis><p>a\x81</p><p class=x>\x88\x9f\xff</p>";
    let mut editor = Editor::read(bytes).unwrap();
    editor.select("p").unwrap().first().set_text("b").unwrap();
    editor.select(".x").unwrap().wrap_in("<div>").unwrap();
    editor.select("div").unwrap().rename("nav").unwrap();
    assert_eq!(editor.write(), b"<meta charset=shift_jis><p>b</p><nav><p class=x>\x88\x9f\xff</p></nav>");
    while editor.undo().unwrap().is_some() {}
    assert_eq!(editor.write(), bytes);
}
