//! Inserting one document into another.

use std::cell::RefCell;

use linmod_core::{
    Annotation, AnnotationSet, Data, Document, Element, ElementId, Hoisted, Item, Items, Node, Operation, Range, Run,
    Schema, Value,
};
use linmod_transaction::Transaction;
use rustc_hash::FxHashMap;

use crate::fix_up::{Insertion, fix_up};
use crate::{BuildError, Metadata, TransactionBuilder};

/// Inserts `range` of `source`, or all of it, at `offset`, as [`insert`](crate::insert) does.
///
/// The items of its internal list are appended to the document's, and the indexes that refer to them are remapped.
/// If `source` is a [slice](Document::slice) of `document`, the items that they share take the slice's version.
/// The transaction holds its annotations and originals, so no store needs merging.
///
/// # Errors
/// As for [`insert`](crate::insert), or a cursor cannot stand at one end of the range.
#[tracing::instrument(level = "debug", skip(document, source), err(level = "debug"))]
pub fn insert_document(
    document: &Document,
    offset: usize,
    source: &Document,
    range: Option<Range>,
) -> Result<Transaction, BuildError> {
    let range = range.unwrap_or(Range::new(0, source.len()));
    source.check_offset(range.start()).and(source.check_offset(range.end()))?;
    let mut source = source.clone();
    if let Some(importer) = document.schema().importer() {
        source.apply(&importer(document, &source))?;
    }
    let source = &source;
    let ours = internal_items(document);
    let theirs = internal_items(source);
    let shared = source.internal_items_shared_with(document).min(ours.len()).min(theirs.len());
    // A page that was read by itself may be inserted twice, and its elements then have to stay two.
    let is_own_page = source.sources().first().is_some() && !source.sources().is(document.sources());
    let remap =
        Remap { schema: document.schema(), shared, appended_at: ours.len(), ids: is_own_page.then(RefCell::default) };

    let list = source.internal_list().map_or(Range::at(source.len()), |list| list.range());
    let mut body = remap.copy(source.items_in(range.start().min(list.from)..range.end().min(list.from))?);
    body.append(&remap.copy(source.items_in(range.start().max(list.to)..range.end().max(list.to))?));
    if theirs.is_empty() {
        return insert_plainly(document, offset, &body);
    }

    let our_list = document.internal_list().ok_or(BuildError::NoInternalList { offset })?;
    let mut builder = TransactionBuilder::new(document);
    for (old, new) in ours.iter().zip(&theirs[..shared]) {
        let old = old.inner_range();
        let new = remap.copy(source.items_in(new.inner_range())?);
        // The item that is inserted into has to stay as the offset knows it.
        if document.data(old)? != new && !(old.from..=old.to).contains(&offset) {
            builder.retain_to(old.from)?.replace(old.len(), new, Metadata::Remove)?;
        }
    }
    builder.retain_to(our_list.inner_range().to)?;
    for new in &theirs[shared..] {
        builder.push(Operation::replace("", remap.copy(source.items_in(new.range())?)));
    }
    let merge = builder.finish()?;
    let mut merged = document.clone();
    merge.commit(&mut merged)?;
    let insertion = insert_plainly(&merged, merge.translate_offset(offset, linmod_transaction::Side::Before), &body)?;
    Ok(Transaction::squash(&[merge, insertion])?)
}

/// An insertion that does not say which of its tags fix-up added.
fn insert_plainly(document: &Document, offset: usize, data: &Data) -> Result<Transaction, BuildError> {
    let Insertion { offset, replaces, replacement } = fix_up(document, offset, data)?;
    let mut builder = TransactionBuilder::new(document);
    builder.retain_to(offset)?.replace(replaces, replacement.insert, Metadata::Keep)?;
    builder.finish()
}

fn internal_items(document: &Document) -> Vec<Node<'_>> {
    document.internal_list().iter().flat_map(Node::children).filter(|child| child.spec().is_internal()).collect()
}

/// Where the internal items of the source end up.
struct Remap<'a> {
    schema: &'a Schema,
    shared: usize,
    appended_at: usize,
    /// The new id of each element, if they get new ones.
    ids: Option<RefCell<FxHashMap<ElementId, ElementId>>>,
}

impl Remap<'_> {
    /// The items with their indexes remapped. They lose their origins, which mean nothing in another document.
    fn copy(&self, items: Items<'_>) -> Data {
        let mut data = Data::new();
        for item in items {
            match item {
                Item::Open(element) => data.push(Item::Open(&self.element(element))),
                Item::Text(run) => data.push(Item::Text(Run::new(run.text(), &self.annotations(run.annotations())))),
                Item::Close(_) => data.push(item),
            }
        }
        data
    }

    fn annotations(&self, set: &AnnotationSet) -> AnnotationSet {
        let Some(ids) = &self.ids else { return set.clone() };
        let renewed = |old: &Annotation| {
            old.clone().with_element_id(*ids.borrow_mut().entry(old.element_id()).or_insert_with(ElementId::fresh))
        };
        set.iter().map(renewed).collect()
    }

    fn element(&self, element: &Element) -> Element {
        let keys = self.schema.node(element.name()).map_or(&[][..], |spec| spec.internal_index_keys());
        let mut own = element.clone().with_annotations(self.annotations(element.annotations()));
        if let Some(note) = &element.internal().hoisted {
            // Its anchor is an origin of the other document.
            let note = Hoisted::new(note.branch.clone(), note.offset, self.annotations(&note.annotations));
            own.internal_mut().hoisted = Some(Box::new(note));
        }
        keys.iter().fold(own, |remapped, key| match element.attributes().get(key) {
            Some(old) => remapped.with_attribute(key, self.index(old)),
            None => remapped,
        })
    }

    fn index(&self, old: &Value) -> Value {
        match (old, old.as_u64().and_then(|index| index.checked_sub(self.shared as u64))) {
            (Value::Array(indexes), _) => indexes.iter().map(|index| self.index(index)).collect(),
            (_, Some(unshared)) => unshared.saturating_add(self.appended_at as u64).into(),
            _ => old.clone(),
        }
    }
}
