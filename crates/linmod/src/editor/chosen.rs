//! Making one edit on all that a selector matches. It needs the page's DOM, but no model.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use linmod_builder::Position;
use linmod_builder::plumbing::{Classes, ElementEdit, Matcher, Quota};
use linmod_html::plumbing::{Fault, NodeId};
use linmod_html::{At, Edits, Harm, Kind, Node, Selector, ValuePart, Writing};

use super::element::ElementMut;
use super::scope::Scope;
use super::{Editor, Elements, Error, Note};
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
        Ok(Self { editor, nodes: quota.taken(nodes)?, notes, selector: None })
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
            ElementEdit::RenameClass(Classes::Named(from), to) => {
                self.each(edits, |element| element.rename_class(from, to))
            }
            ElementEdit::RenameClass(Classes::Matching(_, search), to) => self.rename_classes(edits, search, to),
            ElementEdit::RenameAttribute(from, to) => self.each(edits, |element| element.rename_attribute(from, to)),
            ElementEdit::Rename(tag) => self.each(edits, |element| element.rename(tag)),
            ElementEdit::Unwrap => self.each(edits, |element| element.unwrap()),
            ElementEdit::Remove => self.each(edits, |element| element.remove()),
            ElementEdit::SetText(text) => self.each(edits, |element| element.set_text(text)),
            ElementEdit::InsertHtml(position, html) => {
                self.each(edits, |element| element.insert_html(at(*position), html))
            }
            ElementEdit::WrapIn(html, None) => self.each(edits, |element| element.wrap_in(html)),
            ElementEdit::WrapIn(html, Some(until)) => self.wrap_until(edits, html, until),
            ElementEdit::Move(position, to) => self.move_to(edits, to, at(*position)),
        }
    }

    fn wrap_until(&self, edits: &mut Edits<'a>, start_tag: &str, until: &str) -> Result<usize, Error> {
        let until = self.editor.selectors.get(until)?;
        // A run that reaches the next match ends where that one's does.
        let mut ends = HashMap::new();
        for &first in self.nodes.iter().rev() {
            ends.insert(first.id(), end_of_run(first, &until, &ends));
        }
        self.nodes.iter().try_for_each(|&first| edits.wrap_run([first, ends[&first.id()]], start_tag))?;
        Ok(self.nodes.len())
    }

    fn rename_classes(&self, edits: &mut Edits<'a>, search: &Search, to: &str) -> Result<usize, Error> {
        let mut matcher = self.editor.matcher(search)?;
        let template = matcher.template(to)?;
        if let Some((group, first)) = template.backslash_group().zip(self.nodes.first()) {
            edits.admit_to(Fault { range: first.open().range(), harm: Harm::BackslashGroup(group) });
        }
        self.each(edits, |element| {
            let mut renamed = Vec::new();
            for old in element.classes() {
                let new = matcher.replace_in_plain(&old, [true; 2], |found| template.expand(found))?;
                renamed.extend((new != old).then_some((old, new)));
            }
            // A class makes way before another gets its name.
            let is_free = |new: &str, rest: &[(String, String)]| {
                !rest.iter().any(|(old, other)| other != new && new.split_ascii_whitespace().any(|own| own == old))
            };
            while let Some(next) = renamed.iter().position(|(_, new)| is_free(new, &renamed)) {
                let (old, new) = renamed.remove(next);
                element.rename_class(&old, &new)?;
            }
            Ok(())
        })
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
        let mut matcher = self.editor.value_matcher(search)?.with_guard(lookout.clone());
        let template = matcher.template(with)?;
        if let Some((group, first)) = template.backslash_group().zip(self.nodes.first()) {
            edits.admit_to(Fault { range: first.open().range(), harm: Harm::BackslashGroup(group) });
        }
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

impl Editor {
    /// For the values of attributes.
    pub(super) fn value_matcher(&self, search: &Search) -> Result<Matcher, Error> {
        Ok(self.matcher(&search.clone().exact())?.with_empty_matches())
    }
}

/// The last sibling from `first` on before one that `until` matches, whitespace aside. `known` has that for some later ones.
pub(super) fn end_of_run<'a>(first: Node<'a>, until: &Selector, known: &HashMap<NodeId, Node<'a>>) -> Node<'a> {
    let later = std::iter::successors(first.next_sibling(), |node| node.next_sibling());
    let mut last = first;
    for node in later.take_while(|&node| until.first_among([node].into_iter()).is_none()) {
        if let Some(&end) = known.get(&node.id()) {
            return end;
        }
        if node.kind() != Kind::Text || !node.data().trim_ascii().is_empty() {
            last = node;
        }
    }
    last
}

/// Which elements an edit has anything to do with. Only those count as its matches.
pub(super) enum Concern<'e> {
    Class(&'e str),
    Classes(Box<RefCell<Matcher>>),
    Attribute(&'e str),
    /// An element keeps its content if that has one which the edit's part leaves out.
    AllBut(HashSet<NodeId>),
}

impl<'e> Concern<'e> {
    pub(super) fn of(elements: &Elements<'_>, edit: &'e ElementEdit) -> Result<Self, Error> {
        Ok(match edit {
            ElementEdit::RenameClass(Classes::Named(name), _) => Self::Class(name),
            ElementEdit::RenameClass(Classes::Matching(_, search), _) => {
                Self::Classes(Box::new(Matcher::new(search)?.into()))
            }
            ElementEdit::RenameAttribute(name, _) => Self::Attribute(name),
            ElementEdit::Remove
            | ElementEdit::SetText(_)
            | ElementEdit::InsertHtml(Position::Replace | Position::Inner, _) => {
                Self::AllBut(elements.holders_of_excepted()?)
            }
            _ => Self::AllBut(HashSet::new()),
        })
    }

    pub(super) fn holds(&self, element: Node<'_>) -> bool {
        match self {
            Self::Class(name) => element.has_class(name),
            Self::Classes(matcher) => element
                .classes()
                .iter()
                .any(|own| matcher.borrow_mut().find_in_plain(own).is_ok_and(|all| !all.is_empty())),
            Self::Attribute(name) => element.attributes().any(|own| own.name().eq_ignore_ascii_case(name)),
            Self::AllBut(spared) => !spared.contains(&element.id()),
        }
    }
}

/// A script's position as the [`At`] that edits of elements take.
pub fn at(position: Position) -> At {
    match position {
        Position::Before => At::Before,
        Position::Start => At::Start,
        Position::End => At::End,
        Position::After => At::After,
        Position::Inner => At::Inner,
        Position::Replace => At::Replace,
    }
}
