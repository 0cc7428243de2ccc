//! Editing elements by CSS selector.

use std::fmt;
use std::ops::Deref;

use linmod_builder::plumbing::{ElementEdit, Matcher, Position, Quota};
use linmod_converter::Snapshot;
use linmod_html::plumbing::{Dom, Lines, Revision, template_tags};
use linmod_html::{At, EditError, Edits, Node, Refusal, Selector};

use super::page::translated;
use super::{Editor, Error, Note, Outcome};
use crate::build::Search;
use crate::{Converter, Location, Range};

/// The elements that a selector matches; see [`Editor::select`].
///
/// Each edit is one transaction and one step of the history, takes linear time, and changes only the bytes concerned.
/// It gives the DOM that it would give in a browser. Where HTML cannot express that, it is refused with nothing changed.
pub struct Elements<'e> {
    editor: &'e mut Editor,
    snapshot: Snapshot,
    selector: Selector,
    quota: Quota,
}

/// An element that a selector matched. It reads as a [`Node`]: its name, attributes, text, and HTML as spelled.
#[derive(Clone, Copy, Debug)]
pub struct ElementRef<'a> {
    node: Node<'a>,
    location: Option<Location>,
    range: Option<Range>,
}

/// An element to edit, in [`Elements::for_each`]. It reads as the [`Node`] that it was before any of the edits.
#[derive(Debug)]
pub struct ElementMut<'a, 'b> {
    node: Node<'a>,
    edits: &'b mut Edits<'a>,
    is_wiki: bool,
}

/// The matches of a selector that may be edited, and what there is to say about the others.
pub(super) struct Chosen<'a> {
    nodes: Vec<Node<'a>>,
    notes: Vec<Note>,
    is_wiki: bool,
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
        Ok(Elements { selector: selector.parse()?, snapshot: self.snapshot()?, quota: Quota::default(), editor: self })
    }
}

impl Elements<'_> {
    /// Only the first of them.
    pub fn first(self) -> Self {
        Self { quota: Quota { first: true, ..self.quota }, ..self }
    }

    /// Refuses to go on with any other number of them.
    pub fn expect(self, count: usize) -> Self {
        Self { quota: Quota { expect: Some(count), ..self.quota }, ..self }
    }

    pub(super) fn with_quota(self, quota: Quota) -> Self {
        Self { quota, ..self }
    }

    /// All of them in document order, those that a template made included.
    pub fn list(&self) -> Result<Vec<ElementRef<'_>>, Error> {
        let dom = self.snapshot.dom();
        let mut nodes = self.selector.select(dom);
        nodes.truncate(self.quota.check(nodes.len())?);
        let found = self.snapshot.offsets_of(&nodes);
        let mut ranges: Vec<_> = found.iter().flatten().copied().collect();
        translated(&self.snapshot, &self.editor.document, &mut ranges)?;
        let mut ranges = ranges.into_iter();
        let mut lines = Lines::new(dom.source());
        let element = |(node, found): (_, Option<Range>)| ElementRef {
            node,
            location: Node::range(node).map(|range| lines.locate(range.start)),
            range: found.and_then(|_| ranges.next()),
        };
        Ok(nodes.into_iter().zip(found).map(element).collect())
    }

    /// Makes the edits that `edit` asks for on each, all at once.
    pub fn for_each(self, edit: impl FnMut(&mut ElementMut<'_, '_>) -> Result<(), Error>) -> Result<Outcome, Error> {
        self.commit(|chosen, edits| chosen.each(edits, edit))
    }

    /// See [`ElementMut::set_attribute`].
    pub fn set_attribute(self, name: &str, value: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.set_attribute(name, value))
    }

    /// See [`ElementMut::remove_attribute`].
    pub fn remove_attribute(self, name: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.remove_attribute(name))
    }

    /// Replaces the matches of `search` in the value of an attribute, character for character. A regex's groups may
    /// stand in `with`, as `$1` or `${name}`.
    pub fn replace_in_attribute(self, name: &str, search: &Search, with: &str) -> Result<Outcome, Error> {
        self.apply(&ElementEdit::ReplaceInAttribute(name.into(), search.clone(), with.into()))
    }

    /// See [`ElementMut::add_class`].
    pub fn add_class(self, name: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.add_class(name))
    }

    /// See [`ElementMut::remove_class`].
    pub fn remove_class(self, name: &str) -> Result<Outcome, Error> {
        self.for_each(|element| element.remove_class(name))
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
        self.for_each(|element| element.remove())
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

    /// Moves them to the first element that the selector `to` matches. They keep their order and their bytes.
    pub fn move_to(self, to: &str, at: At) -> Result<Outcome, Error> {
        let converter = self.editor.converter.clone();
        self.commit(|chosen, edits| chosen.move_to(&converter, edits, to, at))
    }

    pub(super) fn apply(self, edit: &ElementEdit) -> Result<Outcome, Error> {
        let converter = self.editor.converter.clone();
        self.commit(|chosen, edits| chosen.apply(&converter, edits, edit))
    }

    fn commit(
        self,
        edit: impl for<'a> FnOnce(&Chosen<'a>, &mut Edits<'a>) -> Result<usize, Error>,
    ) -> Result<Outcome, Error> {
        let dom = self.snapshot.dom();
        let chosen = Chosen::find(&self.editor.converter, dom, &self.selector, self.quota)?;
        let mut edits = Edits::new(dom);
        let matches = edit(&chosen, &mut edits)?;
        let revision: Revision = edits.finish()?;
        let (transaction, _) = self.editor.revise(&self.snapshot, &revision)?;
        self.editor.commit(transaction.clone())?;
        Ok(Outcome { transaction, matches: Some(matches), notes: chosen.notes })
    }
}

/// Maps the parts of a text of `node` that are not template tags.
pub(super) fn around_template_tags<E>(
    node: Node<'_>,
    text: &str,
    mut map: impl FnMut(&str) -> Result<String, E>,
) -> Result<String, E> {
    let is_template = node.dom().dialect().syntax == crate::Syntax::Template;
    let mut mapped = String::with_capacity(text.len());
    let mut copied = 0;
    for tag in template_tags(if is_template { text } else { "" }) {
        mapped.extend([&map(&text[copied..tag.start])?, &text[tag.clone()]]);
        copied = tag.end;
    }
    Ok(mapped + &map(&text[copied..])?)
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

impl<'a> Chosen<'a> {
    pub(super) fn find(converter: &Converter, dom: &'a Dom, selector: &Selector, quota: Quota) -> Result<Self, Error> {
        let mut nodes = selector.select(dom);
        let all = nodes.len();
        nodes.retain(|&node| converter.is_generated(node) != Some(true));
        let notes = Vec::from_iter((nodes.len() < all).then_some(Note::PassedOver(all - nodes.len())));
        nodes.truncate(quota.check(nodes.len())?);
        Ok(Self { nodes, notes, is_wiki: !converter.is_plain() })
    }

    /// Gives the number of elements.
    fn each(
        &self,
        edits: &mut Edits<'a>,
        mut edit: impl FnMut(&mut ElementMut<'_, '_>) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        self.nodes.iter().try_for_each(|&node| edit(&mut ElementMut { node, edits, is_wiki: self.is_wiki }))?;
        Ok(self.nodes.len())
    }

    fn move_to(&self, converter: &Converter, edits: &mut Edits<'a>, to: &str, at: At) -> Result<usize, Error> {
        let selector = to.parse()?;
        let Some(first) = self.nodes.first() else { return Ok(0) };
        let targets = Self::find(converter, first.dom(), &selector, Quota::default())?;
        edits.move_to(&self.nodes, *targets.nodes.first().ok_or_else(|| Error::NoTarget(to.into()))?, at)?;
        Ok(self.nodes.len())
    }

    /// Gives the number of matches.
    pub(super) fn apply(
        &self,
        converter: &Converter,
        edits: &mut Edits<'a>,
        edit: &ElementEdit,
    ) -> Result<usize, Error> {
        match edit {
            ElementEdit::SetAttribute(name, value) => self.each(edits, |element| element.set_attribute(name, value)),
            ElementEdit::RemoveAttribute(name) => self.each(edits, |element| element.remove_attribute(name)),
            ElementEdit::ReplaceInAttribute(name, search, with) => self.replace_in_attribute(edits, name, search, with),
            ElementEdit::AddClass(name) => self.each(edits, |element| element.add_class(name)),
            ElementEdit::RemoveClass(name) => self.each(edits, |element| element.remove_class(name)),
            ElementEdit::Rename(tag) => self.each(edits, |element| element.rename(tag)),
            ElementEdit::Unwrap => self.each(edits, |element| element.unwrap()),
            ElementEdit::Remove => self.each(edits, |element| element.remove()),
            ElementEdit::SetText(text) => self.each(edits, |element| element.set_text(text)),
            ElementEdit::InsertHtml(position, html) => {
                self.each(edits, |element| element.insert_html(at(*position), html))
            }
            ElementEdit::WrapIn(html) => self.each(edits, |element| element.wrap_in(html)),
            ElementEdit::Move(position, to) => self.move_to(converter, edits, to, at(*position)),
        }
    }

    fn replace_in_attribute(
        &self,
        edits: &mut Edits<'a>,
        name: &str,
        search: &Search,
        with: &str,
    ) -> Result<usize, Error> {
        let mut matcher = Matcher::new(&search.clone().exact())?;
        let template = matcher.template(with)?;
        let scope = super::matches::Scope::of(search)?;
        let ids = self.nodes.first().map(|first| scope.ids(first.dom())).unwrap_or_default();
        self.each(edits, |element| {
            if !scope.holds(&ids, element.node) {
                return Ok(());
            }
            let Some(old) = element.edits.attribute(element.node, name) else { return Ok(()) };
            let new = around_template_tags(element.node, old, |part| {
                matcher.replace_in_plain(part, |found| template.expand(found))
            })?;
            element.set_attribute(name, &new)
        })?;
        Ok(matcher.finish()?)
    }
}

impl ElementMut<'_, '_> {
    /// Sets an attribute. It keeps its place and its quotes; a new one comes last, in double quotes.
    pub fn set_attribute(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.release(name, Some(value))?;
        Ok(self.edits.set_attribute(self.node, name, value)?)
    }

    /// Takes an attribute away.
    pub fn remove_attribute(&mut self, name: &str) -> Result<(), Error> {
        self.release(name, None)?;
        Ok(self.edits.remove_attribute(self.node, name)?)
    }

    /// In a wiki, a value that a template gave the attribute would overrule the new one.
    fn release(&mut self, name: &str, value: Option<&str>) -> Result<(), Error> {
        if !self.is_wiki || self.edits.attribute(self.node, name) == value {
            return Ok(());
        }
        #[cfg(feature = "mediawiki")]
        {
            const KEYS: [&str; 3] = ["typeof", "about", "data-mw"];
            let old = KEYS
                .iter()
                .fold(crate::Tag::new("span"), |tag, key| tag.with(key, self.edits.attribute(self.node, key)));
            let new = linmod_converter::wiki_plumbing::without_expansion(old, name);
            for key in KEYS {
                match new.get(key) {
                    Some(value) => self.edits.set_attribute(self.node, key, value)?,
                    None => self.edits.remove_attribute(self.node, key)?,
                }
            }
        }
        Ok(())
    }

    /// Adds a class, unless it is there.
    pub fn add_class(&mut self, name: &str) -> Result<(), Error> {
        let old = self.classes(name)?;
        if old.split_ascii_whitespace().any(|own| own == name) {
            return Ok(());
        }
        let gap = if old.is_empty() || old.ends_with(|c: char| c.is_ascii_whitespace()) { "" } else { " " };
        self.set_attribute("class", &[&old, gap, name].concat())
    }

    /// Takes a class away, and the attribute with the last of them.
    pub fn remove_class(&mut self, name: &str) -> Result<(), Error> {
        let old = self.classes(name)?;
        let parts = old.split_inclusive(|c: char| c.is_ascii_whitespace());
        let new: String = parts.filter(|part| part.trim_ascii() != name).collect();
        match if old.ends_with(name) { new.trim_ascii_end() } else { &new } {
            _ if new == old => Ok(()),
            rest if rest.trim_ascii().is_empty() => self.remove_attribute("class"),
            rest => self.set_attribute("class", rest),
        }
    }

    /// Its classes as they now stand, if `name` is fit to be one.
    fn classes(&self, name: &str) -> Result<String, EditError> {
        if name.is_empty() || name.contains(|c: char| c.is_ascii_whitespace()) {
            return Err(EditError::new(self.node, Refusal::BadName { name: name.into() }));
        }
        Ok(self.edits.attribute(self.node, "class").unwrap_or_default().into())
    }

    /// Gives it another tag name. One that would make its text a script or a style is refused.
    pub fn rename(&mut self, tag: &str) -> Result<(), Error> {
        Ok(self.edits.rename(self.node, tag)?)
    }

    /// Takes its tags away, and leaves its children in its place.
    pub fn unwrap(&mut self) -> Result<(), Error> {
        Ok(self.edits.unwrap(self.node)?)
    }

    /// Removes it with all that is in it. If it had its line to itself, the line goes too.
    pub fn remove(&mut self) -> Result<(), Error> {
        Ok(self.edits.remove(self.node)?)
    }

    /// Makes `text` all that is in it. Text that would end a script is refused.
    pub fn set_text(&mut self, text: &str) -> Result<(), Error> {
        Ok(self.edits.set_text(self.node, text)?)
    }

    /// Inserts HTML. It is read where it lands and written as typed, with any end tags that it lacks.
    pub fn insert_html(&mut self, at: At, html: &str) -> Result<(), Error> {
        Ok(self.edits.insert_html(self.node, at, html)?)
    }

    /// Puts it in a new element, given as its start tag.
    pub fn wrap_in(&mut self, start_tag: &str) -> Result<(), Error> {
        Ok(self.edits.wrap_in(self.node, start_tag)?)
    }
}

impl ElementRef<'_> {
    /// Its line and column in the page as it now stands; `None` if the source has nothing of it.
    pub fn location(&self) -> Option<Location> {
        self.location
    }

    /// The items that it is, or the opaque node that it lies in; `None` outside the body.
    pub fn offsets(&self) -> Option<Range> {
        self.range
    }
}

impl<'a> Deref for ElementRef<'a> {
    type Target = Node<'a>;

    fn deref(&self) -> &Node<'a> {
        &self.node
    }
}

impl<'a> Deref for ElementMut<'a, '_> {
    type Target = Node<'a>;

    fn deref(&self) -> &Node<'a> {
        &self.node
    }
}

impl fmt::Debug for Elements<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Elements").field(&self.selector).finish()
    }
}
