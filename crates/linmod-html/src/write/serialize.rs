//! A DOM as text, the way Chromium's `outerHTML` gives it. Hashes depend on every byte of that.
//!
//! What only XHTML and templates have is written as the source spells it.

use std::borrow::Cow;

use super::escape;
use crate::dom::read_name;
use crate::entities::{Within, decode};
use crate::lex::tag::TagScanner;
use crate::lex::template::{MASK, masked, template_tags};
use crate::names::{holds_plain_text, holds_raw_text, is_void, swallows_newline};
use crate::node::Visit;
use crate::{Kind, Node, Syntax};

/// Appends what one step of a walk stands for.
pub fn write(visit: Visit<'_>, output: &mut String) {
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
    !is_closed_twice && template_tags(&element.dom.source[element.open().range()]).next().is_some()
}

fn start_tag(element: Node<'_>, output: &mut String) {
    let attributes = element.attributes().map(|attribute| (attribute.name(), attribute.value()));
    write_tag(element.name(), attributes, element.dom.dialect.syntax, output);
}

fn write_tag<'a>(
    name: &str,
    attributes: impl Iterator<Item = (&'a str, &'a str)>,
    syntax: Syntax,
    output: &mut String,
) {
    output.extend(["<", name]);
    for (name, value) in attributes {
        output.extend([" ", name, "=\""]);
        match syntax {
            Syntax::Template => super::retext::escape_around_template_tags(value, Within::Attribute, output),
            _ => escape::serialize(value, Within::Attribute, output),
        }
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
        write_tag(&name, attributes.iter().map(|(name, value)| (&**name, &**value)), syntax, &mut output);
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

/// Whether the element starts with a newline that a parser would drop, unless another comes first.
pub fn needs_newline(node: Node<'_>) -> bool {
    node.html_name().is_some_and(swallows_newline)
        && node.first_child().is_some_and(|first| first.kind() == Kind::Text && first.data().starts_with('\n'))
}

/// `outerHTML` leaves a carriage return bare, which would read back as a newline.
pub fn keep_returns(html: &str, syntax: Syntax) -> Cow<'_, str> {
    // What a template's markup copies from its source has line ends of its own.
    if syntax != Syntax::Template && html.contains('\r') { html.replace('\r', "&#13;").into() } else { html.into() }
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
