//! The arguments for listing segments, and for taking them back.

use std::path::Path;

use linmod::html::decode_text;
use linmod::segments::{self, Form, Language, Listed, Returned};
use linmod::{Job, Note, Part, Segment, Translation};
use pyo3::prelude::*;

use crate::errors::{Failure, Result};
use crate::page::part;
use crate::reading::Html;

/// Those of a `linmod.Segment`: its id, text, holder and line.
pub(crate) type SegmentFields = (String, String, String, usize);

#[derive(FromPyObject)]
enum Translations {
    File(Html),
    Pairs(Vec<(String, String)>),
}

/// A `linmod._translating.Listing`.
#[derive(FromPyObject)]
pub(crate) struct Listing {
    within: Option<String>,
    exclude: Option<String>,
    #[pyo3(attribute("done"))]
    untranslated: Translations,
    version: String,
    lang: Option<String>,
}

/// A `linmod._translating.Taking`.
#[derive(FromPyObject)]
pub(crate) struct Taking {
    #[pyo3(attribute("given"))]
    translations: Translations,
    within: Option<String>,
    exclude: Option<String>,
    skip_stale: bool,
    lang: Option<String>,
}

impl Translations {
    fn read(&self) -> Result<Returned> {
        match self {
            Self::File(file) => {
                Returned::read(&decode_text(file.as_bytes()).map_err(Failure::of)?).map_err(Failure::of)
            }
            Self::Pairs(pairs) => Ok(pairs.iter().map(|(id, text)| Translation::new(id, text)).collect()),
        }
    }
}

fn language(tag: Option<&str>) -> Result<Option<Language>> {
    tag.map(str::parse).transpose().map_err(Failure::of)
}

impl Listing {
    pub(crate) fn part(&self) -> Part {
        part(self.within.as_deref(), self.exclude.as_deref())
    }

    pub(crate) fn done(&self) -> Result<Returned> {
        self.untranslated.read()
    }

    pub(crate) fn xliff(&self, name: &str, source: Option<Language>, segments: Vec<Segment>) -> Result<String> {
        let form = match &*self.version {
            "1.2" => Form::Xliff,
            "2.0" => Form::Xliff2,
            other => return Err(Failure::of(format_args!("there is no XLIFF {other:?}; use 1.2 or 2.0"))),
        };
        Ok(segments::write(
            &[Listed { file: name.into(), language: source, segments }],
            form,
            language(self.lang.as_deref())?.as_ref(),
        ))
    }
}

impl Taking {
    /// Also gives the note on unfinished units. `page` picks the translations of one among many.
    pub(crate) fn added_to(&self, job: Job, page: Option<&Path>) -> Result<(Job, Option<Note>)> {
        let returned = self.translations.read()?;
        let note = (returned.unfinished > 0).then_some(Note::Unfinished(returned.unfinished));
        let part = part(self.within.as_deref(), self.exclude.as_deref());
        let job = job.take_over_segments(returned.for_page(page.unwrap_or(Path::new(""))), part);
        let job = language(self.lang.as_deref())?.into_iter().fold(job, Job::language);
        Ok((if self.skip_stale { job.skip_stale() } else { job }, note))
    }
}

pub(crate) fn segment_fields(segments: Vec<Segment>) -> Vec<SegmentFields> {
    segments.into_iter().map(|own| (own.id, own.text, own.holder, own.line)).collect()
}
