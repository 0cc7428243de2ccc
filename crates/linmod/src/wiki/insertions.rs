//! Putting templates and references after a phrase.

use linmod_converter::wiki_plumbing::{INDEX, KEY_ORDER, defined_name, free_name, is_link, is_nowiki, mw};
use serde_json::json;

use super::Wiki;
use super::templates::{check_parameter, set_parameter, target};
use super::titles::checked;
use crate::build::{Metadata, Search, TransactionBuilder};
use crate::wikitext;
use crate::{AnnotationSet, Data, Document, Element, Error, Html, Note, Outcome, Tag, Transaction};

impl Wiki<'_> {
    /// Inserts an inline template after each match, or after the link or the `<nowiki>` that the match ends in. The values
    /// are wikitext.
    pub fn insert_template(
        mut self,
        after: Search,
        template: &str,
        parameters: &[(&str, &str)],
    ) -> Result<Outcome, Error> {
        let mut call = json!({"target": target(&checked(template)?, None, &self.titles()?), "params": {}, "i": 0});
        let mut order = Vec::new();
        for (name, value) in parameters {
            check_parameter(name, value)?;
            order.extend(set_parameter(&mut call, name.trim(), Some(value)));
        }
        let element = Element::new("mwTransclusionInline")
            .with_attribute("mw", json!({"parts": [{"template": call}]}))
            .with_attribute(KEY_ORDER, order);
        let places = self.places_after(after)?;
        let transaction = insert_at(self.document(), &places, |_| element.clone())?;
        self.commit(transaction, places.len(), None)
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
        let source = self.editor.converter().parse(mark.as_str())?;
        let mut places = self.places_after(after)?;
        let document = self.document();
        places.retain(|&place| place <= document.body_range().to);
        let (Some(list), Some(own), Some(element)) =
            (document.internal_list(), source.internal_list(), source.element_at(1))
        else {
            return Err(Error::NotAWiki);
        };
        let index = list.children().count();
        let reuse = Element::new("mwReference").with_attribute("mw", mw(element).clone());
        let nth = |nth| if nth == 0 || name.is_none() { element } else { &reuse }.clone().with_attribute(INDEX, index);
        let marks = insert_at(document, &places, nth)?;
        let mut body = TransactionBuilder::new(document);
        if !places.is_empty() {
            body.retain_to(list.inner_range().to)?.replace(
                0,
                source.items_in(own.inner_range())?.collect::<Data>(),
                Metadata::Keep,
            )?;
        }
        let body = body.finish()?;
        let (marks, _) = marks.rebase(&body, crate::Policy::Spans)?;
        let note = renamed.filter(|_| !places.is_empty()).map(Note::Renamed);
        self.commit(Transaction::squash(&[body, marks])?, places.len(), note)
    }

    /// As [`insert_reference`](Self::insert_reference), for a text that is wikitext, such as a call of a citation template.
    pub fn insert_wikitext_reference(
        self,
        after: Search,
        wikitext: &str,
        name: Option<&str>,
    ) -> Result<Outcome, Error> {
        wikitext::check_closed(wikitext)?;
        if wikitext.trim().is_empty() || wikitext.to_ascii_lowercase().contains("</ref") {
            return Err(Error::BadReference(wikitext.into()));
        }
        let parts = json!({"parts": [wikitext]}).to_string();
        let holder =
            Html::element(&Tag::new("span").with("typeof", "mw:Transclusion").with("data-mw", &*parts), Html::new());
        self.insert_reference(after, holder.as_str(), name)
    }

    /// Inside a link a new node would break that, and inside `<nowiki>` it would vanish.
    fn places_after(&mut self, search: Search) -> Result<Vec<usize>, Error> {
        let document = self.document().clone();
        let ranges = self.editor.search(search)?.ranges_in(&document)?;
        let closed = document.annotations().into_iter().filter(|(_, own)| is_link(own) || is_nowiki(own));
        let mut closed: Vec<_> = closed.map(|(range, _)| range).collect();
        closed.sort_by_cached_key(|range| range.from);
        let mut closed = closed.into_iter().peekable();
        let mut reach = 0;
        let mut places = Vec::new();
        for range in ranges {
            while let Some(around) = closed.next_if(|around| around.from < range.to) {
                reach = reach.max(around.to);
            }
            places.push(range.to.max(reach));
        }
        places.dedup();
        Ok(places)
    }
}

/// Puts an inline node at each place, outside the elements that end there.
fn insert_at(document: &Document, places: &[usize], element: impl Fn(usize) -> Element) -> Result<Transaction, Error> {
    let mut builder = TransactionBuilder::new(document);
    for (nth, &place) in places.iter().enumerate() {
        let before = document.annotations_before(place);
        let [_, next] = document.around(place)?;
        let after = next.map_or(AnnotationSet::EMPTY, |item| item.annotations());
        let around = before[..before.common_elements(after)].iter().cloned().collect();
        builder.retain_to(place)?.replace(0, Data::node(element(nth).with_annotations(around), ""), Metadata::Keep)?;
    }
    Ok(builder.finish()?)
}
