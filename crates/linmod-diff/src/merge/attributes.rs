//! Merging a start tag whose attributes both sides changed. Attributes are a set, and so are classes.

use linmod_html::Syntax;
use linmod_html::plumbing::attributes_of;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{OURS, THEIRS, changed};

/// A start tag, as it is spelled.
pub(super) struct StartTag<'a> {
    text: &'a str,
    /// What comes before the attributes.
    opening: &'a str,
    /// What comes after them.
    closing: &'a str,
    names: Vec<String>,
    attributes: FxHashMap<String, Attribute<'a>>,
}

#[derive(Clone, Copy)]
struct Attribute<'a> {
    /// The whitespace before it.
    gap: &'a str,
    text: &'a str,
    name: &'a str,
    value: &'a str,
    quote: Option<char>,
    has_code: bool,
}

/// Both sides changed one thing in different ways.
pub(super) struct Clash;

impl<'a> StartTag<'a> {
    /// `None` if its attributes are no set, because one is repeated.
    pub(super) fn read(text: &'a str, syntax: Syntax) -> Option<Self> {
        let head = text.find(|c: char| c.is_ascii_whitespace() || "/>".contains(c))?;
        let mut tag =
            Self { text, opening: &text[..head], closing: "", names: Vec::new(), attributes: FxHashMap::default() };
        let mut reached = head;
        for own in attributes_of(text, syntax) {
            let attribute = Attribute {
                gap: text.get(reached..own.range.start)?,
                text: &text[own.range.clone()],
                name: &text[own.name],
                value: &text[own.value],
                quote: own.quote,
                has_code: own.has_code,
            };
            let name = attribute.name.to_ascii_lowercase();
            if tag.attributes.insert(name.clone(), attribute).is_some() {
                return None;
            }
            tag.names.push(name);
            reached = own.range.end;
        }
        tag.closing = &text[reached..];
        Some(tag)
    }
}

pub(super) fn merge([base, ours, theirs]: [&StartTag<'_>; 3]) -> Result<String, Clash> {
    // The result must not depend on which side is called ours.
    let tags = if ours.text < theirs.text { [base, ours, theirs] } else { [base, theirs, ours] };
    let code = tags.map(|tag| {
        tag.attributes.values().filter(|own| own.has_code && own.name == own.text).map(|own| own.text).collect()
    });
    if is_replaced_twice(&code) {
        return Err(Clash);
    }
    let mut text = changed(tags.map(|tag| tag.opening)).to_owned();
    for name in in_order(tags.map(|tag| tag.names.iter().map(String::as_str).collect())) {
        let versions = tags.map(|tag| tag.attributes.get(name).copied());
        let Some(attribute) = merge_attribute(name, versions)? else { continue };
        let gaps = versions.map(|version| version.map(|own| own.gap));
        text += changed(gaps).filter(|gap| !gap.is_empty()).unwrap_or(" ");
        text += &attribute;
    }
    let end = changed(tags.map(|tag| tag.closing));
    // A slash would become a part of a value without quotes.
    if end.starts_with('/') && !text.ends_with(['"', '\'']) {
        text.push(' ');
    }
    Ok(text + end)
}

fn merge_attribute(name: &str, versions: [Option<Attribute<'_>>; 3]) -> Result<Option<String>, Clash> {
    let texts @ [base, ours, theirs] = versions.map(|version| version.map(|own| own.text));
    if base == ours || base == theirs || ours == theirs {
        return Ok(changed(texts).map(String::from));
    }
    let values @ [base, ours, theirs] = versions.map(|version| version.map(|own| own.value));
    let value = match (ours, theirs) {
        _ if base == ours || base == theirs || ours == theirs => changed(values).map(String::from),
        _ if name == "class" && versions.iter().flatten().all(|own| !own.has_code) => {
            Some(merge_classes(values.map(Option::unwrap_or_default))?)
        }
        _ => return Err(Clash),
    };
    let (Some(value), Some(model)) = (value, versions[OURS].or(versions[THEIRS])) else { return Ok(None) };

    let wanted = changed(versions.map(|version| version.and_then(|own| own.quote)));
    let quote = wanted.into_iter().chain(['"', '\'']).find(|&quote| !value.contains(quote)).ok_or(Clash)?;
    Ok(Some(format!("{}={quote}{value}{quote}", model.name)))
}

fn merge_classes(values: [&str; 3]) -> Result<String, Clash> {
    let lists = values.map(|value| value.split_ascii_whitespace().collect::<Vec<_>>());
    let sets = lists.each_ref().map(|list| list.iter().copied().collect());
    if is_replaced_twice(&sets) {
        return Err(Clash);
    }
    let mut classes = in_order(lists);
    classes.retain(|class| changed(sets.each_ref().map(|set| set.contains(class))));
    Ok(classes.join(" "))
}

/// Whether both sides put other things in the place of one. An element cannot be meant to have both.
fn is_replaced_twice([base, ours, theirs]: &[FxHashSet<&str>; 3]) -> bool {
    let adds_its_own = |own: &FxHashSet<_>, other: &FxHashSet<_>| own.difference(base).any(|new| !other.contains(new));
    base.iter().any(|old| !ours.contains(old) && !theirs.contains(old))
        && adds_its_own(ours, theirs)
        && adds_its_own(theirs, ours)
}

/// What either side has, once, in the order of the side that changed the order. What the other added follows what it did.
fn in_order([base, ours, theirs]: [Vec<&str>; 3]) -> Vec<&str> {
    let places: FxHashMap<_, _> = base.iter().zip(0..).collect();
    let keeps_order = ours.iter().filter_map(|item| places.get(item)).is_sorted();
    let [leading, other] = if keeps_order { [&theirs, &ours] } else { [&ours, &theirs] };

    let mut places: FxHashMap<&str, (usize, usize)> =
        leading.iter().zip(1..).map(|(&item, at)| (item, (at, 0))).collect();
    let mut last = (0, 0);
    for (&item, at) in other.iter().zip(1..) {
        last = *places.entry(item).or_insert((last.0, at));
    }
    let mut items: Vec<_> = places.into_iter().collect();
    items.sort_by_cached_key(|&(_, place)| place);
    items.into_iter().map(|(item, _)| item).collect()
}
