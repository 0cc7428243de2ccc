//! Each file in `fixtures/converter` with its model and its HTML. `cargo xtask snapshots` writes them anew.

#![cfg(feature = "mediawiki")]

use std::fmt::Write;
use std::path::Path;

use linmod_converter::{Converter, ReadOptions, WriteMode};
use linmod_core::{Document, Item};

fn describe(document: &Document) -> String {
    let mut text = String::new();
    let mut depth = 0;
    for item in document.items() {
        let line = match item {
            Item::Close(_) => {
                depth -= 1;
                continue;
            }
            Item::Text(_) => format!("{item:?}"),
            Item::Open(element) => {
                let mut notes = element.internal().clone();
                notes.hoisted = None;
                format!("{item:?} {}", serde_json::to_string(&notes).unwrap().trim_start_matches("{}"))
            }
        };
        writeln!(text, "{}{}", "  ".repeat(depth), line.trim_end()).unwrap();
        depth += usize::from(!item.is_text());
    }
    let properties = document.properties();
    format!("{text}\nedges {:?}, lang {:?}, dir {:?}", properties.inner_whitespace, properties.lang, properties.dir)
}

#[test]
fn fixtures() {
    let kinds = [
        ("visualeditor", Converter::visualeditor(), ReadOptions::new()),
        ("clipboard", Converter::visualeditor(), ReadOptions::new().clipboard()),
        ("web", Converter::web(), ReadOptions::new()),
        ("mediawiki", Converter::mediawiki(), ReadOptions::new()),
    ];
    for (kind, converter, options) in kinds {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/converter").join(kind);
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "html")) {
            let input = std::fs::read(&path).unwrap();
            let document = converter.read(&input, &options).unwrap();
            assert_eq!(converter.write(&document, WriteMode::Source), input);

            let [normalized, clipboard] =
                [WriteMode::Normalized, WriteMode::Clipboard].map(|mode| converter.render_as(&document, mode));
            let stored = Document::from_json(converter.schema(), &document.to_json()).unwrap();
            assert_eq!(converter.render(&stored), normalized, "through JSON");

            let mut snapshot = format!("{}\n\nnormalized {normalized:?}", describe(&document));
            if clipboard != normalized {
                write!(snapshot, "\nclipboard {clipboard:?}").unwrap();
            }
            insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), snapshot);
            });
        }
    }
}
