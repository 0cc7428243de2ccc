//! The options for reading a page, and the HTML to read.

use linmod::{Converter, Job, Limits, Syntax};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyString;

use crate::errors::{Failure, Result};

/// A `linmod._reading.Reading`.
#[derive(FromPyObject)]
pub(crate) struct Reading {
    schema: String,
    syntax: Option<String>,
    #[pyo3(attribute("encoding_label"))]
    encoding: Option<String>,
    strict: bool,
    force: bool,
    namespace_pairs: Vec<(String, String)>,
    limits: GivenLimits,
}

#[derive(FromPyObject)]
struct GivenLimits {
    input_bytes: Option<usize>,
    depth: Option<usize>,
    attributes: Option<usize>,
    extra_elements: Option<usize>,
}

pub(crate) enum Html {
    Text(PyBackedStr),
    Bytes(PyBackedBytes),
}

impl Reading {
    pub(crate) fn job(&self) -> Result<Job> {
        let mut job = Job::new(self.converter()?);
        if let Some(name) = &self.syntax {
            job = job.syntax(name.parse::<Syntax>().map_err(Failure::of)?);
        }
        if let Some(label) = &self.encoding {
            job = job.encoding(label);
        }
        if self.force {
            job = job.force();
        }
        Ok(if self.strict { job.strict() } else { job })
    }

    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.input_bytes = self.limits.input_bytes.unwrap_or(limits.input_bytes);
        limits.depth = self.limits.depth.unwrap_or(limits.depth);
        limits.attributes = self.limits.attributes.unwrap_or(limits.attributes);
        limits.extra_elements = self.limits.extra_elements.unwrap_or(limits.extra_elements);
        limits
    }

    fn converter(&self) -> Result<Converter> {
        let mut converter = Converter::named(&self.schema).map_err(Failure::of)?;
        for (local, canonical) in &self.namespace_pairs {
            converter = converter.with_namespace(local, canonical);
        }
        let limits = self.limits();
        Ok(if limits == Limits::default() { converter } else { converter.with_limits(limits) })
    }
}

impl Html {
    pub(crate) fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
        }
    }
}

impl<'py> FromPyObject<'_, 'py> for Html {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if value.is_instance_of::<PyString>() {
            return value.extract().map(Self::Text);
        }
        match value.extract() {
            Ok(bytes) => Ok(Self::Bytes(bytes)),
            Err(_) => Err(PyTypeError::new_err(format!("expected str or bytes, not {}", value.get_type().name()?))),
        }
    }
}
