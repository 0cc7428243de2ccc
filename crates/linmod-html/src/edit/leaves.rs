//! Edits of a text or a comment by itself, and the nodes that stay themselves although they are written anew.

use super::{At, Done, EditError, Edits, Fate, Refusal, holds_text_only, naming, snippet};
use crate::page::Heir;
use crate::write::patches::{Patches, Untouched};
use crate::write::retext::common_ends;
use crate::{Kind, Node, Syntax};

impl<'a> Edits<'a> {
    /// Makes a text node say `text`.
    pub(super) fn set_own_text(&mut self, node: Node<'a>, text: &str) -> Done {
        let parent = self.parent_of(node)?;
        self.heirs.extend((!text.is_empty()).then_some(node));
        if holds_text_only(parent) && parent.children().count() == 1 {
            return self.set_text(parent, text);
        }
        if self.retext(node, text).is_err() {
            self.put(node, At::Replace, vec![snippet::text(parent, text)?])?;
        }
        Ok(())
    }

    /// Makes a comment say `text`, unless that would end it.
    pub(super) fn set_comment(&mut self, comment: Node<'a>, text: &str) -> Done {
        let spelled = comment.outer_html();
        let ends_it = text.starts_with('>')
            || text.starts_with("->")
            || text.ends_with("<!-")
            || ["-->", "--!>"].iter().any(|end| text.contains(end))
            || (self.syntax() == Syntax::Xhtml && (text.contains("--") || text.ends_with('-')));
        let old = spelled.strip_prefix("<!--").and_then(|rest| rest.strip_suffix("-->"));
        match old.filter(|_| !ends_it) {
            _ if comment.data() == text => Ok(()),
            None => Err(EditError::new(comment, Refusal::EndsComment)),
            Some(old) => {
                // Its lines end as they did.
                let text =
                    if old.contains("\r\n") { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text.into() };
                let (head, tail) = common_ends(old, &text);
                let start = comment.open().start() + "<!--".len();
                self.comments
                    .push((comment, (start + head..start + old.len() - tail, text[head..text.len() - tail].into())));
                self.spend(comment, text.len())
            }
        }
    }

    /// Inserts an element of another page, as a move would.
    pub(crate) fn insert_copy(&mut self, element: Node<'_>, target: Node<'a>, at: At) -> Done {
        let landing = self.landing(target, at)?;
        if holds_text_only(landing) {
            return Err(EditError::new(target, Refusal::EndsElement { name: landing.name().into() }));
        }
        self.told.writes_code = true;
        let (beside, side, inserts) = super::own_lines::laid_out(target, at, vec![snippet::moved(element, landing)]);
        self.put(beside, side, inserts)
    }

    /// The moved elements and the rewritten texts, in the order that they have after `patches`.
    pub(crate) fn heirs(&self, patches: &Patches) -> Vec<Heir> {
        let is_moved = |node: &&Node<'_>| {
            node.is_element()
                && self
                    .nodes
                    .get(&node.id)
                    .is_some_and(|edit| edit.fate == Fate::Removed && edit.naming == naming::Naming::Nothing)
        };
        let moved = self.leaving.iter().filter(is_moved).map(|node| (node.extent().start(), node.outer_html()));
        let mut heirs = copies_in(patches, moved);
        if !self.heirs.is_empty() {
            let kept: Vec<_> = patches.untouched().collect();
            let heir = |text: &Node<'_>| {
                let old = text.open().start();
                let new =
                    old.checked_sub(1).map_or(Some(0), |before| Some(Untouched::position_after(&kept, before)? + 1))?;
                (text.kind() == Kind::Text).then_some(Heir { old, new, len: 1 })
            };
            heirs.extend(self.heirs.iter().filter_map(heir));
            heirs.sort_by_cached_key(|heir| heir.new);
        }
        heirs
    }
}

/// Where `patches` write some elements again, in their order. Each is given as its old position and its markup.
pub(crate) fn copies_in<'a>(patches: &Patches, elements: impl IntoIterator<Item = (usize, &'a str)>) -> Vec<Heir> {
    let mut texts =
        patches.with_new_ranges().zip(patches.as_slice()).map(|((_, new), (_, text))| (new.start, &**text)).peekable();
    let mut heirs = Vec::new();
    for (old, html) in elements {
        // One that had to be spelled anew still starts as it did.
        let name = &html[..html.find(|c: char| c.is_ascii_whitespace() || c == '>').unwrap_or(html.len())];
        while let Some((start, rest)) = texts.peek_mut() {
            let found = [html, name].into_iter().find_map(|copy| Some((rest.find(copy)?, copy.len())));
            let Some((at, len)) = found.filter(|(_, len)| *len > 0) else {
                texts.next();
                continue;
            };
            heirs.push(Heir { old, new: *start + at, len });
            (*start, *rest) = (*start + at + len, &rest[at + len..]);
            break;
        }
    }
    heirs
}
