//! Keeping a package true to its book: what its pages hold, and its language.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use linmod_html::{Node, Options, Page, Resource, Syntax};

use super::package::{is_remote, named, resolved, with_xml};
use super::{BookError, composed};
use crate::segments::Language;
use crate::xml::attribute;

/// The `properties` that an item gains and loses.
#[derive(Default)]
pub(super) struct Shift {
    gained: BTreeSet<&'static str>,
    lost: BTreeSet<&'static str>,
}

impl Shift {
    /// That between two versions of a page.
    pub(super) fn between(versions: [&[u8]; 2], options: &Options) -> Self {
        let options = options.clone().syntax(Syntax::Xhtml);
        let [Ok(old), Ok(new)] = versions.map(|bytes| Page::read(bytes, &options).map(|page| properties_of(&page)))
        else {
            return Self::default();
        };
        Self { gained: &new - &old, lost: &old - &new }
    }
}

fn properties_of(page: &Page) -> BTreeSet<&'static str> {
    let property = |node: Node<'_>| {
        let is_program = |kind: &str| kind.is_empty() || kind.contains("script") || kind == "module";
        let kind = match node.name().rsplit(':').next() {
            Some("script") if is_program(&node.attribute("type").unwrap_or_default().to_ascii_lowercase()) => {
                Some("scripted")
            }
            Some("form") => Some("scripted"),
            Some("svg") => Some("svg"),
            Some("math") => Some("mathml"),
            Some("switch") if node.name() == "epub:switch" => Some("switch"),
            _ => None,
        };
        [kind, node.attributes().any(|own| own.name().starts_with("on")).then_some("scripted")]
    };
    let is_loaded =
        |holder: &str| ["style", "@src", "@srcset", "@poster", "@data"].iter().any(|end| holder.ends_with(end));
    let loads_remote = page.addresses().iter().any(|own| {
        is_loaded(&own.holder) && is_remote(&own.url) && own.url.contains("//") && !own.url.starts_with("data:")
    });
    page.root().descendants().flat_map(property).flatten().chain(loads_remote.then_some("remote-resources")).collect()
}

/// The package `name` with the shifts of its pages, which are given by their composed names, and with a new main language.
pub(super) fn following(
    name: &str,
    package: &Resource,
    shifts: &HashMap<String, Shift>,
    language: Option<&Language>,
) -> Result<Resource, BookError> {
    let patches = with_xml(name, package.text(), |root| {
        let has_properties = !attribute(root, "version").is_some_and(|version| version.starts_with(['1', '2']));
        let items = named(root, "item").filter(|_| has_properties);
        let shifted =
            items.filter_map(|item| patch_of(item, shifts.get(&composed(&resolved(name, attribute(item, "href")?)?))?));
        let text = named(root, "language").next().and_then(|own| own.first_child()).filter(|text| text.is_text());
        shifted
            .chain(text.zip(language).map(|(text, language)| (text.range(), language.to_string())))
            .collect::<Vec<_>>()
    })?;
    let margin = package.text().len() - package.text().trim_start().len();
    let placed = patches.into_iter().map(|(range, text)| (margin + range.start..margin + range.end, text));
    package.patched(placed.collect()).map_err(|cause| BookError::in_package(name, cause))
}

fn patch_of(item: roxmltree::Node<'_, '_>, Shift { gained, lost }: &Shift) -> Option<(Range<usize>, String)> {
    let known = item.attributes().find(|own| own.name() == "properties" && own.namespace().is_none());
    let old: Vec<_> = known.iter().flat_map(|own| own.value().split_ascii_whitespace()).collect();
    let kept = old.iter().copied().filter(|own| !lost.contains(own));
    let new: Vec<_> = kept.chain(gained.iter().copied().filter(|own| !old.contains(own))).collect();
    let end = item.attributes().map(|own| own.range().end).max().filter(|_| new != old)?;
    let value = new.join(" ").replace('&', "&amp;");
    Some(match known {
        Some(own) if new.is_empty() => {
            (item.document().input_text()[..own.range().start].trim_end().len()..own.range().end, value)
        }
        Some(own) => (own.range_value(), value),
        None => (end..end, format!(" properties=\"{value}\"")),
    })
}
