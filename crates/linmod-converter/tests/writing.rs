//! Small edits, with the exact bytes that they give. `«` and `»` mark a range in the text, and `|` an offset.

use linmod_builder::{self as build, BuildError, Metadata, Wrapping};
use linmod_converter::{Converter, WarningKind, WriteError, WriteMode};
use linmod_core::{Annotation, Data, Document, Element, Item, Range, Value};
use linmod_transaction::{Change, Transaction};
use test_case::test_case;

type Built = Result<Transaction, BuildError>;

trait Edit: Fn(&Document, Range) -> Built {}
impl<F: Fn(&Document, Range) -> Built> Edit for F {}

fn load(converter: &Converter, marked: &str) -> (Document, Range) {
    let marked = marked.replace('|', "«»");
    let probe = converter.parse(&marked).unwrap();
    let find = |mark| probe.find(mark).first().map(|range| range.from);
    let range = find("«").zip(find("»")).map_or(Range::at(0), |(from, to)| Range::new(from, to - 1));
    (converter.parse(&marked.replace(['«', '»'], "")).unwrap(), range)
}

/// Checks the output, that the Change gives the same through JSON, and that the reverse restores the bytes.
#[track_caller]
fn check_with(converter: &Converter, input: &str, edit: impl Edit, output: &str) {
    let (original, range) = load(converter, input);
    let transaction = edit(&original, range).unwrap();
    let mut document = original.clone();
    transaction.commit(&mut document).unwrap();
    assert_eq!(converter.render(&document), output);

    let json = serde_json::to_string(&Change::new(0, [transaction.clone()], &original)).unwrap();
    let mut received = original.clone();
    serde_json::from_str::<Change>(&json).unwrap().apply(&mut received).unwrap();
    assert_eq!(converter.render(&received), output, "through JSON");

    transaction.reversed().commit(&mut document).unwrap();
    assert_eq!(converter.render(&document), input.replace(['«', '»', '|'], ""), "after undo");
}

fn typing(text: &str) -> impl Edit {
    move |document: &Document, range: Range| build::insert_text(document, range.from, text)
}

fn swap(find: &str, with: &str) -> impl Edit {
    move |document: &Document, _| build::replace_text(document, find, with)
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

fn set(name: &str, key: &str, value: impl Into<Value> + Clone) -> impl Edit {
    move |document: &Document, _| {
        let offset = document.nodes_of_type(name).next().unwrap().offset();
        build::change_attributes(document, offset, [(key, Some(value.clone().into()))])
    }
}

fn retarget(key: &str, target: &str) -> impl Edit {
    move |document: &Document, range: Range| {
        let old = &document.items_in(range)?.next().unwrap().annotations()[0];
        build::replace_annotation(document, range, old, &old.clone().with_attribute(key, target))
    }
}

fn link(document: &Document, range: Range) -> Built {
    build::annotate(document, range, &Annotation::link("/new"))
}

fn clear(document: &Document, range: Range) -> Built {
    build::clear_annotation(document, range, &Annotation::bold())
}

fn into_list(document: &Document, _: Range) -> Built {
    let wrapping = Wrapping::new().wrap_outer([Element::new("list")]).wrap_each([Element::new("listItem")]);
    build::wrap(document, document.body_range(), &wrapping)
}

fn text_then_block(document: &Document, range: Range) -> Built {
    let mut data = Data::from("a");
    data.append(&Data::node(Element::new("paragraph"), "b"));
    build::insert(document, range.from, data)
}

/// For a range that the marks cannot give.
fn over(from: usize, to: usize, edit: impl Edit) -> impl Edit {
    move |document: &Document, _| edit(document, Range::new(from, to))
}

#[test_case("<P CLASS='a'>&#233;|t&eacute;\r\n</P>", typing("-"), "<P CLASS='a'>&#233;-t&eacute;\r\n</P>"; "between references")]
#[test_case("<p><b>a</b><b>c|</b></i>d<meta><!--e-f-->", typing("x"), "<p><b>a</b><b>cx</b></i>d<meta><!--e-f-->"; "among twins and stray tags")]
#[test_case("<b>1<p>2</b>3</p>", swap("2", "two"), "<b>1<p>two</b>3</p>"; "in misnested tags")]
#[test_case("<table>a<tr><td>b</table>", swap("a", "z"), "<table>z<tr><td>b</table>"; "in fostered text")]
#[test_case("<p>a <i>gr</i>ey cat", swap("grey ", ""), "<p>a cat"; "across a tag")]
#[test_case("<ul><li></ul>", over(3, 3, typing("a")), "<ul><li>a</ul>"; "in an empty item")]
#[test_case("<p>«a»<a id=x></a>b<i class=icon></i>", remove, "<p><a id=x></a>b<i class=icon></i>"; "beside empty elements")]
#[test_case("<p>«a<a id=x></a>b»c", remove, "<p>c"; "over an empty element")]
fn text_edits_leave_the_rest_alone(input: &str, edit: impl Edit, output: &str) {
    check_with(&Converter::web(), input, edit, output);
}

#[test_case("<p>&l|;", typing("t"), "<p>&l&#116;;"; "a reference")]
#[test_case("<p>a <« »b>", remove, "<p>a <&#98;>"; "a tag")]
#[test_case("<p>a\r«b»\nc", remove, "<p>a\r\n\nc"; "a line end")]
#[test_case("<pre>|a</pre>", typing("\n"), "<pre>\n\na</pre>"; "a new first newline of pre")]
#[test_case("<pre>«a»\nb</pre>", remove, "<pre>\n\nb</pre>"; "a newline that becomes the first")]
#[test_case("<p>a|b", typing("<i>&amp;\r"), "<p>a&lt;i&gt;&amp;amp;&#13;b"; "typed markup")]
fn nothing_fuses_at_the_ends_of_an_edit(input: &str, edit: impl Edit, output: &str) {
    check_with(&Converter::web(), input, edit, output);
}

#[test_case("<p>a «b <A HREF=x>c</A> d» e", bold, "<p>a <b>b <A HREF=x>c</A> d</b> e"; "around a link")]
#[test_case("<p><I>a«b»c</I>", bold, "<p><I>a<b>b</b>c</I>"; "inside another")]
#[test_case("<p>«a<button>b»c</button>", bold, "<p><b>a</b><button><b>b</b>c</button>"; "over half a button")]
#[test_case("<p><A class=k HREF='/a'>«x»</A>", retarget("href", "/it's"), "<p><A class=k HREF='/it&#39;s'>x</A>"; "a new target")]
#[test_case("<p><A HREF=a>b«c»</A>", link, "<p><A HREF=a>b</A><a href=\"/new\">c</a>"; "a link over a link")]
#[test_case("<p><B id=i>a«b»c</B>", clear, "<p><B id=i>a</B>b<B>c</B>"; "cleared by type")]
fn annotations_reuse_the_tags_that_are_there(input: &str, edit: impl Edit, output: &str) {
    check_with(&Converter::web(), input, edit, output);
}

#[test_case("<P id=a class=k>&lt;|&gt;</P>", split, "<P id=a class=k>&lt;</P><P class=k>&gt;</P>"; "a split")]
#[test_case("<div>\n <P id=a>t&eacute;|a</P>\n</div>", heading, "<div>\n <h2 id=a>t&eacute;a</h2>\n</div>"; "a conversion")]
#[test_case("<hr><i></i>ba|re <hr>", heading, "<hr><h2><i></i>bare</h2> <hr>"; "a conversion of bare text")]
#[test_case("<P>a«b </P>\n<p> c»d</P>", remove, "<P>ad</P>"; "a join")]
#[test_case("<P>a</P>\n<hr>\n<P>b</P>", over(3, 5, remove), "<P>a</P>\n<P>b</P>"; "a removed block")]
#[test_case("<P>a</P>\n<P>b</P>", into_list, "<ul><li><P>a</P></li>\n<li><P>b</P></li></ul>"; "a wrapping")]
#[test_case("<hr>", text_then_block, "a<p>b</p><hr>"; "an insertion among blocks")]
#[test_case("<p>x|y</p>", text_then_block, "<p>xa</p><p>b</p><p>y</p>"; "an insertion in text")]
fn structure_changes_only_the_tags_concerned(input: &str, edit: impl Edit, output: &str) {
    check_with(&Converter::web(), input, edit, output);
}

#[test_case("<IMG SRC=a.png  alt='a'>", set("inlineImage", "alt", "\"b\""), "<IMG SRC=a.png  alt='\"b\"'>"; "in its quotes")]
#[test_case("<IMG SRC=a.png>", set("inlineImage", "src", "b c"), "<IMG SRC=\"b c\">"; "with new quotes")]
#[test_case("<IMG alt=a SRC=b>", set("inlineImage", "alt", ()), "<IMG SRC=b>"; "removed")]
#[test_case("<figure><IMG src=a> </figure>", set("blockImage", "alt", "b"), "<figure><IMG src=a alt=\"b\"> </figure>"; "of a child")]
#[test_case("<UL class=k><li>a</UL>", set("list", "style", "number"), "<ol class=k><li>a</ol>"; "that is a tag name")]
#[test_case("<p>a<!--b-->", set("comment", "text", "-->"), "<p>a<!--&#x2D;&#x2D;&#x3E;-->"; "that would end a comment")]
#[test_case("<p>a<!---->b", set("commentMeta", "text", "c-d & e"), "<p>a<!--c-d & e-->b"; "of a comment as given")]
fn an_attribute_change_rewrites_that_attribute(input: &str, edit: impl Edit, output: &str) {
    check_with(&Converter::web(), input, edit, output);
}

#[test_case("<p>a<!----><!----></p>", over(5, 7, quote), "<p>a<!----></p><blockquote><!----></blockquote>"; "a comment that is wrapped alone")]
#[test_case("<p><I>a«b</I>c»", bold, "<p><I>a<b>b</b></I><b>c</b>"; "an annotation that stays open")]
fn visualeditor_s_edits_read_as_it_writes_them(input: &str, edit: impl Edit, output: &str) {
    check_with(&Converter::visualeditor(), input, edit, output);
}

fn quote(document: &Document, range: Range) -> Built {
    build::wrap(document, range, &Wrapping::new().wrap_outer([Element::new("blockquote")]))
}

fn saved(input: &[u8], edit: impl Edit) -> Result<Vec<WarningKind>, WriteError> {
    let converter = Converter::web();
    let mut document = converter.read(input, &Default::default()).unwrap();
    edit(&document, Range::at(0)).unwrap().commit(&mut document).unwrap();
    Ok(converter.save(&document, WriteMode::Source)?.warnings.into_iter().map(|warning| warning.kind).collect())
}

#[test]
fn saving_says_what_the_html_does_not_show() {
    assert_eq!(saved(b"<p>a", swap("a", "b")), Ok(vec![]));
    assert_eq!(saved(b"<p>a", set("paragraph", "tone", "calm")), Ok(vec![WarningKind::Unwritten("tone".into())]));
    let refused = saved(b"<meta charset=latin1><p>\xe9<!--a-->", set("comment", "text", "ж"));
    assert!(matches!(refused, Err(WriteError::Unwritable(_))), "{refused:?}");
}

#[test]
fn what_the_parser_remembers_from_far_away_is_minded() {
    // After a form that was never closed, the parser ignores the start tags of others.
    let converter = Converter::web();
    let filler = "<p>tea</p>".repeat(20);
    let mut document = converter.parse(&format!("{filler}<div><form></div>{filler}")).unwrap();
    let form = Element::new("container").with_attribute("nodeName", "form");
    let form = Data::node(form, Data::node(Element::new("paragraph"), "new"));
    build::insert(&document, document.body_range().to, form).unwrap().commit(&mut document).unwrap();
    assert_eq!(converter.parse(&converter.render(&document)).unwrap().nodes_of_type("container").count(), 2);
}

#[cfg(feature = "mediawiki")]
mod wiki {
    use super::*;

    #[track_caller]
    fn check(input: &str, edit: impl Edit, output: &str) {
        check_with(&Converter::mediawiki(), input, &edit, output);
        check_with(&Converter::parsoid(), input, edit, output);
    }

    const LISTED: &str =
        r#"<p>a<sup typeof="mw:Extension/ref" data-mw='{"name":"ref", "body":{"id":"n"}}'>[1]</sup></p>"#;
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
        let inline =
            r#"<sup typeof="mw:Extension/ref" data-mw='{"name":"ref", "body":{"html":"a <b>cat</b>"}}'>[1]</sup>"#;
        check(inline, swap("cat", "dog"), &inline.replace("cat", "dog"));
    }

    #[test]
    fn of_a_templates_output_only_a_listed_body_is_edited() {
        let template = format!(r##"<div typeof="mw:Transclusion" about="#mwt1">cat{LIST}</div>"##);
        let edited = template.replace("&eacute; cat", "&eacute; dog");
        check(&format!("{LISTED}{template}"), swap("cat", "dog"), &format!("{LISTED}{edited}"));
    }

    #[test]
    fn inserting_a_document_remaps_its_references() {
        let converter = Converter::mediawiki();
        let page = format!("{LISTED}{LIST}");
        let mut document = converter.parse(&page).unwrap();
        let other = converter.parse(&page.replace("cat", "hen")).unwrap();
        build::insert_document(&document, 0, &other, Some(Range::new(0, 5))).unwrap().commit(&mut document).unwrap();
        let bodies = |document: &Document| -> Vec<String> {
            let items: Vec<_> = document.internal_list().unwrap().children().collect();
            let index = |node: linmod_core::Node<'_>| {
                node.element().unwrap().attributes().get("index").unwrap().as_u64().unwrap()
            };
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
}
