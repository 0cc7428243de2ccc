//! Holding what describes some markup to that markup: an `integrity` to its file, and a script's type to its JSON.

use memchr::memmem;

use super::{Case, Fault, Harm, Reach, Verdict};
use crate::lex::ends;
use crate::lex::tag::TagScanner;
use crate::write::patches::Untouched;
use crate::write::start_tag::StartTag;

pub(super) fn judge(case: &Case<'_>, verdict: &mut Verdict) {
    if case.named.reach == Reach::Nodes {
        verdict.faults.extend(stale_integrities(case));
    }
    for [tag, content] in &case.named.scripts {
        let start = Untouched::position_after(&case.untouched, tag.end - 1).map(|last| last + 1);
        let new = start.map(|start| &case.new_text()[start..][..ends::script(&case.new_text().as_bytes()[start..])]);
        let is_json = |text: &str| serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
        if new.is_some_and(|new| is_json(&case.old()[content.clone()]) && !is_json(new) && !new.trim_ascii().is_empty())
        {
            verdict.faults.push(Fault::new(content.clone(), Harm::BreaksJson));
        }
    }
}

fn stale_integrities<'a>(case: &'a Case<'_>) -> impl Iterator<Item = Fault> + 'a {
    let old = case.old();
    let stale = move |at: usize| {
        let start = memchr::memrchr(b'<', &old.as_bytes()[at.saturating_sub(4096)..at])? + at.saturating_sub(4096);
        let range = start..TagScanner::new(old.as_bytes(), start)?.finish().filter(|&end| end > at)?;
        let new = StartTag::new(case.tag_after(&range).filter(|_| case.touches(&range))?, case.after.syntax());
        let tag = StartTag::new(&old[range.clone()], case.before.syntax());
        let digest = tag.value("integrity").filter(|digest| new.value("integrity").as_ref() == Some(digest))?;
        // An earlier edit may have given it the digest of the file that it now gets.
        let is_as_read = || case.before.text_as_read().contains(&*digest);
        let addresses = ["src", "href"].into_iter().find_map(|name| tag.value(name).zip(new.value(name)))?;
        (!is_same_file(&addresses.0, &addresses.1) && is_as_read()).then(|| Fault::new(range, Harm::Integrity))
    };
    // An edit of addresses names no tags.
    let everywhere = case.named.tags.is_empty().then_some(0..old.len());
    let takes_address = case.patches.as_slice().iter().any(|(range, _)| !case.named.removed.holds(range));
    let finder = memmem::Finder::new("integrity");
    let places = case.named.tags.iter().cloned().chain(everywhere).filter(move |_| takes_address);
    let starts = places.flat_map(move |place| {
        finder.find_iter(&old.as_bytes()[place.clone()]).map(|at| place.start + at).collect::<Vec<_>>()
    });
    starts.filter_map(stale)
}

/// A file that has only moved keeps its name, and the numbers in its path that may be its version.
fn is_same_file(old: &str, new: &str) -> bool {
    fn identity(address: &str) -> (Option<&str>, Vec<&str>) {
        let path =
            address.split_once("//").map_or(address, |(_, rest)| rest.split_once('/').map_or("", |(_, path)| path));
        let numbers = path.split(|c: char| !c.is_ascii_digit()).filter(|number| !number.is_empty());
        (path.split(['?', '#']).next().and_then(|path| path.rsplit('/').next()), numbers.collect())
    }
    identity(old) == identity(new)
}
