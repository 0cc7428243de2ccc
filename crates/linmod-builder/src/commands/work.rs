//! A command under way: small steps on a copy of the document, which become one transaction.

use std::ops;

use linmod_core::{Data, Document, Node, Operation, Range, Value};
use linmod_transaction::{Side, Transaction};

use super::tree::{self, open};
use super::{Caret, Edited, nearest_position};
use crate::{BuildError, Metadata, TransactionBuilder};

pub(super) struct Work {
    original: Document,
    pub(super) document: Document,
    steps: Vec<Transaction>,
}

/// Changes to be made at once, each at an offset of the document as it is before all of them.
#[derive(Default)]
pub(super) struct Plan(Vec<(ops::Range<usize>, Planned)>);

enum Planned {
    Replace(Data, Metadata),
    Attribute(&'static str, Option<Value>),
}

impl Plan {
    /// Puts `data` in the place of exactly this range. Of two changes at one offset, the earlier comes first.
    pub(super) fn replace(&mut self, range: ops::Range<usize>, data: Data) -> &mut Self {
        self.0.push((range, Planned::Replace(data, Metadata::Remove)));
        self
    }

    pub(super) fn insert(&mut self, offset: usize, data: Data) -> &mut Self {
        self.replace(offset..offset, data)
    }

    /// Removes whole nodes, but for the meta items in them.
    pub(super) fn remove(&mut self, range: Range) -> &mut Self {
        self.0.push((range.from..range.to, Planned::Replace(Data::new(), Metadata::Keep)));
        self
    }

    pub(super) fn replace_open_tag(&mut self, node: Node<'_>, data: Data) -> &mut Self {
        self.replace(node.offset()..node.offset() + 1, data)
    }

    pub(super) fn replace_close_tag(&mut self, node: Node<'_>, data: Data) -> &mut Self {
        self.replace(node.inner_range().to..node.range().to, data)
    }

    /// Gives a line that has no tags of its own some.
    pub(super) fn spell_out(&mut self, line: Node<'_>) -> &mut Self {
        if line.spec().holds_content() && tree::is_generated(line) {
            self.replace_open_tag(line, open(&tree::paragraph()));
        }
        self
    }

    pub(super) fn set(&mut self, node: Node<'_>, key: &'static str, value: Option<Value>) -> &mut Self {
        self.0.push((node.offset()..node.offset() + 1, Planned::Attribute(key, value)));
        self
    }
}

impl Work {
    pub(super) fn new(document: &Document) -> Self {
        Self { original: document.clone(), document: document.clone(), steps: Vec::new() }
    }

    pub(super) fn push(&mut self, transaction: Transaction) -> Result<(), BuildError> {
        transaction.commit(&mut self.document)?;
        self.steps.push(transaction);
        Ok(())
    }

    pub(super) fn carry_out(&mut self, Plan(mut changes): Plan) -> Result<(), BuildError> {
        changes.sort_by_cached_key(|(range, _)| (range.start, range.end));
        let mut builder = TransactionBuilder::new(&self.document);
        for (range, change) in changes {
            builder.retain_to(range.start)?;
            match change {
                Planned::Replace(data, Metadata::Remove) => {
                    builder.push(Operation::replace(self.document.data(range)?, data))
                }
                Planned::Replace(data, Metadata::Keep) => builder.replace(range.len(), data, Metadata::Keep)?,
                Planned::Attribute(key, value) => builder.set_attribute(key, value)?,
            };
        }
        self.push(builder.finish()?)
    }

    /// Makes one change.
    pub(super) fn replace(&mut self, range: ops::Range<usize>, data: Data) -> Result<(), BuildError> {
        let mut plan = Plan::default();
        plan.replace(range, data);
        self.carry_out(plan)
    }

    /// A name for the document as it now stands, for [`follow`](Self::follow).
    pub(super) fn now(&self) -> usize {
        self.steps.len()
    }

    /// Where an offset of an earlier stage is now.
    pub(super) fn follow(&self, since: usize, offset: usize, side: Side) -> usize {
        self.steps[since..].iter().fold(offset, |offset, step| step.translate_offset(offset, side))
    }

    /// Ends with the cursor at the position that is nearest to `offset`.
    pub(super) fn finish_at(self, offset: usize) -> Result<Edited, BuildError> {
        let position = nearest_position(&self.document, offset).unwrap_or(offset.min(self.document.body_range().to));
        self.finish(Caret::at(position))
    }

    /// Ends with a range of the first document selected, wherever that has gone.
    pub(super) fn finish_following(self, range: Range) -> Result<Edited, BuildError> {
        let [from, to] = [range.from, range.to].map(|offset| self.follow(0, offset, Side::After));
        self.finish_selecting(Range::new(from, to))
    }

    /// Ends with the positions that are nearest to a range selected.
    pub(super) fn finish_selecting(self, range: Range) -> Result<Edited, BuildError> {
        let [from, to] = [range.from, range.to].map(|offset| nearest_position(&self.document, offset).unwrap_or(0));
        self.finish(Range::new(from, to).into())
    }

    pub(super) fn finish(mut self, caret: Caret) -> Result<Edited, BuildError> {
        self.steps.retain(|step| !step.is_no_op());
        let transaction = match self.steps.len() {
            0 => Transaction::no_op(&self.original),
            1 => self.steps.remove(0),
            _ => Transaction::squash(&self.steps)?,
        };
        Ok(Edited { transaction: transaction.balanced(&self.original), caret })
    }
}
