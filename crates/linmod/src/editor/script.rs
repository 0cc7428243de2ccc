//! Carrying out the edits of a script.

use std::collections::HashMap;

use linmod_builder::plumbing::{ElementEdit, FoundEdit, Matcher, PageEdit, Request, WikiEdit};
use linmod_html::Selector;

use super::{Editor, Error, Note, Outcome, Part};
use crate::Transaction;
use crate::build::{Edit, Search, Step};

/// The selectors of a script, parsed once for all its pages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selectors(HashMap<String, Selector>);

impl Selectors {
    pub(super) fn get(&self, text: &str) -> Result<Selector, Error> {
        Ok(self.0.get(text).cloned().map_or_else(|| text.parse(), Ok)?)
    }

    /// Finds a bad selector, regex or group. A search keeps its own compiled form.
    pub(crate) fn compile(&mut self, edit: &Edit) -> Result<(), Error> {
        match edit.request() {
            Some(Request::Found(search, FoundEdit::Replace(with))) => self.compile_search(search, with),
            Some(
                Request::Found(search, _)
                | Request::Wiki(WikiEdit::InsertTemplate(search, ..) | WikiEdit::InsertReference(search, ..)),
            ) => self.compile_search(search, ""),
            Some(Request::Elements(selector, _, edit)) => {
                self.add(selector)?;
                match edit {
                    ElementEdit::ReplaceInAttribute(_, search, with, _) => self.compile_search(search, with),
                    ElementEdit::Move(_, to) => self.add(to),
                    _ => Ok(()),
                }
            }
            Some(Request::Page(PageEdit::RemoveComments(Some(search)))) => self.compile_search(search, ""),
            Some(Request::Cells(selector, _, edit)) => {
                [selector.as_str()].into_iter().chain(edit.corners()).try_for_each(|own| self.add(own))
            }
            Some(Request::Page(_) | Request::Wiki(_) | Request::Calls(..)) | None => Ok(()),
        }
    }

    fn compile_search(&mut self, search: &Search, with: &str) -> Result<(), Error> {
        search.selectors().into_iter().flatten().try_for_each(|selector| self.add(selector))?;
        Matcher::new(search)?.template(with)?;
        Ok(())
    }

    pub(crate) fn add(&mut self, text: &str) -> Result<(), Error> {
        self.0.insert(text.into(), self.get(text)?);
        Ok(())
    }
}

impl Editor {
    /// As [`edit`](Self::edit), with the number of matches and what else there is to say.
    pub fn run(&mut self, edit: &Edit) -> Result<Outcome, Error> {
        self.run_in(edit, &Part::all())
    }

    /// As [`run`](Self::run), for the matches in a part of the page.
    ///
    /// # Errors
    /// Also if the part is not the whole page, and the edit is one by offset, a key or a verb for wikis.
    #[tracing::instrument(name = "Editor::edit", level = "debug", skip(self, part), err(level = "debug"))]
    pub fn run_in(&mut self, edit: &Edit, part: &Part) -> Result<Outcome, Error> {
        let is_unbound = edit.is_by_offset() || matches!(edit.request(), Some(Request::Wiki(_) | Request::Calls(..)));
        if is_unbound && *part != Part::all() {
            return Err(Error::Unbound);
        }
        match edit.request() {
            Some(Request::Found(search, edit)) => self.search(part.narrow(search))?.apply(edit),
            Some(Request::Elements(selector, quota, edit)) => {
                self.select(selector)?.in_part(part)?.with_quota(*quota).apply(edit)
            }
            Some(Request::Page(PageEdit::RemoveComments(search))) => self.remove_comments_in(search.as_ref(), part),
            Some(Request::Page(PageEdit::ReplaceUrl(from, to))) => self.replace_url_in(from, to, part),
            #[cfg(feature = "mediawiki")]
            Some(Request::Wiki(edit)) => self.wiki()?.apply(edit),
            #[cfg(feature = "mediawiki")]
            Some(Request::Calls(calls, edit)) => self.wiki()?.apply_to_calls(calls, edit),
            #[cfg(not(feature = "mediawiki"))]
            Some(Request::Wiki(_) | Request::Calls(..)) => Err(Error::NotAWiki),
            Some(Request::Cells(selector, quota, edit)) => {
                self.select(selector)?.in_part(part)?.with_quota(*quota).edit_cells(edit.of_table(), edit.corners())
            }
            None if let Some((keystroke, range)) = edit.keystroke() => self.press(keystroke, range),
            None => self.run_on_model(edit),
        }
    }

    fn run_on_model(&mut self, edit: &Edit) -> Result<Outcome, Error> {
        let step = edit
            .history_step()
            .map_or_else(|| Ok::<_, Error>(edit.build(self.model()?, |html| Ok(self.converter.parse(html)?))?), Ok)?;
        let (reverted, otherwise) = match step {
            Step::Commit(transaction) => {
                self.commit(transaction.clone())?;
                return Ok(self.outcome(transaction, None, []));
            }
            Step::Undo => (self.undo()?, Note::NothingToUndo),
            Step::Redo => (self.redo()?, Note::NothingToRedo),
        };
        Ok(match reverted {
            Some(transaction) => Outcome { transaction, matches: None, notes: Vec::new() },
            None => Outcome { transaction: Transaction::no_op(self.document()), matches: None, notes: vec![otherwise] },
        })
    }
}
