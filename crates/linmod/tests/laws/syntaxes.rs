//! XHTML stays well-formed, and template tags stay as they are.

use fastrand::Rng;
use linmod::{At, Converter, Editor, ReadOptions, Search, Syntax};

use crate::{edits, for_seeds, pick, soup};

fn editor(input: &[u8], syntax: Syntax) -> Editor {
    let converter = Converter::web();
    Editor::new(converter.clone(), converter.read(input, &ReadOptions::new().syntax(syntax)).unwrap())
}

fn parse_xml(text: &str) -> Result<(), roxmltree::Error> {
    roxmltree::Document::parse_with_options(text, roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() })
        .map(drop)
}

fn check_xhtml(rng: &mut Rng, xhtml: &str) {
    let mut editor = editor(xhtml.as_bytes(), Syntax::Xhtml);
    let mut made = Vec::new();
    for _ in 0..rng.usize(1..5) {
        let name = pick(rng, &["p", "a", "br", "title", "li", "body"]);
        let outcome = match rng.u8(..10) {
            0 => editor.select(name).unwrap().set_attribute("title", "\u{a0}<\n\u{1}"),
            1 => editor.select(name).unwrap().insert_html(At::Start, "<P class=k>a&nbsp;<br>"),
            2 => editor.select(name).unwrap().set_text("]]>&"),
            3 => editor.search(Search::text("e")).unwrap().replace(pick(rng, &["]]>", "\u{a0}", "", "]"])),
            _ => {
                let transaction = edits::edit(rng, editor.converter(), editor.document());
                made.extend(transaction.ok().inspect(|transaction| editor.commit(transaction.clone()).unwrap()));
                continue;
            }
        };
        made.extend(outcome.map(|outcome| outcome.transaction));
    }
    let output = editor.render();
    assert!(parse_xml(&output).is_ok(), "{:?}: {xhtml:.1500} by {made:?} gave {output:.1500}", parse_xml(&output));
}

#[test]
fn xhtml_stays_well_formed() {
    const EXTRAS: &[&str] = &[
        "<p/>",
        "<p>a<a id='x'/>e</p>",
        "<p><![CDATA[e<b]]>e</p>",
        "<script src='s'/>",
        "<div/>",
        "<?pi e?>",
        "<p>e<br></br></p>",
    ];
    for_seeds(3000, |rng| {
        let closed = [("<br>", "<br/>"), ("<hr>", "<hr />"), ("\"a\">", "'a'/>"), ("k=1>", "k='1'/>")];
        let blocks = closed.iter().fold(soup::blocks(rng, 2), |html, (old, new)| html.replace(old, new));
        let body = [pick(rng, EXTRAS), &blocks, pick(rng, EXTRAS)].concat();
        check_xhtml(
            rng,
            &format!(
                "<?xml version='1.0'?>\n<html xmlns='http://www.w3.org/1999/xhtml'><head><title/></head><body>{body}</body></html>"
            ),
        );
    });
}

#[test]
#[ignore = "needs a folder of pages in LINMOD_PAGES"]
fn real_pages() {
    for xhtml in
        crate::real_pages().filter_map(|bytes| String::from_utf8(bytes).ok()).filter(|text| parse_xml(text).is_ok())
    {
        for_seeds(10, |rng| check_xhtml(rng, &xhtml));
    }
}

#[test]
fn template_tags_keep_their_bytes_and_their_order() {
    const TAGS: &[&str] = &["<?php echo $tea->a; ?>", "<%= tea %>", "{{ tea }}", "{% if a<b %}", "{# <p>tea #}"];
    const AROUND: &[&str] = &[
        "tea",
        " ",
        "{",
        "%",
        "<p>",
        "</p>",
        "<b>",
        "<table>",
        "<tr><td>",
        "</table>",
        "<ul><li>",
        "<br>",
        "a ",
        "<a href='§'>tea</a>",
        "<p §>",
        "§",
        "§",
        "§",
    ];
    for_seeds(4000, |rng| {
        let parts: Vec<_> = (0..rng.usize(1..16)).map(|_| pick(rng, AROUND).replace('§', pick(rng, TAGS))).collect();
        let html = parts.concat().replace("{{{", "{ {{").replace("{{%", "{ {%").replace("{{#", "{ {#");
        let tags_of = |html: &str| -> Vec<String> {
            linmod::html::plumbing::scan(html, Syntax::Template)
                .into_iter()
                .map(|code| html[code.range].into())
                .collect()
        };
        let mut editor = editor(html.as_bytes(), Syntax::Template).force();
        let find = pick(rng, &["tea", "a", " ", ".+", "%"]);
        let with = pick(rng, &["", "x", "{{ y }}", "{", "<?", "%}"]);
        editor.search(Search::regex(find)).unwrap().replace(with).unwrap();
        assert_eq!(
            tags_of(&editor.render()),
            tags_of(&html),
            "{find:?} by {with:?} in {html:?} gave {:?}",
            editor.render()
        );
    });
}
