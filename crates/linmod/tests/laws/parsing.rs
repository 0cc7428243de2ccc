//! Our way of driving html5ever gives the DOM that its own does, and so do our short cuts after an edit.

use html5ever::tendril::TendrilSink;
use html5ever::tree_builder::TreeBuilderOpts;
use linmod::html::{Node, Page};
use linmod::{RcDom, ReadOptions};

use crate::{for_seeds, pick, soup};

/// Pieces of tags, to make ones that are barely tags at all.
#[rustfmt::skip]
const SCRAPS: &[&str] = &[
    "<p", "<B", "<svg", "</p", "<br", "<table>", "<script>", " a", " A", " \0", " \u{fffd}", "=", "='", "'", "\"", "/",
    ">", ">", "/>", " ", "\r\n", "\r", "\0", "&amp", "&lt;", "&copy=", "&#x41", "&#0;", "&#128;", "&#99999999999;",
    "&notit;", "x", "é", "<", "<![CDATA[", "]]>", "<!--", "-->", "<!DOCTYPE>",
];

#[rustfmt::skip]
const HEAD: &[&str] = &[
    "<head>", "<head>", "</head>", "<meta a=b>", "<LINK/>", "<base>", "\n ", " x", "&#32;", "<!--c-->", "<title>t</title>",
    "<script>a<b</script>", "<script>\0\r</SCRIPT >", "<style></style>", "<noscript>", "</noscript>", "<template>",
];

/// All that a DOM says of its nodes.
fn described(page: &Page) -> Vec<String> {
    let describe = |node: Node<'_>| {
        let attributes: Vec<_> = node.attributes().map(|own| (own.name(), own.value(), own.value_range())).collect();
        let facts = [node.settles_at_start(), node.settles_at_end(), node.is_self_closed()];
        let places = (node.id(), node.parent().map(Node::id), node.open(), node.close());
        format!("{} {places:?} {facts:?} {attributes:?} {:?}", node.name(), (!node.is_element()).then(|| node.data()))
    };
    page.root().descendants().map(describe).collect()
}

#[test]
fn the_dom_of_an_edited_page_is_that_of_a_whole_parse() {
    for_seeds(4000, |rng| {
        let head: String = (0..rng.usize(..8)).map(|_| pick(rng, HEAD)).collect();
        let html = format!("{head}<body>{}", if rng.bool() { soup::soup(rng) } else { soup::blocks(rng, 3) });
        let mut page = Page::parse(&html).unwrap();
        for _ in 0..3 {
            let elements = page.select(&"*".parse().unwrap());
            assert!(elements.iter().copied().eq(page.root().descendants().filter(|node| {
                node.is_element() && node.ancestors().all(|above| above.html_name() != Some("template"))
            })));
            let name = pick(rng, &["class", "type", "href", "viewBox", "color", "lang"]);
            let chosen: Vec<_> = elements.into_iter().filter(|_| rng.u8(..6) == 0).collect();
            let op = rng.u8(..5);
            let edited = page.edited(|edits| {
                chosen.iter().try_for_each(|&element| match op {
                    0 => edits.remove_attribute(element, name),
                    1 => edits.remove(element),
                    _ => edits.set_attribute(element, name, pick(rng, &["hidden", "a&b", ""])),
                })
            });
            page = edited.unwrap_or(page);
            assert_eq!(described(&page), described(&page.without_dom()), "{html:?} became {:?}", page.text());
        }
    });
}

#[test]
fn positions_and_short_cuts_do_not_change_the_dom() {
    for_seeds(4000, |rng| {
        let scraps: String = (0..rng.usize(..25)).map(|_| pick(rng, SCRAPS)).collect();
        let head: String = (0..rng.usize(..8)).map(|_| pick(rng, HEAD)).collect();
        let html = format!("{head}<body>{}", if rng.bool() { soup::soup(rng) } else { scraps });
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
