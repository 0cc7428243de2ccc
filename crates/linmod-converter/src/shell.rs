//! The markup around the body's content, and edits of it.
//!
//! The head has no items, so that a page keeps VisualEditor's offsets. Its markup is cut into slots: each tag of the
//! skeleton and each child of the head. An attribute `@head/N` of the internal list replaces slot N. So an edit of the
//! head is a transaction like any other, and edits of two slots do not conflict.

use linmod_core::{AttributeChange, Document, Properties, Value};
use linmod_html::plumbing::{Dom, Visit, serialize};
use linmod_html::{Kind, Limits};
use linmod_words::{Hunk, Sides, differences};

use crate::html::syntax_of;

const SLOT: &str = "@head/";

/// The markup before the body's children, and after them.
pub(crate) fn read(dom: &Dom) -> [String; 2] {
    let root = dom.root();
    let body = dom.body();
    let head = root.walk().take_while(|&visit| visit != Visit::Enter(body)).chain([Visit::Enter(body)]);
    let tail = std::iter::successors(Some(Visit::Leave(body)), |&visit| root.step(visit));
    let syntax = dom.dialect().syntax;
    [serialize::steps(syntax, head), serialize::steps(syntax, tail)]
}

/// The markup before the body's content, with its edits.
pub(crate) fn head_of(document: &Document) -> Option<String> {
    let list = document.internal_list().and_then(|list| list.element());
    head_with(document.properties(), list.into_iter().flat_map(|list| list.attributes().iter()))
}

pub(crate) fn head_with<'a>(
    properties: &'a Properties,
    attributes: impl IntoIterator<Item = (&'a str, &'a Value)>,
) -> Option<String> {
    let [head, _] = properties.shell.as_ref()?;
    let edit = |(key, value): (&str, &'a Value)| Some((index_in(key)?, value.as_str()?));
    let edits: Vec<_> = attributes.into_iter().filter_map(edit).collect();
    if edits.is_empty() {
        return Some(head.clone());
    }
    let mut slots = slots(head, properties);
    for (index, markup) in edits {
        slots.get_mut(index).into_iter().for_each(|slot| *slot = markup);
    }
    Some(slots.concat())
}

fn index_in(key: &str) -> Option<usize> {
    key.strip_prefix(SLOT)?.parse().ok()
}

pub(crate) fn is_slot(properties: &Properties, key: &str) -> bool {
    let count = properties.shell.as_ref().map_or(0, |[head, _]| slots(head, properties).len());
    index_in(key).is_some_and(|index| index < count)
}

/// The first slot is empty, and each of the others has the whitespace that follows it.
fn slots<'a>(head: &'a str, properties: &Properties) -> Vec<&'a str> {
    let mut cuts = vec![0, head.len()];
    if let Ok(dom) = Dom::parse(head.to_owned().into(), syntax_of(properties), Limits::default()) {
        let parents = dom.root().descendants().filter(|node| matches!(node.name(), "#document" | "html" | "head"));
        for parent in parents {
            let tags = parent.children().filter(|child| child.kind() != Kind::Text).map(|child| child.open());
            cuts.extend(tags.chain([parent.close()]).map(|tag| tag.start()));
        }
    }
    cuts.sort_unstable();
    cuts.dedup();
    std::iter::once("").chain(cuts.array_windows().map(|&[start, end]| &head[start..end])).collect()
}

fn differing_slots(lists: &Sides<Vec<&str>>, key: impl Fn(&str) -> String) -> Vec<Hunk> {
    let keys = lists.as_ref().map(|slots| slots.iter().map(|slot| key(slot)).collect::<Vec<_>>());
    differences(&keys.old, &keys.new)
}

/// The changes to the internal list of `old` that give it the head of `new`. `key` says which slots are alike.
pub fn shell_changes(old: &Document, new: &Document, key: impl Fn(&str) -> String) -> Vec<AttributeChange> {
    let list = old.internal_list().and_then(|list| list.element());
    let (Some([base, _]), Some(list), Some(wanted)) = (&old.properties().shell, list, head_of(new)) else {
        return Vec::new();
    };
    if head_of(old).as_ref() == Some(&wanted) {
        return Vec::new();
    }
    let lists = Sides { old: slots(base, old.properties()), new: slots(&wanted, new.properties()) };
    let Sides { old: base, new: wanted } = &lists;
    let mut values: Vec<String> = base.iter().map(|&slot| slot.to_owned()).collect();
    for Hunk { old: was, new: is } in differing_slots(&lists, key) {
        let mut markup = wanted[is].iter().copied();
        values[was.clone()].fill_with(|| markup.next().unwrap_or_default().to_owned());
        values[was.end.saturating_sub(1)].extend(markup);
    }
    let change = |(index, value): (usize, String)| {
        let key = format!("{SLOT}{index}");
        let from = list.attributes().get(&key).cloned();
        let to = (value != base[index]).then(|| value.into());
        (from != to).then(|| AttributeChange::new(&key, from, to))
    };
    values.into_iter().enumerate().filter_map(change).collect()
}

/// The markup before the body that differs between two pages, a stretch of slots at a time.
pub fn head_differences(documents: Sides<&Document>, key: impl Fn(&str) -> String) -> Vec<Sides<String>> {
    let heads = documents.map(head_of);
    // A fragment is read as if it had the bare tags of the skeleton.
    let has_fragment = heads.old.is_none() || heads.new.is_none();
    let is_bare = |slot: &str| ["", "<html>", "<head>", "</head>", "<body>"].contains(&slot.trim());
    let lists = Sides::from_fn(|side| {
        let mut list = slots(heads[side].as_deref().unwrap_or_default(), documents[side].properties());
        list.retain(|slot| !(has_fragment && is_bare(slot)));
        list
    });
    let markup = |hunk: Hunk| Sides::from_fn(|side| lists[side][hunk[side].clone()].concat());
    differing_slots(&lists, key).into_iter().map(markup).collect()
}
