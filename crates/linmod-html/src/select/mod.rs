//! CSS selectors.

mod branches;
mod clue;
mod element;
mod grammar;
mod sets;
mod sweep;

use std::fmt;
use std::str::FromStr;

use cssparser::{BasicParseErrorKind, ParseError, ParseErrorKind, Token};
use selectors::context::{
    MatchingContext, MatchingForInvalidation, MatchingMode, NeedsSelectorFlags, QuirksMode, SelectorCaches,
};
use selectors::matching::matches_selector;
use selectors::parser::{ParseRelative, SelectorList, SelectorParseErrorKind};

use self::clue::Clues;
use self::element::{Candidate, elements};
use self::grammar::{Grammar, Progress, Types};
use self::sets::Set;
use crate::Node;
use crate::dom::Dom;

/// Selectors are parsed and matched by recursion, so their size needs bounds.
const LONGEST: usize = 16 << 10;
const DEEPEST: usize = 32;

const BARE_VALUE: &str = "the value has to be a name, or in quotes";
const PREFIX: &str = "write a prefix with an escaped colon, as in epub\\:type";

/// A list of CSS selectors. It matches what `querySelectorAll` does, `:has()` and `:nth-child()` included, in
/// linear time.
///
/// It also has `:contains("text")`, for elements whose text has that, in the same case and with any whitespace between
/// the words. A selector that names `template`, as `template img` does, reaches into those elements.
///
/// ```
/// use linmod_html::{Page, Selector};
///
/// let page = Page::parse("<ul><li>green<li><b>black</b></ul>")?;
/// let found = page.select(&"li:has(> b)".parse()?);
/// assert_eq!(found[0].outer_html(), "<li><b>black</b>");
/// assert!("li[".parse::<Selector>().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Selector {
    text: String,
    /// To match a few elements, each by itself.
    plain: SelectorList<Types>,
    /// To match all elements, with the help of the sets.
    list: SelectorList<Types>,
    sets: Vec<Set>,
    /// For each selector of the list, whether it names `template`.
    enters_templates: Vec<bool>,
    /// Most elements need no closer look.
    clues: Clues,
}

/// Why a text is not a selector.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("bad selector {selector:?}, at column {column}: {cause}")]
pub struct SelectorError {
    selector: String,
    column: usize,
    cause: &'static str,
}

impl FromStr for Selector {
    type Err = SelectorError;

    fn from_str(text: &str) -> Result<Self, SelectorError> {
        let refusal =
            |column, cause| SelectorError { selector: text[..text.floor_char_boundary(200)].into(), column, cause };
        let column_of = |position: usize| text[..position].chars().count() + 1;
        check_brackets(text).map_err(|(position, cause)| refusal(column_of(position), cause))?;
        let mut parser = cssparser::Parser::new(text);
        match SelectorList::parse(&Grammar { sets: None }, &mut parser, ParseRelative::No) {
            Ok(plain) => Ok(Self::new(text, plain)),
            Err(error) => Err(match slip_in_brackets(text) {
                Some((position, cause)) => refusal(column_of(position), cause),
                None => refusal(parser.current_source_location().column as usize, cause_of(&error.kind)),
            }),
        }
    }
}

/// CSS would close what the end of the text leaves open. That is more likely a slip than meant.
fn check_brackets(text: &str) -> Result<(), (usize, &'static str)> {
    if text.len() > LONGEST {
        return Err((0, "it is longer than 16 KiB"));
    }
    let mut open = Vec::new();
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (open.last().map(|&(_, last)| last), byte) {
            (_, b'\\') => drop(bytes.next()),
            (Some(quote @ (b'"' | b'\'')), _) => drop(open.pop_if(|_| byte == quote)),
            (_, b'(' | b'[' | b'"' | b'\'') if open.len() == DEEPEST => return Err((at, "it nests too deeply")),
            (_, b'(' | b'[' | b'"' | b'\'') => open.push((at, byte)),
            (Some(b'('), b')') | (Some(b'['), b']') => drop(open.pop()),
            _ => {}
        }
    }
    open.last().map_or(Ok(()), |&(at, _)| Err((at, "this bracket or quote is never closed")))
}

/// The commonest mistakes, of which the parser says only that the bracket is wrong: `[xml:lang]` and `[href=/a]`.
fn slip_in_brackets(text: &str) -> Option<(usize, &'static str)> {
    let mut cause = None;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (cause, byte) {
            (_, b'\\') => drop(bytes.next()),
            (_, b'"' | b'\'') => drop(bytes.find(|&(_, other)| other == byte)),
            (_, b'[') => cause = Some(PREFIX),
            (_, b']') => cause = None,
            (Some(PREFIX), b'=') => cause = Some(BARE_VALUE),
            (Some(PREFIX), b':') => return Some((at, PREFIX)),
            (Some(BARE_VALUE), _) if byte.is_ascii_punctuation() && !b"-_".contains(&byte) => {
                return Some((at, BARE_VALUE));
            }
            _ => {}
        }
    }
    None
}

fn cause_of(kind: &ParseErrorKind<SelectorParseErrorKind>) -> &'static str {
    use SelectorParseErrorKind as Kind;
    match kind {
        ParseErrorKind::Basic(BasicParseErrorKind::EndOfInput) => "it ends too early",
        ParseErrorKind::Custom(Kind::EmptySelector) => "a selector is missing",
        ParseErrorKind::Custom(Kind::DanglingCombinator) => "nothing follows a combinator",
        ParseErrorKind::Custom(Kind::UnsupportedPseudoClassOrElement) => "an unknown pseudo-class, or a pseudo-element",
        ParseErrorKind::Custom(Kind::BadValueInAttr) => BARE_VALUE,
        ParseErrorKind::Custom(Kind::ClassNeedsIdent) => "a dot has to be followed by the name of a class",
        ParseErrorKind::Custom(Kind::ExpectedNamespace) => PREFIX,
        _ => "unexpected characters",
    }
}

/// Whether what is left of a selector has `template` as the name of an element.
fn names_template(parser: &mut cssparser::Parser<'_>) -> bool {
    let mut is_named = false;
    let mut follows_mark = false;
    while let Ok(token) = parser.next_including_whitespace().cloned() {
        is_named |= match &token {
            Token::Ident(name) => !follows_mark && name.eq_ignore_ascii_case("template"),
            Token::Function(name) if !name.eq_ignore_ascii_case("contains") => {
                parser.parse_nested_block(|inner| Ok::<_, ParseError<()>>(names_template(inner))).unwrap_or(false)
            }
            _ => false,
        };
        follows_mark = matches!(token, Token::Delim('.') | Token::Colon);
    }
    is_named
}

impl Selector {
    fn new(text: &str, plain: SelectorList<Types>) -> Self {
        let each =
            cssparser::Parser::new(text).parse_comma_separated(|own| Ok::<_, ParseError<()>>(names_template(own)));
        let (list, sets) = Self::with_sets(text).unwrap_or_else(|| (plain.clone(), Vec::new()));
        let clues = Clues::of(plain.slice());
        Self { text: text.into(), clues, plain, list, sets, enters_templates: each.unwrap_or_default() }
    }

    fn with_sets(text: &str) -> Option<(SelectorList<Types>, Vec<Set>)> {
        let grammar = Grammar { sets: Some(Default::default()) };
        let list = SelectorList::parse(&grammar, &mut cssparser::Parser::new(&sets::renamed(text)?), ParseRelative::No)
            .ok()?;
        Some((list, grammar.sets?.into_inner()))
    }

    /// The first `most` of the elements in `scope` that match, and the ones before those that a `template` hides. `scope` itself
    /// is not among them, unless it is the root. It costs the scope, if that is small or the selector looks at no siblings.
    #[doc(hidden)]
    pub fn select_in<'a>(&self, scope: Node<'a>, most: usize) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
        const SMALL: usize = 256;
        let dom = scope.dom;
        if self.minds_supplied_bodies(dom) {
            let (found, hidden) = self.select_with_hidden(dom);
            let is_inside = |node: &Node<'_>| node.ancestors().any(|above| above == scope);
            return (
                found.into_iter().filter(is_inside).take(most).collect(),
                hidden.into_iter().filter(is_inside).collect(),
            );
        }
        if scope == dom.root() {
            return self.among_all(dom, most);
        }
        let count = if scope.descendants().nth(SMALL).is_none() { Count::Few } else { Count::Many };
        self.among(dom, elements(scope).filter(|&node| node != scope), count, most)
    }

    /// The first of some elements of one page that matches, wherever it stands.
    #[doc(hidden)]
    pub fn first_among<'a>(&self, mut nodes: impl Iterator<Item = Node<'a>>) -> Option<Node<'a>> {
        nodes.find(|&node| {
            let (found, hidden) =
                self.among(node.dom, elements(node).take(1).filter(|&own| own == node), Count::Few, 1);
            !found.is_empty() || !hidden.is_empty()
        })
    }

    /// The elements that match, in document order. A fragment has a `body`, but no `html` and no `head`.
    #[doc(hidden)]
    pub fn select<'a>(&self, dom: &'a Dom) -> Vec<Node<'a>> {
        self.select_with_hidden(dom).0
    }

    /// The same, and apart from them the elements that would match if they were not in a `template`.
    #[doc(hidden)]
    pub fn select_with_hidden<'a>(&self, dom: &'a Dom) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
        let (found, hidden) = self.select_as_spelled(dom);
        (self.with_supplied_bodies(dom, found), hidden)
    }

    /// Whether it matches any element at all.
    #[doc(hidden)]
    pub fn is_universal(&self) -> bool {
        self.text.trim().starts_with('*') || self.text.trim().starts_with(':')
    }

    fn select_as_spelled<'a>(&self, dom: &'a Dom) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
        self.among_all(dom, usize::MAX)
    }

    /// A fragment has a `body`, but no `html` and no `head`.
    fn among_all<'a>(&self, dom: &'a Dom, most: usize) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
        if !dom.is_page() || !dom.is_in_order {
            return self.among(dom, elements(if dom.is_page() { dom.root() } else { dom.body() }), Count::Many, most);
        }
        self.among(dom, dom.elements_where(|record| self.clues.may_be_in(record)), Count::Many, most)
    }

    fn among<'a>(
        &self,
        dom: &'a Dom,
        candidates: impl Iterator<Item = Node<'a>>,
        count: Count,
        most: usize,
    ) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
        let quirks = if dom.dialect.is_quirky && dom.is_page() && !dom.dialect.is_literal {
            QuirksMode::Quirks
        } else {
            QuirksMode::NoQuirks
        };
        let mut caches = SelectorCaches::default();
        let mut context = MatchingContext::new(
            MatchingMode::Normal,
            None,
            &mut caches,
            quirks,
            NeedsSelectorFlags::No,
            MatchingForInvalidation::No,
        );
        context.extra_data = Progress { members: Vec::new(), enters_templates: self.enters_templates.contains(&true) };
        let (list, sets) = if count == Count::Few { (&self.plain, &[][..]) } else { (&self.list, &*self.sets) };
        for set in sets {
            let members = set.members(dom, &mut context);
            context.extra_data.members.push(members);
        }
        let list = list.slice();
        let swept: Vec<_> = list
            .iter()
            .map(|own| (count == Count::Many && sweep::is_needed(own)).then(|| sweep::matches(own, dom, &mut context)))
            .collect();
        let mut is_match = |index: usize, node: Node<'_>| match &swept[index] {
            Some(matches) => matches[node.id().index()],
            None => matches_selector(&list[index], 0, None, Candidate(node), &mut context),
        };

        let (mut found, mut hidden) = (Vec::new(), Vec::new());
        for node in candidates.filter(|&node| self.clues.is_in(node)) {
            if (0..list.len()).any(|index| is_match(index, node)) {
                let is_reached = !node.ancestors().any(Node::is_html_template)
                    || self.enters_templates.iter().enumerate().any(|(index, &enters)| enters && is_match(index, node));
                if is_reached { found.push(node) } else { hidden.push(node) }
            }
            if found.len() == most {
                break;
            }
        }
        (found, hidden)
    }
}

/// How many elements are to be matched.
#[derive(Clone, Copy, PartialEq)]
enum Count {
    Few,
    Many,
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
