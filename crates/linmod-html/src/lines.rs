//! Positions as lines and columns.

use std::fmt;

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

/// Finds the locations of positions. Each costs the distance from the one before.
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
            self.go_back_to_line_of(position);
        }
        for at in self.position..position {
            if self.ends_line(at) {
                self.location = Location { line: self.location.line + 1, column: 1 };
            } else {
                self.location.column += usize::from(self.text[at] & 0xc0 != 0x80);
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

    fn go_back_to_line_of(&mut self, position: usize) {
        self.location.line -= (position..self.position).filter(|&at| self.ends_line(at)).count();
        self.location.column = 1;
        self.position = (0..position).rfind(|&at| self.ends_line(at)).map_or(0, |at| at + 1);
    }

    fn ends_line(&self, at: usize) -> bool {
        self.text[at] == b'\n' || (self.text[at] == b'\r' && self.text.get(at + 1) != Some(&b'\n'))
    }
}

/// The line of one position.
pub(crate) fn line_of(text: &str, position: usize) -> usize {
    Lines::new(text).locate(position).line
}
