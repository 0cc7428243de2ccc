//! Putting the parts of some inline nodes in another order, with other text between them.

use super::snippet::{self, Insert, Role};
use super::{At, Done, Edits, Fate};
use crate::Node;
use crate::node::Visit;
use crate::write::start_tag::StartTag;
use crate::write::{serialize, xml};

/// A piece of new content.
pub(crate) enum Spelled<'a> {
    /// It is escaped already.
    Text(String),
    StartTag(Node<'a>),
    /// Without what only one element may have.
    StartTagAgain(Node<'a>),
    EndTag(Node<'a>),
    Node(Node<'a>),
}

impl<'a> Edits<'a> {
    /// Puts `pieces` in the place of some neighbours.
    pub(crate) fn replace_run(&mut self, nodes: &[Node<'a>], pieces: Vec<Spelled<'a>>) -> Done {
        let Some((&first, rest)) = nodes.split_first() else { return Ok(()) };
        let inserts = pieces.into_iter().flat_map(|piece| match piece {
            Spelled::Text(text) => vec![Insert::new(text, Role::Text)],
            Spelled::StartTag(node) => vec![self.start_tag_of(node)],
            Spelled::StartTagAgain(node) => {
                let mut tag = StartTag::new(&self.start_tag_of(node).text, self.syntax());
                ["id", "name"].into_iter().for_each(|name| tag.remove(name));
                vec![Insert::new(tag.text().into(), Role::StartTag)]
            }
            Spelled::EndTag(node) => {
                let own = node.end_tag().filter(|_| node.is_closed_as_named());
                vec![self.tag(own, Visit::Leave(node), Role::EndTag)]
            }
            Spelled::Node(node) => snippet::copy(node),
        });
        let inserts: Vec<_> = inserts.collect();
        self.spend(first, inserts.iter().map(|insert| insert.text.len()).sum())?;
        self.put(first, At::Replace, inserts)?;
        rest.iter().for_each(|&node| self.doom(node, Fate::Removed));
        Ok(())
    }

    fn start_tag_of(&self, node: Node<'a>) -> Insert {
        self.tag(node.start_tag().filter(|_| node.is_spelled_as_named()), Visit::Enter(node), Role::StartTag)
    }

    fn tag(&self, own: Option<std::ops::Range<usize>>, visit: Visit<'a>, role: Role) -> Insert {
        let written = || xml::respelled(serialize::steps(self.syntax(), [visit]), self.syntax());
        Insert::new(own.map_or_else(written, |range| self.dom.source[range].into()), role)
    }
}
