//! Edits of elements, with the exact bytes that they give.

use linmod_html::{At, EditError, Edits, Node, Page};
use test_case::test_case;

enum Op {
    Set(&'static str, &'static str),
    Unset(&'static str),
    Rename(&'static str),
    Unwrap,
    Remove,
    Text(&'static str),
    Insert(At, &'static str),
    Wrap(&'static str),
}

fn apply<'a>(edits: &mut Edits<'a>, element: Node<'a>, op: &Op) -> Result<(), EditError> {
    match *op {
        Op::Set(name, value) => edits.set_attribute(element, name, value),
        Op::Unset(name) => edits.remove_attribute(element, name),
        Op::Rename(name) => edits.rename(element, name),
        Op::Unwrap => edits.unwrap(element),
        Op::Remove => edits.remove(element),
        Op::Text(text) => edits.set_text(element, text),
        Op::Insert(at, html) => edits.insert_html(element, at, html),
        Op::Wrap(tag) => edits.wrap_in(element, tag),
    }
}

fn edited(html: &str, selector: &str, op: Op) -> Result<String, EditError> {
    let page = Page::parse(html).unwrap();
    let elements = page.select(&selector.parse().unwrap());
    let edited = page.edited(|edits| elements.iter().try_for_each(|&element| apply(edits, element, &op)))?;
    Ok(edited.text().to_owned())
}

#[test_case("<A HREF='a' ID=b>x</A>", "a", Op::Set("href", "it's") => "<A HREF='it&#39;s' ID=b>x</A>"; "a value keeps its quotes")]
#[test_case("<a href=a>x</a>", "a", Op::Set("href", "b c") => "<a href=\"b c\">x</a>"; "a value gets quotes")]
#[test_case("<img src=a />", "img", Op::Set("alt", "") => "<img src=a alt=\"\" />"; "a new attribute comes last")]
#[test_case("<p id=a id=b>x", "p", Op::Unset("id") => "<p>x"; "a repeated attribute goes too")]
#[test_case("<table><tr><td>a</table>", "tbody", Op::Set("id", "t") => "<table><tbody id=\"t\"><tr><td>a</table>"; "an omitted tag is written")]
#[test_case("<H1 id=a>x</H1>", "h1", Op::Rename("h2") => "<h2 id=a>x</h2>"; "both tags are renamed")]
#[test_case("<p>a<p>b", "p", Op::Rename("div") => "<div>a</div><div>b</div>"; "an end tag becomes needed")]
#[test_case("<p>&l<b>t;</b>", "b", Op::Unwrap => "<p>&l&#116;;"; "no reference forms at a seam")]
#[test_case("<ul>\n  <li>a</li>\n  <li id=x>b</li>\n</ul>", "#x", Op::Remove => "<ul>\n  <li>a</li>\n</ul>"; "a line goes with its element")]
#[test_case("<title>Caf&eacute; one</title>", "title", Op::Text("Café <two>") => "<title>Caf&eacute; &lt;two&gt;</title>"; "words keep their bytes")]
#[test_case("<p>a</p><p>b</p>", "p:first-child", Op::Insert(At::End, "<B>c") => "<p>a<B>c</b></p><p>b</p>"; "what is left open is closed")]
#[test_case("<table><tr><td>a</td></tr></table>", "tr", Op::Insert(At::End, "<td>b</td>") => "<table><tr><td>a</td><td>b</td></tr></table>"; "html is read where it lands")]
#[test_case("<body><table></html><p>a</p>", "p", Op::Insert(At::End, "b") => "<body><table></html><p>ab</p>"; "after an end of the page that a table ignores")]
#[test_case("<body></body><table><a><td>a</table>\n", "td", Op::Text("b") => "<body></body><table><a><td>b</table>\n"; "after the end of the body")]
#[test_case("<img src=a>", "img", Op::Wrap("<A HREF=b>") => "<A HREF=b><img src=a></A>"; "a wrapper is written as typed")]
fn only_the_bytes_concerned_change(html: &str, selector: &str, op: Op) -> String {
    edited(html, selector, op).unwrap()
}

#[test_case("<p>a", "p", Op::Set("a b", "c"), "not a valid name"; "a bad name")]
#[test_case("<p>a", "p", Op::Rename("script"), "cannot become script"; "text that would become a script")]
#[test_case("<script>a</script>", "script", Op::Text("</script>"), "would end the script"; "text that would end a script")]
#[test_case("<br>", "br", Op::Text("a"), "cannot have content"; "content in a void element")]
#[test_case("<p>a</p>", "p", Op::Wrap("<b><i>"), "not one start tag"; "two start tags")]
#[test_case("<p><b><p><plaintext>a", "p", Op::Remove, "no way to nest"; "formatting that plaintext would have to reopen")]
#[test_case("<p><b>a</b></p>", "b", Op::Rename("ul"), "no way to nest"; "a list in a paragraph")]
fn a_refusal_names_its_cause(html: &str, selector: &str, op: Op, cause: &str) {
    let message = edited(html, selector, op).unwrap_err().to_string();
    assert!(message.starts_with("line 1: ") && message.contains(cause), "{message}");
}

#[test]
fn moved_elements_keep_their_bytes() {
    let page = Page::parse("<DIV ID=to></DIV><P CLASS='a'>&eacute;</P>").unwrap();
    let select = |selector: &str| page.select(&selector.parse().unwrap());
    let moved = page.edited(|edits| edits.move_to(&select("p"), select("#to")[0], At::Start)).unwrap();
    assert_eq!(moved.text(), "<DIV ID=to><P CLASS='a'>&eacute;</P></DIV>");
}
