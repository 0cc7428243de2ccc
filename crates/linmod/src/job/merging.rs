//! What a job knows about a merge.

use std::path::Path;

use linmod_html::{Finding, Harm, Remark};

use super::Job;
use crate::{Error, Note, Syntax, WriteError};

impl Job {
    /// The syntax to [merge](crate::diff::merge) versions of a file in: the dialect that one of them has, or else what
    /// the name says. Linear.
    pub fn syntax_of_versions(&self, versions: &[&[u8]], name: Option<&Path>) -> Syntax {
        let read_as = |version: &&[u8]| Some(self.read_page(version, name).ok()?.0.syntax());
        let dialect = versions.iter().filter_map(read_as).find(|syntax| syntax.is_dialect());
        dialect.unwrap_or_else(|| self.syntax_of(name))
    }

    /// Judges a clean merge for what two sound edits can break together: one side removes a citation's text or a
    /// namespace's declaration, and the other starts to use it. `versions` has the base and the two sides. A forced job
    /// gives the warning for that. Linear.
    ///
    /// # Errors
    /// The merge has a [`Harm`] that neither side has.
    pub fn check_merge(&self, versions: [&[u8]; 3], merged: &[u8], name: Option<&Path>) -> Result<Option<Note>, Error> {
        let may_be_harmed =
            ["mw:Extension/ref", "xmlns"].iter().any(|sign| memchr::memmem::find(merged, sign.as_bytes()).is_some());
        let [base, sides @ ..] = versions;
        let is_by_a_side = |_: &Harm| sides.iter().any(|side| self.harm_between(base, side, name).is_some());
        let harm = may_be_harmed.then(|| sides.iter().find_map(|side| self.harm_between(side, merged, name)));
        let Some(harm) = harm.flatten().filter(|harm| !is_by_a_side(harm)) else {
            return Ok(None);
        };
        if !self.is_forced {
            return Err(Error::Harm(harm));
        }
        let warning = Note::Gate(Finding::new(1, Remark::Forced(harm)));
        self.check_note(&warning).map(|()| Some(warning))
    }

    fn harm_between(&self, old: &[u8], new: &[u8], name: Option<&Path>) -> Option<Harm> {
        let job = Self { is_forced: false, ..self.clone() };
        let [(before, options), (after, _)] = [job.read_page(old, name).ok()?, job.read_page(new, name).ok()?];
        if self.converter.is_wiki() {
            let [old, new] = [before, after].map(|page| self.converter.read_page(page, &options));
            let Err(WriteError::Refused(cause)) = self.converter.check_edits(&old.ok()?, &new.ok()?) else {
                return None;
            };
            return Some(Harm::Citation(cause));
        }
        self.converter.harm_to_citations(&before, &after).or_else(|| {
            let whole = (before.syntax() == Syntax::Xhtml).then_some((0..before.text().len(), after.text()))?;
            Error::from(before.patched([whole]).err()?)
                .harm()
                .filter(|harm| matches!(harm, Harm::UndeclaredPrefix(_)))
                .cloned()
        })
    }
}
