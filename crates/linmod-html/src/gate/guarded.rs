//! The stretches of a page that an edit of text keeps clear of: code of any kind, and gettext's messages.
//!
//! A search asks about each of its matches, so as to pass over it. The gate then holds every route to the same.

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem;
use rustc_hash::FxHashMap;

use super::{Case, Fault, Harm, Reach, Verdict, excerpt, wordpress};
use crate::code::shapes::{self, Shapes};
use crate::code::{blocks_of, detect, masked};
use crate::lex::tag::{TagScanner, opens_tag};
use crate::{Page, Syntax};

/// The names of the blocks whose content is the key of a message.
const MESSAGES: [&str; 6] = ["blocktrans", "blocktranslate", "trans", "t", "_", "i18n"];

/// What is known of a file's code, beyond the syntax that it is read in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Caution {
    /// Nothing, so its content decides.
    #[default]
    Usual,
    /// Its name says that it is in this dialect.
    Dialect(Syntax),
    /// Its name says that it is a template with code that no dialect knows.
    UnknownDialect,
}

/// What has been found out about one version of a page.
#[derive(Default)]
pub(crate) struct Survey {
    context: OnceLock<Shapes>,
    shapes: OnceLock<Vec<Range<usize>>>,
    messages: OnceLock<Vec<Range<usize>>>,
    /// For each [`Sign`], whether the page may have it.
    signs: [OnceLock<bool>; 2],
}

/// Something that makes the gate read all of a page.
#[derive(Clone, Copy)]
pub(super) enum Sign {
    Blocks,
    ColdFusion,
}

impl Sign {
    fn is_in(self, text: &str) -> bool {
        match self {
            Self::Blocks => wordpress::has_blocks(text),
            Self::ColdFusion => shapes::has_cf_tags(text),
        }
    }
}

impl Case<'_> {
    /// Spares the next edit a pass over the page, by looking only around a few patches.
    pub(super) fn hand_on_signs(&self) {
        const REACH: usize = 8;
        let text = self.new_text();
        if self.patches.as_slice().len() > text.len() / 512 {
            return;
        }
        let near = |new: Range<usize>| {
            &text[text.floor_char_boundary(new.start.saturating_sub(REACH))..text.ceil_char_boundary(new.end + REACH)]
        };
        for sign in [Sign::Blocks, Sign::ColdFusion] {
            if let Some(&had_it) = self.before.survey().signs[sign as usize].get() {
                self.after.survey().signs[sign as usize]
                    .get_or_init(|| had_it || self.changes().any(|(_, new)| sign.is_in(near(new))));
            }
        }
    }
}

/// Whether a search for `pattern` means to find code, because it spells some.
pub fn spells_code(pattern: &str) -> bool {
    shapes::is_spelled_by(pattern)
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Page {
    /// The dialect that its code is judged in; `None` if it has none, or is to be read as plain HTML whatever it has.
    pub fn syntax_of_code(&self) -> Option<Syntax> {
        match (self.syntax(), self.caution()) {
            (Syntax::Html, _) => None,
            (syntax, _) if syntax.is_dialect() => Some(syntax),
            (_, Caution::Dialect(dialect)) => Some(dialect),
            (Syntax::Template, _) => Some(detect::dialect_at_a_glance(self.text()).unwrap_or(Syntax::Template)),
            _ => self.dialect_of_code(),
        }
    }

    /// Whether an edit can do harm that the text around it gives no sign of. Linear.
    pub fn is_delicate(&self) -> bool {
        let text = self.text();
        let has_prefixed_program =
            || [":style", ":script"].iter().any(|name| memmem::find(text.as_bytes(), name.as_bytes()).is_some());
        self.syntax_of_code().is_some()
            || self.may_have(Sign::Blocks)
            || self.caution() == Caution::UnknownDialect
            || (self.syntax() != Syntax::Html && self.may_have(Sign::ColdFusion))
            || (self.syntax() == Syntax::Xhtml && has_prefixed_program())
    }

    /// What is shaped like code in a text of this page, such as a title or the value of an attribute.
    pub fn shapes_in(&self, text: &str) -> Vec<Range<usize>> {
        let may_have_one = self.caution() == Caution::UnknownDialect || shapes::may_be_in(text, self.syntax());
        if self.syntax() == Syntax::Html || !may_have_one {
            return Vec::new();
        }
        self.shape_context().starting_in(text, 0..text.len()).collect()
    }

    /// The harm of changing the text in `range`. The first call is linear, and later ones are O(log n).
    pub fn harm_at(&self, range: &Range<usize>) -> Option<Harm> {
        let first_in = |ranges: &[Range<usize>]| {
            ranges
                .get(ranges.partition_point(|own| own.end <= range.start))
                .filter(|own| own.start < range.end)
                .cloned()
        };
        let code = self.syntax_of_code().map(|syntax| crate::code::within(&self.dom_in(syntax).code, range.clone()));
        let code = code.and_then(|code| Some(code.first()?.range.clone())).or_else(|| first_in(self.shapes()));
        let changed = code.map(|code| Harm::ChangesShape(excerpt(&self.text()[code])));
        changed.or_else(|| self.is_in_message(range.start).then_some(Harm::Message))
    }
}

impl Page {
    pub(super) fn may_have(&self, sign: Sign) -> bool {
        *self.survey().signs[sign as usize].get_or_init(|| sign.is_in(self.text()))
    }

    fn shape_context(&self) -> &Shapes {
        if let Some(outside) = self.outside() {
            return outside.page.shape_context();
        }
        self.survey()
            .context
            .get_or_init(|| Shapes::of(self.text(), self.syntax(), self.caution() == Caution::UnknownDialect))
    }

    /// Those outside the code of its dialect, in order.
    fn shapes(&self) -> &[Range<usize>] {
        self.survey().shapes.get_or_init(|| match self.syntax_of_code() {
            _ if self.syntax() == Syntax::Html => Vec::new(),
            Some(syntax) => {
                let blank = masked(self.text(), syntax)
                    .iter()
                    .map(|&byte| if byte == crate::code::MASK { b' ' } else { byte })
                    .collect();
                self.shape_context().in_page(&String::from_utf8(blank).unwrap_or_default())
            }
            None => self.shape_context().in_page(self.text()),
        })
    }

    /// gettext's blocks, with their tags, in order.
    pub(super) fn messages(&self) -> &[Range<usize>] {
        self.survey().messages.get_or_init(|| {
            let Some(syntax) = self.syntax_of_code() else { return Vec::new() };
            let is_message = |block: &Range<usize>| MESSAGES.contains(&name_of_block(&self.text()[block.clone()]));
            blocks_of(&self.dom_in(syntax).code).into_iter().filter(is_message).collect()
        })
    }

    pub(crate) fn is_in_message(&self, position: usize) -> bool {
        let all = self.messages();
        all.get(all.partition_point(|block| block.end <= position)).is_some_and(|block| block.start < position)
    }
}

pub(super) fn name_of_block(block: &str) -> &str {
    let tag = block.trim_start_matches(|c: char| c.is_whitespace() || "{%#-+~@<[".contains(c));
    &tag[..tag.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(tag.len())]
}

pub(super) fn judge(case: &Case<'_>, verdict: &mut Verdict) {
    if case.before.syntax() == Syntax::Html || case.named.changes_code {
        return;
    }
    let messages = [case.before.messages(), case.after.messages()];
    verdict.faults.extend(
        lost(case, messages).filter(|_| !case.named.changes_messages).map(|range| Fault::new(range, Harm::Message)),
    );
    verdict.faults.extend(
        case.named.tags.iter().filter(|tag| cuts_tag(case, tag)).map(|tag| Fault::new(tag.clone(), Harm::CutTag)),
    );
    // Whoever edits by position sees the code, and has to be able to type a shortcode.
    if case.named.reach != Reach::Places && may_touch_shape(case) {
        let fault = |range: Range<usize>| Fault::new(range.clone(), Harm::ChangesShape(excerpt(&case.old()[range])));
        verdict.faults.extend(
            lost(case, [case.before.shapes(), case.after.shapes()])
                .filter(|shape| !case.named.in_shapes.overlaps(shape))
                .map(fault),
        );
    }
}

/// The old stretches that the patches touch, that may not go, and that the new page does not have elsewhere.
fn lost<'a>(case: &'a Case<'_>, [old, new]: [&'a [Range<usize>]; 2]) -> impl Iterator<Item = Range<usize>> {
    let mut back = FxHashMap::<&str, usize>::default();
    for range in new.iter().filter(|range| case.is_new(range)) {
        *back.entry(&case.new_text()[range.clone()]).or_default() += 1;
    }
    let is_removed = |range: &Range<usize>| {
        let all = case.patches.as_slice();
        let holds = all[..all.partition_point(|(patch, _)| patch.start <= range.start)]
            .last()
            .is_some_and(|(patch, _)| range.end <= patch.end);
        case.named.removed.holds(range) || (case.named.reach == Reach::Places && holds)
    };
    old.iter()
        .filter(move |range| case.touches(range) && !is_removed(range))
        .filter(move |range| {
            let count = back.get_mut(&case.old()[range.start..range.end]).filter(|count| **count > 0);
            count.map(|count| *count -= 1).is_none()
        })
        .cloned()
}

/// Whether the text between the tags around one of the patches has a shape.
fn may_touch_shape(case: &Case<'_>) -> bool {
    let (old, named) = (case.old(), case.named);
    let is_tag = |at: &usize| opens_tag(&old.as_bytes()[at + 1..]);
    let mut reached = 0;
    let mut has_text_patch = false;
    for (range, _) in case.patches.as_slice() {
        // A removed element may take its line along.
        let start = range.end - old[range.clone()].trim_ascii_start().len();
        let core = start..start + old[range.clone()].trim_ascii().len();
        if range.end < reached || named.tag_around(range).is_some() || (named.removed.holds(&core) && !core.is_empty())
        {
            continue;
        }
        has_text_patch = true;
        let tag = memchr::memrchr_iter(b'<', &old.as_bytes()[..range.start]).find(is_tag);
        let tag_end = tag.and_then(|at| TagScanner::new(old.as_bytes(), at)?.finish()).unwrap_or(0);
        let next = memchr::memchr_iter(b'<', &old.as_bytes()[range.end..]).map(|len| range.end + len).find(is_tag);
        reached = next.unwrap_or(old.len());
        let run = &old[tag_end.min(range.start)..reached];
        if run.contains(|c| c != '<' && c != '>') && !case.before.shapes_in(run).is_empty() {
            return true;
        }
    }
    has_text_patch && (case.before.caution() == Caution::UnknownDialect || case.before.may_have(Sign::ColdFusion))
}

/// Whether a tag ends inside code that its reading does not know, or a patch cuts into such code.
fn cuts_tag(case: &Case<'_>, tag: &Range<usize>) -> bool {
    let spelled = &case.old()[tag.clone()];
    if !spelled.contains(['{', '[']) {
        return false;
    }
    let mut bytes = masked(spelled, case.before.syntax()).into_owned();
    let values: Vec<_> = TagScanner::new(&bytes, 0).into_iter().flatten().collect();
    // Quotes hide the tag's end, but not those inside an expression.
    let first_opener = |bytes: &[u8], from: usize| {
        let is_quoted = |at: usize| values.iter().any(|value| value.quote.is_some() && value.value.contains(&at));
        (from..bytes.len()).find(|&at| (bytes[at] == b'{' || bytes[at..].starts_with(b"[%")) && !is_quoted(at))
    };
    let mut from = 0;
    while let Some(start) = first_opener(&bytes, from) {
        let closer: &[u8] = if bytes[start] == b'{' { b"}" } else { b"%]" };
        let Some(end) = memmem::rfind(&bytes[start..], closer).map(|len| start + len + closer.len()) else {
            return true;
        };
        let end = balanced_end(&bytes, start).unwrap_or(end);
        let all = case.patches.as_slice();
        let near = &all[all.partition_point(|(patch, _)| patch.end <= tag.start + start)..];
        let cuts =
            |(patch, _): &&(Range<usize>, String)| patch.start > tag.start + start || patch.end < tag.start + end;
        if near.iter().take_while(|(patch, _)| patch.start < tag.start + end).any(|patch| cuts(&patch)) {
            return true;
        }
        bytes[start..end].fill(b' ');
        from = end;
    }
    false
}

/// The position after the bracket that closes the one at `start`.
fn balanced_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut depth = 0_usize;
    let len = bytes[start..].iter().position(|byte| {
        depth = if b"{[".contains(byte) { depth + 1 } else { depth - usize::from(b"}]".contains(byte)) };
        depth == 0
    })?;
    Some(start + len + 1)
}
