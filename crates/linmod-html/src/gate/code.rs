//! Holding a template to its code: the same pieces, in whole blocks, and none new or longer.
//!
//! It is judged in the file's best reading, whichever reading the edit was made in.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Case, Fault, Harm, Reach, Verdict, excerpt};
use crate::code::{Code, MASK, Turn, front_matter, masked_by, unmatched, within};
use crate::dom::Dom;
use crate::write::patches::{Patch, Patches, Untouched};
use crate::{Kind, Node, Syntax};

/// A case with both its pages in their best reading.
struct Template<'a> {
    case: &'a Case<'a>,
    old: &'a Dom,
    new: &'a Dom,
}

pub(super) fn judge(case: &Case<'_>, verdict: &mut Verdict) {
    let Some(syntax) = case.before.syntax_of_code() else { return };
    let template = Template { case, old: case.before.dom_in(syntax), new: case.after.dom_in(syntax) };
    let fault = template.changed_code().or_else(|| template.broken_block()).or_else(|| template.broken_tags());
    verdict.faults.extend(fault);
}

/// The patches with references for the characters of new text that would be code, or would lengthen some.
pub(super) fn escaped(case: &Case<'_>) -> Option<Patches> {
    let writes_text = case.named.reach != Reach::Nodes && !case.named.changes_code;
    // Two dialects decode references before they look for code.
    let syntax = writes_text
        .then(|| case.before.syntax_of_code())?
        .filter(|own| !matches!(own, Syntax::Vue | Syntax::Angular))?;
    let template = Template { case, old: case.before.dom_in(syntax), new: case.after.dom_in(syntax) };
    let (old, new) = (&template.old.code, &template.new.code);
    let touched = old.iter().filter(|code| case.touches(&code.range));
    let gone: FxHashSet<_> = touched.map(|code| &case.old()[code.range.clone()]).collect();
    let mut is_changed = false;
    let escape = |((removed, inserted), (_, text)): ((Range<usize>, Range<usize>), &Patch)| {
        let has_references = !["<script", "<style", "<!--"].iter().any(|start| text.contains(start));
        let follows_code = || {
            within(old, removed.start.saturating_sub(1)..removed.start)
                .iter()
                .any(|code| code.range.end == removed.start)
        };
        let mut places = Vec::new();
        for Code { range, .. } in
            within(new, inserted.clone()).iter().filter(|_| has_references && !inserted.is_empty())
        {
            let piece = &case.new_text()[range.clone()];
            if range.start < inserted.start {
                places.extend(follows_code().then_some(0));
            } else if range.end <= inserted.end
                && !gone.contains(piece)
                && !piece.starts_with('<')
                && !template.is_of_split_tag(range)
            {
                places.extend(piece.match_indices(['{', '@', '[']).map(|(at, _)| range.start - inserted.start + at));
            }
        }
        let reference = |at: usize| {
            text[at..]
                .chars()
                .next()
                .filter(|c| !"<&".contains(*c))
                .map(|c| (at..at + c.len_utf8(), format!("&#{};", u32::from(c))))
        };
        let references = Patches::new(places.into_iter().filter_map(reference).collect());
        is_changed |= !references.is_empty();
        (removed, references.apply(text))
    };
    let patches = case.changes().zip(case.patches.as_slice()).map(escape).collect();
    is_changed.then(|| Patches::new(patches))
}

impl Template<'_> {
    fn changed_code(&self) -> Option<Fault> {
        let Self { case, old, new } = *self;
        if case.named.changes_code {
            return None;
        }
        let loses_front_matter = front_matter(case.old()).is_some() && front_matter(case.new_text()).is_none();
        // These decode references before they look for code.
        let escaped = |text: &str| text.matches("&#123;&#123;").count();
        let revives = matches!(old.dialect.syntax, Syntax::Vue | Syntax::Angular)
            && escaped(case.new_text()) > escaped(case.old());
        if let Some(position) = self.fused().or((loses_front_matter || revives).then(|| case.first_position())) {
            return Some(Fault::at(position, Harm::ChangesCode));
        }

        let touched = old.code.iter().filter(|code| case.touches(&code.range));
        let mut gone = FxHashMap::<&str, Vec<&Range<usize>>>::default();
        touched.for_each(|code| gone.entry(&case.old()[code.range.clone()]).or_default().push(&code.range));
        // What was moved or written anew takes the place of a piece that may not go, if there is one.
        gone.values_mut().for_each(|ranges| ranges.sort_by_cached_key(|range| !self.may_go(range)));
        for code in new.code.iter().filter(|code| case.is_new(&code.range)) {
            let is_back = gone.get_mut(&case.new_text()[code.range.clone()]).and_then(Vec::pop).is_some();
            if !is_back && !self.may_come(&code.range) && !self.is_of_split_tag(&code.range) {
                return Some(Fault::at(case.old_position(code.range.start), Harm::ChangesCode));
            }
        }
        let lost = gone.into_values().flatten().filter(|range| !self.may_go(range)).min_by_key(|range| range.start)?;
        Some(Fault::new(lost.clone(), Harm::LosesCode(excerpt(&case.old()[lost.clone()]))))
    }

    /// The first byte that no patch touches, but that has become code or has ceased to be.
    fn fused(&self) -> Option<usize> {
        let was = masked_by(self.case.old(), &self.old.code);
        let is = masked_by(self.case.new_text(), &self.new.code);
        self.case.untouched.iter().find_map(|kept| {
            let mut pairs = was[kept.old..].iter().zip(&is[kept.new..]).take(kept.len);
            // Whitespace between two statements can count as a part of them.
            let differs = |(&a, &b): (&u8, &u8)| (a == MASK) != (b == MASK) && !a.min(b).is_ascii_whitespace();
            Some(kept.old + pairs.position(differs)?)
        })
    }

    /// Whether some new code is in the start tag of the other half of a split element, which has the same.
    fn is_of_split_tag(&self, range: &Range<usize>) -> bool {
        let Self { case, old, new } = *self;
        let tag_has = |element: &Node<'_>| element.is_element() && element.open().holds(range.clone().into());
        let copy = (case.named.reach == Reach::Places).then(|| new.last_node_before(range.start).filter(tag_has));
        let Some(copy) = copy.flatten().filter(|copy| case.is_new(&copy.open().range())) else { return false };
        let position = case.old_position(copy.open().start());
        let next = case.old()[position..].find('<').and_then(|tag| old.last_node_before(position + tag + 1));
        let around = old.last_node_before(position).into_iter().flat_map(|node| node.ancestors().chain([node]));
        let piece = &case.new_text()[range.clone()];
        around.chain(next).any(|own| own.name() == copy.name() && case.old()[own.open().range()].contains(piece))
    }

    /// Whether the edit was made in a reading that knows the code. Its writer has then escaped all text.
    fn knows_code(&self) -> bool {
        self.case.before.syntax() == self.old.dialect.syntax
    }

    fn may_go(&self, range: &Range<usize>) -> bool {
        let named = self.case.named;
        match named.reach {
            Reach::Places => true,
            Reach::Nodes => named.removed.holds(range) || named.tag_around(range).is_some(),
            Reach::Phrases | Reach::Segments => false,
        }
    }

    fn may_come(&self, range: &Range<usize>) -> bool {
        let case = self.case;
        let old = case.old_position(range.start)..case.old_position(range.end);
        // The value of a bound attribute is code, whatever it is set to.
        let is_bound = self.knows_code() && case.named.tag_around(&old).is_some();
        // Two statements become one piece when the markup between them goes.
        let only_joins = || {
            let all = case.patches.as_slice();
            let inside = &all[all.partition_point(|(patch, _)| patch.end <= old.start)..];
            let is_whole = |patch: &Range<usize>| {
                within(&self.old.code, patch.clone())
                    .iter()
                    .all(|code| patch.start <= code.range.start && code.range.end <= patch.end)
            };
            let mut inside = inside.iter().take_while(|(patch, _)| patch.start < old.end).peekable();
            inside.peek().is_some()
                && inside.all(|(patch, text)| text.trim_ascii().is_empty() && !patch.is_empty() && is_whole(patch))
        };
        (case.named.writes_code && case.named.reach != Reach::Segments && !self.is_inside_code(old.start))
            || is_bound
            || only_joins()
    }

    /// Whether a piece of the old code is there in part.
    fn is_inside_code(&self, position: usize) -> bool {
        let is_kept = Untouched::position_after(&self.case.untouched, position).is_some();
        is_kept && within(&self.old.code, position..position + 1).iter().any(|code| self.case.touches(&code.range))
    }

    fn broken_block(&self) -> Option<Fault> {
        let Self { case, old, new } = *self;
        let turns =
            |code: &[Code], range: Range<usize>| unmatched(if range.is_empty() { &[] } else { within(code, range) });
        let mut halves = case.changes().filter(|(removed, inserted)| {
            let gone = turns(&old.code, removed.clone());
            !gone.is_empty() && gone != turns(&new.code, inserted.clone())
        });
        let loses_block = || old.code.iter().any(|code| code.role.is_of_block() && case.touches(&code.range));
        // Whoever asks for code may be turning it into another dialect's, one tag after the other.
        let has_fewer = !case.named.changes_code || new.code.len() < old.code.len();
        let is_unbalanced = || has_fewer && loses_block() && unmatched(&old.code) != unmatched(&new.code);
        // Whoever asks for code can take both tags of a block away, each by a patch of its own.
        let position = halves.next().filter(|_| !case.named.changes_code).map(|(removed, _)| removed.start);
        position.or_else(|| is_unbalanced().then(|| case.first_position())).map(|at| Fault::at(at, Harm::BreaksBlock))
    }

    fn broken_tags(&self) -> Option<Fault> {
        let Self { case, old, new } = *self;
        let harm = match () {
            () if case.named.changes_code || !old.dialect.syntax.is_dialect() => return None,
            () if new.pairing.unpaired > old.pairing.unpaired => Harm::Unpaired,
            () if !case.named.writes_code && crossings(new) > crossings(old) => Harm::Unpaired,
            () if new.pairing.misplaced > old.pairing.misplaced => Harm::Inexpressible,
            () if old.dialect.syntax == Syntax::Vue => {
                return self.broken_chain().map(|at| Fault::at(case.old_position(at), Harm::BreaksBlock));
            }
            () => return None,
        };
        Some(Fault::at(case.first_position(), harm))
    }

    /// An element with `v-else` that no longer follows the element that it did.
    fn broken_chain(&self) -> Option<usize> {
        let is_branch = |node: &Node<'_>| node.attribute("v-else").or(node.attribute("v-else-if")).is_some();
        let head_of = |node: Node<'_>| {
            let mut earlier = std::iter::successors(node.previous_sibling(), |node| node.previous_sibling());
            let is_content =
                |node: &Node<'_>| node.is_element() || (node.kind() != Kind::Comment && !node.data().trim().is_empty());
            let head = earlier.find(is_content)?;
            head.attribute("v-if").or(head.attribute("v-else-if")).map(|_| head.open().start())
        };
        let branches = self.old.root().descendants().filter(is_branch);
        let old: FxHashMap<_, _> = branches.map(|node| (node.open().start(), head_of(node))).collect();
        let old_position = |position| Untouched::position_before(&self.case.untouched, position);
        let is_broken = |node: &Node<'_>| match old_position(node.open().start()).and_then(|start| old.get(&start)) {
            Some(&was) => was.is_some() && head_of(*node).and_then(old_position) != was,
            None => head_of(*node).is_none(),
        };
        self.new.root().descendants().filter(is_branch).find(is_broken).map(|node| node.open().start())
    }
}

/// How many elements have their start tag in one branch and their end tag in another.
fn crossings(dom: &Dom) -> usize {
    // For each piece of code, the branch that follows it, as the index of the piece that starts that branch.
    let mut open = Vec::new();
    let mut branch_after = |(index, code): (usize, &Code)| {
        for turn in code.role.turns() {
            open.pop_if(|_| turn != Turn::Open);
            open.extend((turn != Turn::Close).then_some(index));
        }
        open.last().copied()
    };
    let branches: Vec<_> = dom.code.iter().enumerate().map(&mut branch_after).collect();
    let branch_at =
        |position: usize| *branches[..dom.code.partition_point(|code| code.range.start < position)].last()?;
    let tags = dom.root().descendants().filter_map(|node| node.start_tag().zip(node.end_tag()));
    tags.filter(|(start, end)| branch_at(start.start) != branch_at(end.start)).count()
}
