//! Telling code of no known dialect by its shape: merge tags, expressions, shortcodes and directives.
//!
//! There will always be another template language, so nothing here names one. Each shape is one that prose does not
//! have: prices, percentages, hashtags, citations in brackets and TeX are all left alone.

use std::ops::Range;

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::detect::{is_parsoid, is_specification};
use super::ends::{Inside, code_len, word};
use super::inert::Stretches;
use crate::Syntax;
use crate::entities::{self, Within};
use crate::lex::tag::opens_tag;
use crate::lex::{Token, scan, tokens};

/// How far a shape may reach. The bound keeps openers without closers from costing their square.
const REACH: usize = 2000;

const DIRECTIVES: [&str; 9] = ["if", "elseif", "foreach", "for", "set", "macro", "parse", "include", "define"];
const LINE_STATEMENTS: [&str; 10] =
    ["if", "elif", "else", "for", "while", "with", "endif", "endfor", "endwhile", "endwith"];

/// What the rest of a page says about the shapes that are not sure by themselves.
#[derive(Debug, Default)]
pub(crate) struct Shapes {
    /// In a wiki's page, all that looks like code is quoted.
    is_off: bool,
    /// The file's name says that it is a template, so braces and sigils count by themselves.
    is_foreign: bool,
    is_xml: bool,
    is_specification: bool,
    /// It has ColdFusion's tags, so `#name#` is code.
    has_cf_tags: bool,
    /// It has a directive such as `#if(`, so `$name` is code.
    has_directives: bool,
    /// The names of the shortcodes that it ends.
    ended: FxHashSet<Box<str>>,
}

impl Shapes {
    /// Linear.
    pub(crate) fn of(page: &str, syntax: Syntax, is_foreign: bool) -> Self {
        let found = |mark: &'static str| memmem::find_iter(page.as_bytes(), mark);
        let is_directive = |at: usize| directive_len(&page[at..]).is_some() && starts_line(&page[..at]);
        Self {
            is_off: is_parsoid(page),
            is_foreign,
            is_xml: syntax == Syntax::Xhtml,
            is_specification: is_specification(page),
            has_cf_tags: has_cf_tags(page),
            has_directives: memchr::memchr_iter(b'#', page.as_bytes()).any(is_directive),
            ended: found("[/").map(|at| shortcode_name(&page[at + 2..]).into()).collect(),
        }
    }

    /// Those of a whole page, in order, but for what it only shows or has a browser run. Linear.
    pub(crate) fn in_page(&self, page: &str) -> Vec<Range<usize>> {
        let inert = Stretches::of(page);
        let mut shapes = Vec::new();
        let mut reached = 0;
        // The name of the open element whose content is a program.
        let mut program = None::<(&str, usize)>;
        for token in tokens(page.as_bytes(), if self.is_xml { Syntax::Xhtml } else { Syntax::Html }) {
            match token {
                Token::Start(tag)
                    if program.is_none() && holds_program(&page[tag.name.range()]) && !tag.is_self_closing =>
                {
                    program = Some((&page[tag.name.range()], tag.span.end()));
                }
                Token::End(tag)
                    if program.is_some_and(|(name, _)| name.eq_ignore_ascii_case(&page[tag.name.range()])) =>
                {
                    shapes.extend(program.take().map(|(_, start)| start..tag.span.start()));
                }
                Token::Text(span, Within::Text) if program.is_none() && span.end() > reached => {
                    let is_sample = inert.at(span.start()).is_some() && !self.is_foreign;
                    let found = self.starting_in(page, span.start().max(reached)..span.end());
                    // A reference to an entity is one in a sample too.
                    shapes.extend(found.filter(|shape| !is_sample || page[shape.start..].starts_with('&')));
                    reached = shapes.last().map_or(0, |shape| shape.end);
                }
                _ => {}
            }
        }
        shapes
    }

    /// Those that start in a range of `text`, in order.
    pub(crate) fn starting_in<'a>(&'a self, text: &'a str, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut at = if self.is_off { range.end } else { range.start };
        std::iter::from_fn(move || {
            loop {
                let start = next_sigil(&text.as_bytes()[..range.end], at)?;
                let near = &text[start..text.floor_char_boundary(start + REACH)];
                let len =
                    self.len_at(near, &text[..start]).or_else(|| self.foreign_len(&text[start..], &text[..start]));
                at = start + len.unwrap_or(1);
                if len.is_some() {
                    return Some(start..at);
                }
            }
        })
    }

    fn len_at(&self, near: &str, before: &str) -> Option<usize> {
        let path_between = |open: &str, close: &str| {
            let rest = near.strip_prefix(open)?;
            let name = path(rest);
            (!name.is_empty() && rest[name.len()..].starts_with(close))
                .then_some((name, open.len() + name.len() + close.len()))
        };
        let until = |close: &str| near[2..].find(close).map(|len| 2 + len + close.len());
        match near.as_bytes() {
            [b'*', b'|', next, ..] if next.is_ascii_alphabetic() => {
                until("|*").filter(|&len| !near[..len].contains('\n'))
            }
            [b'%', b'%', b'[', ..] => until("]%%"),
            [b'%', b'%', b'=', ..] => until("=%%"),
            [b'%', b'%', ..] => path_between("%%", "%%").map(|(_, len)| len),
            [b'%', b' ' | b'\t', ..] if starts_line(before) => line_statement_len(near),
            [b'%', first, second, ..] if !(first.is_ascii_hexdigit() && second.is_ascii_hexdigit()) => {
                let is_name =
                    |name: &str| name.contains(['.', '_']) || (name.len() > 3 && name == name.to_ascii_uppercase());
                path_between("%", "%").filter(|(name, _)| is_name(name)).map(|(_, len)| len)
            }
            [b'[', b'%', ..] => until("%]"),
            [b'[', b'[', next, ..] if next.is_ascii_lowercase() && !self.is_specification => {
                path_between("[[", "]]").map(|(_, len)| len)
            }
            [b'[', ..] => self.shortcode_len(near),
            [b'$' | b'#', b'{', ..] | [b'$', b'!', b'{', ..] => {
                let start = near.find('{')? + 1;
                let len = code_len(&near.as_bytes()[start..], "}", Inside::Expression)?;
                // TeX has `${x}^2$` and `${\bf x}$`.
                let is_formula = near[start..start + len].contains('\\')
                    || near[start + len + 1..].starts_with(['^', '_', '$'])
                        && !near[start + len + 1..].starts_with("${");
                (near[start..start + len].contains(char::is_alphabetic) && !is_formula).then_some(start + len + 1)
            }
            [b'$', ..] if self.has_directives || self.is_foreign => {
                let rest = near[1..].trim_start_matches('!');
                Some(near.len() - rest.len() + path(rest).len()).filter(|_| !path(rest).is_empty())
            }
            [b'#', ..] if self.has_cf_tags && !path(&near[1..]).is_empty() => {
                near[1..].find(['#', '\n']).filter(|&len| near[1 + len..].starts_with('#')).map(|len| len + 2)
            }
            [b'#', ..] if self.has_directives && matches!(word(&near[1..]), "end" | "else") => {
                Some(1 + word(&near[1..]).len())
            }
            [b'#', ..] if self.has_directives => directive_len(near),
            [b'<', b'/', b'.' | b':' | b'@', ..] | [b'<', b'.' | b':' | b'@', ..] => {
                let rest = near[1..].trim_start_matches('/');
                let len = code_len(near.as_bytes(), ">", Inside::Expression)?;
                (!path(&rest[1..]).is_empty()).then_some(len + 1)
            }
            [b'&', ..]
                if self.is_xml
                    && entities::reference(near, Within::Text).is_none_or(|(len, _)| !near[..len].ends_with(';')) =>
            {
                path_between("&", ";").map(|(_, len)| len)
            }
            _ => None,
        }
    }

    /// One with attributes, an end tag, or one that the page has an end tag for.
    fn shortcode_len(&self, near: &str) -> Option<usize> {
        let is_end = near.starts_with("[/");
        let start = 1 + usize::from(is_end);
        let name = shortcode_name(&near[start..]);
        let rest = &near[start + name.len()..];
        let first = rest.trim_start_matches(' ');
        let has_attribute = rest.starts_with(' ')
            && first[shortcode_name(first).len()..].starts_with('=')
            && !shortcode_name(first).is_empty();
        let is_bare = rest.starts_with(']') && (is_end || name.contains('_'));
        let is_ended = rest.starts_with([']', ' ', '=']) && self.ended.contains(name);
        if name.is_empty() || !(has_attribute || is_bare || is_ended) {
            return None;
        }
        Some(code_len(near.as_bytes(), "]", Inside::Expression)? + 1)
    }

    /// In a file that is named as a template of an unknown dialect: braces, and any line that has the signs of a program.
    fn foreign_len(&self, rest: &str, before: &str) -> Option<usize> {
        let line_len = || {
            rest.match_indices(['\n', '<'])
                .find(|&(at, sign)| sign == "\n" || opens_tag(&rest.as_bytes()[at + 1..]))
                .map_or(rest.len(), |(at, _)| at)
        };
        match rest.as_bytes() {
            _ if !self.is_foreign => None,
            [b'{', after @ ..] => Some(code_len(after, "}", Inside::Script).map_or(rest.len(), |len| len + 2)),
            [b'@' | b'#' | b'%', ..] if starts_line(before) => Some(line_len()),
            [b'@', ..] if !before.ends_with(char::is_alphanumeric) && !path(&rest[1..]).is_empty() => {
                Some(1 + path(&rest[1..]).len())
            }
            _ => None,
        }
    }
}

fn next_sigil(bytes: &[u8], from: usize) -> Option<usize> {
    Some(from + scan::until(*b"*%[$#<&{@", bytes.get(from..)?).len).filter(|&at| at < bytes.len())
}

/// Whether a text may have a shape that needs no other part of its page to be one. It is cheaper than finding them.
pub(crate) fn may_be_in(text: &str, syntax: Syntax) -> bool {
    let bytes = text.as_bytes();
    let starts_one = |at: usize| {
        let next = bytes.get(at + 1).copied().unwrap_or(b' ');
        match bytes[at] {
            b'&' if syntax != Syntax::Xhtml => false,
            b'*' => next == b'|',
            b'%' => next.is_ascii_alphabetic() || next == b'%' || starts_line(&text[..at]),
            b'<' => text[at + 1..].trim_start_matches('/').starts_with(['.', ':', '@']),
            b'{' | b'@' => false,
            _ => next.is_ascii_alphabetic() || b"{[%/!".contains(&next),
        }
    };
    std::iter::successors(next_sigil(bytes, 0), |&at| next_sigil(bytes, at + 1)).any(starts_one)
}

/// Whether a search for `pattern` means to find code.
pub(crate) fn is_spelled_by(pattern: &str) -> bool {
    let plain = pattern.replace('\\', "");
    let lone = Shapes { is_xml: true, has_directives: true, has_cf_tags: true, ..Shapes::default() };
    ["{{", "{%", "{#", "<?", "<%", "*|", "%%", "[%", "${", "[/"].iter().any(|opener| plain.contains(opener))
        || (plain == pattern && lone.starting_in(pattern, 0..pattern.len()).next().is_some())
}

pub(crate) fn has_cf_tags(page: &str) -> bool {
    ["<cf", "<CF"].iter().any(|mark| memmem::find(page.as_bytes(), mark.as_bytes()).is_some())
}

fn holds_program(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    matches!(&*name, "cfscript" | "cfquery") || name.ends_with(":script") || name.ends_with(":style")
}

fn starts_line(before: &str) -> bool {
    before.trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|last| matches!(last, '\n' | '\r'))
}

/// The name that `text` starts with, with its members.
fn path(text: &str) -> &str {
    let len = text.find(|c: char| !c.is_ascii_alphanumeric() && !"_.:-".contains(c)).unwrap_or(text.len());
    let starts_name = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    if starts_name { text[..len].trim_end_matches(['.', ':', '-']) } else { "" }
}

fn shortcode_name(text: &str) -> &str {
    let len = text.find(|c: char| !c.is_ascii_alphanumeric() && !"_-".contains(c)).unwrap_or(text.len());
    if text.starts_with(|c: char| c.is_ascii_lowercase()) { &text[..len] } else { "" }
}

/// `#if(…)` and its kin.
fn directive_len(near: &str) -> Option<usize> {
    let name = word(&near[1..]);
    let inside =
        DIRECTIVES.contains(&name).then(|| near[1 + name.len()..].trim_start_matches(' ').strip_prefix('('))??;
    let inside_len = code_len(&inside.as_bytes()[..inside.len().min(REACH)], ")", Inside::Brackets)?;
    Some(near.len() - inside.len() + inside_len + 1)
}

/// `% for item in items:` and its kin.
fn line_statement_len(near: &str) -> Option<usize> {
    let line = near.lines().next()?.trim_end();
    let name = word(line[1..].trim_start());
    let is_whole = line.ends_with([':', '{']) || name.starts_with("end");
    (LINE_STATEMENTS.contains(&name) && is_whole).then_some(line.len())
}
