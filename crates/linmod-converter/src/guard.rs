//! Holding markup from JSON to what it claims to be. It is written as it is, so it could otherwise swallow a page.

use linmod_core::{Claim, Properties};
use linmod_html::plumbing::{Balance, Dialect, Dom, holds_no_tags, is_skeleton};
use linmod_html::{Kind, Limits, Syntax, Tag};

use crate::html::syntax_of;
use crate::shell;

/// It ends up last only if all before it is closed.
const PROBE: &str = "<!--probe-->";

pub(crate) fn accepts(claim: Claim<'_>, properties: &Properties) -> bool {
    let syntax = syntax_of(properties);
    match claim {
        // A template is not read as a browser would, and the check of its code judges what is written.
        Claim::Node(_) | Claim::LoadedNode(_) if syntax.is_dialect() => true,
        Claim::Annotation(html) => is_tag_pair(html, syntax),
        Claim::LoadedNode(html) if html.contains("<plaintext") || html.starts_with("<frameset") => true,
        Claim::Node(html) | Claim::LoadedNode(html) => is_self_contained(html, syntax),
        Claim::Attribute(spec, key, value) if spec.name() == "internalList" => {
            let head = shell::head_with(properties, [(key, value)]);
            shell::is_slot(properties, key) && value.is_string() && head.is_some_and(|head| ends_in_body(&head, syntax))
        }
        Claim::Attribute(..) => true,
    }
}

fn is_tag_pair(html: &str, syntax: Syntax) -> bool {
    Tag::parse(html, syntax).is_some_and(|(tag, len)| {
        let name = tag.name();
        let changes_reading = holds_no_tags(name) || is_skeleton(name);
        !changes_reading && html[..len].ends_with('>') && is_self_contained(html, syntax)
    })
}

fn dialect(syntax: Syntax) -> Dialect {
    let mut limits = Limits::default();
    // The caller may have read the markup under wider limits.
    limits.depth *= 64;
    limits.attributes = usize::MAX;
    Dialect { syntax, ..Dialect::fragment(limits) }
}

/// Whether `html` is whole nodes, both as it is spelled and as a browser reads it.
fn is_self_contained(html: &str, syntax: Syntax) -> bool {
    let dialect = dialect(syntax).for_piece(html);
    let is_balanced = matches!(Dom::parse_literally(html.to_owned().into(), dialect), Ok((_, Balance::Balanced)));
    is_balanced && Dom::parse_as([html, PROBE].concat().into(), dialect).is_ok_and(|dom| ends_in_probe(&dom))
}

fn ends_in_body(head: &str, syntax: Syntax) -> bool {
    let parsed = Dom::parse([head, PROBE].concat().into(), syntax, Limits::default());
    parsed.is_ok_and(|dom| ends_in_probe(&dom) && dom.body().children().count() == 1)
}

fn ends_in_probe(dom: &Dom) -> bool {
    let start = dom.source().len() - PROBE.len();
    dom.body().last_child().is_some_and(|last| last.kind() == Kind::Comment && last.open().start() == start)
}
