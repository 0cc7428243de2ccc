//! The store: the values that JSON refers to by hash.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::Deserialize;

use crate::added::Added;
use crate::{Annotation, AnnotationSet, Data, Element, ElementId, Hash, Item, LazyOriginals, Original};

/// A value in a [`Store`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StoreValue {
    /// An annotation.
    Annotation(Annotation),
    /// Markup that an element or annotation was read from.
    Original(Original),
    /// Anything else that an editor stored. It is kept and passed on.
    Plain(serde_json::Value),
}

/// Annotations and originals by hash. Values are only ever added, and a clone is O(1).
///
/// Items hold their values themselves, so a store is consulted only for data that came from JSON. The values of a
/// loaded page are hashed on the first lookup, not before. In JSON, an object of `{"type", "value"}` by hash.
#[derive(Clone, Default)]
pub struct Store(Arc<Layers>);

#[derive(Clone, Default)]
struct Layers {
    /// A Change spells out the order of their arrival.
    values: Added,
    annotation_lists: Vec<Arc<AnnotationList>>,
    pages: Vec<LazyOriginals>,
}

struct AnnotationList {
    annotations: Vec<Annotation>,
    by_hash: OnceLock<HashMap<Hash, StoreValue>>,
}

impl AnnotationList {
    fn by_hash(&self) -> &HashMap<Hash, StoreValue> {
        self.by_hash.get_or_init(|| self.annotations.iter().flat_map(entries_of).collect())
    }
}

fn entries_of(annotation: &Annotation) -> impl Iterator<Item = (Hash, StoreValue)> {
    let original =
        annotation.original().map(|original| (original.hash().clone(), StoreValue::Original(original.clone())));
    let anonymous = annotation.clone().with_element_id(ElementId::NONE);
    original.into_iter().chain([(annotation.hash().clone(), StoreValue::Annotation(anonymous))])
}

impl Store {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.0.values.is_empty() && self.0.annotation_lists.is_empty() && self.0.pages.is_empty()
    }

    /// The value under `hash`.
    pub fn get(&self, hash: &Hash) -> Option<StoreValue> {
        // A page's own originals come first: their entries for aliens are sure to have the children.
        let listed = self.listed(hash);
        match listed {
            None | Some(StoreValue::Original(_)) => self.original(hash).map(StoreValue::Original),
            Some(_) => listed.cloned(),
        }
    }

    fn listed(&self, hash: &Hash) -> Option<&StoreValue> {
        self.0.annotation_lists.iter().find_map(|list| list.by_hash().get(hash)).or_else(|| self.0.values.get(hash))
    }

    fn original(&self, hash: &Hash) -> Option<Original> {
        self.0.pages.iter().find_map(|page| page.find(hash)).or_else(|| match self.listed(hash)? {
            StoreValue::Original(original) => Some(original.clone()),
            _ => None,
        })
    }

    /// Adds an annotation and its original.
    pub fn insert(&mut self, annotation: &Annotation) {
        if !annotation.is_reference() && self.0.values.get(annotation.hash()).is_none() {
            entries_of(annotation).for_each(|(hash, value)| self.define(hash, value));
        }
    }

    /// Adds a value unless the hash is taken. Markup does take the place of a bare reference to it.
    pub(crate) fn define(&mut self, hash: Hash, value: StoreValue) {
        let is_reference =
            |value: &StoreValue| matches!(value, StoreValue::Original(original) if original.is_reference());
        if self.0.values.get(&hash).is_none_or(|old| is_reference(old) && !is_reference(&value)) {
            Arc::make_mut(&mut self.0).values.insert(hash, value);
        }
    }

    fn insert_page(&mut self, page: &LazyOriginals) {
        if !self.0.pages.iter().any(|known| known.is(page)) {
            Arc::make_mut(&mut self.0).pages.push(page.clone());
        }
    }

    /// Adds what `element` refers to, except its annotations.
    pub(crate) fn insert_element(&mut self, element: &Element) {
        match element.original().map(|original| (original, original.lazy_source())) {
            Some((_, Some(page))) => self.insert_page(page),
            Some((original, None)) => self.define(original.hash().clone(), StoreValue::Original(original.clone())),
            None => {}
        }
    }

    /// Adds annotations without hashing them.
    pub(crate) fn insert_lazily(&mut self, annotations: Vec<Annotation>) {
        if !annotations.is_empty() {
            let list = AnnotationList { annotations, by_hash: OnceLock::new() };
            Arc::make_mut(&mut self.0).annotation_lists.push(Arc::new(list));
        }
    }

    /// Adds the values that `data` holds and that `is_known` does not vouch for.
    pub fn insert_from(&mut self, data: &Data, is_known: impl Fn(&Hash) -> bool) {
        for item in data.items() {
            let original = if let Item::Open(element) = item { element.original() } else { None };
            let original = original.map(|original| (original.hash().clone(), StoreValue::Original(original.clone())));
            let annotations = annotations_in(item).filter(|annotation| !annotation.is_reference());
            for (hash, value) in annotations.flat_map(entries_of).chain(original) {
                if !is_known(&hash) {
                    self.define(hash, value);
                }
            }
        }
    }

    /// Adds the values of `other`. Where both define a hash, this store's value stays.
    pub fn merge(&mut self, other: &Store) {
        other.0.values.iter().for_each(|(hash, value)| self.define(hash.clone(), value.clone()));
        other.0.pages.iter().for_each(|page| self.insert_page(page));
        for list in &other.0.annotation_lists {
            if !self.0.annotation_lists.iter().any(|known| Arc::ptr_eq(known, list)) {
                Arc::make_mut(&mut self.0).annotation_lists.push(list.clone());
            }
        }
    }

    /// Every value with its hash: those added one by one in their order, then those of loaded pages by hash.
    pub fn entries(&self) -> Vec<(Hash, StoreValue)> {
        let lists = self.0.annotation_lists.iter().flat_map(|list| list.by_hash().clone());
        let pages = self.0.pages.iter().rev().flat_map(LazyOriginals::distinct);
        let mut loaded: BTreeMap<_, _> = lists.collect();
        loaded.extend(pages.map(|original| (original.hash().clone(), StoreValue::Original(original))));
        let added =
            |(hash, value): (&Hash, &StoreValue)| (hash.clone(), loaded.remove(hash).unwrap_or_else(|| value.clone()));
        let mut entries: Vec<_> = self.0.values.iter().map(added).collect();
        entries.extend(loaded);
        entries.retain(|(_, value)| !matches!(value, StoreValue::Original(original) if original.is_reference()));
        entries
    }

    /// Fills in what JSON gave of `annotation` by hash alone. The error is the hash that is not here.
    pub fn resolve_annotation(&self, annotation: &Annotation) -> Result<Annotation, Hash> {
        if annotation.is_complete() {
            return Ok(annotation.clone());
        }
        let stored = match self.listed(annotation.hash()) {
            Some(StoreValue::Annotation(stored)) => Some(stored.clone()),
            // VisualEditor stores an annotation that it has not yet needed as an object as plain data.
            Some(StoreValue::Plain(value)) if let Ok(plain) = Annotation::deserialize(value) => {
                Some(plain.with_given_hash(annotation.hash().clone()))
            }
            _ if annotation.is_reference() => return Err(annotation.hash().clone()),
            _ => None,
        };
        let known = stored.as_ref().unwrap_or(annotation);
        let Some(wanted) = known.original().filter(|original| original.is_reference()) else {
            return Ok(known.clone());
        };
        match self.original(wanted.hash()) {
            Some(original) => Ok(known.clone().with_original(original).with_given_hash(annotation.hash().clone())),
            None => stored.clone().ok_or_else(|| wanted.hash().clone()),
        }
    }

    /// Fills in what JSON gave of `data` by hash alone. The error is an offset in `data` and the hash that is not here.
    pub fn resolve(&self, data: &Data) -> Result<Data, (usize, Hash)> {
        let mut items = data.items();
        let mut resolved = Data::new();
        while let (origin, Some(item)) = (items.next_origin(), items.next()) {
            let offset = resolved.len();
            match item {
                _ if is_resolved(item) => resolved.push_with_origin(item, origin),
                Item::Text(run) => {
                    let annotations = self.resolve_set(run.annotations).map_err(|hash| (offset, hash))?;
                    resolved.push_with_origin(Item::Text(crate::Run { annotations: &annotations, ..run }), origin);
                }
                Item::Open(element) => {
                    let element = self.resolve_element(element).map_err(|hash| (offset, hash))?;
                    resolved.push_with_origin(Item::Open(&element), origin);
                }
                Item::Close(_) => resolved.push_with_origin(item, origin),
            }
        }
        Ok(resolved)
    }

    fn resolve_set(&self, annotations: &AnnotationSet) -> Result<AnnotationSet, Hash> {
        annotations.iter().map(|annotation| self.resolve_annotation(annotation)).collect()
    }

    fn resolve_element(&self, element: &Element) -> Result<Element, Hash> {
        let mut resolved = element.clone().with_annotations(self.resolve_set(element.annotations())?);
        if let Some(wanted) = element.original().filter(|original| original.is_reference()) {
            resolved = resolved.with_original(self.original(wanted.hash()).ok_or_else(|| wanted.hash().clone())?);
        }
        if let Some(mut hoisted) = element.internal().hoisted.clone() {
            // This is only a note on where the item was, which is no reason to refuse the item.
            hoisted.annotations = self.resolve_set(&hoisted.annotations).unwrap_or_default();
            resolved.internal_mut().hoisted = Some(hoisted);
        }
        Ok(resolved)
    }
}

/// The annotations that an item refers to, those noted on a meta item included.
pub(crate) fn annotations_in<'a>(item: Item<'a>) -> impl Iterator<Item = &'a Annotation> {
    let hoisted = if let Item::Open(element) = item { element.internal().hoisted.as_ref() } else { None };
    item.annotations().iter().chain(hoisted.into_iter().flat_map(|hoisted| hoisted.annotations.iter()))
}

/// Whether there is nothing in `item` for a store to resolve.
#[inline]
pub(crate) fn is_resolved(item: Item<'_>) -> bool {
    match item {
        Item::Text(run) => run.annotations.iter().all(Annotation::is_complete),
        Item::Open(element) => {
            !element.original().is_some_and(Original::is_reference) && annotations_in(item).all(Annotation::is_complete)
        }
        Item::Close(_) => true,
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let added: Vec<_> = self.0.values.iter().map(|(hash, _)| hash).collect();
        f.debug_struct("Store").field("added", &added).finish_non_exhaustive()
    }
}
