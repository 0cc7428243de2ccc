//! Making data fit the place where it is inserted.

use linmod_core::{Cause, Data, Document, DocumentError, Element, Generated, Item, Name, Node, NodeSpec, Replacement};

/// An insertion that fits.
pub(crate) struct Insertion {
    pub(crate) offset: usize,
    /// The length of the empty nodes that it takes the place of.
    pub(crate) replaces: usize,
    pub(crate) replacement: Replacement,
}

/// Adds the tags that `data` needs at `offset`. Rather than split off an empty half of a node, it moves out of it.
pub(crate) fn fix_up(document: &Document, mut offset: usize, data: &Data) -> Result<Insertion, DocumentError> {
    let mut replaces = 0;
    loop {
        let attempt = Attempt {
            document,
            offset,
            parent: document.node_around(offset)?,
            opened: Vec::new(),
            closed: Vec::new(),
            closed_early: Vec::new(),
            output: Data::new(),
            added_before: 0,
        };
        match attempt.run(data).map_err(|cause| DocumentError::new(offset, cause))? {
            Fit::Fits(replacement) => return Ok(Insertion { offset, replaces, replacement }),
            Fit::TryLeft => {
                let parent = document.node_around(offset)?;
                if parent.inner_range().len() == replaces && !parent.spec().is_undeletable() {
                    replaces += 2;
                }
                offset -= 1;
            }
            Fit::TryRight => offset += 1,
        }
    }
}

enum Fit {
    Fits(Replacement),
    TryLeft,
    TryRight,
}

#[derive(Clone, Copy, PartialEq)]
enum OpenedBy {
    Caller,
    FixUp,
}

struct Attempt<'a> {
    document: &'a Document,
    offset: usize,
    /// The innermost node of the document that is still open.
    parent: Node<'a>,
    /// New nodes that are open inside it.
    opened: Vec<(&'a NodeSpec, OpenedBy)>,
    /// Nodes of the document that were closed and have to be opened again, the innermost first.
    closed: Vec<Node<'a>>,
    /// Nodes of the data that were closed before their own close tags came.
    closed_early: Vec<&'a Name>,
    output: Data,
    added_before: usize,
}

impl<'a> Attempt<'a> {
    fn run(mut self, data: &Data) -> Result<Fit, Cause> {
        let [before, after] = self.document.around(self.offset).unwrap_or_default();
        let mut items = data.items();
        while let (index, origin, Some(item)) = (items.offset(), items.next_origin(), items.next()) {
            let child = match item {
                Item::Text(_) => self.document.schema().text(),
                Item::Open(element) => self.spec(element.name())?,
                Item::Close(name) => {
                    self.close_named(name)?;
                    continue;
                }
            };
            let (outermost, wrappers) = self.wrappers_for(child)?;
            while !self.current().may_hold(outermost) {
                if self.opened.is_empty() && self.closed.is_empty() && matches!(before, Some(Item::Open(_))) {
                    return Ok(Fit::TryLeft);
                }
                self.close_early(child)?;
            }
            for wrapper in wrappers.iter().rev() {
                self.open(self.spec(wrapper.name())?, OpenedBy::FixUp);
                self.output.push(Item::Open(wrapper));
            }
            if index == 0 {
                self.added_before = self.output.len();
            }
            if !item.is_text() {
                self.open(child, OpenedBy::Caller);
            }
            self.output.push_with_origin(item, origin);
        }
        if !self.closed.is_empty() && matches!(after, Some(Item::Close(_))) {
            return Ok(Fit::TryRight);
        }
        Ok(Fit::Fits(self.balanced()))
    }

    fn spec(&self, name: &Name) -> Result<&'a NodeSpec, Cause> {
        self.document.schema().node(name).ok_or_else(|| Cause::UnknownNodeType { name: name.clone() })
    }

    fn current(&self) -> &'a NodeSpec {
        self.opened.last().map_or_else(|| self.parent.spec(), |(spec, _)| spec)
    }

    /// The elements that `child` needs around it here, the innermost first, and the type of the outermost of all.
    fn wrappers_for(&self, mut child: &'a NodeSpec) -> Result<(&'a NodeSpec, Vec<Element>), Cause> {
        let parent = self.current();
        let mut wrappers = Vec::new();
        if child.is_content() && !parent.holds_content() {
            child = self.spec(&"paragraph".into())?;
            wrappers.push(child.element().with_generated(Some(Generated::Wrapper)));
        }
        while let Some(allowed) = child.parent_types().filter(|allowed| !allowed.contains(parent.name())) {
            // A schema can list no parents at all, or parents that go round in a circle.
            let Some(next) = allowed.first().filter(|next| wrappers.iter().all(|seen| seen.name() != *next)) else {
                return Err(Cause::ChildNotAllowed { parent: parent.name().clone(), child: child.name().clone() });
            };
            child = self.spec(next)?;
            wrappers.push(child.element());
        }
        Ok((child, wrappers))
    }

    fn open(&mut self, spec: &'a NodeSpec, by: OpenedBy) {
        match self.closed.pop_if(|node| self.opened.is_empty() && node.name() == spec.name()) {
            Some(reopened) => self.parent = reopened,
            None => self.opened.push((spec, by)),
        }
    }

    /// Closes the current node, and says who opened it. `None` for the root, which cannot be closed.
    fn close(&mut self) -> Option<OpenedBy> {
        let name = self.current().name();
        let by = match self.opened.pop() {
            Some((_, by)) => by,
            None => {
                let above = self.parent.parent()?;
                self.closed.push(std::mem::replace(&mut self.parent, above));
                OpenedBy::FixUp
            }
        };
        self.output.push(Item::Close(name));
        Some(by)
    }

    /// Closes the current node because it cannot hold `child`.
    fn close_early(&mut self, child: &NodeSpec) -> Result<(), Cause> {
        let parent = self.current();
        let refusal = || Cause::ChildNotAllowed { parent: parent.name().clone(), child: child.name().clone() };
        if parent.is_leaf() {
            return Err(Cause::InsideLeaf { leaf: parent.name().clone() });
        }
        if self.close().ok_or_else(refusal)? == OpenedBy::Caller {
            self.closed_early.push(parent.name());
        }
        Ok(())
    }

    /// Handles a close tag of the data.
    fn close_named(&mut self, name: &Name) -> Result<(), Cause> {
        let was_closed_early = self.closed_early.last() == Some(&name);
        while self.current().name() != name && self.opened.last().is_some_and(|(_, by)| *by == OpenedBy::FixUp) {
            self.close();
        }
        let open = self.current().name();
        if was_closed_early && !self.opened.last().is_some_and(|(spec, _)| spec.name() == name) {
            self.closed_early.pop();
            return Ok(());
        }
        let closed = if open == name { self.close() } else { None };
        closed.map(drop).ok_or_else(|| Cause::MismatchedClose { open: open.clone(), close: name.clone() })
    }

    /// Closes what the data left open, and opens again what it left closed.
    fn balanced(mut self) -> Replacement {
        let intended_end = self.output.len();
        while !self.opened.is_empty() {
            self.close();
        }
        for element in self.closed.iter().rev().filter_map(Node::element) {
            self.output.push(Item::Open(&element.clone().with_generated(None)));
        }
        let is_all_intended = self.added_before == 0 && intended_end == self.output.len();
        let mut replacement = Replacement::new(Data::new(), self.output);
        replacement.intended_offset = u32::try_from(self.added_before).ok().filter(|&added| added > 0);
        replacement.intended_len = u32::try_from(intended_end - self.added_before).ok().filter(|_| !is_all_intended);
        replacement
    }
}
