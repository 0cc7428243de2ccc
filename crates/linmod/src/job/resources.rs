//! A job on a file that is no page, but has addresses or holds HTML.

use std::path::Path;

use linmod_builder::plumbing::{Aim, PageEdit, Request};
use linmod_html::{Move, Options, Place, Resource};

use super::{Format, Job, Report, Texts};
use crate::build::Edit;
use crate::{Census, Error, Left, Note, ReadError};

fn move_of(edit: &Edit) -> Option<(&str, Move, &Aim)> {
    let Request::Page(aim, PageEdit::ReplaceUrl(from, to)) = edit.request()? else { return None };
    Some((from, Move::new(from, to), aim))
}

impl Job {
    /// Whether it moves addresses, so that [`run`](Self::run) takes style sheets, sitemaps and feeds too. Its other edits pass over
    /// those, and so does one that is kept within some elements.
    pub fn moves_addresses(&self) -> bool {
        let needs_page = self.wants_change || self.change.is_some() || self.format == Some(Format::Json);
        !needs_page && self.edits.iter().any(|edit| move_of(edit).is_some())
    }

    /// Reads an input if it is a style sheet, a sitemap or a feed. Linear.
    ///
    /// # Errors
    /// It is past the limit on size.
    pub fn open_resource(&self, input: &[u8], name: Option<&Path>) -> Result<Option<Resource>, Error> {
        Ok(Resource::read(input, name, &self.page_options()).map_err(ReadError::from)?)
    }

    /// Reads XML of any kind, so that the job can [run](Self::run_on_text) on each of its [fields](Resource::fields). Linear.
    ///
    /// # Errors
    /// It is past the limit on size.
    pub fn open_xml(&self, input: &[u8]) -> Result<Resource, Error> {
        Ok(Resource::xml(input, &self.page_options()).map_err(ReadError::from)?)
    }

    pub(crate) fn page_options(&self) -> Options {
        self.encoding
            .iter()
            .fold(Options::new().limits(self.converter.limits()), |options, label| options.encoding(label))
    }

    pub(super) fn run_on_resource(&self, before: &Resource) -> Result<Report, Error> {
        let (mut resource, mut report) = (before.clone(), Report::default());
        for (edit, number) in self.edits.iter().zip(1..) {
            let (mut count, mut census) = (0, Census::default());
            if let Some((_, change, aim)) = move_of(edit).filter(|(.., aim)| !aim.part.is_narrowed()) {
                let found = resource.addresses().into_iter().filter(|own| change.apply(&own.url).is_some());
                let found: Vec<_> = found.map(|address| address.range).collect();
                census = Census::of(resource.text(), &found);
                let taken = aim.quota.taken(found).map_err(Error::from);
                let taken = self.unless_too_few(taken).map_err(|error| error.in_edit(number))?.unwrap_or_default();
                let is_taken = |start: usize| taken.binary_search_by_key(&start, |range| range.start).is_ok();
                resource =
                    resource.with_addresses(|own| change.apply(&own.url).filter(|_| is_taken(own.range.start)))?;
                count = taken.len();
            }
            report.matches.push(Some(count));
            report.censuses.extend(self.wants_census.then_some(census));
        }
        for (from, change, _) in self.edits.iter().filter_map(move_of).filter(|(.., aim)| **aim == Aim::default()) {
            let mentions = resource.mentions(&change).into_iter().map(|position| (Place::Text, position));
            report.warnings.extend(Left::of(&format!("{from:?}"), resource.text(), mentions).map(Note::Left));
        }
        report.texts = self.wants_texts.then(|| Texts { before: before.text().into(), after: resource.text().into() });
        Ok(Report { is_changed: resource.bytes() != before.bytes(), bytes: resource.bytes().into(), ..report })
    }
}
