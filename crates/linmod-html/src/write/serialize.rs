//! A DOM as text, the way Chromium's `outerHTML` gives it. Hashes depend on every byte of that.
//!
//! What only XHTML and templates have is written as the source spells it.

use std::borrow::Cow;

use super::escape;
use crate::code::{self, MASK, masked};
use crate::dom::{Dom, read_name};
use crate::entities::{Within, decode};
use crate::lex::tag::TagScanner;
use crate::names::{holds_plain_text, holds_raw_text, is_void, swallows_newline};
use crate::node::Visit;
use crate::{Kind, Node, Syntax};

/// Appends what one step of a walk stands for.
pub fn write(visit: Visit<'_>, output: &mut String) {
    let (Visit::Enter(node) | Visit::Leave(node)) = visit;
    match node.dom.dialect.syntax {
        syntax if syntax.is_dialect() => write_as_spelled(visit, output),
        Syntax::Template if visit == Visit::Enter(node) && node.is_element() && !has_template_tag(node) => {
            template_tag(node, output)
        }
        _ => write_for_hash(visit, output),
    }
}

/// A dialect has no other form than its spelling, but for the end tags that HTML lets one leave out.
fn write_as_spelled(visit: Visit<'_>, output: &mut String) {
    match visit {
        Visit::Enter(node) if node.is_skeleton() => output.extend(["<", node.name(), ">"]),
        Visit::Enter(node) => output.push_str(&node.dom.source[node.open().range()]),
        Visit::Leave(node) if node.takes_end_tag() && node.close().is_implied() => {
            output.extend(["</", node.name(), ">"])
        }
        Visit::Leave(node) => output.push_str(&node.dom.source[node.close().range()]),
    }
}

/// What only reads as code once its references are decoded is text.
fn template_tag(element: Node<'_>, output: &mut String) {
    let Dom { source, code, .. } = element.dom;
    output.extend(["<", element.name()]);
    for attribute in element.attributes() {
        output.extend([" ", attribute.name(), "=\""]);
        match attribute.value_range().filter(|range| !code::within(code, range.clone()).is_empty()) {
            Some(_) => super::retext::escape_around_template_tags(attribute.value(), Within::Attribute, output),
            None if attribute.value_range().is_none() && source.contains(attribute.value()) => {
                super::retext::escape_around_template_tags(attribute.value(), Within::Attribute, output)
            }
            None => escape::escape(attribute.value(), Within::Attribute, Syntax::Template, output),
        }
        output.push('"');
    }
    output.push('>');
}

/// As [`write`], but under [`Syntax::Template`] it writes a value that looks like code as code. Stored hashes count on that.
pub fn write_for_hash(visit: Visit<'_>, output: &mut String) {
    let node = match visit {
        Visit::Enter(node) => node,
        Visit::Leave(node) if node.is_element() && !node.html_name().is_some_and(is_void) => {
            return output.extend(["</", node.name(), ">"]);
        }
        Visit::Leave(_) => return,
    };
    let syntax = node.dom.dialect.syntax;
    let spelled = &node.dom.source[node.open().range()];
    match node.kind() {
        Kind::Element if syntax == Syntax::Template && has_template_tag(node) => {
            output.push_str(spelled.trim_ascii_end())
        }
        Kind::Element => start_tag(node, output),
        Kind::Text => text(node, output),
        Kind::Comment if syntax == Syntax::Xhtml && spelled.starts_with("<?") => output.push_str(spelled),
        Kind::Comment => output.extend(["<!--", node.data(), "-->"]),
        Kind::Doctype | Kind::TemplateTag => output.push_str(node.data()),
        Kind::Document => {}
    }
}

/// One that closes itself would be closed twice.
fn has_template_tag(element: Node<'_>) -> bool {
    let is_closed_twice = element.is_self_closed() && element.html_name().is_none();
    !is_closed_twice && !code::within(&element.dom.code, element.open().range()).is_empty()
}

fn start_tag(element: Node<'_>, output: &mut String) {
    let attributes = element.attributes().map(|attribute| (attribute.name(), attribute.value()));
    let escape = |value: &str, output: &mut String| match element.dom.dialect.syntax {
        Syntax::Template => super::retext::escape_around_template_tags(value, Within::Attribute, output),
        _ => escape::serialize(value, Within::Attribute, output),
    };
    write_tag(element.name(), attributes, escape, output);
}

fn write_tag<'a>(
    name: &str,
    attributes: impl Iterator<Item = (&'a str, &'a str)>,
    escape: impl Fn(&str, &mut String),
    output: &mut String,
) {
    output.extend(["<", name]);
    for (name, value) in attributes {
        output.extend([" ", name, "=\""]);
        escape(value, output);
        output.push('"');
    }
    output.push('>');
}

fn text(node: Node<'_>, output: &mut String) {
    let parent = node.parent().and_then(Node::html_name).unwrap_or_default();
    match node.dom.dialect.syntax {
        _ if holds_raw_text(parent) => output.push_str(node.data()),
        Syntax::Template if holds_plain_text(parent) => output.push_str(node.outer_html()),
        Syntax::Template => escape::escape(node.data(), Within::Text, Syntax::Template, output),
        _ => escape::serialize(node.data(), Within::Text, output),
    }
}

/// What [`write`] gives for an element of HTML without its children, made from the start tag that `html` begins with.
pub fn childless(html: &str, syntax: Syntax) -> String {
    let tag = leading_tag(html, syntax);
    let bytes = masked(tag, syntax);
    let Some(scanner) = TagScanner::new(&bytes, 0) else { return String::new() };
    let name = read_name(&tag[scanner.name.clone()]);
    let mut output = String::with_capacity(tag.len() + name.len() + 3);
    if syntax.is_dialect() {
        return crate::Tag::parse(tag, syntax).map(|(own, _)| [tag, &own.end_tag()].concat()).unwrap_or_default();
    }
    if bytes.contains(&MASK) {
        output.push_str(tag);
    } else {
        let mut attributes: Vec<(String, String)> = Vec::new();
        for spelling in scanner {
            let name = read_name(&tag[spelling.name]);
            if attributes.iter().all(|(other, _)| *other != name) {
                attributes.push((name, decode(&tag[spelling.value], Within::Attribute)));
            }
        }
        let escape = |value: &str, output: &mut String| match syntax {
            Syntax::Template => escape::escape(value, Within::Attribute, syntax, output),
            _ => escape::serialize(value, Within::Attribute, output),
        };
        write_tag(&name, attributes.iter().map(|(name, value)| (&**name, &**value)), escape, &mut output);
    }
    if !is_void(&name) {
        output.extend(["</", &name, ">"]);
    }
    output
}

/// The tag that `html` begins with.
pub fn leading_tag(html: &str, syntax: Syntax) -> &str {
    let len = TagScanner::new(&masked(html, syntax), 0).and_then(|mut scanner| scanner.finish());
    &html[..len.unwrap_or(0)]
}

/// The same for a tag that the rest of a page follows. It costs the tag's length, unless code hides the tag's end.
pub(crate) fn leading_tag_of(rest: &str, syntax: Syntax) -> &str {
    let mut lengths = std::iter::successors(Some(512_usize), |len| len.checked_mul(8).filter(|_| *len < rest.len()));
    let tag_within =
        |len| Some(leading_tag(&rest[..rest.floor_char_boundary(len)], syntax)).filter(|tag| !tag.is_empty());
    lengths.find_map(tag_within).unwrap_or_default()
}

/// Whether the element starts with a newline that a parser would drop, unless another comes first.
pub fn needs_newline(node: Node<'_>) -> bool {
    !node.dom.dialect.syntax.is_dialect()
        && node.html_name().is_some_and(swallows_newline)
        && node.first_child().is_some_and(|first| first.kind() == Kind::Text && first.data().starts_with('\n'))
}

/// `outerHTML` leaves a carriage return bare, which would read back as a newline.
pub fn keep_returns(html: &str, syntax: Syntax) -> Cow<'_, str> {
    // What a template's markup copies from its source has line ends of its own.
    if !syntax.is_template() && html.contains('\r') { html.replace('\r', "&#13;").into() } else { html.into() }
}

/// The markup of a node, so that it reads back the same.
pub fn outer(node: Node<'_>) -> String {
    steps(node.dom.dialect.syntax, node.walk())
}

/// The markup of some steps of a walk, so that it reads back the same.
pub fn steps<'a>(syntax: Syntax, visits: impl IntoIterator<Item = Visit<'a>>) -> String {
    let mut html = String::new();
    let mut wants_newline = false;
    for visit in visits {
        if wants_newline && matches!(visit, Visit::Enter(_)) {
            html.push('\n');
        }
        write(visit, &mut html);
        wants_newline = matches!(visit, Visit::Enter(node) if needs_newline(node));
    }
    if html.contains('\r') { keep_returns(&html, syntax).into_owned() } else { html }
}
