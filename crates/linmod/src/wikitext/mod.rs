//! The little that an editor and the verbs of a bot have to know of wikitext.

pub(crate) mod prose;

use linmod_converter::wiki_plumbing::mw;

use crate::{Document, Error, Note, Value};

/// Tags that take all up to their end tag, even the end of a template.
const GREEDY_TAGS: [&str; 6] = ["nowiki", "ref", "pre", "math", "gallery", "syntaxhighlight"];

pub(crate) fn without_comments(wikitext: &str) -> String {
    let mut pieces = wikitext.split("<!--");
    let first = pieces.next();
    first.into_iter().chain(pieces.filter_map(|piece| Some(piece.split_once("-->")?.1))).collect()
}

/// What follows each `[[` or `{{`, up to the end of the title.
pub(crate) fn targets(wikitext: &str, opener: &str) -> Vec<String> {
    let target = |rest: &str| Some(rest[..rest.find(['|', ']', '}'])?].to_owned());
    without_comments(wikitext).split(opener).skip(1).filter_map(target).collect()
}

/// Refuses wikitext that opens something which would run on into the page.
pub(crate) fn check_closed(wikitext: &str) -> Result<(), Error> {
    let refusal = |opener: &str| Err(Error::Unclosed { wikitext: wikitext.into(), opener: opener.into() });
    if wikitext.rsplit_once("<!--").is_some_and(|(_, rest)| !rest.contains("-->")) {
        return refusal("<!--");
    }
    let text = without_comments(wikitext).to_ascii_lowercase();
    for tag in GREEDY_TAGS {
        let opens = |rest: &&str| {
            rest.starts_with([' ', '>', '\n']) && rest.split_once('>').is_some_and(|(own, _)| !own.ends_with('/'))
        };
        if text.split(&format!("<{tag}")).skip(1).filter(opens).count() > text.matches(&format!("</{tag}")).count() {
            return refusal(&format!("<{tag}>"));
        }
    }
    Ok(())
}

/// The note for the matches that `count` finds in the parameters of templates.
pub(crate) fn note_on_parameters(document: &Document, count: impl FnMut(&str) -> usize) -> Option<Note> {
    let parts = document.nodes().filter_map(|node| mw(node.element()?)["parts"].as_array()).flatten();
    let left = parts.flat_map(wikitexts).map(count).sum();
    (left > 0).then_some(Note::InParameters(left))
}

/// A part is a call, or wikitext that stands between two calls which make one piece of output.
fn wikitexts(part: &Value) -> impl Iterator<Item = &str> {
    let parameters = part["template"]["params"].as_object().into_iter().flat_map(|parameters| parameters.values());
    parameters.filter_map(|parameter| parameter["wt"].as_str()).chain(part.as_str())
}
