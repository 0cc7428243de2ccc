//! Finding where a piece of code ends, given what can hide its closer.

use memchr::memmem;

/// No string on one line is longer. The bound keeps a line of escaped quotes from costing its square.
pub(super) const LONGEST_LINE: usize = 1024;

/// What can hide a closer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inside {
    /// Nothing.
    Plain,
    /// Nothing, and it has to end on its line.
    Line,
    /// Strings on one line, and braces.
    Expression,
    /// Strings, also in backticks, comments and braces.
    Script,
    /// Strings and brackets of all kinds.
    Brackets,
    /// Strings and comments. The last tag of a file needs no closer.
    Php,
}

/// The length of the code before the first `closer` that nothing hides.
pub(super) fn code_len(code: &[u8], closer: &str, inside: Inside) -> Option<usize> {
    let mut at = 0;
    let mut depth = 0_usize;
    while at < code.len() {
        let rest = &code[at..];
        at += match (rest, inside) {
            _ if depth == 0 && rest.starts_with(closer.as_bytes()) => return Some(at),
            ([b'"' | b'\'', ..], _) | ([b'`', ..], Inside::Script) => string_len(rest, inside).unwrap_or(1),
            ([b'/', b'*', ..], Inside::Php | Inside::Script) => memmem::find(rest, b"*/")? + 2,
            ([b'/', b'/', ..] | [b'#', ..], Inside::Php) => {
                (0..rest.len()).find(|&len| rest[len] == b'\n' || rest[len..].starts_with(b"?>"))?
            }
            ([b'/', b'/', b' ', ..], Inside::Script) => memchr::memchr(b'\n', rest)?,
            ([b'{', ..], Inside::Expression | Inside::Script) | ([b'(' | b'[' | b'{', ..], Inside::Brackets) => {
                depth += 1;
                1
            }
            ([b'}', ..], Inside::Expression | Inside::Script) | ([b')' | b']' | b'}', ..], Inside::Brackets) => {
                depth = depth.saturating_sub(1);
                1
            }
            _ => 1,
        };
    }
    None
}

/// The length of the string that `code` starts with; `None` if its quote is a lone one.
pub(super) fn string_len(code: &[u8], inside: Inside) -> Option<usize> {
    let may_have_lines = inside == Inside::Php || code[0] == b'`';
    let mut at = 1;
    while let Some(&byte) = code.get(at) {
        match byte {
            _ if byte == code[0] => return Some(at + 1),
            _ if !may_have_lines && (byte == b'\n' || at > LONGEST_LINE) => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    may_have_lines.then_some(code.len())
}

/// The name that `code` starts with.
pub(super) fn word(code: &str) -> &str {
    &code[..code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len())]
}

/// The same, or nothing if `at` is past the end or inside a character.
pub(super) fn word_at(text: &str, at: usize) -> &str {
    text.get(at..).map_or("", word)
}
