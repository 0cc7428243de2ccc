//! Positions as lines and columns.

use std::fmt;
use std::ops::Range;

/// A line and a column, both from 1. The column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Location {
    /// The line. LF, CRLF and a lone CR each end one.
    pub line: usize,
    /// The character in that line.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Finds the locations of positions. Each costs the distance from the one before, or from the start of its line.
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    text: &'a [u8],
    position: usize,
    location: Location,
}

impl<'a> Lines<'a> {
    /// Starts at the top of `text`.
    pub fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), position: 0, location: Location { line: 1, column: 1 } }
    }

    /// The location of the byte at `position`.
    pub fn locate(&mut self, position: usize) -> Location {
        let position = position.min(self.text.len());
        if position < self.position {
            self.go_back_to(position);
        }
        for at in self.position..position {
            if self.ends_line(at) {
                self.location = Location { line: self.location.line + 1, column: 1 };
            } else {
                self.location.column += usize::from(self.starts_character(at));
            }
        }
        self.position = position;
        self.location
    }

    /// The position of each line of `text`, for finding lines in any order.
    #[doc(hidden)]
    pub fn starts(text: &'a str) -> Vec<usize> {
        let lines = Self::new(text);
        let ends = memchr::memchr2_iter(b'\n', b'\r', lines.text).filter(|&at| lines.ends_line(at));
        std::iter::once(0).chain(ends.map(|at| at + 1)).collect()
    }

    /// Goes to `position` if it is in this line, and otherwise to the start of its line.
    fn go_back_to(&mut self, position: usize) {
        let lines = (position..self.position).filter(|&at| self.ends_line(at)).count();
        if lines == 0 {
            self.location.column -= (position..self.position).filter(|&at| self.starts_character(at)).count();
            self.position = position;
        } else {
            self.location = Location { line: self.location.line - lines, column: 1 };
            self.position = (0..position).rfind(|&at| self.ends_line(at)).map_or(0, |at| at + 1);
        }
    }

    fn starts_character(&self, at: usize) -> bool {
        self.text[at] & 0xc0 != 0x80
    }

    fn ends_line(&self, at: usize) -> bool {
        self.text[at] == b'\n' || (self.text[at] == b'\r' && self.text.get(at + 1) != Some(&b'\n'))
    }
}

/// Ranges of a text, in any order, as counted in other units than bytes: `len` gives those of a piece of it. Linear.
///
/// ```
/// assert_eq!(linmod_html::recounted("é🍵a", &[6..7], |piece| piece.chars().count()), [2..3]);
/// ```
pub fn recounted(text: &str, ranges: &[Range<usize>], len: impl Fn(&str) -> usize) -> Vec<Range<usize>> {
    let mut ends: Vec<_> = ranges.iter().flat_map(|range| [range.start, range.end]).collect();
    ends.sort_unstable();
    let step = |(reached, count): &mut (usize, usize), end: &usize| {
        let end = text.floor_char_boundary(*end);
        *count += len(&text[std::mem::replace(reached, end)..end]);
        Some(*count)
    };
    let counts: Vec<_> = ends.iter().scan((0, 0), step).collect();
    let count = |position: usize| counts[ends.partition_point(|&own| own < position)];
    ranges.iter().map(|range| count(range.start)..count(range.end)).collect()
}

/// The line of one position.
pub(crate) fn line_of(text: &str, position: usize) -> usize {
    Lines::new(text).locate(position).line
}

#[cfg(test)]
mod tests {
    use super::Lines;

    #[test]
    fn a_location_does_not_depend_on_the_one_before() {
        let text = "thé\r\n🍵 pot\rcup\n\nend";
        for (before, position) in (0..=text.len()).flat_map(|a| (0..=text.len()).map(move |b| (a, b))) {
            let mut lines = Lines::new(text);
            lines.locate(before);
            assert_eq!(lines.locate(position), Lines::new(text).locate(position), "{before}, then {position}");
        }
    }
}
