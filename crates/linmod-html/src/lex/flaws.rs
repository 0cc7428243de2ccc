//! Counting what is wrong with the way that tags nest.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tag::TagScanner;
use super::{Token, tokens};
use crate::Syntax;
use crate::code::masked;
use crate::names::{is_skeleton, is_void, may_lack_end_tag, table_parent};

/// How many end tags are stray or missing, attributes repeated, links nested, and items outside their list or table.
pub fn flaws(text: &str, syntax: Syntax) -> usize {
    let bytes = masked(text, syntax);
    let needs_end = |name: &str| usize::from(syntax == Syntax::Xhtml || !(may_lack_end_tag(name) || is_skeleton(name)));
    let mut open = Vec::new();
    let mut counts = FxHashMap::<String, usize>::default();
    let mut flaws = 0;
    for token in tokens(&bytes, syntax) {
        let (Token::Start(tag) | Token::End(tag)) = token else { continue };
        let name = text[tag.name.range()].to_ascii_lowercase();
        let is_open = |name: &str| counts.get(name).is_some_and(|&count| count > 0);
        if let Token::Start(_) = token {
            let mut seen = FxHashSet::default();
            let attributes = TagScanner::new(&bytes, tag.span.start()).into_iter().flatten();
            flaws +=
                attributes.filter(|attribute| !seen.insert(bytes[attribute.name.clone()].to_ascii_lowercase())).count();
            flaws += usize::from(match &*name {
                "a" | "form" | "button" => is_open(&name),
                "li" => !["ul", "ol", "menu"].into_iter().any(is_open),
                _ => table_parent(&name).is_some() && !is_open("table"),
            });
            if !is_void(&name) && !tag.is_self_closing {
                *counts.entry(name.clone()).or_default() += 1;
                open.push(name);
            }
        } else if is_open(&name) {
            while let Some(last) = open.pop() {
                counts.entry(last.clone()).and_modify(|count| *count -= 1);
                if last == name {
                    break;
                }
                flaws += needs_end(&last);
            }
        } else {
            flaws += 1;
        }
    }
    flaws + open.iter().map(|name| needs_end(name)).sum::<usize>()
}
