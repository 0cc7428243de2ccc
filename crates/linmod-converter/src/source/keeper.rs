//! Saving a document's source beside its JSON, and giving it back after a restart.
//!
//! What is saved is the file, and which of its items the document still has. To restore it, the file is read and then
//! edited into the document, so that its items know their bytes as if there had been no restart.

use std::collections::BTreeMap;
use std::ops::Range;

use linmod_core::{
    Annotation, AnnotationSet, Data, Document, Element, ElementId, Item, Operation, Run, SourceKeeper, StoreValue,
    Value,
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Loaded;
use super::align::{Alignment, Kept};
use crate::{Converter, ReadOptions, Syntax};

pub(crate) struct Keeper(pub(crate) Converter);

#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(flatten)]
    file: File,
    encoding: String,
    syntax: String,
    #[serde(default)]
    pasted: bool,
    /// The runs of the file's items that are left in their order, and those that were moved.
    kept: Vec<Kept>,
    moved: Vec<Kept>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum File {
    Text(String),
    /// Bytes that are not UTF-8, each as the character with its number.
    Bytes(String),
}

impl SourceKeeper for Keeper {
    fn save(&self, document: &Document) -> Option<Value> {
        let loaded = Loaded::of(&self.0, document)?;
        let as_characters = |bytes: &[u8]| File::Bytes(bytes.iter().map(|&byte| char::from(byte)).collect());
        let Alignment { kept, moved, .. } = Alignment::new(&loaded, document, document.sources());
        let stored = Stored {
            file: String::from_utf8(loaded.page.output().bytes)
                .map_or_else(|error| as_characters(error.as_bytes()), File::Text),
            encoding: loaded.page.encoding().into(),
            syntax: loaded.options.syntax.unwrap_or(loaded.dialect.syntax).name().into(),
            pasted: loaded.options.from_clipboard,
            kept,
            moved,
        };
        serde_json::to_value(stored).ok()
    }

    fn restore(&self, saved: &Value, document: &Document) -> Result<Document, String> {
        let stored = Stored::deserialize(saved).map_err(|error| error.to_string())?;
        let bytes = match stored.file {
            File::Text(text) => text.into_bytes(),
            File::Bytes(text) => {
                text.chars().map(u8::try_from).collect::<Result<_, _>>().map_err(|_| "it has a bad byte")?
            }
        };
        let syntax = Syntax::named(&stored.syntax).ok_or("its syntax is unknown")?;
        let options = ReadOptions {
            from_clipboard: stored.pasted,
            ..ReadOptions::new().encoding(&stored.encoding).syntax(syntax)
        };
        let mut read = self.0.read(&bytes, &options).map_err(|error| error.to_string())?;
        let operations =
            operations(&read, document, &stored.kept, &stored.moved).ok_or("it is not that of the document")?;
        read.merge_store(document.store());
        read.apply(&operations).map_err(|error| error.to_string())?;
        Ok(read)
    }
}

/// A stretch of items that two documents have alike in kind and in length.
struct Pair<'a> {
    at: Kept,
    old: Item<'a>,
    new: Item<'a>,
}

fn pairs<'a>(old: &'a Document, new: &'a Document, runs: &[Kept]) -> Option<Vec<Pair<'a>>> {
    let mut pairs = Vec::new();
    for run in runs {
        let mut was = old.items_in(run.old..run.old.checked_add(run.len)?).ok()?;
        let mut is = new.items_in(run.new..run.new.checked_add(run.len)?).ok()?;
        let mut inside = 0;
        while let Some((old, new)) = was.next_pair(&mut is) {
            pairs.push(Pair { at: Kept { old: run.old + inside, new: run.new + inside, len: old.width() }, old, new });
            inside += old.width();
        }
    }
    Some(pairs)
}

/// The operations that make `old` into `new`, and retain what is unchanged of the runs that are `kept`.
fn operations(old: &Document, new: &Document, kept: &[Kept], moved: &[Kept]) -> Option<Vec<Operation>> {
    let (kept, moved) = (pairs(old, new, kept)?, pairs(old, new, moved)?);
    let newcomers = Newcomers::new(old, kept.iter().chain(&moved));
    let is_unchanged = |pair: &&Pair<'_>| {
        pair.old == pair.new && newcomers.annotations(pair.new.annotations()).is_identical(pair.old.annotations())
    };
    let unchanged = kept.iter().filter(is_unchanged).map(|pair| pair.at);
    let mut operations = Vec::new();
    let (mut old_reached, mut new_reached) = (0, 0);
    for run in unchanged.chain([Kept { old: old.len(), new: new.len(), len: 0 }]) {
        if run.old < old_reached || run.new < new_reached {
            return None;
        }
        if (run.old, run.new) != (old_reached, new_reached) {
            let inserted = newcomers.data(new, new_reached..run.new)?;
            operations.push(Operation::replace(old.data(old_reached..run.old).ok()?, inserted));
        }
        operations.extend((run.len > 0).then_some(Operation::Retain(run.len)));
        (old_reached, new_reached) = (run.old + run.len, run.new + run.len);
    }
    Some(operations)
}

/// What ties the items that come from JSON to the file's own.
struct Newcomers<'a> {
    file: &'a Document,
    /// By their offsets in the new document.
    known: BTreeMap<usize, &'a Pair<'a>>,
    /// The file's annotation for each element of the JSON, so that text which was typed into one stays in it.
    elements: FxHashMap<ElementId, &'a Annotation>,
}

impl<'a> Newcomers<'a> {
    fn new(file: &'a Document, pairs: impl Iterator<Item = &'a Pair<'a>>) -> Self {
        let known: BTreeMap<_, _> = pairs.map(|pair| (pair.at.new, pair)).collect();
        let mut elements = FxHashMap::default();
        for pair in known.values() {
            let mut own = pair.old.annotations().iter();
            for new in pair.new.annotations().iter().filter(|new| new.element_id() != ElementId::NONE) {
                if let Some(skipped) = own.clone().position(|old| old == new) {
                    elements.entry(new.element_id()).or_insert(own.nth(skipped).unwrap_or(new));
                }
            }
        }
        Self { file, known, elements }
    }

    fn annotations(&self, set: &AnnotationSet) -> AnnotationSet {
        set.iter()
            .map(|new| self.elements.get(&new.element_id()).copied().filter(|old| *old == new).unwrap_or(new).clone())
            .collect()
    }

    /// The half of a split node has to be known as that, or it would repeat the `id`.
    fn element(&self, new: &Element) -> Element {
        let element = new.clone().with_annotations(self.annotations(new.annotations()));
        match new.original().and_then(|original| self.file.store().get(original.hash())) {
            Some(StoreValue::Original(own)) => element.with_original(own),
            _ => element,
        }
    }

    fn data(&self, document: &Document, range: Range<usize>) -> Option<Data> {
        let mut items = document.items_in(range).ok()?;
        let mut data = Data::new();
        loop {
            let offset = items.offset();
            let next_known = self.known.range(offset..).next().map(|(_, pair)| *pair);
            let pair = next_known.filter(|pair| pair.at.new == offset);
            let room =
                next_known.map_or(usize::MAX, |next| if pair.is_some() { next.at.len } else { next.at.new - offset });
            let Some(item) = items.next_up_to(room) else { return Some(data) };
            let origin = pair.map(|pair| pair.at.old);
            match (item, pair) {
                (Item::Open(_), Some(pair)) if pair.old == item && item.annotations().is_empty() => {
                    data.push_from(pair.old, origin)
                }
                (Item::Open(element), _) => {
                    data.push_from(Item::Open(&self.element(element)), origin);
                }
                (Item::Text(run), _) => {
                    data.push_from(Item::Text(Run::new(run.text(), &self.annotations(run.annotations()))), origin)
                }
                (Item::Close(_), _) => data.push_from(item, origin),
            }
        }
    }
}
