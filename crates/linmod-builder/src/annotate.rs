//! Setting and clearing annotations.

use linmod_core::{
    Annotation, AnnotationSet, Cause, Data, Document, DocumentError, ElementId, Item, Operation, Range, Run,
};
use linmod_transaction::Transaction;

use crate::meta::places_around;
use crate::{BuildError, TransactionBuilder, is_preserving};

/// Sets `annotation` on all content in `range` that has no [comparable](linmod_core::Schema::comparable) one. In each
/// stretch it goes inside the annotations that the whole stretch shares. Linear in the range.
///
/// Under [`Conventions::Preserving`](linmod_core::Conventions) it also goes inside any element that it would cut in
/// two, and takes the place of one that it [excludes](linmod_core::Schema::excludes), as a link does of a link.
///
/// # Errors
/// A cursor cannot stand at one end of the range, or the annotation is not of the schema.
#[tracing::instrument(level = "debug", skip(document, range), fields(range), err(level = "debug"))]
pub fn annotate(
    document: &Document,
    range: impl Into<Range>,
    annotation: &Annotation,
) -> Result<Transaction, BuildError> {
    annotate_all(document, &[crate::traced(range)], annotation)
}

/// The same for ranges in order.
pub(crate) fn annotate_all(
    document: &Document,
    ranges: &[Range],
    annotation: &Annotation,
) -> Result<Transaction, BuildError> {
    let schema = document.schema();
    let annotation = known(document, ranges, annotation)?;
    let lacks_it = |item: Item<'_>| {
        let takes_it = match item {
            Item::Open(element) => schema.node(element.name()).is_some_and(|spec| spec.takes(&annotation)),
            _ => true,
        };
        (takes_it && !item.annotations().iter().any(|other| schema.comparable(other, &annotation))).then_some(0)
    };
    if !is_preserving(document) {
        let rewrite = |stretch: &Data, _| {
            let shared = shared_len(stretch, AnnotationSet::common_prefix_len);
            map_annotations(stretch, |set| inserted(set, shared, &annotation))
        };
        return rewrite_stretches(document, ranges, lacks_it, rewrite, None);
    }
    let cleared = |set: &AnnotationSet| -> AnnotationSet {
        let gives_way = |old: &Annotation| schema.excludes(old, &annotation) && !schema.comparable(old, &annotation);
        set.iter().filter(|old| !gives_way(old)).cloned().collect()
    };
    let rewrite = |stretch: &Data, offset: usize| {
        let stretch = map_annotations(stretch, cleared);
        let shared = shared_len(&stretch, AnnotationSet::common_elements);
        let before = document.annotations_before(offset);
        let after = document.around(offset + stretch.len()).ok().and_then(|[_, next]| next);
        let after = after.map_or(AnnotationSet::EMPTY, |item| item.annotations());
        map_annotations(&stretch, |set| {
            inserted(set, shared.max(set.common_elements(before)).max(set.common_elements(after)), &annotation)
        })
    };
    rewrite_stretches(document, ranges, lacks_it, rewrite, Some(&cleared))
}

fn shared_len(stretch: &Data, common: fn(&AnnotationSet, &[Annotation]) -> usize) -> usize {
    let mut sets = stretch.items().filter(|item| !matches!(item, Item::Close(_))).map(|item| item.annotations());
    let first: &[Annotation] = sets.next().map_or(&[], |set| set);
    sets.fold(first.len(), |shared, set| common(set, &first[..shared]))
}

fn inserted(set: &AnnotationSet, index: usize, annotation: &Annotation) -> AnnotationSet {
    set[..index].iter().chain([annotation]).chain(&set[index..]).cloned().collect()
}

/// Takes `annotation` off all content in `range`. Linear in the range.
///
/// One that was read from HTML clears only its equals. Any other clears all of its type that have its attributes, so
/// [`Annotation::bold`] clears `<strong class=k>` too. Under VisualEditor's conventions only equals are cleared.
///
/// # Errors
/// As for [`annotate`].
#[tracing::instrument(level = "debug", skip(document, range), fields(range), err(level = "debug"))]
pub fn clear_annotation(
    document: &Document,
    range: impl Into<Range>,
    annotation: &Annotation,
) -> Result<Transaction, BuildError> {
    clear_all(document, &[crate::traced(range)], annotation)
}

/// The same for ranges in order.
pub(crate) fn clear_all(
    document: &Document,
    ranges: &[Range],
    annotation: &Annotation,
) -> Result<Transaction, BuildError> {
    let annotation = known(document, ranges, annotation)?;
    if annotation.original().is_some() || !is_preserving(document) {
        return exchange(document, ranges, &annotation, None);
    }
    let is_like = |other: &Annotation| {
        other.name() == annotation.name()
            && annotation.attributes().iter().all(|(key, value)| other.attributes().get(key) == Some(value))
    };
    let cleared = |set: &AnnotationSet| set.iter().filter(|other| !is_like(other)).cloned().collect();
    let has_it = |item: Item<'_>| item.annotations().iter().any(is_like).then_some(0);
    rewrite_stretches(document, ranges, has_it, |stretch, _| map_annotations(stretch, cleared), Some(&cleared))
}

/// Changes every annotation for which `change` gives another, in the whole document. Each stays its element. Linear.
///
/// # Errors
///
/// A new annotation is not of the schema.
pub fn change_annotations(
    document: &Document,
    change: impl Fn(&Annotation) -> Option<Annotation>,
) -> Result<Transaction, BuildError> {
    let changed = |set: &AnnotationSet| {
        let each =
            |old: &Annotation| change(old).map_or_else(|| old.clone(), |new| new.with_element_id(old.element_id()));
        set.iter().map(each).collect()
    };
    let changes = |item: Item<'_>| item.annotations().iter().any(|old| change(old).is_some()).then_some(0);
    let items = document.internal_list().into_iter().flat_map(|list| list.children()).map(|item| item.inner_range());
    let ranges: Vec<_> = [document.body_range()].into_iter().chain(items).collect();
    rewrite_stretches(document, &ranges, changes, |stretch, _| map_annotations(stretch, changed), Some(&changed))
}

/// Puts `new` in the place of that very `old` on all content in `range`: the way to retarget a link. Linear in the range.
///
/// # Errors
/// As for [`annotate`].
#[tracing::instrument(level = "debug", skip(document, range), fields(range), err(level = "debug"))]
pub fn replace_annotation(
    document: &Document,
    range: impl Into<Range>,
    old: &Annotation,
    new: &Annotation,
) -> Result<Transaction, BuildError> {
    let ranges = [crate::traced(range)];
    exchange(document, &ranges, &known(document, &ranges, old)?, Some(&known(document, &ranges, new)?))
}

fn exchange(
    document: &Document,
    ranges: &[Range],
    old: &Annotation,
    new: Option<&Annotation>,
) -> Result<Transaction, BuildError> {
    let index_in = |set: &AnnotationSet| set.iter().rposition(|other| other == old);
    let exchanged = |set: &AnnotationSet| {
        let Some(index) = index_in(set) else { return set.clone() };
        let new = new.map(|new| new.clone().with_element_id(set[index].element_id()));
        set[..index].iter().chain(&new).chain(&set[index + 1..]).cloned().collect()
    };
    let rewrite = |stretch: &Data, _| map_annotations(stretch, exchanged);
    let renote = is_preserving(document).then_some(&exchanged as Renote<'_>);
    rewrite_stretches(document, ranges, |item| index_in(item.annotations()), rewrite, renote)
}

/// Resolves an annotation from JSON. Even where there is nothing to annotate, a wrong one is an error.
fn known(document: &Document, ranges: &[Range], annotation: &Annotation) -> Result<Annotation, DocumentError> {
    let refusal = |cause| DocumentError::new(ranges.first().map_or(0, |range| range.start()), cause);
    let resolved =
        document.store().resolve_annotation(annotation).map_err(|hash| refusal(Cause::UnknownHash { hash }))?;
    match document.schema().annotation(resolved.name()) {
        Some(_) => Ok(resolved.with_element_id(ElementId::NONE)),
        None => Err(refusal(Cause::UnknownAnnotationType { name: resolved.name().clone() })),
    }
}

/// What becomes of the annotations that are noted on a meta item.
type Renote<'a> = &'a dyn Fn(&AnnotationSet) -> AnnotationSet;

/// Replaces each longest stretch of content to which `key` gives one value. `rewrite` gets it with its offset.
fn rewrite_stretches(
    document: &Document,
    ranges: &[Range],
    key: impl Fn(Item<'_>) -> Option<usize>,
    rewrite: impl Fn(&Data, usize) -> Data,
    renote: Option<Renote<'_>>,
) -> Result<Transaction, BuildError> {
    let mut replacements = Vec::new();
    for &range in ranges {
        for (offset, old) in stretches(document, range, &key)? {
            let new = rewrite(&old, offset);
            replacements.push((offset, Operation::replace(old, new)));
        }
    }
    replacements.extend(renote.into_iter().flat_map(|renote| renoted(document, ranges, renote)));
    replacements.sort_by_cached_key(|(offset, _)| *offset);
    let mut builder = TransactionBuilder::new(document);
    for (offset, operation) in replacements {
        builder.retain_to(offset)?.push(operation);
    }
    builder.finish()
}

/// An empty element in the ranges, such as an icon in a link, fares as the text around it does.
fn renoted(document: &Document, ranges: &[Range], renote: Renote<'_>) -> Vec<(usize, Operation)> {
    let (Some(first), Some(last)) = (ranges.first(), ranges.last()) else { return Vec::new() };
    let is_covered = |place: usize| {
        let next = ranges.get(ranges.partition_point(|range| range.end() < place));
        next.is_some_and(|range| range.start() <= place && !range.is_empty())
    };
    let replacement = |(offset, _)| {
        let old = document.data(offset..offset + 1).ok()?;
        let mut element = document.element_at(offset)?.clone();
        let note = element.internal_mut().hoisted.as_mut()?;
        let annotations = Some(renote(&note.annotations)).filter(|new| !new.is_identical(&note.annotations))?;
        note.annotations = annotations;
        let mut new = Data::new();
        new.push_with_origin(Item::Open(&element), old.items().next_origin());
        Some((offset, Operation::replace(old, new)))
    };
    let places = places_around(document, Range::new(first.start(), last.end()));
    places.into_iter().filter(|&(_, place)| is_covered(place)).filter_map(replacement).collect()
}

fn stretches(
    document: &Document,
    range: Range,
    key: impl Fn(Item<'_>) -> Option<usize>,
) -> Result<Vec<(usize, Data)>, DocumentError> {
    document.check_offset(range.start()).and(document.check_offset(range.end()))?;
    let mut items = document.items_in(range)?;
    let mut stretches = Vec::<(usize, Data)>::new();
    let mut stretch_key = None;
    let mut skipped_to = 0;
    loop {
        let offset = items.offset();
        let origin = items.next_origin();
        let item = items.next();
        let spec = |name| document.schema().node(name).filter(|_| offset >= skipped_to);
        let item_key = match item {
            Some(item @ Item::Text(_)) if offset >= skipped_to => key(item),
            Some(item @ Item::Open(element)) if spec(element.name()).is_some_and(|spec| spec.is_content()) => key(item),
            Some(Item::Close(name)) if spec(name).is_some_and(|spec| spec.is_content()) => stretch_key,
            Some(Item::Open(element)) if spec(element.name()).is_some_and(|spec| spec.ignores_children()) => {
                skipped_to = document.node_at(offset).map_or(offset, |node| node.range().to);
                None
            }
            _ => None,
        };
        let Some(item) = item else { return Ok(stretches) };
        if item_key.is_some() && item_key != stretch_key {
            stretches.push((offset, Data::new()));
        }
        stretch_key = item_key;
        if let Some((_, stretch)) = stretches.last_mut().filter(|_| item_key.is_some()) {
            stretch.push_with_origin(item, origin);
        }
    }
}

/// The same content, from the same origins, with other annotations.
fn map_annotations(content: &Data, map: impl Fn(&AnnotationSet) -> AnnotationSet) -> Data {
    let mut items = content.items();
    let mut mapped = Data::new();
    while let (origin, Some(item)) = (items.next_origin(), items.next()) {
        match item {
            Item::Text(run) => {
                mapped.push_with_origin(Item::Text(Run::new(run.text(), &map(run.annotations()))), origin)
            }
            Item::Open(element) => {
                mapped.push_with_origin(
                    Item::Open(&element.clone().with_annotations(map(element.annotations()))),
                    origin,
                );
            }
            Item::Close(_) => mapped.push_with_origin(item, origin),
        }
    }
    mapped
}
