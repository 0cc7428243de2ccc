//! A drawing that follows the edits is a fresh drawing, and has the model's text at the model's offsets.

use fastrand::Rng;
use linmod::build::commands::Perform;
use linmod::{Converter, Document, Editor, Job, Purpose, Range, Stroke};

use crate::commands::{command, range};
use crate::revisions::any_page;
use crate::{for_seeds, real_pages, soup};

/// The offset before each stroke, and after the last.
fn offsets(strokes: &[Stroke]) -> Vec<usize> {
    let mut open = Vec::new();
    let mut all = vec![0];
    for stroke in strokes {
        let len = match stroke {
            Stroke::Block | Stroke::Element { .. } => *open.push_mut(usize::from(*stroke == Stroke::Block)),
            Stroke::End => open.pop().unwrap(),
            Stroke::Text { text } => text.encode_utf16().count(),
            Stroke::Opaque { len, .. } | Stroke::Code { len, .. } => *len,
            _ => 0,
        };
        all.push(all[all.len() - 1] + len);
    }
    assert_eq!(open, [0; 0]);
    all
}

/// Puts `new` in the place of the blocks at `replaced`.
fn splice(strokes: &mut Vec<Stroke>, replaced: Range, new: Vec<Stroke>) {
    let offsets = offsets(strokes);
    let first_at = |offset| offsets.partition_point(|&own| own < offset);
    let block_at =
        |offset| (first_at(offset)..first_at(offset + 1)).find(|&at| strokes.get(at) == Some(&Stroke::Block));
    let is_beside =
        |at: &usize| !matches!(strokes.get(*at), Some(Stroke::Space { .. })) || strokes[at - 1] == Stroke::Block;
    let last_child = || (first_at(replaced.from)..strokes.len()).find(|at| !is_beside(at)).unwrap_or(strokes.len());
    let start = block_at(replaced.from).unwrap_or_else(last_child);
    let end = if replaced.is_empty() { start } else { first_at(replaced.to) };
    strokes.splice(start..end, new);
}

fn draw(converter: &Converter, document: &Document, story: &str) -> Vec<Stroke> {
    let strokes = converter.draw(document, Range::new(0, document.len()));
    let offsets = offsets(&strokes);
    assert_eq!(offsets.last(), Some(&document.len()), "{story}");
    for (stroke, &[from, to]) in strokes.iter().zip(offsets.array_windows()) {
        if let Stroke::Text { text } = stroke {
            assert_eq!(text.trim_end(), document.text(from..to).unwrap().trim_end(), "{story}");
        }
    }
    strokes
}

fn check(rng: &mut Rng, mut editor: Editor, mut story: String) {
    let (converter, mut drawn) = (editor.converter().clone(), editor.document().clone());
    let mut strokes = draw(&converter, &drawn, &story);
    editor.set_caret(range(rng, &drawn));
    for _ in 0..12 {
        if rng.bool() {
            editor.set_caret(range(rng, &drawn));
        }
        let command = Some(command(rng, &converter)).filter(|_| rng.u8(..6) > 0);
        story += &format!(" {:?} {command:?}", editor.caret().and_then(|caret| caret.range()));
        let _ = command.as_ref().map(|own| editor.perform(own).map(drop)).unwrap_or_else(|| editor.undo().map(drop));
        if let Some(redrawn) = linmod::redraw(&converter, &drawn, editor.document()) {
            splice(&mut strokes, redrawn.replaced, redrawn.strokes);
        }
        drawn = editor.document().clone();
        let fresh = draw(&converter, &drawn, &story);
        let odd = strokes.iter().zip(&fresh).find(|(followed, fresh)| followed != fresh);
        assert!(strokes == fresh, "{odd:?} after {story}");
    }
}

#[test]
fn a_drawing_follows_the_commands() {
    for_seeds(1500, |rng| {
        let html = match rng.u8(..3) {
            0 => soup::soup(rng),
            1 => soup::blocks(rng, 3),
            _ => any_page(rng).0,
        };
        check(rng, Job::new(Converter::web()).open_text(&html, Purpose::Content).unwrap(), format!("{html:?}"));
    });
}

#[test]
#[ignore = "needs LINMOD_PAGES"]
fn real_pages_follow_the_commands() {
    for page in real_pages() {
        for_seeds(2, |rng| check(rng, Editor::read(&page).unwrap(), String::new()));
    }
}
