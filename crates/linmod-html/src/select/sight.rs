//! What a selector looks at, so that a caller knows which edits cannot change its matches.
//!
//! The answers come from its text. They may say that it looks at more than it does, but never at less.

use super::Selector;

/// The pseudo-classes that look at no attribute by themselves.
const STRUCTURAL: [&str; 11] =
    ["nth-", "first-", "last-", "only-", "not(", "is(", "where(", "has(", "contains(", "empty", "root"];

/// The elements that can decide whether one element matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// Its parent's descendants.
    Siblings,
    /// Those, and its ancestors.
    Ancestors,
    /// Any.
    Page,
}

#[doc(hidden)]
impl Selector {
    pub fn sight(&self) -> Sight {
        let is_step = |c: char| c.is_whitespace() || c == '>';
        let has_steps = self.text.split(',').any(|part| part.trim().contains(is_step));
        let steps_sideways = self.text.replace("~=", "").contains(['+', '~']);
        match (has_steps, self.text.contains(':')) {
            _ if steps_sideways || self.has_state() => Sight::Page,
            (true, true) => Sight::Page,
            (true, false) => Sight::Ancestors,
            (false, _) => Sight::Siblings,
        }
    }

    pub fn looks_at_attribute(&self, name: &str) -> bool {
        let name = name.to_ascii_lowercase();
        self.text.to_ascii_lowercase().contains(&name)
            || (name == "class" && self.text.contains('.'))
            || (name == "id" && self.text.contains('#'))
            || self.text.contains('\\')
            || self.has_state()
    }

    pub fn looks_at_text(&self) -> bool {
        self.text.contains(':')
    }

    /// Whether it has a pseudo-class such as `:checked` or `:lang()`.
    fn has_state(&self) -> bool {
        let is_structural = |rest: &str| STRUCTURAL.iter().any(|name| rest.starts_with(name));
        self.text.match_indices(':').any(|(at, _)| !is_structural(&self.text[at + 1..]))
    }
}
