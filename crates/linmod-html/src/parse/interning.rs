//! The names of one text by their spelling. Interning one anew costs a slow hash.

use std::num::NonZeroU64;

use html5ever::LocalName;
use rustc_hash::FxHashMap;

use super::plain::Class;
use crate::dom::read_name;
use crate::span::Span;

#[derive(Default)]
pub(super) struct Names<'a> {
    /// Those that fit in a number, as nearly all do, which is quicker to compare.
    short: FxHashMap<NonZeroU64, (LocalName, Class)>,
    long: FxHashMap<&'a str, (LocalName, Class)>,
}

/// A number that only this spelling has, if it is short and not at the very end of the text.
#[inline]
pub(super) fn short_key(source: &[u8], name: Span) -> Option<NonZeroU64> {
    let len = Some(name.end() - name.start()).filter(|&len| len < 8)?;
    let bytes = u64::from_le_bytes(*source[name.start()..].first_chunk()?);
    let end_mark = 1 << (8 * len);
    NonZeroU64::new(bytes & (end_mark - 1) | end_mark)
}

impl<'a> Names<'a> {
    #[inline]
    pub(super) fn get(&mut self, source: &'a str, name: Span) -> LocalName {
        self.classified(source, name).0
    }

    #[inline(always)]
    pub(super) fn classified(&mut self, source: &'a str, name: Span) -> (LocalName, Class) {
        let key = short_key(source.as_bytes(), name);
        match key.and_then(|key| self.short.get(&key)) {
            Some(known) => known.clone(),
            None => self.long_or_new(&source[name.range()], key),
        }
    }

    fn long_or_new(&mut self, spelled: &'a str, key: Option<NonZeroU64>) -> (LocalName, Class) {
        let read = || {
            let name = LocalName::from(read_name(spelled));
            let class = Class::of(&name);
            (name, class)
        };
        match key {
            Some(key) => self.short.entry(key).or_insert_with(read).clone(),
            None => self.long.entry(spelled).or_insert_with(read).clone(),
        }
    }
}
