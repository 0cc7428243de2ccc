//! Carrying out the edits of a script.

use linmod_builder::plumbing::Request;
use linmod_html::Page;

use super::chosen::Chosen;
use super::{Editor, Error, Outcome};
use crate::build::{Edit, Step};
use crate::{Converter, Transaction};

impl Editor {
    /// As [`edit`](Self::edit), with the number of matches and what else there is to say.
    #[tracing::instrument(name = "Editor::edit", level = "debug", skip(self), err(level = "debug"))]
    pub fn run(&mut self, edit: &Edit) -> Result<Outcome, Error> {
        match edit.request() {
            Some(Request::Found(search, edit)) => self.search(search.clone())?.apply(edit),
            Some(Request::Elements(selector, quota, edit)) => self.select(selector)?.with_quota(*quota).apply(edit),
            #[cfg(feature = "mediawiki")]
            Some(Request::Wiki(edit)) => self.wiki()?.apply(edit),
            #[cfg(not(feature = "mediawiki"))]
            Some(Request::Wiki(_)) => Err(Error::NotAWiki),
            None => {
                let done = match edit.build(&self.document, |html| Ok(self.converter.parse(html)?))? {
                    Step::Commit(transaction) => self.commit(transaction.clone()).map(|()| Some(transaction)),
                    Step::Undo => self.undo(),
                    Step::Redo => self.redo(),
                };
                Ok(Outcome::of(done?.unwrap_or_else(|| Transaction::no_op(&self.document)), None))
            }
        }
    }
}

/// Makes an edit by selector on a page alone, for a job that needs no model, and gives the number of matches. `None`
/// for any other edit.
#[doc(hidden)]
pub fn edit_page(converter: &Converter, page: &Page, edit: &Edit) -> Option<Result<(Page, usize), Error>> {
    let Some(Request::Elements(selector, quota, edit)) = edit.request() else { return None };
    let mut matches = 0;
    let edited = page.edited(|edits| {
        matches = Chosen::find(converter, page.dom(), &selector.parse()?, *quota)?.apply(converter, edits, edit)?;
        Ok(())
    });
    Some(edited.map(|page| (page, matches)))
}
