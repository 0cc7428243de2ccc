//! Razor, where `@` leads from markup into C#, and a tag leads back.

use super::Role;
use super::blocks::braces;
use super::ends::{Inside, string_len, word_at};
use super::scanner::Scanner;
use crate::lex::tag::{opens_start_tag, starts_with_name};
use crate::names::is_void;

const STATEMENTS: [&str; 11] =
    ["if", "for", "foreach", "while", "do", "switch", "try", "lock", "using", "functions", "code"];
const DIRECTIVES: [&str; 15] = [
    "model",
    "using",
    "inject",
    "page",
    "namespace",
    "inherits",
    "implements",
    "attribute",
    "layout",
    "typeparam",
    "rendermode",
    "preservewhitespace",
    "addTagHelper",
    "removeTagHelper",
    "tagHelperPrefix",
];

/// What the scanner is in, beside the markup of the whole file.
enum State<'a> {
    /// C#, with this many braces open.
    Code(usize),
    /// An element in C#, with this many of its name open.
    Element(&'a str, usize),
    /// A tag in C# that is all of its element, or a start tag that may turn out to be.
    Tag(&'a str, Option<u8>),
    /// The line after `@:`.
    Line,
    /// A section, with this many braces open.
    Section(usize),
}

struct Razor<'a, 'b> {
    scanner: &'b mut Scanner<'a>,
    text: &'a str,
    stack: Vec<State<'a>>,
    /// Where the C# starts that has yet to be pushed.
    code_start: usize,
}

pub(super) fn scan(scanner: &mut Scanner<'_>, mut at: usize) {
    let mut razor = Razor { text: scanner.text, scanner, stack: Vec::new(), code_start: 0 };
    while at < razor.text.len() {
        at = if let Some(State::Code(_)) = razor.stack.last() { razor.code(at) } else { razor.markup(at) };
    }
    if let Some(State::Code(_)) = razor.stack.last() {
        razor.end_code(razor.text.len());
    }
}

impl Razor<'_, '_> {
    /// Each of these reads one thing, and gives the position after it.
    fn markup(&mut self, at: usize) -> usize {
        let bytes = self.text.as_bytes();
        let next = at + 1;
        match (&bytes[at..], self.stack.last_mut()) {
            ([b'@', ..], _) => return self.transition(at),
            ([b'\n', ..], Some(State::Line)) => return self.leave(next),
            ([b'{', ..], Some(State::Section(depth))) => *depth += 1,
            ([b'}', ..], Some(State::Section(1))) => {
                self.scanner.push(at..next, Role::CLOSES);
                return self.leave(next);
            }
            ([b'}', ..], Some(State::Section(depth))) => *depth -= 1,
            ([quote @ (b'"' | b'\''), ..], Some(State::Tag(_, open))) if open.is_none_or(|own| own == *quote) => {
                *open = open.is_none().then_some(*quote);
            }
            ([b'>', ..], Some(&mut State::Tag(name, None))) => {
                self.stack.pop();
                let is_whole = name.is_empty() || is_void(&name.to_ascii_lowercase()) || bytes[at - 1] == b'/';
                match self.stack.last_mut() {
                    Some(State::Element(_, depth)) => *depth += usize::from(!is_whole),
                    _ if is_whole => self.code_start = next,
                    _ => self.stack.push(State::Element(name, 1)),
                }
            }
            ([b'<', b'/', after @ ..], Some(State::Element(name, depth))) if starts_with_name(after, name) => {
                *depth -= 1;
                if *depth == 0 {
                    *self.stack.last_mut().unwrap_or(&mut State::Line) = State::Tag("", None);
                }
            }
            ([b'<', after @ ..], Some(&mut State::Element(name, _))) if starts_with_name(after, name) => {
                self.stack.push(State::Tag(name, None));
            }
            ([b'<' | b'{', ..], None) => return self.scanner.of_other_engine(at).unwrap_or(next),
            _ => {}
        }
        next
    }

    fn leave(&mut self, at: usize) -> usize {
        self.stack.pop();
        self.code_start = at;
        at
    }

    fn transition(&mut self, at: usize) -> usize {
        let text = self.text;
        let name = word_at(text, at + 1);
        let rest = &text[at + 1 + name.len()..];
        let is_followed_by = |signs: &[char]| rest.trim_start().starts_with(signs);
        let is_address = text[..at].ends_with(char::is_alphanumeric) && !name.is_empty();
        match (name, rest.as_bytes().first()) {
            _ if is_address => at + 1,
            ("", Some(b'@')) => self.scanner.push(at..at + 2, Role::OUTPUT),
            ("", Some(b'*')) => {
                let end = self.scanner.closer(at + 2, "*@", Inside::Plain).map_or(text.len(), |end| end + 2);
                self.scanner.push(at..end, Role::SILENT)
            }
            ("", Some(b'{')) => self.enter_code(at),
            ("section", Some(b' ')) if let Some(brace) = self.scanner.closer(at, "{", Inside::Plain) => {
                self.stack.push(State::Section(1));
                self.scanner.push(at..brace + 1, Role::OPENS)
            }
            _ if STATEMENTS.contains(&name) && is_followed_by(&['(', '{']) => self.enter_code(at),
            (_, Some(b' ')) if DIRECTIVES.contains(&name) => {
                let end = rest.find(['\r', '\n']).map_or(text.len(), |len| text.len() - rest.len() + len);
                self.scanner.push(at..end, Role::SILENT)
            }
            // Blazor's `@onclick="…"` is an attribute.
            _ if rest.trim_start_matches(|c: char| c.is_ascii_alphabetic() || "-:".contains(c)).starts_with("=\"")
                && text[..at].ends_with(char::is_whitespace) =>
            {
                at + 1
            }
            _ => {
                let end = self.expression_end(at + 1);
                self.scanner.push(at..end, Role::OUTPUT)
            }
        }
    }

    /// Names, calls and indexes in a chain.
    fn expression_end(&mut self, start: usize) -> usize {
        let text = self.text;
        let start = text[start..].strip_prefix("await ").map_or(start, |rest| text.len() - rest.trim_start().len());
        let mut end = start + word_at(text, start).len();
        let is_explicit = end == start;
        loop {
            let rest = &text[end..];
            let member = ["?.", "!.", "."].into_iter().find_map(|dot| rest.strip_prefix(dot));
            let closer = match rest.as_bytes().first() {
                Some(b'(') => self.scanner.closer(end + 1, ")", Inside::Brackets),
                Some(b'[') => self.scanner.closer(end + 1, "]", Inside::Brackets),
                _ => None,
            };
            end = match (closer, member.filter(|name| name.starts_with(|c: char| c.is_alphabetic() || c == '_'))) {
                (Some(closer), _) if is_explicit => return closer + 1,
                (Some(closer), _) => closer + 1,
                (_, Some(name)) => text.len() - name.len() + word_at(name, 0).len(),
                _ => return end,
            };
        }
    }

    fn enter_code(&mut self, at: usize) -> usize {
        self.stack.push(State::Code(0));
        self.code_start = at;
        at + 1
    }

    fn end_code(&mut self, end: usize) {
        let code = self.text[self.code_start..end].trim_ascii_end();
        let start = self.code_start + code.len() - code.trim_ascii_start().len();
        self.scanner.push(start..self.code_start + code.len(), Role { gives_output: false, ..braces(code) });
    }

    fn code(&mut self, at: usize) -> usize {
        let text = self.text;
        let bytes = text.as_bytes();
        let rest = &bytes[at..];
        let mut until =
            |close| self.scanner.closer(at + 2, close, Inside::Plain).map_or(text.len(), |end| end + close.len());
        match rest {
            [b'@', b'*', ..] => return until("*@"),
            [b'/', b'*', ..] => return until("*/"),
            [b'/', b'/', ..] => return until("\n"),
            [b'@', b'"', ..] => return until("\""),
            [b'"' | b'\'', ..] => return at + string_len(rest, Inside::Expression).unwrap_or(1),
            [b'@', b':', ..] => {
                self.end_code(at + 2);
                self.stack.push(State::Line);
                return at + 2;
            }
            // After a name or a bracket it is a comparison or a type's argument.
            [b'<', after @ ..] if (opens_start_tag(after) || after.starts_with(b"!")) && self.starts_statement(at) => {
                self.end_code(at);
                let len = after.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-.:".contains(byte)).count();
                self.stack.push(State::Tag(&text[at + 1..at + 1 + len], None));
            }
            [brace @ (b'{' | b'}'), ..] => return self.brace(at, *brace),
            _ => {}
        }
        at + 1
    }

    fn starts_statement(&self, at: usize) -> bool {
        let before = &self.text[self.code_start..at];
        let code = before.trim_end();
        code.is_empty() || code.ends_with(['{', '}', ';', ':', '@', '/']) || before[code.len()..].contains('\n')
    }

    fn brace(&mut self, at: usize, brace: u8) -> usize {
        let Some(State::Code(depth)) = self.stack.last_mut() else { return at + 1 };
        *depth = if brace == b'{' { *depth + 1 } else { depth.saturating_sub(1) };
        if *depth > 0 {
            return at + 1;
        }
        let after = self.text[at + 1..].trim_start();
        let name = word_at(after, 0);
        let head = after[name.len()..].trim_start();
        if matches!(name, "else" | "catch" | "finally") && (head.starts_with(['{', '(']) || word_at(head, 0) == "if") {
            return at + 1;
        }
        let is_loop_end = name == "while" && head.starts_with('(');
        let end = is_loop_end.then(|| self.scanner.closer(at, ";", Inside::Line)).flatten().unwrap_or(at) + 1;
        self.end_code(end);
        self.leave(end)
    }
}
