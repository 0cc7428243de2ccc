//! The verbs for a page of a wiki.

use std::collections::BTreeMap;

use linmod::{Editor, wiki};
use pyo3::prelude::*;

use crate::errors::Result;
use crate::search::Search;
use crate::shared::Shared;

/// The fields of a `linmod.Reference`: its name, group and text.
type ReferenceFields = (Option<String>, Option<String>, Option<String>);

#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct Wiki(pub(crate) Shared);

/// A `linmod._wiki.Calls`.
#[derive(FromPyObject)]
struct Calls {
    conditions: Vec<(String, Option<String>)>,
    first: bool,
    expect: Option<usize>,
}

#[pymethods]
impl Wiki {
    fn links(&self, py: Python<'_>) -> Result<Vec<(String, String)>> {
        self.0.read(py, |editor| {
            let links = editor.wiki()?.links();
            links.into_iter().map(|link| Ok((link.title, editor.document().text(link.range)?))).collect()
        })
    }

    fn categories(&self, py: Python<'_>) -> Result<Vec<(String, Option<String>)>> {
        let categories = self.0.read(py, |editor| Ok(editor.wiki()?.categories()))?;
        Ok(categories.into_iter().map(|category| (category.title, category.sort_key)).collect())
    }

    fn templates(&self, py: Python<'_>) -> Result<Vec<(String, BTreeMap<String, String>)>> {
        let templates = self.0.read(py, |editor| Ok(editor.wiki()?.templates()))?;
        Ok(templates.into_iter().map(|template| (template.name, template.parameters)).collect())
    }

    fn references(&self, py: Python<'_>) -> Result<Vec<ReferenceFields>> {
        self.0.read(py, |editor| {
            let references = editor.wiki()?.references();
            let text = |body| editor.document().text(body);
            references.into_iter().map(|own| Ok((own.name, own.group, own.body.map(text).transpose()?))).collect()
        })
    }

    fn retarget_link(&self, py: Python<'_>, old: &str, new: &str) -> Result<usize> {
        self.0.edit(py, |editor| editor.wiki()?.retarget_link(old, new))
    }

    fn add_category(&self, py: Python<'_>, title: &str, sort_key: Option<&str>) -> Result<usize> {
        self.0.edit(py, |editor| editor.wiki()?.add_category(title, sort_key))
    }

    fn remove_category(&self, py: Python<'_>, title: &str) -> Result<usize> {
        self.0.edit(py, |editor| editor.wiki()?.remove_category(title))
    }

    fn replace_category(&self, py: Python<'_>, old: &str, new: &str) -> Result<usize> {
        self.0.edit(py, |editor| editor.wiki()?.replace_category(old, new))
    }

    fn set_parameter(
        &self,
        py: Python<'_>,
        calls: Calls,
        template: &str,
        name: &str,
        value: Option<&str>,
    ) -> Result<usize> {
        self.0.edit(py, |editor| calls.of(editor)?.set_parameter(template, name, value))
    }

    fn rename_parameter(&self, py: Python<'_>, calls: Calls, template: &str, old: &str, new: &str) -> Result<usize> {
        self.0.edit(py, |editor| calls.of(editor)?.rename_parameter(template, old, new))
    }

    fn rename_template(&self, py: Python<'_>, calls: Calls, old: &str, new: &str) -> Result<usize> {
        self.0.edit(py, |editor| calls.of(editor)?.rename_template(old, new))
    }

    fn remove_template(&self, py: Python<'_>, calls: Calls, template: &str) -> Result<usize> {
        self.0.edit(py, |editor| calls.of(editor)?.remove_template(template))
    }

    fn insert_template(
        &self,
        py: Python<'_>,
        after: Search,
        template: &str,
        parameters: Vec<(String, String)>,
    ) -> Result<usize> {
        let after = after.build()?;
        let parameters: Vec<_> = parameters.iter().map(|(name, value)| (&**name, &**value)).collect();
        self.0.edit(py, |editor| editor.wiki()?.insert_template(after, template, &parameters))
    }

    fn insert_reference(&self, py: Python<'_>, after: Search, html: &str, name: Option<&str>) -> Result<usize> {
        let after = after.build()?;
        self.0.edit(py, |editor| editor.wiki()?.insert_reference(after, html, name))
    }

    fn insert_wikitext_reference(
        &self,
        py: Python<'_>,
        after: Search,
        wikitext: &str,
        name: Option<&str>,
    ) -> Result<usize> {
        let after = after.build()?;
        self.0.edit(py, |editor| editor.wiki()?.insert_wikitext_reference(after, wikitext, name))
    }
}

impl Calls {
    fn of<'e>(&self, editor: &'e mut Editor) -> std::result::Result<wiki::Wiki<'e>, linmod::Error> {
        let mut wiki = editor.wiki()?;
        for (parameter, value) in &self.conditions {
            wiki = wiki.having(parameter, value.as_deref());
        }
        if let Some(count) = self.expect {
            wiki = wiki.expect(count);
        }
        Ok(if self.first { wiki.first() } else { wiki })
    }
}
