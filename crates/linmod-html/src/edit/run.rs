//! Putting the parts of some inline nodes in another order, with other text between them.

use super::snippet::{self, Insert, Role};
use super::{At, Done, Edits, Fate};
use crate::Node;
use crate::node::Visit;
use crate::write::{serialize, xml};

/// A piece of new content.
pub(crate) enum Spelled<'a> {
    /// It is escaped already.
    Text(String),
    StartTag(Node<'a>),
    EndTag(Node<'a>),
    Node(Node<'a>),
}

impl<'a> Edits<'a> {
    /// Puts `pieces` in the place of some neighbours.
    pub(crate) fn replace_run(&mut self, nodes: &[Node<'a>], pieces: Vec<Spelled<'a>>) -> Done {
        let Some((&first, rest)) = nodes.split_first() else { return Ok(()) };
        let inserts = pieces.into_iter().flat_map(|piece| match piece {
            Spelled::Text(text) => vec![Insert::new(text, Role::Text)],
            Spelled::StartTag(node) => {
                let own = node.start_tag().filter(|_| node.is_spelled_as_named());
                vec![self.tag(own, Visit::Enter(node), Role::StartTag)]
            }
            Spelled::EndTag(node) => {
                let own = node.end_tag().filter(|_| node.is_closed_as_named());
                vec![self.tag(own, Visit::Leave(node), Role::EndTag)]
            }
            Spelled::Node(node) => snippet::copy(node),
        });
        self.put(first, At::Replace, inserts.collect())?;
        rest.iter().for_each(|&node| self.doom(node, Fate::Removed));
        Ok(())
    }

    fn tag(&self, own: Option<std::ops::Range<usize>>, visit: Visit<'a>, role: Role) -> Insert {
        let written = || xml::respelled(serialize::steps(self.syntax(), [visit]), self.syntax());
        Insert::new(own.map_or_else(written, |range| self.dom.source[range].into()), role)
    }
}
