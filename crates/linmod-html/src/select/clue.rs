//! What rules out most elements at a glance.

use html5ever::LocalName;
use selectors::parser::{Component, Selector};

use super::grammar::Types;
use crate::Node;
use crate::dom::Record;

/// Each match of a list of selectors has one of these things.
#[derive(Clone, Default)]
pub(super) struct Clues {
    /// As they are typed, and in lower case.
    names: Vec<LocalName>,
    /// The lengths of the names of attributes.
    attributes: Vec<usize>,
    /// One of the selectors gives no clue.
    are_lacking: bool,
}

impl Clues {
    pub(super) fn of(selectors: &[Selector<Types>]) -> Self {
        let names = |part: &Component<Types>| match part {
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
        let mut clues = Self::default();
        for selector in selectors {
            match (selector.iter().find_map(names), selector.iter().find_map(attribute)) {
                (Some(names), _) => clues.names.extend(names),
                (None, Some(len)) => clues.attributes.push(len),
                (None, None) => clues.are_lacking = true,
            }
        }
        clues.names.dedup();
        clues
    }

    /// As [`is_in`](Self::is_in), without a look at the attributes.
    #[inline]
    pub(super) fn may_be_in(&self, record: &Record) -> bool {
        match (&self.names[..], self.are_lacking || !self.attributes.is_empty()) {
            ([name], false) => *name == record.name,
            (names, false) => names.contains(&record.name),
            (names, true) => self.are_lacking || record.attribute_count > 0 || names.contains(&record.name),
        }
    }

    #[inline]
    pub(super) fn is_in(&self, element: Node<'_>) -> bool {
        self.are_lacking
            || self.names.contains(&element.dom[element.id].name)
            || self.attributes.iter().any(|&len| element.attributes().any(|own| own.may_have_name_of(len)))
    }
}
