//! Edits that are made on the page's HTML, and become transactions.
//!
//! The page is edited as text and read again. The transaction is the difference between the two documents, and it
//! brings the new text along as the document's source. So the bytes are exactly those of the edit, and undo has the old.

use linmod_converter::Snapshot;
use linmod_diff::Diff;
use linmod_html::plumbing::Revision;

use super::outcome::losses;
use super::{Editor, Error, Outcome};
use crate::{Document, Insertions, Range, Transaction};

impl Editor {
    pub(super) fn snapshot(&self) -> Result<Snapshot, Error> {
        Ok(Snapshot::of(&self.converter, &self.document)?)
    }

    /// The transaction for a revision of the snapshot's text, and the document after it.
    pub(super) fn revise(&self, snapshot: &Snapshot, revision: &Revision) -> Result<(Transaction, Document), Error> {
        let mut after = self.document.clone();
        if revision.patches.is_empty() {
            return Ok((Transaction::no_op(&after), after));
        }
        let revised = snapshot.revised(revision)?;
        let transaction = Diff::exact(&self.document, revised.document()).transaction()?;
        transaction.commit(&mut after)?;
        after.set_sources(revised.checkpoint(&after));
        let transaction = transaction.with_sources(self.document.sources().clone(), after.sources().clone());
        #[cfg(feature = "mediawiki")]
        if self.is_wiki() {
            let restoring = Transaction::new(linmod_converter::wiki_plumbing::restore_bodies(&self.document, &after))?;
            let transaction = self.followed(transaction, &after, &restoring)?;
            restoring.commit(&mut after)?;
            return Ok((transaction, after));
        }
        Ok((transaction, after))
    }

    /// One transaction of `first`, which gives the document `between`, and `second`.
    pub(super) fn followed(
        &self,
        first: Transaction,
        between: &Document,
        second: &Transaction,
    ) -> Result<Transaction, Error> {
        if second.is_no_op() {
            return Ok(first);
        }
        if first.is_no_op() && !first.has_sources() {
            return Ok(second.clone());
        }
        let both = Transaction::squash(&[first, second.clone()])?;
        Ok(both.with_sources(self.document.sources().clone(), between.sources().clone()))
    }

    /// Commits a replacement of text, and notes the elements that it empties.
    pub(super) fn commit_text(&mut self, transaction: Transaction, matches: Option<usize>) -> Result<Outcome, Error> {
        let notes = losses(&self.document, &transaction);
        self.commit(transaction.clone())?;
        Ok(Outcome { transaction, matches, notes })
    }
}

/// Ranges of a snapshot's document as those of `document`. They differ where the HTML reads back differently, as
/// whitespace that was typed at the edge of a block does.
pub(super) fn translated(snapshot: &Snapshot, document: &Document, ranges: &mut [Range]) -> Result<(), Error> {
    let text = |document: &Document| document.text(0..document.len());
    let read = snapshot.document();
    if read.len() != document.len() || (read.shared_ends(document).0 != read.len() && text(read) != text(document)) {
        let difference = Diff::exact(read, document).transaction()?;
        ranges.iter_mut().for_each(|range| *range = difference.translate_range(*range, Insertions::Include));
    }
    Ok(())
}
