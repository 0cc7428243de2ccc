//! Writing translations, with the bytes of the tags and of the words that they keep.

use linmod_words::{Hunk, differences};
use rustc_hash::FxHashMap;

use super::find::{Place, Unit};
use super::tokens::{Content, Thing, Token};
use super::{SegmentError, SegmentFault, markup};
use crate::edit::Spelled;
use crate::entities::Within;
use crate::gate::{Fault, Reach};
use crate::write::escape::escaped;
use crate::{EditError, Edits, Harm, Lines, Page, Refusal, Remark, Syntax};

/// The page with those of `units` translated that have a new text.
pub(super) fn all<'a>(
    page: &'a Page,
    units: impl Iterator<Item = &'a Unit<'a>>,
    texts: &FxHashMap<&str, &str>,
) -> Result<Page, SegmentError> {
    let error = |unit: &Unit<'_>, cause| SegmentError { id: unit.id.clone(), cause };
    let mut changed = Vec::new();
    for unit in units {
        let Some(&text) = texts.get(&*unit.id).filter(|&&text| text != unit.text) else { continue };
        let tokens = markup::parse(text, &unit.content).map_err(|cause| error(unit, cause))?;
        check_nesting(&unit.content, &tokens).map_err(|cause| error(unit, cause))?;
        if tokens != unit.content.tokens {
            changed.push((unit, tokens));
        }
    }
    let Some(&(first, _)) = changed.first() else { return Ok(page.clone()) };

    let mut failed = None;
    let edited = page.edited(|edits| {
        edits.reach(Reach::Segments);
        for (unit, tokens) in &changed {
            let harm = empties(&unit.content, tokens).then_some(Harm::EmptiesSegment);
            let harm = harm.or_else(|| unit.is_sent().then_some(Harm::SentValue));
            let harm = harm.or_else(|| page.is_in_message(unit.position).then_some(Harm::Message));
            match harm {
                Some(harm) if !page.is_forced() => {
                    edits.remark(unit.position, Remark::PassedOver(1, harm));
                    continue;
                }
                Some(harm @ (Harm::EmptiesSegment | Harm::SentValue)) => edits.admit_to(Fault::at(unit.position, harm)),
                _ => {}
            }
            write(edits, unit, tokens, page.syntax()).inspect_err(|_| failed = Some(*unit))?;
        }
        Ok(())
    });
    edited.map_err(|cause: EditError| {
        let mut lines = Lines::new(page.text());
        let starts: Vec<_> = changed.iter().map(|(unit, _)| lines.locate(unit.position).line).collect();
        let line = starts.iter().copied().filter(|&start| start <= cause.line()).max();
        let mut near = changed.iter().zip(&starts).filter(|(_, start)| Some(**start) == line).map(|(own, _)| own);
        let is_loss =
            matches!(cause.cause(), Refusal::Harm(Harm::Loses(_) | Harm::LosesCode(_) | Harm::LosesTarget(_)));
        let lacking = near.clone().find_map(|(unit, tokens)| Some((*unit, missing_tag(&unit.content, tokens)?)));
        match lacking.filter(|_| is_loss) {
            Some((unit, tag)) => error(unit, SegmentFault::MissingTag(tag, cause)),
            None => error(failed.or(near.next().map(|(unit, _)| *unit)).unwrap_or(first), SegmentFault::Edit(cause)),
        }
    })
}

/// The label of the first tag that a translation lacks.
fn missing_tag(source: &Content<'_>, tokens: &[Token]) -> Option<String> {
    let is_there = |tag: &usize| tokens.contains(&Token::Open(*tag)) || tokens.contains(&Token::Whole(*tag));
    (0..source.tags.len()).find(|tag| !is_there(tag)).map(|tag| source.label(tag))
}

/// Refuses a link in a link, and the tags of a template's blocks in another order.
fn check_nesting(source: &Content<'_>, tokens: &[Token]) -> Result<(), SegmentFault> {
    let is_link =
        |tag: usize| matches!(source.tags[tag], Thing::Around(node) | Thing::Whole(node) if node.name() == "a");
    let mut blocks = Vec::new();
    let mut link = None;
    for token in tokens {
        match *token {
            Token::Open(tag) | Token::Whole(tag) if is_link(tag) && link.is_some() => {
                return Err(SegmentFault::MisnestedTag(source.label(tag)));
            }
            Token::Open(tag) if is_link(tag) => link = Some(tag),
            Token::Open(tag) | Token::Whole(tag) if matches!(source.tags[tag], Thing::Code(_, true)) => {
                blocks.push(tag)
            }
            Token::Close(tag) if link == Some(tag) => link = None,
            _ => {}
        }
    }
    if blocks.is_sorted() { Ok(()) } else { Err(SegmentFault::MovedBlock) }
}

/// Whether a translation has no text, or has none in a pair of tags that had some.
fn empties(source: &Content<'_>, tokens: &[Token]) -> bool {
    let is_shown = |token: &Token| {
        !matches!(token, Token::Open(_) | Token::Close(_))
            && !matches!(token, Token::Text(text) if text.trim().is_empty())
    };
    let empty_pairs = |tokens: &[Token]| {
        let mut open = Vec::new();
        let mut empty = Vec::new();
        for token in tokens {
            match token {
                Token::Open(tag) => open.push(*tag),
                Token::Close(tag) => empty.extend(open.pop_if(|last| last == tag)),
                _ if is_shown(token) => open.clear(),
                _ => {}
            }
        }
        empty
    };
    let were_empty = std::cell::LazyCell::new(|| empty_pairs(&source.tokens));
    !tokens.iter().any(|token| is_shown(token) && matches!(token, Token::Text(_)))
        || empty_pairs(tokens).iter().any(|tag| !were_empty.contains(tag))
}

fn write<'a>(edits: &mut Edits<'a>, unit: &Unit<'a>, tokens: &[Token], syntax: Syntax) -> Result<(), EditError> {
    match &unit.place {
        Place::Run(nodes) | Place::Drawn(nodes) => {
            if let Some(option) = unit.option_without_value().filter(|_| !unit.is_sent()) {
                edits.set_attribute(
                    option,
                    "value",
                    &option.text().split_ascii_whitespace().collect::<Vec<_>>().join(" "),
                )?;
            }
            edits.replace_run(nodes, spelled(&unit.content, tokens, Within::Text, syntax))
        }
        Place::Attribute(element, name) => {
            let pieces = spelled(&unit.content, tokens, Within::Attribute, syntax).into_iter();
            let value: String =
                pieces.filter_map(|piece| if let Spelled::Text(text) = piece { Some(text) } else { None }).collect();
            edits.set_raw_attribute(*element, name, &value)
        }
    }
}

fn spelled<'a>(source: &Content<'a>, tokens: &[Token], within: Within, syntax: Syntax) -> Vec<Spelled<'a>> {
    let mut pieces = Vec::new();
    let mut text = source.margin_before.to_string();
    // New text is escaped in one piece, because two characters may start code that neither does alone.
    let mut new = String::new();
    let mut is_used = vec![false; source.tags.len()];
    for (token, spelling) in tokens.iter().zip(spellings(source, tokens)) {
        if let (Token::Text(own), None) = (token, spelling) {
            new += own;
            continue;
        }
        text += &escaped(&std::mem::take(&mut new), within, syntax);
        let (Token::Open(tag) | Token::Close(tag) | Token::Whole(tag)) = *token else {
            text += spelling.unwrap_or_default();
            continue;
        };
        let piece = match source.tags[tag] {
            Thing::Around(node) if *token == Token::Open(tag) => match std::mem::replace(&mut is_used[tag], true) {
                true => Spelled::StartTagAgain(node),
                false => Spelled::StartTag(node),
            },
            Thing::Around(node) => Spelled::EndTag(node),
            Thing::Whole(node) => Spelled::Node(node),
            Thing::Code(code, _) => {
                text += code;
                continue;
            }
        };
        pieces.extend([Spelled::Text(std::mem::take(&mut text)), piece]);
    }
    pieces.push(Spelled::Text(text + &escaped(&new, within, syntax) + &source.margin_after));
    pieces
}

/// For each token of text that is kept, its bytes.
fn spellings<'a>(source: &Content<'a>, tokens: &[Token]) -> Vec<Option<&'a str>> {
    let is_word = |token: &Token| matches!(token, Token::Text(text) if text.starts_with(char::is_alphanumeric));
    // It could make a reference, a tag or code with what comes to follow it.
    let is_closed =
        |own: &&str| own.rfind('&') <= own.rfind(';') && !own.ends_with(['<', '{', '@', '$', '#', '[', ']']);
    let words = source.tokens.iter().zip(&source.spellings).rev().filter(|(token, _)| is_word(token));
    let words: FxHashMap<&Token, Option<&str>> =
        words.map(|(token, spelling)| (token, spelling.filter(is_closed))).collect();

    let mut spellings = Vec::with_capacity(tokens.len());
    let mut reached = 0;
    for Hunk { old, new } in differences(&source.tokens, tokens) {
        spellings.extend(&source.spellings[reached..old.start]);
        // A reference without its semicolon is one word, and the start of another can be two.
        for last in spellings.iter_mut().rev().take(2) {
            *last = Option::filter(*last, is_closed);
        }
        spellings.extend(tokens[new].iter().map(|token| words.get(token).copied().flatten()));
        reached = old.end;
    }
    spellings.extend(&source.spellings[reached..]);
    spellings
}
