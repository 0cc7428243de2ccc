//! Walking the items and the source side by side, and noting what to delete and what to insert.
//!
//! `nodes` decides about the tags of elements, `annotations` about those of annotations, and `pen` moves through the
//! source.

mod annotations;
mod nodes;
mod pen;

use std::ops::Range;

use linmod_core::{Annotation, Document, Item, is_whitespace};

use self::nodes::Frame;
use self::pen::{Next, Pen};
use super::Loaded;
use super::align::{Alignment, Hunk};
use super::internal::InternalChanges;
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
    let Some(extent) = edited.map(|edited| if internal.is_empty() { edited } else { whole }) else {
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
