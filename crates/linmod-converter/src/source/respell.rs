//! Giving markup from the model the spelling that its source had.

use linmod_core::Original;
use linmod_html::plumbing::{Dialect, Dom, Patch, Patches, Span, carry_over, respelled, serialize};
use linmod_html::{Syntax, Tag};

/// The patches that make `span`, which is written as `before`, say `after`. Only what differs is touched.
pub(super) fn patches(source: &str, span: Span, [before, after]: [&str; 2], dialect: Dialect) -> Option<Vec<Patch>> {
    let syntax = dialect.syntax;
    let spelled = &source[span.explicit()?.range()];
    let (old, old_len) = Tag::parse(before, syntax)?;
    let (new, new_len) = Tag::parse(after, syntax)?;
    if before[old_len..] == after[new_len..] {
        let (own, len) = Tag::parse(spelled, syntax).filter(|(own, _)| own.name() == old.name())?;
        return Some(own.respelled_as(&new, &spelled[..len], syntax).patches(span.start()).collect());
    }
    let parse = |html: &str| Dom::parse_as(html.to_owned().into(), dialect.for_piece(html)).ok();
    let carried = carry_over(&parse(spelled)?, &parse(&respelled(after.into(), syntax))?).ok()?.patches.into_vec();
    Some(
        carried.into_iter().map(|(range, text)| (span.start() + range.start..span.start() + range.end, text)).collect(),
    )
}

/// A start tag, in the spelling of the one that it was read from.
pub(super) fn start_tag(markup: String, original: Option<&Original>, syntax: Syntax) -> String {
    let spelled = || {
        let spelling = serialize::leading_tag(original?.spelling()?, syntax);
        let (old, _) = Tag::parse(spelling, syntax)?;
        let (new, len) = Tag::parse(&markup, syntax)?;
        Some([old.respelled_as(&new, spelling, syntax).text(), &markup[len..]].concat())
    };
    // What was read as HTML may not be spelled as XML.
    spelled().filter(|_| syntax != Syntax::Xhtml).unwrap_or_else(|| respelled(markup, syntax))
}

/// The markup of a node without children, in the spelling that it was read from.
pub(super) fn leaf(markup: String, original: Option<&Original>, dialect: Dialect) -> String {
    let spelled = || {
        let spelling = original?.spelling()?;
        let before = original?.html()?;
        // The store has one original for an empty element and for an annotation with the same tags.
        let is_one_tag = |html: &str| serialize::leading_tag(html, dialect.syntax).len() == html.len();
        if is_one_tag(spelling) && !is_one_tag(&before) && !spelling.ends_with("/>") {
            return None;
        }
        if before == markup {
            return Some(spelling.to_owned());
        }
        let whole = Span::new(0, spelling.len());
        Some(Patches::new(patches(spelling, whole, [&before, &markup], dialect)?).apply(spelling))
    };
    spelled().filter(|_| dialect.syntax != Syntax::Xhtml).unwrap_or_else(|| respelled(markup, dialect.syntax))
}

/// An end tag in the case of the start tag that it was read from.
pub(super) fn end_tag(markup: String, original: Option<&Original>, syntax: Syntax) -> String {
    let name = markup.strip_prefix("</").and_then(|rest| rest.strip_suffix('>'));
    let spelled = |name: &str| {
        let spelling = original?.spelling()?;
        let is_same = Tag::parse(spelling, syntax)?.0.name() == name && syntax != Syntax::Xhtml;
        Some(format!("</{}>", spelling.get(1..=name.len()).filter(|_| is_same)?))
    };
    name.and_then(spelled).unwrap_or_else(|| respelled(markup, syntax))
}
