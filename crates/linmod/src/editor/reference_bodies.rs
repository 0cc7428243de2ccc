//! Where the page has the bodies of references that the model read from a copy of their markup.

use std::collections::HashMap;

use linmod_converter::Snapshot;
use linmod_converter::wiki_plumbing::{INDEX, MAIN_INDEX, index_in, listed};
use linmod_html::Node;
use linmod_html::plumbing::Dom;

use super::scope::Detached;
use crate::Value;

/// By the offsets at which their content starts.
pub(super) fn places<'a>(snapshot: &Snapshot, dom: &'a Dom) -> HashMap<usize, Detached<'a>> {
    let document = snapshot.document();
    let items = document.internal_list().into_iter().flat_map(|list| list.children());
    let starts: Vec<_> = items.map(|item| item.inner_range().from).collect();
    let by_id: HashMap<_, _> =
        dom.body().descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let in_lists = document.nodes().filter_map(|node| node.element()).flat_map(listed);
    let mut places: Vec<_> =
        in_lists.filter_map(|(index, id)| Some((index, Detached::Children(*by_id.get(id)?)))).collect();

    let is_mark = |node: &Node<'_>| node.attribute("typeof") == Some("mw:Extension/ref");
    let marks: Vec<_> = dom.body().descendants().filter(is_mark).collect();
    for (&mark, range) in marks.iter().zip(snapshot.offsets_of(&marks)) {
        let Some(reference) = range.and_then(|range| document.element_at(range.from)) else { continue };
        let mw: Value = mark.attribute("data-mw").and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
        for (key, html) in [(INDEX, &mw["body"]["html"]), (MAIN_INDEX, &mw["mainBodyHtml"])] {
            let held = index_in(reference, key).zip(html.as_str().filter(|html| !html.is_empty()));
            places.extend(held.map(|(index, html)| (index, Detached::Held(mark, html.into()))));
        }
    }
    places.into_iter().filter_map(|(index, place)| Some((*starts.get(index)?, place))).collect()
}
