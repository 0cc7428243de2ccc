//! Walking the items and the source side by side, and noting what to delete and what to insert.
//!
//! `nodes` decides about the tags of elements, `annotations` about those of annotations, and `pen` moves through the
//! source.

mod annotations;
mod nodes;
mod pen;

use std::ops::Range;

use linmod_core::{Annotation, Document, Item, Name, Value, is_whitespace};
use rustc_hash::FxHashSet;

use self::nodes::Frame;
use self::pen::{Next, Pen};
use super::Loaded;
use super::align::{Alignment, Hunk};
use super::line_up::{Step, extent, line_up};
use super::patch::{Patched, Patches};
use crate::Converter;
use crate::html::entities::{self, Within};
use crate::write::{Renderer, Style};

struct Splicer<'a> {
    loaded: &'a Loaded,
    old: Renderer<'a>,
    new: Renderer<'a>,
    pen: Pen<'a>,
    annotations: Vec<&'a Annotation>,
    frame: Frame<'a>,
    outer: Vec<Frame<'a>>,
    internal: InternalChanges,
}

/// What may have changed about the nodes that write internal items.
#[derive(Default)]
struct InternalChanges {
    /// The items that changed.
    items: FxHashSet<u64>,
    /// Whether such a node came or went, so that another may now have to write its items.
    holders: bool,
}

/// Patches the source to stand for `document`. The `rewritten` ranges are written from the model.
pub(super) fn splice<'a>(
    converter: &Converter,
    loaded: &'a Loaded,
    document: &Document,
    alignment: &Alignment,
    rewritten: &[Range<usize>],
) -> Option<Patched<'a>> {
    let baseline = &loaded.baseline;
    let internal = InternalChanges::find(baseline, document, &alignment.changes);
    let whole = Hunk { old: 0..baseline.len(), new: 0..document.len() };
    let edited = extent(baseline, document, &alignment.changes);
    let Some(extent) = edited.map(|edited| if internal.holders || !internal.items.is_empty() { whole } else { edited })
    else {
        return Some(Patches::default().apply(&loaded.text));
    };
    let list = line_up(loaded, document, alignment, &extent, rewritten)?;
    let mut splicer = Splicer {
        loaded,
        old: Renderer::new(converter, baseline, Style::Normal),
        new: Renderer::new(converter, document, Style::Normal),
        pen: Pen::new(&loaded.text, list.tokens, list.start),
        annotations: Vec::new(),
        frame: Frame::default(),
        outer: Vec::new(),
        internal,
    };
    list.removed_meta.into_iter().for_each(|span| splicer.pen.patches.change_markup(span.range(), String::new()));
    list.steps.into_iter().for_each(|step| splicer.step(step));
    splicer.annotate(&[], 0, Next::KeptTag);
    let mut patches = splicer.pen.patches;
    patches.is_doubtful |= !loaded.layout.is_regular;
    Some(patches.apply(&loaded.text))
}

impl<'a> Splicer<'a> {
    fn step(&mut self, step: Step<'a>) {
        match step {
            Step::Item(Item::Open(element), offset, token) => self.open(element, offset, token),
            Step::Item(Item::Close(_), offset, token) => self.close(offset, token),
            _ if self.frame.is_muted => {}
            Step::Item(Item::Text(run), offset, token) => {
                self.frame.ends_bare =
                    self.frame.ends_bare || !(run.annotations().is_empty() && run.text().chars().all(is_whitespace));
                if token.is_some() {
                    self.annotate(run.annotations(), offset, Next::KeptContent);
                    self.keep();
                } else {
                    self.annotate(run.annotations(), offset, Next::NewContent);
                    let is_swallowed = self.pen.follows_pre && run.text().starts_with('\n');
                    let mut html = String::from(if is_swallowed { "\n" } else { "" });
                    entities::escape(run.text(), Within::Text, &mut html);
                    self.settle_implied(&html);
                    self.pen.insert_text(html);
                }
                self.pen.follows_content = true;
            }
            Step::Hoisted(element, offset, mark) => self.patch_in_place(element, offset, mark),
            Step::Rewritten(range) => {
                self.annotate(&[], range.start, Next::NewOpen);
                let html = self.new.write(range.into(), ["", ""]).html;
                self.insert(html);
                self.pen.wipe();
                self.pen.follows_content = false;
            }
        }
    }

    /// Steps over the next token, which stays as it is.
    fn keep(&mut self) {
        if let Some(source) = self.pen.approach() {
            if self.pen.has_dropped {
                self.settle_implied(source);
            }
            self.pen.implied.clear();
        }
        self.pen.keep();
    }

    fn insert(&mut self, markup: String) {
        if !markup.is_empty() {
            self.settle_implied(&markup);
            self.pen.insert_markup(markup);
        }
    }
}

impl InternalChanges {
    fn find(old: &Document, new: &Document, changes: &[Hunk]) -> Self {
        let Some(list) = new.internal_list().filter(|list| !list.inner_range().is_empty()) else {
            return Self::default();
        };
        let is_holder =
            |item: Item<'_>| matches!(item, Item::Open(element) if !index_keys(new, element.name()).is_empty());
        let has_holder = |document: &Document, range: &Range<usize>| {
            document.items_in(range.clone()).is_ok_and(|mut items| items.any(is_holder))
        };
        let holders = changes.iter().any(|hunk| has_holder(old, &hunk.old) || has_holder(new, &hunk.new));
        let is_changed = |range: linmod_core::Range| {
            let next = changes.partition_point(|hunk| hunk.new.end <= range.from);
            changes.get(next).is_some_and(|hunk| hunk.new.start < range.to)
        };
        let items = list.children().filter(|item| is_changed(list.range()) && item.spec().is_internal()).zip(0..);
        Self { items: items.filter(|(item, _)| is_changed(item.range())).map(|(_, index)| index).collect(), holders }
    }

    /// Whether `element` may be written differently although it is the same.
    fn affect(&self, document: &Document, element: &linmod_core::Element) -> bool {
        let is_changed = |index: &Value| index.as_u64().is_some_and(|index| self.items.contains(&index));
        index_keys(document, element.name()).iter().any(|key| match element.attributes().get(key) {
            _ if self.holders => true,
            Some(Value::Array(indexes)) => indexes.iter().any(is_changed),
            other => other.is_some_and(is_changed),
        })
    }
}

fn index_keys<'a>(document: &'a Document, name: &Name) -> &'a [Name] {
    document.schema().node(name).map_or(&[], |spec| spec.internal_index_keys())
}
