//! Listing and changing a page's addresses.

use linmod_builder::plumbing::{Aim, Quota};
use linmod_html::{Address, Move, Node};

use super::left::Old;
use super::{Editor, Error, Note, Outcome, Part};

impl Editor {
    /// The addresses of the page, in order; see [`Page::addresses`](linmod_html::Page::addresses). Linear.
    pub fn addresses(&self) -> Result<Vec<Address>, Error> {
        Ok(self.page()?.addresses())
    }

    /// Those in a part of the page.
    pub fn addresses_in(&self, part: &Part) -> Result<Vec<Address>, Error> {
        let is_in_part = self.positions_in(part)?;
        Ok(self.addresses()?.into_iter().filter(|address| is_in_part(address.range.start)).collect())
    }

    /// Changes each address to what `map` gives for it, unless that is `None`, as one transaction. Linear.
    ///
    /// In a wiki it is given only the external links that no template made, as Parsoid saves no other address.
    ///
    /// ```
    /// let mut editor = linmod::Editor::parse("<A HREF=a.htm>a</A><p style='background: url(b.gif)'>")?;
    /// editor.map_addresses(|address| Some(address.url.strip_suffix(".htm")?.to_owned() + ".html"))?;
    /// assert_eq!(editor.render(), "<A HREF=a.html>a</A><p style='background: url(b.gif)'>");
    /// # Ok::<(), linmod::Error>(())
    /// ```
    pub fn map_addresses(&mut self, mut map: impl FnMut(&Address) -> Option<String>) -> Result<Outcome, Error> {
        let mut count = 0;
        let counted = |address: &Address| map(address).inspect(|_| count += 1);
        if self.converter.is_wiki() {
            let Outcome { transaction, mut notes, .. } = self.map_external_links(counted)?;
            notes.retain(|note| matches!(note, Note::Gate(_)));
            return Ok(Outcome::new(transaction, Some(count), notes));
        }
        let page = self.page()?.with_addresses(counted)?;
        self.conclude(page, count, [])
    }

    /// Changes the start of each address; see [`Move`]. [`left_by`](Self::left_by) counts the mentions in text and in code.
    pub fn replace_url(&mut self, from: &str, to: &str) -> Result<Outcome, Error> {
        self.replace_url_in(from, to, &Aim::default())
    }

    pub(super) fn replace_url_in(&mut self, from: &str, to: &str, aim: &Aim) -> Result<Outcome, Error> {
        let (change, part) = (sound_move(from, to)?, &aim.part);
        let is_in_part = self.positions_in(part)?;
        let matches =
            || self.addresses_in(part).map(|all| all.into_iter().filter(|own| change.apply(&own.url).is_some()));
        let taken = (aim.quota != Quota::default())
            .then(|| Ok::<_, Error>(aim.quota.taken(matches()?.collect())?))
            .transpose()?;
        let is_meant = |address: &Address| match &taken {
            Some(taken) => taken.binary_search_by_key(&address.range.start, |own| own.range.start).is_ok(),
            None => is_in_part(address.range.start),
        };
        if self.converter.is_wiki() {
            let mut outcome = self.map_addresses(|address| change.apply(&address.url).filter(|_| is_meant(address)))?;
            let is_left = |address: &&Address| change.apply(&address.url).is_some() && change.apply(to).is_none();
            let left = self.addresses_in(part)?.iter().filter(is_left).count();
            outcome.notes.extend((left > 0).then_some(Note::PassedOver(left)));
            return Ok(outcome);
        }
        let (page, count) = self.page()?.with_move(&change, is_meant)?;
        let sought = self.sought(Old::Start(from.into(), change), aim);
        Ok(Outcome { sought, ..self.conclude(page, count, [])? })
    }

    fn map_external_links(&mut self, mut map: impl FnMut(&Address) -> Option<String>) -> Result<Outcome, Error> {
        let addresses = self.addresses()?;
        let address_of = |link: Node<'_>| {
            let value = link.attributes().find(|own| own.name() == "href")?.value_range()?;
            let next = addresses.get(addresses.partition_point(|address| address.range.start < value.start));
            next.filter(|address| address.range.end <= value.end)
        };
        self.select("a[rel~='mw:ExtLink']")?.for_each(|link| match address_of(**link).and_then(&mut map) {
            Some(new) => link.set_attribute("href", &new),
            None => Ok(()),
        })
    }
}

pub(super) fn sound_move(from: &str, to: &str) -> Result<Move, Error> {
    Some(Move::new(from, to)).filter(Move::is_sound).ok_or_else(|| Error::BareScheme(from.into(), to.into()))
}
