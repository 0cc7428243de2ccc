//! The word diff that all of linmod uses: for replacing text, for writing values, and for comparing revisions.
//!
//! ```
//! use linmod_words::{Hunk, differences, tokens};
//!
//! let old: Vec<&str> = tokens("grey tea, hot").collect();
//! let new: Vec<&str> = tokens("green tea, hot").collect();
//! assert_eq!(old, ["grey", " ", "tea", ",", " ", "hot"]);
//! assert_eq!(differences(&old, &new), [Hunk { old: 0..1, new: 0..1 }]);
//! ```

mod compare;
mod dictionary;
mod sides;
mod tokens;

pub use self::compare::{Hunk, differences};
pub use self::dictionary::{is_inside_known_word, words};
pub use self::sides::{Side, Sides};
pub use self::tokens::{html_tokens, is_in_word, is_space, is_unspaced, tokens};
