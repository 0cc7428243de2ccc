//! Markup that rules put together. Whatever goes in as text stays text.

use std::fmt::Write;

use linmod_html::plumbing::{Within, escaped};
use linmod_html::{Syntax, Tag};

/// Whole nodes as markup. It can only be made from parts that are escaped for their place.
///
/// ```
/// use linmod_converter::{Html, Tag};
///
/// assert_eq!(Html::element(&Tag::new("b"), Html::text("<tea>")).as_str(), "<b>&lt;tea&gt;</b>");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Html(pub(crate) String);

impl Html {
    /// No nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Text.
    pub fn text(text: &str) -> Self {
        Self(escaped(text, Within::Text, Syntax::Html))
    }

    /// An element.
    pub fn element(tag: &Tag, children: Html) -> Self {
        Self(tag.to_string() + &children.0 + &tag.end_tag())
    }

    /// A comment. `-`, `&` and `>` are written as references, so no text can end it.
    pub fn comment(text: &str) -> Self {
        let mut html = String::from("<!--");
        for c in text.chars() {
            match c {
                '-' | '&' | '>' | '\r' => drop(write!(html, "&#x{:X};", u32::from(c))),
                _ => html.push(c),
            }
        }
        Self(html + "-->")
    }

    /// The markup.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}
