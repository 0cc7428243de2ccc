//! Hashes that are equal for markup that is alike.

use std::hash::{DefaultHasher, Hash, Hasher};

use linmod_core::{Annotation, Attributes, Document, Element, Name, Original};
use linmod_html::{Syntax, Tag, plumbing};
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
    syntax: Syntax,
    /// By the address that an annotation's clones share.
    annotations: FxHashMap<*const Name, u64>,
}

pub(crate) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Keys {
    /// For markup in the syntax of `document`.
    pub(crate) fn new(depth: Depth, document: &Document) -> Self {
        let syntax =
            document.properties().syntax.as_deref().and_then(Syntax::named).filter(|syntax| syntax.is_template());
        Self { depth, syntax: syntax.unwrap_or(Syntax::Html), annotations: FxHashMap::default() }
    }

    pub(crate) fn annotation(&mut self, annotation: &Annotation) -> u64 {
        let Self { depth, syntax, .. } = *self;
        let key = || key(annotation.name(), annotation.attributes(), annotation.original(), depth, syntax);
        *self.annotations.entry(annotation.name()).or_insert_with(key)
    }

    /// What makes two slots of a head alike.
    pub(crate) fn slot(&self, markup: &str) -> String {
        if self.depth == Depth::Meaning { canonical(markup, self.syntax) } else { markup.into() }
    }

    /// It leaves out the element's annotations.
    pub(crate) fn element(&self, element: &Element) -> u64 {
        hash_of((
            key(element.name(), element.attributes(), element.original(), self.depth, self.syntax),
            element.internal().generated.map(|why| why as u8),
        ))
    }
}

fn key(name: &Name, attributes: &Attributes, original: Option<&Original>, depth: Depth, syntax: Syntax) -> u64 {
    let mut hasher = DefaultHasher::new();
    name.hash(&mut hasher);
    attributes.iter().for_each(|attribute| attribute.hash(&mut hasher));
    match (original, original.and_then(Original::spelling)) {
        (None, _) => {}
        (_, Some(spelling)) if depth == Depth::Spelling => spelling.hash(&mut hasher),
        (Some(original), _) if depth == Depth::Markup => original.html().hash(&mut hasher),
        (Some(original), _) => canonical(&original.html().unwrap_or_default(), syntax).hash(&mut hasher),
    }
    hasher.finish()
}

/// Markup with its attributes sorted, and without the whitespace that a browser does not show.
fn canonical(html: &str, syntax: Syntax) -> String {
    let html = html.trim_ascii();
    // Whether another doctype is meant is left to the comparison of the pages.
    if html.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("<!doctype")) {
        return "<!doctype>".into();
    }
    if let Some((tag, len)) = Tag::parse(html, syntax).filter(|_| syntax == Syntax::Html)
        && (html.len() == len || html[len..] == tag.end_tag())
    {
        return tag.sorted().to_string();
    }
    plumbing::canonical(html, syntax)
}
