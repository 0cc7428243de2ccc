//! Common edits are made in their windows. That they give the right page is a law of the crate `linmod`.

use linmod_html::plumbing::{Attempt, Draft, Edition, Encoded, Scope};
use linmod_html::{EditError, Limits, Page, Syntax};
use test_case::test_case;

/// Removes the first item three times. The last item has what no window may hold, so a window that is too large fails.
#[test_case(Syntax::Html, "<body>§</body>", "<p>a</p>\n", "p"; "in a body")]
#[test_case(Syntax::Html, "<!doctype html><title>t</title>§", "<p>a</p>", "p"; "in a body without tags")]
#[test_case(Syntax::Html, "<ul>§</ul>", "<li>a\n", "li"; "items without end tags")]
#[test_case(Syntax::Html, "<table>\n§</table>", " <tr><td>a</td></tr>\n", "tr"; "rows without a tbody")]
#[test_case(Syntax::Html, "<p>§</p>", "<b id=a>a</b> ", "b"; "words")]
#[test_case(Syntax::Scripted, "§", "<!-- wp:paragraph -->\n<p><i>a</i> b</p>\n<!-- /wp:paragraph -->\n\n", "i"; "in WordPress")]
#[test_case(Syntax::Xhtml, "<html><body>§</body></html>", "<p>a<br/></p>", "p"; "in XHTML")]
#[test_case(Syntax::Jinja, "§", "{% if a %}<p>{{ a }}</p>{% endif %}", "p"; "in Jinja")]
#[test_case(Syntax::Blade, "§", "@if($a)\n<p>a</p>\n@endif\n", "p"; "in Blade")]
#[test_case(Syntax::Php, "§", "<?php if ($a): ?><p>a</p><?php endif; ?>\n", "p"; "in PHP")]
fn check(syntax: Syntax, frame: &str, item: &str, name: &str) {
    let last = item.replacen(&format!("<{name}"), &format!("<{name} integrity='a'"), 1);
    let html = frame.replace('§', &(item.repeat(6) + &last));
    let page = Page::decoded(html.into(), Encoded::named(None, false), syntax, Edition::Best, Limits::default());
    let mut draft = Draft::of(page.unwrap(), &[]);
    for left in (4..7).rev() {
        let first = name.parse::<linmod_html::Selector>().unwrap().select(draft.dom())[0].id();
        let attempt = draft.edit::<EditError>(Scope::Nodes([first; 2]), &|edits, [node, _]| edits.remove(node));
        assert!(matches!(attempt, Attempt::Made(_)), "{attempt:?}");
        assert_eq!(draft.page().select(&name.parse().unwrap()).len(), left);
    }
}
