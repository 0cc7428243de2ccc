//! The words in which a writer tells a [`Splice`](super::splice::Splice) what stays, goes and comes.

use super::patches::Patch;
use crate::span::Span;

/// A tag, a text or a whole node of the new version. `K` is what the writer knows it by.
#[derive(Clone, Debug)]
pub struct Part<K> {
    /// What it is to the source.
    pub body: Body,
    /// Set if its bytes do not spell out its tree, as with tags that are left out. The writer is asked for markup that
    /// does, if that is ever needed.
    pub meaning: Option<K>,
}

/// What a [`Part`] is to the source.
#[derive(Clone, Debug)]
pub enum Body {
    /// It stays where it stands.
    Kept(Span, Matter),
    /// It stays, with changes inside its tags or between them.
    Patched(Span, Vec<Patch>),
    /// It goes, but for anything kept that lies in it.
    Dropped(Span, Matter),
    /// The end tag of formatting that is gone from here. It goes too, unless the parser needs it to forget.
    SpareEndTag(Span),
    /// A tag that the source leaves out. It stays out unless it is needed.
    Implied(Lean),
    /// It is inserted.
    New(String, Matter, Lean),
}

/// What a part consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matter {
    /// Characters.
    Text,
    /// Whitespace or a whole element between the tags of the head, which leaves the parser as it found it.
    OfHead,
    /// Anything else.
    Markup,
}

/// Which neighbour an insertion sticks to, where the two are apart in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lean {
    /// The part before it.
    Back,
    /// The part after it.
    Forward,
}

impl Body {
    /// Its source, unless it is new or implied.
    pub(super) fn span(&self) -> Option<Span> {
        match *self {
            Body::Kept(span, _) | Body::Patched(span, _) | Body::Dropped(span, _) | Body::SpareEndTag(span) => {
                Some(span)
            }
            Body::Implied(_) | Body::New(..) => None,
        }
    }
}

impl<K> From<Body> for Part<K> {
    fn from(body: Body) -> Self {
        Self { body, meaning: None }
    }
}

/// What comes before a window.
#[derive(Clone, Copy, Debug)]
pub enum Opening<K> {
    /// Nothing.
    Source,
    /// The page's head, which stays out of the check.
    Head,
    /// Elements that are open, as they were. The meaning of the key is their start tags.
    Within(K),
    /// The same, but the edit has changed them. What stays in the window may therefore read differently.
    WithinAltered(K),
}

/// What comes after a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    /// More, which has to find the parser settled.
    Settled,
    /// Nothing that counts.
    End,
}

/// Why a stretch of the output is more than the edit, or less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Damage {
    /// Tags were spelled out, or stray ones left out, because the smallest patch would have read differently. It reads
    /// as it should.
    Rewritten,
    /// HTML has no way to say what the edit asks for, such as a `div` in a `p`. It reads as something else.
    Inexpressible,
}
