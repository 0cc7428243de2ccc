//! Keeping apart the words that a block or a line break stood between.

use super::{Case, Reach, Remark, Verdict};
use crate::code::{masked, within};
use crate::entities::decode_references;
use crate::lex::tag::{TagScanner, opens_tag};
use crate::lex::{Token, tokens};
use crate::names::{holds_no_tags, is_block};
use crate::write::patches::Patch;

/// How many inline tags may lie between two words that are joined.
pub(crate) const MOST_TAGS: usize = 32;

/// The patches that write a space wherever the edit would join two words.
pub(super) fn spaces(case: &Case<'_>, verdict: &mut Verdict) -> Vec<Patch> {
    // A key joins two lines on purpose, and a translator has placed each space.
    if case.named.reach != Reach::Nodes {
        return Vec::new();
    }
    let (old, new) = (case.old(), case.new_text());
    let mut spaces = Vec::new();
    // Where the word starts that the last space was written before.
    let mut parted = None;
    for (removed, inserted) in case.changes().filter(|(removed, _)| !removed.is_empty()) {
        let is_name = old[..removed.start].ends_with('<') && parts_words(&old[removed.clone()]);
        let places = match () {
            () if is_name => vec![(removed.start - 1, inserted.start - 1)],
            () if case.named.tag_around(&removed).is_some_and(|tag| tag.start < removed.start) => continue,
            () if has_divider(case, &old[removed.clone()]) && has_only_tags(&new[inserted.clone()]) => {
                vec![(removed.end, inserted.end), (removed.start, inserted.start)]
            }
            () => continue,
        };
        for (old_place, place) in places {
            let Some((next, first)) = character_after(new, place).filter(|(next, _)| parted != Some(*next)) else {
                continue;
            };
            let is_word = |(position, c): (usize, char)| needs_space(c) && !is_silent_code(case, position);
            if character_before(new, place).is_some_and(is_word) && is_word((next, first)) {
                parted = Some(next);
                // An insertion goes before a removal at the same place, so the space joins the patch's own text.
                let is_at_end = old_place == removed.end;
                spaces.push((if is_at_end { removed.end..removed.end } else { old_place..old_place }, " ".into()));
                verdict.remarks.push((removed.start, Remark::Spaces(1)));
            }
        }
    }
    spaces
}

/// The tag of a block is no word.
fn is_silent_code(case: &Case<'_>, position: usize) -> bool {
    let code =
        case.before.syntax_of_code().map(|syntax| within(&case.after.dom_in(syntax).code, position..position + 1));
    code.into_iter().flatten().any(|code| !code.role.gives_output)
}

fn parts_words(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name == "br" || is_block(&name)
}

fn has_divider(case: &Case<'_>, html: &str) -> bool {
    let is_divider =
        |token| matches!(token, Token::Start(tag) | Token::End(tag) if parts_words(&html[tag.name.range()]));
    html.contains('<') && tokens(&masked(html, case.before.syntax()), case.before.syntax()).any(is_divider)
}

/// Whoever puts text in the place of a line break has said what stands between the words.
fn has_only_tags(html: &str) -> bool {
    tokens(html.as_bytes(), crate::Syntax::Html).all(|token| !matches!(token, Token::Text(..)))
}

fn needs_space(c: char) -> bool {
    !c.is_whitespace() && !linmod_words::is_unspaced(c)
}

/// The end of the inline tag or the comment at `start`; `None` if it parts words or is no text.
fn inline_end(html: &str, start: usize) -> Option<usize> {
    if html[start..].starts_with("<!--") {
        return Some(start + html[start..].find("-->")? + 3);
    }
    let mut tag = TagScanner::new(html.as_bytes(), start)?;
    let name = html[tag.name.clone()].to_ascii_lowercase();
    tag.finish().filter(|_| !keeps_words_apart(&name))
}

/// Whether the words on the two sides of a tag with this name, in lower case, can never be one.
pub(crate) fn keeps_words_apart(name: &str) -> bool {
    is_block(name) || holds_no_tags(name) || matches!(name, "br" | "img" | "input" | "select" | "svg" | "button")
}

fn starts_markup(html: &str) -> bool {
    html.starts_with("<!") || html.strip_prefix('<').is_some_and(|rest| opens_tag(rest.as_bytes()))
}

/// The next character that a reader sees on the line, with its position.
fn character_after(html: &str, mut at: usize) -> Option<(usize, char)> {
    for _ in 0..MOST_TAGS {
        if !starts_markup(&html[at..]) {
            return Some((at, decode_references(&html[at..html.floor_char_boundary(at + 12)]).chars().next()?));
        }
        at = inline_end(html, at)?;
    }
    None
}

fn character_before(html: &str, mut at: usize) -> Option<(usize, char)> {
    for _ in 0..MOST_TAGS {
        let opener = if html[..at].ends_with("-->") { "<!--" } else { "<" };
        let start = html[..at].ends_with('>').then(|| html[..at].rfind(opener)).flatten();
        let ends_here =
            |start: usize| TagScanner::new(html.as_bytes(), start).is_none_or(|mut tag| tag.finish() == Some(at));
        match start.filter(|&start| starts_markup(&html[start..]) && ends_here(start)) {
            Some(start) if inline_end(html, start)? == at => at = start,
            _ => {
                let text = decode_references(&html[html.ceil_char_boundary(at.saturating_sub(12))..at]);
                return text.chars().next_back().map(|last| (at - 1, last));
            }
        }
    }
    None
}
