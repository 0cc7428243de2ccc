//! Noticing a regex whose matches take quadratic time to find.

use std::ops;

use regex::Regex;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::syntax;

/// In a long stretch, how far the regex reads is measured at every so many matches.
pub(super) const SAMPLED: usize = 64;

/// Each search takes linear time, but a regex such as `.*x|a` reads to the end for every match.
pub(super) struct Overrun {
    automaton: DFA,
    cache: Cache,
    read: usize,
}

impl Overrun {
    pub(super) fn new(regex: &Regex, ignores_case: bool) -> Option<Self> {
        // An automaton cannot look for Unicode's word boundaries. ASCII's make it read about as far.
        let pattern = regex.as_str().replace(r"\b", r"(?-u:\b)").replace(r"\B", r"(?-u:\B)");
        let automaton = DFA::builder()
            .syntax(syntax::Config::new().case_insensitive(ignores_case).utf8(false))
            .build(&pattern)
            .ok()?;
        Some(Self { cache: automaton.create_cache(), automaton, read: 0 })
    }

    /// `None` if the searches so far have read the text many times over.
    pub(super) fn sample(&mut self, text: &str, found: ops::Range<usize>) -> Option<()> {
        let input = regex_automata::Input::new(text).range(found.start..).anchored(regex_automata::Anchored::Yes);
        let start = self.automaton.start_state_forward(&mut self.cache, &input).ok();
        let states = text.as_bytes()[found.start..].iter().scan(start, |state, &byte| {
            *state = self.automaton.next_state(&mut self.cache, (*state)?, byte).ok();
            state.filter(|state| !state.is_dead())
        });
        self.read += states.count() * SAMPLED;
        // The fixed allowance spares short texts, on which even quadratic work is quick.
        (self.read <= (1 << 26) + 64 * text.len()).then_some(())
    }
}
