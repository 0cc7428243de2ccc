//! VisualEditor's own types.

mod annotations;
mod images;
mod tables;

use linmod_core::{Conventions, Element, NodeKind, NodeSpec, Role, Value};
use linmod_html::plumbing::decode_references;

pub(super) use self::images::figure_parts;
use super::names::{is_annotation_name, is_block};
use super::presence::presence;
use crate::{Converter, DomNode, Html, Markup, Match, NodeRule, Reading, Syntax, Tag};

impl Converter {
    /// Exactly VisualEditor's types. Anything else is an opaque alien node, even `main` or `nav`.
    pub fn visualeditor() -> Self {
        let nodes = [aliens(), blocks(), lists(), tables::rules(), images::rules(), meta(), comments()];
        let converter =
            nodes.into_iter().flatten().fold(Self::without_rules(), Self::with_node).with_presence(presence);
        annotations::rules().fold(converter, Self::with_annotation).with_conventions(Conventions::VisualEditor).sealed()
    }
}

/// The node that stands for markup which no rule takes.
pub(crate) fn alien(node: DomNode<'_>, cx: &Reading<'_, '_>) -> Element {
    if matches!(node.name(), "td" | "th") {
        return tables::alien_cell(node);
    }
    let must_be_content = cx.is_expecting_content() && !cx.can_close_wrapper();
    let is_inline = must_be_content || !node.about_group().any(|node| is_block(node.name()));
    Element::new(if is_inline { "alienInline" } else { "alienBlock" })
}

impl NodeRule {
    /// A rule that keeps what `matches` picks as an opaque alien node.
    pub fn alien(matches: Match) -> Self {
        Self::new(NodeSpec::new("alienBlock", NodeKind::Block), matches).read(|node, cx| Some(cx.alien(node))).opaque()
    }
}

fn aliens() -> Vec<NodeRule> {
    let marked = Match::any_tag().rdfa_types(["ve:Alien"]).about_groups().first();
    vec![
        NodeRule::new(
            NodeSpec::new("alienInline", NodeKind::Inline).reads_as(|alien| is_unseen(alien).then_some("")),
            Match::nothing(),
        )
        .opaque(),
        NodeRule::new(NodeSpec::new("alienTableCell", NodeKind::Block).playing(Role::Cell), Match::nothing()).opaque(),
        NodeRule::alien(marked),
    ]
}

/// Whether an alien is a `wbr`, or an empty element that would be ordinary markup if it had text.
fn is_unseen(alien: &Element) -> bool {
    let Some(original) = alien.original() else { return false };
    let html = original.spelling().map(Into::into).or_else(|| original.html()).unwrap_or_default();
    Tag::parse(&html, Syntax::Html).is_some_and(|(tag, len)| {
        let is_empty = html[len..].is_empty() || html[len..].eq_ignore_ascii_case(&tag.end_tag());
        tag.name() == "wbr" || (is_empty && tag.name() != "button" && is_annotation_name(tag.name()))
    })
}

fn plain(name: &str, kind: NodeKind, tag: &str) -> NodeRule {
    NodeRule::new(NodeSpec::new(name, kind), Match::tags([tag]))
}

/// A type with an attribute that says which of several tags it has. The first is the default.
fn tagged<V>(spec: NodeSpec, key: &'static str, tags: &'static [(&'static str, V)]) -> NodeRule
where
    V: Copy + Into<Value> + Sync,
    Value: PartialEq<V>,
{
    let tag_for = move |value: &Value| tags.iter().find(|(_, other)| *value == *other).map(|(tag, _)| *tag);
    let spec = spec.default_attribute(key, tags[0].1).guard(key, move |value| tag_for(value).is_some());
    NodeRule::new(spec, Match::tags(tags.iter().map(|(tag, _)| *tag)))
        .read(move |node, cx| {
            Some(cx.element().with_attribute(key, tags.iter().find(|(tag, _)| *tag == node.name())?.1))
        })
        .write(move |element, cx| {
            Markup::element(&cx.tag().renamed(element.attributes().get(key).and_then(tag_for).unwrap_or(tags[0].0)))
        })
}

fn blocks() -> Vec<NodeRule> {
    let heading = NodeSpec::new("heading", NodeKind::ContentBranch).merge_by("level");
    let section = NodeSpec::new("section", NodeKind::Branch);
    let preformatted = NodeSpec::new("preformatted", NodeKind::ContentBranch).significant_whitespace();
    let mut rules = vec![
        plain("paragraph", NodeKind::ContentBranch, "p"),
        tagged(heading, "level", &[("h1", 1), ("h2", 2), ("h3", 3), ("h4", 4), ("h5", 5), ("h6", 6)]),
        NodeRule::new(preformatted, Match::tags(["pre"])),
        tagged(section, "style", &[("section", "section"), ("header", "header"), ("footer", "footer")]),
        NodeRule::new(NodeSpec::new("blockquote", NodeKind::Branch).playing(Role::Quote), Match::tags(["blockquote"])),
        plain("horizontalRule", NodeKind::Block, "hr"),
        plain("break", NodeKind::Inline, "br"),
    ];
    rules.extend(["article", "center", "div"].map(|name| plain(name, NodeKind::Branch, name)));
    rules
}

fn lists() -> Vec<NodeRule> {
    let list = |name, item| NodeSpec::new(name, NodeKind::Branch).children([item]).playing(Role::List);
    let item = |name, list| NodeSpec::new(name, NodeKind::Branch).parents([list]).playing(Role::Item);
    let checking = |tag| Match::tags([tag]).rdfa_types(["ve:checkList"]);
    let typed = |tag: Tag| {
        if tag.attributes().any(|(_, value)| value.contains("ve:checkList")) {
            tag
        } else {
            tag.with("rel", "ve:checkList")
        }
    };
    vec![
        tagged(list("list", "listItem"), "style", &[("ul", "bullet"), ("ol", "number")]),
        NodeRule::new(item("listItem", "list"), Match::tags(["li"])),
        NodeRule::new(list("definitionList", "definitionListItem"), Match::tags(["dl"])),
        tagged(item("definitionListItem", "definitionList"), "style", &[("dt", "term"), ("dd", "definition")]),
        NodeRule::new(list("checkList", "checkListItem"), checking("ul"))
            .write(move |_, cx| Markup::element(&typed(cx.tag()))),
        NodeRule::new(item("checkListItem", "checkList"), checking("li"))
            .read(|node, cx| Some(cx.element().with_attribute("checked", node.attribute("data-checked").is_some())))
            .write(move |element, cx| {
                let tag = typed(cx.tag());
                let is_checked = element.attributes().get("checked") == Some(&true.into());
                let tag = if is_checked == tag.get("data-checked").is_some() {
                    tag
                } else {
                    tag.with("data-checked", is_checked.then_some("checked"))
                };
                if !cx.is_for_clipboard() {
                    return Markup::element(&tag);
                }
                let bullet = Html::text(if is_checked { "☑" } else { "☐" });
                let lead = [Html::element(&Tag::new("span").with("data-ve-ignore", ""), bullet), Html::text(" ")];
                Markup::element(&tag.with("style", "list-style: none;"))
                    .leading_content_with(lead.into_iter().collect())
            }),
    ]
}

fn meta() -> Vec<NodeRule> {
    vec![
        NodeRule::new(NodeSpec::new("alienMeta", NodeKind::Meta), Match::tags(["meta", "link"]).other_rdfa_types())
            .opaque(),
        NodeRule::new(NodeSpec::new("removableAlienMeta", NodeKind::RemovableMeta), Match::nothing()).opaque(),
    ]
}

fn comments() -> Vec<NodeRule> {
    let comment = || NodeSpec::new("comment", NodeKind::Inline).reads_as(|_| Some(""));
    let text = |element: &Element| element.attributes().text("text").unwrap_or_default().to_owned();
    // A comment that nobody edited is written as it was, without references that it never had.
    let write = move |element: &Element, cx: &mut crate::Writing<'_, '_>| {
        let is_current = |html: &Html| {
            let raw = html.as_str().strip_prefix("<!--").and_then(|rest| rest.strip_suffix("-->"));
            raw.is_some_and(|raw| decode_references(raw) == text(element))
        };
        Markup::html(cx.original_html().filter(is_current).unwrap_or_else(|| cx.comment(&text(element))))
    };
    let read = |text: String, cx: &Reading<'_, '_>| {
        let name = if text.is_empty() || !cx.is_valid_child("comment") { "commentMeta" } else { "comment" };
        Some(Element::new(name).with_attribute("text", text))
    };
    vec![
        NodeRule::new(NodeSpec::new("commentMeta", NodeKind::Meta), Match::nothing()).write(write),
        NodeRule::new(comment(), Match::any_tag().rdfa_types(["ve:Comment"]))
            .read(move |node, cx| read(node.attribute("data-ve-comment").unwrap_or_default().into(), cx)),
        NodeRule::new(comment(), Match::tags(["#comment"])).read(move |node, cx| read(node.text(), cx)).write(
            move |element, cx| {
                if !cx.is_for_clipboard() {
                    return write(element, cx);
                }
                let tag = Tag::new("span").with("rel", "ve:Comment").with("data-ve-comment", &*text(element));
                Markup::html(Html::element(&tag, Html::text("\u{a0}")))
            },
        ),
    ]
}

/// A number as JavaScript reads it from an attribute.
fn number(text: &str) -> Option<Value> {
    let number: f64 = text.trim().parse().ok().filter(|number: &f64| number.is_finite())?;
    Some(if number.fract() == 0.0 && number.abs() < 1e15 { (number as i64).into() } else { number.into() })
}

/// `tag` with an attribute saying `value`, unless it does so already when it is `read`. Null takes it away.
fn saying(tag: Tag, name: &str, value: &Value, read: impl Fn(&str) -> Option<Value>) -> Tag {
    match value {
        _ if tag.get(name).and_then(read).unwrap_or_default() == *value => tag,
        Value::Null => tag.with(name, None),
        Value::String(text) => tag.with(name, text.as_str()),
        other => tag.with(name, &*other.to_string()),
    }
}

fn string(text: &str) -> Option<Value> {
    Some(text.into())
}
