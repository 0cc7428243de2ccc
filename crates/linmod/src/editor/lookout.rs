//! Asking the gate about each match of a search, before any is edited.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::{fmt, ops};

use linmod_builder::plumbing::{Doubts, Guard};
use linmod_converter::Snapshot;
use linmod_html::plumbing::{Fault, Named, Reach, spells_code};
use linmod_html::{Edits, Harm, Page, Remark};

use super::page::difference;
use super::{Editor, Error};
use crate::{Converter, Document, Insertions, Range, Search, Transaction};

impl Editor {
    /// A [`lookout`](Self::lookout) for one search.
    pub(super) fn lookout_for(&self, search: &Search, document: &Document) -> Result<Rc<Lookout>, Error> {
        let lookout = self.lookout(Some(document))?;
        lookout.messages.set(search.reaches_messages().then_some(false));
        Ok(lookout)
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
            messages: Cell::new(None),
            field: RefCell::default(),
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
    /// `None` unless gettext's messages are asked for; then whether one has had a match.
    messages: Cell<Option<bool>>,
    /// The text or the value that the next matches without offsets are in.
    field: RefCell<ops::Range<usize>>,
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
        named.changes_messages = self.messages.get().is_some();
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
        if self.messages.get().is_some() {
            edits.mean_messages();
        }
    }

    pub(super) fn note_message(&self) {
        self.messages.set(Some(true));
    }

    pub(super) fn has_met_message(&self) -> bool {
        self.messages.get() == Some(true)
    }

    pub(super) fn enter_field(&self, source: ops::Range<usize>) {
        self.field.replace(source);
    }

    pub(super) fn field(&self) -> ops::Range<usize> {
        self.field.borrow().clone()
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
        if harm == Harm::Message && self.messages.get().is_some() {
            self.note_message();
            return false;
        }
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
