//! Refusing a page in which edits have cost a reference its text, or given it another's.

use std::collections::{BTreeMap, BTreeSet};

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

/// The page's names. The output of templates does not count for the tags that were `removed` from their wikitext.
fn citations<'a>(page: &'a Footnotes<'a>, removed: &RefTags) -> BTreeMap<&'a Name, Citation<'a>> {
    let mut citations = BTreeMap::<_, Citation<'_>>::new();
    for footnote in &page.all {
        let is_generated = footnote.origin == Origin::Generated;
        for name in footnote.name.iter().chain(&footnote.follows) {
            let is_stale = is_generated && removed.mentioned.contains(&name[1]);
            citations.entry(name).or_default().is_used |= !is_stale;
        }
        let Some(name) = &footnote.name else { continue };
        let citation = citations.entry(name).or_default();
        let is_stale = is_generated && removed.defined.contains(&name[1]);
        if footnote.defines_its_name() && !is_stale {
            citation.definitions.push(&footnote.definition);
        }
        citation.details.push(&footnote.own);
        citation.empty += usize::from(matches!(footnote.definition, Body::Empty));
    }
    citations
}

fn check_names(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    let removed = before.in_wikitext.without(&after.in_wikitext);
    // A parameter that was just set has no output yet.
    let added = after.in_wikitext.without(&before.in_wikitext);
    let mut now = citations(after, &removed);
    for (name @ [_, shown], old) in citations(before, &RefTags::default()) {
        let mut new = now.remove(name).unwrap_or_default();
        new.is_used |= added.mentioned.contains(shown);
        if is_lost(&old, &new) && !added.defined.contains(shown) {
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
    !details.is_empty()
        && !old.definitions.is_empty()
        && texts(&new.definitions).difference(&texts(&old.definitions)).any(|text| details.contains(text))
}

fn has_gained_a_rival(old: &Citation<'_>, new: &Citation<'_>) -> bool {
    !old.definitions.is_empty()
        && new.definitions.len() > old.definitions.len()
        && texts(&new.definitions).len() > texts(&old.definitions).len().max(1)
}

fn texts(bodies: &[&Body<'_>]) -> BTreeSet<String> {
    bodies.iter().filter_map(|body| body.text()).collect()
}

fn check_follows(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    for about in &after.follow_texts {
        if before.abouts.contains(about) && !after.abouts.contains(about) {
            return Err(format!("the text of the follow reference {about} would become part of the main reference's"));
        }
    }
    Ok(())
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
