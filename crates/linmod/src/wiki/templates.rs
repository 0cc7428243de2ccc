//! The verbs on the calls of a template.

use std::collections::HashSet;

use linmod_builder::plumbing::CallEdit;
use linmod_converter::wiki_plumbing::{KEY_ORDER, href_of, mw, title_of};
use linmod_html::{Node, Page};
use serde_json::{Map, json};

use super::titles::{TEMPLATE, Title, Titles, checked, checked_name};
use super::{Wiki, lines};
use crate::build::{Metadata, TransactionBuilder};
use crate::editor::offsets_of;
use crate::wikitext::{self, without_comments};
use crate::{Converter, Document, Element, Error, Outcome, Value};

/// The offset of a node, and the index of one of its parts.
type Call = (usize, usize);

impl Wiki<'_> {
    /// The same, where the verbs on templates take only the calls in which a parameter has this value, or is missing for
    /// `None`. Whitespace around a value and comments in it do not count.
    ///
    /// ```
    /// # use linmod::{Converter, Editor, Search};
    /// let mut editor = Editor::new(Converter::parsoid(), Converter::parsoid().parse("<p>Tea, thé</p>")?);
    /// editor.wiki()?.insert_template(Search::text("Tea"), "Lang", &[("1", "en")])?;
    /// editor.wiki()?.insert_template(Search::text("thé"), "Lang", &[("1", "fr")])?;
    /// editor.wiki()?.having("1", Some("en")).expect(1).remove_template("Lang")?;
    /// assert_eq!(editor.wiki()?.templates()[0].parameters["1"], "fr");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn having(mut self, parameter: &str, value: Option<&str>) -> Self {
        self.calls.having.push((parameter.into(), value.map(Into::into)));
        self
    }

    /// The same, where the verbs on templates take only the first call.
    pub fn first(mut self) -> Self {
        self.calls.aim.quota.pick = linmod_builder::plumbing::Pick::First;
        self
    }

    /// The same, where the verbs on templates refuse any other number of calls.
    pub fn expect(mut self, count: impl Into<crate::Expected>) -> Self {
        self.calls.aim.quota.expect = Some(count.into());
        self
    }

    /// Sets the wikitext of a parameter in each call of a template, or removes it for `None`. A new one comes last. Only
    /// the parameter's bytes of `data-mw` change.
    pub fn set_parameter(self, template: &str, name: &str, value: Option<&str>) -> Result<Outcome, Error> {
        self.edit_calls(template, &CallEdit::SetParameter(name.into(), value.map(Into::into)))
    }

    /// Renames a parameter in each call that has it. It keeps its place and its spacing.
    ///
    /// # Errors
    /// A call has both parameters.
    pub fn rename_parameter(self, template: &str, from: &str, to: &str) -> Result<Outcome, Error> {
        self.edit_calls(template, &CallEdit::RenameParameter(from.into(), to.into()))
    }

    /// Has each call of a template call another. Its output in the HTML stays as it was.
    pub fn rename_template(self, from: &str, to: &str) -> Result<Outcome, Error> {
        self.edit_calls(from, &CallEdit::Rename(to.into()))
    }

    /// Removes each call of a template. If it had its line to itself, the line goes too.
    ///
    /// # Errors
    /// A call is all that a reference says.
    pub fn remove_template(self, template: &str) -> Result<Outcome, Error> {
        self.edit_calls(template, &CallEdit::Remove)
    }

    pub(super) fn edit_calls(self, template: &str, edit: &CallEdit) -> Result<Outcome, Error> {
        check(edit)?;
        let titles = self.titles()?;
        let title = titles.read(&checked(template)?, TEMPLATE);
        let calls = self.find_calls(template, &title, &titles, edit)?;
        let is_meant = |target: &&String| titles.read(target, TEMPLATE) == title;
        let left = self.left_in_parameters(|value| wikitext::targets(value, "{{").iter().filter(is_meant).count());

        let document = self.document();
        let body_end = document.body_range().to;
        let mut leaving = HashSet::new();
        let mut builder = TransactionBuilder::new(document);
        for own in calls.chunk_by(|a, b| a.0 == b.0) {
            let offset = own[0].0;
            let Some(element) = document.element_at(offset) else { continue };
            match edited(element, own, edit, &titles)? {
                Some((new, _)) if new == *mw(element) => {}
                Some((new, order)) => {
                    builder.retain_to(offset)?.set_attribute("mw", Some(new))?.set_attribute(KEY_ORDER, order)?;
                }
                None if offset < body_end => drop(leaving.insert(offset)),
                None => drop(builder.retain_to(offset)?.replace(2, "", Metadata::Keep)?),
            }
        }
        let transaction = builder.finish()?;
        let transaction = if matches!(edit, CallEdit::Remove) {
            self.editor.commit_then_edit_page(transaction, |editor, after| {
                check_references(editor.document(), after, template)?;
                (!leaving.is_empty()).then(|| page_without(editor.converter(), after, &leaving)).transpose()
            })?
        } else {
            self.editor.commit(transaction.clone())?;
            transaction
        };
        Ok(Outcome::new(transaction, Some(calls.len()), Vec::from_iter(left)))
    }

    fn find_calls(&self, typed: &str, title: &Title, titles: &Titles, edit: &CallEdit) -> Result<Vec<Call>, Error> {
        let is_named = |target: &Value| {
            let name = without_comments(target["wt"].as_str().unwrap_or_default());
            match target["href"].as_str() {
                _ if name.trim() == typed.trim() => true,
                Some(href) => titles.read(&title_of(href), "") == *title,
                None => target["function"].is_null() && titles.read(&name, TEMPLATE) == *title,
            }
        };
        let has = |call: &Value, (name, wanted): &(String, Option<String>)| {
            let value = parameter(call, name).and_then(|key| call["params"][key]["wt"].as_str()).map(without_comments);
            value.as_deref().map(str::trim) == wanted.as_deref().map(str::trim)
        };
        let is_meant = |call: &Value| {
            is_named(&call["target"])
                && self.calls.having.iter().all(|condition| has(call, condition))
                && !matches!(edit, CallEdit::RenameParameter(from, _) if parameter(call, from).is_none())
        };
        let mut calls = Vec::new();
        for (offset, element) in self.elements("mwTransclusion") {
            let parts = mw(element)["parts"].as_array().into_iter().flatten().enumerate();
            calls.extend(
                parts.filter(|(_, part)| part.get("template").is_some_and(is_meant)).map(|(index, _)| (offset, index)),
            );
        }
        Ok(self.calls.aim.quota.taken(calls)?)
    }
}

/// Cite shows an error for a reference with nothing in it.
fn check_references(before: &Document, after: &Document, template: &str) -> Result<(), Error> {
    let empty_ones = |document: &Document| {
        let is_empty = |item: &crate::Node<'_>| {
            let mut items = document.items_in(item.inner_range()).into_iter().flatten();
            item.text().trim().is_empty()
                && !items.any(|item| matches!(item, crate::Item::Open(node) if node.name() != "paragraph"))
        };
        document.internal_list().iter().flat_map(crate::Node::children).filter(is_empty).count()
    };
    if empty_ones(after) > empty_ones(before) {
        return Err(Error::EmptiesReference(template.into()));
    }
    Ok(())
}

/// The page without the nodes at `offsets`. It knows their lines, which the model does not.
fn page_without(converter: &Converter, document: &Document, offsets: &HashSet<usize>) -> Result<Page, Error> {
    let page = converter.page_of(document)?;
    let is_call = |node: &Node<'_>| {
        node.attribute("typeof").is_some_and(|types| types.contains("mw:Transclusion"))
            && !node.parent().is_some_and(|parent| converter.is_generated(parent))
    };
    let firsts: Vec<_> = page.body().descendants().filter(is_call).collect();
    let ranges = offsets_of(converter, document, &page, &firsts)?;
    let chosen =
        firsts.into_iter().zip(ranges).filter(|(_, range)| range.is_some_and(|range| offsets.contains(&range.from)));
    let runs: Vec<_> = chosen.map(|(first, _)| (first, last_of_group(first))).collect();
    lines::without(&page, &runs)
}

fn last_of_group(first: Node<'_>) -> Node<'_> {
    let about = first.attribute("about");
    let group = std::iter::successors(first.next_sibling(), |node| node.next_sibling());
    group.take_while(|node| about.is_some() && node.attribute("about") == about).last().unwrap_or(first)
}

fn check(edit: &CallEdit) -> Result<(), Error> {
    match edit {
        CallEdit::SetParameter(name, value) => check_parameter(name, value.as_deref().unwrap_or_default()),
        CallEdit::RenameParameter(_, to) => check_parameter(to, ""),
        CallEdit::Rename(to) => checked(to).map(drop),
        CallEdit::Remove => Ok(()),
    }
}

pub(super) fn check_parameter(name: &str, value: &str) -> Result<(), Error> {
    if checked_name(name)?.contains('=') {
        return Err(Error::BadTitle(name.into()));
    }
    wikitext::check_closed(value)
}

/// A node's new `data-mw` and the order of its new keys; `None` if nothing is left of it.
fn edited(
    element: &Element,
    calls: &[Call],
    edit: &CallEdit,
    titles: &Titles,
) -> Result<Option<(Value, Option<Value>)>, Error> {
    let mut new = mw(element).clone();
    let mut order = element.attributes().get(KEY_ORDER).and_then(Value::as_array).cloned().unwrap_or_default();
    let Some(parts) = new["parts"].as_array_mut() else { return Ok(None) };
    for &(_, index) in calls.iter().rev() {
        let call = &mut parts[index]["template"];
        match edit {
            CallEdit::SetParameter(name, value) => {
                order.extend(set_parameter(call, name.trim(), value.as_deref()).map(Value::from));
            }
            CallEdit::RenameParameter(from, to) => rename_parameter(call, from, to.trim())?,
            CallEdit::Rename(to) => call["target"] = target(&checked(to)?, call["target"]["wt"].as_str(), titles),
            CallEdit::Remove => drop(parts.remove(index)),
        }
    }
    Ok((!parts.is_empty()).then(|| (new, (!order.is_empty()).then(|| order.into()))))
}

/// The target of a call. It keeps the whitespace and the comments around the name in `old`.
pub(super) fn target(name: &str, old: Option<&str>, titles: &Titles) -> Value {
    let title = titles.read(name, TEMPLATE);
    let has_own_prefix = title.namespace == TEMPLATE && name.matches(':').count() > title.name.matches(':').count();
    let typed = name.split_once(':').filter(|_| has_own_prefix).map_or(name, |(_, rest)| rest.trim());
    let spelled = old.map(|old| old.replacen(without_comments(old).trim(), typed, 1));
    let spelled = spelled.filter(|new| without_comments(new).trim() == typed).unwrap_or_else(|| typed.into());
    json!({"wt": spelled, "href": href_of(&titles.spell(&title), None)})
}

/// The name that a parameter is saved under.
pub(super) fn name_of(key: &str, parameter: &Value) -> String {
    let spelled = parameter["key"]["wt"].as_str().filter(|spelled| !spelled.contains("{{"));
    without_comments(spelled.unwrap_or(key)).trim().into()
}

/// The key that a call has a parameter under.
fn parameter<'a>(call: &'a Value, name: &str) -> Option<&'a str> {
    let mut parameters = call["params"].as_object()?.iter();
    parameters.find(|(key, own)| name_of(key, own) == name.trim()).map(|(key, _)| &**key)
}

fn parameters(call: &mut Value) -> Option<&mut Map<String, Value>> {
    call.as_object_mut()?.entry("params").or_insert_with(|| json!({})).as_object_mut()
}

/// Gives the key, if the parameter is new.
pub(super) fn set_parameter(call: &mut Value, name: &str, value: Option<&str>) -> Option<String> {
    let key = parameter(call, name).map(str::to_owned);
    let parameters = parameters(call)?;
    match (key, value) {
        (Some(key), Some(value)) => drop(parameters[&key].as_object_mut()?.insert("wt".into(), value.into())),
        (Some(key), None) => drop(parameters.remove(&key)),
        (None, None) => {}
        (None, Some(value)) => {
            // A parameter that was renamed still has its old name as its key.
            let mut keys = std::iter::successors(Some(name.to_owned()), |key| Some(format!("{key}*")));
            let key = keys.find(|key| !parameters.contains_key(key))?;
            let parameter = if key == name { json!({"wt": value}) } else { json!({"wt": value, "key": {"wt": name}}) };
            parameters.insert(key.clone(), parameter);
            return Some(key);
        }
    }
    None
}

/// The key stays, because Parsoid knows a parameter's place and spacing by that.
fn rename_parameter(call: &mut Value, from: &str, to: &str) -> Result<(), Error> {
    let Some(key) = parameter(call, from).filter(|_| from.trim() != to).map(str::to_owned) else { return Ok(()) };
    if parameter(call, to).is_some() {
        let template = call["target"]["wt"].as_str().unwrap_or_default().trim().into();
        return Err(Error::ParameterTaken { template, name: to.into() });
    }
    if let Some(parameter) = call["params"][&key].as_object_mut() {
        parameter.insert("key".into(), json!({"wt": to}));
    }
    Ok(())
}
