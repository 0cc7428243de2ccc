//! Pseudo-classes that are worked out for all elements at once.
//!
//! Asked of one element after the other, `:has(~ h1)`, `:not(h1 ~ p)` and `:nth-of-type()` each look at all its siblings,
//! which is quadratic. The `selectors` crate has no way to take those over, so they get names that it does not know.

use cssparser::{ParseError, Parser, Token};
use rustc_hash::FxHashMap;
use selectors::context::MatchingContext;
use selectors::parser::{ParseRelative, SelectorList, SelectorParseErrorKind};

use super::element::elements;
use super::grammar::{Grammar, Types};
use super::sweep;
use crate::dom::Dom;
use crate::node::Visit;
use crate::{Kind, Node};

/// What a renamed pseudo-class starts with.
pub(super) const PREFIX: &str = "-set-";

const FUNCTIONS: [&str; 9] =
    ["contains", "is", "where", "not", "has", "nth-child", "nth-last-child", "nth-of-type", "nth-last-of-type"];

/// Some of a page's elements. It may refer to the sets before it.
#[derive(Clone)]
pub(super) enum Set {
    Any(SelectorList<Types>),
    NoneOf(SelectorList<Types>),
    Has(SelectorList<Types>),
    Contains(String),
    Nth { step: i32, offset: i32, from: End, among: Among },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    First,
    Last,
}

/// The siblings that an element is counted among.
#[derive(Clone)]
pub(super) enum Among {
    All,
    ItsType,
    Matches(SelectorList<Types>),
}

/// A valid selector with those pseudo-classes renamed; `None` if none of them can be slow.
pub(super) fn renamed(selector: &str) -> Option<String> {
    let lower = selector.to_ascii_lowercase();
    let may_be_slow = ["~", "of-type", ":has(", ":contains(", "of", "\\"].iter().any(|sign| lower.contains(sign));
    may_be_slow.then(|| {
        let mut text = String::new();
        rename(&mut Parser::new(selector), &mut text);
        text
    })
}

fn rename(parser: &mut Parser<'_>, text: &mut String) {
    let mut follows_colon = false;
    loop {
        let start = parser.position();
        let Ok(token) = parser.next_including_whitespace_and_comments().cloned() else { return };
        let spelled = parser.slice_from(start);
        match &token {
            Token::Ident(name) if follows_colon => match &*name.to_ascii_lowercase() {
                "first-of-type" => text.extend([PREFIX, "nth-of-type(1)"]),
                "last-of-type" => text.extend([PREFIX, "nth-last-of-type(1)"]),
                "only-of-type" => text.extend([PREFIX, "nth-of-type(1):", PREFIX, "nth-last-of-type(1)"]),
                _ => text.push_str(spelled),
            },
            Token::Function(name) if follows_colon && FUNCTIONS.contains(&&*name.to_ascii_lowercase()) => {
                text.extend([PREFIX, &name.to_ascii_lowercase(), "("]);
            }
            _ => text.push_str(spelled),
        }
        let closer = match token {
            Token::Function(_) | Token::ParenthesisBlock => Some(')'),
            Token::SquareBracketBlock => Some(']'),
            _ => None,
        };
        if let Some(closer) = closer {
            let _ = parser.parse_nested_block(|inner| {
                rename(inner, text);
                Ok::<_, ParseError<()>>(())
            });
            text.push(closer);
        }
        follows_colon = token == Token::Colon;
    }
}

impl Set {
    /// Reads the arguments of a renamed pseudo-class.
    pub(super) fn parse(
        grammar: &Grammar,
        name: &str,
        arguments: &mut Parser<'_>,
    ) -> Result<Self, ParseError<SelectorParseErrorKind>> {
        let list = |arguments: &mut Parser<'_>| SelectorList::parse(grammar, arguments, ParseRelative::No);
        Ok(match name {
            "is" | "where" => Self::Any(list(arguments)?),
            "contains" => Self::Contains(collapsed(arguments.expect_ident_or_string()?)),
            "not" => Self::NoneOf(list(arguments)?),
            "has" => Self::Has(SelectorList::parse(grammar, arguments, ParseRelative::ForHas)?),
            _ => {
                let (step, offset) = cssparser::parse_nth(arguments)?;
                let among = match arguments.try_parse(|rest| rest.expect_ident_matching("of")) {
                    Ok(()) => Among::Matches(list(arguments)?),
                    Err(_) if name.ends_with("type") => Among::ItsType,
                    Err(_) => Among::All,
                };
                Self::Nth { step, offset, from: if name.contains("last") { End::Last } else { End::First }, among }
            }
        })
    }

    /// For each node, by its index, whether it is in the set. Linear.
    pub(super) fn members(&self, dom: &Dom, context: &mut MatchingContext<'_, Types>) -> Vec<bool> {
        match self {
            Self::Any(list) => union(list, |own| sweep::matches(own, dom, context)),
            Self::NoneOf(list) => {
                union(list, |own| sweep::matches(own, dom, context)).into_iter().map(|is_in| !is_in).collect()
            }
            Self::Has(list) => union(list, |own| sweep::anchors(own, dom, context)),
            Self::Contains(text) => containing(dom, text),
            Self::Nth { step, offset, from, among } => {
                let counted = match among {
                    Among::Matches(list) => Some(union(list, |own| sweep::matches(own, dom, context))),
                    _ => None,
                };
                let mut members = vec![false; dom.node_count()];
                for parent in [dom.root(), dom.body()].into_iter().chain(elements(dom.root())) {
                    let counts = |child: &Node<'_>| counted.as_ref().is_none_or(|counted| counted[child.id.index()]);
                    let mut children: Vec<_> =
                        parent.children().filter(|child| child.is_element()).filter(counts).collect();
                    if *from == End::Last {
                        children.reverse();
                    }
                    let mut numbers = FxHashMap::<_, i64>::default();
                    for child in children {
                        let kind = matches!(among, Among::ItsType).then(|| (child.name(), child.namespace() as u8));
                        let number = numbers.entry(kind).and_modify(|number| *number += 1).or_insert(1);
                        members[child.id.index()] = is_nth(*number - i64::from(*offset), i64::from(*step));
                    }
                }
                members
            }
        }
    }
}

pub(super) fn collapsed(text: &str) -> String {
    let mut collapsed = String::new();
    push_collapsed(text, &mut collapsed);
    collapsed
}

fn push_collapsed(text: &str, collapsed: &mut String) {
    for c in text.chars() {
        match c.is_whitespace() {
            true if collapsed.ends_with(' ') => {}
            true => collapsed.push(' '),
            false => collapsed.push(c),
        }
    }
}

/// The elements whose text has `wanted`, with the whitespace of both collapsed.
fn containing(dom: &Dom, wanted: &str) -> Vec<bool> {
    let mut members = vec![false; dom.node_count()];
    // What a `template` holds is no text of the elements around it.
    let mut roots = vec![dom.root()];
    while let Some(root) = roots.pop() {
        let (text, extents) = texts_in(root, &mut roots);
        // The elements start in order, so the first match at or after each start only ever moves on.
        let mut next = text.find(wanted);
        for (index, extent) in extents {
            if next.is_some_and(|at| at < extent.start) {
                next = text[extent.start..].find(wanted).map(|at| extent.start + at);
            }
            members[index] = next.is_some_and(|at| at + wanted.len() <= extent.end);
        }
    }
    members
}

/// The text in `root`, and the part of that for the index of each element. The templates in it go to `templates` instead.
pub(super) fn texts_in<'a>(
    root: Node<'a>,
    templates: &mut Vec<Node<'a>>,
) -> (String, Vec<(usize, std::ops::Range<usize>)>) {
    let (mut text, mut extents, mut open) = (String::new(), Vec::new(), Vec::new());
    let mut next = Some(Visit::Enter(root));
    while let Some(mut visit) = next {
        match visit {
            Visit::Enter(node) if node.kind() == Kind::Text => push_collapsed(node.data(), &mut text),
            Visit::Enter(node) if node != root && node.is_html_template() => {
                templates.push(node);
                visit = Visit::Leave(node);
            }
            Visit::Enter(node) if node.is_element() => {
                open.push(extents.len());
                extents.push((node.id.index(), text.len()..text.len()));
            }
            Visit::Leave(node) if node.is_element() => {
                open.pop().into_iter().for_each(|own| extents[own].1.end = text.len())
            }
            _ => {}
        }
        next = root.step(visit);
    }
    (text, extents)
}

/// Whether `distance` is `step` taken zero or more times.
fn is_nth(distance: i64, step: i64) -> bool {
    if step == 0 { distance == 0 } else { distance % step == 0 && distance / step >= 0 }
}

fn union(
    list: &SelectorList<Types>,
    members: impl FnMut(&selectors::parser::Selector<Types>) -> Vec<bool>,
) -> Vec<bool> {
    let either = |all: Vec<bool>, more: Vec<bool>| all.into_iter().zip(more).map(|(a, b)| a || b).collect();
    list.slice().iter().map(members).reduce(either).unwrap_or_default()
}
