//! What is known about the queued edits without making them.

use std::collections::HashMap;

use linmod_html::plumbing::{NodeId, Sight, StartTag};
use linmod_html::{Edits, Node, Page, Selector};

use super::{Current, ElementHandle, Error};
use crate::{Converter, ElementMut};

type Make = dyn Fn(&mut ElementMut<'_, '_>) -> Result<(), Error> + Send + Sync;

/// An edit of one element.
pub(super) struct Queued {
    pub(super) element: ElementHandle,
    pub(super) effect: Effect,
    pub(super) make: Box<Make>,
    /// It was refused when the queue was made.
    pub(super) is_dropped: bool,
}

/// What an edit changes.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Effect {
    Attribute(Box<str>),
    Name,
    /// This text becomes all its content.
    Text(Box<str>),
    /// Other content takes the place of its own.
    Emptied,
    /// It gets more content.
    Filled,
    /// It gets siblings.
    Beside,
    Wrapped,
    Unwrapped,
    Removed,
}

#[derive(Default)]
pub(super) struct Queue {
    /// How many of the queued edits it knows. After an undo it knows none.
    pub(super) len: usize,
    touched: HashMap<NodeId, Touched>,
    pub(super) moves_lines: bool,
}

#[derive(Default)]
struct Touched {
    tag: Option<StartTag>,
    /// Each comes once, and the last text counts.
    effects: Vec<Effect>,
}

/// An edit that is not refused by itself: its element, and what all edits so far do to the tag of that.
pub(super) struct Trial(NodeId, Option<StartTag>);

impl Effect {
    pub(super) fn is_of_attribute(&self) -> bool {
        matches!(self, Self::Attribute(_))
    }

    pub(super) fn concerns_gate(&self) -> bool {
        matches!(self, Self::Attribute(name) if matches!(&**name, "id" | "name" | "src" | "href"))
    }

    /// Whether it leaves all but the element's own tags as they are.
    pub(super) fn is_of_tag(&self) -> bool {
        matches!(self, Self::Attribute(_) | Self::Name)
    }

    /// Whether it leaves the element's content as it is.
    pub(super) fn is_outside(&self) -> bool {
        self.is_of_tag() || matches!(self, Self::Beside | Self::Wrapped)
    }

    /// Whether it changes the children of the element's parent.
    pub(super) fn changes_siblings(&self) -> bool {
        matches!(self, Self::Beside | Self::Wrapped | Self::Unwrapped | Self::Removed)
    }

    fn ends_content(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Emptied | Self::Removed)
    }
}

impl Current {
    /// Tries an edit as far as that costs no pass over the page. `None` if it changes nothing.
    pub(super) fn try_out(&self, converter: &Converter, edit: &Queued) -> Result<Option<Trial>, Error> {
        let node = self.find(&edit.element).ok_or(Error::Gone)?;
        let so_far = self.queue.tag(node).cloned();
        let mut edits = Edits::new(self.page.dom());
        edits.start_tag(node).clone_from(&so_far);
        (edit.make)(&mut ElementMut { node, edits: &mut edits, converter })?;
        let tag = edits.start_tag(node).take();
        Ok((!edit.effect.is_of_attribute() || tag != so_far).then_some(Trial(node.id(), tag)))
    }
}

impl Queue {
    pub(super) fn add(&mut self, page: &Page, Trial(id, tag): Trial, effect: &Effect) {
        let has_lines = |text: &str| text.contains(['\n', '\r']);
        let is_on_one_line = page.dom().node(id).start_tag().is_some_and(|tag| !has_lines(&page.text()[tag]))
            && !tag.as_ref().is_some_and(|tag| has_lines(tag.text()));
        self.moves_lines |= !(effect.is_of_tag() && is_on_one_line);
        self.len += 1;

        let touched = self.touched.entry(id).or_default();
        touched.tag = tag;
        if effect.ends_content() {
            touched.effects.retain(|earlier| !matches!(earlier, Effect::Text(_) | Effect::Emptied | Effect::Filled));
        }
        if !touched.effects.contains(effect) {
            touched.effects.push(effect.clone());
        }
    }

    pub(super) fn tag(&self, element: Node<'_>) -> Option<&StartTag> {
        self.touched.get(&element.id())?.tag.as_ref()
    }

    pub(super) fn effects(&self, node: Node<'_>) -> &[Effect] {
        self.touched.get(&node.id()).map_or(&[], |touched| &touched.effects)
    }

    /// The effects on all that is inside `element`.
    pub(super) fn effects_within<'a>(&'a self, element: Node<'a>) -> impl Iterator<Item = &'a Effect> {
        let inside = (self.len > 0).then(|| element.descendants().skip(1));
        inside.into_iter().flatten().flat_map(|node| self.effects(node))
    }

    pub(super) fn is_gone(&self, element: Node<'_>) -> bool {
        self.len > 0
            && (self.effects(element).iter().any(|effect| matches!(effect, Effect::Unwrapped | Effect::Removed))
                || element.ancestors().flat_map(|above| self.effects(above)).any(Effect::ends_content))
    }

    /// Whether the edits may change which elements inside `scope` match.
    pub(super) fn may_change(&self, selector: &Selector, scope: Node<'_>) -> bool {
        let matters_on = |node: Node<'_>| {
            self.effects(node).iter().any(|effect| match effect {
                Effect::Attribute(name) => selector.looks_at_attribute(name),
                Effect::Text(_) => selector.looks_at_text() || node.children().any(Node::is_element),
                _ => true,
            })
        };
        let matters_around = || match selector.sight() {
            Sight::Siblings => !self.effects(scope).iter().all(Effect::is_outside),
            Sight::Ancestors => scope.ancestors().chain([scope]).any(matters_on),
            Sight::Page => true,
        };
        self.len > 0 && (matters_around() || scope.descendants().skip(1).any(matters_on))
    }
}
