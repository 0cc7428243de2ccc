//! What a schema has to say about edits that are made on the page's HTML, where its rules do not see them.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashSet;

use linmod_core::{Document, Operation};
use linmod_html::Node;

use crate::save_check::SaveCheck;
use crate::{Converter, DomNode, Tag};

pub(crate) type ElementTest = fn(DomNode<'_>) -> bool;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hooks {
    /// The elements that edits by selector pass over.
    pub(crate) generated: Option<ElementTest>,
    pub(crate) check: Option<SaveCheck>,
    /// Having these is what makes a schema that of a wiki.
    pub(crate) wiki: Option<WikiHooks>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WikiHooks {
    /// The attributes in which the wiki records what it generated.
    pub(crate) records: &'static [&'static str],
    /// Those attributes without the record that would overrule a new value of the named attribute.
    pub(crate) release: fn(Tag, &str) -> Tag,
    /// The operations that bring back what the document before an edit had, and the one after it still needs.
    pub(crate) restore: fn(&Document, &Document) -> Vec<Operation>,
    /// The [indexes](DomNode::index) of the elements in a body that are hand-written, though generated ones are around them.
    pub(crate) islands: fn(DomNode<'_>) -> HashSet<usize>,
    /// Refuses markup that the second document has gained, and that wikitext cannot express.
    pub(crate) check: fn(&Document, &Document) -> Result<(), String>,
}

impl Converter {
    /// Whether it is a schema for Parsoid's HTML, or was made from one.
    pub fn is_wiki(&self) -> bool {
        self.hooks.wiki.is_some()
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Converter {
    /// Whether any element can be generated.
    pub fn has_generated_elements(&self) -> bool {
        self.hooks.generated.is_some()
    }

    /// Whether `element` is generated, or lies in one that is.
    pub fn is_generated(&self, element: Node<'_>) -> bool {
        self.hooks.generated.is_some_and(|test| element.ancestors().chain([element]).map(DomNode).any(test))
    }

    /// A test for the elements of one page that edits by selector pass over.
    pub fn passes_over(&self) -> impl Fn(Node<'_>) -> bool {
        let hooks = self.hooks;
        let islands = OnceCell::new();
        move |element| {
            let Some(test) = hooks.generated else { return false };
            let upwards = || std::iter::once(element).chain(element.ancestors()).map(DomNode);
            let Some(distance) = upwards().position(test) else { return false };
            let Some(wiki) = hooks.wiki else { return true };
            let islands = islands.get_or_init(|| (wiki.islands)(DomNode(element.dom().body())));
            !upwards().take(distance).any(|node| islands.contains(&node.index()))
        }
    }

    /// Whether the model has to see each edit of the HTML as it is made.
    pub fn follows_edits(&self) -> bool {
        self.hooks.wiki.is_some() || self.hooks.check.is_some()
    }

    /// The other attributes that change when `name` gets a new value. `current` gives the value of an attribute.
    pub fn released<'a>(
        &self,
        name: &str,
        current: impl Fn(&str) -> Option<Cow<'a, str>>,
    ) -> Vec<(&'static str, Option<String>)> {
        let Some(WikiHooks { records, release, .. }) = self.hooks.wiki else { return Vec::new() };
        let new =
            release(records.iter().fold(Tag::new("span"), |tag, key| tag.with(key, current(key).as_deref())), name);
        records.iter().map(|&key| (key, new.get(key).map(str::to_owned))).collect()
    }

    /// What has to follow an edit of the HTML; `None` if nothing does.
    pub fn restoring(&self, before: &Document, after: &Document) -> Option<Vec<Operation>> {
        let operations = (self.hooks.wiki?.restore)(before, after);
        operations.iter().any(|operation| !matches!(operation, Operation::Retain(_))).then_some(operations)
    }
}
