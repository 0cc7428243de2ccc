//! Carrying out the edits of a script.

use std::collections::HashMap;

use linmod_builder::plumbing::{Classes, ElementEdit, FoundEdit, Matcher, PageEdit, Request, WikiEdit};
use linmod_html::Selector;

use super::{Editor, Error, Note, Outcome, Part};
use crate::Transaction;
use crate::build::{BuildError, Edit, Search, Step};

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
            Some(Request::Elements(selector, aim, edit)) => {
                self.add(selector)?;
                self.add_part(&aim.part)?;
                match edit {
                    ElementEdit::ReplaceInAttribute(_, search, with, _) => self.compile_search(search, with),
                    ElementEdit::RenameClass(Classes::Matching(typed, search), to) => {
                        Matcher::new(&Search::regex(typed))?;
                        self.compile_search(search, to)
                    }
                    ElementEdit::Move(_, other) | ElementEdit::WrapIn(_, Some(other)) => self.add(other),
                    _ => Ok(()),
                }
            }
            Some(Request::Page(aim, edit)) => {
                self.add_part(&aim.part)?;
                match edit {
                    PageEdit::RemoveComments(search) => search.iter().try_for_each(|own| self.compile_search(own, "")),
                    PageEdit::ReplaceUrl(from, to) => super::addresses::sound_move(from, to).map(drop),
                }
            }
            Some(Request::Cells(selector, aim, edit)) => {
                self.add_part(&aim.part)?;
                [selector.as_str()].into_iter().chain(edit.corners()).try_for_each(|own| self.add(own))
            }
            Some(Request::Wiki(_) | Request::Calls(..)) | None => Ok(()),
        }
    }

    pub(crate) fn add_part(&mut self, part: &Part) -> Result<(), Error> {
        part.selectors().into_iter().flatten().try_for_each(|selector| self.add(selector))
    }

    fn compile_search(&mut self, search: &Search, with: &str) -> Result<(), Error> {
        self.add_part(&search.aim().part)?;
        Matcher::new(search)?.template(with)?;
        Ok(())
    }

    fn add(&mut self, text: &str) -> Result<(), Error> {
        self.0.insert(text.into(), self.get(text)?);
        Ok(())
    }
}

impl Editor {
    /// As [`edit`](Self::edit), with the number of matches and what else there is to say.
    #[tracing::instrument(name = "Editor::edit", level = "debug", skip(self), err(level = "debug"))]
    pub fn run(&mut self, edit: &Edit) -> Result<Outcome, Error> {
        self.carry_out(edit).or_else(|error| match error {
            Error::Build(BuildError::UnexpectedCount { expected, found }) => {
                let mut census = self.census(edit)?;
                census.count = found;
                Err(Error::Unexpected(expected, census.into()))
            }
            error => Err(error),
        })
    }

    fn carry_out(&mut self, edit: &Edit) -> Result<Outcome, Error> {
        match edit.request() {
            Some(Request::Found(search, edit)) => self.search(search.clone())?.apply(edit),
            Some(Request::Elements(selector, aim, edit)) => self.select(selector)?.aimed(aim)?.apply(edit),
            Some(Request::Page(aim, PageEdit::RemoveComments(search))) => self.remove_comments_in(search.as_ref(), aim),
            Some(Request::Page(aim, PageEdit::ReplaceUrl(from, to))) => self.replace_url_in(from, to, aim),
            Some(Request::Calls(calls, _)) if calls.aim.part != Part::all() => Err(BuildError::NoAim.into()),
            #[cfg(feature = "mediawiki")]
            Some(Request::Wiki(edit)) => self.wiki()?.apply(edit),
            #[cfg(feature = "mediawiki")]
            Some(Request::Calls(calls, edit)) => self.wiki()?.apply_to_calls(calls, edit),
            #[cfg(not(feature = "mediawiki"))]
            Some(Request::Wiki(_) | Request::Calls(..)) => Err(Error::NotAWiki),
            Some(Request::Cells(selector, aim, edit)) => {
                self.select(selector)?.aimed(aim)?.edit_cells(edit.of_table(), edit.corners())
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
            Some(transaction) => Outcome::new(transaction, None, Vec::new()),
            None => Outcome::new(Transaction::no_op(self.document()), None, vec![otherwise]),
        })
    }
}
