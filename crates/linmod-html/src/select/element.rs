//! An element as the `selectors` crate sees it.

use std::iter;

use selectors::attr::{AttrSelectorOperation, CaseSensitivity, NamespaceConstraint};
use selectors::bloom::BloomFilter;
use selectors::context::MatchingContext;
use selectors::matching::ElementSelectorFlags;
use selectors::{Element, OpaqueElement};

use super::grammar::{NoPseudoElement, State, Types, Word};
use crate::{Attribute, Kind, Node};

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<'a>(pub(super) Node<'a>);

impl<'a> Candidate<'a> {
    /// The first element among `first` and those that `step` leads to.
    fn first(first: Option<Node<'a>>, step: fn(Node<'a>) -> Option<Node<'a>>) -> Option<Self> {
        let mut next = first;
        while let Some(node) = next.filter(|node| !node.is_element()) {
            next = step(node);
        }
        next.map(Self)
    }

    /// A template can have an attribute once in each branch.
    fn spellings(self, name: &str) -> impl Iterator<Item = Attribute<'a>> {
        let is_component = self.0.is_component();
        self.0
            .attributes()
            .filter(move |own| own.is_named(name) || (is_component && own.name().eq_ignore_ascii_case(name)))
    }

    fn has(self, attribute: &str) -> bool {
        self.0.attribute(attribute).is_some()
    }

    fn is_disabled(self) -> bool {
        let disables =
            |node: Node<'_>| matches!(node.name(), "fieldset" | "optgroup") && Candidate(node).has("disabled");
        self.has("disabled") || self.0.ancestors().any(disables)
    }

    fn is_writable(self) -> bool {
        const UNTYPED: [&str; 10] =
            ["hidden", "range", "color", "checkbox", "radio", "file", "submit", "image", "reset", "button"];
        let is_open = || !self.has("readonly") && !self.is_disabled();
        match self.0.name() {
            "input" => {
                is_open() && !UNTYPED.contains(&&*self.0.attribute("type").unwrap_or_default().to_ascii_lowercase())
            }
            "textarea" => is_open(),
            _ => self
                .inherited("contenteditable", &["false", "", "true", "plaintext-only"])
                .is_some_and(|(_, own)| own != "false"),
        }
    }

    /// The nearest element, from this one upwards, whose attribute has one of some values, and that value.
    fn inherited(self, name: &str, values: &[&'static str]) -> Option<(Node<'a>, &'static str)> {
        iter::once(self.0).chain(self.0.ancestors()).find_map(|node| {
            let own = node.attribute(name)?;
            Some((node, *values.iter().find(|value| own.eq_ignore_ascii_case(value))?))
        })
    }

    fn direction(self) -> &'static str {
        let is_right_to_left =
            |c| matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
        let first_letter = |node: Node<'_>| {
            let texts = node.descendants().filter(|own| own.kind() == Kind::Text);
            texts.flat_map(|text| text.data().chars()).find(|c| c.is_alphabetic())
        };
        match self.inherited("dir", &["ltr", "rtl", "auto"]) {
            Some((_, "rtl")) => "rtl",
            Some((node, "auto")) if first_letter(node).is_some_and(is_right_to_left) => "rtl",
            _ => "ltr",
        }
    }

    fn is_in_language(self, wanted: &str) -> bool {
        let mut path = iter::once(self.0).chain(self.0.ancestors());
        let language = path.find_map(|node| node.attribute("xml:lang").or(node.attribute("lang")));
        let language = language.unwrap_or_default().to_ascii_lowercase();
        language.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    }
}

impl Element for Candidate<'_> {
    type Impl = Types;

    fn opaque(&self) -> OpaqueElement {
        OpaqueElement::new(&self.0.dom[self.0.id])
    }

    fn parent_element(&self) -> Option<Self> {
        self.0.parent().filter(|&parent| parent.is_element() && !is_stand_in(parent)).map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        Self::first(self.0.previous_sibling(), Node::previous_sibling)
    }

    fn next_sibling_element(&self) -> Option<Self> {
        Self::first(self.0.next_sibling(), Node::next_sibling)
    }

    fn first_element_child(&self) -> Option<Self> {
        Self::first(self.0.first_child().filter(|_| !self.0.is_html_template()), Node::next_sibling)
    }

    fn is_html_element_in_html_document(&self) -> bool {
        self.0.html_name().is_some() && !self.0.is_component()
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.name() == name
    }

    fn has_namespace(&self, _: &str) -> bool {
        false
    }

    fn is_same_type(&self, other: &Self) -> bool {
        self.0.name() == other.0.name() && self.0.namespace() == other.0.namespace()
    }

    fn attr_matches(
        &self,
        _: &NamespaceConstraint<&Word>,
        name: &Word,
        operation: &AttrSelectorOperation<&Word>,
    ) -> bool {
        self.spellings(&name.0).any(|attribute| operation.eval_str(&attribute.without_code()))
    }

    fn match_non_ts_pseudo_class(&self, state: &State, context: &mut MatchingContext<'_, Types>) -> bool {
        let name = self.0.name();
        let is_field = matches!(name, "input" | "select" | "textarea");
        let is_control = is_field || matches!(name, "button" | "fieldset" | "optgroup" | "option");
        match state {
            State::Link => self.is_link(),
            State::Checked => (name == "input" && self.has("checked")) || (name == "option" && self.has("selected")),
            State::Disabled => is_control && self.is_disabled(),
            State::Enabled => is_control && !self.is_disabled(),
            State::Required => is_field && self.has("required"),
            State::Optional => is_field && !self.has("required"),
            State::ReadOnly => !self.is_writable(),
            State::ReadWrite => self.is_writable(),
            State::Direction(wanted) => self.direction() == &**wanted,
            State::Language(wanted) => self.is_in_language(wanted),
            State::Containing(text) => super::sets::texts_in(self.0, &mut Vec::new()).0.contains(&**text),
            State::Among(set) => context.extra_data.members[*set][self.0.id.index()],
            State::Never => false,
        }
    }

    fn is_link(&self) -> bool {
        matches!(self.0.name(), "a" | "area") && self.has("href")
    }

    fn has_id(&self, id: &Word, case: CaseSensitivity) -> bool {
        self.spellings("id").any(|own| case.eq(own.without_code().as_bytes(), id.0.as_bytes()))
    }

    fn has_class(&self, name: &Word, case: CaseSensitivity) -> bool {
        self.spellings("class").any(|classes| classes.has_word(|own| case.eq(own.as_bytes(), name.0.as_bytes())))
    }

    fn is_empty(&self) -> bool {
        self.0.is_html_template() || self.0.children().all(|child| child.kind() == Kind::Comment)
    }

    fn is_root(&self) -> bool {
        self.parent_element().is_none()
    }

    // The rest is about shadow trees, pseudo-elements and caches, none of which a file has.

    fn parent_node_is_shadow_root(&self) -> bool {
        false
    }

    fn containing_shadow_host(&self) -> Option<Self> {
        None
    }

    fn is_pseudo_element(&self) -> bool {
        false
    }

    fn match_pseudo_element(&self, element: &NoPseudoElement, _: &mut MatchingContext<'_, Types>) -> bool {
        match *element {}
    }

    fn apply_selector_flags(&self, _: ElementSelectorFlags) {}

    fn is_html_slot_element(&self) -> bool {
        false
    }

    fn has_custom_state(&self, _: &Word) -> bool {
        false
    }

    fn imported_part(&self, _: &Word) -> Option<Word> {
        None
    }

    fn is_part(&self, _: &Word) -> bool {
        false
    }

    fn add_element_unique_hashes(&self, _: &mut BloomFilter) -> bool {
        false
    }
}

/// Whether it is the body that holds a template which spells out its own.
#[inline]
fn is_stand_in(element: Node<'_>) -> bool {
    element.dom.has_page_tags && element.dom.dialect.syntax.is_dialect() && element.is_skeleton()
}

/// The elements from `root` on, in document order, with the contents of each `template`.
pub(super) fn elements(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    root.descendants().filter(|&node| node.is_element() && !is_stand_in(node))
}
