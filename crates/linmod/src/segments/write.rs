//! Writing segments for a translator.

use std::fmt::{self, Write};
use std::str::FromStr;

use linmod_html::plumbing::{SegmentPart, Within, escaped, segment_parts};
use linmod_html::{Segment, Syntax};
use serde_json::Value;

/// A kind of file for segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// A line for each, with `id`, `text`, `line` and `in`.
    JsonLines,
    /// The same, with `file` first.
    JsonLinesWithFiles,
    /// XLIFF 1.2, with `g` and `x` for the tags.
    Xliff,
    /// XLIFF 2.0, with `pc` and `ph`, and a `file` for each member of a book.
    Xliff2,
}

/// The tag of a language, such as `de` or `pt-BR`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Language(String);

/// The segments of one page or book.
#[derive(Clone, Debug)]
pub struct Listed {
    /// Its name, by which its translations find it again.
    pub file: String,
    /// The one that it is written in, if it says so.
    pub language: Option<Language>,
    /// In order.
    pub segments: Vec<Segment>,
}

impl FromStr for Language {
    type Err = &'static str;

    fn from_str(tag: &str) -> Result<Self, Self::Err> {
        let is_part =
            |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let is_tag = tag.starts_with(|c: char| c.is_ascii_alphabetic()) && tag.split('-').all(is_part);
        is_tag.then(|| Self(tag.into())).ok_or("expected the tag of a language, such as de or pt-BR")
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// [`Form::JsonLines`] for one page.
pub fn to_json_lines(segments: &[Segment]) -> String {
    write(&[Listed { file: String::new(), language: None, segments: segments.into() }], Form::JsonLines, None)
}

/// [`Form::Xliff`] for the one page `name`, which is in `language`.
pub fn to_xliff(segments: &[Segment], name: &str, language: &str) -> String {
    write(
        &[Listed { file: name.into(), language: language.parse().ok(), segments: segments.into() }],
        Form::Xliff,
        None,
    )
}

/// One file for the segments of some pages. XLIFF names the `target` language. Linear.
pub fn write(pages: &[Listed], form: Form, target: Option<&Language>) -> String {
    const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    let languages = |page: Option<&Listed>, [from, to]: [&str; 2]| {
        let source = page.and_then(|page| page.language.as_ref()).map_or("und", |own| &own.0);
        format!(r#"{from}="{source}"{}"#, target.map(|own| format!(r#" {to}="{own}""#)).unwrap_or_default())
    };
    let mut text = String::new();
    match form {
        Form::JsonLines | Form::JsonLinesWithFiles => pages.iter().for_each(|page| push_lines(page, form, &mut text)),
        Form::Xliff => {
            text = format!("{DECLARATION}\n<xliff version=\"1.2\" xmlns=\"urn:oasis:names:tc:xliff:document:1.2\">\n");
            for page in pages.iter().filter(|page| !page.segments.is_empty() || pages.len() == 1) {
                let languages = languages(Some(page), ["source-language", "target-language"]);
                let _ =
                    writeln!(text, "<file original=\"{}\" {languages} datatype=\"html\">\n<body>", quoted(&page.file));
                page.segments.iter().for_each(|segment| push_unit(&segment.id, segment, form, &mut text));
                text += "</body>\n</file>\n";
            }
            text += "</xliff>\n";
        }
        Form::Xliff2 => {
            let languages = languages(pages.iter().find(|page| page.language.is_some()), ["srcLang", "trgLang"]);
            text = format!(
                "{DECLARATION}\n<xliff version=\"2.0\" xmlns=\"urn:oasis:names:tc:xliff:document:2.0\" {languages}>\n"
            );
            push_files(pages, &mut text);
            text += "</xliff>\n";
        }
    }
    text
}

fn quoted(text: &str) -> String {
    escaped(text, Within::Attribute, Syntax::Xhtml)
}

fn push_lines(page: &Listed, form: Form, lines: &mut String) {
    let file = if form == Form::JsonLinesWithFiles {
        format!(r#""file":{},"#, Value::from(&*page.file))
    } else {
        String::new()
    };
    for segment in &page.segments {
        let [id, text, holder] = [&segment.id, &segment.text, &segment.holder].map(|own| Value::from(&**own));
        let _ = writeln!(lines, r#"{{{file}"id":{id},"text":{text},"line":{},"in":{holder}}}"#, segment.line);
    }
}

/// An id of XLIFF 2.0 cannot have the name of a book's member in it, so that becomes its file.
fn push_files(pages: &[Listed], xml: &mut String) {
    fn split(segment: &Segment) -> (Option<&str>, &str) {
        segment.id.rsplit_once('#').map_or((None, &segment.id), |(member, id)| (Some(member), id))
    }
    let files = pages
        .iter()
        .flat_map(|page| page.segments.chunk_by(|a, b| split(a).0 == split(b).0).map(move |own| (page, own)));
    for ((page, segments), number) in files.zip(1..) {
        let _ = writeln!(
            xml,
            r#"<file id="f{number}" original="{}">"#,
            quoted(split(&segments[0]).0.unwrap_or(&page.file))
        );
        segments.iter().for_each(|segment| push_unit(split(segment).1, segment, Form::Xliff2, xml));
        *xml += "</file>\n";
    }
    // The schema wants a file, and something in that.
    if pages.iter().all(|page| page.segments.is_empty()) {
        *xml += "<file id=\"f1\"><group id=\"g1\"/></file>\n";
    }
}

fn push_unit(id: &str, segment: &Segment, form: Form, xml: &mut String) {
    let source: String = segment_parts(&segment.text).map(|part| inline(part, form)).collect();
    let (id, holder) = (quoted(id), quoted(&segment.holder));
    let _ = match form {
        Form::Xliff2 => writeln!(
            xml,
            r#"<unit id="{id}" name="{holder}" xml:space="preserve"><segment><source>{source}</source></segment></unit>"#
        ),
        _ => writeln!(
            xml,
            r#"<trans-unit id="{id}" resname="{holder}" xml:space="preserve"><source>{source}</source></trans-unit>"#
        ),
    };
}

fn inline(part: SegmentPart<'_>, form: Form) -> String {
    let is_forbidden = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    let label = match part {
        SegmentPart::Text(text) => return text.replace(is_forbidden, "\u{fffd}").replace('\r', "&#13;"),
        SegmentPart::Start(label) | SegmentPart::Empty(label) | SegmentPart::End(label) => label,
    };
    let name = label.trim_end_matches(|c: char| c.is_ascii_digit());
    let id = &label[name.len()..];
    match (part, form) {
        (SegmentPart::Start(_), Form::Xliff2) => {
            format!(r#"<pc id="{id}" dispStart="&lt;{name}&gt;" dispEnd="&lt;/{name}&gt;">"#)
        }
        (SegmentPart::Empty(_), Form::Xliff2) => format!(r#"<ph id="{id}" disp="&lt;{name}/&gt;"/>"#),
        (_, Form::Xliff2) => "</pc>".into(),
        (SegmentPart::Start(_), _) => format!(r#"<g id="{id}" ctype="x-html-{name}">"#),
        (SegmentPart::Empty(_), _) => format!(r#"<x id="{id}" ctype="x-html-{name}" equiv-text="&lt;{label}/&gt;"/>"#),
        _ => "</g>".into(),
    }
}
