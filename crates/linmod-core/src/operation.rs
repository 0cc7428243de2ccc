//! Operations: the steps by which a document changes.

use compact_str::CompactString;
use serde_json::Value;

use crate::{Data, Element, Item};

/// One step through a document. An operation carries what it removes, so it can be reversed without the document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Steps over this many offsets.
    Retain(usize),
    /// Removes data and inserts data.
    Replace(Box<Replacement>),
    /// Changes an attribute of the open tag that comes next, without stepping over it.
    Attribute(Box<AttributeChange>),
}

/// The data of an [`Operation::Replace`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replacement {
    /// What the document has here.
    pub remove: Data,
    /// What takes its place.
    pub insert: Data,
    /// How many tags fix-up added before the data that the caller asked for: `insertedDataOffset`.
    pub intended_offset: Option<u32>,
    /// The length of that data, with the tags that fix-up added inside it: `insertedDataLength`.
    pub intended_len: Option<u32>,
    pub(crate) twins: Twins,
}

/// The places in inserted data, or at its ends, where one element ends and an equal one starts: each an offset, and an
/// index into the annotations there. Data in memory knows that itself, so this is for JSON, and equality ignores it.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct Twins(pub(crate) Option<Box<[(usize, usize)]>>);

impl PartialEq for Twins {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Replacement {
    /// A replacement that needed no fix-up.
    #[inline]
    pub fn new(remove: Data, insert: Data) -> Self {
        Self { remove, insert, intended_offset: None, intended_len: None, twins: Twins(None) }
    }

    /// Adds the replacement that follows it.
    #[doc(hidden)]
    #[inline]
    pub fn append(&mut self, next: &Replacement) {
        if let Some(more) = &next.twins.0 {
            let shifted = more.iter().map(|&(offset, index)| (offset.saturating_add(self.insert.len()), index));
            self.twins.0 = Some(self.twins.0.iter().flatten().copied().chain(shifted).collect());
        }
        self.remove.append(&next.remove);
        self.insert.append(&next.insert);
    }

    /// Whether it keeps the text and the types of the tags, so that every offset stays where it is.
    pub fn keeps_shape(&self) -> bool {
        self.remove.matches(&self.insert, |old, new| match (old, new) {
            (Item::Text(old), Item::Text(new)) => old.text() == new.text(),
            (Item::Open(old), Item::Open(new)) => old.name() == new.name(),
            _ => old == new,
        })
    }
}

/// The data of an [`Operation::Attribute`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttributeChange {
    key: CompactString,
    from: Option<Value>,
    to: Option<Value>,
}

impl AttributeChange {
    /// A change of `key`. `None` stands for unset.
    pub fn new(key: &str, from: Option<Value>, to: Option<Value>) -> Self {
        Self { key: key.into(), from, to }
    }

    /// The attribute's key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// Its value before.
    pub fn from(&self) -> Option<&Value> {
        self.from.as_ref()
    }

    /// Its value after.
    pub fn to(&self) -> Option<&Value> {
        self.to.as_ref()
    }

    /// The change that undoes this one.
    pub fn reversed(&self) -> Self {
        Self::new(&self.key, self.to.clone(), self.from.clone())
    }

    /// `element` with the new value, whatever it had.
    pub fn applied_to(&self, element: Element) -> Element {
        match &self.to {
            Some(value) => element.with_attribute(&self.key, value.clone()),
            None => element.without_attribute(&self.key),
        }
    }
}

impl Operation {
    /// A replacement.
    #[inline]
    pub fn replace(remove: impl Into<Data>, insert: impl Into<Data>) -> Self {
        Replacement::new(remove.into(), insert.into()).into()
    }

    /// The offsets it spans in the document before.
    #[inline]
    pub fn len_before(&self) -> usize {
        match self {
            Operation::Retain(len) => *len,
            Operation::Replace(replacement) => replacement.remove.len(),
            Operation::Attribute(_) => 0,
        }
    }

    /// The offsets it spans in the document after.
    #[inline]
    pub fn len_after(&self) -> usize {
        match self {
            Operation::Replace(replacement) => replacement.insert.len(),
            other => other.len_before(),
        }
    }

    /// The operation that undoes this one.
    pub fn reversed(&self) -> Self {
        match self {
            Operation::Retain(len) => Operation::Retain(*len),
            Operation::Replace(old) => {
                Replacement { remove: old.insert.clone(), insert: old.remove.clone(), twins: Twins(None), ..**old }
                    .into()
            }
            Operation::Attribute(change) => change.reversed().into(),
        }
    }

    /// Whether it is a replacement that changes nothing but annotations.
    pub fn is_annotation_only(&self) -> bool {
        let Operation::Replace(replacement) = self else { return false };
        replacement.remove.matches(&replacement.insert, |old, new| match (old, new) {
            (Item::Text(old), Item::Text(new)) => old.text() == new.text(),
            (Item::Open(old), Item::Open(new)) => old.is_same_node(new) && old.internal() == new.internal(),
            _ => old == new,
        })
    }
}

impl From<Replacement> for Operation {
    #[inline]
    fn from(replacement: Replacement) -> Self {
        Operation::Replace(Box::new(replacement))
    }
}

impl From<AttributeChange> for Operation {
    fn from(change: AttributeChange) -> Self {
        Operation::Attribute(Box::new(change))
    }
}
