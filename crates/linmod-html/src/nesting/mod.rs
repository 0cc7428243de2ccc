//! How the parser nests a text, in terms of its source. A merge works on that.

mod flaws;
mod grid;

use std::ops::Range;

use crate::code::{Code, Edition, Turn, blocks_of};
use crate::dom::Dom;
use crate::node::Visit;
use crate::{Limits, Node, Syntax};

/// Where the elements and the blocks of a text are.
#[derive(Debug, Default)]
pub struct Nesting {
    /// Those that have a start tag, in the order of those tags. Where tags are misnested, one may reach out of another.
    pub elements: Vec<Nested>,
    /// Each block of a template, from the start of its first tag to the end of its last.
    pub blocks: Vec<Range<usize>>,
    /// From one tag of a block up to the next.
    pub branches: Vec<Range<usize>>,
    /// How many things are wrong with it: stray and missing tags, repeated attributes, ragged rows and broken blocks.
    pub flaws: usize,
}

/// An element of a [`Nesting`].
#[derive(Debug)]
pub struct Nested {
    /// All of it.
    pub range: Range<usize>,
    /// What lies between its tags.
    pub content: Range<usize>,
    /// For a cell, the first column that it covers.
    pub column: Option<usize>,
}

impl Nesting {
    /// That of a page, or of a piece that was cut out of one. A text that is past a limit has no elements. Linear.
    pub fn of(text: &str, syntax: Syntax, limits: Limits) -> Self {
        // Only plain HTML takes a part of a table for the content of a body.
        let syntax = if syntax == Syntax::Html { Syntax::Scripted } else { syntax };
        let Ok(dom) = Dom::parse_in(text.to_owned().into(), syntax, Edition::Best, limits) else {
            return Self::default();
        };
        let grid = grid::Grid::of(&dom);
        Self {
            elements: elements(&dom, &grid),
            blocks: blocks_of(dom.code()),
            branches: branches(dom.code()),
            flaws: flaws::count(&dom) + grid.ragged_rows,
        }
    }
}

fn elements(dom: &Dom, grid: &grid::Grid) -> Vec<Nested> {
    let mut elements = Vec::new();
    // For each open node, the end of what it holds so far.
    let mut ends = vec![0];
    for visit in dom.root().walk() {
        match visit {
            Visit::Enter(node) => ends.push(node.open().end()),
            Visit::Leave(node) => {
                let end = ends.pop().unwrap_or(0).max(node.close().end());
                ends.last_mut().into_iter().for_each(|outer| *outer = end.max(*outer));
                elements.extend(nested(node, end, grid));
            }
        }
    }
    elements.sort_by_cached_key(|element| element.range.start);
    elements
}

fn nested(element: Node<'_>, end: usize, grid: &grid::Grid) -> Option<Nested> {
    let tag = element.start_tag()?;
    // What follows the end tag of a body is put in the body too.
    let end_tag = element.end_tag().unwrap_or(end..end);
    let column = grid.columns.get(&element.id()).copied();
    Some(Nested { range: tag.start..end_tag.end, content: tag.end..end_tag.start.max(tag.end), column })
}

fn branches(code: &[Code]) -> Vec<Range<usize>> {
    let mut starts = Vec::new();
    let mut branches = Vec::new();
    for Code { range, role } in code {
        for turn in role.turns() {
            if turn != Turn::Open {
                let Some(start) = starts.pop() else { continue };
                branches.extend((start < range.start).then_some(start..range.start));
            }
            starts.extend((turn != Turn::Close).then_some(range.start));
        }
    }
    branches
}
