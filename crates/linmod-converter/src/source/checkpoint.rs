//! A revised text as the source of a document.
//!
//! A history can hold hundreds of these, so each is only patches, and a document that shares its unchanged parts with the
//! others. The text and the layout are kept for the one that was last written, and are made anew for any other.

use std::sync::{Arc, Mutex, PoisonError};

use linmod_core::Document;
use linmod_html::Page;

use super::Loaded;
use crate::{Converter, ReadOptions};

pub(super) struct Checkpoint {
    /// It is [shelved](Page::shelved).
    page: Page,
    options: ReadOptions,
    baseline: Arc<Document>,
    /// One for all checkpoints of a document.
    latest: Arc<Mutex<Option<Arc<Loaded>>>>,
}

impl Checkpoint {
    /// Makes `reading` the source of `document`, which has to be like its document item for item.
    pub(super) fn set(document: &mut Document, reading: Loaded) {
        let earlier = document.sources().latest().and_then(|source| source.downcast_ref::<Self>());
        let latest = earlier.map(|earlier| earlier.latest.clone()).unwrap_or_default();
        let unused = Loaded::first_of(document).map_or(0, |first| first.baseline.len());
        document.conform(&reading.baseline.clone(), unused, |baseline| {
            let checkpoint = Self {
                page: reading.page.shelved(),
                options: reading.options.clone(),
                baseline: baseline.into(),
                latest,
            };
            checkpoint.keep(reading);
            Arc::new(checkpoint)
        });
    }

    /// O(1) for the checkpoint that was last used. Else it reads the page.
    pub(super) fn loaded(&self, converter: &Converter) -> Option<Arc<Loaded>> {
        let latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let own = latest.filter(|loaded| Arc::ptr_eq(&loaded.baseline, &self.baseline));
        own.or_else(|| Some(self.keep(converter.load(self.page.shelved(), &self.options).ok()?)))
    }

    fn keep(&self, Loaded { converter, page, options, mut layout, baseline: reading, .. }: Loaded) -> Arc<Loaded> {
        let own = self.baseline.counterparts(&reading);
        layout.elements.retain_mut(|element| {
            own.get(&element.annotation.element_id()).map(|&own| element.annotation = own.clone()).is_some()
        });
        layout.elements.sort_by_cached_key(|element| element.annotation.element_id());
        let loaded = Arc::new(Loaded::new(&converter, page, options, layout, self.baseline.clone()));
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(loaded.clone());
        loaded
    }
}
