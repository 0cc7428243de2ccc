//! What the walk knows of each element that it is in.

use compact_str::CompactString;
use linmod_core::{AnnotationSet, Element, NodeSpec};
use linmod_html::Node;

use crate::layout::Stretch;

/// A branch or an annotation that is open. Its numbers are indexes of `Open` events.
pub(super) struct Level<'a, 'b> {
    pub(super) node: Node<'b>,
    pub(super) next_child: Option<Node<'b>>,
    pub(super) role: Role,
    pub(super) branch: &'a NodeSpec,
    pub(super) annotations: AnnotationSet,
    pub(super) expecting: Expecting,
    /// The last child, which gets the whitespace that follows it.
    pub(super) previous: Option<usize>,
    /// Whitespace that the next child gets too.
    pub(super) carried: CompactString,
    /// What follows the wrapper's last content. It joins the wrapper only if more content comes.
    pub(super) tail: Vec<Trailing<'b>>,
    /// For an annotation, the weightiest thing in it so far.
    pub(super) holds: Holds,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Root,
    Branch(usize),
    Annotation(usize),
}

/// What may come next where an element stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Expecting {
    /// Blocks. Content would start a wrapper.
    Blocks,
    /// More content for a wrapper, or a block that ends it.
    Either,
    /// Content, inside an annotation in a wrapper.
    WrappedContent,
    /// Content, in a content branch.
    Content,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Holds {
    Nothing,
    AlienMeta,
    OtherMeta,
    Content,
}

pub(super) enum Trailing<'b> {
    Space(Piece<'b>),
    Meta(Element, Stretch),
    Ignored(Stretch),
}

/// Part of a text node.
pub(super) struct Piece<'b> {
    pub(super) node: Node<'b>,
    pub(super) start: usize,
    pub(super) text: &'b str,
}

impl<'a, 'b> Level<'a, 'b> {
    pub(super) fn new(node: Node<'b>, role: Role, branch: &'a NodeSpec) -> Self {
        Self {
            node,
            next_child: node.first_child(),
            role,
            branch,
            annotations: AnnotationSet::default(),
            expecting: if branch.holds_content() { Expecting::Content } else { Expecting::Blocks },
            previous: None,
            carried: CompactString::default(),
            tail: Vec::new(),
            holds: Holds::Nothing,
        }
    }
}
