//! Whether an edit ends in the context that it was made in.
//!
//! Lines and words say where an edit of one side goes in the text of the other. They can be wrong wherever the other side has
//! like things in a new order. So each edit is asked two more things. Is the unit at that place the partner of the unit that
//! it was made in? And does the nearest word that stands just once in the page point to the same place?

use std::ops::Range;

use super::matched::Matched;
use super::outline::{Kind, Outline};
use super::{BASE, opponent};

/// An edit of one side, and where it is to go. All are indexes of words.
pub(super) struct Landing {
    pub(super) side: usize,
    /// What it takes away.
    pub(super) base: Range<usize>,
    /// What it puts there.
    pub(super) own: Range<usize>,
    /// Where the words that it takes away start on the other side.
    pub(super) start: usize,
}

/// What a word near an edit says, which stands once in the base and once on the other side.
#[derive(Clone, Copy, PartialEq)]
enum Testimony {
    /// The words from it to the edit are at the place of the landing. It is given whether it is in the edit's own unit.
    Here { is_at_home: bool },
    /// They are somewhere else.
    Elsewhere,
    /// There is no such word, or the other side has changed those words.
    Unknown,
}

struct Judge<'a> {
    matched: &'a Matched<'a>,
    base: &'a Outline<'a>,
    other: &'a Outline<'a>,
    landing: &'a Landing,
    /// The words of the other side that the edit is to replace.
    place: Range<usize>,
    /// The unit of the base that it was made in.
    home: usize,
}

pub(super) fn is_kept(matched: &Matched<'_>, landing: &Landing) -> bool {
    let (base, other) = (&matched.outlines[BASE], &matched.outlines[opponent(landing.side)]);
    let place = landing.start..landing.start + landing.base.len();
    let judge = Judge { matched, base, other, landing, place, home: home_of(matched, landing) };
    match judge.testimony() {
        // Which of some equal units it is for has been doubted already.
        _ if base.path(judge.home).any(|unit| matched.identity(opponent(landing.side)).is_unsure(unit)) => true,
        Testimony::Elsewhere => false,
        testimony => judge.fits(testimony),
    }
}

/// At an edge that no tag marks, only the side that has added something knows whether that is in it.
fn home_of(matched: &Matched<'_>, landing: &Landing) -> usize {
    let (base, own) = (&matched.outlines[BASE], &matched.outlines[landing.side]);
    let around = base.around(&landing.base);
    if !landing.base.is_empty() {
        return around;
    }
    let holders = own.path(own.around(&landing.own)).filter(|&unit| own.units[unit].words != landing.own);
    let origin = holders.into_iter().find_map(|unit| matched.identity(landing.side).origin(unit));
    let is_at_edge = |&unit: &usize| {
        let unit = &base.units[unit];
        unit.has_open_edge_at(&landing.base) && unit.depth > base.units[around].depth
    };
    origin.filter(is_at_edge).unwrap_or(around)
}

impl Judge<'_> {
    fn fits(&self, testimony: Testimony) -> bool {
        let identity = self.matched.identity(opponent(self.landing.side));
        let around = self.other.around(&self.place);
        // What the other side has only put around the place does not count.
        let holder = self.other.path(around).find(|&unit| !identity.is_new(unit));
        let Some(partner) = identity.partner(self.home) else {
            let kept = self.base.path(self.home).find_map(|unit| identity.partner(unit));
            let is_unwrapped = Some(around) == kept;
            return match testimony {
                Testimony::Here { is_at_home } => is_at_home || holder == kept,
                _ => is_unwrapped || (holder == kept && self.has_same_words(around)),
            };
        };
        if self.is_in_tags() {
            return around == partner && !self.has_lost_a_twin();
        }
        let is_at_edge = self.other.units[partner].has_open_edge_at(&self.place)
            && self.other.path(partner).any(|unit| Some(unit) == holder);
        holder == Some(partner) || is_at_edge || testimony == Testimony::Here { is_at_home: true }
    }

    /// Whether it changes a tag of its home, and nothing else.
    fn is_in_tags(&self) -> bool {
        let (edit, home) = (&self.landing.base, &self.base.units[self.home]);
        home.kind == Kind::Element && (edit.start < home.content.start && edit.end <= home.content.start)
    }

    /// Whether the other side has only one of two nested elements with the same start tag. It could be either.
    fn has_lost_a_twin(&self) -> bool {
        let (identity, home) = (self.matched.identity(opponent(self.landing.side)), &self.base.units[self.home]);
        let is_twin = |unit: usize| self.base.units[unit].tag_hash == home.tag_hash;
        home.children.iter().chain([&home.parent]).any(|&unit| is_twin(unit) && identity.partner(unit).is_none())
    }

    fn has_same_words(&self, unit: usize) -> bool {
        self.other.units[unit].content_hash == self.base.units[self.home].content_hash
    }

    /// That of the nearer of the two witnesses, if it knows anything. That is the one in a deeper unit, or else on the edit's line, or else before it.
    fn testimony(&self) -> Testimony {
        let edit = &self.landing.base;
        let anchors = &self.matched.identity(opponent(self.landing.side)).anchors;
        if anchors.count_in(edit) > 0 {
            return Testimony::Here { is_at_home: true };
        }
        let nearness = |word: usize| {
            let shared = self.base.path(self.home).find(|&unit| self.base.units[unit].words.contains(&word));
            let between = if word < edit.start { word + 1..edit.start + 1 } else { edit.end..word + 1 };
            let is_on_line = !between.into_iter().any(|word| self.base.source.starts_line(word));
            (shared.map(|unit| self.base.units[unit].depth), is_on_line, word < edit.start)
        };
        let mut witnesses: Vec<_> = anchors.before(edit.start).into_iter().chain(anchors.from(edit.end)).collect();
        witnesses.sort_by_cached_key(|&word| std::cmp::Reverse(nearness(word)));
        let mut testimonies = witnesses.into_iter().map(|word| match anchors.follow(word, edit) {
            Some(start) if start == self.place.start => {
                Testimony::Here { is_at_home: self.base.units[self.home].words.contains(&word) }
            }
            Some(_) => Testimony::Elsewhere,
            None => Testimony::Unknown,
        });
        match testimonies.find(|&testimony| testimony != Testimony::Unknown) {
            Some(Testimony::Elsewhere) if self.adds_to_list() => Testimony::Unknown,
            first => first.unwrap_or(Testimony::Unknown),
        }
    }

    /// A new item of a list does not belong to the item beside it.
    fn adds_to_list(&self) -> bool {
        let is_list = matches!(&*self.base.units[self.home].name, "ul" | "ol" | "table" | "tbody" | "select" | "head");
        let own = &self.matched.outlines[self.landing.side];
        let is_whole = |unit: usize| own.units[unit].words == self.landing.own && own.units[unit].height > 0;
        self.landing.base.is_empty() && (is_list || is_whole(own.around(&self.landing.own)))
    }
}
