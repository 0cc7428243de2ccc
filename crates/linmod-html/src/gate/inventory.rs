//! Holding a page to its links, fields, images, scripts and comments.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Case, Fault, Harm, Reach, Remark, Verdict, excerpt};
use crate::code::masked;
use crate::lex::{Lexer, TagToken, Token};
use crate::names::holds_no_tags;
use crate::{Page, Syntax, entities};

const PRECIOUS: [&str; 16] = [
    "img", "input", "select", "button", "textarea", "script", "style", "iframe", "video", "audio", "object", "embed",
    "svg", "math", "canvas", "picture",
];

/// A start tag with its attributes, or a comment.
pub(super) struct Tagged<'a> {
    /// In lower case; empty for a comment.
    pub(super) name: String,
    pub(super) range: Range<usize>,
    pub(super) attributes: Vec<(&'a str, &'a str)>,
    /// What follows it up to the next tag, if tags mean nothing there.
    pub(super) raw_text: &'a str,
}

/// A piece of a page's markup.
pub(super) enum Piece<'a> {
    Start(Tagged<'a>),
    End(&'a str, Range<usize>),
    Comment(Range<usize>),
    /// Text, or a template's code.
    Content(Range<usize>),
}

impl<'a> Tagged<'a> {
    /// As it is spelled.
    pub(super) fn value(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| *value)
    }
}

/// Goes through a range of a page that starts and ends between tags.
pub(super) fn for_each_piece<'a>(page: &'a Page, range: Range<usize>, visit: impl FnMut(Piece<'a>)) {
    for_each_piece_in(page.text(), page.syntax(), range, visit);
}

pub(super) fn for_each_piece_in<'a>(
    html: &'a str,
    syntax: Syntax,
    range: Range<usize>,
    mut visit: impl FnMut(Piece<'a>),
) {
    let text = &html[range.clone()];
    let bytes = masked(text, syntax);
    let placed = |span: crate::span::Span| range.start + span.start()..range.start + span.end();
    let mut lexer = Lexer::new(&bytes, syntax);
    while let Some(token) = lexer.next(|| false) {
        visit(match token {
            Token::Start(TagToken { span, name, is_self_closing }) => {
                let name = text[name.range()].to_ascii_lowercase();
                let attributes =
                    lexer.attributes.iter().map(|own| (&text[own.name.clone()], &text[own.value.clone()])).collect();
                if holds_no_tags(&name) && !is_self_closing {
                    lexer.enter_raw_text(&name);
                }
                Piece::Start(Tagged { name, range: placed(span), attributes, raw_text: &text[span.end()..lexer.at] })
            }
            Token::End(tag) => Piece::End(&text[tag.name.range()], placed(tag.span)),
            Token::Comment { span, .. } => Piece::Comment(placed(span)),
            Token::Text(span, _) | Token::Template(span) | Token::Doctype(span) => Piece::Content(placed(span)),
        });
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Worth {
    Precious,
    /// A link has one item for being there, one for having something in it, and one for having letters.
    Filled,
    Worded,
    Formatting,
    BareFormatting,
}

struct Item<'a> {
    key: (Worth, String, &'a str),
    tag: Range<usize>,
    /// Where its content ends, as far as a deleted word can take it along.
    end: usize,
}

/// Whether a patch may take away something that the edit does not name.
pub(super) fn has_cause(case: &Case<'_>) -> bool {
    let named = case.named;
    let is_suspect = |(range, text): &(Range<usize>, String)| {
        let removed = &case.old()[range.clone()];
        let is_named = |at: usize| {
            let place = range.start + at..range.start + at + 1;
            named.gives_up(&place) || named.tag_around(&place).is_some()
        };
        let takes_tag = removed.match_indices('<').any(|(at, _)| !removed[at..].starts_with("</") && !is_named(at));
        let takes_last_word =
            named.reach != Reach::Nodes && text.trim_ascii().is_empty() && !removed.trim_ascii().is_empty();
        takes_tag || takes_last_word
    };
    named.reach != Reach::Places && case.patches.as_slice().iter().any(is_suspect)
}

pub(super) fn judge(case: &Case<'_>, verdict: &mut Verdict) {
    if !has_cause(case) {
        return;
    }
    let named = case.named;
    let mut counts = FxHashMap::<_, usize>::default();
    for item in
        items(case.after, &|range| case.is_new(range) && case.old_position(range.start) == case.old_position(range.end))
    {
        *counts.entry(item.key).or_default() += 1;
    }
    let mut old = items(case.before, &|_| false);
    let is_named = |item: &Item<'_>| {
        named.gives_up(&item.tag)
            || named.tag_around(&item.tag).is_some()
            || named.deleted.overlaps(&(item.tag.end..item.end))
    };
    // Of several that are alike, the one that is missed is one that a patch has touched, and if possible a named one.
    old.sort_by_cached_key(|item| (case.touches(&(item.tag.start..item.end)), is_named(item)));
    let mut lost: Vec<_> = old
        .into_iter()
        .filter(|item| counts.get_mut(&item.key).filter(|count| **count > 0).map(|count| *count -= 1).is_none())
        .filter(|item| !is_named(item) && case.touches(&(item.tag.start..item.end)))
        .collect();
    lost.sort_by_cached_key(|item| item.tag.start);
    lost.dedup_by_key(|item| item.tag.start);
    for Item { key: (worth, name, _), tag, .. } in lost {
        let spelled = excerpt(&case.old()[tag.clone()]);
        match (worth, named.reach) {
            (Worth::Filled | Worth::Worded, Reach::Nodes) => {}
            (Worth::Precious | Worth::Filled | Worth::Worded, _) => {
                let what = if name == "a" { format!("the link {spelled}") } else { spelled };
                verdict.faults.push(Fault::new(tag, Harm::Loses(what)));
            }
            (Worth::Formatting, Reach::Phrases) | (_, Reach::Segments) => {
                verdict.remarks.push((tag.start, Remark::Lost(spelled)))
            }
            _ => {}
        }
    }
}

/// `is_written` says whether some text is all new, and so is what the edit asks a link to say.
fn items<'a>(page: &'a Page, is_written: &dyn Fn(&Range<usize>) -> bool) -> Vec<Item<'a>> {
    let text = page.text();
    let mut items: Vec<Item<'_>> = Vec::new();
    // The indexes of the items whose elements are open, and of the link among them with the best that it has shown.
    let mut open: Vec<usize> = Vec::new();
    let mut link = None::<(usize, Worth)>;
    for_each_piece(page, 0..text.len(), |piece| {
        let shown = match &piece {
            Piece::Start(tag) if PRECIOUS.contains(&&*tag.name) => Worth::Worded,
            Piece::Content(range) => {
                let content = entities::decode_references(&text[range.clone()]);
                match () {
                    () if content.trim_ascii().is_empty() => Worth::Precious,
                    () if content.contains(char::is_alphanumeric) || is_written(range) => Worth::Worded,
                    () => Worth::Filled,
                }
            }
            _ => Worth::Precious,
        };
        while let Some((index, best)) =
            link.as_mut().filter(|(_, best)| shown != Worth::Precious && *best != Worth::Worded && *best != shown)
        {
            *best = if *best == Worth::Precious { Worth::Filled } else { Worth::Worded };
            let Item { key: (_, name, address), tag, end } = &items[*index];
            items.push(Item { key: (*best, name.clone(), address), tag: tag.clone(), end: *end });
        }
        match piece {
            Piece::Start(tag) => {
                let item = item_of(tag);
                link = if item.key.1 == "a" {
                    (item.key.0 == Worth::Precious).then_some((items.len(), Worth::Precious))
                } else {
                    link
                };
                open.push(items.len());
                items.push(item);
            }
            Piece::End(name, range) => {
                let depth = open.iter().rev().take(64).position(|&index| items[index].key.1.eq_ignore_ascii_case(name));
                if let Some(index) = depth.and_then(|depth| open.drain(open.len() - 1 - depth..).next()) {
                    let start = items[index].tag.start;
                    let copies = if name.eq_ignore_ascii_case("a") { items.len() } else { index + 1 };
                    items[index..copies]
                        .iter_mut()
                        .filter(|item| item.tag.start == start)
                        .for_each(|item| item.end = range.end);
                }
                link = link.filter(|_| !name.eq_ignore_ascii_case("a"));
            }
            Piece::Comment(range) => {
                items.push(Item {
                    key: (Worth::Precious, String::new(), &text[range.clone()]),
                    end: range.end,
                    tag: range,
                });
            }
            Piece::Content(_) => {}
        }
    });
    items
}

fn item_of(tag: Tagged<'_>) -> Item<'_> {
    let address = ["href", "src", "name"].into_iter().find_map(|name| tag.value(name)).unwrap_or_default();
    let is_precious = PRECIOUS.contains(&&*tag.name)
        || (tag.name == "a" && tag.value("href").is_some())
        || tag.value("translate").is_some_and(|value| value.eq_ignore_ascii_case("no"));
    // Parsoid's way to spell a character.
    let is_spelling = matches!(tag.value("typeof"), Some("mw:Entity" | "mw:DisplaySpace"));
    let worth = match () {
        () if is_precious => Worth::Precious,
        () if tag.attributes.is_empty() || is_spelling => Worth::BareFormatting,
        () => Worth::Formatting,
    };
    Item { key: (worth, tag.name, address), end: tag.range.end, tag: tag.range }
}
