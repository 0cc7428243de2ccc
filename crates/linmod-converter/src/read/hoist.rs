//! Moving meta items out of content, to right after the branch that they stood in.

use linmod_core::{AnnotationSet, Hash, Hoisted, Schema, utf16_len};

use super::Event;
use crate::hoisted::{fingerprint, is_wrapper};
use crate::html::dom::Span;

/// A branch that is open.
struct Branch {
    /// The index of its event in the result, and the offset of its content.
    start: (usize, usize),
    holds_content: bool,
    has_original: bool,
    /// The meta items that leave it, each with its offset in it.
    leaving: Vec<(Event, Event, usize)>,
}

/// Gives each meta item that is moved a note of its place, and its branch one with the same key. Those that trail a
/// wrapper leave the branch around that, unless a rule made that branch.
pub(super) fn hoist(schema: &Schema, events: Vec<Event>) -> Vec<Event> {
    let (mut result, mut offset) = (Vec::with_capacity(events.len()), 0);
    let (mut open, mut moved) = (Vec::<Branch>::new(), Vec::new());
    let mut events = events.into_iter();
    while let Some(event) = events.next() {
        let is_trailing = matches!(event, Event::Trailing);
        let Some(event) = (if is_trailing { events.next() } else { Some(event) }) else { break };
        match &event {
            Event::Open(element, _) if let Some(spec) = schema.node(element.name()).filter(|spec| spec.is_leaf()) => {
                let Some(close) = events.next() else { break };
                match open
                    .last_mut()
                    .filter(|branch| spec.is_meta() && (branch.holds_content || (is_trailing && branch.has_original)))
                {
                    Some(branch) => branch.leaving.push((event, close, offset - branch.start.1)),
                    None => {
                        result.extend([event, close]);
                        offset += 2;
                    }
                }
            }
            Event::Open(element, _) => {
                offset += 1;
                let holds_content = schema.node(element.name()).is_some_and(|spec| spec.holds_content());
                let has_original = element.original().is_some();
                open.push(Branch { start: (result.len(), offset), holds_content, has_original, leaving: Vec::new() });
                result.push(event);
            }
            Event::Close(..) => {
                result.push(event);
                offset += 1;
                let Some(Branch { start: (branch, _), leaving, .. }) = open.pop() else { continue };
                if !leaving.is_empty() {
                    place_tags_around(&mut result[branch..], leaving.iter().map(|(item, ..)| item.span()));
                }
                for (mut item, close, place) in leaving {
                    let annotations =
                        if let Event::Open(element, _) = &mut item { take_annotations(element) } else { continue };
                    moved.push((result.len(), branch, place, annotations));
                    result.extend([item, close]);
                    offset += 2;
                }
            }
            Event::Text(text, ..) => {
                offset += utf16_len(text);
                result.push(event);
            }
            _ => result.push(event),
        }
    }
    for (index, branch, place, annotations) in moved {
        let Event::Open(home, _) = &result[branch] else { continue };
        let key = match &home.internal().hoisted {
            Some(note) => note.branch.clone(),
            None if is_wrapper(home) => Hash::of(&branch.to_string()),
            None => fingerprint(schema, result[branch..].iter().filter_map(Event::item)),
        };
        result[branch].note(Hoisted::new(key.clone(), 0, AnnotationSet::default()));
        result[index].note(Hoisted::new(key, place, annotations));
    }
    result
}

/// Says where the tags of a wrapper would stand, as the marks of its content no longer tell.
fn place_tags_around(branch: &mut [Event], leaving: impl Iterator<Item = Span>) {
    if let [Event::Open(element, open), content @ .., Event::Close(_, close)] = branch
        && is_wrapper(element)
    {
        let all = content.iter().map(Event::span).chain(leaving).fold(Span::IMPLIED, Span::cover);
        (*open, *close) = (Span::new(all.start(), all.start()), Span::new(all.end(), all.end()));
    }
}

fn take_annotations(element: &mut linmod_core::Element) -> AnnotationSet {
    let annotations = element.annotations().clone();
    if !annotations.is_empty() {
        *element = element.clone().with_annotations(AnnotationSet::default());
    }
    annotations
}

impl Event {
    fn note(&mut self, note: Hoisted) {
        if let Event::Open(element, _) = self {
            element.internal_mut().hoisted = Some(Box::new(note));
        }
    }
}
