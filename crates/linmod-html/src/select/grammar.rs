//! The types and the pseudo-classes that the `selectors` crate is given.

use std::borrow::Borrow;
use std::cell::RefCell;
use std::fmt;
use std::hash::BuildHasher;

use cssparser::{ParseError, ToCss};
use precomputed_hash::PrecomputedHash;
use selectors::parser::{NonTSPseudoClass, Parser, PseudoElement, SelectorImpl, SelectorParseErrorKind};

use super::sets::{self, Set};

#[derive(Clone, Debug)]
pub(super) struct Types;

impl SelectorImpl for Types {
    type ExtraMatchingData<'a> = Progress;
    type AttrValue = Word;
    type Identifier = Word;
    type LocalName = Word;
    type NamespaceUrl = Word;
    type NamespacePrefix = Word;
    type BorrowedNamespaceUrl = str;
    type BorrowedLocalName = str;
    type NonTSPseudoClass = State;
    type PseudoElement = NoPseudoElement;
}

/// What the matching of one selector knows beside the page.
#[derive(Default)]
pub(super) struct Progress {
    /// The members of each [`Set`] so far.
    pub(super) members: Vec<Vec<bool>>,
    /// Whether the selector names `template`, so that its `:has()` looks into those.
    pub(super) enters_templates: bool,
}

/// Any name or value in a selector.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Word(pub(super) Box<str>);

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl Borrow<str> for Word {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Word {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl PrecomputedHash for Word {
    fn precomputed_hash(&self) -> u32 {
        rustc_hash::FxBuildHasher.hash_one(&self.0) as u32
    }
}

impl ToCss for Word {
    fn to_css<W: fmt::Write>(&self, output: &mut W) -> fmt::Result {
        output.write_str(&self.0)
    }
}

/// A pseudo-class that is not about the tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum State {
    Link,
    Checked,
    Disabled,
    Enabled,
    Required,
    Optional,
    ReadOnly,
    ReadWrite,
    Language(Box<str>),
    Direction(Box<str>),
    Containing(Box<str>),
    /// Being in the [`Set`] of this index.
    Among(usize),
    /// One that takes a user, such as `:hover`.
    Never,
}

impl NonTSPseudoClass for State {
    fn is_active_or_hover(&self) -> bool {
        false
    }

    fn is_user_action_state(&self) -> bool {
        false
    }
}

impl ToCss for State {
    fn to_css<W: fmt::Write>(&self, output: &mut W) -> fmt::Result {
        write!(output, ":{self:?}")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum NoPseudoElement {}

impl PseudoElement for NoPseudoElement {}

impl ToCss for NoPseudoElement {
    fn to_css<W: fmt::Write>(&self, _: &mut W) -> fmt::Result {
        match *self {}
    }
}

/// With `sets`, it knows the [renamed](sets::renamed) pseudo-classes too, and gathers them there.
pub(super) struct Grammar {
    pub(super) sets: Option<RefCell<Vec<Set>>>,
}

type Parsed = Result<State, ParseError<SelectorParseErrorKind>>;

impl<'i> Parser<'i> for Grammar {
    type Impl = Types;
    type Error = SelectorParseErrorKind;

    fn parse_nth_child_of(&self) -> bool {
        true
    }

    fn parse_is_and_where(&self) -> bool {
        true
    }

    fn parse_has(&self) -> bool {
        true
    }

    /// A slip inside `:is()` would otherwise match nothing, in silence.
    fn allow_forgiving_selectors(&self) -> bool {
        false
    }

    fn parse_non_ts_pseudo_class(&self, name: &str) -> Parsed {
        Ok(match &*name.to_ascii_lowercase() {
            "link" | "any-link" => State::Link,
            "checked" => State::Checked,
            "disabled" => State::Disabled,
            "enabled" => State::Enabled,
            "required" => State::Required,
            "optional" => State::Optional,
            "read-only" => State::ReadOnly,
            "read-write" => State::ReadWrite,
            "active" | "focus" | "focus-visible" | "focus-within" | "hover" | "target" | "visited" => State::Never,
            _ => return Err(ParseError::custom(SelectorParseErrorKind::UnsupportedPseudoClassOrElement)),
        })
    }

    fn parse_non_ts_functional_pseudo_class(
        &self,
        name: &str,
        arguments: &mut cssparser::Parser<'i>,
        _: bool,
    ) -> Parsed {
        if let Some((sets, name)) = self.sets.as_ref().zip(name.strip_prefix(sets::PREFIX)) {
            let set = Set::parse(self, name, arguments)?;
            sets.borrow_mut().push(set);
            return Ok(State::Among(sets.borrow().len() - 1));
        }
        if name.eq_ignore_ascii_case("contains") {
            return Ok(State::Containing(sets::collapsed(arguments.expect_ident_or_string()?).into()));
        }
        if name.eq_ignore_ascii_case("dir") {
            return Ok(State::Direction(arguments.expect_ident()?.to_ascii_lowercase().into()));
        }
        if !name.eq_ignore_ascii_case("lang") {
            return Err(ParseError::custom(SelectorParseErrorKind::UnsupportedPseudoClassOrElement));
        }
        Ok(State::Language(arguments.expect_ident_or_string()?.to_ascii_lowercase().into()))
    }
}
