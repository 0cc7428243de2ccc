//! Where the items of a freshly loaded document stand in its source.

use linmod_core::Annotation;

use crate::html::dom::{Dom, Span};

/// The source of a document's items. What no mark covers, such as a stray end tag, is never touched.
pub(crate) struct Layout {
    /// In the order of the model, which is that of the source unless the parser moved something.
    pub(crate) marks: Vec<Mark>,
    /// The meta items that were moved out of content.
    pub(crate) hoisted: Vec<Mark>,
    pub(crate) annotations: Vec<Annotation>,
    /// Where the content of a body without any would go.
    pub(crate) body_start: usize,
    /// Whether all text stands where the source has it.
    pub(crate) is_regular: bool,
    /// See [`Dom::is_tidy`].
    pub(crate) is_tidy: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    offset: u32,
    pub(crate) kind: MarkKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MarkKind {
    /// A start tag, or all of a node without children.
    Open,
    Close,
    /// Text of this width that stands in the source as it is.
    Literal(u32),
    /// Text of this width that cannot be cut: a character reference, or CRLF.
    Coded(u32),
    /// Whitespace that is not content.
    Space,
    /// With an index into the layout's annotations.
    AnnotationOpen(u32),
    AnnotationClose,
}

impl Mark {
    pub(crate) fn new(offset: usize, kind: MarkKind, span: Span) -> Self {
        Self { offset: offset as u32, kind, span }
    }

    /// The offset of its item, or of the next item if it has none.
    pub(crate) fn offset(self) -> usize {
        self.offset as usize
    }

    pub(crate) fn width(self) -> usize {
        match self.kind {
            MarkKind::Open | MarkKind::Close => 1,
            MarkKind::Literal(width) | MarkKind::Coded(width) => width as usize,
            MarkKind::Space | MarkKind::AnnotationOpen(_) | MarkKind::AnnotationClose => 0,
        }
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self.kind, MarkKind::Literal(_) | MarkKind::Coded(_))
    }

    /// Cuts a literal after `width` offsets. `None` if it is no literal, or that is not inside it.
    pub(crate) fn split(self, width: usize, source: &str) -> Option<[Mark; 2]> {
        if !matches!(self.kind, MarkKind::Literal(_)) || width == 0 || width >= self.width() {
            return None;
        }
        let run = linmod_core::Run::new(&source[self.span.range()], linmod_core::AnnotationSet::EMPTY);
        let cut = self.span.start() + run.split_at(width)?.0.text().len();
        let part = |offset, width: usize, span| Mark::new(offset, MarkKind::Literal(width as u32), span);
        Some([
            part(self.offset(), width, Span::new(self.span.start(), cut)),
            part(self.offset() + width, self.width() - width, Span::new(cut, self.span.end())),
        ])
    }
}

impl Layout {
    pub(crate) fn new(dom: &Dom, source: &str, capacity: usize) -> Self {
        let body = &dom[dom.body()];
        let ends = [Some(body), body.parent.map(|html| &dom[html])].into_iter().flatten().map(|node| node.close);
        let body_start = match body.open {
            _ if !dom.is_page => 0,
            open if !open.is_implied() => open.end(),
            _ => ends.into_iter().find(|end| !end.is_implied()).map_or(source.len(), Span::start),
        };
        let (marks, is_regular) = (Vec::with_capacity(capacity), !dom.is_reordered);
        Self { marks, hoisted: Vec::new(), annotations: Vec::new(), body_start, is_regular, is_tidy: dom.is_tidy() }
    }

    pub(crate) fn finish(mut self) -> Self {
        let first =
            self.marks.iter().chain(&self.hoisted).filter(|mark| !mark.span.is_implied()).map(|mark| mark.span.start());
        self.body_start = first.fold(self.body_start, usize::min);
        self.marks.shrink_to_fit();
        self.annotations.shrink_to_fit();
        self
    }

    /// The index of the first mark at `offset` or after it.
    pub(crate) fn index_of(&self, offset: usize) -> usize {
        self.marks.partition_point(|mark| mark.offset() < offset)
    }

    pub(crate) fn hoisted_at(&self, offset: usize) -> Option<Mark> {
        self.hoisted.binary_search_by_key(&offset, |mark| mark.offset()).ok().map(|index| self.hoisted[index])
    }

    /// The position after the last source of the marks before `index`.
    pub(crate) fn position_before(&self, index: usize) -> usize {
        let last = self.marks[..index].iter().rfind(|mark| !mark.span.is_implied());
        last.map_or(self.body_start, |mark| mark.span.end())
    }
}
