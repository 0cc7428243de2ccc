//! Parsing the output gives the edited document, and the output differs from the input no more than it has to.

use std::collections::BTreeSet;

use fastrand::Rng;
use linmod::{
    Annotation, Converter, Document, History, Item, ReadOptions, WarningKind, WriteMode, build, is_whitespace,
};

use crate::edits::{edit, offset};
use crate::{for_seeds, soup};

/// What a reader would see: structure, text and annotations. It shares no code with the writer's own comparison.
fn essence(document: &Document) -> Vec<String> {
    const KEYS: [&str; 9] = ["level", "style", "href", "title", "alt", "src", "colspan", "text", "character"];
    let attributes = |attributes: &linmod::Attributes| -> String {
        KEYS.iter()
            .filter_map(|key| {
                attributes.get(key).filter(|value| !value.is_null()).map(|value| format!(" {key}={value}"))
            })
            .collect()
    };
    let mut seen = Vec::new();
    let mut spaces = Vec::new();
    let mut is_at_start = false;
    for item in document.items_in(0..document.len()).unwrap().with_offsets().filter(|(offset, _)| {
        !document.internal_list().is_some_and(|list| (list.offset()..list.range().to).contains(offset))
    }) {
        let marks: String = item
            .1
            .annotations()
            .iter()
            .map(|mark| format!("|{}{}", mark.name(), attributes(mark.attributes())))
            .collect();
        let spec = |name| document.schema().node(name).unwrap();
        match item.1 {
            Item::Text(run) => {
                for c in run.text().chars() {
                    let is_loose = marks.is_empty()
                        && is_whitespace(c)
                        && !document.node_around(item.0).unwrap().spec().has_significant_whitespace();
                    spaces.extend(
                        (!is_loose || !is_at_start)
                            .then(|| format!("{:?}{marks}", if c == '\0' { '\u{fffd}' } else { c })),
                    );
                    if !is_loose {
                        seen.append(&mut spaces);
                        is_at_start = false;
                    }
                }
            }
            Item::Open(element) if !spec(element.name()).is_meta() => {
                seen.append(&mut spaces);
                is_at_start = spec(element.name()).holds_content();
                seen.push(format!("<{}{}>{marks}", element.name(), attributes(element.attributes())));
            }
            Item::Close(name) if !spec(name).is_leaf() => {
                spaces.clear();
                // An empty element among blocks reads back inside a wrapper of its own.
                if seen.pop_if(|last| last == "<paragraph>").is_none() {
                    seen.push("</>".into());
                }
            }
            _ => {}
        }
    }
    seen
}

/// Makes random edits, holds the output to the rule, and checks that undoing them brings back the input.
fn check(rng: &mut Rng, converter: &Converter, input: &[u8]) {
    let read = |bytes: &[u8]| converter.read(bytes, &ReadOptions::new().syntax(linmod::Syntax::Html)).unwrap();
    let mut document = read(input);
    let mut history = History::new();
    let mut made = Vec::new();
    for _ in 0..rng.usize(1..5) {
        if let Ok(transaction) = edit(rng, converter, &document) {
            made.push(transaction.clone());
            history.commit(&mut document, transaction).unwrap();
        }
    }
    let output = converter.write(&document, WriteMode::Source);
    let is_told = converter
        .save(&document, WriteMode::Source)
        .map_or(true, |saved| saved.warnings.iter().any(|warning| warning.kind == WarningKind::Inexpressible));
    let found = essence(&read(&output));
    // Normalized HTML may nest annotations in another order.
    let unordered = |seen: Vec<String>| -> Vec<BTreeSet<String>> {
        seen.iter().map(|one| one.split('|').map(Into::into).collect()).collect()
    };
    // What an element reads as depends on what is around it, so two models can have one DOM.
    let text_in_dom = |bytes: &[u8]| {
        let atoms = crate::dom::parse(&String::from_utf8_lossy(bytes)).atoms();
        atoms.into_iter().filter(|(atom, _)| atom.chars().count() == 1).collect::<Vec<_>>()
    };
    let has_same_dom = || text_in_dom(&output) == text_in_dom(&converter.write(&document, WriteMode::Normalized));
    let wanted = essence(&document);
    let start = found.iter().zip(&wanted).take_while(|(a, b)| a == b).count().saturating_sub(3);
    let [got, meant] = [&found, &wanted].map(|seen| seen[start..].iter().take(9).cloned().collect::<String>());
    let is_right = is_told
        || found == wanted
        || unordered(found) == unordered(essence(&read(&converter.write(&document, WriteMode::Normalized))))
        || has_same_dom();
    let shown = |bytes: &[u8]| String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]).into_owned();
    assert!(is_right, "{got}, not {meant}: {:?}\nby {made:?}\ngave {:?}", shown(input), shown(&output));
    while history.undo(&mut document).unwrap().is_some() {}
    assert!(
        converter.write(&document, WriteMode::Source) == input,
        "undo did not restore {:?} after {made:?}",
        shown(input)
    );
}

#[test]
fn tag_soup() {
    for_seeds(4000, |rng| {
        // Nothing can follow a `plaintext`, and whitespace after the body is content only while formatting is left open.
        let converter = soup::converter(rng);
        let html = soup::soup(rng).replace("<plaintext>", "").replace("</html>\n", "</html>");
        check(rng, converter, html.as_bytes());
    });
}

#[test]
fn well_formed_html() {
    for_seeds(1500, |rng| {
        let converter = soup::converter(rng);
        let html = soup::blocks(rng, 3);
        check(rng, converter, html.as_bytes());
    });
}

/// The writer checks these on an excerpt.
#[test]
fn long_pages() {
    for_seeds(1500, |rng| {
        let converter = soup::converter(rng);
        let html = soup::long_page(rng);
        check(rng, converter, html.as_bytes());
    });
}

#[test]
fn typing_and_bolding_in_soup_add_nothing_but_the_words() {
    for_seeds(3000, |rng| {
        let converter = soup::converter(rng);
        let html = soup::soup(rng);
        let mut document = converter.parse(&html).unwrap();
        let at = offset(rng, &document);
        let is_letter = |offset| document.text(offset..offset + 1).is_ok_and(|text| text == "e" || text == "c");
        if at == 0
            || at >= document.body_range().to
            || !is_letter(at - 1)
            || html.contains("&am")
            || html.contains("<plaintext")
        {
            return;
        }
        build::insert_text(&document, at, " QZ").unwrap().commit(&mut document).unwrap();
        assert_eq!(converter.render(&document).replace(" QZ", ""), html);
        build::annotate(&document, at + 1..at + 3, &Annotation::new("textStyle/underline"))
            .unwrap()
            .commit(&mut document)
            .unwrap();
        assert_eq!(converter.render(&document).replace(" <u>QZ</u>", ""), html);
    });
}

#[test]
#[ignore = "needs a folder of pages in LINMOD_PAGES"]
fn real_pages() {
    for input in crate::real_pages() {
        for_seeds(5, |rng| {
            let converter = soup::converter(rng);
            check(rng, converter, &input);
        });
    }
}
