//! Joining pieces of ISO-2022-JP, where escape sequences switch between modes.

const ESCAPE: u8 = 0x1b;
const ESCAPE_LEN: usize = 3;
pub(super) const ASCII_MODE: Mode = *b"\x1b(B";

/// The escape sequence that selects it.
pub(super) type Mode = [u8; ESCAPE_LEN];

/// The mode after `bytes`, which start in `mode`.
pub(super) fn mode_after(bytes: &[u8], mode: Mode) -> Mode {
    memchr::memrchr(ESCAPE, bytes).and_then(|at| bytes[at..].first_chunk().copied()).unwrap_or(mode)
}

/// Bytes that are put together from pieces, with an escape sequence wherever two do not fit.
pub(super) struct Joiner {
    pub(super) bytes: Vec<u8>,
    mode: Mode,
}

impl Joiner {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, mode: ASCII_MODE }
    }

    /// Appends `piece`, which starts in `mode`.
    pub(super) fn push(&mut self, piece: &[u8], mode: Mode) {
        if piece.first().is_some_and(|&first| first != ESCAPE) {
            self.switch_to(mode);
        }
        self.bytes.extend_from_slice(piece);
        self.mode = mode_after(piece, self.mode);
    }

    /// Appends what an encoder gave, without the escape sequences at its ends that may not be needed.
    pub(super) fn push_encoded(&mut self, encoded: &[u8]) {
        let encoded = encoded.strip_suffix(&ASCII_MODE).unwrap_or(encoded);
        match encoded.split_first_chunk() {
            Some((&mode, rest)) if encoded[0] == ESCAPE => self.push(rest, mode),
            _ => self.push(encoded, ASCII_MODE),
        }
    }

    pub(super) fn switch_to(&mut self, mode: Mode) {
        if std::mem::replace(&mut self.mode, mode) != mode {
            self.bytes.extend(mode);
        }
    }
}
