//! The HTML in the elements of an XML file, such as the posts of an export.

use std::ops::Range;

use linmod_words::{differences, html_tokens};

use super::xml::{self, Chunk, Event};
use super::{Resource, ResourceError};
use crate::addresses::Layer;
use crate::write::patches::Patch;
use crate::{Lines, Syntax};

/// The HTML that one element of XML holds, escaped or in CDATA; see [`Resource::fields`].
#[derive(Clone, Debug)]
pub struct Field {
    html: String,
    line: usize,
    /// There is at least one.
    chunks: Vec<Chunk>,
}

impl Field {
    /// The HTML, without XML's escapes.
    pub fn html(&self) -> &str {
        &self.html
    }

    /// The line of the file that it starts on.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The changes of the HTML by words.
    fn changes<'n>(&self, new: &'n str) -> Vec<(Range<usize>, &'n str)> {
        let [was, is] = [&*self.html, new].map(|text| html_tokens(text).collect::<Vec<_>>());
        let range = |text: &str, tokens: &[&str], indexes: Range<usize>| {
            let start_of =
                |index: usize| tokens.get(index).map_or(text.len(), |own| own.as_ptr().addr() - text.as_ptr().addr());
            start_of(indexes.start)..start_of(indexes.end)
        };
        let hunks = differences(&was, &is).into_iter();
        hunks.map(|hunk| (range(&self.html, &was, hunk.old), &new[range(new, &is, hunk.new)])).collect()
    }

    /// What makes it hold `new`. Each change is written in the way of the chunk that it starts in.
    fn patches(&self, source: &Layer<'_>, new: &str) -> Vec<Patch> {
        let mut changes = self.changes(new).into_iter().peekable();
        let mut patches = Vec::new();
        let mut start = 0;
        for (chunk, later) in self.chunks.iter().zip((0..self.chunks.len()).rev()) {
            let layer = chunk.read(source);
            let end = start + layer.text.len();
            let mut own = Vec::new();
            while let Some((range, text)) = changes.peek_mut().filter(|(range, _)| range.start < end || later == 0) {
                own.push((range.start.max(start) - start..range.end.min(end) - start, std::mem::take(text).to_owned()));
                if changes.next_if(|(range, _)| range.end <= end).is_none() {
                    break;
                }
            }
            let edited = crate::write::patches::Patches::new(own.clone()).apply(&layer.text);
            if chunk.is_cdata && edited.contains("]]>") {
                own = vec![(0..layer.text.len(), edited)];
            }
            let spell = |text: &str| match chunk.is_cdata {
                true => layer.spell(text),
                false => text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
            };
            patches.extend(own.into_iter().map(|(range, text)| (layer.in_source(range), spell(&text))));
            start = end;
        }
        patches
    }
}

impl Resource {
    /// The HTML in each element that has this name, with its prefix, in order. Linear.
    ///
    /// ```
    /// let export = linmod_html::Resource::xml(b"<rss><post>&lt;p>Grey</post></rss>", &Default::default())?;
    /// let posts = export.fields("post")?;
    /// assert_eq!(posts[0].html(), "<p>Grey");
    /// assert_eq!(export.with_fields([(&posts[0], "<p>Green<br>")])?.text(), "<rss><post>&lt;p>Green&lt;br&gt;</post></rss>");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// It has no such element, or one has elements in it or is cut off.
    pub fn fields(&self, element: &str) -> Result<Vec<Field>, ResourceError> {
        let source = Layer::source(self.text(), Syntax::Xhtml);
        let mut lines = Lines::new(self.text());
        let (mut fields, mut branch, mut is_there) = (Vec::new(), None, false);
        xml::for_each_event(self.text(), |event| match event {
            Event::Tag(name, _) => is_there |= name == element,
            Event::Leaf(leaf) if leaf.name == element => {
                let mut chunks = leaf.chunks.to_vec();
                if chunks.is_empty() {
                    chunks.push(Chunk { range: leaf.content.end..leaf.content.end, is_cdata: false });
                }
                let html = chunks.iter().map(|chunk| chunk.read(&source).text).collect();
                fields.push(Field { html, line: lines.locate(chunks[0].range.start).line, chunks });
            }
            Event::Branch(name, start) if name == element => branch = branch.or(Some(start)),
            _ => {}
        });
        match branch {
            Some(start) => Err(ResourceError::NoText { line: lines.locate(start).line, element: element.into() }),
            None if is_there => Ok(fields),
            None => Err(ResourceError::NoElement(element.into())),
        }
    }

    /// The file with new HTML in some of its own [`fields`](Self::fields). Only the words that differ are written. Linear.
    ///
    /// # Errors
    /// The result is past a limit, or the encoding cannot hold it.
    pub fn with_fields<'f>(&self, new: impl IntoIterator<Item = (&'f Field, &'f str)>) -> Result<Self, ResourceError> {
        let source = Layer::source(self.text(), Syntax::Xhtml);
        let changed = new.into_iter().filter(|(field, html)| field.html != *html);
        self.patched(changed.flat_map(|(field, html)| field.patches(&source, html)).collect())
    }
}
