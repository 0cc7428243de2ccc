//! The schema: which node and annotation types exist, and what may hold what.

mod spec;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::Value;

pub use self::spec::{AnnotationSpec, NodeKind, NodeSpec, Role};
pub(crate) use self::spec::{Guards, INTERNAL_ITEM, INTERNAL_LIST};
use crate::{Annotation, Attributes, Document, Name, Operation, Original, Properties};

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
    first_in_role: FxHashMap<Role, Name>,
    keeper: Option<Arc<dyn SourceKeeper>>,
    conventions: Conventions,
    markup_guard: Option<MarkupGuard>,
    importer: Option<Importer>,
    presence: Option<fn(&Original) -> Presence>,
}

/// What an element is to someone who edits the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Presence {
    /// Nothing more than its type says.
    Plain,
    /// A script may look for it, so it is not removed for being empty.
    Named,
    /// Nobody sees it, so keys pass over it.
    Unseen,
    /// Lines inside it and outside it never join.
    Isolating,
    /// The same, and it has just one line, as a button has.
    OneLine,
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

/// Stores the text that a document was read from beside its JSON, for a crate that cannot read such a text itself.
#[doc(hidden)]
pub trait SourceKeeper: Send + Sync {
    /// What it takes to restore the source; `None` if the document has none.
    fn save(&self, document: &Document) -> Option<Value>;

    /// A document that is equal to `document`, which came from JSON, and has the source that was saved with it.
    fn restore(&self, saved: &Value, document: &Document) -> Result<Document, String>;
}

impl Schema {
    /// A schema with the model's own types only.
    pub fn new() -> Self {
        let types = Types {
            root: NodeSpec::new("document", NodeKind::Branch),
            text: NodeSpec::new("text", NodeKind::Inline),
            nodes: FxHashMap::default(),
            annotations: FxHashMap::default(),
            first_in_role: FxHashMap::default(),
            keeper: None,
            conventions: Conventions::default(),
            markup_guard: None,
            importer: None,
            presence: None,
        };
        let internal = |name| NodeSpec::new(name, NodeKind::Branch).undeletable();
        Self(Arc::new(types))
            .with_node(NodeSpec::new("paragraph", NodeKind::ContentBranch))
            .with_node(internal(INTERNAL_LIST).children([INTERNAL_ITEM]))
            .with_node(internal(INTERNAL_ITEM).parents([INTERNAL_LIST]).ignore_children())
    }

    /// Adds a node type, or replaces the one of that name.
    pub fn with_node(mut self, spec: NodeSpec) -> Self {
        let types = Arc::make_mut(&mut self.0);
        if let Some(role) = spec.role() {
            types.first_in_role.entry(role).or_insert_with(|| spec.name().clone());
        }
        types.nodes.insert(spec.name().clone(), spec);
        self
    }

    /// Adds an annotation type, or replaces the one of that name.
    pub fn with_annotation(mut self, spec: AnnotationSpec) -> Self {
        Arc::make_mut(&mut self.0).annotations.insert(spec.name().clone(), spec);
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

    #[doc(hidden)]
    pub fn with_source_keeper(mut self, keeper: Arc<dyn SourceKeeper>) -> Self {
        Arc::make_mut(&mut self.0).keeper = Some(keeper);
        self
    }

    #[doc(hidden)]
    pub fn source_keeper(&self) -> Option<&dyn SourceKeeper> {
        self.0.keeper.as_deref()
    }

    /// The same, where `importer` prepares each document that is inserted into another: by renaming what clashes, say.
    pub fn with_importer(mut self, importer: Importer) -> Self {
        Arc::make_mut(&mut self.0).importer = Some(importer);
        self
    }

    /// The same, where `presence` tells what a node or an annotation is from the markup that it was read from. That moves
    /// no offset.
    pub fn with_presence(mut self, presence: fn(&Original) -> Presence) -> Self {
        Arc::make_mut(&mut self.0).presence = Some(presence);
        self
    }

    /// That of the node or the annotation which has `original`. Linear in its start tag.
    pub fn presence(&self, original: Option<&Original>) -> Presence {
        self.0.presence.zip(original).map_or(Presence::Plain, |(presence, original)| presence(original))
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

    /// The first type that was given this role.
    pub fn node_playing(&self, role: Role) -> Option<&NodeSpec> {
        self.node(self.0.first_in_role.get(&role)?)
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
