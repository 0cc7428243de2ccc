//! Putting pieces of markup together so that nothing fuses where they meet: `&am` and `p;`, or `<` and `b`.

use std::ops::Range;

use super::patches::Patch;
use crate::Syntax;
use crate::entities::{self, Within};
use crate::lex::tag::{TagScanner, opens_start_tag};
use crate::names::swallows_newline;

/// No character reference is longer, short of padding a number with zeros.
const LONGEST_REFERENCE: usize = 64;

/// What to do about a seam.
struct Mend {
    /// How many bytes before it go.
    before: usize,
    /// How many after it go.
    after: usize,
    text: String,
}

/// Appends `piece`.
pub(super) fn push(output: &mut String, piece: &str, syntax: Syntax) {
    match mend(output, piece, syntax) {
        Some(Mend { before, after, text }) => {
            output.truncate(output.len() - before);
            output.extend([&text, &piece[after..]]);
        }
        None => output.push_str(piece),
    }
}

/// Gives `within` of `source` with `patches`, which grow where something would fuse. Those that start at one of the
/// sorted positions `exempt` are inside a tag or CDATA, where nothing does.
pub(super) fn apply(
    source: &str,
    within: Range<usize>,
    patches: &mut [Patch],
    exempt: &[usize],
    syntax: Syntax,
) -> String {
    let mut output = String::with_capacity(within.len() + 16);
    let mut copied = within.start;
    for index in 0..patches.len() {
        let next_start = patches.get(index + 1).map_or(within.end, |(range, _)| range.start);
        let (range, text) = &mut patches[index];
        let kept = &source[copied..range.start];
        output.push_str(kept);
        if exempt.binary_search(&range.start).is_ok() {
            output.push_str(text);
            copied = range.end;
            continue;
        }

        let mut start = output.len();
        let after = &source[range.end..next_start];
        for (piece, is_source) in [(text.as_str(), false), (after, true)] {
            let mend = mend(&output, piece, syntax).filter(|mend| mend.before <= kept.len() + output.len() - start);
            let Mend { before, after: skipped, text } =
                mend.unwrap_or(Mend { before: 0, after: 0, text: String::new() });
            let reach_back = before.saturating_sub(output.len() - start);
            range.start -= reach_back;
            start -= reach_back;
            output.truncate(output.len() - before);
            output.push_str(&text);
            if is_source { range.end += skipped } else { output.push_str(&piece[skipped..]) }
        }
        output[start..].clone_into(text);
        copied = range.end;
    }
    output + &source[copied..within.end]
}

fn mend(before: &str, after: &str, syntax: Syntax) -> Option<Mend> {
    let first = after.chars().next()?;
    let is_lost_newline = match before.as_bytes().last()? {
        b'\r' => first == '\n',
        b'>' => entities::newline_len(after).is_some() && ends_with_swallower(before, syntax),
        _ => false,
    };
    if is_lost_newline {
        return Some(Mend { before: 0, after: 0, text: "\n".into() });
    }
    // What follows may be a real template tag.
    if syntax.is_template() && before.ends_with('{') && "{%#".contains(first) {
        return Some(Mend { before: 1, after: 0, text: "&#123;".into() });
    }
    if syntax == Syntax::Handlebars && before.ends_with('\\') && after.starts_with("{{") {
        return Some(Mend { before: 1, after: 0, text: "&#92;".into() });
    }
    let opens = |c| "/!?".contains(c) || (syntax.is_template() && "%#@".contains(c));
    let makes_markup = before.ends_with('<') && (opens_start_tag(after.as_bytes()) || opens(first));
    let ends_cdata = syntax == Syntax::Xhtml
        && ((before.ends_with("]]") && first == '>') || (before.ends_with(']') && after.starts_with("]>")));
    (makes_markup || ends_cdata || makes_reference(before, after)).then(|| Mend {
        before: 0,
        after: first.len_utf8(),
        text: format!("&#{};", u32::from(first)),
    })
}

fn ends_with_swallower(html: &str, syntax: Syntax) -> bool {
    let Some(start) = html.rfind('<') else { return false };
    TagScanner::new(html.as_bytes(), start).is_some_and(|mut scanner| {
        let name = scanner.name.clone();
        name.start == start + 1
            && swallows_newline(&crate::parse::spelled::name_of(&html[name], syntax))
            && scanner.finish() == Some(html.len())
    })
}

fn makes_reference(before: &str, after: &str) -> bool {
    let name =
        before.bytes().rev().take(LONGEST_REFERENCE).take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'#');
    let unfinished = &before[before.floor_char_boundary(before.len().saturating_sub(name.count() + 1))..];
    unfinished.starts_with('&') && {
        let joined = [unfinished, &after[..after.floor_char_boundary(LONGEST_REFERENCE)]].concat();
        entities::reference(&joined, Within::Text).is_some_and(|(len, _)| len > unfinished.len())
    }
}
