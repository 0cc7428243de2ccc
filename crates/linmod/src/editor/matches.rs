//! Editing by what the page says.

use linmod_builder::plumbing::{FoundEdit, Matcher, Method};
use linmod_converter::Snapshot;
use linmod_html::{At, EditError, Edits, Kind};

use super::chosen::at;
use super::outcome::losses;
use super::scope::{Scope, around_template_tags};
use super::{Editor, Error, Outcome};
use crate::build::{Found, Search};
use crate::{Annotation, Document, Range, Transaction};

/// The matches of a search; see [`Editor::search`]. Each edit is one transaction and one step of the history.
#[derive(Debug)]
pub struct Matches<'e> {
    editor: &'e mut Editor,
    search: Search,
    scope: Scope,
}

impl Editor {
    /// The matches of a search in the text as a browser shows it.
    ///
    /// ```
    /// # use linmod::{Editor, Search};
    /// let mut editor = Editor::parse("<p>By <a href=/>Acme</a>\n Ltd, or <code>acme ltd</code>")?;
    /// editor.search(Search::text("acme ltd").ignore_case().except("code"))?.replace("Brew plc")?;
    /// assert_eq!(editor.render(), "<p>By <a href=/>Brew</a>\n plc, or <code>acme ltd</code>");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A selector of the search is malformed.
    pub fn search(&mut self, search: Search) -> Result<Matches<'_>, Error> {
        Ok(Matches { editor: self, scope: Scope::of(&search)?, search })
    }
}

impl Matches<'_> {
    /// All of them: those in a `title`, an `option` or a `textarea` first, and then the others in order.
    pub fn list(&self) -> Result<Vec<Found>, Error> {
        let mut matcher = Matcher::new(&self.search)?;
        let mut found = Vec::new();
        let mut ranges = None;
        if !self.scope.is_everything() {
            let snapshot = self.editor.snapshot()?;
            for field in self.scope.fields(snapshot.dom()) {
                found.extend(matcher.find_in_plain(&field.text())?);
            }
            ranges = self.scope.ranges_in(&snapshot, &self.editor.document)?;
        }
        found.extend(matcher.find(&self.editor.document, ranges.as_deref())?);
        matcher.finish()?;
        Ok(found)
    }

    /// Replaces each word by word; see [`build::replace_matches`](crate::build::replace_matches). A regex's groups may
    /// stand in `with`, as `$1` or `${name}`.
    pub fn replace(self, with: &str) -> Result<Outcome, Error> {
        let matcher = Matcher::new(&self.search)?;
        let template = matcher.template(with)?;
        self.replace_all(matcher, |found| template.expand(found))
    }

    /// The same with a replacement that is computed for each.
    pub fn replace_with(self, with: impl FnMut(&Found) -> String) -> Result<Outcome, Error> {
        let matcher = Matcher::new(&self.search)?;
        self.replace_all(matcher, with)
    }

    fn replace_all(self, mut matcher: Matcher, mut with: impl FnMut(&Found) -> String) -> Result<Outcome, Error> {
        if self.scope.is_everything() {
            let transaction = matcher.replace(&self.editor.document, None, with)?;
            return self.editor.commit_text(transaction, Some(matcher.finish()?));
        }
        let mut snapshot = self.editor.snapshot()?;
        let (in_fields, between) = self.replace_in_fields(&snapshot, &mut matcher, &mut with)?;
        if in_fields.has_sources() {
            snapshot = Snapshot::of(&self.editor.converter, &between)?;
        }
        let in_text = matcher.replace(&between, self.scope.ranges_in(&snapshot, &between)?.as_deref(), with)?;
        let matches = Some(matcher.finish()?);
        let transaction = self.editor.followed(in_fields, &between, &in_text)?;
        self.editor.commit(transaction.clone())?;
        Ok(Outcome { transaction, matches, notes: losses(&between, &in_text) })
    }

    fn replace_in_fields(
        &self,
        snapshot: &Snapshot,
        matcher: &mut Matcher,
        with: &mut impl FnMut(&Found) -> String,
    ) -> Result<(Transaction, Document), Error> {
        let mut edits = Edits::new(snapshot.dom());
        for field in self.scope.fields(snapshot.dom()) {
            for text in field.children().filter(|child| child.kind() == Kind::Text) {
                let new = around_template_tags(text, text.data(), |part| matcher.replace_in_plain(part, &mut *with))?;
                edits.retext(text, &new)?;
            }
        }
        self.editor.revise(snapshot, &edits.finish()?)
    }

    /// Removes their text. The comments and the empty elements in them stay.
    pub fn remove(self) -> Result<Outcome, Error> {
        self.replace_with(|_| String::new())
    }

    /// Sets an annotation on each; see [`build::annotate`](crate::build::annotate).
    pub fn annotate(self, annotation: &Annotation) -> Result<Outcome, Error> {
        self.change_annotation(Method::Set, annotation)
    }

    /// Takes an annotation off each; see [`build::clear_annotation`](crate::build::clear_annotation).
    pub fn clear_annotation(self, annotation: &Annotation) -> Result<Outcome, Error> {
        self.change_annotation(Method::Clear, annotation)
    }

    fn change_annotation(self, method: Method, annotation: &Annotation) -> Result<Outcome, Error> {
        let ranges = self.ranges()?;
        let transaction = method.apply(&self.editor.document, &ranges, annotation)?;
        self.editor.commit(transaction.clone())?;
        Ok(Outcome::of(transaction, Some(ranges.len())))
    }

    /// Those of the matches that have offsets.
    pub(super) fn ranges(&self) -> Result<Vec<Range>, Error> {
        Ok(self.list()?.iter().map(Found::range).filter(|range| !range.is_empty()).collect())
    }

    /// Puts each in a new element, given as its start tag: in several, if it cuts through other elements.
    pub fn wrap_in(self, start_tag: &str) -> Result<Outcome, Error> {
        self.edit_source(|edits, range| edits.wrap_range(range, start_tag))
    }

    /// Inserts HTML at each, as typed. Before and after are outside the elements that start or end with the match.
    pub fn insert_html(self, at: At, html: &str) -> Result<Outcome, Error> {
        self.edit_source(|edits, range| edits.insert_html_at_range(range, at, html))
    }

    fn edit_source(
        self,
        edit: impl Fn(&mut Edits<'_>, std::ops::Range<usize>) -> Result<(), EditError>,
    ) -> Result<Outcome, Error> {
        let snapshot = self.editor.snapshot()?;
        let mut matcher = Matcher::new(&self.search)?;
        let found =
            matcher.find(snapshot.document(), self.scope.ranges_in(&snapshot, snapshot.document())?.as_deref())?;
        matcher.finish()?;
        let mut edits = Edits::new(snapshot.dom());
        // The body of a reference can stand in an attribute, where it has no source of its own.
        let sources: Vec<_> = found.iter().filter_map(|found| snapshot.source_of(found.range())).collect();
        sources.iter().try_for_each(|range| edit(&mut edits, range.clone()))?;
        let (transaction, _) = self.editor.revise(&snapshot, &edits.finish()?)?;
        self.editor.commit(transaction.clone())?;
        let notes =
            Vec::from_iter((sources.len() < found.len()).then(|| super::Note::PassedOver(found.len() - sources.len())));
        Ok(Outcome { transaction, matches: Some(sources.len()), notes })
    }

    pub(super) fn apply(self, edit: &FoundEdit) -> Result<Outcome, Error> {
        match edit {
            FoundEdit::Replace(with) => self.replace(with),
            FoundEdit::Remove => self.remove(),
            FoundEdit::Annotate(method, annotation) => self.change_annotation(*method, annotation),
            FoundEdit::WrapIn(html) => self.wrap_in(html),
            FoundEdit::InsertHtml(position, html) => self.insert_html(at(*position), html),
        }
    }
}
