//! Searching markup sixteen bytes at a time.
//!
//! In markup the wanted byte is mostly so near that a call of `memchr` would cost more than the search, and a loop over
//! bytes would mispredict its end. The same pass tells whether anything on the way needs decoding.

use wide::u8x16;

use crate::code::MASK;

const WIDTH: usize = 16;

/// Some bytes up to one that ends them.
pub(crate) struct Found {
    pub(crate) len: usize,
    /// Whether they are sure to read as they are spelled.
    pub(super) is_verbatim: bool,
}

/// The first bytes of `rest`, filled up with `padding`.
#[inline]
fn chunk(rest: &[u8], padding: u8) -> u8x16 {
    #[cold]
    fn padded(rest: &[u8], padding: u8) -> [u8; WIDTH] {
        std::array::from_fn(|index| rest.get(index).copied().unwrap_or(padding))
    }
    u8x16::from_array(rest.first_chunk().copied().unwrap_or_else(|| padded(rest, padding)))
}

/// How many bytes are `wanted` in the bits of `mask`. That is not 0.
#[inline]
pub(crate) fn count(bytes: &[u8], mask: u8, wanted: u8) -> usize {
    let matches = |rest: &[u8]| (chunk(rest, 0) & u8x16::splat(mask)).simd_eq(u8x16::splat(wanted)).to_bitmask();
    bytes.chunks(WIDTH).map(|rest| matches(rest).count_ones() as usize).sum()
}

/// The first position from `from` on where `test` holds. It gets sixteen bytes, and the sixteen that follow one of those each.
#[inline]
pub(crate) fn find_pair(bytes: &[u8], from: usize, test: impl Fn(u8x16, u8x16) -> u8x16) -> Option<usize> {
    let mut at = from;
    while at < bytes.len() {
        let found = test(chunk(&bytes[at..], 0), chunk(&bytes[at + 1..], 0)).to_bitmask();
        if found != 0 {
            return Some(at + found.trailing_zeros() as usize);
        }
        at += WIDTH;
    }
    None
}

/// The bytes before the first of `ends`, or all.
#[inline]
pub(crate) fn until<const N: usize>(ends: [u8; N], bytes: &[u8]) -> Found {
    let mut len = 0;
    let mut coded = 0;
    loop {
        let chunk = chunk(&bytes[len..], ends[0]);
        let is = |byte: u8| chunk.simd_eq(u8x16::splat(byte));
        let special = (is(b'&') | is(b'\r') | is(0) | is(MASK)).to_bitmask();
        let found = ends.into_iter().fold(u8x16::ZERO, |found, end| found | is(end)).to_bitmask();
        if found != 0 {
            let before = (found - 1) & !found;
            return Found { len: len + found.trailing_zeros() as usize, is_verbatim: coded | (special & before) == 0 };
        }
        coded |= special;
        len += WIDTH;
    }
}

/// How many of the first sixteen bytes are small letters, digits, `-` or `:`, which is all that most names have.
#[inline]
pub(super) fn plain_name_len(bytes: &[u8]) -> usize {
    let chunk = chunk(bytes, b' ');
    let is_in = |first: u8, last: u8| {
        let above = chunk - u8x16::splat(first);
        above.min(u8x16::splat(last - first)).simd_eq(above)
    };
    (is_in(b'a', b'z') | is_in(b'0', b':') | chunk.simd_eq(u8x16::splat(b'-'))).to_bitmask().trailing_ones() as usize
}
