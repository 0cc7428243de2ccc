//! Any command at any caret gives a valid document and a valid caret, or a typed error.

use fastrand::Rng;
use linmod::build::commands::{self, Caret, Command, Grid, ListStyle, Perform, TableEdit};
use linmod::{Annotation, Converter, Document, Editor, Element, Item, Operation, Range, ReadOptions, Transaction};

use crate::revisions::any_page;
use crate::{dom, edits, for_seeds, pick, soup};

const TABLE_EDITS: [TableEdit; 8] = [
    TableEdit::InsertRowBefore,
    TableEdit::InsertRowAfter,
    TableEdit::InsertColumnBefore,
    TableEdit::InsertColumnAfter,
    TableEdit::RemoveRows,
    TableEdit::RemoveColumns,
    TableEdit::MergeCells,
    TableEdit::SplitCells,
];

pub(crate) fn command(rng: &mut Rng, converter: &Converter) -> Command {
    match rng.u8(..18) {
        0 | 1 => Command::Type(pick(rng, &["x", "a b", "🌿", "a\nb"]).into()),
        2 | 3 => Command::Enter,
        4 | 5 => Command::Backspace,
        6 => Command::Delete,
        7 => Command::Indent,
        8 => Command::Outdent,
        9 | 10 => Command::ToggleList(pick(rng, &[ListStyle::Bullet, ListStyle::Number])),
        11 => Command::Paste(converter.parse_pasted(&soup::blocks(rng, 1)).unwrap()),
        12 => Command::PasteText(pick(rng, &["x", "a\n\nb\n"]).into()),
        13 => [Command::BackspaceWord, Command::DeleteWord, Command::LineBreak][rng.usize(..3)].clone(),
        14 => Command::ToggleAnnotation(Annotation::bold()),
        15 => Command::SetLink(rng.bool().then(|| "/new".into())),
        16 => Command::SetBlock(Element::new(pick(rng, &["paragraph", "preformatted"]))),
        _ => Command::Table(pick(rng, &TABLE_EDITS)),
    }
}

/// Mostly one that a view would give.
pub(crate) fn range(rng: &mut Rng, document: &Document) -> Range {
    let any = edits::range(rng, document);
    let position = |offset| commands::nearest_position(document, offset).unwrap_or(0);
    match rng.u8(..5) {
        0 => any,
        1 | 2 => Range::new(position(any.from), position(any.to)),
        _ => Range::at(position(any.from)),
    }
}

fn letters(document: &Document) -> String {
    document.root().text().split_whitespace().collect()
}

/// The top-level nodes outside the changed ones are as they were.
fn assert_changes_are_told(before: &Document, after: &Document, transaction: &Transaction) {
    let (mut old, mut new) = (0, 0);
    for changed in commands::changed_nodes(after, transaction) {
        assert_eq!(before.data(old..changed.before.from).unwrap(), after.data(new..changed.after.from).unwrap());
        (old, new) = (changed.before.to, changed.after.to);
        for (document, range) in [(before, changed.before), (after, changed.after)] {
            assert!([range.from, range.to].iter().all(|&edge| document.node_around(edge).unwrap() == document.root()));
        }
    }
    assert_eq!(before.data(old..before.len()).unwrap(), after.data(new..after.len()).unwrap());
}

/// The same holds of the deepest, and each is a run of siblings.
fn assert_blocks_are_told(before: &Document, after: &Document, transaction: &Transaction) {
    let (mut old, mut new) = (0, 0);
    for changed in commands::changed_blocks(before, after, transaction) {
        assert_eq!(before.data(old..changed.before.from).unwrap(), after.data(new..changed.after.from).unwrap());
        (old, new) = (changed.before.to, changed.after.to);
        for (document, range) in [(before, changed.before), (after, changed.after)] {
            assert!(document.node_around(range.from).unwrap() == document.node_around(range.to).unwrap());
        }
    }
    assert_eq!(before.data(old..before.len()).unwrap(), after.data(new..after.len()).unwrap());
}

/// As VisualEditor's client counts.
fn is_balanced(before: &Document, transaction: &Transaction) -> bool {
    let depth = |data: &linmod::Data| {
        data.items()
            .map(|item| i32::from(matches!(item, Item::Open(_))) - i32::from(matches!(item, Item::Close(_))))
            .sum::<i32>()
    };
    let (mut counts, mut offset) = ([0; 3], 0);
    for operation in transaction.operations() {
        match operation {
            Operation::Replace(both) => {
                counts = [counts[0] + depth(&both.remove), counts[1] + depth(&both.insert), counts[2]]
            }
            Operation::Retain(len) if counts != [0; 3] => {
                counts[2] += depth(&before.data(offset..offset + len).unwrap())
            }
            _ => {}
        }
        offset += operation.len_before();
    }
    counts == [0; 3]
}

/// A heading that stands straight in a list cannot get a paragraph beside it.
fn is_for_a_stray(error: &linmod::Error) -> bool {
    ["ist cannot hold", "table cannot hold", "body of text"].iter().any(|cause| error.to_string().contains(cause))
}

fn run_some(rng: &mut Rng, html: &str, converter: &Converter, mut judge: impl FnMut(&Editor, &str)) {
    let mut editor = Editor::new(converter.clone(), converter.parse(html).unwrap());
    let mut story = format!("{html:?}");
    for _ in 0..6 {
        let before = editor.document().clone();
        let (range, command) = (range(rng, &before), command(rng, converter));
        story += &format!(" {range} {command:?}");
        editor.set_caret(range);
        let transaction = match editor.perform(&command) {
            Ok(transaction) => transaction,
            Err(error) => {
                let is_bad_offset = before.check_offset(range.from).and(before.check_offset(range.to)).is_err();
                let is_expected = is_bad_offset || matches!(command, Command::Table(_)) || is_for_a_stray(&error);
                assert!(is_expected && before == *editor.document(), "{error}: {story}");
                continue;
            }
        };
        let after = editor.document();
        let caret = editor.caret().unwrap().range().unwrap();
        let has_lines = commands::nearest_position(after, 0).is_some();
        assert!(
            !has_lines || [caret.from, caret.to].iter().all(|&end| commands::nearest_position(after, end) == Some(end)),
            "{story}"
        );
        assert_changes_are_told(&before, after, &transaction);
        assert_blocks_are_told(&before, after, &transaction);
        assert!(is_balanced(&before, &transaction), "{story}");
        if matches!(command, Command::Indent | Command::Outdent | Command::ToggleList(_)) {
            assert_eq!(letters(after), letters(&before), "{story}");
        }
        judge(&editor, &story);
    }
    while editor.undo().unwrap().is_some() {}
    assert_eq!(editor.render(), html, "{story}");
}

#[test]
fn on_tag_soup_a_command_works_and_undoes_to_the_byte() {
    for_seeds(400, |rng| {
        let (html, converter) = (soup::soup(rng), soup::converter(rng));
        run_some(rng, &html, converter, |_, _| {});
    });
}

#[test]
fn on_sound_pages_what_is_saved_has_the_text_of_the_model_and_no_warning() {
    for_seeds(400, |rng| {
        let (html, converter) = (soup::blocks(rng, 3), Converter::web());
        run_some(rng, &html, &converter, |editor, story| {
            let saved = editor.save().unwrap();
            // A new `pre` that starts with a newline is written anew.
            assert!(saved.warnings.is_empty() || story.contains("<preformatted>"), "{:?}: {story}", saved.warnings);
            let read = converter.read(&saved.bytes, &ReadOptions::new().encoding("utf-8")).unwrap();
            assert_eq!(letters(&read), letters(editor.document()), "{story}");
        });
    });
}

#[test]
fn a_rectangular_table_stays_rectangular() {
    for_seeds(300, |rng| {
        let row = |name| format!("<tr>{}</tr>\n", format!("<{name}>a</{name}>").repeat(4));
        let mut editor =
            Editor::parse(&format!("<table><thead>{}</thead>{}</table>", row("th"), row("td").repeat(4))).unwrap();
        for _ in 0..12 {
            let document = editor.document().clone();
            let Ok(grid) = Grid::around(&document, 1) else { return };
            let [from, to] = [(); 2].map(|()| &grid.cells()[rng.usize(..grid.cells().len())]);
            let text = Range::new(from.node.offset() + 2, to.node.offset() + 2);
            editor.set_caret(if rng.bool() { Caret::from(grid.select(from, to)) } else { text.into() });
            let edit = if rng.bool() { TableEdit::MergeCells } else { pick(rng, &TABLE_EDITS) };
            let command = if rng.u8(..6) == 0 { Command::Backspace } else { Command::Table(edit) };
            if editor.perform(&command).is_ok() && edit == TableEdit::MergeCells && matches!(command, Command::Table(_))
            {
                assert_eq!(letters(editor.document()), letters(&document));
            }
            let html = editor.render();
            let read = Converter::web().parse(&html).unwrap();
            if matches!(read.items().next(), Some(Item::Open(table)) if table.name() == "table") {
                assert!(Grid::around(&read, 1).unwrap().is_rectangular(), "{command:?} gave {html}");
            }
        }
    });
}

/// Presses keys at one position of a page. The judge is html5ever's DOM.
fn check_keys(rng: &mut Rng, html: &str, syntax: linmod::Syntax) {
    let options = ReadOptions::new().encoding("utf-8").syntax(syntax);
    let mut editor = Editor::open(Converter::web(), html.as_bytes(), &options).unwrap();
    let before = editor.document().clone();
    let Some(at) = commands::nearest_position(&before, rng.usize(..=before.len())) else { return };
    let mut press = |keys: &[Command]| {
        editor.set_caret(Caret::at(at));
        let is_balanced_key = |key| {
            let before = editor.document().clone();
            editor.perform(key).map(|made| assert!(is_balanced(&before, &made), "{key:?} at {at} of {html:?}")).is_ok()
        };
        let saved = keys.iter().all(is_balanced_key).then(|| editor.save().ok()).flatten();
        while editor.undo().unwrap().is_some() {}
        saved.map(|saved| String::from_utf8(saved.bytes).unwrap())
    };

    let key = [Command::Backspace, Command::Delete][rng.usize(..2)].clone();
    let is_opaque = |item: Item<'_>| matches!(item, Item::Open(own) if own.name().starts_with("alien") || own.name() == "blockImage");
    let removes_opaque = key.run(&before, &Caret::at(at)).is_ok_and(|edited| {
        let mut all = edited.transaction.operations().iter();
        all.any(|own| matches!(own, Operation::Replace(both) if both.remove.items().any(is_opaque)))
    });
    if let Some(after) = press(std::slice::from_ref(&key)) {
        let counts = |html: &str| {
            let atoms = dom::parse(html).atoms();
            let count = |wanted: &dyn Fn(&str) -> bool| atoms.iter().filter(|(atom, _)| wanted(atom)).count();
            [
                count(&|atom| atom.chars().all(char::is_alphanumeric)),
                count(&|atom| ["<!--", "<script", "<form", "<style"].iter().any(|start| atom.starts_with(start))),
            ]
        };
        let ([letters, unseen], [letters_left, unseen_left]) = (counts(html), counts(&after));
        // An opaque node is one thing, whatever it holds.
        let is_one_thing = removes_opaque || (letters <= letters_left + 1 && unseen <= unseen_left);
        assert!(is_one_thing, "{key:?} at {at} of {html:?} gave {after:?}");
    }

    // In an empty line, Enter leaves a list. Bare text gets tags, which then stay.
    let line = before.node_around(at).unwrap();
    let has_tags =
        line.element().unwrap().internal().generated.is_none() || line.parent().unwrap().name() == "listItem";
    if has_tags
        && line.inner_range().from < at
        && let Some(after) = press(&[Command::Enter, Command::Backspace])
    {
        assert_eq!(after, html, "at {at}");
    }
}

#[test]
fn a_key_removes_one_thing_that_is_seen_and_backspace_takes_back_enter() {
    for_seeds(1500, |rng| {
        let (html, syntax) = any_page(rng);
        check_keys(rng, &html, syntax);
    });
}

#[test]
#[ignore = "needs a folder of pages in LINMOD_PAGES"]
fn real_pages() {
    for html in crate::real_pages().filter_map(|bytes| String::from_utf8(bytes).ok()) {
        for_seeds(4, |rng| check_keys(rng, &html, linmod::Syntax::Html));
    }
}
