//! Annotations, and the ordered sets of them that content carries.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, ops};

use serde_json::Value;
use smallvec::SmallVec;
use triomphe::{Arc, ThinArc};

use crate::{Attributes, Hash, Name, Original};

/// Formatting or a link on a stretch of content. Cheap to clone. Two are equal when their hashes are.
///
/// One that was read from HTML also knows which element it stands for, so that `<b>a</b><b>b</b>` stays two.
///
/// ```
/// use linmod_core::Annotation;
///
/// assert_eq!(Annotation::bold().hash().as_str(), "h2ec23b92ebaa2001");
/// assert_eq!(Annotation::new("link").with_attribute("href", "/tea"), Annotation::link("/tea"));
/// ```
#[derive(Clone)]
pub struct Annotation(Arc<Inner>, ElementId);

/// Tells elements apart that are alike. Zero for an annotation that stands for none in particular.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ElementId(u64);

impl ElementId {
    pub const NONE: Self = Self(0);

    /// That of an element by the page that it is in and its number there. It is the same in every reading of the page,
    /// so that a transaction for one reading fits another. Ids of one page are in the order of their numbers.
    pub fn in_page(page: u64, number: u32) -> Self {
        Self((page | 1 << 31) << 32 | u64::from(number))
    }

    /// That of an element in JSON, by its hash and its number among its like.
    pub(crate) fn numbered(hash: &Hash, number: usize) -> Self {
        Self(std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (hash, number)) | 1 << 63)
    }

    /// What stands for a page in [`in_page`](Self::in_page).
    pub fn page(text: &str) -> u64 {
        let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, text);
        (hash ^ hash >> 32) & u64::from(u32::MAX)
    }

    /// The same for a page whose elements are to be told from those of any other.
    pub fn fresh_page() -> u64 {
        Self::fresh().0 & u64::from(u32::MAX)
    }

    /// One that no other element has. It shows in no output.
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone)]
struct Inner {
    name: Name,
    attributes: Attributes,
    original: Option<Original>,
    hash: OnceLock<Hash>,
    kind: HashKind,
}

#[derive(Clone, Copy, PartialEq)]
enum HashKind {
    /// The hash follows from the fields.
    Computed,
    /// A store defined the hash.
    Given,
    /// Only the hash is known.
    Reference,
}

impl Annotation {
    /// An annotation of the named type, without attributes.
    pub fn new(name: impl Into<Name>) -> Self {
        let inner = Inner {
            name: name.into(),
            attributes: Attributes::new(),
            original: None,
            hash: OnceLock::new(),
            kind: HashKind::Computed,
        };
        Self(Arc::new(inner), ElementId::NONE)
    }

    /// `textStyle/bold`.
    pub fn bold() -> Self {
        Self::new("textStyle/bold")
    }

    /// `textStyle/italic`.
    pub fn italic() -> Self {
        Self::new("textStyle/italic")
    }

    /// A `link` to `href`.
    pub fn link(href: &str) -> Self {
        Self::new("link").with_attribute("href", href)
    }

    fn changed(mut self, change: impl FnOnce(&mut Inner)) -> Self {
        let inner = Arc::make_mut(&mut self.0);
        (inner.hash, inner.kind) = (OnceLock::new(), HashKind::Computed);
        change(inner);
        self
    }

    /// The same with one attribute set. It keeps its original, and so its other HTML attributes.
    pub fn with_attribute(self, key: &str, value: impl Into<Value>) -> Self {
        self.changed(|inner| inner.attributes.set(key, value))
    }

    /// The same with these attributes in place of its own.
    pub fn with_attributes(self, attributes: Attributes) -> Self {
        self.changed(|inner| inner.attributes = attributes)
    }

    /// The same, as read from `original`: an element without its children.
    pub fn with_original(self, original: Original) -> Self {
        self.changed(|inner| inner.original = Some(original))
    }

    pub(crate) fn with_given_hash(self, hash: Hash) -> Self {
        self.changed(|inner| (inner.hash, inner.kind) = (hash.into(), HashKind::Given))
    }

    pub(crate) fn reference(hash: Hash) -> Self {
        Self::new("").changed(|inner| (inner.hash, inner.kind) = (hash.into(), HashKind::Reference))
    }

    /// Its type. Empty for an annotation that JSON named by hash and that no store has resolved yet.
    pub fn name(&self) -> &Name {
        &self.0.name
    }

    /// Its attributes.
    pub fn attributes(&self) -> &Attributes {
        &self.0.attributes
    }

    /// The element it was read from.
    pub fn original(&self) -> Option<&Original> {
        self.0.original.as_ref()
    }

    /// The hash by which JSON refers to it. Computed on first use.
    pub fn hash(&self) -> &Hash {
        self.0.hash.get_or_init(|| Hash::of(&crate::json::canonical(self)))
    }

    pub(crate) fn is_reference(&self) -> bool {
        self.0.kind == HashKind::Reference
    }

    /// Whether there is nothing in it for a store to resolve.
    pub(crate) fn is_complete(&self) -> bool {
        !self.is_reference() && !self.original().is_some_and(Original::is_reference)
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Annotation {
    #[inline]
    pub fn element_id(&self) -> ElementId {
        self.1
    }

    #[inline]
    pub fn with_element_id(self, id: ElementId) -> Self {
        Self(self.0, id)
    }

    /// Whether both are equal, and stand for one element.
    #[inline]
    pub fn is_identical(&self, other: &Self) -> bool {
        self.1 == other.1 && self == other
    }
}

impl PartialEq for Annotation {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let a = &*self.0;
        let b = &*other.0;
        Arc::ptr_eq(&self.0, &other.0)
            || match (a.kind, b.kind) {
                (HashKind::Computed, HashKind::Computed) => {
                    a.name == b.name && a.attributes == b.attributes && a.original == b.original
                }
                _ => self.hash() == other.hash(),
            }
    }
}

impl Eq for Annotation {}

impl fmt::Debug for Annotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_reference() { self.hash().fmt(f) } else { write!(f, "{}{:?}", self.name(), self.attributes()) }
    }
}

/// The annotations on a piece of content, outermost first. Cheap to clone, and reads as a slice.
///
/// It can hold one annotation twice, as `<big><big>` does.
#[derive(Clone, Default)]
pub struct AnnotationSet(Option<ThinArc<(), Annotation>>);

impl AnnotationSet {
    /// No annotations.
    pub const EMPTY: &'static Self = &Self(None);

    /// The set with `annotation` added innermost.
    pub fn with(&self, annotation: Annotation) -> Self {
        self.iter().cloned().chain([annotation]).collect()
    }

    /// How many annotations both sets start with.
    pub fn common_prefix_len(&self, other: &[Annotation]) -> usize {
        self.iter().zip(other).take_while(|(a, b)| a == b).count()
    }

    /// How many elements both sets start with.
    #[doc(hidden)]
    pub fn common_elements(&self, other: &[Annotation]) -> usize {
        self.iter().zip(other).take_while(|(a, b)| a.is_identical(b)).count()
    }

    /// Whether both are equal, and stand for the same elements.
    #[doc(hidden)]
    #[inline]
    pub fn is_identical(&self, other: &Self) -> bool {
        self.is(other) || (self.len() == other.len() && self.iter().zip(other.iter()).all(|(a, b)| a.is_identical(b)))
    }

    /// Whether both are clones of one set: a quick test that implies equality.
    #[inline]
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.0.as_ref().map(ThinArc::as_ptr) == other.0.as_ref().map(ThinArc::as_ptr)
    }
}

impl ops::Deref for AnnotationSet {
    type Target = [Annotation];

    #[inline]
    fn deref(&self) -> &[Annotation] {
        self.0.as_deref().map_or(&[], |annotations| &annotations.slice)
    }
}

impl FromIterator<Annotation> for AnnotationSet {
    fn from_iter<I: IntoIterator<Item = Annotation>>(annotations: I) -> Self {
        let annotations: SmallVec<[_; 8]> = annotations.into_iter().collect();
        Self((!annotations.is_empty()).then(|| ThinArc::from_header_and_iter((), annotations.into_iter())))
    }
}

impl PartialEq for AnnotationSet {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is(other) || **self == **other
    }
}

impl Eq for AnnotationSet {}

impl fmt::Debug for AnnotationSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
