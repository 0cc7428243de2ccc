//! Moving all the addresses that start alike.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memmem;

use super::Address;
use super::parts::{Parts, after_path};
use crate::{EditError, Harm, Page};

/// A change of the start of addresses, as when a site moves.
///
/// The old start has to end at a `/`, a `?`, a `#` or the address's end, unless it is a bare scheme such as `http://`. One that
/// begins with `//` stands for any scheme. It matches however an address spells its host, a default port and its escapes.
///
/// ```
/// let moved = linmod_html::Move::new("//old.test/café", "//new.test/shop");
/// assert_eq!(moved.apply("https://OLD.test:443/caf%C3%A9?b").as_deref(), Some("https://new.test/shop?b"));
/// assert_eq!(moved.apply("https://old.test/cafés"), None);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    from: String,
    to: String,
}

impl Move {
    /// From one start to another. An empty `to` leaves addresses that start at the root.
    pub fn new(from: &str, to: &str) -> Self {
        Self { from: from.trim_ascii().into(), to: to.trim_ascii().into() }
    }

    /// Whether both starts are bare schemes, or neither is. Otherwise hosts and paths would run together, so it moves nothing.
    pub fn is_sound(&self) -> bool {
        Parts::of(&self.from).is_bare() == Parts::of(&self.to).is_bare()
    }

    /// What becomes of an address; `None` if it does not start with the old start.
    pub fn apply(&self, url: &str) -> Option<String> {
        let [from, to, own] = [&*self.from, &self.to, url].map(Parts::of);
        if self.from.is_empty() || from.is_bare() != to.is_bare() || !from.has_origin_of(own) {
            return None;
        }
        if from.is_bare() {
            let is_kept = to.scheme.eq_ignore_ascii_case(own.scheme);
            let moved = [to.scheme, "//", own.without_default_port(), own.path].concat();
            return Some(if is_kept { url.into() } else { moved });
        }
        let rest = after_path(own, from.path)?;
        let scheme = if from.scheme.is_empty() && self.to.starts_with("//") { own.scheme } else { "" };
        // The new start and the rest are joined by one slash, however many the two starts were given with.
        let start = match &*self.to {
            to if rest.starts_with('/') => to.strip_suffix('/').unwrap_or(to),
            "" => "/",
            to => to,
        };
        // Two slashes at the start of a path would make a host of its first step.
        let start = if start.is_empty() && rest.starts_with("//") { "/." } else { start };
        Some([scheme, start, rest].concat())
    }

    /// Where a text has the old start, without its scheme, and with its slashes bare or escaped. Linear.
    pub fn mentions(&self, text: &str) -> Vec<Range<usize>> {
        let from = Parts::of(&self.from);
        let needle = match from.authority {
            Some(_) if from.is_bare() => {
                if from.scheme.is_empty() {
                    ""
                } else {
                    &self.from
                }
            }
            Some(_) => self.from[from.scheme.len() + "//".len()..].trim_end_matches('/'),
            None => self.from.trim_end_matches('/'),
        };
        if needle.is_empty() {
            return Vec::new();
        }
        let [folded, spelling] = [text, needle]
            .map(|own| if from.authority.is_some() { own.to_ascii_lowercase().into() } else { Cow::from(own) });
        let spellings = [Some(spelling.to_string()), spelling.contains('/').then(|| spelling.replace('/', "\\/"))];
        let is_in_name = |c: char| c.is_alphanumeric() || "-_".contains(c);
        let stands_alone = |found: &Range<usize>| {
            let (before, after) = (&text[..found.start], &text[found.end..]);
            let continues = after.strip_prefix('.').unwrap_or(after).starts_with(is_in_name);
            let joins = |c| is_in_name(c) || ".@<".contains(c) || (c == '/' && needle.starts_with('/'));
            let is_continued = before.ends_with(joins) && !before.ends_with("%2f") && !before.ends_with("%2F");
            let is_namespace = from.is_bare() && after.starts_with("www.w3.org/");
            continues == from.is_bare() && !is_continued && !is_namespace
        };
        let found = spellings
            .iter()
            .flatten()
            .flat_map(|own| memmem::find_iter(folded.as_bytes(), own).map(|at| at..at + own.len()));
        let mut found: Vec<_> = found.filter(stands_alone).collect();
        found.sort_by_cached_key(|range| range.start);
        found.dedup_by_key(|range| range.end);
        found
    }

    /// The host that the page's `base` puts paths on once it has moved too, unless the page says that this is its own.
    fn foreign_base(&self, page: &Page) -> Option<String> {
        if !page.root().descendants().take_while(|node| node.name() != "body").any(|node| node.name() == "base") {
            return None;
        }
        let host_of = |selector: &str, attribute: &str| {
            let url = page.select(&selector.parse().ok()?).first()?.attribute(attribute)?.trim_ascii();
            let moved = self.apply(url);
            Parts::of(moved.as_deref().unwrap_or(url)).authority.map(str::to_ascii_lowercase)
        };
        let own = host_of("link[rel~=canonical]", "href").or_else(|| host_of("meta[property='og:url']", "content"));
        host_of("base[href]", "href").filter(|base| own.as_ref() != Some(base))
    }
}

impl Page {
    /// The page with those of its [addresses](Self::addresses) moved that have the old start and pass `is_meant`, and how many
    /// those are. Where a `base` on another host would decide what one stands for, it is passed over. Linear.
    ///
    /// # Errors
    /// The result is past a limit, or a template's code would change.
    pub fn with_move(
        &self,
        change: &Move,
        mut is_meant: impl FnMut(&Address) -> bool,
    ) -> Result<(Self, usize), EditError> {
        let base = std::cell::LazyCell::new(|| change.foreign_base(self));
        self.with_addresses_unless(|address| {
            let new = change.apply(&address.url).filter(|_| is_meant(address))?;
            let [old_host, new_host] = [&address.url, &new].map(|url| Parts::of(url).authority);
            let is_path = [&address.url, &new].iter().any(|url| Parts::of(url).is_relative());
            let is_other =
                |base: &&String| ![old_host, new_host].iter().flatten().any(|own| own.eq_ignore_ascii_case(base));
            let harm = is_path.then(|| base.as_ref().filter(is_other)).flatten().cloned().map(Harm::UnderBase);
            Some((new, harm))
        })
    }
}
