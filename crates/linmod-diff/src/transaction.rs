//! Making operations of an alignment.

use linmod_converter::shell_changes;
use linmod_core::{
    Annotation, AnnotationSet, Data, Document, DocumentError, Element, ElementId, Hoisted, Item, Operation, Place, Run,
};
use linmod_transaction::{Draft, Transaction, TransactionError};
use linmod_words::{Hunk, Side, Sides};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::align::{Region, TokenStep};
use crate::keys::Keys;
use crate::tokens::{Shape, Token};
use crate::{Diff, Strictness};

const ZERO_WIDTH_SPACE: &str = "\u{200b}";

/// For each element of the new document, the annotation that stands for it in the result.
pub(crate) struct Counterparts(FxHashMap<ElementId, Annotation>);

/// Elements of the new document that the result has to hold in another form, by their offsets.
#[derive(Default)]
struct Amendments {
    /// Hoisted meta items, each with its offset in the branch that it follows, which JSON can carry.
    places: FxHashMap<usize, usize>,
    /// Those of them that are in the wrong place unless they are replaced.
    astray: Vec<usize>,
    /// Nodes in parents that the old document does not allow them in.
    strays: FxHashMap<usize, linmod_core::Name>,
}

struct Writer<'a, 'b> {
    diff: &'b Diff<'a>,
    counterparts: &'b Counterparts,
    amendments: &'b Amendments,
    /// Their offsets, in order.
    amended: &'b [usize],
    keys: Keys,
    draft: Draft,
    /// How far it has come in the old document.
    read_to: usize,
    /// How far it has come in the result.
    written_to: usize,
    shifts: Vec<Shift>,
}

/// An offset of the new document and that of the result, where their difference changes. They differ because the result
/// keeps the old document's whitespace wherever that does not show.
struct Shift {
    new: usize,
    result: usize,
}

fn refused(error: DocumentError) -> TransactionError {
    TransactionError::Refused { index: 0, error }
}

pub(crate) fn build(diff: &Diff<'_>) -> Result<Transaction, TransactionError> {
    let Sides { old, new } = diff.documents;
    let counterparts = Counterparts::find(diff);
    let places = new.meta_places(0..new.len());
    let in_branch =
        |&(offset, place): &(usize, usize)| Some((offset, place.checked_sub(content_start_before(new, offset)?)?));
    let mut amendments = Amendments { strays: strays(diff), ..Amendments::default() };
    amendments.places.extend(places.iter().filter_map(in_branch));
    let (transaction, shifts) = write(diff, &counterparts, &amendments)?;
    let mut result = old.clone();
    transaction.commit(&mut result).map_err(refused)?;

    // Where a meta item belongs shows only in the result.
    let shifted = |offset: usize| {
        let last = shifts[..shifts.partition_point(|shift| shift.new <= offset)].last();
        last.map_or(offset, |shift| shift.result + offset - shift.new)
    };
    let found: FxHashMap<_, _> = result.meta_places(0..result.len()).into_iter().collect();
    let is_same = |a: usize, b: usize| {
        let is_unseen =
            || result.data(a.min(b)..a.max(b)).is_ok_and(|data| data.is_text() && data.text().trim_ascii().is_empty());
        a == b
            || (diff.strictness == Strictness::Shown && shifts.len() > 1 && is_unseen() && is_near_edge(&result, a, b))
    };
    let astray: Vec<_> = places
        .iter()
        .filter(|&&(offset, place)| !found.get(&shifted(offset)).is_some_and(|&own| is_same(own, shifted(place))))
        .collect();
    if astray.is_empty() {
        return Ok(transaction);
    }
    for &(offset, place) in astray {
        amendments.astray.push(offset);
        let start = content_start_before(&result, shifted(offset));
        amendments.places.extend(start.map(|start| (offset, shifted(place).saturating_sub(start))));
    }
    let (transaction, _) = write(diff, &counterparts, &amendments)?;
    old.check(transaction.operations()).map_err(refused)?;
    Ok(transaction)
}

/// Whether a tag comes right before or after the stretch between two offsets.
fn is_near_edge(document: &Document, a: usize, b: usize) -> bool {
    let is_tag = |item: Option<Item<'_>>| item.is_some_and(|item| !item.is_text());
    document.around(a.min(b)).is_ok_and(|[before, _]| is_tag(before))
        || document.around(a.max(b)).is_ok_and(|[_, after]| is_tag(after))
}

/// Where the content starts of the branch that the meta item at `offset` follows.
fn content_start_before(document: &Document, offset: usize) -> Option<usize> {
    let branch_end = document.start_of_meta_run(offset);
    Some(document.node_around(branch_end.checked_sub(1)?).ok()?.inner_range().from)
}

fn strays(diff: &Diff<'_>) -> FxHashMap<usize, linmod_core::Name> {
    let Sides { old, new } = diff.documents;
    let mut strays = FxHashMap::default();
    let mut open = vec![new.schema().root()];
    let changes_tags = |region: &Region<'_>| {
        region
            .tokens
            .old
            .iter()
            .chain(&region.tokens.new)
            .any(|token| token.nesting() != 0 || token.element().is_some())
    };
    if !diff.alignment.regions.iter().any(changes_tags) {
        return strays;
    }
    for (offset, item) in new.items().with_offsets() {
        match item {
            Item::Open(element) if let Some(spec) = new.schema().node(element.name()) => {
                let parent = open.last().filter(|parent| !old.allows(parent, spec));
                strays.extend(parent.map(|parent| (offset, parent.name().clone())));
                open.push(spec);
            }
            Item::Close(_) => drop(open.pop()),
            _ => {}
        }
    }
    strays
}

impl Counterparts {
    /// An element goes on as one around the same words: first one that is alike, else one of its type.
    pub(crate) fn find(diff: &Diff<'_>) -> Self {
        let mut keys = Keys::new(diff.strictness.depth(), diff.documents.new);
        let mut counterparts = FxHashMap::default();
        let mut taken = FxHashSet::default();
        for must_be_alike in [true, false] {
            for Sides { old, new } in diff.alignment.regions.iter().flat_map(Region::pairs) {
                for annotation in new.surroundings().iter().filter(|own| own.element_id() != ElementId::NONE) {
                    if counterparts.contains_key(&annotation.element_id()) {
                        continue;
                    }
                    let mut free = old
                        .surroundings()
                        .iter()
                        .filter(|own| own.name() == annotation.name() && !taken.contains(&own.element_id()));
                    let Some(own) =
                        free.find(|own| !must_be_alike || keys.annotation(own) == keys.annotation(annotation))
                    else {
                        continue;
                    };
                    let id =
                        Some(own.element_id()).filter(|&id| id != ElementId::NONE).unwrap_or(annotation.element_id());
                    taken.insert(id);
                    counterparts.insert(
                        annotation.element_id(),
                        if must_be_alike { own.clone() } else { detached(annotation) }.with_element_id(id),
                    );
                }
            }
        }
        let tokens = diff.alignment.regions.iter().flat_map(|region| &region.tokens.new);
        for annotation in
            tokens.flat_map(|token| token.surroundings().iter()).filter(|own| own.element_id() != ElementId::NONE)
        {
            counterparts.entry(annotation.element_id()).or_insert_with(|| detached(annotation));
        }
        Self(counterparts)
    }

    pub(crate) fn of(&self, set: &AnnotationSet) -> AnnotationSet {
        set.iter().map(|annotation| self.0.get(&annotation.element_id()).unwrap_or(annotation).clone()).collect()
    }
}

/// An annotation that does not keep the new document's whole text alive.
fn detached(annotation: &Annotation) -> Annotation {
    let own = annotation.original().filter(|original| original.spelling().is_some());
    own.map_or_else(|| annotation.clone(), |original| annotation.clone().with_original(original.detached(None)))
}

fn write(
    diff: &Diff<'_>,
    counterparts: &Counterparts,
    amendments: &Amendments,
) -> Result<(Transaction, Vec<Shift>), TransactionError> {
    let Sides { old, new } = diff.documents;
    let mut amended: Vec<_> = amendments.astray.iter().chain(amendments.strays.keys()).copied().collect();
    amended.sort_unstable();
    let keys = Keys::new(diff.strictness.depth(), diff.documents.new);
    let mut writer = Writer {
        diff,
        counterparts,
        amendments,
        amended: &amended,
        keys,
        draft: Draft::new(),
        read_to: 0,
        written_to: 0,
        shifts: Vec::new(),
    };
    let list = old.internal_list().map(|list| list.offset()).zip(new.internal_list().map(|list| list.offset()));
    let (body, rest) = diff.alignment.regions.split_at(
        diff.alignment.regions.partition_point(|region| list.is_none_or(|(list, _)| region.ranges.old.start <= list)),
    );
    body.iter().try_for_each(|region| writer.region(region)).map_err(refused)?;
    if let Some((old_list, new_list)) = list {
        writer.alike_to(old_list, new_list).map_err(refused)?;
        writer.draft.extend(shell_changes(old, new, |slot| writer.keys.slot(slot)).into_iter().map(Operation::from));
    }
    rest.iter().try_for_each(|region| writer.region(region)).map_err(refused)?;
    writer.alike_to(old.len(), new.len()).map_err(refused)?;
    Ok((writer.draft.finish()?, writer.shifts))
}

impl<'a> Writer<'a, '_> {
    fn retain_to(&mut self, offset: usize) {
        let len = offset - self.read_to;
        self.draft.push(Operation::Retain(len));
        self.read_to = offset;
        self.written_to += len;
    }

    fn replace_to(&mut self, end: usize, insert: Data) -> Result<(), DocumentError> {
        let remove = self.diff.documents.old.data(self.read_to..end)?;
        self.read_to = end;
        self.written_to += insert.len();
        self.draft.push(Operation::replace(remove, insert));
        Ok(())
    }

    /// Notes that the result has come as far as this offset of the new document.
    fn note_shift(&mut self, new: usize) {
        let result = self.written_to;
        if self.shifts.last().is_none_or(|last| last.result + new != result + last.new) {
            self.shifts.push(Shift { new, result });
        }
    }

    /// Steps over lines that are alike, up to these offsets.
    fn alike_to(&mut self, old_end: usize, new_end: usize) -> Result<(), DocumentError> {
        let new_start = new_end.saturating_sub(old_end - self.read_to);
        self.note_shift(new_start);
        let from = |offset| self.amended.partition_point(|&own| own < offset);
        for &offset in &self.amended[from(new_start)..from(new_end)] {
            let old = old_end - (new_end - offset);
            let Some(element) = self.diff.documents.old.element_at(old).filter(|_| old >= self.read_to) else {
                continue;
            };
            self.retain_to(old);
            let mut tag = Data::new();
            let origin = self.diff.documents.old.items_in(old..old + 1)?.next_origin();
            tag.push_with_origin(Item::Open(&self.amend(element.clone(), offset)), origin);
            self.replace_to(old + 1, tag)?;
        }
        self.retain_to(old_end);
        Ok(())
    }

    fn amend(&self, mut element: Element, offset: usize) -> Element {
        if let Some(parent) = self.amendments.strays.get(&offset) {
            element.internal_mut().set_stray_in(parent);
        }
        if let Some(&place) = self.amendments.places.get(&offset) {
            let note = &mut element.internal_mut().hoisted;
            let annotations = note.take().map(|note| note.annotations).unwrap_or_default();
            *note = Some(Box::new(Hoisted::in_previous_branch(place, annotations)));
        }
        element
    }

    fn region(&mut self, region: &Region<'a>) -> Result<(), DocumentError> {
        self.alike_to(region.ranges.old.start, region.ranges.new.start)?;
        for step in &region.steps {
            match step {
                TokenStep::Pair(old, new) => {
                    let old = &region.tokens.old[*old];
                    let new = &region.tokens.new[*new];
                    if new.nesting() < 0 {
                        self.carry_edge(old, new, Place::InsideEnd)?;
                    }
                    self.pair(old, new)?;
                    if new.nesting() > 0 {
                        self.carry_edge(old, new, Place::InsideStart)?;
                    }
                }
                TokenStep::Unseen(hunk) if self.may_stay(region, hunk) => {
                    self.retain_to(region.offsets(Side::Old, &hunk.old).end)
                }
                TokenStep::Unseen(Hunk { old, new }) | TokenStep::Swap(Hunk { old, new }) => {
                    self.note_shift(region.offsets(Side::New, new).start);
                    let insert = self.inserted(&region.tokens.new[new.clone()])?;
                    self.replace_to(region.offsets(Side::Old, old).end, insert)?;
                }
            }
        }
        Ok(())
    }

    /// Whether old whitespace that does not show lies in no element that has gone from beside it, and cuts none in two.
    fn may_stay(&self, region: &Region<'a>, Hunk { old, new }: &Hunk) -> bool {
        let neighbours = [new.start.wrapping_sub(1), new.end].map(|index| region.tokens.new.get(index));
        let sets: Vec<_> =
            neighbours.into_iter().flatten().map(|token| self.counterparts.of(token.annotations)).collect();
        let fits = |own: &AnnotationSet| own.is_empty() || sets.iter().any(|set| own.common_elements(set) == own.len());
        let cuts = |own: &AnnotationSet| match &sets[..] {
            [before, after] => own.common_elements(before) < before.common_elements(after),
            _ => false,
        };
        region.tokens.old[old.clone()].iter().all(|token| fits(token.annotations) && !cuts(token.annotations))
    }

    /// The old token stays as far as it can, so that it keeps its bytes.
    fn pair(&mut self, old: &Token<'a>, new: &Token<'a>) -> Result<(), DocumentError> {
        self.note_shift(new.offset);
        let annotations = self.counterparts.of(new.surroundings());
        let elements = old.element().zip(new.element());
        let is_alike = elements.is_none_or(|(old, new)| self.keys.element(old) == self.keys.element(new));
        if is_alike && annotations.is_identical(old.surroundings()) && self.amended.binary_search(&new.offset).is_err()
        {
            self.retain_to(old.end());
            return Ok(());
        }
        let mut items = self.diff.documents.old.items_in(old.offset..old.end())?;
        let mut data = Data::new();
        while let (origin, Some(item)) = (items.next_origin(), items.next()) {
            match (item, elements) {
                (Item::Text(run), _) => data.push_with_origin(Item::Text(Run::new(run.text(), &annotations)), origin),
                (Item::Open(_), Some((was, is))) => {
                    let mut element = if is_alike { was.clone() } else { self.taken_over(is, new.offset) };
                    element.share_internal(was);
                    data.push_with_origin(Item::Open(&self.placed(element, new)), origin);
                }
                _ => data.push_with_origin(item, origin),
            }
        }
        self.replace_to(old.end(), data)
    }

    /// The element at `offset` of the new document, as the result holds it.
    fn taken_over(&self, element: &Element, offset: usize) -> Element {
        let Some(original) = element.original() else { return element.clone() };
        let Sides { old, new } = self.diff.documents;
        // An `id` is written for only one of the elements that share an original, so this gets one of its own.
        let has_id = original.html().is_some_and(|html| html.contains(" id="));
        let mark = has_id.then(|| format!("{offset} {} {}", old.len(), new.len()));
        let is_kept_for_long = self.diff.strictness == Strictness::Exact;
        if has_id || is_kept_for_long {
            element.clone().with_original(original.detached(mark.as_deref()))
        } else {
            element.clone()
        }
    }

    /// The model counts a zero-width space at the edge of a block as whitespace, and so has no item for it. Where the
    /// new document gains one there, it comes as text.
    fn carry_edge(&mut self, old: &Token<'a>, new: &Token<'a>, edge: Place) -> Result<(), DocumentError> {
        let spaces = |document: &Document, token: &Token<'_>| {
            let branch = document.node_around(token.offset + usize::from(edge == Place::InsideStart)).ok();
            let internal = branch
                .filter(|node| node.spec().holds_content())
                .and_then(|node| node.element())
                .map(Element::internal);
            let outer = if edge == Place::InsideStart { Place::Before } else { Place::After };
            internal.map_or(0, |own| {
                own.whitespace(if own.generated.is_some() { outer } else { edge }).matches(ZERO_WIDTH_SPACE).count()
            })
        };
        match spaces(self.diff.documents.new, new).saturating_sub(spaces(self.diff.documents.old, old)) {
            gained if gained == 0 || self.diff.strictness == Strictness::Exact => Ok(()),
            gained => self.replace_to(self.read_to, ZERO_WIDTH_SPACE.repeat(gained).as_str().into()),
        }
    }

    /// `element` with the annotations and the amendments of a token of the new document.
    fn placed(&self, mut element: Element, token: &Token<'_>) -> Element {
        let annotations = self.counterparts.of(token.surroundings());
        if matches!(token.shape, Shape::Leaf(_)) && element.internal().hoisted.is_some() {
            element.internal_mut().hoisted.iter_mut().for_each(|note| note.annotations = annotations.clone());
        } else if !annotations.is_empty() || !element.annotations().is_empty() {
            element = element.with_annotations(annotations);
        }
        self.amend(element, token.offset)
    }

    fn inserted(&self, tokens: &[Token<'a>]) -> Result<Data, DocumentError> {
        let mut data = Data::new();
        let mut copied_to = 0;
        for token in tokens {
            let moved = self
                .diff
                .alignment
                .move_to(token.offset)
                .filter(|both| !self.amendments.strays.contains_key(&both.new.start));
            match (&token.shape, moved) {
                _ if token.offset < copied_to => {}
                (_, Some(Hunk { old, new })) => {
                    data.append(&self.diff.documents.old.data(old.clone())?);
                    copied_to = new.end;
                }
                (Shape::Word(text) | Shape::Space(text) | Shape::Unseen(text), _) => {
                    data.push(Item::Text(Run::new(text, &self.counterparts.of(token.annotations))));
                }
                (Shape::Open(element), _) => {
                    data.push(Item::Open(&self.placed(self.taken_over(element, token.offset), token)))
                }
                (Shape::Close(name), _) => data.push(Item::Close(name)),
                (Shape::Leaf(element), _) => {
                    data.append(&Data::node(self.placed(self.taken_over(element, token.offset), token), ""))
                }
            }
        }
        Ok(data)
    }
}
