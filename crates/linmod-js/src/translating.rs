//! Listing segments, and taking them back.

use std::path::Path;

use linmod::segments::{self, Form, Language, Listed, Returned};
use linmod::{Converter, Editor, Job, Note, Outcome, Part, Segment, Translation};
use serde::Deserialize;

use crate::errors::{Refusal, Result};
use crate::search::part_of;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Translations {
    File(String),
    Pairs(Vec<(String, String)>),
}

/// The options of `segments`, `xliff` and `takeSegments`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct Translating {
    translations: Translations,
    within: Option<String>,
    exclude: Option<String>,
    version: Option<String>,
    lang: Option<String>,
    #[serde(default)]
    skip_stale: bool,
}

impl Translating {
    /// The segments that none of its translations fits.
    pub(crate) fn segments(&self, editor: &Editor, name: &Path) -> Result<Vec<Segment>> {
        Ok(editor.fit(&self.returned()?.for_page(name), &self.part())?.untranslated)
    }

    pub(crate) fn xliff(&self, editor: &Editor, name: &Path) -> Result<String> {
        let form = match self.version.as_deref() {
            None | Some("1.2") => Form::Xliff,
            Some("2.0") => Form::Xliff2,
            Some(other) => return Err(Refusal::of(format_args!("there is no XLIFF {other:?}; use 1.2 or 2.0"))),
        };
        let listed = Listed {
            file: name.file_name().map_or("page.html".into(), |name| name.to_string_lossy().into()),
            language: editor.language().and_then(|own| own.parse().ok()),
            segments: self.segments(editor, name)?,
        };
        Ok(segments::write(&[listed], form, self.language()?.as_ref()))
    }

    pub(crate) fn take(&self, editor: &mut Editor, name: &Path) -> Result<Outcome> {
        let returned = self.returned()?;
        let note = (returned.unfinished > 0).then_some(Note::Unfinished(returned.unfinished));
        let job = Job::new(Converter::web()).take_over_segments(returned.for_page(name), self.part());
        let job = self.language()?.into_iter().fold(job, Job::language);
        let mut outcome = if self.skip_stale { job.skip_stale() } else { job }.translate(editor)?;
        outcome.notes.extend(note);
        Ok(outcome)
    }

    fn returned(&self) -> Result<Returned> {
        match &self.translations {
            Translations::File(file) => Returned::read(file).map_err(Refusal::of),
            Translations::Pairs(pairs) => Ok(pairs.iter().map(|(id, text)| Translation::new(id, text)).collect()),
        }
    }

    fn language(&self) -> Result<Option<Language>> {
        self.lang.as_deref().map(str::parse).transpose().map_err(Refusal::of)
    }

    fn part(&self) -> Part {
        part_of(self.within.as_deref(), self.exclude.as_deref())
    }
}
