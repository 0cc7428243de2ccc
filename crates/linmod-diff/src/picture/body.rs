//! The new document with what went and what came marked in it, and the rest folded away.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::fmt::Write;
use std::ops::Range;

use linmod_core::{AnnotationSet, Element};
use linmod_words::{Hunk, Side, Sides};
use rustc_hash::{FxHashMap, FxHashSet};

use super::markup::{outline, pieces};
use super::tags::{INLINE_TAGS, may_hold, tag_of, wrappers};
use super::text;
use crate::align::{Region, TokenStep};
use crate::differences::markup_of;
use crate::reading::Reading;
use crate::tokens::{Shape, Token, tokens};
use crate::{Diff, Strictness};

/// What is further than this many offsets from any change is folded away.
const NEAR: usize = 240;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Same,
    /// Lines of preformatted text that are far from any change: the first such since something showed, and later ones.
    Fold,
    Far,
    Restyled,
    Inserted,
    Deleted,
    MovedHere,
    MovedAway,
}

struct Painter<'a, 'b> {
    diff: &'b Diff<'a>,
    reading: &'b Reading,
    /// The offsets of the new document at which something changed, in order.
    changes: Vec<Range<usize>>,
    html: String,
    blocks: Vec<&'static str>,
    /// The start tags that are open in the line, with their names.
    inline: Vec<(&'static str, &'static str)>,
    /// Whether a fold is the last thing that shows.
    is_folding: bool,
    /// How many blocks were open around the outermost one that is folded away.
    hidden_from: Option<usize>,
    /// That of unchanged text in the current line.
    line: Status,
    /// The marks of the changes that are yet to come, each with its offset, the last first.
    stops: Vec<(usize, String)>,
    /// For each document, the index of the move that starts at an offset.
    moves: Sides<FxHashMap<usize, usize>>,
    /// Marks that wait for a place where inline elements may stand.
    waiting: String,
    /// The pieces of each document's markup.
    pieces: Sides<OnceCell<FxHashSet<String>>>,
}

pub(super) fn paint(diff: &Diff<'_>, reading: &Reading, mut stops: Vec<(usize, String)>) -> String {
    stops.reverse();
    stops.sort_by_cached_key(|(offset, _)| Reverse(*offset));
    let mut painter = Painter {
        diff,
        reading,
        changes: Vec::new(),
        html: String::new(),
        blocks: Vec::new(),
        inline: Vec::new(),
        is_folding: false,
        hidden_from: None,
        line: Status::Same,
        stops,
        moves: Sides::from_fn(|side| diff.alignment.moves.iter().map(|both| both[side].start).zip(0..).collect()),
        waiting: String::new(),
        pieces: Sides::default(),
    };
    let regions = &diff.alignment.regions;
    painter.changes = regions.iter().flat_map(|region| painter.changes_in(region)).collect();
    let mut reached = 0;
    for region in regions {
        painter.unchanged(reached..region.ranges.new.start);
        painter.region(region);
        reached = region.ranges.new.end;
    }
    painter.unchanged(reached..diff.documents.new.len());
    painter.reach(usize::MAX);
    painter.html + &painter.waiting
}

impl<'a> Painter<'a, '_> {
    fn status_of(&self, old: &Token<'_>, new: &Token<'_>) -> Status {
        if self.reading.is_same(old, new) { Status::Same } else { Status::Restyled }
    }

    fn changes_in(&self, region: &Region<'_>) -> Vec<Range<usize>> {
        let changed = |step: &TokenStep| match *step {
            TokenStep::Swap(Hunk { ref new, .. }) => Some(region.offsets(Side::New, new)),
            TokenStep::Pair(old, new)
                if self.status_of(&region.tokens.old[old], &region.tokens.new[new]) != Status::Same =>
            {
                Some(region.offsets(Side::New, &(new..new + 1)))
            }
            _ => None,
        };
        region.steps.iter().filter_map(changed).collect()
    }

    fn unchanged(&mut self, range: Range<usize>) {
        tokens(self.diff.documents.new, range, Strictness::Shown)
            .iter()
            .for_each(|token| self.token(token, Status::Same));
    }

    fn region(&mut self, region: &Region<'a>) {
        let Sides { old, new } = &region.tokens;
        for step in &self.reading.steps(region) {
            match step {
                TokenStep::Pair(was, is) => {
                    self.reach(new[*is].offset);
                    self.token(&new[*is], self.status_of(&old[*was], &new[*is]));
                }
                TokenStep::Unseen(_) => {}
                TokenStep::Swap(Hunk { old: was, new: is }) => {
                    self.reach(region.offsets(Side::New, is).start);
                    self.deleted(&old[was.clone()]);
                    for token in &new[is.clone()] {
                        self.reach(token.offset);
                        let is_moved = self.diff.alignment.is_moved(Side::New, token.offset);
                        self.token(token, if is_moved { Status::MovedHere } else { Status::Inserted });
                    }
                }
            }
        }
    }

    /// The picture has the new tree. What went keeps its tags only where whole blocks fit in that.
    fn deleted(&mut self, mut tokens: &[Token<'a>]) {
        let status = |token: &Token<'_>| {
            if self.diff.alignment.is_moved(Side::Old, token.offset) { Status::MovedAway } else { Status::Deleted }
        };
        let statuses: Vec<_> = tokens.iter().map(status).collect();
        let mut statuses = &statuses[..];
        let lengths = block_lengths(tokens);
        let mut lengths = &lengths[..];
        while let Some((first, &block_len)) = tokens.first().zip(lengths.first()) {
            let parent = self.blocks.last().copied().unwrap_or("main");
            let fits = first.element().is_some_and(|element| block_len > 1 && may_hold(parent, tag_of(element)));
            let len =
                if fits { block_len } else { 1 + tokens[1..].iter().take_while(|token| token.nesting() == 0).count() };
            let shown = tokens[..len].iter().zip(statuses).filter(|(token, _)| fits || token.nesting() == 0);
            let around = if fits || shown.clone().next().is_none() { &[][..] } else { wrappers(parent) };
            around.iter().for_each(|tag| self.open(tag, "gone"));
            // The words of two blocks that lose their tags must not run together.
            if !fits && first.nesting() > 0 && around.is_empty() {
                self.html.push(' ');
            }
            shown.for_each(|(token, &status)| self.token(token, status));
            around.iter().for_each(|_| self.close());
            (tokens, statuses, lengths) = (&tokens[len..], &statuses[len..], &lengths[len..]);
        }
    }

    fn token(&mut self, token: &Token<'_>, status: Status) {
        self.label_move(token.offset, status);
        match &token.shape {
            Shape::Open(element) => {
                let is_far = status == Status::Same && self.is_far(token.offset);
                let class = match status {
                    Status::Same if is_far && !self.is_folding => "far fold",
                    Status::Same if is_far => "far",
                    Status::Same | Status::Fold | Status::Far => "",
                    Status::Restyled => "restyled",
                    Status::Inserted | Status::MovedHere => "new",
                    Status::Deleted | Status::MovedAway => "gone",
                };
                self.is_folding |= is_far;
                self.hidden_from = self.hidden_from.or(is_far.then_some(self.blocks.len()));
                self.open(tag_of(element), class);
                self.start_line(token.end());
            }
            Shape::Close(_) => self.close(),
            Shape::Leaf(element) => self.leaf(element, token, status),
            _ => {
                let own = token.text().unwrap_or_default();
                self.content(token.annotations, if status == Status::Same { self.line } else { status });
                self.html += &text(own);
                if status == Status::Same && own.contains('\n') {
                    self.start_line(token.end());
                }
            }
        }
    }

    /// Preformatted text is folded line by line.
    fn start_line(&mut self, offset: usize) {
        let may_fold = self.blocks.last() == Some(&"pre") && self.hidden_from.is_none();
        self.line = match self.line {
            _ if !may_fold || !self.is_far_from_changes(offset..offset) => Status::Same,
            Status::Same if self.is_folding => Status::Far,
            Status::Same => Status::Fold,
            folded => folded,
        };
    }

    fn reach(&mut self, offset: usize) {
        while let Some((_, stop)) = self.stops.pop_if(|(own, _)| *own <= offset) {
            self.waiting += &stop;
        }
    }

    fn label_move(&mut self, offset: usize, status: Status) {
        let (side, [own, other], label) = match status {
            Status::MovedAway => (Side::Old, ["from", "to"], "Moved away"),
            Status::MovedHere => (Side::New, ["to", "from"], "Moved here"),
            _ => return,
        };
        // A block that has lost its tags starts with its first word.
        if let Some(index) =
            self.moves[side].remove(&offset).or_else(|| self.moves[side].remove(&offset.wrapping_sub(1)))
        {
            let _ = write!(
                self.waiting,
                "<a class=\"move\" id=\"{own}{index}\" href=\"#{other}{index}\" aria-label=\"{label}\"></a>"
            );
        }
    }

    /// Prepares for a word or a leaf.
    fn content(&mut self, annotations: &AnnotationSet, status: Status) {
        if !self.waiting.is_empty() && self.hidden_from.is_none() {
            self.style(AnnotationSet::EMPTY, Status::Same);
            self.html += &std::mem::take(&mut self.waiting);
        }
        self.is_folding = self.hidden_from.is_some() || matches!(status, Status::Fold | Status::Far);
        if !self.is_folding {
            self.line = Status::Same;
        }
        self.style(annotations, status);
    }

    fn leaf(&mut self, element: &Element, token: &Token<'_>, status: Status) {
        let spec = self.diff.documents.new.schema().node(element.name());
        let is_unseen = spec.is_none_or(|spec| spec.is_meta() || spec.text_of(element) == Some(""));
        if status == Status::Same
            && (is_unseen || (!spec.is_some_and(|spec| spec.is_content()) && self.is_far(token.offset)))
        {
            return;
        }
        let around = wrappers(self.blocks.last().copied().unwrap_or("main"));
        around.iter().for_each(|tag| self.open(tag, ""));
        self.content(token.annotations, status);
        let markup = markup_of(element, &token.shape);
        let name =
            markup.trim_start_matches('<').split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let _ = match (spec.and_then(|spec| spec.text_of(element)), name) {
            (Some(own), _) if !own.is_empty() => write!(self.html, "{}", text(own)),
            (_, "br") => write!(self.html, "<br>"),
            _ => {
                let name = if name.is_empty() { "comment" } else { name };
                let tooltip = self.tooltip(&markup[..markup.floor_char_boundary(300)], status);
                write!(self.html, "<span class=\"thing\" data-name=\"{name}\" title=\"{}\"></span>", text(&tooltip))
            }
        };
        around.iter().for_each(|_| self.close());
    }

    /// What is new about something that came, or lost with something that went.
    fn tooltip(&self, markup: &str, status: Status) -> String {
        let other = match status {
            Status::Inserted => Side::Old,
            Status::Deleted => Side::New,
            _ => return String::new(),
        };
        let known = self.pieces[other].get_or_init(|| {
            let document = self.diff.documents[other];
            let all = tokens(document, 0..document.len(), Strictness::Shown);
            let markups = all.iter().filter_map(|token| Some(markup_of(token.element()?, &token.shape)));
            markups.flat_map(|markup| pieces(&markup).map(String::from).collect::<Vec<_>>()).collect()
        });
        let mut all: Vec<_> = pieces(markup).collect();
        // The last piece may be cut short.
        all.truncate(all.len().saturating_sub(usize::from(!markup.ends_with('>'))));
        outline(&all, 0..all.len(), |piece| !known.contains(piece))
    }

    fn is_far(&self, offset: usize) -> bool {
        let end = self.diff.documents.new.node_at(offset).map_or(offset, |node| node.range().to);
        self.is_far_from_changes(offset..end)
    }

    fn is_far_from_changes(&self, range: Range<usize>) -> bool {
        let next = self.changes.get(self.changes.partition_point(|change| change.end + NEAR < range.start));
        next.is_none_or(|change| change.start > range.end + NEAR)
    }

    fn open(&mut self, tag: &'static str, class: &str) {
        self.style(AnnotationSet::EMPTY, Status::Same);
        let _ = if class.is_empty() {
            write!(self.html, "<{tag}>")
        } else {
            write!(self.html, "<{tag} class=\"{class}\">")
        };
        self.blocks.push(tag);
    }

    fn close(&mut self) {
        self.style(AnnotationSet::EMPTY, Status::Same);
        self.html.extend(self.blocks.pop().into_iter().flat_map(|tag| ["</", tag, ">"]));
        self.hidden_from = self.hidden_from.filter(|&depth| depth < self.blocks.len());
        self.line = Status::Same;
    }

    fn style(&mut self, annotations: &AnnotationSet, status: Status) {
        let mark = match status {
            Status::Same => None,
            Status::Fold => Some(("span", " class=\"far fold\"")),
            Status::Far => Some(("span", " class=\"far\"")),
            Status::Restyled => Some(("span", " class=\"restyled\"")),
            Status::Inserted => Some(("ins", "")),
            Status::Deleted => Some(("del", "")),
            Status::MovedHere => Some(("ins", " class=\"moved\"")),
            Status::MovedAway => Some(("del", " class=\"moved\"")),
        };
        let styles = INLINE_TAGS.iter().filter(|(name, _)| annotations.iter().any(|own| own.name().starts_with(name)));
        let wanted: Vec<_> = mark.into_iter().chain(styles.map(|&(_, tag)| (tag, ""))).collect();
        let kept = self.inline.iter().zip(&wanted).take_while(|(open, wanted)| open == wanted).count();
        self.html.extend(self.inline[kept..].iter().rev().flat_map(|(tag, _)| ["</", tag, ">"]));
        self.html.extend(wanted[kept..].iter().flat_map(|(tag, attributes)| ["<", tag, attributes, ">"]));
        self.inline = wanted;
    }
}

/// For each token, how many it takes to its end tag; 1 if that is not among them.
fn block_lengths(tokens: &[Token<'_>]) -> Vec<usize> {
    let mut lengths = vec![1; tokens.len()];
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.nesting() {
            1 => open.push(index),
            -1 => open.pop().into_iter().for_each(|start| lengths[start] = index + 1 - start),
            _ => {}
        }
    }
    lengths
}
