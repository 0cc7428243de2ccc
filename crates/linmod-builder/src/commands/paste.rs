//! Pasting. The line is split, the blocks go between its halves, and the outer ones are joined to those.

use linmod_core::{AnnotationSet, Data, Document, Item, Node, Range, Role, Run};
use linmod_transaction::Side;

use super::deleting::clear_to_line;
use super::enter::is_in_one_line;
use super::joining::{join, remove_block};
use super::tree::{self, Way, close, is_paragraph, is_wall, joined, line_at, next_line, plays, reopen};
use super::typing::with_plain_newlines;
use super::work::{Plan, Work};
use super::{Caret, Edited, type_text, typing_annotations};
use crate::{BuildError, insert_document};

/// Pastes plain text in the place of the selection. It takes the annotations that typing would. Each of its lines becomes a
/// paragraph, and blank ones vanish, except in preformatted text.
///
/// # Errors
/// The caret is not one of this document.
pub fn paste_text(document: &Document, caret: &Caret, text: &str) -> Result<Edited, BuildError> {
    let text = with_plain_newlines(text);
    let lines: Vec<_> = text.split('\n').filter(|line| !line.trim().is_empty()).collect();
    if is_preformatted(document, caret) || !text.contains('\n') {
        return type_text(document, caret, &text);
    }
    let annotations = typing_annotations(document, caret);
    let mut blocks = Data::new();
    lines.iter().for_each(|line| blocks.append(&Data::node(tree::paragraph(), Data::annotated(line, &annotations))));
    paste(document, caret, &Document::new(document.schema(), blocks)?)
}

fn is_preformatted(document: &Document, caret: &Caret) -> bool {
    let line = caret.range().and_then(|range| line_at(document, range.start()));
    line.is_some_and(|line| line.spec().has_significant_whitespace())
}

/// Pastes the body of a document in the place of the selection. It is taken as it is, so clean what comes from a clipboard
/// first, with `Converter::parse_pasted`.
///
/// A paragraph at either end joins the text there. A single line of any type becomes text, and takes the annotations around
/// it, unless the line that it is pasted into is empty. A list that is pasted into an item becomes that item's siblings.
/// Preformatted text, a button and a summary get only the text.
///
/// # Errors
/// The caret is not one of this document, or `source` has types that the schema lacks.
pub fn paste(document: &Document, caret: &Caret, source: &Document) -> Result<Edited, BuildError> {
    if is_preformatted(document, caret) {
        return type_text(document, caret, &verbatim(source));
    }
    let mut work = Work::new(document);
    let offset = clear_to_line(&mut work, caret)?;
    let blocks: Vec<_> =
        source.root().children().filter(|node| !node.spec().is_internal() && !node.spec().is_meta()).collect();
    let (Some(&first), Some(&last)) = (blocks.first(), blocks.last()) else { return work.finish_at(offset) };
    let target = &work.document.clone();
    let line = target.node_around(offset)?;
    let is_one_line = first == last && first.spec().holds_content();
    if is_one_line && first.inner_range().is_empty() {
        return work.finish_at(offset);
    }

    if !is_one_line && is_in_one_line(target, offset) {
        return type_text(document, caret, &verbatim(source));
    }

    let item = line.parent().filter(|&item| first == last && plays(first, Role::List) && plays(item, Role::Item));
    let item = item.filter(|item| item.parent().is_some_and(|list| list.name() == first.name()));
    let halves = insert_between_halves(&mut work, offset, item, source, item.map(|_| first.inner_range()))?;
    let joins = |block: Node<'_>| is_paragraph(block) || (is_one_line && !line.inner_range().is_empty());
    let inserted = work.now();
    let cursor = settle_end(&mut work, halves, joins(last))?;
    let since = work.now();
    let offset = work.follow(inserted, offset, Side::After);
    settle_start(&mut work, offset, joins(first))?;
    let cursor = work.follow(since, cursor, Side::After);
    if is_one_line && joins(first) {
        inherit(
            &mut work,
            Range::new(cursor - first.inner_range().len(), cursor),
            &typing_annotations(document, caret),
        )?;
    }
    work.finish_at(cursor)
}

/// The text of each line with all its whitespace.
fn verbatim(source: &Document) -> String {
    let lines = std::iter::successors(next_line(source, 0, Way::Forward), |line| {
        next_line(source, line.range().to, Way::Forward)
    });
    let text = |line: Node<'_>| {
        line.children()
            .map(|child| if child.name() == "break" { "\n".into() } else { child.text() })
            .collect::<String>()
    };
    lines.map(text).collect::<Vec<_>>().join("\n").trim_end_matches('\n').into()
}

/// Gives the position at the start of the second half.
fn insert_between_halves(
    work: &mut Work,
    offset: usize,
    item: Option<Node<'_>>,
    source: &Document,
    range: Option<Range>,
) -> Result<usize, BuildError> {
    let document = &work.document.clone();
    let line = document.node_around(offset)?;
    let ends = joined([close(line), item.map(close).unwrap_or_default()]);
    let depth = ends.len();
    work.replace(offset..offset, joined([ends, item.map(reopen).unwrap_or_default(), reopen(line)]))?;
    let since = work.now();
    work.push(insert_document(&work.document, offset + depth, source, range)?)?;
    Ok(work.follow(since, offset + 2 * depth, Side::After))
}

/// Joins the second half to what was pasted, or removes it if it is empty. Gives the place of the cursor.
fn settle_end(work: &mut Work, in_half: usize, joins: bool) -> Result<usize, BuildError> {
    let document = &work.document.clone();
    let half = document.node_around(in_half)?;
    let pasted = tree::neighbour(document, half.offset(), Way::Back);
    let Some(last) = pasted.filter(|&own| own.spec().holds_content() && !is_wall(own)) else {
        // After a table, the cursor needs a line to stand in.
        let next = tree::neighbour(document, half.range().to, Way::Forward).filter(|own| own.spec().holds_content());
        let Some(next) = next.filter(|_| half.inner_range().is_empty()) else {
            let mut plan = Plan::default();
            plan.spell_out(half);
            return work.carry_out(plan).map(|()| in_half);
        };
        let since = work.now();
        return remove_block(work, half).map(|_| work.follow(since, next.offset() + 1, Side::After));
    };
    let cursor = last.inner_range().to;
    if joins {
        // The text of a pasted paragraph may have come without tags.
        let mut plan = Plan::default();
        match is_paragraph(half) && is_paragraph(last) && !tree::is_generated(half) && !half.inner_range().is_empty() {
            true => plan.replace_open_tag(last, reopen(half)),
            false => plan.spell_out(last),
        };
        work.carry_out(plan)?;
        return join(work, cursor, in_half);
    }
    let since = work.now();
    if half.inner_range().is_empty() {
        remove_block(work, half)?;
    }
    Ok(work.follow(since, cursor, Side::After))
}

fn settle_start(work: &mut Work, in_half: usize, joins: bool) -> Result<(), BuildError> {
    let document = &work.document.clone();
    let half = document.node_around(in_half)?;
    match next_line(document, half.range().to, Way::Forward) {
        Some(first) if joins => join(work, in_half, first.offset() + 1).map(drop),
        _ if half.inner_range().is_empty() => remove_block(work, half).map(drop),
        _ => Ok(()),
    }
}

/// Puts the content of a range inside `outer`, but for annotations that it has already or cannot have beside its own.
fn inherit(work: &mut Work, range: Range, outer: &AnnotationSet) -> Result<(), BuildError> {
    if outer.is_empty() {
        return Ok(());
    }
    let schema = work.document.schema().clone();
    let within = |own: &AnnotationSet| -> AnnotationSet {
        let is_said = |own: &&_| outer.iter().any(|outer| schema.comparable(own, outer));
        let own: Vec<_> = own.iter().filter(|own| !is_said(own)).collect();
        let fits = |outer: &&_| !own.iter().any(|own| schema.excludes(own, outer));
        outer.iter().filter(fits).chain(own.iter().copied()).cloned().collect()
    };
    let mut data = Data::new();
    for item in work.document.items_in(range)? {
        match item {
            Item::Text(run) => data.push(Item::Text(Run::new(run.text(), &within(run.annotations())))),
            Item::Open(element) => {
                data.push(Item::Open(&element.clone().with_annotations(within(element.annotations()))))
            }
            Item::Close(_) => data.push(item),
        }
    }
    work.replace(range.from..range.to, data)
}
