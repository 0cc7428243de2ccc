//! Finding text as the page reads, replacing it word by word, and the cursor's questions.

use linmod_builder::{self as build, PlainText, Search};
use linmod_converter::Converter;
use linmod_core::{Annotation, Document};
use linmod_transaction::Transaction;
use test_case::test_case;

fn parse(html: &str) -> Document {
    Converter::web().parse(html).unwrap()
}

/// The HTML after an edit. Its reverse has to restore the bytes.
fn after(html: &str, edit: impl FnOnce(&Document) -> Result<Transaction, build::BuildError>) -> String {
    let mut document = parse(html);
    let transaction = edit(&document).unwrap();
    transaction.commit(&mut document).unwrap();
    let edited = Converter::web().render(&document);

    transaction.reversed().commit(&mut document).unwrap();
    assert_eq!(Converter::web().render(&document), html, "after undo");
    edited
}

#[test_case("<p>green\n  tea", Search::text("green tea") => 1; "across a wrapped line")]
#[test_case("<p>green&nbsp;tea", Search::text("green tea") => 1; "across a no-break space")]
#[test_case("<pre>green  tea</pre>", Search::text("green tea") => 0; "whitespace is exact in pre")]
#[test_case("<p>green\ntea", Search::text("green tea").exact() => 0; "or when asked")]
#[test_case("<p>te&shy;a<wbr>p<!-- -->o<a id=x></a>t", Search::text("teapot") => 1; "over what is not shown")]
#[test_case("<p>tea<br>pot<p>tea<img>pot<p>tea<p>pot", Search::regex("tea.?pot") => 0; "not over a break an image or an edge")]
#[test_case("<p>cafe\u{301}", Search::text("café") => 1; "equivalent accents")]
#[test_case("<p>cafe\u{301} 👩‍🚀", Search::regex("cafe|👩") => 0; "no half of a cluster")]
#[test_case("<p>ÉTÉ Été", Search::text("été").ignore_case() => 2; "either case")]
#[test_case("<p>tea steam teaé", Search::text("tea").whole_word() => 1; "whole words")]
#[test_case("<p>tea tea", Search::text("tea").first() => 1; "only the first")]
#[test_case("<p>tea", Search::regex("x*") => 0; "no empty matches")]
fn matches_are_counted(html: &str, search: Search) -> usize {
    search.find(&parse(html)).unwrap().len()
}

#[test_case(Search::regex("a(b"), "unclosed group"; "a bad regex")]
#[test_case(Search::regex(r"(\w{1000}){1000}"), "regex"; "an oversized regex")]
#[test_case(Search::text("tea").expect(2), "2"; "another count")]
fn a_search_is_refused(search: Search, cause: &str) {
    let message = search.find(&parse("<p>tea")).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test_case("Read our <a href=/t>terms</a>", "our terms", "our terms" => "Read our <a href=/t>terms</a>"; "by itself")]
#[test_case("Read our <a href=/t>terms</a>", "our terms", "the rules" => "Read the <a href=/t>rules</a>"; "a changed word keeps its link")]
#[test_case("Read our <a href=/t>terms</a>", "our terms", "our new terms" => "Read our new <a href=/t>terms</a>"; "an added word gets what its neighbours share")]
#[test_case("<b>green</b> tea", "green", "green leaf" => "<b>green leaf</b> tea"; "or what its only neighbour has")]
#[test_case("caf&eacute;\n  noir", "café noir", "café crème" => "caf&eacute;\n  crème"; "words and whitespace keep their bytes")]
#[test_case("<i>gr</i>ey", "grey", "green" => "<i>gr</i>een"; "the letters that stay keep their markup")]
#[test_case("<button>Yes</button><button>No</button>", "No", "Later" => "<button>Yes</button><button>Later</button>"; "twins stay two")]
#[test_case("<p>a", "a", "<b>&" => "<p>&lt;b&gt;&amp;"; "text stays text")]
fn text_is_replaced(html: &str, find: &str, with: &str) -> String {
    after(html, |document| build::replace_text(document, find, with))
}

#[test]
fn a_replacement_can_be_computed() {
    let doubled = |found: &build::Found| (found.named("n").unwrap().parse::<u32>().unwrap() * 2).to_string() + " cups";
    let search = Search::regex(r"(?<n>\d+) cups");
    assert_eq!(after("<b>2</b> cups", |document| build::replace_matches(document, &search, doubled)), "<b>4</b> cups");
}

#[test]
fn plain_text_goes_out_and_comes_back() {
    let html = "<h1>Te  a</h1><p></p><p>one <b>too</b><br>three<pre>a\n b</pre>";
    let document = parse(html);
    let plain = PlainText::of(&document);
    assert_eq!(plain.as_str(), "Te a\none too\nthree\na\nb\n");
    assert_eq!(plain.offset(3), Some(5));

    let corrected = plain.as_str().replace("too", "two").replace('\n', "\r\n");
    assert_eq!(after(html, |document| PlainText::of(document).replace(&corrected)), html.replace("too", "two"));
    let message = plain.replace("one line").unwrap_err().to_string();
    assert!(message.contains('1') && message.contains('5'), "{message}");
}

#[test_case("<p>abc</p>" => "<p>a<b>b</b>c</p>"; "on")]
#[test_case("<p><B>abc</B></p>" => "<p><B>a</B>b<B>c</B></p>"; "off")]
fn an_annotation_is_toggled(html: &str) -> String {
    after(html, |document| build::toggle_annotation(document, 2..3, &Annotation::bold()))
}

#[test_case("<P id=a class=k>ab</P>", 2 => "<P id=a class=k>a</P><P class=k>b</P>"; "only the first half has the id")]
#[test_case("<ul><LI>ab</LI></ul>", 4 => "<ul><LI>a</LI><LI>b</LI></ul>"; "a list item goes along")]
fn a_block_is_split(html: &str, offset: usize) -> String {
    after(html, |document| build::split_block(document, offset))
}

#[test]
fn the_cursor_knows_its_word_and_its_grapheme() {
    let document = parse("<p>don<b>'t</b> 👩‍🚀</p>");
    assert_eq!(build::word_at(&document, 2), Some((1..6).into()));
    assert_eq!(build::grapheme_at(&document, 7), Some((7..12).into()));
}
