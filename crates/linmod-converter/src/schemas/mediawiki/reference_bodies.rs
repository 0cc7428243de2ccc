//! Writing each reference's body where it belongs.
//!
//! An edit goes back to the place that held the body, also in a list that a template made: Parsoid keeps the wikitext's
//! spelling only for a body that it finds there. Where a follow reference shares such a place, the body goes into the
//! holder's `data-mw`, where Parsoid looks first. When a holder is removed, the first reference that is left inherits
//! the body.

use std::collections::{HashMap, HashSet};

use linmod_core::{Document, Element, Value};
use serde_json::json;

use super::data_mw;
use super::vocabulary::{DEFINED_IDS, INDEX, LISTED, LISTED_IDS, MAIN_INDEX, is_follow, mw};
use crate::{DomNode, Fragment, Html, ItemState, Markup, Rewrite, Tag, Writing};

fn values<'a>(element: &'a Element, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    element.attributes().get(key).and_then(Value::as_array).into_iter().flatten()
}

/// The index of each body that a node lists, and the id of the element that has it.
pub fn listed(element: &Element) -> impl Iterator<Item = (usize, &str)> {
    values(element, LISTED)
        .zip(values(element, LISTED_IDS))
        .filter_map(|(index, id)| Some((index.as_u64()? as usize, id.as_str()?)))
}

/// The index of an internal item that `reference` has under `key`.
pub fn index_in(reference: &Element, key: &str) -> Option<usize> {
    Some(reference.attributes().get(key)?.as_u64()? as usize)
}

/// The markup of a node that lists references, with their bodies as they are now.
pub(super) fn list_with_bodies(element: &Element, tag: &Tag, cx: &mut Writing<'_, '_>) -> Option<Html> {
    let own = listed(element).filter(|&(index, _)| match cx.internal_item_state(index) {
        Some(ItemState::InPage) => true,
        Some(ItemState::Edited) => !cx.state(holders).followed.contains(&index),
        _ => false,
    });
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
    /// The listed bodies whose elements also have the text of a follow reference.
    followed: HashSet<usize>,
    /// The best claim to each body, with the offset of its node.
    owners: HashMap<usize, (Claim, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    CameWithIt,
    UsesIt,
    /// It follows the reference whose body it shares.
    Follows,
}

fn holders(document: &Document) -> Holders {
    let mut holders = Holders::default();
    for (offset, element) in document.nodes().filter_map(|node| Some((node.offset(), node.element()?))) {
        holders.listed.extend(listed(element).map(|(index, _)| index));
        holders.followed.extend(followed(element));
        let defined: HashSet<_> = values(element, DEFINED_IDS).filter_map(Value::as_str).collect();
        let by_list =
            listed(element).filter(|(_, id)| defined.contains(id)).map(|(index, _)| (index, Claim::CameWithIt));
        let claim = |came_with_it| if came_with_it { Claim::CameWithIt } else { Claim::UsesIt };
        let own = match mw(element)["attrs"]["follow"] {
            Value::Null => claim(element.attributes().get("hasBody") == Some(&true.into())),
            _ => Claim::Follows,
        };
        let by_reference = [(INDEX, own), (MAIN_INDEX, claim(mw(element)["mainBodyHtml"].is_string()))];
        let by_reference = by_reference.into_iter().filter(|_| element.name() == "mwReference");
        for (index, claim) in
            by_reference.filter_map(|(key, claim)| Some((index_in(element, key)?, claim))).chain(by_list)
        {
            holders
                .owners
                .entry(index)
                .and_modify(|best| *best = (claim, offset).min(*best))
                .or_insert((claim, offset));
        }
    }
    holders
}

fn followed(list: &Element) -> Vec<usize> {
    let html = listed(list).next().and_then(|_| list.original()?.html());
    let Some(parsed) = html.filter(|html| html.contains("mw:Cite/Follow")).and_then(|html| Fragment::new(&html)) else {
        return Vec::new();
    };
    let follows = parsed.nodes().flat_map(DomNode::subtree).filter(|&node| is_follow(node));
    let ids: HashSet<_> = follows.filter_map(|node| node.parent()?.attribute("id")).collect();
    listed(list).filter(|(_, id)| ids.contains(id)).map(|(index, _)| index).collect()
}

pub(super) fn write(element: &Element, cx: &mut Writing<'_, '_>) -> Markup {
    let tag = cx.tag();
    let tag = if element.original().is_some() { tag } else { tag.renamed("sup").with("typeof", "mw:Extension/ref") };
    let mut old = data_mw::parse(tag.get("data-mw"))
        .filter(Value::is_object)
        .unwrap_or_else(|| json!({"name": "ref", "attrs": {}}));
    let old_body = old.as_object_mut().and_then(|fields| fields.remove("body"));
    let mut new = Some(mw(element).clone()).filter(Value::is_object).unwrap_or(old);
    if let Some(body) = new_body(element, old_body.as_ref(), cx).or(old_body) {
        new["body"] = body;
    }
    if let Some(html) = new_main_text(element, cx) {
        new["mainBodyHtml"] = html.as_str().into();
    }
    let tag = data_mw::saying(tag, &new, &["name", "attrs", "body"]);
    cx.original_with(&tag).map_or_else(|| Markup::element(&tag), Markup::html)
}

/// Whether a body is in a list, and whether the node that is being written has the best claim to it.
fn standing(index: usize, cx: &mut Writing<'_, '_>) -> (bool, bool) {
    let offset = cx.node().offset();
    let holders = cx.state(holders);
    (holders.listed.contains(&index), holders.owners.get(&index).is_some_and(|owner| owner.1 == offset))
}

/// What `data-mw.body` has to become, if the old one will not do.
fn new_body(element: &Element, old: Option<&Value>, cx: &mut Writing<'_, '_>) -> Option<Value> {
    let index = index_in(element, INDEX)?;
    let (is_listed, is_owner) = standing(index, cx);
    let follows = !mw(element)["attrs"]["follow"].is_null();
    let came_with_it = element.attributes().get("hasBody") == Some(&true.into());
    let is_current = match (old.filter(|_| came_with_it), cx.internal_item_state(index)?) {
        (None, _) => !is_owner,
        _ if follows && !is_owner => true,
        (Some(old), ItemState::Edited) => {
            is_listed && !old["html"].is_string() && !cx.state(holders).followed.contains(&index)
        }
        (Some(old), ItemState::Unchanged) if follows => old["id"].is_string() || old["html"].is_string(),
        (Some(old), _) => is_listed || old["html"].is_string(),
    };
    let mut body = old.and_then(Value::as_object).cloned().unwrap_or_default();
    body.retain(|key, _| key != "id" || is_listed);
    body.insert("html".into(), (!is_current).then(|| own_text(index, cx))??.as_str().into());
    Some(body.into())
}

fn new_main_text(element: &Element, cx: &mut Writing<'_, '_>) -> Option<Html> {
    let index = index_in(element, MAIN_INDEX)?;
    let is_stale = match mw(element)["mainBodyHtml"] {
        Value::Null => standing(index, cx).1,
        _ => cx.internal_item_state(index)? == ItemState::Edited,
    };
    is_stale.then(|| own_text(index, cx))?
}

/// A body without the text of the references that follow it.
fn own_text(index: usize, cx: &mut Writing<'_, '_>) -> Option<Html> {
    let html = cx.internal_item(index)?;
    let Some(parsed) = html.as_str().contains("mw:Cite/Follow").then(|| Fragment::new(html.as_str())).flatten() else {
        return Some(html);
    };
    Some(parsed.nodes().map(|node| node.html_with(|part| is_follow(part).then_some(Rewrite::Omit))).collect())
}
