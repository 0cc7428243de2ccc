//! The schema for any page: VisualEditor's types, and generic ones for the other elements that hold visible text.

use linmod_core::{AnnotationSpec, Conventions, NodeKind, NodeSpec, Value};

use super::names::{is_annotation_name, is_block_name, is_container_name, is_opaque_name};
use super::visualeditor::figure_parts;
use crate::html::COMPONENT;
use crate::{AnnotationRule, Converter, DomNode, Markup, Match, NodeRule, Reading, Tag};

impl Converter {
    /// Makes all visible text editable. Elements that VisualEditor has no type for become a `container` or a `generic`
    /// annotation, and so does an inline element around blocks. Scripts, styles, templates, SVG, MathML, embeds, form
    /// fields and what MediaWiki generated stay opaque.
    pub fn web() -> Self {
        let has_no_type = Match::any_tag().when(|node, cx| is_container(node, cx, Known::No));
        let is_misshapen = Match::any_tag().when(|node, cx| is_container(node, cx, Known::Maybe));
        let inline =
            Match::any_tag().when(|node, _| is_annotation_name(node.name()) && node.children().next().is_some());
        let opaque = Match::any_tag().about_groups().when(|node, cx| is_opaque(node, cx.ordinary_test()));
        Self::visualeditor()
            .with_other_rdfa_types()
            .with_annotation(generic(inline.fallback()))
            .with_node(container(has_no_type.fallback()))
            .with_node(container(is_misshapen.first().generic()))
            .with_node(NodeRule::alien(opaque.first().generic()))
            .with_conventions(Conventions::Preserving)
            .sealed()
    }
}

/// Whether an element may be one that VisualEditor has a type for.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Maybe,
    No,
}

fn container(matches: Match) -> NodeRule {
    let spec = NodeSpec::new("container", NodeKind::Branch).default_attribute("nodeName", "div").merge_by("nodeName");
    NodeRule::new(spec.guard("nodeName", |name| name.as_str().is_some_and(is_container_name)), matches)
        .read(|node, cx| Some(cx.element().with_attribute("nodeName", node.name())))
        .write(|element, cx| Markup::element(&named(cx.tag(), element.attributes().text("nodeName").unwrap_or("div"))))
}

fn generic(matches: Match) -> AnnotationRule {
    let is_allowed = |name: &Value| name.as_str().is_some_and(is_annotation_name);
    AnnotationRule::new(AnnotationSpec::new("generic").guard("nodeName", is_allowed), matches)
        .read(|node, _| Some([("nodeName", node.name())].into()))
        .write(|annotation, tag| named(tag, annotation.attributes().text("nodeName").unwrap_or("span")))
}

/// A component keeps the name that it was read with.
fn named(tag: Tag, name: &str) -> Tag {
    if name == COMPONENT { tag } else { tag.renamed(name) }
}

fn is_opaque(node: DomNode<'_>, is_ordinary: Option<fn(DomNode<'_>) -> bool>) -> bool {
    let is_generated = |types: &str| types.split_ascii_whitespace().any(|name| name.starts_with("mw:"));
    let is_lone_meta = || matches!(node.name(), "meta" | "link") && node.about_group().nth(1).is_none();
    is_opaque_name(node.name())
        || (node.attribute("typeof").is_some_and(is_generated)
            && !is_lone_meta()
            && !is_ordinary.is_some_and(|test| test(node)))
}

fn is_container(node: DomNode<'_>, cx: &mut Reading<'_, '_>, known: Known) -> bool {
    let name = node.name();
    let is_fit = match name {
        "figure" => !is_plain_figure(node),
        "p" | "pre" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => holds_blocks(node, cx),
        _ if is_block_name(name) => known == Known::No && (cx.is_valid_child("paragraph") || !is_empty(node)),
        _ => {
            holds_blocks(node, cx) || (!cx.is_expecting_content() && !cx.is_valid_child("paragraph") && !is_empty(node))
        }
    };
    is_fit && is_container_name(name)
}

fn is_empty(node: DomNode<'_>) -> bool {
    node.children().all(DomNode::is_whitespace)
}

/// Whether a figure has an image, perhaps a caption, and nothing else to see.
fn is_plain_figure(figure: DomNode<'_>) -> bool {
    let (image, caption) = figure_parts(figure);
    image.is_some_and(|image| image.name() == "img")
        && caption.is_none_or(|caption| caption.name() == "figcaption")
        && figure.children().all(|child| child.is_whitespace() || Some(child) == image || Some(child) == caption)
}

/// By index, the nodes of the page that have a block in them, outside anything opaque.
struct BlockHolders(Vec<bool>);

fn holds_blocks(node: DomNode<'_>, cx: &mut Reading<'_, '_>) -> bool {
    let mut children = node.children().filter(|child| child.is_element()).peekable();
    if children.peek().is_none() {
        return false;
    }
    if !cx.is_in_page(node) {
        return node.subtree().skip(1).any(|inner| is_block_name(inner.name()));
    }
    let is_ordinary = cx.ordinary_test();
    cx.state(|root| find_block_holders(root, is_ordinary)).0.get(node.index()) == Some(&true)
}

fn find_block_holders(root: DomNode<'_>, is_ordinary: Option<fn(DomNode<'_>) -> bool>) -> BlockHolders {
    let mut holds = Vec::new();
    for block in root.subtree().filter(|node| is_block_name(node.name())) {
        for parent in std::iter::successors(block.parent(), |node| node.parent())
            .take_while(|&node| !is_opaque(node, is_ordinary))
        {
            holds.resize(holds.len().max(parent.index() + 1), false);
            if std::mem::replace(&mut holds[parent.index()], true) {
                break;
            }
        }
    }
    BlockHolders(holds)
}
