//! The part of a job that takes translations back.

use std::sync::Arc;

use super::Job;
use crate::segments::Language;
use crate::{Editor, Error, Note, Outcome, Part, Translation};

#[derive(Clone, Debug, Default)]
pub(super) struct Translating {
    /// `None` if there are none to take, as opposed to an empty list.
    translations: Option<(Arc<[Translation]>, Part)>,
    skips_stale: bool,
    language: Option<Language>,
}

impl Job {
    /// Takes back an input's [segments](Editor::segments), before its text and the edits.
    pub fn take_over_segments(mut self, translations: Vec<Translation>, part: Part) -> Self {
        self.translating.translations = Some((translations.into(), part));
        self
    }

    /// Passes over the translations whose source text is gone, and counts them in a note.
    pub fn skip_stale(mut self) -> Self {
        self.translating.skips_stale = true;
        self
    }

    /// [Sets the language](Editor::set_language) of each input. One [among many](Self::among_many) needs a translation for that.
    pub fn language(mut self, language: Language) -> Self {
        self.translating.language = Some(language);
        self
    }

    /// Makes this part of the job alone on an editor, as one step of its history. The outcome counts the translations.
    ///
    /// # Errors
    /// As for [`Editor::take_over_segments`].
    pub fn translate(&self, editor: &mut Editor) -> Result<Outcome, Error> {
        editor.begin_group();
        let outcomes = self.translating_steps(editor);
        editor.end_group();
        let mut outcomes = outcomes?.into_iter();
        let Some(mut first) = outcomes.next() else { return editor.take_over_segments(&[], &Part::all()) };
        first.notes.extend(outcomes.flat_map(|outcome| outcome.notes));
        Ok(first)
    }

    pub(super) fn translating_steps(&self, editor: &mut Editor) -> Result<Vec<Outcome>, Error> {
        let Translating { translations, skips_stale, language } = &self.translating;
        let mut outcomes = Vec::new();
        match translations.as_ref().filter(|(all, _)| !all.is_empty()) {
            Some((all, part)) if *skips_stale => {
                let fit = editor.fit(all, part)?;
                let mut outcome = editor.take_over_segments(&fit.translations, part)?;
                outcome.notes.extend((!fit.stale.is_empty()).then_some(Note::Stale(fit.stale.len())));
                outcomes.push(outcome);
            }
            Some((all, part)) => outcomes.push(editor.take_over_segments(all, part)?),
            None => {}
        }
        let is_translated = outcomes.iter().any(|outcome| outcome.matches > Some(0));
        if let Some(language) = language.as_ref().filter(|_| is_translated || !self.is_among_many) {
            outcomes.push(editor.set_language(language)?);
        }
        Ok(outcomes)
    }
}

#[cfg(feature = "epub")]
impl Job {
    pub(crate) fn translations(&self) -> &[Translation] {
        self.translating.translations.as_ref().map_or(&[], |(translations, _)| translations)
    }

    pub(crate) fn skips_stale(&self) -> bool {
        self.translating.skips_stale
    }

    pub(crate) fn target_language(&self) -> Option<&Language> {
        self.translating.language.as_ref()
    }

    pub(crate) fn without_language(mut self) -> Self {
        self.translating.language = None;
        self
    }

    pub(super) fn with_share(mut self, share: Vec<Translation>) -> Self {
        self.translating.translations = self.translating.translations.map(|(_, part)| (share.into(), part));
        self
    }
}
