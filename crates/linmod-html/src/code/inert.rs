//! Where a page shows code, or has a browser run it. Braces there make no template of it.

use std::ops::Range;

use crate::Syntax;
use crate::lex::{Lexer, Token};
use crate::names::holds_no_tags;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Inert {
    /// In `pre`, `code` and the like.
    Sample,
    Script,
    /// In a style sheet, a comment, a `textarea`, or an attribute with JSON.
    Other,
}

/// Such stretches, in order.
pub(crate) struct Stretches(Vec<(Range<usize>, Inert)>);

impl Stretches {
    /// Linear. It goes by tags, and needs no tree.
    pub(crate) fn of(text: &str) -> Self {
        let mut stretches = Vec::new();
        // The name of the sample that is open, where its content starts, and how many of that name are open.
        let mut sample = None::<(&str, usize, usize)>;
        let mut lexer = Lexer::new(text.as_bytes(), Syntax::Html);
        while let Some(token) = lexer.next(|| false) {
            match (token, &mut sample) {
                (Token::Start(tag), Some((name, _, depth))) => {
                    *depth += usize::from(text[tag.name.range()].eq_ignore_ascii_case(name));
                }
                (Token::End(tag), Some((name, start, depth))) if text[tag.name.range()].eq_ignore_ascii_case(name) => {
                    *depth -= 1;
                    if *depth == 0 {
                        stretches.push((*start..tag.span.end(), Inert::Sample));
                        sample = None;
                    }
                }
                (Token::Start(tag), None) => {
                    let json = lexer.attributes.iter().filter(|attribute| is_json(&text[attribute.value.clone()]));
                    stretches.extend(json.map(|attribute| (attribute.value.clone(), Inert::Other)));
                    let name = &text[tag.name.range()];
                    let is = |names: &[&'static str]| names.iter().copied().find(|own| own.eq_ignore_ascii_case(name));
                    if let Some(name) = is(&["script", "style", "textarea", "xmp"]).filter(|name| holds_no_tags(name)) {
                        lexer.enter_raw_text(name);
                        let place = if name == "script" { Inert::Script } else { Inert::Other };
                        stretches.push((tag.span.end()..lexer.at, place));
                    } else if is(&["pre", "code", "kbd", "samp", "tt", "math"]).is_some() && !tag.is_self_closing {
                        sample = Some((name, tag.span.end(), 1));
                    }
                }
                (Token::Comment { span, .. }, None) if text[span.range()].starts_with("<!--") => {
                    stretches.push((span.range(), Inert::Other));
                }
                _ => {}
            }
        }
        stretches.extend(sample.map(|(_, start, _)| (start..text.len(), Inert::Sample)));
        Self(stretches)
    }

    /// O(log n).
    pub(crate) fn at(&self, position: usize) -> Option<Inert> {
        let (range, place) = self.0.get(self.0.partition_point(|(range, _)| range.end <= position))?;
        (range.start <= position).then_some(*place)
    }
}

fn is_json(value: &str) -> bool {
    let inside = value.trim_start_matches(['[', ' ']).strip_prefix('{');
    inside.is_some_and(|rest| rest.trim_start().starts_with(['"', '&']))
}
