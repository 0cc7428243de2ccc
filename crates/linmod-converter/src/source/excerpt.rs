//! Checking a patch on an excerpt of the page, so that the check costs what the edit does.
//!
//! The excerpt leaves out runs of sibling blocks that no edit came near. That is sound if the page and the patched
//! excerpt are both [tidy](crate::html::dom::Dom::is_tidy): the parser then starts each block knowing nothing but its
//! ancestors, so a run that has the same ones as before reads as it did before.

use std::iter;
use std::ops::Range;

use linmod_core::{Data, Document, Element, Item, Node, NodeKind};
use rustc_hash::FxHashMap;

use super::align::Hunk;
use super::internal::InternalChanges;
use super::patch::join;
use super::{Loaded, MarkKind, Patched};
use crate::Converter;

/// The document and what its patched source reads as, both without the same blocks.
pub(super) struct Excerpt {
    pub(super) wanted: Document,
    pub(super) found: Document,
}

/// Blocks that are left out: where they are in the loaded document, in the edited one and in the source.
struct Cut {
    old: Range<usize>,
    new: Range<usize>,
    source: Range<usize>,
}

impl Excerpt {
    /// `None` if only the whole page can tell whether the patch is right, or if too little can be left out.
    pub(super) fn new(
        converter: &Converter,
        loaded: &Loaded,
        document: &Document,
        changes: &[Hunk],
        patched: &Patched<'_>,
    ) -> Option<Self> {
        let baseline = &loaded.baseline;
        let is_in_body = changes.last()?.old.end <= baseline.body_range().to;
        if !(loaded.layout.is_tidy && is_in_body && InternalChanges::find(baseline, document, changes).is_empty()) {
            return None;
        }
        let mut cuts = cuts(loaded, document, changes);
        cuts.retain(|cut| !patched.touches(&cut.source));
        // The excerpt is read twice.
        let is_worthwhile = cuts.iter().map(|cut| cut.source.len()).sum::<usize>() * 2 > loaded.text.len();
        if !is_worthwhile || !cuts.is_sorted_by(|a, b| a.source.end <= b.source.start) {
            return None;
        }
        let read = |patches: &[(Range<usize>, String)]| {
            let (read, layout) =
                converter.reread(&source_without(&loaded.text, patches, &cuts), &loaded.options).ok()?;
            let is_page = |document: &Document| document.properties().shell.is_some();
            (layout.is_tidy && is_page(&read) == is_page(baseline)).then_some(read)
        };
        Some(Self { wanted: transplant(baseline, document, &cuts, &read(&[])?)?, found: read(&patched.patches)? })
    }
}

/// All that can be left out between the changes, in order.
fn cuts(loaded: &Loaded, document: &Document, changes: &[Hunk]) -> Vec<Cut> {
    let baseline = &loaded.baseline;
    let starts = iter::once((0, 0)).chain(changes.iter().map(|hunk| (hunk.old.end, hunk.new.end)));
    let ends = changes.iter().map(|hunk| hunk.old.start).chain([baseline.body_range().to]);
    let mut cuts = Vec::new();
    for ((old, new), end) in starts.zip(ends) {
        let mut runs = sibling_runs(baseline, old..end);
        while let Some(run) = runs.pop() {
            // The first block and the last stay, to show what the edits on either side do to their neighbours.
            let mut blocks = run.iter().filter_map(|node| Some((node, block_start(loaded, node)?)));
            let (first, second, last) = (blocks.next(), blocks.next(), blocks.next_back());
            let branches =
                first.into_iter().chain(last.or(second)).filter(|(node, _)| node.spec().kind() == NodeKind::Branch);
            runs.extend(branches.map(|(node, _)| node.children().collect()));

            let Some(((from, start), (to, end))) = second.zip(last) else { continue };
            let (from, to) = (from.offset(), to.offset());
            let cut = Cut { old: from..to, new: new + (from - old)..new + (to - old), source: start..end };
            if start < end && ancestors(baseline, cut.old.start).eq(ancestors(document, cut.new.start)) {
                cuts.push(cut);
            }
        }
    }
    cuts.sort_by_key(|cut| cut.old.start);
    cuts
}

/// The outermost nodes that lie wholly in `range`, by parent.
fn sibling_runs(document: &Document, range: Range<usize>) -> Vec<Vec<Node<'_>>> {
    let (mut runs, mut offset) = (Vec::new(), range.start);
    while offset < range.end {
        let siblings = iter::successors(document.node_at(offset), Node::next_sibling);
        let run: Vec<_> = siblings.take_while(|node| node.range().to <= range.end).collect();
        offset = run.last().map_or(offset, |last| last.range().to);
        runs.push(run);
        // Past the tag that ended the run. Text that ended it goes on to the end of the range.
        offset = if document.node_at(offset).is_some_and(|node| node.is_text()) { range.end } else { offset + 1 };
    }
    runs
}

/// The position of a block's own start tag, if the source has one.
fn block_start(loaded: &Loaded, node: &Node<'_>) -> Option<usize> {
    let is_block = matches!(node.spec().kind(), NodeKind::Branch | NodeKind::ContentBranch | NodeKind::Block);
    node.element().filter(|_| is_block)?.original()?;
    let mark = loaded.layout.marks[loaded.layout.index_of(node.offset())..].iter().find(|mark| mark.width() > 0)?;
    (mark.kind == MarkKind::Open && mark.offset() == node.offset() && !mark.span.is_implied())
        .then(|| mark.span.start())
}

fn ancestors(document: &Document, offset: usize) -> impl Iterator<Item = &Element> {
    document.node_around(offset).into_iter().flat_map(|node| node.path()).filter_map(|node| node.element())
}

fn source_without(source: &str, patches: &[(Range<usize>, String)], cuts: &[Cut]) -> String {
    let removals = cuts.iter().map(|cut| (cut.source.clone(), String::new()));
    let mut all: Vec<_> = patches.iter().cloned().chain(removals).collect();
    all.sort_by_key(|(range, _)| range.start);
    join(source, &all).0
}

/// The items of the body outside `cuts`.
fn body_without<'a>(document: &Document, cuts: impl Iterator<Item = &'a Range<usize>>) -> Option<Data> {
    let (mut data, mut copied) = (Data::new(), 0);
    for cut in cuts {
        data.append(&document.data(copied..cut.start).ok()?);
        copied = cut.end;
    }
    data.append(&document.data(copied..document.body_range().to).ok()?);
    Some(data)
}

/// The edited document without the cuts, made of the elements of `unpatched`, the excerpt of the page as it was loaded.
/// Asking the page's own elements for their markup would have all of it parsed again.
fn transplant(baseline: &Document, document: &Document, cuts: &[Cut], unpatched: &Document) -> Option<Document> {
    let (loaded, read) =
        (body_without(baseline, cuts.iter().map(|cut| &cut.old))?, body_without(unpatched, iter::empty())?);
    let is_alike = |a: Item<'_>, b: Item<'_>| match (a, b) {
        (Item::Open(a), Item::Open(b)) => a.name() == b.name(),
        _ => a == b,
    };
    if !loaded.matches(&read, is_alike) {
        return None;
    }
    let identity = |element: &Element| element.original().map(|original| original.identity());
    let pairs = elements(&loaded).zip(elements(&read));
    let twins: FxHashMap<_, _> = pairs.filter_map(|(old, twin)| Some((identity(old)?, (old, twin)))).collect();
    let twin_of = |element: &Element| {
        let &(old, twin) = twins.get(&identity(element)?)?;
        // The twin's own attributes have the indexes of the excerpt's internal list.
        let like = if element == old { twin } else { element };
        Some(like.clone().with_original(twin.original()?.clone()).with_annotations(element.annotations().clone()))
    };

    let mut data = Data::new();
    for item in body_without(document, cuts.iter().map(|cut| &cut.new))?.items() {
        let twin = if let Item::Open(element) = item { twin_of(element) } else { None };
        data.push(twin.as_ref().map_or(item, Item::Open));
    }
    data.append(&unpatched.data(unpatched.internal_list()?.range()).ok()?);
    Document::new(document.schema(), data).ok()
}

fn elements(data: &Data) -> impl Iterator<Item = &Element> {
    data.items().filter_map(|item| if let Item::Open(element) = item { Some(element) } else { None })
}
