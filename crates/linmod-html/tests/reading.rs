//! Positions, encodings, syntaxes and selectors.

use linmod_html::{Options, Page, Syntax};
use test_case::test_case;

fn read(html: &str, syntax: Syntax) -> Page {
    Page::read(html.as_bytes(), &Options::new().syntax(syntax)).unwrap()
}

fn matches(page: &Page, selector: &str) -> String {
    let found = page.select(&selector.parse().unwrap());
    found.iter().map(|element| element.outer_html()).collect::<Vec<_>>().join("|")
}

#[test_case("<ul><li>a<li>b</ul>", "li" => "<li>a|<li>b"; "an omitted end tag")]
#[test_case("<table><tr><td>a</table>", "tbody" => "<tr><td>a"; "an omitted start tag")]
#[test_case("<P CLASS=a>x</P >", "p.a" => "<P CLASS=a>x</P >"; "capitals and spaces")]
#[test_case("<title>a<b></title><b>c</b>", "b" => "<b>c</b>"; "no elements in a title")]
#[test_case("<svg><linearGradient id=g /></svg>", "linearGradient" => "<linearGradient id=g />"; "svg keeps its case")]
#[test_case("<h1>a</h1><p>b</p><p>c</p>", "h1 + p" => "<p>b</p>"; "the next sibling")]
#[test_case("<p>a</p><h1></h1><div><p>b</p></div><p>c</p>", "h1 ~ p" => "<p>c</p>"; "later siblings")]
#[test_case("<main><hr><p><i>a</i></p><ul><li><i>b</i></ul></main><i>c</i>", "main > hr ~ * + ul i, p" => "<p><i>a</i></p>|<i>b</i>"; "later siblings among other combinators")]
#[test_case("<p>a</p><p><img></p>", "p:has(> img)" => "<p><img></p>"; "has")]
#[test_case("<i>1</i><i>2</i><i>3</i>", "i:nth-child(odd):not(:first-child)" => "<i>3</i>"; "nth child")]
#[test_case("<template><p>a</p></template><p>b</p>", "p" => "<p>b</p>"; "the content of a template is inert")]
#[test_case("<tr><td>1<td>2</tr>", "tr > td:last-child" => "<td>2"; "bare rows")]
fn a_match_has_its_source(html: &str, selector: &str) -> String {
    matches(&Page::parse(html).unwrap(), selector)
}

#[test_case("<p><a id='x'/>b</p>", Syntax::Xhtml, "a" => ""; "in xhtml a self-closed element is empty")]
#[test_case("<p><a id='x'/>b</p>", Syntax::Html, "a" => "b"; "in html it is not")]
#[test_case("<p><![CDATA[a<b]]></p>", Syntax::Xhtml, "p" => "a<b"; "cdata is text")]
#[test_case("<p <?= $a->b ?> id=x>c</p>", Syntax::Template, "#x" => "c"; "a template tag in a tag")]
#[test_case("<p title=\"{{ f(\"x\") }}\">c</p>", Syntax::Template, "p" => "c"; "quotes in a template tag")]
fn the_syntax_decides_the_text(html: &str, syntax: Syntax, selector: &str) -> String {
    read(html, syntax).select(&selector.parse().unwrap())[0].text()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test_case(b"<meta charset=koi8-r><p>\xc1" => "KOI8-R"; "a meta tag")]
#[test_case(b"<?xml version='1.0' encoding='iso-8859-2'?><p>\xb1</p>" => "ISO-8859-2"; "an xml declaration")]
#[test_case(b"<p title='<meta charset=koi8-r>'>a" => "UTF-8"; "a meta tag in an attribute is none")]
#[test_case(b"<meta charset=koi8-r><p>\xc3\xa9" => "UTF-8"; "valid utf8 beats a stale declaration")]
#[test_case(&utf16("<?xml version='1.0' encoding='utf-16'?><p>a</p>") => "UTF-16LE"; "utf16 without a mark")]
fn the_encoding_is_found(bytes: &[u8]) -> &'static str {
    let page = Page::read(bytes, &Options::new()).unwrap();
    assert_eq!(page.to_bytes().unwrap(), bytes);
    page.encoding()
}

#[test]
fn an_edit_leaves_other_escape_sequences_alone() {
    let page =
        |word: &[u8]| [b"<meta charset=iso-2022-jp><p>\x1b$@$\"\x1b(J a\x1b(B<p>", word, b"<p>\x1b$@$$\x1b(B"].concat();
    let old = Page::read(&page(b"tea"), &Options::new()).unwrap();
    let start = old.text().find("tea").unwrap();
    assert_eq!(old.patched([(start..start + 3, "chai")]).unwrap().to_bytes().unwrap(), page(b"chai"));
}

#[test]
fn an_attribute_knows_its_place() {
    let page = Page::parse("<p>é\r\n<a  HREF = 'a&amp;b'>x</a>").unwrap();
    let link = page.select(&"a".parse().unwrap())[0];
    let href = link.attributes().next().unwrap();
    assert_eq!((href.name(), href.value()), ("href", "a&b"));
    assert_eq!(&page.text()[href.value_range().unwrap()], "a&amp;b");

    let location = page.locate(href.name_range().unwrap().start);
    assert_eq!((location.line, location.column), (2, 5));
}

#[test_case("<table>a<!DOCTYPE html>b</table>" => "ab"; "text in a table before a doctype")]
#[test_case("<table>a<!DOCTYPE html>" => "a"; "and at the end of the input")]
fn no_text_is_lost(html: &str) -> String {
    Page::parse(html).unwrap().body().text()
}

#[test_case("<p a A>"; "by case")]
#[test_case("<p \0 \u{fffd}>"; "by a replaced nul")]
fn of_two_attributes_that_read_alike_one_counts(html: &str) {
    assert_eq!(Page::parse(html).unwrap().body().children().next().unwrap().attributes().len(), 1);
}

#[test_case("a[href^=http://]", "column 13: the value has to be a name, or in quotes"; "a bare address")]
#[test_case("[epub:type=x]", "column 6: write a prefix with an escaped colon"; "a bare prefix")]
#[test_case("a[href='b:c']:hovr", "an unknown pseudo-class"; "a slip after a good bracket")]
#[test_case("li[", "column 3: this bracket or quote is never closed"; "an open bracket")]
fn a_bad_selector_gets_its_place_and_its_cause(selector: &str, cause: &str) {
    let message = selector.parse::<linmod_html::Selector>().unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test_case("p:has(~ h1)" => "a"; "a later sibling")]
#[test_case("div:has(> i + b, em)" => "d"; "a list of relative selectors")]
#[test_case("[id]:is(h1 ~ *):not(div ~ p, div *)" => "c d"; "siblings in is and not")]
#[test_case("p:nth-of-type(2), p:last-of-type" => "c g"; "by type")]
#[test_case("[id]:only-of-type" => "b d e f"; "alone of its type")]
#[test_case("[id]:nth-last-child(-n+2 of p, h1)" => "c g"; "among matches")]
#[test_case("[id]:NOT([title=':not(~)'], :nth-child(odd)):not(:has(*))" => "b f"; "strings are left alone")]
fn pseudo_classes_that_are_matched_for_all_elements_at_once(selector: &str) -> String {
    let page = linmod_html::Page::parse(
        "<p id=a></p><h1 id=b></h1><p id=c></p><div id=d><i id=e></i><b id=f></b></div><p id=g>",
    )
    .unwrap();
    page.select(&selector.parse().unwrap()).iter().filter_map(|node| node.attribute("id")).collect::<Vec<_>>().join(" ")
}
