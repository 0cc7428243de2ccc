//! Searching the text that the model does not have: titles, options, scripts, values and conditional comments.

use std::ops::Range;

use linmod_builder::plumbing::Matcher;
use linmod_html::plumbing::{holds_raw_text, translatable_attributes};
use linmod_html::{Kind, Node, Options, Page, ValuePart, Writing};

use super::scope::{Scope, around_code};
use super::{Editor, Error};
use crate::build::Found;

/// The page with each match replaced by what `with` gives.
pub(super) fn replaced(
    editor: &Editor,
    scope: &Scope,
    matcher: &mut Matcher,
    with: &mut dyn FnMut(&Found) -> String,
) -> Result<Page, Error> {
    let page = editor.page()?;
    let mut fields = scope.fields(page.dom());
    fields.retain(|&node| !editor.converter.is_generated(node));
    let has_values = scope.is_everywhere() && !editor.converter.is_wiki();
    let page = page.edited(|edits| {
        for &node in &fields {
            if node.kind() == Kind::Text {
                let mut replaced = |matcher: &mut Matcher| {
                    around_code(node, |part, edges| matcher.replace_in_plain(part, edges, &mut *with))
                };
                match node.parent().filter(|parent| holds_raw_text(parent.name())) {
                    Some(script) => edits.set_text(script, &matcher.exactly(replaced)??)?,
                    None => edits.retext(node, &replaced(matcher)?)?,
                }
            }
            for attribute in translatable_attributes(node).filter(|_| has_values) {
                edits.map_attribute(node, attribute.name(), Writing::Text, |part: ValuePart<'_>| {
                    Ok::<_, Error>(matcher.replace_in_plain(part.text, [part.is_first, part.is_last], &mut *with)?)
                })?;
            }
        }
        Ok::<_, Error>(())
    })?;
    if !has_values {
        return Ok(page);
    }

    let mut patches = Vec::new();
    for range in scope.fields(page.dom()).into_iter().filter_map(conditional_markup) {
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

/// The markup in a comment that Outlook reads.
fn conditional_markup(node: Node<'_>) -> Option<Range<usize>> {
    let comment = node.outer_html();
    let start = node.range().filter(|_| node.kind() == Kind::Comment && comment.starts_with("<!--[if"))?.start;
    let inside = comment.find("]>")? + "]>".len()..comment.rfind("<![endif]")?;
    (!inside.is_empty()).then(|| start + inside.start..start + inside.end)
}

/// New text has its `>` escaped, so it cannot end the comment.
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
    Ok(edited.text().into())
}
