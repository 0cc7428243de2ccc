//! Refusing a page in which edits have cost a reference its text, or given it another's.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::footnotes::{Body, Footnote, Footnotes, Origin};
use super::vocabulary::Name;
use super::wikitext::RefTags;
use crate::Fragment;

pub(super) fn check(before: &Fragment, after: &Fragment) -> Result<(), String> {
    let before = Footnotes::of(before);
    let after = Footnotes::of(after);
    check_names(&before, &after)?;
    check_follows(&before, &after)?;
    check_own_texts(&before, &after)
}

/// The references that have one name.
#[derive(Default)]
struct Citation<'a> {
    is_used: bool,
    definitions: Vec<&'a Body<'a>>,
    details: Vec<&'a Body<'a>>,
    /// How many have a body with nothing in it.
    empty: usize,
}

/// The page's names. The output of templates counts only as far as their wikitext still says what it did `before`.
fn citations<'a>(page: &'a Footnotes<'a>, before: &RefTags) -> BTreeMap<&'a Name, Citation<'a>> {
    let now = &page.in_wikitext;
    let mut citations = BTreeMap::<_, Citation<'_>>::new();
    for footnote in &page.all {
        let is_gone = |[_, name]: &Name, old: &HashSet<String>, new: &HashSet<String>| {
            footnote.origin == Origin::Generated && old.contains(name) && !new.contains(name)
        };
        for name in footnote.name.iter().chain(&footnote.follows) {
            citations.entry(name).or_default().is_used |= !is_gone(name, &before.mentioned, &now.mentioned);
        }
        let Some(name) = &footnote.name else { continue };
        let citation = citations.entry(name).or_default();
        if footnote.defines_its_name() && !is_gone(name, &before.defined, &now.defined) {
            citation.definitions.push(&footnote.definition);
        }
        citation.details.push(&footnote.own);
        citation.empty += usize::from(matches!(footnote.definition, Body::Empty));
    }
    citations
}

fn check_names(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    let was = &before.in_wikitext;
    let is = &after.in_wikitext;
    let mut now = citations(after, was);
    for (name @ [_, shown], old) in citations(before, was) {
        // A parameter that was just set has no output yet.
        let is_added = |old: &HashSet<String>, new: &HashSet<String>| new.contains(shown) && !old.contains(shown);
        let mut new = now.remove(name).unwrap_or_default();
        new.is_used |= is_added(&was.mentioned, &is.mentioned);
        if is_lost(&old, &new) && !is_added(&was.defined, &is.defined) {
            return Err(format!("the reference {shown:?} is still used, but its text would be lost"));
        }
        if has_details_for_text(&old, &new) {
            return Err(format!(
                "the reference {shown:?} would get a sub-reference's details as its text; use the schema parsoid"
            ));
        }
        if has_gained_a_rival(&old, &new) {
            return Err(format!("the name {shown:?} is taken by a reference with another text; choose a free one"));
        }
    }
    Ok(())
}

/// Someone who deletes all the text of a reference has asked for that.
fn is_lost(old: &Citation<'_>, new: &Citation<'_>) -> bool {
    new.is_used && new.definitions.is_empty() && !old.definitions.is_empty() && new.empty <= old.empty
}

fn has_details_for_text(old: &Citation<'_>, new: &Citation<'_>) -> bool {
    let details = texts(&old.details);
    let was = || texts(&old.definitions);
    !details.is_empty()
        && !old.definitions.is_empty()
        && texts(&new.definitions).difference(&was()).any(|text| details.contains(text))
}

fn has_gained_a_rival(old: &Citation<'_>, new: &Citation<'_>) -> bool {
    (1..new.definitions.len()).contains(&old.definitions.len())
        && texts(&new.definitions).len() > texts(&old.definitions).len().max(1)
}

fn texts(bodies: &[&Body<'_>]) -> BTreeSet<String> {
    bodies.iter().filter_map(|body| body.text()).collect()
}

fn check_follows(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    let is_orphaned = |about: &&&str| before.abouts.contains(*about) && !after.abouts.contains(*about);
    after.follow_texts.iter().find(is_orphaned).map_or(Ok(()), |about| {
        Err(format!("the text of the follow reference {about} would become part of the main reference's"))
    })
}

/// Parsoid drops a reference that points at no element.
fn check_own_texts(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    for Footnote { origin, own, .. } in &after.all {
        if let (Origin::HandWritten, Body::Missing(id)) = (origin, own)
            && before.by_id.contains_key(&**id)
        {
            return Err(format!("a reference would lose its text, which is in the element with the id {id:?}"));
        }
    }
    Ok(())
}
