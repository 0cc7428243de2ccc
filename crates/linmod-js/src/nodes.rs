//! The elements, texts and comments of a page, each known by a number.

use std::collections::HashMap;

use linmod::html::Kind;
use linmod::{At, Counting, ElementHandle, Error, LiveElement};
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::errors::{Refusal, Result};
use crate::page::Page;

/// The nodes that a page has handed out. A number has the node's place among them, and in its last two bits its kind.
#[derive(Default)]
pub(crate) struct Numbers {
    handles: Vec<ElementHandle>,
    known: HashMap<ElementHandle, usize>,
}

#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Property {
    Name,
    Text,
    Html,
    InnerHtml,
    Attributes,
}

#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Relation {
    Parent,
    Next,
    Previous,
    Children,
    Nodes,
    Closest,
    Select,
    SelectOne,
}

#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Alteration {
    RemoveAttribute,
    AddClass,
    RemoveClass,
    Rename,
    SetText,
    Unwrap,
    Remove,
}

impl Numbers {
    fn of(&mut self, handles: impl IntoIterator<Item = ElementHandle>) -> Vec<usize> {
        let number = |handle: ElementHandle| {
            *self.known.entry(handle).or_insert_with_key(|handle| {
                self.handles.push(handle.clone());
                let kind = [Kind::Element, Kind::Text].iter().position(|&kind| kind == handle.kind()).unwrap_or(2);
                (self.handles.len() - 1) << 2 | kind
            })
        };
        handles.into_iter().map(number).collect()
    }

    fn get(&self, number: usize) -> Result<&ElementHandle> {
        Ok(self.handles.get(number >> 2).ok_or(Error::Gone)?)
    }
}

#[wasm_bindgen]
impl Page {
    pub fn select(&mut self, selector: &str) -> Result<Vec<usize>> {
        Ok(self.numbers.of(self.page.select(selector)?))
    }

    #[wasm_bindgen(js_name = selectOne)]
    pub fn select_one(&mut self, selector: &str) -> Result<Vec<usize>> {
        Ok(self.numbers.of(self.page.select_first(selector)?))
    }

    pub fn comments(&mut self) -> Result<Vec<usize>> {
        Ok(self.numbers.of(self.page.comments()?))
    }

    pub fn property(&mut self, node: usize, property: Property) -> Result<String> {
        let node = self.node(node)?;
        Ok(match property {
            Property::Name => node.name()?,
            Property::Text => node.text()?,
            Property::Html => node.outer_html()?,
            Property::InnerHtml => node.inner_html()?,
            Property::Attributes => json!(node.attributes()).to_string(),
        })
    }

    pub fn attribute(&mut self, node: usize, name: &str) -> Result<Option<String>> {
        Ok(self.node(node)?.attribute(name))
    }

    pub fn line(&mut self, node: usize) -> Result<Option<usize>> {
        Ok(self.node(node)?.line()?)
    }

    /// That of an attribute, if one is named.
    pub fn span(&mut self, node: usize, attribute: Option<String>) -> Result<Option<Vec<usize>>> {
        let (mark, node) = (self.page.mark_len(), self.node(node)?);
        let span =
            attribute.map_or_else(|| node.span(Counting::Utf16), |name| node.attribute_span(&name, Counting::Utf16));
        Ok(span.map(|span| vec![mark + span.start, mark + span.end]))
    }

    pub fn matches(&mut self, node: usize, selector: &str) -> Result<bool> {
        Ok(self.node(node)?.matches(selector)?)
    }

    pub fn related(&mut self, node: usize, relation: Relation, selector: &str) -> Result<Vec<usize>> {
        let node = self.node(node)?;
        let handles = match relation {
            Relation::Parent => Vec::from_iter(node.parent()?),
            Relation::Next => Vec::from_iter(node.next_element()),
            Relation::Previous => Vec::from_iter(node.previous_element()),
            Relation::Children => node.children()?,
            Relation::Nodes => node.nodes(),
            Relation::Closest => Vec::from_iter(node.closest(selector)?),
            Relation::Select => node.select(selector)?,
            Relation::SelectOne => Vec::from_iter(node.select_first(selector)?),
        };
        Ok(self.numbers.of(handles))
    }

    #[wasm_bindgen(js_name = setAttribute)]
    pub fn set_attribute(&mut self, node: usize, name: &str, value: &str) -> Result<()> {
        Ok(self.node(node)?.set_attribute(name, value)?)
    }

    #[wasm_bindgen(js_name = setRawAttribute)]
    pub fn set_raw_attribute(&mut self, node: usize, name: &str, value: &str) -> Result<()> {
        Ok(self.node(node)?.set_raw_attribute(name, value)?)
    }

    pub fn alter(&mut self, node: usize, alteration: Alteration, text: &str) -> Result<()> {
        Ok(match alteration {
            Alteration::RemoveAttribute => self.node(node)?.remove_attribute(text),
            Alteration::AddClass => self.node(node)?.add_class(text),
            Alteration::RemoveClass => self.node(node)?.remove_class(text),
            Alteration::Rename => self.node(node)?.rename(text),
            Alteration::SetText => self.node(node)?.set_text(text),
            Alteration::Unwrap => self.node(node)?.unwrap(),
            Alteration::Remove => self.page.remove_if_there(self.numbers.get(node)?),
        }?)
    }

    #[wasm_bindgen(js_name = wrapNode)]
    pub fn wrap_node(&mut self, node: usize, start_tag: &str, until: Option<String>) -> Result<Vec<usize>> {
        let new = match until {
            Some(selector) => self.node(node)?.wrap_until(start_tag, &selector),
            None => self.node(node)?.wrap_in(start_tag),
        };
        Ok(self.numbers.of(new?))
    }

    #[wasm_bindgen(js_name = insertHtml)]
    pub fn insert_html(&mut self, node: usize, position: &str, html: &str) -> Result<Vec<usize>> {
        let new = self.node(node)?.insert_html(at(position)?, html)?;
        Ok(self.numbers.of(new))
    }

    #[wasm_bindgen(js_name = insertElement)]
    pub fn insert_element(&mut self, node: usize, position: &str, other: usize) -> Result<()> {
        Ok(self.page.element(self.numbers.get(node)?)?.insert_element(at(position)?, self.numbers.get(other)?)?)
    }
}

impl Page {
    fn node(&mut self, number: usize) -> Result<LiveElement<'_>> {
        Ok(self.page.element(self.numbers.get(number)?)?)
    }
}

fn at(position: &str) -> Result<At> {
    position.parse().map(linmod::at).map_err(Refusal::of)
}
