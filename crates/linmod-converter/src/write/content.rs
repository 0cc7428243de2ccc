//! Writing content from the model alone: text and inline nodes inside their annotations.

use linmod_core::{Annotation, Element, Item, Items, NodeSpec, is_whitespace};
use linmod_html::plumbing::{Within, escape};

use super::{Markup, Renderer, Style};
use crate::write::returning::{Returning, annotations_around};

struct Content<'a, 'b> {
    renderer: &'b mut Renderer<'a>,
    output: &'b mut String,
    open: Vec<&'a Annotation>,
}

impl<'a> Renderer<'a> {
    /// Writes items for as long as they are content, with the meta items that return into it. Gives the last of
    /// those that is in no annotation.
    pub(super) fn content(
        &mut self,
        items: &mut Items<'a>,
        branch: Option<&NodeSpec>,
        returning: &Returning<'a>,
        output: &mut String,
    ) -> Option<&'a Element> {
        let schema = self.document.schema();
        let style = self.style;
        let before = output.len();
        let trims = style != Style::Clipboard && branch.is_some_and(|branch| !branch.has_significant_whitespace());
        let mut content = Content { renderer: self, output, open: Vec::new() };
        let mut places = returning.at.range(items.offset()..).peekable();
        let mut last_bare = None;
        loop {
            let offset = items.offset();
            while let Some((_, elements)) = places.next_if(|(place, _)| **place <= offset) {
                for &element in elements {
                    let annotations = element.internal().hoisted.as_ref().map_or(&[][..], |place| &place.annotations);
                    if content.renderer.is_preserving() {
                        let following = items.clone().next().map_or(&[][..], |item| item.annotations());
                        content.nest(&annotations_around(annotations, &content.open, following), offset);
                    } else {
                        content.annotate(annotations, offset);
                    }
                    content.leaf(element, offset);
                    last_bare = if annotations.is_empty() { Some(element) } else { last_bare };
                }
            }
            let mut ahead = items.clone();
            match ahead.next_up_to(places.peek().map_or(usize::MAX, |(place, _)| **place - offset)) {
                Some(Item::Text(run)) => {
                    content.annotate(run.annotations(), offset);
                    let is_at_start = trims && content.output.len() == before;
                    let text = if is_at_start { run.text().trim_start_matches(is_whitespace) } else { run.text() };
                    content.text(text);
                }
                Some(Item::Open(element)) if schema.node(element.name()).is_some_and(NodeSpec::is_content) => {
                    content.annotate(element.annotations(), offset);
                    content.leaf(element, offset);
                    ahead.next();
                }
                _ => break,
            }
            *items = ahead;
        }
        content.annotate(&[], items.offset());
        last_bare
    }
}

impl<'a> Content<'a, '_> {
    fn text(&mut self, text: &str) {
        escape(text, Within::Text, self.renderer.syntax, self.output);
    }

    fn leaf(&mut self, element: &Element, offset: usize) {
        let Markup { open, close, .. } = self.renderer.element(element, offset);
        self.output.extend([open, close]);
    }

    /// Closes and opens annotations until those that are open stand for `wanted`.
    fn annotate(&mut self, wanted: &'a [Annotation], offset: usize) {
        let mut missing: Vec<&Annotation> = wanted.iter().collect();
        if self.renderer.is_preserving() {
            return self.nest(&missing, offset);
        }
        // For VisualEditor, an annotation stays open if it is wanted at all.
        let mut kept = 0;
        while let Some(&open) = self.open.get(kept)
            && let Some(index) = missing.iter().position(|other| self.continues(open, other))
        {
            missing.remove(index);
            kept += 1;
        }
        self.reopen(kept, &missing, offset);
    }

    /// The same, where each element stays itself and in its place.
    fn nest(&mut self, wanted: &[&'a Annotation], offset: usize) {
        let mut kept = 0;
        while let (Some(&open), Some(next)) = (self.open.get(kept), wanted.get(kept))
            && (open.is_identical(next) || (open != *next && self.continues(open, next)))
        {
            kept += 1;
        }
        self.reopen(kept, &wanted[kept..], offset);
    }

    fn reopen(&mut self, kept: usize, missing: &[&'a Annotation], offset: usize) {
        for annotation in self.open.drain(kept..).rev() {
            self.output.push_str(&self.renderer.annotation(annotation).close);
        }
        for annotation in missing {
            self.renderer.open_annotation(annotation, offset, self.output);
            self.open.push(annotation);
        }
    }

    /// Whether the element of `open` can stand for `next` too.
    fn continues(&mut self, open: &Annotation, next: &Annotation) -> bool {
        if open == next || open.name() != next.name() {
            return open == next;
        }
        let ours = self.renderer.annotation(open);
        let theirs = self.renderer.annotation(next);

        let attributes_of = |tags: &super::AnnotationTags| tags.tag.clone().map(|tag| tag.renamed("span").sorted());
        (open.original().is_none() || next.original().is_none())
            && self.renderer.document.schema().comparable(open, next)
            && attributes_of(&ours) == attributes_of(&theirs)
    }
}
