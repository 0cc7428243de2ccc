//! The schema for Parsoid's HTML. It uses nothing but the public API.

mod generated;
mod links;
mod references;

use linmod_core::{Element, NodeKind, NodeSpec};

use self::generated::is_generated;
use crate::{Converter, DomNode, Html, Markup, Match, NodeRule, Parsed, Subtree};

impl Converter {
    /// For Parsoid's HTML: the [`web`](Self::web) types, with wiki links by title, external links, entities, page
    /// properties, figures, and references whose bodies are in the internal list. Template output is opaque.
    ///
    /// ```
    /// let html = r#"<p><a rel="mw:WikiLink" href="./Green_tea">tea</a></p>"#;
    /// let document = linmod_converter::Converter::mediawiki().parse(html)?;
    /// let link = &document.items().nth(1).unwrap().annotations()[0];
    /// assert_eq!(link.attributes().text("title"), Some("Green tea"));
    /// # Ok::<(), linmod_converter::ReadError>(())
    /// ```
    pub fn mediawiki() -> Self {
        let others = [entity(), figure(), NodeRule::caption("mwImageCaption", "mwBlockImage"), references::reference()];
        let nodes = generated::rules().into_iter().chain(links::page_properties()).chain(others);
        links::rules().into_iter().fold(nodes.fold(Self::web(), Self::with_node), Self::with_annotation).sealed()
    }
}

/// Elements of these types that no template made.
fn written<'a>(tags: impl IntoIterator<Item = &'a str>, types: impl IntoIterator<Item = &'a str>) -> Match {
    Match::tags(tags).rdfa_types(types).first().when(|node, _| !is_generated(node))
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
    let spec = NodeSpec::new("mwBlockImage", NodeKind::Branch).children(["mwImageCaption"]);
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
            let media = parts.by_ref().take_while(|part| !is_caption(part)).map(DomNode::html).collect();
            Markup::element(&cx.tag()).starting_with(&media).ending_with(&parts.map(DomNode::html).collect())
        })
}
