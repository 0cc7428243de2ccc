//! An element of a page.

use std::hash::{Hash, Hasher};

use linmod::{ElementHandle, LiveElement};
use pyo3::prelude::*;

use crate::errors::Result;
use crate::search;
use crate::shared::Shared;

#[pyclass(frozen, eq, hash, module = "linmod._native")]
pub(crate) struct Element {
    page: Shared,
    handle: ElementHandle,
}

#[pymethods]
impl Element {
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

    fn parent(&self, py: Python<'_>) -> Result<Option<Self>> {
        let parent = self.with(py, |element| element.parent())?;
        Ok(parent.map(|handle| Self { page: self.page.clone(), handle }))
    }

    fn children(&self, py: Python<'_>) -> Result<Vec<Self>> {
        Ok(Self::all(&self.page, self.with(py, |element| element.children())?))
    }

    fn select(&self, py: Python<'_>, selector: &str) -> Result<Vec<Self>> {
        Ok(Self::all(&self.page, self.with(py, |element| element.select(selector))?))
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

    fn wrap_in(&self, py: Python<'_>, start_tag: &str) -> Result<()> {
        self.with(py, |element| element.wrap_in(start_tag))
    }

    fn unwrap(&self, py: Python<'_>) -> Result<()> {
        self.with(py, |element| element.unwrap())
    }

    fn remove(&self, py: Python<'_>) -> Result<()> {
        self.with(py, |element| element.remove())
    }

    fn insert_html(&self, py: Python<'_>, position: &str, html: &str) -> Result<()> {
        let at = search::position(position)?;
        self.with(py, |element| element.insert_html(at, html))
    }
}

impl Element {
    pub(crate) fn all(page: &Shared, handles: Vec<ElementHandle>) -> Vec<Self> {
        handles.into_iter().map(|handle| Self { page: page.clone(), handle }).collect()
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
