//! Taking each of an editor's edits through the gate.
//!
//! An edit of the page has passed it by the time that there is a new page. An edit of the model is written first, unless
//! it is sure to pass. Nothing else records a step of the history.

use linmod_html::plumbing::{Fault, Named, Reach, spells_code};
use linmod_html::{Finding, Harm, Page, Remark};

use super::page::Unsettled;
use super::version::Version;
use super::{Editor, Error, Memory, Note, Outcome};
use crate::{Document, ReadOptions, Saved, Search, Syntax, Transaction, Warning, WarningKind};

/// What an edit of the model names.
#[derive(Clone, Debug)]
pub(super) enum Intent {
    /// The ranges that it replaces.
    Offsets,
    /// All that it does, as a Change or another revision does.
    Revision,
    Phrases(Box<Phrases>),
}

/// What an edit by phrase has done that its transaction does not show.
#[derive(Clone, Debug)]
pub(super) struct Phrases {
    pub(super) named: Named,
    /// Whether it only puts words in place of words, which a [`Lookout`](super::lookout::Lookout) has seen to be prose.
    pub(super) is_prose: bool,
    /// The page that it starts from, if a part of the edit has passed the gate already.
    pub(super) base: Option<Page>,
}

/// What the gate has said of an editor's edits.
#[derive(Default)]
pub(super) struct Findings {
    /// Of the edit that is being made.
    fresh: Vec<Finding>,
    /// Each warning so far, with the number of steps that there were to undo after its edit.
    warnings: Vec<(usize, Finding)>,
    /// Whether edits by offset can do harm in this page.
    pub(super) is_delicate: Option<bool>,
}

impl Editor {
    /// The same editor, whose edits are made although they do some [`Harm`], each with a warning. No other refusal is lifted.
    ///
    /// ```
    /// let html = "<p>Read our <a href=/terms>terms</a> first.";
    /// assert!(linmod::Editor::parse(html)?.replace_text("Read our terms first", "Read first").is_err());
    ///
    /// let mut editor = linmod::Editor::parse(html)?.force();
    /// editor.replace_text("Read our terms first", "Read first")?;
    /// assert_eq!(editor.save()?.warnings.len(), 1);
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn force(mut self) -> Self {
        self.is_forced = true;
        self.live = super::Live::default();
        self.page = self.page.take().map(Page::forced).map(Into::into).unwrap_or_default();
        self
    }

    pub(super) fn in_force(&self, page: Page) -> Page {
        if self.is_forced { page.forced() } else { page }
    }

    /// Commits a transaction of the model, and gives what was committed: the same, unless the gate has mended the edit.
    #[tracing::instrument(name = "Editor::commit", level = "debug", skip_all, err(level = "debug"))]
    pub(super) fn commit_as(
        &mut self,
        transaction: Transaction,
        unsettled: Unsettled,
        intent: &Intent,
    ) -> Result<Transaction, Error> {
        self.build_model()?;
        self.forget_undone();
        if self.is_sure_to_pass(intent) {
            self.change_model(|document, history| Ok(history.commit(document, transaction.clone())?))?;
        } else {
            let mut document = self.document().clone();
            transaction.commit(&mut document)?;
            let (written, passed) = self.judge(&document, intent)?;
            if !passed.is(&written) {
                return self.commit_page(passed);
            }
            self.history.record(transaction.clone());
            self.rest_on_model(document, passed);
        }
        self.unsettled = unsettled;
        self.has_offset_edits |= unsettled == Unsettled::Offsets;
        self.notify(Some(&transaction));
        Ok(transaction)
    }

    /// Makes `document` the current one, if it passes.
    pub(super) fn adopt(&mut self, document: Document, intent: &Intent) -> Result<(), Error> {
        if self.is_sure_to_pass(intent) {
            self.version = Version::Model(document);
            self.page.take();
        } else {
            let (written, mut passed) = self.judge(&document, intent)?;
            self.note_findings(passed.take_findings());
            self.rest_on_model(document, written);
        }
        Ok(())
    }

    fn rest_on_model(&mut self, document: Document, mut page: Page) {
        self.note_findings(page.take_findings());
        self.version = Version::Model(document);
        self.page = page.into();
    }

    /// A keystroke has to cost less than writing the page. What it can still do to a plain page shows on saving.
    fn is_sure_to_pass(&mut self, intent: &Intent) -> bool {
        if matches!(intent, Intent::Phrases(phrases) if !phrases.is_prose) {
            return false;
        }
        let is_delicate =
            self.findings.is_delicate.unwrap_or_else(|| self.source().is_ok_and(|page| page.is_delicate()));
        self.findings.is_delicate = Some(is_delicate);
        !is_delicate
    }

    /// The page that the model was last read from, or else the one that it is written as.
    pub(super) fn source(&self) -> Result<Page, Error> {
        let source = matches!(self.version, Version::Model(_)).then(|| self.converter.source_page(self.document()));
        source.flatten().map_or_else(|| self.page().cloned(), Ok)
    }

    /// The page that `document` is written as, and the one that the gate lets through for it.
    fn judge(&self, document: &Document, intent: &Intent) -> Result<(Page, Page), Error> {
        let before = match intent {
            Intent::Phrases(phrases) if let Some(base) = &phrases.base => base,
            _ => self.page()?,
        };
        let written = self.in_force(self.converter.page_of(document)?);
        let mut named = match intent {
            Intent::Offsets => Named::by(Reach::Places),
            Intent::Revision => Named::markup(),
            Intent::Phrases(phrases) => phrases.named.clone(),
        };
        named.changes_code |= self.means_code;
        named.harms.extend(self.harms_of_writing(before, &written));
        let passed = before.passed(written.clone(), &named)?;
        Ok((written, passed))
    }

    /// What only the schema and the writer can know about a page that the model was written as.
    fn harms_of_writing(&self, before: &Page, after: &Page) -> impl Iterator<Item = Fault> {
        let inexpressible =
            |page: &Page| page.warnings().iter().filter(|warning| warning.kind == WarningKind::Inexpressible).count();
        // VisualEditor's own schemas give its results, with a warning.
        let is_misnested =
            self.converter.default_syntax() != Syntax::Html && inexpressible(after) > inexpressible(before);
        let harms = is_misnested
            .then_some(Harm::Inexpressible)
            .into_iter()
            .chain(self.converter.harm_to_citations(before, after));
        harms.map(|harm| fault_of_all(harm, before, after))
    }

    /// Takes the findings off a page that an edit of the page has given, and adds what only the schema can know.
    pub(super) fn admit(&self, page: &mut Page) -> Result<Vec<Finding>, Error> {
        let before = self.page()?;
        let mut findings = page.take_findings();
        if let Some(harm) = self.converter.harm_to_citations(before, page) {
            findings.push(before.answer(fault_of_all(harm, before, page))?);
        }
        Ok(findings)
    }

    /// Call it once the edit is a step of the history.
    pub(super) fn note_findings(&mut self, findings: Vec<Finding>) {
        let steps = self.history.undo_len();
        let warnings = findings.iter().filter(|finding| finding.remark.is_warning());
        self.findings.warnings.extend(warnings.map(|finding| (steps, finding.clone())));
        self.findings.fresh.extend(findings);
    }

    /// Forgets the warnings of the steps that were undone, now that they cannot be redone.
    pub(super) fn forget_undone(&mut self) {
        if self.history.redo_len() > 0 {
            let steps = self.history.undo_len();
            self.findings.warnings.retain(|(own, _)| *own <= steps);
        }
        self.findings.fresh.clear();
    }

    pub(super) fn forget_delicacy(&mut self) {
        self.findings.is_delicate = None;
    }

    /// What the gate has said of the last edit.
    pub(super) fn take_findings(&mut self) -> Vec<Note> {
        self.findings.fresh.drain(..).map(Note::Gate).collect()
    }

    /// The gate's answer to a harm of the whole page: a refusal, or the warning for it.
    pub(crate) fn answer(&self, harm: Harm) -> Result<Finding, Error> {
        if self.is_forced { Ok(Finding::new(1, Remark::Forced(harm))) } else { Err(Error::Harm(harm)) }
    }

    /// Judges what only the end of the edits shows, and adds the warnings of all of them.
    pub(super) fn finish_saving(
        &self,
        mut saved: Saved,
        page: Option<&Page>,
        harms: Vec<Harm>,
    ) -> Result<Saved, Error> {
        let mut findings: Vec<_> = harms.into_iter().map(|harm| self.answer(harm)).collect::<Result<_, _>>()?;
        let has_unjudged_edits = self.findings.is_delicate != Some(true) && matches!(self.version, Version::Model(_));
        if let Some(page) = page.filter(|_| has_unjudged_edits && self.has_offset_edits) {
            let source = self.in_force(self.source()?);
            let mut named = Named { changes_code: self.findings.is_delicate.is_some(), ..Named::by(Reach::Places) };
            named.harms.extend(self.harms_of_writing(&source, page));
            findings.extend(source.passed(page.clone(), &named)?.take_findings());
        }
        findings.retain(|finding| finding.remark != Remark::Forced(Harm::Inexpressible));
        let steps = self.history.undo_len();
        let earlier =
            self.findings.warnings.iter().filter(|(own, _)| *own <= steps).map(|(_, finding)| finding.clone());
        let all = earlier.chain(findings).filter(|finding| finding.remark.is_warning());
        saved.warnings.extend(all.map(|finding| Warning::new(finding.line, WarningKind::Gate(finding.remark))));
        Ok(saved)
    }

    /// Whether a search spells code, which this page's reading would hide from it.
    pub(super) fn has_to_read_plainly(&self, search: Option<&Search>) -> bool {
        let hides_code = |search: &Search| {
            let syntax = self.source().map(|page| page.syntax()).unwrap_or_default();
            let plain = search.pattern().replace('\\', "");
            syntax.is_dialect() && ["{{", "{%", "{#", "<?", "<%", "${"].iter().any(|opener| plain.contains(opener))
        };
        search.is_some_and(|search| spells_code(search.pattern()) && hides_code(search))
    }

    /// Makes one edit on the page as plain HTML, where its code is text. The other edits stay guarded.
    pub(super) fn in_plain_reading(
        &mut self,
        edit: impl FnOnce(&mut Self) -> Result<Outcome, Error>,
    ) -> Result<Outcome, Error> {
        let page = self.page()?;
        let options = ReadOptions::new().encoding("utf-8").syntax(Syntax::Html);
        let mut plain =
            Self::open(self.converter.clone(), page.text().as_bytes(), &options)?.with_memory(Memory::Forgets(options));
        plain.means_code = true;
        let mut plain = if self.is_forced { plain.force() } else { plain };
        let Outcome { matches, mut notes, .. } = edit(&mut plain)?;
        let edited = page.patched_as(plain.page()?.all_patches(), &Named::markup())?;
        let findings = notes.iter().filter_map(Note::finding);
        let edited = findings.fold(edited, |page, finding| page.with_remark(finding.line, finding.remark.clone()));
        notes.retain(|note| note.finding().is_none());
        self.conclude(edited, matches.unwrap_or(0), notes)
    }
}

/// A harm that no one patch does, placed at the first.
fn fault_of_all(harm: Harm, before: &Page, after: &Page) -> Fault {
    Fault { range: after.patches_since(before).as_slice().first().map_or(0..0, |(range, _)| range.clone()), harm }
}
