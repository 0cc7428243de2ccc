//! Moving all the addresses that start alike, and finding the mentions that this leaves.

use std::ops::Range;

use super::markup::{Piece, for_each_piece};
use crate::{EditError, Lines, Page};

/// A change of the start of addresses, as when a site moves.
///
/// The old start has to end at a `/`, a `?`, a `#` or the address's end. One that begins with `//` stands for any scheme.
///
/// ```
/// let moved = linmod_html::Move::new("//old.test", "//new.test/shop");
/// assert_eq!(moved.apply("https://OLD.test/a?b").as_deref(), Some("https://new.test/shop/a?b"));
/// assert_eq!(moved.apply("https://old.testing/a"), None);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    from: String,
    to: String,
}

/// The old start of a [`Move`] in places that are no addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// The kind of place: `text`, `comment`, `template code`, an element such as `script`, or an attribute as in `a@onclick`.
    pub holder: String,
    /// How many there are in such places.
    pub count: usize,
    /// The line of the first.
    pub line: usize,
}

/// The scheme with its colon, if `//` follows that, and the rest.
fn split_scheme(url: &str) -> (&str, &str) {
    let len = url.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    url.split_at(if url[len..].starts_with("://") { len + 1 } else { 0 })
}

impl Move {
    /// From one start to another. An empty `to` leaves addresses that start at the root.
    pub fn new(from: &str, to: &str) -> Self {
        Self { from: from.into(), to: to.into() }
    }

    /// What becomes of an address; `None` if it does not start with the old start.
    pub fn apply(&self, url: &str) -> Option<String> {
        let (scheme, own) = if self.from.starts_with("//") { split_scheme(url) } else { ("", url) };
        let rest = self.rest_of(own)?;
        let scheme = if self.to.starts_with("//") { scheme } else { "" };
        // The new start and the rest are joined by one slash, however many the two starts were given with.
        let to = match &*self.to {
            to if rest.starts_with('/') => to.strip_suffix('/').unwrap_or(to),
            "" => "/",
            to => to,
        };
        Some([scheme, to, rest].concat())
    }

    fn rest_of<'a>(&self, url: &'a str) -> Option<&'a str> {
        let (scheme, after_scheme) = split_scheme(&self.from);
        let host_len = after_scheme.strip_prefix("//").map_or(0, |rest| 2 + rest.find('/').unwrap_or(rest.len()));
        let (origin, path) = self.from.split_at(scheme.len() + host_len);
        let (own_origin, own_path) = url.split_at_checked(origin.len())?;
        if self.from.is_empty()
            || !own_origin.eq_ignore_ascii_case(origin)
            || (origin.is_empty() && url.starts_with("//"))
        {
            return None;
        }
        let rest = own_path.strip_prefix(path)?;
        match path.strip_suffix('/') {
            Some(before_slash) => Some(&own_path[before_slash.len()..]),
            None => Some(rest).filter(|rest| rest.is_empty() || rest.starts_with(['/', '?', '#'])),
        }
    }

    /// Where a text has the old start without its scheme, with its slashes bare or escaped.
    fn mentions(&self, text: &str) -> Vec<usize> {
        let after_scheme = split_scheme(&self.from).1;
        let needle = after_scheme.strip_prefix("//").unwrap_or(after_scheme).trim_end_matches('/').to_ascii_lowercase();
        if needle.is_empty() {
            return Vec::new();
        }
        let text = text.to_ascii_lowercase();
        let is_in_name = |c: char| c.is_alphanumeric() || "-_".contains(c);
        let stands_alone = |&(at, found): &(usize, &str)| {
            let (before, after) = (&text[..at], &text[at + found.len()..]);
            let continues = after.strip_prefix('.').unwrap_or(after).starts_with(is_in_name);
            let joins = |c| is_in_name(c) || ".@<".contains(c) || (c == '/' && found.starts_with('/'));
            let is_continued = before.ends_with(joins) && !before.ends_with("%2f");
            !continues && !is_continued
        };
        let spellings = [needle.replace('/', "\\/"), needle];
        let found = spellings.iter().flat_map(|spelling| text.match_indices(&**spelling).filter(stands_alone));
        let mut starts: Vec<_> = found.map(|(at, _)| at).collect();
        starts.sort_unstable();
        starts.dedup();
        starts
    }
}

impl Page {
    /// The page with its [addresses](Self::addresses) moved, how many those are, and the mentions that are left. Linear.
    ///
    /// Only the positions that pass `is_meant` count.
    ///
    /// # Errors
    /// The result is past a limit, or a template's code would change.
    pub fn with_move(
        &self,
        change: &Move,
        is_meant: impl Fn(usize) -> bool,
    ) -> Result<(Self, usize, Vec<Mention>), EditError> {
        let mut moved: Vec<Range<usize>> = Vec::new();
        let page = self.with_addresses(|address| {
            change
                .apply(&address.url)
                .filter(|_| is_meant(address.range.start))
                .inspect(|_| moved.push(address.range.clone()))
        })?;
        let mut left = change.mentions(self.text());
        left.retain(|at| {
            is_meant(*at)
                && !moved.get(moved.partition_point(|range| range.end <= *at)).is_some_and(|range| range.contains(at))
        });
        Ok((page, moved.len(), self.sum_up(&left)))
    }

    fn sum_up(&self, positions: &[usize]) -> Vec<Mention> {
        let mut mentions: Vec<Mention> = Vec::new();
        let mut lines = Lines::new(self.text());
        let mut note = |range: &Range<usize>, holder: &dyn Fn() -> String| {
            let own = &positions
                [positions.partition_point(|&at| at < range.start)..positions.partition_point(|&at| at < range.end)];
            let Some(&first) = own.first() else { return };
            let holder = holder();
            match mentions.iter_mut().find(|mention| mention.holder == holder) {
                Some(mention) => mention.count += own.len(),
                None => mentions.push(Mention { holder, count: own.len(), line: lines.locate(first).line }),
            }
        };
        for_each_piece(if positions.is_empty() { "" } else { self.text() }, self.syntax(), |piece| match piece {
            Piece::Tag(tag) => {
                tag.attributes
                    .iter()
                    .for_each(|own| note(&own.value, &|| format!("{}@{}", tag.name, tag.name_of(own))));
            }
            Piece::Content(tag, range) => note(&range, &|| tag.name.clone()),
            Piece::Comment(range) => note(&range, &|| "comment".into()),
            Piece::Other(holder, range) => note(&range, &|| holder.into()),
        });
        mentions
    }
}
