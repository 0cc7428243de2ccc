//! Holding nodes, and reading and editing them one by one. The editor keeps a [`Draft`] of its page for that.

mod editing;
mod element;

use std::collections::HashSet;

use linmod_html::plumbing::{Draft, NodeId};
use linmod_html::{ElementHandle, Kind, Node, Selector};

pub use self::element::{Counting, LiveElement};
use super::{Editor, Error, Note};

/// What an editor keeps for its handles.
#[derive(Default)]
pub(super) struct Live {
    draft: Option<Draft>,
    /// The elements of a wiki's page that a template has made, once one has been asked about.
    generated: Option<HashSet<ElementHandle>>,
    unwrapped: HashSet<ElementHandle>,
    notes: Vec<Note>,
}

impl Editor {
    /// The elements that match, in document order, in a form that outlives edits; see [`live`](Self::live). Linear.
    ///
    /// # Errors
    /// The selector is malformed.
    pub fn handles(&mut self, selector: &str) -> Result<Vec<ElementHandle>, Error> {
        self.select_in(None, selector, usize::MAX)
    }

    /// The first of the [`handles`](Self::handles). It looks no further than that.
    ///
    /// # Errors
    /// The selector is malformed.
    pub fn first_handle(&mut self, selector: &str) -> Result<Option<ElementHandle>, Error> {
        Ok(self.select_in(None, selector, 1)?.pop())
    }

    /// All comments, in document order. Linear.
    ///
    /// # Errors
    /// As for [`page`](Self::page).
    pub fn comment_handles(&mut self) -> Result<Vec<ElementHandle>, Error> {
        let draft = self.draft()?;
        let comments = draft.dom().root().descendants().filter(|node| node.kind() == Kind::Comment);
        Ok(comments.map(|comment| draft.handle(comment)).collect())
    }

    /// A node, to read or to edit as in a DOM. An edit costs the part of the page around the node, so a loop over all nodes
    /// takes linear time.
    ///
    /// The next use of the [model](Self::document) reads the page once for each such edit. A program that mixes many of them with
    /// edits by phrase should use a [`LivePage`](crate::LivePage), which spares that.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<P>See <A HREF=/t>our terms</A>")?;
    /// for link in editor.handles("a")? {
    ///     let address = editor.live(&link)?.attribute("href").unwrap_or_default();
    ///     let paragraph = editor.live(&link)?.parent()?.expect("it is in a paragraph");
    ///     editor.live(&paragraph)?.set_attribute("data-was", &address)?;
    ///     editor.live(&link)?.unwrap()?;
    /// }
    /// assert_eq!(editor.render(), r#"<P data-was="/t">See our terms"#);
    /// # Ok::<(), linmod::Error>(())
    /// ```
    ///
    /// # Errors
    /// It is [gone](Error::Gone).
    pub fn live<'a>(&'a mut self, handle: &'a ElementHandle) -> Result<LiveElement<'a>, Error> {
        let id = self.draft()?.find(handle).ok_or(Error::Gone)?.id();
        Ok(LiveElement { editor: self, handle, id })
    }

    /// Removes a node, unless it has been removed already, by itself or with an ancestor.
    ///
    /// # Errors
    /// It has been unwrapped, or its removal is refused.
    pub fn remove_if_there(&mut self, handle: &ElementHandle) -> Result<(), Error> {
        let is_unwrapped = self.live.unwrapped.contains(handle);
        match self.live(handle) {
            Err(Error::Gone) if !is_unwrapped => Ok(()),
            element => element?.remove(),
        }
    }

    /// The warnings and the notes that the use of handles has had since the last call of this.
    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.live.notes)
    }

    pub(crate) fn add_notes(&mut self, notes: impl IntoIterator<Item = Note>) {
        self.live.notes.extend(notes);
    }

    /// That of the page as it now stands.
    fn draft(&mut self) -> Result<&mut Draft, Error> {
        let known = self.live.draft.as_ref().filter(|draft| !draft.is_bloated());
        if !known.is_some_and(|draft| self.page().is_ok_and(|page| draft.page().is(page))) {
            self.live.draft = None;
        }
        let draft = match self.live.draft.take() {
            Some(draft) => draft,
            None => self.new_draft()?,
        };
        Ok(self.live.draft.insert(draft))
    }

    fn new_draft(&mut self) -> Result<Draft, Error> {
        self.live.generated = None;
        let page = self.page()?;
        Ok(Draft::of(page.clone(), self.converter.marks_of_citations(page)))
    }

    fn select_in(&mut self, scope: Option<NodeId>, selector: &str, most: usize) -> Result<Vec<ElementHandle>, Error> {
        let selector: Selector = self.selectors.get(selector)?;
        let draft = self.draft()?;
        let scope = scope.map(|id| draft.handle(draft.dom().node(id)));
        if !draft.can_match(&selector) {
            self.live.draft = None;
        }
        let draft = self.draft()?;
        let root = scope.as_ref().map_or(Some(draft.dom().root()), |scope| draft.find(scope)).ok_or(Error::Gone)?;
        let (found, hidden) = selector.select_in(root, most);
        let handles = found.into_iter().map(|element: Node<'_>| draft.handle(element)).collect();
        let note = (!hidden.is_empty() && scope.is_none()).then_some(Note::InTemplates(hidden.len()));
        self.add_notes(note);
        Ok(handles)
    }
}
