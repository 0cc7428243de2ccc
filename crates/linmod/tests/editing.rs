//! Small edits, with the exact bytes that they give. `«` and `»` mark a range in the text, and `|` an offset.

#![cfg(all(feature = "builder", feature = "mediawiki"))]

use linmod::build::{self, BuildError, Edit, Metadata, Wrapping};
use linmod::{Annotation, Change, Converter, Data, Document, Editor, Element, Item, Range, SourceMap, Transaction};

type Built = Result<Transaction, BuildError>;

fn load(converter: &Converter, marked: &str) -> (Document, Range) {
    let marked = marked.replace('|', "«»");
    let probe = converter.parse(&marked).unwrap();
    let find = |mark| probe.find(mark).first().map(|range| range.from);
    let range = find("«").zip(find("»")).map_or(Range::at(0), |(from, to)| Range::new(from, to - 1));
    (converter.parse(&marked.replace(['«', '»'], "")).unwrap(), range)
}

/// Checks the output, that the Change gives the same through JSON, and that the reverse restores the bytes.
#[track_caller]
fn check(input: &str, edit: impl Fn(&Document, Range) -> Built, output: &str) {
    let converter = if input.contains("mw:") { Converter::mediawiki() } else { Converter::web() };
    let (original, range) = load(&converter, input);
    let (transaction, mut document) = (edit(&original, range).unwrap(), original.clone());
    transaction.commit(&mut document).unwrap();
    assert_eq!(converter.render(&document), output);

    let json = serde_json::to_string(&Change::new(0, [transaction.clone()], &original)).unwrap();
    let mut received = original.clone();
    serde_json::from_str::<Change>(&json).unwrap().apply(&mut received).unwrap();
    assert_eq!(converter.render(&received), output, "through JSON");

    transaction.reversed().commit(&mut document).unwrap();
    assert_eq!(converter.render(&document), input.replace(['«', '»', '|'], ""), "after undo");
}

#[track_caller]
fn check_refusal(input: &str, edit: &str, message: &str) {
    let mut editor = Editor::parse(input).unwrap();
    let error = editor.edit(&Edit::parse_script(&format!("[{edit}]")).unwrap()[0]).unwrap_err();
    assert_eq!(error.to_string(), message);
    assert_eq!(editor.render(), input);
}

fn typing(text: &str) -> impl Fn(&Document, Range) -> Built {
    move |document, range| build::insert_text(document, range.from, text)
}

fn swap(find: &str, with: &str) -> impl Fn(&Document, Range) -> Built {
    move |document, _| build::replace_text(document, find, with)
}

fn remove(document: &Document, range: Range) -> Built {
    build::remove(document, range, Metadata::Keep)
}

fn bold(document: &Document, range: Range) -> Built {
    build::annotate(document, range, &Annotation::bold())
}

fn split(document: &Document, range: Range) -> Built {
    let paragraph = document.node_around(range.from)?.element().unwrap();
    build::insert(document, range.from, Data::from_iter([Item::Close(paragraph.name()), Item::Open(paragraph)]))
}

fn heading(document: &Document, range: Range) -> Built {
    build::convert(document, range, &Element::new("heading").with_attribute("level", 2))
}

fn set(name: &str, key: &str, value: impl Into<linmod::Value> + Clone) -> impl Fn(&Document, Range) -> Built {
    move |document, _| {
        let offset = document.nodes_of_type(name).next().unwrap().offset();
        build::change_attributes(document, offset, [(key, Some(value.clone().into()))])
    }
}

fn retarget(key: &str, target: &str) -> impl Fn(&Document, Range) -> Built {
    move |document, range| {
        let old = &document.items_in(range)?.next().unwrap().annotations()[0];
        build::replace_annotation(document, range, old, &old.clone().with_attribute(key, target))
    }
}

#[test]
fn text_edits_leave_the_rest_alone() {
    check("<P CLASS='a'>&#233;|t&eacute;\r\n</P>", typing("-"), "<P CLASS='a'>&#233;-t&eacute;\r\n</P>");
    check("<p><b>a</b><b>c|</b></i>d<meta><!--e-f-->", typing("x"), "<p><b>a</b><b>cx</b></i>d<meta><!--e-f-->");
    check("<b>1<p>2</b>3</p>", swap("2", "two"), "<b>1<p>two</b>3</p>");
    check("<table>a<tr><td>b</table>", swap("a", "z"), "<table>z<tr><td>b</table>");
    check("<p>a <i>gr</i>ey cat", swap("grey ", ""), "<p>a cat");
    check("<ul><li></ul>", |document, _| build::insert_text(document, 3, "a"), "<ul><li>a</ul>");
}

#[test]
fn nothing_fuses_at_the_ends_of_an_edit() {
    check("<p>&l|;", typing("t"), "<p>&l&#116;;");
    check("<p>a <« »b>", remove, "<p>a <&#98;>");
    check("<p>a\r«b»\nc", remove, "<p>a\r\n\nc");
    check("<pre>|a</pre>", typing("\n"), "<pre>\n\na</pre>");
    check("<pre>«a»\nb</pre>", remove, "<pre>\n\nb</pre>");
    check("<p>a|b", typing("<i>&amp;\r"), "<p>a&lt;i&gt;&amp;amp;&#13;b");
}

#[test]
fn annotations_reuse_the_tags_that_are_there() {
    check("<p>a «b <A HREF=x>c</A> d» e", bold, "<p>a <b>b <A HREF=x>c</A> d</b> e");
    check("<p><I>a«b»c</I>", bold, "<p><I>a<b>b</b>c</I>");
    check("<p><A class=k HREF='/a'>«x»</A>", retarget("href", "/it's"), "<p><A class=k HREF='/it&#39;s'>x</A>");
    let clear = |document: &Document, range| {
        build::clear_annotation(document, range, &document.items_in(range)?.next().unwrap().annotations()[0])
    };
    check("<p><B id=i>a«b»c</B>", clear, "<p><B id=i>a</B>b<B>c</B>");
}

#[test]
fn structure_changes_only_the_tags_concerned() {
    check("<P id=a class=k>&lt;|&gt;</P>", split, "<P id=a class=k>&lt;</P><P class=k>&gt;</P>");
    check("<div>\n <P>t&eacute;|a</P>\n</div>", heading, "<div>\n <h2>t&eacute;a</h2>\n</div>");
    check("<hr><i></i>ba|re <hr>", heading, "<hr><h2><i></i>bare</h2> <hr>");
    check("<P>a«b </P>\n<p> c»d</P>", remove, "<P>ad</P>");
    check("<P>a</P>\n<hr>\n<P>b</P>", |document, _| remove(document, Range::new(3, 5)), "<P>a</P>\n<P>b</P>");
    let into_list = |document: &Document, _| {
        build::wrap(
            document,
            0..6,
            &Wrapping::new().wrap_outer([Element::new("list")]).wrap_each([Element::new("listItem")]),
        )
    };
    check("<P>a</P>\n<P>b</P>", into_list, "<ul><li><P>a</P></li>\n<li><P>b</P></li></ul>");
}

#[test]
fn an_attribute_change_rewrites_that_attribute() {
    check("<IMG SRC=a.png  alt='a'>", set("inlineImage", "alt", "\"b\""), "<IMG SRC=a.png  alt='\"b\"'>");
    check("<IMG SRC=a.png>", set("inlineImage", "src", "b c"), "<IMG SRC=\"b c\">");
    check("<IMG alt=a SRC=b>", set("inlineImage", "alt", ()), "<IMG SRC=b>");
    check("<figure><IMG src=a> </figure>", set("blockImage", "alt", "b"), "<figure><IMG src=a alt=\"b\"> </figure>");
    check("<UL class=k><li>a</UL>", set("list", "style", "number"), "<ol class=k><li>a</ol>");
    check("<p>a<!--b-->", set("comment", "text", "-->"), "<p>a<!--&#x2D;&#x2D;&#x3E;-->");
    check("<p>a<!---->b", set("commentMeta", "text", "c"), "<p>a<!--c-->b");
}

#[test]
fn an_insertion_is_made_to_fit() {
    let text_then_block = |document: &Document, range: Range| {
        let mut data = Data::from("a");
        data.append(&Data::node(Element::new("paragraph"), "b"));
        build::insert(document, range.from, data)
    };
    check("<hr>", text_then_block, "a<p>b</p><hr>");
    check("<p>x|y</p>", text_then_block, "<p>xa</p><p>b</p><p>y</p>");
}

#[test]
fn a_refusal_names_the_offset_and_the_cause() {
    check_refusal(
        "<p>🌲",
        r#"{"op":"remove","range":[1,2]}"#,
        "offset 2: inside a surrogate pair, which is one character",
    );
    check_refusal(
        "<p>a",
        r#"{"op":"insertText","offset":9,"text":"x"}"#,
        "offset 9: past the end of the document, whose length is 5",
    );
    check_refusal(
        "<p>a",
        r#"{"op":"wrap","range":[0,3],"wrapEach":[{"type":"listItem"}]}"#,
        "offset 0: document cannot hold listItem",
    );
    check_refusal(
        "<p>a",
        r#"{"op":"wrap","range":[1,2],"unwrapOuter":[{"type":"div"}]}"#,
        "offset 1: there is no div to unwrap",
    );
    check_refusal(
        "<h1>a",
        r#"{"op":"attributes","offset":0,"set":{"level":7}}"#,
        "offset 0: attribute level of heading cannot be 7",
    );
    check_refusal(
        "<main>a",
        r#"{"op":"attributes","offset":0,"set":{"nodeName":"script"}}"#,
        "offset 0: attribute nodeName of container cannot be \"script\"",
    );
    check_refusal("<p>a", r#"{"op":"insert","offset":1,"data":[{"type":"nope"}]}"#, "offset 1: unknown node type nope");
}

#[test]
fn the_source_map_follows_edits() {
    let mut editor = Editor::read(b"<p>\xe9&amp;b</p><!-- \xe9t\xe9 d\xe9j\xe0 -->").unwrap();
    editor.insert_text(2, "new").unwrap();
    let map = SourceMap::of(editor.document()).unwrap();
    assert_eq!(map.changes(), [Range::new(2, 5)]);
    assert_eq!([1, 2, 5, 6, 7].map(|offset| map.position(offset)), [Some(3), None, Some(4), Some(9), Some(10)]);
    assert_eq!([3, 4, 7, 9, 12].map(|position| map.offset(position)), [1, 5, 5, 6, 7].map(Some));
}

const LISTED: &str = r#"<p>a<sup typeof="mw:Extension/ref" data-mw='{"name":"ref", "body":{"id":"n"}}'>[1]</sup></p>"#;
const LIST: &str = r#"<ol typeof="mw:Extension/references"><li><span id=n>&eacute; cat</span></li></ol>"#;

#[test]
fn wiki_links_are_retargeted_by_title() {
    check(
        r#"<a rel="mw:WikiLink" href="../Old_one" title="Old one" id=a>«x»</a>"#,
        retarget("title", "50% of it?"),
        r#"<a rel="mw:WikiLink" href="../50%25_of_it%3F" title="50% of it?" id=a>x</a>"#,
    );
    check(
        r#"<p>a<link rel="mw:PageProp/Category" href="./Category:A#k"/></p>"#,
        set("mwCategory", "title", "Category:B c"),
        r#"<p>a<link rel="mw:PageProp/Category" href="./Category:B_c#k"/></p>"#,
    );
}

#[test]
fn a_reference_is_written_back_where_the_page_holds_it() {
    check(&format!("{LISTED}{LIST}"), swap("cat", "dog"), &format!("{LISTED}{}", LIST.replace("cat", "dog")));
    let inline = r#"<sup typeof="mw:Extension/ref" data-mw='{"name":"ref", "body":{"html":"a <b>cat</b>"}}'>[1]</sup>"#;
    check(inline, swap("cat", "dog"), &inline.replace("cat", "dog"));
}

#[test]
fn template_output_is_never_touched() {
    let template = format!(r##"<div typeof="mw:Transclusion" about="#mwt1">cat{LIST}</div>"##);
    let edited = LISTED.replace(r#"{"id":"n"}"#, r#"{"id":"n","html":"é dog"}"#);
    check(&format!("{LISTED}{template}"), swap("cat", "dog"), &format!("{edited}{template}"));
}

#[test]
fn inserting_a_document_remaps_its_references() {
    let (converter, page) = (Converter::mediawiki(), format!("{LISTED}{LIST}"));
    let mut document = converter.parse(&page).unwrap();
    let other = converter.parse(&page.replace("cat", "hen")).unwrap();
    build::insert_document(&document, 0, &other, Some(Range::new(0, 5))).unwrap().commit(&mut document).unwrap();
    let bodies = |document: &Document| -> Vec<String> {
        let items: Vec<_> = document.internal_list().unwrap().children().collect();
        let index =
            |node: linmod::Node<'_>| node.element().unwrap().attributes().get("index").unwrap().as_u64().unwrap();
        document.nodes_of_type("mwReference").map(|node| items[index(node) as usize].text()).collect()
    };
    assert_eq!(bodies(&document), ["é hen", "é cat"]);
    assert_eq!(bodies(&converter.parse(&converter.render(&document)).unwrap()), ["é hen", "é cat"]);

    // A slice shares its items with the document, and its version of them wins.
    let mut slice = document.slice(5..10).unwrap();
    build::replace_text(&slice, "cat", "cow").unwrap().commit(&mut slice).unwrap();
    build::insert_document(&document, 0, &slice, None).unwrap().commit(&mut document).unwrap();
    assert_eq!(bodies(&document), ["é cow", "é hen", "é cow"]);
}

#[test]
fn what_the_parser_remembers_from_far_away_is_minded() {
    // After a form that was never closed, the parser ignores the start tags of others.
    let filler = "<p>tea</p>".repeat(20);
    let mut editor = Editor::parse(&format!("{filler}<div><form></div>{filler}")).unwrap();
    let form = Element::new("container").with_attribute("nodeName", "form");
    let end = editor.document().body_range().to;
    editor.insert(end, Data::node(form, Data::node(Element::new("paragraph"), "new"))).unwrap();
    assert_eq!(Editor::parse(&editor.render()).unwrap().document().nodes_of_type("container").count(), 2);
}
