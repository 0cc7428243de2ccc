//! Merging two transactions that change different markup around the same text, as of a link and the bold in it.

use std::ops::Range;

use linmod_core::{Annotation, AnnotationSet, Data, Document, Element, Item, Operation, Run};

use crate::{Draft, Transaction};

/// Rebases each over the other. `None` unless both leave every offset where it is, and change different things.
pub(super) fn merge(first: &Transaction, second: &Transaction, base: &Document) -> Option<(Transaction, Transaction)> {
    let keeps_shape = |operation: &Operation| match operation {
        Operation::Replace(replacement) => replacement.keeps_shape(),
        other => matches!(other, Operation::Retain(_)),
    };
    first.operations().iter().chain(second.operations()).all(keeps_shape).then_some(())?;
    let after = |transaction: &Transaction| {
        let mut document = base.clone();
        transaction.commit(&mut document).ok().map(|()| document)
    };

    let [a, b] = [first.active_range()?.range, second.active_range()?.range];
    let range = a.start().min(b.start())..a.end().max(b.end());
    let items = |document: &'_ Document| document.data(range.clone()).ok();
    let [old, ours, theirs] = [items(base)?, items(&after(first)?)?, items(&after(second)?)?];
    let mut lists = [old.items(), ours.items(), theirs.items()];
    // The first has to change what the second left, and the other way round.
    let mut drafts = [Draft::new(), Draft::new()];
    drafts.iter_mut().for_each(|draft| draft.push(Operation::Retain(range.start)));
    while let Some(width) = lists.iter().map(|items| items.clone().next().map(|item| item.width())).min().flatten() {
        let [old_items, ..] = &mut lists;
        let origin = old_items.next_origin();
        let [old, ours, theirs] = lists.each_mut().map(|items| items.next_up_to(width));
        let old = old?;
        let ours = ours?;
        let theirs = theirs?;
        let data = |item: Item<'_>| {
            let mut data = Data::new();
            data.push_with_origin(item, origin);
            data
        };
        let merged = match (old, ours, theirs) {
            (Item::Text(run), ..) => {
                data(Item::Text(Run::new(run.text(), &merged_set([old, ours, theirs].map(|item| item.annotations()))?)))
            }
            (Item::Open(old), Item::Open(ours), Item::Open(theirs)) => {
                data(Item::Open(&merged_element([old, ours, theirs])?))
            }
            _ => data(old),
        };
        for (draft, (own, other)) in drafts.iter_mut().zip([(ours, theirs), (theirs, ours)]) {
            let is_idle = own == old && noted(own) == noted(old);
            draft.push(if is_idle {
                Operation::Retain(width)
            } else {
                Operation::replace(data(other), merged.clone())
            });
        }
    }
    let [ours, theirs] = drafts.map(|mut draft| {
        draft.push(Operation::Retain(base.len() - range.end));
        draft.finish().ok()
    });
    Some((ours?.with_author(first.author()), theirs?.with_author(second.author())))
}

fn noted(item: Item<'_>) -> &AnnotationSet {
    let note = if let Item::Open(element) = item { element.internal().hoisted.as_ref() } else { None };
    note.map_or(AnnotationSet::EMPTY, |note| &note.annotations)
}

fn merged_element(all @ [old, ours, theirs]: [&Element; 3]) -> Option<Element> {
    let is_same = |new: &Element| new.is_same_node(old) && new.internal() == old.internal();
    let node = if is_same(ours) { theirs } else { is_same(theirs).then_some(ours)? };
    let mut element = node.clone().with_annotations(merged_set(all.map(Element::annotations))?);
    if element.internal().hoisted.is_some() {
        element.internal_mut().hoisted.as_mut()?.annotations = merged_set(all.map(|own| noted(Item::Open(own))))?;
    }
    Some(element)
}

/// One of the two has to change an element in its place, and the other has to leave that element alone.
fn merged_set([old, ours, theirs]: [&AnnotationSet; 3]) -> Option<AnnotationSet> {
    if ours == old || theirs == old {
        return Some(if ours == old { theirs } else { ours }.clone());
    }
    let mut changes = [change(old, ours), change(old, theirs)];
    changes.sort_by_cached_key(|(range, _)| (range.start, range.end));
    let [(outer, first), (inner, second)] = changes;
    let is_apart = outer.end <= inner.start && (outer.len() == first.len() || inner.len() == second.len());
    is_apart.then(|| {
        [&old[..outer.start], first, &old[outer.end..inner.start], second, &old[inner.end..]]
            .concat()
            .into_iter()
            .collect()
    })
}

/// The range of `old` that differs, and what `new` has there.
fn change<'a>(old: &AnnotationSet, new: &'a AnnotationSet) -> (Range<usize>, &'a [Annotation]) {
    let head = old.common_prefix_len(new);
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    (head..old.len() - tail, &new[head..new.len() - tail])
}
