//! What edits by phrase have to mind in a wiki.

use linmod_builder::plumbing::Matcher;
use linmod_converter::wiki_plumbing::{is_link, unescaped};

use super::{note_on_parameters, without_comments};
use crate::build::Search;
use crate::{Annotation, Data, Document, Element, Error, Item, Note, Operation, Range, Run, Transaction};

const NO_BREAK_SPACE: &str = "\u{a0}";

/// Whether wikitext has the link without brackets: an address, an ISBN, a PMID or an RFC. Its text is its target.
fn is_bare(link: &Annotation, text: &str) -> bool {
    // Entities are nodes, which the text lacks.
    let letters = |text: &str| unescaped(text).chars().filter(|c| c.is_alphanumeric()).collect::<String>();
    let target = link.attributes().text("href").or(link.attributes().text("title")).unwrap_or_default();
    match ["ISBN", "PMID", "RFC"].into_iter().find_map(|word| text.strip_prefix(word)).map(letters) {
        Some(number) => {
            number.starts_with(|c: char| c.is_ascii_digit()) && target.to_uppercase().contains(&number.to_uppercase())
        }
        None => link.name() == "link/mwExternal" && letters(text) == letters(target),
    }
}

/// The ranges of `scope`, or all of the document, without its bare links.
pub(crate) fn without_bare_links(document: &Document, scope: Option<Vec<Range>>) -> Option<Vec<Range>> {
    let is_hole = |(range, own): &(Range, &Annotation)| {
        is_link(own) && document.text(*range).is_ok_and(|text| is_bare(own, &text))
    };
    let holes: Vec<_> = document.annotations().into_iter().filter(is_hole).map(|(range, _)| range).collect();
    if holes.is_empty() {
        return scope;
    }
    let mut ranges = Vec::new();
    for Range { mut from, to } in scope.unwrap_or_else(|| vec![Range::new(0, document.len())]) {
        let later = &holes[holes.partition_point(|hole| hole.to <= from)..];
        for hole in later.iter().take_while(|hole| hole.from < to) {
            ranges.extend((from < hole.from).then(|| Range::new(from, hole.from)));
            from = hole.to;
        }
        ranges.extend((from < to).then(|| Range::new(from, to)));
    }
    Some(ranges)
}

/// Leaves out the ranges in which a new link would cut an old one in two, and says so.
pub(crate) fn outside_links(
    document: &Document,
    new: &Annotation,
    mut ranges: Vec<Range>,
) -> (Vec<Range>, Option<Note>) {
    let links: Vec<_> =
        document.annotations().into_iter().filter(|(_, own)| is_link(own)).map(|(range, _)| range).collect();
    let is_in_link =
        |offset| links.get(links.partition_point(|link| link.to <= offset)).is_some_and(|link| link.from < offset);
    let count = ranges.len();
    ranges.retain(|range| !is_link(new) || !(is_in_link(range.from) || is_in_link(range.to)));
    let note = (ranges.len() < count).then(|| Note::InLinks(count - ranges.len()));
    (ranges, note)
}

/// The note for the matches of a search in the parameters of templates.
pub(crate) fn left_in_parameters(document: &Document, search: &Search) -> Option<Note> {
    let mut matcher = Matcher::new(search).ok()?.without_quota();
    note_on_parameters(document, |value| {
        matcher.find_in_plain(&without_comments(value)).map(|all| all.len()).unwrap_or(0)
    })
}

/// The transaction with each new no-break space as an entity, which the next person to edit the wikitext can see.
pub(crate) fn with_entities(transaction: Transaction) -> Result<Transaction, Error> {
    let has_one =
        |data: &Data| data.items().any(|item| matches!(item, Item::Text(run) if run.text().contains(NO_BREAK_SPACE)));
    let is_concerned =
        |operation: &Operation| matches!(operation, Operation::Replace(change) if has_one(&change.insert));
    if !transaction.operations().iter().any(is_concerned) {
        return Ok(transaction);
    }
    let operations = transaction.operations().iter().map(|operation| match operation {
        Operation::Replace(change) if is_concerned(operation) => {
            Operation::replace(change.remove.clone(), spelled_out(&change.insert))
        }
        other => other.clone(),
    });
    Ok(Transaction::new(operations.collect::<Vec<_>>())?)
}

fn spelled_out(data: &Data) -> Data {
    let mut spelled = Data::new();
    let mut items = data.items();
    while let (is_new, origin, Some(item)) = (items.origin().is_none(), items.next_origin(), items.next()) {
        let (Item::Text(run), true) = (item, is_new) else {
            spelled.push_with_origin(item, origin);
            continue;
        };
        for (index, piece) in run.text().split(NO_BREAK_SPACE).enumerate() {
            if index > 0 {
                let entity = Element::new("mwEntity").with_attribute("character", NO_BREAK_SPACE);
                spelled.append(&Data::node(entity.with_annotations(run.annotations().clone()), ""));
            }
            if !piece.is_empty() {
                spelled.push_with_origin(Item::Text(Run::new(piece, run.annotations())), origin);
            }
        }
    }
    spelled
}
