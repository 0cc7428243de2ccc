//! Vue and Angular, where the markup itself says what is code.

use super::ends::{Inside, word_at};
use super::grammars::Special;
use super::scanner::Scanner;
use super::{Branch, Role};
use crate::lex::tag::{TagScanner, starts_with_name};

impl Scanner<'_> {
    /// A Vue file has markup only in its `template`. Its `script` and `style` are left to the parser, and all else is code.
    pub(super) fn component(&mut self, mut at: usize) {
        let text = self.text;
        let has_block = |name: &str| text.starts_with(name) || text.contains(&format!("\n{name}"));
        if !has_block("<template") && !has_block("<script") {
            return self.run(at..text.len());
        }
        while let Some(len) = text[at..].find(|c: char| !c.is_whitespace()) {
            let start = at + len;
            at = self.delimited(start).map(|end| self.after_end_tag(end)).unwrap_or_else(|| self.block(start));
        }
    }

    fn after_end_tag(&mut self, end: usize) -> usize {
        if self.text[..end].ends_with(['>', '}']) {
            end
        } else {
            self.closer(end, ">", Inside::Plain).map_or(end, |at| at + 1)
        }
    }

    fn block(&mut self, start: usize) -> usize {
        let text = self.text;
        let mut tag = TagScanner::new(text.as_bytes(), start);
        let is_template = starts_with_name(&text.as_bytes()[start + 1..], "template");
        let is_html = tag.iter_mut().flatten().all(|own| &text[own.name] != "lang" || &text[own.value] == "html");
        let Some(content) = tag.and_then(|mut tag| tag.finish()).filter(|_| is_template) else {
            // It reaches to the next block that we know.
            let is_known =
                |after: &[u8]| ["template", "script", "style"].iter().any(|name| starts_with_name(after, name));
            let next = text[start..]
                .match_indices("\n<")
                .map(|(len, _)| start + len)
                .find(|&at| is_known(&text.as_bytes()[at + 2..]));
            return self.push(start..next.unwrap_or(text.len()), Role::SILENT);
        };
        let end = self.template_end(start);
        if is_html {
            self.run(start..end);
        } else {
            self.push(content..end.max(content), Role::SILENT);
        }
        self.after_end_tag(text.ceil_char_boundary(self.reached().max(content).max(end + 1)))
    }

    /// Where the end tag of the `template` at `start` starts.
    fn template_end(&self, start: usize) -> usize {
        let bytes = self.text.as_bytes();
        let mut depth = 0_usize;
        let mut hidden_to = start;
        for at in memchr::memchr_iter(b'<', &bytes[start..]).map(|len| start + len) {
            match &bytes[at + 1..] {
                _ if at < hidden_to => {}
                [b'!', b'-', b'-', rest @ ..] => {
                    hidden_to = memchr::memmem::find(rest, b"-->").map_or(bytes.len(), |len| at + len)
                }
                [b'/', name @ ..] if starts_with_name(name, "template") && depth <= 1 => return at,
                [b'/', name @ ..] if starts_with_name(name, "template") => depth -= 1,
                name if starts_with_name(name, "template") => {
                    let Some(mut tag) = TagScanner::new(bytes, at) else { continue };
                    hidden_to = tag.finish().unwrap_or(bytes.len());
                    depth += usize::from(!tag.is_self_closing());
                }
                _ => {}
            }
        }
        bytes.len()
    }

    /// Passes over a tag. The values of its bindings are code, and so in Angular are the interpolations in the others.
    pub(super) fn bound_tag(&mut self, at: usize) -> Option<usize> {
        let text = self.text;
        let is_vue = self.grammar.special == Special::Vue;
        let mut tag = TagScanner::new(text.as_bytes(), at)?;
        for attribute in tag.by_ref() {
            let name = &text[attribute.name];
            let is_bound = if is_vue {
                name.starts_with([':', '@', '#', '.']) || name.starts_with("v-") || name == "slot-scope"
            } else {
                name.starts_with(['[', '(', '*', '#']) || name.starts_with("let-") || name.starts_with("bind-")
            };
            let mut value = attribute.value;
            if is_bound {
                self.push(value, Role::OUTPUT);
                continue;
            }
            while !is_vue && let Some(start) = text[value.clone()].find("{{").map(|len| value.start + len) {
                let end = text[start..value.end].find("}}").map_or(value.end, |len| start + len + 2);
                value.start = self.push(start..end, Role::OUTPUT);
            }
        }
        Some(tag.finish().unwrap_or(text.len()))
    }

    /// Angular's `@if (…) {`, `}`, `} @else {` and `@let`.
    pub(super) fn control_flow(&mut self, at: usize) -> Option<usize> {
        let text = self.text;
        let Some(after) = text[at..].strip_prefix('}').map(str::trim_start) else {
            return match word_at(text, at + 1) {
                "" => None,
                "let" => self.closer(at, ";", Inside::Script).map(|end| self.push(at..end + 1, Role::SILENT)),
                _ => self.block_start(at).map(|end| self.push(at..end, Role::OPENS)),
            };
        };
        let next = text.len() - after.len();
        let goes_on = after.starts_with('@')
            && matches!(word_at(after, 1), "else" | "empty" | "placeholder" | "loading" | "error");
        Some(match goes_on.then(|| self.block_start(next)).flatten() {
            Some(end) if text[next..end].contains('(') => self.push(at..end, Role::branch(Branch::Conditional)),
            Some(end) => self.push(at..end, Role::branch(Branch::Last)),
            None => self.push(at..at + 1, Role::CLOSES),
        })
    }

    /// The position after the brace of `@name (…) {`.
    fn block_start(&mut self, at: usize) -> Option<usize> {
        let text = self.text;
        let mut rest = text[at + 1..].trim_start_matches(|c: char| c.is_ascii_alphabetic() || c.is_ascii_whitespace());
        if let Some(inside) = rest.strip_prefix('(') {
            rest = text[self.closer(text.len() - inside.len(), ")", Inside::Brackets)? + 1..].trim_start();
        }
        rest.strip_prefix('{').map(|after| text.len() - after.len())
    }
}
