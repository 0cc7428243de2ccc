//! Taking an edited window back into the draft.

use std::ops::Range;

use super::excerpt::Excerpt;
use super::window::{Border, earlier_siblings, ends_firmly, starts_firmly};
use super::{Draft, Edited, Make, Rope};
use crate::code::{Code, masked_by, within};
use crate::dom::NodeId;
use crate::edit::copies_in;
use crate::gate::{has_sigil, is_harmless_retag};
use crate::lex::tag::TagScanner;
use crate::names::is_formatting;
use crate::page::{EARLIER, Heir, Origin};
use crate::span::Span;
use crate::write::patches::{Patch, Patches};
use crate::{Edits, Finding, Node, Page, Syntax};

/// An element that an edit has a copy of: as the draft's node, and as that of another excerpt.
type Copied<'a> = (NodeId, Node<'a>);

/// An excerpt after its edit.
struct Outcome<'a> {
    page: &'a Page,
    patches: &'a Patches,
    /// Where the window now is.
    range: Range<usize>,
    parent: Node<'a>,
    nodes: Vec<Node<'a>>,
    brackets: Vec<Range<usize>>,
}

impl Draft {
    /// Makes an edit of attributes without a window, if it changes a tag and nothing that follows from that.
    pub(super) fn retag<E>(&mut self, id: NodeId, make: &Make<'_, E>) -> Option<()> {
        let element = self.dom().node(id);
        let may_be_copied = is_formatting(element.html_name()?) && !(starts_firmly(element) && ends_firmly(element));
        let open = element
            .start_tag()
            .filter(|tag| !may_be_copied && !element.is_skeleton() && self.may_cut(tag.start + 1))?;
        let mut edits = Edits::new(element.dom);
        make(&mut edits, [element; 2]).ok()?;
        let Some(tag) = edits.into_retag(element)? else { return Some(()) };

        let (old, syntax) = (&element.dom.source[open.clone()], self.base.syntax());
        let place = self.placed(open.into()).range();
        let patches = Patches::new(tag.patches(place.start).collect());
        let takes_mark = |(range, _): &Patch| self.has_mark(&old[range.start - place.start..range.end - place.start]);
        if !is_harmless_retag(old, tag.text(), syntax)
            || patches.as_slice().iter().any(takes_mark)
            || !self.fits(&place, tag.text())
        {
            return None;
        }
        self.surroundings()?.outside.follow(old, tag.text(), syntax);
        self.page = self.page.followed_by(patches, Vec::new());

        let addresses = self.splice(place, tag.text());
        let dom = &mut self.edited.as_mut()?.dom;
        let spellings: Vec<_> = TagScanner::new(dom.source.as_bytes(), addresses.start).into_iter().flatten().collect();
        let attributes = dom.push_attributes(&spellings);
        dom.set_attributes(id, attributes);
        dom[id].open = addresses.into();
        Some(())
    }

    /// Gives what the gate has said. `None` if the edit reaches beyond the window, and then nothing has changed.
    pub(super) fn take_back(
        &mut self,
        excerpt: &Excerpt,
        mut after: Page,
        copy: Option<Copied<'_>>,
    ) -> Option<Vec<Finding>> {
        let mut findings = after.take_findings();
        if !findings.is_empty() {
            let relocation = self.relocation(excerpt);
            findings.iter_mut().for_each(|finding| finding.line = relocation.line(finding.line));
        }
        if !after.is(&excerpt.page) {
            let outcome = self.outcome(excerpt, &after)?;
            let origins = self.link(excerpt, &outcome, copy);
            self.graft(excerpt, outcome, origins);
        }
        Some(findings)
    }

    /// `None` unless the edit is sure to have no effect beyond its window.
    fn outcome<'a>(&self, excerpt: &Excerpt, after: &'a Page) -> Option<Outcome<'a>> {
        let (old, new) = (excerpt.page.text(), after.text());
        let range = excerpt.range.start..new.len().checked_sub(old.len() - excerpt.range.end)?;
        // How much is written anew depends on all that is misnested.
        let patches = after.last_patches().filter(|_| after.warnings().is_empty())?;
        let is_inside = |(removed, inserted): (Range<usize>, Range<usize>)| {
            (excerpt.range.start <= removed.start && removed.end <= excerpt.range.end)
                && !self.has_mark(&old[removed])
                && !new[inserted].contains(char::REPLACEMENT_CHARACTER)
        };
        let keeps_code =
            || has_whole_code(after, patches) && after.dom().has_page_tags == excerpt.page.dom().has_page_tags;
        let is_local = patches.with_new_ranges().all(is_inside)
            && self.fits(&excerpt.window.range, &new[range.clone()])
            && (!after.syntax().is_dialect() || keeps_code());
        let brackets = is_local.then(|| after.brackets())??;
        let (parent, nodes) = excerpt.content(after.dom(), range.end)?;
        let has_whole_brackets =
            brackets.iter().all(|bracket| range.start <= bracket.start && bracket.end <= range.end);
        has_whole_brackets.then_some(Outcome { page: after, patches, range, parent, nodes, brackets })
    }

    /// Adds the edit to the page's chain, and gives the origins of the window's nodes and of all that is in them.
    fn link(&mut self, excerpt: &Excerpt, outcome: &Outcome<'_>, copy: Option<Copied<'_>>) -> Vec<Origin> {
        let in_page = |position: usize| position - excerpt.range.start + excerpt.window.range.start;
        let heir_in_page = |heir: &Heir| Heir { old: in_page(heir.old), new: in_page(heir.new), ..*heir };
        let mut heirs: Vec<_> = outcome.page.last_heirs().iter().map(heir_in_page).collect();
        let mut known: Vec<_> = excerpt.nodes.iter().map(|&(position, id)| (in_page(position), id)).collect();
        if let Some((id, copied)) = copy {
            let element = self.dom().node(id);
            let copies =
                copies_in(outcome.patches, self.range(element).map(|range| (range.start, copied.outer_html())));
            heirs.extend(copies.into_iter().map(|heir| Heir { new: in_page(heir.new), ..heir }));
            let spelled = element.descendants().filter(|node| !node.open().is_implied());
            known.extend(spelled.map(|node| (self.placed(node.open()).start(), node.id)));
        }
        known.sort_by_cached_key(|(position, _)| *position);
        let patches =
            outcome.patches.as_slice().iter().map(|(old, text)| (in_page(old.start)..in_page(old.end), text.clone()));
        self.page = self.page.followed_by(Patches::new(patches.collect()), heirs);

        let trace = self.page.last_trace();
        let origin_of = |node: Node<'_>| {
            let origin = trace.at(in_page(node.open().start().max(outcome.range.start)));
            // A byte inside an old node can start a new one, as when a text loses its first word.
            let holder = known[..known.partition_point(|(start, _)| *start <= origin.position)].last();
            let holder = holder.filter(|_| origin.writer == EARLIER);
            holder.map_or(origin, |&(start, id)| self.origin(id).plus(origin.position - start))
        };
        excerpt
            .window
            .with_earlier(outcome.parent, outcome.nodes.iter().copied())
            .flat_map(Node::descendants)
            .map(origin_of)
            .collect()
    }

    /// Puts the window's new text and nodes in the place of its old ones.
    fn graft(
        &mut self,
        excerpt: &Excerpt,
        Outcome { page, range, parent, nodes, brackets, .. }: Outcome<'_>,
        origins: Vec<Origin>,
    ) {
        let (window, text) = (&excerpt.window, &page.text()[range.clone()]);
        let shift = (self.splice(window.range.clone(), text).start as u32).wrapping_sub(range.start as u32);
        let shifted = |range: Range<usize>| Span::from(range).shifted(shift).range();
        if let Some(Some(surroundings)) = self.surroundings.get_mut() {
            surroundings.outside.follow(&excerpt.page.text()[excerpt.range.clone()], text, page.syntax());
            surroundings.brackets.extend(brackets.into_iter().map(shifted));
        }

        let Some(Edited { dom, origins: all_origins, last_graft }) = &mut self.edited else { return };
        let code = within(&page.dom().code, range).iter();
        dom.code.extend(code.map(|code| Code { range: shifted(code.range.clone()), role: code.role }));
        let opened: Vec<_> = window.opened(dom.node(window.parent)).map(Node::id).collect();
        for (id, twin) in opened.into_iter().zip(window.opened(parent)) {
            let earlier: Vec<_> = earlier_siblings(dom.node(id)).map(Node::id).collect();
            earlier.into_iter().for_each(|sibling| dom.detach(sibling));
            let above = dom[id].parent.unwrap_or(NodeId::DOCUMENT);
            earlier_siblings(twin).for_each(|node| dom.insert_copy(above, Some(id), node, shift));
            dom.take_start_tag(id, twin, shift);
        }
        let first = dom[window.parent].first.filter(|_| matches!(window.left, Border::Edge | Border::Opening));
        let next = window.nodes.last().map_or(first, |&last| dom[last].next);
        window.nodes.iter().for_each(|&id| dom.detach(id));
        nodes.into_iter().for_each(|node| dom.insert_copy(window.parent, next, node, shift));
        if window.right == Border::Edge && window.parent == dom.body().id {
            dom[window.parent].close = page.body().close().shifted(shift);
            if let Some((html, twin)) = dom[window.parent].parent.zip(page.body().parent()) {
                dom[html].close = twin.close().shifted(shift);
            }
        }
        if let Some(by_origin) = self.by_origin.get_mut() {
            let ids = (*last_graft..).map(NodeId::at);
            by_origin.extend(origins.iter().copied().zip(ids).filter(|(_, id)| !dom[*id].open.is_implied()));
        }
        all_origins.extend(origins);
    }

    fn has_mark(&self, removed: &str) -> bool {
        self.marks.iter().any(|mark| removed.contains(mark))
    }

    /// Whether the page stays within its limit.
    fn fits(&self, old: &Range<usize>, new: &str) -> bool {
        self.base.dialect().limits.check_size(self.rope().len() - old.len() + new.len()).is_ok()
    }

    /// Puts `text` in place of some positions, and gives its addresses.
    fn splice(&mut self, old: Range<usize>, text: &str) -> Range<usize> {
        let mut rope = self.rope.take().unwrap_or_else(|| Rope::of(self.base.text()));
        let copy = || Edited { dom: self.base.dom().clone(), origins: Vec::new(), last_graft: 0 };
        let edited = self.edited.get_or_insert_with(copy);
        edited.last_graft = edited.dom.node_count();
        let addresses = edited.dom.source.append(text);
        rope.splice(&edited.dom.source, old, addresses.clone());
        self.rope = rope.into();
        addresses
    }
}

/// Whether the patches of a template bring no half of a tag or of a block, which would find its other half anywhere in the file.
fn has_whole_code(after: &Page, patches: &Patches) -> bool {
    let code = &after.dom().code;
    let bytes = masked_by(after.text(), code);
    patches.with_new_ranges().all(|(_, inserted)| {
        let near = &bytes[inserted.start.saturating_sub(2)..bytes.len().min(inserted.end + 2)];
        // Where one brace starts a tag, any brace of the file may be waiting for the end of a new one.
        let is_whole =
            |code: &Code| !code.role.is_of_block() && !matches!(after.syntax(), Syntax::Smarty | Syntax::Svelte);
        !has_sigil(near) && (inserted.is_empty() || within(code, inserted).iter().all(is_whole))
    })
}
