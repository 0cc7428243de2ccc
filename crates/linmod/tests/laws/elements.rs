//! An edit by selector gives the DOM that it gives on a plain DOM, or is refused with nothing changed.

use fastrand::Rng;
use linmod::{At, Change, Converter, Editor, Error, Outcome, Policy, ReadOptions, Syntax, WarningKind};

use crate::dom::{self, Tree};
use crate::{for_seeds, pick, soup};

const NAMES: &[&str] =
    &["p", "b", "a", "li", "td", "div", "span", "i", "tbody", "button", "title", "img", "font", "ul", "h2"];

fn editor(html: &str) -> Editor {
    let converter = Converter::web();
    let document = converter.read(html.as_bytes(), &ReadOptions::new().encoding("utf-8").syntax(Syntax::Html)).unwrap();
    Editor::new(converter, document)
}

fn edit(editor: &mut Editor, name: &str, op: u8) -> Result<Outcome, Error> {
    let elements = editor.select(name)?;
    match op {
        0 => elements.set_attribute("title", "a\"<b"),
        1 => elements.remove_attribute("class"),
        2 => elements.rename("x-new"),
        3 => elements.unwrap(),
        4 => elements.remove(),
        5 => elements.set_text("a <b> & c"),
        6 => elements.insert_html(At::Before, "<X-New>n</X-New>"),
        7 => elements.insert_html(At::End, "<x-new>n"),
        _ => elements.wrap_in("<x-new>"),
    }
}

fn plainly(element: Tree, op: u8) -> Vec<Tree> {
    let new = |children| Tree::Element("x-new".into(), Vec::new(), children);
    let text = |text: &str| vec![Tree::Text(text.into())];
    let Tree::Element(mut name, mut attributes, mut children) = element.clone() else { return vec![element] };
    match op {
        0 => {
            attributes.retain(|(name, _)| name != "title");
            attributes.push(("title".into(), "a\"<b".into()));
        }
        1 => attributes.retain(|(name, _)| name != "class"),
        2 => name = "x-new".into(),
        3 => return children,
        4 => return Vec::new(),
        5 => children = text("a <b> & c"),
        6 => return vec![new(text("n")), element],
        7 => children.push(new(text("n"))),
        _ => return vec![new(vec![element])],
    }
    vec![Tree::Element(name, attributes, children)]
}

fn page(rng: &mut Rng) -> String {
    let html = match rng.u8(..8) {
        0 => format!("<body>{}", soup::long_page(rng)),
        1 => soup::blocks(rng, 2),
        _ => soup::soup(rng),
    };
    // A stray `html` tag goes with the element that it stands in, though its attributes are the root's.
    html.replace("<html lang=en>", "")
}

#[test]
fn each_op_gives_the_plain_dom_and_undoes_to_the_byte() {
    let mut counts = [0; 2];
    for_seeds(6000, |rng| {
        let html = page(rng);
        let mut editor = editor(&html);
        let mut wanted = dom::parse(&html);
        for _ in 0..rng.usize(1..3) {
            let name = pick(rng, NAMES);
            let op = rng.u8(..9);
            let before = editor.render();
            // HTML in a title is text.
            let op = if name == "title" && op == 7 { 5 } else { op };
            let Ok(outcome) = edit(&mut editor, name, op) else {
                counts[1] += 1;
                assert_eq!(editor.render(), before);
                continue;
            };
            counts[0] += usize::from(outcome.matches != Some(0));
            wanted = wanted.map(&mut |node| if node.name() == name { plainly(node, op) } else { vec![node] }).remove(0);
            let difference = dom::difference(&dom::parse(&editor.render()), &wanted);
            assert!(
                difference.is_none(),
                "{difference:?} after op {op} on {name} in {before:?} gave {:?}",
                editor.render()
            );
        }
        while editor.undo().unwrap().is_some() {}
        assert_eq!(editor.render(), html);
    });
    assert!(counts[1] * 4 <= counts[0].max(40), "{counts:?} ops were made and refused");
}

#[test]
fn its_change_gives_the_same_dom() {
    for_seeds(3000, |rng| {
        let html = page(rng);
        let mut ours = editor(&html);
        let mut theirs = editor(&html);
        let name = pick(rng, NAMES);
        let op = rng.u8(..9);
        // The model has no place for an ignored element, and a Change may not bring a `plaintext`.
        let Some(outcome) =
            edit(&mut ours, name, op).ok().filter(|_| !html.contains("ve-ignore") && !html.contains("<plaintext"))
        else {
            return;
        };
        let json = serde_json::to_string(&Change::new(0, [outcome.transaction], theirs.document())).unwrap();
        theirs.apply(&serde_json::from_str(&json).unwrap()).expect(&html);
        if theirs.save().unwrap().warnings.iter().all(|warning| warning.kind != WarningKind::Inexpressible) {
            let [got, wanted] = [&theirs, &ours].map(|editor| dom::parse(&editor.render()).atoms());
            assert!(got == wanted, "op {op} on {name} in {html:?} gave {:?}, not {:?}", theirs.render(), ours.render());
        }
    });
}

#[test]
fn edits_of_two_elements_do_not_conflict() {
    let html =
        "<!doctype html><html><title>t</title><meta name=a><div><p><a href=x>a <b>b</b></a><i></i><img><hr></div>";
    let names = ["html", "title", "meta", "div", "p", "a", "b", "i", "img", "hr"];
    for (first, second) in names.iter().flat_map(|first| names.map(|second| (*first, second))).filter(|(a, b)| a != b) {
        let mut both = editor(html);
        let base = both.document().clone();
        let [ours, theirs] = [first, second]
            .map(|name| edit(&mut Editor::new(Converter::web(), base.clone()), name, 0).unwrap().transaction);
        let (rebased, _) =
            theirs.rebase(&ours, Policy::Items(&base)).unwrap_or_else(|error| panic!("{first}, {second}: {error}"));
        both.commit(ours).and_then(|()| both.commit(rebased)).unwrap();
        let mut wanted = editor(html);
        edit(&mut wanted, &format!("{first}, {second}"), 0).unwrap();
        assert_eq!(both.render(), wanted.render());
    }
}
