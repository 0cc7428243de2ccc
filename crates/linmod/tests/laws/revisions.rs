//! The laws of the diff.

use fastrand::Rng;
use linmod::diff::Diff;
use linmod::words::Sides;
use linmod::{Change, Converter, Editor, Job, Syntax, Version, WarningKind, WriteMode};

use crate::dom::Tree;
use crate::gate::DIALECTS;
use crate::{dom, edits, for_seeds, pick, soup};

fn edited(rng: &mut Rng, html: &str) -> String {
    let mut editor = Editor::parse(html).unwrap().force();
    for _ in 0..rng.usize(1..4) {
        if let Ok(transaction) = edits::edit(rng, editor.converter(), editor.document()) {
            editor.commit(transaction).unwrap();
        }
    }
    editor.render()
}

#[test]
fn applying_the_diff_gives_the_new_page() {
    for_seeds(3000, |rng| {
        let page = |rng: &mut Rng| {
            format!("<!doctype html><body>{}", if rng.bool() { soup::blocks(rng, 2) } else { soup::soup(rng) })
        };
        let old = page(rng);
        let new = if rng.u8(..4) == 0 { page(rng) } else { edited(rng, &old) };
        if [&old, &new].iter().any(|html| {
            html.contains("ve-ignore")
                || html.contains("<plaintext")
                || html.contains("</body>")
                || html.contains("<html")
        }) {
            return;
        }
        let mut editor = Editor::parse(&old).unwrap().force();
        let transaction =
            Diff::new(editor.document(), &Converter::web().parse(&new).unwrap()).transaction().expect(&old);
        let json = serde_json::to_string(&Change::new(0, [transaction], editor.document())).unwrap();
        editor.apply(&serde_json::from_str(&json).unwrap()).expect(&old);
        if editor.save().unwrap().warnings.iter().all(|warning| warning.kind != WarningKind::Inexpressible) {
            assert!(
                dom::parse(&editor.render()).atoms() == dom::parse(&new).atoms(),
                "{old:?} to {new:?} gave {:?}",
                editor.render()
            );
        }
    });
}

#[test]
fn a_respelled_page_has_no_differences() {
    for_seeds(1000, |rng| {
        let converter = Converter::web();
        let html = soup::blocks(rng, 3);
        let old = converter.parse(&html).unwrap();
        let normalized = converter.render_as(&old, WriteMode::Normalized);
        let respellings = [
            ("<p>", "<P\n>\n  "),
            ("</li>", ""),
            ("<br>", "<BR/>"),
            ("&amp;", "&#38;"),
            ("\"/x\"", "/x"),
            ("grey cat", "grey\n cat"),
        ];
        let respelled = respellings.iter().fold(normalized, |html, (old, new)| html.replace(old, new));
        let new = converter.parse(&respelled).unwrap();
        let diff = Diff::new(&old, &new);
        assert!(diff.transaction().unwrap().is_no_op() && diff.differences().is_empty(), "{html:?} and {respelled:?}");
    });
}

/// Tidy or sloppy HTML, a page of the fixtures, or a template.
pub(crate) fn any_page(rng: &mut Rng) -> (String, Syntax) {
    const FILES: [&str; 3] = [
        include_str!("../../../../fixtures/shop.html"),
        include_str!("../../../../fixtures/orders.html"),
        include_str!("../../../../fixtures/revisions/old.html"),
    ];
    let dialect = &DIALECTS[rng.usize(4..DIALECTS.len())];
    match rng.u8(..8) {
        0 => (pick(rng, &FILES).into(), Syntax::Html),
        1 | 2 => (format!("<!doctype html><body>{}", soup::blocks(rng, 2)), Syntax::Html),
        3 | 4 => (format!("<!doctype html><body>{}", soup::soup(rng)), Syntax::Html),
        _ => (dialect.page(rng, ""), dialect.0),
    }
}

fn with_sorted_attributes(mut node: Tree) -> Vec<Tree> {
    if let Tree::Element(_, attributes, _) = &mut node {
        attributes.sort();
    }
    vec![node]
}

/// Types something anywhere in the source. If that shows in the DOM or in the code, it is listed, and it is taken over.
fn check_typing(rng: &mut Rng, old: &str, syntax: Syntax) {
    let places: Vec<_> = old.match_indices(['<', ' ', 'e']).map(|(at, _)| at).filter(|&at| at > 20).collect();
    let Some(&at) = rng.choice(&places) else { return };
    // The judge does not know all the places where a space is not shown.
    let space = if old[at..].starts_with('e') && old[..at].ends_with(char::is_alphabetic) { " " } else { "q" };
    let typed = if syntax.is_template() { "q" } else { pick(rng, &["q", space, "<!--q-->", "<i>", "</p>", "<hr>"]) };
    let new = [&old[..at], typed, &old[at..]].concat();
    let shown = |html: &str| match syntax.is_template() {
        // Vue runs no braces in a value, so their spelling does not count there.
        true if syntax == Syntax::Vue => format!("{:?}", dom::parse(&html.replace("template>", "div>")).atoms()),
        true => html.split_whitespace().collect::<String>(),
        false if typed == " " => dom::parse(html).to_string().replace(" ‹", "‹").replace("› ", "›"),
        false => format!("{:?}", dom::parse(html).map(&mut with_sorted_attributes)[0].atoms()),
    };
    if shown(old) == shown(&new) {
        return;
    }
    let job = Job::new(Converter::web()).syntax(syntax).encoding("utf-8");
    let versions = Sides { old, new: &new }.map(|html| Version { bytes: html.as_bytes(), name: None });
    let Sides { old: Ok(was), new: Ok(is) } =
        Sides::from_fn(|side| job.read_to_compare(versions[side], versions[side.other()]))
    else {
        return;
    };
    assert!(!Diff::new(&was, &is).differences().is_empty(), "{syntax:?}: no difference from {old:?} to {new:?}");
    let json = serde_json::to_string(&job.change_between(versions).expect(&new)).unwrap();
    let applied = job.apply(serde_json::from_str(&json).unwrap()).force().run(old.as_bytes(), None).expect(&new);
    let applied = String::from_utf8(applied.bytes).unwrap();
    assert!(shown(&applied) == shown(&new), "{syntax:?}: {old:?} to {new:?} gave {applied:?}");
}

#[test]
fn pages_whose_dom_or_code_differs_have_a_diff_that_applies() {
    for_seeds(2000, |rng| {
        let (old, syntax) = any_page(rng);
        check_typing(rng, &old, syntax);
    });
}

#[test]
#[ignore = "needs a folder of pages in LINMOD_PAGES"]
fn real_pages() {
    for html in crate::real_pages().filter_map(|bytes| String::from_utf8(bytes).ok()) {
        for_seeds(2, |rng| check_typing(rng, &html, Syntax::Html));
    }
}
