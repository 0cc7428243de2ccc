//! Keeping every citation's text through removals and insertions, which reach beyond the reference itself.

use std::cell::LazyCell;
use std::collections::HashMap;

use linmod_core::{AttributeChange, Data, Document, Element, Item, Node, Operation, Value};

use super::data_mw;
use super::reference_bodies::index_in;
use super::vocabulary::{INDEX, MAIN_INDEX, Name, in_group_of, is_sub_reference, mw, name_of};
use crate::Fragment;

/// How a reference says which text it has.
#[derive(PartialEq, Eq, Hash)]
enum Pointer {
    Name(Name),
    /// The id of an element in a list, and the `about` of a follow reference, which has a part of that element.
    Listed(String, Option<String>),
}

fn references(document: &Document) -> impl Iterator<Item = (usize, &Element)> {
    document.nodes_of_type("mwReference").filter_map(|node| Some((node.offset(), node.element()?)))
}

/// The name of a reference, and its attribute that has the index of that name's text.
fn by_name(reference: &Element) -> Option<(Name, &'static str)> {
    Some((name_of(mw(reference))?, if is_sub_reference(mw(reference)) { MAIN_INDEX } else { INDEX }))
}

fn by_id(reference: &Element) -> Option<Pointer> {
    let original = Fragment::new(&reference.original()?.html()?)?;
    let node = original.nodes().next()?;
    let mw = data_mw::parse(node.attribute("data-mw"))?;
    let follower = node.attribute("about").filter(|_| mw["attrs"]["follow"].is_string());
    Some(Pointer::Listed(mw["body"]["id"].as_str()?.into(), follower.map(Into::into)))
}

/// What leads to the text whose index a reference has under `key`, the surest first.
fn pointers(reference: &Element, key: &str) -> impl Iterator<Item = Pointer> + use<> {
    let listed = (key == INDEX).then(|| by_id(reference)).flatten();
    let named = by_name(reference).filter(|&(_, own)| own == key).map(|(name, _)| Pointer::Name(name));
    listed.into_iter().chain(named)
}

fn items(document: &Document) -> Vec<Node<'_>> {
    document.internal_list().iter().flat_map(Node::children).collect()
}

/// The item that has the text of each name. Under `mediawiki`, a reuse of a sub-reference points at the details.
fn bodies(document: &Document) -> HashMap<Name, Node<'_>> {
    let items = items(document);
    let body = |(_, reference)| {
        let (name, key) = by_name(reference)?;
        Some((name, *items.get(index_in(reference, key)?)?))
    };
    references(document).filter_map(body).collect()
}

/// Each attribute of a reference that is for the index of a text, with the reference and its offset.
fn slots(document: &Document) -> impl Iterator<Item = (usize, &Element, &'static str)> {
    references(document).flat_map(|(offset, reference)| [INDEX, MAIN_INDEX].map(|key| (offset, reference, key)))
}

/// The index of the item that each pointer leads to.
fn targets(document: &Document) -> HashMap<Pointer, usize> {
    let filled = slots(document).filter_map(|(_, reference, key)| Some((reference, key, index_in(reference, key)?)));
    filled.flat_map(|(reference, key, index)| pointers(reference, key).map(move |pointer| (pointer, index))).collect()
}

/// Gives the references of `after` the texts that they had in `before`, where an edit of the HTML removed what held one.
pub(super) fn restore_bodies(before: &Document, after: &Document) -> Vec<Operation> {
    let Some(list) = after.internal_list() else { return Vec::new() };
    let old_items = items(before);
    let old_targets = LazyCell::new(|| targets(before));
    let count = list.children().count();
    let mut restored = HashMap::new();
    let mut added = Data::new();
    let mut changes = Vec::new();
    let unfilled = slots(after).filter(|(_, reference, key)| reference.attributes().get(key) == Some(&Value::Null));
    for (offset, reference, key) in unfilled {
        let Some(&old) = pointers(reference, key).find_map(|pointer| old_targets.get(&pointer)) else { continue };
        let Some(content) = old_items.get(old).and_then(|item| before.items_in(item.inner_range()).ok()) else {
            continue;
        };
        let next = count + restored.len();
        let index = *restored.entry(old).or_insert_with(|| {
            added.append(&Data::node(Element::new("internalItem"), content.collect::<Data>()));
            next
        });
        changes.push((offset, AttributeChange::new(key, Some(Value::Null), Some(index.into())).into()));
    }
    changes.extend((!added.is_empty()).then(|| (list.inner_range().to, Operation::replace("", added))));
    spanning(after, changes)
}

fn spanning(document: &Document, changes: Vec<(usize, Operation)>) -> Vec<Operation> {
    let mut operations = Vec::new();
    let mut reached = 0;
    for (offset, operation) in changes {
        operations.extend((offset > reached).then(|| Operation::Retain(offset - reached)));
        operations.push(operation);
        reached = offset;
    }
    operations.push(Operation::Retain(document.len() - reached));
    operations
}

/// Whether a reference of the page has this name, in template output too.
pub fn defined_name(document: &Document, name: &str) -> bool {
    let quoted = Value::from(name).to_string().replace('&', "&amp;").replace('"', "&quot;");
    let needle = format!("&quot;name&quot;:{quoted}");
    let has_it = |item| match item {
        Item::Open(element) if element.name() == "mwReference" => {
            name_of(mw(element)).is_some_and(|own| own.within_group == name)
        }
        Item::Open(element) if element.name().starts_with("mw") => {
            let original = element
                .original()
                .filter(|original| original.spelling().is_none_or(|html| html.contains("mw:Extension/ref")));
            original.and_then(|original| original.html()).is_some_and(|html| html.contains(&needle))
        }
        _ => false,
    };
    document.items().any(has_it)
}

/// The first of `name-2`, `name-3` and so on that none of the documents has.
pub fn free_name(documents: &[&Document], name: &str) -> String {
    let mut candidates = (2_usize..).map(|number| format!("{name}-{number}"));
    candidates.find(|name| !documents.iter().any(|document| defined_name(document, name))).unwrap_or_default()
}

/// Renames the references of `source` whose names mean another text in `target`.
pub(super) fn rename_clashes(target: &Document, source: &Document) -> Vec<Operation> {
    let theirs = if source.internal_items_shared_with(target) > 0 { HashMap::new() } else { bodies(source) };
    let ours = if theirs.is_empty() { HashMap::new() } else { bodies(target) };
    let content = |document: &Document, item: &Node<'_>| document.data(item.inner_range()).ok();
    let clashes = |(name, item): &(&Name, &Node<'_>)| match ours.get(*name) {
        Some(own) => content(target, own) != content(source, item),
        None => defined_name(target, &name.within_group),
    };
    let new_names: HashMap<_, _> = theirs
        .iter()
        .filter(clashes)
        .map(|(name, _)| (name, free_name(&[target, source], &name.within_group)))
        .collect();
    let rename = |(offset, reference)| {
        let old = mw(reference);
        let new = renamed(old, &new_names);
        (new != *old).then(|| (offset, AttributeChange::new("mw", Some(old.clone()), Some(new)).into()))
    };
    spanning(source, references(source).filter_map(rename).collect())
}

/// A reference's `data-mw` with the new names in place of the old.
fn renamed(old: &Value, new_names: &HashMap<&Name, String>) -> Value {
    let mut new = old.clone();
    for pointer in ["/attrs/name", "/attrs/follow", "/mainRef"] {
        if let Some(Value::String(name)) = new.pointer_mut(pointer)
            && let Some(new_name) = new_names.get(&in_group_of(old, name))
        {
            name.clone_from(new_name);
        }
    }
    new
}
