//! Any JSON is refused, or gives a document that can be written and read again.

#![no_main]

use linmod::build::Edit;
use linmod::{Authority, Change, Converter, Document, Editor, Message, Rebasing};

const PAGE: &str = "<p id=a>A <b>grey</b> cup<x-map></x-map></p><ul><li>é<meta name=m>🌿</ul>";

libfuzzer_sys::fuzz_target!(|json: &str| {
    let converter = Converter::web();
    let mut editor = Editor::parse(PAGE).unwrap();
    if let Ok(mut authority) = Authority::from_json(converter.schema(), json) {
        let _ = authority.since(0);
        authority.keep_last(1);
    }
    if let Ok(message) = serde_json::from_str::<Message>(json) {
        let _ = Authority::new(editor.document().clone(), Rebasing::Items).receive(1, &message);
    }

    if let Ok(document) = Document::from_json(converter.schema(), json) {
        editor = Editor::new(converter.clone(), document);
    } else if let Ok(change) = serde_json::from_str::<Change>(json) {
        let _ = (editor.apply(&change), change.squashed());
    } else if let Ok(script) = Edit::parse_script(json) {
        script.iter().for_each(|edit| drop(editor.edit(edit)));
    } else {
        return;
    }
    let _ = editor.save();
    Document::from_json(converter.schema(), &editor.document().to_json()).unwrap();
});
