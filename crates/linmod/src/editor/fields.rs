//! Searching the text that the model does not have: titles, options, scripts, values, conditional comments and gettext's strings.

use std::ops::Range;

use linmod_builder::plumbing::Matcher;
use linmod_converter::Snapshot;
use linmod_html::plumbing::{Fault, Named, Patches, holds_raw_text, read_attributes};
use linmod_html::{Harm, Kind, Node, Options, Page, ValuePart, Writing};

use super::lookout::Lookout;
use super::scope::{Scope, around_code};
use super::{Editor, Error};
use crate::Document;
use crate::build::{BuildError, Found};

/// The editor's page, which `document` is written as, with each match replaced by what `with` gives.
pub(super) fn replaced(
    editor: &Editor,
    document: &Document,
    scope: &Scope,
    matcher: &mut Matcher,
    lookout: &Lookout,
    with: &mut dyn FnMut(&Found) -> String,
) -> Result<Page, Error> {
    let page = in_fields(editor, document, scope, matcher, lookout, with)?;
    if scope.has_messages() { in_messages(&page, scope, matcher, lookout, with) } else { Ok(page) }
}

fn in_messages(
    page: &Page,
    scope: &Scope,
    matcher: &mut Matcher,
    lookout: &Lookout,
    with: &mut dyn FnMut(&Found) -> String,
) -> Result<Page, Error> {
    let is_in_part = scope.positions(page);
    let (mut patches, mut named) = (Vec::new(), Named::markup());
    for message in page.gettext_strings() {
        for range in message.texts.iter().filter(|range| is_in_part(range.start)) {
            lookout.enter_field(range.clone());
            let old = &page.text()[range.clone()];
            let new = matcher.replace_in_plain(old, [true; 2], |found| {
                let new = with(found);
                message.spell(&new).filter(|_| new != found.text()).unwrap_or_else(|| {
                    let fault = Fault { range: range.clone(), harm: Harm::UnsafeMessage(new.clone()) };
                    named.harms.extend((new != found.text()).then_some(fault));
                    new
                })
            })?;
            lookout.place_remarks(range.start);
            patches.extend((new != old).then(|| (range.clone(), new)));
        }
    }
    if patches.is_empty() {
        return Ok(page.clone());
    }
    lookout.note_message();
    Ok(page.patched_as(Patches::new(patches), &named)?)
}

fn in_fields(
    editor: &Editor,
    document: &Document,
    scope: &Scope,
    matcher: &mut Matcher,
    lookout: &Lookout,
    with: &mut dyn FnMut(&Found) -> String,
) -> Result<Page, Error> {
    let page = editor.page()?;
    let mut fields = scope.fields(page.dom());
    if fields.iter().any(|node| node.kind() == Kind::Text) {
        let is_in_model = Snapshot::of(&editor.converter, document, page)?.has_text();
        fields.retain(|&node| node.kind() != Kind::Text || !is_in_model(node));
    }
    fields.retain(|&node| !editor.converter.is_generated(node));
    let has_values = scope.is_everywhere() && !editor.converter.is_wiki();
    let page = page.edited(|edits| {
        edits.of_matches();
        for &node in &fields {
            if node.kind() == Kind::Text {
                lookout.enter_field(node.range().unwrap_or_default());
                let in_strings = node.parent().is_some_and(holds_json).then(|| strings_of(node.data()));
                let mut replaced = |matcher: &mut Matcher| match &in_strings {
                    Some(strings) if !node.dom().dialect().syntax.has_code(node.data()) => {
                        in_json(node.data(), strings, matcher, with)
                    }
                    _ => around_code(node, |part, edges| matcher.replace_in_plain(part, edges, &mut *with)),
                };
                match node.parent().filter(|parent| holds_raw_text(parent.name())) {
                    Some(script) => edits.set_text(script, &matcher.exactly(replaced)??)?,
                    None => edits.retext(node, &replaced(matcher)?)?,
                }
            }
            for attribute in read_attributes(node).filter(|_| has_values) {
                lookout.enter_field(attribute.value_range().unwrap_or_default());
                edits.map_attribute(node, attribute.name(), Writing::Text, |part: ValuePart<'_>| {
                    Ok::<_, Error>(matcher.replace_in_plain(part.text, [part.is_first, part.is_last], &mut *with)?)
                })?;
            }
            lookout.place_remarks(node.open().start());
        }
        lookout.tell(edits);
        Ok::<_, Error>(())
    })?;
    if !has_values {
        return Ok(page);
    }

    let mut patches = Vec::new();
    for range in scope.fields(page.dom()).into_iter().filter_map(conditional_markup) {
        lookout.enter_field(range.clone());
        let old = &page.text()[range.clone()];
        let new = in_markup(old, &page, matcher, with)?;
        patches.extend((new != old).then_some((range, new)));
    }
    Ok(if patches.is_empty() {
        page
    } else {
        page.patched(patches.iter().map(|(range, new)| (range.clone(), &**new)))?
    })
}

fn holds_json(script: Node<'_>) -> bool {
    script.name() == "script" && script.attribute("type").is_some_and(|kind| kind.contains("json"))
}

/// The insides of the strings of some JSON, in order.
fn strings_of(json: &str) -> Vec<Range<usize>> {
    let is_escaped = |at: usize| json[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
    let quotes: Vec<_> = json.match_indices('"').map(|(at, _)| at).filter(|&at| !is_escaped(at)).collect();
    quotes.as_chunks().0.iter().map(|&[open, close]| open + 1..close).collect()
}

/// New text that stands in a string is escaped for it, unless it is spelled as JSON already.
fn in_json(
    json: &str,
    strings: &[Range<usize>],
    matcher: &mut Matcher,
    with: &mut dyn FnMut(&Found) -> String,
) -> Result<String, BuildError> {
    let mut from = 0;
    matcher.replace_in_plain(json, [true; 2], |found| {
        let start = json[from..].find(found.text()).map_or(from, |len| from + len);
        from = json.ceil_char_boundary(start + found.text().len());
        let string = strings.get(strings.partition_point(|string| string.end < from));
        let new = with(found);
        let is_spelled = || serde_json::from_str::<String>(&format!("\"{new}\"")).is_ok();
        if string.is_none_or(|string| string.start > start) || is_spelled() {
            return new;
        }
        let quoted = serde_json::Value::from(new).to_string();
        quoted[1..quoted.len() - 1].into()
    })
}

/// The markup in a comment that Outlook reads.
fn conditional_markup(node: Node<'_>) -> Option<Range<usize>> {
    let comment = node.outer_html();
    let start = node.range().filter(|_| node.kind() == Kind::Comment && comment.starts_with("<!--[if"))?.start;
    let inside = comment.find("]>")? + "]>".len()..comment.rfind("<![endif]")?;
    (!inside.is_empty()).then(|| start + inside.start..start + inside.end)
}

fn in_markup(
    html: &str,
    page: &Page,
    matcher: &mut Matcher,
    with: &mut dyn FnMut(&Found) -> String,
) -> Result<String, Error> {
    let inner = Page::read(html.as_bytes(), &Options::new().encoding("utf-8").syntax(page.syntax()));
    let inner = inner.map_err(crate::ReadError::from)?;
    let is_shown =
        |node: &Node<'_>| !node.ancestors().any(|above| above.name() == "xml" || holds_raw_text(above.name()));
    let edited = inner.edited(|edits| {
        for text in inner.root().descendants().filter(|node| node.kind() == Kind::Text).filter(is_shown) {
            edits.retext(text, &around_code(text, |part, edges| matcher.replace_in_plain(part, edges, &mut *with))?)?;
        }
        Ok::<_, Error>(())
    })?;
    // New text has its own `>` escaped, but can come to stand before an old one.
    Ok(edited.text().replace("-->", "--&gt;").replace("--!>", "--!&gt;"))
}
