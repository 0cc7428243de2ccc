//! The picture of a diff. It is made from the model with a fixed set of tags, so nothing of the pages can run or load.

use std::fmt::Write;
use std::ops::Range;

use linmod_core::{AnnotationSet, Element};
use linmod_html::Syntax;
use linmod_html::plumbing::{Within, escaped};

use crate::align::{Region, Step};
use crate::differences::markup_of;
use crate::keys::{Depth, Keys};
use crate::tokens::{Shape, Token, tokens};
use crate::transaction::Counterparts;
use crate::{Diff, Difference, DifferenceKind, Strictness};

/// Blocks that are further than this many offsets from any change are folded away.
const NEAR: usize = 240;

const INLINE_TAGS: [(&str, &str); 9] = [
    ("textStyle/bold", "b"),
    ("textStyle/italic", "i"),
    ("textStyle/underline", "u"),
    ("textStyle/strikethrough", "s"),
    ("textStyle/code", "code"),
    ("textStyle/subscript", "sub"),
    ("textStyle/superscript", "sup"),
    ("textStyle/small", "small"),
    ("link", "a"),
];

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Same,
    Restyled,
    Inserted,
    Deleted,
    MovedHere,
    MovedAway,
}

struct Painter<'a, 'b> {
    diff: &'b Diff<'a>,
    keys: Keys,
    counterparts: Counterparts,
    /// The offsets of the new document at which something changed, in order.
    changes: Vec<Range<usize>>,
    html: String,
    blocks: Vec<&'static str>,
    /// The start tags that are open in the line, with their names.
    inline: Vec<(&'static str, &'static str)>,
    is_folding: bool,
}

fn text(text: &str) -> String {
    escaped(text, Within::Attribute, Syntax::Html)
}

pub(crate) fn page(diff: &Diff<'_>, title: &str) -> String {
    let differences = diff.differences();
    let summary = match differences.len() {
        0 => "No changes".into(),
        1 => "1 change".into(),
        count => format!("{count} changes"),
    };
    let notes: String = differences.iter().filter_map(note).collect();
    let aside = if notes.is_empty() { notes } else { format!("<aside><h2>Markup</h2><ul>{notes}</ul></aside>") };
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
        <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\
        <meta name=\"viewport\" content=\"width=device-width\"><title>{title}</title><style>{style}</style></head>\n\
        <body><header><h1>{title}</h1><span>{summary}</span><label><input type=\"checkbox\" id=\"all\"> Show all</label></header>\n\
        <main dir=\"auto\">{body}</main>\n{aside}</body></html>\n",
        title = text(title),
        style = include_str!("picture.css"),
        body = body(diff),
    )
}

fn note(difference: &Difference) -> Option<String> {
    let excerpt = |markup: &str| match markup.char_indices().nth(600) {
        Some((end, _)) => text(&markup[..end]) + "…",
        None => text(markup),
    };
    let label = match difference.kind {
        DifferenceKind::Head => "In the head".into(),
        DifferenceKind::Markup => "Changed".into(),
        DifferenceKind::Formatting => format!("Around “{}”", excerpt(&difference.context[0])),
        _ => return None,
    };
    let mut html =
        format!("<li><p>{label}{}</p>", difference.lines[1].map(|line| format!(", line {line}")).unwrap_or_default());
    let shared = difference.old.chars().zip(difference.new.chars()).take_while(|(a, b)| a == b).count();
    for (tag, markup) in
        [("del", &difference.old), ("ins", &difference.new)].into_iter().filter(|(_, markup)| !markup.is_empty())
    {
        let start = markup.char_indices().nth(shared.saturating_sub(120)).map_or(0, |(start, _)| start);
        let _ = write!(
            html,
            "<{tag}><code>{}{}</code></{tag}>",
            if start > 0 { "…" } else { "" },
            excerpt(&markup[start..])
        );
    }
    Some(html + "</li>")
}

fn body(diff: &Diff<'_>) -> String {
    let mut painter = Painter {
        diff,
        keys: Keys::new(Depth::Meaning),
        counterparts: Counterparts::find(diff),
        changes: Vec::new(),
        html: String::new(),
        blocks: Vec::new(),
        inline: Vec::new(),
        is_folding: false,
    };
    let regions = &diff.alignment.regions;
    painter.changes = regions.iter().flat_map(|region| painter.changes_in(region)).collect();
    let mut reached = 0;
    for region in regions {
        painter.unchanged(reached..region.ranges[1].start);
        painter.region(region);
        reached = region.ranges[1].end;
    }
    painter.unchanged(reached..diff.documents[1].len());
    painter.html
}

impl<'a> Painter<'a, '_> {
    fn status_of(&self, old: &Token<'_>, new: &Token<'_>) -> Status {
        let is_alike =
            old.element().zip(new.element()).is_none_or(|(old, new)| self.keys.element(old) == self.keys.element(new));
        if is_alike && self.counterparts.of(new.surroundings()).is_identical(old.surroundings()) {
            Status::Same
        } else {
            Status::Restyled
        }
    }

    fn changes_in(&self, region: &Region<'_>) -> Vec<Range<usize>> {
        let changed = |step: &Step| match *step {
            Step::Swap([_, ref new]) => Some(region.offsets(1, new)),
            Step::Pair(old, new) if self.status_of(&region.tokens[0][old], &region.tokens[1][new]) != Status::Same => {
                Some(region.offsets(1, &(new..new + 1)))
            }
            _ => None,
        };
        region.steps.iter().filter_map(changed).collect()
    }

    fn unchanged(&mut self, range: Range<usize>) {
        tokens(self.diff.documents[1], range, Strictness::Shown)
            .iter()
            .for_each(|token| self.token(token, Status::Same));
    }

    fn region(&mut self, region: &Region<'a>) {
        let [old, new] = &region.tokens;
        for step in &region.steps {
            match step {
                Step::Pair(was, is) => self.token(&new[*is], self.status_of(&old[*was], &new[*is])),
                Step::Unseen(_) => {}
                Step::Swap([was, is]) => {
                    self.deleted(&old[was.clone()]);
                    for token in &new[is.clone()] {
                        let is_moved = self.diff.alignment.is_moved(1, token.offset);
                        self.token(token, if is_moved { Status::MovedHere } else { Status::Inserted });
                    }
                }
            }
        }
    }

    /// The picture has the new tree. What went keeps its tags only where whole blocks fit in that.
    fn deleted(&mut self, mut tokens: &[Token<'a>]) {
        let status = |token: &Token<'_>| {
            if self.diff.alignment.is_moved(0, token.offset) { Status::MovedAway } else { Status::Deleted }
        };
        let statuses: Vec<_> = tokens.iter().map(status).collect();
        let mut statuses = &statuses[..];
        let lengths = block_lengths(tokens);
        let mut lengths = &lengths[..];
        while let Some(first) = tokens.first() {
            let parent = self.blocks.last().copied().unwrap_or("main");
            let fits = first.element().is_some_and(|element| lengths[0] > 1 && may_hold(parent, tag_of(element)));
            let len =
                if fits { lengths[0] } else { 1 + tokens[1..].iter().take_while(|token| token.nesting() == 0).count() };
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
        match &token.shape {
            Shape::Open(element) => {
                let is_far = status == Status::Same && self.is_far(token.offset);
                let class = match status {
                    Status::Same if is_far && !self.is_folding => "far fold",
                    Status::Same if is_far => "far",
                    Status::Same => "",
                    Status::Restyled => "restyled",
                    Status::Inserted | Status::MovedHere => "new",
                    Status::Deleted | Status::MovedAway => "gone",
                };
                self.is_folding = is_far;
                self.open(tag_of(element), class);
            }
            Shape::Close(_) => self.close(),
            Shape::Leaf(element) => self.leaf(element, token, status),
            _ => {
                self.style(token.annotations, status);
                self.html += &text(token.text().unwrap_or_default());
            }
        }
    }

    fn leaf(&mut self, element: &Element, token: &Token<'_>, status: Status) {
        let spec = self.diff.documents[1].schema().node(element.name());
        let is_unseen = spec.is_none_or(|spec| spec.is_meta() || spec.text_of(element) == Some(""));
        if status == Status::Same
            && (is_unseen || (!spec.is_some_and(|spec| spec.is_content()) && self.is_far(token.offset)))
        {
            return;
        }
        let around = wrappers(self.blocks.last().copied().unwrap_or("main"));
        around.iter().for_each(|tag| self.open(tag, ""));
        self.style(token.annotations, status);
        let markup = markup_of(element, &token.shape);
        let name =
            markup.trim_start_matches('<').split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let _ = match (spec.and_then(|spec| spec.text_of(element)), name) {
            (Some(own), _) if !own.is_empty() => write!(self.html, "{}", text(own)),
            (_, "br") => write!(self.html, "<br>"),
            _ => {
                let name = if name.is_empty() { "comment" } else { name };
                let tooltip = &markup[..markup.floor_char_boundary(300)];
                write!(self.html, "<span class=\"thing\" data-name=\"{name}\" title=\"{}\"></span>", text(tooltip))
            }
        };
        around.iter().for_each(|_| self.close());
    }

    fn is_far(&self, offset: usize) -> bool {
        let end = self.diff.documents[1].node_at(offset).map_or(offset, |node| node.range().to);
        let next = self.changes.get(self.changes.partition_point(|change| change.end + NEAR < offset));
        next.is_none_or(|change| change.start > end + NEAR)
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
    }

    fn style(&mut self, annotations: &AnnotationSet, status: Status) {
        let mark = match status {
            Status::Same => None,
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

fn tag_of(element: &Element) -> &'static str {
    let style = element.attributes().text("style").unwrap_or_default();
    match (element.name().as_str(), style) {
        ("paragraph", _) if element.internal().generated.is_none() => "p",
        ("heading", _) => {
            let level = element.attributes().get("level").and_then(|level| level.as_u64()).unwrap_or(1);
            ["h1", "h2", "h3", "h4", "h5", "h6"][level.clamp(1, 6) as usize - 1]
        }
        ("preformatted", _) => "pre",
        ("list", "number") => "ol",
        ("list" | "checkList", _) => "ul",
        ("listItem" | "checkListItem", _) => "li",
        ("definitionList", _) => "dl",
        ("definitionListItem", "term") => "dt",
        ("definitionListItem", _) => "dd",
        ("table", _) => "table",
        ("tableCaption", _) => "caption",
        ("tableSection", _) => "tbody",
        ("tableRow", _) => "tr",
        ("tableCell", "header") => "th",
        ("tableCell", _) => "td",
        ("blockquote", _) => "blockquote",
        _ => "div",
    }
}

/// The elements that content needs around it in `parent`.
fn wrappers(parent: &str) -> &'static [&'static str] {
    match parent {
        "table" => &["tbody", "tr", "td"],
        "tbody" => &["tr", "td"],
        "tr" => &["td"],
        "ul" | "ol" => &["li"],
        "dl" => &["dd"],
        _ => &[],
    }
}

fn may_hold(parent: &str, child: &str) -> bool {
    match (child, wrappers(parent).first()) {
        ("li" | "tbody" | "tr" | "td" | "dd", needed) => needed == Some(&child),
        ("th", _) => parent == "tr",
        ("dt", _) => parent == "dl",
        ("caption", _) | (_, Some(_)) => false,
        _ => !matches!(parent, "p" | "pre" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6"),
    }
}
