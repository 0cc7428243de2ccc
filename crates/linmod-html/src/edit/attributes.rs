//! The edits of an element's attributes. Each is checked here, and made by the element's [`StartTag`].

use std::borrow::Cow;

use super::{Done, EditError, Edits, Refusal, has_known_prefix};
use crate::node::Visit;
use crate::write::start_tag::{StartTag, ValuePart};
use crate::write::value::Writing;
use crate::write::{serialize, xml};
use crate::{Node, Syntax};

impl<'a> Edits<'a> {
    /// The value that an attribute has after the edits so far.
    pub fn attribute(&self, element: Node<'a>, name: &str) -> Option<Cow<'_, str>> {
        match self.nodes.get(&element.id).and_then(|edit| edit.tag.as_ref()) {
            Some(tag) => tag.value(name),
            None => value_of(element, name).map(Cow::from),
        }
    }

    /// Sets an attribute. It keeps its place and its quotes; a new one comes last, in double quotes. In a template, the
    /// code that the old value had stays code, and the gate refuses other code.
    pub fn set_attribute(&mut self, element: Node<'a>, name: &str, value: &str) -> Done {
        self.set_value(element, name, value, Writing::Text)
    }

    /// Sets an attribute to a value as it is typed; see [`Writing::Raw`].
    pub fn set_raw_attribute(&mut self, element: Node<'a>, name: &str, value: &str) -> Done {
        self.set_value(element, name, value, Writing::Raw)
    }

    fn set_value(&mut self, element: Node<'a>, name: &str, value: &str, writing: Writing) -> Done {
        self.check_attribute(element, name)?;
        self.told.writes_code |= writing == Writing::Raw;
        self.edit_tag(element, name, |tag| tag.set_for_all_cases(name, value, writing))
    }

    /// Takes an attribute away.
    pub fn remove_attribute(&mut self, element: Node<'a>, name: &str) -> Done {
        self.check_attribute(element, name)?;
        self.edit_tag(element, name, |tag| {
            tag.remove(name);
            Ok(())
        })
    }

    /// Gives an attribute the value that `map` makes of the old one. In a template, `map` gets each stretch between the
    /// code, in every branch that has the attribute. Nothing happens if the element lacks it.
    pub fn map_attribute<E: From<EditError>>(
        &mut self,
        element: Node<'a>,
        name: &str,
        writing: Writing,
        map: impl FnMut(ValuePart<'_>) -> Result<String, E>,
    ) -> Result<(), E> {
        self.check_element(element)?;
        if self.attribute(element, name).is_none() {
            return Ok(());
        }
        self.told.writes_code |= writing == Writing::Raw;
        let mut mapped = Ok(());
        self.edit_tag(element, name, |tag| {
            mapped = tag.map(name, writing, map);
            Ok(())
        })?;
        mapped
    }

    /// Adds a class, unless it is there.
    pub fn add_class(&mut self, element: Node<'a>, name: &str) -> Done {
        self.check_class(element, name)?;
        self.edit_tag(element, "class", |tag| tag.add_class(name))
    }

    /// Takes a class away, and the attribute with the last of them.
    pub fn remove_class(&mut self, element: Node<'a>, name: &str) -> Done {
        self.check_class(element, name)?;
        self.edit_tag(element, "class", |tag| {
            tag.remove_class(name);
            Ok(())
        })
    }

    /// Puts `to`, which may be several classes, in the place of the class `from`. None of them is added twice.
    pub fn rename_class(&mut self, element: Node<'a>, from: &str, to: &str) -> Done {
        self.check_class(element, from)?;
        self.check_class(element, to.split_ascii_whitespace().next().unwrap_or_default())?;
        self.edit_tag(element, "class", |tag| {
            tag.rename_class(from, to);
            Ok(())
        })
    }

    /// Gives an attribute another name. Its place and its value keep their bytes.
    ///
    /// # Errors
    /// The element has both attributes.
    pub fn rename_attribute(&mut self, element: Node<'a>, from: &str, to: &str) -> Done {
        self.check_element(element)?;
        self.check_name(element, to)?;
        self.edit_tag(element, from, |tag| tag.rename_attribute(from, to))
    }

    /// Makes an edit of the attribute `name`, which may be none at all.
    pub(super) fn edit_tag(
        &mut self,
        element: Node<'a>,
        name: &str,
        edit: impl FnOnce(&mut StartTag) -> Result<(), Refusal>,
    ) -> Done {
        let earlier = self.nodes.get_mut(&element.id).and_then(|edit| edit.tag.take());
        let mut tag = earlier.unwrap_or_else(|| start_tag_of(element));
        // A second `html` or `body` tag gives the element attributes that the first lacks.
        let is_shared =
            element.is_skeleton() && !self.nodes.get(&element.id).is_some_and(|edit| edit.has_changed(name));
        if let Some(value) = value_of(element, name).filter(|_| is_shared && tag.value(name).is_none()) {
            tag.set(name, value, Writing::Text);
        }
        let len = tag.text().len();
        let done = edit(&mut tag).map_err(|cause| EditError::new(element, cause));
        let added = tag.text().len().saturating_sub(len);
        if !tag.is_edited() && !is_shared {
            return done;
        }
        if tag.is_edited() && !self.dom.is_page() && element.is_skeleton() {
            return Err(EditError::new(element, Refusal::NoTag { name: element.name().into() }));
        }
        let is_concerned = tag.is_edited() || value_of(element, name).is_some();
        if is_concerned {
            let edit = self.of(element);
            edit.tag = Some(tag);
            edit.changed.extend(element.is_skeleton().then(|| name.into()));
        }
        done.and_then(|()| self.spend(element, added))
    }

    fn check_attribute(&self, element: Node<'a>, name: &str) -> Done {
        self.check_element(element)?;
        self.check_name(element, name).or_else(|refusal| self.attribute(element, name).map(drop).ok_or(refusal))
    }

    fn check_class(&self, element: Node<'a>, name: &str) -> Done {
        self.check_element(element)?;
        let is_bad = name.is_empty() || name.contains(|c: char| c.is_ascii_whitespace());
        if is_bad { Err(EditError::new(element, Refusal::BadName { name: name.into() })) } else { Ok(()) }
    }

    fn check_name(&self, element: Node<'a>, name: &str) -> Done {
        let is_name = match self.syntax() {
            Syntax::Xhtml => xml::is_name(name) && has_known_prefix(element, name),
            _ => {
                !name.is_empty()
                    && !name.contains(|c: char| c.is_whitespace() || c.is_control() || "\"'<>/={".contains(c))
            }
        };
        if is_name { Ok(()) } else { Err(EditError::new(element, Refusal::BadName { name: name.into() })) }
    }
}

pub(super) fn value_of<'a>(element: Node<'a>, name: &str) -> Option<&'a str> {
    element.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name)).map(|found| found.value())
}

/// The element's own start tag, or one that is written for it if the source has none that can be edited.
pub(super) fn start_tag_of(element: Node<'_>) -> StartTag {
    let syntax = element.dom.dialect.syntax;
    match element.start_tag().filter(|_| element.is_spelled_as_named()) {
        Some(range) => StartTag::new(&element.dom.source[range], syntax),
        None => StartTag::new(&xml::respelled(serialize::steps(syntax, [Visit::Enter(element)]), syntax), syntax),
    }
}
