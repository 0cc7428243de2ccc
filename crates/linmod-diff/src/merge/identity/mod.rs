//! Which unit of a side is which of the base: by distinctive content, by id, and by place where nothing else changed.
//!
//! Children are matched within parents that are, from the top down. What is left over is looked for in the whole page.
//! A unit without a partner was removed, or is not surely any of the side's. Here the base is *old*, and the side *new*.

mod anchors;
mod columns;
mod evidence;
mod wrappers;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::Hash;

use linmod_words::{Side, Sides};
use rustc_hash::{FxHashMap, FxHashSet};

use self::anchors::Anchors;
use self::evidence::Evidence;
use super::outline::{Kind, Outline, ROOT, Unit};

/// With fewer words, a unit may well stand somewhere else by chance.
const SOME_WORDS: usize = 3;

/// With this many it does not, even in an item that is otherwise another.
const MANY_WORDS: usize = 12;

/// Siblings of one name, in the base and on the side.
type Group = Sides<Vec<usize>>;

/// The indexes of a unit of the base, and of one of the side.
type Pair = Sides<usize>;

pub(super) struct Identity<'a> {
    outlines: Sides<&'a Outline<'a>>,
    pub(super) anchors: Anchors<'a>,
    /// For each unit of the base, and for each of the side.
    partners: Sides<Vec<Option<usize>>>,
    /// The units of the base among whose like siblings the side has added, removed, replaced or moved one.
    reshuffled: FxHashSet<usize>,
    /// The hashes that just one unit has in the base, and just one on the side.
    unique: FxHashSet<u64>,
    ids: Sides<FxHashSet<&'a str>>,
    /// Units of the base whose children are yet to be matched.
    pending: Vec<usize>,
    /// The same for rows, by their tables. They wait for the other rows, which tell the columns.
    rows: BTreeMap<usize, Vec<Pair>>,
    /// The units of the base that stand in a row of equal ones, which the side has made longer or shorter.
    unsure: FxHashSet<usize>,
    /// The tables of the base that have other columns on the side.
    rearranged: FxHashSet<usize>,
}

impl<'a> Identity<'a> {
    pub(super) fn new(base: &'a Outline<'a>, side: &'a Outline<'a>) -> Self {
        let outlines = Sides { old: base, new: side };
        let partners = outlines.map(|outline| vec![None; outline.units.len()]);
        let mut identity = Self {
            outlines,
            anchors: Anchors::new(outlines.map(|outline| outline.source)),
            partners,
            reshuffled: FxHashSet::default(),
            unique: FxHashSet::default(),
            ids: outlines.map(|outline| outline.units.iter().filter_map(|unit| unit.id).collect()),
            pending: Vec::new(),
            rows: BTreeMap::new(),
            unsure: FxHashSet::default(),
            rearranged: FxHashSet::default(),
        };
        let all = outlines.map(|outline| (ROOT + 1..outline.units.len()).collect());
        let twins = identity.unique_pairs(&all, |unit| Some(unit.hash));
        identity.unique = twins.into_iter().map(|twin| base.units[twin.old].hash).collect();

        identity.pair(ROOT, ROOT);
        identity.descend();
        identity.match_strays(&all);
        identity.match_across_sections();
        identity
    }

    /// The side's unit for one of the base.
    pub(super) fn partner(&self, old: usize) -> Option<usize> {
        self.partners.old[old]
    }

    /// The base's unit for one of the side.
    pub(super) fn origin(&self, new: usize) -> Option<usize> {
        self.partners.new[new]
    }

    /// Whether a unit of the side is none of the base.
    pub(super) fn is_new(&self, new: usize) -> bool {
        self.origin(new).is_none()
    }

    /// Whether the side has changed where a unit stands among its like, so that its place does not tell it.
    pub(super) fn has_shifted(&self, old: usize) -> bool {
        self.reshuffled.contains(&old)
    }

    /// Whether nothing tells which of some equal neighbours on the side is this unit, if any is.
    pub(super) fn is_unsure(&self, old: usize) -> bool {
        self.unsure.contains(&old)
    }

    /// Whether the side has added, removed or moved a column of a table.
    pub(super) fn has_other_columns(&self, table: usize) -> bool {
        self.rearranged.contains(&table)
    }

    fn unit(&self, side: Side, index: usize) -> &'a Unit<'a> {
        &self.outlines[side].units[index]
    }

    fn in_base(&self, index: usize) -> &'a Unit<'a> {
        self.unit(Side::Old, index)
    }

    fn on_side(&self, index: usize) -> &'a Unit<'a> {
        self.unit(Side::New, index)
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
        loop {
            while let Some(old) = self.pending.pop() {
                let Some(new) = self.partner(old) else { continue };
                match self.changed_table_of(old) {
                    Some(table) => self.rows.entry(table).or_default().push(Pair { old, new }),
                    None => self.match_children(Pair { old, new }),
                }
            }
            let Some((table, rows)) = self.rows.pop_first() else { return };
            self.match_cells(table, rows);
        }
    }

    fn changed_table_of(&self, row: usize) -> Option<usize> {
        let mut above = self.outlines.old.path(row).take_while(|_| self.in_base(row).name == "tr");
        let table = above.find(|&unit| self.in_base(unit).name == "table")?;
        self.partner(table).is_some_and(|new| self.on_side(new).hash != self.in_base(table).hash).then_some(table)
    }

    fn match_cells(&mut self, table: usize, mut rows: Vec<Pair>) {
        rows.sort_unstable();
        let growth = columns::usual_growth(self.outlines, &rows);
        let (rows, odd_rows): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|&row| columns::growth_of(self.outlines, row) == growth);
        odd_rows.into_iter().for_each(|row| self.match_children(row));
        let Some(moved) = columns::moved(self.outlines, &rows, growth) else {
            return rows.into_iter().for_each(|row| self.match_children(row));
        };
        self.rearranged.insert(table);
        for row in rows {
            let cells: FxHashMap<_, _> = columns::cells_of(self.outlines.new, row.new).collect();
            for (column, old) in columns::cells_of(self.outlines.old, row.old) {
                self.reshuffled.insert(old);
                moved
                    .get(&column)
                    .and_then(|column| cells.get(column))
                    .into_iter()
                    .for_each(|&new| self.pair(old, new));
            }
        }
    }

    fn match_children(&mut self, Pair { old, new }: Pair) {
        let parents = Sides { old: self.in_base(old), new: self.on_side(new) };
        if parents.old.hash == parents.new.hash && parents.old.children.len() == parents.new.children.len() {
            return parents.old.children.iter().zip(&parents.new.children).for_each(|(&old, &new)| self.pair(old, new));
        }
        let children = wrappers::children_of(self.outlines, parents);
        let groups = self.groups(&children);
        groups.iter().for_each(|group| self.match_by_content(group));
        self.match_by_witness(parents.old, &children);
        let is_in_place = |(&old, &new): (&usize, &usize)| {
            self.in_base(old).name == self.on_side(new).name && self.partner(old).is_none_or(|own| own == new)
        };
        let is_still =
            children.old.len() == children.new.len() && children.old.iter().zip(&children.new).all(is_in_place);
        for group in &groups {
            if is_still || (group.old.len() == 1 && group.new.len() == 1) || self.has_same_neighbours(group, &children)
            {
                self.match_by_place(group);
            }
        }
        self.match_by_neighbour(&children);
        self.find_unsure(&children);
        let is_rewrapped = Side::BOTH.iter().any(|&side| children[side] != parents[side].children);
        for group in &groups {
            if is_rewrapped || !group.old.iter().map(|&old| self.partner(old)).eq(group.new.iter().copied().map(Some)) {
                self.reshuffled.extend(&group.old);
            }
        }
    }

    fn groups(&self, children: &Group) -> Vec<Group> {
        let mut groups = BTreeMap::<&str, Group>::new();
        for side in Side::BOTH {
            children[side]
                .iter()
                .for_each(|&child| groups.entry(&self.unit(side, child).name).or_default()[side].push(child));
        }
        groups.into_values().collect()
    }

    /// The pairs that have a key which no other of the group has.
    fn unique_pairs<K: Hash + Eq>(&self, group: &Group, key: impl Fn(&'a Unit<'a>) -> Option<K>) -> Vec<Pair> {
        let mut holders = FxHashMap::<K, Sides<(usize, usize)>>::default();
        for side in Side::BOTH {
            for &index in &group[side] {
                let Some(key) = key(self.unit(side, index)) else { continue };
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
        let mut pairs = self.unique_pairs(group, |unit| Some(unit.heading_hash.unwrap_or(unit.hash)));
        if pairs.len() == group.old.len().min(group.new.len()) {
            return pairs;
        }
        let evidence = Evidence::new(self.outlines, group);
        let free = group.old.iter().filter(|&&old| self.partner(old).is_none());
        let by_words = free.filter_map(|&old| Some(Pair { old, new: evidence.sure_partner(old)? }));
        pairs.extend(by_words.filter(|pair| !self.ids_tell_apart(pair.old, pair.new)));
        // Some ids are counted anew whenever an item is added.
        let by_id = self.unique_pairs(group, |unit| unit.id);
        pairs.extend(by_id.into_iter().filter(|&Pair { old, new }| !evidence.votes_of(old).speak_against(new)));
        pairs
    }

    /// Two short units with other ids are other items, unless the ids were only counted anew.
    fn ids_tell_apart(&self, old: usize, new: usize) -> bool {
        let Some((was, is)) = self.in_base(old).id.zip(self.on_side(new).id) else { return false };
        was != is && self.in_base(old).prose < MANY_WORDS && !self.ids.new.contains(was) && !self.ids.old.contains(is)
    }

    fn match_by_content(&mut self, group: &Group) {
        let pairs = self.candidates(group);
        let sorted_hashes = |side: Side| {
            let mut hashes: Vec<_> = group[side].iter().map(|&index| self.unit(side, index).hash).collect();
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

    /// Whether each unit without a partner follows what the one in its place follows.
    fn has_same_neighbours(&self, group: &Group, children: &Group) -> bool {
        let previous = |side: Side, unit: usize| {
            children[side][..children[side].partition_point(|&own| own < unit)].last().copied()
        };
        let mut places = group.old.iter().zip(&group.new).filter(|&(&old, _)| self.partner(old).is_none());
        places.all(|(&old, &new)| {
            previous(Side::Old, old).map(|own| self.partner(own)) == previous(Side::New, new).map(Some)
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
            let unit = self.in_base(old);
            // The side still has it unchanged, so what stands in its old place is another.
            let is_elsewhere = unit.prose >= SOME_WORDS && self.unique.contains(&unit.hash);
            let is_allowed = |evidence: &Evidence<'_>| {
                let votes = evidence.votes_of(old);
                // A short value is told by its column or its term, whatever it says.
                ((unit.is_cell() || unit.name == "dd") && unit.prose < SOME_WORDS)
                    || (votes.allow(new) && !votes.speak_against(new) && !self.ids_tell_apart(old, new))
            };
            if self.are_free(old, new) && !is_elsewhere && evidence.as_ref().is_none_or(is_allowed) {
                self.pair(old, new);
            }
        }
    }

    /// One of several equal units is told by the last word before it that stands nowhere else, if all between them is the same.
    fn match_by_witness(&mut self, parent: &Unit<'_>, children: &Group) {
        for &old in children.old.iter().filter(|&&old| self.partner(old).is_none()).collect::<Vec<_>>() {
            let words = &self.in_base(old).words;
            let witness = self.anchors.before(words.start).filter(|&word| word >= parent.words.start);
            let Some(start) = witness.and_then(|word| self.anchors.follow(word, words)) else { continue };
            let place = children.new.binary_search_by_key(&start, |&new| self.on_side(new).words.start);
            let new = place
                .ok()
                .map(|place| children.new[place])
                .filter(|&new| self.on_side(new).hash == self.in_base(old).hash);
            new.into_iter().for_each(|new| self.pair(old, new));
        }
    }

    /// Or else by what it follows.
    fn match_by_neighbour(&mut self, children: &Group) {
        let after =
            |previous: Option<usize>| children.new.get(children.new.partition_point(|&own| Some(own) <= previous));
        let mut previous = Some(None);
        for &old in &children.old {
            let word_before = |side: Side, unit: usize| {
                let source = self.outlines[side].source;
                source.words.get(self.unit(side, unit).words.start.wrapping_sub(1)).map(|word| source.spelling(word))
            };
            let is_alike = |&&new: &&usize| {
                let has_copy = after(Some(new)).is_some_and(|&copy| self.on_side(copy).hash == self.on_side(new).hash);
                self.on_side(new).hash == self.in_base(old).hash
                    && (!has_copy || word_before(Side::Old, old) == word_before(Side::New, new))
            };
            let next = previous.and_then(after).filter(is_alike);
            next.into_iter().for_each(|&new| self.pair(old, new));
            previous = self.partner(old).map(Some);
        }
    }

    fn find_unsure(&mut self, children: &Group) {
        let runs = Sides::from_fn(|side| {
            let are_twins = |&a: &usize, &b: &usize| {
                let (first, second) = (self.unit(side, a), self.unit(side, b));
                first.hash == second.hash && first.words.end == second.words.start
            };
            children[side].chunk_by(are_twins).collect::<Vec<_>>()
        });
        let lens: FxHashMap<_, _> = runs.new.iter().flat_map(|run| run.iter().map(|&new| (new, run.len()))).collect();
        for run in runs.old {
            let is_copy = |&new: &usize| self.on_side(new).hash == self.in_base(run[0]).hash;
            let partners: Vec<_> = run.iter().filter_map(|&old| self.partner(old)).collect();
            let has_other_len = partners.iter().all(is_copy)
                && partners.iter().any(|new| lens.get(new).is_some_and(|&len| len != run.len()));
            self.unsure.extend(run.iter().filter(|_| has_other_len));
        }
    }

    /// The same where a heading has come between the two, or gone from there.
    fn match_across_sections(&mut self) {
        let starting = self.outlines.map(|outline| {
            let elements = outline.units.iter().enumerate().filter(|(_, unit)| unit.kind == Kind::Element);
            elements.map(|(index, unit)| (unit.words.start, index)).collect::<FxHashMap<_, _>>()
        });
        for old in ROOT + 1..self.outlines.old.units.len() {
            let Some(new) = self.partner(old).filter(|_| self.in_base(old).kind == Kind::Element) else { continue };
            let follower = |side: Side, unit: usize| {
                let next = |unit: usize| starting[side].get(&self.unit(side, unit).words.end).copied();
                let is_lone_heading = |&unit: &usize| {
                    let section = self.unit(side, self.unit(side, unit).parent);
                    section.kind == Kind::Section && section.children[0] == unit && self.partners[side][unit].is_none()
                };
                next(unit).filter(is_lone_heading).map_or((next(unit), false), |heading| (next(heading), true))
            };
            let ((Some(was), lost_heading), (Some(is), has_heading)) =
                (follower(Side::Old, old), follower(Side::New, new))
            else {
                continue;
            };
            // Under a heading that has taken the place of another, all may be new.
            if !(lost_heading && has_heading) && self.in_base(was).hash == self.on_side(is).hash {
                self.pair(was, is);
                self.descend();
            }
        }
    }

    /// Finds the units that have another parent now, the largest first. Those of one height never hold each other.
    fn match_strays(&mut self, all: &Group) {
        let mut pools = BTreeMap::<_, Group>::new();
        for side in Side::BOTH {
            for &index in all[side].iter().filter(|&&index| self.outlines[side].is_item(index)) {
                let unit = self.unit(side, index);
                pools.entry((Reverse(unit.height), &*unit.name)).or_default()[side].push(index);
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
        let holders = Sides { old: was, new: is }.map(|unit| unit.parent);
        let changes_item =
            self.are_free(holders.old, holders.new) && self.in_base(holders.old).name == self.on_side(holders.new).name;
        let has_same_id = was.id.is_some() && was.id == is.id;
        has_same_id || was.prose >= MANY_WORDS || !(changes_item || was.is_cell())
    }
}
