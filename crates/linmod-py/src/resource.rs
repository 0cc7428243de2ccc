//! A style sheet, a sitemap, a feed or an export.

use std::path::PathBuf;

use linmod::build::Edit;
use linmod::html;
use pyo3::prelude::*;

use crate::errors::{self, Failure, Result};
use crate::page::{AddressFields, address_fields};
use crate::reading::Reading;

#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct Resource {
    resource: html::Resource,
    job: linmod::Job,
    name: Option<PathBuf>,
}

#[pymethods]
impl Resource {
    #[new]
    fn new(content: &[u8], name: Option<PathBuf>, reading: Reading) -> Result<Self> {
        let job = reading.job()?;
        let resource = job.open_resource(content, name.as_deref())?.map_or_else(|| job.open_xml(content), Ok)?;
        Ok(Self { resource, job, name })
    }

    fn to_bytes(&self) -> &[u8] {
        self.resource.bytes()
    }

    fn addresses(&self) -> Result<Vec<AddressFields>> {
        self.check_has_addresses()?;
        Ok(address_fields(self.resource.text(), 0, self.resource.addresses()))
    }

    /// The new file, and the number of addresses.
    fn replace_url(&self, py: Python<'_>, old: &str, new: &str) -> Result<(Vec<u8>, usize)> {
        self.check_has_addresses()?;
        let job = self.job.clone().edits([Edit::replace_url(old, new)])?;
        let report = errors::detached(py, || Ok(job.run(self.resource.bytes(), self.name.as_deref())?))?;
        errors::warn(py, self.name.as_deref().and_then(|name| name.to_str()), &report.warnings)?;
        Ok((report.bytes, report.matches.into_iter().flatten().sum()))
    }

    fn fields(&self, element: &str) -> Result<Vec<String>> {
        let fields = self.resource.fields(element).map_err(linmod::Error::from)?;
        Ok(fields.iter().map(|field| field.html().into()).collect())
    }

    /// The new file. `new` has the HTML for each of the `fields`.
    fn with_fields(&self, element: &str, new: Vec<String>) -> Result<Vec<u8>> {
        let fields = self.resource.fields(element).map_err(linmod::Error::from)?;
        let edited = self.resource.with_fields(fields.iter().zip(new.iter().map(String::as_str)));
        Ok(edited.map_err(linmod::Error::from)?.bytes().into())
    }
}

impl Resource {
    fn check_has_addresses(&self) -> Result<()> {
        match html::Resource::is_one(self.resource.bytes(), self.name.as_deref()) {
            true => Ok(()),
            false => Err(Failure::of("this is no sitemap or feed; for a style sheet, pass a name= that ends in .css")),
        }
    }
}
