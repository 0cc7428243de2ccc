//! The versions that an editor goes through, whose models are made only when something asks for one.
//!
//! An edit by selector patches the page. To tell it as a transaction, the new page is read and compared with the document
//! before it. Most programs never look at that transaction, or at the document, so both wait.

use std::any::Any;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use linmod_converter::Snapshot;
use linmod_diff::Diff;
use linmod_html::Page;
use linmod_transaction::revisions::{Direction, Revision, Told};

use crate::{Converter, Data, Document, Error, Operation, ReadError, ReadOptions, Transaction};

#[derive(Clone)]
pub(super) enum Version {
    Model(Document),
    Unread(Arc<Unread>),
    Edited(Arc<PageEdit>),
}

/// A page as it was opened.
pub(super) struct Unread {
    converter: Converter,
    options: ReadOptions,
    /// Here and below, a page is [shelved](Page::shelved), so that history holds patches and no texts.
    page: Page,
    model: OnceLock<(Document, Option<ReadError>)>,
}

/// An edit of the page, and the version that it gives.
pub(super) struct PageEdit {
    converter: Converter,
    /// Once the edit is told, this is a model, so that the versions before it can be forgotten.
    before: Mutex<Option<Version>>,
    page_before: Page,
    page: Page,
    told: OnceLock<(Told, Option<ReadError>)>,
}

impl Version {
    pub(super) fn unread(converter: &Converter, options: &ReadOptions, page: &Page) -> Self {
        let unread = Unread {
            converter: converter.clone(),
            options: options.clone(),
            page: page.shelved(),
            model: OnceLock::new(),
        };
        Self::Unread(unread.into())
    }

    /// Its document, and why that is empty if the page cannot be read as one. `live` spares parsing the page again.
    #[inline]
    pub(super) fn model(&self, live: Option<&Page>) -> (&Document, Option<&ReadError>) {
        match self {
            Self::Model(document) => (document, None),
            Self::Unread(unread) => {
                let (document, failure) = unread.model.get_or_init(|| unread.read(live));
                (document, failure.as_ref())
            }
            Self::Edited(edit) => {
                let (told, failure) = edit.tell(live);
                (&told.after, failure.as_ref())
            }
        }
    }

    /// Whether both are one version that is known by its page.
    pub(super) fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unread(ours), Self::Unread(theirs)) => Arc::ptr_eq(ours, theirs),
            (Self::Edited(ours), Self::Edited(theirs)) => Arc::ptr_eq(ours, theirs),
            _ => false,
        }
    }

    /// Its page, unless only its model knows that.
    pub(super) fn page(&self) -> Option<Page> {
        match self {
            Self::Model(_) => None,
            Self::Unread(unread) => Some(unread.page.shelved()),
            Self::Edited(edit) => Some(edit.page.shelved()),
        }
    }

    /// The version and the page that a transaction leads to, if it is an edit of the page.
    pub(super) fn after(transaction: &Transaction) -> Option<(Self, Page)> {
        let (revision, direction) = transaction.revision()?;
        let edit = (revision.clone() as Arc<dyn Any + Send + Sync>).downcast::<PageEdit>().ok()?;
        match direction {
            Direction::Forward => Some((Self::Edited(edit.clone()), edit.page.shelved())),
            Direction::Backward => Some((edit.before()?, edit.page_before.shelved())),
        }
    }
}

impl Unread {
    fn read(&self, live: Option<&Page>) -> (Document, Option<ReadError>) {
        match self.converter.read_page(revived(&self.page, live), &self.options) {
            Ok(document) => (document, None),
            Err(failure) => (empty(&self.converter), Some(failure)),
        }
    }
}

impl PageEdit {
    pub(super) fn new(converter: &Converter, before: Version, page_before: &Page, page: &Page) -> Arc<Self> {
        Arc::new(Self {
            converter: converter.clone(),
            before: Mutex::new(Some(before)),
            page_before: page_before.shelved(),
            page: page.shelved(),
            told: OnceLock::new(),
        })
    }

    fn before(&self) -> Option<Version> {
        self.before.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The edits before it are told first, oldest first, as there can be too many for recursion.
    fn tell(&self, live: Option<&Page>) -> &(Told, Option<ReadError>) {
        let untold = |edit: &Self| match edit.told.get().is_none().then(|| edit.before())? {
            Some(Version::Edited(earlier)) => Some(earlier),
            _ => None,
        };
        let mut earlier: Vec<_> = std::iter::successors(untold(self), |edit| untold(edit)).collect();
        let mut previous = None;
        while let Some(edit) = earlier.pop() {
            let page = previous.map_or_else(|| edit.page.shelved(), |previous| edit.page.revived_after(&previous));
            edit.told.get_or_init(|| edit.compare(Some(&page)));
            previous = Some(page);
        }
        self.told.get_or_init(|| self.compare(live))
    }

    fn compare(&self, live: Option<&Page>) -> (Told, Option<ReadError>) {
        let version = self.before().unwrap_or_else(|| Version::Model(empty(&self.converter)));
        let (before, earlier_failure) = version.model(None);
        if earlier_failure.is_none() {
            *self.before.lock().unwrap_or_else(PoisonError::into_inner) = Some(Version::Model(before.clone()));
        }
        if self.page.is(&self.page_before) {
            return (
                Told::new(Transaction::no_op(before).operations(), before.clone(), before.clone()),
                earlier_failure.cloned(),
            );
        }
        let page = revived(&self.page, live);
        if let Some(told) = earlier_failure.is_none().then(|| revise(&self.converter, before, &page).ok()).flatten() {
            return (told, None);
        }

        // Whoever commits these operations gets a refusal, if they are more than the document can take.
        let reading = self.converter.read_page(page, &ReadOptions::new());
        let failure = reading.as_ref().err().cloned();
        let after = reading.unwrap_or_else(|_| empty(&self.converter));
        let all = |document: &Document| document.items().collect::<Data>();
        (Told::new(&[Operation::replace(all(before), all(&after))], before.clone(), after), failure)
    }
}

impl Revision for PageEdit {
    fn told(&self) -> &Told {
        &self.tell(None).0
    }
}

/// Dropping a long chain edit by edit would overflow the stack.
impl Drop for PageEdit {
    fn drop(&mut self) {
        let take = |edit: &mut Self| edit.before.get_mut().unwrap_or_else(PoisonError::into_inner).take();
        let mut next = take(self);
        while let Some(Version::Edited(earlier)) = next {
            next = Arc::into_inner(earlier).and_then(|mut edit| take(&mut edit));
        }
    }
}

/// Tells how `before` becomes what `page` reads as. The document after it is as if it had been read from that page, but
/// for the hashes of the elements that it keeps.
pub(super) fn revise(converter: &Converter, before: &Document, page: &Page) -> Result<Told, Error> {
    let snapshot = Snapshot::read(converter, before, page)?;
    let transaction = Diff::exact(before, snapshot.document()).transaction()?;
    let mut after = before.clone();
    transaction.commit(&mut after)?;
    snapshot.checkpoint(&mut after);
    Ok(Told::new(transaction.operations(), before.clone(), after))
}

fn revived(shelved: &Page, live: Option<&Page>) -> Page {
    live.filter(|live| live.is(shelved)).map_or_else(|| shelved.shelved(), Page::clone)
}

fn empty(converter: &Converter) -> Document {
    Document::new(converter.schema(), Data::new()).expect("no items are a document of any schema")
}
