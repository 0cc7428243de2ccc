//! The texts that a document's items were read from.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::Document;

/// A text with what a converter knows of it. This crate only carries it along.
pub type Source = Arc<dyn Any + Send + Sync>;

/// The sources of a document. They decide how it is spelled, and never what it says. Cheap to clone.
#[derive(Clone, Default)]
pub struct Sources(Option<Arc<List>>);

#[derive(Clone, Default)]
struct List {
    /// Each with the first of its origins. The document was read from the one at 0.
    texts: Vec<(usize, Source)>,
    /// A later version of that text, made by an edit of the text itself.
    revised: Option<Source>,
    /// The first origin that no item has.
    end: usize,
}

impl Sources {
    fn changed(&self, change: impl FnOnce(&mut List)) -> Self {
        let mut list = self.0.as_deref().cloned().unwrap_or_default();
        change(&mut list);
        Self(Some(Arc::new(list)))
    }

    /// The same with another text, whose `len` items get the origins from [`end`](Self::end) on.
    pub fn with_text(&self, source: Source, len: usize) -> Self {
        self.changed(|list| {
            list.texts.push((list.end, source));
            list.end += len;
        })
    }

    /// The same with a revision, whose `len` new items get the origins from [`end`](Self::end) on.
    pub fn with_revision(&self, source: Source, len: usize) -> Self {
        self.changed(|list| {
            list.revised = Some(source);
            list.end += len;
        })
    }

    /// The first origin that no item has.
    pub fn end(&self) -> usize {
        self.0.as_ref().map_or(0, |list| list.end)
    }

    /// The text that the document was read from, and how many origins that has at most.
    pub fn first(&self) -> Option<(&Source, usize)> {
        let list = self.0.as_ref()?;
        Some((&list.texts.first()?.1, list.texts.get(1).map_or(list.end, |(start, _)| *start)))
    }

    /// The latest revision of that text.
    pub fn revision(&self) -> Option<&Source> {
        self.0.as_ref()?.revised.as_ref()
    }

    /// The text that an origin may be of, and its offset there.
    pub fn find(&self, origin: usize) -> Option<(&Source, usize)> {
        let texts = &self.0.as_ref()?.texts;
        let (start, source) = texts[..texts.partition_point(|(start, _)| *start <= origin)].last()?;
        Some((source, origin - start))
    }

    /// Whether both are clones of one value.
    pub fn is(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}

impl fmt::Debug for Sources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sources").finish_non_exhaustive()
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Document {
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn set_sources(&mut self, sources: Sources) {
        self.sources = sources;
    }
}
