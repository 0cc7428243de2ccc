//! What a page lists, with positions in UTF-16 units.

use std::ops::Range;

use linmod::build::Found;
use linmod::html::{Lines, recounted};
use linmod::{Address, Editor, Error, Part};
use serde_json::{Value, json};

/// `mark_len` units come before the text.
fn spans(text: &str, mark_len: usize, ranges: impl Iterator<Item = Range<usize>>) -> Vec<[usize; 2]> {
    let counted = recounted(text, &ranges.collect::<Vec<_>>(), |piece| piece.encode_utf16().count());
    counted.into_iter().map(|range| [mark_len + range.start, mark_len + range.end]).collect()
}

pub(crate) fn matches(editor: &Editor, mark_len: usize, found: &[Found]) -> Result<Value, Error> {
    let (sources, text) = (editor.sources(found)?, editor.page()?.text());
    let line_ends: Vec<_> = text.match_indices(['\n', '\r']).map(|(index, _)| index + 1).collect();
    let line_start = |position| line_ends[..line_ends.partition_point(|&end| end <= position)].last().copied();
    let leads = sources.iter().flatten().map(|source| line_start(source.start).unwrap_or(0)..source.start);
    let mut places = spans(text, mark_len, sources.iter().flatten().cloned()).into_iter().zip(spans(text, 0, leads));
    let mut lines = Lines::new(text);
    let record = |(found, source): (&Found, &Option<Range<usize>>)| {
        let (span, lead) = source.as_ref().and_then(|_| places.next()).unzip();
        json!({
            "text": found.text(),
            "line": source.as_ref().map(|source| lines.locate(source.start).line),
            "column": lead.map(|[start, end]| end - start + 1),
            "span": span,
            "groups": Vec::from_iter(found.groups()),
            "number": found.number(),
        })
    };
    Ok(found.iter().zip(&sources).map(record).collect())
}

pub(crate) fn headings(editor: &Editor, mark_len: usize, part: &Part) -> Result<Value, Error> {
    let all = editor.headings(part)?;
    let spans = spans(editor.page()?.text(), mark_len, all.iter().map(|own| own.range.clone()));
    Ok(all
        .iter()
        .zip(spans)
        .map(|(own, span)| {
            json!({
                "level": own.level, "text": own.text, "line": own.line,
                "selector": own.selector, "size": own.size, "span": span,
            })
        })
        .collect())
}

pub(crate) fn addresses(text: &str, mark_len: usize, all: &[Address]) -> Value {
    let mut lines = Lines::new(text);
    let record = |(own, span): (&Address, [usize; 2])| json!({"url": own.url, "holder": own.holder, "line": lines.locate(own.range.start).line, "span": span});
    all.iter().zip(spans(text, mark_len, all.iter().map(|own| own.range.clone()))).map(record).collect()
}

pub(crate) fn wiki(editor: &mut Editor, listed: &str) -> Result<Value, Error> {
    let (document, wiki) = (editor.model()?.clone(), editor.wiki()?);
    let text = |range: linmod::Range| document.text(range).ok();
    Ok(match listed {
        "links" => wiki.links().iter().map(|own| json!({"title": own.title, "text": text(own.range)})).collect(),
        "categories" => {
            wiki.categories().iter().map(|own| json!({"title": own.title, "sortKey": own.sort_key})).collect()
        }
        "templates" => {
            wiki.templates().iter().map(|own| json!({"name": own.name, "parameters": own.parameters})).collect()
        }
        _ => (wiki.references().iter())
            .map(|own| json!({"name": own.name, "group": own.group, "text": own.body.and_then(text)}))
            .collect(),
    })
}
