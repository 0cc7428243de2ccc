//! Whatever is edited, each reference that is left keeps its text, or saving is refused.

#![cfg(all(feature = "builder", feature = "mediawiki"))]

use std::collections::BTreeMap;

use linmod::build::Edit;
use linmod::html::{Node, Page};
use linmod::{Converter, Document, Editor, Html, Tag};
use serde_json::{Value, json};
use test_case::test_case;

fn element(name: &str, class: &str, kind: &str, mw: &Value, content: &str) -> String {
    let about = format!("#mwt{}", class.bytes().map(|byte| byte.to_string()).collect::<String>());
    let tag = Tag::new(name).with("class", class).with("about", &*about).with("typeof", kind);
    let empty = Html::element(&tag.with("data-mw", &*mw.to_string()), Html::new());
    empty.as_str().replace("></", &format!(">{content}</"))
}

fn reference(class: &str, mut mw: Value) -> String {
    mw["name"] = "ref".into();
    element("sup", class, "mw:Extension/ref", &mw, "")
}

fn template(name: &str, wikitext: &str, output: &str) -> String {
    let mw = json!({"parts": [{"template": {"target": {"wt": name}, "params": {"p": {"wt": wikitext}}, "i": 0}}]});
    element("span", name, "mw:Transclusion", &mw, output)
}

/// A page with each kind of reference. Their classes say which is which.
fn article() -> String {
    let named = |class, name| reference(class, json!({"attrs": {"name": name}}));
    let listed = |class, name, id| reference(class, json!({"attrs": {"name": name}, "body": {"id": id}}));
    let inline = |class, name, html| reference(class, json!({"attrs": {"name": name}, "body": {"html": html}}));
    let paragraphs = [
        reference("unnamed", json!({"attrs": {}, "body": {"id": "t1"}})),
        listed("holder", "a", "t2") + &named("reuse", "a"),
        reference("sub", json!({"attrs": {"name": "a"}, "mainRef": "a", "body": {"id": "t3"}})),
        inline("for-template", "b", "Bee") + &template("User", "<ref name=b />", &named("in-template", "b")),
        template("Definer", "<ref name=\"c\">Sea</ref>", &listed("template-holder", "c", "t4")),
        named("from-template", "c") + &named("from-list", "d"),
        inline("for-caption", "e", "Eel"),
        element("span", "image", "mw:File", &json!({"caption": named("in-caption", "e")}), "<img>"),
    ];
    let texts = ["One", "Ay", "p. 3", "Sea", "Dee"].iter().zip(1..);
    let items: String = texts.map(|(text, n)| format!("<li><span id=t{n}>{text}</span></li>")).collect();
    let list = json!({"name": "references", "attrs": {}, "body": {"html": listed("list-defined", "d", "t5")}});
    let list = element("div", "list", "mw:Extension/references", &list, &format!("<ol>{items}</ol>"));
    paragraphs.map(|content| format!("<p>word{content}</p>")).concat() + "<p>end</p>" + &list
}

fn select<'a>(page: &'a Page, selector: &str) -> Vec<Node<'a>> {
    page.select(&selector.parse().unwrap())
}

fn mw(node: &Node<'_>) -> Value {
    serde_json::from_str(node.attribute("data-mw").unwrap()).unwrap()
}

/// The text that the wiki would show for each reference, by its class.
fn texts(html: &str) -> BTreeMap<String, String> {
    let page = Page::parse(html).unwrap();
    let held = select(&page, "[data-mw]").into_iter().map(|node| mw(&node));
    let held: String =
        held.filter_map(|mw| mw["caption"].as_str().or(mw["body"]["html"].as_str()).map(String::from)).collect();
    let held = Page::parse(&held).unwrap();
    let references = [&page, &held].map(|page| select(page, "[typeof='mw:Extension/ref'][class]")).concat();

    let wikitext = select(&page, ".Definer").iter().map(|node| mw(node).to_string()).collect::<String>();
    let body = |node: &Node<'_>| match (node.attribute("class"), &mw(node)["body"]) {
        (Some("template-holder"), _) => wikitext.contains("Sea").then(|| "Sea".into()),
        (_, body) if body["html"].is_string() => body["html"].as_str().map(String::from),
        (_, body) => select(&page, &format!("#{}", body["id"].as_str()?)).first().map(|node| node.text()),
    };
    let is_sub = |node: &Node<'_>| mw(node)["mainRef"].is_string();
    let definition =
        |node: &Node<'_>| if is_sub(node) { mw(node)["mainBodyHtml"].as_str().map(Into::into) } else { body(node) };
    let text = |node: &Node<'_>| {
        let name = &mw(node)["attrs"]["name"];
        let main = references
            .iter()
            .filter(|other| !name.is_null() && mw(other)["attrs"]["name"] == *name)
            .find_map(definition);
        let own = body(node).filter(|_| name.is_null() || is_sub(node));
        main.into_iter().chain(own).collect::<Vec<_>>().join(", ")
    };
    let is_saved = |node: &&Node<'_>| match node.parent().filter(|parent| parent.name() == "span") {
        Some(template) => mw(&template).to_string().to_lowercase().contains("<ref"),
        None => true,
    };
    references.iter().filter(is_saved).map(|node| (node.attribute("class").unwrap().into(), text(node))).collect()
}

/// The saved page, or why it is refused.
fn save(converter: &Converter, document: &Document, script: &[&str]) -> Result<String, String> {
    let mut editor = Editor::new(converter.clone(), document.clone());
    for edit in Edit::parse_script(&format!("[{}]", script.join(","))).unwrap() {
        editor.edit(&edit).unwrap();
    }
    let saved = editor.save().map_err(|error| error.to_string())?;
    assert_eq!(saved.warnings, [], "{script:?}");
    Ok(String::from_utf8(saved.bytes).unwrap())
}

/// The page as it is read, and as it comes back from JSON, without a source.
fn documents(converter: &Converter, html: &str) -> [Document; 2] {
    let document = converter.parse(html).unwrap();
    [Document::from_json(converter.schema(), &document.to_json()).unwrap(), document]
}

#[track_caller]
fn assert_keeps_texts(before: &BTreeMap<String, String>, html: &str, script: &[&str]) {
    for (class, text) in texts(html) {
        assert_eq!(text, *before.get(&class).unwrap_or(&text), "{class} after {script:?}");
    }
}

const INSERT: &str = r#"{"op":"insertReference","find":"end","html":"New"}"#;
const REMOVE_FOR_TEMPLATE: &str = r#"{"op":"remove","select":".for-template"}"#;
const REMOVE_PARAMETER: &str = r#"{"op":"setParameter","template":"Definer","name":"p","value":null}"#;
const REMOVE_LIST: &str = r#"{"op":"remove","select":".list"}"#;
const REMOVE_IDS: &str = r#"{"op":"removeAttribute","select":"[id]","name":"id"}"#;

#[test_case(&[REMOVE_LIST] => "saved"; "the list goes")]
#[test_case(&[r#"{"op":"remove","select":"li"}"#] => "saved"; "its items go")]
#[test_case(&[r#"{"op":"unwrap","select":"li span"}"#] => "saved"; "the elements with the texts go")]
#[test_case(&[REMOVE_IDS] => "saved"; "their ids go")]
#[test_case(&[r#"{"op":"remove","select":".holder"}"#, INSERT] => "saved"; "a holder goes as another comes")]
#[test_case(&[REMOVE_FOR_TEMPLATE] => "b"; "only a template uses the name")]
#[test_case(&[REMOVE_FOR_TEMPLATE, INSERT] => "b"; "the same as another comes")]
#[test_case(&[r#"{"op":"remove","select":".for-caption"}"#] => "e"; "only a hidden caption uses the name")]
#[test_case(&[r#"{"op":"replaceInAttribute","select":".for-template","name":"data-mw","find":"\"b\"","with":"\"z\""}"#] => "b"; "a holder is renamed")]
#[test_case(&[REMOVE_PARAMETER] => "c"; "the parameter that defines the name goes")]
#[test_case(&[REMOVE_PARAMETER, r#"{"op":"remove","select":".from-template"}"#] => "saved"; "and so does its last use")]
#[test_case(&[r#"{"op":"setParameter","template":"User","name":"p","value":""}"#, REMOVE_FOR_TEMPLATE] => "saved"; "the parameter that uses the name goes")]
#[test_case(&[r#"{"op":"setParameter","template":"Definer","name":"p","value":"<ref name=c></ref>"}"#] => "c"; "the parameter gets an empty tag")]
#[test_case(&[r#"{"op":"setParameter","template":"Definer","name":"p","value":"<ref name=c/>"}"#] => "c"; "the parameter gets a reuse")]
#[test_case(&[r#"{"op":"setParameter","template":"Definer","name":"p","value":"x <REF\ngroup=\"\" Name = 'c' ><i></i>Sea</ref>"}"#] => "saved"; "the parameter is respelled")]
#[test_case(&[r#"{"op":"insertHtml","select":"p","first":true,"at":"start","html":"<sup typeof=mw:Extension/ref data-mw='{\"attrs\":{\"name\":\"a\"},\"body\":{\"html\":\"Other\"}}'></sup>"}"#] => "a"; "inserted markup takes a name")]
fn an_edit_keeps_every_text_or_names_the_reference_at_risk(script: &[&str]) -> String {
    let converter = Converter::parsoid();
    let article = article();
    let [stored, read] = documents(&converter, &article).map(|document| match save(&converter, &document, script) {
        Ok(html) => {
            assert_keeps_texts(&texts(&article), &html, script);
            "saved".to_owned()
        }
        Err(refusal) => refusal.split('"').nth(1).unwrap().into(),
    });
    assert_eq!(stored, read);
    read
}

#[test_case(Converter::parsoid(); "parsoid")]
#[test_case(Converter::mediawiki(); "mediawiki")]
fn no_two_edits_together_lose_a_text(converter: Converter) {
    let article = article();
    let before = texts(&article);
    assert_eq!(before.len(), 12);
    assert!(before.values().all(|text| !text.is_empty()), "{before:?}");

    let removals: Vec<_> = before.keys().map(|class| format!(r#"{{"op":"remove","select":".{class}"}}"#)).collect();
    let others = [INSERT, REMOVE_PARAMETER, REMOVE_LIST, REMOVE_IDS, r#"{"op":"remove","find":"word"}"#];
    let edits: Vec<_> = removals.iter().map(String::as_str).chain(others).collect();
    let document = converter.parse(&article).unwrap();
    let mut saved = 0;
    for script in edits.iter().flat_map(|&first| edits.iter().map(move |&second| [first, second])) {
        let Ok(html) = save(&converter, &document, &script) else { continue };
        assert_keeps_texts(&before, &html, &script);
        saved += 1;
    }
    assert!(saved > edits.len() * edits.len() / 3, "only {saved} were saved");
}

#[test]
fn a_removal_by_range_beside_an_insertion_is_checked() {
    let converter = Converter::parsoid();
    for document in documents(&converter, &article()) {
        let references = Editor::new(converter.clone(), document.clone()).wiki().unwrap().references();
        let at = references.iter().find(|reference| reference.name.as_deref() == Some("b")).unwrap().offset;
        let removal = json!({"op": "remove", "range": [at, at + 2]}).to_string();
        assert!(save(&converter, &document, &[&removal, INSERT]).unwrap_err().contains("\"b\""));
    }
}

#[test]
fn a_follow_reference_does_not_lose_its_part_with_the_list() {
    let main = reference("m", json!({"attrs": {"name": "a"}, "body": {"id": "t"}}));
    let follow = reference("f", json!({"attrs": {"follow": "a"}, "body": {"id": "t"}}));
    let item = r##"<span id=t>Log<span typeof="mw:Cite/Follow" about="#mwt102"> leaf</span></span>"##;
    let list = element("div", "list", "mw:Extension/references", &json!({"name": "references"}), item);
    for converter in [Converter::parsoid(), Converter::mediawiki()] {
        let document = converter.parse(&format!("<p>a{main}{follow}</p>{list}")).unwrap();
        assert!(save(&converter, &document, &[REMOVE_LIST]).unwrap_err().contains("would lose its text"));
    }
}

#[test_case(json!({"follow": "a"}); "without a name")]
#[test_case(json!({"follow": "a", "name": "b"}); "with a name of its own")]
fn a_follow_reference_uses_the_name_that_it_follows(attributes: Value) {
    let main = reference("m", json!({"attrs": {"name": "a"}, "body": {"html": "Log"}}));
    let follow = reference("f", json!({"attrs": attributes, "body": {"html": "leaf"}}));
    for converter in [Converter::parsoid(), Converter::mediawiki()] {
        let document = converter.parse(&format!("<p>a{main}{follow}</p>")).unwrap();
        let refusal = save(&converter, &document, &[r#"{"op":"remove","select":".m"}"#]).unwrap_err();
        assert!(refusal.contains("\"a\" is still used"), "{refusal}");
    }
}

#[test]
fn a_text_may_be_deleted_on_purpose() {
    let converter = Converter::parsoid();
    let script = [r#"{"op":"remove","find":"Bee"}"#, INSERT];
    let html = save(&converter, &converter.parse(&article()).unwrap(), &script).unwrap();
    assert_eq!(texts(&html)["for-template"], "");
}
