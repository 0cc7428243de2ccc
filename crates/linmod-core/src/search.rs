//! Finding text and annotations.

use memchr::memmem::Finder;

use crate::{Annotation, Document, Item, Range, utf16_len};

impl Document {
    /// Every occurrence of `needle` in the editable text, without overlaps, in linear time.
    ///
    /// A match may cross annotations, but not a tag. Case matters. An empty needle matches nothing.
    ///
    /// ```
    /// # use linmod_core::{Data, Document, Element, Schema};
    /// let document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "🌲 tea for two"))?;
    /// assert_eq!(document.find("t"), [(4..5).into(), (12..13).into()]);
    /// # Ok::<(), linmod_core::DocumentError>(())
    /// ```
    pub fn find(&self, needle: &str) -> Vec<Range> {
        let finder = Finder::new(needle);
        let width = utf16_len(needle);
        let mut matches = Vec::new();
        let mut search = |text: &str, mut offset: usize| {
            let mut counted = 0;
            for byte in finder.find_iter(text.as_bytes()).take_while(|_| width > 0) {
                offset += utf16_len(&text[counted..byte]);
                counted = byte;
                matches.push(Range::new(offset, offset + width));
            }
        };
        let mut text = String::new();
        let mut start = 0;
        for (offset, item) in self.items().with_offsets() {
            if let Item::Text(run) = item {
                text.push_str(run.text);
            } else {
                search(&text, start);
                text.clear();
                start = offset + 1;
            }
        }
        search(&text, start);
        matches
    }

    /// Each longest stretch of content that has one annotation, with that annotation, in the order of their ends. This
    /// is how to go through the links, say. Linear.
    pub fn annotations(&self) -> Vec<(Range, &Annotation)> {
        let mut found = Vec::new();
        let mut open = Vec::<(usize, &Annotation)>::new();
        let is_inline = |name| self.spec(name).is_content();
        for (offset, item) in
            self.items().with_offsets().filter(|(_, item)| !matches!(item, Item::Close(name) if is_inline(name)))
        {
            let ended = open.extract_if(.., |(_, annotation)| !item.annotations().contains(annotation));
            found.extend(ended.map(|(start, annotation)| (Range::new(start, offset), annotation)));
            for annotation in item.annotations().iter() {
                if open.iter().all(|(_, other)| *other != annotation) {
                    open.push((offset, annotation));
                }
            }
        }
        found.extend(open.into_iter().map(|(start, annotation)| (Range::new(start, self.len()), annotation)));
        found
    }
}
