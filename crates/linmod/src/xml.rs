//! Reading XML strictly, and within bounds.

use roxmltree::{Document, Node, ParsingOptions};
use xmlparser::{ElementEnd, EntityDefinition, Stream, Token, Tokenizer};

/// Deeper XML is refused, because its parser recurses.
const DEEPEST: usize = 600;

/// So many bytes may come from the entities that a file declares.
const MOST_EXPANDED: usize = 16 << 20;

/// The error has the line and the cause. `xml` has to start with its markup.
pub(crate) fn parse(xml: &str) -> Result<Document<'_>, (u32, String)> {
    check_bounds(xml)?;
    Document::parse_with_options(xml, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() })
        .map_err(|cause| (cause.pos().row, cause.to_string()))
}

fn check_bounds(xml: &str) -> Result<(), (u32, String)> {
    let refusal = |at: usize, cause: &str| Err((Stream::from(xml).gen_text_pos_from(at).row, cause.to_owned()));
    let references = std::cell::LazyCell::new(|| xml.matches('&').count());
    let is_plain = |value: &str| {
        !value.contains('<')
            && !value.replace("&#", "").contains('&')
            && value.len().saturating_mul(*references) <= MOST_EXPANDED
    };
    let mut depth = 0_usize;
    for token in Tokenizer::from(xml) {
        match token.map_err(|cause| (cause.pos().row, cause.to_string()))? {
            Token::ElementEnd { end: ElementEnd::Open, span } if depth == DEEPEST => {
                return refusal(span.start(), "the XML is nested too deeply");
            }
            Token::ElementEnd { end: ElementEnd::Open, .. } => depth += 1,
            Token::ElementEnd { end: ElementEnd::Close(..), .. } => depth = depth.saturating_sub(1),
            Token::EntityDeclaration { definition, span, .. } if !matches!(definition, EntityDefinition::EntityValue(value) if is_plain(&value)) =>
            {
                return refusal(span.start(), "its DTD has an entity that is more than a short text");
            }
            _ => {}
        }
    }
    Ok(())
}

/// The attribute of this name that has no namespace. The parser's own method takes `its:version` for `version`.
pub(crate) fn attribute<'a>(element: Node<'a, '_>, name: &str) -> Option<&'a str> {
    element.attributes().find(|own| own.name() == name && own.namespace().is_none()).map(|own| own.value())
}
