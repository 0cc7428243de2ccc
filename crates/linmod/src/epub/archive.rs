//! A zip archive in memory.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{Cursor, Read, Write};
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use zip::{ZipArchive, ZipWriter};

use super::BookError;

#[derive(Clone)]
pub(super) struct Archive {
    bytes: Arc<[u8]>,
    zip: ZipArchive<Cursor<Arc<[u8]>>>,
    /// How many bytes may still be unpacked beyond what [`BEST_RATIO`] explains.
    allowance: u64,
}

/// No book packs this well. A page takes many times its size in memory, so a small file that does could use it all up.
const BEST_RATIO: u64 = 50;

fn unsound(cause: impl Display) -> BookError {
    BookError::Archive(cause.to_string())
}

/// How many members the archive's last record says that it has, unless they are too many for that record.
fn stated_count(bytes: &[u8]) -> Option<usize> {
    let record = bytes.windows(4).rposition(|own| own == b"PK\x05\x06")?;
    let count = u16::from_le_bytes(*bytes.get(record + 10..)?.first_chunk()?);
    (count < u16::MAX).then_some(count.into())
}

impl Archive {
    pub(super) fn read(bytes: &[u8], limit: usize) -> Result<Self, BookError> {
        let bytes = Arc::<[u8]>::from(bytes);
        let mut zip = ZipArchive::new(Cursor::new(bytes.clone())).map_err(unsound)?;
        // The reader keeps one member of each name, so saving would lose the other.
        if stated_count(&bytes).is_some_and(|count| count > zip.len()) {
            return Err(unsound("two of its members have one name"));
        }
        let mut size = 0_u64;
        for index in 0..zip.len() {
            let member = zip.by_index_raw(index).map_err(unsound)?;
            if member.encrypted() {
                return Err(BookError::Encrypted { member: member.name().map_err(unsound)?.into() });
            }
            size = size.saturating_add(member.size());
        }
        if size > limit as u64 {
            Err(BookError::TooLarge { limit })
        } else {
            Ok(Self { bytes, zip, allowance: limit as u64 / 16 })
        }
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.zip.file_names().flatten().filter(|name| !name.ends_with('/')).map(String::from).collect()
    }

    /// The name of a member as the archive has it, whose accents may be composed in another way.
    pub(super) fn spelling_of(&self, name: &str) -> String {
        let spellings = [name.into(), super::composed(name), name.nfd().collect()];
        spellings.into_iter().find(|own| self.has(own)).unwrap_or_else(|| name.into())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    /// It never takes more memory than the member's stated size, which has been held to the limit.
    pub(super) fn unpack(&mut self, name: &str) -> Result<Vec<u8>, BookError> {
        let refusal = |cause: &dyn Display| BookError::Package { member: name.into(), cause: cause.to_string() };
        let member = self.zip.by_name(name).map_err(|error| refusal(&error))?;
        let size = member.size();
        let packed = member.compressed_size().min(self.bytes.len() as u64);
        let allowance = self.allowance.checked_sub(size.saturating_sub(packed * BEST_RATIO));
        self.allowance = allowance.ok_or_else(|| BookError::Inflated { member: name.into() })?;
        let mut bytes = Vec::new();
        member.take(size + 1).read_to_end(&mut bytes).map_err(|error| refusal(&error))?;
        if bytes.len() as u64 > size { Err(refusal(&"it is larger than the archive says")) } else { Ok(bytes) }
    }

    /// The archive with new content for some members.
    pub(super) fn with(&self, changed: &HashMap<&str, &[u8]>) -> Result<Vec<u8>, BookError> {
        if changed.is_empty() {
            return Ok(self.bytes.to_vec());
        }
        let mut zip = self.zip.clone();
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        writer.set_raw_comment(zip.comment().into()).map_err(unsound)?;
        for index in 0..zip.len() {
            let member = zip.by_index_raw(index).map_err(unsound)?;
            let name = member.name().map_err(unsound)?.into_owned();
            match changed.get(&*name) {
                Some(bytes) => {
                    writer.start_file(name, member.options()).map_err(unsound)?;
                    writer.write_all(bytes).map_err(unsound)?;
                }
                None => writer.raw_copy_file(member).map_err(unsound)?,
            }
        }
        Ok(writer.finish().map_err(unsound)?.into_inner())
    }
}
