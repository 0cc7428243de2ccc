//! Editing one node: in its window, or where that cannot tell, on the whole page.

use linmod_html::plumbing::{Attempt, Draft, Make, Scope};
use linmod_html::{At, ElementHandle, Finding, Kind, Node, Page};

use super::{Editor, Error, LiveElement, Note};
use crate::{ElementMut, ReadOptions};

impl LiveElement<'_> {
    /// See [`ElementMut::set_attribute`].
    pub fn set_attribute(self, name: &str, value: &str) -> Result<(), Error> {
        self.edit_attributes(|element| element.set_attribute(name, value))
    }

    /// See [`ElementMut::set_raw_attribute`].
    pub fn set_raw_attribute(self, name: &str, value: &str) -> Result<(), Error> {
        self.edit_attributes(|element| element.set_raw_attribute(name, value))
    }

    /// See [`ElementMut::remove_attribute`].
    pub fn remove_attribute(self, name: &str) -> Result<(), Error> {
        self.edit_attributes(|element| element.remove_attribute(name))
    }

    /// See [`ElementMut::add_class`].
    pub fn add_class(self, name: &str) -> Result<(), Error> {
        self.edit_attributes(|element| element.add_class(name))
    }

    /// See [`ElementMut::remove_class`].
    pub fn remove_class(self, name: &str) -> Result<(), Error> {
        self.edit_attributes(|element| element.remove_class(name))
    }

    /// See [`ElementMut::rename`].
    pub fn rename(mut self, tag: &str) -> Result<(), Error> {
        self.edit_whole(|element| element.rename(tag))
    }

    /// See [`ElementMut::set_text`]. A text or a comment gets `text` as its own, unless that would end the comment.
    pub fn set_text(mut self, text: &str) -> Result<(), Error> {
        if self.handle.kind() != Kind::Element && self.node().data() == text {
            return Ok(());
        }
        self.edit_whole(|element| element.set_text(text))
    }

    /// See [`ElementMut::insert_html`]. Gives the first new element.
    pub fn insert_html(mut self, at: At, html: &str) -> Result<Option<ElementHandle>, Error> {
        let before = self.draft().page().clone();
        self.edit_as(Scope::at(self.node(), at), |element| element.insert_html(at, html))?;
        self.editor.first_new(&before, html)
    }

    /// Moves another element `at` this node. It keeps its bytes, and its handle.
    pub fn insert_element(mut self, at: At, element: &ElementHandle) -> Result<(), Error> {
        let moved = self.draft().find(element).filter(|node| node.is_element()).ok_or(Error::Gone)?.id();
        if self.editor.passes_over(&[element, self.handle])? {
            return Ok(());
        }
        let attempt = self.editor.draft()?.move_to(moved, self.id, at).map_or(Attempt::Undecided, Attempt::Made);
        let make: &Make<'_, Error> = &|edits, [element, target]| Ok(edits.move_to(&[element], target, at)?);
        self.conclude(attempt, [element, self.handle], make)
    }

    /// See [`ElementMut::wrap_in`]. Gives the new element.
    pub fn wrap_in(mut self, start_tag: &str) -> Result<Option<ElementHandle>, Error> {
        let before = self.draft().page().clone();
        self.edit_whole(|element| element.wrap_in(start_tag))?;
        self.editor.first_new(&before, start_tag)
    }

    /// As [`wrap_in`](Self::wrap_in), with all that follows it in its parent, up to the next element that matches `until`.
    pub fn wrap_until(mut self, start_tag: &str, until: &str) -> Result<Option<ElementHandle>, Error> {
        let last = crate::editor::chosen::end_of_run(self.node(), &self.selector(until)?, &Default::default());
        let (before, scope, last) =
            (self.draft().page().clone(), Scope::Nodes([self.id, last.id()]), self.draft().handle(last));
        self.edit(scope, [self.handle, &last], &|edits, run| Ok(edits.wrap_run(run, start_tag)?))?;
        self.editor.first_new(&before, start_tag)
    }

    /// See [`ElementMut::unwrap`].
    pub fn unwrap(mut self) -> Result<(), Error> {
        self.edit_whole(|element| element.unwrap())?;
        self.editor.live.unwrapped.insert(self.handle.clone());
        Ok(())
    }

    /// See [`ElementMut::remove`].
    pub fn remove(mut self) -> Result<(), Error> {
        self.edit_whole(|element| element.remove())
    }

    fn edit_attributes(mut self, edit: impl Fn(&mut ElementMut<'_, '_>) -> Result<(), Error>) -> Result<(), Error> {
        // In a wiki, the text of a bare link follows its address.
        let is_bare_link = self.editor.converter.is_wiki()
            && self.node().attribute("href").is_some_and(|href| href == self.node().text());
        if is_bare_link { self.edit_whole(edit) } else { self.edit_as(Scope::Attributes(self.id), edit) }
    }

    fn edit_whole(&mut self, edit: impl Fn(&mut ElementMut<'_, '_>) -> Result<(), Error>) -> Result<(), Error> {
        self.edit_as(Scope::Nodes([self.id; 2]), edit)
    }

    fn edit_as(
        &mut self,
        scope: Scope,
        edit: impl Fn(&mut ElementMut<'_, '_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let converter = &self.editor.converter.clone();
        self.edit(scope, [self.handle; 2], &|edits, [node, _]| edit(&mut ElementMut { node, edits, converter }))
    }

    fn edit(&mut self, scope: Scope, handles: [&ElementHandle; 2], make: &Make<'_, Error>) -> Result<(), Error> {
        if self.editor.passes_over(&handles[..1])? {
            return Ok(());
        }
        let attempt = self.editor.live.draft.as_mut().map_or(Attempt::Undecided, |draft| draft.edit(scope, make));
        self.conclude(attempt, handles, make)
    }

    fn conclude(
        &mut self,
        attempt: Attempt<Error>,
        handles: [&ElementHandle; 2],
        make: &Make<'_, Error>,
    ) -> Result<(), Error> {
        match attempt {
            Attempt::Made(findings) => self.editor.take_from_draft(self.draft().page().clone(), findings),
            Attempt::Refused(Error::Element(error), relocation) if let Some(error) = relocation.refusal(&error) => {
                Err(error.into())
            }
            Attempt::Refused(..) | Attempt::Undecided => self.editor.edit_whole_page(handles, make),
        }
    }
}

impl Editor {
    fn take_from_draft(&mut self, page: Page, findings: Vec<Finding>) -> Result<(), Error> {
        self.take_page(page, findings.into_iter().map(Note::Gate).collect())
    }

    fn edit_whole_page(&mut self, handles: [&ElementHandle; 2], make: &Make<'_, Error>) -> Result<(), Error> {
        let mut lent = self.lend_forgetful(&ReadOptions::new())?;
        let page = self.page()?;
        let draft = Draft::of(page.clone(), &[]);
        let node = |handle| Ok::<_, Error>(page.dom().node(draft.find(handle).ok_or(Error::Gone)?.id()));
        let nodes = [node(handles[0])?, node(handles[1])?];
        let notes = lent.conclude(page.edited(|edits| make(edits, nodes))?, 0, [])?.notes;
        self.take_page(lent.page()?.clone(), notes)
    }

    fn first_new(&mut self, before: &Page, html: &str) -> Result<Option<ElementHandle>, Error> {
        let draft = self.draft()?;
        let is_changed = !draft.page().is(before);
        Ok(is_changed.then(|| draft.first_new(before, html)).flatten().map(|element| draft.handle(element)))
    }

    /// Whether a wiki's template has made one of these nodes. That gets its note.
    fn passes_over(&mut self, handles: &[&ElementHandle]) -> Result<bool, Error> {
        let Some(draft) = self.live.draft.as_ref().filter(|_| self.converter.has_generated_elements()) else {
            return Ok(false);
        };
        let holder = |node: Node<'_>| draft.handle(node.parent().filter(|_| !node.is_element()).unwrap_or(node));
        let nodes = handles.iter().filter_map(|handle| draft.find(handle));
        let suspects: Vec<_> = nodes.filter(|&node| self.converter.is_generated(node)).map(holder).collect();
        let all = || {
            let passes_over = self.converter.passes_over();
            let elements = draft.dom().root().descendants().filter(|&node| node.is_element() && passes_over(node));
            elements.map(|element| draft.handle(element)).collect()
        };
        let is_generated = !suspects.is_empty() && {
            let generated = self.live.generated.get_or_insert_with(all);
            suspects.iter().any(|suspect| generated.contains(suspect))
        };
        self.add_notes(is_generated.then_some(Note::PassedOver(1)));
        Ok(is_generated)
    }
}
