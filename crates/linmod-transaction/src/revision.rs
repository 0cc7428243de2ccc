//! Transactions that stand for an edit of a document's source text.
//!
//! Such a transaction knows the document before and after it, so that committing it brings the text's spelling along.
//! Its operations take a reading of the new text, so they are worked out only if someone asks for them.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use linmod_core::{Data, Document, Operation};

use crate::Transaction;
use crate::operations::Operations;

/// An edit of a text that can be told as operations.
pub trait Revision: Any + Send + Sync {
    /// Works that out on the first call.
    fn told(&self) -> &Told;
}

/// A [`Revision`] as operations.
#[derive(Debug)]
pub struct Told {
    forward: Vec<Operation>,
    backward: OnceLock<Vec<Operation>>,
    /// The document that they apply to.
    pub before: Document,
    /// The document that they give, with the revised text as its source.
    pub after: Document,
}

/// Whether a [`Revision`] is made or taken back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// It is made.
    Forward,
    /// It is taken back.
    Backward,
}

/// A revision in one direction.
#[derive(Clone)]
pub(crate) struct Passage {
    revision: Arc<dyn Revision>,
    direction: Direction,
}

impl Told {
    /// `operations` lead from `before` to a document that equals `after`.
    pub fn new(operations: &[Operation], before: Document, after: Document) -> Self {
        Self { forward: operations.to_vec(), backward: OnceLock::new(), before, after }
    }
}

impl Revision for Told {
    fn told(&self) -> &Told {
        self
    }
}

/// Revisions in a row, each of which starts where the one before it ends.
struct Steps {
    first: Passage,
    all: Vec<Transaction>,
    told: OnceLock<Told>,
}

impl Revision for Steps {
    fn told(&self) -> &Told {
        self.told.get_or_init(|| {
            let before = self.first.start();
            let after = self.all.last().and_then(|last| last.passage.as_ref()).unwrap_or(&self.first).end();
            let all = |document: &Document| document.items().collect::<Data>();
            let squashed = Transaction::squash(&self.all).map(|squashed| squashed.operations().to_vec());
            let operations = squashed.unwrap_or_else(|_| vec![Operation::replace(all(before), all(after))]);
            Told::new(&operations, before.clone(), after.clone())
        })
    }
}

impl Passage {
    pub(crate) fn operations(&self) -> &[Operation] {
        let Told { forward, backward, .. } = self.revision.told();
        match self.direction {
            Direction::Forward => forward,
            Direction::Backward => backward.get_or_init(|| forward.iter().map(Operation::reversed).collect()),
        }
    }

    pub(crate) fn start(&self) -> &Document {
        let told = self.revision.told();
        if self.direction == Direction::Forward { &told.before } else { &told.after }
    }

    pub(crate) fn end(&self) -> &Document {
        let told = self.revision.told();
        if self.direction == Direction::Forward { &told.after } else { &told.before }
    }

    pub(crate) fn reversed(&self) -> Self {
        let direction = if self.direction == Direction::Forward { Direction::Backward } else { Direction::Forward };
        Self { revision: self.revision.clone(), direction }
    }

    /// Gives the spelling to a document that has just got the operations, if it was spelled as they expect.
    #[cold]
    pub(crate) fn respell(&self, document: &mut Document) {
        if !document.sources().is(self.start().sources()) {
            return;
        }
        if document == self.end() {
            document.become_version(self.end())
        } else {
            document.set_sources(self.end().sources().clone())
        }
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Transaction {
    pub fn of_revision(revision: Arc<dyn Revision>) -> Self {
        let passage = Passage { revision, direction: Direction::Forward };
        Self { operations: Operations::Deferred(passage.clone()), author: None, passage: Some(passage) }
    }

    /// Revisions in a row as one, which are squashed only if its operations are needed.
    pub fn of_steps(mut all: Vec<Transaction>) -> Option<Self> {
        match all.first()?.passage.clone() {
            Some(first) if all.len() > 1 => {
                Some(Self::of_revision(Arc::new(Steps { first, all, told: OnceLock::new() })))
            }
            _ => all.pop(),
        }
    }

    /// The revision that it is, unless its operations have been changed since.
    pub fn revision(&self) -> Option<(&Arc<dyn Revision>, Direction)> {
        let Operations::Deferred(Passage { revision, direction }) = &self.operations else { return None };
        Some((revision, *direction))
    }
}

/// All that a Change does, as patches of one page's text. It has these only if its transactions cannot say it all.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct SourceEdit {
    /// The hash of that text.
    pub base: String,
    /// The start and the end of each range that goes, in bytes of UTF-8, and what takes its place.
    pub patches: Vec<(usize, usize, String)>,
}
