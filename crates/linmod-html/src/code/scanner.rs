//! Going through a template by its grammar.

use std::ops::Range;

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::blocks::{self, Meaning};
use super::ends::{Inside, LONGEST_LINE, code_len, word_at};
use super::grammars::{Delimiter, Grammar, Holds, OTHERS, Special};
use super::{Code, Edition, MASK, Role, front_matter, masked_by, razor};
use crate::lex::tag::{TagScanner, ends_name};

pub(super) struct Scanner<'a> {
    pub(super) text: &'a str,
    pub(super) grammar: &'static Grammar,
    edition: Edition,
    found: Vec<(Range<usize>, Meaning<'a>)>,
    /// The closers that the rest is known to lack.
    exhausted: FxHashSet<&'a str>,
    /// How many more bytes may be read in vain for an end that strings or brackets hide. After that, the first closer counts.
    patience: usize,
}

pub(super) fn scan(text: &str, grammar: &'static Grammar, edition: Edition) -> Vec<Code> {
    let mut scanner = Scanner {
        text,
        grammar,
        edition,
        found: Vec::new(),
        exhausted: FxHashSet::default(),
        patience: 8 * text.len(),
    };
    let start = front_matter(text).map_or(0, |len| scanner.push(0..len, Role::SILENT));
    match grammar.special {
        Special::Razor => razor::scan(&mut scanner, start),
        Special::Vue => scanner.component(start),
        _ => scanner.run(start..text.len()),
    }
    with_named_tags(text, blocks::paired(scanner.found, grammar))
}

impl<'a> Scanner<'a> {
    /// Gives the end of the code.
    pub(super) fn push(&mut self, range: Range<usize>, meaning: impl Into<Meaning<'a>>) -> usize {
        let end = range.end;
        self.found.extend((!range.is_empty()).then(|| (range, meaning.into())));
        end
    }

    /// Where the last code ends.
    pub(super) fn reached(&self) -> usize {
        self.found.last().map_or(0, |(range, _)| range.end)
    }

    pub(super) fn run(&mut self, range: Range<usize>) {
        let mut at = range.start;
        let may_start = |byte: &u8| matches!(byte, b'<' | b'{' | b'}' | b'@' | b'$' | b'#' | b'[');
        while let Some(len) = self.text.as_bytes().get(at..range.end).and_then(|rest| rest.iter().position(may_start)) {
            at += len;
            at = self.delimited(at).or_else(|| self.special(at)).or_else(|| self.of_other_engine(at)).unwrap_or(at + 1);
        }
    }

    /// Each of these takes the code that starts at `at`, if there is any, and gives the position to go on from.
    pub(super) fn delimited(&mut self, at: usize) -> Option<usize> {
        self.grammar.tags.iter().find_map(|delimiter| self.tag(at, delimiter))
    }

    pub(super) fn of_other_engine(&mut self, at: usize) -> Option<usize> {
        OTHERS.iter().filter(|_| self.grammar.minds_others).find_map(|delimiter| self.tag(at, delimiter))
    }

    fn special(&mut self, at: usize) -> Option<usize> {
        match (self.grammar.special, self.text.as_bytes()[at]) {
            (Special::Directives, b'@') => self.directive(at),
            (Special::Libraries, b'<') => self.library_tag(at),
            (Special::Vue | Special::Angular, b'<') => self.bound_tag(at),
            (Special::Angular, b'@' | b'}') => self.control_flow(at),
            _ => None,
        }
    }

    fn tag(&mut self, at: usize, delimiter: &Delimiter) -> Option<usize> {
        let Delimiter { open, close, inside, holds } = *delimiter;
        let next = self.text.as_bytes()[at..].strip_prefix(open.as_bytes())?.first().copied();
        let is_best = self.edition == Edition::Best;
        let inside = if is_best && inside == Inside::Php { Inside::PhpWithHeredocs } else { inside };
        if self.grammar.has_escapes && self.text[..at].ends_with('\\') && !self.text[..at].ends_with("\\\\") {
            return Some(at + open.len());
        }
        let is_no_tag = match (open, holds) {
            ("[#" | "<#", Holds::Name) if is_best => !next.is_some_and(|byte| byte.is_ascii_alphabetic()),
            // Smarty leaves a brace alone that has whitespace after it.
            ("{", Holds::Name) => next.is_none_or(|byte| byte.is_ascii_whitespace()),
            ("<script" | "<style", _) => !next.is_some_and(ends_name),
            _ => false,
        };
        let start = Some(at + open.len()).filter(|_| !is_no_tag)?;
        let (inner_end, end) = match self.closer(start, close, inside) {
            Some(position) => (position, position + close.len()),
            None if inside.is_php() => (self.text.len(), self.text.len()),
            None => return None,
        };
        if holds == Holds::Content {
            return Some(self.after_content(at, end));
        }
        let code = &self.text[start..inner_end];
        // An opener that nothing closes must not hide all the text up to the next tag.
        let is_stray = || code.contains(open) && code_len(&self.text.as_bytes()[start..end], close, inside).is_none();
        if is_best && open == "{{" && matches!(inside, Inside::Expression | Inside::Mustache) && is_stray() {
            return Some(start);
        }
        let meaning = blocks::meaning(code, holds, self.grammar);
        if holds == Holds::RawBlock && !code.starts_with('/') {
            self.push(at..end, meaning);
            return Some(self.closer(end, "{{{{/", Inside::Plain).unwrap_or(end));
        }
        Some(self.push_block(at..end, meaning))
    }

    /// A script that closes itself has no content to pass over.
    fn after_content(&self, start: usize, end: usize) -> usize {
        let mut tag = TagScanner::new(&self.text.as_bytes()[..end], start);
        tag.as_mut().and_then(|tag| tag.finish().filter(|_| tag.is_self_closing())).unwrap_or(end)
    }

    /// Where the next `close` starts that nothing hides.
    pub(super) fn closer(&mut self, from: usize, close: &'a str, inside: Inside) -> Option<usize> {
        let rest = &self.text.as_bytes()[from..];
        if inside == Inside::Line {
            let near = &rest[..rest.len().min(LONGEST_LINE)];
            let line = &near[..memchr::memchr(b'\n', near).unwrap_or(near.len())];
            return Some(from + memmem::find(line, close.as_bytes())?);
        }
        let Some(first) = (!self.exhausted.contains(close)).then(|| memmem::find(rest, close.as_bytes()))? else {
            self.exhausted.insert(close);
            return None;
        };
        if inside == Inside::Plain || self.patience == 0 {
            return Some(from + first);
        }
        let careful = code_len(rest, close, inside);
        if careful.is_none() {
            self.patience = self.patience.saturating_sub(rest.len());
        }
        // A PHP file can end in code that has its closer only in a string.
        careful.or((!inside.is_php()).then_some(first)).map(|len| from + len)
    }

    /// Pushes a tag, and takes along the content of a block that is raw or opaque.
    pub(super) fn push_block(&mut self, range: Range<usize>, meaning: Meaning<'a>) -> usize {
        let Meaning::Start(name) = meaning else { return self.push(range, meaning) };
        let is_raw = self.grammar.raw.contains(&name);
        let end_tag =
            (is_raw || self.grammar.opaque.contains(&name)).then(|| self.end_tag_of(name, range.end)).flatten();
        match end_tag {
            Some(end_tag) if is_raw => {
                self.push(range, Role::OPENS);
                self.push(end_tag, Role::CLOSES)
            }
            Some(end_tag) => self.push(range.start..end_tag.end, Role::SILENT),
            None => self.push(range, meaning),
        }
    }

    /// The next tag that ends a block of this name, in the spelling of any dialect.
    fn end_tag_of(&mut self, name: &'a str, from: usize) -> Option<Range<usize>> {
        let text = self.text;
        let around = |position: usize| {
            let before = &text[from..position];
            let after = &text[position + name.len()..];
            let padding = |c: char| c.is_ascii_whitespace() || "-+~".contains(c);
            let (opener, closer) = [("@end", ""), ("{/", "}"), ("</#", ">"), ("[/#", "]"), ("</", ">"), ("end", "%}")]
                .into_iter()
                .find(|(opener, _)| before.ends_with(opener) && word_at(after, 0).is_empty())?;
            let before = &before[..before.len() - opener.len()];
            let start =
                if opener == "end" { before.trim_end_matches(padding).strip_suffix("{%")? } else { before }.len();
            let near = &after[..after.floor_char_boundary(80)];
            Some(from + start..position + name.len() + near.find(closer)? + closer.len())
        };
        let mut positions = memmem::find_iter(&text.as_bytes()[from..], name).map(|len| from + len);
        let found = (!self.exhausted.contains(name)).then(|| positions.find_map(around))?;
        if found.is_none() {
            self.exhausted.insert(name);
        }
        found
    }

    /// Blade's `@name`, with any arguments.
    fn directive(&mut self, at: usize) -> Option<usize> {
        let text = self.text;
        let is_escaped = text[at + 1..].starts_with('@');
        let name = word_at(text, at + 1 + usize::from(is_escaped));
        let name_end = at + 1 + usize::from(is_escaped) + name.len();
        let rest = text[name_end..].trim_start_matches(|c: char| c.is_ascii_alphanumeric() || ".:-".contains(c));
        // An address, or an attribute of Alpine or Vue.
        if name.is_empty()
            || text[..at].ends_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
            || rest.starts_with("=\"")
            || rest.starts_with("='")
        {
            return None;
        }
        let arguments = text[name_end..].trim_start_matches([' ', '\t']).strip_prefix('(').and_then(|inside| {
            let start = text.len() - inside.len();
            Some(start..self.closer(start, ")", Inside::Brackets)?)
        });
        let end = arguments.as_ref().map_or(name_end, |arguments| arguments.end + 1);
        let meaning = if is_escaped {
            Role::OUTPUT.into()
        } else {
            blocks::directive(name, arguments.map(|range| &text[range]), self.grammar)
        };
        Some(self.push_block(at..end, meaning))
    }

    /// A tag of one of JSP's libraries.
    fn library_tag(&mut self, at: usize) -> Option<usize> {
        let text = self.text;
        let is_end = text[at + 1..].starts_with('/');
        let start = at + 1 + usize::from(is_end);
        let prefix = word_at(text, start);
        text[start + prefix.len()..].strip_prefix(':').filter(|_| !prefix.is_empty())?;
        let name = &text[start..start + prefix.len() + 1 + word_at(text, start + prefix.len() + 1).len()];
        let mut from = start;
        let end = loop {
            let close = self.closer(from, ">", Inside::Expression)?;
            from = close + 1;
            // The quotes in `value="<%= a("b") %>"` end no value.
            if !text[..close].ends_with('%') {
                break from;
            }
        };
        let meaning = match (&name[prefix.len() + 1..], is_end) {
            ("when" | "otherwise", true) => Role::SILENT.into(),
            ("when", false) => Role::branch(super::Branch::Conditional).into(),
            ("otherwise", false) => Role::branch(super::Branch::Last).into(),
            (_, true) => Meaning::End(name),
            _ if text[..end].ends_with("/>") => Role::OUTPUT.into(),
            _ => Meaning::Start(name),
        };
        Some(self.push_block(at..end, meaning))
    }
}

/// Makes one piece of code of each tag whose name is code, as in `<{{ tag }}>` or `<h{{ level }}>`.
fn with_named_tags(text: &str, code: Vec<Code>) -> Vec<Code> {
    let tag_start = |code: &Code| {
        let before = &text[..code.range.start];
        let head = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "-:.".contains(c));
        let name = &before[head.len()..];
        let is_unfinished = name.is_empty() || name.eq_ignore_ascii_case("h") || name.ends_with(['-', ':', '.']);
        Some(head.strip_suffix("</").or(head.strip_suffix('<')).filter(|_| is_unfinished)?.len())
    };
    let starts: Vec<_> = code
        .iter()
        .scan(0, |reached, code| {
            let start = tag_start(code).filter(|start| start >= reached);
            *reached = code.range.end;
            Some(start)
        })
        .collect();
    if starts.iter().all(Option::is_none) {
        return code;
    }

    let mut bytes = masked_by(text, &code).into_owned();
    let mut joined: Vec<Code> = Vec::new();
    let mut is_cut_off = false;
    for (own, start) in code.into_iter().zip(starts) {
        if let Some(last) = joined.last_mut().filter(|last| own.range.start < last.range.end) {
            last.role = blocks::followed(last.role, own.role);
            continue;
        }
        let tag = start.filter(|_| !is_cut_off).and_then(|start| {
            // The tag's scanner needs a letter to start with.
            bytes[own.range.start] = b'x';
            let end = TagScanner::new(&bytes, start).and_then(|mut tag| tag.finish());
            bytes[own.range.start] = MASK;
            is_cut_off = end.is_none();
            Some(start..end?)
        });
        joined.push(Code { range: tag.unwrap_or(own.range), ..own });
    }
    joined
}
