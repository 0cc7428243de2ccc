//! Small revisions, with the exact bytes that a diff and a merge give.

use linmod_converter::Converter;
use linmod_diff::{Diff, DifferenceKind, MergeOptions, Merged, merge};
use test_case::test_case;

fn with_diff<T>(old: &str, new: &str, use_it: impl FnOnce(&Diff<'_>) -> T) -> T {
    let [old, new] = [old, new].map(|html| Converter::web().parse(html).unwrap());
    use_it(&Diff::new(&old, &new))
}

#[test_case("<P ID=a CLASS='b'>&eacute;\n x", "<p class=\"b\" id=\"a\">é x</p>" => "<P ID=a CLASS='b'>&eacute;\n x"; "spelling is passed over")]
#[test_case("<P>&eacute; one", "<p>é two</p>" => "<P>&eacute; two"; "a word")]
#[test_case("<A HREF='a' ID=b>x</A>", "<a href=\"c\" id=\"b\">x</a>" => "<A HREF='c' ID=b>x</A>"; "an attribute")]
#[test_case("<P>a b</P>", "<p>a <i>b</i></p>" => "<P>a <i>b</i></P>"; "formatting")]
#[test_case("<P>a\n<BR>b</P>", "<p><i>a\n<br>b</i></p>" => "<P><i>a\n<BR>b</i></P>"; "formatting over whitespace that does not show")]
#[test_case("<P>🌲</P>", "<p>🌳</p>" => "<P>🌳</P>"; "a character of two units")]
#[test_case("<!DOCTYPE html><TITLE>a</TITLE><P>b", "<!DOCTYPE html><title>c</title><p>b" => "<!DOCTYPE html><TITLE>c</TITLE><P>b"; "the head")]
fn only_the_real_changes_are_taken_over(old: &str, new: &str) -> String {
    let converter = Converter::web();
    let mut document = converter.parse(old).unwrap();
    Diff::new(&document, &converter.parse(new).unwrap()).transaction().unwrap().commit(&mut document).unwrap();
    converter.render(&document)
}

const LONG: &str = "<p>The first flush is picked in March.</p>";
const LONGER: &str = "<p>The second flush is picked in June, and is darker.</p>";

#[test_case("<p>a b", "<p>a c" => vec![DifferenceKind::Content]; "words")]
#[test_case("<p>a b", "<p>a <b>b</b>" => vec![DifferenceKind::Formatting]; "formatting")]
#[test_case("<p id=a>b", "<p id=c>b" => vec![DifferenceKind::Markup]; "an attribute")]
#[test_case("<head><title>a</title></head>b", "<head><title>c</title></head>b" => vec![DifferenceKind::Head]; "the head")]
#[test_case(&[LONG, LONGER].concat(), &[LONGER, LONG].concat() => vec![DifferenceKind::Move]; "a move")]
fn differences_are_told_apart(old: &str, new: &str) -> Vec<DifferenceKind> {
    with_diff(old, new, |diff| diff.differences().iter().map(|difference| difference.kind).collect())
}

#[test_case("<ol><li>a b<li>gone<li>c d</ol>", "<ol><li>a x<li>c d</ol>"; "after an edited one")]
#[test_case("<ol><li>a b<li>gone<li>c d</ol>", "<ol><li>a b<li>x d</ol>"; "before an edited one")]
fn a_removed_item_is_shown_whole(old: &str, new: &str) {
    let picture = with_diff(old, new, |diff| diff.to_html(""));
    let (_, item) = picture.split_once(r#"</li><li class="gone"><div class="gone">"#).expect(&picture);
    assert!(item.contains("<del>gone</del></div></li><li>"), "{picture}");
}

#[test_case("<p>a b c d e", "<p>a x c y e" => 2; "two words")]
#[test_case("<p>We sell tea to the trade and ship it daily", "<p>Orders go out to all our shops and arrive within hours" => 1; "a rewritten passage")]
#[test_case("<svg><g><path/></g></svg>", "<svg>\n <g>\n  <path/>\n </g>\n</svg>" => 0; "a drawing that is indented anew")]
#[test_case("<!doctype html><p>a", "<p>a" => 1; "a doctype that is removed")]
fn changes_are_counted(old: &str, new: &str) -> usize {
    with_diff(old, new, |diff| diff.differences().len())
}

#[test]
fn far_lines_of_preformatted_text_make_one_fold() {
    let page = |word| format!("{}<pre>{}{word}</pre>", LONG.repeat(9), "a line\n".repeat(200));
    let picture = with_diff(&page("old"), &page("new"), |diff| diff.to_html(""));
    assert_eq!([r#"class="far fold""#, r#"<span class="far">"#].map(|mark| picture.matches(mark).count()), [1, 1]);
}

fn merged(sides: [&[u8]; 3]) -> Merged {
    let [base, ours, theirs] = sides;
    let merged = merge(base, ours, theirs, &MergeOptions::new()).unwrap();
    let swapped = merge(base, theirs, ours, &MergeOptions::new()).unwrap();
    assert_eq!(merged.conflicts, swapped.conflicts, "with the sides swapped");
    merged
}

#[test_case(b"<p>a b", b"<p>A b", b"<p>a B", b"<p>A B"; "two words of a line")]
#[test_case(b"<p>a b c", b"<p>a\nb\nc", b"<p>a B c", b"<p>a\nB\nc"; "across rewrapped lines")]
#[test_case(b"<a id=a lang=b>", b"<a id=A lang=b>", b"<a id=a lang='B'>", b"<a id=A lang='B'>"; "two attributes of a tag")]
#[test_case(b"<p>a b", b"<p>A b", b"<p>A b", b"<p>A b"; "the same change twice")]
#[test_case(b"<p>a\n<p>b\n", b"<p>A\r\n<p>b\r\n", b"<p>a\n<p>B\n<p>c\n", b"<p>A\r\n<p>B\r\n<p>c\r\n"; "one side changes the line ends")]
#[test_case(b"<meta charset=latin1>\n\xe9 a", b"<meta charset=utf-8>\n\xc3\xa9 a", b"<meta charset=latin1>\n\xe9 \xe0", b"<meta charset=utf-8>\n\xc3\xa9 \xc3\xa0"; "one side changes the encoding")]
#[test_case(b"<p class='a b'>", b"<p class='b c'>", b"<p id=x class='a b d'>", b"<p id=x class='b c d'>"; "classes are a set")]
#[test_case(b"<a x=1 y=2>", b"<a y=2 x=1>", b"<a x=3 y=2>", b"<a y=2 x=3>"; "attributes in another order")]
#[test_case(b"<ul><li>Ann in<li>Bob in</ul><ol></ol>", b"<ul><li>Ann in</ul><ol><li>Bob in</ol>", b"<ul><li>Ann in<li>Bob out</ul><ol></ol>", b"<ul><li>Ann in</ul><ol><li>Bob out</ol>"; "an item that moves to another list")]
#[test_case(b"<p id=n1>Ann Lee in<p id=n2>Bob Ray in", b"<p id=n1>Cy Wu in<p id=n2>Ann Lee in<p id=n3>Bob Ray in", b"<p id=n1>Ann Lee out<p id=n2>Bob Ray in", b"<p id=n1>Cy Wu in<p id=n2>Ann Lee out<p id=n3>Bob Ray in"; "ids that are counted anew")]
fn a_merge_is_clean(base: &[u8], ours: &[u8], theirs: &[u8], want: &[u8]) {
    let Merged { bytes, conflicts, .. } = merged([base, ours, theirs]);
    assert_eq!((bytes.escape_ascii().to_string(), conflicts), (want.escape_ascii().to_string(), 0));
}

#[test_case("<p>a b\n", "<p>a x\n", "<p>a y\n"; "one word in two ways")]
#[test_case("<p>a b\n", "<p>a x b\n", "<p>a y b\n"; "two insertions at one place")]
#[test_case("<p>a</p><p>b c</p>\n", "<p>a</p>\n", "<p>a</p><p>b x</p>\n"; "an edit in what was removed")]
#[test_case("<p>a b c</p>\n", "<p><b>a b</b> c</p>\n", "<p>a <i>b c</i></p>\n"; "elements that would overlap")]
#[test_case("<a>b</a>\n", "<a id=x>b</a>\n", "<a id=y>b</a>\n"; "one new attribute with two values")]
#[test_case("<p class=red>\n", "<p class=blue>\n", "<p class=green>\n"; "one class in two ways")]
#[test_case("<p>Ann</p><p>Bob</p><p>Cy</p>\n", "<p>Bob</p><p>Cy</p><p>Ann</p>\n", "<p>Bob</p><p>Cy</p>\n"; "a move against a removal")]
#[test_case("<p>a<b>b</b>c d\n", "<p>a<b>b</b> c d\n", "<p>x d\n"; "a space in what was replaced")]
fn a_conflict_is_marked(base: &str, ours: &str, theirs: &str) {
    let Merged { bytes, conflicts, .. } = merged([base, ours, theirs].map(str::as_bytes));
    let want = format!("<<<<<<< ours\n{ours}=======\n{theirs}>>>>>>> theirs\n");
    assert_eq!((String::from_utf8(bytes).unwrap(), conflicts), (want, 1));
}

#[test]
fn a_blank_line_is_no_anchor_for_a_side_that_was_indented_anew() {
    let page =
        |lines: &[&str], indent: &str| lines.iter().map(|line| format!("{indent}{line}\n\n")).collect::<String>();
    let base = page(&["<div>", "<p>one</p>", "<p>two</p>", "</div>"], "");
    let ours = page(&["<h1>Title</h1>", "<div>", "<p>one</p>", "<p>two</p>", "</div>"], "  ");
    let theirs = base.replace("</div>", "<p>three</p>\n</div>");
    let Merged { bytes, conflicts, .. } = merged([&base, &ours, &theirs].map(|text| text.as_bytes()));
    let words: String = String::from_utf8(bytes).unwrap().split_whitespace().collect();
    assert_eq!((&*words, conflicts), ("<h1>Title</h1><div><p>one</p><p>two</p><p>three</p></div>", 0));
}
