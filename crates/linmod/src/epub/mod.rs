//! Books in the EPUB format. A book is a zip archive of pages, drawings and the files that describe them.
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
mod editing;
mod labels;
mod manifest;
mod package;

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use unicode_normalization::UnicodeNormalization;

use self::archive::Archive;
use self::labels::Labels;
use crate::segments::Language;
use crate::{Editor, Error, Job, Part, Purpose, Segment, Syntax, Translation};

/// A book in memory. No member is ever unpacked to a file.
#[derive(Clone)]
pub struct Book {
    archive: Archive,
    /// The pages come first.
    members: Vec<Member>,
}

/// What a [`Member`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemberKind {
    /// XHTML.
    Page,
    /// SVG.
    Drawing,
    /// The file with the metadata and the manifest.
    Package,
    /// The older table of contents, `toc.ncx`.
    Contents,
    /// CSS.
    StyleSheet,
    /// JavaScript.
    Script,
    /// Other XML that is read or links to pages.
    Other,
}

/// A file of a [`Book`] that an edit may concern.
#[derive(Clone)]
pub struct Member {
    name: String,
    kind: MemberKind,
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
    #[error("segment {id:?} is of no file of this book")]
    UnknownSegment { id: String },
    #[error("{member}: {cause}")]
    InMember { member: String, cause: Box<Error> },
}

impl BookError {
    fn in_package(member: &str, cause: impl fmt::Display) -> Self {
        Self::Package { member: member.into(), cause: cause.to_string() }
    }
}

/// A name in the one spelling that names are compared in.
fn composed(name: &str) -> String {
    name.nfc().collect()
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
        let names = package::members(&mut archive)?;
        let member =
            |(name, kind): (String, _)| Ok(Member { bytes: archive.unpack(&name)?, name, kind, is_changed: false });
        let members = names.into_iter().map(member).collect::<Result<_, BookError>>()?;
        Ok(Self { archive, members })
    }

    /// Its pages: those of the reading order first, then any others.
    pub fn documents(&self) -> &[Member] {
        &self.members[..self.members.partition_point(|member| member.kind == MemberKind::Page)]
    }

    /// Its [`documents`](Self::documents), and then the other files that an edit may concern.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// All its files as they now stand, by their names. Linear.
    ///
    /// # Errors
    /// One cannot be unpacked.
    pub fn files(&self) -> Result<BTreeMap<String, Vec<u8>>, BookError> {
        let mut files: BTreeMap<_, _> =
            self.members.iter().map(|member| (member.name.clone(), member.bytes.clone())).collect();
        let mut archive = self.archive.clone();
        for name in archive.names() {
            if !files.contains_key(&name) {
                files.insert(name.clone(), archive.unpack(&name)?);
            }
        }
        Ok(files)
    }

    /// The main language that its package names.
    pub fn language(&self) -> Option<Language> {
        let package = self.members.iter().find(|member| member.kind == MemberKind::Package)?;
        let read = |root: roxmltree::Node<'_, '_>| package::named(root, "language").next()?.text()?.trim().parse().ok();
        package::with_xml(&package.name, &linmod_html::decode_text(&package.bytes).ok()?, read).ok()?
    }

    /// The [segments](Editor::segments) of its pages and drawings, its title and description, and the labels of `toc.ncx`. Each id
    /// starts with its member's name and `#`, which is how [`edit`](Self::edit) knows where a translation goes. Linear.
    pub fn segments(&self, job: &Job, part: &Part) -> Result<Vec<Segment>, BookError> {
        self.untranslated(job, &[], part)
    }

    /// Those of its [`segments`](Self::segments) that none of some translations fits.
    pub fn untranslated(&self, job: &Job, done: &[Translation], part: &Part) -> Result<Vec<Segment>, BookError> {
        let (shares, _) = self.shares(done);
        let mut all = Vec::new();
        for member in self.members.iter().filter(|member| member.has_text()) {
            let share = shares.get(&*member.name).map_or(&[][..], Vec::as_slice);
            let mut segments = member.open(job)?.fit(share, part).map_err(|cause| member.refusal(cause))?.untranslated;
            segments.iter_mut().for_each(|segment| segment.id = format!("{}#{}", member.name, segment.id));
            all.extend(segments);
        }
        Ok(all)
    }

    /// The archive. Its members keep their order and their compression, and all but the edited ones keep their bytes.
    ///
    /// # Errors
    /// It is signed, and has been edited.
    pub fn to_bytes(&self) -> Result<Vec<u8>, BookError> {
        let changed = self.members.iter().filter(|member| member.is_changed);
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

    /// What it is.
    pub fn kind(&self) -> MemberKind {
        self.kind
    }

    fn has_text(&self) -> bool {
        matches!(self.kind, MemberKind::Page | MemberKind::Drawing | MemberKind::Package | MemberKind::Contents)
    }

    /// Its content, as it now stands.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Reads it as a job would: a package and `toc.ncx` as a page of the texts that readers see. Edits of that editor do not change the book.
    pub fn open(&self, job: &Job) -> Result<Editor, BookError> {
        let job = job.for_member(Vec::new());
        let editor = match self.kind {
            MemberKind::Package | MemberKind::Contents => {
                let labels = Labels::of(self, &job)?;
                job.syntax(Syntax::Html).open_text(&labels.html, Purpose::Content)
            }
            _ => job.open(&self.bytes, None, Purpose::Content),
        };
        editor.map_err(|cause| self.refusal(cause))
    }

    fn refusal(&self, cause: Error) -> BookError {
        BookError::InMember { member: self.name.clone(), cause: cause.into() }
    }
}

impl fmt::Debug for Book {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Book").field(&self.members).finish()
    }
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
