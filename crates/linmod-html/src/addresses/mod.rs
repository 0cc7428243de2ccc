//! The addresses of a page: finding them wherever they stand, and changing them in their own spelling.

mod attributes;
mod css;
mod feeds;
mod guess;
mod json;
mod layer;
mod markup;
mod moving;
mod parts;
mod shortcodes;

use std::ops::Range;

pub(crate) use self::attributes::names_no_address;
pub(crate) use self::css::scan as scan_css;
pub(crate) use self::feeds::scan as scan_feed;
pub(crate) use self::layer::{Layer, Sink, Spelling};
pub(crate) use self::markup::{Piece, StartTag, for_each_piece};
pub use self::moving::Move;
use crate::gate::{Fault, Named};
use crate::write::patches::Patches;
use crate::{EditError, Harm, Page, Remark};

/// A URL that a page refers to; see [`Page::addresses`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Address {
    /// The address without any escapes of HTML, CSS or JSON. It is not resolved against a base.
    pub url: String,
    /// What holds it: an element and its attribute, as in `img@srcset`, or `style`, `script`, `comment` or `shortcode`.
    pub holder: String,
    /// Where it is in the page's [text](Page::text).
    pub range: Range<usize>,
}

impl Page {
    /// Its addresses, in order. Linear.
    ///
    /// They are those of attributes, of CSS, of JSON in scripts and in WordPress's comments, of shortcodes, and of the markup in `srcdoc`,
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
        Ok(self.with_addresses_unless(|address| Some((map(address)?, None)))?.0)
    }

    /// `map` also gives the harm that it knows a change to do. The number is that of the addresses that are not passed over.
    fn with_addresses_unless(
        &self,
        mut map: impl FnMut(&Address) -> Option<(String, Option<Harm>)>,
    ) -> Result<(Self, usize), EditError> {
        let (mut patches, mut in_shortcodes) = (Vec::new(), Vec::new());
        let (mut count, mut added) = (0, 0);
        let mut named = Named::default();
        self.visit_addresses(&mut |address, layer, range| {
            let Some((new, harm)) = map(&address) else { return };
            count += 1;
            // Once the page is sure to be too large, it need not grow any further.
            if new == address.url || self.dialect().limits.check_size(added).is_err() {
                return;
            }
            let start = address.range.start;
            match harm {
                Some(harm) if self.is_forced() => named.harms.push(Fault::at(start, harm)),
                _ if self.is_forced() => {}
                harm if let Some(harm) = harm.clone().or(self.is_in_message(start).then_some(Harm::Message)) => {
                    count -= 1;
                    return named.remarks.push((start, Remark::PassedOver(1, harm)));
                }
                _ => {}
            }
            let patch = layer.patch(range, &new, |text| layer.spell(text));
            added += patch.1.len();
            patches.push(patch);
            in_shortcodes.extend((address.holder == shortcodes::HOLDER).then_some(address.range));
        });
        named.in_shapes = in_shortcodes.into_iter().collect();
        Ok((self.patched_as(Patches::new(patches), &named)?, count))
    }

    fn visit_addresses(&self, sink: Sink<'_>) {
        markup::scan(&Layer::source(self.text(), self.syntax()), sink);
    }
}
