//! Pages, and what is done with them.

use html5ever::tendril::TendrilSink;
use html5ever::tree_builder::TreeBuilderOpts;
use linmod::{Data, Document, Element, Item, Schema};
use markup5ever_rcdom::{RcDom, SerializableHandle};

/// The page that `inputs` name, or a generated one of about 2 MB.
pub fn load(inputs: &crate::Inputs) -> std::io::Result<Vec<u8>> {
    inputs.page.as_ref().map_or_else(|| Ok(generated(1000).into_bytes()), std::fs::read)
}

/// The UTF-8 pages of 20 kB or more under a folder, with their names.
pub fn load_folder(folder: &std::path::Path) -> std::io::Result<Vec<(String, Vec<u8>)>> {
    let mut pages = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            pages.extend(load_folder(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "html") {
            let bytes = std::fs::read(&path)?;
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            pages.extend((bytes.len() >= 20_000 && std::str::from_utf8(&bytes).is_ok()).then_some((name, bytes)));
        }
    }
    pages.sort();
    Ok(pages)
}

/// An article with links, notes, lists and tables.
pub fn generated(sections: usize) -> String {
    const WORDS: [&str; 10] = ["the", "tea", "leaves", "are", "dried", "and", "rolled", "in", "café", "&amp;"];
    let mut rng = fastrand::Rng::with_seed(1);
    let mut words = |count: usize| (0..count).map(|_| WORDS[rng.usize(..WORDS.len())]).collect::<Vec<_>>().join(" ");
    let mut html = String::from("<!DOCTYPE html>\n<html lang=\"en\"><head><title>Tea</title></head><body>\n");
    for n in 0..sections {
        html += &format!("<section id=\"s{n}\"><h2 id=\"h{n}\">{}</h2>\n", words(3));
        for m in 0..3 {
            let link = format!("<a rel=\"link\" href=\"./Topic_{n}_{m}\" title=\"Topic {n} {m}\">{}</a>", words(2));
            let note = format!("<sup class=\"reference\" data-note='{{\"text\":\"{}\"}}'>[{m}]</sup>", words(20));
            html += &format!("<p>{} {link} {} <b>{}</b>{note}</p>\n", words(30), words(20), words(2));
        }
        html += &format!("<ul><li>{}</li>\n<li><i>{}</i></li></ul>\n", words(8), words(5));
        html += &format!(
            "<table class=\"data\"><tbody><tr><td>{}</td><td>{n}</td></tr></tbody></table></section>\n",
            words(4)
        );
    }
    html + "</body></html>\n"
}

/// html5ever's parse, with the options that linmod uses.
pub fn parse_rcdom(page: &[u8]) -> RcDom {
    let tree_builder = TreeBuilderOpts { scripting_enabled: false, ..Default::default() };
    html5ever::parse_document(RcDom::default(), html5ever::ParseOpts { tree_builder, ..Default::default() })
        .from_utf8()
        .one(page)
}

/// html5ever's serializer.
pub fn serialize_rcdom(dom: &RcDom) -> Vec<u8> {
    let mut output = Vec::new();
    html5ever::serialize(&mut output, &SerializableHandle::from(dom.document.clone()), Default::default())
        .expect("a Vec takes all");
    output
}

/// An offset in text near the middle of the document.
pub fn middle(document: &Document) -> Option<usize> {
    let mut runs = document
        .items()
        .with_offsets()
        .filter(|(_, item)| matches!(item, Item::Text(run) if run.text().len() > 8 && run.text().is_ascii()));
    runs.find(|(offset, _)| *offset >= document.len() / 2).map(|(offset, _)| offset + 4)
}

/// A document of `items` items, in paragraphs of 100.
pub fn paragraphs(items: usize) -> Document {
    let paragraph = Data::node(Element::new("paragraph"), &*"some text ".repeat(10).split_off(2));
    let mut data = Data::new();
    (0..items / 100).for_each(|_| data.append(&paragraph));
    Document::new(&Schema::new(), data).expect("paragraphs are valid")
}
