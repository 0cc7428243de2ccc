//! Where each byte of a version came from, which is what makes a node the same node in another version.

use std::sync::atomic::{AtomicU64, Ordering};

use super::{Link, Page};
use crate::write::patches::Patches;

/// Where a byte came from. It is the same in all versions that have the byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    /// The [serial](next_serial) of the input, or of the edit that wrote the byte.
    pub(crate) writer: u64,
    /// Its position in the text that the writer gave.
    pub(crate) position: usize,
}

/// Bytes that an edit has written anew, but that stand for old ones: those of a moved element, or the first of a text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heir {
    pub(crate) old: usize,
    pub(crate) new: usize,
    pub(crate) len: usize,
}

/// The origins of a text, as the start of each run with the origin of its first byte. The last run has no end.
#[derive(Debug)]
pub(crate) struct Trace(Vec<(usize, Origin)>);

/// The writer of bytes that were there before.
pub(crate) const EARLIER: u64 = 0;

/// A number that nothing else has, and that is above all earlier ones.
pub(crate) fn next_serial() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(EARLIER);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

impl Origin {
    pub(crate) fn plus(self, len: usize) -> Self {
        Self { position: self.position + len, ..self }
    }
}

impl Trace {
    fn all_by(writer: u64) -> Self {
        Self(vec![(0, Origin { writer, position: 0 })])
    }

    /// That of one edit, whose heirs are in order.
    fn of_edit(writer: u64, patches: &Patches, heirs: &[Heir]) -> Self {
        let earlier = |position| Origin { writer: EARLIER, position };
        let written = |position| (position, Origin { writer, position });
        let kept = patches.untouched().flat_map(|kept| [(kept.new, earlier(kept.old)), written(kept.new + kept.len)]);
        let mut plain: Vec<_> = kept.collect();
        plain.pop();
        let plain = Self(plain);
        if heirs.is_empty() {
            return plain;
        }
        let around = |heir: &Heir| [(heir.new, earlier(heir.new)), (heir.new + heir.len, earlier(heir.new + heir.len))];
        let mut runs =
            Self([(0, earlier(0))].into_iter().chain(heirs.iter().flat_map(around)).collect()).after(&plain).0;
        let is_inherited = |start: usize| {
            heirs[..heirs.partition_point(|heir| heir.new <= start)]
                .last()
                .is_some_and(|heir| start < heir.new + heir.len)
        };
        runs.retain(|(start, _)| !is_inherited(*start));
        runs.extend(heirs.iter().map(|heir| (heir.new, earlier(heir.old))));
        runs.sort_by_cached_key(|(start, _)| *start);
        Self(runs)
    }

    /// O(log n).
    pub(crate) fn at(&self, position: usize) -> Origin {
        let (start, origin) = self.0[self.index_at(position)];
        origin.plus(position - start)
    }

    fn index_at(&self, position: usize) -> usize {
        self.0.partition_point(|(start, _)| *start <= position) - 1
    }

    /// The same, with what `earlier` knows of the bytes that were there before.
    fn after(&self, earlier: &Self) -> Self {
        let mut runs = Vec::with_capacity(self.0.len() + earlier.0.len());
        let ends = self.0[1..].iter().map(|(start, _)| *start).chain([usize::MAX / 2]);
        for (&(start, origin), end) in self.0.iter().zip(ends).filter(|((start, _), end)| start < end) {
            if origin.writer != EARLIER {
                runs.push((start, origin));
                continue;
            }
            runs.push((start, earlier.at(origin.position)));
            let later = earlier.0[earlier.index_at(origin.position) + 1..].iter();
            let moved = later.map(|&(old, own)| (start + old - origin.position, own));
            runs.extend(moved.take_while(|(new, _)| *new < end));
        }
        Self(runs)
    }
}

impl Link {
    fn trace(&self) -> Trace {
        Trace::of_edit(self.serial, &self.patches, self.heirs())
    }
}

impl Page {
    /// The origin of the byte at `position`. The first call is O(n log n) in the patches, and later ones are O(log n).
    pub(crate) fn origin(&self, position: usize) -> Origin {
        let trace = || {
            let mut steps: Vec<_> =
                self.links().map(|link| link.trace()).chain([Trace::all_by(self.input.serial)]).collect();
            while steps.len() > 1 {
                let mut rest = steps.into_iter();
                let pair =
                    || rest.next().map(|later| rest.next().map(|earlier| later.after(&earlier)).unwrap_or(later));
                steps = std::iter::from_fn(pair).collect();
            }
            steps.remove(0)
        };
        self.derived.trace.get_or_init(trace).at(position)
    }

    /// That of its last edit alone.
    pub(crate) fn last_trace(&self) -> Trace {
        self.last_edit.as_ref().map_or_else(|| Trace::all_by(EARLIER), |link| link.trace())
    }

    /// The serial of its input.
    pub(crate) fn input_serial(&self) -> u64 {
        self.input.serial
    }

    /// The serial of its last edit, or of its input.
    pub(crate) fn serial(&self) -> u64 {
        self.last_edit.as_ref().map_or(self.input.serial, |link| link.serial)
    }

    /// How many edits it has in common with another version of its input.
    pub(super) fn shared_depth(&self, other: &Self) -> usize {
        let depth = |link: Option<&std::sync::Arc<Link>>| link.map_or(0, |link| link.depth);
        let (mut ours, mut theirs) = (self.last_edit.as_ref(), other.last_edit.as_ref());
        while ours.map(|link| link.serial) != theirs.map(|link| link.serial) {
            let deeper = if depth(theirs) >= depth(ours) { &mut theirs } else { &mut ours };
            *deeper = deeper.and_then(|link| link.earlier.as_ref());
        }
        depth(ours)
    }
}

impl Page {
    /// Where the bytes that it was read from have ranges of its text; `None` once it has been edited. Linear.
    pub fn byte_ranges(&self, ranges: &[std::ops::Range<usize>]) -> Option<Vec<std::ops::Range<usize>>> {
        self.last_edit.is_none().then(|| self.encoded().byte_ranges(ranges))
    }

    /// The same page, whose gate also holds the ids that other files link to. Each is given with one such file. It holds for all
    /// versions of the page, and only the first call counts.
    #[doc(hidden)]
    pub fn with_referrers(self, referrers: Option<std::sync::Arc<std::collections::HashMap<String, String>>>) -> Self {
        referrers.into_iter().for_each(|own| drop(self.input.referrers.set(own)));
        self
    }

    pub(crate) fn referrer_of(&self, id: &str) -> Option<&String> {
        self.input.referrers.get()?.get(id)
    }

    /// The parts of its text that `earlier` did not have, or where it had more. Linear.
    #[doc(hidden)]
    pub fn written_since(&self, earlier: &Self) -> Vec<std::ops::Range<usize>> {
        let patches = match std::sync::Arc::ptr_eq(&self.input, &earlier.input) {
            true => self.patches_after(self.shared_depth(earlier)),
            false => self.patches_since(earlier),
        };
        patches.with_new_ranges().map(|(_, new)| new).collect()
    }
}
