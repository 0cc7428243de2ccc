//! A body serialized the way Chromium's `outerHTML` gives it. Hashes depend on every byte of that.

use std::borrow::Cow;
use std::ops::Range;

use linmod_core::Hash;
use linmod_html::Syntax;
use linmod_html::plumbing::serialize::{keep_returns, needs_newline, write, write_for_hash};
use linmod_html::plumbing::{Dom, NodeId, Span, Visit};

/// A body serialized once, so that the markup of each node is a slice of it.
#[derive(Default)]
pub(crate) struct Outline {
    html: String,
    syntax: Syntax,
    /// Each node's start tag, and its end tag.
    start_tags: Vec<Span>,
    end_tags: Vec<Span>,
    /// The newlines that were added so that the markup reads back. Hashes leave them out.
    added: Vec<usize>,
    /// What hashes are taken from, where that is other markup.
    hashed: Option<Box<Outline>>,
}

impl Outline {
    pub(crate) fn new(dom: &Dom) -> Self {
        let hashed = (dom.dialect().syntax == Syntax::Template).then(|| Self::by(dom, write_for_hash).into());
        Self { hashed, ..Self::by(dom, write) }
    }

    fn by(dom: &Dom, write: impl Fn(Visit<'_>, &mut String)) -> Self {
        let start_tags = vec![Span::IMPLIED; dom.node_count()];
        let end_tags = start_tags.clone();
        let mut outline = Self { start_tags, end_tags, syntax: dom.dialect().syntax, ..Self::default() };
        for visit in dom.body().walk() {
            let start = outline.html.len();
            write(visit, &mut outline.html);
            let span = Span::new(start, outline.html.len());
            match visit {
                Visit::Enter(node) => outline.start_tags[node.id().index()] = span,
                Visit::Leave(node) => outline.end_tags[node.id().index()] = span,
            }
            if matches!(visit, Visit::Enter(node) if needs_newline(node)) {
                outline.added.push(outline.html.len());
                outline.html.push('\n');
            }
        }
        outline
    }

    fn range(&self, [first, last]: [NodeId; 2]) -> Range<usize> {
        self.start_tags[first.index()].start()..self.end_tags[last.index()].end()
    }

    /// The markup of a run of siblings.
    pub(crate) fn html(&self, nodes: [NodeId; 2]) -> Cow<'_, str> {
        keep_returns(&self.html[self.range(nodes)], self.syntax)
    }

    /// The markup of an element without its children.
    pub(crate) fn childless(&self, node: NodeId) -> String {
        [self.start_tags[node.index()], self.end_tags[node.index()]]
            .map(|span| keep_returns(&self.html[span.range()], self.syntax))
            .concat()
    }

    pub(crate) fn hash(&self, nodes: [NodeId; 2]) -> Hash {
        if let Some(hashed) = &self.hashed {
            return hashed.hash(nodes);
        }
        let Range { mut start, end } = self.range(nodes);
        let added = self.added[self.added.partition_point(|&at| at < start)..].iter().take_while(|&&at| at < end);
        Hash::of_parts(added.chain([&end]).map(|&at| &self.html[std::mem::replace(&mut start, at + 1)..at]))
    }
}
