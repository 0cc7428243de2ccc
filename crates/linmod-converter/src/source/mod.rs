//! Writing a document as its source, with only the edited bytes changed.
//!
//! 1. `align` finds which items are still the ones that were loaded, and `dirty` which offsets that leaves to look at.
//! 2. `splice` walks the items there beside the `layout`, and says of each tag and text whether it stays, goes or comes.
//! 3. `linmod-html` turns that into patches, a window at a time, and parses those that might read differently.

mod align;
mod checkpoint;
mod dirty;
mod holders;
mod keeper;
mod map;
mod respell;
mod snapshot;
mod splice;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use linmod_core::{Document, Original};
use linmod_html::plumbing::{Dialect, Dom, Patch, Patches, carry_over, respelled};
use linmod_html::{Lines, Page};
use rustc_hash::FxHashSet;

use self::align::Alignment;
use self::checkpoint::Checkpoint;
pub(crate) use self::keeper::Keeper;
pub use self::map::SourceMap;
pub use self::snapshot::Snapshot;
use crate::layout::Layout;
use crate::{Converter, ReadError, ReadOptions, Warning, WarningKind, shell};

/// A page with the document that it reads as. That document's versions carry it along.
#[derive(Clone)]
pub(crate) struct Loaded {
    /// It has no DOM, which would cost several times the text.
    pub(crate) page: Page,
    /// Those of the page.
    pub(crate) text: Arc<String>,
    pub(crate) dialect: Dialect,
    pub(crate) converter: Converter,
    pub(crate) options: ReadOptions,
    pub(crate) layout: Layout,
    /// The document before any edit. The layout counts in its offsets.
    pub(crate) baseline: Arc<Document>,
    /// What the identities of the baseline's originals start with.
    sources_of_originals: OnceLock<FxHashSet<usize>>,
}

/// The page that a document's edits make of its source.
pub(crate) struct Patched {
    pub(crate) page: Page,
    pub(crate) excess: Option<ReadError>,
}

impl Loaded {
    pub(crate) fn new(
        converter: &Converter,
        page: Page,
        options: ReadOptions,
        layout: Layout,
        baseline: Arc<Document>,
    ) -> Self {
        let text = page.shared_text().clone();
        Self {
            text,
            dialect: page.dialect(),
            page,
            converter: converter.clone(),
            options,
            layout,
            baseline,
            sources_of_originals: OnceLock::new(),
        }
    }

    /// The text that `document` was read from.
    pub(crate) fn first_of(document: &Document) -> Option<&Self> {
        document.sources().first()?.downcast_ref()
    }

    /// That text, or its latest revision.
    pub(crate) fn of(converter: &Converter, document: &Document) -> Option<Arc<Self>> {
        let source = document.sources().latest()?;
        source.clone().downcast().ok().or_else(|| source.downcast_ref::<Checkpoint>()?.loaded(converter))
    }

    /// Whether an original is of this text. O(1) for the text that was read, and for others after the first call.
    fn has(&self, original: &Original) -> bool {
        let mut own = self.baseline.nodes().filter_map(|node| Some(node.element()?.original()?.identity().0));
        let source = original.identity().0;
        own.next() == Some(source) || self.sources_of_originals.get_or_init(|| own.collect()).contains(&source)
    }

    pub(crate) fn patch(&self, converter: &Converter, document: &Document) -> Patched {
        let alignment = Alignment::new(self, document, document.sources());
        let mut spliced = splice::splice(converter, self, document, &alignment);
        // The peak of memory is here, where the new text is made.
        drop(alignment);
        let (head, tail) = self.shell_patches(document, &mut spliced.warnings);
        let mut patches = spliced.patches;
        patches.splice(..0, head);
        patches.extend(tail);
        let patches = Patches::new(patches);
        spliced.warnings.sort_by_cached_key(|(position, _)| *position);
        let mut lines = Lines::new(&self.text);
        let mut warnings: Vec<_> =
            spliced.warnings.into_iter().map(|(at, kind)| Warning::new(lines.locate(at).line, kind)).collect();
        warnings.dedup();
        // Whoever parses the result must not leave a DOM in the page that every version of the document holds.
        let page = self.page.without_dom().revised(patches, warnings);
        Patched { page, excess: spliced.excess }
    }

    fn shell_patches(
        &self,
        document: &Document,
        warnings: &mut Vec<(usize, WarningKind)>,
    ) -> (Vec<Patch>, Option<Patch>) {
        let Range { start, end } = self.layout.sections[0].source;
        let tail_of = |document: &Document| document.properties().shell.as_ref().map(|[_, tail]| tail.clone());
        let mut patches = Vec::new();
        let head = shell::head_of(document);
        if head != shell::head_of(&self.baseline) {
            let head = respelled(head.unwrap_or_default(), self.dialect.syntax);
            let has_head = self.baseline.properties().shell.is_some() && !head.is_empty();
            let carried = has_head.then(|| self.carry_head(start, &head)).flatten();
            warnings.extend((has_head && carried.is_none()).then_some((0, WarningKind::Rewritten)));
            patches = carried.unwrap_or_else(|| vec![(0..start, head)]);
        }
        let tail = tail_of(document);
        (patches, (tail != tail_of(&self.baseline)).then(|| (end..self.text.len(), tail.unwrap_or_default())))
    }

    fn carry_head(&self, body_start: usize, head: &str) -> Option<Vec<Patch>> {
        let parse = |head: &str| {
            let end = if self.dialect.is_literal { "</body></html>" } else { "" };
            Dom::parse_as([head, end].concat().into(), self.dialect).ok()
        };
        let patches = carry_over(&parse(&self.text[..body_start])?, &parse(head)?).ok()?.patches.into_vec();
        patches.iter().all(|(range, _)| range.end <= body_start).then_some(patches)
    }
}
