//! The visible text: out as lines, and back in.

use std::collections::HashMap;

use linmod_builder::plumbing::Shown;
use linmod_converter::Snapshot;
use linmod_html::Kind;

use super::gate::{Intent, Phrases};
use super::{Editor, Error, Outcome, Part};
use crate::build::PlainText;
use crate::{Document, Range, Syntax};

impl Editor {
    /// The visible text; see [`PlainText`]. Linear.
    pub fn text(&self) -> String {
        self.plain_text(self.document(), None).as_str().to_owned()
    }

    /// That of a part of the page.
    ///
    /// # Errors
    /// A selector is malformed, or the page cannot be read as a document.
    pub fn text_in(&self, part: &Part) -> Result<String, Error> {
        Ok(self.plain_text_in(part)?.as_str().to_owned())
    }

    /// Takes over the changes that were made to the [`text`](Self::text); see [`PlainText::replace`].
    pub fn take_over_text(&mut self, text: &str) -> Result<Outcome, Error> {
        let staged = self.settled(|_| None)?;
        let (transaction, doubts) = self.plain_text(&staged.document, None).replace_guessing(text)?;
        let named = self.lookout(Some(&staged.document))?.named(doubts);
        let intent = Intent::Phrases(Phrases { named, is_prose: false, base: None }.into());
        let transaction = self.commit_staged(staged, Some(transaction), &intent)?;
        Ok(self.outcome(transaction, None, []))
    }

    pub(super) fn plain_text_in(&self, part: &Part) -> Result<PlainText<'_>, Error> {
        let document = self.model()?;
        if *part == Part::all() {
            return Ok(self.plain_text(document, None));
        }
        let (scope, page) = (self.scope_of(part)?, self.page()?);
        let snapshot = Snapshot::of(&self.converter, document, page)?;
        let mut ranges = scope.ranges_in(&self.converter, page.dom(), &snapshot, document)?.unwrap_or_default();
        let ids = scope.ids(page.dom());
        let code: Vec<_> = page
            .root()
            .descendants()
            .filter(|&node| node.kind() == Kind::TemplateTag && scope.holds(&ids, node))
            .collect();
        if !code.is_empty() {
            ranges.extend(self.ranges_of(document, &code)?.into_iter().flatten());
            ranges.sort_by_cached_key(|range| range.from);
        }
        Ok(self.plain_text(document, Some(&ranges)))
    }

    /// In a template, code that gives output is shown, and the tag of a block ends a line.
    fn plain_text<'a>(&self, document: &'a Document, scope: Option<&[Range]>) -> PlainText<'a> {
        let is_template =
            document.properties().syntax.as_deref().and_then(Syntax::named).is_some_and(Syntax::is_dialect);
        let Some(page) = is_template.then(|| self.page().ok()).flatten() else {
            return PlainText::showing(document, scope, &|_| Shown::Nothing);
        };
        let roles: HashMap<_, _> =
            page.dom().code().iter().map(|code| (&page.text()[code.range.clone()], code.role)).collect();
        PlainText::showing(document, scope, &|element| {
            let html = element.original().and_then(|original| original.html()).unwrap_or_default();
            match roles.get(&*html) {
                Some(role) if role.is_of_block() => Shown::LineEnd,
                Some(role) if role.gives_output => {
                    Shown::Code(html.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
                }
                _ => Shown::Nothing,
            }
        })
    }
}
