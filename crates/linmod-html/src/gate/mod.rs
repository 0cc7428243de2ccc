//! The one gate that every change of a page passes.
//!
//! It compares what goes out with what came in, and does not care which route made the patches. An edit says what it
//! [names](Named), and all else is conserved. Each file here holds one thing. A rule first looks at the patches alone, and
//! reads more of the page only where they give it cause.
//!
//! The best answer is to do the edit right, so some rules mend the patches. The next is to pass over a match, which the
//! routes do for the faults that are [local](Harm::is_local). The last is to refuse.

mod code;
mod descriptions;
mod guarded;
mod harm;
mod inventory;
mod local;
mod named;
mod targets;
mod wordpress;
mod words;
mod xml;

use std::ops::Range;

pub(crate) use self::guarded::Survey;
pub use self::guarded::{Caution, spells_code};
pub(crate) use self::harm::excerpt;
pub use self::harm::{Finding, Harm, Remark};
pub(crate) use self::local::{Outside, has_sigil, is_harmless_retag};
pub use self::named::{Fault, Named, Ranges, Reach};
pub(crate) use self::words::{MOST_TAGS, keeps_words_apart};
use crate::write::patches::{Patches, Untouched};
use crate::{EditError, Lines, Page, Refusal};

/// One change of a page.
struct Case<'a> {
    before: &'a Page,
    after: &'a Page,
    patches: &'a Patches,
    named: &'a Named,
    untouched: Vec<Untouched>,
}

/// What the rules make of a [`Case`].
#[derive(Default)]
struct Verdict {
    faults: Vec<Fault>,
    remarks: Vec<(usize, Remark)>,
}

/// Why a page does not pass.
pub(crate) enum Rejection {
    /// These are in order, and there is one at least.
    Faults(Vec<Fault>),
    /// Forcing does not lift this one.
    Refused(EditError),
}

impl<'a> Case<'a> {
    fn new(before: &'a Page, after: &'a Page, patches: &'a Patches, named: &'a Named) -> Self {
        Self { before, after, patches, named, untouched: patches.untouched().collect() }
    }

    fn old(&self) -> &'a str {
        self.before.text()
    }

    fn new_text(&self) -> &'a str {
        self.after.text()
    }

    /// The range that each patch removes, and the range that its text has afterwards.
    fn changes(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> + use<'a> {
        self.patches.with_new_ranges()
    }

    /// Whether a patch removes a byte of `range`, or inserts inside it. O(log n).
    fn touches(&self, range: &Range<usize>) -> bool {
        let all = self.patches.as_slice();
        all.get(all.partition_point(|(patch, _)| patch.end <= range.start))
            .is_some_and(|(patch, _)| patch.start < range.end)
    }

    /// Whether a byte of `range` in the new text is new, or a removal lies inside it. O(log n).
    fn is_new(&self, range: &Range<usize>) -> bool {
        let kept = &self.untouched[self.untouched.partition_point(|kept| kept.new <= range.start).saturating_sub(1)];
        range.end > kept.new + kept.len
    }

    /// The place in the old text of a place in the new. One in new text gives the start of its patch.
    fn old_position(&self, position: usize) -> usize {
        let kept = &self.untouched[self.untouched.partition_point(|kept| kept.new <= position).saturating_sub(1)];
        kept.old + (position - kept.new).min(kept.len)
    }

    /// What has become of a start tag; `None` if it is gone.
    fn tag_after(&self, tag: &Range<usize>) -> Option<&'a str> {
        let start = Untouched::position_after(&self.untouched, tag.start)?;
        Some(crate::write::serialize::leading_tag_of(&self.new_text()[start..], self.after.syntax()))
    }

    fn first_position(&self) -> usize {
        self.patches.as_slice().first().map_or(0, |(range, _)| range.start)
    }

    /// The patches that make the edit right, if its own do not.
    fn mended(&self, verdict: &mut Verdict) -> Option<Patches> {
        let more = [
            words::spaces(self, verdict),
            targets::anchors(self),
            targets::block_anchors(self, verdict),
            wordpress::comments(self),
        ]
        .concat();
        match code::escaped(self) {
            escaped if more.is_empty() => escaped,
            escaped => Some(Patches::new([escaped.as_ref().unwrap_or(self.patches).as_slice(), &more].concat())),
        }
    }

    fn judge(&self, verdict: &mut Verdict) {
        verdict.faults.extend_from_slice(&self.named.harms);
        code::judge(self, verdict);
        guarded::judge(self, verdict);
        inventory::judge(self, verdict);
        targets::judge(self, verdict);
        descriptions::judge(self, verdict);
        wordpress::judge(self, verdict);
        xml::judge(self, verdict);
        self.hand_on_signs();
        if self.after.may_destroy_bytes(self.patches) {
            verdict.faults.push(Fault::at(self.first_position(), Harm::Undecoded));
        }
    }
}

impl Rejection {
    pub(crate) fn into_error(self, page: &Page) -> EditError {
        match self {
            Self::Faults(mut faults) => {
                // One that could have been passed over is not why the edit is refused.
                let Fault { range, harm } =
                    faults.swap_remove(faults.iter().position(|fault| !fault.harm.is_local()).unwrap_or(0));
                EditError::at(page.text(), range.start, Refusal::Harm(harm))
            }
            Self::Refused(error) => error,
        }
    }
}

impl Page {
    /// The page that `patches` make of this one, if the gate lets it through.
    pub(crate) fn admit(&self, patches: Patches, named: &Named) -> Result<Self, Rejection> {
        let after = self.revised(patches, Vec::new());
        let own = after.last_patches().filter(|_| !after.is(self));
        self.judged(after.clone(), own.unwrap_or(&Patches::default()), named)
    }

    fn judged(&self, mut after: Self, patches: &Patches, named: &Named) -> Result<Self, Rejection> {
        let mut verdict = Verdict { faults: Vec::new(), remarks: named.remarks.clone() };
        let case = Case::new(self, &after, patches, named);
        if patches.is_empty() {
            verdict.faults.extend_from_slice(&named.harms);
        } else {
            match case.mended(&mut verdict) {
                None => case.judge(&mut verdict),
                Some(patches) => {
                    after = self.revised(patches.clone(), Vec::new());
                    Case::new(self, &after, &patches, named).judge(&mut verdict);
                }
            }
        }
        after.check_size().map_err(|excess| Rejection::Refused(EditError::at("", 0, Refusal::Excess(excess))))?;

        let Verdict { mut faults, mut remarks } = verdict;
        faults.sort_by_cached_key(|fault| fault.range.start);
        faults.dedup();
        if !faults.is_empty() && !self.is_forced() {
            return Err(Rejection::Faults(faults));
        }
        remarks.extend(faults.into_iter().map(|fault| (fault.range.start, Remark::Forced(fault.harm))));
        Ok(after.with_findings(self.findings_of(remarks)))
    }

    /// Remarks by line, where those that only count are summed up.
    fn findings_of(&self, mut remarks: Vec<(usize, Remark)>) -> Vec<Finding> {
        remarks.sort_by_cached_key(|(position, _)| *position);
        let mut lines = Lines::new(self.text());
        let mut findings: Vec<Finding> = Vec::new();
        let mut sums: Vec<usize> = Vec::new();
        for (position, remark) in remarks {
            if sums.iter().any(|&index| findings[index].remark.absorb(&remark)) {
                continue;
            }
            sums.extend(matches!(remark, Remark::Spaces(_) | Remark::PassedOver(..)).then_some(findings.len()));
            findings.push(Finding::new(lines.locate(position).line, remark));
        }
        findings
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Page {
    /// Passes a page that a model was written as. The result is `after`, unless the gate has had to mend it.
    pub fn passed(&self, after: Self, named: &Named) -> Result<Self, EditError> {
        let patches = after.patches_since(self);
        self.judged(after, &patches, named).map_err(|rejection| rejection.into_error(self))
    }

    /// The page after patches that its route has checked by its own rules.
    pub fn patched_as(&self, patches: Patches, named: &Named) -> Result<Self, EditError> {
        self.admit(patches, named).map_err(|rejection| rejection.into_error(self))
    }

    /// The gate's answer to a harm that no patch shows: a refusal, or the warning for it.
    pub fn answer(&self, fault: Fault) -> Result<Finding, EditError> {
        if self.is_forced() {
            Ok(Finding::new(self.locate(fault.range.start).line, Remark::Forced(fault.harm)))
        } else {
            Err(Rejection::Faults(vec![fault]).into_error(self))
        }
    }
}
