//! Making the edits of a script in code.

use linmod_core::Annotation;

use super::ops::ModelEdit;
use super::request::{EVERY_ELEMENT, ElementEdit, FoundEdit, Method, PageEdit, Position, Request, WikiEdit};
use super::{Edit, Op};
use crate::Search;
use crate::search::Quota;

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
        Self::of_elements(EVERY_ELEMENT, ElementEdit::RenameClass(from.into(), to.into()))
    }

    /// `renameAttribute` on every element.
    pub fn rename_attribute(from: &str, to: &str) -> Self {
        Self::of_elements(EVERY_ELEMENT, ElementEdit::RenameAttribute(from.into(), to.into()))
    }

    /// `removeComments`, of those that have a match of `search`, or of all but the conditional ones.
    pub fn remove_comments(search: Option<Search>) -> Self {
        Request::Page(PageEdit::RemoveComments(search)).into()
    }

    /// `replaceUrl`.
    pub fn replace_url(from: &str, to: &str) -> Self {
        Request::Page(PageEdit::ReplaceUrl(from.into(), to.into())).into()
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
        Self::of_elements(selector, ElementEdit::WrapIn(start_tag.into()))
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
    pub fn first(self) -> Self {
        self.with_quota(|quota| quota.first = true)
    }

    /// The same edit, refused if it has any other number of matches; see [`first`](Self::first).
    pub fn expect(self, count: usize) -> Self {
        self.with_quota(|quota| quota.expect = Some(count))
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
        Request::Elements(selector.into(), Quota::default(), edit).into()
    }

    fn with_quota(mut self, change: impl FnOnce(&mut Quota)) -> Self {
        match &mut self.0 {
            Op::Request(Request::Elements(_, quota, _) | Request::Cells(_, quota, ..)) => change(quota),
            Op::Request(Request::Calls(calls, _)) => change(&mut calls.quota),
            Op::Request(
                Request::Found(search, _)
                | Request::Wiki(WikiEdit::InsertTemplate(search, ..) | WikiEdit::InsertReference(search, ..)),
            ) => change(&mut search.quota),
            _ => {}
        }
        self
    }
}
