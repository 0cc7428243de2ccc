//! The unified diff of `--diff`.

use std::fmt::Write;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use linmod::html::Lines;
use linmod::words::{Hunk, Side, Sides, differences};
use similar::{ChangeTag, TextDiff};

use crate::show::visible;

/// A page with a longer changed line, or with a long one that is most of it, counts as minified.
const LONGEST_LINE: usize = 8192;
/// In a minified page, changes with no more words and tags than this between them are shown as one.
const NEAR: usize = 6;
/// The bytes that are shown on each side of such a change.
const CONTEXT: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Colour {
    On,
    Off,
}

/// Nothing if the texts are equal. In colour, the changed words of a line stand out.
pub(crate) fn diff(name: &str, old: &str, new: &str, colour: Colour) -> String {
    let diff = TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(old, new);
    let longest = LONGEST_LINE.min(old.len() / 2).max(LONGEST_LINE / 8);
    if diff.iter_all_changes().any(|line| line.tag() != ChangeTag::Equal && line.value().len() > longest) {
        return excerpts(name, Sides { old, new }, colour);
    }
    let mut unified = diff.unified_diff();
    if colour == Colour::Off || old == new {
        return unified.header(name, name).to_string();
    }
    let bold = Style::new().bold();
    let cyan = AnsiColor::Cyan.on_default();
    let mut text = format!("{bold}--- {name}\n+++ {name}{bold:#}\n");
    for hunk in unified.iter_hunks() {
        let _ = writeln!(text, "{cyan}{}{cyan:#}", hunk.header());
        for line in hunk.ops().iter().flat_map(|op| diff.iter_inline_changes(op)) {
            let style = match line.tag() {
                ChangeTag::Delete => AnsiColor::Red.on_default(),
                ChangeTag::Insert => AnsiColor::Green.on_default(),
                ChangeTag::Equal => Style::new(),
            };
            let _ = write!(text, "{style}{}{style:#}", line.tag());
            for (is_changed, part) in line.iter_strings_lossy() {
                let style = if is_changed { style.invert() } else { style };
                let shown =
                    part.trim_end_matches(['\r', '\n']).replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
                let _ = write!(text, "{style}{shown}{style:#}");
            }
            text.push('\n');
        }
    }
    text
}

/// Each change with a little context, and with its line and column on both sides.
fn excerpts(name: &str, texts: Sides<&str>, colour: Colour) -> String {
    let pieces = texts.map(|text| text.split_inclusive([' ', '>', ';', '\n']).collect::<Vec<_>>());
    let mut hunks = differences(&pieces.old, &pieces.new);
    hunks.dedup_by(|next, last| {
        // The second bound keeps a run of close changes from becoming one excerpt of the whole page.
        let is_near = next.old.start - last.old.end <= NEAR && next.old.end - last.old.start <= 8 * NEAR;
        if is_near {
            last.old.end = next.old.end;
            last.new.end = next.new.end;
        }
        is_near
    });
    let position = |side: Side, index: usize| {
        pieces[side].get(index).map_or(texts[side].len(), |piece| piece.as_ptr().addr() - texts[side].as_ptr().addr())
    };
    let mut lines = texts.map(Lines::new);
    let mut text = format!("--- {name}\n+++ {name}\n");
    for hunk in hunks {
        let Hunk { old, new } = Hunk::from_fn(|side| position(side, hunk[side].start)..position(side, hunk[side].end));
        let _ = writeln!(text, "@@ -{} +{} @@", lines.old.locate(old.start), lines.new.locate(new.start));
        for (whole, range, sign, hue) in
            [(texts.old, old, '-', AnsiColor::Red), (texts.new, new, '+', AnsiColor::Green)]
        {
            let style = if colour == Colour::On { hue.on_default() } else { Style::new() };
            let before = &whole[whole.floor_char_boundary(range.start.saturating_sub(CONTEXT))..range.start];
            let after = &whole[range.end..whole.floor_char_boundary(range.end + CONTEXT)];
            let _ = writeln!(
                text,
                "{sign}…{}{style}{}{style:#}{}…",
                visible(before),
                visible(&whole[range]),
                visible(after)
            );
        }
    }
    text
}
