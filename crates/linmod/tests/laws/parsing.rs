//! Our way of driving html5ever gives the DOM that its own does.

use html5ever::tendril::TendrilSink;
use html5ever::tree_builder::TreeBuilderOpts;
use linmod::{RcDom, ReadOptions};

use crate::{for_seeds, pick, soup};

/// Pieces of tags, to make ones that are barely tags at all.
#[rustfmt::skip]
const SCRAPS: &[&str] = &[
    "<p", "<B", "<svg", "</p", "<br", "<table>", "<script>", " a", " A", " \0", " \u{fffd}", "=", "='", "'", "\"", "/",
    ">", ">", "/>", " ", "\r\n", "\r", "\0", "&amp", "&lt;", "&copy=", "&#x41", "&#0;", "&#128;", "&#99999999999;",
    "&notit;", "x", "é", "<", "<![CDATA[", "]]>", "<!--", "-->", "<!DOCTYPE>",
];

#[test]
fn positions_and_short_cuts_do_not_change_the_dom() {
    for_seeds(4000, |rng| {
        let scraps: String = (0..rng.usize(..25)).map(|_| pick(rng, SCRAPS)).collect();
        let html = format!("<body>{}", if rng.bool() { soup::soup(rng) } else { scraps });
        let tree_builder = TreeBuilderOpts { scripting_enabled: false, ..Default::default() };
        let dom =
            html5ever::parse_document(RcDom::default(), html5ever::ParseOpts { tree_builder, ..Default::default() })
                .one(&*html);
        let converter = soup::converter(rng);
        let ours = converter.parse(&html).unwrap();
        let theirs = converter.from_dom(&dom, &ReadOptions::new()).unwrap();
        assert_eq!(ours, theirs, "{html:?}");
        assert_eq!(ours.properties(), theirs.properties(), "{html:?}");
        assert_eq!(converter.render(&ours), html);
    });
}
