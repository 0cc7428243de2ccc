//! Markup that rules put together. Whatever goes in as text stays text.

use std::fmt::{self, Write};

use super::entities::{self, Within};
use super::is_void;
use super::scan::{TagScanner, ends_name};

/// A start tag: a name and attributes. Values are escaped when it is written.
///
/// ```
/// use linmod_converter::Tag;
///
/// assert_eq!(Tag::new("a").with("title", "\"tea\"").to_string(), r#"<a title="&quot;tea&quot;">"#);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    name: String,
    attributes: Vec<(String, String)>,
}

impl Tag {
    /// A tag without attributes. What is not a tag name gives a `span`.
    pub fn new(name: &str) -> Self {
        Self { name: String::new(), attributes: Vec::new() }.renamed(name)
    }

    /// Reads the start tag that `html` begins with.
    pub(crate) fn parse(html: &str) -> Option<Self> {
        let scanner = TagScanner::new(html).filter(|scanner| scanner.name.start == 1)?;
        let name = html[scanner.name.clone()].to_ascii_lowercase();
        let attributes = scanner.map(|spelling| {
            (html[spelling.name].to_ascii_lowercase(), entities::decode(&html[spelling.value], Within::Attribute))
        });
        Some(Self { name, attributes: attributes.collect() })
    }

    pub(crate) fn is_name(name: &str) -> bool {
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.bytes().any(|byte| ends_name(byte) || byte == 0)
    }

    /// Its name, in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The same attributes under another name; see [`new`](Self::new).
    pub fn renamed(mut self, name: &str) -> Self {
        if self.name != name || name.is_empty() {
            self.name = if Self::is_name(name) { name.to_ascii_lowercase() } else { "span".into() };
        }
        self
    }

    /// The value of an attribute.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes().find(|(other, _)| *other == name).map(|(_, value)| value)
    }

    /// Its attributes, in order.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The same with an attribute set, or unset for `None`. What is not an attribute name is left out.
    pub fn with<'a>(mut self, name: &str, value: impl Into<Option<&'a str>>) -> Self {
        let is_name = || !name.is_empty() && !name.bytes().any(|byte| ends_name(byte) || byte == b'=');
        match (self.attributes.iter().position(|(other, _)| other.eq_ignore_ascii_case(name)), value.into()) {
            (Some(index), Some(value)) => value.clone_into(&mut self.attributes[index].1),
            (Some(index), None) => drop(self.attributes.remove(index)),
            (None, Some(value)) if is_name() => self.attributes.push((name.to_ascii_lowercase(), value.into())),
            (None, _) => {}
        }
        self
    }

    pub(crate) fn sorted(mut self) -> Self {
        self.attributes.sort();
        self
    }

    pub(crate) fn write(&self, output: &mut String) {
        output.extend(["<", &self.name]);
        for (name, value) in self.attributes() {
            output.extend([" ", name, "=\""]);
            entities::escape(value, Within::Attribute, output);
            output.push('"');
        }
        output.push('>');
    }

    /// The end tag that goes with it. A void element has none.
    pub(crate) fn end_tag(&self) -> String {
        if is_void(&self.name) { String::new() } else { ["</", &self.name, ">"].concat() }
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text);
        f.write_str(&text)
    }
}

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
        let mut html = String::new();
        entities::escape(text, Within::Text, &mut html);
        Self(html)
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
