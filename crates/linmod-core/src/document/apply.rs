//! Applying operations: first every check, then every change.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Document;
use super::nesting::Nesting;
use super::types::{MarkupCheck, check_annotation, check_element};
use crate::store::{annotations_in, is_resolved};
use crate::{AttributeChange, Cause, Data, DocumentError, Element, Item, Operation, Origin, Replacement};

impl Document {
    /// Checks that [`apply`](Self::apply) would succeed, at the same cost.
    pub fn check(&self, operations: &[Operation]) -> Result<(), DocumentError> {
        self.check_length(operations)?;
        let mut nesting = Nesting::new(self);
        let mut offset = 0;
        let mut retained_from = 0;
        let mut has_markup = false;
        let mut attributes_checked_to = 0;
        for (index, operation) in operations.iter().enumerate() {
            match operation {
                Operation::Attribute(_) if index >= attributes_checked_to => {
                    attributes_checked_to = index + self.check_attributes(offset, &operations[index..])?;
                }
                Operation::Retain(_) | Operation::Attribute(_) => {}
                Operation::Replace(replacement) => {
                    nesting.retain(retained_from..offset)?;
                    retained_from = offset + replacement.remove.len();
                    self.check_removed(offset, &replacement.remove)?;
                    if !replacement.insert.is_plain_text() {
                        has_markup = true;
                        self.check_inserted(offset, &replacement.insert)?;
                    }
                    nesting.replace(offset, replacement)?;
                }
            }
            offset += operation.len_before();
        }
        nesting.retain(retained_from..offset)?;
        nesting.finish()?;
        if has_markup { self.check_depth(operations) } else { Ok(()) }
    }

    /// Applies all of the operations, or none. `Transaction::commit` in `linmod-transaction` is the usual way here.
    ///
    /// Each operation costs O(log n) plus its own data. Only children that get a parent of another type are visited.
    ///
    /// # Errors
    /// The operations do not span the document, remove what is not there, unbalance tags, put a child in a parent
    /// that may not hold it, or bring an unknown type, hash or guarded attribute value.
    pub fn apply(&mut self, operations: &[Operation]) -> Result<(), DocumentError> {
        self.check(operations)?;
        let mut offset = 0;
        let mut unanchored = Vec::new();
        let is_attribute = |operation: &Operation| matches!(operation, Operation::Attribute(_));
        for run in operations.chunk_by(|a, b| is_attribute(a) && is_attribute(b)) {
            match &run[0] {
                Operation::Retain(_) => {}
                Operation::Replace(replacement) => self.replace(offset, replacement, &mut unanchored),
                Operation::Attribute(_) => self.change_attributes(offset, run),
            }
            offset += run[0].len_after();
        }
        if !unanchored.is_empty() {
            self.anchor_inserted(&unanchored);
        }
        Ok(())
    }

    #[inline]
    fn check_length(&self, operations: &[Operation]) -> Result<(), DocumentError> {
        let expected = operations.iter().map(|operation| operation.len_before() as u128).sum();
        let found = self.len();
        if expected == found as u128 {
            Ok(())
        } else {
            Err(DocumentError::new(found, Cause::WrongLength { expected, found }))
        }
    }

    #[inline]
    fn check_removed(&self, start: usize, remove: &Data) -> Result<(), DocumentError> {
        if remove.is_empty() {
            return Ok(());
        }
        let mut ours = self.items_starting(start, start + remove.len())?;
        let mut theirs = remove.items();
        while let (offset, Some((found, expected))) = (ours.offset(), ours.next_pair(&mut theirs)) {
            let same = match (found, expected) {
                // An editor keeps notes of its own in `internal`.
                (Item::Open(a), Item::Open(b)) => a.is_same_node(b) && a.annotations() == b.annotations(),
                _ => found == expected,
            };
            if !same {
                return Err(difference(offset, found, expected));
            }
        }
        Ok(())
    }

    fn check_inserted(&self, offset: usize, insert: &Data) -> Result<(), DocumentError> {
        let mut markup = MarkupCheck::new(&self.schema, self.properties());
        let mut check = || {
            for item in self.resolved(insert)?.items() {
                for annotation in annotations_in(item) {
                    check_annotation(&self.schema, annotation)?;
                    markup.annotation(annotation)?;
                }
                if let Item::Open(element) = item {
                    let spec = check_element(&self.schema, element)?;
                    markup.element(spec, element)?;
                    if let Some((what, _)) =
                        spec.requirement.filter(|(_, test)| element.original().is_none() && !test(element))
                    {
                        return Err(Cause::Incomplete { node: element.name().clone(), lacks: what });
                    }
                }
            }
            Ok(())
        };
        check().map_err(|cause| DocumentError::new(offset, cause))
    }

    fn resolved<'a>(&self, data: &'a Data) -> Result<Cow<'a, Data>, Cause> {
        if data.items().all(is_resolved) {
            return Ok(Cow::Borrowed(data));
        }
        self.store.resolve(data).map(Cow::Owned).map_err(|(_, hash)| Cause::UnknownHash { hash })
    }

    /// Checks the attribute changes that `operations` start with, and says how many operations that took.
    fn check_attributes(&self, offset: usize, operations: &[Operation]) -> Result<usize, DocumentError> {
        let refusal = |cause| DocumentError::new(offset, cause);
        let stays_here = |operation: &&Operation| matches!(operation, Operation::Attribute(_) | Operation::Retain(0));
        let count = operations.iter().take_while(stays_here).count();
        // Unless the tag is retained and each key changed once, reversing operation by operation would not undo this.
        let mut keys = FxHashSet::default();
        if let Some(change) = attribute_changes(&operations[..count]).find(|change| !keys.insert(change.key())) {
            return Err(refusal(Cause::AttributeRepeated { key: change.key().into() }));
        }
        let is_retained = matches!(operations.get(count), Some(Operation::Retain(_)));
        let element = self.element_at(offset).filter(|_| is_retained).ok_or_else(|| refusal(Cause::NotAnElement))?;
        attribute_changes(&operations[..count])
            .try_for_each(|change| self.check_attribute(element, change))
            .map_err(refusal)?;
        Ok(count)
    }

    fn check_attribute(&self, element: &Element, change: &AttributeChange) -> Result<(), Cause> {
        let key = change.key();
        let found = element.attributes().get(key);
        if found != change.from() {
            return Err(Cause::AttributeDiffers {
                key: key.into(),
                expected: change.from().cloned(),
                found: found.cloned(),
            });
        }
        let spec = self.spec(element.name());
        match change.to() {
            Some(value) if !spec.guards.allow(key, value) => {
                Err(Cause::AttributeNotAllowed { owner: element.name().clone(), key: key.into(), value: value.clone() })
            }
            Some(value) => MarkupCheck::new(&self.schema, self.properties()).attribute(spec, key, value),
            None => Ok(()),
        }
    }

    /// The element whose open tag comes right after `offset`. O(log n).
    pub fn element_at(&self, offset: usize) -> Option<&Element> {
        if let Item::Open(element) = self.items_starting(offset, offset.checked_add(1)?).ok()?.next()? {
            Some(element)
        } else {
            None
        }
    }

    /// Adds the offsets of the meta items that it inserts without an anchor to `unanchored`.
    #[inline]
    fn replace(&mut self, offset: usize, replacement: &Replacement, unanchored: &mut Vec<usize>) {
        let range = offset..offset + replacement.remove.len();
        if replacement.insert.is_plain_text() && (range.is_empty() || replacement.insert.is_empty()) {
            return self.tree.splice(range, &replacement.insert);
        }
        let resolved = self.resolved(&replacement.insert).unwrap_or(Cow::Borrowed(&replacement.insert));
        let insert = self.adopted(offset, replacement, resolved);
        for (inside, item) in insert.items().with_offsets() {
            annotations_in(item).for_each(|annotation| self.store.insert(annotation));
            if let Item::Open(element) = item {
                self.store.insert_element(element);
                let lacks_anchor = element.internal().hoisted.as_ref().is_some_and(|note| note.anchor == Origin::NONE);
                unanchored.extend((lacks_anchor && self.spec(element.name()).is_meta()).then_some(offset + inside));
            }
        }
        self.tree.splice(range, &insert);
    }

    fn change_attributes(&mut self, offset: usize, operations: &[Operation]) {
        self.change_element(offset, |element| {
            attribute_changes(operations).fold(element, |element, change| change.applied_to(element))
        });
    }

    pub(super) fn change_element(&mut self, offset: usize, change: impl FnOnce(Element) -> Element) {
        let mut items = self.items_from(offset);
        if let (origin, Some(Item::Open(element))) = (items.next_origin(), items.next()) {
            let mut tag = Data::new();
            tag.push_with_origin(Item::Open(&change(element.clone())), origin);
            self.tree.splice(offset..offset + 1, &tag);
        }
    }
}

fn attribute_changes(operations: &[Operation]) -> impl Iterator<Item = &AttributeChange> {
    operations
        .iter()
        .filter_map(|operation| if let Operation::Attribute(change) = operation { Some(&**change) } else { None })
}

/// Names the first character or tag at which two items differ.
#[cold]
fn difference(offset: usize, found: Item<'_>, expected: Item<'_>) -> DocumentError {
    let same = match (found, expected) {
        (Item::Text(a), Item::Text(b)) if a.annotations == b.annotations => {
            a.text.chars().zip(b.text.chars()).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf16()).sum()
        }
        _ => 0,
    };
    let show = |item| match item {
        Item::Text(run) => {
            let text = run.split_at(same).map_or(run, |(_, rest)| rest).text;
            format!("{:?}", Item::Text(crate::Run::new(&text[..text.floor_char_boundary(24)], run.annotations)))
        }
        Item::Open(element) => {
            format!("{item:?}{}", element.original().map_or(String::new(), |o| format!(" ({})", o.hash())))
        }
        Item::Close(_) => format!("{item:?}"),
    };
    DocumentError::new(offset + same, Cause::RemovedDataDiffers { expected: show(expected), found: show(found) })
}
