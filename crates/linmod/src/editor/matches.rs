//! Editing by what the page says.

use std::rc::Rc;

use linmod_builder::plumbing::{Aim, Doubts, FoundEdit, Matcher, Method, Pick, Quota};
use linmod_converter::Snapshot;
use linmod_html::plumbing::{Blanks, Named, Reach};
use linmod_html::{At, EditError, Edits, Harm, Page};

use super::chosen::at;
use super::gate::{Intent, Phrases};
use super::left::Old;
use super::lookout::Lookout;
use super::page::{Staged, is_word_for_word};
use super::scope::Scope;
use super::{Editor, Error, Note, Outcome, fields, locating};
use crate::build::{BuildError, Found, Search};
#[cfg(feature = "mediawiki")]
use crate::wikitext::prose;
use crate::{Annotation, Document, Range, Transaction};

type RangeEdit<'a> = dyn Fn(&mut Edits<'_>, std::ops::Range<usize>, &str) -> Result<(), EditError> + 'a;

const LONG_REPLACEMENT: usize = 1024;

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
        Ok(Matches { scope: Scope::of(&search, &self.selectors)?, editor: self, search })
    }

    /// The ranges of `scope` in which text may be found; `None` for all of the document.
    #[cfg_attr(not(feature = "mediawiki"), expect(unused_variables, reason = "there are no wikis"))]
    pub(super) fn searchable(&self, document: &Document, scope: Option<Vec<Range>>) -> Option<Vec<Range>> {
        #[cfg(feature = "mediawiki")]
        if self.converter.is_wiki() {
            return prose::without_bare_links(document, scope);
        }
        scope
    }

    pub(super) fn matcher(&self, search: &Search) -> Result<Matcher, Error> {
        Ok(Matcher::new(search)?.with_limit(self.converter.limits().input_bytes))
    }
}

impl Matches<'_> {
    /// All of them: those without offsets, as in a `title`, first, and then the others in order.
    pub fn list(&self) -> Result<Vec<Found>, Error> {
        match self.in_order_of_source()? {
            Some(search) => self.find(&search, self.editor.model()?),
            None => self.find(&self.search, self.editor.model()?),
        }
    }

    /// The matches without offsets are found first, and a person counts in the order of the page. So a search for one by its
    /// number may need another number.
    fn in_order_of_source(&self) -> Result<Option<Search>, Error> {
        let aim = self.search.aim();
        let (Pick::Nth(number), false) = (aim.quota.pick, self.scope.is_everything()) else { return Ok(None) };
        let every = self.search.clone().aimed(Aim { quota: Quota::default(), ..aim.clone() });
        let found = self.find(&every, self.editor.model()?)?;
        let mut all: Vec<_> = self.editor.sources(&found)?.into_iter().zip(1..).collect();
        all.sort_by_cached_key(|(source, _)| source.as_ref().map_or(usize::MAX, |range| range.start));
        Ok(all.get(number.wrapping_sub(1)).map(|(_, number)| self.search.clone().nth(*number)))
    }

    /// `document` has to be written as the editor's page.
    fn find(&self, search: &Search, document: &Document) -> Result<Vec<Found>, Error> {
        self.find_under(search, document, &self.editor.lookout_for(search, document)?)
    }

    fn find_under(&self, search: &Search, document: &Document, lookout: &Rc<Lookout>) -> Result<Vec<Found>, Error> {
        let mut matcher = Matcher::new(search)?.with_guard(lookout.clone());
        let mut found = Vec::new();
        let mut ranges = None;
        if !self.scope.is_everything() {
            let page = self.editor.page()?;
            fields::replaced(self.editor, document, &self.scope, &mut matcher, lookout, &mut |own| {
                found.push(own.clone().with_source(lookout.field()));
                own.text().into()
            })?;
            locating::narrowed(page, &self.search, &mut found)?;
            ranges = self.scope_in(document, page)?;
        }
        found.extend(matcher.find(document, self.editor.searchable(document, ranges).as_deref())?);
        matcher.finish()?;
        Ok(found)
    }

    fn scope_in(&self, document: &Document, page: &Page) -> Result<Option<Vec<Range>>, Error> {
        let converter = &self.editor.converter;
        self.scope.ranges_in(converter, page.dom(), &Snapshot::of(converter, document, page)?, document)
    }

    fn settled(&mut self) -> Result<Staged, Error> {
        let Self { editor, search, scope } = self;
        editor.settled(|document| {
            let found = scope.is_everything().then(|| Matcher::new(search).ok()?.find(document, None).ok())??;
            Some(found.iter().map(Found::range).collect())
        })
    }

    /// Replaces each word by word; see [`build::replace_matches`](crate::build::replace_matches). A regex's groups may
    /// stand in `with`, as `$1` or `${name}`.
    pub fn replace(self, with: &str) -> Result<Outcome, Error> {
        let matcher = self.editor.matcher(&self.search)?;
        let template = matcher.template(with)?;
        let warning =
            template.backslash_group().map(|group| self.editor.answer(Harm::BackslashGroup(group))).transpose()?;
        // Comparing words until the limit is reached would make the refusal slow.
        if with.len() > LONG_REPLACEMENT && !with.contains('$') {
            let limit = self.editor.converter.limits().input_bytes;
            if self.list()?.len().saturating_mul(with.len()) > limit {
                return Err(BuildError::TooLarge { limit }.into());
            }
        }
        let mut outcome = self.replace_with(|found| template.expand(found))?;
        outcome.notes.extend(warning.map(Note::Gate));
        Ok(outcome)
    }

    /// Replaces each by what the [list](Search::list) of the search has for it. Nothing is replaced twice.
    pub fn replace_as_listed(self) -> Result<Outcome, Error> {
        let search = self.search.clone();
        self.replace_with(|found| search.replacement(found).into())
    }

    /// The same with a replacement that is computed for each.
    pub fn replace_with(self, mut with: impl FnMut(&Found) -> String) -> Result<Outcome, Error> {
        let sought = self.editor.sought(Old::Phrase(self.search.clone()), self.search.aim());
        let with: &mut dyn FnMut(&Found) -> String = &mut with;
        let outcome = match self.editor.has_to_read_plainly(Some(&self.search)) {
            true => self.editor.in_plain_reading(|plain| plain.search(self.search)?.replace_in_reading(with)),
            false => self.replace_in_reading(with),
        };
        Ok(Outcome { sought, ..outcome? })
    }

    fn replace_in_reading(mut self, with: &mut dyn FnMut(&Found) -> String) -> Result<Outcome, Error> {
        self.search = self.in_order_of_source()?.unwrap_or(self.search);
        let matcher = self.editor.matcher(&self.search)?;
        let mut staged = self.settled()?;
        let mut lookout = self.editor.lookout_for(&self.search, &staged.document)?;
        let mut matcher = matcher.with_guard(lookout.clone());
        let mut ranges = None;
        let mut of_fields = None;
        let mut has_met_message = false;
        if !self.scope.is_everything() {
            let before = self.editor.page()?;
            let mut page = fields::replaced(self.editor, &staged.document, &self.scope, &mut matcher, &lookout, with)?;
            let findings = page.take_findings();
            has_met_message = lookout.has_met_message();
            if !page.is(before) {
                staged.push_page(self.editor, &page)?;
                lookout = self.editor.lookout_for(&self.search, &staged.document)?;
                matcher = matcher.with_guard(lookout.clone());
            }
            ranges = self.scope_in(&staged.document, &page)?;
            of_fields = Some((page, findings));
        }
        let ranges = self.editor.searchable(&staged.document, ranges);
        let transaction = matcher.replace(&staged.document, ranges.as_deref(), with)?;
        let (transaction, left) = self.for_wiki(&staged.document, transaction)?;
        let (unused, pairs) = matcher.unused_pairs();
        let doubts = matcher.take_doubts();
        let matches = matcher.finish()?;
        let is_prose = lookout.has_seen_only_prose() && doubts.guesses.is_empty() && is_word_for_word(&transaction);
        let base = of_fields.as_ref().map(|(page, _)| page.clone());
        let intent = Intent::Phrases(Phrases { named: lookout.named(doubts), is_prose, base }.into());
        let catalogues = (has_met_message || lookout.has_met_message()).then_some(Note::Catalogues);
        // The commit changes the tree in place if nobody shares it.
        drop(lookout);
        let transaction = self.editor.commit_staged(staged, Some(transaction), &intent)?;
        self.editor.note_findings(of_fields.map(|(_, findings)| findings).unwrap_or_default());
        let unused = (0 < unused && unused < pairs).then_some(Note::UnusedPairs(unused, pairs));
        Ok(self.editor.outcome(transaction, Some(matches), unused.into_iter().chain(left).chain(catalogues)))
    }

    /// A replacement as a wiki wants it, and the note for what it leaves in the parameters of templates.
    #[cfg_attr(not(feature = "mediawiki"), expect(unused_variables, reason = "there are no wikis"))]
    fn for_wiki(&self, document: &Document, transaction: Transaction) -> Result<(Transaction, Option<Note>), Error> {
        #[cfg(feature = "mediawiki")]
        if self.editor.converter.is_wiki() {
            let left = (!self.scope.is_narrowed()).then(|| prose::left_in_parameters(document, &self.search));
            return Ok((prose::with_entities(transaction)?, left.flatten()));
        }
        Ok((transaction, None))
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

    fn change_annotation(mut self, method: Method, annotation: &Annotation) -> Result<Outcome, Error> {
        let staged = self.settled()?;
        let lookout = self.editor.lookout_for(&self.search, &staged.document)?;
        let found = self.find_under(&self.search, &staged.document, &lookout)?;
        let (ranges, left) = self.ranges_for(&staged.document, offsets_of(&found), method, annotation);
        let transaction = method.apply(&staged.document, &ranges, annotation)?;
        // Setting a link replaces the one that was there, and clearing one names it.
        let named = Named { reach: Reach::Places, ..lookout.named(Doubts::default()) };
        let intent = Intent::Phrases(Phrases { named, is_prose: false, base: None }.into());
        let transaction = self.editor.commit_staged(staged, Some(transaction), &intent)?;
        Ok(self.editor.outcome(transaction, Some(ranges.len()), left))
    }

    #[cfg_attr(not(feature = "mediawiki"), expect(unused_variables, reason = "there are no wikis"))]
    fn ranges_for(
        &self,
        document: &Document,
        ranges: Vec<Range>,
        method: Method,
        annotation: &Annotation,
    ) -> (Vec<Range>, Option<Note>) {
        #[cfg(feature = "mediawiki")]
        if self.editor.converter.is_wiki() && matches!(method, Method::Set) {
            return prose::outside_links(document, annotation, ranges);
        }
        (ranges, None)
    }

    /// Those of the matches that have offsets.
    #[cfg(feature = "mediawiki")]
    pub(crate) fn ranges_in(&self, document: &Document) -> Result<Vec<Range>, Error> {
        Ok(offsets_of(&self.find(&self.search, document)?))
    }

    /// Puts each in a new element, given as its start tag: in several, if it cuts through other elements. A regex's groups
    /// may stand in it as `$1` or `${name}`, and are escaped for their place.
    pub fn wrap_in(self, start_tag: &str) -> Result<Outcome, Error> {
        self.edit_source(start_tag, &|edits, range, start_tag| edits.wrap_range(range, start_tag))
    }

    /// Inserts HTML at each, as typed. Before and after are outside the elements that start or end with the match.
    /// Groups work as in [`wrap_in`](Self::wrap_in).
    pub fn insert_html(self, at: At, html: &str) -> Result<Outcome, Error> {
        self.edit_source(html, &|edits, range, html| edits.insert_html_at_range(range, at, html))
    }

    fn edit_source(self, html: &str, edit: &RangeEdit<'_>) -> Result<Outcome, Error> {
        if self.editor.has_to_read_plainly(Some(&self.search)) {
            return self.editor.in_plain_reading(|plain| plain.search(self.search)?.edit_source(html, edit));
        }
        self.editor.build_model()?;
        let page = self.editor.page()?;
        let snapshot = Snapshot::of(&self.editor.converter, self.editor.document(), page)?;
        let scope = self.scope.ranges_in(&self.editor.converter, page.dom(), &snapshot, snapshot.document())?;
        let scope = self.editor.searchable(snapshot.document(), scope);
        let lookout = self.editor.lookout(Some(snapshot.document()))?;
        let mut matcher = Matcher::new(&self.search)?.with_guard(lookout.clone());
        let found = matcher.find(snapshot.document(), scope.as_deref())?;
        let (texts, groups) = matcher.unchecked_template(html).as_markup();
        let blanks = Blanks::new(texts, page.syntax());
        matcher.finish()?;
        // The body of a reference can stand in an attribute, where it has no source of its own.
        let sources: Vec<_> =
            found.iter().filter_map(|found| Some((found, snapshot.source_of(found.range())?))).collect();
        let edited = page.edited(|edits| {
            lookout.tell(edits);
            sources.iter().try_for_each(|(found, range)| {
                let html = blanks.filled(groups.iter().map(|&group| found.group(group).unwrap_or_default()));
                let refusal =
                    |text: &str| Error::UnsafeGroup { line: page.locate(range.start).line, text: text.into() };
                Ok::<_, Error>(edit(edits, range.clone(), &html.map_err(refusal)?)?)
            })
        })?;
        let passed_over = (sources.len() < found.len()).then(|| Note::PassedOver(found.len() - sources.len()));
        self.editor.conclude(edited, sources.len(), passed_over)
    }

    pub(super) fn apply(self, edit: &FoundEdit) -> Result<Outcome, Error> {
        match edit {
            FoundEdit::Replace(with) => self.replace(with),
            FoundEdit::ReplaceList => self.replace_as_listed(),
            FoundEdit::Remove => self.remove(),
            FoundEdit::Annotate(method, annotation) => self.change_annotation(*method, annotation),
            FoundEdit::WrapIn(html) => self.wrap_in(html),
            FoundEdit::InsertHtml(position, html) => self.insert_html(at(*position), html),
        }
    }
}

fn offsets_of(found: &[Found]) -> Vec<Range> {
    found.iter().map(Found::range).filter(|range| !range.is_empty()).collect()
}
