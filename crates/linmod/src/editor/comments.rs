//! Removing comments.

use linmod_html::plumbing::Fault;
use linmod_html::{Harm, Kind, Node};

use super::{Editor, Error, Note, Outcome, Part};
use crate::build::Search;

/// The starts of the comments that a server, an editor, a framework or a build tool acts on.
const DIRECTIVES: [&str; 26] = [
    "wp:",
    "/wp:",
    "more ",
    "ko ",
    "/ko",
    "esi ",
    "esi:",
    "/esi",
    "googleoff:",
    "googleon:",
    "build:",
    "inject:",
    "bower:",
    "htmlmin:",
    "prettier-ignore",
    "eslint-",
    "svelte-ignore",
    "@vue-",
    "@component",
    "@license",
    "! ",
    "Template",
    "Instance",
    "#Begin",
    "#End",
    "vite-",
];
/// Those that are all of a comment.
const MARKERS: [&str; 17] = [
    "more",
    "nextpage",
    "noteaser",
    "pagebreak",
    "break",
    "noindex",
    "/noindex",
    "endbuild",
    "endinject",
    "endbower",
    "email_off",
    "/email_off",
    "$",
    "/$",
    "$?",
    "[",
    "]",
];
/// A server-side include has one of these after `<!--#`.
const INCLUDES: [&str; 14] = [
    "include", "echo", "if", "elif", "else", "endif", "set", "config", "exec", "flastmod", "fsize", "printenv",
    "block", "endblock",
];

fn is_directive(comment: Node<'_>) -> bool {
    let text = comment.data().trim();
    let command = text.strip_prefix('#').and_then(|rest| rest.split_ascii_whitespace().next());
    let is_include = command
        .is_some_and(|command| INCLUDES.contains(&command) && (text.contains('=') || comment.data().starts_with('#')));
    let starts_like = |start: &&str| match *start {
        "more " => comment.data().starts_with(start),
        "Template" | "Instance" => text
            .strip_prefix(start)
            .is_some_and(|rest| ["Begin", "End", "Param"].iter().any(|word| rest.starts_with(word))),
        _ => text.starts_with(start),
    };
    is_include || MARKERS.contains(&text) || DIRECTIVES.iter().any(starts_like)
}

/// Outlook and old versions of Internet Explorer act on these.
fn is_conditional(comment: Node<'_>) -> bool {
    let text = comment.data().trim();
    text.starts_with("[if") || text.ends_with("[endif]")
}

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
        self.remove_comments_in(search, &Part::all())
    }

    pub(super) fn remove_comments_in(&mut self, search: Option<&Search>, part: &Part) -> Result<Outcome, Error> {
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
                Some(matcher) => matcher.count_in_plain(comment.data())? > 0,
                None => !is_conditional(comment),
            };
            comments.extend(is_meant.then_some(comment));
        }
        let passes_over = self.converter.passes_over();
        comments.retain(|&comment| !passes_over(comment) && is_in_part(comment.open().start()));
        drop(passes_over);

        let all = comments.len();
        comments.retain(|&comment| search.is_some() || self.is_forced || !is_directive(comment));
        let left = (comments.len() < all).then_some(Note::Directives(all - comments.len()));
        let edited = page.edited(|edits| {
            edits.of_matches();
            for &comment in &comments {
                if search.is_none() && is_directive(comment) {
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
