//! Finding the segments that translations were made for, in a page that may have changed since.
//!
//! An id is the number of a block and the fingerprint of a text, so the text is found wherever it now stands.

use rustc_hash::FxHashMap;

/// An id as its fingerprint, and its place: the block, and its number among the like texts there.
fn parts(id: &str) -> Option<(&str, Place)> {
    let (block, rest) = id.split_once('-')?;
    let (fingerprint, number) = rest.split_once('-').unwrap_or((rest, "1"));
    Some((fingerprint, (block.parse::<u32>().ok()?.into(), number.parse().ok()?)))
}

type Place = (i64, u32);

/// The places that one text had and has, in order, each with the index of its id.
#[derive(Default)]
struct Group {
    given: Vec<(Place, usize)>,
    present: Vec<(Place, usize)>,
}

/// For each of the `given` ids, which all differ, the index of the `present` one that it stands for. O(n log n).
pub(super) fn pair(given: &[&str], present: &[&str]) -> Vec<Option<usize>> {
    let mut groups = FxHashMap::<&str, Group>::default();
    for (index, (text, place)) in given.iter().enumerate().filter_map(|(index, id)| Some((index, parts(id)?))) {
        groups.entry(text).or_default().given.push((place, index));
    }
    for (index, (text, place)) in present.iter().enumerate().filter_map(|(index, id)| Some((index, parts(id)?))) {
        groups.get_mut(text).into_iter().for_each(|group| group.present.push((place, index)));
    }
    let shift_of = |group: &Group| match (&group.given[..], &group.present[..]) {
        ([((old, _), _)], [((new, _), _)]) => Some((*old, new - old)),
        _ => None,
    };
    let mut shifts: Vec<_> = groups.values().filter_map(shift_of).collect();
    shifts.sort_unstable();

    let mut partners = vec![None; given.len()];
    for group in groups.values_mut() {
        group.given.sort_unstable();
        group.present.sort_unstable();
        let in_order = || group.given.iter().zip(&group.present).map(|((_, given), (_, present))| (*given, *present));
        let pairs = group
            .beside_neighbours(&shifts)
            .or_else(|| group.beside_neighbours(&[]))
            .unwrap_or_else(|| in_order().collect());
        pairs.into_iter().for_each(|(given, present)| partners[given] = Some(present));
    }
    partners
}

impl Group {
    /// Where the numbers differ, order cannot tell which is which. Then each has moved as far as the unique text before it or after it,
    /// if that explains all that can be paired. `shifts` has the old block of each such text, and how far it has moved.
    fn beside_neighbours(&self, shifts: &[(i64, i64)]) -> Option<Vec<(usize, usize)>> {
        if self.given.len() == self.present.len() {
            return None;
        }
        let mut free: FxHashMap<Place, usize> = self.present.iter().copied().collect();
        let partner = |&((block, number), given): &(Place, usize)| {
            let next = shifts.partition_point(|(own, _)| *own <= block);
            let near = [next.checked_sub(1), Some(next)].map(|index| shifts.get(index?).map(|(_, shift)| *shift));
            let mut near = near.into_iter().flatten().chain(shifts.is_empty().then_some(0));
            Some((given, near.find_map(|shift| free.remove(&(block + shift, number)))?))
        };
        let pairs: Vec<_> = self.given.iter().filter_map(partner).collect();
        (pairs.len() == self.given.len().min(self.present.len())).then_some(pairs)
    }
}

#[cfg(test)]
mod tests {
    use test_case::test_case;

    #[test_case("4-a 5-b", "6-b 9-a" => vec![Some(1), Some(0)]; "by text")]
    #[test_case("10-a 9-a", "10-a 11-a" => vec![Some(1), Some(0)]; "like texts in order")]
    #[test_case("5-a", "4-a 5-a 6-a" => vec![Some(1)]; "one of them in its place")]
    #[test_case("4-u 6-a", "5-u 6-a 7-a" => vec![Some(0), Some(2)]; "one of them beside its neighbour")]
    #[test_case("4-a 5-u 6-a", "4-u 5-a" => vec![None, Some(0), Some(1)]; "the first is gone")]
    #[test_case("4-a x", "4-b" => vec![None, None]; "stale")]
    fn check(given: &str, present: &str) -> Vec<Option<usize>> {
        super::pair(&Vec::from_iter(given.split(' ')), &Vec::from_iter(present.split(' ')))
    }
}
