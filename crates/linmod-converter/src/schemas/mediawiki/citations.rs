//! Keeping every citation's text through removals and insertions, which reach beyond the reference itself.

use std::collections::{HashMap, HashSet};

use linmod_core::{AttributeChange, Data, Document, Element, Item, Node, Operation, Value};

use super::data_mw;
use super::reference_bodies::index_in;
use super::references::list_definitions;
use super::vocabulary::{INDEX, MAIN_INDEX, Name, has_type, is_follow, is_ref, is_sub_reference, mw, name_of};
use crate::{DomNode, Fragment};

/// The named references of a page, those in template output included.
#[derive(Default)]
struct Citations {
    texts: HashMap<Name, String>,
    details: HashSet<(Name, String)>,
    used: Vec<Name>,
    /// The `about` of each follow reference, and that of each text that belongs to one.
    follows: [HashSet<String>; 2],
}

impl Citations {
    fn of(page: &Fragment) -> Self {
        let nodes = || page.nodes().flat_map(DomNode::subtree);
        let by_id: HashMap<_, _> = nodes().filter_map(|node| Some((node.attribute("id")?, node))).collect();
        let text_of =
            |html: &Value| Some(Fragment::new(html.as_str()?)?.nodes().map(DomNode::text).collect::<String>());
        let body_of = |mw: &Value| match mw["body"]["html"].as_str() {
            Some("") => None,
            Some(_) => text_of(&mw["body"]["html"]),
            None => Some(by_id.get(mw["body"]["id"].as_str()?)?.text()),
        };
        let mut citations = Self::default();
        let mut all = Vec::new();
        for node in nodes().filter(|&node| has_type(node, "mw:")) {
            let about = node.attribute("about").map(str::to_owned);
            if is_ref(node) {
                all.extend(data_mw::parse(node.attribute("data-mw")));
                citations.follows[0].extend(about);
            } else if is_follow(node) {
                citations.follows[1].extend(about);
            } else if has_type(node, "mw:Extension/references") {
                all.extend(list_definitions(node));
            }
        }
        for mw in all {
            let group = mw["attrs"]["group"].as_str().unwrap_or_default();
            citations.used.extend(mw["attrs"]["follow"].as_str().map(|name| [group, name].map(Into::into)));
            let Some(name) = name_of(&mw) else { continue };
            citations.used.push(name.clone());
            let text = if is_sub_reference(&mw) { text_of(&mw["mainBodyHtml"]) } else { body_of(&mw) };
            citations
                .details
                .extend(body_of(&mw).filter(|_| is_sub_reference(&mw)).map(|details| (name.clone(), details)));
            citations.texts.extend(text.map(|text| (name, text)));
        }
        citations
    }
}

/// Refuses a page in which a reference has lost its text, or has another's.
pub(super) fn check(before: &Fragment, after: &Fragment) -> Result<(), String> {
    let before = Citations::of(before);
    let after = Citations::of(after);
    for name @ [_, shown] in &after.used {
        match (before.texts.get(name), after.texts.get(name)) {
            (Some(_), None) => {
                return Err(format!("the reference {shown:?} is still used, but its text would be lost"));
            }
            (Some(old), Some(new)) if old != new && before.details.contains(&(name.clone(), new.clone())) => {
                return Err(format!(
                    "the reference {shown:?} would get a sub-reference's details as its text; use the schema parsoid"
                ));
            }
            _ => {}
        }
    }
    match after.follows[1].iter().find(|about| before.follows[0].contains(*about) && !after.follows[0].contains(*about))
    {
        Some(about) => {
            Err(format!("the text of the follow reference {about} would become part of the main reference's"))
        }
        None => Ok(()),
    }
}

/// A reference with a name.
struct Named<'a> {
    offset: usize,
    element: &'a Element,
    name: Name,
    /// The attribute that has the index of the name's text.
    key: &'static str,
}

fn named(document: &Document) -> impl Iterator<Item = Named<'_>> {
    document.nodes_of_type("mwReference").filter_map(|node| {
        let element = node.element()?;
        let key = if is_sub_reference(mw(element)) { MAIN_INDEX } else { INDEX };
        Some(Named { offset: node.offset(), element, name: name_of(mw(element))?, key })
    })
}

/// The item that has the text of each name. Under `mediawiki`, a reuse of a sub-reference points at the details.
fn bodies(document: &Document) -> HashMap<Name, Node<'_>> {
    let items: Vec<_> = document.internal_list().iter().flat_map(Node::children).collect();
    let body = |named: Named<'_>| Some((named.name, *items.get(index_in(named.element, named.key)?)?));
    named(document).filter_map(body).collect()
}

/// Gives the references of `after` the texts that they had in `before`, where an edit of the HTML removed the holder.
pub fn restore_bodies(before: &Document, after: &Document) -> Vec<Operation> {
    let Some(list) = after.internal_list() else { return Vec::new() };
    let old = bodies(before);
    let count = list.children().count();
    let mut restored = HashMap::new();
    let mut items = Data::new();
    let mut changes = Vec::new();
    for Named { offset, element, name, key } in
        named(after).filter(|named| named.element.attributes().get(named.key) == Some(&Value::Null))
    {
        let Some(content) = old.get(&name).and_then(|item| before.items_in(item.inner_range()).ok()) else { continue };
        let next = count + restored.len();
        let index = *restored.entry(name).or_insert_with(|| {
            items.append(&Data::node(Element::new("internalItem"), content.collect::<Data>()));
            next
        });
        changes.push((
            offset,
            AttributeChange::new(key, element.attributes().get(key).cloned(), Some(index.into())).into(),
        ));
    }
    changes.extend((!items.is_empty()).then(|| (list.inner_range().to, Operation::replace("", items))));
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
            name_of(mw(element)).is_some_and(|[_, own]| own == name)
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
        None => defined_name(target, &name[1]),
    };
    let new_names: HashMap<_, _> =
        theirs.iter().filter(clashes).map(|(name, _)| (name, free_name(&[target, source], &name[1]))).collect();
    let renamed = |node: Node<'_>| {
        let old = mw(node.element()?);
        let group = old["attrs"]["group"].as_str().unwrap_or_default();
        let mut new = old.clone();
        for pointer in ["/attrs/name", "/attrs/follow", "/mainRef"] {
            let name = old
                .pointer(pointer)
                .and_then(Value::as_str)
                .and_then(|name| new_names.get(&[group, name].map(String::from)));
            new.pointer_mut(pointer).zip(name).into_iter().for_each(|(value, name)| *value = name.as_str().into());
        }
        (new != *old).then(|| (node.offset(), AttributeChange::new("mw", Some(old.clone()), Some(new)).into()))
    };
    spanning(source, source.nodes_of_type("mwReference").filter_map(renamed).collect())
}
