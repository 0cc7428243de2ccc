//! Editing traces, replayed in linmod and its peers. Each replay gives the final text.

use std::io::Read;

use anyhow::{Result, ensure};
use linmod::build::{self, Metadata};
use linmod::{Data, Document, Element, History, Item, Range, Schema, Transaction};
use serde::Deserialize;

/// Keystrokes on plain text.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Trace {
    /// The text after the last.
    pub end_content: String,
    txns: Vec<Group>,
}

#[derive(Deserialize)]
struct Group {
    /// A position, how many characters are deleted there, and what is inserted.
    patches: Vec<(usize, usize, String)>,
}

/// A patch in the model's offsets, where a newline is the end of one paragraph and the start of the next.
pub struct Edit<'a> {
    range: Range,
    text: &'a str,
}

impl Trace {
    /// The trace that `inputs` name, or a generated one.
    pub fn load(inputs: &crate::Inputs) -> Result<Self> {
        let Some(path) = &inputs.trace else { return Ok(Self::generated(200_000)) };
        let mut json = std::fs::read(path)?;
        if json.starts_with(&[0x1f, 0x8b]) {
            let packed = std::mem::take(&mut json);
            flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut json)?;
        }
        let trace: Self = serde_json::from_slice(&json)?;
        ensure!(
            trace.patches().all(|(.., text)| text.is_ascii()),
            "the trace has to be ASCII, as the peers count differently"
        );
        Ok(trace)
    }

    /// Typing, backspacing, and now and then a jump.
    pub fn generated(len: usize) -> Self {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut text = ropey::Rope::new();
        let mut cursor = 0;
        let patch = |_| {
            if rng.u8(..40) == 0 {
                cursor = rng.usize(..=text.len_chars());
            }
            if cursor > 0 && rng.u8(..4) == 0 {
                cursor -= 1;
                text.remove(cursor..=cursor);
                return (cursor, 1, String::new());
            }
            let typed = if rng.u8(..90) == 0 { '\n' } else { rng.lowercase() };
            text.insert_char(cursor, typed);
            cursor += 1;
            (cursor - 1, 0, typed.to_string())
        };
        let patches = (0..len).map(patch).collect();
        Self { end_content: text.to_string(), txns: vec![Group { patches }] }
    }

    fn patches(&self) -> impl Iterator<Item = (usize, usize, &str)> {
        self.txns
            .iter()
            .flat_map(|group| &group.patches)
            .map(|(position, deleted, text)| (*position, *deleted, text.as_str()))
    }

    /// Works out the offsets.
    pub fn edits(&self) -> Vec<Edit<'_>> {
        let mut rope = ropey::Rope::new();
        let edit = |(position, deleted, text)| {
            let [from, to] = [position, position + deleted].map(|at| 1 + at + rope.char_to_line(at));
            rope.remove(position..position + deleted);
            rope.insert(position, text);
            Edit { range: Range::new(from, to), text }
        };
        self.patches().map(edit).collect()
    }

    /// Plain text, without a history.
    pub fn replay_ropey(&self) -> String {
        let mut rope = ropey::Rope::new();
        for (position, deleted, text) in self.patches() {
            if deleted > 0 {
                rope.remove(position..position + deleted);
            }
            if !text.is_empty() {
                rope.insert(position, text);
            }
        }
        rope.to_string()
    }

    /// Rich text with an undo manager, and a commit for each edit.
    pub fn replay_loro(&self) -> String {
        let document = loro::LoroDoc::new();
        let rich_text = document.get_text("text");
        let _undo = loro::UndoManager::new(&document);
        for (position, deleted, text) in self.patches() {
            if deleted > 0 {
                rich_text.delete(position, deleted).expect("the trace fits");
            }
            if !text.is_empty() {
                rich_text.insert(position, text).expect("the trace fits");
            }
            document.commit();
        }
        rich_text.to_string()
    }
}

/// The document that a trace starts from.
pub fn blank() -> Document {
    Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "")).expect("a paragraph is valid")
}

/// The paragraphs as lines.
pub fn text_of(document: &Document) -> String {
    document.root().children().map(|paragraph| paragraph.text()).collect::<Vec<_>>().join("\n")
}

impl Edit<'_> {
    /// The transaction, from the public builder.
    #[inline]
    pub fn build(&self, document: &Document) -> Transaction {
        let built = match (self.range.is_empty(), self.text) {
            (_, "") => build::remove(document, self.range, Metadata::Keep),
            (true, text) if !text.contains('\n') => build::insert_text(document, self.range.from, text),
            (true, text) => build::insert(document, self.range.from, lines(text)),
            (false, text) => build::replace(document, self.range, lines(text), Metadata::Keep),
        };
        built.expect("the trace fits")
    }
}

fn lines(text: &str) -> Data {
    let paragraph = Element::new("paragraph");
    let mut data = Data::new();
    for (index, line) in text.split('\n').enumerate() {
        if index > 0 {
            data.extend([Item::Close(paragraph.name()), Item::Open(&paragraph)]);
        }
        data.append(&line.into());
    }
    data
}

/// Each edit goes through the builder, a validated commit and a history without a cap.
pub fn replay_linmod(edits: &[Edit<'_>]) -> String {
    let mut document = blank();
    let mut history = History::new();
    for edit in edits {
        let transaction = edit.build(&document);
        history.commit(&mut document, transaction).expect("a built transaction commits");
    }
    text_of(&document)
}

/// The transactions of a replay.
pub fn transactions(edits: &[Edit<'_>]) -> Vec<Transaction> {
    let mut document = blank();
    let next = |edit: &Edit<'_>| {
        let transaction = edit.build(&document);
        transaction.commit(&mut document).expect("a built transaction commits");
        transaction
    };
    edits.iter().map(next).collect()
}
