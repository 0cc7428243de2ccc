//! Editing a page node by node: cutting a [window] out as an [excerpt], and [graft]ing the result back.

mod excerpt;
mod graft;
mod handle;
mod rope;
mod window;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub use self::excerpt::Relocation;
pub use self::handle::ElementHandle;
use self::rope::Rope;
use crate::dom::{Dom, NodeId};
use crate::gate::Outside;
use crate::page::{Origin, next_serial};
use crate::span::Span;
use crate::{At, EditError, Edits, Finding, Node, Page, Selector};

/// A page that is edited node by node, where each edit costs its window and not the page.
///
/// The draft keeps a DOM that it changes in place. For an edit, it cuts the window around the node out as a small page of its
/// own, edits that as any page is edited, and grafts the result back. The edit then adds one link to the page's chain of
/// patches, so the [`Page`] is always at hand, and its text is made only when someone asks.
///
/// Wherever it is not sure that the window reads as it does in its place, it says so, and the caller edits the whole page.
pub struct Draft {
    /// The version that it started from.
    base: Page,
    page: Page,
    serial: u64,
    /// What an edit may take away only if the whole page is looked at.
    marks: &'static [&'static str],
    edited: Option<Edited>,
    rope: OnceLock<Rope>,
    by_origin: OnceLock<FxHashMap<Origin, NodeId>>,
    /// `None` if no edit of this page is local.
    surroundings: OnceLock<Option<Surroundings>>,
}

struct Edited {
    /// Its spans are [addresses](rope), so only a tag or a text is in one piece.
    dom: Dom,
    /// Of the nodes that the base lacks.
    origins: Vec<Origin>,
    /// The index of the first node that the last edit has grafted.
    last_graft: usize,
}

/// What a window cannot tell of the page around it.
struct Surroundings {
    outside: Arc<Outside>,
    /// The addresses of the stretches that are only ever judged whole, in order.
    brackets: Vec<Range<usize>>,
}

/// The part of a page that an edit may change.
#[derive(Clone, Copy, Debug)]
pub enum Scope {
    /// The attributes of an element.
    Attributes(NodeId),
    /// Two nodes or one, all that is in them and between them, and what stands beside them.
    Nodes([NodeId; 2]),
    /// The start of an element's content.
    Start(NodeId),
    /// Its end.
    End(NodeId),
}

/// What has come of an edit of a window.
#[derive(Debug)]
pub enum Attempt<E> {
    /// It is made, if it changes anything.
    Made(Vec<Finding>),
    /// It is refused, in terms of the window.
    Refused(E, Relocation),
    /// Only an edit of the whole page can tell. Nothing has changed.
    Undecided,
}

/// An edit of the nodes of a [`Scope`].
pub type Make<'m, E> = dyn for<'a> Fn(&mut Edits<'a>, [Node<'a>; 2]) -> Result<(), E> + 'm;

impl Scope {
    /// That of putting something `at` a node.
    pub fn at(node: Node<'_>, at: At) -> Self {
        let has_end = node.end_tag().is_some() || node == node.dom.body();
        match at {
            At::Start if has_end => Self::Start(node.id),
            At::End if has_end => Self::End(node.id),
            _ => Self::Nodes([node.id; 2]),
        }
    }

    /// The nodes that an edit gets.
    pub fn nodes(self) -> [NodeId; 2] {
        match self {
            Self::Nodes(nodes) => nodes,
            Self::Attributes(node) | Self::Start(node) | Self::End(node) => [node; 2],
        }
    }
}

/// Reading.
impl Draft {
    /// O(1). An edit that takes away one of `marks` is left to the whole page.
    pub fn of(page: Page, marks: &'static [&'static str]) -> Self {
        Self {
            base: page.clone(),
            page,
            serial: next_serial(),
            marks,
            edited: None,
            rope: OnceLock::new(),
            by_origin: OnceLock::new(),
            surroundings: OnceLock::new(),
        }
    }

    /// The page as it now stands. O(1).
    pub fn page(&self) -> &Page {
        &self.page
    }

    /// Whether it holds so much that is gone that a new one would pay.
    pub fn is_bloated(&self) -> bool {
        const SLACK: usize = 1 << 22;
        self.edited.as_ref().is_some_and(|edited| edited.dom.source.len() > 8 * self.rope().len() + SLACK)
    }

    /// Whether `selector` can be matched in its DOM, and needs no text.
    pub fn can_match(&self, selector: &Selector) -> bool {
        self.edited.is_none() || !selector.minds_supplied_bodies(self.dom())
    }

    /// The tree, with the names, attributes and texts of its nodes. Ask the draft itself where they are.
    pub fn dom(&self) -> &Dom {
        self.edited.as_ref().map_or_else(|| self.base.dom(), |edited| &edited.dom)
    }

    /// Where a node is, with all that is in it. O(log n) if it has both its tags.
    pub fn range(&self, node: Node<'_>) -> Option<Range<usize>> {
        if self.edited.is_none() {
            return node.range();
        }
        let own = |node: Node<'_>| self.placed(node.open()).cover(self.placed(node.close()));
        let is_bounded =
            !node.open().is_implied() && !node.close().is_implied() && !matches!(node.name(), "html" | "body");
        let extent = if is_bounded { own(node) } else { node.descendants().map(own).fold(Span::IMPLIED, Span::cover) };
        extent.explicit().map(Span::range)
    }

    /// Where its content is.
    pub fn inner_range(&self, node: Node<'_>) -> Range<usize> {
        let whole = self.range(node).unwrap_or_default();
        let start = self.placed(node.open()).explicit().map_or(whole.start, Span::end);
        start..self.placed(node.close()).explicit().map_or(whole.end, Span::start).max(start)
    }

    /// Where a tag, a text or a part of one is. O(log n).
    pub fn placed(&self, span: Span) -> Span {
        if self.edited.is_none() || span.is_implied() {
            return span;
        }
        // A text that the parser has joined can have edited tags between its parts.
        Span::new(self.rope().position(span.start()), self.rope().position(span.end() - 1) + 1)
    }

    /// A range of the text.
    pub fn text(&self, range: Range<usize>) -> Cow<'_, str> {
        if self.edited.is_none() {
            return self.base.text()[range].into();
        }
        let mut text = String::with_capacity(range.len());
        self.rope().push_to(&mut text, &self.dom().source, &range);
        text.into()
    }

    /// The line of a position, from 1. O(log n), after one pass over the page.
    pub fn line(&self, position: usize) -> usize {
        self.rope().measure(&self.dom().source, position).line_ends + 1
    }

    /// How many characters stand before a position. It costs as [`line`](Self::line) does.
    pub fn characters_before(&self, position: usize) -> usize {
        self.rope().measure(&self.dom().source, position).characters
    }

    /// The same in UTF-16 units.
    pub fn units_before(&self, position: usize) -> usize {
        let before = self.rope().measure(&self.dom().source, position);
        before.characters + before.pairs
    }

    /// The first element of the markup that was typed in the edits since `earlier`, which had `html`.
    pub fn first_new(&self, earlier: &Page, html: &str) -> Option<Node<'_>> {
        let syntax = self.base.syntax();
        let bytes = crate::code::masked(html, syntax);
        let name = crate::lex::tokens(&bytes, syntax).find_map(|token| match token {
            crate::lex::Token::Start(tag) => Some(&html[tag.name.range()]),
            _ => None,
        })?;
        let is_new = |node: &Node<'_>| {
            node.start_tag().is_some()
                && node.name().eq_ignore_ascii_case(name)
                && self.origin(node.id).writer > earlier.serial()
        };
        let dom = self.dom();
        match &self.edited {
            Some(edited) => (edited.last_graft..dom.node_count()).map(|index| dom.node(NodeId::at(index))).find(is_new),
            None => dom.root().descendants().find(is_new),
        }
    }

    fn rope(&self) -> &Rope {
        self.rope.get_or_init(|| Rope::of(self.base.text()))
    }

    fn surroundings(&self) -> Option<&Surroundings> {
        let of = |base: &Page| Some(Surroundings { brackets: base.brackets()?, outside: Outside::of(base).into() });
        self.surroundings.get_or_init(|| of(&self.base)).as_ref()
    }
}

/// Editing.
impl Draft {
    /// Makes an edit in its window.
    pub fn edit<E: From<EditError>>(&mut self, scope: Scope, make: &Make<'_, E>) -> Attempt<E> {
        if self.surroundings().is_none() {
            return Attempt::Undecided;
        }
        if let Scope::Attributes(element) = scope
            && self.retag(element, make).is_some()
        {
            return Attempt::Made(Vec::new());
        }
        let Some(excerpt) = self.excerpt(scope) else { return Attempt::Undecided };
        match excerpt.page.edited(|edits| make(edits, excerpt.targets())) {
            Ok(edited) => self.take_back(&excerpt, edited, None).map_or(Attempt::Undecided, Attempt::Made),
            Err(error) => Attempt::Refused(error, self.relocation(&excerpt)),
        }
    }

    /// Moves an element. Where its two places are apart, that is an insertion and then a removal, each in its own window.
    pub fn move_to(&mut self, element: NodeId, target: NodeId, at: At) -> Option<Vec<Finding>> {
        self.surroundings()?;
        let [node, place] = [element, target].map(|id| self.dom().node(id));
        let destination = self.excerpt(Scope::at(place, at))?;
        let source = self.excerpt(Scope::Nodes([element; 2]))?;
        let [from, to] = [&source, &destination].map(|excerpt| &excerpt.window.range);
        if (from.start <= to.end && to.start <= from.end) || node == place {
            let make: &Make<'_, EditError> = &|edits, [element, target]| edits.move_to(&[element], target, at);
            let Attempt::Made(findings) = self.edit(Scope::Nodes([element, target]), make) else { return None };
            return Some(findings);
        }

        // In a raw block, the same bytes are no code.
        if self.base.syntax().is_dialect() && [node, place].iter().any(|end| !self.may_cut(end.open().start() + 1)) {
            return None;
        }
        let [copied, _] = source.targets();
        let with_copy =
            destination.page.edited(|edits| edits.insert_copy(copied, destination.targets()[0], at)).ok()?;
        let before = self.page.clone();
        let mut findings = self.take_back(&destination, with_copy, Some((element, copied)))?;
        let remove: &Make<'_, EditError> = &|edits, [element, _]| edits.remove(element);
        match self.edit(Scope::Nodes([element; 2]), remove) {
            Attempt::Made(more) => findings.extend(more),
            _ => {
                *self = Self::of(before, self.marks);
                return None;
            }
        }
        Some(findings)
    }
}

impl std::fmt::Debug for Draft {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Draft").field(&self.page).finish()
    }
}
