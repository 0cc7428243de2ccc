//! What `parsoid` reads that `mediawiki` leaves opaque.

use linmod_core::{NodeKind, NodeSpec};

use super::generated;
use super::references::{self, Flavour};
use super::vocabulary::{is_generated, is_ordinary, written};
use crate::{Converter, Markup, NodeRule};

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

fn display_space() -> NodeRule {
    let spec = NodeSpec::new("mwDisplaySpace", NodeKind::Inline).reads_as(|_| Some("\u{a0}"));
    NodeRule::new(spec.requires("the markup that it was read from", |_| false), written(["span"], ["mw:DisplaySpace"]))
        .opaque()
}

fn numbered_link() -> NodeRule {
    let spec = NodeSpec::new("mwNumberedLink", NodeKind::Inline)
        .requires("an `href`", |link| link.attributes().text("href").is_some());
    let matches = written(["a"], ["mw:ExtLink"])
        .when(|node, cx| node.children().next().is_none() && (!is_generated(node) || cx.is_ordinary(node)));
    NodeRule::new(spec, matches)
        .read(|node, cx| Some(cx.element().with_attribute("href", node.attribute("href")?)))
        .write(|link, cx| {
            let tag = if link.original().is_some() { cx.tag() } else { cx.tag().with("rel", "mw:ExtLink") };
            Markup::element(&super::links::retargeted(tag, link.attributes().text("href")))
        })
}
