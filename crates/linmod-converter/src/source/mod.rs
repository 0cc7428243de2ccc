//! Writing a document as its source, with only the edited bytes changed.
//!
//! 1. `align` finds which items are still the ones that were loaded, and `dirty` which offsets that leaves to look at.
//! 2. `splice` walks the items there beside the `layout`, and says of each tag and text whether it stays, goes or comes.
//! 3. `linmod-html` turns that into patches, a window at a time, and parses those that might read differently.

mod align;
mod dirty;
mod holders;
mod map;
mod respell;
mod snapshot;
mod splice;

use std::ops::Range;
use std::sync::Arc;

use linmod_core::Document;
use linmod_html::Lines;
use linmod_html::plumbing::{Dialect, Dom, Encoded, Patch, Patches, carry_over, respelled};

use self::align::{Alignment, Origins};
pub use self::map::SourceMap;
pub use self::snapshot::Snapshot;
use crate::layout::Layout;
use crate::{Converter, ReadError, ReadOptions, Warning, WarningKind, shell};

/// A text with the document that it reads as. That document's versions carry it along.
pub(crate) struct Loaded {
    pub(crate) text: Arc<str>,
    pub(crate) dialect: Dialect,
    pub(crate) layout: Layout,
    /// The document before any edit. The layout counts in its offsets.
    pub(crate) baseline: Document,
    pub(crate) origins: Origins,
    pub(crate) lineage: Lineage,
}

/// How a text came from the bytes that were read.
#[derive(Clone)]
pub(crate) struct Lineage {
    pub(crate) first: Arc<Input>,
    /// What the identities of the first text's originals start with.
    pub(crate) page: usize,
    pub(crate) patches: Patches,
    pub(crate) warnings: Vec<Warning>,
}

/// What was read, and how.
pub(crate) struct Input {
    pub(crate) text: Arc<str>,
    pub(crate) encoded: Encoded,
    pub(crate) options: ReadOptions,
}

impl Lineage {
    pub(crate) fn new(text: Arc<str>, encoded: Encoded, options: &ReadOptions, document: &Document) -> Self {
        let original = document.nodes().find_map(|node| node.element()?.original());
        Self {
            first: Arc::new(Input { text, encoded, options: options.clone() }),
            page: original.map_or(0, |original| original.identity().0),
            patches: Patches::default(),
            warnings: Vec::new(),
        }
    }
}

/// What a document's edits do to its source.
#[derive(Default)]
pub(crate) struct Patched {
    pub(crate) patches: Patches,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) excess: Option<ReadError>,
}

impl Loaded {
    /// The text that `document` was read from.
    pub(crate) fn first_of(document: &Document) -> Option<&Self> {
        document.sources().first()?.downcast_ref()
    }

    /// That text, or its latest revision.
    pub(crate) fn of(document: &Document) -> Option<&Self> {
        document.sources().latest()?.downcast_ref()
    }

    pub(crate) fn patch(&self, converter: &Converter, document: &Document) -> Patched {
        let alignment = Alignment::new(self, document);
        let mut spliced = splice::splice(converter, self, document, &alignment);
        let (head, tail) = self.shell_patches(document, &mut spliced.warnings);
        spliced.patches = head.into_iter().chain(spliced.patches).chain(tail).collect();
        spliced.warnings.sort_by_key(|(position, _)| *position);
        let mut lines = Lines::new(&self.text);
        let located = spliced.warnings.into_iter().map(|(at, kind)| Warning::new(lines.locate(at).line, kind));
        let mut warnings: Vec<_> = self.lineage.warnings.iter().cloned().chain(located).collect();
        warnings.dedup();
        Patched { patches: Patches::new(spliced.patches), warnings, excess: spliced.excess }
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
