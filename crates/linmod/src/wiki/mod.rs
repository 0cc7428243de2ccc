//! The verbs of a bot that edits Parsoid's HTML; see [`Editor::wiki`].

mod categories;
mod insertions;
mod lines;
mod links;
mod templates;
mod titles;

use linmod_builder::plumbing::{CallEdit, Calls, Citation, WikiEdit};
use linmod_converter::wiki_plumbing::{INDEX, index_in, mw};

use self::titles::Titles;
use crate::{Document, Editor, Element, Error, Node, Note, Outcome, Range, Transaction, Value, wikitext};

/// A page of a wiki; see [`Editor::wiki`]. Each edit is one transaction and one step of the history, and takes time
/// linear in the page.
///
/// Titles are compared as the wiki does: an underscore is a space, the first letter has no case, and only a
/// [known namespace](crate::Converter::with_namespace) before a colon is one. The bodies of references count as part of
/// the page. What a template made does not, and nor do its parameters: a [`Note`] counts the matches there.
#[derive(Debug)]
pub struct Wiki<'e> {
    editor: &'e mut Editor,
    /// The conditions for the verbs on templates.
    calls: Calls,
}

/// A link to a page of the wiki.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Where its text is.
    pub range: Range,
    /// Its target, with any `#section`.
    pub title: String,
}

/// A category that the page is in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Category {
    /// Where its item is.
    pub offset: usize,
    /// Its title, with the namespace.
    pub title: String,
    /// What the page is sorted by there, if not by its title.
    pub sort_key: Option<String>,
}

/// A use of a template.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Template {
    /// Where its node is. Several can share one.
    pub offset: usize,
    /// Its name as typed, trimmed.
    pub name: String,
    /// The wikitext of each parameter, by name. Positional ones are named `1`, `2` and so on.
    pub parameters: std::collections::BTreeMap<String, String>,
}

/// A footnote.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// Where its mark is.
    pub offset: usize,
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its group, if it has one.
    pub group: Option<String>,
    /// Where its text is, to read or to edit; `None` if only a template has that.
    pub body: Option<Range>,
}

impl Editor {
    /// The document as a page of a wiki.
    ///
    /// ```
    /// # use linmod::{Converter, Editor};
    /// let converter = Converter::parsoid();
    /// let page = converter.parse(r#"<p><a rel="mw:WikiLink" href="./Assam">tea</a></p>"#)?;
    /// let mut editor = Editor::new(converter, page);
    /// editor.wiki()?.retarget_link("Assam", "Assam tea")?;
    /// assert_eq!(editor.render(), r#"<p><a rel="mw:WikiLink" href="./Assam_tea">tea</a></p>"#);
    /// # Ok::<(), linmod::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The converter is neither [`parsoid`](crate::Converter::parsoid) nor [`mediawiki`](crate::Converter::mediawiki).
    pub fn wiki(&mut self) -> Result<Wiki<'_>, Error> {
        if !self.converter().is_wiki() {
            return Err(Error::NotAWiki);
        }
        self.build_model()?;
        Ok(Wiki { editor: self, calls: Calls::default() })
    }
}

impl Wiki<'_> {
    fn document(&self) -> &Document {
        self.editor.document()
    }

    fn elements<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (usize, &'a Element)> {
        self.document()
            .nodes()
            .filter(move |node| node.name().starts_with(prefix))
            .filter_map(|node| Some((node.offset(), node.element()?)))
    }

    /// The links to pages of the wiki, in the order of their ends. Linear.
    pub fn links(&self) -> Vec<Link> {
        let links = self.document().annotations().into_iter().filter(|(_, link)| link.name() == "link/mwInternal");
        links.filter_map(|(range, link)| Some(Link { range, title: link.attributes().text("title")?.into() })).collect()
    }

    /// The categories, in order. Linear.
    pub fn categories(&self) -> Vec<Category> {
        let category = |(offset, element): (usize, &Element)| {
            let text = |key| element.attributes().text(key).map(str::to_owned);
            Some(Category { offset, title: text("title")?, sort_key: text("sortKey") })
        };
        self.elements("mwCategory").filter_map(category).collect()
    }

    /// The uses of templates, in order. Linear.
    pub fn templates(&self) -> Vec<Template> {
        let template = |offset, part: &Value| {
            let parameters = part["template"]["params"].as_object().into_iter().flatten();
            let parameters = parameters
                .filter_map(|(key, value)| Some((templates::name_of(key, value), value["wt"].as_str()?.into())));
            Some(Template {
                offset,
                name: part["template"]["target"]["wt"].as_str()?.trim().into(),
                parameters: parameters.collect(),
            })
        };
        let parts = self
            .elements("mwTransclusion")
            .filter_map(|(offset, element)| Some((offset, mw(element)["parts"].as_array()?)));
        parts.flat_map(|(offset, parts)| parts.iter().filter_map(move |part| template(offset, part))).collect()
    }

    /// The references, in order. Linear.
    pub fn references(&self) -> Vec<Reference> {
        let items: Vec<_> = self.document().internal_list().iter().flat_map(Node::children).collect();
        let reference = |(offset, element): (usize, &Element)| {
            let attribute = |key: &str| mw(element)["attrs"][key].as_str().map(str::to_owned);
            let item = index_in(element, INDEX).and_then(|index| items.get(index));
            Reference { offset, name: attribute("name"), group: attribute("group"), body: item.map(Node::inner_range) }
        };
        self.elements("mwReference").map(reference).collect()
    }

    pub(crate) fn apply(self, edit: &WikiEdit) -> Result<Outcome, Error> {
        match edit {
            WikiEdit::RetargetLink(from, to) => self.retarget_link(from, to),
            WikiEdit::AddCategory(title, sort_key) => self.add_category(title, sort_key.as_deref()),
            WikiEdit::RemoveCategory(title) => self.remove_category(title),
            WikiEdit::ReplaceCategory(from, to) => self.replace_category(from, to),
            WikiEdit::InsertTemplate(after, template, parameters) => {
                let parameters: Vec<_> = parameters.iter().map(|(name, value)| (&**name, &**value)).collect();
                self.insert_template(after.clone(), template, &parameters)
            }
            WikiEdit::InsertReference(after, Citation::Html(html), name) => {
                self.insert_reference(after.clone(), html, name.as_deref())
            }
            WikiEdit::InsertReference(after, Citation::Wikitext(wikitext), name) => {
                self.insert_wikitext_reference(after.clone(), wikitext, name.as_deref())
            }
        }
    }

    pub(crate) fn apply_to_calls(self, calls: &Calls, edit: &CallEdit) -> Result<Outcome, Error> {
        Self { calls: calls.clone(), ..self }.edit_calls(&calls.template, edit)
    }

    fn titles(&self) -> Result<Titles, Error> {
        Ok(Titles::of(self.editor.page()?, self.editor.converter().namespaces()))
    }

    /// The note for the matches that `count` finds in the parameters of templates.
    fn left_in_parameters(&self, count: impl FnMut(&str) -> usize) -> Option<Note> {
        wikitext::note_on_parameters(self.document(), count)
    }

    fn commit(
        self,
        transaction: Transaction,
        matches: usize,
        notes: impl IntoIterator<Item = Note>,
    ) -> Result<Outcome, Error> {
        self.editor.commit(transaction.clone())?;
        Ok(self.editor.outcome(transaction, Some(matches), notes))
    }
}
