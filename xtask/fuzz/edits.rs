//! Under every syntax, an edit is refused or can be undone to the byte, and a merge with one side unchanged is the other.

#![no_main]

use linmod::diff::{Diff, MergeOptions, merge};
use linmod::{At, Converter, Editor, ReadOptions, Search, Syntax};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [choice, bytes @ ..] = bytes else { return };
    let syntax = [Syntax::Detect, Syntax::Xhtml, Syntax::Template][usize::from(choice % 3)];
    let converter = Converter::web();
    let Ok(document) = converter.read(bytes, &ReadOptions::new().syntax(syntax)) else { return };
    let mut editor = Editor::new(converter, document.clone());
    let done = match choice / 3 % 6 {
        0 => editor.search(Search::text("a")).unwrap().replace("é &"),
        1 => editor.search(Search::regex(r"\w+")).unwrap().remove(),
        2 => editor.search(Search::text("a")).unwrap().wrap_in("<q>"),
        3 => editor.select("*").unwrap().set_attribute("a", "'\""),
        4 => editor.select("b, p").unwrap().unwrap(),
        _ => editor.select("b, p").unwrap().insert_html(At::After, "<i>x"),
    };
    let edited = editor.write();
    Diff::new(&document, editor.document()).to_html("");
    if done.is_ok() {
        editor.undo().unwrap();
    }
    assert_eq!(editor.write(), bytes);

    let options = MergeOptions::new().syntax(syntax);
    assert_eq!(merge(bytes, &edited, bytes, &options).unwrap().bytes, edited);
    let _ = merge(bytes, &edited, &bytes.to_ascii_uppercase(), &options);
});
