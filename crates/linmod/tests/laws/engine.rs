//! After any edit, an editor is as if it had just read its own output, but for its history.

use fastrand::Rng;
use linmod::build::{self, Edit, Position};
use linmod::html::{Harm, Node, Page};
use linmod::{Annotation, Converter, Editor, Job, ReadOptions, Search, Syntax};

use crate::{for_seeds, pick, soup};

const NAMES: &[&str] =
    &["p", "b", "a", "li", "td", "div", "span", "i", "ul", "h2", "table", "img", "title", "pre", "body > *"];
const SNIPPETS: &[&str] =
    &["<i class=icon></i>", "<a name=n></a>", "<B>new</B>", " new ", "<p>new", "<!--n-->", "<hr>", "caf&eacute;"];
const PLACES: &[Position] =
    &[Position::Before, Position::Start, Position::End, Position::After, Position::Inner, Position::Replace];

fn open(html: &str) -> Editor {
    Editor::open(Converter::web(), html.as_bytes(), &ReadOptions::new().encoding("utf-8").syntax(Syntax::Html)).unwrap()
}

fn page(rng: &mut Rng) -> String {
    let html = match rng.u8(..6) {
        0 => soup::long_page(rng),
        1 | 2 => soup::blocks(rng, 2),
        _ => soup::soup(rng),
    };
    // With a body of its own, no edit can make a fragment of the page.
    format!("<!doctype html><title>t</title><body>{html}")
}

fn by_selector(rng: &mut Rng) -> Edit {
    let name = pick(rng, NAMES);
    let edit = match rng.u8(..9) {
        0 => Edit::set_attribute(name, pick(rng, &["id", "class"]), "v"),
        1 => Edit::rename(name, pick(rng, &["div", "b", "span", "p"])),
        2 => Edit::unwrap(name),
        3 => Edit::remove(name),
        4 => Edit::set_text(name, pick(rng, &["one two", "", " é "])),
        5 => Edit::wrap_in(name, pick(rng, &["<div>", "<span>", "<a href=w>"])),
        6 => Edit::move_to(name, pick(rng, NAMES), pick(rng, PLACES)),
        _ => Edit::insert_html(name, pick(rng, PLACES), pick(rng, SNIPPETS)),
    };
    if rng.bool() { edit.first() } else { edit }
}

fn by_phrase(rng: &mut Rng, text: &str) -> Edit {
    let words: Vec<_> = text.split_whitespace().collect();
    let start = rng.usize(..words.len().max(1));
    let search = Search::text(&words[start..words.len().min(start + rng.usize(1..3))].join(" "));
    match rng.u8(..8) {
        0 => Edit::remove_matches(search),
        1 => Edit::annotate_matches(search, Annotation::new("textStyle/underline")),
        2 => Edit::wrap_matches(search, "<mark>"),
        3 => Edit::replace(search.except("b"), "x"),
        _ => Edit::replace(search, pick(rng, &["x", "x", "café", "é", "x y z", " x", "&"])),
    }
}

fn any_edit(rng: &mut Rng, html: &str) -> Edit {
    if rng.bool() { by_selector(rng) } else { by_phrase(rng, &open(html).text()) }
}

#[test]
fn the_next_edit_writes_what_a_fresh_editor_would() {
    for_seeds(2500, |rng| {
        let html = page(rng);
        let mut editor = open(&html);
        let mut edits = Vec::new();
        let mut past = Vec::new();
        for _ in 0..rng.usize(2..6) {
            let before = editor.render();
            let edit = any_edit(rng, &before);
            let mut fresh = open(&before);
            let is_done = editor.run(&edit).is_ok();
            assert_eq!(is_done, fresh.run(&edit).is_ok(), "{edit:?} after {edits:?} on {html:?}");
            assert!(
                editor.render() == fresh.render(),
                "{:?}, not {:?} from {before:?} by {edit:?} after {edits:?} on {html:?}",
                editor.render(),
                fresh.render()
            );
            if is_done {
                past.push(before);
                edits.push(edit);
            }
            if rng.u8(..6) == 0 && editor.undo().unwrap().is_some() {
                assert_eq!(Some(editor.render()), past.pop(), "undoing {edits:?} on {html:?}");
                edits.pop();
            }
        }

        let edited = editor.render();
        let job = Job::new(Converter::web()).syntax(Syntax::Html).edits(edits.clone()).unwrap();
        for job in [job.clone(), job.with_change()] {
            match job.run_on_text(&html) {
                Ok(report) => assert_eq!(String::from_utf8(report.bytes).unwrap(), edited, "{edits:?} on {html:?}"),
                Err(error) => assert_eq!(error.harm(), Some(&Harm::InexactChange), "{edits:?} on {html:?}"),
            }
        }
        while editor.undo().unwrap().is_some() {
            assert_eq!(Some(editor.render()), past.pop(), "undoing {edits:?} on {html:?}");
        }
        edits.iter().for_each(|_| drop(editor.redo().unwrap()));
        assert_eq!(editor.render(), edited, "redoing {edits:?} on {html:?}");
        assert_eq!(editor.converter().render(editor.document()), edited, "the model after {edits:?} on {html:?}");
    });
}

#[test]
fn so_does_an_edit_by_offset_after_one_by_selector() {
    for_seeds(2500, |rng| {
        let html = page(rng);
        let mut editor = open(&html);
        let edits = [by_selector(rng), by_selector(rng)];
        edits.iter().for_each(|edit| drop(editor.run(edit)));
        let before = editor.render();
        let mut fresh = open(&before);
        assert_eq!(editor.document().len(), fresh.document().len(), "{edits:?} on {html:?}");
        let from = rng.usize(..fresh.document().len());
        let range = from..fresh.document().len().min(from + rng.usize(..4));
        let kind = rng.u8(..4);
        let [got, wanted] = [&mut editor, &mut fresh].map(|editor| {
            let document = editor.document();
            let built = match kind {
                0 => build::insert_text(document, from, "x"),
                1 => build::remove(document, range.clone(), build::Metadata::Keep),
                2 => build::annotate(document, range.clone(), &Annotation::italic()),
                _ => build::split_block(document, from),
            };
            built.ok().and_then(|transaction| editor.commit(transaction).ok()).map(|()| editor.render())
        });
        assert!(
            got == wanted,
            "{got:?}, not {wanted:?} from {before:?} by {kind} at {range:?} after {edits:?} on {html:?}"
        );
    });
}

#[test]
fn a_dom_that_takes_over_unchanged_nodes_is_that_of_a_whole_parse() {
    let facts = |node: Node<'_>| {
        let attributes: Vec<_> = node.attributes().map(|own| format!("{own:?} {:?}", own.value_range())).collect();
        let settled = (node.settles_at_start(), node.settles_at_end());
        let text = if node.is_element() { String::new() } else { node.text() };
        let links = (node.id(), node.parent().map(Node::id), node.previous_sibling().map(Node::id));
        format!("{} {links:?} {:?} {:?} {attributes:?} {settled:?} {text:?}", node.name(), node.open(), node.close())
    };
    for_seeds(4000, |rng| {
        let html = page(rng) + &soup::blocks(rng, 3) + &soup::soup(rng) + &soup::blocks(rng, 2);
        let mut editor = open(&html);
        for _ in 0..3 {
            let edit = by_selector(rng);
            drop(editor.run(&edit));
            let edited = editor.page().unwrap();
            let whole = Page::parse(edited.text()).unwrap();
            assert!(
                edited.root().descendants().map(facts).eq(whole.root().descendants().map(facts)),
                "{edit:?} gave {:?}",
                edited.text()
            );
        }
    });
}
