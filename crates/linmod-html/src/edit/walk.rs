//! Going through the DOM as the edits leave it, and saying of each tag and text what it is to the source.

use std::ops::Range;

use smallvec::SmallVec;

use super::attributes::start_tag_of;
use super::snippet::{Insert, Role, is_closed_by_context};
use super::{Edits, Fate, NodeEdit, own_lines};
use crate::entities::Within;
use crate::lex::ends::starts_cdata;
use crate::names::{is_formatting, is_void};
use crate::node::Visit;
use crate::span::Span;
use crate::write::escape::escaped;
use crate::write::part::{Body, Closing, Lean, Matter, Opening, Part};
use crate::write::splice::{Splice, Spliced};
use crate::write::start_tag::StartTag;
use crate::write::{serialize, xml};
use crate::{Kind, Node, Syntax, Tag};

/// What markup can be asked for.
#[derive(Clone, Copy)]
enum Key<'a> {
    StartTag(Node<'a>),
    EndTag(Node<'a>),
    BothTags(Node<'a>),
    Comment(Node<'a>),
    Cdata(Span),
    Given(&'a str),
    /// The start tags of the elements that are open at this entry of the ancestry.
    Context(Option<usize>),
}

/// An element of the new tree that was opened, and the entry of its parent.
struct Ancestor<'a> {
    parent: Option<usize>,
    tag: Key<'a>,
}

struct Walk<'a> {
    edits: &'a Edits<'a>,
    splice: Splice<'a, Key<'a>>,
    ancestry: Vec<Ancestor<'a>>,
    current: Option<usize>,
    /// How many of the open elements are new, renamed or gone.
    altered: usize,
    /// The whitespace that goes with removed nodes.
    blanks: Vec<Range<usize>>,
    tail_start: usize,
    /// By node, whether it or anything in it is edited.
    is_touched: Vec<bool>,
}

pub(super) fn splice(edits: &Edits<'_>) -> Spliced {
    let dom = edits.dom;
    // What is inserted beside a node stays on its line.
    let is_alone =
        |node: &Node<'_>| edits.nodes.get(&node.id).is_none_or(|edit| edit.before.is_empty() && edit.after.is_empty());
    let leaving: Vec<_> = edits.leaving.iter().copied().filter(is_alone).collect();
    let unwrapped = edits.nodes.iter().filter(|(_, edit)| edit.fate == Fate::Unwrapped).map(|(&id, _)| dom.node(id));
    let unwrapped: Vec<_> = unwrapped.filter(is_alone).collect();
    let mut walk = Walk {
        edits,
        splice: Splice::new(&dom.source, dom.dialect),
        ancestry: Vec::new(),
        current: None,
        altered: 0,
        blanks: own_lines::blanks(&dom.source, &leaving, &unwrapped),
        tail_start: dom.tail_start(),
        is_touched: touched(edits),
    };
    let body = dom.body();
    let root = if dom.is_page() { dom.root() } else { body };
    let mut next = Some(Visit::Enter(root));
    while let Some(visit) = next {
        next = match visit {
            Visit::Enter(node) if walk.passes(node) => root.step(Visit::Leave(node)),
            Visit::Enter(node) => walk.enter(node).or_else(|| root.step(visit)),
            Visit::Leave(node) => {
                walk.leave(node);
                root.step(visit).filter(|_| node != body)
            }
        };
    }
    walk.close_window(walk.tail_start, Closing::End);
    walk.splice.finish()
}

fn touched(edits: &Edits<'_>) -> Vec<bool> {
    let mut is_touched = vec![false; edits.dom.node_count()];
    for &id in edits.nodes.keys() {
        let mut next = Some(id);
        while let Some(id) = next.filter(|id| !is_touched[id.index()]) {
            is_touched[id.index()] = true;
            next = edits.dom[id].parent;
        }
    }
    is_touched
}

impl<'a> Walk<'a> {
    fn edit(&self, node: Node<'_>) -> Option<&'a NodeEdit> {
        self.is_touched[node.id.index()].then(|| self.edits.nodes.get(&node.id))?
    }

    /// Goes past an element that no window with a change reaches into, and says whether it has.
    #[inline]
    fn passes(&mut self, node: Node<'_>) -> bool {
        let passes = !self.splice.has_changes() && self.is_left_alone(node) && !node.close().is_implied();
        if passes {
            self.cut(node.close().end());
        }
        passes
    }

    /// Gives the next step if the node's children are to be skipped.
    fn enter(&mut self, node: Node<'a>) -> Option<Visit<'a>> {
        let edit = self.edit(node);
        let fate = edit.map_or(Fate::Stays, |edit| edit.fate);
        self.insert_all(edit.map(|edit| &edit.before), Lean::Forward);
        match node.kind() {
            _ if fate == Fate::Removed => self.drop_node(node),
            Kind::Text => self.text(node, edit.map_or(&[], |edit| &edit.cuts)),
            Kind::Element => self.start_tag(node, edit),
            Kind::Document => {}
            Kind::TemplateTag if let Some(patch) = self.edits.renamed_ends.get(&node.open().start()) => {
                self.splice.push(Body::Patched(node.open(), vec![patch.clone()]));
            }
            kind => {
                let is_cut_off = kind == Kind::Comment && !node.is_literal();
                self.splice.push(Part {
                    body: Body::Kept(node.open(), Matter::Markup),
                    meaning: is_cut_off.then_some(Key::Comment(node)),
                });
            }
        }
        if fate != Fate::Removed {
            self.insert_all(edit.map(|edit| &edit.start), Lean::Back);
        }
        let loses_children = edit.is_some_and(NodeEdit::loses_children);
        if loses_children && fate != Fate::Removed {
            node.children().for_each(|child| self.drop_node(child));
        }
        (loses_children || self.is_left_alone(node)).then_some(Visit::Leave(node))
    }

    /// Whether the content of an element is a window of its own in which nothing can change.
    fn is_left_alone(&self, node: Node<'_>) -> bool {
        let has_settled_tags = node.settles_at_start() && node.settles_at_end() && node.is_spelled_as_named();
        has_settled_tags && self.altered == 0 && !self.is_touched[node.id.index()]
    }

    fn leave(&mut self, node: Node<'a>) {
        let edit = self.edit(node);
        if node.is_element() && edit.is_none_or(|edit| edit.fate != Fate::Removed) {
            self.insert_all(edit.map(|edit| &edit.end), Lean::Back);
            self.end_tag(node, edit);
        }
        self.insert_all(edit.map(|edit| &edit.after), Lean::Back);
    }

    fn insert_all(&mut self, inserts: Option<&'a Vec<Insert>>, lean: Lean) {
        inserts.into_iter().flatten().for_each(|insert| self.insert(insert, lean));
    }

    fn insert(&mut self, insert: &'a Insert, lean: Lean) {
        match insert.role {
            Role::StartTag => {
                self.descend(Key::Given(&insert.text));
                self.altered += 1;
            }
            Role::EndTag => {
                self.ascend();
                self.altered -= 1;
            }
            _ => {}
        }
        let body = match insert.role {
            Role::OmittedEnd => Body::Implied(Lean::Back),
            Role::Text => Body::New(insert.text.clone(), Matter::Text, lean),
            _ => Body::New(insert.text.clone(), Matter::Markup, lean),
        };
        self.splice.push(Part { body, meaning: insert.meaning.as_deref().map(Key::Given) });
    }

    fn descend(&mut self, tag: Key<'a>) {
        self.ancestry.push(Ancestor { parent: self.current, tag });
        self.current = Some(self.ancestry.len() - 1);
    }

    fn ascend(&mut self) {
        self.current = self.current.and_then(|index| self.ancestry[index].parent);
    }

    /// Drops some source. Where there is none, the tree still changes, and that has to be checked.
    fn drop_span(&mut self, span: Span) {
        let span = Span::new(span.start().min(self.tail_start), span.end().min(self.tail_start));
        self.splice.push(
            span.explicit().map_or(Body::New(String::new(), Matter::Markup, Lean::Back), |span| {
                Body::Dropped(span, Matter::Markup)
            }),
        );
    }

    fn drop_node(&mut self, node: Node<'a>) {
        let mut extent = node.extent();
        // The parser drops whitespace before the head, so no text has that of the node's line.
        if let Some(line) =
            self.blank_around(extent).filter(|_| node.parent().is_some_and(|parent| !parent.is_element()))
        {
            extent = extent.cover(line);
        }
        if is_plainly_in_head(node) {
            return self.splice.push(Body::Dropped(extent, Matter::OfHead));
        }
        self.drop_span(extent);
    }

    fn blank_around(&self, span: Span) -> Option<Span> {
        let blank = self.blanks.get(self.blanks.partition_point(|blank| blank.end <= span.start()))?;
        (blank.start < span.end()).then(|| blank.clone().into())
    }

    fn text(&mut self, node: Node<'a>, cuts: &'a [(Range<usize>, Insert)]) {
        let mut cuts = cuts.iter().peekable();
        let mut dropped_to = 0;
        for (span, within) in node.stretches() {
            let end = span.end().min(self.tail_start);
            let mut position = span.start().min(end);
            let is_cdata = starts_cdata(&node.dom.source, position, within);
            loop {
                if position < dropped_to.min(end) {
                    self.splice.push(Body::Dropped(Span::new(position, dropped_to.min(end)), Matter::Text));
                    position = dropped_to.min(end);
                }
                let cut = cuts.next_if(|(range, _)| range.start <= span.end());
                let stop = cut.map_or(end, |(range, _)| range.start.clamp(position, end));
                self.keep_text(node, Span::new(position, stop), is_cdata);
                position = stop;
                let Some((range, insert)) = cut else { break };
                let leans_forward = !range.is_empty() || position == span.start();
                self.insert(insert, if leans_forward { Lean::Forward } else { Lean::Back });
                dropped_to = dropped_to.max(range.end);
            }
        }
    }

    /// Keeps text, but for the whitespace that goes with a removed node.
    fn keep_text(&mut self, node: Node<'_>, mut span: Span, is_cdata: bool) {
        while !span.is_implied() {
            let blank = self.blank_around(span).filter(|blank| !blank.is_implied());
            let (start, end) = blank.map_or((span.end(), span.end()), |blank| {
                (blank.start().max(span.start()), blank.end().min(span.end()))
            });
            if let Some(kept) = Span::new(span.start(), start).explicit() {
                self.splice
                    .push(Part { body: Body::Kept(kept, Matter::Text), meaning: is_cdata.then_some(Key::Cdata(kept)) });
            }
            if start < end {
                let matter = if is_plainly_in_head(node) { Matter::OfHead } else { Matter::Text };
                self.splice.push(Body::Dropped(Span::new(start, end), matter));
            }
            span = Span::new(end, span.end());
        }
    }

    fn start_tag(&mut self, element: Node<'a>, edit: Option<&'a NodeEdit>) {
        let key = Key::StartTag(element);
        let open = element.open();
        let is_skeleton = element.is_skeleton();
        if is_skeleton && !element.dom.is_page() {
            return;
        }
        if edit.is_some_and(|edit| edit.fate == Fate::Unwrapped) {
            self.altered += 1;
            return self.drop_span(open);
        }
        if !is_skeleton {
            self.descend(key);
        }

        let is_usable = !open.is_implied() && element.is_spelled_as_named();
        let both_tags = (self.altered > 0 && is_closed_by_context(element)).then_some(Key::BothTags(element));
        match edit.filter(|edit| edit.changes_tag() || ending(element, edit) != Ending::Same) {
            Some(edit) if is_usable => {
                let meaning = both_tags.filter(|_| ending(element, edit) == Ending::Same);
                self.splice.push(Part { body: Body::Patched(open, start_patches(element, edit)), meaning });
            }
            Some(edit) => {
                self.splice.push(Body::New(start_markup(element, Some(edit)), Matter::Markup, Lean::Forward));
                self.drop_span(open);
            }
            None if open.is_implied() => {
                self.splice.push(Part { body: Body::Implied(Lean::Forward), meaning: Some(key) })
            }
            None => self.splice.push(Part {
                body: Body::Kept(open, Matter::Markup),
                meaning: both_tags.or((!is_usable).then_some(key)),
            }),
        }
        self.altered += usize::from(alters_context(element, edit));
        if element.settles_at_start()
            && is_usable
            && element.takes_end_tag()
            && edit.is_none_or(|edit| edit.name.is_none())
        {
            self.cut(open.end());
        }
    }

    fn end_tag(&mut self, element: Node<'a>, edit: Option<&'a NodeEdit>) {
        let key = Key::EndTag(element);
        let close = element.close();
        let is_skeleton = element.is_skeleton();
        if is_skeleton && element.name() != "head" {
            return;
        }
        if edit.is_some_and(|edit| edit.fate == Fate::Unwrapped) {
            self.altered -= 1;
            let is_spare = element.open().is_implied() && is_formatting(element.name()) && !close.is_implied();
            return if is_spare { self.splice.push(Body::SpareEndTag(close)) } else { self.drop_span(close) };
        }
        if !is_skeleton {
            self.ascend();
        }

        let is_renamed = edit.is_some_and(|edit| edit.name.is_some());
        self.altered -= usize::from(alters_context(element, edit));
        let ending = edit.map_or(Ending::Same, |edit| ending(element, edit));
        if ending == Ending::LosesEndTag {
            self.drop_span(close);
        } else if ending == Ending::GainsEndTag || (is_renamed && element.takes_end_tag()) {
            let lean = if close.is_implied() { Lean::Back } else { Lean::Forward };
            self.splice.push(Body::New(end_markup(element, edit), Matter::Markup, lean));
            self.drop_span(close);
        } else if !close.is_implied() {
            let meaning = (!element.is_closed_as_named()).then_some(key);
            self.splice.push(Part { body: Body::Kept(close, Matter::Markup), meaning });
            if element.settles_at_end() {
                self.cut(close.end());
            }
        } else if element.takes_end_tag() {
            self.splice.push(Part { body: Body::Implied(Lean::Back), meaning: Some(key) });
        }
    }

    fn cut(&mut self, position: usize) {
        self.close_window(position, Closing::Settled);
        let context = Key::Context(self.current);
        self.splice
            .open(position, if self.altered > 0 { Opening::WithinAltered(context) } else { Opening::Within(context) });
    }

    fn close_window(&mut self, position: usize, closing: Closing) {
        let Self { edits, splice, ancestry, .. } = self;
        splice.close(position, closing, &mut |key| markup(edits, ancestry, key));
    }
}

fn markup(edits: &Edits<'_>, ancestry: &[Ancestor<'_>], key: Key<'_>) -> String {
    match key {
        Key::StartTag(element) => start_markup(element, edits.nodes.get(&element.id)),
        Key::EndTag(element) => end_markup(element, edits.nodes.get(&element.id)),
        Key::BothTags(element) => {
            [Key::StartTag(element), Key::EndTag(element)].map(|key| markup(edits, ancestry, key)).concat()
        }
        Key::Comment(node) => serialize::outer(node),
        Key::Cdata(span) => {
            let text = crate::entities::decode(&edits.dom.source[span.range()], Within::Raw);
            escaped(&text, Within::Text, edits.syntax())
        }
        Key::Given(markup) => markup.into(),
        Key::Context(innermost) => {
            let entries = std::iter::successors(innermost, |&index| ancestry[index].parent);
            let mut tags = String::with_capacity(256);
            for index in entries.collect::<SmallVec<[_; 32]>>().into_iter().rev() {
                match ancestry[index].tag {
                    Key::StartTag(element) if is_told_by_name(edits, element) => {
                        tags.extend(["<", element.name(), ">"])
                    }
                    key => tags += &markup(edits, ancestry, key),
                }
            }
            tags
        }
    }
}

/// The parser minds the attributes of an open element only if that is formatting, or is not of HTML.
fn is_told_by_name(edits: &Edits<'_>, element: Node<'_>) -> bool {
    !edits.nodes.contains_key(&element.id) && element.html_name().is_some_and(|name| !is_formatting(name))
}

/// Whether a node stands after the start tag of the head, and has no content that the parser builds.
fn is_plainly_in_head(node: Node<'_>) -> bool {
    let is_head = |parent: Node<'_>| parent.name() == "head" && parent.is_skeleton() && !parent.open().is_implied();
    node.parent().is_some_and(is_head) && node.children().all(|child| child.kind() == Kind::Text) && node.is_literal()
}

/// Whether an edit of a start tag can change how its content is read. Formatting without an end tag is reopened later
/// on, with the attributes that the tag then has.
fn alters_context(element: Node<'_>, edit: Option<&NodeEdit>) -> bool {
    let may_be_reopened = is_formatting(element.name()) && element.close().is_implied();
    edit.is_some_and(|edit| edit.name.is_some() || (may_be_reopened && edit.changes_tag()))
}

/// What an edit does to the way an element ends.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Same,
    GainsEndTag,
    LosesEndTag,
}

fn ending(element: Node<'_>, edit: &NodeEdit) -> Ending {
    let name = edit.name.as_deref().unwrap_or(element.name());
    let is_void = element.html_name().is_some() && !element.is_component() && is_void(&name.to_ascii_lowercase());
    let syntax = element.dom.dialect.syntax;
    let slash_counts = element.html_name().is_none() || syntax == Syntax::Xhtml || syntax.is_dialect();
    let stays_closed = element.is_self_closed() && slash_counts && edit.start.is_empty() && edit.end.is_empty();
    match (element.takes_end_tag(), is_void || stays_closed) {
        _ if element.is_unclosed() => Ending::Same,
        (true, true) => Ending::LosesEndTag,
        (false, false) => Ending::GainsEndTag,
        _ => Ending::Same,
    }
}

fn start_patches(element: Node<'_>, edit: &NodeEdit) -> Vec<crate::write::patches::Patch> {
    let dom = element.dom;
    let mut patches: Vec<_> = edited_tag(element, Some(edit)).patches(element.open().start()).collect();
    let end = element.open().end() - 1;
    match ending(element, edit) {
        Ending::GainsEndTag if element.is_self_closed() => patches.push((end - 1..end, String::new())),
        Ending::LosesEndTag if dom.dialect.syntax == Syntax::Xhtml => patches.push((end..end, "/".into())),
        _ => {}
    }
    patches
}

fn edited_tag(element: Node<'_>, edit: Option<&NodeEdit>) -> StartTag {
    let mut tag = edit.and_then(|edit| edit.tag.clone()).unwrap_or_else(|| start_tag_of(element));
    edit.and_then(|edit| edit.name.as_deref()).into_iter().for_each(|name| tag.rename(name));
    tag
}

/// A start tag that leaves nothing to the parser: a slash does not close it, and no newline is a part of it.
fn start_markup(element: Node<'_>, edit: Option<&NodeEdit>) -> String {
    let syntax = element.dom.dialect.syntax;
    // Where nothing is left to the parser, the tag will do as it is spelled.
    if element.start_tag().is_some_and(|tag| !element.dom.source[tag].ends_with("/>"))
        && element.is_spelled_as_named()
        && element.settles_at_start()
        && !syntax.is_template()
        && !element.is_skeleton()
    {
        return edited_tag(element, edit).text().into();
    }
    let plain = xml::respelled(serialize::steps(syntax, [Visit::Enter(element)]), syntax);
    if edit.is_none_or(|edit| !edit.changes_tag()) {
        return plain;
    }
    let edited = edited_tag(element, edit);
    match Tag::parse(&plain, syntax).zip(Tag::parse(edited.text(), syntax)) {
        Some(((old, _), (new, _))) if !syntax.is_dialect() && element.start_tag().is_some() => {
            old.respelled_as(&new, &plain, syntax).text().into()
        }
        _ => edited.text().into(),
    }
}

fn end_markup(element: Node<'_>, edit: Option<&NodeEdit>) -> String {
    format!("</{}>", edit.and_then(|edit| edit.name.as_deref()).unwrap_or(element.name()))
}
