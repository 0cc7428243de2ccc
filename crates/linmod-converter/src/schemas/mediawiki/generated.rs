//! The output of templates and extensions: one opaque node for each about group.

use linmod_core::{Element, NodeKind, NodeSpec, Value};

use super::data_mw::{self, KEY_ORDER};
use super::reference_bodies;
use super::references::{self, Flavour};
use super::vocabulary::{LISTED, is_from_template, is_generated, mw};
use crate::{DomNode, Markup, Match, NodeRule, Reading, Writing};

pub(super) fn rules(flavour: Flavour) -> [NodeRule; 4] {
    let rule = |spec: NodeSpec, matches| {
        NodeRule::new(spec.internal_index(LISTED), matches).read(move |node, cx| read(node, cx, flavour)).write(write)
    };
    let extension = |name, kind| NodeSpec::new(name, kind).requires("`mw.name`", |node| mw(node)["name"].is_string());
    let template = |name, kind| NodeSpec::new(name, kind).requires("`mw.parts`", |node| mw(node)["parts"].is_array());
    let generated =
        Match::any_tag().about_groups().first().when(|node, cx| is_generated(node) && !cx.is_ordinary(node));
    [
        rule(extension("mwExtensionInline", NodeKind::Inline), Match::nothing()),
        rule(extension("mwExtensionBlock", NodeKind::Block), Match::nothing()),
        rule(template("mwTransclusionInline", NodeKind::Inline), Match::nothing()),
        rule(template("mwTransclusionBlock", NodeKind::Block), generated),
    ]
}

fn read(node: DomNode<'_>, cx: &mut Reading<'_, '_>, flavour: Flavour) -> Option<Element> {
    let is_inline =
        cx.alien(node).name() == "alienInline" && (cx.is_expecting_content() || cx.is_valid_child("paragraph"));
    let mut element = Element::new(match (is_from_template(node), is_inline) {
        (true, true) => "mwTransclusionInline",
        (true, false) => "mwTransclusionBlock",
        (false, true) => "mwExtensionInline",
        (false, false) => "mwExtensionBlock",
    });
    if let Some(mw) = data_mw::parse(node.attribute("data-mw")) {
        element = element.with_attribute("mw", mw);
    }
    Some(references::note_listed(node, element, cx, flavour))
}

fn write(element: &Element, cx: &mut Writing<'_, '_>) -> Markup {
    let order = element.attributes().get(KEY_ORDER).and_then(Value::as_array).into_iter().flatten();
    let order: Vec<_> = order.filter_map(Value::as_str).collect();
    let tag = match cx.tag() {
        tag if element.original().is_some() => tag,
        tag => {
            let kind = mw(element)["name"].as_str().filter(|_| element.name().starts_with("mwExtension"));
            let kind = kind.map_or("mw:Transclusion".into(), |name| format!("mw:Extension/{name}"));
            tag.renamed(if element.name().ends_with("Inline") { "span" } else { "div" }).with("typeof", &*kind)
        }
    };
    let tag = if mw(element).is_null() { tag } else { data_mw::saying(tag, mw(element), &order) };
    let html = reference_bodies::list_with_bodies(element, &tag, cx).or_else(|| cx.original_with(&tag));
    html.map_or_else(|| Markup::element(&tag), Markup::html)
}
