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
    /// The same, and heredocs.
    PhpWithHeredocs,
    /// As an expression, and names in square brackets.
    Mustache,
    /// Nothing, but only a closer after `--` or `--~` counts.
    MustacheComment,
    /// Brackets, comments, raw strings, and strings of several lines.
    Freemarker,
}

impl Inside {
    pub(super) fn is_php(self) -> bool {
        matches!(self, Self::Php | Self::PhpWithHeredocs)
    }
}

/// The length of the code before the first `closer` that nothing hides.
pub(super) fn code_len(code: &[u8], closer: &str, inside: Inside) -> Option<usize> {
    let mut at = 0;
    let mut depth = 0_usize;
    while at < code.len() {
        let rest = &code[at..];
        at += match (rest, inside) {
            (_, Inside::MustacheComment) => {
                let follows_dashes = code[..at].ends_with(b"--") || code[..at].ends_with(b"--~");
                if follows_dashes && rest.starts_with(closer.as_bytes()) {
                    return Some(at);
                }
                1
            }
            _ if depth == 0 && rest.starts_with(closer.as_bytes()) => return Some(at),
            ([b'<', b'<', b'<', ..], Inside::PhpWithHeredocs) => heredoc_len(rest).unwrap_or(3),
            ([b'[', ..], Inside::Mustache) => {
                rest.iter().take_while(|byte| !b"}\n".contains(byte)).position(|&byte| byte == b']').unwrap_or(1)
            }
            ([b'<' | b'[', b'#' | b'!', b'-', b'-', ..], Inside::Freemarker) => {
                memmem::find_iter(rest, b"--").find(|&at| matches!(rest.get(at + 2), Some(b'>' | b']')))? + 3
            }
            ([b'r', quote @ (b'"' | b'\''), after @ ..], Inside::Freemarker) => memchr::memchr(*quote, after)? + 3,
            ([b'"' | b'\'', ..], _) | ([b'`', ..], Inside::Script) => string_len(rest, inside).unwrap_or(1),
            ([b'/', b'*', ..], Inside::Php | Inside::PhpWithHeredocs | Inside::Script) => {
                memmem::find(rest, b"*/")? + 2
            }
            ([b'/', b'/', ..] | [b'#', ..], Inside::Php | Inside::PhpWithHeredocs) => {
                (0..rest.len()).find(|&len| rest[len] == b'\n' || rest[len..].starts_with(b"?>"))?
            }
            ([b'/', b'/', b' ', ..], Inside::Script) => memchr::memchr(b'\n', rest)?,
            ([b'{', ..], Inside::Expression | Inside::Script | Inside::Mustache)
            | ([b'(' | b'[' | b'{', ..], Inside::Brackets | Inside::Freemarker) => {
                depth += 1;
                1
            }
            ([b'}', ..], Inside::Expression | Inside::Script | Inside::Mustache)
            | ([b')' | b']' | b'}', ..], Inside::Brackets | Inside::Freemarker) => {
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
    let may_have_lines = inside.is_php() || inside == Inside::Freemarker || code[0] == b'`';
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

/// The length of the heredoc that `code` starts with; `None` if it starts none.
fn heredoc_len(code: &[u8]) -> Option<usize> {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let line = &code[3..3 + memchr::memchr(b'\n', &code[3..code.len().min(LONGEST_LINE)])?];
    let name = match line.trim_ascii() {
        [b'"' | b'\'', name @ .., b'"' | b'\''] | name => name,
    };
    if name.is_empty() || !name.iter().all(is_in_name) {
        return None;
    }
    let end_after = |line_end: usize| {
        let indentation = code[line_end + 1..].iter().take_while(|byte| b" \t".contains(byte)).count();
        let rest = code[line_end + 1 + indentation..].strip_prefix(name)?;
        (!rest.first().is_some_and(is_in_name)).then_some(code.len() - rest.len())
    };
    Some(memchr::memchr_iter(b'\n', code).find_map(end_after).unwrap_or(code.len()))
}

/// The name that `code` starts with.
pub(super) fn word(code: &str) -> &str {
    &code[..code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len())]
}

/// The same, or nothing if `at` is past the end or inside a character.
pub(super) fn word_at(text: &str, at: usize) -> &str {
    text.get(at..).map_or("", word)
}
