//! Which nodes and which attributes make a segment.

use rustc_hash::FxHashMap;

use super::markup;
use super::tokens::Content;
use crate::dom::Dom;
use crate::names::{holds_plain_text, holds_raw_text, is_block, is_skeleton, is_void, swallows_newline};
use crate::node::Visit;
use crate::{Kind, Node, code, reader};

/// What the caller says of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It is as its parent is.
    Inherited,
    /// So it is, but for its attributes.
    TextOnly,
    /// It is asked for, though what is around it may not be.
    Wanted,
    /// It is not asked for, though something in it may be.
    Unwanted,
    /// Nothing in it is translated.
    Closed,
}

pub(super) struct Unit<'a> {
    pub(super) id: String,
    pub(super) text: String,
    pub(super) holder: String,
    pub(super) position: usize,
    pub(super) place: Place<'a>,
    pub(super) content: Content<'a>,
    /// The index of the unit that is listed in its place. It is kept only so that translations of released ids still fit.
    pub(super) successor: Option<usize>,
}

pub(super) enum Place<'a> {
    /// Neighbours.
    Run(Vec<Node<'a>>),
    Attribute(Node<'a>, &'a str),
    /// The children of a text of SVG.
    Drawn(Vec<Node<'a>>),
}

impl<'a> Unit<'a> {
    /// Whether it may lie in a tag of another unit.
    pub(super) fn is_inner(&self) -> bool {
        !matches!(self.place, Place::Run(_))
    }

    /// Whether a form sends it, and could not be made to go on sending the old text.
    pub(super) fn is_sent(&self) -> bool {
        let is_submit = |input: Node<'_>| input.attribute("type").is_some_and(|own| own.eq_ignore_ascii_case("submit"));
        let has_code = |option: Node<'_>| option.text() != option.text_with_code();
        matches!(self.place, Place::Attribute(input, "value") if is_submit(input) && input.attribute("name").is_some())
            || self.option_without_value().is_some_and(has_code)
    }

    /// That which it is the text of. Such an option sends its text.
    pub(super) fn option_without_value(&self) -> Option<Node<'a>> {
        let Place::Run(nodes) = &self.place else { return None };
        // A framework binds it as `:value` or `[ngValue]`.
        let is_value = |name: &str| {
            name.trim_end_matches(']').to_ascii_lowercase().ends_with("value") && !name.starts_with("data-")
        };
        nodes[0]
            .ancestors()
            .find(|above| above.name() == "option")
            .filter(|own| !own.attributes().any(|own| is_value(own.name())))
    }

    pub(super) fn is_listed(&self) -> bool {
        self.successor.is_none() && !self.is_sent()
    }
}

/// What is known of each node, by its index.
#[derive(Clone, Copy, Default)]
struct Facts {
    is_wanted: bool,
    is_marked_off: bool,
    /// Nothing in it is looked at.
    is_closed: bool,
    /// No segment reaches across its edge.
    ends_segments: bool,
    has_text: bool,
    has_placeholder: bool,
    /// Its style shows the ends of its lines.
    keeps_lines: bool,
    /// How many blocks start before it, or with it.
    block: usize,
}

impl Facts {
    fn is_open(self) -> bool {
        self.is_wanted && !self.is_marked_off && !self.is_closed
    }
}

pub(super) fn units<'a>(dom: &'a Dom, access: &dyn Fn(Node<'_>) -> Access) -> Vec<Unit<'a>> {
    let mut finder = Finder { facts: facts(dom, access), access, units: Vec::new(), counts: FxHashMap::default() };
    for node in dom.root().descendants() {
        finder.visit(node);
    }
    finder.units
}

fn is_opaque(element: Node<'_>) -> bool {
    let Some(name) = element.html_name() else { return true };
    holds_raw_text(name)
        || element.is_html_template()
        || matches!(name, "textarea" | "object" | "video" | "audio" | "canvas")
}

fn is_boundary(node: Node<'_>) -> bool {
    match node.html_name() {
        Some(name) => {
            is_block(name)
                || is_skeleton(name)
                || matches!(name, "title" | "select" | "datalist" | "noscript" | "template")
        }
        None if node.kind() == Kind::TemplateTag => {
            let own = code::within(&node.dom.code, node.open().range());
            own.is_empty() || own.iter().any(|code| code.role.is_of_block())
        }
        None => matches!(node.kind(), Kind::Document | Kind::Doctype),
    }
}

/// Whether code does something, such as including a file, rather than stand for a value.
fn is_statement(code: &str) -> bool {
    match code.strip_prefix("<?php") {
        Some(rest) => !rest.trim_start().starts_with("echo"),
        None => {
            ["{%", "{{>", "<% ", "<#", "<@", "@include", "@yield", "@csrf"].iter().any(|start| code.starts_with(start))
        }
    }
}

fn facts(dom: &Dom, access: &dyn Fn(Node<'_>) -> Access) -> Vec<Facts> {
    let mut all = vec![Facts::default(); dom.node_count()];
    let mut blocks = 0;
    for visit in dom.root().walk() {
        let (Visit::Enter(node) | Visit::Leave(node)) = visit;
        let index = node.id().index();
        let parent = node.parent().map(|parent| parent.id().index());
        let above = parent.map_or(Facts { is_wanted: true, ..Facts::default() }, |parent| all[parent]);
        if let Visit::Enter(_) = visit {
            blocks += usize::from(node.html_name().is_some_and(is_block));
            all[index] = Facts { block: blocks, ..facts_below(above, node, access) };
        } else if let Some(parent) = parent {
            let own = all[index];
            // What is translated inside something that is not stands by itself.
            all[index].ends_segments |= own.is_open() && !above.is_open() && node.is_element();
            all[parent].ends_segments |= all[index].ends_segments && !above.is_closed;
            all[parent].has_text |= own.has_text;
            all[parent].has_placeholder |= own.has_placeholder;
        }
    }
    all
}

fn facts_below(above: Facts, node: Node<'_>, access: &dyn Fn(Node<'_>) -> Access) -> Facts {
    let mut facts = Facts { ends_segments: is_boundary(node), has_text: false, ..above };
    match access(node) {
        Access::Wanted => facts.is_wanted = true,
        Access::Unwanted => facts.is_wanted = false,
        Access::Closed => facts.is_closed = true,
        Access::Inherited | Access::TextOnly => {}
    }
    match node.attribute("translate").map(str::to_ascii_lowercase).as_deref() {
        Some("no") => facts.is_marked_off = true,
        Some("yes" | "") => facts.is_marked_off = false,
        _ => {}
    }
    facts.is_closed |= node.parent().is_some_and(|parent| parent.is_element() && is_opaque(parent));
    facts.has_text = node.kind() == Kind::Text && facts.is_open() && !node.data().trim_ascii().is_empty();
    facts.has_placeholder = node.kind() == Kind::TemplateTag
        && facts.is_open()
        && code::within(&node.dom.code, node.open().range()).iter().any(|code| code.role.gives_output)
        && !is_statement(node.data());
    if let Some(spacing) = node.attribute("style").and_then(|style| crate::style::declared(style, "white-space")) {
        facts.keeps_lines = spacing.starts_with("pre") || spacing == "break-spaces";
    }
    facts
}

struct Finder<'a, 'b> {
    facts: Vec<Facts>,
    access: &'b dyn Fn(Node<'_>) -> Access,
    units: Vec<Unit<'a>>,
    /// How often each id has been given.
    counts: FxHashMap<String, usize>,
}

impl<'a> Finder<'a, '_> {
    fn of(&self, node: Node<'_>) -> Facts {
        self.facts[node.id().index()]
    }

    fn visit(&mut self, node: Node<'a>) {
        let is_inline = |node: &Node<'_>| !self.of(*node).ends_segments;
        let starts_run = is_inline(&node)
            && node.previous_sibling().is_none_or(|previous| !is_inline(&previous))
            && node.parent().is_some_and(|parent| !is_inline(&parent) && self.of(parent).is_open());
        if starts_run {
            let run = std::iter::successors(Some(node), |node| node.next_sibling()).take_while(is_inline).collect();
            self.run(run);
        }
        if node.is_element() && self.of(node).is_open() && (self.access)(node) != Access::TextOnly {
            for attribute in reader::read_attributes(node) {
                let Some(range) = attribute.value_range() else { continue };
                let holder = format!("{}@{}", node.name(), attribute.name());
                let content = Content::of_value(node.dom, range.clone());
                self.push(node, holder, range.start, Place::Attribute(node, attribute.name()), content);
            }
        }
        if node.name() == "svg" && self.of(node).is_open() {
            self.drawing(node);
        }
    }

    fn drawing(&mut self, svg: Node<'a>) {
        let access = self.access;
        let is_off = |node: Node<'_>| {
            access(node) == Access::Closed
                || node.attribute("translate").is_some_and(|own| own.eq_ignore_ascii_case("no"))
        };
        let is_outermost = |text: &Node<'_>| {
            !text
                .ancestors()
                .take_while(|&above| above != svg)
                .any(|above| is_off(above) || reader::is_svg_text(above.name()))
        };
        let is_whole = |node: Node<'_>| {
            !matches!(node.name(), "tspan" | "textPath" | "a") || is_off(node) || node.first_child().is_none()
        };
        for text in
            svg.descendants().filter(|&node| reader::is_svg_text(node.name()) && !is_off(node)).filter(is_outermost)
        {
            let nodes: Vec<_> = text.children().collect();
            let content = Content::of_nodes(&nodes, false, &is_whole);
            self.push(svg, format!("svg {}", text.name()), text.open().end(), Place::Drawn(nodes), content);
        }
    }

    /// Released ids are for a run without the placeholders at its edges, and with no regard for its style.
    fn run(&mut self, nodes: Vec<Node<'a>>) {
        let Some((first, holder)) = nodes.first().and_then(|&first| Some((first, first.parent()?))) else { return };
        let Some(former) = self.trimmed(nodes.clone(), |facts| facts.has_text) else { return };
        let nodes =
            self.trimmed(nodes, |facts| facts.has_text || facts.has_placeholder).unwrap_or_else(|| former.clone());
        let keeps_lines = self.of(nodes[0]).keeps_lines;
        let is_same = nodes == former && !keeps_lines;

        let index = self.units.len();
        self.push_run(first, holder, former, false);
        if !is_same && self.units.len() > index {
            let content = self.content_of(&nodes, keeps_lines);
            if markup::spell(&content) != self.units[index].text {
                self.push_run(first, holder, nodes, keeps_lines);
                self.units[index].successor = Some(index + 1);
            }
        }
    }

    /// Some neighbours from the first to the last that `counts`, or the children of the one element that does.
    fn trimmed(&self, mut nodes: Vec<Node<'a>>, counts: fn(Facts) -> bool) -> Option<Vec<Node<'a>>> {
        loop {
            let counts = |node: &Node<'_>| counts(self.of(*node));
            nodes = match nodes[nodes.iter().position(counts)?..=nodes.iter().rposition(counts)?] {
                [only] if only.is_element() => only.children().collect(),
                ref some => return Some(some.to_vec()),
            };
        }
    }

    fn content_of(&self, nodes: &[Node<'a>], keeps_lines: bool) -> Content<'a> {
        let is_whole = |node: Node<'_>| {
            !node.is_element()
                || !self.of(node).is_open()
                || is_opaque(node)
                || is_void(node.name())
                || node.first_child().is_none()
        };
        let is_in_pre =
            || nodes[0].ancestors().any(|above| swallows_newline(above.name()) && !holds_plain_text(above.name()));
        Content::of_nodes(nodes, keeps_lines || is_in_pre(), &is_whole)
    }

    fn push_run(&mut self, first: Node<'a>, holder: Node<'a>, nodes: Vec<Node<'a>>, keeps_lines: bool) {
        let content = self.content_of(&nodes, keeps_lines);
        let start = nodes[0].extent().explicit().map_or(0, |span| span.start());
        let rest = &first.dom.source[start..];
        let position = start + rest.len() - rest.trim_ascii_start().len();
        self.push(first, holder.name().into(), position, Place::Run(nodes), content);
    }

    fn push(&mut self, node: Node<'a>, holder: String, position: usize, place: Place<'a>, content: Content<'a>) {
        if !content.has_letters() {
            return;
        }
        let text = markup::spell(&content);
        // A card often repeats a summary, whose id must not depend on that.
        let seam = if reader::is_card(node) && holder == "meta@content" { "\u{1}" } else { "\0" };
        let mut id = format!("{}-{:08x}", self.of(node).block, fingerprint([&holder, seam, &text]));
        let count = self.counts.entry(id.clone()).or_default();
        *count += 1;
        if *count > 1 {
            id += &format!("-{count}");
        }
        self.units.push(Unit { id, text, holder, position, place, content, successor: None });
    }
}

/// FNV-1a. Ids are stored, so this must never change.
fn fingerprint(parts: [&str; 3]) -> u32 {
    parts
        .into_iter()
        .flat_map(str::bytes)
        .fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}
