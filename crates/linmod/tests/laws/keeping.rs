//! After an edit, each element, attribute, comment and piece of text outside its range is still there, under the same
//! ancestors. The judge is html5ever's DOM.

use fastrand::Rng;
use linmod::{Annotation, Converter, Document, Editor, Item, Range, ReadOptions, Syntax, WarningKind};

use crate::dom::{self, Tree};
use crate::{edits, for_seeds, soup};

fn editor(html: &str) -> Editor {
    let converter = Converter::web();
    let document = converter.read(html.as_bytes(), &ReadOptions::new().encoding("utf-8").syntax(Syntax::Html)).unwrap();
    Editor::new(converter, document).force()
}

/// `None` if the writer says that HTML cannot express the document.
fn written(editor: &Editor) -> Option<Tree> {
    let is_told = editor.save().unwrap().warnings.iter().any(|warning| warning.kind == WarningKind::Inexpressible);
    (!is_told).then(|| dom::parse(&editor.render()))
}

fn check_replacing(html: &str) {
    let mut editor = editor(html);
    for letter in ["e", "a", "K"] {
        editor.replace_text(letter, "Q").unwrap();
    }
    let cross = &mut |node| match node {
        Tree::Text(text) => vec![Tree::Text(text.replace(['e', 'a', 'K'], "Q"))],
        other => vec![other],
    };
    let [before, after] =
        [dom::parse(html), written(&editor).expect(html)].map(|tree| tree.map(cross).remove(0).to_string());
    assert!(before == after, "{html:.2000?} gave {:.2000?}", editor.render());
}

fn check_annotating(rng: &mut Rng, html: &str) {
    let mut editor = editor(html);
    let range = edits::range(rng, editor.document());
    let Some(after) =
        editor.annotate(range, &Annotation::new("textStyle/highlight")).ok().and_then(|()| written(&editor))
    else {
        return;
    };
    let unwrap = &mut |node| match node {
        Tree::Element(name, _, children) if name == "mark" => children,
        other => vec![other],
    };
    let [before, after] = [dom::parse(html), after].map(|tree| tree.map(unwrap).remove(0).atoms());
    assert!(before == after, "{range} of {html:.2000?} gave {:.2000?}", editor.render());
}

/// At most how many atoms of the DOM the items of `range` stand for, with the elements that reach into it.
fn weight(document: &Document, range: Range) -> usize {
    let weigh = |item: Item<'_>| {
        let own = match item {
            Item::Text(run) => run.text().chars().count(),
            Item::Open(element) => element.original().and_then(|original| original.html()).map_or(1, |html| html.len()),
            Item::Close(_) => 0,
        };
        own + item.annotations().len()
    };
    document.items_in(range).unwrap().map(weigh).sum()
}

fn check_removing(rng: &mut Rng, html: &str) {
    let mut editor = editor(html);
    let old = editor.document().clone();
    let range = edits::range(rng, &old);
    let Some(after) = editor.remove(range).ok().and_then(|()| written(&editor)) else { return };
    let before = dom::parse(html).atoms();
    let after = after.atoms();
    let head = before.iter().zip(&after).take_while(|(a, b)| a == b).count();
    let tail = before[head..].iter().rev().zip(after[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    // The rest of a joined block gets other ancestors, and its empty elements follow it in the model.
    let block = old.node_around(range.end()).unwrap();
    let joins = range.start() <= block.offset() && block.spec().holds_content();
    let end = if joins { block.range().to } else { range.end() };
    let places = old.meta_places(0..old.len());
    let covered = places.iter().filter(|(_, place)| range.start() < *place && *place < end + usize::from(joins));
    let metas: usize = covered.map(|&(offset, _)| weight(&old, Range::new(offset, offset + 2))).sum();
    let allowed = weight(&old, Range::new(range.start(), end)) + metas;
    let is_bare = old.nodes().any(|node| {
        node.element().is_some_and(|own| own.internal().generated.is_some()) && node.offset().abs_diff(range.end()) <= 2
    });
    assert!(
        before.len() - head - tail <= allowed || is_bare,
        "{range} of {html:.2000?} gave {:.2000?}",
        editor.render()
    );
}

fn check_typing(rng: &mut Rng, html: &str) {
    let mut editor = editor(html);
    let offset = edits::offset(rng, editor.document());
    let is_in_text = editor.document().around(offset).is_ok_and(|around| around.iter().flatten().any(Item::is_text));
    let Some(after) = is_in_text.then(|| editor.insert_text(offset, "₪").ok()).and_then(|_| written(&editor)) else {
        return;
    };
    let mut after = after.atoms();
    after.retain(|(atom, _)| atom != "₪");
    assert!(dom::parse(html).atoms() == after, "{offset} of {html:.2000?} gave {:.2000?}", editor.render());
}

fn check(rng: &mut Rng, html: &str) {
    check_annotating(rng, html);
    check_removing(rng, html);
    check_typing(rng, html);
}

#[test]
fn tag_soup() {
    for_seeds(3000, |rng| {
        let html = if rng.u8(..8) == 0 { soup::long_page(rng) } else { soup::soup(rng) };
        // Nothing can follow a `plaintext`, not even an end tag.
        let html = html.replace("<plaintext>", "").replace("data-ve-ignore", "");
        check_replacing(&html);
        check(rng, &html);
    });
}

#[test]
#[ignore = "needs a folder of pages in LINMOD_PAGES"]
fn real_pages() {
    for html in crate::real_pages()
        .filter_map(|bytes| String::from_utf8(bytes).ok())
        .filter(|html| !html.starts_with('\u{feff}'))
    {
        check_replacing(&html);
        for_seeds(3, |rng| check(rng, &html));
    }
}
