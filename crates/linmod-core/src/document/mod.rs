//! The document: a balanced sequence of items under a schema.

mod adopt;
mod apply;
mod conform;
mod depth;
mod load;
mod nesting;
mod places;
mod slice;
mod sources;
mod twins;
mod types;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(crate) use self::load::Stored;
pub use self::sources::{Source, Sources};
pub(crate) use self::twins::Twin;
use crate::tree::{Side, Tree};
use crate::{Cause, Data, DocumentError, Item, Items, Name, NodeSpec, Range, Schema, Store};

/// A rich-text document. It is always a valid tree: every way of changing it checks the change first.
///
/// A clone is O(1) and shares structure, so keeping old versions is cheap. An offset counts UTF-16 units of text,
/// plus one for each open and each close tag. In JSON it is VisualEditor's data with its store; read that with
/// [`from_json`](Self::from_json).
///
/// ```
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "green tea"))?;
/// assert_eq!(document.len(), 11);
/// assert_eq!(document.text(7..10)?, "tea");
/// # Ok::<(), linmod_core::DocumentError>(())
/// ```
#[derive(Clone)]
pub struct Document {
    pub(crate) tree: Tree,
    schema: Schema,
    store: Store,
    shared: Arc<Shared>,
    sources: Sources,
}

/// What edits leave alone.
#[derive(Clone, Default)]
struct Shared {
    /// Parent and child types that the schema forbids but the document was loaded with. Real HTML has them.
    tolerated: FxHashSet<(Name, Name)>,
    /// Whether it was loaded with an internal list, which it then has to keep.
    needs_internal_list: bool,
    properties: Properties,
    /// How deep edits may nest its elements.
    depth_limit: Option<usize>,
    attachment: Option<Arc<dyn Any + Send + Sync>>,
    /// Shared by all versions of one document, and by no other.
    lineage: Arc<()>,
    /// For a slice, the lineage of its parent and how many internal items that had.
    sliced_from: Option<(Arc<()>, usize)>,
}

/// What a document says about itself, apart from its items.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// Its language code.
    pub lang: Option<String>,
    /// Its direction, `ltr` or `rtl`.
    pub dir: Option<String>,
    /// The whitespace before its first node and after its last.
    pub inner_whitespace: [String; 2],
    /// For a whole page, the markup before the body's content and after it.
    pub shell: Option<[String; 2]>,
    /// The name of the encoding it is written in, unless that is UTF-8.
    pub encoding: Option<String>,
    /// Whether it is written with a byte-order mark.
    pub bom: bool,
    /// Whether it is written in plain ASCII, as a page that was so and declared no encoding.
    pub ascii: bool,
    /// The syntax that it is written in, `xhtml` or `template`, unless that is HTML.
    pub syntax: Option<String>,
}

impl Document {
    /// The number of items. Offsets run from 0 to this.
    #[inline]
    pub fn len(&self) -> usize {
        self.tree.len()
    }

    /// Whether it has no items at all. A document loaded from HTML always has some.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its schema.
    #[inline]
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Every annotation and original that it holds or once held.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// Adds values to the store, for transactions that refer to them by hash.
    pub fn merge_store(&mut self, values: &Store) {
        self.store.merge(values);
    }

    /// Its language, direction, shell and encoding.
    pub fn properties(&self) -> &Properties {
        &self.shared.properties
    }

    /// The same with other properties.
    pub fn with_properties(mut self, properties: Properties) -> Self {
        Arc::make_mut(&mut self.shared).properties = properties;
        self
    }

    /// The same with a value that every later version carries along.
    pub fn with_attachment(mut self, attachment: impl Any + Send + Sync) -> Self {
        Arc::make_mut(&mut self.shared).attachment = Some(Arc::new(attachment));
        self
    }

    /// The attached value, if it is a `T`.
    pub fn attachment<T: Any>(&self) -> Option<&T> {
        self.shared.attachment.as_deref()?.downcast_ref()
    }

    /// The same, where no edit may nest elements and annotations deeper than `levels`.
    pub fn with_depth_limit(mut self, levels: usize) -> Self {
        Arc::make_mut(&mut self.shared).depth_limit = Some(levels);
        self
    }

    /// Whether `parent` may hold `child` here: the schema says so, or the document was loaded with such a pair.
    #[inline]
    pub fn allows(&self, parent: &NodeSpec, child: &NodeSpec) -> bool {
        parent.may_hold(child) || self.shared.tolerated.contains(&(parent.name().clone(), child.name().clone()))
    }

    /// All items, in order.
    pub fn items(&self) -> Items<'_> {
        self.items_from(0)
    }

    /// The items from an offset that is known to lie between two.
    pub(crate) fn items_from(&self, offset: usize) -> Items<'_> {
        self.tree.items(offset..self.len()).unwrap_or(Items::over("", &[], 0))
    }

    /// The items in `range`. O(log n) to start.
    ///
    /// # Errors
    /// An end of the range is out of bounds or inside a surrogate pair.
    pub fn items_in(&self, range: impl Into<Range>) -> Result<Items<'_>, DocumentError> {
        let range = range.into();
        self.items_starting(range.end(), range.end())?;
        self.items_starting(range.start(), range.end())
    }

    /// Leaves it to the caller to notice an `end` inside a surrogate pair.
    #[inline]
    fn items_starting(&self, start: usize, end: usize) -> Result<Items<'_>, DocumentError> {
        self.check_bounds(end)?;
        self.tree.items(start..end).ok_or_else(|| DocumentError::new(start, Cause::InsideCharacter))
    }

    #[inline]
    fn check_bounds(&self, offset: usize) -> Result<(), DocumentError> {
        if offset > self.len() {
            Err(DocumentError::new(offset, Cause::OutOfBounds { len: self.len() }))
        } else {
            Ok(())
        }
    }

    /// A copy of the items in `range`, with their origins.
    ///
    /// # Errors
    /// As for [`items_in`](Self::items_in).
    #[inline]
    pub fn data(&self, range: impl Into<Range>) -> Result<Data, DocumentError> {
        let range = range.into();
        let mut data = Data::new();
        data.take_from(&mut self.items_starting(range.start(), range.end())?, range.len());
        if data.len() == range.len() { Ok(data) } else { Err(DocumentError::new(range.end(), Cause::InsideCharacter)) }
    }

    /// The text in `range`, without the tags.
    ///
    /// # Errors
    /// As for [`items_in`](Self::items_in).
    pub fn text(&self, range: impl Into<Range>) -> Result<String, DocumentError> {
        Ok(self
            .items_in(range)?
            .filter_map(|item| if let Item::Text(run) = item { Some(run.text) } else { None })
            .collect())
    }

    /// The items before and after `offset`. Text is some non-empty part of the run on that side. O(log n).
    ///
    /// # Errors
    /// The offset is out of bounds or inside a surrogate pair.
    #[inline]
    pub fn around(&self, offset: usize) -> Result<[Option<Item<'_>>; 2], DocumentError> {
        self.check_bounds(offset)?;
        self.tree.around(offset).ok_or_else(|| DocumentError::new(offset, Cause::InsideCharacter))
    }

    /// How many items at the start and at the end are shared with another version of the document, and so equal. It
    /// is a quick lower bound, in O(log n): a comparison of versions can skip them.
    pub fn shared_ends(&self, other: &Document) -> (usize, usize) {
        let head = self.tree.shared_len(&other.tree, Side::Start);
        (head, self.tree.shared_len(&other.tree, Side::End).min(self.len().min(other.len()) - head))
    }

    /// Checks that a cursor can stand at `offset`.
    ///
    /// # Errors
    /// The offset is out of bounds, inside a surrogate pair or inside a leaf element.
    pub fn check_offset(&self, offset: usize) -> Result<(), DocumentError> {
        match self.around(offset)? {
            [Some(Item::Open(element)), _] if self.spec(element.name()).is_leaf() => {
                Err(DocumentError::new(offset, Cause::InsideLeaf { leaf: element.name().clone() }))
            }
            _ => Ok(()),
        }
    }

    /// The type of a tag that is in the document, and so in the schema.
    #[inline]
    pub(crate) fn spec(&self, name: &Name) -> &NodeSpec {
        self.schema.node(name).unwrap_or(self.schema.root())
    }
}

/// Documents are equal when their items are.
impl PartialEq for Document {
    fn eq(&self, other: &Self) -> bool {
        let mut ours = self.items();
        let mut theirs = other.items();
        self.len() == other.len() && std::iter::from_fn(|| ours.next_pair(&mut theirs)).all(|(a, b)| a == b)
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Document{:?}", self.items())
    }
}
