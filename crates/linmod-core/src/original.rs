//! The markup that an element or annotation was read from, hashed only on demand.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::Hash;

/// The markup that an element or annotation was read from: VisualEditor's `originalDomElements`.
///
/// The model carries it along unread, so that a converter can give back what the model has no words for.
#[derive(Clone)]
pub struct Original(Repr);

#[derive(Clone)]
enum Repr {
    Own(Arc<Own>),
    Lazy(LazyOriginals, u32),
    Deferred(Arc<Deferred>),
}

/// One piece of a source, with a hash of its own.
struct Deferred {
    source: Arc<dyn OriginalSource>,
    index: usize,
    hash: OnceLock<Hash>,
}

struct Own {
    html: Option<Box<str>>,
    given: Option<Hash>,
    computed: OnceLock<Hash>,
}

impl Original {
    /// Markup given as text.
    pub fn new(html: &str) -> Self {
        Self::own(Some(html), None)
    }

    /// Markup under a hash that JSON gave it. Without `html`, a reference that a store has to resolve.
    pub(crate) fn own(html: Option<&str>, given: Option<Hash>) -> Self {
        Self(Repr::Own(Arc::new(Own { html: html.map(Into::into), given, computed: OnceLock::new() })))
    }

    /// The markup, or `None` if only its hash is known. For a branch it may leave out the children.
    pub fn html(&self) -> Option<Cow<'_, str>> {
        match &self.0 {
            Repr::Own(own) => own.html.as_deref().map(Cow::Borrowed),
            Repr::Lazy(lazy, index) => Some(lazy.0.source.html(*index as usize)),
            Repr::Deferred(piece) => Some(piece.source.html(piece.index)),
        }
    }

    /// Its `originalDomElementsHash`. The first call costs time linear in the markup, children included.
    pub fn hash(&self) -> &Hash {
        match &self.0 {
            Repr::Own(own) => own
                .given
                .as_ref()
                .unwrap_or_else(|| own.computed.get_or_init(|| Hash::of(own.html.as_deref().unwrap_or_default()))),
            Repr::Lazy(lazy, index) => lazy.hash(*index as usize),
            Repr::Deferred(piece) => piece.hash.get_or_init(|| piece.source.hash(piece.index)),
        }
    }

    /// A value that is equal for clones of one original, and differs for originals that merely read alike.
    pub fn identity(&self) -> (usize, usize) {
        match &self.0 {
            Repr::Own(own) => (Arc::as_ptr(own).addr(), 0),
            Repr::Lazy(lazy, index) => (Arc::as_ptr(&lazy.0).addr(), *index as usize),
            Repr::Deferred(piece) => (Arc::as_ptr(piece).addr(), 0),
        }
    }

    /// Piece `index` of `source`, which is asked when the markup is needed. The source need not count its pieces.
    #[doc(hidden)]
    pub fn deferred(source: Arc<dyn OriginalSource>, index: usize) -> Self {
        Self(Repr::Deferred(Arc::new(Deferred { source, index, hash: OnceLock::new() })))
    }

    /// Markup that keeps the hash which another form of it was stored under.
    #[doc(hidden)]
    pub fn hashed_as(html: &str, hash: Hash) -> Self {
        Self(Repr::Own(Arc::new(Own { html: Some(html.into()), given: None, computed: hash.into() })))
    }

    /// A copy that does not keep its whole page alive. With a `mark`, its hash is that of no other original, so that
    /// JSON does not take two like elements for the halves of one.
    #[doc(hidden)]
    pub fn detached(&self, mark: Option<&str>) -> Self {
        let Some(html) = self.html() else { return self.clone() };
        let copy =
            Detached { html: html.into(), spelling: self.spelling().map(Into::into), mark: mark.map(Into::into) };
        Self::deferred(Arc::new(copy), 0)
    }

    /// See [`OriginalSource::spelling`].
    #[doc(hidden)]
    pub fn spelling(&self) -> Option<&str> {
        match &self.0 {
            Repr::Own(_) => None,
            Repr::Lazy(lazy, index) => lazy.0.source.spelling(*index as usize),
            Repr::Deferred(piece) => piece.source.spelling(piece.index),
        }
    }

    /// Whether its markup was handed in as text, and so could be anything.
    pub(crate) fn is_given(&self) -> bool {
        matches!(&self.0, Repr::Own(own) if own.given.is_some() && own.html.is_some())
    }

    /// The same with an [identity](Self::identity) of its own.
    pub(crate) fn twin(&self) -> Self {
        Self::own(self.html().as_deref(), Some(self.hash().clone()))
    }

    pub(crate) fn is_reference(&self) -> bool {
        matches!(&self.0, Repr::Own(own) if own.html.is_none())
    }

    pub(crate) fn lazy_source(&self) -> Option<&LazyOriginals> {
        match &self.0 {
            Repr::Own(_) | Repr::Deferred(_) => None,
            Repr::Lazy(lazy, _) => Some(lazy),
        }
    }
}

impl PartialEq for Original {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            _ if self.identity() == other.identity() => true,
            (Repr::Own(a), Repr::Own(b)) if a.given.is_none() && b.given.is_none() => a.html == b.html,
            _ => self.hash() == other.hash(),
        }
    }
}

impl Eq for Original {}

impl fmt::Debug for Original {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Original").finish_non_exhaustive()
    }
}

/// Supplies numbered pieces of markup on demand. Converters implement it; see [`LazyOriginals`].
pub trait OriginalSource: Send + Sync {
    /// How many pieces there are. Not called before some piece is needed.
    fn count(&self) -> usize;
    /// The markup of piece `index`.
    fn html(&self, index: usize) -> Cow<'_, str>;
    /// The hash of piece `index`.
    fn hash(&self, index: usize) -> Hash;
    /// The markup of piece `index` as its file spells it, if that reads the same wherever it is put: the start tag
    /// alone, where [`html`](Self::html) leaves out the children.
    fn spelling(&self, _index: usize) -> Option<&str> {
        None
    }
}

struct Detached {
    html: Box<str>,
    spelling: Option<Box<str>>,
    mark: Option<Box<str>>,
}

impl OriginalSource for Detached {
    fn count(&self) -> usize {
        1
    }

    fn html(&self, _: usize) -> Cow<'_, str> {
        Cow::Borrowed(&self.html)
    }

    fn hash(&self, _: usize) -> Hash {
        Hash::of_parts([&*self.html, self.mark.as_deref().unwrap_or_default()])
    }

    fn spelling(&self, _: usize) -> Option<&str> {
        self.spelling.as_deref()
    }
}

/// The originals of one page, serialized and hashed only when asked for: hashing every element costs
/// O(size × depth), and plain editing never needs it.
#[derive(Clone)]
pub struct LazyOriginals(Arc<Lazy>);

struct Lazy {
    source: Arc<dyn OriginalSource>,
    /// One more than the source has pieces, for any index past its end.
    hashes: OnceLock<Box<[OnceLock<Hash>]>>,
    by_hash: OnceLock<HashMap<Hash, usize>>,
}

impl LazyOriginals {
    /// Wraps a source.
    pub fn new(source: Arc<dyn OriginalSource>) -> Self {
        Self(Arc::new(Lazy { source, hashes: OnceLock::new(), by_hash: OnceLock::new() }))
    }

    /// A handle to piece `index`. O(1).
    pub fn get(&self, index: usize) -> Original {
        Original(Repr::Lazy(self.clone(), index as u32))
    }

    fn hash(&self, index: usize) -> &Hash {
        let hashes = self.0.hashes.get_or_init(|| (0..=self.0.source.count()).map(|_| OnceLock::new()).collect());
        hashes[index.min(hashes.len() - 1)].get_or_init(|| self.0.source.hash(index))
    }

    fn by_hash(&self) -> &HashMap<Hash, usize> {
        self.0.by_hash.get_or_init(|| {
            let source = &self.0.source;
            let mut by_hash = HashMap::new();
            for index in 0..source.count() {
                // The same markup can be a branch here and an alien there. Only the alien's entry has the children.
                let best = by_hash.entry(self.hash(index).clone()).or_insert(index);
                if *best != index && source.html(index).len() > source.html(*best).len() {
                    *best = index;
                }
            }
            by_hash
        })
    }

    pub(crate) fn find(&self, hash: &Hash) -> Option<Original> {
        self.by_hash().get(hash).map(|&index| self.get(index))
    }

    pub(crate) fn distinct(&self) -> impl Iterator<Item = Original> {
        self.by_hash().values().map(|&index| self.get(index))
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for LazyOriginals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyOriginals").finish_non_exhaustive()
    }
}
