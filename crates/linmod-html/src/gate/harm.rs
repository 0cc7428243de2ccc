//! What the gate has to say.

use std::fmt;

/// What an edit would do that the page's owner did not ask for. Unless the edit is [forced](crate::Page::forced), it is
/// refused for that, or that match is passed over. Each message goes on from "the edit would".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Harm {
    #[error("change the template's code, or make code of text")]
    ChangesCode,
    #[error("take away the template's code {0:?}")]
    LosesCode(String),
    #[error("write {0:?} as text, though it looks like template code")]
    EscapesCode(String),
    #[error("take away a part of a template's block, and leave the rest")]
    BreaksBlock,
    #[error("leave an element with its other tag in another branch of the template, or in another file")]
    Unpaired,
    #[error("remove an element that matches in only one branch of a condition")]
    Conditional,
    #[error("change {0:?}, which looks like code")]
    ChangesShape(String),
    #[error("change a tag that has code of an unknown kind in it")]
    CutTag,
    #[error("take <{0}/> to hold all that follows it, as a browser does, though it may be meant to be empty")]
    MayBeEmpty(String),
    #[error("change a gettext message, whose translations would then be lost")]
    Message,
    #[error("write {0:?} into a gettext string, where it could be a placeholder, markup or code")]
    UnsafeMessage(String),
    #[error("write \\{0} as it stands; a regex's group is written ${0}")]
    BackslashGroup(usize),
    #[error("take a path to be this site's, though the page's base puts it on {0}")]
    UnderBase(String),
    #[error("destroy bytes that do not decode in the page's encoding")]
    Undecoded,
    #[error("leave the namespace prefix {0:?} undeclared, so that no XML parser reads the page")]
    UndeclaredPrefix(String),
    #[error("write {0:?}, which an XML parser refuses")]
    NotXml(String),
    #[error("lose {0}")]
    Loses(String),
    #[error("guess which new word gets the link or the correction of {0:?}")]
    GuessesLink(String),
    #[error("leave a segment empty, or one of its elements")]
    EmptiesSegment,
    #[error("change the value that a form sends")]
    SentValue,
    #[error("take away the id {0:?}, which is referred to")]
    LosesTarget(String),
    #[error("guess which of the {0} matches of `to` is the place to move to")]
    ManyPlaces(usize),
    #[error("break the JSON of a script")]
    BreaksJson,
    #[error("load another file under the old file's integrity, which should be set or removed first")]
    Integrity,
    #[error("make the WordPress block {0} invalid")]
    Block(String),
    #[error("break a citation: {0}")]
    Citation(String),
    #[error("nest elements in a way that HTML cannot, so that a browser reads another tree")]
    Inexpressible,
    #[error("write the page from its model alone, and so change its template's code or its tags")]
    NeedsSource,
    #[error("give a Change that makes another page of the input than the edits did")]
    InexactChange,
    #[error("apply a Change that was made for another page")]
    OtherBase,
}

impl Harm {
    /// Whether it concerns one match alone, so that the others can be edited without it.
    pub(crate) fn is_local(&self) -> bool {
        matches!(
            self,
            Self::ChangesShape(_) | Self::Message | Self::LosesTarget(_) | Self::Block(_) | Self::Conditional
        )
    }
}

/// Something that the gate says of an edit that it has let through.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The line in the page before that edit.
    pub line: usize,
    /// What happened there.
    pub remark: Remark,
}

/// What a [`Finding`] is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// A warning: the edit was forced to do this harm.
    Forced(Harm),
    /// A warning: these words had differing formatting, and which of the new words has which is a guess.
    Guess(String),
    /// A warning: the formatting with this start tag is gone.
    Lost(String),
    /// A note: so many matches were left alone, because an edit of them would do this harm.
    PassedOver(usize, Harm),
    /// A note: so many spaces were written, where a block or a line break went from between two words.
    Spaces(usize),
    /// A note: this id is gone, and this still refers to it.
    Dangling(String, String),
    /// A note: this id was that of an unwrapped block, and is now that of an empty `span`.
    Anchored(String),
}

impl Remark {
    /// Whether it is a warning, which a strict job refuses. A note only tells.
    pub fn is_warning(&self) -> bool {
        matches!(self, Self::Forced(_) | Self::Guess(_) | Self::Lost(_))
    }

    /// Adds the count of a remark of the same kind to its own, and says whether it was one.
    pub(super) fn absorb(&mut self, other: &Self) -> bool {
        match (self, other) {
            (Self::Spaces(count), Self::Spaces(more)) => *count += more,
            (Self::PassedOver(count, harm), Self::PassedOver(more, next))
                if std::mem::discriminant(&*harm) == std::mem::discriminant(next) =>
            {
                *count += more;
            }
            _ => return false,
        }
        true
    }
}

impl Finding {
    #[doc(hidden)]
    pub fn new(line: usize, remark: Remark) -> Self {
        Self { line, remark }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.remark)
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Forced(harm) => write!(f, "the edit was forced to {harm}"),
            Self::Guess(words) => write!(f, "which new word gets which formatting of {words:?} is a guess"),
            Self::Lost(tag) => write!(f, "{tag} lost all its text, and is gone"),
            Self::PassedOver(1, harm) => write!(f, "passed over 1 match, where the edit would {harm}"),
            Self::PassedOver(count, harm) => {
                write!(f, "passed over {count} matches; at the first, the edit would {harm}")
            }
            Self::Spaces(1) => f.write_str("wrote a space, where a block or a line break went from between two words"),
            Self::Spaces(count) => {
                write!(f, "wrote {count} spaces, where blocks or line breaks went from between words")
            }
            Self::Anchored(id) => write!(f, "kept the id {id:?} in an empty span, because it is referred to"),
            Self::Dangling(id, holder) => write!(f, "the id {id:?} is gone, but {holder} still refers to it"),
        }
    }
}

/// The start of some source, to quote in a message.
pub(crate) fn excerpt(source: &str) -> String {
    const LONGEST: usize = 80;
    let words = source[..source.floor_char_boundary(LONGEST)].split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    if source.len() > LONGEST { words + "…" } else { words }
}
