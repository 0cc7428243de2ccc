//! Building a transaction operation by operation.

use linmod_core::{AttributeChange, Cause, Data, Document, DocumentError, Item, Operation, Replacement, Value};
use linmod_transaction::{Draft, Transaction};

use crate::BuildError;
use crate::meta::{surviving_meta, with_meta};

/// What becomes of the meta items in removed data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Metadata {
    /// They are put back at the nearest place where they may stand, unless they are removable ones.
    #[default]
    Keep,
    /// They go with the rest.
    Remove,
}

/// Walks through a document from its start and records operations. It reads what is removed from the document, and
/// [`finish`](Self::finish) checks the whole, so what it gives will commit.
///
/// ```
/// use linmod_builder::{Metadata, TransactionBuilder};
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "grey tea"))?;
/// let mut builder = TransactionBuilder::new(&document);
/// builder.retain(1)?.replace(4, "green", Metadata::Keep)?.retain_to(9)?.replace(0, "pot", Metadata::Keep)?;
/// builder.finish()?.commit(&mut document)?;
/// assert_eq!(document.root().text(), "green teapot");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct TransactionBuilder<'a> {
    pub(crate) document: &'a Document,
    pub(crate) draft: Draft,
    offset: usize,
    /// How far it has come in the document after, apart from the meta items.
    offset_after: usize,
    /// The meta items to insert, by such offsets. Where they may stand is known only when all tags are.
    meta: Vec<(usize, Data)>,
    /// The offsets of removable meta items that belong outside of what is being removed.
    pub(crate) spared: Vec<usize>,
    /// What a removal has to do further on, by offset.
    pub(crate) deferred: Vec<(usize, Operation)>,
}

impl<'a> TransactionBuilder<'a> {
    /// A builder at the start of `document`.
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            draft: Draft::new(),
            offset: 0,
            offset_after: 0,
            meta: Vec::new(),
            spared: Vec::new(),
            deferred: Vec::new(),
        }
    }

    /// How far it has come in the document.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Steps over `len` offsets.
    pub fn retain(&mut self, len: usize) -> Result<&mut Self, BuildError> {
        self.retain_to(self.offset.saturating_add(len))
    }

    /// Steps to `offset`.
    pub fn retain_to(&mut self, offset: usize) -> Result<&mut Self, BuildError> {
        let len = self.distance_to(offset)?;
        Ok(self.push(Operation::Retain(len)))
    }

    /// Removes the next `len` offsets and inserts `data`, as it is, in their place.
    pub fn replace(&mut self, len: usize, data: impl Into<Data>, metadata: Metadata) -> Result<&mut Self, BuildError> {
        self.replace_with(len, Replacement::new(Data::new(), data.into()), metadata)
    }

    /// As [`replace`](Self::replace), for an insertion that has its fix-up fields already.
    pub(crate) fn replace_with(
        &mut self,
        len: usize,
        mut replacement: Replacement,
        metadata: Metadata,
    ) -> Result<&mut Self, BuildError> {
        replacement.remove = self.document.data(self.offset..self.offset.saturating_add(len))?;
        let survivors = match metadata {
            Metadata::Keep => surviving_meta(self.document, self.offset, &replacement.remove, &self.spared),
            Metadata::Remove => Data::new(),
        };
        if replacement.insert.is_empty() && survivors.len() == len {
            return Ok(self.push(Operation::Retain(len)));
        }
        Ok(self.push(replacement.into()).insert_meta(survivors))
    }

    /// Removes everything up to `end`, but steps over undeletable nodes.
    pub fn remove_to(&mut self, end: usize, metadata: Metadata) -> Result<&mut Self, BuildError> {
        self.distance_to(end)?;
        let document = self.document;
        let is_undeletable = |name| document.schema().node(name).is_some_and(|spec| spec.is_undeletable());
        for (offset, item) in document.items_in(self.offset..end)?.with_offsets() {
            let stays_to = match item {
                _ if offset < self.offset => continue,
                Item::Open(element) if is_undeletable(element.name()) => {
                    document.node_at(offset).map_or(end, |node| node.range().to.min(end))
                }
                Item::Close(name) if is_undeletable(name) => offset + 1,
                _ => continue,
            };
            self.replace(offset - self.offset, Data::new(), metadata)?.retain_to(stays_to)?;
        }
        self.replace(end - self.offset, Data::new(), metadata)
    }

    /// Sets an attribute of the open tag that comes next, or unsets it for `None`. The value it has is skipped.
    pub fn set_attribute(&mut self, key: &str, value: Option<Value>) -> Result<&mut Self, BuildError> {
        let element = self.document.element_at(self.offset);
        let old = element.ok_or_else(|| DocumentError::new(self.offset, Cause::NotAnElement))?.attributes().get(key);
        if old != value.as_ref() {
            self.push(AttributeChange::new(key, old.cloned(), value).into());
        }
        Ok(self)
    }

    /// Inserts meta items here or, if they may not stand here, before the nearest ancestor that they may stand beside.
    pub fn insert_meta(&mut self, items: Data) -> &mut Self {
        self.meta.extend((!items.is_empty()).then_some((self.offset_after, items)));
        self
    }

    /// Retains the rest of the document, and gives the transaction.
    ///
    /// # Errors
    /// The document would refuse it.
    pub fn finish(mut self) -> Result<Transaction, BuildError> {
        self.deferred.sort_by_cached_key(|(offset, _)| *offset);
        for (offset, operation) in std::mem::take(&mut self.deferred) {
            self.retain_to(offset)?.push(operation);
        }
        self.retain_to(self.document.len())?;
        if !self.meta.is_empty() {
            self.draft = with_meta(self.document, self.draft.operations(), self.meta)?;
        }
        self.document.check(self.draft.operations())?;
        Ok(self.draft.finish()?)
    }

    pub(crate) fn push(&mut self, operation: Operation) -> &mut Self {
        self.offset += operation.len_before();
        self.offset_after += operation.len_after();
        self.draft.push(operation);
        self
    }

    fn distance_to(&self, offset: usize) -> Result<usize, BuildError> {
        if offset > self.document.len() {
            return Err(DocumentError::new(offset, Cause::OutOfBounds { len: self.document.len() }).into());
        }
        offset.checked_sub(self.offset).ok_or(BuildError::Backwards { offset, reached: self.offset })
    }
}

/// The transaction for text that was read from `document` at `offset`, and new text for a place that holds text.
/// Nothing can be wrong with it, so the check is left to the commit.
#[inline]
pub(crate) fn splice_text(
    document: &Document,
    offset: usize,
    remove: Data,
    insert: Data,
) -> Result<Transaction, BuildError> {
    let mut draft = Draft::new();
    let rest = document.len() - offset - remove.len();
    draft.push(Operation::Retain(offset));
    draft.push(Operation::replace(remove, insert));
    draft.push(Operation::Retain(rest));
    Ok(draft.finish()?)
}
