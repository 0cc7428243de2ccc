//! The unified diff of `--diff`.

use std::fmt::Write;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use similar::{ChangeTag, TextDiff};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Colour {
    On,
    Off,
}

/// Nothing if the texts are equal. In colour, the changed words of a line stand out.
pub(crate) fn unified(name: &str, old: &str, new: &str, colour: Colour) -> String {
    let diff = TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(old, new);
    let mut unified = diff.unified_diff();
    if colour == Colour::Off || old == new {
        return unified.header(name, name).to_string();
    }
    let (bold, cyan) = (Style::new().bold(), AnsiColor::Cyan.on_default());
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
