//! Making one edit on all that a selector matches. It needs the page's DOM, but no model.

use linmod_builder::Position;
use linmod_builder::plumbing::{ElementEdit, Quota};
use linmod_html::plumbing::Fault;
use linmod_html::{At, Edits, Harm, Node, Selector, ValuePart, Writing};

use super::element::ElementMut;
use super::scope::Scope;
use super::{Editor, Error, Note};
use crate::build::Search;

/// The matches of a selector that may be edited, and what there is to say about the others.
pub(super) struct Chosen<'a> {
    editor: &'a Editor,
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) notes: Vec<Note>,
    /// What has found them.
    pub(super) selector: Option<&'a Selector>,
}

impl<'a> Chosen<'a> {
    pub(super) fn among(editor: &'a Editor, mut nodes: Vec<Node<'a>>, quota: Quota) -> Result<Self, Error> {
        let all = nodes.len();
        let passes_over = editor.converter.passes_over();
        nodes.retain(|&node| !passes_over(node));
        let notes = Vec::from_iter((nodes.len() < all).then_some(Note::PassedOver(all - nodes.len())));
        nodes.truncate(quota.check(nodes.len())?);
        Ok(Self { editor, nodes, notes, selector: None })
    }

    /// Gives the number of elements.
    pub(super) fn each(
        &self,
        edits: &mut Edits<'a>,
        mut edit: impl FnMut(&mut ElementMut<'_, '_>) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let converter = &self.editor.converter;
        self.nodes.iter().try_for_each(|&node| edit(&mut ElementMut::new(node, edits, converter)))?;
        Ok(self.nodes.len())
    }

    pub(super) fn move_to(&self, edits: &mut Edits<'a>, to: &str, at: At) -> Result<usize, Error> {
        let selector = self.editor.selectors.get(to)?;
        let Some(first) = self.nodes.first() else { return Ok(0) };
        let targets = Self::among(self.editor, selector.select(first.dom()), Quota::default())?;
        if let [_, second, ..] = targets.nodes[..] {
            edits.admit_to(Fault { range: second.open().range(), harm: Harm::ManyPlaces(targets.nodes.len()) });
        }
        edits.move_to(&self.nodes, *targets.nodes.first().ok_or_else(|| Error::NoTarget(to.into()))?, at)?;
        Ok(self.nodes.len())
    }

    /// Gives the number of matches.
    pub(super) fn apply(&self, edits: &mut Edits<'a>, edit: &ElementEdit) -> Result<usize, Error> {
        if matches!(edit, ElementEdit::Remove | ElementEdit::InsertHtml(Position::Replace | Position::Inner, _)) {
            for node in self.selector.map(|selector| selector.unsure_among(&self.nodes)).unwrap_or_default() {
                edits.admit_to(Fault { range: node.open().range(), harm: Harm::Conditional });
            }
        }
        match edit {
            ElementEdit::SetAttribute(name, value, false) => {
                self.each(edits, |element| element.set_attribute(name, value))
            }
            ElementEdit::SetAttribute(name, value, true) => {
                self.each(edits, |element| element.set_raw_attribute(name, value))
            }
            ElementEdit::RemoveAttribute(name) => self.each(edits, |element| element.remove_attribute(name)),
            ElementEdit::ReplaceInAttribute(name, search, with, is_raw) => {
                self.replace_in_attribute(edits, name, search, with, if *is_raw { Writing::Raw } else { Writing::Text })
            }
            ElementEdit::AddClass(name) => self.each(edits, |element| element.add_class(name)),
            ElementEdit::RemoveClass(name) => self.each(edits, |element| element.remove_class(name)),
            ElementEdit::RenameClass(from, to) => self.each(edits, |element| element.rename_class(from, to)),
            ElementEdit::RenameAttribute(from, to) => self.each(edits, |element| element.rename_attribute(from, to)),
            ElementEdit::Rename(tag) => self.each(edits, |element| element.rename(tag)),
            ElementEdit::Unwrap => self.each(edits, |element| element.unwrap()),
            ElementEdit::Remove => self.each(edits, |element| element.remove()),
            ElementEdit::SetText(text) => self.each(edits, |element| element.set_text(text)),
            ElementEdit::InsertHtml(position, html) => {
                self.each(edits, |element| element.insert_html(at(*position), html))
            }
            ElementEdit::WrapIn(html) => self.each(edits, |element| element.wrap_in(html)),
            ElementEdit::Move(position, to) => self.move_to(edits, to, at(*position)),
        }
    }

    fn replace_in_attribute(
        &self,
        edits: &mut Edits<'a>,
        name: &str,
        search: &Search,
        with: &str,
        writing: Writing,
    ) -> Result<usize, Error> {
        let lookout = self.editor.lookout(None)?;
        let mut matcher =
            self.editor.matcher(&search.clone().exact())?.with_empty_matches().with_guard(lookout.clone());
        let template = matcher.template(with)?;
        let scope = Scope::of(search, &self.editor.selectors)?;
        let ids = self.nodes.first().map(|first| scope.ids(first.dom())).unwrap_or_default();
        self.each(edits, |element| {
            if !scope.holds(&ids, element.node) {
                return Ok(());
            }
            let replaced = |part: ValuePart<'_>| {
                Ok::<_, Error>(
                    matcher
                        .replace_in_plain(part.text, [part.is_first, part.is_last], |found| template.expand(found))?,
                )
            };
            element.change(name, |edits, node| edits.map_attribute(node, name, writing, replaced))?;
            lookout.place_remarks(element.open().start());
            Ok(())
        })?;
        lookout.tell(edits);
        Ok(matcher.finish()?)
    }
}

/// Whether an edit has anything to do with an element. Only those count as its matches.
pub(super) fn concerns(edit: &ElementEdit, element: Node<'_>) -> bool {
    let has = |name: &str| element.attributes().any(|own| own.name().eq_ignore_ascii_case(name));
    match edit {
        ElementEdit::RenameClass(from, _) => element.has_class(from),
        ElementEdit::RenameAttribute(from, _) => has(from),
        _ => true,
    }
}

pub(super) fn takes_content(edit: &ElementEdit) -> bool {
    matches!(
        edit,
        ElementEdit::Remove | ElementEdit::SetText(_) | ElementEdit::InsertHtml(Position::Replace | Position::Inner, _)
    )
}

pub(super) fn at(position: Position) -> At {
    match position {
        Position::Before => At::Before,
        Position::Start => At::Start,
        Position::End => At::End,
        Position::After => At::After,
        Position::Inner => At::Inner,
        Position::Replace => At::Replace,
    }
}
