//! Text styles, links and languages.

use linmod_core::{Annotation, AnnotationSpec, Attributes, Value};

use super::{saying, string};
use crate::{AnnotationRule, DomNode, Match, Reading, Tag};

/// Each style's tags. The first is the one that new and pasted text gets.
const TEXT_STYLES: &[(&str, &[&str])] = &[
    ("abbreviation", &["abbr"]),
    ("bidi", &["bdi"]),
    ("big", &["big"]),
    ("bold", &["b", "strong"]),
    ("code", &["code", "tt"]),
    ("codeSample", &["samp"]),
    ("definition", &["dfn"]),
    ("delete", &["del"]),
    ("font", &["font"]),
    ("highlight", &["mark"]),
    ("insert", &["ins"]),
    ("italic", &["i", "em"]),
    ("quotation", &["q"]),
    ("small", &["small"]),
    ("strikethrough", &["s"]),
    ("subscript", &["sub"]),
    ("superscript", &["sup"]),
    ("underline", &["u"]),
    ("userInput", &["kbd"]),
    ("variable", &["var"]),
];

pub(super) fn rules() -> impl Iterator<Item = AnnotationRule> {
    let styles = TEXT_STYLES.iter().map(|(name, tags)| text_style(name, tags));
    let unwritten = ["meta/importedData", "textStyle/diff"]
        .map(|name| AnnotationRule::new(AnnotationSpec::new(name), Match::nothing()));
    // An `a` is a span only where the link's rule, which has a test, passes it over.
    let mut span = text_style("span", &["span", "a"]);
    span.matches = Match::tags(["span"]);
    let anchor = AnnotationRule { matches: Match::tags(["a"]).other_rdfa_types(), ..span.clone() };
    styles.chain(unwritten).chain([anchor, span, datetime(), link(), language(), comment()])
}

fn spec_with_tags(name: &str, tags: &'static [&'static str]) -> AnnotationSpec {
    AnnotationSpec::new(name).guard("nodeName", |value| value.as_str().is_some_and(|name| tags.contains(&name)))
}

fn node_name(node: DomNode<'_>, cx: &Reading<'_, '_>, tags: &[&str]) -> Attributes {
    [("nodeName", if cx.is_from_clipboard() { tags[0] } else { node.name() })].into()
}

fn named(annotation: &Annotation, tag: Tag, tags: &[&str]) -> Tag {
    tag.renamed(annotation.attributes().text("nodeName").unwrap_or(tags[0]))
}

/// `tag` with the HTML attribute `name` saying what the model attribute `key` does, if that is set.
fn carrying(annotation: &Annotation, tag: Tag, key: &str, name: &str) -> Tag {
    match annotation.attributes().get(key) {
        Some(value) => saying(tag, name, value, string),
        None => tag,
    }
}

fn text_style(name: &str, tags: &'static [&'static str]) -> AnnotationRule {
    AnnotationRule::new(
        spec_with_tags(&format!("textStyle/{name}"), tags).compare_by([]),
        Match::tags(tags.iter().copied()),
    )
    .read(move |node, cx| Some(node_name(node, cx, tags)))
    .write(move |annotation, tag| named(annotation, tag, tags))
}

fn datetime() -> AnnotationRule {
    AnnotationRule::new(spec_with_tags("textStyle/datetime", &["time"]).compare_by(["datetime"]), Match::tags(["time"]))
        .read(|node, _| {
            Some([("nodeName", Value::from("time")), ("datetime", node.attribute("datetime").into())].into())
        })
        .write(|annotation, tag| carrying(annotation, tag, "datetime", "datetime"))
}

fn link() -> AnnotationRule {
    let matches = Match::tags(["a"]).other_rdfa_types().when(|node, _| node.attribute("href").is_some());
    AnnotationRule::new(AnnotationSpec::new("link").exclusive_in("link").compare_by(["href"]), matches)
        .read(|node, _| Some([("href", node.attribute("href")?)].into()))
        .write(|annotation, tag| carrying(annotation, tag, "href", "href"))
}

fn language() -> AnnotationRule {
    const TAGS: &[&str] = &["span", "bdo"];
    let matches = Match::tags(TAGS.iter().copied()).when(|node, _| {
        let is_direction = |dir: &str| ["ltr", "rtl"].iter().any(|known| known.eq_ignore_ascii_case(dir));
        node.attribute("lang").is_some_and(|lang| !lang.is_empty()) || node.attribute("dir").is_some_and(is_direction)
    });
    AnnotationRule::new(spec_with_tags("meta/language", TAGS).compare_by(["lang", "dir"]), matches)
        .read(|node, _| {
            Some(
                [("nodeName", Some(node.name())), ("lang", node.attribute("lang")), ("dir", node.attribute("dir"))]
                    .into(),
            )
        })
        .write(|annotation, tag| {
            ["lang", "dir"].iter().fold(named(annotation, tag, TAGS), |tag, key| carrying(annotation, tag, key, key))
        })
}

fn comment() -> AnnotationRule {
    AnnotationRule::new(
        AnnotationSpec::new("commentAnnotation"),
        Match::tags(["span"]).rdfa_types(["ve:CommentAnnotation"]),
    )
    .read(|node, _| Some([("text", node.attribute("data-text"))].into()))
    .write(|annotation, tag| {
        let tag = if annotation.original().is_some() { tag } else { tag.with("rel", "ve:CommentAnnotation") };
        carrying(annotation, tag, "text", "data-text")
    })
}
