//! All the references of a page as Parsoid would save them, those that the model leaves opaque included.

use std::collections::{HashMap, HashSet};

use linmod_core::Value;

use super::data_mw;
use super::references::list_definitions;
use super::vocabulary::{
    Name, has_type, in_group_of, is_follow, is_list, is_ref, is_sub_reference, is_template_output, is_within, name_of,
};
use super::wikitext::RefTags;
use crate::{DomNode, Fragment, Html};

#[derive(Default)]
pub(super) struct Footnotes<'a> {
    pub(super) all: Vec<Footnote<'a>>,
    pub(super) in_wikitext: RefTags,
    /// The `about` of each reference.
    pub(super) abouts: HashSet<&'a str>,
    /// The `about` of each text that belongs to a follow reference.
    pub(super) follow_texts: Vec<&'a str>,
    pub(super) by_id: HashMap<&'a str, DomNode<'a>>,
}

pub(super) struct Footnote<'a> {
    pub(super) origin: Origin,
    pub(super) place: Place,
    pub(super) name: Option<Name>,
    pub(super) follows: Option<Name>,
    /// The text that it gives its name.
    pub(super) definition: Body<'a>,
    /// The text that is its alone: all of it without a name, and the details of a sub-reference.
    pub(super) own: Body<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    HandWritten,
    /// It is in the output of a template or of a list, so its text is saved from elsewhere.
    Generated,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    InText,
    /// It defines a name, and is no use of it.
    InList,
}

pub(super) enum Body<'a> {
    None,
    Empty,
    Html(String),
    Listed(DomNode<'a>),
    /// No element has this id.
    Missing(String),
}

impl Body<'_> {
    pub(super) fn text(&self) -> Option<String> {
        match self {
            Body::Html(html) => Some(Fragment::new(html)?.nodes().map(DomNode::text).collect()),
            Body::Listed(node) => Some(node.text()),
            _ => None,
        }
    }

    pub(super) fn listed_html(&self) -> Option<Html> {
        if let Body::Listed(node) = self { Some(node.children().map(DomNode::html).collect()) } else { None }
    }
}

impl Footnote<'_> {
    pub(super) fn defines_its_name(&self) -> bool {
        match self.definition {
            Body::Html(_) | Body::Listed(_) => true,
            Body::Missing(_) => self.origin == Origin::Generated,
            Body::None | Body::Empty => false,
        }
    }
}

fn origin_of(node: DomNode<'_>) -> Origin {
    if is_template_output(node) || is_within(node, |above| is_template_output(above) || is_list(above)) {
        Origin::Generated
    } else {
        Origin::HandWritten
    }
}

impl<'a> Footnotes<'a> {
    pub(super) fn of(page: &'a Fragment) -> Self {
        let nodes = || page.nodes().flat_map(DomNode::subtree);
        let by_id = nodes().filter_map(|node| Some((node.attribute("id")?, node))).collect();
        let mut footnotes = Self { by_id, ..Self::default() };
        nodes().filter(|&node| has_type(node, "mw:")).for_each(|node| footnotes.add_element(node));
        footnotes
    }

    fn add_element(&mut self, node: DomNode<'a>) {
        let mw = data_mw::parse(node.attribute("data-mw")).unwrap_or_default();
        if has_type(node, "mw:Transclusion") {
            self.in_wikitext.add(&mw["parts"]);
        }
        if is_follow(node) {
            self.follow_texts.extend(node.attribute("about"));
        }
        if is_ref(node) {
            self.abouts.extend(node.attribute("about"));
            self.add(&mw, origin_of(node), Place::InText);
        }
        let (held, place) =
            if is_list(node) { (list_definitions(node), Place::InList) } else { (references_in(&mw), Place::InText) };
        held.iter().for_each(|mw| self.add(mw, origin_of(node), place));
    }

    fn add(&mut self, mw: &Value, origin: Origin, place: Place) {
        let name = name_of(mw);
        let body = self.body(&mw["body"]["html"], &mw["body"]["id"]);
        let (definition, own) = match name {
            Some(_) if is_sub_reference(mw) => (self.body(&mw["mainBodyHtml"], &Value::Null), body),
            Some(_) => (body, Body::None),
            None => (Body::None, body),
        };
        let follows = mw["attrs"]["follow"].as_str().map(|name| in_group_of(mw, name));
        self.all.push(Footnote { origin, place, name, follows, definition, own });
    }

    fn body(&self, html: &Value, id: &Value) -> Body<'a> {
        match (html.as_str(), id.as_str()) {
            (Some(""), _) => Body::Empty,
            (Some(html), _) => Body::Html(html.into()),
            (None, Some(id)) => self.by_id.get(id).map_or_else(|| Body::Missing(id.into()), |&node| Body::Listed(node)),
            (None, None) => Body::None,
        }
    }
}

/// The references in the HTML that a `data-mw` holds: in a hidden caption, or in the text of another reference.
fn references_in(mw: &Value) -> Vec<Value> {
    let held = [&mw["caption"], &mw["body"]["html"], &mw["mainBodyHtml"]].into_iter().filter_map(Value::as_str);
    let mut references = Vec::new();
    for fragment in held.filter(|html| html.contains("mw:Extension/ref")).filter_map(Fragment::new) {
        let nodes = fragment.nodes().flat_map(DomNode::subtree).filter(|&node| is_ref(node));
        references.extend(nodes.filter_map(|node| data_mw::parse(node.attribute("data-mw"))));
    }
    references
}
