//! Reading text that is no page, such as a script of edits or a list of words.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Why some bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: not valid {encoding}; save the file as UTF-8")]
pub struct Undecodable {
    line: usize,
    encoding: &'static str,
}

/// Text as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. Linear.
///
/// ```
/// assert_eq!(linmod_html::decode_text(b"\xff\xfet\0e\0a\0")?, "tea");
/// # Ok::<(), linmod_html::Undecodable>(())
/// ```
///
/// # Errors
/// The bytes are in neither encoding.
pub fn decode_text(bytes: &[u8]) -> Result<String, Undecodable> {
    let (encoding, bom_len) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, has_errors) = encoding.decode_without_bom_handling(&bytes[bom_len..]);
    if has_errors {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        return Err(Undecodable { line, encoding: encoding.name() });
    }
    Ok(text.into_owned())
}
