//! A program written against linmod's first release. Later releases have to compile it and print "ok".

#![cfg(all(feature = "builder", feature = "mediawiki", feature = "filibuster"))]

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use linmod::build::{self, BuildError, Edit, Metadata, ScriptError, Step, TransactionBuilder, Wrapping};
use linmod::filibuster::{self, Filibuster, Outcome, Phase, Watch};
use linmod::{
    ActiveRange, Annotation, AnnotationRule, AnnotationSet, AnnotationSpec, AttributeChange, Attributes, AuthorId,
    Cause, Change, Converter, Data, Document, DocumentError, DomNode, Draft, Editor, Element, End, Error, Generated,
    Hash, History, Hoisted, Html, Insertions, Internal, Item, ItemState, JsonError, LazyOriginals, Limits, Markup,
    Match, Modifications, Name, Node, NodeKind, NodeRule, NodeSpec, Operation, Original, OriginalSource, Parsed, Place,
    Policy, Properties, Range, RcDom, ReadError, ReadOptions, Rebased, Replacement, Rewrite, Run, Schema, SelectMode,
    Selected, Selection, Side, SourceMap, Store, StoreValue, Subtree, Tag, Transaction, TransactionError, Value,
    WriteMode, is_whitespace, utf16_len,
};
use serde_json::json;

type Checked<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn web(html: &str) -> Document {
    Converter::web().parse(html).unwrap()
}

/// The HTML after the transaction that `make` builds. Its reverse has to bring the source back.
fn after(html: &str, make: impl FnOnce(&Document) -> Result<Transaction, BuildError>) -> String {
    let mut document = web(html);
    let transaction = make(&document).unwrap();
    transaction.commit(&mut document).unwrap();
    let edited = Converter::default().render(&document);
    transaction.reversed().commit(&mut document).unwrap();
    assert_eq!(Converter::web().render(&document), html);
    edited
}

fn traits() {
    fn shared<T: Clone + Send + Sync + std::fmt::Debug + 'static>() {}
    fn value<T: Clone + Default + PartialEq + std::fmt::Debug>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn threads<T: Send + Sync + std::fmt::Debug>() {}
    let _ = [shared::<Document>, shared::<Converter>, shared::<Schema>, shared::<Transaction>, shared::<Change>];
    let _ = [shared::<History>, shared::<Store>, shared::<Element>, shared::<Annotation>, shared::<Filibuster>];
    let _ = [shared::<NodeRule>, shared::<AnnotationRule>, shared::<Match>, shared::<Edit>, threads::<Editor>];
    let _ = [value::<Data>, value::<Range>, value::<Attributes>, value::<AnnotationSet>, value::<Properties>];
    let _ = [value::<Limits>, value::<WriteMode>, value::<Markup>, value::<Wrapping>, value::<Metadata>];
    let _ = [error::<Error>, error::<ReadError>, error::<BuildError>, error::<DocumentError>, error::<JsonError>];
    let _ = [error::<TransactionError>, error::<ScriptError>, error::<linmod::Conflict>];
}

struct Pieces;

impl OriginalSource for Pieces {
    fn count(&self) -> usize {
        1
    }
    fn html(&self, _: usize) -> Cow<'_, str> {
        "<hr>".into()
    }
    fn hash(&self, index: usize) -> Hash {
        Hash::of(&self.html(index))
    }
}

fn values() -> Checked {
    let back = Range { from: 5, to: 2 };
    assert_eq!((back.start(), back.end(), back.len(), back.is_backward()), (2, 5, 3, true));
    assert_eq!((Range::from([5, 2]), <[usize; 2]>::from(back), Range::at(1).is_empty()), (back, [5, 2], true));
    assert_eq!(HashSet::from([Range::from(1..2), Range::new(1, 2)]).len(), 1);
    assert_eq!((utf16_len("a🌲"), is_whitespace('\t'), is_whitespace('\u{a0}')), (3, true, false));
    assert_eq!(Hash::of_parts(["<p>", "a</p>"]).to_string(), Hash::of("<p>a</p>").as_str());
    let original = LazyOriginals::new(Arc::new(Pieces)).get(0);
    assert_eq!((original.html().as_deref(), original.hash()), (Some("<hr>"), Original::new("<hr>").hash()));
    assert_eq!(original.identity(), original.clone().identity());

    let mut attributes = Attributes::from([("b", "x")]);
    attributes.set("a", 1);
    assert_eq!((attributes.text("b"), attributes.get("a")), (Some("x"), Some(&Value::from(1))));
    assert_eq!(serde_json::to_value(&attributes)?, json!({"a": 1, "b": "x"}));
    assert_eq!(
        (attributes.remove("a"), attributes.iter().count(), Attributes::new().is_empty()),
        (Some(json!(1)), 1, true)
    );
    let mut element =
        Element::new("heading").with_attributes(attributes).with_attribute("level", 2).without_attribute("b");
    element.internal_mut().set_whitespace(Place::Before, "\n");
    assert_eq!(
        [Place::Before, Place::InsideStart, Place::InsideEnd, Place::After].map(|p| element.internal().whitespace(p)),
        ["\n", "", "", ""]
    );
    assert!(element.is_same_node(&Element::new(Name::from("heading")).with_attribute("level", 2)));
    assert!(Internal::default().hoisted.is_none() && element.annotations().is_empty() && element.original().is_none());
    assert_eq!(Hoisted::new(Hash::of("x"), 3, AnnotationSet::default()).offset, 3);

    let bold = AnnotationSet::EMPTY.with(Annotation::bold());
    let both: AnnotationSet = [Annotation::bold(), Annotation::italic()].into_iter().collect();
    assert_eq!((both.len(), both.common_prefix_len(&bold), both[1].name().as_str()), (2, 1, "textStyle/italic"));
    assert_eq!(Annotation::new("link").with_attributes([("href", "/a")].into()), Annotation::link("/a"));
    let mut data = Data::from("a");
    data.push(Item::Text(Run::new("b", &bold)));
    data.append(&Data::annotated("🌲", &both));
    assert_eq!((data.len(), data.text(), data.is_text(), data.is_plain_text()), (4, "ab🌲", true, false));
    assert_eq!(
        (data.slice(0..1), data.slice(0..3), data.items().collect::<Data>()),
        (Some("a".into()), None, data.clone())
    );
    assert_eq!(Data::from("grey").common_ends(&"gray".into(), |a, b| a == b), (2, 1));
    assert_eq!(Run::new("tea", &bold).split_at(1).map(|(a, b)| (a.text(), b.text())), Some(("t", "ea")));
    let mut store = Store::new();
    store.insert(&Annotation::bold());
    assert!(matches!(store.get(Annotation::bold().hash()), Some(StoreValue::Annotation(a)) if a == Annotation::bold()));
    assert_eq!(serde_json::from_str::<Store>(&serde_json::to_string(&store)?)?.entries().len(), 1);
    Ok(())
}

fn schemas() -> Checked {
    let shelf =
        NodeSpec::new("shelf", NodeKind::Branch).children(["jar"]).default_attribute("n", 1).guard("n", Value::is_u64);
    let jar = NodeSpec::new("jar", NodeKind::ContentBranch).parents(["shelf"]).significant_whitespace().merge_by("n");
    let pin = NodeSpec::new("pin", NodeKind::Inline).refuse_annotation("link").undeletable();
    assert!(shelf.may_hold(&jar) && jar.holds_content() && jar.has_significant_whitespace() && !shelf.is_meta());
    assert!(pin.is_leaf() && pin.is_content() && pin.is_undeletable() && !pin.takes(&Annotation::link("/")));
    assert_eq!(
        (shelf.kind(), shelf.child_types(), shelf.parent_types()),
        (NodeKind::Branch, Some(&["jar".into()][..]), None)
    );
    let schema = Schema::new()
        .with_node(shelf.clone())
        .with_node(jar)
        .with_annotation(AnnotationSpec::new("tag").compare_by(["k"]));
    let tag = Annotation::new("tag").with_attribute("k", 1);
    assert!(schema.comparable(&tag, &tag.clone().with_attribute("x", 2)) && schema.annotation(tag.name()).is_some());
    let mut document = Document::new(&schema, Data::node(shelf.element(), Data::node(Element::new("jar"), "tea")))?
        .with_attachment(7u8);
    assert_eq!(
        (document.len(), document.attachment::<u8>(), document.schema().root().name().as_str()),
        (7, Some(&7), "document")
    );
    let bad = [Operation::from(AttributeChange::new("n", Some(json!(1)), Some(json!("x")))), Operation::Retain(7)];
    assert!(matches!(document.check(&bad).unwrap_err().cause(), Cause::AttributeNotAllowed { key, .. } if key == "n"));
    document.apply(&[Operation::Retain(5), Operation::replace("", "s"), Operation::Retain(2)])?;
    assert_eq!(Document::from_json(&schema, &document.to_json())?.root().text(), "teas");
    assert!(matches!(Document::from_json(&schema, "{"), Err(JsonError::Syntax(_))));
    Ok(())
}

fn queries() -> Checked {
    let document = web("<h1>Menu</h1><ul><li>gr<i>ey</i> 🌲</ul>");
    assert_eq!((document.find("grey"), document.text(9..13)?), (vec![Range::new(9, 13)], "grey".into()));
    assert_eq!(
        (document.body_range(), document.internal_list().map(|list| list.offset())),
        (Range::new(0, 19), Some(19))
    );
    let paragraph: Node<'_> = document.node_around(10)?;
    assert_eq!((paragraph.range(), paragraph.inner_range()), (Range::new(8, 17), Range::new(9, 16)));
    assert_eq!(
        paragraph.ancestors().map(|node| node.name().to_string()).collect::<Vec<_>>(),
        ["listItem", "list", "document"]
    );
    assert_eq!((paragraph.path().count(), paragraph.parent()), (4, document.node_at(7)));
    assert!(matches!(paragraph.element().unwrap().internal().generated, Some(Generated::Wrapper)));
    assert!(paragraph.spec().holds_content() && paragraph.children().all(|child| child.is_text()));
    assert_eq!(document.nodes().next().unwrap().next_sibling(), document.nodes_of_type("list").next());
    assert_eq!(
        document.annotations().iter().map(|(r, a)| (*r, a.name().as_str())).collect::<Vec<_>>(),
        [(Range::new(11, 13), "textStyle/italic")]
    );
    let spelled = document.items_in(0..6)?.with_offsets().map(|(offset, item)| match item {
        Item::Open(element) => format!("{offset}<{}>", element.name()),
        Item::Text(run) => run.text().to_owned(),
        other => format!("{offset}/{}", other.width()),
    });
    assert_eq!(spelled.collect::<String>(), "0<heading>Menu5/1");
    assert!(matches!(document.around(1)?, [Some(Item::Open(_)), Some(Item::Text(_))]));
    let Selected { node, part, .. } = document.select(2..4, SelectMode::Branches)?[0];
    assert_eq!((node.text(), part), ("Menu".into(), Some(Range::new(2, 4))));
    for mode in [SelectMode::Leaves, SelectMode::Covered, SelectMode::Siblings] {
        assert_eq!(document.select(2..4, mode)?.len(), 1);
    }
    assert_eq!(document.check_offset(15), Err(DocumentError::new(15, Cause::InsideCharacter)));
    assert!(matches!(document.data(0..99).unwrap_err().cause(), Cause::OutOfBounds { len: 21, .. }));
    assert_eq!(Converter::web().render(&document.slice(1..3)?), "<h1>Me</h1>");
    assert_eq!(Document::from_json(document.schema(), &serde_json::to_string(&document)?)?, document);
    Ok(())
}

fn converting() -> Checked {
    let (converter, page) = (Converter::web(), b"<!doctype html><html lang=fr><body><P>Caf\xe9");
    let document = converter.read(page, &ReadOptions::new().encoding("latin1").dir("ltr").store(Store::new()))?;
    let Properties { lang, dir, encoding, bom, shell, .. } = document.properties();
    assert_eq!(
        (lang.as_deref(), dir.as_deref(), encoding.is_some(), *bom, shell.is_some()),
        (Some("fr"), Some("ltr"), true, false, true)
    );
    assert_eq!((document.root().text(), converter.write(&document, WriteMode::Source)), ("Café".into(), page.to_vec()));
    assert_eq!(converter.render_as(&web("<P class=a>&eacute;"), WriteMode::Normalized), "<p class=\"a\">é</p>");
    assert!(converter.render_as(&web("<p>tea"), WriteMode::Clipboard).contains("tea"));
    assert_eq!(converter.read(b"<p>a", &ReadOptions::new().clipboard().lang("en"))?.root().text(), "a");
    let dom: RcDom = converter.to_dom(&web("<p>a<b>b</b>"), WriteMode::default())?;
    assert_eq!(converter.from_dom(&dom, &ReadOptions::default())?.root().text(), "ab");
    assert!(matches!(
        converter.read(b"", &ReadOptions::new().encoding("nope")),
        Err(ReadError::UnknownEncoding { .. })
    ));
    let mut limits = Limits::default();
    (limits.input_bytes, limits.depth, limits.attributes, limits.extra_elements) = (20, 2, 4, 100);
    let strict = converter.with_limits(limits);
    assert!(matches!(strict.parse("<div><p><b>tea"), Err(ReadError::TooDeep { limit: 2, .. })));
    assert!(matches!(strict.parse(&"a".repeat(21)), Err(ReadError::TooLarge { limit: 20, .. })));
    assert_eq!(Converter::visualeditor().parse("<nav>x</nav>")?.nodes_of_type("alienBlock").count(), 1);

    let mut document = web("<p class=x>t&eacute; time</p>");
    build::insert_text(&document, 1, "a ")?.commit(&mut document)?;
    let map = SourceMap::of(&document).unwrap();
    assert_eq!(
        (map.changes(), map.position(1), map.position(4), map.offset(12)),
        (vec![Range::new(1, 3)], None, Some(12), Some(4))
    );
    Ok(())
}

fn builders() -> Checked {
    assert_eq!(after("<P>&eacute;</P>", |d| build::insert_text(d, 1, "<")), "<P>&lt;&eacute;</P>");
    assert_eq!(after("<P>grey, grey", |d| build::replace_text(d, "grey", "red")), "<P>red, red");
    assert_eq!(
        after("<P>a</P>", |d| build::insert(d, 3, Data::node(Element::new("horizontalRule"), ""))),
        "<P>a</P><hr>"
    );
    assert_eq!(after("<p>ab</p><p>cd</p>", |d| build::remove(d, 2..6, Metadata::Keep)), "<p>ad</p>");
    assert_eq!(after("<P>abc</P>", |d| build::replace(d, 2..3, "x", Metadata::Remove)), "<P>axc</P>");
    assert_eq!(after("<P>ab</P>", |d| build::annotate(d, 1..2, &Annotation::italic())), "<P><i>a</i>b</P>");
    assert_eq!(after("<P><B>a</B></P>", |d| build::clear_annotation(d, 1..2, d.annotations()[0].1)), "<P>a</P>");
    let retarget = |d: &Document| {
        let (range, link) = d.annotations()[0];
        build::replace_annotation(d, range, link, &link.clone().with_attribute("href", "/b"))
    };
    assert_eq!(after("<A href='/a' id=x>a</A>", retarget), "<A href='/b' id=x>a</A>");
    assert_eq!(
        after("<h2 id=a>x</h2>", |d| build::change_attributes(d, 0, [("level", Some(3.into()))])),
        "<h3 id=a>x</h3>"
    );
    assert_eq!(after("<p>x</p>", |d| build::convert(d, 1..1, &Element::new("preformatted"))), "<pre>x</pre>");
    let list = Wrapping::new()
        .wrap_outer([Element::new("list").with_attribute("style", "number")])
        .wrap_each([Element::new("listItem")]);
    assert_eq!(after("<P>x</P>", |d| build::wrap(d, 0..3, &list)), "<ol><li><P>x</P></li></ol>");
    let unlist = Wrapping::new().unwrap_outer(["list"]).unwrap_each(["listItem"]);
    assert_eq!(after("<ul><li><P>x</P></li></ul>", |d| build::wrap(d, 1..6, &unlist)), "<P>x</P>");
    assert!(matches!(build::wrap(&web("<div><p>x</p></div>"), 1..4, &unlist), Err(BuildError::NothingToUnwrap { .. })));
    assert_eq!(after("<P>a</P>", |d| build::insert_document(d, 3, &web("<h2>b</h2>"), None)), "<P>a</P><h2>b</h2>");
    let by_hand = |d: &Document| {
        let mut builder = TransactionBuilder::new(d);
        builder
            .set_attribute("level", Some(json!(1)))?
            .retain(1)?
            .replace(1, "X", Metadata::Keep)?
            .retain_to(3)?
            .remove_to(4, Metadata::Keep)?;
        assert_eq!(builder.offset(), 4);
        assert!(matches!(builder.retain_to(0), Err(BuildError::Backwards { .. })));
        builder.finish()
    };
    assert_eq!(after("<h2>abc</h2>", by_hand), "<h1>Xb</h1>");
    let script =
        Edit::parse_script(r#"[{"op": "insertText", "offset": 1, "text": "a"}, {"op": "undo"}, {"op": "redo"}]"#)?;
    let steps: Vec<Step> = script.iter().map(|edit| edit.build(&web("<p>b"), |html| Ok(web(html))).unwrap()).collect();
    assert!(matches!(steps[..], [Step::Commit(_), Step::Undo, Step::Redo]));
    assert!(matches!(Edit::parse_script(r#"[{"op": "no such op"}]"#), Err(ScriptError::Edit { number: 1, .. })));
    assert_eq!(Edit::replace_text("a", "b").search(), Some("a"));
    Ok(())
}

fn transactions() -> Checked {
    let document = web("<p>tea</p>");
    let mut draft = Draft::new();
    draft.extend([Operation::Retain(1), Operation::Retain(3)]);
    draft.push(Replacement::new(Data::new(), "pot".into()).into());
    draft.push(Operation::Retain(3));
    let pot = draft.finish()?.with_author(2 as AuthorId);
    assert_eq!((pot.len_before(), pot.len_after(), pot.len_change(), pot.author()), (7, 10, 3, Some(2)));
    assert!(
        pot.has_replacements()
            && !pot.has_attribute_changes()
            && !pot.is_annotation_only()
            && Transaction::no_op(&document).is_no_op()
    );
    assert!(
        matches!(&pot.operations()[1], Operation::Replace(r) if r.remove.is_empty() && r.insert.text() == "pot" && !r.keeps_shape())
    );
    assert_eq!(serde_json::to_value(&pot)?, json!({"o": [4, ["", "pot"], 3], "a": 2}));
    assert_eq!([Side::Before, Side::After].map(|side| pot.translate_offset(4, side)), [4, 7]);
    assert_eq!([Insertions::Include, Insertions::Exclude].map(|i| pot.translate_range(1..4, i).end()), [7, 4]);
    assert_eq!(pot.translate_selection(Range::at(5), Some(1)), Range::at(8));
    let ActiveRange { range, operations, .. } = pot.active_range().unwrap();
    assert_eq!((range, operations), (Range::at(4), 1..2));
    let counted = Modifications::default().include_internal_list().exclude_annotations().exclude_attributes();
    assert_eq!(pot.modified_range(&document, counted), Some(Range::new(4, 7)));
    assert!(Transaction::squash(&[pot.clone(), pot.reversed()])?.is_no_op());
    assert_eq!(Transaction::squash(&[]), Err(TransactionError::NothingToSquash));
    let mut other = Transaction::new([Operation::Retain(5)])?;
    other.adjust_retain(End::Back, 2)?;
    other.insert_operations(4, [Operation::replace("", "pot")])?;
    assert_eq!(other, pot.clone().with_author(None));
    let index = other.split_at(2)?;
    other.unsplit_at(index);
    assert_eq!((index, other.operations()), (1, pot.operations()));
    let change = AttributeChange::new("k", None, Some(json!(1)));
    assert_eq!((change.key(), change.reversed().from(), change.to()), ("k", Some(&json!(1)), Some(&json!(1))));
    Ok(())
}

fn collaboration() -> Checked {
    let base = web("<P>grey tea, warm scones, grey skies");
    let ours = build::replace_text(&base, "grey", "blue")?.with_author(1);
    let theirs = build::replace_text(&base, "warm", "fresh")?.with_author(2);
    assert!(matches!(ours.rebase(&theirs, Policy::Spans), Err(TransactionError::Conflict(c)) if !c.range.is_empty()));
    let mine = Change::new(0, [ours.clone()], &base).with_selection(1, Selection::Linear(Range::at(1)));
    let sent: Change = serde_json::from_str(&serde_json::to_string(&mine)?)?;
    assert_eq!(
        (sent.start(), sent.end(), sent.stores().len(), &sent.selections()[&1]),
        (0, 1, 1, &Selection::Linear(Range::at(1)))
    );
    let mut history = Change::empty(0);
    history.push(theirs, Store::new());
    assert_eq!(sent.rebase(&history, Policy::Spans)?.rejected.map(|(change, _)| change.len()), Some(1));
    let Rebased { rebased, transposed_history, rejected, .. } = sent.rebase(&history, Policy::Items(&base))?;
    assert!(
        matches!(history.append(&sent), Err(TransactionError::WrongStart { expected: 1, found: 0, .. }))
            && rejected.is_none()
    );
    history.append(&rebased)?;
    let (mut server, mut client) = (base.clone(), base.clone());
    history.squashed()?.apply(&mut server)?;
    mine.apply(&mut client)?;
    transposed_history.apply(&mut client)?;
    assert_eq!((Converter::web().render(&server), &client), ("<P>blue tea, fresh scones, blue skies".into(), &server));
    assert!(matches!(history.apply(&mut server), Err(TransactionError::Refused { index: 0, .. })));
    history.reversed().apply(&mut server)?;
    assert_eq!((&server, history.slice(1..).start(), history.slice(2..).is_empty()), (&base, 1, true));

    let mut steps = History::with_cap(5);
    steps.begin_group();
    steps.commit(&mut server, ours)?;
    steps.end_group();
    let foreign = build::replace_text(&server, "tea", "soup")?;
    foreign.commit(&mut server)?;
    steps.record_foreign(&foreign);
    assert!(steps.undo(&mut server)?.is_some());
    assert_eq!(
        (server.root().text(), steps.undo_len(), steps.redo_len()),
        ("grey soup, warm scones, grey skies".into(), 0, 1)
    );
    assert!(steps.redo(&mut server)?.is_some());
    steps.forget_last();
    assert_eq!(steps.undo(&mut server)?, None);
    Ok(())
}

fn editor() -> Checked {
    let mut editor = Editor::read(b"<P>Caf&eacute; tea")?.with_history(History::new());
    let heard = Arc::new(Mutex::new(0));
    let counter = Arc::clone(&heard);
    editor.on_change(move |_: &Document, _: &Transaction| *counter.lock().unwrap() += 1);
    editor.group(|editor| editor.insert_text(1, "A ").and_then(|()| editor.replace_text("tea", "bar")))?;
    let bar = editor.find("bar")[0];
    editor.annotate(bar, &Annotation::bold())?;
    editor.replace_annotation(bar, &Annotation::bold(), &Annotation::italic())?;
    assert_eq!(
        (editor.render(), editor.history().undo_len(), *heard.lock().unwrap()),
        ("<P>A Caf&eacute; <i>bar</i>".into(), 3, 4)
    );
    editor.clear_annotation(bar, &Annotation::italic())?;
    editor.remove(1..3)?;
    editor.insert(1, "Le ")?;
    assert!(!editor.edit(&Edit::replace_text("bar", "noir"))?.is_no_op());
    assert_eq!(editor.write(), b"<P>Le Caf&eacute; noir");
    assert!(matches!(editor.commit(Transaction::new([Operation::Retain(1)])?), Err(Error::Document(_))));
    assert!(matches!(editor.insert_text(99, "x"), Err(Error::Build(_))));
    while editor.undo()?.is_some() {}
    assert_eq!(
        (editor.converter().render(editor.document()), editor.redo()?.is_some()),
        ("<P>Caf&eacute; tea".into(), true)
    );
    editor.forget_last();
    let mut editor = Editor::parse("<p>T</p>")?;
    editor.apply(&serde_json::from_str(r#"{"start": 0, "transactions": [[2, ["", "e"], 3], "a"]}"#)?)?;
    assert_eq!(editor.render(), "<p>Tea</p>");
    Ok(())
}

fn rules() -> Checked {
    let callout = NodeRule::new(
        NodeSpec::new("callout", NodeKind::Branch),
        Match::tags(["x-callout"]).first().when(|node, cx| node.is_element() && !cx.is_from_clipboard()),
    )
    .read(|node: DomNode<'_>, cx| {
        assert!(
            cx.is_in_page(node)
                && !cx.is_expecting_content()
                && cx.is_valid_child("callout")
                && cx.body().name() == "body"
        );
        assert_eq!(
            (node.tag().get("id"), node.attributes().count(), cx.element_by_id("c")),
            (Some("c"), 2, Some(node))
        );
        let loud = node.html_with(|inner| (inner == node).then(|| Rewrite::Children(Html::text("!"))));
        assert!(loud.as_str().ends_with(">!</x-callout>") && node.children().count() == 1);
        Some(cx.element().with_attribute("tone", node.attribute("tone")?))
    })
    .write(|element, cx| Markup::element(&cx.tag().with("tone", element.attributes().text("tone"))));
    let note =
        NodeRule::new(NodeSpec::new("note", NodeKind::Inline).internal_index("index"), Match::tags(["x-note"]).first())
            .read(|node, cx| Some(cx.element().with_attribute("index", cx.add_internal_html(node.attribute("body")?)?)))
            .write(|element, cx| {
                let index = element.attributes().get("index").and_then(Value::as_u64).unwrap() as usize;
                match (cx.internal_item_state(index), cx.internal_item(index)) {
                    (Some(ItemState::Edited), Some(body)) => {
                        Markup::html(Html::element(&cx.tag().with("body", body.as_str()), Html::new()))
                    }
                    _ => Markup::html(cx.original_html().unwrap_or_default()),
                }
            });
    let card = NodeRule::new(
        NodeSpec::new("card", NodeKind::Branch),
        Match::any_tag().rdfa_types(["ex:*"]).other_rdfa_types(),
    )
    .read(|_, cx| Some(Parsed::with_children(cx.element(), [Subtree::empty(Element::new("paragraph"))])));
    let widget = NodeRule::new(NodeSpec::new("widget", NodeKind::Block), Match::tags(["x-widget"])).opaque();
    let term = AnnotationRule::new(AnnotationSpec::new("term").guard("key", Value::is_string), Match::tags(["x-term"]))
        .read(|node, _| Some(Attributes::from([("key", node.attribute("key")?)])))
        .write(|annotation, tag| tag.with("key", annotation.attributes().text("key")));
    let converter = [callout, note, card, widget, NodeRule::alien(Match::tags(["x-keep"]))]
        .into_iter()
        .fold(Converter::web().with_annotation(term), Converter::with_node);
    let html = "<x-callout id=c tone='calm'><p>Tea<x-note body=\"hot\"></x-note></p></x-callout><x-widget>Tea</x-widget><x-keep>Tea</x-keep>";
    let mut editor = Editor::new(converter.clone(), converter.parse(html)?);
    editor.commit(build::change_attributes(editor.document(), 0, [("tone", Some("loud".into()))])?)?;
    assert_eq!(editor.find("Tea"), [Range::new(2, 5)]);
    editor.annotate(2..5, &Annotation::new("term").with_attribute("key", "t"))?;
    editor.replace_text("hot", "cold")?;
    assert_eq!(
        editor.render(),
        html.replace("calm", "loud").replace("hot", "cold").replace("<p>Tea", "<p><x-term key=\"t\">Tea</x-term>")
    );
    assert_eq!(
        converter.parse("<div typeof=ex:Card></div>")?.nodes_of_type("card").next().unwrap().children().count(),
        1
    );
    let tag = Tag::new("a").with("title", "\"").with("id", "x").with("id", None).renamed("b");
    assert_eq!((tag.name(), tag.attributes().count(), tag.to_string()), ("b", 1, "<b title=\"&quot;\">".into()));
    assert_eq!([Html::text("<"), Html::comment("c")].into_iter().collect::<Html>().as_str(), "&lt;<!--c-->");

    let wiki = Converter::mediawiki();
    let article = wiki.parse(r#"<p><a rel="mw:WikiLink" href="./Tea_plant" title="Tea plant">Tea</a></p>"#)?;
    let (mut bot, (range, link)) = (Editor::new(wiki, article.clone()), article.annotations()[0]);
    assert_eq!((link.name().as_str(), link.attributes().text("title")), ("link/mwInternal", Some("Tea plant")));
    bot.replace_annotation(range, link, &link.clone().with_attribute("title", "Green tea"))?;
    bot.insert(5, Data::node(Element::new("mwCategory").with_attribute("title", "Category:Tea"), ""))?;
    assert_eq!(
        bot.render(),
        r#"<p><a rel="mw:WikiLink" href="./Green_tea" title="Green tea">Tea</a></p><link rel="mw:PageProp/Category" href="./Category:Tea">"#
    );
    Ok(())
}

static CUPS: Mutex<u32> = Mutex::new(0);

#[tracing::instrument(ret)]
fn pour(cups: u32) -> u32 {
    *CUPS.lock().unwrap() += cups;
    cups
}

fn tracer() -> Checked {
    let tracer = Filibuster::new()
        .with_cap(100)
        .exclude(Watch::function("quiet"))
        .exclude(Watch::methods_of::<Editor>())
        .exclude(Watch::module("hyper"));
    tracer.observe("cups", || CUPS.lock().unwrap().to_string());
    tracer.run(|| {
        filibuster::call("serve", 2, pour);
        filibuster::call("quiet", (), |()| ());
        filibuster::try_call("spill", (), |()| Err::<(), _>(7)).unwrap_err();
    });
    let log = tracer.log();
    assert_eq!(
        log.calls.iter().map(|call| (call.name.as_str(), call.parent)).collect::<Vec<_>>(),
        [("serve", None), ("pour", Some(0)), ("spill", None)]
    );
    assert_eq!(
        (&log.calls[1].arguments[..], &log.calls[1].outcome),
        (&[("cups".into(), "2".into())][..], &Outcome::Returned(Some("2".into())))
    );
    assert!(matches!(&log.calls[2].outcome, Outcome::Failed(error) if error == "7") && log.calls[0].number == 1);
    let seen = &log.observations[0];
    assert_eq!(
        (seen.observer.as_str(), &*seen.old, &*seen.new, seen.phase, seen.call),
        ("cups", "0", "2", Phase::Return, Some(1))
    );
    assert_eq!(
        (&seen.stack[..], log.dropped_calls, log.dropped_observations),
        (&["serve".to_owned(), "pour".to_owned()][..], 0, 0)
    );
    assert_eq!(serde_json::from_str::<Value>(&log.to_json())?["calls"][1]["name"], "pour");
    assert!(
        log.to_html().contains("pour") && log.branch_to_html(&[0, 0]).is_some() && log.branch_to_html(&[9]).is_none()
    );
    tracer.start();
    tracer.stop();
    tracer.clear();
    assert!(tracer.log().calls.is_empty());
    Ok(())
}

#[test]
fn the_first_release_s_program_runs() -> Checked {
    traits();
    for check in [values, schemas, queries, converting, builders, transactions, collaboration, editor, rules, tracer] {
        check()?;
    }
    println!("ok");
    Ok(())
}
