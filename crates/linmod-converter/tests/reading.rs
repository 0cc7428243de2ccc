//! Encodings, limits, options, and what rules can ask.

use linmod_converter::{Converter, Limits, Markup, Match, NodeRule, Parsed, ReadOptions, WriteMode};
use linmod_core::{Annotation, Element, NodeKind, NodeSpec, Operation, Store};

/// Reads `input`, checks its text, types `typed` before its last character, and checks the bytes.
#[track_caller]
fn check_encoding(input: &[u8], label: Option<&str>, text: &str, typed: &str, output: &[u8]) {
    let converter = Converter::web();
    let options = label.map_or(ReadOptions::new(), |label| ReadOptions::new().encoding(label));
    let mut document = converter.read(input, &options).unwrap();
    assert_eq!(document.root().text(), text);
    let offset = document.len() - 4;
    document.apply(&[Operation::Retain(offset), Operation::replace("", typed), Operation::Retain(4)]).unwrap();
    assert_eq!(
        converter.write(&document, WriteMode::Source).escape_ascii().to_string(),
        output.escape_ascii().to_string()
    );
    let normalized = converter.read(&converter.write(&document, WriteMode::Normalized), &options).unwrap();
    assert_eq!(normalized.root().text(), document.root().text());
}

#[test]
fn the_output_has_the_encoding_of_the_input() {
    check_encoding(b"<p>ab", None, "ab", "é", "<p>aéb".as_bytes());
    check_encoding(b"\xef\xbb\xbf<p>\xef\xbb\xbfb", Some("koi8-r"), "\u{feff}b", "x", b"\xef\xbb\xbf<p>\xef\xbb\xbfxb");
    check_encoding(b"\xff\xfea\0\x00\xd8b\0", None, "a\u{fffd}b", "é", b"\xff\xfea\0\x00\xd8\xe9\0b\0");
    check_encoding(b"<p>\xc1b", Some("koi8-r"), "аb", "жé", b"<p>\xc1\xd6&#233;b");
    check_encoding(
        b"<body><meta charset=latin1><p>\xc3\xa9b",
        None,
        "éb",
        "ж",
        b"<body><meta charset=latin1><p>\xc3\xa9\xd0\xb6b",
    );
    check_encoding(
        b"<head><meta charset=shift_jis></head>\x82\xa0\xffb",
        None,
        "あ\u{fffd}b",
        "い¥",
        b"<head><meta charset=shift_jis></head>\x82\xa0\xff\x82\xa2&#165;b",
    );
    check_encoding(b"<p>\xc3\xa9\xc3\xa9\xffb", Some("utf-8"), "éé\u{fffd}b", "x", b"<p>\xc3\xa9\xc3\xa9\xffxb");
    // These two bytes would make the file valid UTF-8, and so read differently.
    check_encoding(
        b"<head><meta charset=latin1></head>ab",
        None,
        "ab",
        "Ã©",
        b"<head><meta charset=latin1></head>a&#195;&#169;b",
    );
}

#[track_caller]
fn check_limit(html: &str, lower: fn(&mut Limits), message: &str) {
    let mut limits = Limits::default();
    lower(&mut limits);
    assert_eq!(Converter::web().with_limits(limits).parse(html).unwrap_err().to_string(), message);
}

#[test]
fn a_refusal_names_the_limit() {
    let attributes = |count| (0..count).map(|n| format!(" a{n}")).collect::<String>();
    let too_many = "line 1: a tag has more attributes than the limit of 1024";
    check_limit("12345", |limits| limits.input_bytes = 4, "the input is over the size limit of 4 bytes");
    check_limit(
        "<div>\n<div><b>",
        |limits| limits.depth = 2,
        "line 2: elements are nested deeper than the depth limit of 2",
    );
    check_limit(&format!("<p{}>", attributes(1025)), |_| {}, too_many);
    assert!(Converter::web().parse(&format!("<script></script{}>", attributes(200_000))).is_ok());
    let reopened = format!("<p>{}{}", (0..99).map(|n| format!("<b id={n}>")).collect::<String>(), "<p>x".repeat(99));
    check_limit(&reopened, |_| {}, "line 1: reopened formatting makes more markup than the limit of 2280 elements");
    assert!(Converter::web().parse(&format!("{}<p{}>", "<div>".repeat(511), attributes(1024))).is_ok());
}

#[test]
fn options_set_the_language_and_the_store() {
    let mut store = Store::new();
    store.insert(&Annotation::bold());
    let document =
        Converter::web().read(b"<html lang=en><p>a", &ReadOptions::new().lang("he").dir("rtl").store(store)).unwrap();
    assert_eq!(
        (document.properties().lang.as_deref(), document.properties().dir.as_deref()),
        (Some("he"), Some("rtl"))
    );
    assert!(document.store().get(Annotation::bold().hash()).is_some());
}

#[test]
fn a_dom_goes_out_and_comes_back() {
    let converter = Converter::web();
    let document = converter.parse("<!DOCTYPE html><title>t</title><pre>\n\na</pre><template><p>b</template>").unwrap();
    let back =
        converter.from_dom(&converter.to_dom(&document, WriteMode::Normalized).unwrap(), &ReadOptions::new()).unwrap();
    assert_eq!((&back, back.properties()), (&document, document.properties()));
}

#[test]
fn a_rule_knows_where_it_stands() {
    let probe = NodeRule::new(NodeSpec::new("probe", NodeKind::Inline), Match::tags(["x-probe"])).read(|_, cx| {
        let facts =
            [cx.is_expecting_content(), cx.is_in_wrapper(), cx.can_close_wrapper(), cx.is_valid_child("paragraph")];
        Some(cx.element().with_attribute("facts", facts.map(u8::from).to_vec()))
    });
    let html = "<x-probe></x-probe><x-probe></x-probe><b><x-probe></x-probe></b><p><x-probe></x-probe></p><ul><x-probe></x-probe></ul>";
    let document = Converter::visualeditor().with_node(probe).parse(html).unwrap();
    let facts = document
        .nodes_of_type("probe")
        .map(|node| node.element().unwrap().attributes().get("facts").unwrap().to_string());
    assert_eq!(facts.collect::<Vec<_>>(), ["[0,0,0,1]", "[1,1,1,1]", "[1,1,0,1]", "[1,0,0,1]", "[0,0,0,0]"]);
}

#[test]
fn rules_that_convert_subtrees_cannot_overflow_the_stack() {
    let card = NodeRule::new(NodeSpec::new("card", NodeKind::Branch), Match::tags(["x-card"]))
        .read(|node, cx| {
            Some(Parsed::with_children(cx.element(), [cx.convert(node.children().next()?, Element::new("div"))?]))
        })
        .write(|_, cx| Markup::element(&cx.tag()));
    let document = Converter::visualeditor().with_node(card).parse(&"<x-card><div>".repeat(250)).unwrap();
    assert_eq!((document.nodes_of_type("card").count(), document.nodes_of_type("alienInline").count()), (31, 1));
}
