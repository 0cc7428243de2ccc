//! The texts that a document's items were read from.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::Document;
use super::conform::Rank;

/// A text with what a converter knows of it. This crate only carries it along.
pub type Source = Arc<dyn Any + Send + Sync>;

/// The sources of a document. They decide how it is spelled, and never what it says. Cheap to clone.
#[derive(Clone, Default)]
pub struct Sources(Option<Arc<Texts>>);

struct Texts {
    first: Option<Source>,
    /// A later version of the first, made by an edit of the text itself.
    revision: Option<Source>,
    /// Where the items of each origin stand in the revision's document, in the order of the origins.
    ranks: Vec<Rank>,
}

impl Sources {
    /// Those of a document that was just read from `first`.
    pub fn new(first: Source) -> Self {
        Self(Some(Arc::new(Texts { first: Some(first), revision: None, ranks: Vec::new() })))
    }

    /// The same with another latest revision.
    pub(super) fn with_revision(&self, revision: Source, ranks: Vec<Rank>) -> Self {
        Self(Some(Arc::new(Texts { first: self.first().cloned(), revision: Some(revision), ranks })))
    }

    /// The text that the document was read from.
    pub fn first(&self) -> Option<&Source> {
        self.0.as_ref()?.first.as_ref()
    }

    /// The latest revision of that text, or else that text.
    pub fn latest(&self) -> Option<&Source> {
        self.0.as_ref()?.revision.as_ref().or(self.first())
    }

    /// The offset that the item of this origin has in the latest text's document, and how many items go on in step from
    /// there. For the first text, origins are offsets. O(log n).
    #[inline]
    pub fn rank(&self, origin: usize) -> Option<(usize, usize)> {
        let Some(Texts { revision: Some(_), ranks, .. }) = self.0.as_deref() else { return Some((origin, usize::MAX)) };
        let rank = ranks[..ranks.partition_point(|rank| rank.origin as usize <= origin)].last()?;
        let inside = origin - rank.origin as usize;
        (inside < rank.len as usize).then(|| (rank.offset as usize + inside, rank.len as usize - inside))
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
