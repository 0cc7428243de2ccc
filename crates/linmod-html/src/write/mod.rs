//! Making markup, and getting it into a source with the fewest bytes changed.

pub(crate) mod compare;
pub(crate) mod escape;
pub(crate) mod filling;
pub(crate) mod part;
pub(crate) mod patches;
pub(crate) mod retext;
mod seams;
pub(crate) mod serialize;
pub(crate) mod splice;
pub(crate) mod start_tag;
pub(crate) mod tag;
pub(crate) mod value;
mod window;
pub(crate) mod xml;
