//! Keeping the prefixes of XHTML declared. An XML parser rejects the whole file for one that is not.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Node;
use crate::node::Visit;

/// The prefixes that an element declares, each with its namespace.
pub(crate) fn declarations(element: Node<'_>) -> impl Iterator<Item = (&str, &str)> {
    element.attributes().filter_map(move |own| Some((spelled_name(element, own).strip_prefix("xmlns:")?, own.value())))
}

/// XML minds the case of a name.
fn spelled_name<'a>(element: Node<'a>, attribute: crate::Attribute<'a>) -> &'a str {
    attribute.name_range().map_or(attribute.name(), |range| &element.dom.source[range])
}

fn prefixes(element: Node<'_>) -> impl Iterator<Item = &str> {
    let start = element.open().start() + 1;
    let own = element.dom.source.get(start..start + element.name().len()).filter(|_| element.start_tag().is_some());
    let names = own.into_iter().chain(element.attributes().map(move |attribute| spelled_name(element, attribute)));
    names.filter_map(|name| Some(name.split_once(':')?.0)).filter(|prefix| !matches!(*prefix, "xml" | "xmlns"))
}

/// The uses of prefixes that nothing in `root` declares for them.
pub(crate) fn undeclared(root: Node<'_>) -> Vec<(&str, Node<'_>)> {
    let mut declared = FxHashMap::<&str, usize>::default();
    let mut uses = Vec::new();
    for visit in root.walk() {
        match visit {
            Visit::Enter(node) => {
                declarations(node).for_each(|(prefix, _)| *declared.entry(prefix).or_default() += 1);
                let lacking = prefixes(node).filter(|prefix| declared.get(prefix).is_none_or(|&count| count == 0));
                uses.extend(lacking.map(|prefix| (prefix, node)));
            }
            Visit::Leave(node) => declarations(node).for_each(|(prefix, _)| *declared.entry(prefix).or_default() -= 1),
        }
    }
    uses
}

/// The `xmlns:` attributes that `element` has to take along to mean the same in `parent`.
pub(super) fn needed(element: Node<'_>, parent: Node<'_>) -> Vec<(String, String)> {
    fn meaning<'a>(within: Node<'a>, prefix: &str) -> Option<&'a str> {
        [within]
            .into_iter()
            .chain(within.ancestors())
            .flat_map(declarations)
            .find(|(own, _)| *own == prefix)
            .map(|own| own.1)
    }
    let mut seen = FxHashSet::default();
    let borrowed = undeclared(element).into_iter().map(|(prefix, _)| prefix).filter(|prefix| seen.insert(*prefix));
    let declaration = |prefix| {
        let namespace = meaning(element, prefix).filter(|&own| Some(own) != meaning(parent, prefix))?;
        Some((format!("xmlns:{prefix}"), namespace.to_owned()))
    };
    borrowed.filter_map(declaration).collect()
}
