//! What the markup around some text says about it.

use linmod_core::{Annotation, AnnotationSet, Document, Element, ElementId, Original};

pub(super) fn is_ruby_reading(annotations: &AnnotationSet) -> bool {
    annotations
        .iter()
        .any(|own| own.name() == "generic" && matches!(own.attributes().text("nodeName"), Some("rt" | "rp")))
}

pub(super) fn is_superscript(annotations: &AnnotationSet) -> bool {
    annotations.iter().any(|own| own.name() == "textStyle/superscript")
}

pub(super) fn is_linked(annotations: &AnnotationSet) -> bool {
    annotations.iter().any(|own| own.name().starts_with("link"))
}

pub(super) fn link_in(annotations: &AnnotationSet) -> Option<ElementId> {
    let counts = |own: &&Annotation| {
        own.name().starts_with("link")
            || matches!(own.attributes().text("nodeName"), Some("del" | "ins" | "s" | "strike"))
    };
    annotations.iter().rfind(counts).map(Annotation::element_id)
}

pub(super) fn is_word_break(element: &Element) -> bool {
    start_tag(element.original())
        .is_some_and(|tag| tag.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("<wbr")))
}

/// Whether the text at `offset` is in a language in which I has no dot in either case.
pub(super) fn is_turkish(document: &Document, offset: usize, annotations: &AnnotationSet) -> bool {
    let inline = annotations.iter().rev().map(|own| start_tag(own.original()));
    let blocks = std::iter::successors(document.node_around(offset).ok(), |node| node.parent());
    let blocks = blocks.map(|node| start_tag(node.element()?.original()));
    let head = document.properties().shell.as_ref().map_or("", |[head, _]| head);
    let skeleton = [|head: &str| head.rfind("<body"), |head: &str| head.find("<html")].into_iter();
    let skeleton = skeleton.map(|find| Some(head[find(head)?..].split('>').next()?.to_owned()));
    let language =
        inline.chain(blocks).chain(skeleton).flatten().find_map(|tag| language_in(&tag.to_ascii_lowercase()));
    matches!(language.as_deref(), Some("tr" | "az"))
}

fn start_tag(original: Option<&Original>) -> Option<String> {
    let original = original?;
    let html = original.spelling().map(Into::into).or_else(|| original.html())?;
    Some(html.split('>').next()?.to_owned())
}

fn language_in(tag: &str) -> Option<String> {
    let mut places = tag.match_indices("lang=").filter(|(at, _)| tag[..*at].ends_with([' ', '\t', '\n', ':']));
    let value = tag[places.next()?.0 + "lang=".len()..].trim_start_matches(['"', '\'']);
    Some(value.chars().take_while(char::is_ascii_alphabetic).collect())
}
