//! What two pages differ in beyond their models: a doctype, what follows the body, frames, or code that was read as HTML.

use linmod_converter::Converter;
use linmod_html::plumbing::Mismatch;
use linmod_html::{Lines, Page};
use linmod_words::Sides;

use crate::Diff;

/// Some markup of each page, and the line that it is on.
pub(crate) struct Residue {
    pub(crate) markup: Sides<String>,
    pub(crate) lines: Sides<usize>,
}

/// What is left once the old page has had the diff's transaction. It is nothing unless both documents were read from HTML.
pub(crate) fn of(diff: &Diff<'_>) -> Option<Vec<Residue>> {
    let converter = Converter::of(diff.documents.old).filter(|_| Converter::of(diff.documents.new).is_some())?;
    let Sides { old, new } = diff.documents.map(|document| converter.page_of(document).ok());
    let (old, new) = (old?, new?);
    let patched = patched(diff, converter)?;
    let mismatches = patched.mismatches(&new);

    let untouched: Vec<_> = patched.patches_since(&old).untouched().collect();
    let mut lines = Sides { old: Lines::new(old.text()), new: Lines::new(new.text()) };
    let residue = |Mismatch { markup, positions, .. }| {
        let kept = untouched[untouched.partition_point(|kept| kept.new <= positions.old).saturating_sub(1)];
        let old = lines.old.locate(kept.old + (positions.old - kept.new).min(kept.len)).line;
        Residue { markup, lines: Sides { old, new: lines.new.locate(positions.new).line } }
    };
    Some(mismatches.into_iter().map(residue).collect())
}

fn patched(diff: &Diff<'_>, converter: &Converter) -> Option<Page> {
    let mut document = diff.documents.old.clone();
    diff.transaction().ok()?.commit(&mut document).ok()?;
    converter.page_of(&document).ok()
}
