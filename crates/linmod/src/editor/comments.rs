//! Removing comments.

use linmod_html::{Kind, Node};

use super::{Editor, Error, Note, Outcome};
use crate::build::Search;

/// The starts of comments that a server, WordPress or Knockout acts on.
const DIRECTIVES: [&str; 6] = ["#include", "#echo", "#if ", "wp:", "ko ", "esi "];

/// Outlook and old versions of Internet Explorer act on these.
fn is_conditional(comment: Node<'_>) -> bool {
    let text = comment.data().trim();
    text.starts_with("[if") || text.ends_with("[endif]")
}

impl Editor {
    /// Removes the comments that have a match of `search`, or without one all but the conditional comments. A comment that
    /// had its line to itself takes that along. Linear.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<!-- draft -->\n<p>Tea<!--[if mso]>pot<![endif]-->")?;
    /// editor.remove_comments(None)?;
    /// assert_eq!(editor.render(), "<p>Tea<!--[if mso]>pot<![endif]-->");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn remove_comments(&mut self, search: Option<&Search>) -> Result<Outcome, Error> {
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
                Some(matcher) => matcher.count_in_plain(comment.data())? > 0,
                None => !is_conditional(comment),
            };
            comments.extend(is_meant.then_some(comment));
        }
        let passes_over = self.converter.passes_over();
        comments.retain(|&comment| !passes_over(comment));
        drop(passes_over);

        let is_directive = |text: &&str| search.is_none() && DIRECTIVES.iter().any(|start| text.starts_with(start));
        let directive = comments.iter().map(|comment| comment.data().trim()).find(is_directive);
        let notes = Vec::from_iter(directive.map(|text| Note::RemovedDirective(text.chars().take(40).collect())));
        let edited = page.edited(|edits| comments.iter().try_for_each(|&comment| edits.remove(comment)))?;
        let matches = Some(comments.len());
        Ok(Outcome { transaction: self.commit_page(edited)?, matches, notes })
    }
}
