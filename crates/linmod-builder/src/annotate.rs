//! Setting and clearing annotations.

use linmod_core::{Annotation, AnnotationSet, Cause, Data, Document, DocumentError, Item, Operation, Range, Run};
use linmod_transaction::Transaction;

use crate::{BuildError, TransactionBuilder};

/// Sets `annotation` on all content in `range` that has no [comparable](linmod_core::Schema::comparable) one. In each
/// stretch it goes inside the annotations that the whole stretch shares. Linear in the range.
///
/// # Errors
/// A cursor cannot stand at one end of the range, or the annotation is not of the schema.
#[tracing::instrument(level = "debug", skip(document, range), fields(range), err(level = "debug"))]
pub fn annotate(
    document: &Document,
    range: impl Into<Range>,
    annotation: &Annotation,
) -> Result<Transaction, BuildError> {
    let (range, schema) = (crate::traced(range), document.schema());
    let annotation = known(document, range, annotation)?;
    let lacks_it = |item: Item<'_>| {
        let takes_it = match item {
            Item::Open(element) => schema.node(element.name()).is_some_and(|spec| spec.takes(&annotation)),
            _ => true,
        };
        (takes_it && !item.annotations().iter().any(|other| schema.comparable(other, &annotation))).then_some(0)
    };
    rewrite_stretches(document, range, lacks_it, |stretch, _| {
        let mut sets = stretch.items().filter(|item| !matches!(item, Item::Close(_))).map(|item| item.annotations());
        let first: &[Annotation] = sets.next().map_or(&[], |set| set);
        let shared = sets.fold(first.len(), |shared, set| set.common_prefix_len(&first[..shared]));
        map_annotations(stretch, |set| {
            set[..shared].iter().chain([&annotation]).chain(&set[shared..]).cloned().collect()
        })
    })
}

/// Takes that very `annotation` off all content in `range`. To find it, look at the annotations of the items there:
/// a bold that was read from `<strong>` is not [`Annotation::bold`]. Linear in the range.
///
/// # Errors
/// As for [`annotate`].
#[tracing::instrument(level = "debug", skip(document, range), fields(range), err(level = "debug"))]
pub fn clear_annotation(
    document: &Document,
    range: impl Into<Range>,
    annotation: &Annotation,
) -> Result<Transaction, BuildError> {
    exchange(document, crate::traced(range), annotation, None)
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
    let range = crate::traced(range);
    exchange(document, range, old, Some(&known(document, range, new)?))
}

fn exchange(
    document: &Document,
    range: Range,
    old: &Annotation,
    new: Option<&Annotation>,
) -> Result<Transaction, BuildError> {
    let old = known(document, range, old)?;
    let index_of_it = |item: Item<'_>| item.annotations().iter().rposition(|other| *other == old);
    rewrite_stretches(document, range, index_of_it, |stretch, index| {
        map_annotations(stretch, |set| set[..index].iter().chain(new).chain(&set[index + 1..]).cloned().collect())
    })
}

/// Resolves an annotation from JSON. Even where there is nothing to annotate, a wrong one is an error.
fn known(document: &Document, range: Range, annotation: &Annotation) -> Result<Annotation, DocumentError> {
    let refusal = |cause| DocumentError::new(range.start(), cause);
    let resolved =
        document.store().resolve_annotation(annotation).map_err(|hash| refusal(Cause::UnknownHash { hash }))?;
    match document.schema().annotation(resolved.name()) {
        Some(_) => Ok(resolved),
        None => Err(refusal(Cause::UnknownAnnotationType { name: resolved.name().clone() })),
    }
}

/// Replaces each longest stretch of content to which `key` gives one value.
fn rewrite_stretches(
    document: &Document,
    range: Range,
    key: impl Fn(Item<'_>) -> Option<usize>,
    rewrite: impl Fn(&Data, usize) -> Data,
) -> Result<Transaction, BuildError> {
    document.check_offset(range.start()).and(document.check_offset(range.end()))?;
    let (mut builder, mut items) = (TransactionBuilder::new(document), document.items_in(range)?);
    let (mut stretch, mut stretch_key, mut skipped_to) = (Data::new(), None, 0);
    loop {
        let (offset, origin, item) = (items.offset(), items.origin(), items.next());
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
        if let Some(ended) = stretch_key.filter(|_| item_key != stretch_key) {
            let old = std::mem::take(&mut stretch);
            let new = rewrite(&old, ended);
            builder.retain_to(offset - old.len())?.push(Operation::replace(old, new));
        }
        stretch_key = item_key;
        match item {
            Some(item) if item_key.is_some() => stretch.push_from(item, origin),
            Some(_) => {}
            None => return builder.finish(),
        }
    }
}

/// The same content, from the same origins, with other annotations.
fn map_annotations(content: &Data, map: impl Fn(&AnnotationSet) -> AnnotationSet) -> Data {
    let (mut items, mut mapped) = (content.items(), Data::new());
    while let (origin, Some(item)) = (items.origin(), items.next()) {
        match item {
            Item::Text(run) => mapped.push_from(Item::Text(Run::new(run.text(), &map(run.annotations()))), origin),
            Item::Open(element) => {
                mapped.push_from(Item::Open(&element.clone().with_annotations(map(element.annotations()))), origin);
            }
            Item::Close(_) => mapped.push_from(item, origin),
        }
    }
    mapped
}
