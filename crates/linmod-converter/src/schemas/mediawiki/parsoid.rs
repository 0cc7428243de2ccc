//! What `parsoid` reads that `mediawiki` leaves opaque.

use linmod_core::{NodeKind, NodeSpec};

use super::generated::{self, has_type, is_from_template};
use super::references::{self, Flavour};
use super::written;
use crate::{Converter, DomNode, Markup, NodeRule};

/// The types of elements whose content is hand-written.
const ORDINARY: [&str; 4] = ["mw:ExpandedAttrs", "mw:LocalizedAttrs", "mw:Nowiki", "mw:Cite/Follow"];

impl Converter {
    /// For Parsoid's HTML: [`mediawiki`](Self::mediawiki), where these are editable too: red links, elements with
    /// generated attributes, nowiki text, display spaces, numbered links, list-defined and follow references, and the
    /// main text of sub-references. Template output is opaque.
    pub fn parsoid() -> Self {
        let rules = [references::reference(Flavour::Parsoid), display_space(), numbered_link()];
        let nodes = generated::rules(Flavour::Parsoid).into_iter().chain(rules);
        nodes.fold(Self::mediawiki(), Self::with_node).with_ordinary_elements(is_ordinary).sealed()
    }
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

fn display_space() -> NodeRule {
    let spec = NodeSpec::new("mwDisplaySpace", NodeKind::Inline).reads_as(|_| Some("\u{a0}"));
    NodeRule::new(spec.requires("the markup that it was read from", |_| false), written(["span"], ["mw:DisplaySpace"]))
        .opaque()
}

fn numbered_link() -> NodeRule {
    let spec = NodeSpec::new("mwNumberedLink", NodeKind::Inline)
        .requires("an `href`", |link| link.attributes().text("href").is_some());
    let matches = written(["a"], ["mw:ExtLink"])
        .when(|node, cx| node.children().next().is_none() && (!generated::is_generated(node) || cx.is_ordinary(node)));
    NodeRule::new(spec, matches)
        .read(|node, cx| Some(cx.element().with_attribute("href", node.attribute("href")?)))
        .write(|link, cx| {
            let tag = if link.original().is_some() { cx.tag() } else { cx.tag().with("rel", "mw:ExtLink") };
            Markup::element(&super::links::retargeted(tag, link.attributes().text("href")))
        })
}
