//! Text out and back, with its markup on the right words.

use linmod_html::plumbing::Access;
use linmod_html::{Fit, Kind, Node, Page, Segment, Syntax, Translation};

use super::scope::{Scope, Selected};
use super::{Editor, Error, Note, Outcome, Part};
use crate::Converter;
use crate::segments::Language;

impl Editor {
    /// The text of each block, of the title and of the attributes that people read, in order. Linear.
    ///
    /// ```
    /// use linmod::{Editor, Part, Translation};
    ///
    /// let mut editor = Editor::parse("<P>Do <B>not</B> open the <A HREF=/v>valve</A>.")?;
    /// let segment = &editor.segments(&Part::all())?[0];
    /// assert_eq!(segment.text, "Do <b1>not</b1> open the <a2>valve</a2>.");
    ///
    /// let german = Translation::new(&segment.id, "Das <a2>Ventil</a2> <b1>nicht</b1> drehen.");
    /// editor.take_over_segments(&[german], &Part::all())?;
    /// assert_eq!(editor.render(), "<P>Das <A HREF=/v>Ventil</A> <B>nicht</B> drehen.");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    ///
    /// # Errors
    /// A selector is malformed.
    pub fn segments(&self, part: &Part) -> Result<Vec<Segment>, Error> {
        let page = self.page()?;
        Ok(page.segments(&access(&self.converter, &self.scope_of(part)?, page)))
    }

    /// Takes back any of the [`segments`](Self::segments), in any order, as one transaction. A translation finds its text
    /// wherever that now stands; like texts are paired in order. Linear.
    ///
    /// # Errors
    /// A source text is gone, a tag is unknown or misnested, or a link, a field or some code is missing.
    pub fn take_over_segments(&mut self, translations: &[Translation], part: &Part) -> Result<Outcome, Error> {
        let scope = self.scope_of(part)?;
        let page = self.page()?.translated(translations, |page| access(&self.converter, &scope, page))?;
        self.conclude(page, translations.len(), [])
    }

    /// Which of some translations still fit, and which segments have none. Linear.
    ///
    /// # Errors
    /// A selector is malformed, or one id has two texts.
    pub fn fit(&self, translations: &[Translation], part: &Part) -> Result<Fit, Error> {
        let page = self.page()?;
        Ok(page.fit(translations, &access(&self.converter, &self.scope_of(part)?, page))?)
    }

    /// Sets `lang` on the `html` element, and `xml:lang` if it has that. XHTML before HTML5 gets no new `lang`. Linear.
    pub fn set_language(&mut self, language: &Language) -> Result<Outcome, Error> {
        let page = &self.page()?.clone();
        let has_code = |html: &Node<'_>| {
            html.attributes().any(|own| own.name().ends_with("lang") && own.value().contains(['{', '<', '$', '@', '[']))
        };
        let mut roots = page.root().descendants().filter(|node| node.name() == "html");
        let html =
            roots.find(|html| html.start_tag().is_some()).or(page.body().parent().filter(|_| page.dom().is_page()));
        let Some(html) = html.filter(|html| !has_code(html)) else {
            return self.conclude(page.clone(), 0, [Note::NoLanguage]);
        };

        let is_html5 =
            page.root().children().any(|node| node.kind() == Kind::Doctype && !node.outer_html().contains("DTD"));
        let has = |name| html.attribute(name).is_some();
        let takes_lang = has("lang") || is_html5 || page.syntax() != Syntax::Xhtml;
        let names = [takes_lang.then_some("lang"), (has("xml:lang") || !takes_lang).then_some("xml:lang")];
        let edited = page.edited(|edits| {
            names.iter().flatten().try_for_each(|name| edits.set_attribute(html, name, &language.to_string()))
        })?;
        self.conclude(edited, 1, [])
    }

    /// The language tag that the page's `html` element has, as XLIFF wants it.
    pub fn language(&self) -> Option<&str> {
        let html = self.page().ok()?.body().parent()?;
        let is_tag =
            |own: &&str| !own.is_empty() && own.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        html.attribute("lang").or(html.attribute("xml:lang")).filter(is_tag)
    }
}

fn access<'c>(converter: &'c Converter, scope: &Scope, page: &Page) -> impl Fn(Node<'_>) -> Access + use<'c> {
    let Selected { within, except } = scope.ids(page.dom());
    let is_narrowed = scope.is_narrowed();
    // Parsoid writes wikitext from what these were made of, and makes titles and alternative texts itself.
    let is_made = move |node: Node<'_>| {
        let has_own_source =
            |name| matches!(name, "mw:Entity" | "mw:DisplaySpace" | "mw:Nowiki" | "mw:LanguageVariant");
        let types = node.attribute("typeof").unwrap_or_default();
        node.name() == "head" || types.split_ascii_whitespace().any(has_own_source) || converter.is_generated(node)
    };
    move |node| match node.kind() {
        Kind::Document if is_narrowed => Access::Unwanted,
        Kind::Element if except.contains(&node.id()) || (converter.is_wiki() && is_made(node)) => Access::Closed,
        Kind::Element if within.contains(&node.id()) => Access::Wanted,
        Kind::Element if converter.is_wiki() => Access::TextOnly,
        _ => Access::Inherited,
    }
}
