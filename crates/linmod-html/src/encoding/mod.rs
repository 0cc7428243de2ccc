//! Bytes to text and back, in the encoding that the input had.

mod carried;
mod modes;
mod sniff;
mod text;
mod unwritable;

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use encoding_rs::{DecoderResult, Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use self::carried::Carried;
use self::modes::{ASCII_MODE, Joiner, mode_after};
use self::sniff::{agrees_with, sniff};
pub(crate) use self::sniff::{declared, xml_in_utf16};
pub use self::text::{Undecodable, decode_text};
pub use self::unwritable::Unwritable;
use crate::dom::{Dialect, Form};
use crate::entities::decode_references;
use crate::write::patches::Patches;
use crate::{Limits, ReadError, Syntax};

/// How a text was encoded.
#[derive(Clone, Debug)]
pub struct Encoded {
    encoding: &'static Encoding,
    bom_len: usize,
    /// The input after its byte-order mark, unless that is the text itself.
    bytes: Option<Arc<[u8]>>,
    evidence: Evidence,
    /// What its XML declaration allows, whatever a browser would take.
    declared_in_xml: Option<Escape>,
}

/// How a reader knows the encoding.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Evidence {
    /// It is told, by the caller or a byte-order mark.
    Told,
    /// It finds it in the bytes: they are UTF-8, or they declare it.
    Sniffed,
    /// It has to guess, and another reader may guess otherwise.
    Guessed,
    /// It does not: the text is ASCII, and declares nothing.
    None,
}

/// Which characters are written as numeric references.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Escape {
    Unmappable,
    /// To an XML parser, ISO-8859-1 lacks what windows-1252 adds to it.
    BeyondLatin1,
    NonAscii,
}

/// Text as bytes.
#[derive(Debug)]
pub struct Output {
    /// The bytes.
    pub bytes: Vec<u8>,
    /// The first character that became a reference where references mean nothing.
    pub unwritable: Option<Unwritable>,
    /// Whether bytes that did not decode have become U+FFFD.
    pub destroys_bytes: bool,
}

impl Encoded {
    /// Decodes by a byte-order mark, then `label`, then what the bytes show or declare.
    pub fn decode(input: &[u8], label: Option<&str>, limits: &Limits) -> Result<(Arc<String>, Self), ReadError> {
        limits.check_size(input.len())?;
        let named = |label: &str| {
            Encoding::for_label_no_replacement(label.as_bytes())
                .ok_or_else(|| ReadError::UnknownEncoding { label: label.into() })
        };
        let told = Encoding::for_bom(input).or(label.map(named).transpose()?.map(|encoding| (encoding, 0)));
        // Saved pages often carry a declaration that is no longer true.
        let as_utf8 = (told.is_none() && !input.is_ascii())
            .then(|| UTF_8.decode_without_bom_handling_and_without_replacement(input))
            .flatten();
        let (encoding, bom_len, evidence) = match told {
            Some((encoding, bom_len)) => (encoding, bom_len, Evidence::Told),
            None if as_utf8.is_some() && xml_in_utf16(input).is_none() => (UTF_8, 0, Evidence::Sniffed),
            None => sniff(input).map_or((UTF_8, 0, Evidence::None), |(encoding, evidence)| (encoding, 0, evidence)),
        };
        let text = as_utf8
            .filter(|_| encoding == UTF_8)
            .unwrap_or_else(|| encoding.decode_without_bom_handling(&input[bom_len..]).0);
        let bytes = matches!(text, Cow::Owned(_)).then(|| input[bom_len..].into());
        let declared_in_xml = told.is_none().then(|| sniff::escape_for_xml(input, encoding)).flatten();
        Ok((Arc::new(text.into_owned()), Self { encoding, bom_len, bytes, evidence, declared_in_xml }))
    }

    /// The encoding of text that never was bytes.
    pub fn named(label: Option<&str>, has_bom: bool) -> Self {
        let encoding = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes())).unwrap_or(UTF_8);
        let is_utf16 = encoding == UTF_16LE || encoding == UTF_16BE;
        let bom_len = if has_bom && is_utf16 { 2 } else { 3 * usize::from(has_bom && encoding == UTF_8) };
        let evidence = if bom_len == 0 && !is_utf16 && encoding != UTF_8 { Evidence::Sniffed } else { Evidence::Told };
        Self { encoding, bom_len, bytes: None, evidence, declared_in_xml: None }
    }

    /// That of a page in plain ASCII that declares none.
    pub fn undeclared() -> Self {
        Self { evidence: Evidence::None, ..Self::named(None, false) }
    }

    /// The name of the encoding.
    pub fn name(&self) -> &'static str {
        self.encoding.name()
    }

    /// Whether the input had a byte-order mark.
    pub fn has_bom(&self) -> bool {
        self.bom_len > 0
    }

    /// Whether new characters become references, which are right however the page is served. A fragment takes the
    /// encoding of the page around it, and XML is UTF-8 unless it says otherwise.
    pub fn stays_ascii(&self, dialect: Dialect) -> bool {
        self.evidence == Evidence::None && dialect.form == Form::Page && dialect.syntax != Syntax::Xhtml
    }

    /// Which new characters have to be references, so that each reader of the file takes them for what they are.
    fn escape(&self, dialect: Dialect) -> Escape {
        let is_declared_for_html_alone = self.evidence == Evidence::Sniffed && self.encoding != UTF_8;
        match self.declared_in_xml {
            _ if self.is_utf16() => Escape::Unmappable,
            Some(escape) => escape,
            None if self.stays_ascii(dialect) || self.evidence == Evidence::Guessed => Escape::NonAscii,
            None if dialect.syntax == Syntax::Xhtml && is_declared_for_html_alone => Escape::NonAscii,
            None => Escape::Unmappable,
        }
    }

    fn is_utf16(&self) -> bool {
        self.encoding == UTF_16LE || self.encoding == UTF_16BE
    }

    /// Whether `c` can be written as itself. Some encoders map a character to a look-alike, which would not read back.
    fn holds(&self, c: char, escape: Escape) -> bool {
        let survives = || {
            let text = c.encode_utf8(&mut [0; 4]).to_owned();
            self.encoding.decode_without_bom_handling(&self.encoding.encode(&text).0).0 == text
        };
        match escape {
            _ if c.is_ascii() || self.is_utf16() => true,
            Escape::Unmappable => self.encoding == UTF_8 || survives(),
            Escape::BeyondLatin1 => ('\u{a0}'..='\u{ff}').contains(&c),
            Escape::NonAscii => false,
        }
    }

    fn bytes_of(&self, text: &str, escape: Escape) -> Vec<u8> {
        if self.is_utf16() {
            let bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return text.encode_utf16().flat_map(bytes).collect();
        }
        let mut escaped = String::with_capacity(text.len());
        for c in text.chars() {
            if self.holds(c, escape) {
                escaped.push(c);
            } else {
                let _ = write!(escaped, "&#{};", u32::from(c));
            }
        }
        self.encoding.encode(&escaped).0.into_owned()
    }

    fn start(&self, capacity: usize) -> Vec<u8> {
        let mut output = Vec::with_capacity(capacity + self.bom_len);
        if self.has_bom() {
            output.extend(self.bytes_of("\u{feff}", Escape::Unmappable));
        }
        output
    }

    /// Whether whoever opens `output` would take it for our encoding, or for a better one that an edit has declared.
    fn reads_back(&self, output: &[u8]) -> bool {
        if !matches!(self.evidence, Evidence::Sniffed | Evidence::Guessed)
            || (output.is_ascii() && self.encoding != ISO_2022_JP)
        {
            return true;
        }
        let Some((found, evidence)) = sniff(output) else { return false };
        // The bytes are not the edit's to change, if the old encoding never was theirs.
        let was_wrong = || match self.evidence {
            _ if self.has_malformed_bytes() => true,
            Evidence::Guessed => found != UTF_8,
            _ => found != UTF_8 && !agrees_with(output, self.encoding),
        };
        found == self.encoding || (evidence == Evidence::Guessed && self.evidence == Evidence::Guessed) || was_wrong()
    }

    fn has_malformed_bytes(&self) -> bool {
        self.bytes.as_ref().is_some_and(|bytes| self.encoding.decode_without_bom_handling(bytes).1)
    }

    /// Whether some of the bytes that `text` was read from are not in it.
    pub fn has_lost_bytes(&self, text: &str) -> bool {
        self.bytes.is_some() && text.contains(char::REPLACEMENT_CHARACTER) && self.has_malformed_bytes()
    }

    /// All of `text` as bytes, if that takes no more than a copy and gives back every byte that was read.
    pub(crate) fn encode_as_it_is(&self, text: &str, dialect: Dialect) -> Option<Output> {
        let is_plain = self.encoding == UTF_8
            && self.bytes.is_none()
            && (self.escape(dialect) == Escape::Unmappable || text.is_ascii());
        let bytes = is_plain.then(|| [&self.start(0), text.as_bytes()].concat())?;
        Some(Output { bytes, unwritable: None, destroys_bytes: false })
    }

    /// Encodes all of `text`.
    pub fn encode(&self, text: &str, dialect: Dialect) -> Output {
        let whole = Self { bytes: None, ..self.clone() };
        whole.encode_patched("", &Patches::new(vec![(0..0, text.to_owned())]), dialect)
    }

    /// Encodes the patches to `source`, and copies the bytes between them, also those that did not decode.
    pub fn encode_patched(&self, source: &str, patches: &Patches, dialect: Dialect) -> Output {
        let text = patches.apply(source);
        if let Some(output) = self.encode_as_it_is(&text, dialect) {
            return output;
        }

        let escapes = [self.escape(dialect), Escape::NonAscii];
        // A broken sequence can swallow the byte after it.
        let is_intact = |output: &[u8]| {
            let (found, _) = self.encoding.decode_without_bom_handling(&output[self.bom_len..]);
            found == text || decode_references(&found) == decode_references(&text)
        };
        let attempt = |escape| {
            let mut carried = Carried::of(self, source, patches, escape == escapes[0] && escape != Escape::Unmappable);
            let bytes = self.splice(source, patches, escape, &mut carried);
            let is_written = |at: usize, c: char| self.holds(c, escape) || carried.has_written(at);
            let unwritable = unwritable::find(&text, patches, dialect, is_written);
            Output { bytes, unwritable, destroys_bytes: carried.has_lost_bytes() }
        };
        let is_right = |output: &Output| self.reads_back(&output.bytes) && is_intact(&output.bytes);
        match escapes.into_iter().map(attempt).find(is_right) {
            Some(output) => output,
            None if source.is_empty() => attempt(escapes[0]),
            None => Output { destroys_bytes: self.has_lost_bytes(&text), ..self.encode(&text, dialect) },
        }
    }

    fn splice(&self, source: &str, patches: &Patches, escape: Escape, carried: &mut Carried<'_>) -> Vec<u8> {
        let input = self.bytes.as_deref().unwrap_or(source.as_bytes());
        let ends: Vec<_> = patches.as_slice().iter().flat_map(|(range, _)| [range.start, range.end]).collect();
        let ends = self.byte_positions(&ends);
        let ranges = ends.chunks(2).map(|ends| ends[0] - self.bom_len..ends[1] - self.bom_len);
        let texts = patches.with_new_ranges().zip(patches.as_slice());
        let encoded =
            texts.map(|((_, new), (_, text))| carried.bytes_of(new.start, text, |text| self.bytes_of(text, escape)));
        let pieces = ranges.zip(encoded);
        let mut output = self.start(input.len());
        let mut copied = 0;
        if self.encoding != ISO_2022_JP {
            for (range, encoded) in pieces {
                output.extend_from_slice(&input[copied..range.start]);
                output.extend(encoded);
                copied = range.end;
            }
            output.extend_from_slice(&input[copied..]);
            return output;
        }

        let mut joiner = Joiner::new(output);
        let mut mode = ASCII_MODE;
        for (range, encoded) in pieces {
            joiner.push(&input[copied..range.start], mode);
            joiner.push_encoded(&encoded);
            mode = mode_after(&input[copied..range.end], mode);
            copied = range.end;
        }
        joiner.push(&input[copied..], mode);
        joiner.switch_to(mode_after(&input[copied..], mode));
        joiner.bytes
    }

    /// The positions in the input of positions in the text, which are in order.
    pub fn byte_positions(&self, positions: &[usize]) -> Vec<usize> {
        let Some(bytes) = &self.bytes else {
            return positions.iter().map(|position| position + self.bom_len).collect();
        };
        let mut decoder = self.encoding.new_decoder_without_bom_handling();
        let mut buffer = [0; 4096];
        let mut read = 0;
        let mut decoded = 0;
        // The end of the bytes that `decoded` comes from.
        let mut settled = 0;
        let locate = |&position: &usize| {
            while decoded < position && settled < bytes.len() {
                // One byte gives at most three, and a few may be waiting in the decoder.
                let end = (read + ((position - decoded) / 4).saturating_sub(4).clamp(1, 1000)).min(bytes.len());
                let (result, taken, made) =
                    decoder.decode_to_utf8_without_replacement(&bytes[read..end], &mut buffer, read == end);
                settled = if read == end { end } else { read + taken };
                decoded += made;
                read += taken;
                if let DecoderResult::Malformed(_, beyond) = result {
                    settled = read - usize::from(beyond);
                    decoded += '\u{fffd}'.len_utf8();
                }
            }
            settled + self.bom_len
        };
        positions.iter().map(locate).collect()
    }

    /// The same for ranges, in any order.
    pub(crate) fn byte_ranges(&self, ranges: &[Range<usize>]) -> Vec<Range<usize>> {
        let mut ends: Vec<_> = ranges.iter().flat_map(|range| [range.start, range.end]).collect();
        ends.sort_unstable();
        let bytes = self.byte_positions(&ends);
        let byte = |position: usize| bytes[ends.partition_point(|&own| own < position)];
        ranges.iter().map(|range| byte(range.start)..byte(range.end)).collect()
    }

    /// The position in the text of the character that has the input's byte at `position`.
    pub fn text_position(&self, position: usize) -> Option<usize> {
        let position = position.checked_sub(self.bom_len)?;
        let Some(bytes) = &self.bytes else { return Some(position) };
        let before = bytes.get(..position)?;
        let mut decoder = self.encoding.new_decoder_without_bom_handling();
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(before.len())?);
        let _ = decoder.decode_to_string(before, &mut text, false);
        Some(text.len())
    }
}
