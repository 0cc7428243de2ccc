//! Which element of a side is which of the base: by distinctive content, by id, and by place where nothing else changed.
//!
//! Children are matched within parents that are, from the top down. What is left over is looked for in the whole page.
//! An element without a partner was removed, or is not surely any of the side's. Here the base is *old*, and the side *new*.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::Hash;

use linmod_words::{Side, Sides};
use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::Evidence;
use super::outline::{Element, Outline, ROOT};

/// With fewer words, an element may well stand somewhere else by chance.
const SOME_WORDS: usize = 3;

/// With this many it does not, even in an item that is otherwise another.
const MANY_WORDS: usize = 12;

/// Siblings of one name under one leader, in the base and on the side.
type Group = Sides<Vec<usize>>;

/// The indexes of an element of the base, and of one of the side.
type Pair = Sides<usize>;

pub(super) struct Identity<'a> {
    outlines: Sides<&'a Outline<'a>>,
    /// For each element of the base, and for each of the side.
    partners: Sides<Vec<Option<usize>>>,
    /// The elements of the base among whose like siblings the side has added, removed, replaced or moved one.
    reshuffled: FxHashSet<usize>,
    /// The hashes that just one element has in the base, and just one on the side.
    unique: FxHashSet<u64>,
    ids: Sides<FxHashSet<&'a str>>,
    /// Elements of the base whose children are yet to be matched.
    pending: Vec<usize>,
}

impl<'a> Identity<'a> {
    pub(super) fn new(base: &'a Outline<'a>, side: &'a Outline<'a>) -> Self {
        let outlines = Sides { old: base, new: side };
        let partners = outlines.map(|outline| vec![None; outline.elements.len()]);
        let mut identity = Self {
            outlines,
            partners,
            reshuffled: FxHashSet::default(),
            unique: FxHashSet::default(),
            ids: outlines.map(|outline| outline.elements.iter().filter_map(|element| element.id).collect()),
            pending: Vec::new(),
        };
        let all = outlines.map(|outline| (ROOT + 1..outline.elements.len()).collect());
        let twins = identity.unique_pairs(&all, |element| Some(element.hash));
        identity.unique = twins.into_iter().map(|twin| base.elements[twin.old].hash).collect();

        identity.pair(ROOT, ROOT);
        identity.descend();
        identity.match_strays(&all);
        identity
    }

    /// The side's element for one of the base.
    pub(super) fn partner(&self, old: usize) -> Option<usize> {
        self.partners.old[old]
    }

    /// The base's element for one of the side.
    pub(super) fn origin(&self, new: usize) -> Option<usize> {
        self.partners.new[new]
    }

    /// Whether an element of the side is none of the base.
    pub(super) fn is_new(&self, new: usize) -> bool {
        self.origin(new).is_none()
    }

    /// Whether the side has changed where an element stands among its like, so that its place does not tell it.
    pub(super) fn has_shifted(&self, old: usize) -> bool {
        self.reshuffled.contains(&old)
    }

    fn element(&self, side: Side, index: usize) -> &'a Element<'a> {
        &self.outlines[side].elements[index]
    }

    fn in_base(&self, index: usize) -> &'a Element<'a> {
        self.element(Side::Old, index)
    }

    fn on_side(&self, index: usize) -> &'a Element<'a> {
        self.element(Side::New, index)
    }

    fn are_free(&self, old: usize, new: usize) -> bool {
        self.partner(old).is_none() && self.is_new(new)
    }

    fn pair(&mut self, old: usize, new: usize) {
        if self.are_free(old, new) {
            self.partners.old[old] = Some(new);
            self.partners.new[new] = Some(old);
            self.pending.push(old);
        }
    }

    fn descend(&mut self) {
        while let Some(old) = self.pending.pop() {
            let Some(new) = self.partner(old) else { continue };
            let was = self.in_base(old);
            let is = self.on_side(new);
            if was.hash == is.hash {
                was.children.iter().zip(&is.children).for_each(|(&old, &new)| self.pair(old, new));
            } else {
                self.match_children(Sides { old: was, new: is });
            }
        }
    }

    fn match_children(&mut self, parents: Sides<&'a Element<'a>>) {
        let has_same_names = parents.old.children.len() == parents.new.children.len()
            && (parents.old.children.iter().zip(&parents.new.children))
                .all(|(&old, &new)| self.in_base(old).name == self.on_side(new).name);
        // Leaders come first, because what stands under one is compared with what stands under its partner.
        for follows in [false, true] {
            let groups = self.groups(parents, follows);
            groups.iter().for_each(|group| self.match_by_content(group));
            let is_in_place = |(&old, &new): (&usize, &usize)| self.partner(old).is_none_or(|own| own == new);
            let is_still = has_same_names && parents.old.children.iter().zip(&parents.new.children).all(is_in_place);
            for group in &groups {
                if is_still || (group.old.len() == 1 && group.new.len() == 1) || self.has_same_neighbours(group) {
                    self.match_by_place(group);
                }
            }
            self.match_by_neighbour(parents);
            for group in &groups {
                if !group.old.iter().map(|&old| self.partner(old)).eq(group.new.iter().copied().map(Some)) {
                    self.reshuffled.extend(&group.old);
                }
            }
        }
        // A leader that has moved takes along what stands under it.
        for &old in &parents.old.children {
            if self.in_base(old).leader.is_some_and(|leader| self.has_shifted(leader)) {
                self.reshuffled.insert(old);
            }
        }
    }

    fn groups(&self, parents: Sides<&'a Element<'a>>, follows: bool) -> Vec<Group> {
        let mut groups = BTreeMap::<_, Group>::new();
        for side in Side::BOTH {
            for &child in &parents[side].children {
                let element = self.element(side, child);
                let leader = if side == Side::Old {
                    element.leader
                } else {
                    element.leader.and_then(|own| self.partners.new[own])
                };
                if element.leader.is_some() == follows {
                    groups.entry((leader, &*element.name)).or_default()[side].push(child);
                }
            }
        }
        groups.into_values().collect()
    }

    /// The pairs that have a key which no other of the group has.
    fn unique_pairs<K: Hash + Eq>(&self, group: &Group, key: impl Fn(&'a Element<'a>) -> Option<K>) -> Vec<Pair> {
        let mut holders = FxHashMap::<K, Sides<(usize, usize)>>::default();
        for side in Side::BOTH {
            for &index in &group[side] {
                let Some(key) = key(self.element(side, index)) else { continue };
                let (count, last) = &mut holders.entry(key).or_default()[side];
                *count += 1;
                *last = index;
            }
        }
        let pairs = holders.into_values().filter(|Sides { old: (old, _), new: (new, _) }| *old == 1 && *new == 1);
        let mut pairs: Vec<_> = pairs.map(|holders| holders.map(|(_, last)| last)).collect();
        pairs.sort_unstable();
        pairs
    }

    /// The pairs that content or an id speaks for, the surest first.
    fn candidates(&self, group: &Group) -> Vec<Pair> {
        let mut pairs = self.unique_pairs(group, |element| Some(element.hash));
        if pairs.len() == group.old.len().min(group.new.len()) {
            return pairs;
        }
        let evidence = Evidence::new(self.outlines, group);
        let free = group.old.iter().filter(|&&old| self.partner(old).is_none());
        let by_words = free.filter_map(|&old| Some(Pair { old, new: evidence.sure_partner(old)? }));
        pairs.extend(by_words.filter(|pair| !self.ids_tell_apart(pair.old, pair.new)));
        // Some ids are counted anew whenever an item is added.
        let by_id = self.unique_pairs(group, |element| element.id);
        pairs.extend(by_id.into_iter().filter(|&Pair { old, new }| !evidence.votes_of(old).speak_against(new)));
        pairs
    }

    /// Two short elements with other ids are other items, unless the ids were only counted anew.
    fn ids_tell_apart(&self, old: usize, new: usize) -> bool {
        let Some((was, is)) = self.in_base(old).id.zip(self.on_side(new).id) else { return false };
        was != is && self.in_base(old).prose < MANY_WORDS && !self.ids.new.contains(was) && !self.ids.old.contains(is)
    }

    fn match_by_content(&mut self, group: &Group) {
        let pairs = self.candidates(group);
        let sorted_hashes = |side: Side| {
            let mut hashes: Vec<_> = group[side].iter().map(|&index| self.element(side, index).hash).collect();
            hashes.sort_unstable();
            hashes
        };
        // In a row that keeps its width, a short value that turns up in another column has not moved there.
        let has_fixed_columns = group.old.len() == group.new.len()
            && group.old.first().is_some_and(|&first| self.in_base(first).is_cell())
            && sorted_hashes(Side::Old) != sorted_hashes(Side::New);
        for Pair { old, new } in pairs {
            let is_in_place = group.old.binary_search(&old) == group.new.binary_search(&new);
            if !has_fixed_columns || is_in_place || self.in_base(old).prose >= SOME_WORDS {
                self.pair(old, new);
            }
        }
    }

    /// Whether each element without a partner follows what the one in its place follows.
    fn has_same_neighbours(&self, group: &Group) -> bool {
        let mut places = group.old.iter().zip(&group.new).filter(|&(&old, _)| self.partner(old).is_none());
        places.all(|(&old, &new)| {
            self.in_base(old).previous.map(|own| self.partner(own)) == self.on_side(new).previous.map(Some)
        })
    }

    fn match_by_place(&mut self, group: &Group) {
        let places: Vec<_> = group.old.iter().zip(&group.new).map(|(&old, &new)| Pair { old, new }).collect();
        let is_undisturbed =
            places.iter().all(|&Pair { old, new }| self.are_free(old, new) || self.partner(old) == Some(new));
        if group.old.len() != group.new.len()
            || !is_undisturbed
            || !places.iter().any(|place| self.are_free(place.old, place.new))
        {
            return;
        }
        let evidence = (places.len() > 1).then(|| Evidence::new(self.outlines, group));
        for Pair { old, new } in places {
            let element = self.in_base(old);
            // The side still has it unchanged, so what stands in its old place is another.
            let is_elsewhere = element.prose >= SOME_WORDS && self.unique.contains(&element.hash);
            let is_allowed = |evidence: &Evidence<'_>| {
                let votes = evidence.votes_of(old);
                // A short value is told by its column or its term, whatever it says.
                ((element.is_cell() || element.name == "dd") && element.prose < SOME_WORDS)
                    || (votes.allow(new) && !votes.speak_against(new) && !self.ids_tell_apart(old, new))
            };
            if self.are_free(old, new) && !is_elsewhere && evidence.as_ref().is_none_or(is_allowed) {
                self.pair(old, new);
            }
        }
    }

    /// One of several equal elements is told by what it follows.
    fn match_by_neighbour(&mut self, Sides { old: was, new: is }: Sides<&'a Element<'a>>) {
        let after =
            |previous: Option<usize>| is.children.get(is.children.partition_point(|&own| Some(own) <= previous));
        for &old in &was.children {
            let element = self.in_base(old);
            let Some(previous) = element.previous.map_or(Some(None), |own| self.partner(own).map(Some)) else {
                continue;
            };
            if let Some(&new) = after(previous).filter(|&&new| self.on_side(new).hash == element.hash) {
                self.pair(old, new);
            }
        }
    }

    /// Finds the elements that have another parent now, the largest first. Those of one height never hold each other.
    fn match_strays(&mut self, all: &Group) {
        let mut pools = BTreeMap::<_, Group>::new();
        for side in Side::BOTH {
            for &index in all[side].iter().filter(|&&index| self.outlines[side].is_item(index)) {
                let element = self.element(side, index);
                pools.entry((Reverse(element.height), &*element.name)).or_default()[side].push(index);
            }
        }
        for pool in pools.values() {
            let has_strays = |side: Side| pool[side].iter().any(|&index| self.partners[side][index].is_none());
            let pairs = if has_strays(Side::Old) && has_strays(Side::New) { self.candidates(pool) } else { Vec::new() };
            for Pair { old, new } in pairs {
                if self.are_free(old, new) && self.may_have_moved(old, new) {
                    self.pair(old, new);
                    self.reshuffled.insert(old);
                    self.descend();
                }
            }
        }
    }

    /// A field of a removed item is often equal to that of a new one.
    fn may_have_moved(&self, old: usize, new: usize) -> bool {
        let was = self.in_base(old);
        let is = self.on_side(new);
        let holders = Sides { old: was, new: is }.map(|element| element.leader.unwrap_or(element.parent));
        let changes_item =
            self.are_free(holders.old, holders.new) && self.in_base(holders.old).name == self.on_side(holders.new).name;
        let has_same_id = was.id.is_some() && was.id == is.id;
        has_same_id || was.prose >= MANY_WORDS || !(changes_item || was.is_cell())
    }
}
