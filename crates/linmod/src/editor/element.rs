//! One element that a selector matched.

use std::fmt;
use std::ops::Deref;

use linmod_html::{At, Edits, Node, Page};

use super::elements::Offsets;
use super::{Editor, ElementHandle, Error};
use crate::{Converter, Location, Range};

/// An element that a selector matched. It reads as a [`Node`]: its name, attributes, text, and HTML as spelled.
#[derive(Clone, Copy)]
pub struct ElementRef<'a> {
    pub(super) node: Node<'a>,
    pub(super) location: Option<Location>,
    pub(super) editor: &'a Editor,
    pub(super) page: &'a Page,
    pub(super) offsets: &'a Offsets,
}

/// An element to edit, in [`Elements::for_each`](super::Elements::for_each). It reads as the [`Node`] that it was
/// before any of the edits.
#[derive(Debug)]
pub struct ElementMut<'a, 'b> {
    pub(super) node: Node<'a>,
    pub(super) edits: &'b mut Edits<'a>,
    pub(super) converter: &'b Converter,
}

impl<'a, 'b> ElementMut<'a, 'b> {
    pub(crate) fn new(node: Node<'a>, edits: &'b mut Edits<'a>, converter: &'b Converter) -> Self {
        Self { node, edits, converter }
    }
}

impl<'a> ElementMut<'a, '_> {
    /// Sets an attribute. It keeps its place and its quotes; a new one comes last, in double quotes.
    pub fn set_attribute(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.change(name, |edits, node| Ok(edits.set_attribute(node, name, value)?))
    }

    /// Sets an attribute to a value as it is typed, so that it can be template code.
    pub fn set_raw_attribute(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.release(name)?;
        Ok(self.edits.set_raw_attribute(self.node, name, value)?)
    }

    /// Takes an attribute away.
    pub fn remove_attribute(&mut self, name: &str) -> Result<(), Error> {
        self.change(name, |edits, node| Ok(edits.remove_attribute(node, name)?))
    }

    /// Makes an edit of one attribute.
    pub(super) fn change(
        &mut self,
        name: &str,
        edit: impl FnOnce(&mut Edits<'a>, Node<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let old = self.converter.is_wiki().then(|| self.edits.attribute(self.node, name).map(String::from));
        edit(self.edits, self.node)?;
        let Some(old) = old.filter(|old| old.as_deref() != self.edits.attribute(self.node, name).as_deref()) else {
            return Ok(());
        };
        // Wikitext has a link without brackets only while its text is its address.
        let is_bare = name == "href" && self.node.name() == "a" && old.is_some_and(|old| old == self.node.text());
        if let Some(address) = self.edits.attribute(self.node, name).filter(|_| is_bare).map(String::from) {
            self.set_text(&address)?;
        }
        self.release(name)
    }

    /// In a wiki, a value that a template gave the attribute would overrule the new one.
    pub(crate) fn release(&mut self, name: &str) -> Result<(), Error> {
        for (key, value) in self.converter.released(name, |key| self.edits.attribute(self.node, key)) {
            match value {
                Some(value) => self.edits.set_attribute(self.node, key, &value)?,
                None => self.edits.remove_attribute(self.node, key)?,
            }
        }
        Ok(())
    }

    /// Adds a class, unless it is there.
    pub fn add_class(&mut self, name: &str) -> Result<(), Error> {
        self.change("class", |edits, node| Ok(edits.add_class(node, name)?))
    }

    /// Takes a class away, and the attribute with the last of them.
    pub fn remove_class(&mut self, name: &str) -> Result<(), Error> {
        self.change("class", |edits, node| Ok(edits.remove_class(node, name)?))
    }

    /// Puts `to`, which may be several classes, in the place of the class `from`. None of them is added twice.
    pub fn rename_class(&mut self, from: &str, to: &str) -> Result<(), Error> {
        self.change("class", |edits, node| Ok(edits.rename_class(node, from, to)?))
    }

    /// Gives an attribute another name. It is refused if the element has both.
    pub fn rename_attribute(&mut self, from: &str, to: &str) -> Result<(), Error> {
        self.release(from)?;
        Ok(self.edits.rename_attribute(self.node, from, to)?)
    }

    /// Gives it another tag name. One that would make its text a script or a style is refused.
    pub fn rename(&mut self, tag: &str) -> Result<(), Error> {
        Ok(self.edits.rename(self.node, tag)?)
    }

    /// Takes its tags away, and leaves its children in its place.
    pub fn unwrap(&mut self) -> Result<(), Error> {
        Ok(self.edits.unwrap(self.node)?)
    }

    /// Removes it with all that is in it. If it had its line to itself, the line goes too.
    pub fn remove(&mut self) -> Result<(), Error> {
        Ok(self.edits.remove(self.node)?)
    }

    /// Makes `text` all that is in it. Text that would end a script is refused.
    pub fn set_text(&mut self, text: &str) -> Result<(), Error> {
        Ok(self.edits.set_text(self.node, text)?)
    }

    /// Inserts HTML. It is read where it lands and written as typed, with any end tags that it lacks.
    pub fn insert_html(&mut self, at: At, html: &str) -> Result<(), Error> {
        Ok(self.edits.insert_html(self.node, at, html)?)
    }

    /// Puts it in a new element, given as its start tag.
    pub fn wrap_in(&mut self, start_tag: &str) -> Result<(), Error> {
        Ok(self.edits.wrap_in(self.node, start_tag)?)
    }
}

impl ElementRef<'_> {
    /// Its line and column in the page as it now stands; `None` if the source has nothing of it.
    pub fn location(&self) -> Option<Location> {
        self.location
    }

    /// The items that it is, or the opaque node that it lies in; `None` outside the body. The first call for a list needs the
    /// model, and is linear.
    pub fn offsets(&self) -> Option<Range> {
        self.offsets.of(self.editor, self.node)
    }

    /// The element in a form that outlives this list and later edits; see [`Editor::element`].
    pub fn handle(&self) -> ElementHandle {
        ElementHandle::of(self.page, self.node)
    }
}

impl fmt::Debug for ElementRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ElementRef").field("node", &self.node).field("location", &self.location).finish_non_exhaustive()
    }
}

impl<'a> Deref for ElementRef<'a> {
    type Target = Node<'a>;

    fn deref(&self) -> &Node<'a> {
        &self.node
    }
}

impl<'a> Deref for ElementMut<'a, '_> {
    type Target = Node<'a>;

    fn deref(&self) -> &Node<'a> {
        &self.node
    }
}
