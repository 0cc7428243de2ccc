//! What users stored with a release opens in every later one. The files in `fixtures/format-*` never change.

#![cfg(all(feature = "builder", feature = "converter"))]

use linmod::build::Edit;
use linmod::{Change, Converter, Document, Editor};

const HEAD: &str = "<!DOCTYPE html><html lang=\"en\"><head></head><body>";
const BODY: &str = "<p id=\"a\">A <b>grey</b> cup<x-map></x-map></p>\n<p>é<meta name=\"m\">🌿</p></body></html>";
const ADDED: &str = "<p class=\"new\">First</p><blockquote><h2>🌲 <a href=\"/grove\">grove</a></h2></blockquote>";

fn stored() -> Editor {
    let converter = Converter::web();
    let document = Document::from_json(converter.schema(), include_str!("../../../fixtures/format-1/document.json"));
    Editor::new(converter, document.unwrap())
}

fn edited() -> String {
    [HEAD, ADDED, &BODY.replace("grey", "green")].concat()
}

#[test]
fn a_document_opens() {
    assert_eq!(stored().render(), [HEAD, BODY].concat());
}

#[test]
fn a_change_applies() {
    let mut editor = stored();
    editor
        .apply(&serde_json::from_str::<Change>(include_str!("../../../fixtures/format-1/change.json")).unwrap())
        .unwrap();
    assert_eq!(editor.render(), edited());
}

#[test]
fn an_edit_script_runs() {
    let mut editor = stored();
    for edit in Edit::parse_script(include_str!("../../../fixtures/format-1/edits.json")).unwrap() {
        editor.edit(&edit).unwrap();
    }
    assert_eq!(editor.render(), edited());
}

mod format_2 {
    use linmod::Authority;

    use super::*;

    const PAGE: &str = include_str!("../../../fixtures/format-2/page.xhtml");

    fn edited() -> String {
        PAGE.replace("Tea", "Green").replace("<b>B", "<b class=\"second\">B").replace("cup", "mug<br/>")
    }

    #[test]
    fn a_document_opens_with_its_twins_its_anchor_and_its_head() {
        let converter = Converter::web();
        let document =
            Document::from_json(converter.schema(), include_str!("../../../fixtures/format-2/document.json"));
        let normalized = edited().replace('\n', "").replace("<a id=\"end\"/>", "<a id=\"end\"></a>");
        assert_eq!(converter.render(&document.unwrap()), normalized);
    }

    #[test]
    fn a_change_applies() {
        let mut editor = Editor::parse(PAGE).unwrap();
        editor.apply(&serde_json::from_str(include_str!("../../../fixtures/format-2/change.json")).unwrap()).unwrap();
        assert_eq!(editor.render(), edited());
    }

    #[test]
    fn an_edit_script_runs() {
        let mut editor = Editor::parse(PAGE).unwrap();
        for edit in Edit::parse_script(include_str!("../../../fixtures/format-2/edits.json")).unwrap() {
            editor.edit(&edit).unwrap();
        }
        assert_eq!(editor.render(), edited());
    }

    #[test]
    fn an_authority_goes_on_with_a_message_that_was_in_flight() {
        let state = include_str!("../../../fixtures/format-2/authority.json");
        let mut authority = Authority::from_json(Converter::web().schema(), state).unwrap();
        let message = serde_json::from_str(include_str!("../../../fixtures/format-2/message.json")).unwrap();
        authority.receive(2, &message).unwrap();
        assert_eq!(authority.document().root().text(), "1a2bX");
    }

    #[test]
    fn an_authority_of_format_2_still_has_its_source() {
        let converter = Converter::web();
        let state = include_str!("../../../fixtures/format-2/authority-2.json");
        let authority = Authority::from_json(converter.schema(), state).unwrap();
        let saved = converter.save(authority.document(), linmod::WriteMode::Source).unwrap();
        assert_eq!(saved.bytes, b"<meta charset=latin1><P CLASS='a'>Le Caf\xe9 &eacute;<P>ab");
    }

    #[test_case::test_case(include_str!("../../../fixtures/format-2/segments.jsonl"); "as JSON Lines")]
    #[test_case::test_case(include_str!("../../../fixtures/format-2/segments.xlf"); "as XLIFF")]
    fn segments_still_fit_their_page(file: &str) {
        let mut editor = Editor::parse(PAGE).unwrap();
        editor.take_over_segments(&linmod::segments::read(file).unwrap(), &linmod::Part::all()).unwrap();
        assert_eq!(editor.render(), PAGE.replace("cup", "Tasse"));
    }

    #[test]
    fn a_word_list_replaces() {
        let list = linmod::build::WordList::parse(include_str!("../../../fixtures/format-2/words.tsv")).unwrap();
        let mut editor = Editor::parse(PAGE).unwrap();
        editor.edit(&Edit::replace_list(linmod::Search::list(list))).unwrap();
        assert_eq!(editor.render(), PAGE.replace("cup", "Tasse"));
    }
}
