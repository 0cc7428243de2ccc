//! Holding XHTML to XML's rules for entities and prefixes. An XML parser rejects the whole file for one mistake.

use rustc_hash::FxHashSet;

use super::{Case, Fault, Harm, Verdict, excerpt};
use crate::Syntax;
use crate::edit::namespaces::{declarations, undeclared};
use crate::entities::Within;
use crate::lex::{Token, tokens};
use crate::write::xml::is_reference;

pub(super) fn judge(case: &Case<'_>, verdict: &mut Verdict) {
    if case.before.syntax() == Syntax::Xhtml {
        verdict.faults.extend(undeclared_prefix(case).or_else(|| unknown_entity(case)));
    }
}

fn undeclared_prefix(case: &Case<'_>) -> Option<Fault> {
    let has_colon = |(removed, inserted): (std::ops::Range<usize>, std::ops::Range<usize>)| {
        case.old()[removed].contains([':', '<']) || case.new_text()[inserted].contains([':', '<'])
    };
    let renames_declaration = case.named.tags.iter().any(|tag| case.old()[tag.clone()].contains("xmlns:"));
    if !renames_declaration && !case.changes().any(has_colon) {
        return None;
    }
    let after = case.after.dom();
    let uses = Some(undeclared(after.root())).filter(|uses| !uses.is_empty())?;
    let before = case.before.root();
    let was_undeclared: FxHashSet<_> = undeclared(before).into_iter().map(|(prefix, _)| prefix).collect();
    let was_declared: FxHashSet<_> = before.descendants().flat_map(declarations).map(|(prefix, _)| prefix).collect();
    // The page around a fragment may declare any prefix that the fragment itself never did.
    let is_fault =
        |prefix: &str| !was_undeclared.contains(prefix) && (after.is_page() || was_declared.contains(prefix));
    let (prefix, node) = uses.into_iter().find(|(prefix, _)| is_fault(prefix))?;
    Some(Fault::at(case.old_position(node.open().start()), Harm::UndeclaredPrefix(prefix.into())))
}

/// A new `&` that starts neither a reference of XML's own, nor one that the page had.
fn unknown_entity(case: &Case<'_>) -> Option<Fault> {
    let text = case.new_text();
    let reference_at = |at: usize| {
        let near = &text[at..text.floor_char_boundary(at + 40)];
        near.find(';').map_or(near, |len| &near[..=len])
    };
    let is_unknown = |at: &usize| !is_reference(&text[at + 1..]) && !case.old().contains(reference_at(*at));
    let new = case
        .changes()
        .flat_map(|(_, new)| memchr::memchr_iter(b'&', &text.as_bytes()[new.clone()]).map(move |at| new.start + at));
    let unknown: Vec<_> = new.filter(is_unknown).take(64).collect();
    let is_read = |token| match token {
        Token::Start(tag) => unknown.iter().find(|at| tag.span.range().contains(at)),
        Token::Text(span, Within::Text) => unknown.iter().find(|at| span.range().contains(at)),
        _ => None,
    };
    let at = *tokens(if unknown.is_empty() { &[] } else { text.as_bytes() }, Syntax::Xhtml).find_map(is_read)?;
    Some(Fault::at(case.old_position(at), Harm::NotXml(excerpt(reference_at(at)))))
}
