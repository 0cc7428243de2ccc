//! A small editor for the terminal: `cargo run --package linmod --features files --example terminal FILE.html`.
//!
//! It shows each line of the page with the markers of its lists, and saves only the bytes that were edited.

use std::error::Error;
use std::io::{Write, stdout};
use std::path::Path;

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::style::{Attribute, Print, SetAttribute};
use crossterm::{cursor, execute, queue, terminal};
use linmod::build::commands::{self, Command, ListStyle, Perform, TableEdit, Unit};
use linmod::model::{Item, Node, Role};
use linmod::{Annotation, Document, Editor, Range};

const HELP: &str = "^S save  ^Q quit  ^Z undo  ^Y redo  ^B bold  ^L list  ^N numbers  Tab indent  ^R row  ^K column";

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    let path = std::env::args().nth(1).ok_or("name an HTML file")?;
    let on_disk = std::fs::read(&path)?;
    let mut editor = Editor::read(&on_disk)?;
    editor.set_caret(Range::at(commands::nearest_position(editor.model()?, 0).unwrap_or(0)));
    terminal::enable_raw_mode()?;
    execute!(stdout(), terminal::EnterAlternateScreen, event::EnableBracketedPaste)?;
    let outcome = run(&mut editor, path.as_ref(), on_disk);
    execute!(stdout(), event::DisableBracketedPaste, terminal::LeaveAlternateScreen)?;
    terminal::disable_raw_mode()?;
    outcome
}

fn run(editor: &mut Editor, path: &Path, mut on_disk: Vec<u8>) -> Outcome {
    let mut status = HELP.to_owned();
    loop {
        draw(editor, &status)?;
        let done = match event::read()? {
            Event::Key(key) if key.kind == KeyEventKind::Release => continue,
            Event::Key(KeyEvent { code: KeyCode::Char('q'), modifiers: KeyModifiers::CONTROL, .. }) => return Ok(()),
            Event::Key(KeyEvent { code: KeyCode::Char('s'), modifiers: KeyModifiers::CONTROL, .. }) => {
                save(editor, path, &mut on_disk)
            }
            Event::Key(key) => press(editor, key).map(|()| HELP.into()),
            Event::Paste(text) => editor.perform(&Command::PasteText(text)).map(|_| HELP.into()).map_err(Into::into),
            _ => continue,
        };
        status = done.unwrap_or_else(|error| error.to_string());
    }
}

/// Replaces the file in one step, unless another program has changed it.
fn save(editor: &Editor, path: &Path, on_disk: &mut Vec<u8>) -> Outcome<String> {
    let saved = editor.save()?;
    linmod::files::replace(path, on_disk, &saved.bytes)?;
    *on_disk = saved.bytes;
    Ok(saved.warnings.first().map_or("saved".into(), |warning| format!("saved, but {warning}")))
}

fn press(editor: &mut Editor, key: KeyEvent) -> Outcome {
    let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
    let command = match key.code {
        KeyCode::Char('z') if is_control => return Ok(editor.undo().map(drop)?),
        KeyCode::Char('y') if is_control => return Ok(editor.redo().map(drop)?),
        KeyCode::Char('b') if is_control => Command::ToggleAnnotation(Annotation::bold()),
        KeyCode::Char('w') if is_control => Command::BackspaceWord,
        KeyCode::Char('l') if is_control => Command::ToggleList(ListStyle::Bullet),
        KeyCode::Char('n') if is_control => Command::ToggleList(ListStyle::Number),
        KeyCode::Char('r') if is_control => Command::Table(TableEdit::InsertRowAfter),
        KeyCode::Char('k') if is_control => Command::Table(TableEdit::InsertColumnAfter),
        KeyCode::Char(c) if !is_control => Command::Type(c.into()),
        KeyCode::Enter => Command::Enter,
        KeyCode::Backspace => Command::Backspace,
        KeyCode::Delete => Command::Delete,
        KeyCode::Tab => Command::Indent,
        KeyCode::BackTab => Command::Outdent,
        _ => {
            move_cursor(editor, key);
            return Ok(());
        }
    };
    Ok(editor.perform(&command).map(drop)?)
}

fn selection(editor: &Editor) -> Range {
    editor.caret().and_then(|caret| caret.range()).unwrap_or(Range::at(0))
}

/// Shift selects, and Control moves by words.
fn move_cursor(editor: &mut Editor, key: KeyEvent) {
    let document = editor.document();
    let Range { from, to } = selection(editor);
    let unit = if key.modifiers.contains(KeyModifiers::CONTROL) { Unit::Word } else { Unit::Grapheme };
    let line = document.node_around(to).map_or(Range::at(to), |line| line.inner_range());
    let moved = match key.code {
        KeyCode::Left => commands::previous_position(document, to, unit),
        KeyCode::Right => commands::next_position(document, to, unit),
        KeyCode::Up => commands::previous_position(document, line.from, Unit::Grapheme),
        KeyCode::Down => commands::next_position(document, line.to, Unit::Grapheme),
        KeyCode::Home => Some(line.from),
        KeyCode::End => Some(line.to),
        _ => None,
    };
    let to = moved.unwrap_or(to);
    editor.set_caret(Range::new(if key.modifiers.contains(KeyModifiers::SHIFT) { from } else { to }, to));
}

/// Draws the lines around the cursor, so the cost follows the screen and not the page.
fn draw(editor: &Editor, status: &str) -> Outcome {
    let document = editor.document();
    let selection = selection(editor);
    let height = terminal::size()?.1;
    let line_of = |position: Option<usize>| document.node_around(position?).ok();
    let above =
        |line: &Node<'_>| line_of(commands::previous_position(document, line.inner_range().from, Unit::Grapheme));
    let below = |line: &Node<'_>| line_of(commands::next_position(document, line.inner_range().to, Unit::Grapheme));
    let top = std::iter::successors(line_of(Some(selection.to)), above).take(usize::from(height / 2).max(1)).last();

    let mut screen = stdout().lock();
    queue!(screen, terminal::Clear(terminal::ClearType::All), terminal::DisableLineWrap)?;
    for (row, line) in (0..height.saturating_sub(1)).zip(std::iter::successors(top, below)) {
        queue!(screen, cursor::MoveTo(0, row), Print(margin(line)))?;
        draw_line(&mut screen, document, line.inner_range(), selection)?;
    }
    queue!(
        screen,
        cursor::MoveTo(0, height.saturating_sub(1)),
        Print(status),
        cursor::RestorePosition,
        terminal::EnableLineWrap
    )?;
    Ok(screen.flush()?)
}

fn margin(line: Node<'_>) -> String {
    let marker = |node: Node<'_>| match node.spec().role() {
        Some(Role::Item) if node.offset() + 1 == line.offset() => "* ",
        Some(Role::Item) => "  ",
        Some(Role::Quote) => "> ",
        Some(Role::Cell) => "| ",
        _ if node.name() == "heading" => "# ",
        _ => "",
    };
    line.path().map(marker).collect::<Vec<_>>().into_iter().rev().collect()
}

fn draw_line(screen: &mut impl Write, document: &Document, line: Range, selection: Range) -> Outcome {
    let mut cuts = vec![line.from, line.to];
    cuts.extend([selection.from, selection.to].into_iter().filter(|end| (line.from..=line.to).contains(end)));
    cuts.sort_unstable();
    for part in cuts.windows(2) {
        if part[0] == selection.to {
            queue!(screen, cursor::SavePosition)?;
        }
        let is_selected = selection.start() <= part[0] && part[1] <= selection.end();
        for item in document.items_in(part[0]..part[1])? {
            let style = if item.annotations().is_empty() { Attribute::NormalIntensity } else { Attribute::Bold };
            let text = match item {
                Item::Text(run) => run.text().replace(char::is_control, " "),
                Item::Open(_) => "□".into(),
                Item::Close(_) => continue,
            };
            let background = if is_selected { Attribute::Reverse } else { Attribute::NoReverse };
            queue!(screen, SetAttribute(style), SetAttribute(background), Print(text), SetAttribute(Attribute::Reset))?;
        }
    }
    Ok(())
}
