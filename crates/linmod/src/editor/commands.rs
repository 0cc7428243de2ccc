//! An editor's commands, at its caret and by selector.

use std::collections::HashSet;

use linmod_builder::commands::{self, Caret, Command, Edited, Grid, Perform, TableEdit};
use linmod_builder::plumbing::Keystroke;
use linmod_html::plumbing::NodeId;
use linmod_html::{Node, Page};

use super::chosen::Chosen;
use super::columns::Steps;
use super::gate::Intent;
use super::{Editor, Elements, Error, Note, Outcome};
use crate::build::BuildError;
use crate::{Document, ElementHandle, Range, Slot, Transaction};

impl Editor {
    /// Sets the caret that [commands](Perform) act at. It then moves with every edit.
    ///
    /// ```
    /// use linmod::build::commands::{Caret, Command, ListStyle, Perform};
    ///
    /// let mut editor = linmod::Editor::parse("<H1>Tea</H1>")?;
    /// editor.set_caret(Caret::at(4));
    /// for command in [Command::Enter, Command::Type("Assam".into()), Command::ToggleList(ListStyle::Bullet)] {
    ///     editor.perform(&command)?;
    /// }
    /// assert_eq!(editor.render(), "<H1>Tea</H1><ul><li><p>Assam</p></li></ul>");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn set_caret(&mut self, caret: impl Into<Caret>) {
        self.caret = Some(caret.into());
    }

    /// Pastes HTML from a clipboard at the caret, after [cleaning](crate::Converter::parse_pasted) it.
    pub fn paste_html(&mut self, html: &str) -> Result<Transaction, Error> {
        self.perform(&Command::Paste(self.converter.parse_pasted(html)?))
    }

    pub(super) fn press(&mut self, keystroke: &Keystroke, range: Option<Range>) -> Result<Outcome, Error> {
        let earlier = self.caret.clone();
        self.caret = range.map(Caret::from).or(earlier.clone());
        let mut notes = Vec::new();
        let command = keystroke.command(|html| {
            let pasted = self.converter.read_pasted(html)?;
            notes.extend((!pasted.dropped.is_empty()).then_some(Note::NotPasted(pasted.dropped)));
            Ok::<_, crate::ReadError>(pasted.document)
        });
        let done = command.map_err(Error::from).and_then(|command| self.perform(&command));
        let transaction = done.inspect_err(|_| self.caret = earlier)?;
        Ok(self.outcome(transaction, None, notes))
    }

    /// The link around the whole block that has the caret. Its address is not in the model.
    fn linked_block(&mut self, caret: &Caret) -> Result<Option<ElementHandle>, Error> {
        let is_link =
            |node: &crate::Node<'_>| node.element().and_then(|own| own.attributes().text("nodeName")) == Some("a");
        let around = caret.range().and_then(|range| {
            let link = self.model().ok()?.node_around(range.start()).ok()?.path().find(is_link)?.range();
            (range.end() < link.to).then_some(link)
        });
        let Some(around) = around else { return Ok(None) };
        let links = self.select("a")?;
        Ok(links.list()?.iter().find(|link| link.offsets() == Some(around)).map(|link| link.handle()))
    }

    fn relink_block(&mut self, link: &ElementHandle, href: Option<&str>) -> Result<Transaction, Error> {
        let document = self.document().clone();
        let link = self.element(link)?;
        let outcome = if let Some(href) = href { link.set_attribute("href", href) } else { link.unwrap() }?;
        let moved = self.caret.as_ref().and_then(Caret::range).unwrap_or(Range::at(0));
        let model = self.model()?;
        let [from, to] = [moved.from, moved.to].map(|end| commands::nearest_position(model, end).unwrap_or(0));
        self.set_caret(Range::new(from, to));
        Ok(outcome.transaction.balanced(&document))
    }

    pub(super) fn move_caret(&mut self, transaction: &Transaction) {
        self.caret = self.caret.take().and_then(|caret| {
            let mut selection = caret.selection();
            selection.follow(transaction, None);
            Some(Caret::of(&selection)?.typing_with(caret.typing().cloned()))
        });
    }
}

impl Perform for Editor {
    type Error = Error;

    fn caret(&self) -> Option<Caret> {
        self.caret.clone()
    }

    fn perform(&mut self, command: &Command) -> Result<Transaction, Error> {
        let before = self.caret.clone().ok_or(BuildError::NoCaret)?;
        if let Command::SetLink(href) = command
            && let Some(link) = self.linked_block(&before)?
        {
            return self.relink_block(&link, href.as_deref());
        }
        let Edited { transaction, caret, .. } = command.run(self.model()?, &before)?;
        if transaction.is_no_op() {
            self.caret = Some(caret);
            return Ok(transaction);
        }
        let cols = match command {
            Command::Table(edit) => {
                let document = self.document().clone();
                self.steps_for_cols(&document, corners(&document, &before).as_slice(), *edit)?
            }
            _ => Steps::default(),
        };
        self.with_cols(cols, |editor| {
            editor.commit(transaction.clone())?;
            editor.history.note_selections(before.selection(), caret.selection(), command.input());
            editor.caret = Some(caret);
            Ok(transaction)
        })
    }
}

/// An offset in each of two opposite cells.
fn corners(document: &Document, caret: &Caret) -> Option<(usize, usize)> {
    let Some(cells) = caret.cells() else { return caret.range().map(|range| (range.from, range.to)) };
    let grid = Grid::around(document, cells.table.start() + 1).ok()?;
    let inside = |slot: Slot| Some(grid.cell(slot.row, slot.column)?.node.offset() + 1);
    inside(cells.from).zip(inside(cells.to))
}

impl Elements<'_> {
    /// Changes the tables that have these cells. A row or a column that has several of them counts once. It builds the model.
    ///
    /// ```
    /// use linmod::build::commands::TableEdit;
    ///
    /// let mut editor = linmod::Editor::parse("<table><tr><th>Tea</th></tr><tr><td>Assam</td></tr></table>")?;
    /// editor.select("tr > :last-child")?.edit_table(TableEdit::InsertColumnAfter)?;
    /// assert_eq!(editor.render(), "<table><tr><th>Tea</th><th></th></tr><tr><td>Assam</td><td></td></tr></table>");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    ///
    /// # Errors
    /// One of them is no cell, or its table has a [fault](commands::TableFault).
    pub fn edit_table(self, edit: TableEdit) -> Result<Outcome, Error> {
        self.edit_cells(edit, None)
    }

    /// Merges each of these cells with all up to the opposite corner: the next cell of its table that `to` matches, or else
    /// the last one.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<table><tr><td id=a>Tea</td><td id=b></td></tr></table>")?;
    /// editor.select("#a")?.merge_cells("#b")?;
    /// assert_eq!(editor.render(), r#"<table><tr><td id=a colspan="2">Tea</td></tr></table>"#);
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn merge_cells(self, to: &str) -> Result<Outcome, Error> {
        self.edit_cells(TableEdit::MergeCells, Some(to))
    }

    pub(super) fn edit_cells(self, edit: TableEdit, to: Option<&str>) -> Result<Outcome, Error> {
        let staged = self.editor.settled(|_| None)?;
        let Chosen { nodes, notes, .. } = self.chosen(|_| true)?;
        let page = self.editor.page()?;
        let corners = to.map(|to| self.editor.selectors.get(to)).transpose()?.map(|to| page.select(&to));
        if let Some(code) = code_among_cells(page, &nodes) {
            return Err(Error::UnknownCells { line: page.locate(code.open().start()).line });
        }
        let mut cells = Vec::new();
        for &node in &nodes {
            let opposite = corners.as_deref().map_or(Some(node), |corners| opposite_corner(node, corners));
            cells.extend([node, opposite.ok_or_else(|| Error::NoCorner(to.unwrap_or_default().into()))?]);
        }
        let ranges = self.editor.ranges_of(&staged.document, &cells)?;
        let offset = |(node, range): (&Node<'_>, Option<Range>)| {
            let is_generated = |above: Node<'_>| {
                above.attribute("about").is_some() && above.attribute("typeof").is_none_or(|own| own.contains("mw:"))
            };
            let is_opaque = range
                .and_then(|range| staged.document.node_at(range.from))
                .is_some_and(|own| own.spec().role().is_none());
            if is_opaque && node.ancestors().any(is_generated) {
                return Err(Error::GeneratedTable { line: page.locate(node.extent().start()).line });
            }
            let range = range.filter(|_| matches!(node.name(), "td" | "th"));
            range.map(|range| range.from).ok_or_else(|| Error::NoCell { line: page.locate(node.extent().start()).line })
        };
        let offsets = cells.iter().zip(ranges).map(offset).collect::<Result<Vec<_>, _>>()?;
        let pairs: Vec<_> = offsets.as_chunks().0.iter().map(|&[from, to]| (from, to)).collect();
        let transaction = commands::edit_tables(&staged.document, &pairs, edit)?;
        let inside: Vec<_> = pairs.iter().map(|(from, to)| (from + 1, to + 1)).collect();
        let cols = self.editor.steps_for_cols(&staged.document, &inside, edit)?;
        let transaction =
            self.editor.with_cols(cols, |editor| editor.commit_staged(staged, Some(transaction), &Intent::Offsets))?;
        Ok(self.editor.outcome(transaction, Some(pairs.len()), notes))
    }
}

fn table_of(node: Node<'_>) -> Option<NodeId> {
    node.ancestors().find(|above| above.name() == "table").map(Node::id)
}

fn opposite_corner<'a>(cell: Node<'a>, corners: &[Node<'a>]) -> Option<Node<'a>> {
    let (earlier, later) =
        corners.split_at(corners.partition_point(|corner| corner.open().start() < cell.open().start()));
    later.iter().chain(earlier.iter().rev()).copied().find(|&corner| table_of(corner) == table_of(cell))
}

/// Template code that decides which cells the table of one of `cells` has. A block around whole rows does not.
fn code_among_cells<'a>(page: &'a Page, cells: &[Node<'a>]) -> Option<Node<'a>> {
    let tables: HashSet<_> = cells.iter().filter_map(|&cell| table_of(cell)).collect();
    let all = Some(page.dom().code()).filter(|all| !all.is_empty())?;
    page.root().descendants().filter(|node| !node.is_element()).find_map(|node| {
        let code = &all[all.binary_search_by_key(&node.open().start(), |code| code.range.start).ok()?];
        let may_make_cells = match node.parent()?.name() {
            "tr" => code.role.gives_output || code.role.is_of_block(),
            "table" | "thead" | "tbody" | "tfoot" => code.role.gives_output,
            _ => false,
        };
        (may_make_cells && tables.contains(&table_of(node)?)).then_some(node)
    })
}
