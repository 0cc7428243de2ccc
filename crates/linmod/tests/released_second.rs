//! A program written against what linmod's second release added. Later releases have to compile it and print "ok".

#![cfg(all(feature = "builder", feature = "mediawiki"))]

use std::path::Path;

use linmod::build::{self, Edit, Found, PlainText};
use linmod::diff::{Diff, Difference, DifferenceKind, MergeError, MergeOptions, Merged, merge};
use linmod::html::{self, EditError, Kind, Options, Page, Refusal, Selector, SelectorError, Unwritable};
use linmod::wiki::{Category, Link, Reference, Template};
use linmod::{
    Annotation, At, Authority, Change, Client, Converter, Document, Editor, ElementMut, ElementRef, Elements, Error,
    Location, Matches, Message, Note, Outcome, ProtocolError, Range, ReadOptions, Rebasing, Received, Saved, Search,
    Syntax, Transaction, Warning, WarningKind, WriteError, WriteMode,
};

type Checked<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// The HTML after one edit. Its transaction has to fit the document as it was, and undo has to bring the source back.
fn after(html: &str, edit: impl FnOnce(&mut Editor) -> Result<Outcome, Error>) -> String {
    let mut editor = Editor::parse(html).unwrap();
    let mut copy: Document = editor.document().clone();
    let outcome = edit(&mut editor).unwrap();
    let transaction: Transaction = outcome.transaction;
    let edited = editor.render();
    transaction.commit(&mut copy).unwrap();
    assert_eq!(Converter::web().render(&copy), edited);
    assert!(editor.undo().unwrap().is_some());
    assert_eq!(editor.render(), html);
    assert!(editor.redo().unwrap().is_some());
    assert_eq!(editor.render(), edited);
    edited
}

fn traits() {
    fn shared<T: Clone + Send + Sync + std::fmt::Debug + 'static>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn threads<T: Send + Sync + std::fmt::Debug>() {}
    let _ = [shared::<Page>, shared::<Search>, shared::<Found>, shared::<Outcome>, shared::<Note>, shared::<Saved>];
    let _ = [shared::<Message>, shared::<Difference>, shared::<Merged>, shared::<Warning>, shared::<Selector>];
    let _ = [threads::<Editor>, threads::<Authority>, threads::<Client>];
    let _ = [error::<EditError>, error::<SelectorError>, error::<Unwritable>, error::<MergeError>];
    let _ = [error::<ProtocolError>, error::<WriteError>, error::<html::ReadError>];
}

fn searching() -> Checked {
    let page = "<P>By <a href=/>Acme</a>\n Ltd: <b>2</b> cups. <code>acme ltd</code>";
    let acme = || Search::text("acme ltd").ignore_case().whole_word();
    assert_eq!(
        after(page, |editor| editor.search(acme().except("code"))?.replace("Brew plc")),
        "<P>By <a href=/>Brew</a>\n plc: <b>2</b> cups. <code>acme ltd</code>"
    );
    assert!(after(page, |editor| editor.search(acme().within("code").expect(1))?.remove()).ends_with("cups. "));
    assert!(after(page, |editor| editor.search(acme().first())?.wrap_in("<mark>")).contains("Ltd</mark>"));
    assert!(
        after(page, |editor| editor.search(Search::text("cups"))?.insert_html(At::After, "<br>x")).contains("<br>x")
    );
    assert!(
        after(page, |editor| editor.search(Search::text("cups"))?.annotate(&Annotation::link("/c"))).contains("/c")
    );
    let double = |found: &Found| format!("{0}{0}", found.named("n").unwrap());
    assert!(
        after(page, |editor| editor.search(Search::regex(r"(?<n>\d)"))?.replace_with(double)).contains("<b>22</b>")
    );

    let mut editor = Editor::parse(page)?;
    let matches: Matches<'_> = editor.search(Search::regex(r"(\d) (cups)"))?;
    let found: Vec<Found> = matches.list()?;
    assert_eq!((found[0].text(), found[0].group(2), found[0].range()), ("2 cups", Some("cups"), Range::new(15, 21)));
    assert!(Search::text("Acme Ltd").exact().find(editor.document())?.is_empty());
    assert_eq!(editor.text().trim_end(), "By Acme Ltd: 2 cups. acme ltd");
    assert_eq!(PlainText::of(editor.document()).offset(3), Some(4));
    assert_eq!(build::word_at(editor.document(), 5), Some(Range::new(4, 8)));
    assert_eq!(build::grapheme_at(editor.document(), 1), Some(Range::new(1, 2)));
    assert_eq!(build::covering_annotations(editor.document(), 4..8)?.len(), 1);
    let outcome = editor.take_over_text("By Acme Ltd: cups. acme ltd")?;
    assert!(outcome.notes.is_empty());
    editor.set_text(1..3, "From")?;
    editor.toggle_annotation(1..5, &Annotation::link("/f"))?;
    editor.split_block(5)?;
    assert!(editor.render().starts_with(r#"<P><a href="/f">From</a>"#));
    Ok(())
}

fn selecting() -> Checked {
    let page = "<title>T</title><H1 CLASS='a b'>Tea</H1><P><FONT>Hot</FONT> <A HREF='//a.test'>shop</A>";
    let on = |selector: &str, edit: fn(Elements<'_>) -> Result<Outcome, Error>| {
        after(page, |editor| edit(editor.select(selector)?))
    };
    assert!(on("a", |all| all.set_attribute("rel", "me")).ends_with(r#"<A HREF='//a.test' rel="me">shop</A>"#));
    assert!(on("a", |all| all.remove_attribute("href")).ends_with("<A>shop</A>"));
    assert!(on("a", |all| all.replace_in_attribute("href", &Search::text("a."), "b.")).contains("'//b.test'"));
    assert!(on("h1", |all| all.add_class("c")).contains("'a b c'"));
    assert!(on("h1", |all| all.remove_class("a")).contains("'b'"));
    assert!(on("h1", |all| all.expect(1).rename("h2")).contains("<h2 CLASS='a b'>Tea</h2>"));
    assert!(on("font", |all| all.unwrap()).contains("<P>Hot <A"));
    assert!(on("font, a", |all| all.first().remove()).contains("<P> <A"));
    assert!(on("title", |all| all.set_text("A & B")).starts_with("<title>A &amp; B</title>"));
    assert!(on("h1", |all| all.insert_html(At::After, "<HR>")).contains("</H1><HR><P>"));
    assert!(on("h1", |all| all.wrap_in("<header>")).contains("</H1></header>"));
    assert!(on("a", |all| all.move_to("h1", At::End)).contains("Tea<A HREF='//a.test'>shop</A></H1>"));
    let name = |heading: &mut ElementMut<'_, '_>| heading.set_attribute("id", &heading.text());
    assert!(after(page, |editor| editor.select("h1")?.for_each(name)).contains(r#"id="Tea""#));

    let mut editor = Editor::parse(page)?;
    let elements = editor.select("p > a")?;
    let links: Vec<ElementRef<'_>> = elements.list()?;
    let location: Location = links[0].location().unwrap();
    assert_eq!((location.line, links[0].attribute("href"), links[0].inner_html()), (1, Some("//a.test"), "shop"));
    assert!(links[0].offsets().is_some());
    assert!(matches!(editor.select("a[").map(drop), Err(Error::Selector(_))));
    assert!(matches!(editor.select("a")?.rename("script"), Err(Error::Element(_))));
    assert!(matches!(editor.select("a")?.move_to("nav", At::End), Err(Error::NoTarget(_))));

    // Listeners hear an edit by selector as it is made, and its Change fits another copy.
    let original = editor.document().clone();
    let heard = std::sync::Arc::new(std::sync::Mutex::new(Vec::<Transaction>::new()));
    let log = heard.clone();
    editor.on_change(move |_, transaction| log.lock().unwrap().push(transaction.clone()));
    let script = Edit::parse_script(r#"[{"op": "addClass", "select": "p, a", "name": "x"}]"#)?;
    assert_eq!(editor.run(&script[0])?.matches, Some(2));
    let change = Change::new(0, heard.lock().unwrap().clone(), &original);
    let mut other = Editor::parse(page)?;
    other.apply(&serde_json::from_str(&serde_json::to_string(&change)?)?)?;
    assert_eq!(other.select(".x")?.list()?.len(), 2);
    Ok(())
}

fn pages() -> Checked {
    let options = Options::new().encoding("latin1").syntax(Syntax::Html).limits(html::Limits::default());
    let page = Page::read(b"<P>Caf\xe9 <A HREF=x>here</A>", &options)?;
    let links = page.select(&"a".parse::<Selector>()?);
    let link: html::Node<'_> = links[0];
    assert_eq!(
        (page.encoding(), link.kind(), link.name(), link.range()),
        ("windows-1252", Kind::Element, "a", Some(9..27))
    );
    assert_eq!(
        (link.start_tag(), link.end_tag(), link.outer_html()),
        (Some(9..19), Some(23..27), "<A HREF=x>here</A>")
    );
    assert_eq!(link.attributes().map(|attribute| attribute.value_range()).collect::<Vec<_>>(), [Some(17..18)]);
    assert_eq!((link.parent().unwrap().children().count(), link.ancestors().next().unwrap().name()), (2, "p"));
    assert_eq!((page.locate(9).column, page.body().text()), (9, "Café here".into()));
    let edited = page.edited(|edits| -> Result<(), EditError> {
        edits.set_attribute(link, "rel", "me")?;
        edits.insert_html(link, At::Before, "<br>")
    })?;
    assert_eq!(edited.to_bytes()?, b"<P>Caf\xe9 <br><A HREF=x rel=\"me\">here</A>");
    assert!(edited.rewritten_lines().is_empty());
    assert_eq!(page.patched([(0..3, "<p>")])?.text(), "<p>Café <A HREF=x>here</A>");
    let refused = page.edited(|edits| edits.set_attribute(link, "a b", "")).unwrap_err();
    assert!(matches!(refused.cause(), Refusal::BadName { .. }) && refused.line() == 1);

    let syntax = Syntax::of_path(Path::new("a.twig")).unwrap();
    let converter = Converter::web();
    let document = converter.read(b"<p>{{ name }} name", &ReadOptions::new().syntax(syntax))?;
    let mut editor = Editor::new(converter.clone(), document);
    editor.replace_text("name", "title")?;
    let saved: Saved = editor.save()?;
    assert_eq!(saved.bytes, b"<p>{{ name }} title");
    assert!(!saved.warnings.iter().any(|warning| warning.kind == WarningKind::Rewritten && warning.line > 0));
    assert_eq!(converter.save(editor.document(), WriteMode::Source)?, saved);
    Ok(converter.check_edits(editor.document(), editor.document())?)
}

fn revisions() -> Checked {
    let page = "<P CLASS='a'>Caf&eacute; and grey tea";
    let copy = r#"<p class="a">Café and green tea</p>"#;
    assert_eq!(after(page, |editor| editor.take_over(copy)), "<P CLASS='a'>Caf&eacute; and green tea");
    let old = Converter::web().parse(page)?;
    let new = Converter::web().parse(copy)?;
    let diff = Diff::new(&old, &new);
    let first = &diff.differences()[0];
    assert_eq!(
        (first.kind, first.lines, &*first.old, &*first.new),
        (DifferenceKind::Content, [Some(1); 2], "grey", "green")
    );
    assert!(diff.to_html("Tea").contains("<ins") && !diff.transaction()?.is_no_op());
    let options = MergeOptions::new().labels("mine", "yours").syntax(Syntax::Html).encoding("utf-8");
    assert_eq!(merge(b"<p>one two", b"<p>ONE two", b"<p>one TWO", &options)?.bytes, b"<p>ONE TWO");
    assert_eq!(merge(b"<p>one", b"<p>ONE", b"<p>1", &options)?.conflicts, 1);
    Ok(())
}

/// An authority's state as this release saved it.
const STATE: &str = r#"{"format":1,"document":{"format":1,"data":[{"type":"paragraph","originalDomElementsHash":"h6eb71e0e29edded5"},"Y","a","b","X",{"type":"/paragraph"},{"type":"internalList"},{"type":"/internalList"}],"store":{"h6eb71e0e29edded5":{"type":"domNodes","value":"<p></p>"}},"innerWhitespace":[null,null]},"state":{"id":"tea","rebasing":"items","history":{"start":0,"transactions":[[6],{"o":[3,["","X"],3],"a":1},{"o":[1,["","Y"],6],"a":2}],"stores":[{"hashes":["h6eb71e0e29edded5"],"hashStore":{"h6eb71e0e29edded5":{"type":"domNodes","value":"<p></p>"}}},null,null]},"authors":{"1":{"rejections":0,"unseen":{"start":2,"transactions":[]},"number":1,"digest":"h11169adb70456da4"},"2":{"rejections":0,"unseen":{"start":2,"transactions":[{"o":[4,["","X"],3],"a":1}]},"number":1,"digest":"h3692de2413d62e1b"}}}}"#;

fn collaboration() -> Checked {
    let converter = Converter::web();
    let mut authority = Authority::new(converter.parse("<p>ab</p>")?, Rebasing::Items).with_id("tea");
    let [mut a, mut b] = [1, 2].map(|author| authority.join(author));
    a.edit(build::insert_text(a.document(), 3, "X")?)?;
    b.edit(build::insert_text(b.document(), 1, "Y")?)?;
    for (author, message) in [(1, a.send().unwrap()), (2, b.send().unwrap())] {
        let message: Message = serde_json::from_str(&serde_json::to_string(&message)?)?;
        let broadcast = authority.receive(author, &message)?.unwrap();
        let received: Received = a.receive(&broadcast)?;
        assert!(received.rejected.is_empty());
        b.receive(&broadcast)?;
        assert!(matches!(authority.receive(author, &message), Err(ProtocolError::Repeated)));
    }
    assert_eq!((a.pending_len(), a.history_len(), authority.since(2)?.len()), (0, 3, 1));
    assert!(a.undo()?.is_some() && a.redo()?.is_some());

    for state in [&authority.to_json(), STATE] {
        let mut restored = Authority::from_json(converter.schema(), state)?;
        assert_eq!((restored.id(), restored.history_len(), &*restored.document().root().text()), ("tea", 3, "YabX"));
        let mut late = Client::new(3, restored.document().clone(), 3, Rebasing::Items).for_document("tea");
        late.edit(build::insert_text(late.document(), 1, "Z")?)?;
        assert!(restored.receive(3, &late.send().unwrap())?.is_some());
        restored.keep_last(1);
        restored.leave(3);
    }
    Ok(())
}

fn wikis() -> Checked {
    let converter = Converter::parsoid();
    let article = converter.parse(r#"<p><a rel="mw:WikiLink" href="./Tea_plant">Tea</a> is hot.</p>"#)?;
    let mut editor = Editor::new(converter, article);
    editor.wiki()?.retarget_link("Tea plant", "Camellia sinensis")?;
    editor.wiki()?.insert_reference(Search::text("hot."), "<i>A book</i>", Some("book"))?;
    editor.wiki()?.insert_template(Search::text("is"), "Dubious", &[("date", "May")])?;
    editor.wiki()?.set_parameter("Dubious", "date", Some("June"))?;
    editor.wiki()?.add_category("Drinks", Some("Tea"))?;
    editor.wiki()?.add_category("Plants", None)?;
    editor.wiki()?.remove_category("Plants")?;
    let wiki = editor.wiki()?;
    let links: Vec<Link> = wiki.links();
    let categories: Vec<Category> = wiki.categories();
    let templates: Vec<Template> = wiki.templates();
    let references: Vec<Reference> = wiki.references();
    assert_eq!((&*links[0].title, links[0].range), ("Camellia sinensis", Range::new(1, 4)));
    assert_eq!(
        (categories.len(), &*categories[0].title, categories[0].sort_key.as_deref()),
        (1, "Category:Drinks", Some("Tea"))
    );
    assert_eq!((&*templates[0].name, &*templates[0].parameters["date"]), ("Dubious", "June"));
    assert_eq!((references[0].name.as_deref(), references[0].body.is_some()), (Some("book"), true));
    assert!(editor.save()?.warnings.is_empty());
    assert!(matches!(Editor::parse("")?.wiki().map(drop), Err(Error::NotAWiki)));
    Ok(())
}

#[test]
fn it_runs() -> Checked {
    traits();
    searching()?;
    selecting()?;
    pages()?;
    revisions()?;
    collaboration()?;
    wikis()?;
    println!("ok");
    Ok(())
}
