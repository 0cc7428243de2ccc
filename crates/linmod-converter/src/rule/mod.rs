//! Conversion rules: which HTML a type is read from, and what it is written as.

mod matching;
mod scratch;

use std::fmt;
use std::sync::Arc;

use linmod_core::{Annotation, AnnotationSpec, Attributes, Element, Name, NodeSpec};

pub use self::matching::Match;
pub(crate) use self::matching::{Rule, Rules};
pub(crate) use self::scratch::Scratch;
use crate::{DomNode, Markup, Parsed, Reading, Tag, Writing};

type ReadNode = dyn Fn(DomNode<'_>, &mut Reading<'_, '_>) -> Option<Parsed> + Send + Sync;
type WriteNode = dyn Fn(&Element, &mut Writing<'_, '_>) -> Markup + Send + Sync;
type ReadAnnotation = dyn Fn(DomNode<'_>, &mut Reading<'_, '_>) -> Option<Attributes> + Send + Sync;
type WriteAnnotation = dyn Fn(&Annotation, Tag) -> Tag + Send + Sync;

/// A node or meta type with its HTML. Without [`read`](Self::read) and [`write`](Self::write), it is an element
/// without model attributes that keeps the HTML attributes it had.
///
/// ```
/// use linmod_converter::{Converter, Markup, Match, NodeRule};
/// use linmod_core::{NodeKind, NodeSpec};
///
/// let callout = NodeRule::new(NodeSpec::new("callout", NodeKind::Branch), Match::tags(["x-callout"]))
///     .read(|node, cx| Some(cx.element().with_attribute("tone", node.attribute("tone")?)))
///     .write(|element, cx| Markup::element(&cx.tag().with("tone", element.attributes().text("tone"))));
/// let document = Converter::visualeditor().with_node(callout).parse("<x-callout tone=calm>Tea</x-callout>")?;
/// assert_eq!(document.nodes_of_type("callout").count(), 1);
/// # Ok::<(), linmod_converter::ReadError>(())
/// ```
#[derive(Clone)]
pub struct NodeRule {
    pub(crate) spec: NodeSpec,
    pub(crate) matches: Match,
    pub(crate) read: Option<Arc<ReadNode>>,
    pub(crate) write: Option<Arc<WriteNode>>,
}

impl NodeRule {
    /// A rule for the type `spec` and the elements that `matches` picks.
    pub fn new(spec: NodeSpec, matches: Match) -> Self {
        Self { spec, matches, read: None, write: None }
    }

    /// Says how an element is read. It gives an [`Element`], which may be of another registered type, or a [`Parsed`].
    /// `None` makes the element an alien.
    pub fn read<P: Into<Parsed>>(
        self,
        read: impl Fn(DomNode<'_>, &mut Reading<'_, '_>) -> Option<P> + Send + Sync + 'static,
    ) -> Self {
        Self { read: Some(Arc::new(move |node, cx| read(node, cx).map(Into::into))), ..self }
    }

    /// Says how a node is written. One document must always give the same markup.
    pub fn write(self, write: impl Fn(&Element, &mut Writing<'_, '_>) -> Markup + Send + Sync + 'static) -> Self {
        Self { write: Some(Arc::new(write)), ..self }
    }

    /// Has a node without children written just as it was read, whatever was in it.
    pub fn opaque(self) -> Self {
        self.write(|_, cx| Markup::html(cx.original_html().unwrap_or_default()))
    }
}

/// An annotation type with its HTML.
///
/// ```
/// use linmod_converter::{AnnotationRule, Converter, Match};
/// use linmod_core::{AnnotationSpec, Attributes};
///
/// let term = AnnotationRule::new(AnnotationSpec::new("term"), Match::tags(["x-term"]))
///     .read(|node, _| Some(Attributes::from([("key", node.attribute("key")?)])))
///     .write(|annotation, tag| tag.with("key", annotation.attributes().text("key")));
/// let document = Converter::web().with_annotation(term).parse("<p><x-term key=t>tea</x-term></p>")?;
/// assert_eq!(document.items().nth(1).unwrap().annotations()[0].name(), "term");
/// # Ok::<(), linmod_converter::ReadError>(())
/// ```
#[derive(Clone)]
pub struct AnnotationRule {
    pub(crate) spec: AnnotationSpec,
    pub(crate) matches: Match,
    pub(crate) read: Option<Arc<ReadAnnotation>>,
    pub(crate) write: Option<Arc<WriteAnnotation>>,
}

impl AnnotationRule {
    /// A rule for the type `spec` and the elements that `matches` picks. With no tag to match, it writes no tags.
    pub fn new(spec: AnnotationSpec, matches: Match) -> Self {
        Self { spec, matches, read: None, write: None }
    }

    /// Says which attributes a start tag stands for. It is asked once for tags that are alike. `None` makes the
    /// element an alien.
    pub fn read(
        self,
        read: impl Fn(DomNode<'_>, &mut Reading<'_, '_>) -> Option<Attributes> + Send + Sync + 'static,
    ) -> Self {
        Self { read: Some(Arc::new(read)), ..self }
    }

    /// Says how an annotation changes the tag it was read from, or a new one.
    pub fn write(self, write: impl Fn(&Annotation, Tag) -> Tag + Send + Sync + 'static) -> Self {
        Self { write: Some(Arc::new(write)), ..self }
    }
}

impl Rule {
    pub(crate) fn name(&self) -> &Name {
        match self {
            Rule::Node(rule) => rule.spec.name(),
            Rule::Annotation(rule) => rule.spec.name(),
        }
    }

    pub(crate) fn matches(&self) -> &Match {
        let (Rule::Node(NodeRule { matches, .. }) | Rule::Annotation(AnnotationRule { matches, .. })) = self;
        matches
    }
}

impl fmt::Debug for NodeRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("NodeRule").field(self.spec.name()).field(&self.matches).finish()
    }
}

impl fmt::Debug for AnnotationRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AnnotationRule").field(self.spec.name()).field(&self.matches).finish()
    }
}
