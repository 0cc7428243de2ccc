//! EPUBs, judged by their members' bytes.

use std::fs;
use std::io::{Cursor, Read, Write};
use std::process::Command;

use tempfile::TempDir;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const BOOK: &[u8] = include_bytes!("../../../fixtures/recipes/tea.epub");

type Members = Vec<(String, CompressionMethod, String)>;

fn members(book: &[u8]) -> Members {
    let mut archive = ZipArchive::new(Cursor::new(book)).unwrap();
    let member = |index| {
        let mut member = archive.by_index(index).unwrap();
        let mut text = String::new();
        member.read_to_string(&mut text).unwrap();
        (member.name().unwrap().into_owned(), member.compression(), text)
    };
    (0..members_in(book)).map(member).collect()
}

fn members_in(book: &[u8]) -> usize {
    ZipArchive::new(Cursor::new(book)).unwrap().len()
}

fn with_member(name: &str, text: &str) -> Vec<u8> {
    let mut writer = ZipWriter::new_append(Cursor::new(BOOK.to_vec())).unwrap();
    writer.start_file(name, SimpleFileOptions::default()).unwrap();
    writer.write_all(text.as_bytes()).unwrap();
    writer.finish().unwrap().into_inner()
}

fn encryption(algorithm: &str) -> Vec<u8> {
    let data = format!(r#"<EncryptionMethod Algorithm="{algorithm}"/><CipherReference URI="book/a"/>"#);
    with_member("META-INF/encryption.xml", &format!("<encryption><EncryptedData>{data}</EncryptedData></encryption>"))
}

/// The status, the output, the messages, and the book afterwards.
fn run(book: &[u8], arguments: &str, other_file: &str) -> (i32, String, String, Vec<u8>) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.epub"), book).unwrap();
    fs::write(folder.path().join("other"), other_file).unwrap();
    let output =
        Command::new(env!("CARGO_BIN_EXE_linmod")).current_dir(&folder).args(arguments.split(' ')).output().unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "something was unpacked or left behind");
    let [printed, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), printed, said, fs::read(folder.path().join("a.epub")).unwrap())
}

#[test]
fn an_edit_changes_only_the_content_documents() {
    let (status, _, said, edited) = run(BOOK, "edit a.epub --replace colour color --keep-case --in-place", "");
    assert_eq!(
        (status, &*said),
        (0, "linmod: a.epub: note: \"colour\" is left in styles (1, book/style.css: line 1)\n")
    );
    let mut wanted = members(BOOK);
    for (_, _, text) in wanted.iter_mut().filter(|(name, ..)| name.ends_with("html")) {
        *text = text.replace("olour", "olor");
    }
    assert_eq!(members(&edited), wanted);
    assert_eq!(&edited[30..58], b"mimetypeapplication/epub+zip");
}

#[test]
fn a_book_without_a_match_keeps_its_bytes() {
    let (status, _, said, after) = run(BOOK, "edit a.epub --replace coffee tea --in-place", "");
    assert_eq!((status, &*said, &*after), (0, "linmod: a.epub: note: no match for \"coffee\"\n", BOOK));
}

#[test]
fn diffs_matches_and_warnings_name_the_member() {
    assert!(
        run(BOOK, "edit a.epub --replace hides masks --diff", "").1.starts_with("--- a.epub/book/text/two.xhtml\n")
    );
    assert_eq!(run(BOOK, "show a.epub --select i", "").1, "a.epub/book/text/thé.xhtml:7:46: <i>leaf</i>\n");
    let said = run(BOOK, "edit a.epub --remove br --check", "").2;
    assert!(said.starts_with("linmod: a.epub: book/text/two.xhtml: note: line 7: wrote a space"), "{said}");
}

#[test]
fn the_text_comes_in_reading_order() {
    let text = run(BOOK, "text a.epub", "").1;
    assert!(text.starts_with("Leaves\nColour tells much of a leaf.\nMilk\n"), "{text}");
}

#[test]
fn segments_go_back_to_their_own_documents() {
    let segments = run(BOOK, "segments a.epub", "").1;
    let (status, _, said, edited) =
        run(BOOK, "edit a.epub --from-segments other --in-place", &segments.replace("Milk", "Milch"));
    assert_eq!((status, &*said), (0, ""));
    let translated = |(name, method, text): (String, _, String)| (name, method, text.replace("Milk", "Milch"));
    assert_eq!(members(&edited), members(BOOK).into_iter().map(translated).collect::<Members>());
}

#[test]
fn an_obfuscated_font_is_no_obstacle() {
    assert_eq!(
        run(&encryption("http://www.idpf.org/2008/embedding"), "edit a.epub --replace Milk Tea --check", "").0,
        4
    );
}

#[test]
fn a_refused_book_is_left_as_it_is() {
    let cases = [
        (encryption("http://www.w3.org/2001/04/xmlenc#aes128-cbc"), "--strict", "book/a is encrypted"),
        (with_member("META-INF/signatures.xml", "<signatures/>"), "--strict", "signed"),
        (with_member("../large", &"a".repeat(99_000)), "--max-bytes=90000", "--max-bytes raises it"),
        (BOOK[..BOOK.len() - 30].to_vec(), "--strict", "not a sound zip"),
        (BOOK.to_vec(), "--rename-attr epub:type a:b", "nav.xhtml: edit 2"),
    ];
    for (book, flags, cause) in cases {
        let (status, _, said, after) = run(&book, &format!("edit a.epub --replace Milk Tea --in-place {flags}"), "");
        assert!(status == 1 && said.contains(cause) && after == book, "{cause}: {said}");
    }
}

#[test]
fn a_member_that_unpacks_to_too_much_is_refused() {
    let book = with_member("META-INF/encryption.xml", &format!("<encryption>{}</encryption>", " ".repeat(400_000)));
    assert_eq!(run(&book, "text a.epub", "").0, 0);
    let (status, _, said, _) = run(&book, "text a.epub --max-bytes 1000000", "");
    assert!(status == 1 && said.contains("far more than any text") && said.contains("--max-bytes"), "{said}");
}

#[test]
fn xml_that_hides_its_depth_is_refused() {
    let deep = format!("{}{}", r#"<a b="/>">"#.repeat(20_000), "</a>".repeat(20_000));
    let in_book = run(&with_member("META-INF/encryption.xml", &deep), "text a.epub", "");
    for (status, _, said, _) in [in_book, run(BOOK, "edit a.epub --from-segments other", &deep)] {
        assert!(status == 1 && said.contains("nested too deeply"), "{said}");
    }
}

#[test]
fn the_title_is_edited_only_everywhere() {
    let title = |arguments| {
        let (_, _, said, edited) = run(BOOK, arguments, "");
        let package = members(&edited).pop().unwrap().2;
        (package.contains("<dc:title>A&amp;B</dc:title>"), said.contains("book/package.opf: line 5"))
    };
    assert_eq!(title("edit a.epub --replace Tea A&B --everywhere --in-place"), (true, false));
    assert!(!title("edit a.epub --replace Tea A&B --in-place").0);
    assert!(run(BOOK, "edit a.epub --replace Tea A&B --check", "").2.contains("is left in the head"));
}

#[test]
fn two_books_are_compared_by_words() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.epub"), with_member("notes.txt", "")).unwrap();
    fs::write(folder.path().join("b.epub"), run(BOOK, "edit a.epub --replace Milk Cream --in-place", "").3).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_linmod"));
    let printed =
        String::from_utf8(command.current_dir(&folder).args(["diff", "a.epub", "b.epub"]).output().unwrap().stdout)
            .unwrap();
    assert!(printed.contains("[-Milk-]{+Cream+}") && printed.contains("only in a.epub: notes.txt"), "{printed}");
}

#[test]
fn an_id_that_another_chapter_links_to_stays() {
    let script = r#"[{"op": "insertHtml", "select": "nav", "at": "after", "html": "<p><a href='two.xhtml#n'>1</a></p>"},
        {"op": "wrapIn", "find": "Milk", "html": "<u id='n'>"}]"#;
    let linked = run(BOOK, "edit a.epub --script other --in-place", script).3;
    let (_, _, said, after) = run(&linked, "edit a.epub --unwrap u --in-place", "");
    let has_id = |(name, _, text): &(String, _, String)| name.ends_with("two.xhtml") && text.contains("<u id='n'>");
    assert!(said.contains("take away the id \"n\"") && members(&after).iter().any(has_id), "{said}");
    assert!(run(&linked, "edit a.epub --remove u --in-place", "").2.contains("book/text/nav.xhtml still refers to it"));
}
