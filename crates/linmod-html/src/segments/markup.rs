//! The XML of a segment.

use linmod_words::html_tokens;

use super::SegmentFault;
use super::tokens::{Content, Thing, Token, text_token};
use crate::entities::decode_references;

/// A piece of a segment's XML. A tag is given by what stands between its brackets, without the slash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum SegmentPart<'a> {
    /// As it is spelled.
    Text(&'a str),
    Start(&'a str),
    End(&'a str),
    Empty(&'a str),
}

/// The pieces of a segment's XML, in order. A `<` that nothing ends starts a tag that has all the rest.
pub fn segment_parts(mut text: &str) -> impl Iterator<Item = SegmentPart<'_>> {
    std::iter::from_fn(move || {
        let Some(rest) = text.strip_prefix('<') else {
            let (own, rest) = text.split_at(text.find('<').unwrap_or(text.len()));
            text = rest;
            return (!own.is_empty()).then_some(SegmentPart::Text(own));
        };
        let (tag, rest) = rest.split_once('>').unwrap_or((rest, ""));
        text = rest;
        Some(match (tag.strip_prefix('/'), tag.strip_suffix('/')) {
            (Some(label), _) => SegmentPart::End(label.trim_end()),
            (_, Some(label)) => SegmentPart::Empty(label.trim_end()),
            _ => SegmentPart::Start(tag.trim_end()),
        })
    })
}

pub(super) fn spell(content: &Content<'_>) -> String {
    let mut xml = String::new();
    for token in &content.tokens {
        match token {
            Token::Text(text) if !text.contains(['&', '<', '>']) => xml += text,
            Token::Text(text) => xml += &text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
            Token::Open(tag) => xml.extend(["<", &content.label(*tag), ">"]),
            Token::Close(tag) => xml.extend(["</", &content.label(*tag), ">"]),
            Token::Whole(tag) => xml.extend(["<", &content.label(*tag), "/>"]),
        }
    }
    xml
}

/// The tokens of a translation of `source`, in which each tag is known and nested. Only a pair around text may be there again.
pub(super) fn parse(xml: &str, source: &Content<'_>) -> Result<Vec<Token>, SegmentFault> {
    let misnested = |tag: usize| SegmentFault::MisnestedTag(source.label(tag));
    let is_whole = |tag: usize| !matches!(source.tags[tag], Thing::Around(_));
    let mut is_seen = vec![false; source.tags.len()];
    let mut open = Vec::new();
    let mut tokens = Vec::new();
    for part in segment_parts(xml) {
        if let SegmentPart::Text(text) = part {
            tokens.extend(html_tokens(&decode_references(text)).map(|word| text_token(word, source.is_verbatim)));
        }
        if let SegmentPart::Start(label) | SegmentPart::Empty(label) = part {
            let tag = tag_of(label, source)?;
            let is_control = |node: crate::Node<'_>| matches!(node.name(), "button" | "label" | "output");
            let may_repeat =
                matches!(source.tags[tag], Thing::Around(node) if !is_control(node)) && !open.contains(&tag);
            if std::mem::replace(&mut is_seen[tag], true) && !may_repeat {
                return Err(SegmentFault::RepeatedTag(source.label(tag)));
            }
            open.push(tag);
            tokens.push(if is_whole(tag) { Token::Whole(tag) } else { Token::Open(tag) });
        }
        if let SegmentPart::End(label) | SegmentPart::Empty(label) = part {
            let tag = tag_of(label, source)?;
            if open.pop() != Some(tag) || (is_whole(tag) && tokens.last() != Some(&Token::Whole(tag))) {
                return Err(misnested(tag));
            }
            tokens.extend((!is_whole(tag)).then_some(Token::Close(tag)));
        }
    }
    open.pop().map_or(Ok(tokens), |tag| Err(misnested(tag)))
}

fn tag_of(label: &str, source: &Content<'_>) -> Result<usize, SegmentFault> {
    let name = label.trim_end_matches(|c: char| c.is_ascii_digit());
    let tag = label[name.len()..].parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    let is_known = |&tag: &usize| tag < source.tags.len() && (name.is_empty() || source.label(tag) == label);
    tag.filter(is_known).ok_or_else(|| SegmentFault::UnknownTag(label.chars().take(40).collect()))
}
