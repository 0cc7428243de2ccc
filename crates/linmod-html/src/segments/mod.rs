//! A page's text as segments for a translator, and those taken back.
//!
//! `find` cuts the page into runs of inline nodes, `tokens` reads each as words and numbered tags, `markup` spells and
//! parses those, and `rewrite` writes a translation with the bytes of what it kept.

mod find;
mod markup;
mod rewrite;
mod tokens;

use rustc_hash::FxHashMap;

pub use self::find::Access;
use self::find::{Place, Unit};
pub use self::markup::{SegmentPart, segment_parts};
use crate::{EditError, Lines, Node, Page};

/// The text of one block, or of one attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// It stands for the place and the text. Translating other segments does not change it.
    pub id: String,
    /// XML, in which each inline element is its name and its number: `Read the <a1>terms</a1><br2/>`.
    pub text: String,
    /// Where it starts.
    pub line: usize,
    /// What holds it: `p`, or `img@alt`.
    pub holder: String,
}

/// The new text of a [`Segment`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Translation {
    id: String,
    text: String,
}

impl Translation {
    /// `text` is spelled as [`Segment::text`] is. A tag may also be just its number: `<1>terms</1>`.
    pub fn new(id: impl Into<String>, text: impl Into<String>) -> Self {
        Self { id: id.into(), text: text.into() }
    }

    /// The id of its segment.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The new text.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// Why a translation is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("segment {id:?}: {cause}")]
#[non_exhaustive]
pub struct SegmentError {
    /// The id of its segment.
    pub id: String,
    /// What is wrong.
    pub cause: SegmentFault,
}

/// What is wrong with a translation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum SegmentFault {
    #[error("the page has no such segment; its text has changed, or it was listed for another part of the page")]
    Unknown,
    #[error("it is given twice, with different texts")]
    GivenTwice,
    #[error("it has no tag <{0}>; write a plain < as &lt;")]
    UnknownTag(String),
    #[error("the tag <{0}> is repeated")]
    RepeatedTag(String),
    #[error("the tag <{0}> is misnested")]
    MisnestedTag(String),
    #[error("the tags of a template's block have to keep their order")]
    MovedBlock,
    #[error("it lacks the tag <{0}>: {1}")]
    MissingTag(String, EditError),
    #[error(transparent)]
    Edit(EditError),
}

impl Page {
    /// Its segments, in order. `access` says which elements may be translated. Linear.
    #[doc(hidden)]
    pub fn segments(&self, access: &dyn Fn(Node<'_>) -> Access) -> Vec<Segment> {
        let mut lines = Lines::new(self.text());
        let segment = |unit: Unit<'_>| Segment {
            line: lines.locate(unit.position).line,
            text: unit.text,
            holder: unit.holder,
            id: unit.id,
        };
        find::units(self.dom(), access).into_iter().map(segment).collect()
    }

    /// The page with the translations in it. `access_in` gives the `access` of [`segments`](Self::segments) for a page.
    #[doc(hidden)]
    pub fn translated<A: Fn(Node<'_>) -> Access>(
        &self,
        translations: &[Translation],
        access_in: impl Fn(&Page) -> A,
    ) -> Result<Self, SegmentError> {
        let error = |id: &str, cause| SegmentError { id: id.into(), cause };
        let units = find::units(self.dom(), &access_in(self));
        let known: rustc_hash::FxHashSet<&str> = units.iter().map(|unit| &*unit.id).collect();
        let mut texts = FxHashMap::<&str, &str>::default();
        for Translation { id, text } in translations {
            if !known.contains(&**id) {
                return Err(error(id, SegmentFault::Unknown));
            }
            if texts.insert(id, text).is_some_and(|earlier| earlier != text) {
                return Err(error(id, SegmentFault::GivenTwice));
            }
        }

        // Tags are copied as they are spelled, so their attributes have to be new by then.
        let is_attribute = |unit: &&Unit<'_>| matches!(unit.place, Place::Attribute(..));
        let page = rewrite::all(self, units.iter().filter(is_attribute), &texts)?;
        if page.is(self) {
            rewrite::all(&page, units.iter().filter(|unit| !is_attribute(unit)), &texts)
        } else {
            let mut runs = units.iter().filter(|unit| !is_attribute(unit));
            let again = find::units(page.dom(), &access_in(&page));
            let kept: rustc_hash::FxHashSet<&str> = again.iter().map(|unit| &*unit.id).collect();
            // A selector of the scope may have asked for the old value.
            if let Some(gone) = runs.find(|unit| texts.contains_key(&*unit.id) && !kept.contains(&*unit.id)) {
                return Err(error(&gone.id, SegmentFault::Unknown));
            }
            rewrite::all(&page, again.iter().filter(|unit| !is_attribute(unit)), &texts)
        }
    }
}
