//! Bytes to text and back, in the encoding that the input had.

use std::borrow::Cow;
use std::fmt::Write;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    DecoderResult, Encoding, ISO_2022_JP, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, X_USER_DEFINED,
};

use crate::html::scan::{self, TagScanner};
use crate::source::Patched;
use crate::{ReadError, Tag};

/// How a text was encoded.
pub(crate) struct Encoded {
    pub(crate) encoding: &'static Encoding,
    pub(crate) bom_len: usize,
    /// The input after its byte-order mark, unless that is the text itself.
    bytes: Option<Box<[u8]>>,
    /// Whether a reader has to find the encoding in the bytes, rather than being told.
    is_sniffed: bool,
}

/// Which characters are written as numeric references.
#[derive(Clone, Copy, PartialEq)]
enum Escape {
    Unmappable,
    NonAscii,
}

/// Decodes by a byte-order mark, then `label`, then what [`sniff`] finds.
pub(crate) fn decode<'a>(input: &'a [u8], label: Option<&str>) -> Result<(Cow<'a, str>, Encoded), ReadError> {
    let named = |label: &str| {
        Encoding::for_label_no_replacement(label.as_bytes())
            .ok_or_else(|| ReadError::UnknownEncoding { label: label.into() })
    };
    let told = Encoding::for_bom(input).or(label.map(named).transpose()?.map(|encoding| (encoding, 0)));
    let (encoding, bom_len) = told.unwrap_or_else(|| (sniff(input), 0));
    let (text, _) = encoding.decode_without_bom_handling(&input[bom_len..]);
    let bytes = matches!(text, Cow::Owned(_)).then(|| input[bom_len..].into());
    Ok((text, Encoded { encoding, bom_len, bytes, is_sniffed: told.is_none() }))
}

fn sniff(input: &[u8]) -> &'static Encoding {
    let is_ascii = input.is_ascii();
    // Saved pages often carry a declaration that is no longer true.
    if !is_ascii && Encoding::utf8_valid_up_to(input) == input.len() {
        return UTF_8;
    }
    declared(input).unwrap_or_else(|| {
        // A UTF-8 file with a stray byte, or cut off in the middle of a character, is still UTF-8.
        let count = |(good, bad), chunk: std::str::Utf8Chunk<'_>| {
            (good + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), bad + chunk.invalid().len().min(1))
        };
        let (good, bad) = if is_ascii { (0, 0) } else { input.utf8_chunks().fold((0, 0), count) };
        if good >= 2 * bad {
            return UTF_8;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(input, true);
        detector.guess(None, Utf8Detection::Deny)
    })
}

/// The encoding that the first `meta` tag to name one names.
fn declared(input: &[u8]) -> Option<&'static Encoding> {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(input);
    let mut rest = &*text;
    loop {
        let opens = |after: &[u8]| {
            after.starts_with(b"!--") || ["meta", "script"].iter().any(|name| scan::starts_with_name(after, name))
        };
        rest = &rest[scan::find_markup(rest, opens)?..];
        let (tag, len) = match TagScanner::new(rest).map(TagScanner::tag_len) {
            Some(len) => (Tag::parse(&rest[..len]), len),
            None => (None, scan::comment_len(rest)),
        };
        rest = &rest[len..];
        match tag {
            Some(tag) if tag.name() == "script" => {
                rest = &rest[scan::find_markup(rest, |after| scan::starts_with_name(after, "/script"))?..];
            }
            Some(tag) if let Some(encoding) = charset(&tag) => return Some(encoding),
            _ => {}
        }
    }
}

fn charset(meta: &Tag) -> Option<&'static Encoding> {
    let label = meta.get("charset").map(str::to_owned).or_else(|| {
        meta.get("http-equiv").filter(|name| name.eq_ignore_ascii_case("content-type"))?;
        let content = meta.get("content")?.to_ascii_lowercase();
        let value = content.split_once("charset")?.1.trim_start().strip_prefix('=')?;
        Some(value.trim_start_matches([' ', '"', '\'']).split([' ', ';', '"', '\'']).next()?.to_owned())
    })?;
    let encoding = Encoding::for_label(label.as_bytes()).filter(|&encoding| encoding != REPLACEMENT)?;
    // A declaration that could be read as ASCII is not in UTF-16.
    Some(if encoding == X_USER_DEFINED { WINDOWS_1252 } else { encoding.output_encoding() })
}

impl Encoded {
    /// The encoding of text that never was bytes, or that a document's properties name.
    pub(crate) fn named(label: Option<&str>, has_bom: bool) -> Self {
        let encoding = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes())).unwrap_or(UTF_8);
        let is_utf16 = encoding == UTF_16LE || encoding == UTF_16BE;
        let bom_len = if has_bom && is_utf16 { 2 } else { 3 * usize::from(has_bom && encoding == UTF_8) };
        Self { encoding, bom_len, bytes: None, is_sniffed: bom_len == 0 && !is_utf16 }
    }

    fn start(&self, capacity: usize) -> Vec<u8> {
        let mut output = Vec::with_capacity(capacity + self.bom_len);
        if self.bom_len > 0 {
            self.append("\u{feff}", Escape::Unmappable, &mut output);
        }
        output
    }

    fn append(&self, text: &str, escape: Escape, output: &mut Vec<u8>) {
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return output.extend(text.encode_utf16().flat_map(bytes));
        }
        // Some encoders map a character to a look-alike, which would not read back.
        let survives = |c: char| {
            let mut buffer = [0; 4];
            let text = c.encode_utf8(&mut buffer);
            self.encoding.decode_without_bom_handling(&self.encoding.encode(text).0).0 == *text
        };
        let mut escaped = String::with_capacity(text.len());
        for c in text.chars() {
            if c.is_ascii() || (escape == Escape::Unmappable && (self.encoding == UTF_8 || survives(c))) {
                escaped.push(c);
            } else {
                let _ = write!(escaped, "&#{};", u32::from(c));
            }
        }
        output.extend_from_slice(&self.encoding.encode(&escaped).0);
    }

    /// Whether whoever opens `output` would take it for our encoding, or could not tell the difference.
    fn reads_back(&self, output: &[u8]) -> bool {
        !self.is_sniffed || (output.is_ascii() && self.encoding != ISO_2022_JP) || sniff(output) == self.encoding
    }

    /// Encodes all of `text`.
    pub(crate) fn encode(&self, text: String) -> Vec<u8> {
        if self.encoding == UTF_8 && self.bom_len == 0 {
            return text.into_bytes();
        }
        let attempt = |escape| {
            let mut output = self.start(text.len());
            self.append(&text, escape, &mut output);
            output
        };
        Some(attempt(Escape::Unmappable))
            .filter(|output| self.reads_back(output))
            .unwrap_or_else(|| attempt(Escape::NonAscii))
    }

    /// Encodes the patches, and copies the bytes between them, also those that did not decode.
    pub(crate) fn encode_patched(&self, patched: Patched<'_>) -> Vec<u8> {
        if self.encoding == UTF_8 && self.bytes.is_none() {
            return self.encode(patched.text);
        }
        let input = self.bytes.as_deref().unwrap_or(patched.source.as_bytes());
        let ends: Vec<_> = patched.patches.iter().flat_map(|(range, _)| [range.start, range.end]).collect();
        let ends = self.byte_positions(&ends);
        let attempt = |escape| {
            let (mut output, mut copied) = (self.start(input.len()), 0);
            for ((_, text), ends) in patched.patches.iter().zip(ends.chunks(2)) {
                output.extend_from_slice(&input[copied..ends[0] - self.bom_len]);
                self.append(text, escape, &mut output);
                copied = ends[1] - self.bom_len;
            }
            output.extend_from_slice(&input[copied..]);
            output
        };
        // A broken sequence can swallow the byte after it, and ISO-2022-JP has modes.
        let is_intact = |output: &Vec<u8>| {
            let (found, _) = self.encoding.decode_without_bom_handling(&output[self.bom_len..]);
            let resolved = |html| crate::html::entities::decode(html, crate::html::entities::Within::Text);
            found == patched.text || resolved(&found) == resolved(&patched.text)
        };
        let mut attempts = [Escape::Unmappable, Escape::NonAscii].into_iter().map(attempt);
        let found = attempts.find(|output| self.reads_back(output) && is_intact(output));
        found.unwrap_or_else(|| self.encode(patched.text))
    }

    /// The positions in the input of positions in the text, which are in order.
    pub(crate) fn byte_positions(&self, positions: &[usize]) -> Vec<usize> {
        let Some(bytes) = &self.bytes else {
            return positions.iter().map(|position| position + self.bom_len).collect();
        };
        let (mut decoder, mut buffer) = (self.encoding.new_decoder_without_bom_handling(), [0; 4096]);
        let (mut read, mut decoded, mut settled) = (0, 0, 0);
        let locate = |&position: &usize| {
            while decoded < position && settled < bytes.len() {
                // One byte gives at most three, and a few may be waiting in the decoder.
                let end = (read + ((position - decoded) / 4).saturating_sub(4).clamp(1, 1000)).min(bytes.len());
                let (result, taken, made) =
                    decoder.decode_to_utf8_without_replacement(&bytes[read..end], &mut buffer, read == end);
                (settled, decoded) = (if read == end { end } else { read + taken }, decoded + made);
                read += taken;
                if let DecoderResult::Malformed(_, beyond) = result {
                    (settled, decoded) = (read - usize::from(beyond), decoded + '\u{fffd}'.len_utf8());
                }
            }
            settled + self.bom_len
        };
        positions.iter().map(locate).collect()
    }

    /// The position in the text of the character that has the input's byte at `position`.
    pub(crate) fn text_position(&self, position: usize) -> Option<usize> {
        let position = position.checked_sub(self.bom_len)?;
        let Some(bytes) = &self.bytes else { return Some(position) };
        let (mut decoder, before) = (self.encoding.new_decoder_without_bom_handling(), bytes.get(..position)?);
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(before.len())?);
        let _ = decoder.decode_to_string(before, &mut text, false);
        Some(text.len())
    }
}
