//! A map that only grows, and whose clones share most of it.

use std::collections::HashMap;
use std::sync::Arc;

use crate::{Hash, StoreValue};

/// A run of fewer values than this is copied rather than shared.
const SHORT: usize = 8;

/// History keeps many versions of a store, each with a value more. With one table for each, that would take quadratic
/// memory. So the values are in runs that get shorter and shorter, and a value is copied O(log n) times.
#[derive(Clone, Default)]
pub(crate) struct Added(Vec<Arc<Run>>);

#[derive(Clone, Default)]
struct Run {
    /// The hashes that no earlier run has, in the order of their arrival.
    order: Vec<Hash>,
    values: HashMap<Hash, StoreValue>,
}

impl Added {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn get(&self, hash: &Hash) -> Option<&StoreValue> {
        self.0.iter().rev().find_map(|run| run.values.get(hash))
    }

    /// In the order of their arrival.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Hash, &StoreValue)> {
        self.0.iter().flat_map(|run| &run.order).filter_map(|hash| Some((hash, self.get(hash)?)))
    }

    pub(crate) fn insert(&mut self, hash: Hash, value: StoreValue) {
        let order = Vec::from_iter(self.get(&hash).is_none().then(|| hash.clone()));
        let mut run = Run { order, values: HashMap::from([(hash, value)]) };
        let is_cheap = |last: &Arc<Run>, run: &Run| {
            Arc::strong_count(last) == 1 || last.values.len() <= run.values.len().max(SHORT)
        };
        while let Some(last) = self.0.pop_if(|last| is_cheap(last, &run)) {
            let mut joined = Arc::unwrap_or_clone(last);
            joined.order.extend(run.order);
            joined.values.extend(run.values);
            run = joined;
        }
        self.0.push(run.into());
    }
}
