//! A start tag as a value.

use std::fmt;

use super::escape::escape;
use super::start_tag::StartTag;
use super::value::Writing;
use crate::Syntax;
use crate::code::masked;
use crate::entities::{self, Within};
use crate::lex::tag::{TagScanner, ends_name};
use crate::names::{is_tag_name, is_void};

/// A start tag: a name and attributes. Values are escaped when it is written.
///
/// ```
/// use linmod_html::Tag;
///
/// assert_eq!(Tag::new("a").with("title", "\"tea\"").to_string(), r#"<a title="&quot;tea&quot;">"#);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    name: String,
    attributes: Vec<(String, String)>,
    /// What it was read from, if it is of a template. Writing changes that, so that its template tags stay.
    template: Option<(String, Syntax)>,
}

impl Tag {
    /// A tag without attributes. What is not a tag name gives a `span`.
    pub fn new(name: &str) -> Self {
        Self { name: String::new(), attributes: Vec::new(), template: None }.renamed(name)
    }

    /// Its name, in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The same attributes under another name; see [`new`](Self::new).
    pub fn renamed(mut self, name: &str) -> Self {
        if self.name != name || name.is_empty() {
            self.name = if is_tag_name(name) { name.to_ascii_lowercase() } else { "span".into() };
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
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Tag {
    /// Reads the start tag that `html` begins with, and gives its length too.
    pub fn parse(html: &str, syntax: Syntax) -> Option<(Self, usize)> {
        let bytes = masked(html, syntax);
        let mut scanner = TagScanner::new(&bytes, 0).filter(|scanner| scanner.name.start == 1)?;
        let mut tag = Self::new(&html[scanner.name.clone()]);
        for spelling in scanner.by_ref() {
            let name = html[spelling.name].to_ascii_lowercase();
            if tag.get(&name).is_none() {
                tag.attributes.push((name, entities::decode(&html[spelling.value], Within::Attribute)));
            }
        }
        let len = scanner.finish().unwrap_or(html.len());
        tag.template = syntax.is_template().then(|| (html[..len].to_owned(), syntax));
        Some((tag, len))
    }

    /// The same, to be written in `syntax`.
    pub fn in_syntax(self, syntax: Syntax) -> Self {
        let template = self.template.or_else(|| syntax.is_template().then(|| (format!("<{}>", self.name), syntax)));
        Self { template, ..self }
    }

    pub fn sorted(mut self) -> Self {
        self.attributes.sort();
        Self { template: None, ..self }
    }

    /// `spelled`, which reads as this tag, edited so that it reads as `new`.
    pub fn respelled_as(&self, new: &Self, spelled: &str, syntax: Syntax) -> StartTag {
        let mut tag = StartTag::new(spelled, syntax);
        if self.name != new.name {
            tag.rename(&new.name);
        }
        self.attributes().filter(|(name, _)| new.get(name).is_none()).for_each(|(name, _)| tag.remove(name));
        for (name, value) in new.attributes().filter(|&(name, value)| self.get(name) != Some(value)) {
            tag.set(name, value, Writing::Text);
        }
        tag
    }

    pub fn write(&self, output: &mut String) {
        if let Some((spelled, syntax)) = &self.template
            && let Some((old, _)) = Self::parse(spelled, *syntax)
        {
            return output.push_str(old.respelled_as(self, spelled, *syntax).text());
        }
        output.extend(["<", &self.name]);
        for (name, value) in self.attributes() {
            output.extend([" ", name, "=\""]);
            escape(value, Within::Attribute, Syntax::Html, output);
            output.push('"');
        }
        output.push('>');
    }

    /// The end tag that goes with it. A void element has none.
    pub fn end_tag(&self) -> String {
        let spelled = self.template.as_ref().filter(|(_, syntax)| syntax.is_dialect()).map(|(spelled, _)| spelled);
        if let Some((tag, name)) = spelled
            .and_then(|tag| Some((tag, tag.get(1..=self.name.len())?)))
            .filter(|(_, name)| name.eq_ignore_ascii_case(&self.name))
        {
            let is_whole = tag.ends_with("/>")
                || (is_void(&self.name) && !name.contains(|c: char| c.is_ascii_lowercase()) || is_void(name));
            return if is_whole { String::new() } else { ["</", name, ">"].concat() };
        }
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
