//! What a schema says of one type.

use std::fmt;
use std::sync::Arc;

use serde_json::Value;

use crate::{Annotation, Attributes, Element, Name};

pub(crate) const INTERNAL_LIST: &str = "internalList";
pub(crate) const INTERNAL_ITEM: &str = "internalItem";

/// Where a node may stand and what it may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// A block that holds blocks and meta items, such as a list.
    Branch,
    /// A block that holds content, such as a paragraph.
    ContentBranch,
    /// A block without children, such as a horizontal rule.
    Block,
    /// Content without children, such as a line break.
    Inline,
    /// An invisible item that may stand in any [`Branch`](Self::Branch) and survives removal around it.
    Meta,
    /// A meta item that is not worth keeping when what surrounds it goes.
    RemovableMeta,
}

/// What a node is to an editor's commands, which know no names of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A list. Its attribute `style`, if it has one, is `bullet` or `number`.
    List,
    /// An item of a list.
    Item,
    /// A quotation, which Enter and Backspace can leave.
    Quote,
    /// A table. It holds rows, or sections that hold those.
    Table,
    /// A row of a table.
    Row,
    /// A cell. It may have the attributes `colspan` and `rowspan`, and a `style` of `header` or `data`.
    Cell,
}

/// The values that some attributes are restricted to.
#[derive(Clone, Default)]
pub(crate) struct Guards(Vec<(Box<str>, Guard)>);

type Guard = Arc<dyn Fn(&Value) -> bool + Send + Sync>;

impl Guards {
    pub(crate) fn allow(&self, key: &str, value: &Value) -> bool {
        self.0.iter().all(|(guarded, allows)| **guarded != *key || allows(value))
    }
}

impl fmt::Debug for Guards {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.iter().map(|(key, _)| key)).finish()
    }
}

fn names<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Name> {
    names.into_iter().map(Name::from).collect()
}

/// A node type.
#[derive(Clone, Debug)]
pub struct NodeSpec {
    name: Name,
    kind: NodeKind,
    role: Option<Role>,
    children: Option<Vec<Name>>,
    parents: Option<Vec<Name>>,
    defaults: Attributes,
    pub(crate) guards: Guards,
    merge_keys: Vec<Name>,
    index_keys: Vec<Name>,
    refused_annotations: Vec<Name>,
    undeletable: bool,
    ignores_children: bool,
    significant_whitespace: bool,
    text: Option<fn(&Element) -> Option<&str>>,
    pub(crate) requirement: Option<Requirement>,
}

type Requirement = (&'static str, fn(&Element) -> bool);

impl NodeSpec {
    /// A type that is restricted by its kind alone.
    pub fn new(name: &str, kind: NodeKind) -> Self {
        Self {
            name: name.into(),
            kind,
            role: None,
            children: None,
            parents: None,
            defaults: Attributes::new(),
            guards: Guards::default(),
            merge_keys: Vec::new(),
            index_keys: Vec::new(),
            refused_annotations: Vec::new(),
            undeletable: false,
            ignores_children: false,
            significant_whitespace: false,
            text: None,
            requirement: None,
        }
    }

    /// Gives it a role. Where a command makes a node, it takes the schema's first type with that role.
    pub fn playing(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    /// See [`playing`](Self::playing).
    pub fn role(&self) -> Option<Role> {
        self.role
    }

    /// Lets it hold only these types, and meta items.
    pub fn children<'a>(self, types: impl IntoIterator<Item = &'a str>) -> Self {
        Self { children: Some(names(types)), ..self }
    }

    /// Lets it stand only in these types. An insertion elsewhere gets the first of them around it.
    pub fn parents<'a>(self, types: impl IntoIterator<Item = &'a str>) -> Self {
        Self { parents: Some(names(types)), ..self }
    }

    /// Gives an attribute to the elements that the builder makes up.
    pub fn default_attribute(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.defaults.set(key, value);
        self
    }

    /// Refuses any value of `key` that fails `allows`. Use it on every attribute that becomes a tag name.
    pub fn guard(mut self, key: &str, allows: impl Fn(&Value) -> bool + Send + Sync + 'static) -> Self {
        self.guards.0.push((key.into(), Arc::new(allows)));
        self
    }

    /// Lets a removal merge two nodes of this type only if they agree on `key`.
    pub fn merge_by(mut self, key: &str) -> Self {
        self.merge_keys.push(key.into());
        self
    }

    /// Declares that `key` holds an index into the internal list, or an array of them. Inserting a document remaps
    /// them, and the node is written anew when such an item changes.
    pub fn internal_index(mut self, key: &str) -> Self {
        self.index_keys.push(key.into());
        self
    }

    /// Keeps annotations of this type off the node.
    pub fn refuse_annotation(mut self, annotation: &str) -> Self {
        self.refused_annotations.push(annotation.into());
        self
    }

    /// Makes removals step over the node.
    pub fn undeletable(self) -> Self {
        Self { undeletable: true, ..self }
    }

    /// Makes an annotation that spans the node skip its children.
    pub fn ignore_children(self) -> Self {
        Self { ignores_children: true, ..self }
    }

    /// Makes the whitespace at the edges of its content count as content, as in `pre`.
    pub fn significant_whitespace(self) -> Self {
        Self { significant_whitespace: true, ..self }
    }

    /// Refuses to insert a new node of this type that fails `test`, as it could not be written. `what` says what it lacks.
    pub fn requires(self, what: &'static str, test: fn(&Element) -> bool) -> Self {
        Self { requirement: Some((what, test)), ..self }
    }

    /// Says what an inline node reads as, to a search. A match passes over one that reads as nothing, as a comment
    /// does. Without this, or for `None`, the node ends a match.
    pub fn reads_as(self, text: fn(&Element) -> Option<&str>) -> Self {
        Self { text: Some(text), ..self }
    }

    /// See [`reads_as`](Self::reads_as).
    pub fn text_of<'a>(&self, element: &'a Element) -> Option<&'a str> {
        self.text?(element)
    }

    /// Its name.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// Its kind.
    pub fn kind(&self) -> NodeKind {
        self.kind
    }

    /// Whether it is text or an inline node.
    pub fn is_content(&self) -> bool {
        self.kind == NodeKind::Inline
    }

    /// Whether it is a content branch.
    pub fn holds_content(&self) -> bool {
        self.kind == NodeKind::ContentBranch
    }

    /// Whether it can have no children.
    pub fn is_leaf(&self) -> bool {
        !matches!(self.kind, NodeKind::Branch | NodeKind::ContentBranch)
    }

    /// Whether it is a meta item, removable or not.
    pub fn is_meta(&self) -> bool {
        matches!(self.kind, NodeKind::Meta | NodeKind::RemovableMeta)
    }

    /// Whether it is the internal list or one of its items.
    pub fn is_internal(&self) -> bool {
        matches!(&*self.name, INTERNAL_LIST | INTERNAL_ITEM)
    }

    /// See [`undeletable`](Self::undeletable).
    pub fn is_undeletable(&self) -> bool {
        self.undeletable
    }

    /// See [`ignore_children`](Self::ignore_children).
    pub fn ignores_children(&self) -> bool {
        self.ignores_children
    }

    /// See [`significant_whitespace`](Self::significant_whitespace).
    pub fn has_significant_whitespace(&self) -> bool {
        self.significant_whitespace
    }

    /// The types it is restricted to holding.
    pub fn child_types(&self) -> Option<&[Name]> {
        self.children.as_deref()
    }

    /// The types it is restricted to standing in.
    pub fn parent_types(&self) -> Option<&[Name]> {
        self.parents.as_deref()
    }

    /// See [`internal_index`](Self::internal_index).
    pub fn internal_index_keys(&self) -> &[Name] {
        &self.index_keys
    }

    /// Whether a node of type `child` may stand directly in a node of this type.
    #[inline]
    pub fn may_hold(&self, child: &NodeSpec) -> bool {
        let listed = |list: &Option<Vec<Name>>, name| list.as_ref().is_none_or(|list| list.contains(name));
        !self.is_leaf()
            && child.is_content() == self.holds_content()
            && (child.is_meta() || (listed(&self.children, &child.name) && listed(&child.parents, &self.name)))
    }

    /// Whether the node may carry `annotation`.
    pub fn takes(&self, annotation: &Annotation) -> bool {
        self.is_content() && !self.refused_annotations.contains(annotation.name())
    }

    /// Whether a removal may merge these two elements of this type.
    pub fn merges(&self, a: &Element, b: &Element) -> bool {
        self.merge_keys.iter().all(|key| a.attributes().get(key) == b.attributes().get(key))
    }

    /// A new element of this type, with the default attributes.
    pub fn element(&self) -> Element {
        Element::new(&self.name).with_attributes(self.defaults.clone())
    }
}

/// An annotation type.
#[derive(Clone, Debug)]
pub struct AnnotationSpec {
    name: Name,
    pub(super) compared: Option<Vec<Name>>,
    pub(super) group: Option<Name>,
    pub(crate) guards: Guards,
}

impl AnnotationSpec {
    /// A type whose annotations are comparable when all their attributes are equal.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), compared: None, group: None, guards: Guards::default() }
    }

    /// Puts it in a group whose annotations cannot nest, as links cannot. Under
    /// [`Conventions::Preserving`](super::Conventions::Preserving), setting one takes the place of another.
    pub fn exclusive_in(self, group: &str) -> Self {
        Self { group: Some(group.into()), ..self }
    }

    /// Makes annotations comparable when they agree on these keys. Setting an annotation skips content that has a
    /// comparable one.
    pub fn compare_by<'a>(self, keys: impl IntoIterator<Item = &'a str>) -> Self {
        Self { compared: Some(names(keys)), ..self }
    }

    /// Refuses any value of `key` that fails `allows`. Use it on every attribute that becomes a tag name.
    pub fn guard(mut self, key: &str, allows: impl Fn(&Value) -> bool + Send + Sync + 'static) -> Self {
        self.guards.0.push((key.into(), Arc::new(allows)));
        self
    }

    /// Its name.
    pub fn name(&self) -> &Name {
        &self.name
    }
}
