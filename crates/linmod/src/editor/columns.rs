//! Keeping a table's `col`s with their columns. The model does not look into a `colgroup`, so this edits the page.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use linmod_builder::commands::{Grid, TableEdit};
use linmod_html::Node;

use super::{Editor, Error};
use crate::{At, Document, ElementHandle, Transaction};

/// What an edit of some columns does to a `col`, or to a `colgroup`.
enum Step {
    Remove,
    Span(usize),
    /// A plain one goes beside it.
    Add(At),
}

#[derive(Default)]
pub(super) struct Steps(Vec<(ElementHandle, Step)>);

impl Editor {
    /// Those for an edit at these pairs of corners, each an offset in its cell. Only a table that has a `colgroup`
    /// costs a pass over the page.
    pub(super) fn steps_for_cols(
        &mut self,
        document: &Document,
        corners: &[(usize, usize)],
        edit: TableEdit,
    ) -> Result<Steps, Error> {
        let mut steps = Vec::new();
        for (group, columns) in columns_by_table(document, corners, edit) {
            let groups = self.select("table > colgroup, table > colgroup > col")?;
            let mut own = groups.list()?;
            let table = table_with(&own, group);
            own.retain(|element| element.ancestors().find(|above| above.name() == "table") == table);
            let found = steps_of(own.iter().map(|element| **element), &columns, edit);
            steps.extend(found.into_iter().map(|(index, step)| (own[index].handle(), step)));
        }
        Ok(Steps(steps))
    }

    /// Makes an edit of the model and then the steps, as one step of the history, or else neither.
    pub(super) fn with_cols(
        &mut self,
        Steps(steps): Steps,
        edit: impl FnOnce(&mut Self) -> Result<Transaction, Error>,
    ) -> Result<Transaction, Error> {
        if steps.is_empty() {
            return edit(self);
        }
        let col = if self.page()?.syntax() == crate::Syntax::Xhtml { "<col/>" } else { "<col>" };
        let checkpoint = self.checkpoint();
        let made = self.group(|editor| {
            let mut all = vec![edit(editor)?];
            for (handle, step) in steps {
                // It has gone with its table.
                let Ok(element) = editor.element(&handle) else { continue };
                let outcome = match step {
                    Step::Remove => element.remove(),
                    Step::Span(1) => element.remove_attribute("span"),
                    Step::Span(span) => element.set_attribute("span", &span.to_string()),
                    Step::Add(at) => element.insert_html(at, col),
                };
                all.push(outcome?.transaction);
            }
            Ok(Transaction::squash(&all)?)
        });
        made.inspect_err(|_| self.return_to(checkpoint))
    }
}

/// For each table that has a `colgroup`, by the offset of that: the columns that go, or that get a new one beside them.
fn columns_by_table(
    document: &Document,
    corners: &[(usize, usize)],
    edit: TableEdit,
) -> BTreeMap<usize, BTreeSet<usize>> {
    let concerned: fn(Range<usize>) -> Range<usize> = match edit {
        TableEdit::RemoveColumns => |columns| columns,
        TableEdit::InsertColumnBefore => |columns| columns.start..columns.start + 1,
        TableEdit::InsertColumnAfter => |columns| columns.end - 1..columns.end,
        _ => return BTreeMap::new(),
    };
    let mut all = BTreeMap::<_, BTreeSet<_>>::new();
    let mut grid = None::<(usize, Grid<'_>)>;
    for &(from, to) in corners {
        let Some((table, group)) = group_around(document, from) else { continue };
        grid.take_if(|(known, _)| *known != table);
        grid = grid.or_else(|| Some((table, Grid::around(document, table + 1).ok()?)));
        let Some((one, other)) = grid.as_ref().and_then(|(_, grid)| grid.cell_at(from).zip(grid.cell_at(to))) else {
            continue;
        };
        let columns = one.columns.start.min(other.columns.start)..one.columns.end.max(other.columns.end);
        all.entry(group).or_default().extend(concerned(columns));
    }
    all
}

/// The offsets of the table around an offset, and of its first `colgroup`.
fn group_around(document: &Document, offset: usize) -> Option<(usize, usize)> {
    let table =
        document.node_around(offset).ok()?.path().find(|node| node.spec().role() == Some(crate::Role::Table))?;
    let is_group = |node: &crate::Node<'_>| {
        node.element().and_then(|own| own.original()?.html()).is_some_and(|html| html.starts_with("<colgroup"))
    };
    let group = table.children().filter(|child| child.spec().is_leaf()).find(is_group)?;
    Some((table.offset(), group.offset()))
}

fn table_with<'a>(elements: &[super::ElementRef<'a>], group: usize) -> Option<Node<'a>> {
    elements.iter().find(|element| element.offsets().is_some_and(|range| range.from == group))?.parent()
}

/// `elements` are the groups and the `col`s of one table, in order. Each step comes with the index of its own.
fn steps_of<'a>(
    elements: impl Iterator<Item = Node<'a>>,
    columns: &BTreeSet<usize>,
    edit: TableEdit,
) -> Vec<(usize, Step)> {
    let span_of = |node: Node<'_>| {
        node.attribute("span").and_then(|span| span.trim().parse().ok()).unwrap_or(1_usize).clamp(1, 1000)
    };
    let mut steps = Vec::new();
    let (mut start, mut gone_to) = (0, 0);
    for (index, element) in elements.enumerate() {
        let inner: usize = element.children().filter(|child| child.name() == "col").map(span_of).sum();
        let span = if inner > 0 { inner } else { span_of(element) };
        let hits = columns.range(start..start + span).count();
        let step = match edit {
            _ if hits == 0 || start < gone_to => None,
            TableEdit::RemoveColumns if hits == span => {
                gone_to = start + span;
                Some(Step::Remove)
            }
            _ if inner > 0 => None,
            TableEdit::RemoveColumns => Some(Step::Span(span - hits)),
            _ if span > 1 || element.name() != "col" => Some(Step::Span(span + hits)),
            TableEdit::InsertColumnBefore => Some(Step::Add(At::Before)),
            _ => Some(Step::Add(At::After)),
        };
        steps.extend(step.map(|step| (index, step)));
        start += if inner > 0 { 0 } else { span };
    }
    steps
}
