//! One job on all the members of a book.

use std::collections::HashMap;
use std::sync::Arc;

use linmod_builder::plumbing::{Aim, ElementEdit, FoundEdit, PageEdit, Request};
use linmod_html::{Move, Place, Resource};

use super::labels::Labels;
use super::manifest::{self, Shift};
use super::package::{is_remote, resolved};
use super::{Book, BookError, Member, MemberKind, composed};
use crate::build::Edit;
use crate::{Census, Error, Expected, Job, Left, Note, Part, Report, Search, Syntax, Texts, Translation};

/// For each id of a page that another member links to, that member.
type Referrers = HashMap<String, String>;

/// The search of an edit that replaces text.
fn phrase_of(edit: &Edit) -> Option<(&Search, &FoundEdit)> {
    match edit.request()? {
        Request::Found(search, own @ (FoundEdit::Replace(_) | FoundEdit::ReplaceList | FoundEdit::Remove)) => {
            Some((search, own))
        }
        _ => None,
    }
}

fn is_move(edit: &Edit) -> bool {
    matches!(edit.request(), Some(Request::Page(_, PageEdit::ReplaceUrl(..))))
}

fn is_renaming(edit: &Edit) -> bool {
    matches!(
        edit.request(),
        Some(Request::Elements(_, _, ElementEdit::RenameClass(..) | ElementEdit::RenameAttribute(..)))
    )
}

impl Book {
    /// Runs a job on the book, and gives a report for each of its [`members`](Self::members). Linear.
    ///
    /// A page gets all edits, and a drawing those of text, names and addresses. The title, the description and the labels of `toc.ncx` get
    /// translations, and phrases that are looked for [everywhere](Search::everywhere). The manifest follows. An edit's `first`, `nth` and `expect`
    /// count within each page; see [`Job::with_census`] for the whole book.
    ///
    /// # Errors
    /// One is refused. None has changed then.
    pub fn edit(&mut self, job: &Job) -> Result<Vec<Report>, BookError> {
        let (mut shares, stale) = self.shares(job.translations());
        if let Some(id) = stale.first().filter(|_| !job.skips_stale()) {
            return Err(BookError::UnknownSegment { id: id.clone() });
        }
        let mut referrers = self.referrers(job);
        let mut reports = Vec::new();
        for member in &self.members {
            let own = job.for_member(shares.remove(&*member.name).unwrap_or_default());
            reports
                .push(member.run(
                    own.with_referrers(Arc::new(referrers.remove(&composed(&member.name)).unwrap_or_default())),
                )?);
        }
        self.let_packages_follow(job, &mut reports)?;

        let mut count = stale.len();
        for report in &mut reports {
            report.warnings.retain(|note| {
                if let Note::Stale(more) = note {
                    count += more;
                    false
                } else {
                    true
                }
            });
        }
        reports.last_mut().filter(|_| count > 0).into_iter().for_each(|last| last.warnings.push(Note::Stale(count)));
        for (member, report) in self.members.iter_mut().zip(&reports).filter(|(_, report)| report.is_changed) {
            member.bytes.clone_from(&report.bytes);
            member.is_changed = true;
        }
        Ok(reports)
    }

    /// Holds each edit to a number of matches in the whole book, given the reports of a job [with a census](Job::with_census).
    ///
    /// # Errors
    /// See [`Census::check`].
    pub fn check_counts(&self, reports: &[Report], expected: Expected) -> Result<(), Error> {
        for index in 0..reports.first().map_or(0, |report| report.censuses.len()) {
            let mut sum = Census::default();
            let censuses = self
                .members
                .iter()
                .zip(reports)
                .filter_map(|(member, report)| Some(report.censuses.get(index)?.clone().in_page(&member.name)));
            censuses.for_each(|census| sum.add(census));
            sum.check(expected).map_err(|error| error.in_edit(index + 1))?;
        }
        Ok(())
    }

    /// The translations of each member, with the ids that they have there, and the ids that are of no member.
    pub(super) fn shares(&self, translations: &[Translation]) -> (HashMap<&str, Vec<Translation>>, Vec<String>) {
        let names: HashMap<_, _> = self.members.iter().map(|member| (composed(&member.name), &*member.name)).collect();
        let (mut shares, mut stale) = (HashMap::<_, Vec<_>>::new(), Vec::new());
        for own in translations {
            let place = own.id().rsplit_once('#').or(own.file().map(|file| (file, own.id())));
            match place.and_then(|(name, id)| Some((*names.get(&composed(name))?, id))) {
                Some((name, id)) => shares.entry(name).or_default().push(Translation::new(id, own.text())),
                None => stale.push(own.id().into()),
            }
        }
        (shares, stale)
    }

    /// By the composed name of each member.
    fn referrers(&self, job: &Job) -> HashMap<String, Referrers> {
        let mut all = HashMap::<_, Referrers>::new();
        for member in
            self.members.iter().filter(|member| !matches!(member.kind, MemberKind::StyleSheet | MemberKind::Script))
        {
            for address in job.open_xml(&member.bytes).iter().flat_map(Resource::addresses) {
                let Some((path, id)) = address.url.split_once('#').filter(|(path, _)| !path.is_empty()) else {
                    continue;
                };
                let id = percent_encoding::percent_decode_str(id).decode_utf8_lossy();
                if let Some(target) = resolved(&member.name, path) {
                    all.entry(composed(&target)).or_default().entry(id.into()).or_insert_with(|| member.name.clone());
                }
            }
        }
        all
    }

    fn let_packages_follow(&self, job: &Job, reports: &mut [Report]) -> Result<(), BookError> {
        let changed = self
            .members
            .iter()
            .zip(&*reports)
            .filter(|(member, report)| member.kind == MemberKind::Page && report.is_changed);
        let shift = |(member, report): (&Member, &Report)| {
            (composed(&member.name), Shift::between([&member.bytes, &report.bytes], &job.page_options()))
        };
        let shifts = changed.map(shift).collect();
        for (member, report) in
            self.members.iter().zip(reports).filter(|(member, _)| member.kind == MemberKind::Package)
        {
            let open = |bytes| job.open_xml(bytes).map_err(|cause| member.refusal(cause));
            let package = manifest::following(&member.name, &open(&report.bytes)?, &shifts, job.target_language())?;
            let before = open(&member.bytes)?;
            report.texts =
                job.wants_texts().then(|| Texts { before: before.text().into(), after: package.text().into() });
            report.is_changed = package.bytes() != member.bytes;
            report.bytes = package.bytes().into();
        }
        Ok(())
    }
}

impl Member {
    fn run(&self, job: Job) -> Result<Report, BookError> {
        let report = match self.kind {
            MemberKind::Page => job.run(&self.bytes, None),
            MemberKind::Drawing => {
                let is_for_it = |edit: &Edit| phrase_of(edit).is_some() || is_move(edit) || is_renaming(edit);
                job.without_language()
                    .run_some(|edit| is_for_it(edit).then(|| edit.clone()), |job| job.run(&self.bytes, None))
            }
            MemberKind::Package | MemberKind::Contents => {
                self.run_on_labels(&Labels::of(self, &job)?, job.without_language())
            }
            MemberKind::StyleSheet | MemberKind::Script | MemberKind::Other => self.run_on_code(job.without_language()),
        };
        report.map_err(|cause| self.refusal(cause))
    }

    fn run_on_labels(&self, labels: &Labels, job: Job) -> Result<Report, Error> {
        let job = job.syntax(Syntax::Html);
        let for_labels = |edit: &Edit| {
            let (search, own) =
                phrase_of(edit).filter(|(search, _)| search.is_everywhere() && !search.aim().part.is_narrowed())?;
            let quota = linmod_builder::plumbing::Quota { expect: None, ..search.aim().quota };
            Some(Request::Found(search.clone().aimed(Aim { part: Part::all(), quota }), own.clone()).into())
        };
        let mut report = job.run_some(for_labels, |job| job.run_on_text(&labels.html))?;
        let html = String::from_utf8_lossy(&report.bytes).into_owned();
        let mut editor = job.open_text(&html, crate::Purpose::Content)?;
        for (search, _) in job
            .script()
            .iter()
            .filter_map(phrase_of)
            .filter(|(own, _)| !own.is_everywhere() && *own.aim() == Aim::default())
        {
            let found = editor.search(search.clone())?.list()?;
            let places = editor.sources(&found)?.into_iter().flatten().map(|range| (Place::Head, range.start));
            let left = Left::of(&format!("{:?}", search.pattern()), &html, places);
            report.warnings.extend(left.map(|left| Note::Left(left.in_reach())));
        }

        let mut file = labels.file_with(&html)?;
        for edit in job.script() {
            // The manifest lists what the pages load from other hosts.
            if let Some(Request::Page(aim, PageEdit::ReplaceUrl(from, to))) = edit.request()
                && *aim == Aim::default()
            {
                let change = Move::new(from, to);
                file = file.with_addresses(|own| {
                    change.apply(&own.url).filter(|_| own.holder.ends_with("@href") && is_remote(&own.url))
                })?;
            }
        }
        let before = job.open_xml(&self.bytes)?;
        let texts = job.wants_texts().then(|| Texts { before: before.text().into(), after: file.text().into() });
        Ok(Report { is_changed: file.bytes() != self.bytes, bytes: file.bytes().into(), texts, ..report })
    }

    /// Only a style sheet's addresses are edited. What else is left there is counted as it would be in a page.
    fn run_on_code(&self, job: Job) -> Result<Report, Error> {
        let unchanged = || Ok(Report { bytes: self.bytes.clone(), ..Report::default() });
        let mut report = match self.kind {
            MemberKind::StyleSheet if job.moves_addresses() => job.run(&self.bytes, Some("a.css".as_ref()))?,
            _ => job.run_some(|_| None, |_| unchanged())?,
        };
        let element = if self.kind == MemberKind::StyleSheet { "style" } else { "script" };
        let html = format!("<{element}>{}", String::from_utf8_lossy(&self.bytes).replace("</", "<\\/"));
        let leaves_names =
            |edit: &Edit| phrase_of(edit).is_some() || is_renaming(edit) || (is_move(edit) && element == "script");
        let plain = |edit: &Edit| Some(edit.clone()).filter(|own| leaves_names(own) && !own.is_aimed());
        if job.script().iter().any(|edit| plain(edit).is_some()) {
            let notes = job.syntax(Syntax::Html).run_some(plain, |job| job.run_on_text(&html))?.warnings;
            let mut left = notes.into_iter().filter(|note| matches!(note, Note::Left(_)));
            match self.kind {
                MemberKind::Other => report.warnings.extend(left.next().map(|_| Note::OutOfReach)),
                _ => report.warnings.extend(left),
            }
        }
        Ok(report)
    }
}
