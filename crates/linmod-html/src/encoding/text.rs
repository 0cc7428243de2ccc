//! Reading text that is no page, such as a script of edits or a list of words.

use encoding_rs::UTF_8;

/// Why some bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: not valid {encoding}; save the file as UTF-8")]
pub struct Undecodable {
    line: usize,
    encoding: &'static str,
}

/// Text as editors and shells save it: UTF-8, or what its byte-order mark or its XML declaration says. Linear.
///
/// ```
/// assert_eq!(linmod_html::decode_text(b"\xff\xfet\0e\0a\0")?, "tea");
/// # Ok::<(), linmod_html::Undecodable>(())
/// ```
///
/// # Errors
/// The bytes are not valid in that, or hold a NUL.
pub fn decode_text(bytes: &[u8]) -> Result<String, Undecodable> {
    let declared = bytes
        .starts_with(b"<?xml")
        .then(|| super::declared(bytes))
        .flatten()
        .filter(|_| str::from_utf8(bytes).is_err());
    let (text, encoding, has_errors) = super::xml_in_utf16(bytes).or(declared).unwrap_or(UTF_8).decode(bytes);
    if let Some(at) = text.find(|c| c == '\0' || (has_errors && c == char::REPLACEMENT_CHARACTER)) {
        return Err(Undecodable { line: text[..at].matches('\n').count() + 1, encoding: encoding.name() });
    }
    Ok(text.into_owned())
}
