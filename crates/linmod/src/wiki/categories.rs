//! The verbs on categories. They edit the page, as the model does not know which line break belongs to which category.

use linmod_converter::wiki_plumbing::{category_href, category_of};
use linmod_html::{Node, Page};

use super::titles::{CATEGORY, Title, Titles, checked};
use super::{Wiki, lines};
use crate::ElementMut;
use crate::wikitext;
use crate::{Error, Note, Outcome, Tag};

const REL: &str = "mw:PageProp/Category";

/// The links that put a page in categories.
struct Links<'a> {
    hand_written: Vec<Node<'a>>,
    generated: Vec<Node<'a>>,
}

fn href<'a>(link: Node<'a>) -> &'a str {
    link.attribute("href").unwrap_or_default()
}

impl<'a> Links<'a> {
    fn to(&self, title: &Title, titles: &Titles) -> Self {
        let is_meant = |link: &Node<'_>| titles.category(&category_of(href(*link)).0) == *title;
        let meant = |links: &[Node<'a>]| links.iter().copied().filter(is_meant).collect();
        Self { hand_written: meant(&self.hand_written), generated: meant(&self.generated) }
    }

    fn removed_from(&self, page: &Page) -> Result<Page, Error> {
        lines::without(page, &self.hand_written.iter().map(|&link| (link, link)).collect::<Vec<_>>())
    }
}

impl Wiki<'_> {
    /// Puts the page in a category, on a line after its last one. If it is there already, only a given sort key is set.
    ///
    /// # Errors
    /// The title is not valid, or may start with a namespace that is [not known](Error::UnknownNamespace).
    pub fn add_category(self, title: &str, sort_key: Option<&str>) -> Result<Outcome, Error> {
        let titles = self.titles()?;
        let title = titles.new_category(&checked(title)?)?;
        let page = self.editor.page()?;
        let links = self.category_links(page);
        let edited = match (&links.to(&title, &titles).hand_written[..], sort_key) {
            ([], _) => {
                let href = category_href(&titles.spell(&title), sort_key, None);
                let (place, gap) = place_for_new(page, &links);
                let link = format!("{gap}{}", Tag::new("link").with("rel", REL).with("href", &*href));
                page.patched([(place..place, &*link)])?
            }
            (_, None) => page.clone(),
            (present, Some(_)) => self.relinked(page, present, |link, old| {
                link.release("mw:sortKey")?;
                Ok(category_href(&category_of(old).0, sort_key, Some(old)))
            })?,
        };
        Ok(Outcome { matches: None, ..self.editor.conclude(edited, 0, [])? })
    }

    /// Takes the page out of a category. The line goes too, unless something else is on it.
    pub fn remove_category(self, title: &str) -> Result<Outcome, Error> {
        let titles = self.titles()?;
        let title = titles.category(&checked(title)?);
        let page = self.editor.page()?;
        let found = self.category_links(page).to(&title, &titles);
        let notes = self.left_of(&found, &title, &titles);
        let edited = found.removed_from(page)?;
        let matches = found.hand_written.len();
        self.editor.conclude(edited, matches, notes)
    }

    /// Moves the page from one category to another, which gets its place and its sort key. If the page is in that one
    /// already, it only leaves the first.
    pub fn replace_category(self, from: &str, to: &str) -> Result<Outcome, Error> {
        let titles = self.titles()?;
        let from = titles.category(&checked(from)?);
        let to = titles.new_category(&checked(to)?)?;
        let page = self.editor.page()?;
        let links = self.category_links(page);
        let found = links.to(&from, &titles);
        let edited = match links.to(&to, &titles).hand_written[..] {
            _ if from == to => page.clone(),
            [] => self.relinked(page, &found.hand_written, |_, old| {
                let sort_key = old.find('#').map_or("", |at| &old[at..]);
                Ok(category_href(&titles.spell(&to), None, Some(old)) + sort_key)
            })?,
            _ => found.removed_from(page)?,
        };
        let notes = self.left_of(&found, &from, &titles);
        let matches = found.hand_written.len();
        self.editor.conclude(edited, matches, notes)
    }

    fn category_links<'a>(&self, page: &'a Page) -> Links<'a> {
        let passes_over = self.editor.converter().passes_over();
        let is_category =
            |node: &Node<'_>| node.attribute("rel").is_some_and(|rel| rel.split(' ').any(|own| own == REL));
        let (generated, hand_written) =
            page.body().descendants().filter(is_category).partition(|&link| passes_over(link));
        Links { hand_written, generated }
    }

    fn relinked(
        &self,
        page: &Page,
        links: &[Node<'_>],
        new_href: impl Fn(&mut ElementMut<'_, '_>, &str) -> Result<String, Error>,
    ) -> Result<Page, Error> {
        page.edited(|edits| {
            links.iter().try_for_each(|link| {
                let node = page.dom().node(link.id());
                let mut element = ElementMut::new(node, edits, self.editor.converter());
                let new = new_href(&mut element, href(node))?;
                element.set_attribute("href", &new)
            })
        })
    }

    /// What keeps the page in a category, though the verb is done.
    fn left_of(&self, found: &Links<'_>, title: &Title, titles: &Titles) -> Vec<Note> {
        let is_meant = |target: &&String| {
            let own = titles.read(target, "");
            own.namespace == CATEGORY && own == *title && !target.starts_with(':')
        };
        let left = self.left_in_parameters(|value| wikitext::targets(value, "[[").iter().filter(is_meant).count());
        let made = found.generated.len();
        Vec::from_iter(left.or((made > 0).then_some(Note::PassedOver(made))))
    }
}

/// Where a new category goes, and the line breaks before it.
fn place_for_new(page: &Page, links: &Links<'_>) -> (usize, &'static str) {
    let is_at_top = |link: &&Node<'_>| {
        link.ancestors()
            .take_while(|&above| above != page.body())
            .all(|above| matches!(above.name(), "section" | "p" | "span"))
    };
    if let Some(end) = links.hand_written.iter().rev().filter(is_at_top).find_map(|&link| lines::end_of_line(link)) {
        return (end, "\n");
    }
    let Some(last) = lines::last_node(page) else { return (page.body().start_tag().map_or(0, |tag| tag.end), "") };
    let is_sort_key = ["property", "data-mw"]
        .into_iter()
        .filter_map(|name| last.attribute(name))
        .any(|value| value.to_ascii_lowercase().contains("defaultsort"));
    (last.range().map_or(0, |range| range.end), if is_sort_key { "\n" } else { "\n\n" })
}
