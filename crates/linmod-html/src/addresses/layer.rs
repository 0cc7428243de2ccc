//! A stretch of a page with one level of escapes taken off. An address can be in JSON in an attribute in a comment.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::Address;
use crate::Syntax;
use crate::entities::{Within, coded_start};
use crate::write::patches::Patch;
use crate::write::retext::common_ends;
use crate::write::value::quoted;

/// Deeper layers are not looked into, as each costs a level of recursion and a copy.
const DEEPEST: usize = 12;

/// Gets each address, with the layer and the range there that it was found in.
pub(crate) type Sink<'s> = &'s mut dyn FnMut(Address, &Layer<'_>, Range<usize>);

/// How a layer's text is spelled in the layer around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spelling {
    Plain,
    /// In an attribute, with this quote if it has any.
    Attribute(Option<u8>),
    /// In text that has references, such as that of XML outside CDATA.
    XmlText,
    /// As an item of a list that whitespace parts.
    ListItem,
    /// In CSS: in a string with this quote, or bare in `url()`.
    Css(Option<u8>),
    Json(Slashes),
    Cdata,
    /// In an attribute of a shortcode, which has no escapes of its own.
    Shortcode,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slashes {
    Bare,
    Escaped,
}

pub(crate) struct Layer<'a> {
    pub(crate) text: Cow<'a, str>,
    /// That of the page.
    pub(crate) syntax: Syntax,
    outer: Option<&'a Layer<'a>>,
    spelling: Spelling,
    /// Positions here, each with the same in the outer layer. Between two of them, both texts are the same.
    anchors: SmallVec<[(usize, usize); 2]>,
    holder: Option<&'a str>,
    depth: usize,
}

impl<'a> Layer<'a> {
    pub(crate) fn source(text: &'a str, syntax: Syntax) -> Self {
        let anchors = smallvec![(0, 0)];
        Self { text: text.into(), syntax, outer: None, spelling: Spelling::Plain, anchors, holder: None, depth: 0 }
    }

    pub(crate) fn is_source(&self) -> bool {
        self.outer.is_none()
    }

    pub(crate) fn has_room_inside(&self) -> bool {
        self.depth < DEEPEST
    }

    /// What a range of it reads as.
    pub(crate) fn inner(&'a self, range: Range<usize>, spelling: Spelling) -> Self {
        let raw = &self.text[range.clone()];
        let mut anchors: SmallVec<_> = smallvec![(0, range.start)];
        let mut text = String::new();
        let mut copied = 0;
        for at in memchr::memchr2_iter(b'&', b'\\', raw.as_bytes()) {
            let Some((len, read)) = (at >= copied).then(|| spelling.escape_at(&raw[at..])).flatten() else { continue };
            text.extend([&raw[copied..at], &read]);
            copied = at + len;
            anchors.push((text.len(), range.start + copied));
        }
        let text = if copied == 0 { raw.into() } else { (text + &raw[copied..]).into() };
        Self {
            text,
            syntax: self.syntax,
            outer: Some(self),
            spelling,
            anchors,
            holder: self.holder,
            depth: self.depth + 1,
        }
    }

    /// The same with a name for what holds its addresses, unless an outer layer has one.
    pub(crate) fn held_by(self, holder: &'a str) -> Self {
        Self { holder: self.holder.or(Some(holder)), ..self }
    }

    /// Reports its text as an address, without the whitespace around it.
    pub(crate) fn report(&self, sink: Sink<'_>) {
        let url = self.text.trim_ascii();
        let start = self.text.len() - self.text.trim_ascii_start().len();
        if !url.is_empty() {
            let range = start..start + url.len();
            let holder = self.holder.unwrap_or_default().into();
            sink(Address { url: url.into(), holder, range: self.in_source(range.clone()) }, self, range);
        }
    }

    fn outwards(&self) -> impl Iterator<Item = &Layer<'a>> {
        std::iter::successors(Some(self), |layer| layer.outer)
    }

    pub(crate) fn in_source(&self, range: Range<usize>) -> Range<usize> {
        let outside = |position: usize, layer: &Layer<'_>| {
            let (own, outer) = layer.anchors[layer.anchors.partition_point(|&(own, _)| own <= position) - 1];
            outer + position - own
        };
        self.outwards().fold(range.start, outside)..self.outwards().fold(range.end, outside)
    }

    /// What the source needs so that this layer reads `text`.
    pub(crate) fn spell(&self, text: &str) -> String {
        self.outwards().fold(text.to_owned(), |text, layer| layer.spelling.write(&text, self.syntax))
    }

    /// What makes a range of it read `new`, with only the part that differs written by `spell`.
    pub(crate) fn patch(&self, range: Range<usize>, new: &str, spell: impl Fn(&str) -> String) -> Patch {
        let (head, tail) = common_ends(&self.text[range.clone()], new);
        // An attribute without quotes or a value would take the next one as its value.
        let spelled = match self.outer.filter(|_| new.is_empty() && self.spelling == Spelling::Attribute(None)) {
            Some(outer) => outer.spell("\"\""),
            None => spell(&new[head..new.len() - tail]),
        };
        (self.in_source(range.start + head..range.end - tail), spelled)
    }
}

impl Spelling {
    pub(crate) const JSON: Self = Self::Json(Slashes::Bare);

    /// The length of the escape that `raw` starts with, and what it reads as.
    fn escape_at(self, raw: &str) -> Option<(usize, String)> {
        match self {
            Self::Plain | Self::ListItem | Self::Cdata => None,
            Self::Attribute(_) | Self::XmlText | Self::Shortcode => {
                coded_start(raw, Within::Attribute).map(|(len, read)| (len, read.into_iter().flatten().collect()))
            }
            Self::Css(_) => super::css::escape_at(raw),
            Self::Json(_) => super::json::escape_at(raw),
        }
    }

    fn write(self, text: &str, syntax: Syntax) -> String {
        let text = match self {
            Self::Attribute(quote) => quoted(text, quote.unwrap_or(b'"'), syntax),
            Self::XmlText => quoted(text, b'"', syntax),
            Self::Cdata => return text.replace("]]>", "]]]]><![CDATA[>"),
            _ => text.into(),
        };
        // These could end a script, a style or a comment, or be template code.
        let is_risky = |c: char| {
            c.is_control()
                || "<>".contains(c)
                || (c == '&' && syntax == Syntax::Xhtml)
                || (c == '{' && syntax.is_template())
        };
        let mut written = String::with_capacity(text.len());
        for c in text.chars() {
            let code = u32::from(c);
            let _ = match self {
                Self::Attribute(None) if c.is_ascii_whitespace() || "'`".contains(c) => write!(written, "&#{code};"),
                Self::ListItem if c.is_ascii_whitespace() => write!(written, "%{code:02X}"),
                Self::Shortcode if c.is_ascii_whitespace() || "\"'[]<>{}".contains(c) => write!(written, "%{code:02X}"),
                Self::Css(_) if is_risky(c) => write!(written, "\\{code:x} "),
                Self::Css(None) if " \"'()\\".contains(c) => write!(written, "\\{c}"),
                Self::Css(Some(quote)) if c == '\\' || code == u32::from(quote) => write!(written, "\\{c}"),
                Self::Json(_) if is_risky(c) || (c == '-' && written.ends_with('-')) => {
                    write!(written, "\\u{code:04x}")
                }
                Self::Json(slashes) if "\"\\".contains(c) || (c == '/' && slashes == Slashes::Escaped) => {
                    write!(written, "\\{c}")
                }
                _ => written.write_char(c),
            };
        }
        written
    }
}
