//! A page: its bytes, its text, its edits and its DOM. Nothing else owns any of these.

mod positions;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

pub use self::positions::Origin;
use crate::code::{check, detect};
use crate::dom::{Dialect, Dom, NodeId};
use crate::edit::{EditError, Edits, Refusal, namespaces};
use crate::encoding::{Encoded, Output, Unwritable};
use crate::lines::{Lines, Location};
use crate::write::patches::{Patches, Untouched};
use crate::{Limits, Node, ReadError, Selector, Syntax, Warning, WarningKind};

/// Choices for [`Page::read`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    encoding: Option<String>,
    syntax: Syntax,
    limits: Limits,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the encoding, as an HTTP header would. Only a byte-order mark overrules it.
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Names the syntax.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Sets other limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

/// A page or a fragment. It never changes: an edit gives a new one, which still knows the bytes that were read.
///
/// A clone is O(1). An edited page holds its edits as patches, and not the pages that came before it.
#[derive(Clone)]
pub struct Page {
    input: Arc<Input>,
    last_edit: Option<Arc<Link>>,
    dialect: Dialect,
    warnings: Arc<[Warning]>,
    derived: Arc<Derived>,
}

/// What was read.
struct Input {
    text: Arc<str>,
    encoded: Encoded,
    /// See [`Page::dialect_of_code`].
    suspected: OnceLock<Option<Syntax>>,
}

/// The patches of one edit, and the edits before it.
struct Link {
    patches: Patches,
    earlier: Option<Arc<Link>>,
    /// How many edits lead to it, with this one.
    depth: usize,
    /// What the patches leave alone, for finding a position by bisection.
    untouched: OnceLock<Vec<Untouched>>,
}

/// What follows from the input and the edits, made when it is first needed.
#[derive(Default)]
struct Derived {
    text: OnceLock<Arc<str>>,
    dom: OnceLock<Dom>,
    /// The nodes that have a source, by where it starts.
    starts: OnceLock<Vec<(usize, NodeId)>>,
    rewritten_lines: OnceLock<Vec<usize>>,
    /// That of the page before the last edit, until its DOM has served to make this one's.
    previous: Mutex<Option<Arc<Derived>>>,
}

impl Page {
    /// Parses text, in linear time.
    ///
    /// # Errors
    /// The input is past a [limit](Limits).
    pub fn parse(html: &str) -> Result<Self, ReadError> {
        Self::read(html.as_bytes(), &Options::new().encoding("utf-8"))
    }

    /// Decodes and parses bytes. The encoding is that of a byte-order mark, else that of the options, else UTF-8 if the
    /// bytes are that and not all ASCII, else what an XML declaration or a `meta` tag says, else a guess.
    ///
    /// # Errors
    /// The input is past a [limit](Limits), or the options name an unknown encoding.
    pub fn read(bytes: &[u8], options: &Options) -> Result<Self, ReadError> {
        let (text, encoded) = Encoded::decode(bytes, options.encoding.as_deref(), &options.limits)?;
        Self::decoded(text, encoded, options.syntax, options.limits)
    }

    /// Its text. Every position counts the UTF-8 bytes of this, which are those of a UTF-8 file after any byte-order mark.
    pub fn text(&self) -> &str {
        self.shared_text()
    }

    /// The name of the encoding that it was read from, and is written in.
    pub fn encoding(&self) -> &'static str {
        self.input.encoded.name()
    }

    /// The name of the encoding that its XML declaration or a `meta` tag names, which may not be its own. Linear.
    pub fn declared_encoding(&self) -> Option<&'static str> {
        crate::encoding::declared(self.text().as_bytes()).map(|encoding| encoding.name())
    }

    /// The syntax that it is read in.
    pub fn syntax(&self) -> Syntax {
        self.dialect().syntax
    }

    /// The line and the column of a position. Linear; [`Lines`] finds many in one pass.
    pub fn locate(&self, position: usize) -> Location {
        Lines::new(self.text()).locate(position)
    }

    /// The dialect that the page's code seems to be in, if it was read as plain HTML and looks like a template. Braces in
    /// `pre`, `code`, scripts, comments, JSON attributes and Parsoid's HTML are no evidence. Front matter is. Linear.
    ///
    /// ```
    /// use linmod_html::{Page, Syntax};
    ///
    /// assert_eq!(Page::parse("<p>{% if tea %}Hot{% endif %}")?.dialect_of_code(), Some(Syntax::Jinja));
    /// assert_eq!(Page::parse("<code>{% if tea %}</code>")?.dialect_of_code(), None);
    /// # Ok::<(), linmod_html::ReadError>(())
    /// ```
    pub fn dialect_of_code(&self) -> Option<Syntax> {
        let as_read = Self { last_edit: None, ..self.shelved() };
        let as_read = if self.last_edit.is_none() { self } else { &as_read };
        let is_plain = !self.dialect.syntax.is_template();
        *self.input.suspected.get_or_init(|| is_plain.then(|| detect::dialect(&self.input.text, || as_read.dom()))?)
    }

    /// The root of its DOM.
    pub fn root(&self) -> Node<'_> {
        self.dom().root()
    }

    /// Its body, which for a fragment is the fragment.
    pub fn body(&self) -> Node<'_> {
        self.dom().body()
    }

    /// The elements that match, in document order.
    pub fn select(&self, selector: &Selector) -> Vec<Node<'_>> {
        selector.select(self.dom())
    }

    /// The page after the edits that `edit` asks for. It costs a copy of the text, and a parse of the edited places.
    ///
    /// # Errors
    /// `edit` fails, HTML cannot express the result, or that is past a limit.
    pub fn edited<'a, E: From<EditError>>(
        &'a self,
        edit: impl FnOnce(&mut Edits<'a>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut edits = Edits::new(self.dom());
        edit(&mut edits)?;
        let revision = edits.finish()?;
        let mut lines = Lines::new(self.text());
        let rewritten = revision.rewritten.iter().map(|range| (range.start, WarningKind::Rewritten));
        let half_renamed = revision.half_renamed.iter().map(|&position| (position, WarningKind::EndsElsewhere));
        let warnings = rewritten
            .chain(half_renamed)
            .map(|(position, kind)| Warning::new(lines.locate(position).line, kind))
            .collect();
        let page = self.revised(revision.patches, warnings);
        page.check_against(self)?;
        Ok(page)
    }

    /// The page with ranges of its text replaced by markup, as it is given. Ranges that overlap become one.
    ///
    /// # Errors
    /// A range is out of bounds or cuts a character, or the result is past a limit.
    pub fn patched<'a>(&self, patches: impl IntoIterator<Item = (Range<usize>, &'a str)>) -> Result<Self, EditError> {
        let list: Vec<_> = patches.into_iter().map(|(range, text)| (range, text.to_owned())).collect();
        if let Some((range, _)) = list.iter().find(|(range, _)| self.text().get(range.clone()).is_none()) {
            return Err(EditError::at(self.text(), range.start, Refusal::BadRange));
        }
        let page = self.revised(Patches::new(list), Vec::new());
        let excess = |error| EditError::at("", 0, Refusal::Excess(error));
        page.check_size().map_err(excess)?;
        let dom = Dom::parse_as(page.shared_text().clone(), self.dialect).map_err(excess)?;
        Ok(Self { derived: Derived::of(dom), ..page })
    }

    /// What a person should know about the edits so far. Each line counts in the page before its edit.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The lines at which an edit had to write more than itself, such as tags that misnested formatting left out. Each
    /// counts in the page before that edit.
    pub fn rewritten_lines(&self) -> &[usize] {
        let rewritten = self.warnings.iter().filter(|warning| warning.kind == WarningKind::Rewritten);
        self.derived.rewritten_lines.get_or_init(|| rewritten.map(|warning| warning.line).collect())
    }

    /// The bytes that were read, with only the edited ones changed. Characters that the encoding lacks become numeric
    /// references, and so do all but ASCII in a page of plain ASCII that declares no encoding.
    ///
    /// # Errors
    /// Such a character stands where references mean nothing.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Unwritable> {
        let output = self.output();
        output.unwritable.map_or(Ok(output.bytes), Err)
    }

    fn links(&self) -> impl Iterator<Item = &Arc<Link>> {
        std::iter::successors(self.last_edit.as_ref(), |link| link.earlier.as_ref())
    }

    /// What leads from the text that was read to this one.
    fn all_patches(&self) -> Patches {
        let mut steps: Vec<&Patches> = self.links().map(|link| &link.patches).collect();
        steps.reverse();
        Patches::composed(&steps)
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Page {
    pub fn decoded(text: Arc<str>, encoded: Encoded, syntax: Syntax, limits: Limits) -> Result<Self, ReadError> {
        let dom = Dom::parse(text.clone(), syntax, limits)?;
        let input = Arc::new(Input { text, encoded, suspected: OnceLock::new() });
        Ok(Self { input, last_edit: None, dialect: dom.dialect, warnings: Arc::default(), derived: Derived::of(dom) })
    }

    pub fn shared_text(&self) -> &Arc<str> {
        self.derived.text.get_or_init(|| match self.last_edit {
            Some(_) => self.all_patches().apply(&self.input.text).into(),
            None => self.input.text.clone(),
        })
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn encoded(&self) -> &Encoded {
        &self.input.encoded
    }

    /// An edited page is parsed when it is first looked at. Its edits were held to the limits already.
    pub fn dom(&self) -> &Dom {
        self.derived.dom.get_or_init(|| {
            let previous = self.derived.previous.lock().ok().and_then(|mut previous| previous.take());
            let earlier = previous.as_ref().and_then(|previous| previous.dom.get()).zip(self.last_edit.as_ref());
            Dom::parse_edited(self.shared_text().clone(), self.dialect, earlier.map(|(dom, link)| (dom, &link.patches)))
        })
    }

    /// The same page, which does not share this one's DOM.
    pub fn without_dom(&self) -> Self {
        let derived = Arc::new(Derived { text: self.shared_text().clone().into(), ..Derived::default() });
        Self { derived, ..self.clone() }
    }

    /// The page without its DOM, and that DOM. It is given back if a clone shares the DOM.
    pub fn into_dom(mut self) -> Result<(Self, Dom), Self> {
        self.dom();
        let take = |derived: &mut Derived| {
            derived.starts.take();
            derived.dom.take()
        };
        match Arc::get_mut(&mut self.derived).and_then(take) {
            Some(dom) => Ok((self, dom)),
            None => Err(self),
        }
    }

    /// The same page as no more than its patches. A clone of that makes text and DOM anew for all clones, so shelve it
    /// again before use.
    pub fn shelved(&self) -> Self {
        Self { derived: Arc::default(), ..self.clone() }
    }

    /// The same page with its text made from that of `previous`, if it is one edit after that. A shelved page would
    /// otherwise go through all its edits.
    pub fn revived_after(&self, previous: &Self) -> Self {
        let mut page = self.shelved();
        let address = |link: &Option<Arc<Link>>| link.as_ref().map(Arc::as_ptr);
        let follows = |link: &&Arc<Link>| {
            Arc::ptr_eq(&self.input, &previous.input) && address(&link.earlier) == address(&previous.last_edit)
        };
        if let Some(link) = self.last_edit.as_ref().filter(follows) {
            let text = OnceLock::from(Arc::from(link.patches.apply(previous.text())));
            page.derived = Arc::new(Derived { text, ..Derived::default() });
        }
        page
    }

    /// Whether both are one version of one input.
    pub fn is(&self, other: &Self) -> bool {
        let address = |page: &Self| page.last_edit.as_ref().map(Arc::as_ptr);
        Arc::ptr_eq(&self.input, &other.input) && address(self) == address(other)
    }

    /// The page after patches that are known to read as they are meant.
    pub fn revised(&self, patches: Patches, warnings: Vec<Warning>) -> Self {
        let mut page = self.clone();
        if !warnings.is_empty() {
            page.warnings = self.warnings.iter().cloned().chain(warnings).collect();
            page = page.without_dom();
        }
        if !patches.is_empty() {
            let text = OnceLock::from(Arc::from(patches.apply(self.text())));
            let previous = Mutex::new(self.derived.dom.get().map(|_| self.derived.clone()));
            page.derived = Arc::new(Derived { text, previous, ..Derived::default() });
            page.last_edit = Some(Arc::new(Link {
                patches,
                earlier: self.last_edit.clone(),
                depth: self.last_edit.as_ref().map_or(1, |link| link.depth + 1),
                untouched: OnceLock::new(),
            }));
        }
        page
    }

    /// Refuses a page that edits have taken past the size limit.
    pub fn check_size(&self) -> Result<(), ReadError> {
        // Decoding can make a text longer than the bytes that the limit let in.
        let len = self.text().len();
        if len > self.input.text.len() { self.dialect.limits.check_size(len) } else { Ok(()) }
    }

    /// Refuses a page that its next reader would not take, although that took `before`, which is one edit earlier.
    pub fn check_against(&self, before: &Self) -> Result<(), EditError> {
        self.check_size().map_err(|error| EditError::at("", 0, Refusal::Excess(error)))?;
        if self.dialect.syntax == Syntax::Xhtml && !self.is(before) {
            namespaces::check(self.dom(), || before.dom())?;
        }
        match &self.last_edit {
            Some(link) if self.dialect.syntax.is_dialect() && !self.is(before) => {
                check::edits(before.dom(), self.dom(), &link.patches)?
            }
            _ => {}
        }
        Ok(())
    }

    /// The warning for edits that have cut into what looks like code. The DOM is needed only if they may have.
    pub fn code_warning(&self) -> Option<Warning> {
        let text = &self.input.text;
        let is_clear =
            self.last_edit.is_none() || self.dialect.syntax.is_template() || self.input.suspected.get() == Some(&None);
        let likely = (!is_clear).then(|| detect::dialect_at_a_glance(text))??;
        let patches = self.all_patches();
        detect::damage(text, self.text(), &patches, likely)?;
        let syntax = self.dialect_of_code()?;
        let position = detect::damage(text, self.text(), &patches, syntax)?;
        Some(Warning::new(Lines::new(text).locate(position).line, WarningKind::ChangedCode(syntax)))
    }

    /// The dialect that a text would be in, if all that looks like code in it is code.
    pub fn dialect_at_a_glance(text: &str) -> Option<Syntax> {
        detect::dialect_at_a_glance(text)
    }

    /// The number of the first line that was read, has been edited, and passes `test`.
    pub fn edited_line(&self, test: impl Fn(&str) -> bool) -> Option<usize> {
        let text = &self.input.text;
        let mut reached = 0;
        for (range, _) in self.all_patches().as_slice() {
            if range.end < reached {
                continue;
            }
            let start = text[..range.start].rfind('\n').map_or(0, |at| at + 1);
            reached = text[range.end..].find('\n').map_or(text.len(), |len| range.end + len);
            if test(&text[start..reached]) {
                return Some(Lines::new(text).locate(start).line);
            }
        }
        None
    }

    /// Whether `text` has the same code as this template, and as many tags without a partner.
    pub fn has_code_of(&self, text: &str) -> bool {
        fn pieces(dom: &Dom) -> impl Iterator<Item = &str> {
            dom.code.iter().map(|code| &dom.source[code.range.clone()])
        }
        let other = Dom::parse_unlimited(text.into(), self.dialect);
        pieces(&other).eq(pieces(self.dom())) && other.pairing.unpaired == self.dom().pairing.unpaired
    }

    pub fn output(&self) -> Output {
        let Input { text, encoded, .. } = &*self.input;
        let as_it_is = encoded.encode_as_it_is(self.text(), self.dialect);
        as_it_is.unwrap_or_else(|| encoded.encode_patched(text, &self.all_patches(), self.dialect))
    }

    /// Whether a browser makes the same of both, apart from whitespace that it does not show.
    pub fn reads_like(&self, other: &Self) -> bool {
        crate::write::compare::looks_alike(self.root(), other.root())
    }
}

impl Derived {
    fn of(dom: Dom) -> Arc<Self> {
        Arc::new(Self { text: dom.source.clone().into(), dom: dom.into(), ..Self::default() })
    }
}

/// Dropping a long chain link by link would overflow the stack.
impl Drop for Link {
    fn drop(&mut self) {
        let mut next = self.earlier.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.earlier.take();
        }
    }
}

impl fmt::Debug for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Page")
            .field("encoding", &self.encoding())
            .field("dialect", &self.dialect)
            .finish_non_exhaustive()
    }
}
