//! Inline images and figures.

use linmod_core::{Element, NodeKind, NodeSpec, Value};

use super::{number, saying, string};
use crate::{DomNode, Html, Markup, Match, NodeRule, Parsed, Reading, Subtree, Tag, Writing};

type Read = fn(&str) -> Option<Value>;

const IMAGE_ATTRIBUTES: [(&str, Read); 4] = [("src", string), ("alt", string), ("width", number), ("height", number)];
const ALIGNMENTS: [&str; 3] = ["left", "right", "center"];

pub(super) fn rules() -> Vec<NodeRule> {
    let figure =
        Match::tags(["figure"]).when(|node, _| figure_parts(node).0.is_some_and(|first| first.name() == "img"));
    vec![
        NodeRule::new(NodeSpec::new("inlineImage", NodeKind::Inline), Match::tags(["img"]))
            .read(|node, cx| Some(read_image(node, cx.element())))
            .write(|element, cx| Markup::element(&write_image(element, cx.tag()))),
        NodeRule::new(NodeSpec::new("blockImage", NodeKind::Branch).children(["imageCaption"]), figure)
            .read(read_figure)
            .write(write_figure),
        NodeRule::caption("imageCaption", "blockImage"),
    ]
}

fn read_image(img: DomNode<'_>, element: Element) -> Element {
    element.with_attributes(
        IMAGE_ATTRIBUTES.iter().map(|(name, read)| (name, img.attribute(name).and_then(read))).collect(),
    )
}

/// An attribute that the model does not have at all stays as the original has it.
fn write_image(element: &Element, img: Tag) -> Tag {
    IMAGE_ATTRIBUTES.iter().fold(img, |img, (name, read)| match element.attributes().get(name) {
        Some(value) => saying(img, name, value, read),
        None => img,
    })
}

/// The first and the second child element of a figure.
pub(in crate::schemas) fn figure_parts(figure: DomNode<'_>) -> (Option<DomNode<'_>>, Option<DomNode<'_>>) {
    let mut elements = figure.children().filter(|child| child.is_element());
    (elements.next(), elements.next())
}

fn alignment(class: &str) -> Option<&str> {
    class.strip_prefix("ve-align-").filter(|side| ALIGNMENTS.contains(side))
}

fn read_figure(figure: DomNode<'_>, cx: &mut Reading<'_, '_>) -> Option<Parsed> {
    let (img, caption) = figure_parts(figure);
    let mut element = read_image(img?, cx.element());
    if let Some(classes) = figure.attribute("class").filter(|classes| !classes.trim().is_empty()) {
        let others: Vec<_> = classes.split_ascii_whitespace().filter(|class| alignment(class).is_none()).collect();
        element = element.with_attribute("originalClasses", classes).with_attribute("unrecognizedClasses", others);
        if let Some(side) = classes.split_ascii_whitespace().filter_map(alignment).next_back() {
            element = element.with_attribute("align", side);
        }
    }
    let holder = Element::new("imageCaption");
    let caption = if let Some(caption) = caption { cx.convert(caption, holder)? } else { Subtree::empty(holder) };
    Some(Parsed::with_children(element, [caption]))
}

fn write_figure(element: &Element, cx: &mut Writing<'_, '_>) -> Markup {
    let mut tag = cx.tag();
    let side = element.attributes().text("align").filter(|side| ALIGNMENTS.contains(side));
    let classes = tag.get("class").unwrap_or_default().split_ascii_whitespace();
    if classes.clone().filter_map(alignment).next_back() != side {
        let others = classes.filter(|class| alignment(class).is_none()).map(str::to_owned);
        let classes = others.chain(side.map(|side| format!("ve-align-{side}"))).collect::<Vec<_>>().join(" ");
        tag = tag.with("class", Some(&*classes).filter(|classes| !classes.is_empty()));
    }
    let original = cx.parse_original(element);
    let figure = original.as_ref().and_then(|original| original.nodes().next());
    let (img, caption) = figure.map(figure_parts).unwrap_or_default();
    let new_img = Html::element(&write_image(element, img.map_or_else(|| Tag::new("img"), DomNode::tag)), Html::new());
    let mut parts = figure.iter().flat_map(|figure| figure.children());
    let before = parts.by_ref().take_while(|&part| Some(part) != caption);
    let mut start: Html = before.map(|part| if Some(part) == img { new_img.clone() } else { part.html() }).collect();
    if img.is_none() {
        start = new_img;
    }
    Markup::element(&tag).starting_with(&start).ending_with(&parts.map(DomNode::html).collect())
}

impl NodeRule {
    /// The caption type of a `figure` type whose rule [converts](Reading::convert) its second child element into one.
    pub fn caption(name: &str, figure: &str) -> NodeRule {
        NodeRule::new(NodeSpec::new(name, NodeKind::Branch).parents([figure]), Match::nothing()).write(|_, cx| {
            let node = cx.node();
            let original = node.parent().and_then(|figure| cx.parse_original(figure.element()?));
            match original.as_ref().and_then(|original| figure_parts(original.nodes().next()?).1) {
                Some(caption) => Markup::element(&caption.tag()),
                None if node.inner_range().is_empty() => Markup::default(),
                None => Markup::element(&Tag::new("figcaption")),
            }
        })
    }
}
