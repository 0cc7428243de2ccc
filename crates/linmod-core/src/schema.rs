//! The schema: which node and annotation types exist, and what may hold what.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::{Annotation, Attributes, Document, Element, Name, Operation, Properties};

/// The node and annotation types that a document may use. Plain data, and cheap to clone.
///
/// A new schema has the types that the model itself relies on: `document`, `text`, `paragraph`, `internalList` and
/// `internalItem`. The schemas for HTML come with their converters, in `linmod-converter`.
///
/// ```
/// use linmod_core::{NodeKind, NodeSpec, Schema};
///
/// let schema = Schema::new()
///     .with_node(NodeSpec::new("list", NodeKind::Branch).children(["item"]))
///     .with_node(NodeSpec::new("item", NodeKind::Branch).parents(["list"]));
/// let spec = |name: &str| schema.node(&name.into()).unwrap();
/// assert!(spec("list").may_hold(spec("item")));
/// assert!(!spec("list").may_hold(spec("paragraph")));
/// ```
#[derive(Clone)]
pub struct Schema(Arc<Types>);

#[derive(Clone)]
struct Types {
    root: NodeSpec,
    text: NodeSpec,
    nodes: FxHashMap<Name, NodeSpec>,
    annotations: FxHashMap<Name, AnnotationSpec>,
    conventions: Conventions,
    markup_guard: Option<MarkupGuard>,
    importer: Option<Importer>,
}

/// Gives the operations that make the second document fit to be inserted into the first.
pub type Importer = fn(&Document, &Document) -> Vec<Operation>;

/// Whose rules edits and normalized HTML follow, where VisualEditor's would lose markup.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conventions {
    /// Nothing is lost, moved or joined that an edit does not name. A converted block keeps its attributes, annotating
    /// cuts no element in two, and an empty element keeps its place.
    #[default]
    Preserving,
    /// VisualEditor's, to give its answers.
    VisualEditor,
}

/// Markup that JSON brought along, and what it claims to be.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Claim<'a> {
    /// The original of a node.
    Node(&'a str),
    /// The same in a whole document, which may end in markup that has no end.
    LoadedNode(&'a str),
    /// The original of an annotation.
    Annotation(&'a str),
    /// The value of an attribute with this key, which starts with `@`.
    Attribute(&'a NodeSpec, &'a str, &'a Value),
}

/// Says whether markup is what it claims to be, in a document with these properties.
#[doc(hidden)]
pub type MarkupGuard = fn(Claim<'_>, &Properties) -> bool;

pub(crate) const INTERNAL_LIST: &str = "internalList";
pub(crate) const INTERNAL_ITEM: &str = "internalItem";

impl Schema {
    /// A schema with the model's own types only.
    pub fn new() -> Self {
        let types = Types {
            root: NodeSpec::new("document", NodeKind::Branch),
            text: NodeSpec::new("text", NodeKind::Inline),
            nodes: FxHashMap::default(),
            annotations: FxHashMap::default(),
            conventions: Conventions::default(),
            markup_guard: None,
            importer: None,
        };
        let internal = |name| NodeSpec::new(name, NodeKind::Branch).undeletable();
        Self(Arc::new(types))
            .with_node(NodeSpec::new("paragraph", NodeKind::ContentBranch))
            .with_node(internal(INTERNAL_LIST).children([INTERNAL_ITEM]))
            .with_node(internal(INTERNAL_ITEM).parents([INTERNAL_LIST]).ignore_children())
    }

    /// Adds a node type, or replaces the one of that name.
    pub fn with_node(mut self, spec: NodeSpec) -> Self {
        Arc::make_mut(&mut self.0).nodes.insert(spec.name.clone(), spec);
        self
    }

    /// Adds an annotation type, or replaces the one of that name.
    pub fn with_annotation(mut self, spec: AnnotationSpec) -> Self {
        Arc::make_mut(&mut self.0).annotations.insert(spec.name.clone(), spec);
        self
    }

    /// The same with other conventions.
    pub fn with_conventions(mut self, conventions: Conventions) -> Self {
        Arc::make_mut(&mut self.0).conventions = conventions;
        self
    }

    /// Its conventions.
    #[inline]
    pub fn conventions(&self) -> Conventions {
        self.0.conventions
    }

    /// The same, where markup from JSON has to pass `guard`.
    #[doc(hidden)]
    pub fn with_markup_guard(mut self, guard: MarkupGuard) -> Self {
        Arc::make_mut(&mut self.0).markup_guard = Some(guard);
        self
    }

    /// The same, where `importer` prepares each document that is inserted into another: by renaming what clashes, say.
    pub fn with_importer(mut self, importer: Importer) -> Self {
        Arc::make_mut(&mut self.0).importer = Some(importer);
        self
    }

    /// See [`with_importer`](Self::with_importer).
    pub fn importer(&self) -> Option<Importer> {
        self.0.importer
    }

    pub(crate) fn accepts(&self, claim: Claim<'_>, properties: &Properties) -> bool {
        self.0.markup_guard.is_none_or(|guard| guard(claim, properties))
    }

    /// Whether content can have only one of two annotations, as with two links.
    pub fn excludes(&self, a: &Annotation, b: &Annotation) -> bool {
        let group = |annotation: &Annotation| self.annotation(annotation.name())?.group.as_ref();
        group(a).is_some() && group(a) == group(b)
    }

    /// The type that a tag of this name has. `document` and `text` have no tags.
    #[inline]
    pub fn node(&self, name: &Name) -> Option<&NodeSpec> {
        self.0.nodes.get(name)
    }

    /// The annotation type of this name.
    pub fn annotation(&self, name: &Name) -> Option<&AnnotationSpec> {
        self.0.annotations.get(name)
    }

    /// The type of the root node, `document`.
    pub fn root(&self) -> &NodeSpec {
        &self.0.root
    }

    /// The type of text nodes, `text`.
    pub fn text(&self) -> &NodeSpec {
        &self.0.text
    }

    /// Whether two annotations mean the same to a reader, as `<b>` and `<strong>` do.
    pub fn comparable(&self, a: &Annotation, b: &Annotation) -> bool {
        a.name() == b.name()
            && match self.annotation(a.name()).and_then(|spec| spec.compared.as_ref()) {
                Some(keys) => keys.iter().all(|key| set_value(a.attributes(), key) == set_value(b.attributes(), key)),
                None => a.attributes() == b.attributes(),
            }
    }
}

fn set_value<'a>(attributes: &'a Attributes, key: &str) -> Option<&'a Value> {
    attributes.get(key).filter(|value| !value.is_null())
}

impl Default for Schema {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.nodes.keys()).entries(self.0.annotations.keys()).finish()
    }
}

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
    compared: Option<Vec<Name>>,
    group: Option<Name>,
    pub(crate) guards: Guards,
}

impl AnnotationSpec {
    /// A type whose annotations are comparable when all their attributes are equal.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), compared: None, group: None, guards: Guards::default() }
    }

    /// Puts it in a group whose annotations cannot nest, as links cannot. Under [`Conventions::Preserving`], setting
    /// one takes the place of another.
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
