//! References. Their bodies are items of the internal list.
//!
//! A page holds a body either in the reference's `data-mw`, or in the list of references, with its id in `data-mw`.
//! An edit goes back to the same place, unless that list is the output of a template, which is never touched. The
//! body then goes into `data-mw`, where Parsoid looks first.

use std::collections::{BTreeMap, HashMap, HashSet};

use linmod_core::{Document, Element, NodeKind, NodeSpec, Value};
use serde_json::json;
use serde_json::value::RawValue;

use super::generated::{data_mw, has_type, is_from_template, is_generated};
use crate::{DomNode, Html, ItemState, Markup, Match, NodeRule, Reading, Rewrite, Tag, Writing};

/// On a reference, the index of its body.
const INDEX: &str = "index";
/// On a node that lists references, the indexes of their bodies, and the ids of the elements that hold those.
pub(super) const LISTED: &str = "references";
const LISTED_IDS: &str = "referenceIds";

#[derive(Clone, PartialEq, Eq, Hash)]
enum Body {
    Id(String),
    /// With the index of the reference's node, as two references can say the same.
    Html(usize, String),
}

/// The references of the page that are outside template output.
#[derive(Default)]
struct Page {
    /// By group and name.
    named: HashMap<[String; 2], Body>,
    ids: HashSet<String>,
    indexes: HashMap<Body, Option<usize>>,
}

fn is_reference(node: DomNode<'_>) -> bool {
    node.rdfa_types().any(|name| name == "mw:Extension/ref") && !is_from_template(node)
}

fn body_of(node: DomNode<'_>, mw: &Value) -> Option<Body> {
    let html = mw["body"]["html"].as_str().map(|html| Body::Html(node.index(), html.into()));
    html.or_else(|| Some(Body::Id(mw["body"]["id"].as_str()?.into())))
}

fn name_of(mw: &Value) -> Option<[String; 2]> {
    Some([mw["attrs"]["group"].as_str().unwrap_or_default(), mw["attrs"]["name"].as_str()?].map(Into::into))
}

fn is_within(node: DomNode<'_>, test: fn(DomNode<'_>) -> bool) -> bool {
    std::iter::successors(node.parent(), |node| node.parent()).any(test)
}

fn survey(body: DomNode<'_>) -> Page {
    let mut page = Page::default();
    for node in body.subtree().filter(|&node| is_reference(node) && !is_within(node, is_generated)) {
        let Some((name, body)) =
            data_mw(node.attribute("data-mw")).and_then(|mw| Some((name_of(&mw), body_of(node, &mw)?)))
        else {
            continue;
        };
        if let Body::Id(id) = &body {
            page.ids.insert(id.clone());
        }
        if let Some(name) = name {
            page.named.entry(name).or_insert(body);
        }
    }
    page
}

/// The index of a body, which is converted the first time.
fn index_of(body: Body, cx: &mut Reading<'_, '_>) -> Option<usize> {
    if let Some(known) = cx.state(survey).indexes.get(&body) {
        return *known;
    }
    // A body that refers to itself finds this.
    cx.state(survey).indexes.insert(body.clone(), None);
    let index = match &body {
        Body::Html(_, html) => cx.add_internal_html(html),
        Body::Id(id) => match cx
            .element_by_id(id)
            .filter(|&holder| is_within(holder, |node| has_type(node, "mw:Extension/references")))?
        {
            holder if is_within(holder, is_from_template) => {
                cx.add_internal_html(holder.children().map(DomNode::html).collect::<Html>().as_str())
            }
            holder => cx.add_internal_item(holder),
        },
    };
    cx.state(survey).indexes.insert(body, index);
    index
}

pub(super) fn reference() -> NodeRule {
    let matches = Match::any_tag().rdfa_types(["mw:Extension/ref"]).first();
    let is_editable = |node: DomNode<'_>, cx: &mut Reading<'_, '_>| {
        is_reference(node) && cx.is_in_page(node) && !is_within(node, is_generated)
    };
    NodeRule::new(NodeSpec::new("mwReference", NodeKind::Inline).internal_index(INDEX), matches.when(is_editable))
        .read(|node, cx| {
            let mut mw = data_mw(node.attribute("data-mw")).filter(Value::is_object)?;
            let body = body_of(node, &mw).or_else(|| cx.state(survey).named.get(&name_of(&mw)?).cloned());
            let index = body.and_then(|body| index_of(body, cx));
            let has_body = mw.as_object_mut()?.remove("body").is_some();
            Some(cx.element().with_attribute("mw", mw).with_attribute(INDEX, index).with_attribute("hasBody", has_body))
        })
        .write(write_reference)
}

/// Notes on a generated node which bodies it lists.
pub(super) fn note_listed(node: DomNode<'_>, element: Element, cx: &mut Reading<'_, '_>) -> Element {
    let ids = node.about_group().flat_map(DomNode::subtree).filter_map(|part| part.attribute("id"));
    let mut listed = Vec::new();
    for id in ids.filter(|_| cx.is_in_page(node)).collect::<Vec<_>>() {
        if cx.state(survey).ids.contains(id) {
            listed.extend(index_of(Body::Id(id.into()), cx).map(|index| (index, id)));
        }
    }
    let (indexes, ids): (Vec<_>, Vec<_>) = listed.into_iter().unzip();
    if ids.is_empty() { element } else { element.with_attribute(LISTED, indexes).with_attribute(LISTED_IDS, ids) }
}

fn listed(element: &Element) -> impl Iterator<Item = (usize, &str)> {
    let [indexes, ids] =
        [LISTED, LISTED_IDS].map(|key| element.attributes().get(key).and_then(Value::as_array).into_iter().flatten());
    indexes.zip(ids).filter_map(|(index, id)| Some((index.as_u64()? as usize, id.as_str()?)))
}

/// The markup of a node that lists references, with their bodies as they are now.
pub(super) fn list_with_bodies(element: &Element, tag: &Tag, cx: &mut Writing<'_, '_>) -> Option<Html> {
    let own = listed(element).filter(|&(index, _)| cx.internal_item_state(index) == Some(ItemState::InPage));
    let indexes: HashMap<_, _> = own.map(|(index, id)| (id, index)).collect();
    let original = (!indexes.is_empty()).then(|| cx.parse_original(element))??;
    let first = original.nodes().next();
    let mut rewrite = |node: DomNode<'_>| match node.attribute("id").and_then(|id| indexes.get(id)) {
        Some(&index) => cx.internal_item(index).map(Rewrite::Children),
        None => (Some(node) == first).then(|| Rewrite::Attributes(tag.clone())),
    };
    Some(original.nodes().map(|node| node.html_with(&mut rewrite)).collect())
}

/// Who writes which body.
#[derive(Default)]
struct Holders {
    listed: HashSet<usize>,
    /// The offset of the first reference that came with the body, or else of the first at all.
    owners: HashMap<usize, (bool, usize)>,
}

fn index_in(reference: &Element) -> Option<usize> {
    Some(reference.attributes().get(INDEX)?.as_u64()? as usize)
}

fn holders(document: &Document) -> Holders {
    let mut holders = Holders::default();
    for (offset, element) in document.nodes().filter_map(|node| Some((node.offset(), node.element()?))) {
        holders.listed.extend(listed(element).map(|(index, _)| index));
        if let Some(index) = index_in(element).filter(|_| element.name() == "mwReference") {
            let candidate = (element.attributes().get("hasBody") != Some(&true.into()), offset);
            holders.owners.entry(index).and_modify(|owner| *owner = candidate.min(*owner)).or_insert(candidate);
        }
    }
    holders
}

fn write_reference(element: &Element, cx: &mut Writing<'_, '_>) -> Markup {
    let tag = cx.tag();
    let tag = if element.original().is_some() { tag } else { tag.renamed("sup").with("typeof", "mw:Extension/ref") };
    let mut rest = data_mw(tag.get("data-mw")).unwrap_or_default();
    let old_body = rest.as_object_mut().and_then(|fields| fields.remove("body"));
    let new_body = new_body(element, old_body.as_ref(), cx);
    let json = match (element.attributes().get("mw"), tag.get("data-mw")) {
        (mw, Some(json)) if mw.is_none_or(|mw| *mw == rest) => with_body(json, new_body.as_ref()),
        (mw, _) => {
            with_body(&mw.unwrap_or(&json!({"name": "ref", "attrs": {}})).to_string(), new_body.or(old_body).as_ref())
        }
    };
    let tag = tag.with("data-mw", &*json);
    cx.original_with(&tag).map_or_else(|| Markup::element(&tag), Markup::html)
}

/// What `data-mw.body` has to become, if the old one will not do.
fn new_body(element: &Element, old: Option<&Value>, cx: &mut Writing<'_, '_>) -> Option<Value> {
    let (index, offset) = (index_in(element)?, cx.node().offset());
    let holders = cx.state(holders);
    let (is_listed, is_owner) = (holders.listed.contains(&index), holders.owners.get(&index)?.1 == offset);
    let is_current = match (old, cx.internal_item_state(index)?) {
        (None, _) => !is_owner,
        (_, ItemState::Edited) => false,
        (Some(old), _) => is_listed || old["html"].is_string(),
    };
    let mut body = old.and_then(Value::as_object).cloned().unwrap_or_default();
    body.retain(|key, _| key != "id" || is_listed);
    body.insert("html".into(), (!is_current).then(|| cx.internal_item(index))??.as_str().into());
    Some(body.into())
}

/// Sets `body` in a JSON object, and leaves the rest as it is spelled.
fn with_body(json: &str, body: Option<&Value>) -> String {
    let (Some(body), Ok(fields)) = (body, serde_json::from_str::<BTreeMap<String, &RawValue>>(json)) else {
        return json.into();
    };
    let Some(old) = fields.get("body").map(|raw| raw.get()) else {
        let comma = if fields.is_empty() { "" } else { "," };
        return format!("{}{comma}\"body\":{body}}}", json.trim_end().strip_suffix('}').unwrap_or(json));
    };
    let start = old.as_ptr().addr() - json.as_ptr().addr();
    format!("{}{body}{}", &json[..start], &json[start + old.len()..])
}
