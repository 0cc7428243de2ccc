//! An editor's commands. In a case, `^` is the cursor, and `[` and `]` are the ends of a range.

#![cfg(all(feature = "builder", feature = "converter"))]

use linmod::build::commands::{self, Caret, Command, ListStyle, Perform, TableEdit, Unit};
use linmod::{Authority, Converter, Editor, Range, Rebasing, Selection};
use test_case::test_case;

use Command::{Backspace, Delete, Enter, Indent, Outdent, Table};

const BULLETS: Command = Command::ToggleList(ListStyle::Bullet);

fn paste(html: &str) -> Command {
    Command::Paste(Converter::web().parse_pasted(html).unwrap())
}

fn open(marked: &str) -> Editor {
    let with_marks = Editor::parse(marked).unwrap();
    let offset = |mark| with_marks.find(mark).first().map(|range| range.from);
    let range = offset("^").map_or_else(|| Range::new(offset("[").unwrap(), offset("]").unwrap() - 1), Range::at);
    let mut editor = Editor::parse(&marked.replace(['^', '[', ']'], "")).unwrap();
    editor.set_caret(range);
    editor
}

/// The page after a command, with a `^` typed to show the cursor and its markup. It has to undo to its bytes and its caret.
fn check(marked: &str, command: &Command) -> String {
    let mut editor = open(marked);
    let (before, caret) = (editor.render(), editor.caret());
    editor.perform(command).unwrap();
    editor.perform(&Command::Type("^".into())).unwrap();
    let saved = editor.save().unwrap();
    assert_eq!(saved.warnings, []);
    while editor.undo().unwrap().is_some() {}
    assert_eq!((editor.render(), editor.caret().unwrap().range()), (before, caret.unwrap().range()));
    String::from_utf8(saved.bytes).unwrap()
}

#[test_case("<pre>a^b</pre>" => "<pre>a\n^b</pre>"; "in pre types a newline")]
#[test_case("<table><tr><td>^a</td></tr></table>" => "<table><tr><td><p></p>^a</td></tr></table>"; "at the start of a cell keeps the empty line")]
#[test_case("<h2 id=a>^a</h2>" => "<p></p><h2 id=a>^a</h2>"; "before the first heading leaves the cursor in it")]
#[test_case("<ul><li>a</li><li>^</li><li>b</li></ul>" => "<ul><li>a</li></ul><p>^</p><ul><li>b</li></ul>"; "in an empty middle item leaves the list")]
#[test_case("<ul><li>^</li></ul>" => "<p>^</p>"; "in an empty only item gives a paragraph")]
#[test_case("<ul><li>a[b</li><li>c]d</li></ul>" => "<ul><li>a</li><li>^d</li></ul>"; "over two items leaves two")]
#[test_case("<h2>a[b</h2><p>c]d</p>" => "<h2>a</h2><h2>^d</h2>"; "over a heading and a paragraph leaves two headings")]
#[test_case("<P id=a CLASS=b>&eacute;^&eacute;</P>" => "<P id=a CLASS=b>&eacute;</P><P CLASS=b>^&eacute;</P>"; "keeps the spelling and one id")]
fn enter(marked: &str) -> String {
    check(marked, &Enter)
}

#[test_case("<p>a<img>^</p>" => "<p>a^</p>"; "removes an image")]
#[test_case("<p>a</p><hr><p>^b</p>" => "<p>a</p><p>^b</p>"; "removes a rule")]
#[test_case("<ul><li>a</li><li>^b</li></ul>" => "<ul><li>a^b</li></ul>"; "joins the text of two items")]
#[test_case("<p>a</p><ul><li>^b</li></ul>" => "<p>a</p><p>^b</p>"; "lifts a first item")]
#[test_case("<p>a</p><blockquote><p>^b</p></blockquote>" => "<p>a</p><p>^b</p>"; "lifts a first quoted line")]
#[test_case("<ul><li>a</li></ul><p>^b</p>" => "<ul><li>a^b</li></ul>"; "after a list joins the text")]
#[test_case("<table><tr><td>a</td></tr></table><p>^b</p>" => "<table><tr><td>a</td></tr></table><p>^b</p>"; "after a table stays")]
#[test_case("<ul><li>a</li><li>^b<ul><li>c</li></ul></li></ul>" => "<ul><li>a^b<ul><li>c</li></ul></li></ul>"; "takes a sublist along")]
#[test_case("<p>a</p><!--c--><p>^b</p>" => "<p>a^b</p><!--c-->"; "keeps a comment between lines")]
#[test_case("<p>ab<!--c-->^</p>" => "<p>a^<!--c--></p>"; "passes over a comment")]
#[test_case("<table><tr><td>a[b</td><td>c</td><td>d]e</td></tr></table>" => "<table><tr><td>a^</td><td></td><td>e</td></tr></table>"; "over cells empties them")]
#[test_case("<p>a[b</p><table><tr><td>c</td></tr><tr><td>d]e</td></tr></table>" => "<p>a^</p><table><tr><td></td></tr><tr><td>e</td></tr></table>"; "into a table keeps its rows")]
fn backspace(marked: &str) -> String {
    check(marked, &Backspace)
}

#[test_case("<p>a^</p><ul><li>b</li><li>c</li></ul>" => "<p>a^b</p><ul><li>c</li></ul>"; "before a first item joins")]
#[test_case("<p>a^</p><blockquote><p>b</p></blockquote>" => "<p>a^b</p>"; "before a quoted line joins")]
#[test_case("<ul><li>a^</li></ul>" => "<ul><li>a^</li></ul>"; "at the end of a last list does nothing")]
fn delete(marked: &str) -> String {
    check(marked, &Delete)
}

#[test_case("<p>a^b</p>", "<ul><li>x</li></ul>" => "<p>a</p><ul><li>x^</li></ul><p>b</p>"; "a list mid line stays a list")]
#[test_case("<p>a^b</p>", "<h2>x</h2><p>y</p>" => "<p>a</p><h2>x</h2><p>y^b</p>"; "a heading and a paragraph mid line stay blocks")]
#[test_case("<ul><li>a^</li></ul>", "<ol><li>x<li>y</ol>" => "<ul><li>a</li><li>x</li><li>y^</li></ul>"; "a list into an item gives siblings")]
#[test_case("<p>^</p>", "<h2>x</h2>" => "<h2>x^</h2>"; "a heading into an empty paragraph stays one")]
#[test_case("<h2>a^b</h2>", "<p>x</p><p>y</p>" => "<h2>ax</h2><p>y^b</p>"; "paragraphs into a heading end it")]
#[test_case("<p>^</p>", "a<br>b" => "<p>a<br>b^</p>"; "a line break stays")]
#[test_case("<p><b>a^b</b></p>", "<a href=/x>x</a>" => r#"<p><b>a<a href="/x">x</a>^b</b></p>"#; "a link into bold is bold")]
#[test_case("<p>a^</p>", "<a href=/x>x</a>" => r#"<p>a<a href="/x">x</a>^</p>"#; "typing after a link is plain")]
#[test_case("<p>^</p><p>a</p>", "<td>x" => "<table><tbody><tr><td>x</td></tr></tbody></table><p>^a</p>"; "typing after a table is on the next line")]
#[test_case("<pre>a^</pre>", "<p>x<p><b>y" => "<pre>ax\ny^</pre>"; "preformatted text gets text")]
#[test_case("<p>^</p>", "<script>a()</script><a href=' java&#9;script:a()' onclick=a()>x</a><img src=file:a onerror=a()><svg onload=a()>" => "<p>x^</p>"; "nothing that runs is kept")]
#[test_case("<p>^</p>", "<b style='font-weight: normal'><p>x<o:p></o:p><p>&nbsp;<p><!--a-->y</b>" => "<p>x</p><p>y^</p>"; "the clutter of office programs goes")]
#[test_case("<p>^</p>", "<p style='mso-list:l0 level1'><span style='mso-list:Ignore'>1.</span>x<p style='mso-list:l0 level2'>y" => "<ol><li>x<ul><li>y^</li></ul></li></ol>"; "a list from word becomes a list")]
fn pasting(marked: &str, html: &str) -> String {
    check(marked, &paste(html))
}

#[test_case("<h2>a^</h2>", BULLETS => "<ul><li><h2>a^</h2></li></ul>"; "toggling a heading makes an item")]
#[test_case("<ul><li>a<ul><li>b^</li></ul></li></ul>", BULLETS => "<ul><li>a</li></ul><p>b^</p>"; "toggling a nested item leaves all lists")]
#[test_case("<ul><li>a^</li></ul>", Indent => "<ul><li>a^</li></ul>"; "a first item is not indented")]
#[test_case("<ul><li>a<ol><li>b</li></ol></li><li>c^</li></ul>", Indent => "<ul><li>a<ol><li>b</li><li>c^</li></ol></li></ul>"; "indenting joins a sublist of another style")]
#[test_case("<ul><li>a<ul><li>b^</li><li>c</li></ul></li></ul>", Outdent => "<ul><li>a</li><li>b^<ul><li>c</li></ul></li></ul>"; "outdenting adopts the later siblings")]
#[test_case("<ul><li>a</li><ul><li>b^</li></ul></ul>", Outdent => "<ul><li>a</li><li>b^</li></ul>"; "outdenting from a list that is straight in a list")]
fn lists(marked: &str, command: Command) -> String {
    check(marked, &command)
}

#[test_case("<tr><th>a^</th></tr>", TableEdit::InsertRowAfter => "<tr><th>a^</th></tr><tr><td></td></tr>"; "a row outside the header row has data")]
#[test_case("<tr><th>a^</th></tr><tr><th>b</th></tr>", TableEdit::InsertColumnAfter => "<tr><th>a^</th><td></td></tr><tr><th>b</th><td></td></tr>"; "a column outside the header column has data")]
#[test_case("<tr><td>a^</td><td>b</td></tr>", TableEdit::RemoveRows => "<p>^</p>"; "the table goes with its only row")]
#[test_case("<tr><td>a^</td></tr><tr><td>b</td></tr>", TableEdit::RemoveColumns => "<p>^</p>"; "the table goes with its only column")]
#[test_case("<tr><td>[a</td><td>b]</td></tr>", TableEdit::MergeCells => r#"<tr><td colspan="2">^a<p>b</p></td></tr>"#; "merging keeps both texts")]
#[test_case("<tr><td>[a</td></tr><tr><td>]</td></tr><tr><td>c</td></tr>", TableEdit::MergeCells => "<tr><td>^a</td></tr><tr><td>c</td></tr>"; "merging whole rows drops the empty one")]
#[test_case("<tr><td>a</td><td>b^</td></tr><tr></tr>", TableEdit::InsertColumnAfter => "<tr><td>a</td><td>b^</td><td></td></tr><tr><td></td><td></td><td></td></tr>"; "a short row is filled up to a new column")]
#[test_case("<tr><td rowspan=9999999>a</td><td>b^</td></tr>", TableEdit::InsertRowAfter => "<tr><td>a</td><td>b^</td></tr><tr><td></td><td></td></tr>"; "a huge span ends with its section")]
fn tables(rows: &str, edit: TableEdit) -> String {
    check(&format!("<table>{rows}</table>"), &Table(edit)).replace("<table>", "").replace("</table>", "")
}

#[test]
fn a_table_whose_cells_overlap_is_refused() {
    let mut editor = open("<table><tr><td>a^</td><td rowspan=2>b</td></tr><tr><td colspan=2>c</td></tr></table>");
    assert!(editor.perform(&Table(TableEdit::InsertRowAfter)).unwrap_err().to_string().contains("overlap"));
}

#[test]
fn selected_cells_are_emptied_and_travel_as_visualeditor_spells_them() {
    let mut editor = open("<table><tr><td>a^</td><td>b</td></tr><tr><td>c</td><td>d</td></tr></table>");
    let grid = commands::Grid::around(editor.document(), 1).unwrap();
    let cells = grid.select(grid.cell(0, 1).unwrap(), grid.cell(1, 1).unwrap());
    let json = serde_json::to_string(&Selection::from(cells)).unwrap();
    assert!(json.contains(r#""fromCol":1,"fromRow":0"#), "{json}");
    editor.set_caret(Caret::of(&serde_json::from_str(&json).unwrap()).unwrap());
    editor.perform(&Delete).unwrap();
    assert_eq!(editor.render(), "<table><tr><td>a</td><td></td></tr><tr><td>c</td><td></td></tr></table>");
}

#[test_case(Unit::Grapheme => vec![2, 4, 5, 6, 7, 8, 10, 15, 16, 19, 20]; "by grapheme")]
#[test_case(Unit::Word => vec![4, 8, 10, 15, 16, 19, 20]; "by word")]
fn the_cursor_moves(unit: Unit) -> Vec<usize> {
    let editor = Editor::parse("<p>ae\u{301}, <b>b</b>c<img></p><hr><div>d</div><p>e</p>").unwrap();
    let document = editor.document();
    let start = commands::nearest_position(document, 0);
    let forward: Vec<_> = std::iter::successors(start, |&at| commands::next_position(document, at, unit)).collect();
    let end = commands::nearest_position(document, usize::MAX);
    let back = std::iter::successors(end, |&at| commands::previous_position(document, at, Unit::Grapheme));
    assert_eq!((end, back.last()), (forward.last().copied(), start));
    forward[1..].to_vec()
}

#[test]
fn a_run_of_typing_is_one_step_until_the_cursor_moves() {
    let mut editor = open("<p>[a] b</p>");
    let type_in = |editor: &mut Editor, text: &str| {
        text.chars().for_each(|c| drop(editor.perform(&Command::Type(c.into())).unwrap()));
    };
    type_in(&mut editor, "tea");
    editor.set_caret(Caret::at(6));
    type_in(&mut editor, "un");
    let state = |editor: &Editor| (editor.render(), editor.caret().unwrap().range().unwrap());
    editor.undo().unwrap();
    assert_eq!(state(&editor), ("<p>tea b</p>".into(), Range::at(6)));
    editor.undo().unwrap();
    assert_eq!(state(&editor), ("<p>a b</p>".into(), Range::new(1, 2)));
    editor.redo().unwrap();
    assert_eq!(state(&editor), ("<p>tea b</p>".into(), Range::at(4)));
}

#[test]
fn a_client_undoes_its_typing_and_gets_its_cursor_back_among_others() {
    let mut authority = Authority::new(Converter::web().parse("<p>ab</p>").unwrap(), Rebasing::Spans);
    let [mut ours, mut theirs] = [1, 2].map(|author| authority.join(author));
    ours.select(Selection::Linear(Range::at(3)));
    theirs.select(Selection::Linear(Range::at(1)));
    ours.perform(&Command::Type("x".into())).unwrap();
    theirs.perform(&Command::Type("12".into())).unwrap();
    ours.receive(&authority.receive(2, &theirs.send().unwrap()).unwrap().unwrap()).unwrap();
    ours.perform(&Command::Type("y".into())).unwrap();
    ours.select(Selection::Null);
    ours.undo().unwrap();
    assert_eq!((&*ours.document().root().text(), ours.caret()), ("12ab", Some(Caret::at(5))));
}

#[test]
fn elements_that_only_read_alike_are_no_halves_of_one() {
    let html = r#"<ol start="2"><li value="3"><p><a name="n">x</a></p></li></ol>"#.repeat(2);
    for converter in [linmod::Converter::web(), linmod::Converter::visualeditor()] {
        let json = serde_json::to_string(&converter.parse(&html).unwrap()).unwrap();
        assert_eq!(converter.render(&linmod::Document::from_json(converter.schema(), &json).unwrap()), html);
    }
}

#[test]
fn an_authority_broadcasts_only_balanced_transactions() {
    use linmod::{Authority, Change, Data, Element, Item, Operation, ProtocolError, Rebasing, Transaction};

    let document = linmod::Converter::web().parse("<h1>Tea</h1>").unwrap();
    let end = document.data(4..5).unwrap();
    let mut with_line = Data::from_iter([Item::Close(&"heading".into())]);
    with_line.append(&Data::node(Element::new("paragraph"), ""));
    let operations = [Operation::Retain(4), Operation::replace(end, with_line), Operation::Retain(2)];
    let unbalanced = Transaction::new(operations).unwrap().with_author(1);

    let mut authority = Authority::new(document.clone(), Rebasing::Spans);
    let mut client = authority.join(1);
    client.edit(unbalanced.clone()).unwrap();
    let message = client.send().unwrap();
    let mut raw = message.clone();
    raw.change = Change::new(authority.history_len(), [unbalanced], &document);
    assert!(matches!(authority.receive(1, &raw), Err(ProtocolError::Unbalanced { index: 0 })));
    let broadcast = authority.receive(1, &message).unwrap().unwrap();
    assert!(broadcast.transactions()[0].is_balanced(&document));
    assert_eq!(authority.document(), client.document());
}
