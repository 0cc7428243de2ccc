//! Applying operations: first every check, then every change.

use std::borrow::Cow;

use super::Document;
use super::nesting::Nesting;
use super::types::{check_annotation, check_element};
use crate::store::{annotations_in, is_resolved};
use crate::{AttributeChange, Cause, Data, DocumentError, Element, Item, Operation, Replacement};

impl Document {
    /// Checks that [`apply`](Self::apply) would succeed, at the same cost.
    pub fn check(&self, operations: &[Operation]) -> Result<(), DocumentError> {
        self.check_length(operations)?;
        let (mut nesting, mut offset, mut retained_from) = (Nesting::new(self), 0, 0);
        for (index, operation) in operations.iter().enumerate() {
            match operation {
                Operation::Retain(_) => {}
                Operation::Attribute(change) => self.check_attribute(offset, change, &operations[index + 1..])?,
                Operation::Replace(replacement) => {
                    nesting.retain(retained_from..offset)?;
                    retained_from = offset + replacement.remove.len();
                    self.check_removed(offset, &replacement.remove)?;
                    self.check_inserted(offset, &replacement.insert)?;
                    nesting.replace(offset, replacement)?;
                }
            }
            offset += operation.len_before();
        }
        nesting.retain(retained_from..offset)?;
        nesting.finish()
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
        for operation in operations {
            match operation {
                Operation::Retain(_) => {}
                Operation::Replace(replacement) => self.replace(offset, replacement),
                Operation::Attribute(change) => self.change_attribute(offset, change),
            }
            offset += operation.len_after();
        }
        Ok(())
    }

    #[inline]
    fn check_length(&self, operations: &[Operation]) -> Result<(), DocumentError> {
        let (expected, found) = (operations.iter().map(|operation| operation.len_before() as u128).sum(), self.len());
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
        let (mut ours, mut theirs) = (self.items_starting(start, start + remove.len())?, remove.items());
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

    #[inline]
    fn check_inserted(&self, offset: usize, insert: &Data) -> Result<(), DocumentError> {
        if insert.is_plain_text() {
            return Ok(());
        }
        let check = || {
            for item in self.resolved(insert)?.items() {
                annotations_in(item).try_for_each(|annotation| check_annotation(&self.schema, annotation))?;
                if let Item::Open(element) = item {
                    check_element(&self.schema, element)?;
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

    fn check_attribute(
        &self,
        offset: usize,
        change: &AttributeChange,
        rest: &[Operation],
    ) -> Result<(), DocumentError> {
        let refuse = |cause| Err(DocumentError::new(offset, cause));
        let key = change.key();
        // Unless the tag is retained and each key changed once, reversing operation by operation would not undo this.
        let is_skipped = |next: &&Operation| match next {
            Operation::Attribute(other) => other.key() != key,
            other => **other == Operation::Retain(0),
        };
        let element = match (rest.iter().find(|next| !is_skipped(next)), self.element_at(offset)) {
            (Some(Operation::Attribute(_)), _) => return refuse(Cause::AttributeRepeated { key: key.into() }),
            (Some(Operation::Retain(_)), Some(element)) => element,
            _ => return refuse(Cause::NotAnElement),
        };
        let found = element.attributes().get(key);
        if found != change.from() {
            return refuse(Cause::AttributeDiffers {
                key: key.into(),
                expected: change.from().cloned(),
                found: found.cloned(),
            });
        }
        match change.to() {
            Some(value) if !self.spec(element.name()).guards.allow(key, value) => refuse(Cause::AttributeNotAllowed {
                owner: element.name().clone(),
                key: key.into(),
                value: value.clone(),
            }),
            _ => Ok(()),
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

    #[inline]
    fn replace(&mut self, offset: usize, Replacement { remove, insert, .. }: &Replacement) {
        let range = offset..offset + remove.len();
        if insert.is_plain_text() {
            return self.tree.splice(range, insert);
        }
        let insert = self.resolved(insert).unwrap_or(Cow::Borrowed(insert));
        for item in insert.items() {
            annotations_in(item).for_each(|annotation| self.store.insert(annotation));
            if let Item::Open(element) = item {
                self.store.insert_element(element);
            }
        }
        self.tree.splice(range, &insert);
    }

    fn change_attribute(&mut self, offset: usize, change: &AttributeChange) {
        let (mut items, mut tag) = (self.items_from(offset), Data::new());
        if let (origin, Some(Item::Open(element))) = (items.origin(), items.next()) {
            tag.push_from(Item::Open(&change.applied_to(element.clone())), origin);
            self.tree.splice(offset..offset + 1, &tag);
        }
    }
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
