//! Files of [segments](crate::Segment): JSON Lines, and XLIFF 1.2.
//!
//! ```
//! use linmod::{Translation, segments};
//!
//! assert_eq!(segments::read(r#"{"id": "3-1f", "text": "Tee"}"#)?, [Translation::new("3-1f", "Tee")]);
//! # Ok::<(), segments::FileError>(())
//! ```

use std::fmt::Write;

use linmod_html::plumbing::{SegmentPart, Within, escaped, segment_parts};
use linmod_html::{Segment, Syntax, Translation};
use roxmltree::{Document, Node};
use serde_json::Value;
use xmlparser::{ElementEnd, Stream, Token, Tokenizer};

/// Deeper XML is refused, because its parser recurses.
const DEEPEST: usize = 600;

/// Why a file has no translations to give.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct FileError {
    /// Where, from 1.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
}

/// A line for each segment, with `id`, `text`, `line` and `in`.
pub fn to_json_lines(segments: &[Segment]) -> String {
    let mut lines = String::new();
    for segment in segments {
        let [id, text, holder] = [&segment.id, &segment.text, &segment.holder].map(|own| Value::from(&**own));
        let _ = writeln!(lines, r#"{{"id":{id},"text":{text},"line":{},"in":{holder}}}"#, segment.line);
    }
    lines
}

/// XLIFF 1.2 for the file `name` in `language`, with `g` and `x` for the tags.
pub fn to_xliff(segments: &[Segment], name: &str, language: &str) -> String {
    let quoted = |text: &str| escaped(text, Within::Attribute, Syntax::Xhtml);
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<xliff version=\"1.2\" xmlns=\"urn:oasis:names:tc:xliff:document:1.2\">\n\
        <file original=\"{}\" source-language=\"{}\" datatype=\"html\">\n<body>\n",
        quoted(name),
        quoted(language),
    );
    for segment in segments {
        let source: String = segment_parts(&segment.text).map(inline_xliff).collect();
        let _ = writeln!(
            xml,
            r#"<trans-unit id="{}" resname="{}" xml:space="preserve"><source>{source}</source></trans-unit>"#,
            quoted(&segment.id),
            quoted(&segment.holder),
        );
    }
    xml + "</body>\n</file>\n</xliff>\n"
}

fn inline_xliff(part: SegmentPart<'_>) -> String {
    let attributes = |label: &str| {
        let name = label.trim_end_matches(|c: char| c.is_ascii_digit());
        format!(r#"id="{}" ctype="x-html-{name}""#, &label[name.len()..])
    };
    let is_forbidden = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    match part {
        SegmentPart::Text(text) => text.replace(is_forbidden, "\u{fffd}").replace('\r', "&#13;"),
        SegmentPart::Start(label) => format!("<g {}>", attributes(label)),
        SegmentPart::Empty(label) => format!("<x {}/>", attributes(label)),
        SegmentPart::End(_) => "</g>".into(),
    }
}

/// The translations in JSON Lines or in XLIFF. Blank lines, and units without a target, are passed over. Linear.
///
/// # Errors
/// A line lacks `id` or `text`, or the XML is malformed or has a DTD.
pub fn read(text: &str) -> Result<Vec<Translation>, FileError> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim_start().starts_with('<') {
        return read_xliff(text.trim_start());
    }
    let lines = text.lines().flat_map(|line| line.split('\r')).zip(1..).filter(|(line, _)| !line.trim().is_empty());
    lines.map(|(json, line)| read_line(json).map_err(|cause| FileError { line, cause })).collect()
}

fn read_line(json: &str) -> Result<Translation, String> {
    let fields: Value = serde_json::from_str(json).map_err(|error| format!("bad JSON at column {}", error.column()))?;
    let field = |name| fields.get(name).and_then(Value::as_str).ok_or_else(|| format!("expected a string in `{name}`"));
    Ok(Translation::new(field("id")?, field("text")?))
}

fn read_xliff(xml: &str) -> Result<Vec<Translation>, FileError> {
    let error = |line: u32, cause: String| FileError { line: line as usize, cause };
    check_depth(xml).map_err(|(line, cause)| error(line, cause))?;
    let document = Document::parse(xml).map_err(|cause| error(cause.pos().row, cause.to_string()))?;
    let root = document.root_element();
    if root.tag_name().name() != "xliff" || root.attribute("version").is_some_and(|version| !version.starts_with('1')) {
        return Err(error(1, "this is not XLIFF 1.2".into()));
    }
    let mut translations = Vec::new();
    for unit in root.descendants().filter(|node| node.tag_name().name() == "trans-unit") {
        let refusal = |cause| error(document.text_pos_at(unit.range().start).row, cause);
        let Some(target) = unit.children().find(|node| node.tag_name().name() == "target") else { continue };
        let id = unit.attribute("id").ok_or_else(|| refusal("a unit has no id".into()))?;
        let mut text = String::new();
        push_content(target, &mut text).map_err(|cause| refusal(format!("segment {id:?}: {cause}")))?;
        if !text.trim().is_empty() {
            translations.push(Translation::new(id, text));
        }
    }
    Ok(translations)
}

/// The line and the cause, if the XML is malformed or too deep to be parsed.
pub(crate) fn check_depth(xml: &str) -> Result<(), (u32, String)> {
    let mut depth = 0_usize;
    for token in Tokenizer::from(xml) {
        match token.map_err(|cause| (cause.pos().row, cause.to_string()))? {
            Token::ElementEnd { end: ElementEnd::Open, span } if depth == DEEPEST => {
                return Err((
                    Stream::from(xml).gen_text_pos_from(span.start()).row,
                    "the XML is nested too deeply".into(),
                ));
            }
            Token::ElementEnd { end: ElementEnd::Open, .. } => depth += 1,
            Token::ElementEnd { end: ElementEnd::Close(..), .. } => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

fn push_content(parent: Node<'_, '_>, text: &mut String) -> Result<(), String> {
    for node in parent.children() {
        let number = node.attribute("id").filter(|id| id.bytes().all(|byte| byte.is_ascii_digit()));
        match (node.tag_name().name(), number) {
            _ if node.is_text() => *text += &node.text().unwrap_or_default().replace('&', "&amp;").replace('<', "&lt;"),
            _ if !node.is_element() => {}
            ("mrk", _) => push_content(node, text)?,
            ("x" | "g", Some(number)) => {
                text.extend(["<", number, ">"]);
                push_content(node, text)?;
                text.extend(["</", number, ">"]);
            }
            (name, _) => return Err(format!("it has no such tag <{name}>")),
        }
    }
    Ok(())
}
