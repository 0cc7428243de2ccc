//! Making a document from data.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::types::{MarkupCheck, check_annotation, check_element};
use super::{Document, Properties, Shared, Sources, Twin, places, twins};
use crate::store::{annotations_in, is_resolved};
use crate::tree::Tree;
use crate::{Annotation, Cause, Data, DocumentError, Item, Name, NodeSpec, Schema, Store};

impl Document {
    /// A document of `data`, in linear time.
    ///
    /// Children in parents that the schema does not allow are accepted, as real HTML has them. The document then
    /// tolerates those pairs of types, and no others, in later edits.
    ///
    /// # Errors
    /// Tags do not balance, a leaf has children, or a type, a hash or a guarded attribute value is unknown.
    pub fn new(schema: &Schema, data: Data) -> Result<Self, DocumentError> {
        Self::with_store(schema, data, Store::new())
    }

    /// As [`new`](Self::new), starting from a store that resolves the hashes in `data`.
    pub fn with_store(schema: &Schema, data: Data, store: Store) -> Result<Self, DocumentError> {
        Self::load(schema, data, store, Stored::default())
    }

    pub(crate) fn load(schema: &Schema, mut data: Data, store: Store, stored: Stored) -> Result<Self, DocumentError> {
        if !data.items().all(is_resolved) {
            data = store
                .resolve(&data)
                .map_err(|(offset, hash)| DocumentError::new(offset, Cause::UnknownHash { hash }))?;
        }
        if let Some(twins) = &stored.twins {
            data = twins::told_apart(&data, twins);
        }
        places::anchor(schema, &mut data, &stored.places);
        let mut survey = Survey {
            schema,
            markup: MarkupCheck::for_loading(schema, &stored.properties),
            store,
            open: Vec::new(),
            tolerated: FxHashSet::default(),
            annotations: Vec::new(),
            seen: FxHashSet::default(),
        };
        for (offset, item) in data.items().with_offsets() {
            survey.visit(item).map_err(|cause| DocumentError::new(offset, cause))?;
        }
        let Survey { mut store, open, tolerated, annotations, .. } = survey;
        if let Some(open) = open.last() {
            return Err(DocumentError::new(data.len(), Cause::Unclosed { open: open.name().clone() }));
        }
        store.insert_lazily(annotations);
        let mut document = Self {
            tree: Tree::load(data),
            schema: schema.clone(),
            store,
            shared: Arc::default(),
            sources: Sources::default(),
        };
        let needs_internal_list = document.internal_list().is_some();
        document.shared =
            Arc::new(Shared { tolerated, needs_internal_list, properties: stored.properties, ..Shared::default() });
        Ok(document)
    }
}

/// What a document's JSON says beside its items and its store.
#[derive(Default)]
pub(crate) struct Stored {
    pub(crate) properties: Properties,
    /// `None` if the items know their elements already.
    pub(crate) twins: Option<Vec<Twin>>,
    /// The offsets of meta items, in order, each with that of its place.
    pub(crate) places: Vec<(usize, usize)>,
}

/// One pass over new data that checks it and gathers what the document has to know of it.
struct Survey<'a> {
    schema: &'a Schema,
    markup: MarkupCheck<'a>,
    store: Store,
    open: Vec<&'a NodeSpec>,
    tolerated: FxHashSet<(Name, Name)>,
    annotations: Vec<Annotation>,
    seen: FxHashSet<*const Name>,
}

impl Survey<'_> {
    fn visit(&mut self, item: Item<'_>) -> Result<(), Cause> {
        for annotation in annotations_in(item) {
            // The name's address stands for the annotation's, which all its clones share.
            if self.seen.insert(annotation.name()) {
                check_annotation(self.schema, annotation)?;
                self.markup.annotation(annotation)?;
                self.annotations.push(annotation.clone());
            }
        }
        let parent = self.open.last().copied().unwrap_or(self.schema.root());
        let child = match item {
            Item::Text(_) => self.schema.text(),
            Item::Open(element) => {
                let spec = check_element(self.schema, element)?;
                self.markup.element(spec, element)?;
                self.store.insert_element(element);
                self.open.push(spec);
                spec
            }
            Item::Close(name) if name == parent.name() && self.open.pop().is_some() => return Ok(()),
            Item::Close(name) => {
                return Err(Cause::MismatchedClose { open: parent.name().clone(), close: name.clone() });
            }
        };
        if parent.is_leaf() {
            return Err(Cause::InsideLeaf { leaf: parent.name().clone() });
        }
        if !parent.may_hold(child) {
            self.tolerated.insert((parent.name().clone(), child.name().clone()));
        }
        Ok(())
    }
}
