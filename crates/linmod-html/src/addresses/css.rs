//! The addresses in CSS.

use cssparser::{ParseError, Parser, Token};

use super::layer::{Layer, Sink, Spelling};
use crate::code::{MASK, masked};

/// Blocks are read by recursion.
const DEEPEST: usize = 32;

/// What the strings in some place are.
#[derive(Clone, Copy, PartialEq)]
enum Strings {
    Text,
    Addresses,
}

pub(crate) fn scan(layer: &Layer<'_>, sink: Sink<'_>) {
    // A template's code becomes letters, so that its quotes and spaces end nothing.
    let bytes = masked(&layer.text, layer.syntax);
    let plain =
        bytes.iter().zip(layer.text.bytes()).map(|(&byte, own)| if byte == MASK && own != MASK { b'x' } else { byte });
    let plain = String::from_utf8(plain.collect()).unwrap_or_default().replace("<![CDATA[", "         ");
    scan_block(layer, &mut Parser::new(&plain), Strings::Text, 0, sink);
}

fn scan_block(layer: &Layer<'_>, parser: &mut Parser<'_>, strings: Strings, depth: usize, sink: Sink<'_>) {
    let mut follows_import = false;
    let mut is_in_namespace = false;
    loop {
        parser.skip_whitespace();
        let start = parser.position().byte_index();
        let Ok(token) = parser.next().cloned() else { return };
        let spelled = &layer.text[start..parser.position().byte_index()];
        match &token {
            Token::AtKeyword(name) => is_in_namespace = name.eq_ignore_ascii_case("namespace"),
            Token::Semicolon => is_in_namespace = false,
            _ if is_in_namespace => {}
            Token::UnquotedUrl(_) => {
                let inside =
                    spelled.find('(').map_or(0, |at| at + 1)..spelled.strip_suffix(')').unwrap_or(spelled).len();
                layer.inner(start + inside.start..start + inside.end, Spelling::Css(None)).report(sink);
            }
            Token::QuotedString(_) if strings == Strings::Addresses || follows_import => {
                let (quote, rest) = spelled.split_at(1);
                let len = rest.strip_suffix(quote).unwrap_or(rest).len();
                layer.inner(start + 1..start + 1 + len, Spelling::Css(quote.bytes().next())).report(sink);
            }
            Token::Function(_) | Token::CurlyBracketBlock | Token::ParenthesisBlock | Token::SquareBracketBlock => {
                let takes_addresses = matches!(&token, Token::Function(name) if takes_addresses(name));
                let strings = if takes_addresses { Strings::Addresses } else { Strings::Text };
                let _ = parser.parse_nested_block(|inner| {
                    if depth < DEEPEST {
                        scan_block(layer, inner, strings, depth + 1, sink);
                    }
                    Ok::<_, ParseError<()>>(())
                });
            }
            _ => {}
        }
        follows_import = matches!(&token, Token::AtKeyword(name) if name.eq_ignore_ascii_case("import"));
    }
}

fn takes_addresses(function: &str) -> bool {
    matches!(&*function.to_ascii_lowercase(), "url" | "src" | "image-set" | "-webkit-image-set")
}

/// The length of the escape that `raw` starts with, and what it reads as.
pub(super) fn escape_at(raw: &str) -> Option<(usize, String)> {
    let rest = raw.strip_prefix('\\')?;
    let digits = rest.bytes().take(6).take_while(u8::is_ascii_hexdigit).count();
    let Ok(code) = u32::from_str_radix(&rest[..digits], 16) else {
        let c = rest.chars().next()?;
        return Some((1 + c.len_utf8(), if c == '\n' { String::new() } else { c.into() }));
    };
    let space = usize::from(rest[digits..].starts_with(|c: char| c.is_ascii_whitespace()));
    Some((1 + digits + space, char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER).into()))
}
