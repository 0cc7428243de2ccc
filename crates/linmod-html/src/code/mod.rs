//! Finding the code of a template, so that HTML's rules never see what is in it.
//!
//! `grammars` says what each dialect's tags look like, `scanner` finds them, and `blocks` says which of them open, continue
//! and close a block. Every scanner takes linear time, and takes for code what it is unsure of.

mod blocks;
pub(crate) mod detect;
mod ends;
mod generic;
pub(crate) mod gettext;
mod grammars;
pub(crate) mod inert;
mod markup;
mod razor;
mod scanner;
pub(crate) mod shapes;

use std::borrow::Cow;
use std::ops::Range;

use crate::Syntax;

/// Stands for each byte of code. UTF-8 never has it.
pub(crate) const MASK: u8 = 0xff;

/// One tag of a template, or another piece of its code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    /// Where it is.
    pub range: Range<usize>,
    /// What it does.
    pub role: Role,
}

/// What a piece of code does to the markup around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Role {
    /// Whether it may put text in its place.
    pub gives_output: bool,
    /// How many blocks it ends. It does that first.
    pub(crate) closes: u16,
    /// Whether it then ends a branch of the block that is open, and starts the next.
    pub(crate) branch: Option<Branch>,
    /// How many blocks it then starts.
    pub(crate) opens: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    Conditional,
    /// It is taken if no other is, as `else`.
    Last,
}

/// One of the things that a [`Role`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn {
    Close,
    Branch(Branch),
    Open,
}

impl Role {
    const SILENT: Self = Self { gives_output: false, closes: 0, branch: None, opens: 0 };
    const OUTPUT: Self = Self { gives_output: true, ..Self::SILENT };
    const OPENS: Self = Self { opens: 1, ..Self::SILENT };
    const CLOSES: Self = Self { closes: 1, ..Self::SILENT };

    const fn branch(branch: Branch) -> Self {
        Self { branch: Some(branch), ..Self::SILENT }
    }

    /// Whether it opens, continues or closes a block.
    pub fn is_of_block(self) -> bool {
        self.turns().next().is_some()
    }

    pub(crate) fn turns(self) -> impl Iterator<Item = Turn> {
        let closes = std::iter::repeat_n(Turn::Close, self.closes.into());
        closes.chain(self.branch.map(Turn::Branch)).chain(std::iter::repeat_n(Turn::Open, self.opens.into()))
    }
}

/// Which scanner a dialect is read with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edition {
    /// The one that stored offsets count on. It must never change.
    #[default]
    Counted,
    /// It also knows PHP's heredocs, FreeMarker's strings and comments, and Handlebars's escapes and raw blocks.
    Best,
}

/// The code of `text`, in order; none unless `syntax` is one of templates. Linear.
#[inline]
pub fn scan(text: &str, syntax: Syntax) -> Vec<Code> {
    if syntax.is_template() { scan_in(text, syntax, Edition::Best) } else { Vec::new() }
}

pub(crate) fn scan_in(text: &str, syntax: Syntax, edition: Edition) -> Vec<Code> {
    match grammars::of(syntax, edition) {
        Some(grammar) => scanner::scan(text, grammar, edition),
        None if syntax == Syntax::Template => generic::scan(text),
        None => Vec::new(),
    }
}

/// The bytes to lex: those of `text`, with any code masked.
#[inline]
pub(crate) fn masked(text: &str, syntax: Syntax) -> Cow<'_, [u8]> {
    if syntax.is_template() { masked_by(text, &scan(text, syntax)) } else { Cow::Borrowed(text.as_bytes()) }
}

pub(crate) fn masked_by<'a>(text: &'a str, code: &[Code]) -> Cow<'a, [u8]> {
    let mut bytes = Cow::Borrowed(text.as_bytes());
    code.iter().for_each(|code| bytes.to_mut()[code.range.clone()].fill(MASK));
    bytes
}

/// Each block of a template, from the start of its first tag to the end of its last.
pub(crate) fn blocks_of(code: &[Code]) -> Vec<Range<usize>> {
    let mut starts = Vec::new();
    let mut blocks = Vec::new();
    for Code { range, role } in code {
        for turn in role.turns() {
            match turn {
                Turn::Open => starts.push(range.start),
                Turn::Close => blocks.extend(starts.pop().map(|start| start..range.end)),
                Turn::Branch(_) => {}
            }
        }
    }
    blocks
}

/// The pieces of `code` that reach into `range`.
pub(crate) fn within(code: &[Code], range: Range<usize>) -> &[Code] {
    let rest = &code[code.partition_point(|own| own.range.end <= range.start)..];
    &rest[..rest.partition_point(|own| own.range.start < range.end)]
}

/// What is left of some code's blocks once those that it has whole are taken away.
pub(crate) fn unmatched(code: &[Code]) -> Vec<Turn> {
    let mut left = Vec::new();
    for turn in code.iter().flat_map(|code| code.role.turns()) {
        match (turn, left.last()) {
            (Turn::Close, Some(Turn::Open)) => drop(left.pop()),
            (Turn::Branch(_), Some(Turn::Open)) => {}
            _ => left.push(turn),
        }
    }
    left
}

/// The length of the front matter that `text` starts with, its last line end included.
pub(crate) fn front_matter(text: &str) -> Option<usize> {
    let mut lines = text.split_inclusive('\n');
    let first = lines.next().filter(|line| matches!(line.trim_ascii_end(), "---" | "+++"))?;
    let mut len = first.len();
    let is_last = |line: &str| {
        len += line.len();
        line.trim_ascii_end() == first.trim_ascii_end()
    };
    lines.any(is_last).then_some(len)
}
