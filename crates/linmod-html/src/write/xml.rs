//! Spelling markup so that an XML parser takes it.

use super::escape::{fits_in_comment, is_xml_character};
use crate::Syntax;
use crate::entities::Within;
use crate::lex::ends::starts_cdata;
use crate::lex::tag::TagScanner;
use crate::lex::{Token, tokens};
use crate::names::is_void;

/// Markup that we made, in the spelling of `syntax`.
pub fn respelled(html: String, syntax: Syntax) -> String {
    if syntax != Syntax::Xhtml {
        return html;
    }
    let mut xml = String::with_capacity(html.len());
    let mut copied = 0;
    for token in tokens(html.as_bytes(), syntax) {
        let (span, is_open_void) = match token {
            Token::Start(tag) => (tag.span, !tag.is_self_closing && is_void(&html[tag.name.range()])),
            Token::Text(span, Within::Text) => (span, false),
            _ => continue,
        };
        xml.push_str(&html[copied..span.start()]);
        let spelled = html[span.range()].replace("&nbsp;", "&#160;");
        xml.extend(spelled.chars().map(|c| if is_xml_character(c) { c } else { char::REPLACEMENT_CHARACTER }));
        if is_open_void {
            xml.insert(xml.len() - 1, '/');
        }
        copied = span.end();
    }
    xml + &html[copied..]
}

/// Whether each token of `html` is spelled as XML has it. How the tags nest is another matter.
pub(crate) fn is_spelled_as_xml(html: &str) -> bool {
    let is_sound = |token| match token {
        Token::Start(tag) | Token::End(tag) => {
            let name = &html[tag.name.range()];
            let is_closed = tag.is_self_closing || !is_void(&name.to_ascii_lowercase());
            is_name(name) && is_closed && has_xml_attributes(&html[tag.span.range()])
        }
        Token::Text(span, within) if starts_cdata(html, span.start(), within) => true,
        Token::Text(span, _) => is_xml_text(&html[span.range()]),
        Token::Comment { span, text } => {
            html[span.range()].starts_with("<!--") && fits_in_comment(&html[text.range()], Syntax::Xhtml)
        }
        Token::Doctype(_) | Token::Template(_) => false,
    };
    html.chars().all(is_xml_character) && tokens(html.as_bytes(), Syntax::Xhtml).all(is_sound)
}

fn has_xml_attributes(tag: &str) -> bool {
    let mut names = Vec::new();
    TagScanner::new(tag.as_bytes(), 0).into_iter().flatten().all(|spelling| {
        let name = &tag[spelling.name.clone()];
        let is_repeated = names.contains(&name);
        names.push(name);
        let is_set_off = tag.as_bytes()[spelling.name.start - 1].is_ascii_whitespace();
        spelling.quote.is_some() && is_set_off && !is_repeated && is_name(name) && is_xml_text(&tag[spelling.value])
    })
}

/// Whether XML takes `name` for a tag or an attribute.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || "-_.:".contains(c))
}

fn is_xml_text(text: &str) -> bool {
    !text.contains('<') && !text.contains("]]>") && text.split('&').skip(1).all(is_reference)
}

/// Whether XML knows the reference that starts with `after` its `&`, without any declaration.
pub(crate) fn is_reference(after: &str) -> bool {
    match after[..after.floor_char_boundary(16)].split_once(';').map(|(name, _)| name) {
        Some("amp" | "lt" | "gt" | "quot" | "apos") => true,
        Some(name) if let Some(number) = name.strip_prefix('#') => {
            let code = number.strip_prefix('x').map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16));
            !number.contains('+') && code.ok().and_then(char::from_u32).is_some_and(is_xml_character)
        }
        _ => false,
    }
}
