//! Moving meta items out of content, to right after the branch that they stood in.

use linmod_core::{AnnotationSet, Element, Hash, Hoisted, Schema};

use super::Event;
use crate::layout::Stretch;
use crate::write::returning::{fingerprint, is_wrapper};

/// A branch that is open.
struct Branch {
    /// The index of its event in the result.
    start: usize,
    holds_content: bool,
    has_original: bool,
    /// The meta items that leave it.
    leaving: Vec<Leaving>,
}

struct Leaving {
    element: Element,
    /// The index of the event that marks its place.
    number: u32,
}

/// Gives each meta item that is moved a note of its place, and its branch one with the same key. Those that trail a
/// wrapper leave the branch around that, unless a rule made that branch.
pub(super) fn hoist(schema: &Schema, source: &str, events: Vec<Event>) -> Vec<Event> {
    let is_meta = |element: &Element| schema.node(element.name()).is_some_and(|spec| spec.is_meta());
    if !events.iter().any(|event| matches!(event, Event::Open(element, _) if is_meta(element))) {
        return events;
    }
    let result = Vec::with_capacity(events.len() + events.len() / 8);
    let mut hoister = Hoister { schema, source, result, open: Vec::new(), moved: Vec::new() };
    let mut events = events.into_iter();
    let mut is_trailing = false;
    while let Some(event) = events.next() {
        let was_trailing = std::mem::replace(&mut is_trailing, matches!(event, Event::Trailing));
        let home = hoister.open.last();
        let leaves = home.is_some_and(|branch| branch.holds_content || (was_trailing && branch.has_original));
        match event {
            Event::Trailing => {}
            Event::Open(element, stretch) if leaves && is_meta(&element) => {
                events.next();
                hoister.take_out(element, stretch);
            }
            event => hoister.push(event),
        }
    }
    hoister.finish()
}

struct Hoister<'a> {
    schema: &'a Schema,
    source: &'a str,
    result: Vec<Event>,
    open: Vec<Branch>,
    /// The index of each moved item, that of its branch, its offset there, and its annotations.
    moved: Vec<(usize, usize, usize, AnnotationSet)>,
}

impl Hoister<'_> {
    fn take_out(&mut self, element: Element, stretch: Stretch) {
        let Some(branch) = self.open.last_mut() else { return };
        let number = self.result.len() as u32;
        branch.leaving.push(Leaving { element, number });
        self.result.push(Event::Place(number, stretch));
    }

    #[inline]
    fn push(&mut self, event: Event) {
        let closed = if let Event::Close(..) = event { self.open.pop() } else { None };
        if let Event::Open(element, _) = &event {
            self.open.push(Branch {
                start: self.result.len(),
                holds_content: self.schema.node(element.name()).is_some_and(|spec| spec.holds_content()),
                has_original: element.original().is_some(),
                leaving: Vec::new(),
            });
        }
        self.result.push(event);
        if let Some(branch) = closed.filter(|branch| !branch.leaving.is_empty()) {
            self.put_after(branch);
        }
    }

    fn put_after(&mut self, branch: Branch) {
        let mut counted = branch.start + 1;
        let mut offset = 0;
        for Leaving { element, number } in branch.leaving {
            let passed = &self.result[std::mem::replace(&mut counted, number as usize)..number as usize];
            offset += passed.iter().filter_map(|event| event.item(self.source)).map(|item| item.width()).sum::<usize>();
            self.moved.push((self.result.len() + 1, branch.start, offset, element.annotations().clone()));
            let close = Event::close_of(&element);
            let open = Event::Open(element.with_annotations(AnnotationSet::default()), Stretch::NONE);
            self.result.extend([Event::Moved(number), open, close]);
        }
    }

    fn finish(self) -> Vec<Event> {
        let mut result = self.result;
        for (index, branch, place, annotations) in self.moved {
            let Event::Open(home, _) = &result[branch] else { continue };
            let key = match &home.internal().hoisted {
                Some(note) => note.branch.clone(),
                None if is_wrapper(home) => Hash::of(&branch.to_string()),
                None => fingerprint(self.schema, result[branch..].iter().filter_map(|event| event.item(self.source))),
            };
            result[branch].note(Hoisted::new(key.clone(), 0, AnnotationSet::default()));
            result[index].note(Hoisted::new(key, place, annotations));
        }
        result
    }
}

impl Event {
    fn note(&mut self, note: Hoisted) {
        if let Event::Open(element, _) = self {
            element.internal_mut().hoisted = Some(Box::new(note));
        }
    }
}
