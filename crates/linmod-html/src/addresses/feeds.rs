//! The addresses in a sitemap, or in an RSS or Atom feed.

use super::layer::{Layer, Sink, Spelling};
use super::markup;
use crate::resource::xml::{self, Event};

/// The elements whose text is an address. A `guid` and an `id` are names: with new ones, readers would show every post again.
const ADDRESSES: [&str; 13] = [
    "loc",
    "link",
    "url",
    "uri",
    "comments",
    "commentRss",
    "docs",
    "icon",
    "logo",
    "content_loc",
    "player_loc",
    "thumbnail_loc",
    "new-feed-url",
];

const MARKUP: [&str; 4] = ["description", "encoded", "content", "summary"];

pub(crate) fn scan(layer: &Layer<'_>, sink: Sink<'_>) {
    xml::for_each_event(&layer.text, |event| match event {
        Event::Tag(name, attributes) => {
            for attribute in attributes {
                let key = &layer.text[attribute.name.clone()];
                if matches!(key, "href" | "src" | "url" | "uri" | "xml:base" | "xlink:href" | "epub:textref") {
                    let value = layer.inner(attribute.value.clone(), Spelling::Attribute(attribute.quote));
                    value.held_by(&format!("{name}@{key}")).report(sink);
                }
            }
        }
        Event::Leaf(leaf) => {
            let local = leaf.name.rsplit(':').next().unwrap_or_default();
            for chunk in leaf.chunks {
                match local {
                    _ if MARKUP.contains(&local) => markup::scan(&chunk.read(layer), sink),
                    // `slash:comments` is a number.
                    _ if ADDRESSES.contains(&local) && layer.text[chunk.range.clone()].contains(['/', '.']) => {
                        chunk.read(layer).held_by(leaf.name).report(sink);
                    }
                    _ => {}
                }
            }
        }
        Event::Branch(..) => {}
    });
}
