//! The model by itself, with no HTML and no transactions. In a case, `<name>` and `</name>` are tags.

use linmod_core::{
    Annotation, AnnotationSet, AnnotationSpec, AttributeChange, Data, Document, Element, Item, Name, NodeKind,
    NodeSpec, Operation, Range, Schema, SelectMode,
};
use test_case::test_case;

/// The paragraphs start at the offsets 0 and 9, and the leaf is at 3.
const PAGE: &str = "<paragraph>ab<image></image>c</paragraph><list><item><paragraph>🌿d</paragraph></item></list>";

fn schema() -> Schema {
    Schema::new()
        .with_node(NodeSpec::new("heading", NodeKind::ContentBranch).guard("level", |level| level == 1 || level == 2))
        .with_node(NodeSpec::new("list", NodeKind::Branch).children(["item"]))
        .with_node(NodeSpec::new("item", NodeKind::Branch).parents(["list"]))
        .with_node(NodeSpec::new("image", NodeKind::Inline))
        .with_annotation(AnnotationSpec::new("textStyle/bold"))
}

fn data(marked: &str) -> Data {
    let mut data = Data::new();
    for piece in marked.split_inclusive('>') {
        let (text, tag) = piece.split_once('<').unwrap_or((piece, ""));
        data.append(&text.into());
        match tag.strip_suffix('>') {
            Some(tag) if let Some(name) = tag.strip_prefix('/') => data.push(Item::Close(&Name::from(name))),
            Some(name) => data.push(Item::Open(&Element::new(name))),
            None => {}
        }
    }
    data
}

fn document(marked: &str) -> Document {
    Document::new(&schema(), data(marked)).unwrap()
}

fn marked(document: &Document) -> String {
    let spelled = |item: Item<'_>| match item {
        Item::Text(run) => run.text().to_owned(),
        Item::Open(element) => format!("<{}>", element.name()),
        Item::Close(name) => format!("</{name}>"),
    };
    document.items().map(spelled).collect()
}

/// The document after some operations, or why they are refused. A refusal has to change nothing, and a change has to
/// leave a clone alone, survive JSON and reverse.
fn check(before: &Document, operations: &[Operation]) -> String {
    let as_it_was = marked(before);
    let mut after = before.clone();
    if let Err(error) = after.apply(operations) {
        assert_eq!(after, *before);
        return error.to_string();
    }
    let result = marked(&after);
    assert_eq!(marked(before), as_it_was);
    assert_eq!(Document::from_json(after.schema(), &after.to_json()).unwrap(), after);
    after.apply(&operations.iter().map(Operation::reversed).collect::<Vec<_>>()).unwrap();
    assert_eq!(after, *before);
    result
}

#[test_case(1, "ab", "tea" => PAGE.replacen("ab", "tea", 1); "text takes the place of text")]
#[test_case(2, "", "</paragraph><paragraph>" => PAGE.replacen("ab", "a</paragraph><paragraph>b", 1); "a paragraph splits")]
#[test_case(3, "<image></image>", "" => PAGE.replace("<image></image>", ""); "a leaf goes whole")]
#[test_case(10, "🌿", "e" => PAGE.replace('🌿', "e"); "an emoji has two offsets")]
#[test_case(11, "", "x" => "offset 11: inside a surrogate pair, which is one character"; "an emoji is not split")]
#[test_case(4, "", "x" => "offset 4: inside image, which cannot have children"; "a leaf stays empty")]
#[test_case(7, "", "x" => "offset 7: document cannot hold text"; "text needs a content branch")]
#[test_case(7, "", "<item></item>" => "offset 7: document cannot hold item"; "an item needs its list")]
#[test_case(8, "", "<paragraph></paragraph>" => "offset 8: list cannot hold paragraph"; "a list holds only items")]
#[test_case(7, "", "<table></table>" => "offset 7: unknown node type table"; "a type has to be in the schema")]
#[test_case(6, "</paragraph>", "</heading>" => "offset 6: unbalanced tags: /heading would close paragraph"; "tags have to match")]
#[test_case(1, "xy", "" => r#"offset 1: the transaction removes "xy", but the document has "ab""#; "what is removed has to be there")]
fn replacing(offset: usize, remove: &str, insert: &str) -> String {
    let page = document(PAGE);
    let rest = page.len() - offset - data(remove).len();
    check(&page, &[Operation::Retain(offset), Operation::replace(data(remove), data(insert)), Operation::Retain(rest)])
}

#[test_case(0, None, 2 => "<heading>a</heading>"; "a value is set")]
#[test_case(0, Some(1), 2 => "offset 0: attribute level is unset, but the transaction expects 1"; "the old value has to be right")]
#[test_case(0, None, 7 => "offset 0: attribute level of heading cannot be 7"; "a guard refuses a value")]
#[test_case(1, None, 2 => "offset 1: attributes can be changed only on an open tag that is retained"; "text has none")]
fn changing_an_attribute(offset: usize, from: Option<u8>, to: u8) -> String {
    let change = AttributeChange::new("level", from.map(Into::into), Some(to.into()));
    check(&document("<heading>a</heading>"), &[Operation::Retain(offset), change.into(), Operation::Retain(3 - offset)])
}

#[test_case(Annotation::bold() => "<paragraph>a</paragraph>"; "of a known type")]
#[test_case(Annotation::italic() => "offset 1: unknown annotation type textStyle/italic"; "of an unknown type")]
fn annotating(annotation: Annotation) -> String {
    let annotated = Data::annotated("a", &AnnotationSet::EMPTY.with(annotation));
    let operations = [Operation::Retain(1), Operation::replace("a", annotated), Operation::Retain(1)];
    check(&document("<paragraph>a</paragraph>"), &operations)
}

#[test]
fn operations_have_to_span_the_document() {
    let refusal = check(&document(PAGE), &[Operation::Retain(3)]);
    assert!(
        refusal.ends_with("the transaction is for a document of length 3, but this one has length 16"),
        "{refusal}"
    );
}

#[test_case(0 => "document"; "before the first tag")]
#[test_case(5 => "paragraph document"; "after a leaf")]
#[test_case(8 => "list document"; "between two open tags")]
#[test_case(12 => "paragraph item list document"; "in nested text")]
fn the_nodes_around(offset: usize) -> String {
    let page = document(PAGE);
    page.node_around(offset).unwrap().path().map(|node| node.name().to_string()).collect::<Vec<_>>().join(" ")
}

#[test_case(SelectMode::Leaves => "text2..3 image text text10..12"; "leaves")]
#[test_case(SelectMode::Branches => "paragraph2..6 paragraph10..12"; "branches")]
#[test_case(SelectMode::Siblings => "paragraph2..6 list8..12"; "siblings")]
fn selecting(mode: SelectMode) -> String {
    let page = document(PAGE);
    let selected = page.select(2..12, mode).unwrap().into_iter();
    let shown =
        selected.map(|own| format!("{}{}", own.node.name(), own.part.map(|part| part.to_string()).unwrap_or_default()));
    shown.collect::<Vec<_>>().join(" ")
}

#[test_case("d" => vec![Range::new(12, 13)]; "after an emoji")]
#[test_case("bc" => Vec::<Range>::new(); "not across a leaf")]
#[test_case("" => Vec::<Range>::new(); "nothing for nothing")]
fn finding(text: &str) -> Vec<Range> {
    document(PAGE).find(text)
}

#[test]
fn a_slice_gets_the_tags_that_its_text_needs() {
    let slice = document(PAGE).slice(12..13).unwrap();
    assert!(marked(&slice).contains("<paragraph>d</paragraph>"), "{}", marked(&slice));
}

#[test_case(r#"{"format": 99, "data": []}"#, "99"; "of a later format")]
#[test_case(r#"{"data": [{"type": "paragraph"}]}"#, "never closed"; "with an open tag")]
#[test_case(r#"{"data": [{"type": "paragraph"}, "\ud83c", {"type": "/paragraph"}]}"#, "surrogate"; "with half a character")]
#[test_case(r#"{"data": [{"type": "paragraph"}, ["a", ["h0000000000000001"]], {"type": "/paragraph"}]}"#, "no value for hash"; "with an unknown hash")]
fn json_is_refused(json: &str, cause: &str) {
    let refusal = Document::from_json(&schema(), json).unwrap_err().to_string();
    assert!(refusal.contains(cause), "{refusal}");
}
