//! What a caller can change to get past a refusal.

use linmod_html::{Harm, NotAPage, Remark, SegmentFault};

use crate::{Error, ErrorKind, Limit, Note};

/// A way past an [`Error`] or a [`Note`]. Their messages name no options, so that each front can spell its own.
///
/// ```
/// use linmod::{Editor, Remedy};
///
/// let error = Editor::parse("<p>See <a href=/shop>the shop</a>.")?.replace_text("See the shop.", "Closed.").unwrap_err();
/// assert_eq!(error.remedies(), [Remedy::Segments, Remedy::Force]);
/// # Ok::<(), linmod::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// [Force](crate::Editor::force) the edit.
    Force,
    /// Write the text raw, without escapes.
    Raw,
    /// Edit the [segments](crate::Editor::segments), in which each tag has a place.
    Segments,
    /// Name the page's syntax.
    Syntax,
    /// Name the syntax `html`, which takes any text for a page.
    SyntaxHtml,
    /// Name the page's encoding.
    Encoding,
    /// Name the wiki's word for a namespace.
    Namespace,
    /// Take segments for the [part](crate::Part) that they were listed for.
    SamePart,
    /// [Skip](crate::Job::skip_stale) the translations whose source text is gone.
    SkipStale,
    /// Edit the HTML in a field of each JSON object.
    JsonField,
    /// Edit the HTML in a field of each row.
    CsvField,
    /// Edit the HTML in some [elements](crate::html::Resource::fields) of the XML.
    XmlField,
    /// Search [everywhere](crate::Search::everywhere).
    Everywhere,
    /// Search [in messages](crate::Search::in_messages).
    Messages,
    /// Use a job that is not [strict](crate::Job::strict).
    Lenience,
    /// Raise this limit.
    Raise(Limit),
}

impl Error {
    /// The ways past it, the safest first.
    pub fn remedies(&self) -> Vec<Remedy> {
        match self {
            Self::InEdit { cause, .. } => cause.remedies(),
            _ if let ErrorKind::Limit(limit) = self.kind() => vec![Remedy::Raise(limit)],
            _ if let Some(harm) = self.harm() => without_force(harm).into_iter().chain([Remedy::Force]).collect(),
            Self::Strict(note) => note.remedy().into_iter().chain([Remedy::Lenience]).collect(),
            Self::UnknownNamespace(_) => vec![Remedy::Namespace],
            Self::Segment(error) if error.cause == SegmentFault::Unknown => vec![Remedy::SamePart, Remedy::SkipStale],
            Self::NotAPage(NotAPage::Feed) => vec![Remedy::XmlField],
            Self::NotAPage(NotAPage::Csv) => vec![Remedy::CsvField],
            Self::NotAPage(NotAPage::JsonLines) => vec![Remedy::JsonField],
            Self::NotAPage(NotAPage::Markdown) => vec![Remedy::SyntaxHtml],
            _ => Vec::new(),
        }
    }
}

impl Note {
    /// The way to make the edit without this to say, if there is one.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Left(left) => left.is_in_reach.then_some(Remedy::Everywhere),
            _ => match self.finding()?.remark {
                Remark::Guess(_) => Some(Remedy::Segments),
                Remark::PassedOver(_, Harm::Message) => Some(Remedy::Messages),
                Remark::PassedOver(_, Harm::UnderBase(_)) => Some(Remedy::Force),
                _ => None,
            },
        }
    }
}

fn without_force(harm: &Harm) -> Option<Remedy> {
    match harm {
        Harm::EscapesCode(_) => Some(Remedy::Raw),
        Harm::GuessesLink(_) => Some(Remedy::Segments),
        Harm::ChangesShape(_) | Harm::CutTag | Harm::MayBeEmpty(_) | Harm::NeedsSource => Some(Remedy::Syntax),
        Harm::Undecoded => Some(Remedy::Encoding),
        _ => None,
    }
}

#[cfg(feature = "epub")]
impl crate::epub::BookError {
    /// The ways past it, the safest first.
    pub fn remedies(&self) -> Vec<Remedy> {
        match self {
            Self::TooLarge { .. } | Self::Inflated { .. } => vec![Remedy::Raise(Limit::Bytes)],
            Self::UnknownSegment { .. } => vec![Remedy::SkipStale],
            Self::InMember { cause, .. } => cause.remedies(),
            _ => Vec::new(),
        }
    }
}
