//! Many phrases, each with its replacement.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Pairs of an old and a new text, for [`Search::list`](crate::Search::list). A clone shares them.
///
/// ```
/// use linmod_builder::WordList;
///
/// assert_eq!(WordList::parse("color\tcolour\n")?, WordList::new([("color", "colour")])?);
/// # Ok::<(), linmod_builder::ListError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WordList(pub(super) Arc<[(String, String)]>);

/// Why some pairs make no list.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct ListError {
    /// The line of the text, or the number of the pair, from 1.
    pub line: usize,
    /// What is wrong there.
    pub cause: &'static str,
}

type Row = (usize, Vec<String>);

impl WordList {
    /// A list of these pairs.
    ///
    /// # Errors
    /// An old text is empty, or has two replacements.
    pub fn new<T: Into<String>>(pairs: impl IntoIterator<Item = (T, T)>) -> Result<Self, ListError> {
        Self::of_rows((1..).zip(pairs.into_iter().map(|(old, new)| vec![old.into(), new.into()])).collect())
    }

    /// Reads lines that have the two texts parted by a tab, or CSV with commas or semicolons. Blank lines do not count.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or a line does not have two fields.
    pub fn parse(text: &str) -> Result<Self, ListError> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        if text.trim().contains('\t') || text.trim_end_matches('\n').ends_with('\t') {
            let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
            return Self::of_rows(lines.map(|(number, line)| (number, fields(line.split('\t')))).collect());
        }
        let [by_comma, by_semicolon] = [b',', b';'].map(|delimiter| csv_rows(&text, delimiter));
        let pairs_in = |rows: &[Row]| rows.iter().filter(|(_, fields)| fields.len() == 2).count();
        Self::of_rows(if pairs_in(&by_semicolon) > pairs_in(&by_comma) { by_semicolon } else { by_comma })
    }

    /// How many pairs it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no pairs.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn of_rows(rows: Vec<Row>) -> Result<Self, ListError> {
        let mut pairs = Vec::new();
        let mut known = FxHashMap::default();
        for (line, fields) in rows {
            let error = |cause| ListError { line, cause };
            let [old, new] = <[String; 2]>::try_from(fields).map_err(|_| error("expected the old and the new text"))?;
            match known.insert(old.clone(), new.clone()) {
                _ if old.trim().is_empty() => return Err(error("the old text is empty")),
                Some(earlier) if earlier != new => return Err(error("the old text already has another replacement")),
                Some(_) => {}
                None => pairs.push((old, new)),
            }
        }
        Ok(Self(pairs.into()))
    }
}

/// A spreadsheet ends each row with empty fields if it has ever had more columns.
fn fields<'a>(row: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut fields: Vec<_> = row.map(String::from).collect();
    while fields.len() > 2 && fields.pop_if(|last| last.is_empty()).is_some() {}
    fields
}

fn csv_rows(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    // Text that is in memory, in rows of any length, cannot fail to read.
    let rows = reader.records().flatten().filter(|record| record.iter().any(|field| !field.trim().is_empty()));
    let row = |record: csv::StringRecord| {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        (line + blank_lines, fields(record.iter()))
    };
    rows.map(row).collect()
}
