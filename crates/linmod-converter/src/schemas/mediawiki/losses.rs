//! Refusing a page in which edits have cost a reference its text, or would make Cite show an error.

use std::collections::{BTreeMap, BTreeSet};

use super::footnotes::{Body, Footnote, Footnotes, Origin, Place};
use super::vocabulary::Name;
use super::wikitext::RefTags;
use crate::Fragment;

pub(super) fn check(before: &Fragment, after: &Fragment) -> Result<(), String> {
    let [before, after] = [before, after].map(Footnotes::of);
    check_texts(&before, &after)?;
    check_list(&before, &after)
}

/// As [`check`], for a schema that knows no wiki. There, a list may keep a text that has lost its last use.
pub(super) fn check_texts_alone(before: &Fragment, after: &Fragment) -> Result<(), String> {
    check_texts(&Footnotes::of(before), &Footnotes::of(after))
}

fn check_texts(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    check_names(before, after)?;
    check_parameters(before, after)?;
    check_follows(before, after)?;
    check_own_texts(before, after)
}

/// The references that have one name.
#[derive(Default)]
struct Citation<'a> {
    is_used: bool,
    is_list_defined: bool,
    definitions: Vec<&'a Body<'a>>,
    /// Those of the definitions that a template gives.
    generated: Vec<&'a Body<'a>>,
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
            let is_stale = is_generated && removed.mentioned.contains(&name.within_group);
            citations.entry(name).or_default().is_used |= !is_stale && footnote.place == Place::InText;
        }
        let Some(name) = &footnote.name else { continue };
        let citation = citations.entry(name).or_default();
        let is_stale = is_generated && removed.defined.contains(&name.within_group);
        citation.is_list_defined |= footnote.place == Place::InList && !is_stale;
        if footnote.defines_its_name() && !is_stale {
            citation.definitions.push(&footnote.definition);
            citation.generated.extend(is_generated.then_some(&footnote.definition));
        }
        citation.details.push(&footnote.own);
        citation.empty += usize::from(matches!(footnote.definition, Body::Empty));
    }
    citations
}

/// Each name of the old page, with its references before and after.
fn names<'a>(
    before: &'a Footnotes<'a>,
    after: &'a Footnotes<'a>,
) -> impl Iterator<Item = (&'a Name, Citation<'a>, Citation<'a>)> {
    // A parameter that was just set has no output yet.
    let added = after.in_wikitext.without(&before.in_wikitext);
    let mut now = citations(after, &before.in_wikitext.without(&after.in_wikitext));
    citations(before, &RefTags::default()).into_iter().map(move |(name, old)| {
        let mut new = now.remove(name).unwrap_or_default();
        new.is_used |= added.mentioned.contains(&name.within_group);
        (name, old, new)
    })
}

fn check_names(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    let added = after.in_wikitext.without(&before.in_wikitext);
    for (Name { within_group: shown, .. }, old, new) in names(before, after) {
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
        if has_split(&old, &new) {
            return Err(format!("the reference {shown:?} is defined more than once, and its texts would differ"));
        }
    }
    Ok(())
}

fn check_list(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    for (Name { within_group: shown, .. }, old, new) in names(before, after) {
        if old.is_used && !new.is_used && new.is_list_defined {
            return Err(format!("the list would still define the reference {shown:?}, which nothing uses any more"));
        }
    }
    Ok(())
}

/// Someone who deletes all the text of a reference has asked for that.
fn is_lost(old: &Citation<'_>, new: &Citation<'_>) -> bool {
    (new.is_used || new.is_list_defined)
        && new.definitions.is_empty()
        && !old.definitions.is_empty()
        && new.empty <= old.empty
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

/// A template saves its own wikitext, whatever the list shows.
fn has_split(old: &Citation<'_>, new: &Citation<'_>) -> bool {
    let shown = |citation: &Citation<'_>| citation.generated.iter().find_map(|body| body.listed_html());
    let has_own_too = new.definitions.len() > new.generated.len();
    texts(&new.definitions).len() > texts(&old.definitions).len().max(1)
        || (has_own_too && shown(old).zip(shown(new)).is_some_and(|(old, new)| old != new))
}

/// The `<ref>` tags that parameters have gained have no output yet, so they are judged by their wikitext.
fn check_parameters(before: &Footnotes<'_>, after: &Footnotes<'_>) -> Result<(), String> {
    let added = after.in_wikitext.without(&before.in_wikitext);
    let definitions = |name: &String| {
        let is_named = |own: &&Footnote<'_>| own.name.as_ref().is_some_and(|own| own.within_group == *name);
        after.all.iter().filter(is_named).filter(|own| own.defines_its_name()).collect::<Vec<_>>()
    };
    for (name, text) in &added.texts {
        let mut hand_written = definitions(name).into_iter().filter(|own| own.origin == Origin::HandWritten);
        if hand_written.any(|own| own.definition.text().as_deref().map(str::trim) != Some(text))
            || after.in_wikitext.texts.iter().any(|(other, own)| other == name && own != text)
        {
            return Err(format!("the name {name:?} is taken by a reference with another text; choose a free one"));
        }
    }
    let is_undefined = |name: &&String| !after.in_wikitext.defined.contains(*name) && definitions(name).is_empty();
    match added.mentioned.iter().filter(is_undefined).min() {
        Some(name) => Err(format!("a parameter would use the reference {name:?}, which nothing defines")),
        None => Ok(()),
    }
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
