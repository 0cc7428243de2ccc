//! The addresses of a page: finding them wherever they stand, and changing them in their own spelling.

mod attributes;
mod css;
mod json;
mod layer;
mod markup;
mod prefix;

use std::ops::Range;

use self::layer::{Layer, Sink};
pub use self::prefix::{Mention, Move};
use crate::gate::Named;
use crate::write::patches::Patches;
use crate::write::retext::common_ends;
use crate::{EditError, Harm, Page, Remark};

/// A URL that a page refers to; see [`Page::addresses`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Address {
    /// The address without any escapes of HTML, CSS or JSON. It is not resolved against a base.
    pub url: String,
    /// What holds it: an element and its attribute, as in `img@srcset`, or `style`, `script` or `comment`.
    pub holder: String,
    /// Where it is in the page's [text](Page::text).
    pub range: Range<usize>,
}

impl Page {
    /// Its addresses, in order. Linear.
    ///
    /// They are those of attributes, of CSS, of JSON in scripts and in WordPress's comments, and of the markup in `srcdoc`,
    /// `template` and conditional comments. Visible text and program code have none.
    ///
    /// ```
    /// let page = linmod_html::Page::parse("<img srcset='a.png 1x, b.png 2x' style='background: url(c.png)'>")?;
    /// let found: Vec<_> = page.addresses().into_iter().map(|address| address.url).collect();
    /// assert_eq!(found, ["a.png", "b.png", "c.png"]);
    /// # Ok::<(), linmod_html::ReadError>(())
    /// ```
    pub fn addresses(&self) -> Vec<Address> {
        let mut all = Vec::new();
        self.visit_addresses(&mut |address, _, _| all.push(address));
        all
    }

    /// The page with each [address](Self::addresses) changed to what `map` gives for it, unless that is `None`. Only the
    /// part that differs is written, with the escapes that its place needs. Linear.
    ///
    /// ```
    /// let page = linmod_html::Page::parse(r#"<A HREF=/a>a</A><script type=importmap>{"b": "\/b"}</script>"#)?;
    /// let moved = page.with_addresses(|address| Some(format!("/shop{}", address.url)))?;
    /// assert_eq!(moved.text(), r#"<A HREF=/shop/a>a</A><script type=importmap>{"b": "\/shop\/b"}</script>"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The result is past a limit, or does some [`Harm`].
    pub fn with_addresses(&self, mut map: impl FnMut(&Address) -> Option<String>) -> Result<Self, EditError> {
        let mut patches = Vec::new();
        let mut added = 0;
        let mut named = Named::default();
        self.visit_addresses(&mut |address, layer, range| {
            // Once the page is sure to be too large, it need not grow any further.
            let has_room = self.dialect().limits.check_size(added).is_ok();
            let Some(new) = map(&address).filter(|new| *new != address.url && has_room) else { return };
            if !self.is_forced() && self.is_in_message(address.range.start) {
                return named.remarks.push((address.range.start, Remark::PassedOver(1, Harm::Message)));
            }
            let (head, tail) = common_ends(&address.url, &new);
            let spelled =
                if new.is_empty() { layer.spell_nothing() } else { layer.spell(&new[head..new.len() - tail]) };
            added += spelled.len();
            patches.push((layer.in_source(range.start + head..range.end - tail), spelled));
        });
        self.patched_as(Patches::new(patches), &named)
    }

    fn visit_addresses(&self, sink: Sink<'_>) {
        markup::scan(&Layer::source(self.text(), self.syntax()), sink);
    }
}
