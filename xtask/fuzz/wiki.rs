//! Whatever `data-mw` holds, a parameter that was set reads back, and no verb panics.

#![no_main]

use linmod::{Converter, Editor, Html, Search, Tag};

libfuzzer_sys::fuzz_target!(|json: &str| {
    let element = |name, kind| Html::element(&Tag::new(name).with("typeof", kind).with("data-mw", json), Html::new());
    let template = element("span", "mw:Transclusion");
    let reference = element("sup", "mw:Extension/ref");
    let html = format!("<p>a{}{}{}", template.as_str(), reference.as_str(), reference.as_str());
    let converter = Converter::parsoid();
    let open = |html: &str| converter.parse(html).map(|document| Editor::new(converter.clone(), document));
    let Ok(mut editor) = open(&html) else { return };

    editor.wiki().unwrap().set_parameter("T", "k", Some("'\"&")).unwrap();
    let expected = editor.wiki().unwrap().templates();
    assert_eq!(open(&editor.render()).unwrap().wiki().unwrap().templates(), expected);

    let _ = editor.replace_text("a", "b a");
    let _ = editor.wiki().unwrap().insert_reference(Search::text("a"), "c", Some("n"));
    let _ = editor.select("sup").and_then(|references| references.first().remove());
    let _ = editor.save();
});
