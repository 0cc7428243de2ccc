//! Hashes that are equal for markup that is alike.

use std::hash::{DefaultHasher, Hash, Hasher};

use linmod_core::{Annotation, Attributes, Element, Name, Original};
use linmod_html::plumbing::{Dialect, Dom, Visit, is_block, keeps_whitespace};
use linmod_html::{Kind, Limits, Syntax, Tag};
use rustc_hash::FxHashMap;

/// What a key looks at.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// The bytes of the source, which is quick.
    Spelling,
    /// The markup that they are read as.
    Markup,
    /// What they mean.
    Meaning,
}

pub(crate) struct Keys {
    pub(crate) depth: Depth,
    /// By the address that an annotation's clones share.
    annotations: FxHashMap<*const Name, u64>,
}

pub(crate) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Keys {
    pub(crate) fn new(depth: Depth) -> Self {
        Self { depth, annotations: FxHashMap::default() }
    }

    pub(crate) fn annotation(&mut self, annotation: &Annotation) -> u64 {
        let depth = self.depth;
        let key = || key(annotation.name(), annotation.attributes(), annotation.original(), depth);
        *self.annotations.entry(annotation.name()).or_insert_with(key)
    }

    /// It leaves out the element's annotations.
    pub(crate) fn element(&self, element: &Element) -> u64 {
        hash_of((
            key(element.name(), element.attributes(), element.original(), self.depth),
            element.internal().generated.map(|why| why as u8),
        ))
    }
}

fn key(name: &Name, attributes: &Attributes, original: Option<&Original>, depth: Depth) -> u64 {
    let mut hasher = DefaultHasher::new();
    name.hash(&mut hasher);
    attributes.iter().for_each(|attribute| attribute.hash(&mut hasher));
    match (original, original.and_then(Original::spelling)) {
        (None, _) => {}
        (_, Some(spelling)) if depth == Depth::Spelling => spelling.hash(&mut hasher),
        (Some(original), _) if depth == Depth::Markup => original.html().hash(&mut hasher),
        (Some(original), _) => canonical(&original.html().unwrap_or_default()).hash(&mut hasher),
    }
    hasher.finish()
}

/// In a drawing, whitespace shows only in its texts.
fn has_no_space_beside(node: linmod_html::Node<'_>) -> bool {
    let is_drawn = node.is_element() && node.html_name().is_none();
    let is_in_text = || node.ancestors().any(|above| above.name() == "text");
    is_block(node.name()) || node.name() == "title" || (is_drawn && !is_in_text())
}

/// Markup with its attributes sorted, and without the whitespace that a browser does not show.
pub(crate) fn canonical(html: &str) -> String {
    let html = html.trim_ascii();
    // Many serializers drop the ids of a doctype. Taking that over would change how the page is laid out.
    if html.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("<!doctype")) {
        return "<!doctype>".into();
    }
    if let Some((tag, len)) = Tag::parse(html, Syntax::Html)
        && (html.len() == len || html[len..] == tag.end_tag())
    {
        return tag.sorted().to_string();
    }
    let dialect = Dialect::fragment(Limits::default());
    let Ok((dom, _)) = Dom::parse_literally(html.to_owned().into(), dialect) else { return html.into() };
    let mut canonical = String::with_capacity(html.len());
    for visit in dom.body().walk() {
        let node = match visit {
            Visit::Enter(node) => node,
            Visit::Leave(node) => {
                canonical.extend(node.is_element().then_some('\0'));
                continue;
            }
        };
        let is_verbatim = || node.ancestors().any(|above| keeps_whitespace(above.name()));
        let is_edge = |next: Option<linmod_html::Node<'_>>| next.or(node.parent()).is_none_or(has_no_space_beside);
        match node.kind() {
            Kind::Element => {
                let tag = node.attributes().fold(Tag::new(node.name()), |tag, own| tag.with(own.name(), own.value()));
                tag.sorted().write(&mut canonical);
            }
            Kind::Text if !is_verbatim() => {
                let text = node.data();
                let words: Vec<_> = text.split_ascii_whitespace().collect();
                let leads = text.starts_with(|c: char| c.is_ascii_whitespace()) && !is_edge(node.previous_sibling());
                let trails = text.ends_with(|c: char| c.is_ascii_whitespace()) && !is_edge(node.next_sibling());
                let has_gap = [leads && (trails || !words.is_empty()), trails && !words.is_empty()];
                let [before, after] = has_gap.map(|has_gap| if has_gap { " " } else { "" });
                canonical.extend([before, &words.join(" "), after]);
            }
            _ => canonical += node.data(),
        }
    }
    canonical
}
