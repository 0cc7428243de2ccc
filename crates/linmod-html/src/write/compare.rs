//! Telling whether two DOMs are the same to a browser.

use std::iter;

use crate::names::{is_block, keeps_whitespace};
use crate::node::Visit;
use crate::{Kind, Node};

/// Whether two subtrees have the same elements, attributes, comments and text, in the same places. Whitespace beside
/// the tag of a block does not count, and nor does what follows the body.
pub(crate) fn same_tree(a: Node<'_>, b: Node<'_>) -> bool {
    same_events(events(a), events(b))
}

/// The same for what is in them.
pub(crate) fn same_content(a: Node<'_>, b: Node<'_>) -> bool {
    same_events(events(a).skip(1), events(b).skip(1))
}

enum Event<'a> {
    Enter(Node<'a>),
    Text(&'a str),
    Leave,
}

fn same_events<'a>(mut a: impl Iterator<Item = Event<'a>>, mut b: impl Iterator<Item = Event<'a>>) -> bool {
    loop {
        let is_same = match (a.next(), b.next()) {
            (None, None) => return true,
            (Some(Event::Enter(a)), Some(Event::Enter(b))) => same_node(a, b),
            (Some(Event::Text(a)), Some(Event::Text(b))) => a == b,
            (Some(Event::Leave), Some(Event::Leave)) => true,
            _ => false,
        };
        if !is_same {
            return false;
        }
    }
}

fn same_node(a: Node<'_>, b: Node<'_>) -> bool {
    a.name().eq_ignore_ascii_case(b.name())
        && match a.kind() {
            // A later tag can add to these.
            Kind::Element if matches!(a.name(), "html" | "body") => true,
            Kind::Element => a.namespace() == b.namespace() && same_attributes(a, b),
            Kind::Comment | Kind::TemplateTag => a.data() == b.data(),
            _ => true,
        }
}

/// Whether two elements have the same attributes, in any order.
fn same_attributes(a: Node<'_>, b: Node<'_>) -> bool {
    let same = |x: crate::Attribute<'_>, y: crate::Attribute<'_>| {
        x.name().eq_ignore_ascii_case(y.name()) && x.value() == y.value()
    };
    a.attributes().len() == b.attributes().len()
        && (a.attributes().zip(b.attributes()).all(|(x, y)| same(x, y))
            || a.attributes().all(|x| b.attributes().any(|y| same(x, y))))
}

fn events(root: Node<'_>) -> impl Iterator<Item = Event<'_>> {
    let body = root.dom.body();
    let mut visits = root.walk().take_while(move |&visit| visit != Visit::Leave(body));
    let mut verbatim_depth = 0_usize;
    iter::from_fn(move || {
        visits.by_ref().find_map(|visit| {
            let (Visit::Enter(node) | Visit::Leave(node)) = visit;
            let is_verbatim = usize::from(node.html_name().is_some_and(keeps_whitespace));
            match (visit, node.kind()) {
                (Visit::Enter(_), Kind::Text) if verbatim_depth > 0 => Some(Event::Text(node.data())),
                (Visit::Enter(_), Kind::Text) => Some(shown(node)).filter(|text| !text.is_empty()).map(Event::Text),
                (Visit::Enter(_), _) => {
                    verbatim_depth += is_verbatim;
                    Some(Event::Enter(node))
                }
                (Visit::Leave(_), Kind::Element) => {
                    verbatim_depth -= is_verbatim;
                    Some(Event::Leave)
                }
                (Visit::Leave(_), _) => None,
            }
        })
    })
}

/// A text without the whitespace that it has beside the tag of a block.
fn shown(text: Node<'_>) -> &str {
    let is_edge = |neighbour: Option<Node<'_>>| neighbour.or(text.parent()).is_some_and(|node| is_block(node.name()));
    let is_in_head = text.parent().is_some_and(|parent| matches!(parent.name(), "head" | "html"));
    let mut data = text.data();
    if is_in_head || is_edge(text.previous_sibling()) {
        data = data.trim_ascii_start();
    }
    if is_edge(text.next_sibling()) { data.trim_ascii_end() } else { data }
}
