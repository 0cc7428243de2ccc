//! Making the edits of a script in code.

use linmod_core::Annotation;

use super::ops::ModelEdit;
use super::request::{Classes, EVERY_ELEMENT, ElementEdit, FoundEdit, Method, PageEdit, Position, Request};
use super::{Edit, Op};
use crate::aim::{Aim, Pick};
use crate::{BuildError, Expected, Part, Search};

/// Each gives the op that a script has under this name. Selectors and regexes are checked when the edit is run.
impl Edit {
    /// `replaceText` of a plain phrase.
    pub fn replace_text(find: &str, with: &str) -> Self {
        Self::replace(Search::text(find), with)
    }

    /// `replaceText`.
    pub fn replace(search: Search, with: &str) -> Self {
        Request::Found(search, FoundEdit::Replace(with.into())).into()
    }

    /// `replaceList`, for a [`Search::list`].
    pub fn replace_list(search: Search) -> Self {
        Request::Found(search, FoundEdit::ReplaceList).into()
    }

    /// `remove` of the matches of a search.
    pub fn remove_matches(search: Search) -> Self {
        Request::Found(search, FoundEdit::Remove).into()
    }

    /// `annotate` of the matches of a search.
    pub fn annotate_matches(search: Search, annotation: Annotation) -> Self {
        Request::Found(search, FoundEdit::Annotate(Method::Set, annotation)).into()
    }

    /// `wrapIn` of the matches of a search.
    pub fn wrap_matches(search: Search, start_tag: &str) -> Self {
        Request::Found(search, FoundEdit::WrapIn(start_tag.into())).into()
    }

    /// `insertHtml` at the matches of a search.
    pub fn insert_at_matches(search: Search, at: Position, html: &str) -> Self {
        Request::Found(search, FoundEdit::InsertHtml(at, html.into())).into()
    }

    /// `setAttribute`.
    pub fn set_attribute(selector: &str, name: &str, value: &str) -> Self {
        Self::of_elements(selector, ElementEdit::SetAttribute(name.into(), value.into(), false))
    }

    /// `removeAttribute`.
    pub fn remove_attribute(selector: &str, name: &str) -> Self {
        Self::of_elements(selector, ElementEdit::RemoveAttribute(name.into()))
    }

    /// `replaceInAttribute`.
    pub fn replace_in_attribute(selector: &str, name: &str, search: Search, with: &str) -> Self {
        Self::of_elements(selector, ElementEdit::ReplaceInAttribute(name.into(), search.exact(), with.into(), false))
    }

    /// `addClass`.
    pub fn add_class(selector: &str, name: &str) -> Self {
        Self::of_elements(selector, ElementEdit::AddClass(name.into()))
    }

    /// `removeClass`.
    pub fn remove_class(selector: &str, name: &str) -> Self {
        Self::of_elements(selector, ElementEdit::RemoveClass(name.into()))
    }

    /// `renameClass` on every element.
    pub fn rename_class(from: &str, to: &str) -> Self {
        Self::of_elements(EVERY_ELEMENT, ElementEdit::RenameClass(Classes::Named(from.into()), to.into()))
    }

    /// `renameClass` of each class that a regex matches whole. Its groups may stand in `to`.
    pub fn rename_classes(regex: &str, to: &str) -> Self {
        Self::of_elements(EVERY_ELEMENT, ElementEdit::RenameClass(Classes::matching(regex.into()), to.into()))
    }

    /// `renameAttribute` on every element.
    pub fn rename_attribute(from: &str, to: &str) -> Self {
        Self::of_elements(EVERY_ELEMENT, ElementEdit::RenameAttribute(from.into(), to.into()))
    }

    /// `removeComments`, of those that have a match of `search`, or of all but the conditional ones.
    pub fn remove_comments(search: Option<Search>) -> Self {
        Request::Page(Aim::default(), PageEdit::RemoveComments(search)).into()
    }

    /// `replaceUrl`.
    pub fn replace_url(from: &str, to: &str) -> Self {
        Request::Page(Aim::default(), PageEdit::ReplaceUrl(from.into(), to.into())).into()
    }

    /// `rename`.
    pub fn rename(selector: &str, tag: &str) -> Self {
        Self::of_elements(selector, ElementEdit::Rename(tag.into()))
    }

    /// `unwrap`.
    pub fn unwrap(selector: &str) -> Self {
        Self::of_elements(selector, ElementEdit::Unwrap)
    }

    /// `remove` of elements.
    pub fn remove(selector: &str) -> Self {
        Self::of_elements(selector, ElementEdit::Remove)
    }

    /// `setText`.
    pub fn set_text(selector: &str, text: &str) -> Self {
        Self::of_elements(selector, ElementEdit::SetText(text.into()))
    }

    /// `insertHtml` at elements.
    pub fn insert_html(selector: &str, at: Position, html: &str) -> Self {
        Self::of_elements(selector, ElementEdit::InsertHtml(at, html.into()))
    }

    /// `wrapIn` of elements.
    pub fn wrap_in(selector: &str, start_tag: &str) -> Self {
        Self::of_elements(selector, ElementEdit::WrapIn(start_tag.into(), None))
    }

    /// `wrapIn` of elements, each with its following siblings up to the next one that `until` matches.
    pub fn wrap_until(selector: &str, start_tag: &str, until: &str) -> Self {
        Self::of_elements(selector, ElementEdit::WrapIn(start_tag.into(), Some(until.into())))
    }

    /// `move`.
    pub fn move_to(selector: &str, to: &str, at: Position) -> Self {
        Self::of_elements(selector, ElementEdit::Move(at, to.into()))
    }

    /// `undo`.
    pub fn undo() -> Self {
        Self(Op::Model(ModelEdit::Undo))
    }

    /// `redo`.
    pub fn redo() -> Self {
        Self(Op::Model(ModelEdit::Redo))
    }

    /// The same edit of only its first match. An edit that has no search and no selector stays as it is.
    pub fn first(mut self) -> Self {
        self.aim_mut().into_iter().for_each(|aim| aim.quota.pick = Pick::First);
        self
    }

    /// The same edit, refused if it has any other number of matches than `2`, or than `2..`; see [`first`](Self::first).
    pub fn expect(mut self, count: impl Into<Expected>) -> Self {
        self.aim_mut().zip(Some(count.into())).into_iter().for_each(|(aim, count)| aim.quota.expect = Some(count));
        self
    }

    /// The same edit of only the match with this number, from 1. It is refused if there are fewer.
    ///
    /// # Errors
    /// It is an edit by offset, a key, or a verb for wikis that has one target.
    pub fn nth(mut self, number: usize) -> Result<Self, BuildError> {
        self.aim_mut().ok_or(BuildError::NoAim)?.quota.pick = Pick::Nth(number);
        Ok(self)
    }

    /// The same edit of only its matches in a part of the page.
    ///
    /// # Errors
    /// As for [`nth`](Self::nth), unless the part is the whole page.
    pub fn in_part(mut self, part: &Part) -> Result<Self, BuildError> {
        if *part != Part::all() && self.history_step().is_none() {
            let aim = self.aim_mut().ok_or(BuildError::NoAim)?;
            aim.part = part.and(&aim.part);
        }
        Ok(self)
    }

    /// The same edit, where the new value of an attribute is written as typed, so that it can be template code. The search
    /// of `replaceInAttribute` then sees the value as it is spelled. Other edits stay as they are.
    pub fn raw(mut self) -> Self {
        if let Op::Request(Request::Elements(_, _, edit)) = &mut self.0
            && let ElementEdit::SetAttribute(.., is_raw) | ElementEdit::ReplaceInAttribute(.., is_raw) = edit
        {
            *is_raw = true;
        }
        self
    }

    fn of_elements(selector: &str, edit: ElementEdit) -> Self {
        Request::Elements(selector.into(), Aim::default(), edit).into()
    }

    fn aim_mut(&mut self) -> Option<&mut Aim> {
        if let Op::Request(request) = &mut self.0 { request.aim_mut() } else { None }
    }
}
