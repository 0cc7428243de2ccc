//! Books in the EPUB format. A book is a zip archive, of which only the content documents are pages.
//!
//! ```no_run
//! use linmod::build::Edit;
//! use linmod::epub::Book;
//! use linmod::{Converter, Job};
//!
//! let job = Job::new(Converter::web()).edits([Edit::replace_text("colour", "color")])?;
//! let mut book = Book::read(&std::fs::read("tea.epub")?, 64 << 20)?;
//! for report in book.edit(&job)? {
//!     report.warnings.iter().for_each(|warning| eprintln!("{warning}"));
//! }
//! std::fs::write("tea.epub", book.to_bytes()?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod package;

use std::collections::HashMap;
use std::fmt;

use self::archive::Archive;
use crate::{Editor, Error, Job, Part, Purpose, Report, Segment};

/// A book in memory. No member is ever unpacked to a file.
pub struct Book {
    archive: Archive,
    documents: Vec<Member>,
}

/// A content document of a [`Book`].
pub struct Member {
    name: String,
    bytes: Vec<u8>,
    is_changed: bool,
}

/// Why a book is refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum BookError {
    #[error("it is not a sound zip archive: {0}")]
    Archive(String),
    #[error("{member}: {cause}")]
    Package { member: String, cause: String },
    #[error("{member} is encrypted, so the book cannot be read")]
    Encrypted { member: String },
    #[error("the book is signed, and an edit would break its signature")]
    Signed,
    #[error("it unpacks to more than the limit of {limit} bytes")]
    TooLarge { limit: usize },
    #[error("{member} unpacks to far more than any text does, and so past the limit")]
    Inflated { member: String },
    #[error("segment {id:?} is of no document of this book")]
    UnknownSegment { id: String },
    #[error("{member}: {cause}")]
    InMember { member: String, cause: Box<Error> },
}

impl Book {
    /// Whether bytes are a zip archive that says it is a book. O(1).
    pub fn is_one(bytes: &[u8]) -> bool {
        let has = |mark: &[u8]| bytes[..bytes.len().min(256)].windows(mark.len()).any(|own| own == mark);
        bytes.starts_with(b"PK\x03\x04") && has(b"mimetype") && has(b"application/epub+zip")
    }

    /// Reads a book whose members unpack to at most `limit` bytes in all. Its pages may unpack to 50 times their packed size,
    /// and a sixteenth of `limit` more. Linear.
    ///
    /// # Errors
    /// It is no sound EPUB, has encrypted content, or is too large. Obfuscated fonts are no obstacle.
    pub fn read(bytes: &[u8], limit: usize) -> Result<Self, BookError> {
        let mut archive = Archive::read(bytes, limit)?;
        package::check_encryption(&mut archive)?;
        let names = package::content_documents(&mut archive)?;
        let member = |name: String| Ok(Member { bytes: archive.unpack(&name)?, name, is_changed: false });
        let documents = names.into_iter().map(member).collect::<Result<_, BookError>>()?;
        Ok(Self { archive, documents })
    }

    /// Its content documents: those of the reading order first, then any others.
    pub fn documents(&self) -> &[Member] {
        &self.documents
    }

    /// The [segments](Editor::segments) of all its documents. Each id starts with its document's name and `#`, which is how
    /// [`edit`](Self::edit) knows where a translation goes.
    pub fn segments(&self, job: &Job, part: &Part) -> Result<Vec<Segment>, BookError> {
        let mut all = Vec::new();
        for member in &self.documents {
            let mut segments = member.open(job)?.segments(part).map_err(|cause| member.refusal(cause))?;
            segments.iter_mut().for_each(|segment| segment.id = format!("{}#{}", member.name, segment.id));
            all.extend(segments);
        }
        Ok(all)
    }

    /// Runs a job on each of its [`documents`](Self::documents), and gives their reports in that order. An edit's `first` and
    /// `expect` count within each document.
    ///
    /// # Errors
    /// One is refused. None has changed then.
    pub fn edit(&mut self, job: &Job) -> Result<Vec<Report>, BookError> {
        let mut shares: HashMap<_, Vec<_>> = self.documents.iter().map(|member| (&*member.name, Vec::new())).collect();
        for translation in job.translations() {
            let share = translation.id().rsplit_once('#').and_then(|(name, id)| Some((shares.get_mut(name)?, id)));
            let (share, id) = share.ok_or_else(|| BookError::UnknownSegment { id: translation.id().into() })?;
            share.push(crate::Translation::new(id, translation.text()));
        }
        let run = |member: &Member| {
            let job = job.for_member(shares.remove(&*member.name).unwrap_or_default());
            job.run(&member.bytes, None).map_err(|cause| member.refusal(cause))
        };
        let reports = self.documents.iter().map(run).collect::<Result<Vec<_>, _>>()?;
        for (member, report) in self.documents.iter_mut().zip(&reports).filter(|(_, report)| report.is_changed) {
            member.bytes.clone_from(&report.bytes);
            member.is_changed = true;
        }
        Ok(reports)
    }

    /// The archive. Its members keep their order and their compression, and all but the edited ones keep their bytes.
    ///
    /// # Errors
    /// It is signed, and has been edited.
    pub fn to_bytes(&self) -> Result<Vec<u8>, BookError> {
        let changed = self.documents.iter().filter(|member| member.is_changed);
        let changed: HashMap<_, _> = changed.map(|member| (&*member.name, &*member.bytes)).collect();
        if !changed.is_empty() && self.archive.has("META-INF/signatures.xml") {
            return Err(BookError::Signed);
        }
        self.archive.with(&changed)
    }
}

impl Member {
    /// Its path in the archive.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its XHTML, as it now stands.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Reads it as a job would. Edits of that editor do not change the book.
    pub fn open(&self, job: &Job) -> Result<Editor, BookError> {
        job.for_member(Vec::new()).open(&self.bytes, None, Purpose::Content).map_err(|cause| self.refusal(cause))
    }

    fn refusal(&self, cause: Error) -> BookError {
        BookError::InMember { member: self.name.clone(), cause: cause.into() }
    }
}

impl fmt::Debug for Book {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Book").field(&self.documents).finish()
    }
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
