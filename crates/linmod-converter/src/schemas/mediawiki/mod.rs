//! The schemas for Parsoid's HTML. Their rules use nothing but the public API.

mod citations;
mod data_mw;
mod footnotes;
mod generated;
mod links;
mod losses;
mod nesting;
mod parsoid;
mod reference_bodies;
mod references;
mod vocabulary;
mod wikitext;

use linmod_core::{Element, NodeKind, NodeSpec};
use linmod_html::Page;
use linmod_html::plumbing::Dom;

use self::references::Flavour;
use self::vocabulary::{is_template_output, written};
use crate::hooks::WikiHooks;
use crate::{Converter, DomNode, Fragment, Html, Markup, NodeRule, Parsed, Rewrite, Subtree, Tag};

const REFERENCE: &str = "mw:Extension/ref";

/// What the verbs for bots build on.
pub mod plumbing {
    pub use super::citations::{defined_name, free_name};
    pub use super::data_mw::KEY_ORDER;
    pub use super::links::{category_href, category_of, href_of, title_of, unescaped};
    pub use super::nesting::{is_link, is_nowiki};
    pub use super::reference_bodies::{index_in, listed};
    pub use super::vocabulary::{INDEX, MAIN_INDEX, mw};
}

impl Converter {
    /// The same, where a wiki calls a namespace `local`. `canonical` is its English name, or `local` again for a namespace
    /// of the wiki's own. The verbs for wikis know the English names, and those that a page shows.
    pub fn with_namespace(mut self, local: &str, canonical: &str) -> Self {
        self.namespaces = self.namespaces.iter().cloned().chain([(local.into(), canonical.into())]).collect();
        self
    }

    /// The names that [`with_namespace`](Self::with_namespace) was given, each with its canonical one.
    pub fn namespaces(&self) -> &[(String, String)] {
        &self.namespaces
    }

    /// The first schema for Parsoid's HTML, which stored Changes and scripts may count on. For new work, take
    /// [`parsoid`](Self::parsoid): it can edit more, where this one leaves things opaque or refuses.
    ///
    /// It has the [`web`](Self::web) types, with wiki links by title, external links, entities, page properties,
    /// figures, and references whose bodies are in the internal list. Template output is opaque.
    pub fn mediawiki() -> Self {
        let others = [entity(), figure(), NodeRule::caption("mwImageCaption", "mwBlockImage")];
        let nodes = generated::rules(Flavour::MediaWiki).into_iter().chain(links::page_properties()).chain(others);
        let mut converter = nodes.chain([references::reference(Flavour::MediaWiki)]).fold(Self::web(), Self::with_node);
        converter.hooks.wiki = Some(WikiHooks {
            records: &["typeof", "about", "data-mw"],
            release: data_mw::without_expansion,
            restore: citations::restore_bodies,
            islands: references::hand_written_bodies,
            check: nesting::check,
        });
        links::rules()
            .into_iter()
            .fold(converter, Self::with_annotation)
            .with_generated_elements(is_template_output)
            .with_importer(citations::rename_clashes)
            .with_save_check(REFERENCE, losses::check)
            .sealed()
    }
}

const MARKS: &[&str] = &[REFERENCE, "mw-reference-text", "data-mw", "cite_note"];

/// What an edit takes away if it takes a part of a citation; nothing if the page has none.
pub(crate) fn marks_of_citations(page: &Page) -> &'static [&'static str] {
    let has_some = memchr::memmem::find(page.text().as_bytes(), REFERENCE.as_bytes()).is_some();
    if has_some { MARKS } else { &[] }
}

/// Why the citations of `after` are broken, if those of `before` were not. It parses both only if the edit has taken away
/// a part of one.
pub(crate) fn lost_citation(before: &Page, after: &Page) -> Option<String> {
    let patches = after.patches_since(before);
    let mut removed = patches.as_slice().iter().map(|(range, _)| &before.text()[range.clone()]);
    removed
        .find(|text| MARKS.iter().any(|mark| text.contains(mark)))
        .filter(|_| !marks_of_citations(before).is_empty())?;
    let [before, after] =
        [before, after].map(|page| Fragment(Dom::parse_unlimited(page.shared_text().clone(), page.dialect())));
    losses::check_texts_alone(&before, &after).err()
}

fn entity() -> NodeRule {
    NodeRule::new(
        NodeSpec::new("mwEntity", NodeKind::Inline).reads_as(|entity| entity.attributes().text("character")),
        written(["span"], ["mw:Entity"]),
    )
    .read(|node, cx| Some(cx.element().with_attribute("character", node.text())))
    .write(|element, cx| {
        let character = Html::text(element.attributes().text("character").unwrap_or_default());
        let tag = cx.tag();
        let tag = if tag.get("typeof").is_some() { tag } else { tag.with("typeof", "mw:Entity") };
        Markup::html(Html::element(&tag, character))
    })
}

/// The media, its link and its size stay as they are. The caption is editable.
fn figure() -> NodeRule {
    let spec = NodeSpec::new("mwBlockImage", NodeKind::Branch)
        .children(["mwImageCaption"])
        .requires("a `file`", |figure| figure.attributes().text("file").is_some());
    let is_caption = |node: &DomNode<'_>| node.name() == "figcaption";
    NodeRule::new(spec, written(["figure"], ["mw:Image*", "mw:File*", "mw:Video*", "mw:Audio*"]))
        .read(move |node, cx| {
            let caption = match node.children().filter(|child| child.is_element()).nth(1) {
                Some(second) => cx.convert(Some(second).filter(is_caption)?, Element::new("mwImageCaption"))?,
                None => Subtree::empty(Element::new("mwImageCaption")),
            };
            let file = node.subtree().find_map(|part| part.attribute("resource")).map(links::title_of);
            Some(Parsed::with_children(cx.element().with_attribute("file", file), [caption]))
        })
        .write(move |element, cx| {
            let original = cx.parse_original(element);
            let mut parts = original.iter().flat_map(|original| original.nodes()).flat_map(DomNode::children);
            let file = element.attributes().text("file");
            let media = parts.by_ref().take_while(|part| !is_caption(part)).map(|part| with_file(part, file)).collect();
            let (tag, media) = match file.filter(|_| original.is_none()) {
                Some(file) => (cx.tag().with("typeof", "mw:File/Thumb"), new_media(file)),
                None => (cx.tag(), media),
            };
            Markup::element(&tag).starting_with(&media).ending_with(&parts.map(DomNode::html).collect())
        })
}

fn new_media(file: &str) -> Html {
    let href = links::href_of(file, None);
    let image = Html::element(&Tag::new("img").with("resource", &*href), Html::new());
    Html::element(&Tag::new("a").with("href", &*href), image)
}

/// Parsoid reads the file from `resource`. A link to the old file would otherwise be saved as a link option.
fn with_file(media: DomNode<'_>, file: Option<&str>) -> Html {
    let old = media.subtree().find_map(|part| part.attribute("resource"));
    let Some((old, file)) = old.zip(file).filter(|&(old, file)| links::title_of(old) != file) else {
        return media.html();
    };
    let new = links::href_of(file, Some(old));
    media.html_with(|part| {
        let name = ["resource", "href"].into_iter().find(|name| part.attribute(name) == Some(old))?;
        Some(Rewrite::Attributes(part.tag().with(name, &*new)))
    })
}
