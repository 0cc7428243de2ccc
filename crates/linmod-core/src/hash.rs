//! The keys of the store.

use std::fmt;

use compact_str::{CompactString, format_compact};
use serde::{Deserialize, Serialize};

/// The key under which the [`Store`](crate::Store) holds a value, and by which JSON refers to it.
///
/// Computed hashes equal VisualEditor's. A hash that JSON defines is taken as given, because older releases of
/// VisualEditor hashed differently.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Hash(CompactString);

impl Hash {
    /// Hashes text with cyrb64, a public-domain hash, over its UTF-16 units.
    ///
    /// ```
    /// assert_eq!(linmod_core::Hash::of("<p>a</p>").as_str(), "h6d35fcc9bd109b35");
    /// ```
    pub fn of(text: &str) -> Self {
        Self::of_parts([text])
    }

    /// Hashes the concatenation of `parts` without joining them.
    pub fn of_parts<'a>(parts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut a = 0xdead_beef_u32;
        let mut b = 0x41c6_ce57_u32;
        for unit in parts.into_iter().flat_map(str::encode_utf16).map(u32::from) {
            a = (a ^ unit).wrapping_mul(2_654_435_761);
            b = (b ^ unit).wrapping_mul(1_597_334_677);
        }
        let mix =
            |x: u32, y: u32| (x ^ (x >> 16)).wrapping_mul(2_246_822_507) ^ (y ^ (y >> 13)).wrapping_mul(3_266_489_909);
        let a = mix(a, b);
        Self(format_compact!("h{:08x}{a:08x}", mix(b, a)))
    }

    /// The hash as JSON spells it.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
