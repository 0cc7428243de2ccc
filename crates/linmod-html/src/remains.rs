//! The places of a page beside its running text, where an old name may be left after an edit.

use std::fmt;
use std::ops::Range;

use crate::addresses::{Layer, Piece, Spelling, StartTag, for_each_piece, names_no_address};
use crate::code::{MASK, masked};
use crate::{Page, Syntax, comments, reader};

/// A kind of place in a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Place {
    /// The running text.
    Text,
    /// The title, the `meta` elements, and the rest of what describes a page or a book.
    Head,
    /// Any attribute that is none of the other kinds.
    Attributes,
    /// Options, text areas, formulas, and what stands in for a script, a frame or a video.
    Fields,
    /// The text of drawings.
    Svg,
    /// The text of `template` elements.
    TemplateElements,
    /// Structured data.
    JsonLd,
    /// Scripts, and handlers such as `onclick`.
    Scripts,
    /// Style sheets and `style` attributes.
    Styles,
    /// A template's code.
    TemplateCode,
    /// Attributes such as `:class` or `[title]`, whose values are code.
    BoundAttributes,
    /// Comments that a program reads.
    Comments,
}

/// A text of a page that is all in one kind of place.
#[derive(Clone, Copy, Debug)]
pub struct Passage<'a> {
    /// Its kind.
    pub place: Place,
    /// The attribute that it is the value of.
    pub attribute: Option<&'a str>,
    /// Whether it is the name of that attribute instead.
    pub is_name: bool,
    /// Whether a reader may get to see it.
    pub is_read: bool,
    /// Without its escapes.
    pub text: &'a str,
}

/// Something that was found in a [`Passage`].
#[derive(Clone, Debug)]
pub struct Remnant {
    /// Where.
    pub place: Place,
    /// In the page's text.
    pub range: Range<usize>,
    /// Whether a reader may get to see it.
    pub is_read: bool,
}

/// How many elements are open that decide what kind of place a text is.
#[derive(Default)]
struct Open {
    svg: usize,
    svg_text: usize,
    templates: usize,
    options: usize,
    fallbacks: usize,
    is_in_head: bool,
}

struct Finder<'a> {
    source: Layer<'a>,
    /// The positions of which a passage has to have one; `None` if any may do.
    hints: Option<&'a [usize]>,
    is_wanted: &'a dyn Fn(Passage<'_>) -> bool,
    find: &'a mut dyn FnMut(Passage<'_>) -> Vec<Range<usize>>,
    open: Open,
    found: Vec<Remnant>,
}

impl Page {
    /// What `find` finds in the passages of the page, in order. With `hints`, only the passages that have one of these positions
    /// are read, and only those whose kind `is_wanted`. It needs no DOM, and is linear.
    #[doc(hidden)]
    pub fn remnants(
        &self,
        hints: Option<&[usize]>,
        is_wanted: &dyn Fn(Passage<'_>) -> bool,
        find: &mut dyn FnMut(Passage<'_>) -> Vec<Range<usize>>,
    ) -> Vec<Remnant> {
        if hints.is_some_and(<[_]>::is_empty) {
            return Vec::new();
        }
        let bytes = masked(self.text(), self.syntax());
        let source = Layer::source(self.text(), self.syntax());
        let mut finder = Finder { source, hints, is_wanted, find, open: Open::default(), found: Vec::new() };
        for_each_piece(self.text(), &bytes, self.syntax(), |piece| finder.visit(piece));
        for remnant in finder
            .found
            .iter_mut()
            .filter(|own| own.place != Place::BoundAttributes && bytes.get(own.range.start) == Some(&MASK))
        {
            (remnant.place, remnant.is_read) = (Place::TemplateCode, false);
        }
        finder.found
    }
}

impl Finder<'_> {
    fn visit(&mut self, piece: Piece<'_>) {
        match piece {
            Piece::Tag(tag) => {
                self.attributes(tag);
                if !tag.is_empty {
                    self.count(&tag.name, |depth| depth + 1);
                }
            }
            Piece::End(name) => self.count(name, |depth| depth.saturating_sub(1)),
            Piece::Content(tag, range) => self.content(tag, range),
            Piece::Comment(range) => {
                let text = &self.source.text[range.clone()];
                if comments::is_directive(text) || comments::is_conditional(text) {
                    let spelling = if text.trim_start().starts_with("wp:") { Spelling::JSON } else { Spelling::Plain };
                    self.look(range, spelling, (Place::Comments, false), None);
                }
            }
            Piece::Code(range) if comments::is_of_template(&self.source.text[range.clone()]) => {}
            Piece::Code(range) => self.look(range, Spelling::Plain, (Place::TemplateCode, false), None),
            Piece::Text(range) => {
                let place = match self.open {
                    Open { svg: 1.., svg_text, .. } => (Place::Svg, svg_text > 0),
                    Open { templates: 1.., .. } => (Place::TemplateElements, true),
                    Open { is_in_head: true, .. } => (Place::Head, true),
                    Open { options: 1.., .. } => (Place::Fields, true),
                    Open { fallbacks: 1.., .. } => (Place::Fields, false),
                    _ => (Place::Text, false),
                };
                self.look(range, Spelling::XmlText, place, None);
            }
        }
    }

    fn count(&mut self, name: &str, step: fn(usize) -> usize) {
        let open = &mut self.open;
        match name {
            "svg" => open.svg = step(open.svg),
            "template" if self.source.syntax != Syntax::Vue => open.templates = step(open.templates),
            "video" | "audio" | "object" | "canvas" | "math" => open.fallbacks = step(open.fallbacks),
            "select" | "datalist" | "noscript" => open.options = step(open.options),
            "head" => open.is_in_head = step(0) > 0,
            "body" => open.is_in_head = false,
            _ if open.svg > 0 && (reader::is_svg_text(name) || name == "foreignobject") => {
                open.svg_text = step(open.svg_text)
            }
            _ => {}
        }
    }

    fn content(&mut self, tag: &StartTag<'_>, range: Range<usize>) {
        let (spelling, place) = match &*tag.name {
            "title" => (Spelling::XmlText, (if self.open.svg > 0 { Place::Svg } else { Place::Head }, true)),
            "style" => (Spelling::Css(None), (Place::Styles, false)),
            "script" if tag.value("type").contains("ld+json") => (Spelling::JSON, (Place::JsonLd, false)),
            "script" => (Spelling::JSON, (Place::Scripts, false)),
            _ => (Spelling::XmlText, (Place::Fields, false)),
        };
        self.look(range, spelling, place, None);
    }

    fn attributes(&mut self, tag: &StartTag<'_>) {
        for attribute in tag.attributes {
            if !self.has_hint(attribute.name.start..attribute.value.end.max(attribute.name.end)) {
                continue;
            }
            let name = &*tag.name_of(attribute);
            let place = match name {
                _ if is_bound(name) => Place::BoundAttributes,
                _ if name.starts_with("on") => Place::Scripts,
                _ if names_no_address(name) => continue,
                "style" => Place::Styles,
                "content" if tag.name == "meta" => Place::Head,
                _ => Place::Attributes,
            };
            let is_read = reader::is_read(&tag.name, name, |other| tag.spelled(other));
            self.look(attribute.name.clone(), Spelling::Plain, (place, false), Some((name, true)));
            self.look(
                attribute.value.clone(),
                Spelling::Attribute(attribute.quote),
                (place, is_read),
                Some((name, false)),
            );
        }
    }

    fn has_hint(&mut self, range: Range<usize>) -> bool {
        let Some(hints) = &mut self.hints else { return true };
        *hints = &hints[hints.iter().take_while(|&&hint| hint < range.start).count()..];
        hints.first().is_some_and(|&hint| hint < range.end)
    }

    fn look(
        &mut self,
        range: Range<usize>,
        spelling: Spelling,
        (place, is_read): (Place, bool),
        of: Option<(&str, bool)>,
    ) {
        if range.is_empty() || !self.has_hint(range.clone()) {
            return;
        }
        let (attribute, is_name) = of.unzip();
        let kind = Passage { place, attribute, is_name: is_name == Some(true), is_read, text: "" };
        if !(self.is_wanted)(kind) {
            return;
        }
        let layer = self.source.inner(range, spelling);
        let ranges = (self.find)(Passage { text: &layer.text, ..kind });
        self.found.extend(ranges.into_iter().map(|range| Remnant { place, range: layer.in_source(range), is_read }));
    }
}

fn is_bound(name: &str) -> bool {
    name.starts_with([':', '[', '(', '@', '*'])
        || ["v-", "x-", "ng-", "th:", "class:", "bind:", "wire:", "data-bind"]
            .iter()
            .any(|start| name.starts_with(start))
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Text => "the text",
            Self::Head => "the head",
            Self::Attributes => "attributes",
            Self::Fields => "fields and fallbacks",
            Self::Svg => "SVG",
            Self::TemplateElements => "template elements",
            Self::JsonLd => "JSON-LD",
            Self::Scripts => "scripts",
            Self::Styles => "styles",
            Self::TemplateCode => "template code",
            Self::BoundAttributes => "bound attributes",
            Self::Comments => "comments that programs read",
        })
    }
}
