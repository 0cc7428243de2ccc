//! Counting what a parser or a template's compiler has to put right in a text.

use rustc_hash::FxHashSet;

use crate::code::{Branch, Code, Turn, masked_by, unmatched};
use crate::dom::Dom;
use crate::lex::tag::TagScanner;
use crate::lex::{Token, tokens};
use crate::names::{holds_no_tags, is_skeleton, may_lack_end_tag};
use crate::{Kind, Node, Syntax};

pub(super) fn count(dom: &Dom) -> usize {
    let bytes = masked_by(dom.source(), dom.code());
    let syntax = dom.dialect().syntax;
    let mut own_tags = 0;
    let mut flaws = dom.pairing.unpaired + dom.pairing.misplaced + of_blocks(dom.code());
    for node in dom.root().descendants() {
        own_tags += usize::from(node.start_tag().is_some()) + usize::from(node.end_tag().is_some());
        flaws += usize::from(is_flawed(node)) + repeated_attributes(node, &bytes);
    }
    if syntax.is_dialect() {
        return flaws;
    }
    let tags = tokens(&bytes, syntax).filter(|token| matches!(token, Token::Start(_) | Token::End(_))).count();
    flaws + tags.saturating_sub(own_tags) + usize::from(syntax == Syntax::Xhtml && !dom.dialect().is_literal)
}

fn is_flawed(node: Node<'_>) -> bool {
    let is_before_its_table =
        node.next_sibling().is_some_and(|next| next.name() == "table" && next.open().start() < node.open().start());
    match node.kind() {
        _ if is_before_its_table => true,
        // It is what is left of a comment that another has ended.
        Kind::Text => node.data().contains("-->") && !node.parent().is_some_and(|parent| holds_no_tags(parent.name())),
        Kind::Comment => !node.dom.source[node.open().range()].ends_with('>'),
        Kind::Element if is_skeleton(node.name()) => false,
        Kind::Element if node.start_tag().is_none() => node.end_tag().is_some() && node.name() == "p",
        Kind::Element if node.name() == "li" => {
            !node.ancestors().any(|above| matches!(above.name(), "ul" | "ol" | "menu"))
        }
        Kind::Element => node.takes_end_tag() && node.end_tag().is_none() && !may_lack_end_tag(node.name()),
        _ => false,
    }
}

/// Those that stand in different branches count too, so a count says little by itself.
fn repeated_attributes(node: Node<'_>, bytes: &[u8]) -> usize {
    let Some(tag) = node.start_tag().filter(|_| node.attributes().len() > 0) else { return 0 };
    let mut seen = FxHashSet::default();
    let all = TagScanner::new(bytes, tag.start).into_iter().flatten();
    all.filter(|attribute| !seen.insert(bytes[attribute.name.clone()].to_ascii_lowercase())).count()
}

/// The tags that are in no whole block, and the branches that follow a last one.
fn of_blocks(code: &[Code]) -> usize {
    // For each open block, whether it has had its last branch.
    let mut open = Vec::new();
    let mut late = 0;
    for turn in code.iter().flat_map(|code| code.role.turns()) {
        match (turn, open.last_mut()) {
            (Turn::Open, _) => open.push(false),
            (Turn::Close, _) => drop(open.pop()),
            (Turn::Branch(branch), Some(is_over)) => {
                late += usize::from(*is_over);
                *is_over |= branch == Branch::Last;
            }
            (Turn::Branch(_), None) => {}
        }
    }
    late + unmatched(code).len()
}
