//! Any bytes come back as they were, under every syntax. As HTML, they read as html5ever alone reads them.

#![no_main]

use html5ever::tendril::TendrilSink;
use html5ever::tree_builder::TreeBuilderOpts;
use linmod::html::{Options, Page};
use linmod::{Converter, RcDom, ReadOptions, Syntax};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for syntax in [Syntax::Detect, Syntax::Xhtml, Syntax::Template] {
        let Ok(page) = Page::read(bytes, &Options::new().syntax(syntax)) else { continue };
        assert_eq!(page.to_bytes().unwrap(), bytes);
        for node in page.root().descendants() {
            let values = node.attributes().filter_map(|attribute| attribute.value_range());
            assert!(values.chain(node.range()).all(|range| page.text().get(range).is_some()));
        }
    }

    let html = format!("<body>{}", String::from_utf8_lossy(bytes));
    let tree_builder = TreeBuilderOpts { scripting_enabled: false, ..Default::default() };
    let options = html5ever::ParseOpts { tree_builder, ..Default::default() };
    let converter = Converter::web();
    let Ok(ours) = converter.parse(&html) else { return };
    let dom = html5ever::parse_document(RcDom::default(), options).one(&*html);
    assert_eq!(ours, converter.from_dom(&dom, &ReadOptions::new()).unwrap());
});
