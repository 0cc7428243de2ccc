//! Holding a page to the ids that it refers to.

use std::collections::BTreeMap;
use std::ops::Range;

use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inventory::{self, Piece, Tagged, for_each_piece, for_each_piece_in};
use super::{Case, Fault, Harm, Reach, Remark, Verdict};
use crate::Syntax;
use crate::entities::{Within, decode_references};
use crate::names::is_block;
use crate::write::escape::escaped;
use crate::write::patches::Patch;
use crate::write::start_tag::StartTag;

/// Up to so many ids are first looked for as plain text, which is cheaper than reading the page's tags.
const FEW: usize = 16;

/// The attributes whose words are ids.
const REFERRING: [&str; 15] = [
    "for",
    "form",
    "list",
    "headers",
    "itemref",
    "popovertarget",
    "commandfor",
    "aria-labelledby",
    "aria-describedby",
    "aria-controls",
    "aria-owns",
    "aria-activedescendant",
    "aria-details",
    "aria-errormessage",
    "aria-flowto",
];

/// The blocks in whose place no `span` may stand.
const PARTS: [&str; 14] =
    ["html", "body", "li", "dt", "dd", "option", "optgroup", "caption", "thead", "tbody", "tfoot", "tr", "td", "th"];

/// An id of the old page that a patch may have taken away.
struct Candidate {
    id: String,
    tag: Range<usize>,
    /// Whether the edit names its element, or gives that another id.
    is_named: bool,
}

/// How often a page has each id, and how often each kind of thing refers to it.
#[derive(Default)]
pub(super) struct Links {
    ids: FxHashMap<String, isize>,
    referrers: FxHashMap<String, BTreeMap<String, isize>>,
}

pub(super) fn judge(case: &Case<'_>, verdict: &mut Verdict) {
    for (Candidate { id, tag, is_named }, referrer) in lost(case) {
        if is_named {
            verdict.remarks.push((tag.start, Remark::Dangling(id, referrer)));
        } else {
            verdict.faults.push(Fault::new(tag, Harm::LosesTarget(id)));
        }
    }
}

/// The patches that keep the targets which deleted words would take along, as empty elements.
pub(super) fn anchors(case: &Case<'_>) -> Vec<Patch> {
    let mut patches = Vec::new();
    for (Candidate { tag, .. }, _) in if case.named.reach == Reach::Phrases { lost(case) } else { Vec::new() } {
        for_each_piece(case.before, tag.clone(), |piece| {
            let Piece::Start(tagged) = piece else { return };
            let all = case.patches.as_slice();
            let patch = all[..all.partition_point(|(patch, _)| patch.start <= tag.start)].last();
            // An empty link would be a worse thing to leave.
            if let Some((patch, _)) = patch.filter(|(patch, _)| tag.end <= patch.end && tagged.value("href").is_none())
            {
                let spelled = &case.old()[tag.clone()];
                patches
                    .push((patch.start..patch.start, [spelled, "</", &spelled[1..=tagged.name.len()], ">"].concat()));
            }
        });
    }
    patches
}

/// The patches that keep the ids of unwrapped blocks, each in an empty `span`.
pub(super) fn block_anchors(case: &Case<'_>, verdict: &mut Verdict) -> Vec<Patch> {
    let all = case.patches.as_slice();
    let takes_tag = |(range, _): &Patch| {
        let removed = &case.old()[range.clone()];
        removed.contains('<') && !case.named.gives_up(range) && may_have_id(removed)
    };
    if case.named.reach != Reach::Nodes || !all.iter().any(takes_tag) {
        return Vec::new();
    }
    let mut patches = Vec::new();
    for (Candidate { id, tag, is_named }, referrer) in lost(case) {
        let name = case.old()[tag.start + 1..].split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let name = name.to_ascii_lowercase();
        let patch = all[..all.partition_point(|(patch, _)| patch.start <= tag.start)].last();
        if let Some((patch, _)) = patch.filter(|(patch, _)| tag.end <= patch.end)
            && is_block(&name)
            && !PARTS.contains(&&*name)
            && !is_named
            && !needs_content(&referrer)
        {
            let anchor = format!("<span id=\"{}\"></span>", escaped(&id, Within::Attribute, case.after.syntax()));
            patches.push((patch.start..patch.start, anchor));
            verdict.remarks.push((tag.start, Remark::Anchored(id)));
        }
    }
    patches
}

/// The ids that are gone though something refers to them, each with that.
fn lost(case: &Case<'_>) -> Vec<(Candidate, String)> {
    let mut candidates = candidates(case);
    if candidates.len() <= FEW && case.before.outside().is_none() {
        let is_escaped = |id: &str| !id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        candidates.retain(|own| {
            is_escaped(&own.id)
                || case.before.referrer_of(&own.id).is_some()
                || memmem::find(case.new_text().as_bytes(), own.id.as_bytes()).is_some()
        });
    }
    if candidates.is_empty() {
        return Vec::new();
    }
    let syntax = case.after.syntax();
    let referred = |links: &Links| {
        let mut seen = FxHashSet::default();
        let once = candidates.into_iter().filter(|own| seen.insert(own.id.clone()));
        once.filter_map(|own| links.dangling(&own.id, case.before.referrer_of(&own.id)).map(|referrer| (own, referrer)))
            .collect()
    };
    let Some(outside) = case.before.outside() else { return referred(&Links::of(case.new_text(), syntax)) };
    outside.with_links(|links| {
        links.follow(case.old(), case.new_text(), syntax);
        let lost = referred(links);
        links.follow(case.new_text(), case.old(), syntax);
        lost
    })
}

fn candidates(case: &Case<'_>) -> Vec<Candidate> {
    let named = case.named;
    let mut candidates = Vec::new();
    let mut take_from = |range: Range<usize>| {
        if !may_have_id(&case.old()[range.clone()]) {
            return;
        }
        for_each_piece(case.before, range, |piece| {
            let Piece::Start(tag) = piece else { return };
            let Some(id) = id_of(&tag).filter(|_| case.touches(&tag.range)) else { return };
            let new = case.tag_after(&tag.range).map(|new| StartTag::new(new, case.after.syntax()));
            let new_id =
                new.as_ref().and_then(|new| new.value("id").or_else(|| new.value("name").filter(|_| tag.name == "a")));
            if new_id.as_deref() != Some(&id) {
                let is_named = new_id.is_some_and(|id| !id.is_empty()) || named.gives_up(&tag.range);
                candidates.push(Candidate { id, tag: tag.range, is_named });
            }
        });
    };
    if inventory::has_cause(case) {
        take_from(0..case.old().len());
    } else {
        let tags = named.tags.iter().filter(|tag| !named.gives_up(tag) && may_change_id(case, tag));
        tags.chain(named.removed.iter()).chain(named.emptied.iter()).cloned().for_each(take_from);
    }
    candidates
}

/// A patch that only adds an attribute to a tag, or takes another one away, does not.
fn may_change_id(case: &Case<'_>, tag: &Range<usize>) -> bool {
    let all = case.patches.as_slice();
    let mut inside = all[all.partition_point(|(patch, _)| patch.end <= tag.start)..]
        .iter()
        .take_while(|(patch, _)| patch.start < tag.end);
    let is_attribute = |text: &str| text.starts_with(' ') && text.ends_with('"');
    inside.any(|(patch, text)| match &case.old()[patch.clone()] {
        "" => !is_attribute(text),
        removed => !(text.is_empty() && is_attribute(removed) && removed.contains("=\"") && !may_have_id(removed)),
    })
}

pub(super) fn may_have_id(html: &str) -> bool {
    let is_name = |at: usize| {
        let before = html[..at].trim_ascii_end().as_bytes();
        let ends_with =
            |name: &[u8]| before.len() >= name.len() && before[before.len() - name.len()..].eq_ignore_ascii_case(name);
        ends_with(b"id") || ends_with(b"name")
    };
    memchr::memchr_iter(b'=', html.as_bytes()).any(is_name)
}

fn id_of(tag: &Tagged<'_>) -> Option<String> {
    tag.value("id").or(tag.value("name").filter(|_| tag.name == "a")).map(decode_references).filter(|id| !id.is_empty())
}

impl Links {
    pub(super) fn of(html: &str, syntax: Syntax) -> Self {
        let mut links = Self::default();
        links.follow("", html, syntax);
        links
    }

    /// Counts the markup `new` in place of `old`.
    pub(super) fn follow(&mut self, old: &str, new: &str, syntax: Syntax) {
        for (html, count) in [(old, -1), (new, 1)] {
            for_each_piece_in(html, syntax, 0..html.len(), |piece| {
                if let Piece::Start(tag) = piece {
                    self.count(&tag, count);
                }
            });
        }
    }

    /// What refers to an id that no element has. One that needs the element's content comes first.
    fn dangling(&self, id: &str, other_file: Option<&String>) -> Option<String> {
        let holders =
            self.referrers.get(id).into_iter().flatten().filter(|(_, count)| **count > 0).map(|(holder, _)| holder);
        let first = holders.chain(other_file).min_by_key(|holder| !needs_content(holder));
        first.filter(|_| self.ids.get(id).is_none_or(|&count| count <= 0)).cloned()
    }

    fn count(&mut self, tag: &Tagged<'_>, count: isize) {
        let anchor = tag.value("name").filter(|_| matches!(&*tag.name, "a" | "map"));
        tag.value("id")
            .into_iter()
            .chain(anchor)
            .for_each(|id| *self.ids.entry(decode_references(id)).or_default() += count);
        let mut refer = |id: &str, attribute: &str| {
            let holder =
                if attribute.is_empty() { format!("a {}", tag.name) } else { format!("{}@{attribute}", tag.name) };
            *self.referrers.entry(id.into()).or_default().entry(holder).or_default() += count;
        };
        for &(name, value) in &tag.attributes {
            let lower = name.to_ascii_lowercase();
            if REFERRING.contains(&&*lower) {
                decode_references(value).split_ascii_whitespace().for_each(|id| refer(id, &lower));
            } else if let Some(fragment) = value.trim_ascii().strip_prefix('#').filter(|_| !lower.contains("color")) {
                let fragment = decode_references(fragment);
                refer(&percent_encoding::percent_decode_str(&fragment).decode_utf8_lossy(), &lower);
                refer(&fragment, &lower);
            } else {
                names_after(value, "url(#").for_each(|id| refer(id, &lower));
            }
        }
        let marks: &[&str] = match &*tag.name {
            "style" => &["#"],
            "script" => &["\"#", "'#", "ById(\"", "ById('"],
            _ => &[],
        };
        marks.iter().flat_map(|mark| names_after(tag.raw_text, mark)).for_each(|id| refer(id, ""));
    }
}

fn needs_content(referrer: &str) -> bool {
    referrer.split_once('@').is_some_and(|(_, attribute)| REFERRING.contains(&attribute))
}

fn names_after<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    let name =
        |rest: &'a str| &rest[..rest.find(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).unwrap_or(rest.len())];
    text.split(mark).skip(1).map(name)
}
