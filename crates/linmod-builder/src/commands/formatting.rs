//! A toolbar's buttons: annotations, links, and the type of a line.

use linmod_core::{Annotation, AnnotationSet, Data, Document, Element, Item, Node, Range};

use super::lists::lines_in;
use super::tree::{self, line_at};
use super::work::{Plan, Work};
use super::{Caret, Edited, typing_annotations};
use crate::{BuildError, annotate, clear_annotation, convert, replace_annotation};

/// Sets an annotation on the selection, or clears it if all of that has it. At a cursor, it does so for the text that is
/// typed next.
///
/// # Errors
/// The caret is not one of this document, or the annotation is not of the schema.
pub fn toggle_annotation(document: &Document, caret: &Caret, annotation: &Annotation) -> Result<Edited, BuildError> {
    let Some(range) = caret.range() else { return Work::new(document).finish(caret.clone()) };
    let mut work = Work::new(document);
    work.push(crate::toggle_annotation(document, range, annotation)?)?;
    if !range.is_empty() || line_at(document, range.from).is_none() {
        return work.finish_selecting(range);
    }
    let (schema, typing) = (document.schema(), typing_annotations(document, caret));
    let is_on = typing.iter().any(|own| schema.comparable(own, annotation));
    let others = typing.iter().filter(|own| !schema.comparable(own, annotation) && !schema.excludes(own, annotation));
    let typing = others.chain((!is_on).then_some(annotation)).cloned().collect();
    work.finish(caret.clone().typing_with(Some(typing)))
}

/// Links the selection to `href`, or with `None` removes its links. In a link, it changes that whole link, which keeps
/// its other attributes. At any other cursor it does nothing. Only linmod's `Editor` changes a link around whole blocks.
///
/// # Errors
/// The caret is not one of this document, or the schema has no links.
pub fn set_link(document: &Document, caret: &Caret, href: Option<&str>) -> Result<Edited, BuildError> {
    let mut work = Work::new(document);
    let Some(range) = caret.range() else { return work.finish(caret.clone()) };
    document.check_offset(range.from).and(document.check_offset(range.to))?;
    let link = Annotation::link(href.unwrap_or_default());
    match (link_around(document, range, &link), href) {
        (Some((old, extent)), Some(href)) => {
            work.push(replace_annotation(document, extent, old, &old.clone().with_attribute("href", href))?)?;
        }
        (Some((old, extent)), None) => {
            work.push(clear_annotation(document, if range.is_empty() { extent } else { range }, old)?)?
        }
        (None, Some(_)) => work.push(annotate(document, range, &link)?)?,
        (None, None) => work.push(clear_annotation(document, range, &Annotation::new(link.name().clone()))?)?,
    }
    work.finish_selecting(range)
}

/// The link that has all of a range, or has a cursor in it or at its edge, with its own range.
pub(super) fn link_around<'a>(
    document: &'a Document,
    range: Range,
    like: &Annotation,
) -> Option<(&'a Annotation, Range)> {
    let line = line_at(document, range.start())?;
    let link_in = |set: &'a AnnotationSet| set.iter().rfind(|own| own.name() == like.name());
    let mut links: Vec<(&Annotation, Range)> = Vec::new();
    for (offset, item) in document.items_in(line.inner_range()).ok()?.with_offsets() {
        let width = if matches!(item, Item::Open(_)) { 2 } else { item.width() };
        match (link_in(item.annotations()), links.last_mut()) {
            (Some(link), Some((last, extent))) if last.is_identical(link) && extent.to == offset => extent.to += width,
            (Some(link), _) => links.push((link, Range::new(offset, offset + width))),
            (None, _) => {}
        }
    }
    links.into_iter().find(|(_, extent)| extent.from <= range.start() && range.end() <= extent.to)
}

/// Gives the selected lines the type and the attributes of `element`. Each keeps its other HTML attributes, and shows the
/// same line breaks as before.
///
/// # Errors
/// The caret is not one of this document, or `element` is no type of line.
pub fn set_block(document: &Document, caret: &Caret, element: &Element) -> Result<Edited, BuildError> {
    let mut work = Work::new(document);
    let Some(range) = caret.range() else { return work.finish(caret.clone()) };
    let range = Range::new(range.start(), range.end());
    // For its errors.
    convert(document, Range::at(range.from), element)?;
    let keeps_whitespace = document.schema().node(element.name()).is_some_and(|spec| spec.has_significant_whitespace());
    let lines: Vec<_> = lines_in(document, range).filter(|&line| !tree::holds_one_line(line)).collect();
    let mut respacing = Plan::default();
    for line in lines {
        work.push(convert(&work.document, Range::at(line.offset() + 1), element)?)?;
        match (line.spec().has_significant_whitespace(), keeps_whitespace) {
            (true, false) => break_lines(&mut respacing, document, line),
            (false, true) => collapse(&mut respacing, document, line),
            _ => {}
        }
    }
    work.carry_out(respacing)?;
    work.finish_following(caret.range().unwrap_or(range))
}

/// Each character of a line's own text, with its offset.
fn characters<'a>(
    document: &'a Document,
    line: Node<'_>,
) -> impl Iterator<Item = (usize, char, &'a AnnotationSet)> + use<'a> {
    let items = document.items_in(line.inner_range()).into_iter().flat_map(|items| items.with_offsets());
    let runs = items.filter_map(|(offset, item)| if let Item::Text(run) = item { Some((offset, run)) } else { None });
    runs.flat_map(|(start, run)| {
        run.text().chars().scan(start, move |offset, c| {
            Some((std::mem::replace(offset, *offset + c.len_utf16()), c, run.annotations()))
        })
    })
}

fn break_lines(plan: &mut Plan, document: &Document, line: Node<'_>) {
    for (offset, _, annotations) in characters(document, line).filter(|&(_, c, _)| c == '\n') {
        plan.replace(offset..offset + 1, tree::line_break(annotations));
    }
}

/// Leaves one space of each run of whitespace.
fn collapse(plan: &mut Plan, document: &Document, line: Node<'_>) {
    let mut after_space = line.offset() + 1;
    for (offset, c, annotations) in characters(document, line).filter(|(_, c, _)| c.is_ascii_whitespace()) {
        if std::mem::replace(&mut after_space, offset + 1) == offset {
            plan.replace(offset..offset + 1, Data::new());
        } else if c != ' ' {
            plan.replace(offset..offset + 1, Data::annotated(" ", annotations));
        }
    }
}
