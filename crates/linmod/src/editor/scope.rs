//! Which text a search may look at.

use std::collections::{HashMap, HashSet};

use linmod_converter::Snapshot;
use linmod_html::plumbing::{Dom, NodeId, Visit, is_aside, scan};
use linmod_html::{Kind, Node, Selector};

use super::page::translated;
use super::{Error, Selectors};
use crate::build::Search;
use crate::{Converter, Document, Range, ReadOptions, Syntax};

/// Where to look.
#[derive(Debug)]
pub(super) struct Scope {
    within: Option<Selector>,
    except: Option<Selector>,
    is_everywhere: bool,
    has_messages: bool,
}

/// The elements of one page that the selectors of a [`Scope`] match.
#[derive(Default)]
pub(super) struct Selected {
    pub(super) within: HashSet<NodeId>,
    pub(super) except: HashSet<NodeId>,
}

impl Scope {
    pub(super) fn of(search: &Search, selectors: &Selectors) -> Result<Self, Error> {
        Ok(Self {
            is_everywhere: search.is_everywhere(),
            has_messages: search.reaches_messages(),
            ..Self::new(search.aim().part.selectors(), selectors)?
        })
    }

    pub(super) fn new(texts: [Option<&str>; 2], selectors: &Selectors) -> Result<Self, Error> {
        let [within, except] = texts.map(|selector| selector.map(|text| selectors.get(text)).transpose());
        Ok(Self { within: within?, except: except?, is_everywhere: false, has_messages: false })
    }

    pub(super) fn is_narrowed(&self) -> bool {
        self.within.is_some()
    }

    /// Whether it has `node`, given its [`ids`](Self::ids).
    pub(super) fn holds(&self, Selected { within, except }: &Selected, node: Node<'_>) -> bool {
        let is_in = |ids: &HashSet<NodeId>| {
            !ids.is_empty() && node.ancestors().chain([node]).any(|node| ids.contains(&node.id()))
        };
        (self.within.is_none() || is_in(within)) && !is_in(except)
    }

    pub(super) fn is_everything(&self) -> bool {
        self.within.is_none() && self.except.is_none() && !self.is_everywhere && !self.has_messages
    }

    pub(super) fn ids(&self, dom: &Dom) -> Selected {
        let within = self.within.iter().flat_map(|own| own.select(dom));
        // Text in a `template` is left out as any other would be.
        let except = self.except.iter().flat_map(|own| <[_; 2]>::from(own.select_with_hidden(dom))).flatten();
        Selected { within: within.map(Node::id).collect(), except: except.map(Node::id).collect() }
    }

    pub(super) fn has_messages(&self) -> bool {
        self.has_messages
    }

    pub(super) fn is_everywhere(&self) -> bool {
        self.is_everywhere
    }

    /// The texts in it that the model does not have. For a search everywhere, also its elements and its comments.
    pub(super) fn fields<'a>(&self, dom: &'a Dom) -> Vec<Node<'a>> {
        let ids = self.ids(dom);
        let is_named = |parent: Node<'_>| {
            ids.within.contains(&parent.id())
                && matches!(parent.name(), "title" | "option" | "textarea" | "script" | "style")
        };
        let is_field = |node: &Node<'_>| match (node.kind(), node.parent()) {
            (Kind::Text, Some(parent)) => is_named(parent) || (self.is_everywhere && is_aside(*node)),
            (kind, _) => self.is_everywhere && matches!(kind, Kind::Element | Kind::Comment),
        };
        dom.root().descendants().filter(is_field).filter(|&node| self.holds(&ids, node)).collect()
    }

    /// The ranges of `document` to look in; `None` for all of it.
    pub(super) fn ranges_in(
        &self,
        converter: &Converter,
        dom: &Dom,
        snapshot: &Snapshot,
        document: &Document,
    ) -> Result<Option<Vec<Range>>, Error> {
        if self.within.is_none() && self.except.is_none() {
            return Ok(None);
        }
        let ids = self.ids(dom);
        let texts = texts_in(dom.root(), &ids, self.within.is_none());
        let mut ranges = snapshot.ranges_of(texts.filter(|(_, is_in_scope)| *is_in_scope).map(|(text, _)| text));
        let places = detached_places(converter, snapshot, dom);
        for item in snapshot.ranges_without_source() {
            match places.get(&item.from) {
                Some(place) => ranges.extend(self.ranges_of_detached(converter, &ids, place, item)?),
                None => ranges.extend(self.within.is_none().then_some(item)),
            }
        }
        ranges.sort_by_cached_key(|range| range.from);
        translated(snapshot, document, &mut ranges)?;
        Ok(Some(ranges))
    }

    /// The parts of an internal item to look in. Where selectors reach into it, its markup is read as a page by itself.
    fn ranges_of_detached(
        &self,
        converter: &Converter,
        ids: &Selected,
        place: &Detached<'_>,
        item: Range,
    ) -> Result<Vec<Range>, Error> {
        let (holder, html) = match place {
            Detached::Children(holder) => (*holder, holder.inner_html()),
            Detached::Held(holder, html) => (*holder, &**html),
        };
        let is_within = self.holds(ids, holder);
        let is_reached = |node: Node<'_>| ids.within.contains(&node.id()) || ids.except.contains(&node.id());
        let is_uniform = matches!(place, Detached::Children(_)) && !holder.descendants().skip(1).any(is_reached);
        if is_uniform || holder.ancestors().chain([holder]).any(|node| ids.except.contains(&node.id())) {
            return Ok(Vec::from_iter(is_within.then_some(item)));
        }

        let options = ReadOptions::new().encoding("utf-8").syntax(Syntax::Html);
        let page = converter.open(html.as_bytes(), &options)?;
        let own_ids = self.ids(page.dom());
        let own_texts = texts_in(page.body(), &own_ids, is_within);
        let verdicts: Vec<_> = match place {
            Detached::Children(_) => texts_in(holder, ids, is_within).collect(),
            Detached::Held(..) => texts_in(page.body(), &own_ids, is_within).collect(),
        };
        let chosen = own_texts.zip(verdicts).filter(|(_, (_, is_in_scope))| *is_in_scope).map(|((text, _), _)| text);
        let snapshot = Snapshot::of(converter, &converter.read_page(page.clone(), &options)?, &page)?;
        let ranges = snapshot.ranges_of(chosen).into_iter().filter(|range| range.to <= item.len());
        Ok(ranges.map(|range| Range::new(item.from + range.from, item.from + range.to)).collect())
    }
}

/// Where a page has the markup of an internal item that was read from a copy of it.
#[cfg_attr(not(feature = "mediawiki"), expect(dead_code, reason = "only wikis say where"))]
pub(super) enum Detached<'a> {
    /// As the children of this element.
    Children(Node<'a>),
    /// In an attribute of this element.
    Held(Node<'a>, String),
}

#[cfg_attr(not(feature = "mediawiki"), expect(unused_variables, reason = "only wikis say where"))]
fn detached_places<'a>(converter: &Converter, snapshot: &Snapshot, dom: &'a Dom) -> HashMap<usize, Detached<'a>> {
    #[cfg(feature = "mediawiki")]
    if converter.is_wiki() {
        return super::reference_bodies::places(snapshot, dom);
    }
    HashMap::new()
}

/// Each text in `root`, and whether it is in the scope that has these `ids`.
fn texts_in<'a>(root: Node<'a>, ids: &Selected, is_root_within: bool) -> impl Iterator<Item = (Node<'a>, bool)> {
    // How many of the open elements each selector matches.
    let mut depths = [usize::from(is_root_within), 0];
    root.walk().filter_map(move |visit| {
        let (Visit::Enter(node) | Visit::Leave(node)) = visit;
        let is_entering = matches!(visit, Visit::Enter(_));
        for (depth, _) in depths
            .iter_mut()
            .zip([&ids.within, &ids.except])
            .filter(|(_, ids)| node != root && ids.contains(&node.id()))
        {
            *depth = if is_entering { *depth + 1 } else { *depth - 1 };
        }
        let [within, excepted] = depths;
        (is_entering && node.kind() == Kind::Text).then_some((node, within > 0 && excepted == 0))
    })
}

/// Maps the parts of a text node that are not template code. `map` is told whether a part is the first, and the last.
pub(super) fn around_code<E>(
    node: Node<'_>,
    mut map: impl FnMut(&str, [bool; 2]) -> Result<String, E>,
) -> Result<String, E> {
    let text = node.data();
    let mut mapped = String::with_capacity(text.len());
    let mut copied = 0;
    for range in scan(text, node.dom().dialect().syntax).into_iter().map(|code| code.range) {
        mapped.extend([&map(&text[copied..range.start], [copied == 0, false])?, &text[range.clone()]]);
        copied = range.end;
    }
    Ok(mapped + &map(&text[copied..], [copied == 0, true])?)
}
