//! Elements: what an open tag says about its node.

use std::fmt;

use compact_str::CompactString;
use rustc_hash::FxHashMap;
use serde_json::Value;
use triomphe::Arc;

use crate::{AnnotationSet, Attributes, Hash, Name, Origin, Original};

/// A node's open tag: its type, attributes, annotations and [`Internal`] notes. Cheap to clone.
///
/// ```
/// let heading = linmod_core::Element::new("heading").with_attribute("level", 2);
/// assert_eq!(heading.name(), "heading");
/// ```
#[derive(Clone)]
pub struct Element(Arc<Inner>);

#[derive(Clone)]
struct Inner {
    name: Name,
    attributes: Attributes,
    annotations: AnnotationSet,
    original: Option<Original>,
    internal: Notes,
}

impl Element {
    /// An element of the named type, with nothing else.
    pub fn new(name: impl Into<Name>) -> Self {
        Self(Arc::new(Inner {
            name: name.into(),
            attributes: Attributes::new(),
            annotations: AnnotationSet::default(),
            original: None,
            internal: None,
        }))
    }

    fn changed(mut self, change: impl FnOnce(&mut Inner)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }

    /// The same with one attribute set.
    pub fn with_attribute(self, key: &str, value: impl Into<Value>) -> Self {
        self.changed(|inner| inner.attributes.set(key, value))
    }

    /// The same without one attribute.
    pub fn without_attribute(self, key: &str) -> Self {
        self.changed(|inner| drop(inner.attributes.remove(key)))
    }

    /// The same with these attributes in place of its own.
    pub fn with_attributes(self, attributes: Attributes) -> Self {
        self.changed(|inner| inner.attributes = attributes)
    }

    /// The same with these annotations. Only inline nodes may have any.
    pub fn with_annotations(self, annotations: AnnotationSet) -> Self {
        self.changed(|inner| inner.annotations = annotations)
    }

    /// The same, as read from `original`.
    pub fn with_original(self, original: Original) -> Self {
        self.changed(|inner| inner.original = Some(original))
    }

    /// The same, marked as generated or not.
    pub fn with_generated(mut self, generated: Option<Generated>) -> Self {
        if self.internal().generated != generated {
            self.internal_mut().generated = generated;
        }
        self
    }

    /// Its type.
    #[inline]
    pub fn name(&self) -> &Name {
        &self.0.name
    }

    /// Its attributes.
    pub fn attributes(&self) -> &Attributes {
        &self.0.attributes
    }

    /// Its annotations.
    #[inline]
    pub fn annotations(&self) -> &AnnotationSet {
        &self.0.annotations
    }

    /// The markup it was read from.
    pub fn original(&self) -> Option<&Original> {
        self.0.original.as_ref()
    }

    /// The converter's notes on it.
    pub fn internal(&self) -> &Internal {
        static NONE: Internal =
            Internal { generated: None, whitespace: [None, None, None, None], hoisted: None, other: Attributes::new() };
        self.0.internal.as_deref().unwrap_or(&NONE)
    }

    /// The converter's notes, to change them. Clones of the element are not affected.
    pub fn internal_mut(&mut self) -> &mut Internal {
        Arc::make_mut(Arc::make_mut(&mut self.0).internal.get_or_insert_default())
    }

    /// Has it share the notes of `other`, in place of its own.
    #[doc(hidden)]
    pub fn share_internal(&mut self, other: &Element) {
        Arc::make_mut(&mut self.0).internal.clone_from(&other.0.internal);
    }

    /// Whether both stand for the same node: equal but for their annotations and [`Internal`] notes.
    pub fn is_same_node(&self, other: &Self) -> bool {
        let a = &*self.0;
        let b = &*other.0;
        Arc::ptr_eq(&self.0, &other.0) || (a.name == b.name && a.attributes == b.attributes && a.original == b.original)
    }
}

impl PartialEq for Element {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.annotations() == other.annotations()
                && self.internal() == other.internal()
                && self.is_same_node(other))
    }
}

impl Eq for Element {}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}{:?}>", self.name(), self.attributes())?;
        if self.annotations().is_empty() { Ok(()) } else { write!(f, "{:?}", self.annotations()) }
    }
}

/// What the converter notes on an element so that it can write it back: `internal` in JSON.
///
/// Equality looks at `generated` and the whitespace only.
#[derive(Clone, Debug, Default)]
pub struct Internal {
    /// Why the element exists although the HTML had no tags for it.
    pub generated: Option<Generated>,
    /// For a meta item that stood in content, where it stood. Its branch has a note with the same key.
    pub hoisted: Option<Box<Hoisted>>,
    pub(crate) whitespace: [Option<CompactString>; 4],
    /// Fields that mean nothing to us, kept so that a server can pass a Change on intact.
    pub(crate) other: Attributes,
}

const STRAY_IN: &str = "strayIn";

impl Internal {
    /// The whitespace that was taken out of the HTML at `place`; empty if none.
    pub fn whitespace(&self, place: Place) -> &str {
        self.whitespace[place as usize].as_deref().unwrap_or_default()
    }

    /// Lets the node stand in a parent of this type, where real HTML had it, although the schema does not.
    #[doc(hidden)]
    pub fn set_stray_in(&mut self, parent: &Name) {
        self.other.set(STRAY_IN, parent.as_str());
    }

    pub(crate) fn is_stray_in(&self, parent: &Name) -> bool {
        self.other.text(STRAY_IN) == Some(parent)
    }

    /// Records the whitespace at `place`.
    pub fn set_whitespace(&mut self, place: Place, whitespace: &str) {
        self.whitespace[place as usize] = (!whitespace.is_empty()).then(|| whitespace.into());
    }
}

impl PartialEq for Internal {
    fn eq(&self, other: &Self) -> bool {
        self.generated == other.generated && self.whitespace == other.whitespace
    }
}

/// The four places around an element's tags where whitespace is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Before the open tag.
    Before,
    /// After the open tag.
    InsideStart,
    /// Before the close tag.
    InsideEnd,
    /// After the close tag.
    After,
}

/// Why a paragraph exists that the HTML did not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Generated {
    /// It holds content that stood directly in a block branch.
    Wrapper,
    /// It gives an empty document a place to type in.
    Empty,
}

/// Where a meta item stood before it was moved out of its content branch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hoisted {
    /// The key of the branch: a fingerprint of it as loaded. The item returns only while that still matches.
    pub branch: Hash,
    /// Its offset from the start of the branch's content.
    pub offset: usize,
    /// The annotations around it.
    pub annotations: AnnotationSet,
    /// The origin of the item that it stood before, which still finds the place once the branch has changed.
    pub(crate) anchor: Origin,
}

impl Hoisted {
    /// Records a place.
    pub fn new(branch: Hash, offset: usize, annotations: AnnotationSet) -> Self {
        Self { branch, offset, annotations, anchor: Origin::NONE }
    }

    /// Records a place in whichever branch the item follows.
    #[doc(hidden)]
    pub fn in_previous_branch(offset: usize, annotations: AnnotationSet) -> Self {
        Self::new(Hash::of(""), offset, annotations)
    }
}

/// Whether `c` is whitespace to the model: space, tab, form feed, CR, LF or U+200B.
#[inline]
pub fn is_whitespace(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\x0c' | '\r' | '\n' | '\u{200b}')
}

type Notes = Option<Arc<Internal>>;

/// Lets the elements of one page share their equal parts, which most of them have.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Interner {
    /// For the address of some notes and a record of whitespace: those notes, kept alive, and what they become.
    notes: FxHashMap<(usize, u8, CompactString), [Notes; 2]>,
    /// The latest of each type.
    attributes: FxHashMap<Name, Attributes>,
}

impl Interner {
    /// As [`Internal::set_whitespace`].
    pub fn set_whitespace(&mut self, element: &mut Element, place: Place, whitespace: &str) {
        let notes = &mut Arc::make_mut(&mut element.0).internal;
        let address = notes.as_ref().map_or(0, |notes| Arc::as_ptr(notes).addr());
        let [_, after] = self.notes.entry((address, place as u8, whitespace.into())).or_insert_with(|| {
            let mut after = notes.as_deref().cloned().unwrap_or_default();
            after.set_whitespace(place, whitespace);
            [notes.clone(), Some(Arc::new(after))]
        });
        notes.clone_from(after);
    }

    /// The same element, perhaps with the attributes of an earlier one.
    pub fn share_attributes(&mut self, element: Element) -> Element {
        if element.attributes().is_empty() {
            return element;
        }
        let latest = self.attributes.entry(element.name().clone()).or_default();
        if latest != element.attributes() {
            latest.clone_from(element.attributes());
        }
        element.with_attributes(latest.clone())
    }
}
