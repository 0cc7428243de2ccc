//! Which whitespace a browser shows in an element.

use rustc_hash::FxHashMap;

use crate::dom::{Dom, NodeId};
use crate::names::{holds_raw_text, swallows_newline};
use crate::style::declared;
use crate::{Node, Selector};

/// Each rule that keeps whitespace costs a pass over the page.
const MOST_RULES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    Collapsed,
    /// Only line ends are kept.
    Lines,
    Kept,
    /// The text is a program, which takes no room in its line.
    Raw,
    /// As between the parts of a drawing.
    Ignored,
}

/// What the page's own style sheets say of `white-space`. Of two rules for one element, the later counts.
pub(super) struct Styles(FxHashMap<NodeId, Spacing>);

impl Styles {
    pub(super) fn of(dom: &Dom) -> Self {
        let sheets = dom.root().descendants().filter(|node| node.name() == "style").filter_map(Node::first_child);
        let rules = sheets.flat_map(|sheet| sheet.data().split('}')).filter_map(|rule| {
            let (before, declarations) = rule.rsplit_once('{')?;
            let spacing = spacing_of(declarations).filter(|&spacing| spacing != Spacing::Collapsed)?;
            Some((before.rsplit(['{', ';']).next()?.parse::<Selector>().ok()?, spacing))
        });
        let matches = rules.take(MOST_RULES).flat_map(|(selector, spacing)| {
            selector.select(dom).into_iter().map(move |element| (element.id(), spacing))
        });
        Self(matches.collect())
    }

    pub(super) fn spacing_in(&self, element: Node<'_>, outer: Spacing) -> Spacing {
        let styled = || element.attribute("style").and_then(spacing_of).or_else(|| self.0.get(&element.id()).copied());
        match (element.html_name(), element.name()) {
            (Some(name), _) if holds_raw_text(name) => Spacing::Raw,
            (Some(name), _) if swallows_newline(name) => Spacing::Kept,
            (None, _) if element.attribute("xml:space") == Some("preserve") => Spacing::Kept,
            (None, "script" | "style") => Spacing::Raw,
            (None, "svg" | "math") | (Some("head" | "html" | "select" | "video" | "audio" | "picture"), _) => {
                Spacing::Ignored
            }
            (None, "text") | (Some(_), _) if outer == Spacing::Ignored => styled().unwrap_or(Spacing::Collapsed),
            _ => styled().unwrap_or(outer),
        }
    }
}

fn spacing_of(declarations: &str) -> Option<Spacing> {
    let value = declared(declarations, "white-space-collapse").or_else(|| declared(declarations, "white-space"))?;
    match value.split(' ').next()? {
        "pre" | "pre-wrap" | "break-spaces" | "preserve" | "preserve-spaces" => Some(Spacing::Kept),
        "pre-line" | "preserve-breaks" => Some(Spacing::Lines),
        "normal" | "nowrap" | "collapse" => Some(Spacing::Collapsed),
        _ => None,
    }
}
