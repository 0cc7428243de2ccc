//! What an edit puts into a page: text, typed HTML, a wrapper, or a copy of an element.

use std::iter;

use rustc_hash::FxHashMap;

use super::{EditError, Refusal, namespaces};
use crate::code::{masked, scan};
use crate::dom::{Dialect, Dom, Form, Namespace};
use crate::entities::{Within, decode_references};
use crate::lex::{Token, ends, tokens};
use crate::names::{
    holds_no_tags, holds_plain_text, holds_raw_text, is_formatting, is_skeleton, is_void, table_parent,
};
use crate::node::Visit;
use crate::parse::Balance;
use crate::span::Span;
use crate::write::escape::escaped;
use crate::write::patches::Patches;
use crate::write::start_tag::StartTag;
use crate::write::value::Writing;
use crate::write::{serialize, xml};
use crate::{Kind, Node, Syntax};

#[derive(Clone, Debug)]
pub(super) struct Insert {
    pub(super) text: String,
    /// Markup that spells out the same, unless `text` does.
    pub(super) meaning: Option<String>,
    pub(super) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Text,
    Nodes,
    StartTag,
    EndTag,
    /// End tags that are written only if they are needed.
    OmittedEnd,
}

impl Insert {
    pub(super) fn new(text: String, role: Role) -> Self {
        Self { text, meaning: None, role }
    }
}

/// Text for `parent`.
pub(super) fn text(parent: Node<'_>, text: &str) -> Result<Insert, EditError> {
    let syntax = parent.dom.dialect.syntax;
    let raw_name = parent.html_name().filter(|&name| holds_raw_text(name) && syntax != Syntax::Xhtml);
    let Some(name) = raw_name else { return Ok(Insert::new(escaped(text, Within::Text, syntax), Role::Text)) };
    let closed = format!("{text}</{name}>");
    let len = if name == "script" { ends::script(closed.as_bytes()) } else { ends::raw_text(closed.as_bytes(), name) };
    let old = parent.inner_html();
    // These compilers leave a script alone.
    let has_code = !matches!(syntax, Syntax::Vue | Syntax::Svelte | Syntax::Angular);
    let is_new_code = has_code && scan(text, syntax).into_iter().any(|code| !old.contains(&text[code.range]));
    if len != text.len() || is_new_code {
        return Err(EditError::new(parent, Refusal::EndsElement { name: name.into() }));
    }
    Ok(Insert::new(text.into(), Role::Nodes))
}

/// The start tag and the end tag of a wrapper in `parent`.
pub(super) fn wrapper(parent: Node<'_>, html: &str) -> Result<[Insert; 2], EditError> {
    let syntax = parent.dom.dialect.syntax;
    let html = html.trim_ascii();
    let refusal = || EditError::new(parent, Refusal::NotAStartTag { html: html.into() });
    let Some(Token::Start(tag)) = tokens(&masked(html, syntax), syntax).next() else { return Err(refusal()) };
    let spelled = &html[tag.name.range()];
    let name = spelled.to_ascii_lowercase();
    let close = format!("</{spelled}>");
    let rest = &html[tag.span.end()..];
    let holds_others = !(is_void(&name) || holds_no_tags(&name) || is_skeleton(&name));
    if tag.span.start() > 0
        || tag.is_self_closing
        || !holds_others
        || !(rest.is_empty() || rest.eq_ignore_ascii_case(&close))
    {
        return Err(refusal());
    }
    let mut open = html[tag.span.range()].to_owned();
    if syntax == Syntax::Xhtml && !xml::is_spelled_as_xml(&open) {
        let (tag, _) = crate::Tag::parse(&open, syntax).ok_or_else(refusal)?;
        open = Some(xml::respelled(tag.to_string(), syntax))
            .filter(|open| xml::is_spelled_as_xml(open))
            .ok_or_else(refusal)?;
        return Ok([Insert::new(open, Role::StartTag), Insert::new(tag.end_tag(), Role::EndTag)]);
    }
    Ok([Insert::new(open, Role::StartTag), Insert::new(close, Role::EndTag)])
}

/// An element as its source spells it, with the namespace declarations that it needs in `parent`.
pub(super) fn moved(element: Node<'_>, parent: Node<'_>) -> Vec<Insert> {
    let mut inserts = copy(element);
    let syntax = element.dom.dialect.syntax;
    if syntax == Syntax::Xhtml {
        let needed = namespaces::needed(element, parent);
        for Insert { text, meaning, .. } in inserts.iter_mut().take(1).filter(|_| !needed.is_empty()) {
            for markup in iter::once(text).chain(meaning) {
                let len = serialize::leading_tag(markup, syntax).len();
                let mut tag = StartTag::new(&markup[..len], syntax);
                needed.iter().for_each(|(name, namespace)| tag.set(name, namespace, Writing::Text));
                markup.replace_range(..len, tag.text());
            }
        }
    }
    inserts
}

/// Whether a slash ends it only because it is in SVG or MathML. Elsewhere it would take in all that follows.
pub(super) fn is_closed_by_context(node: Node<'_>) -> bool {
    node.is_self_closed()
        && node.html_name().is_none()
        && node.dom.dialect.syntax != Syntax::Xhtml
        && !node.dom.dialect.syntax.is_dialect()
}

/// A node as its source spells it.
pub(super) fn copy(node: Node<'_>) -> Vec<Insert> {
    let role = if node.kind() == Kind::Text { Role::Text } else { Role::Nodes };
    if node.is_literal() && !node.descendants().any(is_closed_by_context) {
        return vec![Insert::new(node.outer_html().into(), role)];
    }
    let syntax = node.dom.dialect.syntax;
    let closers: String = left_open(node).iter().rev().map(|element| format!("</{}>", element.name())).collect();
    let explicit = xml::respelled(serialize::outer(node), syntax);
    let meaning = explicit.strip_suffix(&closers).unwrap_or(&explicit).to_owned();
    // Content that the parser moved out of a table lies in the table's source, but is not its own.
    let follows_own_content =
        node.previous_sibling().is_some_and(|previous| previous.extent().end() > node.extent().start());
    let is_whole = node.is_element() && !node.open().is_implied() && !follows_own_content;
    let text = if is_whole { node.outer_html().to_owned() } else { meaning.clone() };
    vec![
        Insert { text, meaning: Some(meaning), role },
        Insert { text: String::new(), meaning: Some(closers), role: Role::OmittedEnd },
    ]
}

/// The elements at the end of `node` that have no end tag, the outermost first.
fn left_open(node: Node<'_>) -> Vec<Node<'_>> {
    iter::successors(Some(node), |node| node.last_child())
        .take_while(|node| node.takes_end_tag() && node.close().is_implied())
        .collect()
}

/// HTML that was read, by where it lands and what was typed.
#[derive(Debug, Default)]
pub(super) struct Snippets(FxHashMap<(&'static str, String), Insert>);

impl Snippets {
    /// Typed HTML for `parent`.
    pub(super) fn read(&mut self, parent: Node<'_>, html: &str) -> Result<Insert, EditError> {
        match parent.html_name() {
            Some(name) if holds_raw_text(name) => return text(parent, html),
            Some(name) if holds_plain_text(name) => return text(parent, &decode_references(html)),
            _ => {}
        }
        let key = (context_of(parent), html.to_owned());
        if let Some(known) = self.0.get(&key) {
            return Ok(known.clone());
        }
        let dialect = Dialect { form: Form::Fragment("body"), ..parent.dom.dialect };
        let read =
            if dialect.syntax.is_dialect() { read_as_spelled(html, dialect) } else { read(key.0, html, dialect) };
        let insert = read.map_err(|cause| {
            EditError::new(parent, cause.unwrap_or_else(|| Refusal::ReachesOutside { parent: parent.name().into() }))
        })?;
        self.0.insert(key, insert.clone());
        Ok(insert)
    }
}

/// Start tags after which HTML is read as it is in `parent`.
fn context_of(parent: Node<'_>) -> &'static str {
    let name = match parent.dom.dialect.form {
        Form::Fragment(context) if parent == parent.dom.body() => context,
        _ => parent.name(),
    };
    match (parent.namespace(), name) {
        (Namespace::Html, "table") => "<table>",
        (Namespace::Html, "colgroup") => "<table><colgroup>",
        (Namespace::Html, "thead" | "tbody" | "tfoot") => "<table><tbody>",
        (Namespace::Html, "tr") => "<table><tbody><tr>",
        (Namespace::Html, "select" | "optgroup") => "<select>",
        (Namespace::Html, "template") => "<template>",
        (Namespace::Html, _) | (Namespace::Svg, "foreignObject" | "desc" | "title") => "<div>",
        (Namespace::MathMl, "mi" | "mo" | "mn" | "ms" | "mtext") => "<div>",
        (Namespace::Svg, _) => "<svg>",
        (Namespace::MathMl, _) => "<math>",
    }
}

/// The error is `None` if the HTML does not stay in its context.
fn read(context: &str, html: &str, dialect: Dialect) -> Result<Insert, Option<Refusal>> {
    let excess = |error| Some(Refusal::Excess(error));
    let source: std::sync::Arc<String> = [context, html].concat().into();
    let dom = Dom::parse_as(source.clone(), Dialect { is_literal: false, ..dialect }).map_err(excess)?;
    let mut chain =
        iter::successors(Some(dom.body()), |node| node.first_child().filter(|only| only.next_sibling().is_none()));
    let holder = chain.nth(context.matches('<').count()).filter(|holder| holder.close().is_implied()).ok_or(None)?;
    let is_misplaced = |node: Node<'_>| {
        !node.open().is_implied()
            && context.ends_with("<div>")
            && table_parent(node.name()).is_some()
            && node.parent() == Some(holder)
    };
    if !accounts_for_all(holder, html.len()) || holder.children().any(is_misplaced) {
        return Err(None);
    }

    let explicit: String = holder.children().map(serialize::outer).collect();
    let explicit = xml::respelled(explicit, dialect.syntax);
    let open = holder.last_child().map(left_open).unwrap_or_default();
    let needs_end = |element: &&Node<'_>| !element.open().is_implied() || is_formatting(element.name());
    let closers = open.iter().rev().filter(needs_end).map(|element| format!("</{}>", element.name()));
    let mut text: String = iter::once(html.to_owned()).chain(closers).collect();
    if dialect.syntax == Syntax::Xhtml {
        let is_xml = |markup: &str| {
            let balance = Dom::parse_literally(markup.to_owned().into(), dialect).map(|(_, balance)| balance);
            xml::is_spelled_as_xml(markup) && balance == Ok(Balance::Balanced)
        };
        text = [text, explicit.clone()].into_iter().find(|markup| is_xml(markup)).ok_or(None)?;
        if let Some(declared) = with_namespaces(context, &text, dialect) {
            return read(context, &declared, dialect);
        }
    }
    Ok(Insert { text, meaning: Some(explicit), role: Role::Nodes })
}

/// An XML parser knows a drawing or a formula only by its namespace. `None` if none lacks that.
fn with_namespaces(context: &str, xml: &str, dialect: Dialect) -> Option<String> {
    let dom = Dom::parse_as([context, xml].concat().into(), Dialect { is_literal: false, ..dialect }).ok()?;
    let declare = |node: Node<'_>| {
        let namespace = match node.name() {
            "svg" => "http://www.w3.org/2000/svg",
            "math" => "http://www.w3.org/1998/Math/MathML",
            _ => return None,
        };
        let lacks_it = node.attribute("xmlns").is_none() && node.parent()?.namespace() != node.namespace();
        let range = node.start_tag().filter(|tag| lacks_it && tag.start >= context.len())?;
        let mut tag = StartTag::new(&dom.source[range.clone()], dialect.syntax);
        tag.set("xmlns", namespace, Writing::Text);
        Some(tag.patches(range.start - context.len()).collect::<Vec<_>>())
    };
    let patches = Patches::new(dom.root().descendants().filter_map(declare).flatten().collect());
    (!patches.is_empty()).then(|| patches.apply(xml))
}

/// In a dialect, markup reads the same wherever it stands.
fn read_as_spelled(html: &str, dialect: Dialect) -> Result<Insert, Option<Refusal>> {
    let parse =
        |html: &str| Dom::parse_as(html.to_owned().into(), dialect).map_err(|error| Some(Refusal::Excess(error)));
    let dom = parse(html)?;
    let open = iter::successors(dom.body().last_child(), |node| node.last_child());
    let lacks_end = |node: &Node<'_>| node.is_unclosed() || (node.takes_end_tag() && node.close().is_implied());
    let open: Vec<_> = open.take_while(lacks_end).collect();
    let text: String =
        iter::once(html.to_owned()).chain(open.iter().rev().map(|element| format!("</{}>", element.name()))).collect();
    let closed = parse(&text)?;
    let meaning = closed.body().children().map(serialize::outer).collect();
    (closed.ends_settled && closed.pairing.unpaired == 0)
        .then_some(Insert { text, meaning: Some(meaning), role: Role::Nodes })
        .ok_or(None)
}

/// Whether each of the last `len` bytes of the source went into a node in `holder`. A stray tag does not.
fn accounts_for_all(holder: Node<'_>, len: usize) -> bool {
    let source = &holder.dom.source;
    let bytes_of = |visit| match visit {
        Visit::Enter(node) | Visit::Leave(node) if node == holder => Some(0),
        Visit::Enter(node) if node.kind() == Kind::Text => {
            let both = ends::CDATA_START.len() + ends::CDATA_END.len();
            let delimiters = |span: Span| if source[..span.start()].ends_with(ends::CDATA_START) { both } else { 0 };
            Some(node.stretches().map(|(span, _)| span.range().len() + delimiters(span)).sum())
        }
        Visit::Enter(node) if node.kind() == Kind::Comment && !node.is_literal() => None,
        Visit::Enter(node) => Some(node.open().range().len()),
        // A `</p>` that makes its own paragraph was meant for another.
        Visit::Leave(node) if node.name() == "p" && node.open().is_implied() => None,
        Visit::Leave(node) => Some(node.close().range().len()),
    };
    holder.walk().map(bytes_of).sum::<Option<usize>>() == Some(len)
}
