//! The output of templates and extensions: one opaque node for each about group.

use linmod_core::{Element, NodeKind, NodeSpec, Value};

use super::references;
use crate::{DomNode, Markup, Match, NodeRule, Reading, Tag, Writing};

pub(super) fn has_type(node: DomNode<'_>, start: &str) -> bool {
    node.attribute("typeof").is_some_and(|types| types.split_ascii_whitespace().any(|name| name.starts_with(start)))
}

/// Whether a template made `node`. Only the first of a group says so; the others, and pages that were stripped of
/// types, have just the `about`.
pub(super) fn is_from_template(node: DomNode<'_>) -> bool {
    has_type(node, "mw:Transclusion")
        || has_type(node, "mw:Param")
        || (node.attribute("about").is_some_and(|about| about.starts_with("#mwt")) && !has_type(node, "mw:Extension/"))
}

pub(super) fn is_generated(node: DomNode<'_>) -> bool {
    is_from_template(node) || has_type(node, "mw:Extension/")
}

pub(super) fn rules() -> [NodeRule; 4] {
    let rule = |name, kind, matches| {
        NodeRule::new(NodeSpec::new(name, kind).internal_index(references::LISTED), matches).read(read).write(write)
    };
    [
        rule("mwExtensionInline", NodeKind::Inline, Match::nothing()),
        rule("mwExtensionBlock", NodeKind::Block, Match::nothing()),
        rule("mwTransclusionInline", NodeKind::Inline, Match::nothing()),
        rule(
            "mwTransclusionBlock",
            NodeKind::Block,
            Match::any_tag().about_groups().first().when(|node, _| is_generated(node)),
        ),
    ]
}

/// The parsed `data-mw`.
pub(super) fn data_mw(json: Option<&str>) -> Option<Value> {
    serde_json::from_str(json?).ok()
}

fn read(node: DomNode<'_>, cx: &mut Reading<'_, '_>) -> Option<Element> {
    let is_inline =
        cx.alien(node).name() == "alienInline" && (cx.is_expecting_content() || cx.is_valid_child("paragraph"));
    let mut element = Element::new(match (is_from_template(node), is_inline) {
        (true, true) => "mwTransclusionInline",
        (true, false) => "mwTransclusionBlock",
        (false, true) => "mwExtensionInline",
        (false, false) => "mwExtensionBlock",
    });
    if let Some(mw) = data_mw(node.attribute("data-mw")) {
        element = element.with_attribute("mw", mw);
    }
    Some(references::note_listed(node, element, cx))
}

fn write(element: &Element, cx: &mut Writing<'_, '_>) -> Markup {
    let tag = with_data_mw(cx.tag(), element.attributes().get("mw"));
    let html = references::list_with_bodies(element, &tag, cx).or_else(|| cx.original_with(&tag));
    html.map_or_else(|| Markup::element(&tag.with("typeof", "mw:Transclusion")), Markup::html)
}

fn with_data_mw(tag: Tag, mw: Option<&Value>) -> Tag {
    match mw {
        Some(mw) if data_mw(tag.get("data-mw")).as_ref() != Some(mw) => tag.with("data-mw", &*mw.to_string()),
        _ => tag,
    }
}
