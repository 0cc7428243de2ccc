//! What Parsoid's markup says of an element, and the attributes under which our nodes keep that.

use linmod_core::{Element, Value};

use crate::{DomNode, Match};

/// On a reference, the index of its body. That of a sub-reference has the details.
pub const INDEX: &str = "index";
/// On a sub-reference, the index of the main text.
pub const MAIN_INDEX: &str = "mainIndex";
/// On a node that lists references, the indexes of their bodies, and the ids of the elements that hold those.
pub(super) const LISTED: &str = "references";
pub(super) const LISTED_IDS: &str = "referenceIds";
/// On such a node, the ids of the bodies that it defines itself.
pub(super) const DEFINED_IDS: &str = "definedIds";

/// The types of elements whose content is hand-written.
const ORDINARY: [&str; 4] = ["mw:ExpandedAttrs", "mw:LocalizedAttrs", "mw:Nowiki", "mw:Cite/Follow"];

/// What references share a text by. One name can be in several groups.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Name {
    pub(super) group: String,
    pub(super) within_group: String,
}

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

pub(super) fn is_ordinary(node: DomNode<'_>) -> bool {
    let Some(types) = node.attribute("typeof") else { return false };
    let is_own = |name: &str| ORDINARY.contains(&name) || (node.name() == "figure" && name.starts_with("mw:File"));
    let mut types = types.split_ascii_whitespace();
    types.clone().all(is_own) && types.any(|name| ORDINARY.contains(&name)) && !continues_group(node)
}

fn continues_group(node: DomNode<'_>) -> bool {
    let about = node.attribute("about");
    about.is_some() && node.previous_sibling().is_some_and(|previous| previous.attribute("about") == about)
}

/// Whether a template made `node`. An extension that a template made has an `about` of its own only inside it.
pub(super) fn is_template_output(node: DomNode<'_>) -> bool {
    (is_from_template(node) && !is_ordinary(node) && !has_type(node, "mw:File")) || has_type(node, "mw:Transclusion")
}

/// Elements of these types that no template made.
pub(super) fn written<'a>(tags: impl IntoIterator<Item = &'a str>, types: impl IntoIterator<Item = &'a str>) -> Match {
    Match::tags(tags).rdfa_types(types).first().when(|node, cx| !is_generated(node) || cx.is_ordinary(node))
}

pub(super) fn is_ref(node: DomNode<'_>) -> bool {
    node.rdfa_types().any(|name| name == "mw:Extension/ref")
}

pub(super) fn is_list(node: DomNode<'_>) -> bool {
    has_type(node, "mw:Extension/references")
}

pub(super) fn is_within(node: DomNode<'_>, test: impl Fn(DomNode<'_>) -> bool) -> bool {
    std::iter::successors(node.parent(), |node| node.parent()).any(test)
}

pub(super) fn is_follow(node: DomNode<'_>) -> bool {
    has_type(node, "mw:Cite/Follow")
}

/// A node's parsed `data-mw`, or null.
pub fn mw(element: &Element) -> &Value {
    element.attributes().get("mw").unwrap_or(&Value::Null)
}

pub(super) fn name_of(mw: &Value) -> Option<Name> {
    Some(in_group_of(mw, mw["mainRef"].as_str().or(mw["attrs"]["name"].as_str())?))
}

/// `name` as the reference with this `data-mw` means it.
pub(super) fn in_group_of(mw: &Value, name: &str) -> Name {
    Name { group: mw["attrs"]["group"].as_str().unwrap_or_default().into(), within_group: name.into() }
}

pub(super) fn is_sub_reference(mw: &Value) -> bool {
    !mw["mainRef"].is_null()
}
