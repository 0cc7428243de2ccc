//! A page: its bytes, its text, its edits and its DOM. Nothing else owns any of these.

mod origins;

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use self::origins::{EARLIER, Heir, Origin, Trace, next_serial};
use crate::code::{Edition, detect};
use crate::dom::{Dialect, Dom};
use crate::edit::{EditError, Edits, Refusal};
use crate::encoding::{Encoded, Output, Unwritable};
use crate::gate::{Caution, Finding, Named, Outside, Rejection, Remark, Survey};
use crate::lines::{Lines, Location};
use crate::write::patches::Patches;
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

    pub(crate) fn decode(&self, bytes: &[u8]) -> Result<(Arc<String>, Encoded), ReadError> {
        Encoded::decode(bytes, self.encoding.as_deref(), &self.limits)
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
    caution: Caution,
    is_forced: bool,
    warnings: Arc<[Warning]>,
    findings: Arc<[Finding]>,
    derived: Arc<Derived>,
}

/// What was read.
struct Input {
    text: Arc<String>,
    encoded: Encoded,
    /// See [`Page::dialect_of_code`].
    suspected: OnceLock<Option<Syntax>>,
    serial: u64,
    /// For each id that another file links to, that file.
    referrers: OnceLock<Arc<HashMap<String, String>>>,
    /// The page that it is an excerpt of.
    outside: Option<Arc<Outside>>,
}

/// The patches of one edit, and the edits before it.
struct Link {
    patches: Patches,
    earlier: Option<Arc<Link>>,
    /// How many edits lead to it, with this one.
    depth: usize,
    serial: u64,
    heirs: OnceLock<Vec<Heir>>,
}

/// What follows from the input and the edits, made when it is first needed.
#[derive(Default)]
struct Derived {
    text: OnceLock<Arc<String>>,
    dom: OnceLock<Dom>,
    trace: OnceLock<Trace>,
    rewritten_lines: OnceLock<Vec<usize>>,
    /// Its DOM in the dialect of its code, if it is read in another way.
    best_dom: OnceLock<Dom>,
    survey: Survey,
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
        let (text, encoded) = options.decode(bytes)?;
        Self::decoded(text, encoded, options.syntax, Edition::Counted, options.limits)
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
        let is_plain = !self.dialect.syntax.is_template();
        *self.input.suspected.get_or_init(|| is_plain.then(|| detect::dialect(&self.input.text))?)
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
    /// `edit` fails, HTML cannot express the result, the result is past a limit, or it does some [`Harm`](crate::Harm).
    pub fn edited<'a, E: From<EditError>>(
        &'a self,
        edit: impl FnOnce(&mut Edits<'a>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut edits = Edits::new(self.dom());
        edit(&mut edits)?;
        loop {
            let revision = edits.finish()?;
            match self.admit(revision.patches, &edits.named()) {
                Ok(page) => {
                    if let Some(link) = page.last_edit.as_ref().filter(|_| !page.is(self)) {
                        link.heirs.get_or_init(|| edits.heirs(&link.patches));
                    }
                    let mut lines = Lines::new(self.text());
                    let line_of =
                        |range: &Range<usize>| Warning::new(lines.locate(range.start).line, WarningKind::Rewritten);
                    return Ok(page.with_warnings(revision.rewritten.iter().map(line_of).collect()));
                }
                Err(Rejection::Faults(faults)) if edits.pass_over(&faults) => {}
                Err(rejection) => return Err(rejection.into_error(self).into()),
            }
        }
    }

    /// The page with ranges of its text replaced by markup, as it is given. Ranges that overlap become one.
    ///
    /// # Errors
    /// A range is out of bounds or cuts a character, the result is past a limit, or it breaks a block of a template.
    pub fn patched<'a>(&self, patches: impl IntoIterator<Item = (Range<usize>, &'a str)>) -> Result<Self, EditError> {
        let list: Vec<_> = patches.into_iter().map(|(range, text)| (range, text.to_owned())).collect();
        if let Some((range, _)) = list.iter().find(|(range, _)| self.text().get(range.clone()).is_none()) {
            return Err(EditError::at(self.text(), range.start, Refusal::BadRange));
        }
        self.patched_as(Patches::new(list), &Named::markup())?.within_limits()
    }

    /// The same page, whose edits are made although they do some [`Harm`](crate::Harm). Each harm is then one of the
    /// [`findings`](Self::findings). No other refusal is lifted. O(1).
    ///
    /// ```
    /// use linmod_html::{EditError, Page};
    ///
    /// let unwrapped = |page: Page| page.edited(|edits| edits.unwrap(page.select(&"b".parse().unwrap())[0]));
    /// let page = Page::parse("<a href=#tea>Go</a> <b id=tea>Tea</b>")?;
    /// assert!(unwrapped(page.clone()).is_err());
    /// assert!(unwrapped(page.forced())?.findings()[0].remark.is_warning());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn forced(self) -> Self {
        Self { is_forced: true, ..self }
    }

    /// The warnings and the notes that the gate has had for the edits so far.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Where the edits so far have written more than themselves, or less. Each line counts in the page before its edit.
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

    /// What the edits after the first `depth` come to.
    fn patches_after(&self, depth: usize) -> Patches {
        let mut steps: Vec<&Patches> =
            self.links().take_while(|link| link.depth > depth).map(|link| &link.patches).collect();
        steps.reverse();
        Patches::composed(&steps)
    }

    pub(crate) fn last_patches(&self) -> Option<&Patches> {
        self.last_edit.as_ref().map(|link| &link.patches)
    }

    pub(crate) fn last_heirs(&self) -> &[Heir] {
        self.last_edit.as_ref().map_or(&[], |link| link.heirs())
    }

    fn link(&self, patches: Patches, heirs: OnceLock<Vec<Heir>>) -> Arc<Link> {
        let depth = self.last_edit.as_ref().map_or(1, |link| link.depth + 1);
        Arc::new(Link { patches, earlier: self.last_edit.clone(), depth, serial: next_serial(), heirs })
    }

    /// The page after patches that have passed the gate in an excerpt. Its text is made when it is asked for.
    pub(crate) fn followed_by(&self, patches: Patches, heirs: Vec<Heir>) -> Self {
        Self { last_edit: Some(self.link(patches, heirs.into())), ..self.shelved() }
    }

    /// A part of it as a page of its own, which is judged as this one is.
    pub(crate) fn excerpt(
        &self,
        text: Arc<String>,
        dialect: Dialect,
        outside: Arc<Outside>,
    ) -> Result<Self, ReadError> {
        let dom = Dom::parse_as(text.clone(), dialect)?;
        let encoded = Encoded::named(None, false);
        let input = Arc::new(Input {
            text,
            encoded,
            suspected: None.into(),
            referrers: OnceLock::new(),
            serial: next_serial(),
            outside: Some(outside),
        });
        let (warnings, findings) = Default::default();
        Ok(Self { input, last_edit: None, dialect, warnings, findings, derived: Derived::of(dom), ..*self })
    }

    pub(crate) fn outside(&self) -> Option<&Outside> {
        self.input.outside.as_deref()
    }

    pub(crate) fn text_as_read(&self) -> &str {
        &self.input.text
    }

    pub(crate) fn caution(&self) -> Caution {
        self.caution
    }

    pub(crate) fn survey(&self) -> &Survey {
        &self.derived.survey
    }

    /// Its DOM in the best reading of `syntax`, which has to be the [syntax of its code](Self::syntax_of_code).
    pub(crate) fn dom_in(&self, syntax: Syntax) -> &Dom {
        if self.syntax() == syntax && (self.dialect.edition == Edition::Best || !syntax.is_dialect()) {
            return self.dom();
        }
        let dialect = Dialect { syntax, edition: Edition::Best, is_literal: false, ..self.dialect };
        self.derived.best_dom.get_or_init(|| Dom::parse_unlimited(self.shared_text().clone(), dialect))
    }

    pub(crate) fn with_findings(mut self, findings: Vec<Finding>) -> Self {
        if !findings.is_empty() {
            self.findings = self.findings.iter().cloned().chain(findings).collect();
        }
        self
    }

    fn with_warnings(mut self, warnings: Vec<Warning>) -> Self {
        if !warnings.is_empty() {
            self.warnings = self.warnings.iter().cloned().chain(warnings).collect();
            self = self.without_dom();
        }
        self
    }

    /// Markup that was written as it was given has to be parsed, to know that it is within the limits.
    pub(crate) fn within_limits(self) -> Result<Self, EditError> {
        let dom = Dom::parse_as(self.shared_text().clone(), self.dialect);
        Ok(Self { derived: Derived::of(dom.map_err(|excess| EditError::at("", 0, Refusal::Excess(excess)))?), ..self })
    }

    /// Whether writing it would turn bytes that do not decode into U+FFFD, now that it has had `patches`.
    pub(crate) fn may_destroy_bytes(&self, patches: &Patches) -> bool {
        let has_mark = patches.as_slice().iter().any(|(_, text)| text.contains(char::REPLACEMENT_CHARACTER));
        has_mark && self.output().destroys_bytes
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Page {
    pub fn decoded(
        text: Arc<String>,
        encoded: Encoded,
        syntax: Syntax,
        edition: Edition,
        limits: Limits,
    ) -> Result<Self, ReadError> {
        let dom = Dom::parse_in(text.clone(), syntax, edition, limits)?;
        Ok(Self {
            input: Arc::new(Input {
                text,
                encoded,
                suspected: OnceLock::new(),
                referrers: OnceLock::new(),
                serial: next_serial(),
                outside: None,
            }),
            last_edit: None,
            dialect: dom.dialect,
            caution: Caution::Usual,
            is_forced: false,
            warnings: Arc::default(),
            findings: Arc::default(),
            derived: Derived::of(dom),
        })
    }

    pub fn with_caution(self, caution: Caution) -> Self {
        Self { caution, ..self }
    }

    pub fn is_forced(&self) -> bool {
        self.is_forced
    }

    /// Its findings, which it then no longer has.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        if self.findings.is_empty() { Vec::new() } else { std::mem::take(&mut self.findings).to_vec() }
    }

    /// The same page with one more note.
    pub fn with_remark(self, line: usize, remark: Remark) -> Self {
        self.with_findings(vec![Finding::new(line, remark)])
    }

    /// What leads from the text that was read to this one.
    pub fn all_patches(&self) -> Patches {
        self.patches_after(0)
    }

    /// What leads from the text of `earlier` to this one. It is linear in the edits that the two do not share.
    pub fn patches_since(&self, earlier: &Self) -> Patches {
        if !Arc::ptr_eq(&self.input, &earlier.input) {
            return Patches::between_texts(earlier.text(), self.text());
        }
        let depth = self.shared_depth(earlier);
        Patches::between([(&earlier.patches_after(depth), earlier.text()), (&self.patches_after(depth), self.text())])
    }

    pub fn shared_text(&self) -> &Arc<String> {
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
            let mut previous = self.derived.previous.lock().ok().and_then(|mut previous| previous.take());
            let unshared = previous.as_mut().and_then(Arc::get_mut).and_then(|previous| previous.dom.take());
            let old = unshared.map(Cow::Owned).or_else(|| previous.as_ref()?.dom.get().map(Cow::Borrowed));
            let text = self.shared_text().clone();
            match old.zip(self.last_patches()) {
                Some((old, patches)) => Dom::after(old, patches, text, self.dialect),
                None => Dom::parse_unlimited(text, self.dialect),
            }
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
        match Arc::get_mut(&mut self.derived).and_then(|derived| derived.dom.take()) {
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

    /// The page after patches that are known to read as they are meant. It has yet to pass the gate.
    pub fn revised(&self, patches: Patches, warnings: Vec<Warning>) -> Self {
        let mut page = self.clone().with_warnings(warnings);
        if !patches.is_empty() {
            let text = OnceLock::from(Arc::from(patches.apply(self.text())));
            let previous = Mutex::new(self.derived.dom.get().map(|_| self.derived.clone()));
            page.derived = Arc::new(Derived { text, previous, ..Derived::default() });
            page.last_edit = Some(self.link(patches, OnceLock::new()));
        }
        page
    }

    /// Refuses a page that edits have taken past the size limit.
    pub fn check_size(&self) -> Result<(), ReadError> {
        // Decoding can make a text longer than the bytes that the limit let in.
        let len = self.text().len();
        if len > self.input.text.len() { self.dialect.limits.check_size(len) } else { Ok(()) }
    }

    /// The dialect that a text would be in, if all that looks like code in it is code.
    pub fn dialect_at_a_glance(text: &str) -> Option<Syntax> {
        detect::dialect_at_a_glance(text)
    }

    /// As [`dialect_of_code`](Self::dialect_of_code), for a text that has not been parsed.
    pub fn dialect_in(text: &str) -> Option<Syntax> {
        detect::dialect(text)
    }

    /// Whether `text` has the same code as this page, and as many tags without a partner.
    pub fn has_code_of(&self, text: &str) -> bool {
        fn pieces(dom: &Dom) -> impl Iterator<Item = &str> {
            dom.code.iter().map(|code| &dom.source[code.range.clone()])
        }
        let Some(syntax) = self.syntax_of_code() else {
            let mut entities = self.shapes_in(self.text()).into_iter().map(|shape| &self.text()[shape]);
            return entities.all(|shape| !shape.starts_with('&') || text.contains(shape));
        };
        let dom = self.dom_in(syntax);
        let other = Dom::parse_unlimited(text.to_owned().into(), dom.dialect);
        pieces(&other).eq(pieces(dom)) && other.pairing.unpaired == dom.pairing.unpaired
    }

    /// As [`output`](Self::output) for another spelling of all its text.
    pub fn output_as(&self, text: &str) -> Output {
        let Input { text: source, encoded, .. } = &*self.input;
        encoded.encode_patched(source, &Patches::new(vec![(0..source.len(), text.into())]), self.dialect)
    }

    pub fn output(&self) -> Output {
        let Input { text, encoded, .. } = &*self.input;
        let as_it_is = encoded.encode_as_it_is(self.text(), self.dialect);
        as_it_is.unwrap_or_else(|| encoded.encode_patched(text, &self.all_patches(), self.dialect))
    }

    /// Whether it has a doctype, or a tag of `html`, `head` or `body`.
    pub fn has_page_tags(&self) -> bool {
        self.dom().has_page_tags
    }
}

impl Derived {
    fn of(dom: Dom) -> Arc<Self> {
        Arc::new(Self { text: dom.source().clone().into(), dom: dom.into(), ..Self::default() })
    }
}

impl Link {
    fn heirs(&self) -> &[Heir] {
        self.heirs.get().map_or(&[], |heirs| heirs)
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
