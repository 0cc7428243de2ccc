//! Merging two revisions of one base, in the text of the page, so that each side keeps its bytes.
//!
//! `lines` does what git does. Where that gives up, `moves` takes edits along with the lines that the other side moved,
//! and `words` merges by words and attributes. No result counts that nests its tags worse than the sides do.

mod lines;
mod moves;
mod words;

use std::borrow::Cow;

use linmod_html::plumbing::{Dialect, Encoded, flaws};
use linmod_html::{Limits, ReadError, Syntax, Unwritable};

use self::lines::{Chunk, Passage};
use self::words::Source;

/// Choices for [`merge`].
#[derive(Clone, Debug, Default)]
pub struct MergeOptions {
    encoding: Option<String>,
    syntax: Syntax,
    limits: Limits,
    labels: Option<[String; 2]>,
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
    pub fn labels(self, ours: &str, theirs: &str) -> Self {
        Self { labels: Some([ours, theirs].map(|label| label.replace(['\r', '\n'], " "))), ..self }
    }
}

/// Merges the changes that `ours` and `theirs` each made to `base`, in about linear time.
///
/// What git merges cleanly comes out as git has it, unless that would break the tree. The rest is merged by words,
/// attributes and moved lines, across rewrapped lines. Two changes of one word or value, an edit of what the other
/// side removed, and two insertions at one place are conflicts. The result has the encoding and the line ends of the
/// side that changed those.
///
/// # Errors
///
/// See [`MergeError`]. A conflict is no error.
pub fn merge(base: &[u8], ours: &[u8], theirs: &[u8], options: &MergeOptions) -> Result<Merged, MergeError> {
    let inputs = [base, ours, theirs];
    if base == ours || base == theirs || ours == theirs {
        return Ok(Merged { bytes: changed(inputs).to_vec(), conflicts: 0 });
    }
    let decode = |input| Encoded::decode(input, options.encoding.as_deref(), &options.limits);
    let decoded = [decode(base)?, decode(ours)?, decode(theirs)?];
    let texts = decoded.each_ref().map(|(text, _)| &**text);
    let encodings = decoded.each_ref().map(|(_, encoded)| (encoded.name(), encoded.has_bom()));
    let (name, has_bom) = changed(encodings);
    let dialect = Dialect { syntax: options.syntax, ..Dialect::fragment(options.limits) };
    let merger = Merger { options, bound: flaw_bound(texts, options.syntax) };

    // Bytes that do not decode survive only a merge of lines.
    let is_lossy = |side: usize| {
        texts[side].contains('\u{fffd}')
            && Encoded::named(Some(encodings[side].0), encodings[side].1).encode(texts[side], dialect).bytes
                != inputs[side]
    };
    let is_alike =
        (0..3).all(|side| encodings[side] == (name, has_bom) || inputs[side].is_ascii()) && !name.starts_with("UTF-16");
    if is_alike {
        let merged = merger.joined(inputs, lines::chunks(inputs));
        let is_sound = || merger.is_sound(&String::from_utf8_lossy(&merged.bytes));
        if (merged.conflicts == 0 && is_sound()) || (merged.conflicts > 0 && (0..3).any(is_lossy)) {
            return Ok(merged);
        }
    }
    let line_end = changed(texts.map(line_end_of));
    let is_converted = texts.iter().any(|text| line_end_of(text) != line_end);
    let texts = texts.map(|text| if is_converted { Cow::from(text.replace("\r\n", "\n")) } else { text.into() });
    let merged = merger.texts(texts.each_ref().map(|text| &**text));
    let text = String::from_utf8_lossy(&merged.bytes);
    let text = if is_converted { text.replace('\n', line_end).into() } else { text };
    let output = Encoded::named(Some(name), has_bom).encode(&text, dialect);
    output.unwritable.map_or(Ok(Merged { bytes: output.bytes, ..merged }), |error| Err(error.into()))
}

/// The value of the side that changed it, or else ours.
fn changed<T: PartialEq>([base, ours, theirs]: [T; 3]) -> T {
    if ours == base { theirs } else { ours }
}

fn line_end_of(text: &str) -> &'static str {
    if 2 * text.matches("\r\n").count() > text.matches('\n').count() { "\r\n" } else { "\n" }
}

/// How many flaws a merge may have: those of the worse side, or all that the sides added.
fn flaw_bound(texts: [&str; 3], syntax: Syntax) -> usize {
    let [base, ours, theirs] = texts.map(|text| flaws(text, syntax));
    ours.max(theirs).max((ours + theirs).saturating_sub(base))
}

/// Whether each word stands in `merged` as often as the sides can explain. It does not if both moved one passage, or
/// one moved what the other removed. Common words get some slack.
fn accounts_for_words([base, ours, theirs]: [&str; 3], merged: &str) -> bool {
    let mut counts = std::collections::HashMap::<&str, [isize; 4]>::new();
    for (side, text) in [base, ours, theirs, merged].into_iter().enumerate() {
        let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c.is_ascii()).filter(|word| !word.is_empty());
        words.flat_map(linmod_words::tokens).for_each(|word| counts.entry(word).or_default()[side] += 1);
    }
    counts.into_values().all(|[base, ours, theirs, merged]| {
        let both = ours + theirs - base;
        let slack = ours.min(theirs) / 20;
        (ours.min(theirs).min(both) - slack..=ours.max(theirs).max(both) + slack).contains(&merged)
    })
}

/// Lines that two of the sides have with the same words are no conflict, whatever is around them.
fn solved_if_rewrapped(sources: &[Source<'_>; 3], chunk: Chunk) -> Chunk {
    match &chunk {
        Chunk::Conflict(ranges) if words::two_agree(sources, ranges) => {
            words::merge(sources, ranges.clone()).map_or(chunk, Chunk::Solved)
        }
        _ => chunk,
    }
}

struct Merger<'a> {
    options: &'a MergeOptions,
    bound: usize,
}

impl Merger<'_> {
    fn is_sound(&self, text: &str) -> bool {
        flaws(text, self.options.syntax) <= self.bound
    }

    fn texts(&self, texts: [&str; 3]) -> Merged {
        let syntax = self.options.syntax;
        let is_safe = |text: &str| self.is_sound(text) && accounts_for_words(texts, text);
        let is_clean = |merged: &Merged| merged.conflicts == 0 && is_safe(&String::from_utf8_lossy(&merged.bytes));
        let by_chunks = self.by_words(texts);
        if is_clean(&by_chunks) {
            return by_chunks;
        }
        if let Some([ours, theirs]) = moves::follow(texts, syntax) {
            let after_moves = self.by_words([texts[0], &ours, &theirs]);
            if is_clean(&after_moves) {
                return after_moves;
            }
        }
        // Lines are no guide where one side wrapped them all anew.
        let sources = texts.map(|text| Source::new(text, syntax));
        let whole = words::merge(&sources, texts.map(|text| 0..text.len())).filter(|text| is_safe(text));
        match whole {
            Some(text) => Merged { bytes: text.into(), conflicts: 0 },
            None if by_chunks.conflicts > 0 => by_chunks,
            None => self.marked(texts.map(str::as_bytes)),
        }
    }

    fn by_words(&self, texts: [&str; 3]) -> Merged {
        let sources = texts.map(|text| Source::new(text, self.options.syntax));
        let inputs = texts.map(str::as_bytes);
        let mut chunks = Vec::new();
        for Passage { ranges, chunks: own } in lines::passages(inputs) {
            let has_conflict = own.iter().any(|chunk| matches!(chunk, Chunk::Conflict(_)));
            match has_conflict.then(|| words::merge(&sources, ranges)).flatten() {
                Some(text) => chunks.push(Chunk::Solved(text)),
                None => chunks.extend(own.into_iter().map(|chunk| solved_if_rewrapped(&sources, chunk))),
            }
        }
        self.joined(inputs, chunks)
    }

    /// For changes that cannot be had together: git's conflicts, or else one from the first change to the last.
    fn marked(&self, inputs: [&[u8]; 3]) -> Merged {
        let by_lines = self.joined(inputs, lines::chunks(inputs));
        if by_lines.conflicts > 0 {
            return by_lines;
        }
        self.joined(inputs, vec![Chunk::Conflict(inputs.map(|input| 0..input.len()))])
    }

    fn joined(&self, inputs: [&[u8]; 3], chunks: Vec<Chunk>) -> Merged {
        let mut merged = Merged { bytes: Vec::with_capacity(inputs[1].len()), conflicts: 0 };
        for chunk in chunks {
            match chunk {
                Chunk::Clean(side, range) => merged.bytes.extend(&inputs[side][range]),
                Chunk::Solved(text) => merged.bytes.extend(text.bytes()),
                Chunk::Conflict([_, ours, theirs]) => {
                    let labels = self
                        .options
                        .labels
                        .as_ref()
                        .map_or(["ours", "theirs"], |labels| labels.each_ref().map(String::as_str));
                    lines::mark([&inputs[1][ours], &inputs[2][theirs]], labels, &mut merged.bytes);
                    merged.conflicts += 1;
                }
            }
        }
        merged
    }
}
