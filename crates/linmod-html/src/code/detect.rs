//! Telling from its content whether a page is a template, and of which dialect.

use std::ops::Range;

use memchr::memmem;

use super::check::{Version, broken_block};
use super::ends::word;
use super::{front_matter, scan, within};
use crate::dom::Dom;
use crate::write::patches::Patches;
use crate::{Kind, Node, Syntax};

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

/// The dialect that a page, read as plain HTML, seems to be in. `dom` is asked for only if the text has signs of code.
pub(crate) fn dialect<'a>(text: &str, dom: impl FnOnce() -> &'a Dom) -> Option<Syntax> {
    let mut signs = signs(text);
    if !signs.is_empty() {
        let inert = inert_ranges(dom());
        let is_inert = |position: usize| {
            inert.get(inert.partition_point(|range| range.end <= position)).is_some_and(|range| range.start <= position)
        };
        // A server runs these wherever they stand, and a page that only shows them has them escaped.
        signs.retain(|sign| {
            !is_inert(sign.position)
                || sign.syntax == Syntax::Php
                    && text[sign.position..].starts_with("<?php")
                    && is_in_script(text, sign.position)
        });
    }
    likeliest(&signs).or(front_matter(text).map(|_| Syntax::Jinja))
}

fn is_in_script(text: &str, position: usize) -> bool {
    let near = &text[text.floor_char_boundary(position.saturating_sub(REACH))..position];
    near.rfind("<script").is_some_and(|start| !near[start..].contains("</script"))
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
    // Parsoid's HTML quotes wikitext, which is full of braces.
    if ["typeof=\"mw:", "rel=\"mw:", "data-mw="].iter().any(|mark| memmem::find(bytes, mark.as_bytes()).is_some()) {
        return Vec::new();
    }
    let in_tags = ["<?", "<%", "<#", " *ng"].into_iter().flat_map(|start| memmem::find_iter(bytes, start));
    let sign = |position: usize| {
        let (syntax, is_telling) =
            sign_at(&text[position..text.floor_char_boundary(position + REACH)], &text[..position])?;
        Some(Sign { position, syntax, is_telling })
    };
    memchr::memchr2_iter(b'{', b'@', bytes).chain(in_tags).filter_map(sign).collect()
}

fn sign_at(near: &str, before: &str) -> Option<(Syntax, bool)> {
    let between = |open: &str, close: &str| Some(near.strip_prefix(open)?.split_once(close)?.0);
    let line = || near.lines().next().unwrap_or_default().trim_end();
    let syntax = match near.as_bytes() {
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
        [b'<', b'%', ..] if between("<%", "%>").is_some() => Syntax::Erb,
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
        _ if code.contains(char::is_alphabetic) && !code.contains('<') => (Syntax::Jinja, false),
        _ => return None,
    })
}

/// Where a page shows code or runs it in the browser, in order.
fn inert_ranges(dom: &Dom) -> Vec<Range<usize>> {
    let is_json = |value: &str| {
        value
            .trim_start_matches(['[', ' '])
            .strip_prefix('{')
            .is_some_and(|rest| rest.trim_start().starts_with(['"', '&']))
    };
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for node in dom.root().descendants() {
        if ranges.last().is_some_and(|last| !node.open().is_implied() && node.open().start() < last.end) {
            continue;
        }
        match (node.kind(), node.name()) {
            (Kind::Comment, _) if node.outer_html().starts_with("<!--") => ranges.extend(node.range()),
            (_, "pre" | "code" | "kbd" | "samp" | "tt" | "xmp" | "script" | "style" | "textarea" | "math") => {
                ranges.extend(content_of(node))
            }
            _ => ranges.extend(
                node.attributes()
                    .filter_map(|own| own.value_range())
                    .filter(|range| is_json(&dom.source[range.clone()])),
            ),
        }
    }
    ranges
}

fn content_of(element: Node<'_>) -> Option<Range<usize>> {
    Some(element.start_tag()?.end..element.range()?.end)
}

/// The first patch that cuts into code, or breaks a block, if `text` is taken to be in `syntax`.
pub(crate) fn damage(text: &str, edited: &str, patches: &Patches, syntax: Syntax) -> Option<usize> {
    let code = scan(text, syntax);
    let cuts = |range: &Range<usize>| {
        let is_inside =
            |position: usize| within(&code, position..position + 1).iter().any(|own| own.range.start < position);
        is_inside(range.start) || is_inside(range.end)
    };
    let cut = patches.as_slice().iter().map(|(range, _)| range).find(|range| cuts(range));
    let broken =
        || broken_block(Version { text, code: &code }, Version { text: edited, code: &scan(edited, syntax) }, patches);
    cut.map(|range| range.start).or_else(broken)
}
