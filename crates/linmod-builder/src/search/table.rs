//! Reading the file of a word list. A misread pair would land in every page, so a line that can mean two things is refused.

use super::ListError;

/// What people call the two columns, without a word such as "text" after it.
const HEADINGS: [&[&str]; 2] = [
    &[
        "old",
        "from",
        "find",
        "search",
        "source",
        "original",
        "before",
        "wrong",
        "incorrect",
        "current",
        "replace",
        "term",
    ],
    &[
        "new",
        "to",
        "replace",
        "replacement",
        "with",
        "target",
        "after",
        "right",
        "correct",
        "correction",
        "translation",
    ],
];

type Row = (usize, [String; 2]);

#[derive(Clone, Copy)]
struct Cell<'a> {
    text: &'a str,
    is_quoted: bool,
}

/// Each pair with its line.
pub(super) fn pairs(text: &str) -> Result<Vec<Row>, ListError> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let has_tabs = text.lines().any(|line| line.contains('\t') && !line.trim().is_empty());
    let rows = match (!has_tabs).then(|| [b',', b';'].map(|delimiter| rows(&text, delimiter))) {
        None => rows(&text, b'\t')?,
        Some([Ok(rows), Ok(_)]) if !rows.is_empty() => {
            let cause = "it has both a comma and a semicolon, and either may part the texts; put each text in quotes";
            return Err(ListError { line: rows[0].0, cause });
        }
        Some([Ok(rows), _] | [_, Ok(rows)]) => rows,
        Some([Err(by_comma), Err(by_semicolon)]) => {
            let is_by_semicolon = by_semicolon.line > by_comma.line || !text.contains(',');
            return Err(if is_by_semicolon { by_semicolon } else { by_comma });
        }
    };
    match &rows[..] {
        [(line, first), _, ..] if first.iter().zip(HEADINGS).all(|(text, names)| is_heading(text, names)) => {
            Err(ListError {
                line: *line,
                cause: "it may be a header; remove it, or if it is a pair, put it below another",
            })
        }
        _ => Ok(rows),
    }
}

fn is_heading(text: &str, names: &[&str]) -> bool {
    let text = text.to_lowercase();
    let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_filler = |word: &&str| {
        ["text", "word", "term", "phrase", "value", "name", "spelling", "with", "for", "what"].contains(word)
    };
    words.split_first().is_some_and(|(first, rest)| names.contains(first) && rest.iter().all(is_filler))
}

fn rows(text: &str, delimiter: u8) -> Result<Vec<Row>, ListError> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    // Text that is in memory, in rows of any length, cannot fail to read.
    for record in reader.records().flatten().filter(|record| record.iter().any(|field| !field.trim().is_empty())) {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let spelled = text[start..].trim_start_matches('\n');
        let line = line + text.len() - start - spelled.len();
        let pair = cells(&record, spelled, delimiter).and_then(|cells| pair(&cells, delimiter));
        rows.push((line, pair.map_err(|cause| ListError { line, cause })?));
    }
    Ok(rows)
}

/// The reader drops any quote that it has no use for, so each cell is held against its spelling.
fn cells<'a>(record: &'a csv::StringRecord, mut spelled: &str, delimiter: u8) -> Result<Vec<Cell<'a>>, &'static str> {
    const OPEN: &str = "a quote does not end where its text does; write a quote that is text as \"\", in a quoted text";
    let cell = |text: &'a str| {
        let is_quoted = spelled.starts_with('"');
        let expected = if is_quoted { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.into() };
        let has_taken_rows = text.contains('\n') && text.contains(char::from(delimiter));
        let rest = spelled.strip_prefix(&expected).filter(|_| !has_taken_rows).ok_or(OPEN)?;
        spelled = rest.get(1..).unwrap_or_default();
        Ok(Cell { text, is_quoted })
    };
    record.iter().map(cell).collect()
}

fn pair(cells: &[Cell<'_>], delimiter: u8) -> Result<[String; 2], &'static str> {
    let [old, new, more @ ..] = cells else { return Err("expected the old and the new text") };
    if !new.is_quoted && new.text.trim_start().starts_with('"') {
        return Err("a space stands before a quote, so the quote would be text; remove the space");
    }
    // A spreadsheet ends each row with empty cells if it has ever had more columns.
    if more.iter().any(|cell| !cell.text.trim().is_empty()) {
        return Err("expected the old and the new text, but there is a third column");
    }
    // Between tabs, a spreadsheet quotes every cell, or only those that need it.
    let is_needless = |cell: &Cell<'_>| {
        cell.is_quoted
            && cell.text.trim() == cell.text
            && !cell.text.is_empty()
            && !cell.text.contains(['"', ',', ';', '\n'])
    };
    let is_bare = |cell: &Cell<'_>| !cell.is_quoted && !cell.text.is_empty() && cell.text.parse::<f64>().is_err();
    if delimiter == b'\t' && [(old, new), (new, old)].iter().any(|(one, other)| is_needless(one) && is_bare(other)) {
        return Err("the quotes may be a part of the text; remove them, or write \"\"\"tea\"\"\" to keep them");
    }
    unpadded(*old, *new).ok_or("a space at the edge of a text may be meant; remove it, or put that text in quotes")
}

/// `None` if the spaces around a text may be more than padding.
fn unpadded(old: Cell<'_>, new: Cell<'_>) -> Option<[String; 2]> {
    let [from, to] = [old, new].map(|cell| if cell.is_quoted { cell.text } else { cell.text.trim() });
    let is_padded = |cell: Cell<'_>, text: &str| cell.text.len() > text.len();
    let has_words = from.ends_with(char::is_alphanumeric) && !to.is_empty() && from != to;
    let is_meant = match (is_padded(old, from), is_padded(new, to)) {
        (false, false) => false,
        (false, true) => !has_words,
        (true, _) => !has_words || !old.text.starts_with(from) || !new.text.ends_with(to),
    };
    (!is_meant).then(|| [from.into(), to.into()])
}
