//! Reading one node of the page as it now stands.

use std::ops::Range;

use linmod_html::plumbing::{Draft, NodeId};
use linmod_html::{ElementHandle, Kind, Node, Selector};

use super::{Editor, Error};

/// What a position in a text counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counting {
    /// Characters, as in Python.
    Characters,
    /// UTF-16 units, as in JavaScript.
    Utf16,
}

/// An element, a text or a comment, with all edits so far; see [`Editor::live`].
///
/// A read costs what it returns, and a position O(log n). Its edits are those of [`ElementMut`](crate::ElementMut). Each is made
/// or refused at once, and is one step of the history.
#[derive(Debug)]
pub struct LiveElement<'a> {
    pub(super) editor: &'a mut Editor,
    pub(super) handle: &'a ElementHandle,
    pub(super) id: NodeId,
}

impl LiveElement<'_> {
    pub(super) fn draft(&self) -> &Draft {
        self.editor.live.draft.as_ref().expect("it was found in the draft")
    }

    pub(super) fn node(&self) -> Node<'_> {
        self.draft().dom().node(self.id)
    }

    /// Its tag name, in lower case unless it is a template's component or has capitals in SVG.
    pub fn name(self) -> Result<String, Error> {
        Ok(self.node().name().into())
    }

    /// Its attributes in order, each as its name and its decoded value.
    pub fn attributes(&self) -> Vec<(String, String)> {
        self.node().attributes().map(|attribute| (attribute.name().into(), attribute.value().into())).collect()
    }

    /// The decoded value of an attribute, whose name may be in any case.
    pub fn attribute(&self, name: &str) -> Option<String> {
        let found = self.node().attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name));
        found.map(|attribute| attribute.value().into())
    }

    /// All the text in it, like a browser's `textContent`, with a template's code.
    pub fn text(self) -> Result<String, Error> {
        Ok(self.node().text_with_code())
    }

    /// Its HTML with its own tags, as the page spells it.
    pub fn outer_html(self) -> Result<String, Error> {
        Ok(self.draft().text(self.draft().range(self.node()).unwrap_or_default()).into())
    }

    /// The HTML between its tags, as the page spells it.
    pub fn inner_html(self) -> Result<String, Error> {
        Ok(self.draft().text(self.draft().inner_range(self.node())).into())
    }

    /// The line that it starts on, from 1; `None` if the source has nothing of it.
    pub fn line(self) -> Result<Option<usize>, Error> {
        let (draft, node) = (self.draft(), self.node());
        let source = draft.placed(node.open()).explicit().map(|open| open.range()).or_else(|| draft.range(node));
        Ok(source.map(|source| draft.line(source.start)))
    }

    /// Where it is in the page's text; `None` if the source has nothing of it.
    pub fn span(&self, counting: Counting) -> Option<Range<usize>> {
        self.draft().range(self.node()).map(|range| self.counted(range, counting))
    }

    /// The same for an attribute, from the start of its name to its closing quote.
    pub fn attribute_span(&self, name: &str, counting: Counting) -> Option<Range<usize>> {
        let attribute = self.node().attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
        Some(self.counted(self.draft().placed(attribute.extent()?).range(), counting))
    }

    fn counted(&self, range: Range<usize>, counting: Counting) -> Range<usize> {
        let before = if counting == Counting::Utf16 { Draft::units_before } else { Draft::characters_before };
        before(self.draft(), range.start)..before(self.draft(), range.end)
    }

    /// The element that it is in. At the top of a fragment, that is a `body` without tags.
    pub fn parent(self) -> Result<Option<ElementHandle>, Error> {
        Ok(self.handles(self.upwards().skip(1).take(1)).pop())
    }

    /// The elements directly in it.
    pub fn children(self) -> Result<Vec<ElementHandle>, Error> {
        Ok(self.handles(self.node().children().filter(|child| child.is_element())))
    }

    /// The elements, the texts and the comments directly in it. A template's code is none of those.
    pub fn nodes(&self) -> Vec<ElementHandle> {
        self.handles(
            self.node().children().filter(|child| matches!(child.kind(), Kind::Element | Kind::Text | Kind::Comment)),
        )
    }

    /// The next element in its parent.
    pub fn next_element(&self) -> Option<ElementHandle> {
        self.sibling(Node::next_sibling)
    }

    /// The element before it in its parent.
    pub fn previous_element(&self) -> Option<ElementHandle> {
        self.sibling(Node::previous_sibling)
    }

    /// The nearest element that matches, from itself upwards.
    pub fn closest(&self, selector: &str) -> Result<Option<ElementHandle>, Error> {
        Ok(self.handles(self.selector(selector)?.first_among(self.upwards())).pop())
    }

    /// Whether it matches.
    pub fn matches(&self, selector: &str) -> Result<bool, Error> {
        Ok(self.selector(selector)?.first_among([self.node()].into_iter()).is_some())
    }

    /// The elements inside it that match, like a browser's `querySelectorAll`.
    pub fn select(self, selector: &str) -> Result<Vec<ElementHandle>, Error> {
        self.editor.select_in(Some(self.id), selector, usize::MAX)
    }

    /// The first of those. It looks no further than that.
    pub fn select_first(self, selector: &str) -> Result<Option<ElementHandle>, Error> {
        Ok(self.editor.select_in(Some(self.id), selector, 1)?.pop())
    }

    pub(super) fn selector(&self, text: &str) -> Result<Selector, Error> {
        self.editor.selectors.get(text)
    }

    /// Itself, and the elements that it is in.
    fn upwards(&self) -> impl Iterator<Item = Node<'_>> {
        let is_top = |node: Node<'_>| !node.dom().is_page() && node == node.dom().body();
        std::iter::successors(Some(self.node()), move |&node| {
            node.parent().filter(|parent| parent.is_element() && !is_top(node))
        })
    }

    fn sibling<'n>(&'n self, step: fn(Node<'n>) -> Option<Node<'n>>) -> Option<ElementHandle> {
        let first = step(self.node()).filter(|_| self.upwards().nth(1).is_some() || !self.node().is_element());
        self.handles(std::iter::successors(first, |&node| step(node)).find(|node| node.is_element())).pop()
    }

    fn handles<'n>(&self, nodes: impl IntoIterator<Item = Node<'n>>) -> Vec<ElementHandle> {
        nodes.into_iter().map(|node| self.draft().handle(node)).collect()
    }
}
