//! Taking over a copy of the page, and the Changes that were made of one. A copy can differ in more than the model holds.

use std::sync::Arc;

use linmod_diff::Diff;
use linmod_html::Page;
use linmod_html::plumbing::Named;
use linmod_transaction::revisions::SourceEdit;

use super::gate::Intent;
use super::page::Unsettled;
use super::version::revise;
use super::{Editor, Error, Outcome};
use crate::{Document, Hash, ReadOptions, Syntax, Transaction};

impl Editor {
    /// Takes over the real changes from a copy that some other tool has edited and respelled; see [`Diff`]. All else
    /// keeps its bytes.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<P CLASS='a'>Caf&eacute; and grey tea")?;
    /// editor.take_over(r#"<p class="a">Café and green tea</p>"#)?;
    /// assert_eq!(editor.render(), "<P CLASS='a'>Caf&eacute; and green tea");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn take_over(&mut self, html: &str) -> Result<Outcome, Error> {
        let syntax = self.model()?.properties().syntax.as_deref().and_then(Syntax::named);
        let options = syntax.into_iter().fold(ReadOptions::new().encoding("utf-8"), ReadOptions::syntax);
        let copy = self.converter.open(html.as_bytes(), &options)?;
        let transaction = Diff::new(self.model()?, &self.converter.read_page(copy.clone(), &options)?).transaction()?;

        let mut document = self.document().clone();
        transaction.commit(&mut document)?;
        let has_source = document.sources().first().is_some();
        let reached = has_source.then(|| self.converter.page_of(&document).ok()).flatten();
        let transaction = match reached.and_then(|reached| reached.completed_from(&copy)) {
            Some(completed) => {
                let page = self.page()?;
                self.commit_page(page.patched_as(completed.patches_since(page), &Named::markup())?)?
            }
            None => self.commit_as(transaction, Unsettled::Offsets, &Intent::Revision)?,
        };
        Ok(self.outcome(transaction, None, []))
    }

    /// The document after an edit of the source, with the transaction to it. `None` if that edit is for another text.
    pub(super) fn after_source_edit(&self, edit: &SourceEdit) -> Result<Option<(Document, Transaction)>, Error> {
        let page = self.page()?;
        if Hash::of(page.text()).as_str() != edit.base {
            return Ok(None);
        }
        let edited = page.patched(edit.patches.iter().map(|(start, end, text)| (*start..*end, &**text)))?;
        let told = revise(&self.converter, self.document(), &edited)?;
        Ok(Some((told.after.clone(), Transaction::of_revision(Arc::new(told)))))
    }
}

/// What leads to `page` from the text that it was read as.
pub(crate) fn source_edit(text: &str, page: &Page) -> SourceEdit {
    let patches = page.all_patches().into_vec().into_iter().map(|(range, text)| (range.start, range.end, text));
    SourceEdit { base: Hash::of(text).as_str().into(), patches: patches.collect() }
}
