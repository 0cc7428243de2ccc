//! A DOM as a list of tags, texts and spaces, each in one spelling.

use std::borrow::Cow;

use super::spacing::{Spacing, Styles};
use crate::entities::{Within, decode};
use crate::lex::pieces::{SpelledAttribute, attributes_of};
use crate::names::is_block;
use crate::node::Visit;
use crate::span::Span;
use crate::write::escape::escaped;
use crate::{Kind, Node, Syntax};

pub(super) struct Token<'a> {
    pub(super) key: Cow<'a, str>,
    /// Without whitespace that does not count.
    pub(super) span: Span,
}

/// Where a browser has got to in a line.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    AfterContent,
    /// With the index of the space's token, which goes again if the line ends.
    AfterSpace(usize),
}

struct Reader<'a> {
    tokens: Vec<Token<'a>>,
    place: Place,
    /// That of each open element.
    spacings: Vec<Spacing>,
}

/// Those of all that is in `root`.
pub(super) fn tokens(root: Node<'_>) -> Vec<Token<'_>> {
    let styles = Styles::of(root.dom);
    let mut reader = Reader { tokens: Vec::new(), place: Place::Start, spacings: Vec::new() };
    for visit in root.children().flat_map(Node::walk) {
        match visit {
            Visit::Enter(node) if node.is_element() => {
                reader.tag(node, start_tag(node), node.open());
                reader.spacings.push(styles.spacing_in(node, reader.spacing()));
            }
            Visit::Leave(node) if node.is_element() => {
                reader.spacings.pop();
                let has_end = node.takes_end_tag()
                    || (node.is_self_closed() && !node.html_name().is_some_and(crate::names::is_void));
                // What is left open in a template goes on in the next branch or file, or its compiler refuses it.
                let is_open =
                    node.dom.dialect().syntax.is_template() && node.close().is_implied() && !node.is_self_closed();
                reader.tag(
                    node,
                    if has_end && !is_open { format!("</{}>", node.name()) } else { String::new() },
                    node.close(),
                );
            }
            Visit::Enter(node) if node.kind() == Kind::Text => reader.text(node),
            Visit::Enter(node) => reader.leaf(node),
            Visit::Leave(_) => {}
        }
    }
    reader.end_line();
    reader.tokens.retain(|token| !token.key.is_empty());
    reader.tokens
}

impl<'a> Reader<'a> {
    fn spacing(&self) -> Spacing {
        self.spacings.last().copied().unwrap_or(Spacing::Collapsed)
    }

    fn push(&mut self, key: impl Into<Cow<'a, str>>, span: Span) {
        self.tokens.push(Token { key: key.into(), span });
    }

    fn end_line(&mut self) {
        if let Place::AfterSpace(index) = std::mem::replace(&mut self.place, Place::Start) {
            self.tokens[index].key = "".into();
        }
    }

    fn space(&mut self, span: Span) {
        if self.place == Place::AfterContent {
            self.place = Place::AfterSpace(self.tokens.len());
            self.push(" ", span);
        }
    }

    fn tag(&mut self, element: Node<'a>, key: String, span: Span) {
        match element.html_name() {
            Some(name) if is_block(name) || matches!(name, "br" | "title" | "frameset" | "frame") => self.end_line(),
            Some(
                "img" | "input" | "select" | "textarea" | "button" | "iframe" | "video" | "audio" | "canvas" | "object"
                | "embed",
            ) => {
                self.place = Place::AfterContent;
            }
            None if matches!(element.name(), "svg" | "math") => self.place = Place::AfterContent,
            _ => {}
        }
        self.push(key, span);
    }

    fn leaf(&mut self, node: Node<'a>) {
        let spelled = &node.dom.source[node.open().range()];
        let key = match node.kind() {
            _ if spelled.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("<!doctype")) => doctype(spelled),
            Kind::Comment => format!("<!--{}-->", node.data()),
            // An end tag whose start is in another file or another branch.
            _ if spelled.starts_with("</") && !spelled.starts_with("</#") => spelled.split_ascii_whitespace().collect(),
            _ => {
                self.place = Place::AfterContent;
                decode(spelled, Within::Raw)
            }
        };
        self.push(key, node.open());
    }

    fn text(&mut self, node: Node<'a>) {
        let text = node.data();
        let written = |text: &str| escaped(text, Within::Text, node.dom.dialect().syntax);
        let words = |line: &str| line.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        let spelled = &node.dom.source[node.open().range()];
        let start = node.open().end() - spelled.trim_ascii_start().len();
        let core = Span::new(start, start + spelled.trim_ascii().len());
        match self.spacing() {
            Spacing::Raw => self.push(text, node.open()),
            Spacing::Kept => {
                self.place = Place::AfterContent;
                self.push(written(text), node.open());
            }
            Spacing::Lines if text.contains('\n') => {
                let lines: Vec<_> = text.split('\n').map(words).collect();
                self.place = Place::AfterContent;
                self.push(written(&lines.join("\n")), node.open());
            }
            Spacing::Ignored if text.trim_ascii().is_empty() => {}
            _ if text.trim_ascii().is_empty() => self.space(node.open()),
            _ => {
                if text.starts_with(|c: char| c.is_ascii_whitespace()) {
                    self.space(Span::new(node.open().start(), core.start()));
                }
                self.place = Place::AfterContent;
                self.push(written(&words(text)), core);
                if text.ends_with(|c: char| c.is_ascii_whitespace()) {
                    self.space(Span::new(core.end(), node.open().end()));
                }
            }
        }
    }
}

fn doctype(spelled: &str) -> String {
    let words: Vec<_> = spelled.trim_end_matches('>').split_ascii_whitespace().collect();
    words.join(" ").replace('\'', "\"").to_ascii_lowercase() + ">"
}

/// Its attributes are sorted, but none passes code that stands between them.
fn start_tag(element: Node<'_>) -> String {
    let syntax = element.dom.dialect().syntax;
    let attribute = |name: &str, value: &str| format!(" {name}=\"{}\"", escaped(value, Within::Attribute, syntax));
    let mut parts: Vec<(bool, String)> = match element.start_tag().filter(|_| syntax.is_template()) {
        None => element.attributes().map(|own| (false, attribute(own.name(), own.value()))).collect(),
        Some(range) => {
            let tag = &element.dom.source[range];
            let minds_case =
                matches!(syntax, Syntax::Vue | Syntax::Angular | Syntax::Svelte | Syntax::Razor | Syntax::Jsp)
                    || element.is_component();
            let written = |SpelledAttribute { name, value, has_code, .. }: SpelledAttribute| {
                let name = if minds_case { tag[name].to_owned() } else { tag[name].to_ascii_lowercase() };
                match has_code {
                    true => format!(" {name}=\"{}\"", decode(&tag[value], Within::Raw)),
                    false => attribute(&name, &decode(&tag[value], Within::Attribute)),
                }
            };
            let part = |own: SpelledAttribute| match own.is_code() {
                true => (true, format!(" {}", decode(&tag[own.range], Within::Raw))),
                false => (false, written(own)),
            };
            attributes_of(tag, syntax).into_iter().map(part).collect()
        }
    };
    parts.split_mut(|(is_code, _)| *is_code).for_each(<[_]>::sort_unstable);
    format!("<{}{}>", element.name(), parts.into_iter().map(|(_, text)| text).collect::<String>())
}
