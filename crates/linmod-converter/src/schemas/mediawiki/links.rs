//! Links, categories and other page properties.

use linmod_core::{AnnotationSpec, NodeKind, NodeSpec};
use percent_encoding::percent_decode_str;

use super::data_mw::{without_expansion, without_word};
use super::vocabulary::written;
use crate::{AnnotationRule, Markup, Match, NodeRule, Tag};

pub(super) fn rules() -> [AnnotationRule; 2] {
    let link = |types: &[&str]| {
        Match::tags(["a"]).rdfa_types(types.iter().copied()).when(|node, _| node.attribute("href").is_some())
    };
    let internal = AnnotationRule::new(
        AnnotationSpec::new("link/mwInternal").exclusive_in("link"),
        link(&["mw:WikiLink", "mw:SimpleWikiLink"]),
    )
    .read(|node, _| Some([("title", title_of(node.attribute("href")?))].into()))
    .write(|link, tag| match link.attributes().text("title") {
        Some(title) if tag.get("href").map(title_of).as_deref() != Some(title) => {
            let href = href_of(title, tag.get("href"));
            let tooltip = title.split('#').next().filter(|_| tag.get("title").is_some() || link.original().is_none());
            retargeted(without_redness(typed(tag, "rel", "mw:WikiLink")), Some(&href)).with("title", tooltip)
        }
        _ => tag,
    });
    let kinds = ["mw:ExtLink*", "mw:NumberedExtLink", "mw:UrlLink", "mw:WikiLink/Interwiki"];
    let external = AnnotationRule::new(AnnotationSpec::new("link/mwExternal").exclusive_in("link"), link(&kinds))
        .read(|node, _| Some([("href", node.attribute("href")?)].into()))
        .write(|link, tag| retargeted(typed(tag, "rel", "mw:ExtLink"), link.attributes().text("href")));
    [internal, external]
}

pub(super) fn page_properties() -> [NodeRule; 2] {
    let other = NodeRule::new(
        NodeSpec::new("mwPageProperty", NodeKind::Meta)
            .requires("a `name`", |item| item.attributes().text("name").is_some()),
        written(["meta", "link"], ["mw:PageProp/*"]),
    )
    .read(|node, cx| {
        let name = node.rdfa_types().find_map(|name| name.strip_prefix("mw:PageProp/"));
        let value = node.attribute(if node.name() == "link" { "href" } else { "content" });
        Some(cx.element().with_attribute("name", name).with_attribute("value", value))
    })
    .write(|element, cx| {
        let tag = cx.tag();
        let attributes = element.attributes();
        let is_link = matches!(attributes.text("name"), Some("redirect" | "Language" | "Category"));
        let tag = if is_link && element.original().is_none() { tag.renamed("link") } else { tag };
        let (type_key, value_key) = if tag.name() == "link" { ("rel", "href") } else { ("property", "content") };
        let property = format!("mw:PageProp/{}", attributes.text("name").unwrap_or_default());
        let is_named = tag.attributes().any(|(_, types)| types.split(' ').any(|name| name == property));
        let tag = if is_named { tag } else { tag.with(type_key, &*property) };
        Markup::element(&tag.with(value_key, attributes.text("value")))
    });
    let category = NodeRule::new(
        NodeSpec::new("mwCategory", NodeKind::Meta)
            .requires("a `title`", |item| item.attributes().text("title").is_some()),
        written(["link"], ["mw:PageProp/Category"]),
    )
    .read(|node, cx| {
        let (title, sort_key) = category_of(node.attribute("href")?);
        Some(cx.element().with_attribute("title", title).with_attribute("sortKey", sort_key))
    })
    .write(|element, cx| {
        let tag = cx.tag();
        let attributes = element.attributes();
        let (Some(title), sort_key) = (attributes.text("title"), attributes.text("sortKey")) else {
            return Markup::element(&tag);
        };
        if tag.get("href").map(category_of).is_some_and(|old| (&*old.0, old.1.as_deref()) == (title, sort_key)) {
            return Markup::element(&tag);
        }
        let href = category_href(title, sort_key, tag.get("href"));
        let tag = without_expansion(typed(tag, "rel", "mw:PageProp/Category"), "mw:sortKey");
        Markup::element(&retargeted(tag, Some(&href)))
    });
    [other, category]
}

pub(super) fn retargeted(tag: Tag, href: Option<&str>) -> Tag {
    if tag.get("href") == href { tag } else { without_expansion(tag, "href").with("href", href) }
}

/// What marks a link to a missing page says nothing about another target.
fn without_redness(tag: Tag) -> Tag {
    without_word(without_word(tag, "class", "new"), "typeof", "mw:LocalizedAttrs").with("data-mw-i18n", None)
}

/// Gives a new tag its RDFa type.
fn typed(tag: Tag, attribute: &str, name: &str) -> Tag {
    if tag.attributes().any(|(_, value)| value.contains("mw:")) { tag } else { tag.with(attribute, name) }
}

/// The `./` or `../` that leads from the page to the wiki's root, and the rest.
fn split_prefix(href: &str) -> (&str, &str) {
    let mut rest = href;
    while let Some(shorter) = rest.strip_prefix("./").or_else(|| rest.strip_prefix("../")) {
        rest = shorter;
    }
    href.split_at(href.len() - rest.len())
}

/// Text without its percent escapes.
pub fn unescaped(text: &str) -> String {
    percent_decode_str(text).decode_utf8().map_or_else(|_| text.to_owned(), Into::into)
}

/// Escapes what has a meaning in a link or in wikitext, and the `others`. Parsoid leaves the rest of Unicode as it is.
fn escaped(text: &str, others: &str) -> String {
    let is_special = |c: char| c.is_ascii_control() || "%?\"<>[]{}|".contains(c) || others.contains(c);
    text.chars().map(|c| if is_special(c) { format!("%{:02X}", u32::from(c)) } else { c.into() }).collect()
}

/// The title as a reader knows it, with its section if it has one. The query of a link to a missing page is left out.
pub fn title_of(href: &str) -> String {
    let rest = split_prefix(href).1;
    let (page, section) = rest.split_at(rest.find('#').unwrap_or(rest.len()));
    (unescaped(page.split('?').next().unwrap_or(page)) + &unescaped(section)).replace('_', " ")
}

/// There is always a prefix, so that no title reads as the scheme of a URL.
pub fn href_of(title: &str, old: Option<&str>) -> String {
    let prefix = old.map(|old| split_prefix(old).0).filter(|prefix| !prefix.is_empty()).unwrap_or("./");
    let title = title.replace(' ', "_");
    let (page, section) = title.split_at(title.find('#').unwrap_or(title.len()));
    // Parsoid saves a section as it is spelled, so only a percent sign that reads as an escape gets one.
    let section =
        if unescaped(section) == section { escaped(section, "").replace("%25", "%") } else { escaped(section, "") };
    let old_section =
        old.and_then(|old| Some(&old[old.find('#')?..])).filter(|old| unescaped(old) == unescaped(&section));
    [prefix, &escaped(page, ""), old_section.unwrap_or(&section)].concat()
}

/// As [`href_of`], for the link that puts a page in a category.
pub fn category_href(title: &str, sort_key: Option<&str>, old: Option<&str>) -> String {
    href_of(title, old) + &sort_key.map(|key| format!("#{}", escaped(key, " #"))).unwrap_or_default()
}

/// The title and the sort key.
pub fn category_of(href: &str) -> (String, Option<String>) {
    let (page, sort_key) = href.split_once('#').map_or((href, None), |(page, key)| (page, Some(key)));
    (title_of(page), sort_key.map(unescaped))
}
