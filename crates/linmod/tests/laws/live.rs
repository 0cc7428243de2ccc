//! Any sequence of edits and reads of single nodes gives the bytes, the answers and the refusals of one whole parse for each edit.

use fastrand::Rng;
use linmod::html::{Edits, Harm, Kind, Node, Page, Refusal};
use linmod::{At, Converter, Editor, ElementHandle, Error, Job, LivePage, Note, Purpose, Syntax};

use crate::gate::DIALECTS;
use crate::{for_seeds, ops, pick, soup};

const PLACES: &[At] = &[At::Before, At::Start, At::End, At::After, At::Inner, At::Replace];
const SNIPPETS: &[&str] = &[
    "<i class=icon></i>",
    "new",
    " é\n",
    "<p>new",
    "<div id=top>a</div>",
    "<!--n-->",
    "<li>a",
    "<td>a</td>",
    "{",
    "<b>{{ a }}</b>",
];
const SELECTORS: &[&str] = &["*", "p > b", "li + li", ":has(b)", "[title]", "div ~ p", ":contains(tea)", "tbody > tr"];

const POST: &str = "<!-- wp:heading -->\n<h2>Tea</h2>\n<!-- /wp:heading -->\n\n<!-- wp:group -->\n<div class=\"wp-block-group\">\
    <!-- wp:paragraph -->\n<p>A <b>cup</b></p>\n<!-- /wp:paragraph --></div>\n<!-- /wp:group -->\n<!-- wp:more /-->";
const MESSAGE: &str = "<div>{% blocktrans %}<p>a <b>b</b></p><p>c</p>{% endblocktrans %}{% raw %}<p>{{ a }}</p><p>b</p>{% endraw %}</div>\
    <ul>{% for a in b %}<li>a<li>b{% endfor %}</ul>{% if a %}<div class=a>{% else %}<div>{% endif %}<p>a</p></div>";

#[derive(Clone, Copy, Debug)]
enum Op {
    Set(&'static str, &'static str),
    Unset(&'static str),
    Rename(&'static str),
    Text(&'static str),
    Insert(At, &'static str),
    Wrap(&'static str),
    Unwrap,
    Remove,
    /// The other node goes there.
    Move(At),
}

impl Op {
    fn any(rng: &mut Rng, kind: Kind) -> Self {
        match if kind == Kind::Element { rng.u8(..12) } else { rng.u8(8..12) } {
            0 | 1 => Self::Set(pick(rng, &["id", "title", "href"]), pick(rng, &["top", "#top", "a\n\"é\"", "{{ a }}"])),
            2 => Self::Unset(pick(rng, &["id", "class", "href"])),
            3 => Self::Rename(pick(rng, &["div", "b", "span", "p", "h3"])),
            4 => Self::Wrap(pick(rng, &["<div>", "<span>", "<a href=w>"])),
            5 => Self::Unwrap,
            6 | 7 => Self::Move(pick(rng, &PLACES[..4])),
            8 => Self::Text(pick(rng, &["one two", "", " é<", "a\nb"])),
            9 => Self::Remove,
            _ => Self::Insert(pick(rng, PLACES), pick(rng, SNIPPETS)),
        }
    }

    fn on_live(self, page: &mut LivePage, [handle, other]: [&ElementHandle; 2]) -> Result<(), Error> {
        let node = page.element(handle)?;
        match self {
            Self::Set(name, value) => node.set_attribute(name, value),
            Self::Unset(name) => node.remove_attribute(name),
            Self::Rename(name) => node.rename(name),
            Self::Text(text) => node.set_text(text),
            Self::Insert(at, html) => node.insert_html(at, html).map(drop),
            Self::Wrap(tag) => node.wrap_in(tag).map(drop),
            Self::Unwrap => node.unwrap(),
            Self::Remove => node.remove(),
            Self::Move(at) => node.insert_element(at, other),
        }
    }

    fn on_whole<'a>(self, edits: &mut Edits<'a>, [node, other]: [Node<'a>; 2]) -> Result<(), linmod::html::EditError> {
        match self {
            Self::Set(name, value) => edits.set_attribute(node, name, value),
            Self::Unset(name) => edits.remove_attribute(node, name),
            Self::Rename(name) => edits.rename(node, name),
            Self::Text(text) if node.kind() != Kind::Element && node.text() == text => Ok(()),
            Self::Text(text) => edits.set_text(node, text),
            Self::Insert(at, html) => edits.insert_html(node, at, html),
            Self::Wrap(tag) => edits.wrap_in(node, tag),
            Self::Unwrap => edits.unwrap(node),
            Self::Remove => edits.remove(node),
            Self::Move(at) => edits.move_to(&[other], node, at),
        }
    }
}

fn top_of(page: &Page) -> Node<'_> {
    page.body().parent().filter(|_| page.dom().is_page()).unwrap_or(page.body())
}

fn nodes_in(page: &Page) -> Vec<Node<'_>> {
    top_of(page)
        .descendants()
        .filter(|node| matches!(node.kind(), Kind::Element | Kind::Text | Kind::Comment))
        .collect()
}

fn handles_in(page: &mut LivePage, body: &ElementHandle) -> Vec<ElementHandle> {
    let mut all = Vec::new();
    let mut coming = vec![body.clone()];
    while let Some(handle) = coming.pop() {
        coming.extend(page.element(&handle).unwrap().nodes().into_iter().rev());
        all.push(handle);
    }
    all
}

/// The same input without its history, parsed as a whole.
fn parsed_anew(page: &mut LivePage) -> Page {
    page.page().unwrap().shelved()
}

fn check_reads(rng: &mut Rng, page: &mut LivePage, handles: &[ElementHandle], story: &str) {
    let whole = parsed_anew(page);
    let nodes = nodes_in(&whole);
    assert_eq!(handles.len(), nodes.len(), "{story}");
    for (handle, &node) in handles.iter().zip(&nodes) {
        let characters = |position: usize| whole.text()[..position].chars().count();
        let attributes: Vec<_> = node.attributes().map(|own| (own.name().to_owned(), own.value().to_owned())).collect();
        let live = page.element(handle).unwrap();
        assert_eq!(
            (live.attributes(), live.span(linmod::Counting::Characters)),
            (attributes, node.range().map(|own| characters(own.start)..characters(own.end))),
            "{story}"
        );
        assert_eq!(live.name().unwrap(), node.name(), "{story}");
    }
    let index = rng.usize(..nodes.len());
    let (handle, node) = (&handles[index], nodes[index]);
    assert_eq!(page.element(handle).unwrap().text().unwrap(), node.text_with_code(), "{story}");
    assert_eq!(page.element(handle).unwrap().outer_html().unwrap(), node.outer_html(), "{story}");
    assert_eq!(page.element(handle).unwrap().inner_html().unwrap(), node.inner_html(), "{story}");
    let line = node.start_tag().or(node.range()).map(|source| whole.locate(source.start).line);
    assert_eq!(page.element(handle).unwrap().line().unwrap(), line, "{story}");

    let selector = pick(rng, SELECTORS);
    let is_inside = |found: &Node<'_>| found.ancestors().any(|above| above == node);
    let wanted = whole
        .select(&selector.parse().unwrap())
        .into_iter()
        .filter(is_inside)
        .map(Node::outer_html)
        .collect::<Vec<_>>();
    let found = page.element(handle).unwrap().select(selector).unwrap();
    let found: Vec<_> = found.iter().map(|own| page.element(own).unwrap().outer_html().unwrap()).collect();
    assert_eq!(found, wanted, "{selector} in {node:?}: {story}");
}

fn check(rng: &mut Rng, job: &Job, html: &str) {
    let mut page = LivePage::parse(job, html, None).unwrap();
    let first = parsed_anew(&mut page);
    let body = ElementHandle::of(&first, top_of(&first));
    let mut story = format!("{:?} {html:?}", page.syntax());
    let mut past = Vec::new();
    let converter = job.open_text("", Purpose::Content).unwrap().converter().clone();
    for _ in 0..rng.usize(2..8) {
        let handles = handles_in(&mut page, &body);
        check_reads(rng, &mut page, &handles, &story);
        let before = parsed_anew(&mut page);
        let nodes = nodes_in(&before);
        let [index, other] = [(); 2].map(|()| rng.usize(..nodes.len()));
        let op = Op::any(rng, nodes[index].kind());
        let is_generated = [index, other].iter().any(|&own| converter.is_generated(nodes[own]));
        // One that the parser has made of nothing has no bytes to be known by.
        let is_nowhere =
            [index, other].iter().any(|&own| nodes[own].descendants().all(|inner| inner.open().is_implied()));
        if is_generated || is_nowhere || (matches!(op, Op::Move(_)) && !nodes[other].is_element()) {
            continue;
        }
        story += &format!(", then {op:?} of {:?} and {:?} in {:?}", nodes[index], nodes[other], before.text());

        let wanted = before.edited(|edits| op.on_whole(edits, [nodes[index], nodes[other]]));
        let got = op.on_live(&mut page, [&handles[index], &handles[other]]);
        let notes: Vec<_> = page
            .take_notes()
            .into_iter()
            .filter_map(|note| if let Note::Gate(own) = note { Some(own) } else { None })
            .collect();
        // A template is checked as a whole, so tags that are misnested in a drawing have any edit refused. A window does better.
        let refuses_all = || before.edited(|edits| edits.insert_html(before.body(), At::Start, "<!---->")).is_err();
        match (got, wanted) {
            (_, Err(wanted))
                if *wanted.cause() == Refusal::Inexpressible && page.syntax().is_dialect() && refuses_all() =>
            {
                return;
            }
            // A page knows nothing of citations.
            (Err(error), Ok(_)) if matches!(error.harm(), Some(Harm::Citation(_))) => {}
            (Err(Error::Element(got)), Err(wanted)) => assert_eq!(got, wanted, "{story}"),
            (Ok(()), Ok(wanted)) => {
                assert_eq!(page.page().unwrap().text(), wanted.text(), "{story}");
                assert_eq!(notes, wanted.findings(), "{story}");
                past.extend((!wanted.is(&before)).then(|| before.text().to_owned()));
            }
            (got, wanted) => panic!("{got:?}, not {:?}: {story}", wanted.map(|page| page.text().to_owned())),
        }
    }
    let handles = handles_in(&mut page, &body);
    check_reads(rng, &mut page, &handles, &story);
    let edited = page.page().unwrap().text().to_owned();
    for text in past.iter().rev() {
        assert!(page.undo().unwrap() && page.page().unwrap().text() == text, "undoing {story}");
    }
    while page.redo().unwrap() {}
    assert_eq!(page.page().unwrap().text(), edited, "redoing {story}");
    let is_spelled = |(_, node): &(&ElementHandle, Node<'_>)| node.start_tag().is_some();
    let whole = parsed_anew(&mut page);
    for (handle, node) in handles.iter().zip(nodes_in(&whole)).filter(is_spelled) {
        assert_eq!(page.element(handle).expect(&story).outer_html().unwrap(), node.outer_html(), "{story}");
    }
}

#[test]
fn in_html_and_tag_soup() {
    for_seeds(1500, |rng| {
        let content = match rng.u8(..6) {
            0 => [POST, ops::FURNITURE].concat(),
            1 => soup::blocks(rng, 3),
            2 => ["<table>\n", &"  <tr><td>a<td>b</tr>\n".repeat(rng.usize(1..4)), "</table>", &soup::blocks(rng, 1)]
                .concat(),
            _ => soup::soup(rng) + &soup::blocks(rng, 1),
        };
        let html = pick(
            rng,
            &[
                "§",
                "<!doctype html><title>t</title><body>\r\n§\r\n</body></html>\r\n",
                "<body><main>§</main>",
                "<!doctype html>\n<meta name=a>\n<title>t</title>\n§",
            ],
        )
        .replace('§', &content);
        let job = Job::new(Converter::web()).syntax(pick(rng, &[Syntax::Html, Syntax::Scripted]));
        let job = if rng.u8(..4) == 0 { job.force() } else { job };
        check(rng, &job, &html);
    });
}

#[test]
fn in_every_syntax() {
    for_seeds(60, |rng| {
        for dialect in DIALECTS {
            let html = dialect.page(rng, if dialect.0 == Syntax::Jinja { MESSAGE } else { ops::FURNITURE });
            check(rng, &Job::new(Converter::web()).syntax(dialect.0), &html);
        }
    });
}

#[test]
fn in_a_template_that_is_tag_soup() {
    for_seeds(600, |rng| {
        let code = |rng: &mut Rng| pick(rng, &["{% if a %}", "{% else %}", "{% endif %}", "{{ a }}", "", ""]);
        let html: String = (0..3)
            .map(|_| [code(rng), &if rng.bool() { soup::soup(rng) } else { soup::blocks(rng, 1) }].concat())
            .collect();
        check(rng, &Job::new(Converter::web()).syntax(Syntax::Jinja), &html);
    });
}

#[test]
fn in_a_wiki() {
    for_seeds(200, |rng| {
        let html = [&soup::blocks(rng, 2), ops::WIKI_FURNITURE, "<p>Tea <b>cup</b></p>"].concat();
        check(rng, &Job::new(Converter::parsoid()), &html);
    });
}

#[test]
fn an_editor_has_one_history_for_handles_and_phrases() {
    let mut editor = Editor::parse("<p>grey <b>tea</b></p><div></div>").unwrap();
    let [bold, end] = <[_; 2]>::try_from(editor.handles("b, div").unwrap()).unwrap();
    editor.live(&end).unwrap().insert_element(At::End, &bold).unwrap();
    editor.replace_text("tea", "jam").unwrap();
    editor.live(&bold).unwrap().rename("i").unwrap();
    let steps =
        ["<p>grey </p><div><i>jam</i></div>", "<p>grey </p><div><b>jam</b></div>", "<p>grey </p><div><b>tea</b></div>"];
    for html in steps {
        assert_eq!(editor.render(), html);
        editor.undo().unwrap();
    }
    assert_eq!(editor.render(), "<p>grey <b>tea</b></p><div></div>");
    assert_eq!(editor.live(&bold).unwrap().text().unwrap(), "tea");
}
