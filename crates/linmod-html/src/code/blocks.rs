//! Telling which tags open, continue and close a block.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ends::{Inside, code_len, string_len, word, word_at};
use super::grammars::{Grammar, Holds};
use super::{Branch, Code, Role, Turn};

/// What a tag says of itself.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Known(Role),
    /// It opens a block if the file has an end for that.
    Start(&'a str),
    /// An empty name ends any block.
    End(&'a str),
}

impl From<Role> for Meaning<'_> {
    fn from(role: Role) -> Self {
        Self::Known(role)
    }
}

pub(super) fn meaning<'a>(inside: &'a str, holds: Holds, grammar: &Grammar) -> Meaning<'a> {
    let code = inside.trim_start_matches(|c: char| c.is_whitespace() || "-+~".contains(c));
    match holds {
        Holds::Output => Role::OUTPUT.into(),
        Holds::Silent | Holds::Content => Role::SILENT.into(),
        Holds::Name => named(code, grammar),
        Holds::EndName => Meaning::End(word(code)),
        Holds::Mustache => match code.as_bytes() {
            [b'^', rest @ ..] if rest.iter().all(|byte| b" ~".contains(byte)) => Role::branch(Branch::Last).into(),
            [b'#' | b'^', ..] => Role::OPENS.into(),
            [b'/', ..] => Role::CLOSES.into(),
            _ => branch(code, grammar).unwrap_or(Role::OUTPUT).into(),
        },
        Holds::RawBlock => if code.starts_with('/') { Role::CLOSES } else { Role::OPENS }.into(),
        Holds::Action => match word(code) {
            "if" | "range" | "with" | "define" | "block" => Role::OPENS.into(),
            "end" => Role::CLOSES.into(),
            _ if code.starts_with("/*") => Role::SILENT.into(),
            _ => branch(code, grammar).unwrap_or(Role::OUTPUT).into(),
        },
        Holds::Braces => braces(inside).into(),
        Holds::Statements => statements(inside).into(),
    }
}

fn branch(code: &str, grammar: &Grammar) -> Option<Role> {
    let name = word(code);
    let has_condition = code[name.len()..].contains(char::is_alphanumeric);
    match () {
        () if grammar.last_branches.contains(&name) && !has_condition => Some(Role::branch(Branch::Last)),
        () if name == "else" || grammar.branches.contains(&name) => Some(Role::branch(Branch::Conditional)),
        () => None,
    }
}

fn named<'a>(code: &'a str, grammar: &Grammar) -> Meaning<'a> {
    let name = word(code);
    let arguments = code[name.len()..].trim_start();
    // These have a form with an end and one without.
    let is_inline = match name {
        "set" | "assign" | "local" | "global" => arguments.contains('='),
        "trans" | "translate" => arguments.starts_with(['"', '\'']),
        _ => name.is_empty() || code.ends_with('/'),
    };
    match (code.strip_prefix('/').map(word).or(name.strip_prefix("end")), branch(code, grammar)) {
        (Some(ended), _) => Meaning::End(ended.trim_start_matches('_')),
        (_, Some(role)) => role.into(),
        _ if is_inline => Role::OUTPUT.into(),
        _ => Meaning::Start(name),
    }
}

/// One of Blade's.
pub(super) fn directive<'a>(name: &'a str, arguments: Option<&str>, grammar: &Grammar) -> Meaning<'a> {
    let has_second = || arguments.is_some_and(|inside| code_len(inside.as_bytes(), ",", Inside::Brackets).is_some());
    match name {
        "stop" | "show" | "append" | "overwrite" => Meaning::End("section"),
        "hasSection" | "sectionMissing" | "hasStack" => Meaning::Start("if"),
        "empty" if arguments.is_none() => Role::branch(Branch::Last).into(),
        "php" if arguments.is_some() => Role::SILENT.into(),
        "section" | "slot" | "push" | "prepend" if has_second() => Role::SILENT.into(),
        _ => named(name, grammar),
    }
}

/// Pairs each end with the nearest start of its name. A start that gets none is a tag by itself.
pub(super) fn paired(found: Vec<(Range<usize>, Meaning<'_>)>, grammar: &Grammar) -> Vec<Code> {
    let mut code: Vec<Code> = Vec::with_capacity(found.len());
    let mut starts: Vec<(&str, usize)> = Vec::new();
    let mut counts = FxHashMap::<&str, usize>::default();
    for (range, meaning) in found {
        let role = match meaning {
            Meaning::Known(role) => role,
            Meaning::Start(name) => {
                starts.push((name, code.len()));
                *counts.entry(name).or_default() += 1;
                if grammar.blocks.contains(&name) { Role::OPENS } else { Role::OUTPUT }
            }
            Meaning::End(name) => {
                let is_open = name.is_empty() || counts.get(name).is_some_and(|&count| count > 0);
                while let Some((own, index)) = starts.pop_if(|_| is_open) {
                    counts.entry(own).and_modify(|count| *count -= 1);
                    if name.is_empty() || own == name {
                        code[index].role = Role::OPENS;
                        break;
                    }
                }
                Role::CLOSES
            }
        };
        code.push(Code { range, role });
    }
    code
}

/// The role of two pieces of code as one.
pub(super) fn followed(first: Role, second: Role) -> Role {
    let role = Role { gives_output: first.gives_output || second.gives_output, ..first };
    second.turns().fold(role, after)
}

fn after(role: Role, turn: Turn) -> Role {
    match turn {
        Turn::Open => Role { opens: role.opens.saturating_add(1), ..role },
        Turn::Close if role.opens > 0 => Role { opens: role.opens - 1, ..role },
        Turn::Close => Role { closes: role.closes.saturating_add(1), branch: None, ..role },
        Turn::Branch(_) if role.opens > 0 => role,
        Turn::Branch(branch) => Role { branch: Some(branch), ..role },
    }
}

/// The words and the signs of a program, without its strings and comments. A line's end is a sign.
fn tokens<'a>(mut code: &'a str, comments: &'static [&'static str]) -> impl Iterator<Item = &'a str> {
    std::iter::from_fn(move || {
        loop {
            code = code.trim_start_matches([' ', '\t', '\r']);
            let first = code.chars().next()?;
            let skipped = match first {
                '"' | '\'' => string_len(code.as_bytes(), Inside::Expression),
                '/' if code.starts_with("/*") => Some(code.find("*/").map_or(code.len(), |at| at + 2)),
                _ => comments.iter().any(|sign| code.starts_with(sign)).then(|| code.find('\n').unwrap_or(code.len())),
            };
            let (token, rest) = code.split_at(skipped.unwrap_or_else(|| word(code).len().max(first.len_utf8())));
            code = rest;
            if skipped.is_none() || matches!(first, '"' | '\'') {
                return Some(token);
            }
        }
    })
}

/// Makes a branch of the block that was closed last, as `} else {` does.
fn reopened(role: Role, branch: Branch) -> Role {
    Role { closes: role.closes - 1, branch: Some(branch), ..role }
}

/// PHP, Java and C#.
pub(super) fn braces(code: &str) -> Role {
    let mut role = Role::SILENT;
    let mut tokens = tokens(code, &["//", "#"]).filter(|token| *token != "\n").peekable();
    // What a brace or a colon does after the head of the current statement, and whether that head has been read whole.
    let mut head = None::<Turn>;
    let mut parentheses = 0_usize;
    let mut previous = "";
    while let Some(token) = tokens.next() {
        let follows_head = parentheses == 0 && matches!(previous, ")" | "else");
        match (&*token.to_ascii_lowercase(), head) {
            ("(", _) => parentheses += 1,
            (")", _) => parentheses = parentheses.saturating_sub(1),
            ("if", Some(Turn::Branch(_))) | ("elseif" | "catch" | "finally", _) => {
                head = Some(Turn::Branch(Branch::Conditional))
            }
            ("else", _) => head = Some(Turn::Branch(Branch::Last)),
            ("if" | "for" | "foreach" | "while" | "switch" | "declare", _) => head = Some(Turn::Open),
            ("endif" | "endfor" | "endforeach" | "endwhile" | "endswitch" | "enddeclare" | "}", _) => {
                role = after(role, Turn::Close)
            }
            ("case" | "default", _) if tokens.peek().is_some() => role = after(role, Turn::Branch(Branch::Conditional)),
            (":", Some(turn)) if follows_head => role = after(role, turn),
            ("{", Some(Turn::Branch(branch))) if role.opens == 0 && role.closes > 0 => role = reopened(role, branch),
            ("{", _) => role = after(role, Turn::Open),
            _ => {}
        }
        if parentheses == 0 && matches!(token, ";" | ":" | "{" | "}") {
            head = None;
        }
        previous = token;
    }
    Role { gives_output: !role.is_of_block(), ..role }
}

/// Ruby and Elixir by their words, JavaScript by its braces, and VBScript by its capitals.
fn statements(inside: &str) -> Role {
    let code = inside.trim_start_matches(['=', '-', '_', '~', ':']).trim_end_matches(['-', '_']);
    let last = code.trim_end();
    let is_script = code.trim_start().starts_with("} else")
        || (matches!(word_at(code.trim_start(), 0), "if" | "for" | "while" | "else")
            && last.ends_with(['{', '}', ';'])
            && !code.contains("end"));
    let role = if is_script { braces(code) } else { by_words(code) };
    Role { gives_output: inside.starts_with(['=', '-', ':']) && !role.is_of_block(), ..role }
}

fn by_words(code: &str) -> Role {
    let mut role = Role::SILENT;
    let mut tokens = tokens(code, &["#"]).peekable();
    let mut previous = "\n";
    // The `do` of `while … do` opens nothing more.
    let mut has_opened = false;
    while let Some(token) = tokens.next() {
        let starts_statement = matches!(previous, "\n" | ";" | "=" | "(");
        let is_name = matches!(previous, "." | ":" | "@") || tokens.peek() == Some(&":");
        let turn = match token {
            "{" => Some(Turn::Open),
            "}" => Some(Turn::Close),
            _ if is_name => None,
            "if" | "unless" | "case" | "while" | "until" | "for" | "begin" | "def" if starts_statement => {
                Some(Turn::Open)
            }
            "If" | "For" | "While" | "Do" | "Select" if starts_statement => Some(Turn::Open),
            "do" if !has_opened => Some(Turn::Open),
            "fn" => Some(Turn::Open),
            "else" | "Else" => Some(Turn::Branch(Branch::Last)),
            "elsif" | "when" | "rescue" | "ElseIf" | "Case" if starts_statement => {
                Some(Turn::Branch(Branch::Conditional))
            }
            "end" => Some(Turn::Close),
            "End" | "Next" | "Wend" | "Loop" if starts_statement => Some(Turn::Close),
            _ => None,
        };
        role = turn.map_or(role, |turn| after(role, turn));
        has_opened = !matches!(token, "\n" | ";")
            && (has_opened || (starts_statement && turn == Some(Turn::Open) && token != "{"));
        previous = token;
    }
    role
}
