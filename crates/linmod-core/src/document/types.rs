//! Checks on single items: their types are known and their attributes allowed.

use crate::schema::Guards;
use crate::{Annotation, Attributes, Cause, Element, Name, NodeSpec, Schema};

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
