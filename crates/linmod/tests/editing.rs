//! What `Editor` adds to the layers: scripts, selections and the verbs for wikis.

#![cfg(all(feature = "builder", feature = "mediawiki"))]

use linmod::build::Edit;
use linmod::{At, Change, Converter, Editor, Policy, Range, Search, SourceMap};
use test_case::test_case;

#[test_case("<p>🌲", r#"{"op":"remove","range":[1,2]}"# => "offset 2: inside a surrogate pair, which is one character"; "half a character")]
#[test_case("<p>a", r#"{"op":"insertText","offset":9,"text":"x"}"# => "offset 9: past the end of the document, whose length is 5"; "past the end")]
#[test_case("<p>a", r#"{"op":"wrap","range":[0,3],"wrapEach":[{"type":"listItem"}]}"# => "offset 0: document cannot hold listItem"; "a wrong parent")]
#[test_case("<p>a", r#"{"op":"wrap","range":[1,2],"unwrapOuter":[{"type":"div"}]}"# => "offset 1: there is no div to unwrap"; "nothing to unwrap")]
#[test_case("<h1>a", r#"{"op":"attributes","offset":0,"set":{"level":7}}"# => "offset 0: attribute level of heading cannot be 7"; "a bad level")]
#[test_case("<main>a", r#"{"op":"attributes","offset":0,"set":{"nodeName":"script"}}"# => "offset 0: attribute nodeName of container cannot be \"script\""; "a bad tag name")]
#[test_case("<p>a", r#"{"op":"insert","offset":1,"data":[{"type":"nope"}]}"# => "offset 1: unknown node type nope"; "an unknown type")]
#[test_case("<p>a", r#"{"op":"addCategory","title":"Tea"}"# => "this edit needs the schema parsoid or mediawiki"; "no wiki")]
fn a_refusal_names_the_place_and_the_cause(input: &str, edit: &str) -> String {
    let mut editor = Editor::parse(input).unwrap();
    let error = editor.edit(&Edit::parse_script(&format!("[{edit}]")).unwrap()[0]).unwrap_err();
    assert_eq!(editor.render(), input);
    error.to_string()
}

#[test]
fn the_source_map_follows_edits() {
    let mut editor = Editor::read(b"<p>\xe9&amp;b</p><!-- \xe9t\xe9 d\xe9j\xe0 -->").unwrap();
    editor.insert_text(2, "new").unwrap();
    let map = SourceMap::of(editor.document()).unwrap();
    assert_eq!(map.changes(), [Range::new(2, 5)]);
    assert_eq!([1, 2, 5, 6, 7].map(|offset| map.position(offset)), [Some(3), None, Some(4), Some(9), Some(10)]);
    assert_eq!([3, 4, 7, 9, 12].map(|position| map.offset(position)), [1, 5, 5, 6, 7].map(Some));
}

#[test]
fn edits_of_two_elements_do_not_conflict() {
    let html = "<!DOCTYPE html><title>a</title><meta name=b><p><a href=c>d</a> <a href=e>f</a><svg><g/></svg>";
    let selectors = ["title", "meta", "p", "[href=c]", "[href=e]", "g"];
    let edit = |editor: &mut Editor, selector| editor.select(selector).unwrap().add_class("k").unwrap().transaction;
    for (index, first) in selectors.into_iter().enumerate() {
        for second in selectors.into_iter().skip(index + 1) {
            let [mut ours, mut theirs, base] = [(); 3].map(|()| Editor::parse(html).unwrap());
            let committed = edit(&mut ours, first);
            let (rebased, _) = edit(&mut theirs, second).rebase(&committed, Policy::Items(base.document())).unwrap();
            ours.commit(rebased).unwrap();
            assert_eq!(ours.select(".k").unwrap().list().unwrap().len(), 2, "{first} and {second}");
        }
    }
}

#[test]
fn an_edit_that_nests_past_the_depth_limit_is_refused() {
    let html = "<div>".repeat(510) + "<p>a";
    let mut editor = Editor::parse(&html).unwrap();
    let error = editor.select("p").unwrap().insert_html(At::End, "<b><i><u>x").unwrap_err();
    assert!(error.to_string().contains("depth limit"), "{error}");
    assert_eq!(editor.render(), html);
}

#[test_case("<!--"; "an open comment")]
#[test_case("</div>"; "an end tag of the page")]
#[test_case("<script>"; "an open script")]
fn a_store_with_markup_that_is_not_what_it_claims_is_refused(markup: &str) {
    let change = serde_json::json!({
        "start": 0,
        "transactions": [[["", [{"type": "alienBlock", "originalDomElementsHash": "h1"}, {"type": "/alienBlock"}]], 5]],
        "stores": [{"hashes": ["h1"], "hashStore": {"h1": {"type": "domNodes", "value": markup}}}],
    });
    let change: Change = serde_json::from_str(&change.to_string()).unwrap();
    let error = Editor::parse("<p>a").unwrap().apply(&change).unwrap_err();
    assert!(error.to_string().contains("h1"), "{error}");
}

#[test]
fn a_wiki_lists_what_it_has() {
    let converter = Converter::parsoid();
    let page = converter.parse(r#"<p><a rel="mw:WikiLink" href="./Green_tea">Tea</a> is hot.</p>"#).unwrap();
    let mut editor = Editor::new(converter.clone(), page);
    editor.wiki().unwrap().add_category("Drinks", Some("tea")).unwrap();
    editor.wiki().unwrap().insert_template(Search::text("hot"), "Convert", &[("1", "80")]).unwrap();
    editor.wiki().unwrap().insert_reference(Search::text("."), "A <i>book</i>", Some("b")).unwrap();

    let mut editor = Editor::new(converter.clone(), converter.parse(&editor.render()).unwrap());
    let document = editor.document().clone();
    let wiki = editor.wiki().unwrap();
    assert_eq!(wiki.links()[0].title, "Green tea");
    assert_eq!(wiki.categories()[0].title, "Category:Drinks");
    assert_eq!(wiki.templates()[0].parameters["1"], "80");
    assert_eq!(document.text(wiki.references()[0].body.unwrap()).unwrap(), "A book");
}
