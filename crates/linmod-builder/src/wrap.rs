//! Wrapping and unwrapping structure.

use linmod_core::{Data, Document, Element, Item, Name, Range};
use linmod_transaction::Transaction;

use crate::script::fields::Object;
use crate::{BuildError, Metadata, TransactionBuilder};

/// The tags that [`wrap`] takes away and adds. Every list has the outermost first.
///
/// ```
/// use linmod_builder::Wrapping;
/// use linmod_core::Element;
///
/// let into_list = Wrapping::new().wrap_outer([Element::new("list")]).wrap_each([Element::new("listItem")]);
/// let out_of_list = Wrapping::new().unwrap_outer(["list"]).unwrap_each(["listItem"]);
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Wrapping {
    outer: Exchange,
    each: Exchange,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Exchange {
    old: Vec<Name>,
    new: Vec<Element>,
}

impl Wrapping {
    /// A wrapping that changes nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes away nodes of these types, whose tags stand right outside the range.
    pub fn unwrap_outer(mut self, types: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        self.outer.old = types.into_iter().map(Into::into).collect();
        self
    }

    /// Puts these elements around the range.
    pub fn wrap_outer(mut self, elements: impl IntoIterator<Item = Element>) -> Self {
        self.outer.new = elements.into_iter().collect();
        self
    }

    /// Takes away nodes of these types from each top node in the range, starting with that node.
    pub fn unwrap_each(mut self, types: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        self.each.old = types.into_iter().map(Into::into).collect();
        self
    }

    /// Puts these elements around each top node in the range.
    pub fn wrap_each(mut self, elements: impl IntoIterator<Item = Element>) -> Self {
        self.each.new = elements.into_iter().collect();
        self
    }

    /// The fields that a script has for it.
    pub(crate) fn fields(&self) -> Object {
        let elements = |types: &[Name]| types.iter().cloned().map(Element::new).collect::<Vec<_>>();
        Object::default()
            .with_list("unwrapOuter", &elements(&self.outer.old))
            .with_list("wrapOuter", &self.outer.new)
            .with_list("unwrapEach", &elements(&self.each.old))
            .with_list("wrapEach", &self.each.new)
    }
}

impl std::fmt::Debug for Wrapping {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.fields())
    }
}

/// Wraps, unwraps or exchanges the structure around `range` and around each top node in it. Meta items are stepped
/// over. O(log n) for each top node.
///
/// # Errors
/// The tags to unwrap are not there, or the result would not be a valid tree.
#[tracing::instrument(level = "debug", skip_all, fields(range, ?wrapping), err(level = "debug"))]
pub fn wrap(document: &Document, range: impl Into<Range>, wrapping: &Wrapping) -> Result<Transaction, BuildError> {
    let (range, Wrapping { outer, each }) = (crate::traced(range), wrapping);
    let start = range.start();
    let end = range.end();
    document.check_offset(start).and(document.check_offset(end))?;
    let mut builder = TransactionBuilder::new(document);
    let before = step_over(document, start, outer.old.iter().rev(), Way::OutOfStart)?;
    builder.retain_to(before)?.replace(start - before, outer.open_tags(), Metadata::Keep)?;
    if *each != Exchange::default() {
        wrap_children(&mut builder, end, each)?;
    }
    let after = step_over(document, end, outer.old.iter().rev(), Way::OutOfEnd)?;
    builder.retain_to(end)?.replace(after - end, outer.close_tags(), Metadata::Keep)?;
    builder.finish()
}

fn wrap_children(builder: &mut TransactionBuilder<'_>, end: usize, each: &Exchange) -> Result<(), BuildError> {
    let document = builder.document;
    while builder.offset() < end {
        let offset = builder.offset();
        let Some(child) = document.node_at(offset).filter(|child| child.is_text() || child.range().to <= end) else {
            let node = document.node_at(offset).map_or_else(|| document.node_around(offset), Ok)?;
            return Err(BuildError::CutsNode { offset, node: node.name().clone() });
        };
        let child_end = child.range().to.min(end);
        if !child.spec().is_meta() && !child.is_text() {
            let inner_start = step_over(document, offset, each.old.iter(), Way::IntoStart)?;
            let inner_end = step_over(document, child_end, each.old.iter(), Way::IntoEnd)?.max(inner_start);
            builder.replace(inner_start - offset, each.open_tags(), Metadata::Keep)?.retain_to(inner_end)?;
            builder.replace(child_end - inner_end, each.close_tags(), Metadata::Keep)?;
        }
        builder.retain_to(child_end)?;
    }
    Ok(())
}

impl Exchange {
    fn open_tags(&self) -> Data {
        self.new.iter().map(Item::Open).collect()
    }

    fn close_tags(&self) -> Data {
        self.new.iter().rev().map(|element| Item::Close(element.name())).collect()
    }
}

/// Which tags to step over, and in which direction.
#[derive(Clone, Copy)]
enum Way {
    OutOfStart,
    IntoStart,
    IntoEnd,
    OutOfEnd,
}

/// The offset beyond tags of the given types, and the meta items between them.
fn step_over<'a>(
    document: &Document,
    mut offset: usize,
    types: impl Iterator<Item = &'a Name>,
    way: Way,
) -> Result<usize, BuildError> {
    let is_forward = matches!(way, Way::IntoStart | Way::OutOfEnd);
    let is_meta = |name| document.schema().node(name).is_some_and(|spec| spec.is_meta());
    for expected in types {
        loop {
            let (name, is_right_tag) = match document.around(offset)?[usize::from(is_forward)] {
                Some(Item::Open(element)) => (Some(element.name()), matches!(way, Way::OutOfStart | Way::IntoStart)),
                Some(Item::Close(name)) => (Some(name), matches!(way, Way::IntoEnd | Way::OutOfEnd)),
                _ => (None, false),
            };
            let is_found = is_right_tag && name == Some(expected);
            if !is_found && !name.is_some_and(is_meta) {
                return Err(BuildError::NothingToUnwrap { offset, expected: expected.clone() });
            }
            offset = if is_forward { offset + 1 } else { offset - 1 };
            if is_found {
                break;
            }
        }
    }
    Ok(offset)
}
