//! Taking each of an editor's edits through the gate.
//!
//! An edit of the page has passed it by the time that there is a new page. An edit of the model is written first, unless
//! it is sure to pass. Nothing else records a step of the history.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::{fmt, ops};

use linmod_builder::plumbing::{Doubts, Guard};
use linmod_converter::Snapshot;
use linmod_html::plumbing::{Fault, Named, Reach, spells_code};
use linmod_html::{Edits, Finding, Harm, Page, Remark};

use super::page::{Unsettled, difference};
use super::version::Version;
use super::{Editor, Error, Memory, Note, Outcome};
use crate::{
    Converter, Document, Insertions, Range, ReadOptions, Saved, Search, Syntax, Transaction, Warning, WarningKind,
};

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
    /// Whether it only puts words in place of words, which a [`Lookout`] has seen to be prose.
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
    is_delicate: Option<bool>,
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
    fn source(&self) -> Result<Page, Error> {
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
        harms.map(|harm| {
            let range = after.patches_since(before).as_slice().first().map_or(0..0, |(range, _)| range.clone());
            Fault { range, harm }
        })
    }

    /// Takes the findings off a page that an edit of the page has given, and adds what only the schema can know.
    pub(super) fn admit(&self, page: &mut Page) -> Result<Vec<Finding>, Error> {
        let before = self.page()?;
        let mut findings = page.take_findings();
        if let Some(harm) = self.converter.harm_to_citations(before, page) {
            let range = page.patches_since(before).as_slice().first().map_or(0..0, |(range, _)| range.clone());
            findings.push(before.answer(Fault { range, harm })?);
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
        let is_of_gate = |note: &mut Note| matches!(note, Note::Gate(_));
        let findings = notes
            .extract_if(.., is_of_gate)
            .filter_map(|note| if let Note::Gate(finding) = note { Some(finding) } else { None });
        let edited = findings.fold(edited, |page, finding| page.with_remark(finding.line, finding.remark));
        self.conclude(edited, matches.unwrap_or(0), notes)
    }

    /// A guard for searches in `document`, which is written as the editor's page.
    pub(super) fn lookout(&self, document: Option<&Document>) -> Result<Rc<Lookout>, Error> {
        let source = self.in_force(self.source()?);
        Ok(Rc::new(Lookout {
            is_wary: document.is_some() && self.findings.is_delicate.unwrap_or_else(|| source.is_delicate()),
            converter: self.converter.clone(),
            document: document.cloned(),
            source,
            placed: OnceCell::new(),
            passed_over: RefCell::default(),
            means_code: Cell::new(self.means_code),
            has_seen_code: Cell::new(false),
        }))
    }
}

/// Has a search pass over the matches that the gate would object to, and knows where offsets are in the page.
pub(super) struct Lookout {
    converter: Converter,
    document: Option<Document>,
    /// It tells what counts as code.
    source: Page,
    is_wary: bool,
    /// The page that the document is written as, with its reading. Few searches need that.
    placed: OnceCell<Option<Placed>>,
    passed_over: RefCell<Vec<(usize, Remark)>>,
    /// Whether a phrase that spells code has found some.
    means_code: Cell<bool>,
    has_seen_code: Cell<bool>,
}

struct Placed {
    page: Page,
    snapshot: Snapshot,
    /// What leads from the document to the snapshot's, if they differ.
    difference: Option<Transaction>,
}

impl Lookout {
    fn placed(&self) -> Option<&Placed> {
        let place = || {
            let document = self.document.as_ref()?;
            let page = self.converter.page_of(document).ok()?;
            let snapshot = Snapshot::of(&self.converter, document, &page).ok()?;
            Some(Placed { difference: difference(document, snapshot.document()).ok()?, page, snapshot })
        };
        self.placed.get_or_init(place).as_ref()
    }

    fn source_of(&self, offsets: Range) -> Option<ops::Range<usize>> {
        let Placed { snapshot, difference, .. } = self.placed()?;
        snapshot.source_of(difference.as_ref().map_or(offsets, |own| own.translate_range(offsets, Insertions::Include)))
    }

    /// What a search under its guard names, given what it has done.
    pub(super) fn named(&self, Doubts { guesses, deleted }: Doubts) -> Named {
        let mut named = Named { changes_code: self.means_code.get(), ..Named::by(Reach::Phrases) };
        named.remarks = self.passed_over.take();
        named.deleted = deleted.into_iter().filter_map(|offsets| self.source_of(offsets)).collect();
        for guess in guesses {
            let range = self.source_of(guess.offsets).unwrap_or_default();
            match guess.places_link {
                true => named.harms.push(Fault { range, harm: Harm::GuessesLink(guess.words) }),
                false => named.remarks.push((range.start, Remark::Guess(guess.words))),
            }
        }
        named
    }

    /// The same for a search whose edits are made on the page.
    pub(super) fn tell(&self, edits: &mut Edits<'_>) {
        self.passed_over.take().into_iter().for_each(|(position, remark)| edits.remark(position, remark));
        if self.means_code.get() {
            edits.mean_code();
        }
    }

    /// Whether all the matches so far were prose.
    pub(super) fn has_seen_only_prose(&self) -> bool {
        !self.has_seen_code.get()
    }

    /// Says where the next matches without offsets are.
    pub(super) fn place_remarks(&self, position: usize) {
        let mut remarks = self.passed_over.borrow_mut();
        remarks.iter_mut().rev().take_while(|(own, _)| *own == usize::MAX).for_each(|(own, _)| *own = position);
    }
}

impl Guard for Lookout {
    fn shapes_in(&self, text: &str) -> Vec<ops::Range<usize>> {
        self.source.shapes_in(text)
    }

    fn is_wary(&self) -> bool {
        self.is_wary
    }

    fn passes_over(&self, typed: &str, offsets: Option<Range>, shape: Option<&str>) -> bool {
        let in_page = |offsets| {
            let range = self.source_of(offsets)?;
            Some((range.start, self.placed()?.page.harm_at(&range)?))
        };
        let found = offsets.map_or_else(|| Some((usize::MAX, Harm::ChangesShape(shape?.into()))), in_page);
        let Some((position, harm)) = found else { return false };
        self.has_seen_code.set(true);
        if spells_code(typed) && harm != Harm::Message {
            self.means_code.set(true);
            return false;
        }
        if !self.source.is_forced() {
            self.passed_over.borrow_mut().push((position, Remark::PassedOver(1, harm)));
        }
        !self.source.is_forced()
    }
}

impl fmt::Debug for Lookout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lookout").finish_non_exhaustive()
    }
}
