//! Reading versions of one file, to compare or to merge them.

use std::path::Path;

use linmod_diff::{Diff, MergeOptions};
use linmod_html::Page;
use linmod_words::Sides;

use super::input::{Input, Start};
use super::{Format, Job, Purpose};
use crate::editor::source_edit;
use crate::{Change, Document, Error, ReadOptions, Syntax};

/// One version of a file.
#[derive(Clone, Copy, Debug)]
pub struct Version<'a> {
    /// Its content.
    pub bytes: &'a [u8],
    /// Its name, which tells its format and its syntax.
    pub name: Option<&'a Path>,
}

impl Job {
    /// The syntax to [merge](crate::diff::merge) versions of a file in: the dialect that one of them has, or else what
    /// the name says. Linear.
    pub fn syntax_of_versions(&self, versions: &[&[u8]], name: Option<&Path>) -> Syntax {
        let read_as = |version: &&[u8]| Some(self.read_page(version, name).ok()?.0.syntax());
        let dialect = versions.iter().filter_map(read_as).find(|syntax| syntax.is_dialect());
        dialect.unwrap_or_else(|| self.syntax_of(name))
    }

    /// The options to [merge](crate::diff::merge) versions of a file with: their syntax, and the job's encoding and limits.
    pub fn merge_options(&self, versions: &[&[u8]], name: Option<&Path>) -> MergeOptions {
        let options =
            MergeOptions::new().syntax(self.syntax_of_versions(versions, name)).limits(self.converter.limits());
        self.encoding.as_deref().into_iter().fold(options, MergeOptions::encoding)
    }

    /// The text of a page, such as a merged one. Linear.
    ///
    /// # Errors
    /// It is past a limit.
    pub fn decoded(&self, bytes: &[u8]) -> Result<String, Error> {
        let options = self.encoding.as_deref().into_iter().fold(ReadOptions::new(), ReadOptions::encoding);
        Ok(self.converter.open(bytes, &options)?.text().into())
    }

    /// The document to make a [`Diff`] of, for one version. If either version is a template, both are read as one, so
    /// give the `other` too. Linear.
    ///
    /// # Errors
    /// This version cannot be read.
    pub fn read_to_compare(&self, version: Version<'_>, other: Version<'_>) -> Result<Document, Error> {
        let input = self.classify(version.bytes, version.name)?;
        if input.format == Format::Json {
            return Ok(self.editor_for(&input, Purpose::Content, Start::WithModel)?.model()?.clone());
        }
        let own = self.page_for(&input, Purpose::Content)?;
        let other = self.read_page(other.bytes, other.name).ok().map(|(page, _)| page);
        // Only a browser's reading knows that a fragment is the body of a page.
        let page = match other {
            Some(other) if other.has_page_tags() != own.has_page_tags() => self.page_for(&input, Purpose::Offsets)?,
            Some(other) if other.syntax().is_dialect() && !own.syntax().is_dialect() => {
                self.page_in(&input, other.syntax(), Purpose::Content)?
            }
            _ => own,
        };
        Ok(self.converter.read_page(page, &input.options)?)
    }

    /// The Change that [makes](Self::apply) the old version say what the new one does, with the DOM and the code of that.
    /// All else keeps its bytes. It takes about linear time.
    ///
    /// # Errors
    /// A version cannot be read, or the old one's schema cannot hold the new one.
    pub fn change_between(&self, Sides { old, new }: Sides<Version<'_>>) -> Result<Change, Error> {
        let inputs = Sides { old: self.classify(old.bytes, old.name)?, new: self.classify(new.bytes, new.name)? };
        if inputs.old.format == Format::Json || inputs.new.format == Format::Json {
            let read =
                |input| Ok::<_, Error>(self.editor_for(input, Purpose::Offsets, Start::WithModel)?.model()?.clone());
            return change_of(&read(&inputs.old)?, &read(&inputs.new)?);
        }
        // Whoever applies it has only the old version to choose a reading by.
        let (page, copy) =
            (self.page_for(&inputs.old, Purpose::Content)?, self.page_for(&inputs.new, Purpose::Content)?);
        let purpose = if page.has_page_tags() == copy.has_page_tags() { Purpose::Content } else { Purpose::Offsets };
        let page = self.page_for(&inputs.old, purpose)?;
        let alike = self.page_in(&inputs.new, page.syntax(), purpose)?;
        let read = |page: Page, input: &Input<'_>| self.converter.read_page(page, &input.options);
        let change = change_of(&read(page.clone(), &inputs.old)?, &read(alike, &inputs.new)?)?;

        let reached = self.page_after(&change, &inputs.old).unwrap_or_else(|| page.clone());
        Ok(match reached.completed_from(&copy) {
            Some(completed) => change.with_source_edit(source_edit(page.text(), &completed)),
            None => change,
        })
    }

    /// What its reader will make of a Change; `None` if that is a refusal.
    fn page_after(&self, change: &Change, input: &Input<'_>) -> Option<Page> {
        let received: Change = serde_json::from_str(&serde_json::to_string(change).ok()?).ok()?;
        let reader = Self { is_forced: false, ..self.clone() }.apply(received.clone());
        let mut editor = reader.editor_for(input, Purpose::Offsets, Start::WithModel).ok()?;
        editor.apply(&received).ok()?;
        editor.save().ok()?;
        editor.page().ok().cloned()
    }
}

fn change_of(old: &Document, new: &Document) -> Result<Change, Error> {
    Ok(Change::new(0, [Diff::new(old, new).transaction()?], old).only_for(old))
}
