//! Telling a file that is no page.

use std::path::Path;

use memchr::memmem;

/// How many bytes at the start of a file tell whether it is binary.
pub(crate) const SAMPLE: usize = 4096;

const SIGNATURES: [(&[u8], &str); 16] = [
    (b"PK\x03\x04", "a zip archive, such as an EPUB"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"BZh91AY", "a bzip2 archive"),
    (b"\xfd7zXZ\0", "an xz archive"),
    (b"\x28\xb5\x2f\xfd", "a zstd archive"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"Rar!\x1a", "a RAR archive"),
    (b"%PDF-", "a PDF"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF87a", "a GIF image"),
    (b"GIF89a", "a GIF image"),
    (b"\x7fELF", "a program"),
    (b"SQLite format 3\0", "an SQLite database"),
    (b"\xd0\xcf\x11\xe0", "an Office document"),
    (b"bplist00", "a web archive or a property list"),
];

/// What a file seems to be, if editing it as a page would damage it. The message says what to do instead.
///
/// ```
/// use linmod_html::NotAPage;
///
/// assert_eq!(NotAPage::of(b"id,body\n1,<b>tea</b>\n", Some("export.csv".as_ref())), Some(NotAPage::Csv));
/// assert_eq!(NotAPage::of(b"<b>tea</b>", None), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum NotAPage {
    #[error("this seems to be {0}, which is binary; unpack it or convert it first")]
    Binary(&'static str),
    #[error("this seems to be CSV, whose quoting an edit would break")]
    Csv,
    #[error("this seems to be JSON Lines, or other JSON")]
    JsonLines,
    #[error("this seems to be Markdown, not HTML; edit it as text")]
    Markdown,
    #[error("this seems to be CSS, not HTML; only its addresses can be listed and changed")]
    Css,
    #[error("this seems to be JavaScript, not HTML; edit it as text")]
    JavaScript,
    #[error("this seems to be a feed or an export, whose HTML is escaped or in CDATA")]
    Feed,
    #[error("this seems to be a template that is written by indentation, not as HTML; edit it as text")]
    Outline,
    #[error("this seems to be a template of plain text or of a program, not of HTML; edit it as text")]
    OtherTemplate,
}

impl NotAPage {
    /// Goes by the first bytes, then by the name's extension, then by the content. Linear at worst.
    pub fn of(bytes: &[u8], name: Option<&Path>) -> Option<Self> {
        binary(bytes).map(Self::Binary).or_else(|| Self::of_path(name?)).or_else(|| by_content(bytes, name))
    }

    fn of_path(path: &Path) -> Option<Self> {
        let inner = Path::new(path.file_stem()?);
        let is_text = || inner.extension().is_some_and(|own| ["txt", "text", "json"].iter().any(|text| own == *text));
        if crate::Syntax::dialect_of_path(path).is_some() && (is_text() || Self::of_path(inner).is_some()) {
            return Some(Self::OtherTemplate);
        }
        Some(match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "csv" | "tsv" => Self::Csv,
            "jsonl" | "ndjson" => Self::JsonLines,
            "md" | "markdown" | "mdx" => Self::Markdown,
            "css" | "scss" | "sass" | "less" => Self::Css,
            "js" | "mjs" | "cjs" | "jsx" | "ts" | "tsx" | "gjs" | "gts" => Self::JavaScript,
            "rss" | "atom" | "wxr" => Self::Feed,
            "pug" | "jade" | "haml" | "slim" => Self::Outline,
            _ => return None,
        })
    }
}

/// Whether a name ends in one of some extensions, in any case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

fn binary(bytes: &[u8]) -> Option<&'static str> {
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Some(what);
    }
    if bytes.get(257..263).is_some_and(|mark| matches!(mark, b"ustar\0" | b"ustar ")) {
        return Some("a tar archive");
    }
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    // A page can have a stray control character, and ISO-2022-JP has many escapes. One random byte in ten is another.
    let controls = usize::from(
        sample.iter().map(|&byte| u16::from((byte < 9) | ((byte > 13) & (byte < 32) & (byte != 27)))).sum::<u16>(),
    );
    let is_text = encoding_rs::Encoding::for_bom(bytes).is_some() || crate::encoding::xml_in_utf16(bytes).is_some();
    (!is_text && controls >= 8 && controls * 20 >= sample.len())
        .then_some("data of some other kind, or UTF-16 without a byte-order mark")
}

/// Whether text starts with rows of as many cells, where the first is a header or has quoted markup.
fn is_table(text: &[u8], delimiter: u8) -> bool {
    let rows = csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(text).into_byte_records();
    let Ok(rows) = rows.take(8).collect::<Result<Vec<_>, _>>() else { return false };
    let is_heading = |cell: &[u8]| !cell.starts_with(b" ") && !cell.iter().any(|byte| b"<>{}".contains(byte));
    let has_markup = |row: &csv::ByteRecord| row.iter().any(|cell| cell.contains(&b'<'));
    match &rows[..] {
        [first, ..] if first.len() < 2 || !is_heading(&first[0]) => false,
        [first, rest @ ..] if first.iter().all(is_heading) => {
            !first[first.len() - 1].is_empty() && rest.iter().any(has_markup)
        }
        _ => memmem::find(text.split(|&byte| byte == b'\n').next().unwrap_or_default(), &[delimiter, b'"', b'<'])
            .is_some(),
    }
}

fn by_content(bytes: &[u8], name: Option<&Path>) -> Option<NotAPage> {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii();
    let inside = text.strip_prefix(b"[").unwrap_or(text).trim_ascii_start().strip_prefix(b"{");
    if inside.is_some_and(|inside| inside.trim_ascii_start().starts_with(b"\""))
        && (text.ends_with(b"}") || text.ends_with(b"]"))
    {
        return Some(NotAPage::JsonLines);
    }
    if name.is_none() && !text.starts_with(b"<") && b",;\t".iter().any(|&delimiter| is_table(text, delimiter)) {
        return Some(NotAPage::Csv);
    }
    let start = &text[..text.len().min(SAMPLE)];
    let root = memchr::memchr_iter(b'<', start)
        .map(|at| &start[at + 1..])
        .find(|name| name.first().is_some_and(u8::is_ascii_alphabetic))?;
    let is_root = |name: &str| crate::lex::tag::starts_with_name(root, name);
    let holds_markup = || {
        let mut sections = memmem::find_iter(text, b"<![CDATA[").map(|at| &text[at + 9..]);
        sections.any(|section| memchr::memchr2(b'<', b']', section).is_some_and(|at| section[at] == b'<'))
    };
    let is_other_xml = text.starts_with(b"<?xml")
        && name.and_then(crate::Syntax::dialect_of_path).is_none()
        && !is_root("html")
        && !is_root("svg")
        && !crate::names::is_block(&String::from_utf8_lossy(
            &root[..root.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count()],
        ));
    (["rss", "feed", "rdf:RDF"].into_iter().any(is_root) || (is_other_xml && holds_markup())).then_some(NotAPage::Feed)
}
