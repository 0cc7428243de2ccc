//! Bringing a DOM up to date after patches that change only attributes. No node comes or goes, so none is made anew.

use std::sync::Arc;

use super::settled::is_formatting;
use crate::dom::{Dom, NodeId};
use crate::lex::tag::{Spelling, TagScanner};
use crate::write::patches::{Patches, Untouched};
use crate::{Node, Syntax};

/// The elements whose attributes some patches change, each with those that it has afterwards.
pub(super) struct Retags {
    untouched: Vec<Untouched>,
    elements: Vec<(NodeId, Vec<Spelling>)>,
}

impl Retags {
    /// `None` unless the patches that make `source` lie in start tags, and the parser minds none of them.
    pub(super) fn find(old: &Dom, patches: &Patches, source: &str) -> Option<Self> {
        let has_bracket = |text: &str| text.contains(['<', '>']);
        let is_html = !old.dialect.syntax.is_template() && old.dialect.syntax != Syntax::Xhtml;
        let all = patches.as_slice();
        if !is_html || all.iter().any(|(range, text)| has_bracket(&old.source[range.clone()]) || has_bracket(text)) {
            return None;
        }
        let untouched: Vec<_> = patches.untouched().collect();
        let mut elements = Vec::new();
        let mut rest = all;
        while let Some((first, _)) = rest.first() {
            let element = old.last_node_before(first.start)?;
            let tag = element.open();
            let count = rest.iter().take_while(|(range, _)| range.end < tag.end()).count();
            rest = rest.get(count..).filter(|_| count > 0)?;
            let [start, last] = [tag.start(), tag.end() - 1].map(|old| Untouched::position_after(&untouched, old));
            elements.push((element.id, attributes_after(element, source, start?..last? + 1)?));
        }
        Some(Self { untouched, elements })
    }

    /// Makes the DOM that was asked about that of `source`.
    pub(super) fn apply(self, dom: &mut Dom, source: Arc<String>) {
        let with_capitals = |element: Node<'_>| {
            let names = element.attributes().map(|attribute| attribute.name());
            names
                .filter(|name| name.bytes().any(|byte| byte.is_ascii_uppercase()))
                .map(String::from)
                .collect::<Vec<_>>()
        };
        let svg_names: Vec<_> = self.elements.iter().map(|(id, _)| with_capitals(dom.node(*id))).collect();
        dom.move_to(source, &self.untouched);
        for ((element, spellings), names) in self.elements.into_iter().zip(svg_names) {
            let indexes = dom.push_attributes(&spellings);
            dom.set_attributes(element, indexes.clone());
            for name in names {
                let position = dom.node(element).attributes().position(|own| own.name().eq_ignore_ascii_case(&name));
                position.into_iter().for_each(|position| dom.rename_attribute(indexes.start + position, &name));
            }
        }
    }
}

/// The attributes of the tag that `element` has at `tag` of the new text, if it is read alike with them.
fn attributes_after(element: Node<'_>, source: &str, tag: std::ops::Range<usize>) -> Option<Vec<Spelling>> {
    let mut scanner = TagScanner::new(source.as_bytes(), tag.start)?;
    let spellings: Vec<_> = scanner.by_ref().collect();
    let is_alike = element.is_element()
        && scanner.name.start == tag.start + 1
        && source[scanner.name.clone()].eq_ignore_ascii_case(element.name())
        && scanner.finish() == Some(tag.end)
        && spellings.len() <= element.dom.dialect.limits.most_attributes();
    let has_name = |spelling: &Spelling| {
        element.attributes().any(|own| own.name().eq_ignore_ascii_case(&source[spelling.name.clone()]))
    };
    let value_of = |name: &str| {
        let found = spellings.iter().find(|spelling| source[spelling.name.clone()].eq_ignore_ascii_case(name));
        found.map(|spelling| &source[spelling.value.clone()])
    };
    let is_unminded = match element.html_name() {
        _ if matches!(element.name(), "font" | "annotation-xml") => false,
        // A new name may be one that SVG has capitals in.
        None => scanner.is_self_closing() == element.is_self_closed() && spellings.iter().all(has_name),
        Some("input") if value_of("type") != element.attribute("type") => false,
        Some("html" | "body") if has_repeated_tags(element.dom) => false,
        Some(_) if !element.takes_end_tag() => scanner.is_self_closing() == element.is_self_closed(),
        Some(_) => !is_compared_or_copied(element),
    };
    (is_alike && is_unminded).then_some(spellings)
}

/// A second `html` or `body` tag gives its attributes to the first.
fn has_repeated_tags(dom: &Dom) -> bool {
    dom.far_reaching.iter().any(|&position| dom.source.as_bytes()[position + 1].is_ascii_alphabetic())
}

/// The parser reopens formatting with its attributes, and counts the open elements that have the same.
fn is_compared_or_copied(element: Node<'_>) -> bool {
    let name = &element.dom[element.id].name;
    let is_nested = || element.ancestors().any(|above| above.dom[above.id].name == *name);
    is_formatting(name) && (!element.settles_at_start() || !element.settles_at_end() || is_nested())
}
