//! Pointing links at another page.

use linmod_converter::wiki_plumbing::{href_of, title_of};

use super::Wiki;
use super::titles::{CATEGORY, checked, spaced};
use crate::build::{self, TransactionBuilder};
use crate::wikitext;
use crate::{Annotation, Error, Outcome, Transaction};

fn section_of(title: &str) -> Option<&str> {
    Some(title.split_once('#')?.1)
}

impl Wiki<'_> {
    /// Points the links to `from` at `to`, and a redirect too. Their text stays, and so does their section unless one of
    /// the two names one.
    pub fn retarget_link(self, from: &str, to: &str) -> Result<Outcome, Error> {
        let titles = self.titles()?;
        let (from, to) = (checked(from)?, checked(to)?);
        let page = titles.read(&from, "");
        let section = section_of(&from).map(spaced);
        let is_meant = |title: &str| {
            titles.read(title, "") == page && (section.is_none() || section_of(title).map(spaced) == section)
        };
        let to = to.trim_start_matches(':');
        let new_title = |title: &str| match section_of(title).filter(|_| section.is_none() && !to.contains('#')) {
            _ if !is_meant(title) => None,
            Some(kept) => Some(format!("{to}#{kept}")),
            None => Some(to.to_owned()),
        };

        let mut count = self.links().iter().filter(|link| is_meant(&link.title)).count();
        let retargeted = |link: &Annotation| {
            let title = link.attributes().text("title").filter(|_| link.name() == "link/mwInternal")?;
            Some(link.clone().with_attribute("title", new_title(title)?))
        };
        let mut transaction = build::change_annotations(self.document(), retargeted)?;
        if let Some((offset, old)) = self.redirect()
            && let Some(title) = new_title(&title_of(old))
        {
            let mut redirect = TransactionBuilder::new(self.document());
            redirect.retain_to(offset)?.set_attribute("value", Some(href_of(&title, Some(old)).into()))?;
            transaction = Transaction::squash(&[transaction, redirect.finish()?])?;
            count += 1;
        }

        // Without its colon, a link to a category is none.
        let is_link = |target: &&String| is_meant(target) && (page.namespace != CATEGORY || target.starts_with(':'));
        let left = self.left_in_parameters(|value| wikitext::targets(value, "[[").iter().filter(is_link).count());
        self.commit(transaction, count, left)
    }

    /// The offset of the page's redirect, and its address.
    fn redirect(&self) -> Option<(usize, &str)> {
        let mut properties = self.elements("mwPageProperty");
        let (offset, redirect) = properties.find(|(_, item)| item.attributes().text("name") == Some("redirect"))?;
        Some((offset, redirect.attributes().text("value")?))
    }
}
