//! The strings that a template's code hands to gettext.

use std::ops::Range;

use crate::Page;

/// What takes messages, each with the numbers of the arguments that are those. Others are a context or a domain.
const CALLS: [(&str, Range<usize>); 20] = [
    ("_", 0..1),
    ("__", 0..1),
    ("_e", 0..1),
    ("_x", 0..1),
    ("_ex", 0..1),
    ("_n", 0..2),
    ("_nx", 0..2),
    ("n_", 0..2),
    ("esc_html__", 0..1),
    ("esc_html_e", 0..1),
    ("esc_html_x", 0..1),
    ("esc_attr__", 0..1),
    ("esc_attr_e", 0..1),
    ("esc_attr_x", 0..1),
    ("gettext", 0..1),
    ("ngettext", 0..2),
    ("pgettext", 1..2),
    ("npgettext", 1..3),
    ("trans", 0..1),
    ("translate", 0..1),
];

/// A string literal of a template that is a message.
#[derive(Clone, Debug)]
pub struct Message {
    /// Its text between its placeholders, escapes and tags.
    pub texts: Vec<Range<usize>>,
    quote: char,
}

impl Message {
    /// New text as it has to stand in the literal; `None` if it has a sign that could be a placeholder, markup or code there.
    pub fn spell(&self, text: &str) -> Option<String> {
        let has_sign = text.contains(['%', '{', '}', '$', '#', '<', '>', '\\', '\n', '\r'])
            || text.replace("& ", "").contains('&');
        (!has_sign).then(|| text.replace(self.quote, &format!("\\{}", self.quote)))
    }
}

impl Page {
    /// The messages in its code, in order. Linear.
    #[doc(hidden)]
    pub fn gettext_strings(&self) -> Vec<Message> {
        let Some(syntax) = self.syntax_of_code() else { return Vec::new() };
        let code = self.dom_in(syntax).code.iter().map(|code| code.range.clone());
        code.filter(|own| !crate::comments::is_of_template(&self.text()[own.clone()]))
            .flat_map(|own| messages_in(self.text(), own))
            .collect()
    }
}

fn messages_in(source: &str, code: Range<usize>) -> Vec<Message> {
    let mut messages = Vec::new();
    let mut call: Option<(&Range<usize>, usize)> = None;
    let mut at = code.start;
    while let Some((literal, quote)) = next_literal(source, at..code.end) {
        let before = source[at..literal.start - 1].trim_end();
        let name = before.strip_suffix('(').unwrap_or(before).trim_end();
        let name = name.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        let called = CALLS.iter().find(|(own, _)| *own == name).map(|(_, arguments)| (arguments, 0));
        call = called.or(call.filter(|_| before.trim_start() == ",").map(|(arguments, index)| (arguments, index + 1)));
        at = literal.end + 1;
        let filter = source[at..code.end].trim_start().strip_prefix('|').map(str::trim_start);
        let is_filtered =
            filter.and_then(|own| own.strip_prefix("trans")).is_some_and(|rest| !rest.starts_with(['f', 'p']));
        if (is_filtered || call.is_some_and(|(arguments, index)| arguments.contains(&index)))
            && !is_key(&source[literal.clone()])
        {
            messages.push(Message { texts: texts_of(source, literal), quote });
        }
    }
    messages
}

/// Other systems look a text up by a name such as `basket.title`.
fn is_key(literal: &str) -> bool {
    !literal.contains(' ') && literal.trim_end_matches('.').contains(['.', '_'])
}

/// The inside of the first string in `range`, and its quote.
fn next_literal(source: &str, range: Range<usize>) -> Option<(Range<usize>, char)> {
    let start = range.start + source[range.clone()].find(['"', '\''])? + 1;
    let quote = source[start - 1..].chars().next()?;
    let mut is_escaped = false;
    let len = source[start..range.end].find(|c| {
        let ends = c == quote && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        ends
    })?;
    Some((start..start + len, quote))
}

fn texts_of(source: &str, literal: Range<usize>) -> Vec<Range<usize>> {
    let mut texts = Vec::new();
    let (mut start, mut at) = (literal.start, literal.start);
    while let Some(len) = source[at..literal.end].find(['%', '{', '$', ':', '<', '&', '\\']) {
        let sign = at + len;
        let rest = &source[sign + 1..literal.end];
        let up_to = |end: char| rest.find(end).map_or(rest.len(), |len| len + 1);
        let name_len =
            |rest: &str| rest.find(|c: char| !c.is_alphanumeric() && !"_$#".contains(c)).unwrap_or(rest.len());
        let len = match source.as_bytes()[sign] {
            b'%' if rest.starts_with('(') => up_to(')') + name_len(&rest[up_to(')')..]),
            b'{' => up_to('}'),
            b'<' => up_to('>'),
            b'\\' => rest.chars().next().map_or(0, char::len_utf8),
            _ => name_len(rest),
        };
        at = sign + 1 + len;
        if len > 0 {
            texts.push(std::mem::replace(&mut start, at)..sign);
        }
    }
    texts.push(start..literal.end);
    texts
}
