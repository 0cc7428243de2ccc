//! Applying deletions and insertions to the source, so that nothing fuses where the pieces meet.

use std::ops::Range;

use linmod_core::is_whitespace;
use rustc_hash::FxHashSet;

use crate::html::entities::{self, Within};
use crate::html::scan::{self, TagScanner};
use crate::html::swallows_newline;

#[derive(Default)]
pub(super) struct Patches {
    list: Vec<(Range<usize>, String)>,
    /// Where the patches start that are inside tags, whose ends need no mending.
    in_tags: FxHashSet<usize>,
    /// Whether the result has to be read back to be sure of it. Text put among text does not.
    pub(super) is_doubtful: bool,
}

/// A source with patches that are in order and do not touch.
pub(crate) struct Patched<'a> {
    pub(crate) source: &'a str,
    pub(crate) patches: Vec<(Range<usize>, String)>,
    pub(crate) text: String,
    pub(super) is_doubtful: bool,
}

impl Patches {
    /// Deletions may overlap. Insertions at one position come out in the order they were made.
    pub(super) fn change(&mut self, range: Range<usize>, text: String) {
        if !range.is_empty() || !text.is_empty() {
            self.list.push((range, text));
        }
    }

    pub(super) fn change_markup(&mut self, range: Range<usize>, text: String) {
        self.is_doubtful = true;
        self.change(range, text);
    }

    /// Adds changes that are inside tags.
    pub(super) fn extend(&mut self, markup: Vec<(Range<usize>, String)>) {
        self.in_tags.extend(markup.iter().map(|(range, _)| range.start));
        markup.into_iter().for_each(|(range, text)| self.change_markup(range, text));
    }

    pub(super) fn apply(mut self, source: &str) -> Patched<'_> {
        self.list.sort_by_key(|(range, _)| range.start);
        self.list.dedup_by(|(next, more), (last, text)| {
            let touches = next.start <= last.end;
            if touches {
                last.end = last.end.max(next.end);
                text.push_str(more);
            }
            touches
        });
        let (text, starts) = join(source, &self.list);
        let mut patched = Patched { source, patches: self.list, text, is_doubtful: self.is_doubtful };
        if patched.mend_seams(&starts, &self.in_tags) {
            (patched.text, _) = join(source, &patched.patches);
        }
        patched
    }
}

impl Patched<'_> {
    /// Whether a patch is in `range` of the source, or at one of its ends.
    pub(super) fn touches(&self, range: &Range<usize>) -> bool {
        let next = self.patches.partition_point(|(patch, _)| patch.end < range.start);
        self.patches.get(next).is_some_and(|(patch, _)| patch.start <= range.end)
    }

    /// Changes the patches at whose ends something would fuse, and says whether there were any.
    fn mend_seams(&mut self, starts: &[usize], in_tags: &FxHashSet<usize>) -> bool {
        let (mut mended_at, mut is_mended) = (0, false);
        for ((range, text), &start) in
            self.patches.iter_mut().zip(starts).filter(|((range, _), _)| !in_tags.contains(&range.start))
        {
            let end = start + text.len();
            self.is_doubtful = self.is_doubtful || !(range.start == range.end || is_beside_word(&self.text, start));
            for seam in std::iter::once(start).chain((end > start).then_some(end)) {
                let (before, after) = self.text.split_at(seam);
                self.is_doubtful |= before.ends_with("</") || (before.ends_with('>') && starts_with_newline(after));
                let Some((len, mend)) = mend(&before[mended_at..], after) else { continue };
                if seam < end {
                    text.replace_range(..len, &mend);
                } else {
                    range.end += len;
                    text.push_str(&mend);
                }
                (mended_at, is_mended) = (seam, true);
            }
        }
        is_mended
    }
}

/// The source with `patches`, which are in order, and the position of each in the result.
pub(super) fn join(source: &str, patches: &[(Range<usize>, String)]) -> (String, Vec<usize>) {
    let added: usize = patches.iter().map(|(_, text)| text.len()).sum();
    let mut joined = String::with_capacity(source.len() + added);
    let (mut starts, mut copied) = (Vec::with_capacity(patches.len()), 0);
    for (range, text) in patches {
        joined.push_str(&source[copied..range.start]);
        starts.push(joined.len());
        joined.push_str(text);
        copied = range.end;
    }
    joined.push_str(&source[copied..]);
    (joined, starts)
}

/// Whether there is a word at `position`, or past the whitespace around it. Text does more than be there: it makes
/// wrappers, ends the head and reopens formatting. A removal that leaves none may change all that.
fn is_beside_word(html: &str, position: usize) -> bool {
    const REACH: usize = 64;
    let before =
        html[html.floor_char_boundary(position.saturating_sub(REACH))..position].trim_end_matches(is_whitespace);
    let after = html[position..html.floor_char_boundary(position + REACH)].trim_start_matches(is_whitespace);
    let ends_reference = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric()).ends_with("&#");
    after.starts_with(|c| !"<&\0".contains(c)) || (before.ends_with(|c| !">;\0".contains(c)) && !ends_reference)
}

fn starts_with_newline(html: &str) -> bool {
    html.starts_with(['\n', '\r'])
        || entities::reference(html, Within::Text).is_some_and(|(_, [first, _])| first == Some('\n'))
}

/// If the start of `after` would fuse with the end of `before`: how many of its bytes to replace, and with what.
fn mend(before: &str, after: &str) -> Option<(usize, String)> {
    /// No character reference is longer, short of padding a number with zeros.
    const LONGEST_REFERENCE: usize = 64;
    let first = after.chars().next()?;
    let ends_with_pre = || {
        let tag = &before[before.rfind('<')?..];
        let scanner = TagScanner::new(tag).filter(|scanner| scanner.name.start == 1)?;
        (swallows_newline(&tag[scanner.name.clone()].to_ascii_lowercase()) && scanner.tag_len() == tag.len())
            .then_some(())
    };
    if (before.ends_with('\r') && first == '\n')
        || (before.ends_with('>') && starts_with_newline(after) && ends_with_pre().is_some())
    {
        return Some((0, "\n".into()));
    }
    let name =
        before.bytes().rev().take(LONGEST_REFERENCE).take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'#');
    let unfinished = &before[before.floor_char_boundary(before.len().saturating_sub(name.count() + 1))..];
    let makes_reference = unfinished.starts_with('&') && {
        let joined = [unfinished, &after[..after.floor_char_boundary(LONGEST_REFERENCE)]].concat();
        entities::reference(&joined, Within::Text).is_some_and(|(len, _)| len > unfinished.len())
    };
    let makes_markup = before.ends_with('<') && (scan::opens_start_tag(after.as_bytes()) || "/!?".contains(first));
    (makes_reference || makes_markup).then(|| (first.len_utf8(), format!("&#{};", u32::from(first))))
}
