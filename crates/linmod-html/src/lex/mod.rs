//! Cutting text into tags, comments and text, by HTML's rules, a slice at a time.
//!
//! html5ever's tokenizer reports no positions, and goes through a tag character by character. A property test holds
//! this one to the same DOM.

pub(crate) mod ends;
pub(crate) mod pieces;
pub(crate) mod scan;
pub(crate) mod tag;

use self::ends::{CDATA_END, CDATA_START};
use self::tag::{Spelling, TagScanner, opens_tag};
use crate::Syntax;
use crate::code::MASK;
use crate::entities::Within;
use crate::names::{holds_no_tags, holds_plain_text};
use crate::span::Span;

/// One piece of the input. What lies between two tokens means nothing: `</>`, or a tag that the input cuts off.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Token {
    Text(Span, Within),
    Start(TagToken),
    End(TagToken),
    Comment { span: Span, text: Span },
    Doctype(Span),
    Template(Span),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TagToken {
    pub(crate) span: Span,
    pub(crate) name: Span,
    pub(crate) is_self_closing: bool,
}

pub(crate) struct Lexer<'a> {
    /// With template tags masked.
    bytes: &'a [u8],
    syntax: Syntax,
    pub(crate) at: usize,
    /// Text that the last start tag has made raw.
    raw_text: Option<Token>,
    /// Those of the last tag.
    pub(crate) attributes: Vec<Spelling>,
    /// Whether the last text between tags is sure to read as it is spelled.
    pub(crate) is_verbatim: bool,
    /// Whether the input ended inside a tag, a comment or CDATA.
    pub(crate) is_cut_off: bool,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(bytes: &'a [u8], syntax: Syntax) -> Self {
        Self { bytes, syntax, at: 0, raw_text: None, attributes: Vec::new(), is_verbatim: false, is_cut_off: false }
    }

    /// The next token. `is_foreign` says whether it stands in SVG or MathML, where CDATA is text.
    #[inline(always)]
    pub(crate) fn next(&mut self, is_foreign: impl Fn() -> bool) -> Option<Token> {
        if self.raw_text.is_some() {
            self.is_verbatim = false;
            return self.raw_text.take();
        }
        loop {
            let token = match &self.bytes[self.at..] {
                [] => return None,
                [MASK, ..] => Some(self.template_tag()),
                [b'<', after @ ..] if opens_tag(after) => self.tag(),
                [b'<', after @ ..] if opens_other_markup(after) => self.other_markup(&is_foreign),
                _ => Some(self.text()),
            };
            if token.is_some() {
                return token;
            }
        }
    }

    /// Makes text of all up to the end tag of `name`.
    pub(crate) fn enter_raw_text(&mut self, name: &str) {
        let rest = &self.bytes[self.at..];
        let len = match name {
            _ if self.syntax == Syntax::Xhtml => ends::xml_raw_text(rest, name),
            "plaintext" => rest.len(),
            "script" => ends::script(rest),
            _ => ends::raw_text(rest, name),
        };
        let within = if holds_plain_text(name) { Within::Text } else { Within::Raw };
        self.raw_text = self.take(len).explicit().map(|span| Token::Text(span, within));
    }

    /// Passes the content of a script or a style sheet of HTML and its end tag, and gives both. It passes nothing
    /// unless that tag is as short as can be.
    pub(crate) fn raw_content(&mut self, name: &str) -> Option<[Span; 2]> {
        let rest = &self.bytes[self.at..];
        let len = if name == "script" { ends::script(rest) } else { ends::raw_text(rest, name) };
        let tag_len = "</>".len() + name.len();
        (self.syntax != Syntax::Xhtml && rest.get(len + tag_len - 1) == Some(&b'>'))
            .then(|| [self.take(len), self.take(tag_len)])
    }

    #[inline]
    fn take(&mut self, len: usize) -> Span {
        self.at += len;
        Span::new(self.at - len, self.at)
    }

    fn template_tag(&mut self) -> Token {
        let len = self.bytes[self.at..].iter().take_while(|&&byte| byte == MASK).count();
        Token::Template(self.take(len))
    }

    #[inline(always)]
    fn text(&mut self) -> Token {
        let rest = &self.bytes[self.at..];
        let starts_markup = |at: usize| match &rest[at..] {
            [b'<', after @ ..] => opens_tag(after) || opens_other_markup(after),
            _ => true,
        };
        let scan::Found { mut len, is_verbatim } = scan::until([b'<', MASK], rest);
        self.is_verbatim = is_verbatim;
        while !starts_markup(len) {
            len += 1 + scan::until([b'<', MASK], &rest[len + 1..]).len;
            self.is_verbatim = false;
        }
        Token::Text(self.take(len), Within::Text)
    }

    #[inline(always)]
    fn tag(&mut self) -> Option<Token> {
        let mut scanner = TagScanner::new(self.bytes, self.at)?;
        self.attributes.clear();
        for spelling in &mut scanner {
            self.attributes.push(spelling);
        }
        let Some(end) = scanner.end() else {
            self.is_cut_off = true;
            self.at = self.bytes.len();
            return None;
        };
        let is_start = scanner.name.start == self.at + 1;
        let is_self_closing = scanner.is_self_closing();
        let tag = TagToken { span: self.take(end - self.at), name: scanner.name.into(), is_self_closing };
        Some(if is_start { Token::Start(tag) } else { Token::End(tag) })
    }

    fn other_markup(&mut self, is_foreign: &dyn Fn() -> bool) -> Option<Token> {
        let rest = &self.bytes[self.at..];
        let is_xml = self.syntax == Syntax::Xhtml;
        if rest.starts_with(b"</>") {
            self.at += 3;
            return None;
        }
        if rest.starts_with(CDATA_START.as_bytes()) && (is_xml || is_foreign()) {
            return self.cdata();
        }
        if rest.get(..9).is_some_and(|start| start.eq_ignore_ascii_case(b"<!doctype")) {
            let len = if is_xml { ends::xml_doctype(rest) } else { ends::until(rest, ">").1 };
            return Some(Token::Doctype(self.take(len)));
        }
        let (text, len) = match rest {
            [_, b'!', b'-', b'-', ..] => ends::comment(rest),
            [_, b'?', ..] if is_xml => bogus_comment(1, rest, xml_instruction_end(rest)),
            [_, b'?', ..] => bogus_comment(1, rest, 0),
            _ => bogus_comment(2, rest, 0),
        };
        self.is_cut_off = text.end == rest.len() || rest[len - 1] != b'>';
        let text = Span::new(self.at + text.start, self.at + text.end);
        Some(Token::Comment { span: self.take(len), text })
    }

    fn cdata(&mut self) -> Option<Token> {
        self.at += CDATA_START.len();
        self.is_verbatim = false;
        let (text_len, len) = ends::until(&self.bytes[self.at..], CDATA_END);
        let text = Span::new(self.at, self.at + text_len);
        self.is_cut_off = text_len == len;
        self.at += len;
        text.explicit().map(|span| Token::Text(span, Within::Raw))
    }
}

/// The tokens of markup that is taken by itself, with no tree to say what is foreign or raw. Names decide that.
pub(crate) fn tokens(bytes: &[u8], syntax: Syntax) -> impl Iterator<Item = Token> + '_ {
    let mut lexer = Lexer::new(bytes, syntax);
    std::iter::from_fn(move || {
        let token = lexer.next(|| false)?;
        if let Token::Start(tag) = token
            && !(tag.is_self_closing && syntax == Syntax::Xhtml)
            && let name = String::from_utf8_lossy(&bytes[tag.name.range()]).to_ascii_lowercase()
            && holds_no_tags(&name)
        {
            lexer.enter_raw_text(&name);
        }
        Some(token)
    })
}

/// Whether a comment or the like begins, given what follows a `<`.
#[inline]
fn opens_other_markup(after: &[u8]) -> bool {
    matches!(after, [b'!' | b'?', ..]) || matches!(after, [b'/', next, ..] if *next != MASK)
}

/// What reads as a comment though it is not spelled as one. It ends at the first `>` from `from` on.
fn bogus_comment(opener_len: usize, rest: &[u8], from: usize) -> (std::ops::Range<usize>, usize) {
    let (text_end, len) = ends::until(&rest[from..], ">");
    (opener_len..from + text_end, from + len)
}

/// Where to look for the `>` of a processing instruction: at its `?>`, unless another one starts first.
fn xml_instruction_end(rest: &[u8]) -> usize {
    let is_mark = |&at: &usize| at > 1 && (rest[at - 1] == b'<' || rest.get(at + 1) == Some(&b'>'));
    memchr::memchr_iter(b'?', rest).find(is_mark).filter(|&at| rest[at - 1] != b'<').unwrap_or(0)
}
