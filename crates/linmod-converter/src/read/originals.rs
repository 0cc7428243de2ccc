//! The markup of a page's elements, made only when someone asks for it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use linmod_core::{Hash, LazyOriginals, Original, OriginalSource};
use linmod_html::Syntax;
use linmod_html::plumbing::{Dialect, Dom, NodeId, Span, serialize};

use super::outline::Outline;

/// How much of a node's markup its original gives. The hash always covers all of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Tags,
    Whole,
}

struct Entry {
    /// The first and the last of some siblings.
    nodes: [NodeId; 2],
    extent: Extent,
    /// The source that spells out that markup; implied if none does.
    spelling: Span,
}

/// Hands out originals while a page is read.
pub(super) struct Originals {
    page: Arc<LazyPage>,
    lazy: LazyOriginals,
    tags: Arc<Tags>,
    entries: Vec<Entry>,
}

/// Markup comes from a node's own stretch of source. Holding on to the DOM would cost several times the source, so for
/// hashes and for misnested nodes the page is parsed a second time.
struct LazyPage {
    source: Arc<String>,
    dialect: Dialect,
    entries: OnceLock<Box<[Entry]>>,
    outline: OnceLock<Outline>,
}

/// The start tags of a source, each numbered by its position.
struct Tags(Arc<String>);

impl Originals {
    pub(super) fn new(dom: &Dom) -> Self {
        let source = dom.source().clone();
        let outline = if source.is_empty() { Outline::new(dom).into() } else { OnceLock::new() };
        let tags = Arc::new(Tags(source.clone()));
        let page = Arc::new(LazyPage { source, dialect: dom.dialect(), entries: OnceLock::new(), outline });
        Self { lazy: LazyOriginals::new(page.clone()), page, tags, entries: Vec::new() }
    }

    /// The original of a run of siblings.
    pub(super) fn add(&mut self, nodes: [NodeId; 2], extent: Extent, spelling: Span) -> Original {
        self.entries.push(Entry { nodes, extent, spelling });
        self.lazy.get(self.entries.len() - 1)
    }

    /// The original of an annotation whose start tag, which has no template tags, is at `position`.
    pub(super) fn tag_at(&self, position: usize) -> Original {
        Original::deferred(self.tags.clone(), position)
    }

    pub(super) fn finish(self) {
        self.page.entries.get_or_init(|| self.entries.into());
    }
}

impl LazyPage {
    fn entry(&self, index: usize) -> Option<&Entry> {
        self.entries.get()?.get(index)
    }

    fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::new(&Dom::parse_unlimited(self.source.clone(), self.dialect)))
    }

    fn read_spelling(&self, spelling: &str, extent: Extent) -> String {
        let syntax = self.dialect.syntax;
        if extent == Extent::Tags {
            return serialize::keep_returns(&serialize::childless(spelling, syntax), syntax).into_owned();
        }
        if syntax.is_dialect() {
            return spelling.into();
        }
        let dom = Dom::parse_unlimited(spelling.to_owned().into(), self.dialect.for_piece(spelling));
        dom.body().children().map(serialize::outer).collect()
    }
}

impl OriginalSource for LazyPage {
    fn count(&self) -> usize {
        self.entries.get().map_or(0, |entries| entries.len())
    }

    fn html(&self, index: usize) -> Cow<'_, str> {
        let Some(entry) = self.entry(index) else { return "".into() };
        match (self.spelling(index).filter(|_| self.outline.get().is_none()), entry.extent) {
            (Some(spelling), extent) => self.read_spelling(spelling, extent).into(),
            (None, Extent::Tags) => self.outline().childless(entry.nodes[0]).into(),
            (None, Extent::Whole) => self.outline().html(entry.nodes),
        }
    }

    fn hash(&self, index: usize) -> Hash {
        self.entry(index).map_or_else(|| Hash::of(""), |entry| self.outline().hash(entry.nodes))
    }

    fn spelling(&self, index: usize) -> Option<&str> {
        Some(&self.source[self.entry(index)?.spelling.explicit()?.range()])
    }
}

impl OriginalSource for Tags {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn html(&self, position: usize) -> Cow<'_, str> {
        serialize::childless(&self.0[position..], Syntax::Html).into()
    }

    fn hash(&self, position: usize) -> Hash {
        Hash::of(&self.html(position))
    }

    fn spelling(&self, position: usize) -> Option<&str> {
        Some(serialize::leading_tag(&self.0[position..], Syntax::Html))
    }
}
