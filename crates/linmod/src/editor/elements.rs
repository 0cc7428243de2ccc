//! Editing elements by CSS selector.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::OnceLock;

use linmod_builder::plumbing::{Aim, Classes, ElementEdit, Pick};
use linmod_html::plumbing::{Draft, NodeId};
use linmod_html::{At, Edits, Lines, Node, Page, Selector};

use super::chosen::{Chosen, Concern};
use super::element::{ElementMut, ElementRef};
use super::left::Old;
use super::page::offsets_of;
use super::scope::Scope;
use super::{Editor, ElementHandle, Error, Note, Outcome, Part};
use crate::build::{Expected, Search};
use crate::{Document, Range};

/// The elements that a selector matches; see [`Editor::select`].
///
/// Each edit is one transaction and one step of the history, builds no model, takes linear time, and changes only the bytes concerned.
/// It gives the DOM that it would give in a browser. Where HTML cannot express that, it is refused with nothing changed.
pub struct Elements<'e> {
    pub(super) editor: &'e mut Editor,
    target: Target,
    aim: Aim,
    /// `None` for the whole page.
    scope: Option<Scope>,
    offsets: Offsets,
}

#[derive(Debug)]
enum Target {
    Selector(Selector),
    Element(ElementHandle),
}

/// The offsets of the elements that were listed, which are found when one is first asked for.
#[derive(Default)]
pub(super) struct Offsets {
    listed: OnceLock<Vec<NodeId>>,
    ranges: OnceLock<HashMap<NodeId, Range>>,
}

impl Offsets {
    pub(super) fn of(&self, editor: &Editor, node: Node<'_>) -> Option<Range> {
        self.ranges.get_or_init(|| self.find(editor).unwrap_or_default()).get(&node.id()).copied()
    }

    fn find(&self, editor: &Editor) -> Result<HashMap<NodeId, Range>, Error> {
        let dom = editor.page()?.dom();
        let nodes: Vec<_> = self.listed.get().into_iter().flatten().map(|&id| dom.node(id)).collect();
        let ranges = editor.ranges_of(editor.model()?, &nodes)?;
        Ok(nodes.iter().zip(ranges).filter_map(|(node, range)| Some((node.id(), range?))).collect())
    }
}

impl Editor {
    /// The elements that `querySelectorAll` would match in the page as it now stands: in the head and in opaque content
    /// too. In a fragment, `body` is the fragment. Linear.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<H2>Green tea</H2><A HREF='https://a.test'>shop</A>")?;
    /// editor.select("a[href^=http]")?.set_attribute("rel", "noopener")?;
    /// editor.select("h2:not([id])")?.for_each(|heading| heading.set_attribute("id", &heading.text().replace(' ', "-")))?;
    /// assert_eq!(editor.render(), r#"<H2 id="Green-tea">Green tea</H2><A HREF='https://a.test' rel="noopener">shop</A>"#);
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn select(&mut self, selector: &str) -> Result<Elements<'_>, Error> {
        let selector = self.selectors.get(selector)?;
        self.elements(Target::Selector(selector))
    }

    /// The element of a handle, as it now stands. Linear.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<p>Read our <a href=/t>terms</a>")?;
    /// let link = editor.select("a")?.list()?[0].handle();
    /// editor.replace_text("Read our terms", "See the rules")?;
    /// editor.element(&link)?.add_class("legal")?;
    /// assert_eq!(editor.render(), r#"<p>See the <a href=/t class="legal">rules</a>"#);
    ///
    /// editor.element(&link)?.unwrap()?;
    /// assert!(matches!(editor.element(&link), Err(linmod::Error::Gone)));
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn element(&mut self, handle: &ElementHandle) -> Result<Elements<'_>, Error> {
        node_of(handle, self.page()?).ok_or(Error::Gone)?;
        self.elements(Target::Element(handle.clone()))
    }

    /// For each node of the page, the items of `document` that it is or lies in.
    pub(super) fn ranges_of(&self, document: &Document, nodes: &[Node<'_>]) -> Result<Vec<Option<Range>>, Error> {
        offsets_of(&self.converter, document, self.page()?, nodes)
    }

    fn elements(&mut self, target: Target) -> Result<Elements<'_>, Error> {
        self.page()?;
        Ok(Elements { editor: self, target, aim: Aim::default(), scope: None, offsets: Offsets::default() })
    }
}

fn node_of<'a>(handle: &ElementHandle, page: &'a Page) -> Option<Node<'a>> {
    Draft::of(page.clone(), &[]).find(handle).map(|node| page.dom().node(node.id()))
}

impl Elements<'_> {
    /// Only the first of them.
    pub fn first(mut self) -> Self {
        self.aim.quota.pick = Pick::First;
        self
    }

    /// Only the one with this number, from 1. Fewer of them are refused.
    pub fn nth(mut self, number: usize) -> Self {
        self.aim.quota.pick = Pick::Nth(number);
        self
    }

    /// Refuses to go on with any other number of them than `2`, or than `2..`.
    pub fn expect(mut self, count: impl Into<Expected>) -> Self {
        self.aim.quota.expect = Some(count.into());
        self
    }

    /// Only those in a part of the page. An op of a script also leaves one whose content would go, if that has an element
    /// which the part leaves out.
    pub fn in_part(self, part: &Part) -> Result<Self, Error> {
        let aim = Aim { part: part.clone(), quota: self.aim.quota };
        self.aimed(&aim)
    }

    pub(super) fn aimed(self, aim: &Aim) -> Result<Self, Error> {
        let scope = (aim.part != Part::all()).then(|| self.editor.scope_of(&aim.part)).transpose()?;
        Ok(Self { scope, aim: aim.clone(), ..self })
    }

    /// All of them in document order, those that a template made included.
    pub fn list(&self) -> Result<Vec<ElementRef<'_>>, Error> {
        let editor = &*self.editor;
        let page = editor.page()?;
        let (nodes, _) = self.nodes(page);
        self.offsets.listed.get_or_init(|| nodes.iter().map(|node| node.id()).collect());
        let nodes = self.aim.quota.taken(nodes)?;
        let mut lines = Lines::new(page.text());
        let element = |node| {
            let location = Node::range(node).map(|range| lines.locate(range.start));
            ElementRef { node, location, editor, page, offsets: &self.offsets }
        };
        Ok(nodes.into_iter().map(element).collect())
    }

    /// The note for the elements that are not among them only because they are in a `template`. Linear.
    pub fn hidden(&self) -> Option<Note> {
        let page =
            self.editor.page().ok().filter(|page| page.root().descendants().any(|node| node.name() == "template"))?;
        let count = self.nodes(page).1.len();
        (count > 0).then_some(Note::InTemplates(count))
    }

    /// Those that may be edited, and what there is to say about the others.
    pub(super) fn chosen(&self, is_concerned: impl Fn(Node<'_>) -> bool) -> Result<Chosen<'_>, Error> {
        let page = self.editor.page()?;
        let (mut nodes, hidden) = self.nodes(page);
        let mut is_supplied = false;
        if let Target::Selector(selector) = &self.target {
            is_supplied = selector.matches_supplied(page.dom());
            // `*` is not meant for the body that stands in for a fragment.
            let has_others = nodes.iter().any(|node| !node.is_skeleton());
            nodes
                .retain(|node| !(has_others && node.is_skeleton() && !page.dom().is_page() && selector.is_universal()));
        }
        nodes.retain(|&node| is_concerned(node));
        let hidden = hidden.into_iter().filter(|&node| is_concerned(node)).count();
        let mut chosen = Chosen::among(self.editor, nodes, self.aim.quota)?;
        chosen.selector = if let Target::Selector(selector) = &self.target { Some(selector) } else { None };
        chosen.notes.extend(is_supplied.then_some(Note::Supplied));
        chosen.notes.extend((hidden > 0).then_some(Note::InTemplates(hidden)));
        Ok(chosen)
    }

    /// Those that match, and those that a `template` hides.
    fn nodes<'a>(&self, page: &'a Page) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
        let (mut found, mut hidden) = match &self.target {
            Target::Selector(selector) => selector.select_with_hidden(page.dom()),
            Target::Element(handle) => (Vec::from_iter(node_of(handle, page)), Vec::new()),
        };
        if let Some(scope) = &self.scope {
            let ids = scope.ids(page.dom());
            [&mut found, &mut hidden].into_iter().for_each(|nodes| nodes.retain(|&node| scope.holds(&ids, node)));
        }
        (found, hidden)
    }

    /// The elements around those that its part leaves out.
    pub(super) fn holders_of_excepted(&self) -> Result<HashSet<NodeId>, Error> {
        let dom = self.editor.page()?.dom();
        let excepted = self.scope.iter().flat_map(|scope| scope.ids(dom).except);
        Ok(excepted.flat_map(|id| dom.node(id).ancestors()).map(Node::id).collect())
    }

    /// Makes the edits that `edit` asks for on each, all at once.
    pub fn for_each(self, edit: impl FnMut(&mut ElementMut<'_, '_>) -> Result<(), Error>) -> Result<Outcome, Error> {
        self.commit(|_| true, |chosen, edits| chosen.each(edits, edit))
    }

    /// See [`ElementMut::set_attribute`].
    pub fn set_attribute(self, name: &str, value: &str) -> Result<Outcome, Error> {
        self.apply(&ElementEdit::SetAttribute(name.into(), value.into(), false))
    }

    /// See [`ElementMut::set_raw_attribute`].
    pub fn set_raw_attribute(self, name: &str, value: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.set_raw_attribute(name, value))
    }

    /// See [`ElementMut::remove_attribute`].
    pub fn remove_attribute(self, name: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.remove_attribute(name))
    }

    /// Replaces the matches of `search` in the value of an attribute, character for character. A regex's groups may
    /// stand in `with`, as `$1` or `${name}`.
    pub fn replace_in_attribute(self, name: &str, search: &Search, with: &str) -> Result<Outcome, Error> {
        self.apply(&ElementEdit::ReplaceInAttribute(name.into(), search.clone(), with.into(), false))
    }

    /// See [`ElementMut::add_class`].
    pub fn add_class(self, name: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.add_class(name))
    }

    /// See [`ElementMut::remove_class`].
    pub fn remove_class(self, name: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.remove_class(name))
    }

    /// See [`ElementMut::rename_class`]. Only those that have the class count.
    pub fn rename_class(self, from: &str, to: &str) -> Result<Outcome, Error> {
        self.apply(&ElementEdit::RenameClass(Classes::Named(from.into()), to.into()))
    }

    /// See [`ElementMut::rename_attribute`]. Only those that have the attribute count.
    pub fn rename_attribute(self, from: &str, to: &str) -> Result<Outcome, Error> {
        self.apply(&ElementEdit::RenameAttribute(from.into(), to.into()))
    }

    /// See [`ElementMut::rename`].
    pub fn rename(self, tag: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.rename(tag))
    }

    /// See [`ElementMut::unwrap`].
    pub fn unwrap(self) -> Result<Outcome, Error> {
        self.for_each(|element| element.unwrap())
    }

    /// See [`ElementMut::remove`].
    pub fn remove(self) -> Result<Outcome, Error> {
        self.apply(&ElementEdit::Remove)
    }

    /// See [`ElementMut::set_text`].
    pub fn set_text(self, text: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.set_text(text))
    }

    /// See [`ElementMut::insert_html`].
    pub fn insert_html(self, at: At, html: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.insert_html(at, html))
    }

    /// See [`ElementMut::wrap_in`].
    pub fn wrap_in(self, start_tag: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.wrap_in(start_tag))
    }

    /// Wraps each with its following siblings, up to the next one that the selector `until` matches.
    pub fn wrap_until(self, start_tag: &str, until: &str) -> Result<Outcome, Error> {
        self.apply(&ElementEdit::WrapIn(start_tag.into(), Some(until.into())))
    }

    /// Moves them to the element that the selector `to` matches, which has to be only one. They keep their order and their bytes.
    pub fn move_to(self, to: &str, at: At) -> Result<Outcome, Error> {
        self.commit(|_| true, |chosen, edits| chosen.move_to(edits, to, at))
    }

    pub(super) fn apply(mut self, edit: &ElementEdit) -> Result<Outcome, Error> {
        // The matches of this edit are those in the values.
        if let (ElementEdit::ReplaceInAttribute(name, search, with, is_raw), Pick::Nth(number)) =
            (edit, self.aim.quota.pick)
        {
            self.aim.quota.pick = Pick::All;
            return self.apply(&ElementEdit::ReplaceInAttribute(
                name.clone(),
                search.clone().nth(number),
                with.clone(),
                *is_raw,
            ));
        }
        if self.editor.has_to_read_plainly(edit.search()) {
            let Self { editor, target, aim, scope, .. } = self;
            return editor.in_plain_reading(|plain| {
                Elements { editor: plain, target, aim, scope, offsets: Offsets::default() }.apply(edit)
            });
        }
        let sought = match edit {
            ElementEdit::RenameClass(classes, _) => self.editor.sought(Old::Classes(classes.clone()), &self.aim),
            ElementEdit::RenameAttribute(name, _) => self.editor.sought(Old::Attribute(name.clone()), &self.aim),
            _ => None,
        };
        let concern = Concern::of(&self, edit)?;
        Ok(Outcome { sought, ..self.commit(|node| concern.holds(node), |chosen, edits| chosen.apply(edits, edit))? })
    }

    fn commit(
        self,
        is_concerned: impl Fn(Node<'_>) -> bool,
        edit: impl for<'a> FnOnce(&Chosen<'a>, &mut Edits<'a>) -> Result<usize, Error>,
    ) -> Result<Outcome, Error> {
        let page = self.editor.page()?;
        let chosen = self.chosen(is_concerned)?;
        let mut matches = 0;
        let edited = page.edited(|edits| {
            if matches!(self.target, Target::Selector(_)) {
                edits.of_matches();
            }
            edit(&chosen, edits).map(|count| matches = count)
        })?;
        let notes = chosen.notes;
        self.editor.conclude(edited, matches, notes)
    }
}

impl fmt::Debug for Elements<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Elements").field(&self.target).finish()
    }
}
