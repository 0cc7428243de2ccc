//! Reading references. Their bodies become items of the internal list.
//!
//! A page holds a body in the reference's `data-mw`, or in the list of references with its id in `data-mw`.

use std::collections::{HashMap, HashSet};

use linmod_core::{Element, NodeKind, NodeSpec, Value};

use super::vocabulary::{
    DEFINED_IDS, INDEX, LISTED, LISTED_IDS, MAIN_INDEX, Name, has_type, is_follow, is_from_template, is_generated,
    is_list, is_ordinary, is_ref, is_sub_reference, is_within, name_of,
};
use super::{data_mw, reference_bodies};
use crate::{DomNode, Fragment, Html, Match, NodeRule, Reading, Rewrite};

/// Which schema reads. `mediawiki` has to give the items that it always gave.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flavour {
    MediaWiki,
    Parsoid,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Body {
    Id(String),
    /// The part of that element which belongs to the follow reference with this `about`.
    Follow(String, String),
    /// With the index of the reference's node, as two references can say the same.
    Html(usize, String),
    MainHtml(usize, String),
}

/// The references of the page that are outside template output.
#[derive(Default)]
struct Census {
    named: HashMap<Name, Body>,
    ids: HashSet<String>,
    list_defined: HashSet<String>,
    indexes: HashMap<Body, Option<usize>>,
}

/// The references that a list defines in its own `data-mw`. They have its group.
pub(super) fn list_definitions(list: DomNode<'_>) -> Vec<Value> {
    let mw = data_mw::parse(list.attribute("data-mw")).unwrap_or_default();
    let Some(body) = mw["body"]["html"].as_str().and_then(Fragment::new) else { return Vec::new() };
    let references = body.nodes().filter(|&node| is_ref(node) && !is_from_template(node));
    let mut definitions: Vec<_> = references.filter_map(|node| data_mw::parse(node.attribute("data-mw"))).collect();
    for attributes in definitions.iter_mut().filter_map(|own| own.get_mut("attrs")?.as_object_mut()) {
        attributes.entry("group").or_insert_with(|| mw["attrs"]["group"].clone());
    }
    definitions
}

impl Flavour {
    fn is_hand_written(self, node: DomNode<'_>) -> bool {
        !is_from_template(node) && !is_within(node, |above| is_generated(above) && !self.is_ordinary(above))
    }

    fn is_ordinary(self, node: DomNode<'_>) -> bool {
        self == Flavour::Parsoid && is_ordinary(node)
    }

    fn body_of(self, node: DomNode<'_>, mw: &Value) -> Option<Body> {
        let html = mw["body"]["html"].as_str();
        let id = mw["body"]["id"].as_str();
        match (self, html, node.attribute("about")) {
            (Flavour::Parsoid, Some(""), _) if name_of(mw).is_some() && !is_sub_reference(mw) => None,
            (_, Some(html), _) => Some(Body::Html(node.index(), html.into())),
            (Flavour::Parsoid, _, Some(about)) if mw["attrs"]["follow"].is_string() => {
                Some(Body::Follow(id?.into(), about.into()))
            }
            _ => Some(Body::Id(id?.into())),
        }
    }

    /// The text that the reference gives its name.
    fn definition(self, node: DomNode<'_>, mw: &Value) -> Option<Body> {
        match self {
            Flavour::Parsoid if is_sub_reference(mw) => {
                Some(Body::MainHtml(node.index(), mw["mainBodyHtml"].as_str()?.into()))
            }
            _ => self.body_of(node, mw).filter(|body| !matches!(body, Body::Follow(..))),
        }
    }

    fn name_of(self, mw: &Value) -> Option<Name> {
        name_of(mw).filter(|_| self == Flavour::Parsoid || mw["attrs"]["name"].is_string())
    }

    fn survey(self, body: DomNode<'_>) -> Census {
        let mut census = Census::default();
        let typed = || body.subtree().filter(|&node| has_type(node, "mw:Extension/ref") && self.is_hand_written(node));
        for node in typed().filter(|&node| is_ref(node)) {
            let Some(mw) = data_mw::parse(node.attribute("data-mw")) else { continue };
            if let Some(Body::Id(id)) = self.body_of(node, &mw) {
                census.ids.insert(id);
            }
            if let Some((name, body)) = self.name_of(&mw).zip(self.definition(node, &mw)) {
                census.named.entry(name).or_insert(body);
            }
        }
        for mw in typed().filter(|&node| self == Flavour::Parsoid && !is_ref(node)).flat_map(list_definitions) {
            let Some((name, id)) = name_of(&mw).zip(mw["body"]["id"].as_str()) else { continue };
            census.named.entry(name).or_insert_with(|| Body::Id(id.into()));
            census.ids.insert(id.into());
            census.list_defined.insert(id.into());
        }
        census
    }

    fn census<'c>(self, cx: &'c mut Reading<'_, '_>) -> &'c mut Census {
        cx.state(|body| self.survey(body))
    }

    /// The index of a body, which is converted the first time.
    fn index_of(self, body: Body, cx: &mut Reading<'_, '_>) -> Option<usize> {
        if let Some(known) = self.census(cx).indexes.get(&body) {
            return *known;
        }
        // A body that refers to itself finds this.
        self.census(cx).indexes.insert(body.clone(), None);
        let index = match &body {
            Body::Html(_, html) | Body::MainHtml(_, html) => cx.add_internal_html(html),
            Body::Id(id) => self.add_listed(id, None, cx),
            Body::Follow(id, about) => self.add_listed(id, Some(about), cx),
        };
        self.census(cx).indexes.insert(body, index);
        index
    }

    /// In a list that is hand-written, the text of a follow reference is edited as part of the main text.
    fn add_listed(self, id: &str, follower: Option<&str>, cx: &mut Reading<'_, '_>) -> Option<usize> {
        let holder = cx.element_by_id(id).filter(|&holder| is_within(holder, is_list))?;
        if !is_within(holder, |above| is_from_template(above) && !self.is_ordinary(above)) {
            return follower.is_none().then(|| cx.add_internal_item(holder))?;
        }
        let Some(about) = follower else {
            let omit_follow = |node| (self == Flavour::Parsoid && is_follow(node)).then_some(Rewrite::Omit);
            return cx.add_internal_html(
                holder.children().map(|child| child.html_with(omit_follow)).collect::<Html>().as_str(),
            );
        };
        let own = holder.subtree().find(|&node| is_follow(node) && node.attribute("about") == Some(about))?;
        let html: Html = own.children().map(DomNode::html).collect();
        cx.add_internal_html(html.as_str().strip_prefix(' ').unwrap_or(html.as_str()))
    }

    fn read(self, node: DomNode<'_>, cx: &mut Reading<'_, '_>) -> Option<Element> {
        let mut mw = data_mw::parse(node.attribute("data-mw")).filter(Value::is_object)?;
        let own = self.body_of(node, &mw);
        let named = self.name_of(&mw).and_then(|name| self.census(cx).named.get(&name).cloned());
        let mut element = cx
            .element()
            .with_attribute("hasBody", own.is_some() || (self == Flavour::MediaWiki && mw.get("body").is_some()));
        let body = if self == Flavour::Parsoid && is_sub_reference(&mw) {
            let main = self.definition(node, &mw).or(named).and_then(|body| self.index_of(body, cx));
            element = element.with_attribute(MAIN_INDEX, main);
            own
        } else {
            own.or(named)
        };
        mw.as_object_mut()?.remove("body");
        Some(element.with_attribute(INDEX, body.and_then(|body| self.index_of(body, cx))).with_attribute("mw", mw))
    }
}

pub(super) fn reference(flavour: Flavour) -> NodeRule {
    let spec = NodeSpec::new("mwReference", NodeKind::Inline).internal_index(INDEX).internal_index(MAIN_INDEX);
    let matches = Match::any_tag().rdfa_types(["mw:Extension/ref"]).first();
    NodeRule::new(spec, matches.when(move |node, cx| cx.is_in_page(node) && flavour.is_hand_written(node)))
        .read(move |node, cx| flavour.read(node, cx))
        .write(reference_bodies::write)
}

/// The elements that have the bodies of hand-written references, and nothing else. Whatever made their list, what
/// Parsoid saves is what they hold.
pub(super) fn hand_written_bodies(body: DomNode<'_>) -> HashSet<usize> {
    let ids = Flavour::Parsoid.survey(body).ids;
    let is_body = |node: &DomNode<'_>| {
        node.attribute("id").is_some_and(|id| ids.contains(id))
            && is_within(*node, is_list)
            && !node.children().any(is_follow)
    };
    body.subtree().filter(is_body).map(DomNode::index).collect()
}

/// Notes on a generated node which bodies it lists.
pub(super) fn note_listed(node: DomNode<'_>, element: Element, cx: &mut Reading<'_, '_>, flavour: Flavour) -> Element {
    if !cx.is_in_page(node) || flavour.census(cx).ids.is_empty() {
        return element;
    }
    let mut listed = Vec::new();
    for id in node.about_group().flat_map(DomNode::subtree).filter_map(|part| part.attribute("id")) {
        if flavour.census(cx).ids.contains(id) {
            listed.extend(flavour.index_of(Body::Id(id.into()), cx).map(|index| (index, id)));
        }
    }
    let (indexes, ids): (Vec<_>, Vec<_>) = listed.into_iter().unzip();
    let defined: Vec<_> = ids.iter().copied().filter(|&id| flavour.census(cx).list_defined.contains(id)).collect();
    let element = if defined.is_empty() { element } else { element.with_attribute(DEFINED_IDS, defined) };
    if ids.is_empty() { element } else { element.with_attribute(LISTED, indexes).with_attribute(LISTED_IDS, ids) }
}
