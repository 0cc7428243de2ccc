//! Checks on single items: their types are known, their attributes allowed, and their markup what it claims to be.

use rustc_hash::FxHashSet;

use crate::schema::Guards;
use crate::{Annotation, Attributes, Cause, Claim, Element, Name, NodeSpec, Original, Properties, Schema, Value};

pub(super) fn check_element<'a>(schema: &'a Schema, element: &Element) -> Result<&'a NodeSpec, Cause> {
    let name = element.name();
    let spec = schema.node(name).ok_or_else(|| Cause::UnknownNodeType { name: name.clone() })?;
    check_attributes(name, &spec.guards, element.attributes())?;
    if !element.annotations().is_empty() && !spec.is_content() && !spec.is_meta() {
        return Err(Cause::NotAnnotatable { node: name.clone() });
    }
    Ok(spec)
}

pub(super) fn check_annotation(schema: &Schema, annotation: &Annotation) -> Result<(), Cause> {
    let name = annotation.name();
    let spec = schema.annotation(name).ok_or_else(|| Cause::UnknownAnnotationType { name: name.clone() })?;
    check_attributes(name, &spec.guards, annotation.attributes())
}

fn check_attributes(owner: &Name, guards: &Guards, attributes: &Attributes) -> Result<(), Cause> {
    match attributes.iter().find(|(key, value)| !guards.allow(key, value)) {
        Some((key, value)) => {
            Err(Cause::AttributeNotAllowed { owner: owner.clone(), key: key.into(), value: value.clone() })
        }
        None => Ok(()),
    }
}

/// Holds markup from JSON to what it claims to be. It is written as it is, so it could otherwise swallow a page.
pub(super) struct MarkupCheck<'a> {
    schema: &'a Schema,
    properties: &'a Properties,
    node_claim: fn(&str) -> Claim<'_>,
    /// Each original with the address of a type that it was found fit for.
    passed: FxHashSet<((usize, usize), usize)>,
}

impl<'a> MarkupCheck<'a> {
    pub(super) fn new(schema: &'a Schema, properties: &'a Properties) -> Self {
        Self { schema, properties, node_claim: |html| Claim::Node(html), passed: FxHashSet::default() }
    }

    pub(super) fn for_loading(schema: &'a Schema, properties: &'a Properties) -> Self {
        Self { node_claim: |html| Claim::LoadedNode(html), ..Self::new(schema, properties) }
    }

    pub(super) fn element(&mut self, spec: &NodeSpec, element: &Element) -> Result<(), Cause> {
        for (key, value) in element.attributes().iter() {
            self.attribute(spec, key, value)?;
        }
        self.original(element.original(), element.name(), Some(spec))
    }

    pub(super) fn annotation(&mut self, annotation: &Annotation) -> Result<(), Cause> {
        self.original(annotation.original(), annotation.name(), None)
    }

    /// An attribute whose key starts with `@` holds markup.
    #[inline]
    pub(super) fn attribute(&self, spec: &NodeSpec, key: &str, value: &Value) -> Result<(), Cause> {
        if key.starts_with('@') && !self.schema.accepts(Claim::Attribute(spec, key, value), self.properties) {
            return Err(Cause::AttributeNotAllowed {
                owner: spec.name().clone(),
                key: key.into(),
                value: value.clone(),
            });
        }
        Ok(())
    }

    fn original(&mut self, original: Option<&Original>, owner: &Name, spec: Option<&NodeSpec>) -> Result<(), Cause> {
        let Some(original) = original.filter(|original| original.is_given()) else { return Ok(()) };
        if !self.passed.insert((original.identity(), spec.map_or(0, |spec| std::ptr::from_ref(spec).addr()))) {
            return Ok(());
        }
        let html = original.html().unwrap_or_default();
        let claim = spec.map_or(Claim::Annotation(&html), |_| (self.node_claim)(&html));
        if self.schema.accepts(claim, self.properties) {
            Ok(())
        } else {
            Err(Cause::BadMarkup { hash: original.hash().clone(), owner: owner.clone() })
        }
    }
}
