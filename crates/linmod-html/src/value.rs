//! An attribute's value in a template, where only what lies between the code is text.

use std::ops::Range;

use crate::code::{Code, Turn, within};

/// The stretches of a value that are not code. They can be empty.
pub(crate) fn texts(value: Range<usize>, code: &[Code]) -> impl Iterator<Item = Range<usize>> {
    let code = within(code, value.clone());
    let starts = [value.start].into_iter().chain(code.iter().map(move |own| own.range.end.min(value.end)));
    let ends = code.iter().map(move |own| own.range.start.max(value.start)).chain([value.end]);
    starts.zip(ends).map(|(start, end)| start..end)
}

/// The words of a value that are sure to be whole in its output. `btn-{{ kind }}` has none.
pub(crate) fn words(source: &str, value: Range<usize>, code: &[Code]) -> Vec<Range<usize>> {
    let texts: Vec<_> = texts(value.clone(), code).collect();
    let code = within(code, value);
    let is_space = |c: char| c.is_ascii_whitespace();
    let mut words = Vec::new();
    // Whether a word would start here, and the same before each block that is open.
    let mut is_free = true;
    let mut before_blocks = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        let spelled = &source[text.clone()];
        let next = code.get(index).map(|code| code.role);
        let goes_on = next.is_some_and(|role| {
            let after = &source[texts[index + 1].clone()];
            role.gives_output || (role.branch.is_none() && after.starts_with(|c| !is_space(c)))
        });
        for word in spelled.split_ascii_whitespace() {
            let start = word.as_ptr().addr() - source.as_ptr().addr();
            let range = start..start + word.len();
            let is_whole = (is_free || range.start > text.start) && (!goes_on || range.end < text.end);
            words.extend(is_whole.then_some(range));
        }

        is_free = spelled.chars().next_back().map_or(is_free, is_space) && !next.is_some_and(|role| role.gives_output);
        for turn in next.into_iter().flat_map(|role| role.turns()) {
            match turn {
                Turn::Open => before_blocks.push(is_free),
                Turn::Branch(_) => is_free = before_blocks.last().copied().unwrap_or(false),
                Turn::Close => is_free &= before_blocks.pop().unwrap_or(false),
            }
        }
    }
    words
}
