//! Where the items of a freshly loaded document stand in its source.

use std::ops::Range;

use linmod_core::{Annotation, AnnotationSet, ElementId, Run};
use linmod_html::Node;
use linmod_html::plumbing::{Dom, Span};

/// The source of a document's items. What no mark covers, such as a stray end tag, is never touched.
#[derive(Clone)]
pub(crate) struct Layout {
    /// In the order of the DOM, which is that of the source unless the parser moved something.
    pub(crate) marks: Vec<Mark>,
    /// The offset of each meta item that was moved out of content, and the index of the mark where it stood.
    pub(crate) hoisted: Vec<(usize, usize)>,
    /// In the order of their ids.
    pub(crate) elements: Vec<Annotated>,
    /// The body, then the internal items that have a place in the source.
    pub(crate) sections: Vec<Section>,
    /// Whether it is a page that leaves out its `body` tag.
    pub(crate) implies_body: bool,
    open_section: Option<Section>,
}

/// The element of an annotation.
#[derive(Clone)]
pub(crate) struct Annotated {
    pub(crate) annotation: Annotation,
    /// The indexes of the marks of its start tag and its end tag.
    pub(crate) tags: [u32; 2],
}

/// The content of one element, which is patched by itself.
#[derive(Clone)]
pub(crate) struct Section {
    pub(crate) marks: Range<usize>,
    pub(crate) items: Range<usize>,
    pub(crate) source: Range<usize>,
}

/// The source of a tag or of whole nodes.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub(crate) span: Span,
    pub(crate) form: Form,
}

/// How far a stretch can be taken at its word.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// It leaves something to the parser, or is not there at all.
    Loose,
    /// It spells out what it stands for.
    Literal,
    /// So does this tag, and after it the parser is settled.
    Settled,
    /// The start tag of a branch, which ends it too; or the end that such a branch, or one in a partial, does not have.
    SelfClosed,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    offset: u32,
    width: u16,
    pub(crate) kind: MarkKind,
    pub(crate) form: Form,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MarkKind {
    Open,
    Close,
    /// All of a node without children.
    Leaf,
    /// Text that stands in the source as it is.
    Literal,
    /// Text that cannot be cut: a character reference, or CRLF.
    Coded,
    /// Whitespace that is not content.
    Space,
    AnnotationOpen,
    AnnotationClose,
    /// A meta item that the model has after its branch.
    Hoisted,
    /// An element that the model does not have.
    Ignored,
}

impl Stretch {
    pub(crate) const NONE: Self = Self { span: Span::IMPLIED, form: Form::Loose };

    pub(crate) fn loose(span: Span) -> Self {
        Self { span, form: Form::Loose }
    }

    pub(crate) fn start_tag(element: Node<'_>) -> Self {
        let form = match element.open() {
            span if span.is_implied() || !element.is_spelled_as_named() => Form::Loose,
            _ if element.is_self_closed() => Form::SelfClosed,
            _ if element.settles_at_start() => Form::Settled,
            _ => Form::Literal,
        };
        Self { span: element.open(), form }
    }

    pub(crate) fn end_tag(element: Node<'_>) -> Self {
        let form = match element.close() {
            _ if element.is_self_closed() || element.is_unclosed() => Form::SelfClosed,
            span if span.is_implied() || !element.is_closed_as_named() => Form::Loose,
            _ if element.settles_at_end() => Form::Settled,
            _ => Form::Literal,
        };
        Self { span: element.close(), form }
    }

    /// A run of siblings.
    pub(crate) fn whole([first, last]: [Node<'_>; 2]) -> Self {
        let mut whole = Self::from(Span::IMPLIED);
        for node in std::iter::successors(Some(first), |&node| node.next_sibling().filter(|_| node != last)) {
            let extent = node.extent();
            let follows = whole.span.is_implied() || whole.span.end() == extent.start();
            whole.form = if follows && node.is_literal() { whole.form } else { Form::Loose };
            whole.span = whole.span.cover(extent);
        }
        whole
    }

    /// Its span if that reads the same wherever it is put; else an implied one.
    pub(crate) fn spelling(self) -> Span {
        if matches!(self.form, Form::Literal | Form::Settled) { self.span } else { Span::IMPLIED }
    }
}

impl From<Span> for Stretch {
    fn from(span: Span) -> Self {
        Self { span, form: Form::Literal }
    }
}

impl Mark {
    pub(crate) fn new(offset: usize, kind: MarkKind, width: usize, Stretch { span, form }: Stretch) -> Self {
        Self { offset: offset as u32, width: width as u16, kind, form, span }
    }

    /// The offset of its item, or of the next item if it has none.
    pub(crate) fn offset(self) -> usize {
        self.offset as usize
    }

    pub(crate) fn width(self) -> usize {
        self.width.into()
    }

    pub(crate) fn end(self) -> usize {
        self.offset() + self.width()
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self.kind, MarkKind::Literal | MarkKind::Coded)
    }

    /// Whether a window may end and the next begin after it.
    pub(crate) fn is_cut(self) -> bool {
        self.form == Form::Settled && matches!(self.kind, MarkKind::Open | MarkKind::Close)
    }

    /// Cuts a literal at `offset`. `None` if it is no literal, or that is not inside it.
    pub(crate) fn split(self, offset: usize, source: &str) -> Option<[Mark; 2]> {
        if self.kind != MarkKind::Literal || offset <= self.offset() || offset >= self.end() {
            return None;
        }
        let width = offset - self.offset();
        let len = match &source[self.span.range()] {
            ascii if ascii.len() == self.width() => width,
            text => Run::new(text, AnnotationSet::EMPTY).split_at(width)?.0.text().len(),
        };
        let cut = self.span.start() + len;
        Some([
            Mark::new(self.offset(), self.kind, width, Span::new(self.span.start(), cut).into()),
            Mark::new(offset, self.kind, self.width() - width, Span::new(cut, self.span.end()).into()),
        ])
    }
}

impl Layout {
    pub(crate) fn new(dom: &Dom, elements: Vec<Annotation>, capacity: usize) -> Self {
        let source = match dom.body().open().explicit() {
            _ if !dom.is_page() => 0..dom.source().len(),
            Some(open) => open.end()..dom.tail_start(),
            None => dom.tail_start()..dom.tail_start(),
        };
        Self {
            marks: Vec::with_capacity(capacity),
            hoisted: Vec::new(),
            elements: elements.into_iter().map(|annotation| Annotated { annotation, tags: [u32::MAX; 2] }).collect(),
            sections: Vec::new(),
            implies_body: dom.is_page() && dom.body().open().is_implied(),
            open_section: Some(Section { marks: 0..0, items: 0..0, source }),
        }
    }

    /// Notes the open tag of the internal list, which ends the body, or of one of its items.
    pub(crate) fn begin_section(&mut self, offset: usize, start_tag: Span) {
        self.end_section(offset, Span::IMPLIED);
        let first = self.marks.len();
        let at = |position| Section { marks: first..first, items: offset + 1..offset, source: position..position };
        self.open_section = start_tag.explicit().map(|tag| at(tag.end()));
    }

    pub(crate) fn end_section(&mut self, offset: usize, end_tag: Span) {
        let Some(mut section) = self.open_section.take() else { return };
        section.marks.end = self.marks.len();
        section.items.end = offset;
        let is_body = self.sections.is_empty();
        let marks = &mut self.marks[section.marks.clone()];
        // A browser puts the whitespace after `</body>` in the body, but nobody means it to be there.
        let counts = |mark: &&Mark| !is_body || mark.kind != MarkKind::Space;
        let end = marks.iter().filter(counts).map(|mark| mark.span.end()).fold(end_tag.start(), usize::max);
        let end = end.max(section.source.end);
        for space in marks.iter_mut().filter(|mark| mark.span.end() > end) {
            space.span = Span::new(space.span.start().min(end), end);
        }
        let starts = marks.iter().filter_map(|mark| mark.span.explicit()).map(Span::start);
        section.source = starts.fold(section.source.start.min(end), usize::min)..end;
        self.sections.push(section);
    }

    pub(crate) fn finish(mut self) -> Self {
        self.marks.shrink_to_fit();
        self.hoisted.shrink_to_fit();
        self
    }

    /// The index of the first mark at `offset` or after it.
    pub(crate) fn index_of(&self, offset: usize) -> usize {
        self.marks.partition_point(|mark| mark.offset() < offset)
    }

    /// The index of the mark of the meta item that was hoisted to `offset`.
    pub(crate) fn hoisted_at(&self, offset: usize) -> Option<usize> {
        self.hoisted.binary_search_by_key(&offset, |&(item, _)| item).ok().map(|index| self.hoisted[index].1)
    }

    pub(crate) fn element(&self, id: ElementId) -> Option<&Annotated> {
        let index = self.elements.binary_search_by_key(&id, |element| element.annotation.element_id());
        index.ok().map(|index| &self.elements[index])
    }

    /// The position at which the item at `offset` starts. A tag that the source leaves out is where it is implied.
    pub(crate) fn position(&self, offset: usize, source: &str) -> usize {
        let index = self.hoisted_at(offset).map_or_else(|| self.index_of(offset + 1), |index| index + 1);
        let Some(&mark) = self.marks[..index].iter().rfind(|mark| !mark.span.is_implied()) else {
            let next = self.marks.iter().find_map(|mark| mark.span.explicit());
            return next.map_or(self.sections[0].source.start, Span::start);
        };
        match mark.split(offset, source) {
            Some([_, rest]) => rest.span.start(),
            None if self.hoisted_at(offset).is_some() => mark.span.start(),
            None if mark.width() == 0 && mark.offset() == offset && mark.kind != MarkKind::Space => mark.span.start(),
            None if mark.end() <= offset || (mark.kind == MarkKind::Leaf && mark.offset() < offset) => mark.span.end(),
            None => mark.span.start(),
        }
    }
}
