//! What rules out most elements at a glance.

use html5ever::LocalName;
use selectors::parser::{Component, Selector};

use super::grammar::Types;
use crate::Node;

/// Something that each match of a selector has.
#[derive(Clone)]
pub(super) enum Clue {
    /// One of these names: as it is typed, or in lower case.
    Name([LocalName; 2]),
    /// An attribute whose name is as long as this.
    Attribute(usize),
    Nothing,
}

impl Clue {
    pub(super) fn of(selector: &Selector<Types>) -> Self {
        let name = |part: &Component<Types>| match part {
            Component::LocalName(name) => Some([&name.name, &name.lower_name].map(|name| LocalName::from(&*name.0))),
            _ => None,
        };
        let attribute = |part: &Component<Types>| match part {
            Component::ID(_) => Some("id".len()),
            Component::Class(_) => Some("class".len()),
            Component::AttributeInNoNamespaceExists { local_name, .. }
            | Component::AttributeInNoNamespace { local_name, .. } => Some(local_name.0.len()),
            _ => None,
        };
        let attribute = || selector.iter().find_map(attribute).map_or(Self::Nothing, Self::Attribute);
        selector.iter().find_map(name).map_or_else(attribute, Self::Name)
    }

    #[inline]
    pub(super) fn is_in(&self, element: Node<'_>) -> bool {
        match self {
            Self::Name(names) => names.contains(&element.dom[element.id].name),
            Self::Attribute(len) => element.attributes().any(|attribute| attribute.may_have_name_of(*len)),
            Self::Nothing => true,
        }
    }
}
