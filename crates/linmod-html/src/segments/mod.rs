//! A page's text as segments for a translator, and those taken back.
//!
//! `find` cuts the page into runs of inline nodes, `tokens` reads each as words and numbered tags, `markup` spells and
//! parses those, `fitting` finds the run that a translation is for, and `rewrite` writes a translation with the bytes of what it kept.

mod find;
mod fitting;
mod markup;
mod rewrite;
mod tokens;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::find::Access;
use self::find::Unit;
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
    file: Option<String>,
    id: String,
    text: String,
}

impl Translation {
    /// `text` is spelled as [`Segment::text`] is. A tag may also be just its number: `<1>terms</1>`.
    pub fn new(id: impl Into<String>, text: impl Into<String>) -> Self {
        Self { file: None, id: id.into(), text: text.into() }
    }

    /// The same for the page with this name, among several.
    pub fn in_file(self, file: &str) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    /// The page that it is for, if it names one.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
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

/// How some translations fit a page that may have changed since its segments were listed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fit {
    /// Those that fit, with the ids that their segments now have.
    pub translations: Vec<Translation>,
    /// The ids of those whose source text is gone.
    pub stale: Vec<String>,
    /// The segments that none is for, or only an empty one.
    pub untranslated: Vec<Segment>,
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
    #[error(
        "the page has no such segment; its text has changed or gone, or it was listed for another part of the page"
    )]
    Unknown,
    #[error("it is given twice, with different texts")]
    GivenTwice,
    #[error("it has no tag <{0}>; write a plain < as &lt;")]
    UnknownTag(String),
    #[error("the tag <{0}> cannot be repeated")]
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
        self.listed(&find::units(self.dom(), access), |_| true)
    }

    fn listed(&self, units: &[Unit<'_>], is_wanted: impl Fn(usize) -> bool) -> Vec<Segment> {
        let mut lines = Lines::new(self.text());
        let segment = |(_, unit): (usize, &Unit<'_>)| Segment {
            line: lines.locate(unit.position).line,
            text: unit.text.clone(),
            holder: unit.holder.clone(),
            id: unit.id.clone(),
        };
        units.iter().enumerate().filter(|&(index, unit)| unit.is_listed() && is_wanted(index)).map(segment).collect()
    }

    #[doc(hidden)]
    pub fn fit(&self, translations: &[Translation], access: &dyn Fn(Node<'_>) -> Access) -> Result<Fit, SegmentError> {
        let units = find::units(self.dom(), access);
        let (texts, stale) = fitted(translations, &units)?;
        let filled = texts.iter().filter(|(_, text)| !text.trim().is_empty());
        let done: FxHashSet<_> = filled.map(|&(index, _)| units[index].successor.unwrap_or(index)).collect();
        Ok(Fit {
            translations: texts.iter().map(|&(index, text)| Translation::new(&units[index].id, text)).collect(),
            stale: stale.into_iter().map(String::from).collect(),
            untranslated: self.listed(&units, |index| !done.contains(&index)),
        })
    }

    /// The page with the translations in it. `access_in` gives the `access` of [`segments`](Self::segments) for a page.
    #[doc(hidden)]
    pub fn translated<A: Fn(Node<'_>) -> Access>(
        &self,
        translations: &[Translation],
        access_in: impl Fn(&Page) -> A,
    ) -> Result<Self, SegmentError> {
        let unknown = |id: &str| Err(SegmentError { id: id.into(), cause: SegmentFault::Unknown });
        let units = find::units(self.dom(), &access_in(self));
        let (texts, stale) = fitted(translations, &units)?;
        if let Some(id) = stale.first() {
            return unknown(id);
        }
        let texts: FxHashMap<&str, &str> = texts.into_iter().map(|(index, text)| (&*units[index].id, text)).collect();

        // Tags are copied as they are spelled, so what is in them has to be new by then.
        let page = rewrite::all(self, units.iter().filter(|unit| unit.is_inner()), &texts)?;
        let mut runs = units.iter().filter(|unit| !unit.is_inner());
        if page.is(self) {
            return rewrite::all(&page, runs, &texts);
        }
        let again = find::units(page.dom(), &access_in(&page));
        let kept: FxHashSet<&str> = again.iter().map(|unit| &*unit.id).collect();
        // A selector of the scope may have asked for the old value.
        match runs.find(|unit| texts.contains_key(&*unit.id) && !kept.contains(&*unit.id)) {
            Some(gone) => unknown(&gone.id),
            None => rewrite::all(&page, again.iter().filter(|unit| !unit.is_inner()), &texts),
        }
    }
}

/// The new texts with the indexes of their units, and the ids that are stale.
type Fitted<'t> = (Vec<(usize, &'t str)>, Vec<&'t str>);

fn fitted<'t>(translations: &'t [Translation], units: &[Unit<'_>]) -> Result<Fitted<'t>, SegmentError> {
    let mut texts = FxHashMap::<&str, &str>::default();
    let mut ids = Vec::new();
    for Translation { id, text, .. } in translations {
        // An empty one comes again in the next round.
        match texts.insert(id, text) {
            None => ids.push(&**id),
            Some(earlier) if earlier == text || earlier.trim().is_empty() => {}
            Some(_) => return Err(SegmentError { id: id.clone(), cause: SegmentFault::GivenTwice }),
        }
    }
    let partners = fitting::pair(&ids, &units.iter().map(|unit| &*unit.id).collect::<Vec<_>>());
    let taken: FxHashSet<_> = partners.iter().flatten().collect();
    let is_outdated = |index: usize| units[index].successor.is_some_and(|successor| taken.contains(&successor));
    let placed = ids
        .iter()
        .zip(&partners)
        .filter_map(|(id, partner)| Some((partner.filter(|&own| !is_outdated(own))?, texts[id])));
    let stale = ids.iter().zip(&partners).filter(|(_, partner)| partner.is_none()).map(|(id, _)| *id);
    Ok((placed.collect(), stale.collect()))
}
