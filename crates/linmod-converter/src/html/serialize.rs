//! A DOM as text, the way Chromium's `outerHTML` gives it. Hashes depend on every byte of that.

use std::borrow::Cow;
use std::ops::Range;

use html5ever::ns;
use linmod_core::Hash;

use super::dom::{Dom, Kind, NodeId, Span, Visit};
use super::entities::{self, Within};
use super::{is_void, swallows_newline};

/// Appends what one step of a walk stands for.
pub(crate) fn write(dom: &Dom, visit: Visit, output: &mut String) {
    let (Visit::Enter(node) | Visit::Leave(node)) = visit;
    match (visit, &dom[node].kind) {
        (Visit::Enter(_), Kind::Element(name, attributes)) => {
            output.extend(["<", &name.local]);
            for attribute in attributes {
                output.push(' ');
                output.extend(
                    attribute.name.prefix.iter().filter(|prefix| !prefix.is_empty()).flat_map(|prefix| [prefix, ":"]),
                );
                output.extend([&attribute.name.local, "=\""]);
                entities::serialize(&attribute.value, Within::Attribute, output);
                output.push('"');
            }
            output.push('>');
        }
        (Visit::Leave(_), Kind::Element(name, _)) if !html_name(dom, node).is_some_and(is_void) => {
            output.extend(["</", &name.local, ">"]);
        }
        (Visit::Enter(_), Kind::Text(text, _)) => match dom[node].parent.and_then(|parent| html_name(dom, parent)) {
            Some("script" | "style" | "xmp" | "iframe" | "noembed" | "noframes" | "plaintext") => output.push_str(text),
            _ => entities::serialize(text, Within::Text, output),
        },
        (Visit::Enter(_), Kind::Comment(text)) => output.extend(["<!--", text, "-->"]),
        (Visit::Enter(_), Kind::Doctype(parts)) => output.push_str(&doctype(&parts[0], &parts[1], &parts[2])),
        _ => {}
    }
}

fn html_name(dom: &Dom, node: NodeId) -> Option<&str> {
    if let Kind::Element(name, _) = &dom[node].kind { (name.ns == ns!(html)).then_some(&*name.local) } else { None }
}

/// Whether the element starts with a newline that a parser would drop, unless another comes first.
pub(crate) fn needs_newline(dom: &Dom, node: NodeId) -> bool {
    html_name(dom, node).is_some_and(swallows_newline)
        && dom[node]
            .first
            .is_some_and(|first| matches!(&dom[first].kind, Kind::Text(text, _) if text.starts_with('\n')))
}

/// `outerHTML` leaves a carriage return bare, which would read back as a newline.
pub(crate) fn keep_returns(html: &str) -> Cow<'_, str> {
    if html.contains('\r') { html.replace('\r', "&#13;").into() } else { html.into() }
}

/// A doctype with its ids, which decide between quirks and standards.
fn doctype(name: &str, public: &str, system: &str) -> String {
    let quoted = |id: &str| if id.contains('"') { format!(" '{id}'") } else { format!(" \"{id}\"") };
    let ids = match (public, system) {
        ("", "") => String::new(),
        ("", _) => format!(" SYSTEM{}", quoted(system)),
        (_, "") => format!(" PUBLIC{}", quoted(public)),
        _ => format!(" PUBLIC{}{}", quoted(public), quoted(system)),
    };
    format!("<!DOCTYPE {name}{ids}>")
}

/// The markup before the body's children, and after them.
pub(crate) fn shell(dom: &Dom) -> [String; 2] {
    let (body, mut parts, mut side) = (dom.body(), [String::new(), String::new()], 0);
    let mut next = Some(Visit::Enter(NodeId::DOCUMENT));
    while let Some(visit) = next {
        write(dom, visit, &mut parts[side]);
        next = dom.step(NodeId::DOCUMENT, visit);
        if visit == Visit::Enter(body) {
            (next, side) = (Some(Visit::Leave(body)), 1);
        }
    }
    parts.map(|part| keep_returns(&part).into_owned())
}

/// A body serialized once, so that the markup of each node is a slice of it.
#[derive(Default)]
pub(crate) struct Outline {
    html: String,
    /// By node: its start tag and its end tag.
    tags: Vec<[Span; 2]>,
    /// The newlines that were added so that the markup reads back. Hashes leave them out.
    added: Vec<usize>,
}

impl Outline {
    pub(crate) fn new(dom: &Dom) -> Self {
        let mut outline = Self { tags: vec![[Span::IMPLIED; 2]; dom.len()], ..Self::default() };
        for visit in dom.walk(dom.body()) {
            let start = outline.html.len();
            write(dom, visit, &mut outline.html);
            let span = Span::new(start, outline.html.len());
            match visit {
                Visit::Enter(node) => outline.tags[node.index()][0] = span,
                Visit::Leave(node) => outline.tags[node.index()][1] = span,
            }
            if matches!(visit, Visit::Enter(node) if needs_newline(dom, node)) {
                outline.added.push(outline.html.len());
                outline.html.push('\n');
            }
        }
        outline
    }

    fn range(&self, [first, last]: [NodeId; 2]) -> Range<usize> {
        self.tags[first.index()][0].start()..self.tags[last.index()][1].end()
    }

    /// The markup of a run of siblings.
    pub(crate) fn html(&self, nodes: [NodeId; 2]) -> Cow<'_, str> {
        keep_returns(&self.html[self.range(nodes)])
    }

    /// The markup of an element without its children.
    pub(crate) fn childless(&self, node: NodeId) -> String {
        self.tags[node.index()].map(|span| keep_returns(&self.html[span.range()])).concat()
    }

    pub(crate) fn hash(&self, nodes: [NodeId; 2]) -> Hash {
        let Range { mut start, end } = self.range(nodes);
        let added = self.added[self.added.partition_point(|&at| at < start)..].iter().take_while(|&&at| at < end);
        Hash::of_parts(added.chain([&end]).map(|&at| &self.html[std::mem::replace(&mut start, at + 1)..at]))
    }
}
