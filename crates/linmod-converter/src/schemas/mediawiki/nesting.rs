//! Refusing markup that HTML can nest and wikitext cannot.

use linmod_core::{Annotation, Document, Item};

/// Whether it is a link of any kind.
pub fn is_link(annotation: &Annotation) -> bool {
    annotation.name().starts_with("link")
}

/// Whether it is saved as `<nowiki>`, which flattens all markup inside it.
pub fn is_nowiki(annotation: &Annotation) -> bool {
    let html = || annotation.original()?.html();
    annotation.name().ends_with("span") && html().is_some_and(|html| html.contains("mw:Nowiki"))
}

#[derive(Default)]
struct Misfits {
    in_nowiki: usize,
    references_in_links: usize,
}

impl Misfits {
    fn of(document: &Document) -> Self {
        let mut misfits = Self::default();
        for item in document.items() {
            let annotations = item.annotations();
            let node = if let Item::Open(element) = item { Some(&**element.name()) } else { None };
            if let Some(depth) = annotations.iter().position(is_nowiki) {
                let is_text = matches!(node, None | Some("mwEntity" | "mwDisplaySpace"));
                misfits.in_nowiki += usize::from(!is_text || depth + 1 < annotations.len());
            }
            misfits.references_in_links += usize::from(node == Some("mwReference") && annotations.iter().any(is_link));
        }
        misfits
    }
}

pub(super) fn check(before: &Document, after: &Document) -> Result<(), String> {
    let now = Misfits::of(after);
    if now.in_nowiki + now.references_in_links == 0 {
        return Ok(());
    }
    let earlier = Misfits::of(before);
    if now.in_nowiki > earlier.in_nowiki {
        return Err("new markup stands inside <nowiki>, where the wiki would drop it".into());
    }
    if now.references_in_links > earlier.references_in_links {
        return Err("a new reference stands inside a link, which it would break".into());
    }
    Ok(())
}
