//! Removing comments.

use linmod_builder::plumbing::Aim;
use linmod_html::plumbing::{Fault, is_conditional, is_directive};
use linmod_html::{Harm, Kind, Node};

use super::{Editor, Error, Note, Outcome, Part};
use crate::build::Search;

impl Editor {
    /// Removes the comments that have a match of `search`, or without one all but those that a program reads. A comment that
    /// had its line to itself takes that along. Linear.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<!-- draft -->\n<p>Tea<!--[if mso]>pot<![endif]-->")?;
    /// editor.remove_comments(None)?;
    /// assert_eq!(editor.render(), "<p>Tea<!--[if mso]>pot<![endif]-->");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn remove_comments(&mut self, search: Option<&Search>) -> Result<Outcome, Error> {
        self.remove_comments_in(search, &Aim::default())
    }

    /// Also the note for those that are spared.
    pub(super) fn removable_comments(
        &self,
        search: Option<&Search>,
        part: &Part,
    ) -> Result<(Vec<Node<'_>>, Option<Note>), Error> {
        let is_in_part = self.positions_in(part)?;
        let page = self.page()?;
        let mut matcher = search.map(|search| self.matcher(search)).transpose()?.map(|own| own.without_quota());
        let mut comments = Vec::new();
        // An XML declaration and CDATA read as comments too.
        for comment in page
            .root()
            .descendants()
            .filter(|node| node.kind() == Kind::Comment && node.outer_html().starts_with("<!--"))
        {
            let is_meant = match &mut matcher {
                Some(matcher) => !matcher.find_in_plain(comment.data())?.is_empty(),
                None => !is_conditional(comment.data()),
            };
            comments.extend(is_meant.then_some(comment));
        }
        let passes_over = self.converter.passes_over();
        comments.retain(|&comment| !passes_over(comment) && is_in_part(comment.open().start()));

        let all = comments.len();
        comments.retain(|&comment| search.is_some() || self.is_forced || !is_directive(comment.data()));
        let left = (comments.len() < all).then_some(Note::Directives(all - comments.len()));
        Ok((comments, left))
    }

    pub(super) fn remove_comments_in(&mut self, search: Option<&Search>, aim: &Aim) -> Result<Outcome, Error> {
        let (comments, left) = self.removable_comments(search, &aim.part)?;
        let comments = aim.quota.taken(comments)?;
        let edited = self.page()?.edited(|edits| {
            edits.of_matches();
            for &comment in &comments {
                if search.is_none() && is_directive(comment.data()) {
                    let harm = Harm::Loses(format!("the comment {:?}, which a program reads", comment.data().trim()));
                    edits.admit_to(Fault { range: comment.open().range(), harm });
                }
                edits.remove(comment)?;
            }
            Ok::<_, Error>(())
        })?;
        let matches = comments.len();
        self.conclude(edited, matches, left)
    }
}
