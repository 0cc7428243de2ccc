//! Editing elements: what is asked of each node, and the patches that come of it.

mod attributes;
mod branches;
mod carry;
mod error;
mod leaves;
pub(crate) mod namespaces;
mod naming;
mod own_lines;
mod ranges;
mod run;
mod snippet;
mod walk;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub use self::carry::carry_over;
pub use self::error::{EditError, Refusal};
pub(crate) use self::leaves::copies_in;
pub use self::own_lines::own_line;
pub(crate) use self::own_lines::{is_blank_text, stands_apart};
pub(crate) use self::run::Spelled;
use self::snippet::{Insert, Role, Snippets};
use crate::code::masked;
use crate::dom::{Dom, NodeId};
use crate::gate::{Fault, Harm, Named};
use crate::lex::{Token, tokens};
use crate::names::{holds_no_tags, holds_raw_text, is_formatting, is_skeleton, is_tag_name};
use crate::write::part::Damage;
use crate::write::patches::{Patch, Patches};
use crate::write::retext::{Locator, changes};
use crate::write::start_tag::StartTag;
use crate::write::value::{Speller, Writing};
use crate::write::xml;
use crate::{Kind, Node, Syntax};

/// Where something is put, seen from an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum At {
    /// Before it.
    Before,
    /// In it, before its children.
    Start,
    /// In it, after its children.
    End,
    /// After it.
    After,
    /// In it, in place of its children.
    Inner,
    /// In its place.
    Replace,
}

/// Edits of the nodes of one page, to be made all at once by [`Page::edited`](crate::Page::edited).
///
/// The result has the DOM that the same edits give on a DOM, and only the bytes concerned change. Where HTML cannot
/// express that DOM, all are refused. Names are checked, and text and values stay text.
#[derive(Debug)]
pub struct Edits<'a> {
    dom: &'a Dom,
    nodes: FxHashMap<NodeId, NodeEdit>,
    snippets: Snippets,
    /// The nodes that take their lines along.
    leaving: Vec<Node<'a>>,
    anchors: ranges::Anchors,
    /// The bytes of all that the edits bring.
    added: usize,
    /// By their starts, the patches of the end tags that renamed elements have in other branches of a template.
    renamed_ends: FxHashMap<usize, Patch>,
    /// What the gate is told, beyond what the edits of the nodes show.
    told: Named,
    matches: Matches,
    /// The comments that get another text, each with its patch.
    comments: Vec<(Node<'a>, Patch)>,
    /// The texts that stay the same nodes, whatever they now start with.
    heirs: Vec<Node<'a>>,
}

/// Whether the edits can do without each other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Matches {
    /// Each was asked for by itself, so all are made or none.
    #[default]
    Chosen,
    /// They are what a selector has found, so one that would do harm can be passed over.
    Found,
    /// One takes away what another puts.
    Linked,
}

#[derive(Debug, Default)]
struct NodeEdit {
    /// Its start tag with the edits of its attributes.
    tag: Option<StartTag>,
    /// For `html` and `body`, which can have several tags: the names of the attributes that were edited.
    changed: Vec<String>,
    name: Option<String>,
    fate: Fate,
    /// Whether its children go. It may be unwrapped as well.
    is_emptied: bool,
    /// What the edit says of the things that go with it.
    naming: naming::Naming,
    before: Vec<Insert>,
    start: Vec<Insert>,
    end: Vec<Insert>,
    after: Vec<Insert>,
    /// For a text: the ranges of its source that go, each with what takes its place.
    cuts: Vec<(Range<usize>, Insert)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
enum Fate {
    #[default]
    Stays,
    Unwrapped,
    Removed,
}

/// What [`Edits`] come to.
#[derive(Debug, Default)]
pub struct Revision {
    /// What to do to the source.
    pub patches: Patches,
    /// The stretches of the source in which more than the edit had to be written.
    pub rewritten: Vec<Range<usize>>,
}

type Done = Result<(), EditError>;

impl<'a> Edits<'a> {
    #[doc(hidden)]
    pub fn new(dom: &'a Dom) -> Self {
        let anchors = ranges::Anchors::default();
        Self {
            dom,
            nodes: FxHashMap::default(),
            snippets: Snippets::default(),
            leaving: Vec::new(),
            anchors,
            added: 0,
            renamed_ends: FxHashMap::default(),
            told: Named::default(),
            matches: Matches::default(),
            comments: Vec::new(),
            heirs: Vec::new(),
        }
    }

    /// The new start tag of `element`, if they change no more than its attributes; `Some(None)` if they change nothing.
    pub(crate) fn into_retag(mut self, element: Node<'_>) -> Option<Option<StartTag>> {
        let edit = self.nodes.remove(&element.id);
        let is_plain = |edit: &NodeEdit| {
            edit.is_plain_retag(element) && edit.tag.as_ref().is_none_or(|tag| tag.escaped_code().is_none())
        };
        let is_raw_xml = self.told.writes_code && self.syntax() == Syntax::Xhtml;
        (self.nodes.is_empty() && self.told.harms.is_empty() && !is_raw_xml && edit.as_ref().is_none_or(is_plain))
            .then(|| edit.and_then(|edit| edit.tag).filter(StartTag::is_edited))
    }

    fn of(&mut self, node: Node<'_>) -> &mut NodeEdit {
        self.nodes.entry(node.id).or_default()
    }

    fn syntax(&self) -> Syntax {
        self.dom.dialect.syntax
    }

    /// Refuses edits that bring more than a page may hold, before they take the memory for it.
    fn spend(&mut self, node: Node<'_>, len: usize) -> Done {
        self.added = self.added.saturating_add(len);
        self.dom.dialect.limits.check_size(self.added).map_err(|excess| EditError::new(node, Refusal::Excess(excess)))
    }

    /// Refuses a node of another page, and what is no element.
    fn check_element(&self, node: Node<'_>) -> Done {
        let is_ours = std::ptr::eq(node.dom, self.dom) && node.is_element();
        if is_ours { Ok(()) } else { Err(EditError::new(node, Refusal::NoTag { name: node.name().into() })) }
    }

    /// As [`check_element`](Self::check_element), where a text or a comment will do for what goes beside it.
    fn check_place(&self, node: Node<'_>, at: At) -> Done {
        let is_leaf = matches!(node.kind(), Kind::Text | Kind::Comment) && std::ptr::eq(node.dom, self.dom);
        let is_beside = is_leaf
            && matches!(at, At::Before | At::After | At::Replace)
            && node.open().start() < self.dom.tail_start();
        if is_beside { Ok(()) } else { self.check_element(node) }
    }

    /// The parent of a node that may leave it or get siblings.
    fn parent_of(&self, node: Node<'a>) -> Result<Node<'a>, EditError> {
        let is_free = std::ptr::eq(node.dom, self.dom) && !node.html_name().is_some_and(is_skeleton);
        node.parent()
            .filter(|_| is_free)
            .ok_or_else(|| EditError::new(node, Refusal::Skeleton { name: node.name().into() }))
    }

    /// Gives an element another name. One whose content would then be read differently, as `script`, is refused.
    pub fn rename(&mut self, element: Node<'a>, name: &str) -> Done {
        self.check_element(element)?;
        let lower = name.to_ascii_lowercase();
        if !is_tag_name(name)
            || !xml::is_name(name)
            || (self.syntax() == Syntax::Xhtml && !has_known_prefix(element, name))
        {
            return Err(EditError::new(element, Refusal::BadName { name: name.into() }));
        }
        if element.name() == name || (element.name().eq_ignore_ascii_case(name) && !self.syntax().is_dialect()) {
            return Ok(());
        }
        self.parent_of(element)?;
        if is_skeleton(&lower) {
            return Err(EditError::new(element, Refusal::Skeleton { name: lower }));
        }
        if holds_no_tags(&lower) || holds_text_only(element) {
            return Err(EditError::new(element, Refusal::ChangesReading { from: element.name().into(), to: lower }));
        }
        self.spend(element, name.len())?;
        self.of(element).name = Some(name.into());
        Ok(())
    }

    /// Takes an element's tags away, and leaves its children in its place.
    pub fn unwrap(&mut self, element: Node<'a>) -> Done {
        self.check_element(element)?;
        let parent = self.parent_of(element)?;
        if holds_text_only(element) && element.first_child().is_some() {
            return Err(EditError::new(
                element,
                Refusal::ChangesReading { from: element.name().into(), to: "text".into() },
            ));
        }
        if self.syntax() == Syntax::Xhtml && element.attributes().any(|own| own.name().starts_with("xmlns:")) {
            for child in element.children().filter(|child| child.is_element()) {
                for (name, namespace) in namespaces::needed(child, parent) {
                    self.set_unchecked(child, &name, &namespace)?;
                }
            }
        }
        self.doom(element, Fate::Unwrapped);
        Ok(())
    }

    fn set_unchecked(&mut self, element: Node<'a>, name: &str, value: &str) -> Done {
        self.edit_tag(element, name, |tag| {
            tag.set(name, value, Writing::Text);
            Ok(())
        })
    }

    /// Removes a node with all that is in it. If it had its line to itself, the line goes too.
    pub fn remove(&mut self, node: Node<'a>) -> Done {
        self.parent_of(node)?;
        self.doom(node, Fate::Removed);
        self.of(node).naming = naming::Naming::All;
        self.leaving.push(node);
        Ok(())
    }

    fn doom(&mut self, node: Node<'_>, fate: Fate) {
        let edit = self.of(node);
        if fate > edit.fate {
            edit.fate = fate;
        }
    }

    /// Makes `text` all that is in an element. Where that held nothing but text, the words that stay keep their bytes.
    ///
    /// In a template, the code that the element had stays code where `text` has it. The gate refuses to lose the rest of
    /// that code, and refuses other code. A text or a comment gets `text` as its own.
    pub fn set_text(&mut self, element: Node<'a>, text: &str) -> Done {
        match element.kind() {
            Kind::Text if std::ptr::eq(element.dom, self.dom) => return self.set_own_text(element, text),
            Kind::Comment if std::ptr::eq(element.dom, self.dom) => return self.set_comment(element, text),
            _ => self.check_element(element)?,
        }
        let is_raw = element.html_name().is_some_and(holds_raw_text);
        let insert = if is_raw { snippet::text(element, text)? } else { self.text_with_code(element, text) };
        let only_child =
            element.first_child().filter(|child| child.kind() == Kind::Text && child.next_sibling().is_none());
        let keeps_content = |edit: &NodeEdit| edit.stays_whole() && edit.start.is_empty() && edit.end.is_empty();
        let has_code = insert.role != Role::Text;
        match only_child.filter(|_| !has_code && self.nodes.get(&element.id).is_none_or(keeps_content)) {
            Some(child) if self.retext(child, text).is_ok() => {}
            _ if has_code
                && element.text_with_code() == text
                && element.children().all(|child| !child.is_element()) => {}
            _ => self.put(element, At::Inner, vec![insert])?,
        }
        let edit = self.of(element);
        edit.naming = edit.naming.max(naming::Naming::Text);
        Ok(())
    }

    fn text_with_code(&mut self, element: Node<'a>, text: &str) -> Insert {
        let dom = self.dom;
        let code = crate::code::within(&dom.code, naming::content_of(element));
        let mut speller = Speller::new(self.syntax(), Writing::Text, None)
            .keeping(code.iter().map(|code| &dom.source[code.range.clone()]));
        let spelled = speller.spell(text);
        let position = element.open().start();
        self.told.harms.extend(speller.escaped_code.map(|code| Fault::at(position, Harm::EscapesCode(code))));
        Insert::new(spelled, if code.is_empty() { Role::Text } else { Role::Nodes })
    }

    /// Makes a text node say `text`.
    #[doc(hidden)]
    pub fn retext(&mut self, node: Node<'a>, text: &str) -> Done {
        self.of(node).cuts.clear();
        self.replace_in_text(node, changes(node.data(), text, self.syntax()))
    }

    /// Replaces ranges of the [text](Node::text) of a text node, which have to be in order.
    pub fn replace_in_text<'t>(
        &mut self,
        node: Node<'a>,
        replacements: impl IntoIterator<Item = (Range<usize>, &'t str)>,
    ) -> Done {
        let refusal = || EditError::new(node, Refusal::BadRange);
        let parent = self.parent_of(node).ok().filter(|_| node.kind() == Kind::Text).ok_or_else(refusal)?;
        let mut locator = Locator::new(node.segments(), node.open().start());
        let mut cuts = Vec::new();
        let mut reached = 0;
        for (range, text) in replacements {
            node.data().get(range.clone()).filter(|_| reached <= range.start).ok_or_else(refusal)?;
            reached = range.end;
            self.spend(node, text.len())?;
            let start = locator.locate(range.start).ok_or_else(refusal)?;
            cuts.push((start..locator.locate(range.end).ok_or_else(refusal)?, snippet::text(parent, text)?));
        }
        self.of(node).cuts.extend(cuts);
        Ok(())
    }

    /// Inserts HTML. It is read in the element where it lands, and written as typed, with the end tags that it lacks.
    pub fn insert_html(&mut self, element: Node<'a>, at: At, html: &str) -> Done {
        self.check_place(element, at)?;
        let insert = self.snippets.read(self.landing(element, at)?, html)?;
        let (beside, side, inserts) = own_lines::laid_out(element, at, vec![vec![insert]]);
        self.put(beside, side, inserts)?;
        self.told.writes_code = true;
        if matches!(at, At::Inner | At::Replace) {
            self.of(element).naming = naming::Naming::All;
        }
        Ok(())
    }

    /// Puts an element in a new one, given as its start tag.
    pub fn wrap_in(&mut self, element: Node<'a>, start_tag: &str) -> Done {
        self.wrap_run([element; 2], start_tag)
    }

    /// Puts two siblings and all between them in a new element.
    #[doc(hidden)]
    pub fn wrap_run(&mut self, [first, last]: [Node<'a>; 2], start_tag: &str) -> Done {
        let [open, close] = snippet::wrapper(self.parent_of(first)?, start_tag)?;
        self.spend(first, start_tag.len())?;
        self.told.writes_code = true;
        self.of(first).before.push(open);
        self.of(last).after.insert(0, close);
        Ok(())
    }

    /// Moves elements, which keep their order and their bytes. One that is in another goes along with that.
    pub fn move_to(&mut self, elements: &[Node<'a>], target: Node<'a>, at: At) -> Done {
        self.check_place(target, at)?;
        let moved: rustc_hash::FxHashSet<NodeId> = elements.iter().map(|element| element.id).collect();
        let is_moved = |node: Node<'_>| moved.contains(&node.id);
        if is_moved(target) || target.ancestors().any(is_moved) {
            return Err(EditError::new(target, Refusal::IntoItself));
        }
        let landing = self.landing(target, at)?;
        if holds_text_only(landing) {
            return Err(EditError::new(target, Refusal::EndsElement { name: landing.name().into() }));
        }
        elements.iter().try_for_each(|&element| self.parent_of(element).map(drop))?;
        let outermost: Vec<_> = elements.iter().copied().filter(|element| !element.ancestors().any(is_moved)).collect();
        let markup = outermost.iter().map(|&element| snippet::moved(element, landing)).collect();
        let (beside, side, inserts) = own_lines::laid_out(target, at, markup);
        self.put(beside, side, inserts)?;
        self.matches = Matches::Linked;
        outermost.iter().for_each(|&element| self.doom(element, Fate::Removed));
        self.leaving.extend(outermost);
        Ok(())
    }

    /// The parent of what is put `at` an element.
    fn landing(&self, element: Node<'a>, at: At) -> Result<Node<'a>, EditError> {
        if matches!(at, At::Start | At::End | At::Inner) { Ok(element) } else { self.parent_of(element) }
    }

    fn put(&mut self, node: Node<'a>, at: At, inserts: Vec<Insert>) -> Done {
        if let Some(front_matter) = branches::front_matter_of(node).filter(|_| at == At::Start) {
            return self.put(front_matter, At::After, inserts);
        }
        let has_content = inserts.iter().any(|insert| !insert.text.is_empty());
        if self.landing(node, at)? == node && has_content && node.html_name().is_some_and(crate::names::is_void) {
            return Err(EditError::new(node, Refusal::Void { name: node.name().into() }));
        }
        self.spend(node, inserts.iter().map(|insert| insert.text.len()).sum())?;
        let inserts = inserts.into_iter().filter(|insert| !insert.text.is_empty() || insert.role == Role::OmittedEnd);
        let edit = self.of(node);
        match at {
            At::Before | At::Replace => edit.before.extend(inserts),
            At::Start => drop(edit.start.splice(..0, inserts)),
            At::End => edit.end.extend(inserts),
            At::After => drop(edit.after.splice(..0, inserts)),
            At::Inner => {
                edit.start = inserts.collect();
                edit.end.clear();
                edit.is_emptied = true;
            }
        }
        if at == At::Replace {
            self.doom(node, Fate::Removed);
        }
        Ok(())
    }

    /// The patches. Linear in the page, or in the edits if all are plain changes of attributes.
    #[doc(hidden)]
    pub fn finish(&mut self) -> Result<Revision, EditError> {
        let source = &*self.dom.source;
        self.mind_branches()?;
        let mut patches = self.patches_of_repeated_tags();
        patches.extend(self.removals_after_body());
        patches.extend(
            self.comments.iter().filter(|(comment, _)| !self.is_in_removed(*comment)).map(|(_, patch)| patch.clone()),
        );
        if self.nodes.iter().all(|(&id, edit)| edit.is_plain_retag(self.dom.node(id))) {
            for (&id, edit) in &self.nodes {
                patches.extend(edit.tag.iter().flat_map(|tag| tag.patches(self.dom[id].open.start())));
            }
            return Ok(Revision { patches: Patches::new(patches), ..Revision::default() });
        }

        self.nodes.values_mut().for_each(|edit| edit.cuts.sort_by_cached_key(|(range, _)| range.start));
        let spliced = walk::splice(self);
        if let Some(excess) = spliced.excess {
            let position = spliced.patches.as_slice().first().map_or(0, |(range, _)| range.start);
            return Err(EditError::at(source, position, Refusal::Excess(excess)));
        }
        if let Some((range, _)) = spliced.damage.iter().find(|(_, damage)| *damage == Damage::Inexpressible) {
            return Err(EditError::at(source, range.start, Refusal::Inexpressible));
        }
        patches.extend(spliced.patches.into_vec());
        Ok(Revision {
            patches: Patches::new(patches),
            rewritten: spliced.damage.into_iter().map(|(range, _)| range).collect(),
        })
    }

    /// Comments can follow the end of the body, where nothing that is parsed depends on them.
    fn removals_after_body(&self) -> Vec<Patch> {
        let start = if self.leaving.is_empty() { usize::MAX } else { self.dom.tail_start() };
        let late: Vec<_> = self.leaving.iter().copied().filter(|node| node.open().start() >= start).collect();
        let ranges = own_lines::blanks(&self.dom.source, &late, &[])
            .into_iter()
            .chain(late.iter().filter_map(|node| node.range()));
        ranges.map(|range| (range.start.max(start)..range.end, String::new())).collect()
    }

    /// A second `html` or `body` tag adds its attributes to the first, so it has to lose those that the first does.
    fn patches_of_repeated_tags(&self) -> Vec<Patch> {
        let source = &*self.dom.source;
        let mut patches = Vec::new();
        for element in [Some(self.dom.body()), self.dom.body().parent()].into_iter().flatten() {
            let Some(edit) = self.nodes.get(&element.id) else { continue };
            let is_gone = |name: &&String| edit.tag.as_ref().is_some_and(|tag| tag.value(name).is_none());
            let gone: Vec<_> = edit.changed.iter().filter(is_gone).collect();
            if gone.is_empty() {
                continue;
            }
            for token in tokens(&masked(source, self.syntax()), self.syntax()) {
                if let Token::Start(tag) = token
                    && tag.span != element.open()
                    && source[tag.name.range()].eq_ignore_ascii_case(element.name())
                {
                    let mut repeated = StartTag::new(&source[tag.span.range()], self.syntax());
                    gone.iter().for_each(|name| repeated.remove(name));
                    patches.extend(repeated.patches(tag.span.start()));
                }
            }
        }
        patches
    }
}

impl NodeEdit {
    fn changes_tag(&self) -> bool {
        self.name.is_some() || self.tag.as_ref().is_some_and(StartTag::is_edited)
    }

    fn has_changed(&self, attribute: &str) -> bool {
        self.changed.iter().any(|name| name.eq_ignore_ascii_case(attribute))
    }

    fn stays_whole(&self) -> bool {
        self.fate == Fate::Stays && !self.is_emptied
    }

    fn loses_children(&self) -> bool {
        self.fate == Fate::Removed || self.is_emptied
    }

    /// Whether it changes only attributes, none of which a parser minds or copies to another element.
    fn is_plain_retag(&self, element: Node<'_>) -> bool {
        let is_placed = [&self.before, &self.start, &self.end, &self.after].iter().any(|inserts| !inserts.is_empty());
        let steers_parser = |tag: &StartTag| match element.name() {
            "input" => tag.value("type").as_deref() != attributes::value_of(element, "type"),
            "annotation-xml" => true,
            "font" => element.ancestors().any(|node| node.is_element() && node.html_name().is_none()),
            _ => false,
        };
        let most = element.dom.dialect.limits.most_attributes();
        // Each attribute takes two bytes at least.
        let is_past_limit = |tag: &StartTag| tag.text().len() / 2 > most && tag.attributes().count() > most;
        self.stays_whole()
            && !is_placed
            && self.cuts.is_empty()
            && self.name.is_none()
            && !element.open().is_implied()
            && element.is_spelled_as_named()
            && !(is_formatting(element.name())
                && element.close().is_implied()
                && !element.dom.dialect.syntax.is_dialect())
            && !self.tag.as_ref().is_some_and(|tag| steers_parser(tag) || is_past_limit(tag))
    }
}

/// Whether tags mean nothing in it.
fn holds_text_only(element: Node<'_>) -> bool {
    element.html_name().is_some_and(holds_no_tags)
}

/// Whether XML knows the namespace of `name` at `element`.
fn has_known_prefix(element: Node<'_>, name: &str) -> bool {
    let Some((prefix, _)) = name.split_once(':') else { return true };
    let declaration = format!("xmlns:{}", prefix.to_ascii_lowercase());
    matches!(prefix, "xml" | "xmlns")
        || !element.dom.is_page()
        || element.ancestors().chain([element]).any(|node| node.attribute(&declaration).is_some())
}
