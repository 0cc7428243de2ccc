//! One element of a [`LivePage`]. A read answers from the queue where it can, and has the queue made where it cannot.

use std::collections::HashSet;

use linmod_html::plumbing::{NodeId, Patches};
use linmod_html::{At, Node, Selector};

use super::queue::{Effect, Queue, Queued};
use super::{ElementHandle, Error, LivePage, Note};
use crate::ElementMut;

/// An element of a [`LivePage`], with all edits so far. Its edits are those of [`ElementMut`], and each is one step of
/// the history.
///
/// A call costs about the size of the element. A read costs a pass over the page if queued edits have inserted or
/// removed something in what it reads.
#[derive(Debug)]
pub struct LiveElement<'a> {
    page: &'a mut LivePage,
    handle: &'a ElementHandle,
    id: NodeId,
}

/// Reading.
impl<'a> LiveElement<'a> {
    pub(super) fn new(page: &'a mut LivePage, handle: &'a ElementHandle) -> Result<Self, Error> {
        if page.current.queue.len != page.state.queued.len() {
            page.settle()?;
        }
        let current = &page.current;
        let id = current.find(handle).filter(|&node| !current.queue.is_gone(node)).ok_or(Error::Gone)?.id();
        Ok(Self { page, handle, id })
    }

    fn node(&self) -> Node<'_> {
        self.page.current.page.dom().node(self.id)
    }

    fn queue(&self) -> &Queue {
        &self.page.current.queue
    }

    fn settled(self) -> Result<Self, Error> {
        self.page.settle()?;
        Self::new(self.page, self.handle)
    }

    fn settled_if(self, is_needed: impl FnOnce(&Queue, Node<'_>) -> bool) -> Result<Self, Error> {
        if is_needed(self.queue(), self.node()) { self.settled() } else { Ok(self) }
    }

    /// Its tag name, in lower case unless it is a template's component or has capitals in SVG.
    pub fn name(self) -> Result<String, Error> {
        Ok(self.settled_if(|queue, node| queue.effects(node).contains(&Effect::Name))?.node().name().into())
    }

    /// Its attributes in order, each as its name and its decoded value.
    pub fn attributes(&self) -> Vec<(String, String)> {
        let node = self.node();
        let Some(tag) = self.queue().tag(node) else {
            return node.attributes().map(|own| (own.name().into(), own.value().into())).collect();
        };
        let mut all: Vec<(String, String)> = Vec::new();
        for (name, value) in tag.attributes() {
            let read = node.attributes().map(|old| old.name()).find(|old| old.eq_ignore_ascii_case(name));
            let name = read.map_or_else(|| name.to_ascii_lowercase(), String::from);
            if self.page.first.syntax().is_dialect() || all.iter().all(|(earlier, _)| *earlier != name) {
                all.push((name, value.into()));
            }
        }
        all
    }

    /// The decoded value of an attribute, whose name may be in any case.
    pub fn attribute(&self, name: &str) -> Option<String> {
        if self.queue().tag(self.node()).is_none() {
            return self
                .node()
                .attributes()
                .find(|own| own.name().eq_ignore_ascii_case(name))
                .map(|own| own.value().into());
        }
        self.attributes().into_iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// All the text in it, like a browser's `textContent`, with a template's code.
    pub fn text(self) -> Result<String, Error> {
        let inner: Vec<_> = self.queue().effects(self.node()).iter().filter(|effect| !effect.is_outside()).collect();
        match inner[..] {
            // A parser changes some control characters.
            [Effect::Text(text)] if !text.contains(['\r', '\0']) => Ok(text.to_string()),
            [] if self.queue().effects_within(self.node()).all(Effect::is_of_tag) => Ok(self.node().text_with_code()),
            _ => Ok(self.settled()?.node().text_with_code()),
        }
    }

    /// Its HTML with its own tags, as the page spells it.
    pub fn outer_html(self) -> Result<String, Error> {
        match self.with_queued_attributes() {
            Some(html) => Ok(html),
            None => Ok(self.settled()?.node().outer_html().into()),
        }
    }

    /// Its source with the queued edits, if those are only of attributes in tags that are spelled out.
    fn with_queued_attributes(&self) -> Option<String> {
        let page = &self.page.current.page;
        let mut patches = Vec::new();
        for node in self.node().descendants() {
            if self.queue().effects(node).is_empty() {
                continue;
            }
            let is_plain = node.start_tag().is_some() && self.queue().effects(node).iter().all(Effect::is_of_attribute);
            patches.extend(self.queue().tag(node).filter(|_| is_plain)?.patches(node.open().start()));
        }
        Some(Patches::new(patches).apply_within(page.text(), self.node().range().unwrap_or_default()))
    }

    /// The HTML between its tags, as the page spells it.
    pub fn inner_html(self) -> Result<String, Error> {
        let is_edited = |queue: &Queue, node: Node<'_>| {
            !queue.effects(node).iter().all(Effect::is_outside) || queue.effects_within(node).next().is_some()
        };
        Ok(self.settled_if(is_edited)?.node().inner_html().into())
    }

    /// The line that it starts on, from 1; `None` if the source has nothing of it.
    pub fn line(self) -> Result<Option<usize>, Error> {
        let own = self.settled_if(|queue, _| queue.moves_lines)?;
        let current = &own.page.current;
        let starts = current.line_starts.get_or_init(|| linmod_html::Lines::starts(current.page.text()));
        let source = own.node().start_tag().or_else(|| own.node().range());
        Ok(source.map(|source| starts.partition_point(|&start| start <= source.start)))
    }

    /// The element that it is in. At the top of a fragment, that is a `body` without tags.
    pub fn parent(self) -> Result<Option<ElementHandle>, Error> {
        let has_other_parent = |queue: &Queue, node: Node<'_>| {
            queue.effects(node).contains(&Effect::Wrapped)
                || node.parent().is_some_and(|parent| queue.effects(parent).contains(&Effect::Unwrapped))
        };
        let own = self.settled_if(has_other_parent)?;
        let node = own.node();
        let is_top = !node.dom().is_page() && node == node.dom().body();
        Ok(node.parent().filter(|parent| parent.is_element() && !is_top).map(|parent| own.page.current.handle(parent)))
    }

    /// The elements directly in it.
    pub fn children(self) -> Result<Vec<ElementHandle>, Error> {
        let has_other_children = |queue: &Queue, node: Node<'_>| {
            !queue.effects(node).iter().all(Effect::is_outside)
                || node.children().flat_map(|child| queue.effects(child)).any(Effect::changes_siblings)
        };
        let own = self.settled_if(has_other_children)?;
        Ok(own
            .node()
            .children()
            .filter(|child| child.is_element())
            .map(|child| own.page.current.handle(child))
            .collect())
    }

    /// The elements inside it that match, like a browser's `querySelectorAll`. The first call with a selector is linear.
    pub fn select(self, selector: &str) -> Result<Vec<ElementHandle>, Error> {
        let known = self.page.current.matches.get(selector).map(|(parsed, _)| parsed.clone());
        let parsed: Selector = known.map_or_else(|| selector.parse(), Ok)?;
        let Self { page, id, .. } = self.settled_if(|queue, node| queue.may_change(&parsed, node))?;
        let current = &mut page.current;
        if !current.matches.contains_key(selector) {
            let ids = current.page.select(&parsed).into_iter().map(Node::id).collect();
            current.matches.insert(selector.into(), (parsed, ids));
        }
        let (_, ids) = &current.matches[selector];
        let inside = current.page.dom().node(id).descendants().skip(1);
        Ok(inside.filter(|node| ids.contains(&node.id())).map(|node| current.handle(node)).collect())
    }
}

/// Editing.
impl LiveElement<'_> {
    /// See [`ElementMut::set_attribute`].
    pub fn set_attribute(self, name: &str, value: &str) -> Result<(), Error> {
        let value = value.to_owned();
        self.edit_attribute(name, move |element, name| element.set_attribute(name, &value))
    }

    /// See [`ElementMut::set_raw_attribute`].
    pub fn set_raw_attribute(self, name: &str, value: &str) -> Result<(), Error> {
        let value = value.to_owned();
        self.edit_attribute(name, move |element, name| element.set_raw_attribute(name, &value))
    }

    /// See [`ElementMut::remove_attribute`].
    pub fn remove_attribute(self, name: &str) -> Result<(), Error> {
        self.edit_attribute(name, |element, name| element.remove_attribute(name))
    }

    /// See [`ElementMut::add_class`].
    pub fn add_class(self, name: &str) -> Result<(), Error> {
        let name = name.to_owned();
        self.edit_attribute("class", move |element, _| element.add_class(&name))
    }

    /// See [`ElementMut::remove_class`].
    pub fn remove_class(self, name: &str) -> Result<(), Error> {
        let name = name.to_owned();
        self.edit_attribute("class", move |element, _| element.remove_class(&name))
    }

    /// See [`ElementMut::rename`].
    pub fn rename(self, tag: &str) -> Result<(), Error> {
        // The page under the queue still has the old name, so going back to that would look like no change.
        let own = self.settled_if(|queue, node| queue.effects(node).contains(&Effect::Name))?;
        let tag = tag.to_owned();
        own.edit(Effect::Name, move |element| element.rename(&tag))
    }

    /// See [`ElementMut::set_text`].
    pub fn set_text(self, text: &str) -> Result<(), Error> {
        // The old text is compared with the new, so a second change has to see the first.
        let is_edited = |queue: &Queue, node: Node<'_>| !queue.effects(node).iter().all(Effect::is_outside);
        let own = self.settled_if(|queue, node| is_edited(queue, node) && matches!(node.name(), "script" | "style"))?;
        let text = text.to_owned();
        own.edit(Effect::Text(text.as_str().into()), move |element| element.set_text(&text))
    }

    /// See [`ElementMut::insert_html`].
    pub fn insert_html(self, at: At, html: &str) -> Result<(), Error> {
        let effect = match at {
            At::Start | At::End => Effect::Filled,
            At::Inner => Effect::Emptied,
            At::Replace => Effect::Removed,
            _ => Effect::Beside,
        };
        let html = html.to_owned();
        self.edit(effect, move |element| element.insert_html(at, &html))
    }

    /// See [`ElementMut::wrap_in`].
    pub fn wrap_in(self, start_tag: &str) -> Result<(), Error> {
        let start_tag = start_tag.to_owned();
        self.edit(Effect::Wrapped, move |element| element.wrap_in(&start_tag))
    }

    /// See [`ElementMut::unwrap`].
    pub fn unwrap(self) -> Result<(), Error> {
        self.edit(Effect::Unwrapped, |element| element.unwrap())
    }

    /// See [`ElementMut::remove`].
    pub fn remove(self) -> Result<(), Error> {
        self.edit(Effect::Removed, |element| element.remove())
    }

    fn edit_attribute(
        self,
        name: &str,
        make: impl Fn(&mut ElementMut<'_, '_>, &str) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        // In a wiki, the text of a bare link follows its address.
        let is_bare_link = self.page.job.converter().is_wiki()
            && name == "href"
            && self.attribute(name).is_some_and(|address| address == self.node().text());
        let effect = if is_bare_link { Effect::Emptied } else { Effect::Attribute(name.into()) };
        let name = name.to_owned();
        self.edit(effect, move |element| make(element, &name))
    }

    fn edit(
        self,
        effect: Effect,
        make: impl Fn(&mut ElementMut<'_, '_>) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        if self.is_passed_over() {
            self.page.notes.push(Note::PassedOver(1));
            return Ok(());
        }
        self.page.enqueue(Queued { element: self.handle.clone(), effect, make: Box::new(make), is_dropped: false })
    }

    fn is_passed_over(&self) -> bool {
        let (converter, current) = (self.page.job.converter(), &self.page.current);
        let all = || -> HashSet<NodeId> {
            let passes_over = converter.passes_over();
            current
                .page
                .root()
                .descendants()
                .filter(|&node| node.is_element() && passes_over(node))
                .map(Node::id)
                .collect()
        };
        converter.is_generated(self.node()) && current.passed_over.get_or_init(all).contains(&self.id)
    }
}
