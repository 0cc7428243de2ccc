//! Text on its way through html5ever's tree builder.
//!
//! All that the builder asks of text is whether it is whitespace. So it gets one character for each run, and the
//! source of that run waits here until the builder says where the character goes.

use std::collections::VecDeque;

use crate::entities::Within;
use crate::span::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Run {
    Space,
    /// Text that starts with no whitespace.
    Word,
    /// A NUL, which the builder drops or replaces.
    Null,
}

impl Run {
    fn of(stand_in: char) -> Self {
        match stand_in {
            ' ' => Self::Space,
            'x' => Self::Word,
            _ => Self::Null,
        }
    }
}

#[derive(Default)]
pub(super) struct Unplaced(VecDeque<(Run, Span, Within)>);

impl Unplaced {
    #[inline]
    pub(super) fn push(&mut self, run: Run, span: Span, within: Within) {
        if !span.is_implied() {
            self.0.push_back((run, span, within));
        }
    }

    /// The source of the next run that `stand_in` can stand for. The builder has dropped any before it.
    #[inline]
    pub(super) fn take(&mut self, stand_in: char) -> Option<(Span, Within)> {
        let mut runs = std::iter::from_fn(|| self.0.pop_front());
        runs.find(|(run, ..)| *run == Run::of(stand_in)).map(|(_, span, within)| (span, within))
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}
