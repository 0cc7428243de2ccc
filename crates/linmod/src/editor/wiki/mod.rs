//! The verbs of a bot that edits Parsoid's HTML.

use linmod_builder::plumbing::WikiEdit;
use linmod_converter::wiki_plumbing::{INDEX, KEY_ORDER, defined_name, free_name, href_of, index_in, mw};
use serde_json::json;

use super::{Editor, Error, Note, Outcome};
use crate::build::{self, Metadata, Search, TransactionBuilder};
use crate::{Annotation, AnnotationSet, Data, Document, Element, Html, Node, Range, Tag, Transaction, Value};

/// A page of a wiki; see [`Editor::wiki`]. Each edit is one transaction and one step of the history.
///
/// Titles are compared as the wiki does: an underscore is a space, and the first letter has no case. The bodies of
/// references count as part of the page, and what a template made does not.
#[derive(Debug)]
pub struct Wiki<'e> {
    editor: &'e mut Editor,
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
        if !self.converter.is_wiki() {
            return Err(Error::NotAWiki);
        }
        self.build_model()?;
        Ok(Wiki { editor: self })
    }
}

fn normalized(title: &str) -> String {
    let spaced = title.split(['_', ' ', '\n', '\t']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let mut letters = spaced.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A title without its namespace, whose name depends on the wiki's language.
fn local_name(title: &str) -> String {
    normalized(title.split_once(':').map_or(title, |(_, name)| name))
}

fn checked(title: &str) -> Result<&str, Error> {
    let is_valid = !title.trim().is_empty() && !title.contains(|c: char| c.is_control() || "<>[]{}|".contains(c));
    if is_valid { Ok(title.trim()) } else { Err(Error::BadTitle(title.into())) }
}

fn is_named(template: &Value, name: &str) -> bool {
    let target = &template["target"];
    let wanted = [normalized(name), name.strip_prefix("Template:").map(normalized).unwrap_or_default()];
    let by_href = target["href"].as_str().filter(|href| !href.contains('%')).map(local_name);
    target["wt"].as_str().map(normalized).into_iter().chain(by_href).any(|own| !own.is_empty() && wanted.contains(&own))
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
            let parameters = parameters.filter_map(|(name, value)| Some((name.clone(), value["wt"].as_str()?.into())));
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

    /// Points the links to `from` at `to`. Their text stays, and so does their section unless one of the two names one.
    pub fn retarget_link(self, from: &str, to: &str) -> Result<Outcome, Error> {
        let from = normalized(checked(from)?);
        let to = checked(to)?;
        let new_title = |title: &str| match title.split_once('#') {
            _ if normalized(title) == from => Some(to.to_owned()),
            Some((page, section)) if normalized(page) == from => {
                Some(if to.contains('#') { to.into() } else { format!("{to}#{section}") })
            }
            _ => None,
        };
        let count = self.links().iter().filter(|link| new_title(&link.title).is_some()).count();
        let retargeted = |link: &Annotation| {
            let title = link.attributes().text("title").filter(|_| link.name() == "link/mwInternal")?;
            Some(link.clone().with_attribute("title", new_title(title)?))
        };
        let transaction = build::change_annotations(self.document(), retargeted)?;
        self.commit(transaction, Some(count))
    }

    /// Puts the page in a category, after its last one. If it is there already, only a given sort key is set.
    pub fn add_category(self, title: &str, sort_key: Option<&str>) -> Result<Outcome, Error> {
        let title =
            if checked(title)?.contains(':') { title.trim().to_owned() } else { format!("Category:{}", title.trim()) };
        let document = self.document();
        let categories = self.categories();
        let transaction = match categories.iter().find(|own| local_name(&own.title) == local_name(&title)) {
            Some(own) => {
                build::change_attributes(document, own.offset, sort_key.map(|key| ("sortKey", Some(key.into()))))?
            }
            None => {
                let end = document.body_range().to;
                let stands_free = |offset: &usize| {
                    *offset < end && document.element_at(*offset).is_some_and(|item| item.internal().hoisted.is_none())
                };
                let offset = categories.iter().map(|own| own.offset).rfind(stands_free).map_or(end, |last| last + 2);
                let item =
                    Element::new("mwCategory").with_attribute("title", title).with_attribute("sortKey", sort_key);
                let mut builder = TransactionBuilder::new(document);
                builder.retain_to(offset)?.insert_meta(Data::node(item, ""));
                builder.finish()?
            }
        };
        self.commit(transaction, None)
    }

    /// Takes the page out of a category.
    pub fn remove_category(self, title: &str) -> Result<Outcome, Error> {
        let name = local_name(checked(title)?);
        let found: Vec<_> = self.categories().into_iter().filter(|own| local_name(&own.title) == name).collect();
        let mut builder = TransactionBuilder::new(self.document());
        for category in &found {
            builder.retain_to(category.offset)?.replace(2, "", Metadata::Remove)?;
        }
        let transaction = builder.finish()?;
        self.commit(transaction, Some(found.len()))
    }

    /// Sets the wikitext of a parameter in each use of a template, or removes it for `None`. A new one comes last. Only
    /// the parameter's bytes of `data-mw` change.
    pub fn set_parameter(self, template: &str, name: &str, value: Option<&str>) -> Result<Outcome, Error> {
        let template = checked(template)?;
        let name = checked(name)?;
        let mut builder = TransactionBuilder::new(self.document());
        let mut count = 0;
        for (offset, element) in self.elements("mwTransclusion") {
            let mut new = mw(element).clone();
            let mut order = element.attributes().get(KEY_ORDER).and_then(Value::as_array).cloned().unwrap_or_default();
            let parts = new.get_mut("parts").and_then(Value::as_array_mut).into_iter().flatten();
            for used in parts.filter_map(|part| part.get_mut("template")).filter(|used| is_named(used, template)) {
                count += 1;
                let is_added = set_parameter(used, name, value);
                order.extend(is_added.then(|| name.into()));
            }
            if new != *mw(element) {
                let order = (!order.is_empty()).then(|| order.into());
                builder.retain_to(offset)?.set_attribute("mw", Some(new))?.set_attribute(KEY_ORDER, order)?;
            }
        }
        let transaction = builder.finish()?;
        self.commit(transaction, Some(count))
    }

    /// Inserts an inline template after each match. The values are wikitext.
    pub fn insert_template(
        mut self,
        after: Search,
        template: &str,
        parameters: &[(&str, &str)],
    ) -> Result<Outcome, Error> {
        let template = checked(template)?;
        let title = if template.contains(':') { template.to_owned() } else { format!("Template:{template}") };
        let mut used = json!({"target": {"wt": template, "href": href_of(&title, None)}, "params": {}, "i": 0});
        for (name, value) in parameters {
            set_parameter(&mut used, checked(name)?, Some(value));
        }
        let order: Vec<_> = parameters.iter().map(|(name, _)| name.trim()).collect();
        let element = Element::new("mwTransclusionInline").with_attribute("mw", json!({"parts": [{"template": used}]}));
        let ranges = self.ranges_of(after)?;
        let transaction =
            insert_after(self.document(), &ranges, |_| element.clone().with_attribute(KEY_ORDER, order.clone()))?;
        self.commit(transaction, Some(ranges.len()))
    }

    /// Inserts a reference after each match outside of references. With a name, the later ones reuse the first. A name
    /// that is taken gets a number, with a [`Note`].
    pub fn insert_reference(mut self, after: Search, html: &str, name: Option<&str>) -> Result<Outcome, Error> {
        if let Some(bad) = name.filter(|name| name.trim().bytes().all(|byte| byte.is_ascii_digit())) {
            return Err(Error::BadTitle(bad.into()));
        }
        let renamed =
            name.filter(|name| defined_name(self.document(), name)).map(|name| free_name(&[self.document()], name));
        let attributes = renamed.as_deref().or(name).map_or(json!({}), |name| json!({"name": name}));
        let json = format!(r#"{{"name":"ref","attrs":{attributes},"body":{}}}"#, json!({"html": html}));
        let mark =
            Html::element(&Tag::new("sup").with("typeof", "mw:Extension/ref").with("data-mw", &*json), Html::new());
        let source = self.editor.converter.parse(mark.as_str())?;
        let mut ranges = self.ranges_of(after)?;
        let document = self.document();
        ranges.retain(|range| range.to <= document.body_range().to);
        let (Some(list), Some(own), Some(element)) =
            (document.internal_list(), source.internal_list(), source.element_at(1))
        else {
            return Err(Error::NotAWiki);
        };
        let index = list.children().count();
        let reuse = Element::new("mwReference").with_attribute("mw", mw(element).clone());
        let nth = |nth| if nth == 0 || name.is_none() { element } else { &reuse }.clone().with_attribute(INDEX, index);
        let marks = insert_after(document, &ranges, nth)?;
        let mut body = TransactionBuilder::new(document);
        if !ranges.is_empty() {
            body.retain_to(list.inner_range().to)?.replace(
                0,
                source.items_in(own.inner_range())?.collect::<Data>(),
                Metadata::Keep,
            )?;
        }
        let body = body.finish()?;
        let (marks, _) = marks.rebase(&body, crate::Policy::Spans)?;
        let mut outcome = self.commit(Transaction::squash(&[body, marks])?, Some(ranges.len()))?;
        outcome.notes.extend(renamed.filter(|_| !ranges.is_empty()).map(Note::Renamed));
        Ok(outcome)
    }

    pub(super) fn apply(self, edit: &WikiEdit) -> Result<Outcome, Error> {
        match edit {
            WikiEdit::RetargetLink(from, to) => self.retarget_link(from, to),
            WikiEdit::AddCategory(title, sort_key) => self.add_category(title, sort_key.as_deref()),
            WikiEdit::RemoveCategory(title) => self.remove_category(title),
            WikiEdit::SetParameter(template, name, value) => self.set_parameter(template, name, value.as_deref()),
            WikiEdit::InsertTemplate(after, template, parameters) => {
                let parameters: Vec<_> = parameters.iter().map(|(name, value)| (&**name, &**value)).collect();
                self.insert_template(after.clone(), template, &parameters)
            }
            WikiEdit::InsertReference(after, html, name) => self.insert_reference(after.clone(), html, name.as_deref()),
        }
    }

    fn ranges_of(&mut self, search: Search) -> Result<Vec<Range>, Error> {
        let document = self.document().clone();
        self.editor.search(search)?.ranges_in(&document)
    }

    fn commit(self, transaction: Transaction, matches: Option<usize>) -> Result<Outcome, Error> {
        self.editor.commit(transaction.clone())?;
        Ok(Outcome::of(transaction, matches))
    }
}

/// Says whether the parameter is new. An old one keeps the spelling of its key.
fn set_parameter(template: &mut Value, name: &str, value: Option<&str>) -> bool {
    let Some(template) = template.as_object_mut() else { return false };
    let Some(parameters) = template.entry("params").or_insert_with(|| json!({})).as_object_mut() else { return false };
    let key = parameters.keys().find(|key| key.trim() == name).cloned();
    match (key.as_ref().and_then(|key| parameters.get_mut(key)?.as_object_mut()), value) {
        (Some(old), Some(value)) => drop(old.insert("wt".into(), value.into())),
        (None, Some(value)) => drop(parameters.insert(name.into(), json!({"wt": value}))),
        (_, None) => parameters.retain(|own, _| own.trim() != name),
    }
    key.is_none() && value.is_some()
}

/// Puts an inline node after each range, outside the elements that end there.
fn insert_after(
    document: &Document,
    ranges: &[Range],
    element: impl Fn(usize) -> Element,
) -> Result<Transaction, Error> {
    let mut builder = TransactionBuilder::new(document);
    for (nth, range) in ranges.iter().enumerate() {
        let before = document.annotations_before(range.to);
        let after = document.around(range.to)?[1].map_or(AnnotationSet::EMPTY, |item| item.annotations());
        let around = before[..before.common_elements(after)].iter().cloned().collect();
        builder.retain_to(range.to)?.replace(
            0,
            Data::node(element(nth).with_annotations(around), ""),
            Metadata::Keep,
        )?;
    }
    Ok(builder.finish()?)
}
