//! A page's headings, for a program that has to find its way through it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{Lines, Node, Page};

/// An element from `h1` to `h6`; see [`Page::headings`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Heading {
    /// From 1 to 6.
    pub level: u8,
    /// With its whitespace collapsed, and with a template's code.
    pub text: String,
    /// Where it starts.
    pub line: usize,
    /// A CSS selector that matches it alone.
    pub selector: String,
    /// Where it is in the page's text.
    pub range: Range<usize>,
    /// How many bytes of that text its section has: up to the next heading of its level or a higher one, or to the end of the
    /// `section`, the `article` or the landmark that it is in.
    pub size: usize,
}

fn level_of(node: Node<'_>) -> Option<u8> {
    let &[b'h', digit @ b'1'..=b'6'] = node.name().as_bytes() else { return None };
    (!node.ancestors().any(Node::is_html_template)).then_some(digit - b'0')
}

fn identifier(name: &str) -> String {
    let mut spelled = String::new();
    let _ = cssparser::serialize_identifier(name, &mut spelled);
    spelled
}

/// What makes selectors short.
#[derive(Default)]
struct Names<'a> {
    /// How many elements have each name, and each id in lower case, as which a page in quirks mode matches it.
    of_elements: FxHashMap<&'a str, usize>,
    of_ids: FxHashMap<String, usize>,
    /// Each element's number among the siblings with its name.
    numbers: FxHashMap<usize, usize>,
    siblings: FxHashMap<(usize, &'a str), usize>,
}

impl<'a> Names<'a> {
    fn of(root: Node<'a>) -> Self {
        let mut names = Self::default();
        for node in root.descendants().filter(|node| node.is_element()) {
            *names.of_elements.entry(node.name()).or_default() += 1;
            node.attribute("id").into_iter().for_each(|id| *names.of_ids.entry(id.to_lowercase()).or_default() += 1);
            let count = names.siblings.entry(Self::kind_of(node)).or_default();
            *count += 1;
            names.numbers.insert(node.id().index(), *count);
        }
        names
    }

    fn kind_of(node: Node<'a>) -> (usize, &'a str) {
        (node.parent().map_or(0, |parent| parent.id().index()), node.name())
    }

    /// Goes up to the first element that an id or its name tells from all others.
    fn selector(&self, element: Node<'a>) -> String {
        let mut steps = Vec::new();
        for node in [element].into_iter().chain(element.ancestors()).filter(|node| node.is_element()) {
            let id = node.attributes().find(|own| own.is_named("id") && own.without_code() == own.value());
            if let Some(id) =
                id.map(|id| id.value()).filter(|id| !id.is_empty() && self.of_ids[&id.to_lowercase()] == 1)
            {
                steps.push(format!("#{}", identifier(id)));
                break;
            }
            let name = identifier(node.name());
            let is_alone = self.siblings[&Self::kind_of(node)] == 1;
            steps.push(if is_alone {
                name
            } else {
                format!("{name}:nth-of-type({})", self.numbers[&node.id().index()])
            });
            if self.of_elements[node.name()] == self.siblings[&Self::kind_of(node)] || node.name() == "body" {
                break;
            }
        }
        steps.reverse();
        steps.join(" > ")
    }
}

impl Page {
    /// Its headings, in order. Linear.
    ///
    /// ```
    /// let page = linmod_html::Page::parse("<h1>Tea</h1><h2>Green</h2><p>Mild<h2 id=b>Black</h2>")?;
    /// let found: Vec<_> = page.headings().into_iter().map(|own| (own.selector, own.size)).collect();
    /// assert_eq!(found, [("h1".into(), 52), ("h2:nth-of-type(1)".into(), 21), ("#b".into(), 19)]);
    /// # Ok::<(), linmod_html::ReadError>(())
    /// ```
    pub fn headings(&self) -> Vec<Heading> {
        let names = Names::of(self.root());
        let mut lines = Lines::new(self.text());
        let mut ends = FxHashMap::default();
        let mut headings: Vec<Heading> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        for node in self.root().descendants() {
            let Some((level, range)) = level_of(node).and_then(|level| Some((level, node.range()?))) else { continue };
            while let Some(ended) = open.pop_if(|&mut index| headings[index].level >= level) {
                let ended = &mut headings[ended];
                ended.size = ended.size.min(range.start.saturating_sub(ended.range.start));
            }
            let is_section = |node: &Node<'_>| {
                matches!(node.name(), "section" | "article" | "aside" | "nav" | "main" | "footer" | "dialog" | "body")
            };
            let end = node.ancestors().find(is_section).map_or(range.end, |section| {
                let find_end = || section.end_tag().map(|tag| tag.start).or(section.range().map(|own| own.end));
                ends.entry(section.id()).or_insert_with(find_end).unwrap_or(range.end)
            });
            open.push(headings.len());
            headings.push(Heading {
                level,
                text: node.text_with_code().split_ascii_whitespace().collect::<Vec<_>>().join(" "),
                line: lines.locate(range.start).line,
                selector: names.selector(node),
                size: end.max(range.end) - range.start,
                range,
            });
        }
        headings
    }
}
