//! What a job knows about a merge.

use std::path::Path;

use super::Job;
use crate::Syntax;

impl Job {
    /// The syntax to [merge](crate::diff::merge) versions of a file in: the dialect that one of them has, or else what
    /// the name says. Linear.
    pub fn syntax_of_versions(&self, versions: &[&[u8]], name: Option<&Path>) -> Syntax {
        let read_as = |version: &&[u8]| Some(self.read_page(version, name).ok()?.0.syntax());
        let dialect = versions.iter().filter_map(read_as).find(|syntax| syntax.is_dialect());
        dialect.unwrap_or_else(|| self.syntax_of(name))
    }
}
