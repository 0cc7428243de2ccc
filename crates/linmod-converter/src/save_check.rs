//! A schema's objection to a page that edits have made, and which edits can give it cause.

use linmod_core::{Attributes, Data, Document, Element};
use linmod_html::plumbing::{Dialect, Dom};

use crate::{Fragment, WriteError};

/// See [`Converter::with_save_check`](crate::Converter::with_save_check).
#[derive(Clone, Copy, Debug)]
pub(crate) struct SaveCheck {
    pub(crate) marker: &'static str,
    pub(crate) check: fn(&Fragment, &Fragment) -> Result<(), String>,
}

/// A document with its HTML.
#[derive(Clone, Copy)]
pub(crate) struct Version<'a> {
    pub(crate) document: &'a Document,
    pub(crate) html: &'a str,
}

/// How a document was edited.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Edited {
    InTheModel,
    /// Such edits reach what the model does not show.
    InTheHtml,
}

impl SaveCheck {
    /// It parses both pages, unless the edits have kept clear of the marker.
    pub(crate) fn run(self, versions: [Version<'_>; 2], edited: Edited, dialect: Dialect) -> Result<(), WriteError> {
        if !self.is_due(versions, edited) {
            return Ok(());
        }
        let [before, after] =
            versions.map(|version| Fragment(Dom::parse_unlimited(version.html.to_owned().into(), dialect)));
        (self.check)(&before, &after).map_err(WriteError::Refused)
    }

    fn is_due(self, [before, after]: [Version<'_>; 2], edited: Edited) -> bool {
        let count = |version: Version<'_>| version.html.matches(self.marker).count();
        before.html != after.html
            && (edited == Edited::InTheHtml
                || count(before) != count(after)
                || !self.has_same_marked_nodes(before.document, after.document)
                || !attributes(before.document).eq(attributes(after.document))
                || internal_items(before.document) != internal_items(after.document))
    }

    fn has_same_marked_nodes(self, before: &Document, after: &Document) -> bool {
        let [before, after] = [before, after].map(|document| self.marked_nodes(document));
        before.len() == after.len() && before.iter().zip(after).all(|(old, new)| old.is_same_node(new))
    }

    fn marked_nodes(self, document: &Document) -> Vec<&Element> {
        let is_marked = |element: &&Element| {
            element.original().is_some_and(|original| match original.spelling() {
                Some(spelling) => spelling.contains(self.marker),
                None => original.html().is_some_and(|html| html.contains(self.marker)),
            })
        };
        document.nodes().filter_map(|node| node.element()).filter(is_marked).collect()
    }
}

/// A marked node may write one of these.
fn internal_items(document: &Document) -> Option<Data> {
    document.data(document.internal_list()?.inner_range()).ok()
}

/// A new value may stand for a marked node that the page does not show yet.
fn attributes(document: &Document) -> impl Iterator<Item = &Attributes> {
    document.nodes().filter_map(|node| Some(node.element()?.attributes())).filter(|own| !own.is_empty())
}
