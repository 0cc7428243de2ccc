//! The options for reading a page, and the HTML to read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use linmod::{Converter, Editor, Job, Limits, LivePage, Purpose, Syntax};
use serde::Deserialize;

use crate::errors::{self, Refusal, Result};

/// The densest pages take some 400 bytes of memory for each of theirs, and a module has 4 GB.
const INPUT_BYTES: usize = 8 << 20;

/// `ReadOptions`, and whether the input was a string.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct Reading {
    pub(crate) is_text: bool,
    name: Option<PathBuf>,
    schema: Option<String>,
    syntax: Option<String>,
    encoding: Option<String>,
    strict: bool,
    force: bool,
    namespaces: BTreeMap<String, String>,
    limits: GivenLimits,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct GivenLimits {
    input_bytes: Option<usize>,
    depth: Option<usize>,
    attributes: Option<usize>,
    extra_elements: Option<usize>,
}

impl Reading {
    pub(crate) fn of(json: &str) -> Result<Self> {
        errors::options(json)
    }

    pub(crate) fn name(&self) -> Option<&Path> {
        self.name.as_deref()
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.strict
    }

    pub(crate) fn page(&self, input: &[u8]) -> Result<LivePage> {
        Ok(match self.is_text {
            true => LivePage::parse(&self.job()?, str::from_utf8(input).map_err(Refusal::of)?, self.name())?,
            false => LivePage::open(&self.job()?, input, self.name())?,
        })
    }

    pub(crate) fn editor(&self, input: &[u8]) -> Result<Editor> {
        let editor = match self.name() {
            None if self.is_text => {
                self.job()?.open_text(str::from_utf8(input).map_err(Refusal::of)?, Purpose::Content)
            }
            name => self.job()?.open(input, name, Purpose::Content),
        }?;
        editor.model()?;
        Ok(editor)
    }

    pub(crate) fn job(&self) -> Result<Job> {
        let syntax = self.syntax.as_deref().map(str::parse::<Syntax>).transpose().map_err(Refusal::of)?;
        let job = syntax.into_iter().fold(Job::new(self.converter()?), Job::syntax);
        let encoding = if self.is_text { Some("utf-8") } else { self.encoding.as_deref() };
        let job = encoding.into_iter().fold(job, Job::encoding);
        let job = if self.force { job.force() } else { job };
        Ok(if self.strict { job.strict() } else { job })
    }

    pub(crate) fn converter(&self) -> Result<Converter> {
        let converter = Converter::named(self.schema.as_deref().unwrap_or("web")).map_err(Refusal::of)?;
        let converter =
            self.namespaces.iter().fold(converter, |own, (local, english)| own.with_namespace(local, english));
        let mut limits = Limits::default();
        limits.input_bytes = self.limits.input_bytes.unwrap_or(INPUT_BYTES);
        limits.depth = self.limits.depth.unwrap_or(limits.depth);
        limits.attributes = self.limits.attributes.unwrap_or(limits.attributes);
        limits.extra_elements = self.limits.extra_elements.unwrap_or(limits.extra_elements);
        Ok(converter.with_limits(limits))
    }
}
