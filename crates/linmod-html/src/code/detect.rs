//! Telling from its content whether a page is a template, and of which dialect.

use wide::u8x16;

use crate::lex::scan::find_pair;
use memchr::memmem;

use super::ends::word;
use super::front_matter;
use super::inert::{Inert, Stretches};
use crate::Syntax;
use crate::lex::tag::opens_tag;

/// How far a sign of code may reach.
const REACH: usize = 400;

/// Something in a text that looks like the code of a dialect.
#[derive(Clone, Copy)]
struct Sign {
    position: usize,
    syntax: Syntax,
    /// Several dialects have `{{ name }}`.
    is_telling: bool,
}

/// The dialect that a page, read as plain HTML, seems to be in. Linear.
pub(crate) fn dialect(text: &str) -> Option<Syntax> {
    let mut signs = signs(text);
    if !signs.is_empty() {
        let inert = Stretches::of(text);
        // A server runs these wherever they stand, and a page that only shows them has them escaped.
        let is_run = |sign: &Sign, place: Inert| match place {
            Inert::Sample => text[sign.position..].starts_with("<%") || sign.syntax == Syntax::Php,
            Inert::Script => text[sign.position..].starts_with("<?php"),
            Inert::Other => false,
        };
        signs.retain(|sign| inert.at(sign.position).is_none_or(|place| is_run(sign, place)));
    }
    if signs.iter().all(|sign| !sign.is_telling) && !signs.is_empty() && is_specification(text) {
        signs.clear();
    }
    likeliest(&signs).or(front_matter(text).map(|_| Syntax::Jinja))
}

/// ReSpec and Bikeshed spell links as `{{Interface}}` and `[[reference]]`.
pub(super) fn is_specification(text: &str) -> bool {
    let found = |mark: &'static str| memmem::find_iter(text.as_bytes(), mark).map(|at| text.split_at(at));
    let is_metadata = |value: &str| ["metadata", "\"metadata\"", "'metadata'"].iter().any(|own| value.starts_with(own));
    found("respec").any(|(before, rest)| {
        rest.starts_with("respecConfig") || (before.ends_with('/') && rest.starts_with("respec-"))
    }) || found("<pre class=").any(|(_, rest)| is_metadata(&rest["<pre class=".len()..]))
}

/// Parsoid's HTML quotes wikitext, which is full of braces and brackets.
pub(super) fn is_parsoid(text: &str) -> bool {
    let is_type = |at: usize| text[..at].ends_with("typeof=\"") || text[..at].ends_with("rel=\"");
    memmem::find_iter(text.as_bytes(), b"mw:").any(is_type) || memmem::find(text.as_bytes(), b"data-mw=").is_some()
}

/// The dialect that a text would be in, if all that looks like code in it is code.
pub(crate) fn dialect_at_a_glance(text: &str) -> Option<Syntax> {
    likeliest(&signs(text))
}

fn likeliest(signs: &[Sign]) -> Option<Syntax> {
    let weight = |syntax: Syntax| {
        let own = || signs.iter().filter(move |sign| sign.syntax == syntax);
        // Blade and JSP have the tags of PHP and ERB too.
        let rank = usize::from(matches!(syntax, Syntax::Blade | Syntax::Jsp) && own().next().is_some());
        (rank, own().filter(|sign| sign.is_telling).count(), own().count())
    };
    Syntax::DIALECTS.into_iter().max_by_key(|&syntax| weight(syntax)).filter(|_| !signs.is_empty())
}

fn signs(text: &str) -> Vec<Sign> {
    let bytes = text.as_bytes();
    let last_closer = std::cell::LazyCell::new(|| memmem::rfind(bytes, b"%>"));
    let sign = |position: usize| {
        let is_open_statement = text[position..].starts_with("<%") && last_closer.is_none_or(|end| end < position);
        let near = &text[position..text.floor_char_boundary(position + REACH)];
        let (syntax, is_telling) = sign_at(near, &text[..position]).filter(|_| !is_open_statement)?;
        Some(Sign { position, syntax, is_telling })
    };
    let signs: Vec<_> = memchr::memchr_iter(b'@', bytes).chain(openers(bytes)).filter_map(sign).collect();
    if !signs.is_empty() && is_parsoid(text) { Vec::new() } else { signs }
}

/// Where a sign may start, unless it does so with `@`.
fn openers(bytes: &[u8]) -> impl Iterator<Item = usize> {
    const OPENERS: [&str; 10] = ["{{", "{%", "{#", "{/", "{$", "<?", "<%", "<#", "[/#", " *ng"];
    let starts_one = |first: u8x16, second: u8x16| {
        let is = |bytes: u8x16, byte: u8| bytes.simd_eq(u8x16::splat(byte));
        let (shared, slash) = (is(second, b'%') | is(second, b'#'), is(second, b'/'));
        (is(first, b'{') & (shared | slash | is(second, b'{') | is(second, b'$')))
            | (is(first, b'<') & (shared | is(second, b'?')))
            | (is(first, b'[') & slash)
            | (is(first, b' ') & is(second, b'*'))
    };
    let next = move |from: usize| find_pair(bytes, from, starts_one);
    std::iter::successors(next(0), move |&at| next(at + 1))
        .filter(|&at| OPENERS.iter().any(|opener| bytes[at..].starts_with(opener.as_bytes())))
}

fn sign_at(near: &str, before: &str) -> Option<(Syntax, bool)> {
    let between = |open: &str, close: &str| Some(near.strip_prefix(open)?.split_once(close)?.0);
    let line = || near.lines().next().unwrap_or_default().trim_end();
    let syntax = match near.as_bytes() {
        [b'{', b'{', ..] if is_in_formula(before) => return None,
        [b'{', b'{', ..] => return mustache(between("{{", "}}")?),
        [b'{', b'%', ..] if !word(between("{%", "%}")?.trim_start_matches(['-', '+', ' ', '\n', '\r'])).is_empty() => {
            Syntax::Jinja
        }
        [b'{', b'#', b' ', ..] if between("{#", "#}").is_some() => Syntax::Jinja,
        _ if before.ends_with('{') => return None,
        [b'{', b'#', ..] if matches!(word(&near[2..]), "if" | "each" | "await") => Syntax::Svelte,
        [b'{', b'/', ..] if matches!(between("{/", "}")?, "if" | "foreach" | "block" | "section" | "literal") => {
            return Some((Syntax::Smarty, false));
        }
        [b'{', b'$', letter, ..] if letter.is_ascii_alphabetic() && !between("{$", "}")?.contains('\n') => {
            Syntax::Smarty
        }
        [b'<', b'?', ..] if near.starts_with("<?=") || word(&near[2..]).eq_ignore_ascii_case("php") => Syntax::Php,
        [b'<', b'%', b'@', ..] if matches!(word(near[3..].trim_start()), "page" | "taglib" | "include") => Syntax::Jsp,
        [b'<', b'%', ..] => Syntax::Erb,
        [b'[', ..] if matches!(between("[/#", "]")?, "if" | "list" | "macro" | "switch") => Syntax::Freemarker,
        [b'<', b'#', ..] if matches!(word(&near[2..]), "if" | "list" | "assign" | "include" | "import" | "macro") => {
            Syntax::Freemarker
        }
        [b' ', b'*', ..] if near[2 + word(&near[2..]).len()..].starts_with("=\"") => Syntax::Angular,
        [b'@', ..] if before.is_empty() || before.ends_with([' ', '\t', '\n', '>', '}']) => match word(&near[1..]) {
            "endif" | "endforeach" | "endsection" => Syntax::Blade,
            "extends" | "section" | "include" | "yield" if line().contains("('") => Syntax::Blade,
            "model" if before.trim().is_empty() => Syntax::Razor,
            "" if line() == "@{" => Syntax::Razor,
            "foreach" if line().contains("(var ") => Syntax::Razor,
            "if" | "for" | "switch" if line().contains(") {") => Syntax::Angular,
            _ => return None,
        },
        _ => return None,
    };
    Some((syntax, true))
}

fn mustache(inside: &str) -> Option<(Syntax, bool)> {
    let code = inside.trim_matches(|c: char| c.is_whitespace() || "-~".contains(c));
    let name = word(code);
    Some(match code.as_bytes() {
        [b'/', b'*', ..] | [b'.' | b'$' | b'<' | b'%', ..] => (Syntax::Go, true),
        [b'#' | b'/' | b'>' | b'!' | b'^' | b'{', ..] => (Syntax::Handlebars, true),
        _ if code == "end"
            || matches!(name, "range" | "define" | "partial" | "template" | "with" | "if" | "block")
                && code[name.len()..].starts_with(' ') =>
        {
            (Syntax::Go, true)
        }
        _ if code.contains(char::is_alphabetic) && !has_tag(code) => (Syntax::Jinja, false),
        _ => return None,
    })
}

fn has_tag(code: &str) -> bool {
    code.match_indices('<').any(|(at, _)| opens_tag(&code.as_bytes()[at + 1..]))
}

/// Whether TeX has been opened in this text, and not closed.
fn is_in_formula(before: &str) -> bool {
    let near = &before[before.floor_char_boundary(before.len().saturating_sub(REACH))..];
    let text = near.rsplit('>').next().unwrap_or_default();
    let follows_command = text
        .trim_end_matches(|c: char| c.is_ascii_alphabetic())
        .strip_suffix('\\')
        .is_some_and(|rest| rest.len() + 1 < text.len());
    let is_open = |open: &str, close: &str| text.rfind(open) > text.rfind(close);
    is_open("\\(", "\\)")
        || is_open("\\[", "\\]")
        || is_open("\\begin{", "\\end{")
        || (follows_command && text.contains('$'))
}
