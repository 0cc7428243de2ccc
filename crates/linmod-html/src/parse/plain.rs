//! Telling which tags need nothing of html5ever's tree builder.
//!
//! Most markup nests as it is spelled: a start tag opens a child of the current element, and an end tag closes that. As
//! long as the parser is [settled](super::settled), such tags go straight into the tree. The builder hears of the
//! elements that are still open only when a token needs it. Every rule here may err towards the builder, never away.

use html5ever::local_name;

use crate::Node;
use crate::lex::tag::opens_tag;
use crate::names::is_formatting;
use crate::span::Span;

/// With this many alike formatting elements open, the builder forgets the first.
const MOST_FORMATTING: u8 = 3;

/// What the builder's rules ask about the elements that are open.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) mode: Mode,
    /// Whether a block would end a paragraph.
    in_paragraph: bool,
    in_link: bool,
    in_heading: bool,
    /// Whether an `li` would end an item, and whether a `dd` or a `dt` would.
    in_item: bool,
    in_definition: bool,
    /// How many formatting elements other than links are open.
    formatting: u8,
}

/// What the current element may hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Head,
    Flow,
    Table,
    Section,
    Row,
}

/// How a start tag goes into the tree without the builder.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Plain {
    Opens,
    Void,
    /// All up to its end tag is its text.
    Raw,
}

/// The names that the builder's rules tell apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Ordinary,
    Void,
    /// A void element that the head can hold.
    Metadata,
    /// A script or a style sheet.
    Program,
    Rule,
    Paragraph,
    /// A block that a new item looks past for the one to end.
    OpenBlock,
    Block,
    Heading,
    Item,
    Definition,
    Link,
    Formatting,
    Table,
    Caption,
    Section,
    Row,
    Cell,
    /// Its tag needs the builder, and its content does not.
    Special,
    /// Its content needs the builder too.
    Closed,
}

impl Class {
    pub(super) fn of(name: &str) -> Self {
        match name {
            "a" => Self::Link,
            "p" => Self::Paragraph,
            "li" => Self::Item,
            "dd" | "dt" => Self::Definition,
            "hr" => Self::Rule,
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => Self::Heading,
            "div" | "address" | "dialog" | "search" => Self::OpenBlock,
            "article" | "aside" | "blockquote" | "center" | "details" | "dir" | "dl" | "fieldset" => Self::Block,
            "figcaption" | "figure" | "footer" | "header" | "hgroup" | "main" | "menu" | "nav" => Self::Block,
            "ol" | "section" | "summary" | "ul" => Self::Block,
            "base" | "link" | "meta" => Self::Metadata,
            "script" | "style" => Self::Program,
            "area" | "basefont" | "bgsound" | "br" | "embed" | "img" | "input" | "keygen" => Self::Void,
            "param" | "source" | "track" | "wbr" => Self::Void,
            "table" => Self::Table,
            "caption" => Self::Caption,
            "thead" | "tbody" | "tfoot" => Self::Section,
            "tr" => Self::Row,
            "td" | "th" => Self::Cell,
            "applet" | "button" | "form" | "image" | "isindex" | "listing" | "marquee" | "nobr" => Self::Special,
            "object" | "pre" | "rb" | "rp" | "rt" | "rtc" => Self::Special,
            "body" | "col" | "colgroup" | "frame" | "frameset" | "head" | "html" | "iframe" | "math" => Self::Closed,
            "noembed" | "noframes" | "optgroup" | "option" | "plaintext" | "select" => Self::Closed,
            "selectedcontent" | "svg" | "template" | "textarea" | "title" | "xmp" => Self::Closed,
            _ if is_formatting(name) => Self::Formatting,
            _ => Self::Ordinary,
        }
    }
}

impl Context {
    pub(super) const HEAD: Self = Self { mode: Mode::Head, ..Self::BODY };
    pub(super) const BODY: Self = Self {
        mode: Mode::Flow,
        in_paragraph: false,
        in_link: false,
        in_heading: false,
        in_item: false,
        in_definition: false,
        formatting: 0,
    };

    /// That of an open element; `None` where all is the builder's business. O(depth).
    pub(super) fn of(element: Node<'_>) -> Option<Self> {
        let mut classes = smallvec::SmallVec::<[Class; 32]>::new();
        for node in [element].into_iter().chain(element.ancestors()) {
            node.html_name()?;
            let name = &node.dom[node.id].name;
            if *name == local_name!("body") {
                return Some(classes.into_iter().rev().fold(Self::BODY, Self::inside));
            }
            classes.push(Some(Class::of(name)).filter(|class| !matches!(class, Class::Closed | Class::Program))?);
        }
        None
    }

    /// What a start tag does here, if that is no more than to make its element.
    #[inline]
    pub(super) fn takes(self, class: Class) -> Option<Plain> {
        let is_plain = match (self.mode, class) {
            (Mode::Flow, Class::Void) | (Mode::Flow | Mode::Head, Class::Metadata) => return Some(Plain::Void),
            (Mode::Flow | Mode::Head, Class::Program) => return Some(Plain::Raw),
            (Mode::Flow, Class::Rule) => return (!self.in_paragraph).then_some(Plain::Void),
            (Mode::Flow, Class::Ordinary) => true,
            (Mode::Flow, Class::Link) => !self.in_link,
            (Mode::Flow, Class::Formatting) => self.formatting < MOST_FORMATTING,
            (Mode::Flow, Class::Paragraph | Class::OpenBlock | Class::Block | Class::Table) => !self.in_paragraph,
            (Mode::Flow, Class::Heading) => !self.in_paragraph && !self.in_heading,
            (Mode::Flow, Class::Item) => !self.in_paragraph && !self.in_item,
            (Mode::Flow, Class::Definition) => !self.in_paragraph && !self.in_definition,
            (Mode::Table, Class::Caption | Class::Section) | (Mode::Section, Class::Row) | (Mode::Row, Class::Cell) => {
                true
            }
            _ => false,
        };
        is_plain.then_some(Plain::Opens)
    }

    /// The context in a child of this class.
    #[inline]
    pub(super) fn inside(self, class: Class) -> Self {
        let same = Self { in_heading: false, ..self };
        let in_block = Self { in_item: false, in_definition: false, ..same };
        match class {
            Class::Paragraph => Self { in_paragraph: true, ..same },
            Class::Block => in_block,
            Class::Heading => Self { in_heading: true, ..in_block },
            Class::Item => Self { in_item: true, ..in_block },
            Class::Definition => Self { in_definition: true, ..in_block },
            Class::Link => Self { in_link: true, ..same },
            Class::Formatting => Self { formatting: self.formatting.saturating_add(1), ..same },
            Class::Table => Self { mode: Mode::Table, ..same },
            Class::Section => Self { mode: Mode::Section, ..same },
            Class::Row => Self { mode: Mode::Row, ..same },
            Class::Cell | Class::Caption => Self::BODY,
            _ => same,
        }
    }
}

/// Whether some text of `source` stays where it stands, all of it.
#[inline]
pub(super) fn is_plain_text(source: &[u8], text: Span, context: Context) -> bool {
    let is_blank = || source[text.range()].trim_ascii_start().is_empty();
    match context.mode {
        Mode::Flow => memchr::memchr(0, &source[text.range()]).is_none(),
        Mode::Head => is_blank(),
        // In a table, all the text up to the next tag stays or leaves together.
        _ => is_blank() && source[text.end()..].strip_prefix(b"<").is_some_and(opens_tag),
    }
}
