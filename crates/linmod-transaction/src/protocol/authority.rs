//! The server's side.

use std::collections::BTreeMap;

use linmod_core::{Document, Hash, JsonError, Schema, Store, Value};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Client, Message, ProtocolError, Rebasing, digest, stock};
use crate::{AuthorId, Change, Selection, Transaction, TransactionError};

/// The version of the saved state.
const FORMAT: u64 = 2;

/// The one place where the edits of a document get their order.
///
/// It commits only what fits the document, and keeps each author's state apart, so a faulty client can neither corrupt
/// the document nor stall the others.
///
/// ```
/// use linmod_core::{Data, Document, Element, Operation, Schema};
/// use linmod_transaction::{Authority, Rebasing, Transaction};
///
/// let document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "ea"))?;
/// let mut authority = Authority::new(document, Rebasing::Items);
/// let (mut writer, mut reader) = (authority.join(1), authority.join(2));
///
/// writer.edit(Transaction::new([Operation::Retain(1), Operation::replace("", "t"), Operation::Retain(3)])?)?;
/// let message = writer.send().unwrap();
/// let broadcast = authority.receive(1, &message)?.unwrap();
/// writer.receive(&broadcast)?;
/// reader.receive(&broadcast)?;
/// assert_eq!(reader.document().text(1..4)?, "tea");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Authority {
    document: Document,
    state: State,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct State {
    id: String,
    rebasing: Rebasing,
    /// What has not been dropped of it, with everyone's selection.
    history: Change,
    authors: BTreeMap<AuthorId, Author>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Author {
    /// How many of their transactions were rejected that they have not yet taken back.
    rejections: usize,
    /// What they had not seen at their last message, made to follow that message.
    unseen: Option<Change>,
    /// The number of their last message, and the digest of the last that had transactions.
    number: u64,
    digest: Option<Hash>,
}

#[derive(Serialize, Deserialize)]
struct Saved<D, S> {
    format: u64,
    document: D,
    state: S,
    /// Format 1 has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    source: Option<Value>,
}

impl Authority {
    /// Starts the history of a document. If that has store values, it opens with a no-op that carries them, as
    /// VisualEditor's does. Linear, and hashes every element.
    pub fn new(document: Document, rebasing: Rebasing) -> Self {
        let mut history = Change::empty(0);
        if !document.store().is_empty() {
            history.push(Transaction::no_op(&document), document.store().clone());
        }
        Self {
            state: State { id: digest::of_document(&document), rebasing, history, authors: BTreeMap::new() },
            document,
        }
    }

    /// The document after all that is committed.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// What its clients know it by: a digest of the document that it started from.
    pub fn id(&self) -> &str {
        &self.state.id
    }

    /// The same under an id of your own, to tell apart documents that started out alike.
    pub fn with_id(mut self, id: &str) -> Self {
        self.state.id = id.into();
        self
    }

    /// How many transactions are committed, dropped ones included.
    pub fn history_len(&self) -> usize {
        self.state.history.end()
    }

    /// Each author's selection in the document.
    pub fn selections(&self) -> &BTreeMap<AuthorId, Selection> {
        self.state.history.selections()
    }

    /// What counts as a conflict.
    pub fn rebasing(&self) -> Rebasing {
        self.state.rebasing
    }

    /// A client that starts from the document as it stands. Whatever was known of `author` is forgotten. O(1).
    ///
    /// For a client elsewhere, call [`leave`](Self::leave), and send it what [`Client::new`] takes.
    pub fn join(&mut self, author: AuthorId) -> Client {
        self.leave(author);
        let client = Client::new(author, self.document.clone(), self.history_len(), self.state.rebasing);
        client.for_document(self.id()).with_selections(self.selections().clone())
    }

    /// Forgets an author's state and selection. Call it when they disconnect: a client that comes back starts afresh.
    pub fn leave(&mut self, author: AuthorId) {
        self.state.authors.remove(&author);
        self.state.history.selections.remove(&author);
    }

    /// The history from `start` on, with everyone's selection: what a late or returning client has missed.
    ///
    /// # Errors
    ///
    /// That part of the history has been dropped, or is yet to come.
    pub fn since(&self, start: usize) -> Result<Change, ProtocolError> {
        let history = &self.state.history;
        match start.checked_sub(history.start) {
            None => Err(ProtocolError::HistoryDropped { kept: history.start }),
            Some(skipped) if skipped <= history.len() => Ok(history.slice(skipped..)),
            Some(_) => Err(ProtocolError::WrongStart { found: start, least: history.start, most: history.end() }),
        }
    }

    /// As [`since`](Self::since) for VisualEditor's own client: one Change for each run of one author's transactions.
    ///
    /// That client is sent no HTML. It starts with an empty paragraph, so from 0 the first Change replaces that by the
    /// document as it first was. That takes time linear in the document and the history.
    ///
    /// ```
    /// # use linmod_core::{Annotation, AnnotationSet, Data, Document, Element, Schema, AnnotationSpec};
    /// # use linmod_transaction::{Authority, Rebasing};
    /// # let schema = Schema::new().with_annotation(AnnotationSpec::new("textStyle/bold"));
    /// # let tea = Data::annotated("tea", &AnnotationSet::EMPTY.with(Annotation::bold()));
    /// # let page = |text: Data| {
    /// #     let mut data = Data::node(Element::new("paragraph"), text);
    /// #     data.append(&Data::node(Element::new("internalList"), ""));
    /// #     Document::new(&schema, data)
    /// # };
    /// # let document = page(tea)?;
    /// let authority = Authority::new(document, Rebasing::Spans);
    /// let mut blank = page("".into())?;
    /// for change in authority.catch_up(0)? {
    ///     change.apply(&mut blank)?;
    /// }
    /// assert_eq!(blank.root().text(), "tea");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`since`](Self::since). Or the history has no place for that first Change, because the document had nothing in
    /// its store. One that was read from HTML with any tag has.
    pub fn catch_up(&self, start: usize) -> Result<Vec<Change>, ProtocolError> {
        let mut missed = self.since(start)?;
        if start == 0 {
            // An earlier release may have stored others.
            stock::balance_all(&mut missed, &self.document)?;
            let mut first = self.document.clone();
            missed.reversed().apply(&mut first)?;
            stock::open_with(&mut missed, &first)?;
        }
        let mut end = 0;
        let runs = missed.transactions.chunk_by(|a, b| a.author() == b.author()).map(|run| {
            end += run.len();
            missed.slice(end - run.len()..end)
        });
        let mut changes: Vec<_> = runs.collect();
        changes.extend((missed.is_empty() && !missed.selections.is_empty()).then(|| missed.clone()));
        Ok(changes)
    }

    /// Drops all but the last `len` transactions of the history, so that memory stays bounded. A client that is further
    /// behind has to join anew.
    pub fn keep_last(&mut self, len: usize) {
        let history = self.state.history.slice(self.state.history.len().saturating_sub(len)..);
        for author in self.state.authors.values_mut() {
            author.unseen.take_if(|unseen| unseen.end() < history.start);
        }
        self.state.history = history;
    }

    /// Takes a message from `author`, and gives what to send to every client, the author included. That is `None` if
    /// nothing of the message survives. The cost is the product of its length and what its author had not seen.
    ///
    /// # Errors
    ///
    /// The message is out of step, or does not fit the document. Its client is faulty, and should join anew.
    pub fn receive(&mut self, author: AuthorId, message: &Message) -> Result<Option<Change>, ProtocolError> {
        let Message { backtrack, change, .. } = message;
        let mut own = self.state.authors.get(&author).cloned().unwrap_or_default();
        self.admit(author, &mut own, message)?;
        let rejected = own.rejections;
        own.rejections =
            rejected.checked_sub(*backtrack).ok_or(ProtocolError::WrongBacktrack { found: *backtrack, rejected })?;
        if own.rejections > 0 {
            // It builds on work that was rejected, which its author has yet to find out.
            own.rejections += change.len();
            self.state.authors.insert(author, own);
            return Ok(None);
        }
        let unseen = self.unseen(&own, change.start)?;
        let mut document = self.document.clone();
        let rebased = change.rebase(&unseen, self.state.rebasing.policy(&self.as_seen(&unseen, change)?))?;
        let mut accepted = rebased.rebased;
        accepted.apply(&mut document)?;
        if self.state.rebasing == Rebasing::Spans {
            // Its author rebases it as it was sent, so it cannot be mended here.
            if let Some(index) = stock::balance_all(&mut accepted, &document)? {
                return Err(ProtocolError::Unbalanced { index });
            }
            stock::clear_unknown_selections(&mut accepted, &document);
        }
        self.state.history.append(&accepted)?;
        self.document = document;
        own.rejections = change.len() - accepted.len();
        own.unseen = Some(rebased.transposed_history);
        self.state.authors.insert(author, own);
        Ok(Some(accepted).filter(|accepted| !accepted.is_empty() || !accepted.selections.is_empty()))
    }

    /// Checks whose message it is, and that it is the next.
    fn admit(&self, author: AuthorId, own: &mut Author, message: &Message) -> Result<(), ProtocolError> {
        if let Some(found) = message.document.as_ref().filter(|&id| *id != self.state.id) {
            return Err(ProtocolError::WrongDocument { found: found.clone(), expected: self.state.id.clone() });
        }
        let change = &message.change;
        let named =
            change.transactions.iter().map(Transaction::author).chain(change.selections.keys().copied().map(Some));
        if named.into_iter().any(|other| other != Some(author)) {
            return Err(ProtocolError::WrongAuthor { author });
        }
        if self.state.rebasing == Rebasing::Spans {
            stock::check(author, change)?;
        }
        let digest = digest::of_message(message);
        match message.number {
            Some(found) if found <= own.number => return Err(ProtocolError::Repeated),
            Some(found) if found > own.number + 1 => {
                return Err(ProtocolError::Skipped { found, expected: own.number + 1 });
            }
            None if digest.is_some() && digest == own.digest => return Err(ProtocolError::Repeated),
            _ => own.number += 1,
        }
        // What was taken back may be typed again.
        own.digest = digest.or(own.digest.take().filter(|_| message.backtrack == 0));
        Ok(())
    }

    /// What is committed that the author had not seen when they made a change at `start`.
    fn unseen(&self, own: &Author, start: usize) -> Result<Change, ProtocolError> {
        let least = own.unseen.as_ref().map_or(0, Change::start);
        if !(least..=self.history_len()).contains(&start) {
            return Err(ProtocolError::WrongStart { found: start, least, most: self.history_len() });
        }
        let mut unseen = match &own.unseen {
            Some(unseen) if start <= unseen.end() => unseen.slice(start - least..),
            _ => Change::empty(start),
        };
        unseen.append(&self.since(unseen.end())?)?;
        unseen.selections.clear();
        Ok(unseen)
    }

    /// The document that the author of `change` made it for. The change has to fit that.
    fn as_seen(&self, unseen: &Change, change: &Change) -> Result<Document, TransactionError> {
        let mut document = self.document.clone();
        unseen.reversed().apply(&mut document)?;
        change.apply(&mut document.clone())?;
        Ok(document)
    }

    /// All of its state, to go on from after a restart. That includes the file that the document was read from, so the
    /// page is still saved with only the edited bytes changed. Linear.
    pub fn to_json(&self) -> String {
        let source = self.document.schema().source_keeper().and_then(|keeper| keeper.save(&self.document));
        serde_json::to_string(&Saved { format: FORMAT, document: &self.document, state: &self.state, source })
            .expect("all keys are strings")
    }

    /// Reads what [`to_json`](Self::to_json) gave. The clients go on as if nothing had happened.
    ///
    /// `schema` has to be the converter's own for the document to get its source back.
    pub fn from_json(schema: &Schema, json: &str) -> Result<Self, ProtocolError> {
        let saved: Saved<&RawValue, State> = serde_json::from_str(json).map_err(JsonError::from)?;
        if saved.format > FORMAT {
            return Err(JsonError::Format(saved.format).into());
        }
        let mut document = Document::from_json(schema, saved.document.get())?;
        if let Some((source, keeper)) = saved.source.zip(schema.source_keeper()) {
            document = keeper.restore(&source, &document).map_err(ProtocolError::BadSource)?;
        }
        saved.state.history.stores.iter().for_each(|store: &Store| document.merge_store(store));
        Ok(Self { document, state: saved.state })
    }
}
