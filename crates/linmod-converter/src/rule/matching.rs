//! Choosing the rule for an element.

use std::fmt;
use std::sync::Arc;

use linmod_core::Name;
use rustc_hash::FxHashMap;

use super::{AnnotationRule, NodeRule};
use crate::{DomNode, Reading, Tag};

type Test = dyn Fn(DomNode<'_>, &mut Reading<'_, '_>) -> bool + Send + Sync;

/// Which elements a rule is for.
///
/// A rule applies only if it names or allows each of an element's [RDFa types](DomNode::rdfa_types). Of those that
/// apply, rules with a [test](Self::when) come first. Then tag and type beats type alone, which beats tag alone, and
/// among equals the last registered wins. An element without a rule is an alien. Your rule for a tag beats the containers and
/// the opaque nodes of [`Converter::web`](crate::Converter::web).
#[derive(Clone)]
pub struct Match {
    /// `None` for any.
    tags: Option<Vec<Box<str>>>,
    types: Vec<Box<str>>,
    allows_other_types: bool,
    test: Option<Arc<Test>>,
    pub(crate) groups: bool,
    tier: Tier,
    /// Whether it gives way to a rule that the user made for the tag.
    is_generic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Fallback,
    Normal,
    First,
}

impl Match {
    /// Elements with one of these names; `#comment` for comments. A new node is written with the first.
    pub fn tags<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self { tags: Some(names.into_iter().map(Into::into).collect()), ..Self::any_tag() }
    }

    /// Elements of any name.
    pub fn any_tag() -> Self {
        Self {
            tags: None,
            types: Vec::new(),
            allows_other_types: false,
            test: None,
            groups: false,
            tier: Tier::Normal,
            is_generic: false,
        }
    }

    /// Nothing: for a type that only other rules or edits make.
    pub fn nothing() -> Self {
        Self::tags([])
    }

    /// Requires one of these RDFa types. A `*` at the end stands for any ending.
    pub fn rdfa_types<'a>(self, types: impl IntoIterator<Item = &'a str>) -> Self {
        Self { types: types.into_iter().map(Into::into).collect(), ..self }
    }

    /// Allows RDFa types that it does not name.
    pub fn other_rdfa_types(self) -> Self {
        Self { allows_other_types: true, ..self }
    }

    /// Requires a test to pass.
    pub fn when(self, test: impl Fn(DomNode<'_>, &mut Reading<'_, '_>) -> bool + Send + Sync + 'static) -> Self {
        Self { test: Some(Arc::new(test)), ..self }
    }

    /// Takes adjacent siblings with the same `about` as one node. Without this, a rule that matches by RDFa type is
    /// passed over for such a group, and any other takes just the first element.
    pub fn about_groups(self) -> Self {
        Self { groups: true, ..self }
    }

    /// Comes before all rules that do not say this too.
    pub fn first(self) -> Self {
        Self { tier: Tier::First, ..self }
    }

    /// Comes after all rules that are not fallbacks.
    pub fn fallback(self) -> Self {
        Self { tier: Tier::Fallback, ..self }
    }

    pub(crate) fn generic(self) -> Self {
        Self { is_generic: true, ..self }
    }

    fn rank(&self) -> impl Ord + use<> {
        (self.tier, self.test.is_some(), !self.types.is_empty(), self.tags.is_some())
    }

    fn names_type(&self, name: &str) -> bool {
        self.types.iter().any(|named| named.strip_suffix('*').map_or(**named == *name, |start| name.starts_with(start)))
    }

    fn fits_types(&self, types: &[&str], others: OtherTypes) -> bool {
        let named = types.iter().filter(|name| self.names_type(name)).count();
        (named > 0 || self.types.is_empty())
            && (named == types.len() || self.allows_other_types || others == OtherTypes::Allowed)
    }

    /// The tag that a node gets: the one it was read from if that is still of this rule, with the same attributes.
    pub(crate) fn tag(&self, original: Option<Tag>) -> Option<Tag> {
        let names = self.tags.as_deref();
        match (original, names.and_then(<[_]>::first)) {
            (Some(tag), Some(first)) if !names?.iter().any(|name| **name == *tag.name()) => Some(tag.renamed(first)),
            (Some(tag), _) => Some(tag),
            (None, Some(first)) => Some(Tag::new(first)),
            (None, None) => names.is_none().then(|| Tag::new("span")),
        }
    }
}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match").field("tags", &self.tags).field("types", &self.types).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum OtherTypes {
    #[default]
    ByRule,
    Allowed,
}

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Node(NodeRule),
    Annotation(AnnotationRule),
}

/// All rules of a converter, in the order of their registration.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    all: Vec<Rule>,
    /// The rules to try for a tag, the best first.
    by_tag: FxHashMap<Box<str>, Vec<usize>>,
    for_other_tags: Vec<usize>,
    nodes: FxHashMap<Name, usize>,
    annotations: FxHashMap<Name, usize>,
    others: OtherTypes,
    /// How many rules came with the converter.
    built_in: usize,
}

impl Rules {
    pub(crate) fn seal(&mut self) {
        self.built_in = self.all.len();
    }

    /// Adds a rule. Earlier rules for its type go on reading, but it is the one that writes.
    pub(crate) fn add(&mut self, rule: Rule) {
        let index = self.all.len();
        let matches = rule.matches().clone();
        let by_name = if matches!(rule, Rule::Node(_)) { &mut self.nodes } else { &mut self.annotations };
        by_name.insert(rule.name().clone(), index);
        self.all.push(rule);
        let enter = |list: &mut Vec<usize>| {
            list.insert(list.partition_point(|&other| self.all[other].matches().rank() > matches.rank()), index);
        };
        match &matches.tags {
            None => self.by_tag.values_mut().chain([&mut self.for_other_tags]).for_each(enter),
            Some(tags) => {
                for tag in tags {
                    enter(self.by_tag.entry(tag.clone()).or_insert_with(|| self.for_other_tags.clone()));
                }
            }
        }
    }

    pub(crate) fn allow_other_types(&mut self) {
        self.others = OtherTypes::Allowed;
    }

    pub(crate) fn node(&self, name: &Name) -> Option<&NodeRule> {
        if let Rule::Node(rule) = &self.all[*self.nodes.get(name)?] { Some(rule) } else { None }
    }

    pub(crate) fn annotation(&self, name: &Name) -> Option<&AnnotationRule> {
        if let Rule::Annotation(rule) = &self.all[*self.annotations.get(name)?] { Some(rule) } else { None }
    }

    /// The rule for an element or a comment.
    pub(crate) fn choose(&self, node: DomNode<'_>, cx: &mut Reading<'_, '_>) -> Option<&Rule> {
        let types: smallvec::SmallVec<[&str; 4]> = node.rdfa_types().collect();
        let starts_group = !types.is_empty() && node.about_group().nth(1).is_some();
        let candidates = self.by_tag.get(node.name()).unwrap_or(&self.for_other_tags);
        let applies = |index: usize, cx: &mut Reading<'_, '_>| {
            let matches = self.all[index].matches();
            (node.is_element() || matches.tags.is_some())
                && matches.fits_types(&types, self.others)
                && (!starts_group || matches.groups || matches.types.is_empty())
                && matches.test.as_ref().is_none_or(|test| test(node, cx))
        };
        let mut rest = candidates.iter().copied();
        let best = rest.find(|&index| applies(index, cx))?;
        let overrules = |&index: &usize| {
            let matches = self.all[index].matches();
            let is_own = index >= self.built_in && matches.tags.is_some() && matches.tier != Tier::Fallback;
            is_own && self.all[best].matches().is_generic && applies(index, cx)
        };
        Some(&self.all[rest.find(overrules).unwrap_or(best)])
    }
}
