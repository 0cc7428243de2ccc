//! The operations of a transaction, stored so that neither making a keystroke nor cloning a large edit is costly.

use std::ops::Deref;
use std::sync::Arc;

use linmod_core::Operation;
use smallvec::SmallVec;

use crate::revision::Passage;

/// A keystroke is a retain, a replacement and a retain.
pub(crate) type List = SmallVec<[Operation; 3]>;

#[derive(Clone)]
pub(crate) enum Operations {
    Few(List),
    Shared(Arc<List>),
    Deferred(Passage),
}

impl Operations {
    pub(crate) fn to_mut(&mut self) -> &mut List {
        match self {
            Self::Few(list) => list,
            Self::Shared(list) => Arc::make_mut(list),
            Self::Deferred(passage) => {
                *self = passage.operations().iter().cloned().collect();
                self.to_mut()
            }
        }
    }
}

impl From<List> for Operations {
    #[inline]
    fn from(list: List) -> Self {
        if list.spilled() { Self::Shared(Arc::new(list)) } else { Self::Few(list) }
    }
}

impl FromIterator<Operation> for Operations {
    fn from_iter<I: IntoIterator<Item = Operation>>(operations: I) -> Self {
        List::from_iter(operations).into()
    }
}

impl Deref for Operations {
    type Target = [Operation];

    #[inline]
    fn deref(&self) -> &[Operation] {
        match self {
            Self::Few(list) => list,
            Self::Shared(list) => list,
            Self::Deferred(passage) => passage.operations(),
        }
    }
}
