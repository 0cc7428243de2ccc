//! An address as its scheme, its authority and the rest, and which spellings of those mean the same.

use url::Url;

#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    /// With its colon. It is empty unless `//` follows.
    pub(super) scheme: &'a str,
    pub(super) authority: Option<&'a str>,
    /// With any query and fragment.
    pub(super) path: &'a str,
}

impl<'a> Parts<'a> {
    pub(super) fn of(url: &'a str) -> Self {
        let len = url.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
        let (scheme, rest) = url.split_at(if len > 0 && url[len..].starts_with("://") { len + 1 } else { 0 });
        let Some(rest) = rest.strip_prefix("//") else { return Self { scheme, authority: None, path: rest } };
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        Self { scheme, authority: Some(authority), path }
    }

    /// Whether it is no more than `http://` or `//`.
    pub(super) fn is_bare(self) -> bool {
        self.authority == Some("") && self.path.is_empty()
    }

    /// Whether a base decides its host.
    pub(super) fn is_relative(self) -> bool {
        self.authority.is_none() && !self.path.split('/').next().is_some_and(|step| step.contains(':'))
    }

    /// Whether `other` has all of scheme, host and port that this start names.
    pub(super) fn has_origin_of(self, other: Self) -> bool {
        let (Some(own), Some(theirs)) = (self.authority, other.authority) else {
            return self.authority == other.authority;
        };
        if !self.scheme.is_empty() && !self.scheme.eq_ignore_ascii_case(other.scheme) {
            return false;
        }
        if self.is_bare() {
            let is_web = ["", "http:", "https:"].iter().any(|scheme| other.scheme.eq_ignore_ascii_case(scheme));
            return !theirs.is_empty() && (is_web || !self.scheme.is_empty());
        }
        let is_plain =
            |authority: &str| authority.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte));
        let read = |authority| Parts { authority: Some(authority), ..other }.origin();
        own.eq_ignore_ascii_case(theirs)
            || (!(is_plain(own) && is_plain(theirs)) && read(own).is_some_and(|own| Some(own) == read(theirs)))
    }

    fn origin(self) -> Option<Url> {
        let scheme = if self.scheme.is_empty() { "https:" } else { self.scheme };
        Url::parse(&format!("{scheme}//{}/", self.authority?)).ok()
    }

    /// Its authority for another scheme, where this one's default port would be the wrong one.
    pub(super) fn without_default_port(self) -> &'a str {
        let authority = self.authority.unwrap_or_default();
        let host = authority.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix(':');
        host.filter(|_| self.origin().is_some_and(|url| url.port().is_none())).unwrap_or(authority)
    }
}

/// The bytes that a path stands for, each with the position after it. A delimiter that is escaped differs from one that is not.
fn units(path: &str) -> impl Iterator<Item = ((u8, bool), usize)> {
    let bytes = path.as_bytes();
    let mut at = 0;
    std::iter::from_fn(move || {
        at += bytes[at..].iter().take_while(|byte| b"\t\n\r".contains(byte)).count();
        let digits = path.get(at..at + 3).and_then(|escape| escape.strip_prefix('%'));
        let escaped = digits.filter(|own| !own.starts_with('+')).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        let byte = escaped.or(bytes.get(at).copied())?;
        at += if escaped.is_some() { 3 } else { 1 };
        Some(((byte, escaped.is_some() && b"/?#&=+;".contains(&byte)), at))
    })
}

/// What an address has after `start`, if that is a whole number of the steps of its path.
pub(super) fn after_path<'a>(address: Parts<'a>, start: &str) -> Option<&'a str> {
    let steps = start.strip_suffix('/').unwrap_or(start);
    let mut own = units(address.path);
    let end =
        units(steps).try_fold(0, |_, (unit, _)| own.next().filter(|(other, _)| *other == unit).map(|(_, end)| end))?;
    let rest = address.path.get(end..)?;
    // A host alone stands for its root.
    let needs_slash = steps != start && !(steps.is_empty() && address.authority.is_some());
    (rest.starts_with('/') || (!needs_slash && (rest.is_empty() || rest.starts_with(['?', '#'])))).then_some(rest)
}
