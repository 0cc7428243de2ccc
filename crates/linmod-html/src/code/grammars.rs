//! What the tags of each dialect look like.

use super::Edition;
use super::ends::Inside::{
    self, Brackets, Expression, Freemarker, Line, Mustache, MustacheComment, Php, Plain, Script,
};
use crate::Syntax;

pub(super) struct Grammar {
    /// The first that fits counts, so the longer of two openers comes first.
    pub(super) tags: &'static [Delimiter],
    pub(super) special: Special,
    /// The names of blocks that have an end, even in a file that lacks it.
    pub(super) blocks: &'static [&'static str],
    /// The names of the tags that start another branch of a block. Those of `last_branches` need no condition.
    pub(super) branches: &'static [&'static str],
    pub(super) last_branches: &'static [&'static str],
    /// The blocks whose content is text, whatever it looks like.
    pub(super) raw: &'static [&'static str],
    /// The blocks whose content is all code.
    pub(super) opaque: &'static [&'static str],
    /// Whether the tags of other engines count as code too. Files often pass through two.
    pub(super) minds_others: bool,
    /// Whether a backslash makes text of the opener after it.
    pub(super) has_escapes: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Delimiter {
    pub(super) open: &'static str,
    pub(super) close: &'static str,
    pub(super) inside: Inside,
    pub(super) holds: Holds,
}

/// What stands between two delimiters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Output,
    Silent,
    /// No code at all, whatever it looks like.
    Content,
    /// A name and arguments. A block ends with `end` or `/` before its name.
    Name,
    /// The name of the block that it ends.
    EndName,
    /// A name only after `#`, `^` or `/`, or `else`. Anything else is output.
    Mustache,
    /// The name of a block whose content is text, or that name after a `/`.
    RawBlock,
    /// Go's actions.
    Action,
    /// A language that has its blocks in braces, or in PHP's colons.
    Braces,
    /// Ruby, JavaScript, Elixir or VBScript.
    Statements,
}

/// Code that has no fixed delimiters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Special {
    None,
    /// `@name(…)`.
    Directives,
    /// Tags with a prefix, as `<c:if>`.
    Libraries,
    Razor,
    Vue,
    Angular,
}

const fn tag(open: &'static str, close: &'static str, inside: Inside, holds: Holds) -> Delimiter {
    Delimiter { open, close, inside, holds }
}

pub(super) const OTHERS: &[Delimiter] = &[
    tag("{{", "}}", Line, Holds::Output),
    tag("{%", "%}", Line, Holds::Silent),
    tag("<%", "%>", Plain, Holds::Output),
    tag("<?php", "?>", Php, Holds::Braces),
    tag("<?=", "?>", Php, Holds::Output),
];

const BARE: Grammar = Grammar {
    tags: &[],
    special: Special::None,
    blocks: &[],
    branches: &[],
    last_branches: &["else"],
    raw: &[],
    opaque: &[],
    minds_others: true,
    has_escapes: false,
};

const JINJA: Grammar = Grammar {
    tags: &[
        tag("{{", "}}", Expression, Holds::Output),
        tag("{%", "%}", Expression, Holds::Name),
        tag("{#", "#}", Plain, Holds::Silent),
    ],
    blocks: &["if", "for", "unless", "case"],
    branches: &["elif", "elsif", "elseif", "when", "plural", "pluralize"],
    last_branches: &["else", "empty"],
    raw: &["raw", "verbatim"],
    opaque: &["comment", "doc", "schema", "javascript", "stylesheet", "style", "highlight"],
    ..BARE
};

const HANDLEBARS: Grammar = Grammar {
    tags: &[
        tag("{{!--", "--}}", Plain, Holds::Silent),
        tag("{{~!--", "--~}}", Plain, Holds::Silent),
        tag("{{!", "}}", Plain, Holds::Silent),
        tag("{{{{", "}}}}", Plain, Holds::Silent),
        tag("{{{", "}}}", Expression, Holds::Output),
        tag("{{", "}}", Expression, Holds::Mustache),
    ],
    ..BARE
};

const BEST_HANDLEBARS: Grammar = Grammar {
    tags: &[
        tag("{{!--", "}}", MustacheComment, Holds::Silent),
        tag("{{~!--", "}}", MustacheComment, Holds::Silent),
        tag("{{!", "}}", Plain, Holds::Silent),
        tag("{{{{", "}}}}", Plain, Holds::RawBlock),
        tag("{{{", "}}}", Mustache, Holds::Output),
        tag("{{", "}}", Mustache, Holds::Mustache),
    ],
    has_escapes: true,
    ..BARE
};

const GO: Grammar = Grammar { tags: &[tag("{{", "}}", Script, Holds::Action)], ..BARE };

const ERB: Grammar = Grammar {
    tags: &[
        tag("<%--", "--%>", Plain, Holds::Silent),
        tag("<%!--", "--%>", Plain, Holds::Silent),
        tag("<%#", "%>", Plain, Holds::Silent),
        tag("<%", "%>", Plain, Holds::Statements),
    ],
    ..BARE
};

const PHP: Grammar =
    Grammar { tags: &[tag("<?=", "?>", Php, Holds::Output), tag("<?", "?>", Php, Holds::Braces)], ..BARE };

const BLADE: Grammar = Grammar {
    tags: &[
        tag("{{--", "--}}", Plain, Holds::Silent),
        tag("@{{", "}}", Plain, Holds::Output),
        tag("{{{", "}}}", Plain, Holds::Output),
        tag("{{", "}}", Plain, Holds::Output),
        tag("{!!", "!!}", Plain, Holds::Output),
        tag("<?=", "?>", Php, Holds::Output),
        tag("<?", "?>", Php, Holds::Braces),
    ],
    special: Special::Directives,
    blocks: &["if", "foreach", "forelse", "for", "while", "unless", "switch"],
    branches: &["elseif", "elsecan", "elsecannot", "elseauth", "elseguest", "case"],
    last_branches: &["else", "default"],
    raw: &["verbatim"],
    opaque: &["php"],
    ..BARE
};

const SMARTY: Grammar = Grammar {
    tags: &[tag("{*", "*}", Plain, Holds::Silent), tag("{", "}", Expression, Holds::Name)],
    blocks: &["if", "foreach", "for", "while", "section"],
    branches: &["elseif"],
    last_branches: &["else", "foreachelse", "forelse", "sectionelse"],
    raw: &["literal"],
    opaque: &["php"],
    ..BARE
};

const JSP: Grammar = Grammar {
    tags: &[
        tag("<%--", "--%>", Plain, Holds::Silent),
        tag("<%@", "%>", Plain, Holds::Silent),
        tag("<%=", "%>", Plain, Holds::Output),
        tag("<%", "%>", Plain, Holds::Braces),
        tag("${", "}", Expression, Holds::Output),
        tag("#{", "}", Expression, Holds::Output),
    ],
    special: Special::Libraries,
    opaque: &["jsp:scriptlet", "jsp:declaration", "jsp:expression", "sql:query", "sql:update"],
    ..BARE
};

const FREEMARKER: Grammar = Grammar {
    tags: &[
        tag("<#--", "-->", Plain, Holds::Silent),
        tag("[#--", "--]", Plain, Holds::Silent),
        tag("</#", ">", Line, Holds::EndName),
        tag("</@", ">", Line, Holds::EndName),
        tag("[/#", "]", Line, Holds::EndName),
        tag("[/@", "]", Line, Holds::EndName),
        tag("<#", ">", Brackets, Holds::Name),
        tag("<@", ">", Brackets, Holds::Name),
        tag("[#", "]", Brackets, Holds::Name),
        tag("[@", "]", Brackets, Holds::Name),
        tag("[=", "]", Brackets, Holds::Output),
        tag("${", "}", Expression, Holds::Output),
        tag("#{", "}", Expression, Holds::Output),
    ],
    blocks: &["if", "list", "switch"],
    branches: &["elseif", "elseIf", "case", "on", "recover"],
    last_branches: &["else", "default"],
    raw: &["noparse", "noParse"],
    ..BARE
};

const BEST_FREEMARKER: Grammar = Grammar {
    tags: &[
        tag("<#--", "-->", Plain, Holds::Silent),
        tag("[#--", "--]", Plain, Holds::Silent),
        tag("</#", ">", Line, Holds::EndName),
        tag("</@", ">", Line, Holds::EndName),
        tag("[/#", "]", Line, Holds::EndName),
        tag("[/@", "]", Line, Holds::EndName),
        tag("<#", ">", Freemarker, Holds::Name),
        tag("<@", ">", Freemarker, Holds::Name),
        tag("[#", "]", Freemarker, Holds::Name),
        tag("[@", "]", Freemarker, Holds::Name),
        tag("[=", "]", Freemarker, Holds::Output),
        tag("${", "}", Freemarker, Holds::Output),
        tag("#{", "}", Freemarker, Holds::Output),
    ],
    ..FREEMARKER
};

const RAZOR: Grammar = Grammar { special: Special::Razor, ..BARE };

const COMMENT: Delimiter = tag("<!--", "-->", Plain, Holds::Content);
const SCRIPT: Delimiter = tag("<script", "</script", Plain, Holds::Content);
const STYLE: Delimiter = tag("<style", "</style", Plain, Holds::Content);

const VUE: Grammar = Grammar {
    tags: &[COMMENT, SCRIPT, STYLE, tag("{{", "}}", Plain, Holds::Output)],
    special: Special::Vue,
    minds_others: false,
    ..BARE
};

const SVELTE: Grammar = Grammar {
    tags: &[
        COMMENT,
        SCRIPT,
        STYLE,
        tag("{/*", "}", Plain, Holds::Silent),
        tag("{#", "}", Script, Holds::Name),
        tag("{:", "}", Script, Holds::Name),
        tag("{/", "}", Line, Holds::EndName),
        tag("{", "}", Script, Holds::Output),
    ],
    blocks: &["if", "each", "await", "key", "snippet"],
    branches: &["then", "catch"],
    minds_others: false,
    ..BARE
};

const ANGULAR: Grammar = Grammar {
    // A lone brace starts a message with plural forms.
    tags: &[
        COMMENT,
        SCRIPT,
        STYLE,
        tag("{{", "}}", Expression, Holds::Output),
        tag("{", "}", Expression, Holds::Output),
    ],
    special: Special::Angular,
    minds_others: false,
    ..BARE
};

pub(super) fn of(syntax: Syntax, edition: Edition) -> Option<&'static Grammar> {
    Some(match syntax {
        Syntax::Handlebars if edition == Edition::Best => &BEST_HANDLEBARS,
        Syntax::Freemarker if edition == Edition::Best => &BEST_FREEMARKER,
        Syntax::Jinja => &JINJA,
        Syntax::Handlebars => &HANDLEBARS,
        Syntax::Go => &GO,
        Syntax::Erb => &ERB,
        Syntax::Php => &PHP,
        Syntax::Blade => &BLADE,
        Syntax::Smarty => &SMARTY,
        Syntax::Jsp => &JSP,
        Syntax::Freemarker => &FREEMARKER,
        Syntax::Razor => &RAZOR,
        Syntax::Vue => &VUE,
        Syntax::Svelte => &SVELTE,
        Syntax::Angular => &ANGULAR,
        _ => return None,
    })
}
