//! Merging two revisions of one base, in the text of the page, so that each side keeps its bytes.
//!
//! 1. `outline` finds the units of each side, and `identity` matches them with those of the base.
//! 2. `settle` merges, each by itself, the units that lines and words could confuse.
//! 3. `plan` merges the rest by `lines`, as git does, and by `words` where that gives up. Each edit has to keep its `context`.
//! 4. `checks` judges the result, and what fails there becomes a conflict, which `markers` writes.

mod attributes;
mod checks;
mod context;
mod identity;
mod lines;
mod markers;
mod matched;
mod outline;
mod plan;
mod settle;
mod shapes;
mod source;
mod stretch;
mod words;

use std::borrow::Cow;

use linmod_html::plumbing::{Dialect, Encoded};
use linmod_html::{Limits, NotAPage, Page, ReadError, Syntax, Unwritable};

use self::checks::{Expected, Scope};
use self::lines::{Fate, Part};
pub use self::markers::ConflictStyle;
use self::markers::Markers;
use self::matched::Matched;
use self::plan::Planner;
use self::settle::Settled;
use self::source::Reading;

// The places of the sides in an array of three.
const BASE: usize = 0;
const OURS: usize = 1;
const THEIRS: usize = 2;

fn opponent(side: usize) -> usize {
    if side == OURS { THEIRS } else { OURS }
}

/// git's own markers have 7 signs.
const LONGEST_MARKER: usize = 1024;

/// Choices for [`merge`].
#[derive(Clone, Debug, Default)]
pub struct MergeOptions {
    encoding: Option<String>,
    syntax: Syntax,
    limits: Limits,
    markers: Markers,
}

/// The outcome of [`merge`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merged {
    /// The merged file, with git's markers around the lines of each conflict.
    pub bytes: Vec<u8>,
    /// How many conflicts are marked.
    pub conflicts: usize,
}

/// Why there is no merge, not even one with conflicts.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// A side is too large, or the encoding is unknown.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A side is an image, an archive or the like, of which no lines can be taken.
    #[error("this seems to be {0}, which is binary and cannot be merged; choose one of the versions")]
    Binary(&'static str),
    /// One side changed the encoding, which cannot hold what the other wrote.
    #[error(transparent)]
    Unwritable(#[from] Unwritable),
}

impl MergeOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the encoding of all three, where they have no byte-order mark.
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Names the syntax.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Sets other limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Names the sides in the markers of a conflict, in place of `ours` and `theirs`.
    pub fn labels(mut self, ours: &str, theirs: &str) -> Self {
        self.markers.labels[OURS] = on_one_line(ours);
        self.markers.labels[THEIRS] = on_one_line(theirs);
        self
    }

    /// Names the base in the markers of [`ConflictStyle::Diff3`].
    pub fn base_label(mut self, base: &str) -> Self {
        self.markers.labels[BASE] = on_one_line(base);
        self
    }

    /// Sets how many signs a marker has, from 1 to 1,024. The default is 7.
    pub fn marker_size(mut self, size: usize) -> Self {
        self.markers.size = size.clamp(1, LONGEST_MARKER);
        self
    }

    /// Sets what a conflict shows.
    pub fn conflict_style(mut self, style: ConflictStyle) -> Self {
        self.markers.style = style;
        self
    }
}

fn on_one_line(label: &str) -> String {
    label.replace(['\r', '\n'], " ")
}

/// Merges the changes that `ours` and `theirs` each made to `base`, in about linear time.
///
/// An edit follows its element, wherever the other side has moved that. What git merges cleanly comes out as git has it,
/// unless that would break the tree or put an edit on another item. The rest is merged by words and attributes, across
/// rewrapped lines. Where it is not sure that two elements are the same, it marks a conflict. The result has the encoding
/// and the line ends of the side that changed those.
///
/// # Errors
///
/// See [`MergeError`]. A conflict is no error.
pub fn merge(base: &[u8], ours: &[u8], theirs: &[u8], options: &MergeOptions) -> Result<Merged, MergeError> {
    let inputs = [base, ours, theirs];
    if base == ours || base == theirs || ours == theirs {
        return Ok(Merged { bytes: changed(inputs).to_vec(), conflicts: 0 });
    }
    let is_utf16 = options.encoding.as_ref().is_some_and(|label| label.contains("16"));
    if let Some(what) = inputs.into_iter().find_map(binary).filter(|_| !is_utf16) {
        return Err(MergeError::Binary(what));
    }
    let decode = |input| Encoded::decode(input, options.encoding.as_deref(), &options.limits);
    let decoded = [decode(base)?, decode(ours)?, decode(theirs)?];
    let texts = decoded.each_ref().map(|(text, _)| &**text);
    let encodings = decoded.each_ref().map(|(_, encoded)| (encoded.name(), encoded.has_bom()));
    let (name, has_bom) = changed(encodings);
    let dialect = Dialect { syntax: options.syntax, ..Dialect::fragment(options.limits) };

    let line_end = changed(texts.map(|text| line_end_of(text)));
    let is_converted = texts.iter().any(|text| line_end_of(text) != line_end);
    let unified = texts.map(|text| if is_converted { Cow::from(text.replace("\r\n", "\n")) } else { text.into() });
    let merged = merge_texts(unified.each_ref().map(|text| &**text), options);
    let text = String::from_utf8_lossy(&merged.bytes);

    let is_alike =
        (0..3).all(|side| encodings[side] == (name, has_bom) || inputs[side].is_ascii()) && !name.starts_with("UTF-16");
    // Bytes that do not decode survive only a merge of lines.
    let is_lossy = |side: usize| {
        let encoded = Encoded::named(Some(encodings[side].0), encodings[side].1);
        texts[side].contains('\u{fffd}') && encoded.encode(texts[side], dialect).bytes != inputs[side]
    };
    // The bytes can be merged as git does. If that says the same, it wins, so that a clean merge is git's to the byte.
    if is_alike {
        let by_lines = options.markers.write(inputs, &lines::merge(inputs));
        let is_same =
            |(other, _): (std::sync::Arc<String>, _)| other.split_ascii_whitespace().eq(text.split_ascii_whitespace());
        let is_right = || Encoded::decode(&by_lines.bytes, Some(name), &options.limits).is_ok_and(is_same);
        if by_lines.conflicts == 0 && merged.conflicts == 0 && is_right() {
            return Ok(by_lines);
        }
        if (0..3).any(is_lossy) {
            let whole = Part { ranges: inputs.map(|input| 0..input.len()), fate: Fate::Conflict };
            return Ok(if by_lines.conflicts > 0 { by_lines } else { options.markers.write(inputs, &[whole]) });
        }
    }
    let text = if is_converted { text.replace('\n', line_end).into() } else { text };
    let output = Encoded::named(Some(name), has_bom).encode(&text, dialect);
    output.unwritable.map_or(Ok(Merged { bytes: output.bytes, ..merged }), |error| Err(error.into()))
}

fn binary(input: &[u8]) -> Option<&'static str> {
    if let Some(NotAPage::Binary(what)) = NotAPage::of(input, None) { Some(what) } else { None }
}

fn merge_texts(texts: [&str; 3], options: &MergeOptions) -> Merged {
    let syntax = match options.syntax {
        Syntax::Template => texts.into_iter().find_map(Page::dialect_at_a_glance),
        Syntax::Detect | Syntax::Scripted => texts.into_iter().find_map(Page::dialect_in),
        _ => None,
    };
    let reading = Reading { syntax: syntax.unwrap_or(options.syntax), limits: options.limits };
    let write =
        |matched: &Matched<'_>, parts: &[Part]| options.markers.write(matched.texts().map(str::as_bytes), parts);
    Matched::of(texts, reading, |matched| {
        let Settled { texts: settled, doubts, first_doubts, may_be_as_git, expected } = settle::settle(matched);
        let settled = settled.each_ref().map(String::as_str);
        if settled == texts && doubts.is_empty() {
            return write(matched, &Planner::of_page(matched, &expected).parts(&doubts));
        }
        let added_by_both = Expected { once: expected.once.clone(), ..Expected::default() };
        let unsettled = Planner::of_page(matched, &added_by_both);
        if let Some(parts) = may_be_as_git.then(|| unsettled.as_git()).flatten() {
            return write(matched, &parts);
        }
        let merged =
            Matched::of(settled, reading, |again| write(again, &Planner::of_page(again, &expected).parts(&doubts)));
        // A unit that was written into all three texts may have brought a flaw into each.
        let all = [texts[BASE], texts[OURS], texts[THEIRS], &String::from_utf8_lossy(&merged.bytes)];
        if merged.conflicts > 0 || checks::is_well_made(all, matched, Scope::Page) {
            return merged;
        }
        write(matched, &unsettled.parts(&first_doubts))
    })
}

/// The value of the side that changed it, or else ours.
fn changed<T: PartialEq>([base, ours, theirs]: [T; 3]) -> T {
    if ours == base { theirs } else { ours }
}

fn line_end_of(text: &str) -> &'static str {
    if 2 * text.matches("\r\n").count() > text.matches('\n').count() { "\r\n" } else { "\n" }
}
