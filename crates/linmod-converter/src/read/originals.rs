//! The markup of a page's elements, made only when someone asks for it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use linmod_core::{Hash, LazyOriginals, Original, OriginalSource};

use crate::Limits;
use crate::html::dom::{Dom, NodeId};
use crate::html::parse;
use crate::html::serialize::Outline;

/// How much of a node's markup its original gives. The hash always covers all of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Tags,
    Whole,
}

/// The first and the last of some siblings.
type Entry = ([NodeId; 2], Extent);

/// Hands out originals while a page is read.
pub(super) struct Originals {
    page: Arc<Page>,
    lazy: LazyOriginals,
    entries: Vec<Entry>,
}

/// Holding on to the DOM would cost several times the source, so it is parsed a second time instead.
struct Page {
    source: Arc<str>,
    limits: Limits,
    entries: OnceLock<Box<[Entry]>>,
    outline: OnceLock<Outline>,
}

impl Originals {
    pub(super) fn new(dom: &Dom, source: Option<Arc<str>>, limits: Limits) -> Self {
        let outline = if source.is_some() { OnceLock::new() } else { Outline::new(dom).into() };
        let page = Arc::new(Page { source: source.unwrap_or_default(), limits, entries: OnceLock::new(), outline });
        Self { lazy: LazyOriginals::new(page.clone()), page, entries: Vec::new() }
    }

    /// The original of a run of siblings.
    pub(super) fn add(&mut self, nodes: [NodeId; 2], extent: Extent) -> Original {
        self.entries.push((nodes, extent));
        self.lazy.get(self.entries.len() - 1)
    }

    pub(super) fn finish(self) {
        self.page.entries.get_or_init(|| self.entries.into());
    }
}

impl Page {
    fn entry(&self, index: usize) -> Option<(&Outline, [NodeId; 2], Extent)> {
        let &(nodes, extent) = self.entries.get()?.get(index)?;
        let parse = || parse::document(&self.source, &self.limits).expect("it was parsed within these limits before");
        Some((self.outline.get_or_init(|| Outline::new(&parse())), nodes, extent))
    }
}

impl OriginalSource for Page {
    fn count(&self) -> usize {
        self.entries.get().map_or(0, |entries| entries.len())
    }

    fn html(&self, index: usize) -> Cow<'_, str> {
        match self.entry(index) {
            Some((outline, [node, _], Extent::Tags)) => outline.childless(node).into(),
            Some((outline, nodes, Extent::Whole)) => outline.html(nodes),
            None => "".into(),
        }
    }

    fn hash(&self, index: usize) -> Hash {
        self.entry(index).map_or_else(|| Hash::of(""), |(outline, nodes, _)| outline.hash(nodes))
    }
}
