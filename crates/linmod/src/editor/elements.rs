//! Editing elements by CSS selector.

use std::fmt;

use linmod_builder::plumbing::{ElementEdit, Quota};
use linmod_converter::Snapshot;
use linmod_html::plumbing::Revision;
use linmod_html::{At, Edits, Lines, Node, Selector};

use super::chosen::Chosen;
use super::element::{ElementMut, ElementRef};
use super::page::translated;
use super::{Editor, Error, Outcome};
use crate::Range;
use crate::build::Search;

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

impl fmt::Debug for Elements<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Elements").field(&self.selector).finish()
    }
}
