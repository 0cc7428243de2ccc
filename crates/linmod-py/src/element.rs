//! An element, a text or a comment of a page.

use std::hash::{Hash, Hasher};

use linmod::html::Kind;
use linmod::{Counting, ElementHandle, LiveElement};
use pyo3::prelude::*;

use crate::errors::{Failure, Result};
use crate::search;
use crate::shared::Shared;

#[pyclass(frozen, eq, hash, module = "linmod._native")]
pub(crate) struct Element {
    page: Shared,
    handle: ElementHandle,
}

#[pymethods]
impl Element {
    fn is_element(&self) -> bool {
        self.handle.kind() == Kind::Element
    }

    fn is_comment(&self) -> bool {
        self.handle.kind() == Kind::Comment
    }

    fn name(&self, py: Python<'_>) -> Result<String> {
        self.with(py, |element| element.name())
    }

    fn attributes(&self, py: Python<'_>) -> Result<Vec<(String, String)>> {
        self.with(py, |element| Ok(element.attributes()))
    }

    fn attribute(&self, py: Python<'_>, name: &str) -> Result<Option<String>> {
        self.with(py, |element| Ok(element.attribute(name)))
    }

    fn text(&self, py: Python<'_>) -> Result<String> {
        self.with(py, |element| element.text())
    }

    fn outer_html(&self, py: Python<'_>) -> Result<String> {
        self.with(py, |element| element.outer_html())
    }

    fn inner_html(&self, py: Python<'_>) -> Result<String> {
        self.with(py, |element| element.inner_html())
    }

    fn line(&self, py: Python<'_>) -> Result<Option<usize>> {
        self.with(py, |element| element.line())
    }

    /// That of an attribute, if one is named.
    fn span(&self, py: Python<'_>, attribute: Option<&str>) -> Result<Option<(usize, usize)>> {
        self.page.short(py, |page| {
            let (mark, element) = (page.mark_len(), page.element(&self.handle)?);
            let span = attribute.map_or_else(
                || element.span(Counting::Characters),
                |name| element.attribute_span(name, Counting::Characters),
            );
            Ok(span.map(|span| (mark + span.start, mark + span.end)))
        })
    }

    fn parent(&self, py: Python<'_>) -> Result<Option<Self>> {
        self.one(py, |element| element.parent())
    }

    fn next(&self, py: Python<'_>) -> Result<Option<Self>> {
        self.one(py, |element| Ok(element.next_element()))
    }

    fn previous(&self, py: Python<'_>) -> Result<Option<Self>> {
        self.one(py, |element| Ok(element.previous_element()))
    }

    fn closest(&self, py: Python<'_>, selector: &str) -> Result<Option<Self>> {
        self.one(py, |element| element.closest(selector))
    }

    fn matches(&self, py: Python<'_>, selector: &str) -> Result<bool> {
        self.with(py, |element| element.matches(selector))
    }

    fn children(&self, py: Python<'_>) -> Result<Vec<Self>> {
        Ok(Self::all(&self.page, self.with(py, |element| element.children())?))
    }

    fn nodes(&self, py: Python<'_>) -> Result<Vec<Self>> {
        Ok(Self::all(&self.page, self.with(py, |element| Ok(element.nodes()))?))
    }

    fn select(&self, py: Python<'_>, selector: &str) -> Result<Vec<Self>> {
        Ok(Self::all(&self.page, self.with(py, |element| element.select(selector))?))
    }

    fn select_first(&self, py: Python<'_>, selector: &str) -> Result<Option<Self>> {
        self.one(py, |element| element.select_first(selector))
    }

    fn set_attribute(&self, py: Python<'_>, name: &str, value: &str) -> Result<()> {
        self.with(py, |element| element.set_attribute(name, value))
    }

    fn set_raw_attribute(&self, py: Python<'_>, name: &str, value: &str) -> Result<()> {
        self.with(py, |element| element.set_raw_attribute(name, value))
    }

    fn remove_attribute(&self, py: Python<'_>, name: &str) -> Result<()> {
        self.with(py, |element| element.remove_attribute(name))
    }

    fn add_class(&self, py: Python<'_>, name: &str) -> Result<()> {
        self.with(py, |element| element.add_class(name))
    }

    fn remove_class(&self, py: Python<'_>, name: &str) -> Result<()> {
        self.with(py, |element| element.remove_class(name))
    }

    fn rename(&self, py: Python<'_>, name: &str) -> Result<()> {
        self.with(py, |element| element.rename(name))
    }

    fn set_text(&self, py: Python<'_>, text: &str) -> Result<()> {
        self.with(py, |element| element.set_text(text))
    }

    fn wrap_in(&self, py: Python<'_>, start_tag: &str, until: Option<&str>) -> Result<Option<Self>> {
        self.one(py, |element| match until {
            Some(selector) => element.wrap_until(start_tag, selector),
            None => element.wrap_in(start_tag),
        })
    }

    fn unwrap(&self, py: Python<'_>) -> Result<()> {
        self.with(py, |element| element.unwrap())
    }

    fn remove(&self, py: Python<'_>) -> Result<()> {
        self.page.short(py, |page| Ok(page.remove_if_there(&self.handle)?))
    }

    fn insert_html(&self, py: Python<'_>, position: &str, html: &str) -> Result<Option<Self>> {
        let at = linmod::at(search::position(position)?);
        self.one(py, |element| element.insert_html(at, html))
    }

    fn insert_element(&self, py: Python<'_>, position: &str, other: &Self) -> Result<()> {
        let at = linmod::at(search::position(position)?);
        if !self.page.is(&other.page) {
            return Err(Failure::of("the element is of another page; insert its html instead"));
        }
        self.with(py, |element| element.insert_element(at, &other.handle))
    }
}

impl Element {
    pub(crate) fn all(page: &Shared, handles: impl IntoIterator<Item = ElementHandle>) -> Vec<Self> {
        handles.into_iter().map(|handle| Self { page: page.clone(), handle }).collect()
    }

    fn one(
        &self,
        py: Python<'_>,
        work: impl FnOnce(LiveElement<'_>) -> std::result::Result<Option<ElementHandle>, linmod::Error>,
    ) -> Result<Option<Self>> {
        Ok(self.with(py, work)?.map(|handle| Self { page: self.page.clone(), handle }))
    }

    fn with<T>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(LiveElement<'_>) -> std::result::Result<T, linmod::Error>,
    ) -> Result<T> {
        self.page.short(py, |page| Ok(work(page.element(&self.handle)?)?))
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.page.is(&other.page) && self.handle == other.handle
    }
}

impl Hash for Element {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.handle.hash(state);
    }
}
